"""Solve every run of a deck to convergence, and judge a peer by it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

import mom
from validation import units
from validation.checks import verdict, with_checks
from validation.dataset import as_section, command_line, labelled, provenance
from validation.driven.point import Settings, pieces_of, refined_points
from validation.driven.refine import DEFAULT_BUDGET, DEFAULT_RTOL, OverBudgetError
from validation.driven.segmented import segmented_points
from validation.driven.solve import as_dataset, checks_of, with_gap_sensitivity
from validation.errors import InputError, printable
from validation.nec import nec2c
from validation.nec.cards import DeckError, Note
from validation.nec.deck import GROUNDS, Deck, in_file, read_deck
from validation.nec.findings import findings
from validation.nec.wiring import Wiring
from validation.sweep import Folder, Runner
from validation.verification import peer
from validation.verification.cross_check import CrossCheck

PEER_CHECK = "the peer's distance"

LABELS = {
    "run": ("frequency", "1", "the deck's run, from 1"),
    "segments": ("", "1", "the deck's segments"),
    "port_line": ("port", "1", "line of the source's card"),
    "finding_line": ("finding", "1", "line of the deck"),
    "finding_kind": ("finding", "1", "what the model check found"),
    "finding_text": ("finding", "1", "the finding in words"),
    "note_line": ("note", "1", "line of the deck"),
    "note_kind": ("note", "1", "reading, or skipped"),
    "note_text": ("note", "1", "how the deck was read"),
}


@dataclass(frozen=True)
class Request:
    """The options of `verify`, as they were given."""

    against: str | PathLike[str] = "nec2c"
    rtol: units.Quantity | None = None
    accept: units.Quantity = "5%"
    max_frequencies: int | None = None
    ground: str | None = None
    as_segmented: bool = False
    max_unknowns: int = DEFAULT_BUDGET
    line_impedance: units.Quantity | None = None
    peer_timeout: units.Quantity = "300"

    def settings(self, decks_line: float | None) -> Settings:
        if self.ground not in (None, *GROUNDS):
            raise InputError(f"ground must be none or perfect, not {self.ground!r}")
        if self.as_segmented and self.rtol is not None:
            raise InputError("rtol does not apply when solving as segmented, which refines nothing")
        if self.max_frequencies is not None:
            units.count("max_frequencies", self.max_frequencies, 1, 10**9)
        line = (decks_line or 50.0) if self.line_impedance is None else self.line_impedance
        return Settings.read(
            DEFAULT_RTOL if self.rtol is None else self.rtol, self.max_unknowns, None, line
        )


def verify(
    deck: str | PathLike[str],
    *,
    against: str | PathLike[str] = "nec2c",
    rtol: units.Quantity | None = None,
    accept: units.Quantity = Request.accept,
    max_frequencies: int | None = None,
    ground: str | None = None,
    as_segmented: bool = False,
    max_unknowns: int = DEFAULT_BUDGET,
    line_impedance: units.Quantity | None = None,
    peer_timeout: units.Quantity = Request.peer_timeout,
    progress: bool = False,
    client: Any = None,
    checkpoint: Folder = None,
) -> xr.Dataset:
    """The converged impedances of a NEC deck, beside a peer's.

    `against` is "nec2c", "none", or a file of NEC's output. The peer passes if it is within
    `accept` of the converged value. `ground`, "none" or "perfect", replaces the deck's.
    `max_frequencies` thins each sweep evenly, from its first. `as_segmented` solves once on the
    deck's own segments, with no error bar.

    The first model's variables have their plain names. If later runs change the model, `section`
    gives "model2" and so on.
    """
    request = Request(
        against,
        rtol,
        accept,
        max_frequencies,
        ground,
        as_segmented,
        max_unknowns,
        line_impedance,
        peer_timeout,
    )
    return verify_deck(read_deck(deck), request, Runner(progress, client, checkpoint))


def verify_deck(deck: Deck, request: Request, runner: Runner) -> xr.Dataset:
    settings, against = request.settings(deck.line_impedance), request.against
    limits = (
        units.fraction("accept", request.accept),
        units.positive("peer_timeout", request.peer_timeout, {"": 1.0, "s": 1.0}),
    )
    wirings = [Wiring(model) for model in deck.models(request.ground)]
    job = _Job(settings, request.as_segmented, request.max_frequencies, runner)
    try:
        structures = [_structure(wiring) for wiring in wirings]
        peers = _peers(against, wirings, *limits)
        models = [job.run(*parts) for parts in zip(wirings, structures, peers, strict=True)]
    except DeckError as error:
        raise in_file(deck.path, error) from error

    later = [as_section(model, f"model{n}") for n, model in enumerate(models[1:], 2)]
    notes = labelled(LABELS, _columns("note", sorted(set(deck.notes))))
    results = xr.merge(
        [models[0], notes, *later], combine_attrs="no_conflicts", compat="identical", join="exact"
    )
    changed = {
        name: value for name, value in vars(request).items() if value != getattr(Request, name)
    }
    command = command_line("verify", str(deck.path), **changed)
    inputs = {
        "deck": printable(deck.path.name),
        "models": len(models),
        "accept": limits[0],
        "ground": request.ground,
    }
    inputs |= {
        "as_segmented": int(request.as_segmented),
        "max_frequencies": request.max_frequencies,
        "max_unknowns": settings.budget,
    }
    if against == "nec2c" and not nec2c.available():
        inputs["peer_trouble"] = f"nec2c is not on the PATH. {nec2c.HOW_TO_GET}"
    return results.assign_attrs(
        provenance("verify", command, settings.eta, **inputs), verdict=verdict(results)
    )


def _peers(
    against: str | PathLike[str], wirings: list[Wiring], accept: float, seconds: float
) -> Sequence[CrossCheck | None]:
    if against == "none" or (against == "nec2c" and not nec2c.available()):
        return [None] * len(wirings)
    listed = [None] * len(wirings) if against == "nec2c" else peer.from_file(Path(against), wirings)
    name = printable(Path(against).name)
    return [
        CrossCheck(name, wiring, own, accept, seconds)
        for wiring, own in zip(wirings, listed, strict=True)
    ]


def _settled(results: xr.Dataset) -> bool:
    """Small effects can be measured only from a point that has converged."""
    return bool(results.converged.sel(frequency=results.featured_frequency))


def _columns(name: str, notes: Sequence[Note]) -> dict[str, np.ndarray]:
    kinds = {"line": np.int64, "kind": str, "text": str}
    return {
        f"{name}_{key}": np.array([getattr(note, key) for note in notes], kind)
        for key, kind in kinds.items()
    }


def _at_its_line(wiring: Wiring, error: ValueError) -> DeckError:
    """The solver names wires by number, and a deck's author knows them by line."""
    lines, named = wiring.model.geometry.line[wiring.wires[0]], re.search(r"wire (\d+)", str(error))
    if named is None:
        return DeckError(wiring.sources[0].line, f"this source's run cannot be solved: {error}")
    return DeckError(lines[int(named[1])], str(error).replace(named[0], "this wire"))


def _structure(wiring: Wiring) -> mom.Structure:
    try:
        return wiring.structure()
    except mom.ModelError as error:
        raise _at_its_line(wiring, error) from error


@dataclass(frozen=True)
class _Job:
    settings: Settings
    as_segmented: bool
    most: int | None
    runner: Runner

    def run(self, wiring: Wiring, structure: mom.Structure, check: CrossCheck | None) -> xr.Dataset:
        runs = wiring.model.runs
        frequencies = self._chosen(runs)
        try:
            results = self._solved(wiring, structure, frequencies)
        except (mom.ModelError, OverBudgetError) as error:
            raise _at_its_line(wiring, error) from error
        checks = checks_of(results, structure, self.settings.rtol)
        if check is not None:
            try:
                results = check.compared(results)
                results = check.explained(
                    results, structure, self.settings if _settled(results) else None
                )
                distance = results.peer_distance.where(results.peer_solved, 0.0).values.max(axis=1)
                checks[PEER_CHECK] = np.column_stack(
                    [distance, np.full(len(distance), check.accept)]
                )
                results.attrs["peer"] = check.name
            except nec2c.PeerError as error:
                results.attrs["peer_trouble"] = f"{check.name} gave no answer: {error}."
        if _settled(results):
            results = with_gap_sensitivity(
                results,
                structure,
                [float(results.featured_frequency)],
                self.settings,
                self.runner,
            )
        values = _columns("finding", sorted(findings(wiring, frequencies))) | {
            "run": [runs[frequency] for frequency in frequencies],
            "segments": len(wiring.model.geometry.tag),
            "port_line": [source.line for source in wiring.sources],
        }
        results = results.merge(labelled(LABELS, values)).assign_attrs(
            rtol=self.settings.rtol, frequencies=len(runs)
        )
        return with_checks(results, checks, "frequency")

    def _chosen(self, runs: dict[float, int]) -> list[float]:
        chosen = []
        for number in dict.fromkeys(runs.values()):
            sweep = [frequency for frequency, run in runs.items() if run == number]
            spread = np.linspace(0, len(sweep) - 1, min(len(sweep), self.most or len(sweep)))
            chosen += [sweep[round(place)] for place in spread]
        return chosen

    def _solved(
        self, wiring: Wiring, structure: mom.Structure, frequencies: list[float]
    ) -> xr.Dataset:
        pieces, settings = pieces_of(structure, max(frequencies)), self.settings
        if self.as_segmented:
            # As in NEC, a sweep has far fields only if the deck asks for a pattern.
            fields = (
                set(frequencies)
                if wiring.model.wants_pattern
                else {frequencies[len(frequencies) // 2]}
            )
            points = segmented_points(
                structure, wiring.wires[1], frequencies, fields, settings, pieces, self.runner
            )
        else:
            points = refined_points(structure, frequencies, settings, pieces, self.runner)
        return as_dataset(structure, points, pieces, settings)
