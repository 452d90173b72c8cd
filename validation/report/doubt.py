"""The model's uncertainty in words. It stands beside an error bar. An older run has fewer parts."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from validation.numbers import bound
from validation.report.blocks import Table, some
from validation.results.dataset import featured_port

_WORTH_NAMING = 0.01  # of the greatest part
_WORTH_ADVISING = 0.1  # of the greatest part: from here, the ends' part earns advice on --ends
_VARIES = 1.5  # the ratio over a sweep beyond which one figure would mislead
_LEAST_SHOWN = 0.01  # of a ratio or of decibels: the figures have two decimals


class _Part(NamedTuple):
    variable: str
    heading: str
    words: str


_ENDS = _Part("ends_uncertainty", "Tubes or rods", "tubes or rods")
_PARTS = (
    _Part("feed_width_uncertainty", "Feeds' width", "width of the feeds"),
    _Part("load_width_uncertainty", "Loads' width", "width of the loads"),
    _Part("crowding_uncertainty", "Crowding", "crowding at close wires and joints"),
    _ENDS,
    _Part("insulation_uncertainty", "Insulation", "ends of the insulation"),
    _Part("height_uncertainty", "Height", "a centimetre in the height or depth of low wires"),
)


def beside(point: xr.Dataset, name: str) -> str:
    """The model's uncertainty `name`, in brackets, to follow a ratio or a figure in decibels.

    Empty if the run lacks it.
    """
    return in_brackets(max(float(point.get(name, np.nan)), _LEAST_SHOWN))


def in_brackets(size: float) -> str:
    if np.isnan(size):
        return ""
    return f" (model ± {bound(size)})" if np.isfinite(size) else " (model: no bound)"


def note(run: xr.Dataset) -> list[str]:
    """For the first screen: the parts of the doubt in Z, and its range over a sweep."""
    port = featured_port(run)
    if not port.get("model_uncertainty", np.nan) > port.uncertainty:
        return []
    sizes = {part: float(port[part.variable]) for part in _PARTS if part.variable in port}
    parts = sorted(sizes, key=sizes.__getitem__, reverse=True)
    parts = [part for part in parts if sizes[part] > _WORTH_NAMING * sizes[parts[0]]]
    listed = ", ".join(f"{part.words} {bound(sizes[part])} Ω" for part in parts)
    ends_matter = _ENDS in parts and sizes[_ENDS] > max(
        port.uncertainty, _WORTH_ADVISING * sizes[parts[0]]
    )
    ends_matter = ends_matter and port.solid_reactance != port.reactance
    advice = " Tubes were solved; for rods, add --ends solid." if ends_matter else ""
    swept = run.model_uncertainty.sel(port=int(port.port))
    span = ""
    if swept.max() > _VARIES * swept.min():
        span = f" Over the sweep it runs from {bound(swept.min())} to {bound(swept.max())} Ω."
    return [f"The model's uncertainty: {listed}.{span}{advice}"]


def table(point: xr.Dataset, caption: str) -> Table:
    """The parts of the doubt in each port's impedance, at one frequency."""
    parts = [part for part in _PARTS if part.variable in point]
    names = [*(part.variable for part in parts), "model_uncertainty"]
    body = [
        [str(n + 1), *(bound(point[name][n]) for name in names)]
        for n in some(point.sizes["port"])[0]
    ]
    return Table(["Port", *(part.heading for part in parts), "In all"], body, caption)
