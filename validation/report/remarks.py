"""The model checks' findings, and the notes on how a file was read."""

from collections import Counter
from typing import NamedTuple

import xarray as xr

from validation.numbers import counted
from validation.report.blocks import Block, Table
from validation.results.dataset import models
from validation.results.vocabulary import GRAVE_FINDINGS, NoteKind

_MOST_OF_A_KIND = 5
_MOST_READINGS_SAID = 4
_MOST_SKIPPED_SAID = 8
_MOST_READINGS = 99  # in a report's table
_IN_FULL = NoteKind.TERRAIN, NoteKind.SCREEN, NoteKind.SET


class Remark(NamedTuple):
    """A model check's finding, or a note on how the file was read."""

    place: str
    kind: str
    text: str


def gathered(datasets: list[xr.Dataset], name: str) -> list[Remark]:
    """The datasets' distinct remarks, in the file's order. `name` is "finding" or "note"."""
    parts = "line", "place", "kind", "text"
    rows = (
        zip(*(m[f"{name}_{part}"].values.tolist() for part in parts), strict=True) for m in datasets
    )
    return [Remark(*rest) for _, *rest in sorted({row for model in rows for row in model})]


def _skipped(results: xr.Dataset) -> list[str]:
    """What was left out of the file, each with its place, in the file's order."""
    skipped = results.note_kind.values == NoteKind.SKIPPED
    subjects = results.note_subject.values[skipped]
    places = results.note_place.values[skipped]
    named = (f"{subject} ({place})" for subject, place in zip(subjects, places, strict=True))
    return list(dict.fromkeys(named))


class Brief(NamedTuple):
    """Lines for the first screen, by kind."""

    grave: list[str]  # the first finding of each grave kind, in full
    skipped: list[str]
    readings: list[str]
    checks: list[str]  # the other findings, by name


def in_brief(results: xr.Dataset) -> Brief:
    findings = gathered(models(results), "finding")
    notes = gathered([results], "note")
    first = {kind: (place, text) for place, kind, text in reversed(findings)}
    brief = Brief([], [], [], [])
    listed = []
    for kind, count in Counter(kind for _, kind, _ in findings).items():
        place, text = first[kind]
        others = f" and {count - 1} more" if count > 1 else ""
        where = f"{kind} ({place}{others})"
        if kind in GRAVE_FINDINGS:
            brief.grave.append(f"{where[0].upper()}{where[1:]}: {text}")
        else:
            listed.append(where)
    if listed:
        brief.checks.append(f"Model checks: {', '.join(listed)}.")
    in_full, readings = (
        [f"{place.capitalize()}: {text}" for place, kind, text in notes if kind in kinds]
        for kinds in (_IN_FULL, [NoteKind.READING])
    )
    brief.readings.extend(in_full + readings[:_MOST_READINGS_SAID])
    if (more := len(readings) - _MOST_READINGS_SAID) > 0:
        brief.readings.append(f"The report has {counted(more, 'more such reading')}.")
    if skipped := _skipped(results):
        more = len(skipped) - _MOST_SKIPPED_SAID
        rest = f", and {more} more" if more > 0 else ""
        brief.skipped.append(f"Skipped: {', '.join(skipped[:_MOST_SKIPPED_SAID])}{rest}.")
    return brief


def table(notes: list[Remark], columns: list[str], none: str) -> Block:
    """The remarks as a table, with only a few of each kind; or the sentence `none`."""
    seen: Counter[str] = Counter()
    body = []
    for place, kind, text in notes:
        seen[kind] += 1
        if seen[kind] <= (_MOST_READINGS if kind == NoteKind.READING else _MOST_OF_A_KIND):
            body.append([place, kind, text])
    more = len(notes) - len(body)
    caption = f"{more} more of the same kinds are in results.nc." if more > 0 else ""
    return Table(columns, body, caption, [1, 2]) if body else none
