"""Resistance against size by both methods, above their difference."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from validation.report.figures.style import BLACK, BLUE, HOLLOW, MARKERS, RED

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_ROUNDING = 1e-16  # an exact agreement is drawn here
_COLOURS = {"square": RED}  # as in the paper


def against_size(
    canvas: Canvas,
    curves: Mapping[str, xr.Dataset],
    label: str,
    span: tuple[float, float] = (0.0, np.inf),
    log: bool = False,
    limit: str = "",
) -> None:
    """`limit` names the first curve's `line_limit`, to have it drawn."""
    top, bottom = canvas.subplots(2, sharex=True, height_ratios=(2.4, 1))
    for (name, curve), marker in zip(curves.items(), MARKERS, strict=False):
        colour = _COLOURS.get(name, BLUE)
        prefix = f"{name}, " if len(curves) > 1 else ""
        curve = curve.sortby("size").sel(size=slice(*span))
        ours, theirs = curve.resistance.values
        size, bar = curve["size"].values, curve.resistance_uncertainty.values
        line = size, theirs
        if "line_size" in curve.coords:
            curve = curve.sel(line_size=slice(*span))
            line = curve.line_size.values, curve.line_resistance.values
        top.plot(
            *line, color=colour, marker="+" if len(size) == 1 else "", label=prefix + "analytic"
        )
        top.plot(size, ours, marker=marker, color=colour, label=prefix + "mom", **HOLLOW)
        difference = np.maximum(np.abs(ours / theirs - 1), _ROUNDING)
        bottom.semilogy(size, difference, marker=marker, color=colour, **HOLLOW)
        bottom.semilogy(
            size,
            np.atleast_2d(bar)[0] / theirs,
            ":",
            color=colour,
            marker="_" if len(size) == 1 else "",
        )
    if limit:
        first = next(iter(curves.values())).sel(line_size=slice(*span))
        top.plot(first.line_size, first.line_limit, "--", color=BLACK, label=limit)
    if log:
        top.set(xscale="log", yscale="log")
    top.set_ylabel("Resistance (Ω)")
    top.legend()
    bottom.set(xlabel=f"{label} (wavelengths)", ylabel="Relative\ndifference")
