"""Bring a dataset of an earlier format up to date. Nothing in it is changed or dropped."""

import numpy as np
import xarray as xr

from validation.results.dataset import FORMAT_VERSION, models
from validation.results.records import NO_BAR, Label
from validation.results.vocabulary import NoteKind
from validation.stored.causes_1 import causes_1


def current(results: xr.Dataset) -> xr.Dataset:
    """The results in the present format."""
    version = results.attrs.get("format_version")
    if version not in (1, 2):
        return results
    if version == 1 and results.attrs.get("kind") == "verify":
        results = _verify_1(results)
    if "note_text" in results:
        results = _notes_2(results)
    if results.attrs.get("kind") in ("solve", "verify"):
        results = _scattering_2(results)
    return results.assign_attrs(format_version=FORMAT_VERSION)


def _prefix(number: int) -> str:
    """What stands before the names of a model's variables. Models are numbered from 1."""
    return f"model{number}_" if number > 1 else ""


def _verify_1(results: xr.Dataset) -> xr.Dataset:
    """Add the places and the causes, which format 1 lacks.

    Every place was a line, and the causes were weighed when the report was written.
    """
    results = results.copy()
    for name in map(str, list(results.data_vars)):
        if name.endswith(("finding_line", "note_line")):
            places = np.array([f"line {n}" for n in results[name].values], str)
            labels = {"units": "1", "long_name": "place in the file"}
            results[name.replace("_line", "_place")] = results[name].dims, places, labels
    for number, model in enumerate(models(results), 1):
        prefix = _prefix(number)
        causes = np.array(causes_1(model, results.attrs["accept"]), str)
        labels = {"units": "1", "long_name": "a likely cause of the peer's distance"}
        results[prefix + "cause_text"] = prefix + "cause", causes, labels
    return results


def _scattering_2(results: xr.Dataset) -> xr.Dataset:
    """Add the scattering matrix.

    Up to format 2, only the impedance matrix was kept. Its bar was borrowed, so S gets none.
    """
    results = results.copy()
    for number, model in enumerate(models(results) if "models" in results.attrs else [results], 1):
        prefix = _prefix(number)
        impedance = model.port_resistance.values + 1j * model.port_reactance.values
        match = float(model.line_impedance) * np.eye(model.sizes["port"])
        scattering = np.linalg.solve(impedance + match, impedance - match)
        dims = results[prefix + "port_resistance"].dims
        for name, word, part in (("s_real", "real", np.real), ("s_imag", "imaginary", np.imag)):
            label = Label("", "1", f"scattering matrix, {word} part", NO_BAR)
            results[prefix + name] = dims, part(scattering), label.attributes
    return results


def _notes_2(results: xr.Dataset) -> xr.Dataset:
    """Add each note's subject.

    Up to format 2, what was skipped was named only by the first word of its note.
    """
    notes = zip(results.note_kind.values, results.note_text.values, strict=True)
    subjects = [text.split()[0] if kind == NoteKind.SKIPPED else "" for kind, text in notes]
    labels = {"units": "1", "long_name": "what was skipped, such as a card's name"}
    return results.assign(note_subject=("note", np.array(subjects, str), labels))
