"""A map of the full impedance matrix."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_MOST_DRAWN = 512  # rows: each entry is a pixel, which the report must hold


def stride(results: xr.Dataset) -> int:
    """One in so many of the matrix's rows and columns is drawn."""
    return math.ceil(results.sizes["segment"] / _MOST_DRAWN)


def impedance_map(canvas: Canvas, results: xr.Dataset) -> None:
    left, right = canvas.subplots(1, 2, sharey=True)
    step = stride(results)
    resistance = results.matrix_resistance.values[::step, ::step]
    reactance = np.abs(results.matrix_reactance.values[::step, ::step])
    edge = results.sizes["segment"] + 0.5
    peak = np.abs(resistance).max()
    layout = {"extent": (0.5, edge, edge, 0.5), "interpolation": "none", "aspect": "auto"}
    signed = left.imshow(resistance, cmap="RdBu_r", vmin=-peak, vmax=peak, **layout)
    decades = np.log10(np.maximum(reactance, 1e-8 * reactance.max()))
    magnitude = right.imshow(decades, cmap="viridis", **layout)
    for axes, image, label in ((left, signed, "R (Ω)"), (right, magnitude, "log₁₀ of |X| in Ω")):
        bar = canvas.colorbar(image, ax=axes, location="top", label=label, shrink=0.85)
        bar.ax.locator_params(nbins=4)
        axes.set_xlabel("Source segment")
        axes.grid(False)
    left.set_ylabel("Test segment")
