"""Take the dataset of `vary` apart into its variants, and name each."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from validation.numbers import rough
from validation.results.dataset import SET, variant_axes
from validation.results.vocabulary import Status

# The units in which values are shown, the greatest first.
_PREFIXED = {"F": {"uF": 1e-6, "nF": 1e-9, "pF": 1e-12}, "H": {"mH": 1e-3, "uH": 1e-6, "nH": 1e-9}}
_SIGNS = {"1": "", "ohm": "Ω", "degree": "°"}


class Axis(NamedTuple):
    """The models, or a symbol, as it is shown. `values` are in the `unit`."""

    dim: str
    name: str
    unit: str
    values: np.ndarray

    @property
    def title(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def cell(self, number: int) -> str:
        value = self.values[number]
        return str(value) if self.dim == "model" else rough(value, 7)

    def label(self, number: int) -> str:
        if self.dim == "model":
            return self.cell(number)
        return f"{self.name} = {self.cell(number)} {self.unit}".strip()


def axes(results: xr.Dataset) -> list[Axis]:
    """The axes along which the variants differ: the models first, and then each symbol."""
    shown = [Axis("model", "Model", "", results.model.values)]
    for dim in variant_axes(results)[1:]:
        values = results[dim].values
        unit = results[dim].attrs["units"]
        if choices := _PREFIXED.get(unit):
            fitting = (name for name, size in choices.items() if np.abs(values).max() >= size)
            unit = next(fitting, list(choices)[-1])
            values = values / choices[unit]
        shown.append(Axis(dim, dim.removeprefix(SET), _SIGNS.get(unit, unit), values))
    return shown


def label(results: xr.Dataset, number: int) -> str:
    """What sets the variant of this number apart from the others."""
    index = np.unravel_index(number, results.status.shape)
    settings = [
        x.label(int(n)) for x, n in zip(axes(results), index, strict=True) if len(x.values) > 1
    ]
    return ", ".join(settings) or str(results.model.values[0])


def variant(results: xr.Dataset, number: int) -> xr.Dataset:
    """One variant, at only its own frequencies and ports. They count from 0, last axis fastest."""
    index = np.unravel_index(number, results.status.shape)
    one = results.drop_dims(["pair", "check"]).isel(
        dict(zip(variant_axes(results), index, strict=True))
    )
    solved = ~np.isnan(one.resistance.values)
    return one.isel(frequency=solved.any(axis=1), port=solved.any(axis=0))


def each(results: xr.Dataset) -> Iterator[xr.Dataset]:
    return (variant(results, number) for number in range(results.status.size))


def lead(one: xr.Dataset) -> xr.Dataset | None:
    """A variant at its middle frequency and first port. None if it was not solved."""
    if one.status == Status.NOT_SOLVED:
        return None
    return one.sel(frequency=float(one.lead_frequency)).isel(port=0)
