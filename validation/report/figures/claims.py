"""Where a claim holds."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from validation.report.figures.style import BLUE, GREEN, GREY, HOLLOW, RED

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas


def ratio(canvas: Canvas, claim: xr.Dataset) -> None:
    axes = canvas.subplots()
    node = claim.node.values
    (ours, theirs) = claim.ratio.values
    tolerance = float(claim.tolerance)
    axes.axhline(1, color=GREY, linewidth=0.8)
    if tolerance:
        axes.axhspan(
            1 - tolerance, 1 + tolerance, color=GREEN, alpha=0.18, linewidth=0, label="tolerance"
        )
    axes.plot(node, theirs, color=BLUE, label="analytic")
    axes.plot(node, ours, marker="o", color=RED, label="mom", **HOLLOW)
    if np.nanmin(claim.ratio.values) < 0:
        axes.set_ylim(0, 1.25 * np.nanmax(claim.ratio.values))
    if np.nanmax(node) > 50 * np.nanmin(node):
        axes.set_xscale("log")
    axes.set(xlabel=f"{claim.symbol.item()} (wavelengths)", ylabel="Ratio")
    canvas.legend(loc="outside upper center", ncols=3)
