"""Typed results whose fields carry their own dimensions, unit and meaning."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, NamedTuple, dataclass_transform

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

Values = ArrayLike | None  # None leaves the variable out of the dataset
BAR = "error_bar"  # the attribute of a result that names the variables of its error bar
NO_BAR = "none"


class Label(NamedTuple):
    """What a dataset says of one variable. `bar` is as for `variable`."""

    dims: str  # separated by spaces
    units: str
    long_name: str
    bar: str = ""

    @property
    def attributes(self) -> dict[str, str]:
        named = {"units": self.units, "long_name": self.long_name}
        return named | {BAR: self.bar} if self.bar else named


def variable(long_name: str, units: str = "1", on: str = "", bar: str = "") -> Any:
    """A field of a `Record` that becomes a dataset's variable, over the dimensions `on`.

    A result's `bar` names the variables that bound its error, with spaces between, or is NO_BAR. An
    input, a label or a bar has none.
    """
    return field(default=None, metadata={"label": Label(on, units, long_name, bar)})


def rename_bars(results: xr.Dataset, renamed: Callable[[str], str]) -> None:
    """Change, in place, the names by which the results refer to their error bars."""
    for values in results.variables.values():
        if values.attrs.get(BAR, NO_BAR) != NO_BAR:
            names = dict.fromkeys(map(renamed, values.attrs[BAR].split()))
            values.attrs = values.attrs | {BAR: " ".join(names)}


def along(dim: str) -> Any:
    """A list of records, which are stacked along `dim`. What one of them lacks is NaN."""
    return field(default=(), metadata={"along": dim})


@dataclass_transform(kw_only_default=True)
class Record:
    """A dataclass of variables and of other records. Any other field stays out of the dataset."""

    kinds: ClassVar[dict[str, type["Record"]]] = {}

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, kw_only=True, eq=False)(cls)
        Record.kinds[f"{cls.__module__}.{cls.__name__}"] = cls


def as_dataset(*records: Record, wildcard: str = "") -> xr.Dataset:
    """The variables of all the records, as one dataset.

    A variable that is named for its dimension becomes a coordinate.

    `wildcard` stands in for the dimension "*".
    """
    return xr.Dataset(
        {
            name: (
                label.dims.replace("*", wildcard).split(),
                values,
                label.attributes,
            )
            for record in records
            for name, (label, values) in _columns(record).items()
        }
    )


def _columns(record: Any) -> dict[str, tuple[Label, np.ndarray]]:
    columns: dict[str, tuple[Label, np.ndarray]] = {}
    for part in fields(record):
        value = getattr(record, part.name)
        if isinstance(value, Record):
            columns |= _columns(value)
        elif "along" in part.metadata:
            columns |= _stacked(value, part.metadata["along"])
        elif "label" in part.metadata and value is not None:
            columns[part.name] = part.metadata["label"], np.asarray(value)
    return columns


def _stacked(records: Sequence[Record], dim: str) -> dict[str, tuple[Label, np.ndarray]]:
    rows = [_columns(record) for record in records]
    stacked = {}
    for name, (label, one) in {k: v for row in rows for k, v in row.items()}.items():
        blank = np.full(one.shape, "" if one.dtype.kind == "U" else np.nan)
        parts = [row[name][1] if name in row else blank for row in rows]
        stacked[name] = label._replace(dims=f"{dim} {label.dims}"), np.array(parts)
    return stacked
