"""The report on a folder of decks."""

from collections.abc import Iterable
from functools import partial
from itertools import pairwise

import numpy as np
import xarray as xr

from validation.numbers import MISSING, counted, percent, rough
from validation.report.blocks import Block, Figure, Row, Section, Summary, Table
from validation.report.check_table import checks_section
from validation.report.figures.survey import distances
from validation.results.dataset import engine_name
from validation.results.vocabulary import DeckOutcome

_BANDS = (0.0, 0.01, 0.05, 0.1, 0.3, np.inf)
_FAR = 0.1


def _judged(results: xr.Dataset) -> xr.Dataset:
    """A distance counts only from a value that is sound."""
    return results.assign(distance=results.distance.where(results.outcome == DeckOutcome.CONVERGED))


def _tally(results: xr.Dataset) -> Table:
    groups = [results.isel(deck=(results.lossy_ground == lossy).values) for lossy in (False, True)]

    body = [
        [label, *(f"{int((g.outcome == label).sum()):,}" for g in groups)] for label in DeckOutcome
    ]
    for low, high in pairwise(_BANDS):
        label = (
            f"{engine_name(results)} {percent(low)} to {percent(high)} off"
            if high < np.inf
            else f"{engine_name(results)} over {percent(low)} off"
        )
        body.append(
            [
                label,
                *(f"{int(((g.distance >= low) & (g.distance < high)).sum()):,}" for g in groups),
            ]
        )
    # Results that lack the attribute are from when a survey always made the ground perfect.
    lossy = "Ground made perfect" if results.attrs.get("lossy_as_perfect", 1) else "Over soil"
    return Table(["Decks", "Without soil", lossy], body, prose=[0])


def summary(results: xr.Dataset) -> Summary:
    results = _judged(results)
    solved = results.outcome != DeckOutcome.REFUSED
    count = results.sizes["deck"]
    converged = int((results.outcome == DeckOutcome.CONVERGED).sum())
    read = results.segment_mismatch.dropna("deck")
    sentence = (
        f"Of {counted(count, 'deck')}, {int(solved.sum()):,} were solved and {converged:,} "
        f"converged to {rough(results.attrs['rtol'])}."
    )
    seconds = results.seconds.dropna("deck")
    distance = results.distance.dropna("deck")
    facts = [
        ("Median time (s)", rough(seconds.median(), 2) if seconds.size else MISSING),
        (
            f"{engine_name(results)}'s median distance",
            percent(distance.median()) if distance.size else MISSING,
        ),
        (
            f"Segments equal to {engine_name(results)}'s",
            f"{int((read <= 1).sum())} of {read.size} that it reads",
        ),
    ]
    notes = [results.attrs.get("peer_note", "")]
    return Summary("A survey of decks", sentence, facts, _tally(results), list(filter(None, notes)))


def _listed(decks: xr.Dataset, column: str, cells: Iterable[str]) -> Block:
    """A table of these decks and their remarks, with one more `column` that holds the `cells`."""
    rows = zip(decks.deck.values, cells, decks.remark.values, strict=True)
    body = [list(map(str, row)) for row in rows]
    return Table(["Deck", column, "Cause"], body, prose=[0, 1, 2]) if body else "There are none."


def sections(results: xr.Dataset) -> list[Section]:
    results = _judged(results)
    caption = (
        f"The share of decks on which {engine_name(results)} is within a given "
        "distance of the converged impedance."
    )
    tally: list[Block] = [_tally(results)]
    if results.distance.count():
        tally.append(Figure("distances", caption, partial(distances, results=results)))
    unconverged = results.isel(deck=(results.outcome != DeckOutcome.CONVERGED).values)
    far = results.isel(deck=(results.distance > _FAR).values)
    return [
        Section("Tally", tally),
        Section(
            "Decks without a converged answer",
            [_listed(unconverged, "Outcome", unconverged.outcome.values)],
        ),
        Section(
            f"Decks on which {engine_name(results)} is over {percent(_FAR)} off",
            [_listed(far, "Distance", map(percent, far.distance.values))],
        ),
        checks_section(
            results,
            f"A deck that is refused, or on which {engine_name(results)} is far off, is a finding "
            "and fails no check.",
        ),
    ]


def rows(results: xr.Dataset) -> list[Row]:
    columns = {str(name): v.values for name, v in results.variables.items() if v.dims == ("deck",)}
    return [
        {"deck": deck} | {name: values[n] for name, values in columns.items()}
        for n, deck in enumerate(columns["deck"])
    ]
