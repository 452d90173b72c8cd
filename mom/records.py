"""Select from, and join, nested records whose arrays have the frequency as their first axis."""

from collections.abc import Sequence
from dataclasses import field, fields, is_dataclass
from typing import Any, TypeVar

import numpy as np

from mom.arrays import Integers

Record = TypeVar("Record")
_SHARED, _NOT_BY_FREQUENCY, _RAGGED = "shared", "not by frequency", "ragged"
# The metadata of an array whose later axes have the size of a mesh. Joining pads them.
RAGGED = {_RAGGED: True}
_PADDING = {"f": np.nan, "c": complex(np.nan, np.nan), "i": -1, "U": ""}  # by the kind of dtype


def shared() -> Any:
    """A field with one value for all frequencies. Joining keeps the last record's."""
    return field(metadata={_SHARED: True})


def not_by_frequency() -> Any:
    """An array with a first axis of its own. It is joined along that, and never selected from."""
    return field(metadata={_NOT_BY_FREQUENCY: True})


def padded(arrays: Sequence[np.ndarray]) -> np.ndarray:
    """The arrays joined along their first axis, with each other axis as long as its longest.

    The ends are filled with NaN; those of whole numbers with -1, and those of text with "".
    """
    if len(arrays) == 1:
        return arrays[0]
    dtype = np.result_type(*{array.dtype for array in arrays})
    longest = np.max([array.shape[1:] for array in arrays], axis=0)
    whole = np.full((sum(map(len, arrays)), *longest), _PADDING[dtype.kind], dtype)
    top = 0
    for array in arrays:
        whole[top:][tuple(map(slice, array.shape))] = array
        top += len(array)
    return whole


def selected(record: Record, chosen: Integers | np.ndarray) -> Record:
    """The record at these frequencies, given by number or by a mask."""
    if record is None:
        return record
    if isinstance(record, np.ndarray):
        return record[chosen]  # type: ignore[return-value]
    parts = {
        name: part if marks and _RAGGED not in marks else selected(part, chosen)
        for name, (part, marks) in _members(record).items()
    }
    return type(record)(**parts)


def joined(records: Sequence[Record | None], counts: Sequence[int]) -> Record:
    """One record from several, of so many frequencies each. NaN fills in for what one lacks."""
    present = [record for record in records if record is not None]
    if not present or len(records) == 1:
        return records[0]  # type: ignore[return-value]
    last = present[-1]
    if isinstance(last, np.ndarray):
        blank = "" if last.dtype.kind == "U" else np.nan * (1 + 1j if np.iscomplexobj(last) else 1)
        arrays = [
            np.full((count, *last.shape[1:]), blank) if array is None else array
            for array, count in zip(records, counts, strict=True)
        ]
        return np.concatenate(arrays)  # type: ignore[return-value,arg-type]
    members = [None if record is None else _members(record) for record in records]
    parts = {}
    for name, (value, marks) in _members(last).items():
        column = [None if member is None else member[name][0] for member in members]
        if _SHARED in marks:
            parts[name] = value
        elif _RAGGED in marks:
            parts[name] = padded(column)  # type: ignore[arg-type]
        else:
            parts[name] = joined(column, [0] * len(column) if marks else counts)
    return type(last)(**parts)


def _members(record: Any) -> dict[str, tuple[Any, Any]]:
    """Each member of a dataclass, a named tuple or a dict, with the marks of its field."""
    if is_dataclass(record):
        return {part.name: (getattr(record, part.name), part.metadata) for part in fields(record)}
    named = record if isinstance(record, dict) else record._asdict()
    return {name: (part, ()) for name, part in named.items()}
