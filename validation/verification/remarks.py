"""What is said of places in a file, as a dataset's variables."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from validation.model.antenna import Model
from validation.model.origin import Note, Origin
from validation.results.records import Record, Values, as_dataset, variable


class _Remarks(Record):
    place: Values = variable("place in the file", on="*")
    line: Values = variable("that place's number", on="*")
    kind: Values = variable("what was found; or a reading, or something skipped", on="*")
    text: Values = variable("the same in words", on="*")
    subject: Values = variable("what was skipped, such as a card's name", on="*")


class _Positions(Record):
    finding_position: Values = variable(
        "a point on the wire, source, load or link that the finding names", "m", "finding axis"
    )


def positions(model: Model, findings: Iterable[Note]) -> Record:
    """A point in space for each finding, in the order of `remarks`. NaN if it has none."""
    geometry = model.geometry
    parts: dict[Origin, int] = {x.origin: x.segments[0] for x in model.loads if len(x.segments)}
    parts |= {x.origin: x.first for x in model.links} | {x.origin: x.segment for x in model.sources}

    def position(origin: Origin) -> np.ndarray:
        segments = np.flatnonzero(
            (geometry.number == origin.number) & (geometry.noun == origin.noun)
        )
        segment = segments[len(segments) // 2] if len(segments) else parts.get(origin)
        return np.full(3, np.nan) if segment is None else geometry.ends[segment].mean(axis=0)

    points = np.array([position(note.origin) for note in sorted(findings)]).reshape(-1, 3)
    return _Positions(finding_position=points)


def remarks(name: str, notes: Iterable[Note]) -> xr.Dataset:
    """The notes in the file's order, along the dimension `name`, which also begins each name."""
    notes = sorted(notes)
    record = _Remarks(
        place=np.array([str(note.origin) for note in notes], str),
        line=np.array([note.origin.number for note in notes], int),
        kind=np.array([note.kind for note in notes], str),
        text=np.array([note.text for note in notes], str),
        # A finding skips nothing.
        subject=np.array([note.subject for note in notes], str) if name == "note" else None,
    )
    labelled = as_dataset(record, wildcard=name)
    return labelled.rename({part: f"{name}_{part}" for part in labelled})
