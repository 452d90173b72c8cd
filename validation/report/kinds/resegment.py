"""The report on the segments that a user's antenna needs."""

from functools import partial
from itertools import chain

import numpy as np
import xarray as xr

from validation.numbers import MISSING, counted, percent
from validation.report import driven, remarks
from validation.report.blocks import Block, Code, Figure, Link, Row, Section, Summary, Table
from validation.report.check_table import checks_section
from validation.report.figures import segments
from validation.results.checks import NOT_CONVERGED, verdict
from validation.results.vocabulary import Spacing

_DECK = "resegmented.nec"
_MOST_CARDS_SHOWN = 150
_CHANGES = {
    "GN 2": "The deck has GN 2 for GN 0: the same soil, without NEC's approximation of it.",
    "EK": "The deck has an EK card, for NEC's thick-wire kernel.",
    "NT": "To keep its width, a wide feed is cut into segments that NT cards tie to a short wire "
    "above the antenna. Read the impedance there.",
}
_COLUMNS = ["Spacing", "Segments", "Z off by", "R off by", "Average gain", "Outcome"]


def _chosen(results: xr.Dataset) -> int:
    return int(results.mesh_chosen.values.argmax())


def _share(distance: xr.DataArray) -> str:
    return percent(distance) if np.isfinite(distance) else MISSING


def _cells(mesh: xr.Dataset) -> list[str]:
    spacing = "your own" if mesh.mesh_spacing == Spacing.OWN else mesh.mesh_spacing.item()
    cards = mesh.mesh_cards.item()
    cells = [f"{spacing}, with {cards}" if cards else spacing, f"{int(mesh.mesh_segments):,}"]
    if "mesh_distance" not in mesh:
        return cells
    outcome = "meets" if mesh.mesh_meets else "no answer" if mesh.mesh_trouble.item() else ""
    if mesh.mesh_chosen:
        outcome = "chosen" if mesh.mesh_meets else "best"
    gain = "" if np.isnan(mesh.mesh_average_gain) else f"{float(mesh.mesh_average_gain):.3f}"
    distances = map(_share, (mesh.mesh_distance, mesh.mesh_resistance_distance))
    return [*cells, *distances, gain, outcome]


def _table(results: xr.Dataset, places: list[int], caption: str = "") -> Table:
    body = [_cells(results.isel(mesh=n)) for n in places]
    return Table(_COLUMNS[: len(body[0])], body, caption, prose=[0])


def _landmarks(results: xr.Dataset) -> list[int]:
    """The indices of the meshes that the summary shows.

    They are the user's own; of each other spacing the first within the limit, or else the nearest;
    and the chosen one.
    """
    spacing = results.mesh_spacing.values
    chosen = _chosen(results)
    places = [int((spacing == Spacing.OWN).argmax())]
    if "mesh_distance" in results:
        alike = results.mesh_cards.values == results.mesh_cards.values[chosen]
        worst = np.maximum(results.mesh_distance, results.mesh_resistance_distance).values
        for name in (Spacing.EVEN, Spacing.GRADED):
            spaced = np.flatnonzero(alike & (spacing == name))
            if len(spaced) and name != spacing[chosen]:
                places.append(int(spaced[np.maximum(worst[spaced], results.accept).argmin()]))
    return list(dict.fromkeys([*places, chosen]))


def _sentence(results: xr.Dataset) -> str:
    mesh = results.isel(mesh=_chosen(results))
    accept = percent(results.accept, 3)
    count = int(mesh.mesh_segments)
    if results.keep_segments:
        return f"Converted to NEC-2 on its own {counted(count, 'segment')}. Nothing was solved."
    if "peer_trouble" in results.attrs:
        return f"{results.peer_trouble}. The deck keeps its own segments."
    if "mesh_distance" not in results:
        trouble = (
            f"momcheck did not converge to {percent(results.rtol)}"
            if verdict(results) == NOT_CONVERGED
            else "momcheck's power does not balance"
        )
        return f"{trouble}, so no segments are judged, and the deck keeps its own. See `verify`."
    spacing = mesh.mesh_spacing.item()
    which = (
        f"your own {counted(count, 'segment')}"
        if spacing == Spacing.OWN
        else counted(count, f"{spacing} segment")
    )
    if not mesh.mesh_meets:
        return (
            f"No segments tried make {results.peer} right to {accept}. It is best on {which}: "
            f"{_share(mesh.mesh_distance)} off in impedance, and "
            f"{_share(mesh.mesh_resistance_distance)} in resistance."
        )
    solved = results.sizes["frequency"]
    where = f", at all {solved:,} frequencies" if solved > 1 else ""
    return f"On {which}, {results.peer} is within {accept} in impedance and resistance{where}."


def _notes(results: xr.Dataset) -> list[str]:
    mesh = results.isel(mesh=_chosen(results))
    lines = [f"Likely cause: {x}" for x in np.asarray(results.get("obstacle_text", [])).tolist()]
    lines += [text for name, text in _CHANGES.items() if name in mesh.mesh_cards.item()]
    if "mesh_distance" in mesh and np.isnan(mesh.mesh_average_gain):
        lines.append(f"{results.peer}'s power balance could not be tested on these segments.")
    if (solved := results.sizes.get("frequency", results.frequencies)) < results.frequencies:
        lines.append(
            f"The segments were chosen for {solved} of the deck's {results.frequencies} "
            "frequencies, and may be too few at the others."
        )
    if results.file_models > 1:
        lines.append(
            f"The file has {results.file_models} models. This is that of run {results.first_run}; "
            "choose another with --run."
        )
    lines += [results.peer_note] if "peer_note" in results.attrs else []
    return [*lines, *chain(*remarks.in_brief(results.assign_attrs(models=1)))]


def summary(results: xr.Dataset) -> Summary:
    mesh = results.isel(mesh=_chosen(results))
    caption = ""
    facts = [("Segments", f"{int(mesh.mesh_segments):,}")]
    if "mesh_distance" in mesh:
        point = results.sel(frequency=float(mesh.mesh_frequency), port=int(mesh.mesh_port))
        theirs = driven.ohms(float(mesh.mesh_resistance), float(mesh.mesh_reactance))
        feed = f", feed {int(mesh.mesh_port)}" if results.sizes["port"] > 1 else ""
        facts += [
            (f"Z at {driven.megahertz(point.frequency)} MHz{feed} (Ω)", driven.impedance(point)),
            ("Error bar (Ω)", driven.error_bar(point)),
            (f"Z by {results.peer} (Ω)", theirs),
        ]
        caption = f"Of {results.sizes['mesh']} tried. The average gain should be 1."
    table = _table(results, _landmarks(results), caption)
    return Summary(
        f"Segments for {results.deck}", _sentence(results), facts, table, _notes(results)
    )


def _accuracy(results: xr.Dataset) -> list[Block]:
    caption = (
        f"{results.peer}'s distance from the converged impedance, where it is greatest. A line "
        "joins the meshes that beat all smaller ones of their kind; the others are hollow."
    )
    blocks: list[Block] = [
        Figure("segments", caption, partial(segments.against_segments, results=results))
    ]
    if results.sizes["frequency"] > 1:
        draw = partial(segments.across_the_sweep, results=results)
        blocks.append(Figure("sweep", "The same distance across the sweep.", draw, 2.8))
    return blocks


def sections(results: xr.Dataset) -> list[Section]:
    cards = results.nec_deck.splitlines()
    deck: list[Block] = [
        Figure("wires", "Its segments.", partial(segments.chosen_segments, results=results)),
        Link("The resegmented deck", _DECK, main=True),
    ]
    if len(cards) <= _MOST_CARDS_SHOWN:
        deck.append(Code("\n".join(cards)))
    of_the_file = remarks.gathered([results], "finding") + remarks.gathered([results], "note")
    parts = [
        Section("The deck", deck),
        Section(
            "Of your file", [remarks.table(of_the_file, ["Place", "Kind", "Remark"], "No remarks.")]
        ),
    ]
    if "mesh_distance" in results:
        caption = (
            "A mesh is run at the band's ends and middle first. It is run at every frequency, and "
            "its power is tested, only if it could be the choice."
        )
        tried = _table(results, list(range(results.sizes["mesh"])), caption)
        parts.insert(0, Section("Accuracy against segments", _accuracy(results)))
        parts.append(Section("Every mesh tried", [tried]))
    if "check" in results:
        introduction = (
            f"momcheck's own error, up to {percent(results.rtol)}, is counted against NEC."
        )
        parts.append(checks_section(results, introduction))
    return parts


def rows(results: xr.Dataset) -> list[Row]:
    columns = {
        str(name).removeprefix("mesh_"): variable.values
        for name, variable in results.variables.items()
        if variable.dims == ("mesh",)
    }
    absent = "resistance", "reactance", "distance"
    return [
        {name: values[n] for name, values in columns.items()}
        | {name: None for name in absent if name not in columns}
        for n in range(results.sizes["mesh"])
    ]


def files(results: xr.Dataset) -> dict[str, str]:
    return {_DECK: results.nec_deck}
