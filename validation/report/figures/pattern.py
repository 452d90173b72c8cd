"""Polar cuts through a radiation pattern."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from validation.report.figures.style import BLUE, RED

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_RANGE = 30  # dB
_STYLES: tuple[dict, ...] = (
    {"color": BLUE, "linewidth": 1.8},
    {"color": RED, "linestyle": (0, (3, 3))},
)


def polar_cuts(canvas: Canvas, pattern: xr.DataArray, cuts: dict[str, str], quantity: str) -> None:
    """`pattern` is a power ratio over (curve, cut, angle). `cuts` gives the title of each shown."""
    top = 5 * np.ceil(2 * np.log10(max(float(np.nanmax(pattern.values)), 1e-30)))
    curves = pattern[pattern.dims[0]].values
    panels: Any = canvas.subplots(1, len(cuts), subplot_kw={"projection": "polar"}, squeeze=False)
    for axes, (cut, title) in zip(panels[0], cuts.items(), strict=True):
        for name, values, style in zip(curves, pattern.sel(cut=cut).values, _STYLES, strict=False):
            level = 10 * np.log10(np.maximum(values, 10 ** ((top - _RANGE) / 10)))
            axes.plot(np.radians(pattern.angle.values), level, label=str(name), **style)
        if cut not in ("xy", "azimuth", "cone"):
            axes.set(theta_zero_location="N", theta_direction=-1)
        axes.set(title=title, rlim=(top - _RANGE, top), rticks=top - np.array([20, 10, 0]))
        axes.set_thetagrids(range(0, 360, 90))
        axes.set_rlabel_position(40)
        axes.tick_params(labelsize=8)
        axes.grid(color="#c8ced4")
    handles = panels[0, 0].get_legend_handles_labels()
    canvas.legend(*handles, loc="outside lower center", ncols=2, title=f"{quantity} (dBi)")
