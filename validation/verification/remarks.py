"""What is said of places in a file, as a dataset's variables."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from validation.model.origin import Note
from validation.results.records import Record, Values, as_dataset, variable


class _Remarks(Record):
    place: Values = variable("place in the file", on="*")
    line: Values = variable("that place's number", on="*")
    kind: Values = variable("what was found; or a reading, or something skipped", on="*")
    text: Values = variable("the same in words", on="*")


def remarks(name: str, notes: Iterable[Note]) -> xr.Dataset:
    """In the file's order, along the dimension `name`, which is also the variables' prefix."""
    rows = [(str(origin), origin.number, kind, text) for origin, kind, text in sorted(notes)]
    place, line, kind, text = (
        np.array([row[n] for row in rows], int if n == 1 else str) for n in range(4)
    )
    found = as_dataset(_Remarks(place=place, line=line, kind=kind, text=text), wildcard=name)
    return found.rename({part: f"{name}_{part}" for part in found})
