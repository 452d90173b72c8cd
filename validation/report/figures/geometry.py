"""Wires in space."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from validation.report.figures.style import BLACK, COLOURS

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_MOST_SIDES_NUMBERED = 12


def frame(
    canvas: Canvas, points: np.ndarray, unit: str, solid: bool = False
) -> tuple[Any, list[int]]:
    """Axes to scale, and the coordinates that they show: two if the points lie in such a plane."""
    extent = np.ptp(points, axis=0)
    middle = (points.max(axis=0) + points.min(axis=0)) / 2
    if extent.min() <= 1e-9 * extent.max() and not solid:
        shown = sorted(np.argsort(-extent, kind="stable")[:2].tolist())
        axes: Any = canvas.add_subplot(aspect="equal", adjustable="datalim")
    else:
        shown = [0, 1, 2]
        axes = canvas.add_subplot(projection="3d")
        half = 0.55 * np.maximum(extent, extent.max() / 2.5)
        axes.set_box_aspect(tuple(half), zoom=0.85)  # it would rescale an array in place
        axes.set(**{f"{n}lim": (c - h, c + h) for n, c, h in zip("xyz", middle, half, strict=True)})
        axes.tick_params(labelsize=8, pad=0)
    axes.locator_params(nbins=4)
    axes.set(
        **{f"{name}label": f"{'xyz'[n]} ({unit})" for name, n in zip("xyz", shown, strict=False)}
    )
    return axes, shown


def path(canvas: Canvas, results: xr.Dataset) -> None:
    """The featured mesh, side by side, with the joints marked."""
    start, end = results.segment_start.values, results.segment_end.values
    side = results.segment_side.values
    axes, shown = frame(canvas, np.vstack([start, end]), "wavelengths")
    numbers = np.unique(side)
    for number in numbers if len(numbers) <= _MOST_SIDES_NUMBERED else [None]:
        own = np.flatnonzero(side == number) if number else np.arange(len(side))
        points = np.vstack([start[own], end[own[-1]]])[:, shown]
        axes.plot(*points.T, ".-", color=COLOURS[((number or 1) - 1) % len(COLOURS)], markersize=4)
        if number and len(numbers) > 1:
            box = {"boxstyle": "circle", "facecolor": "white", "edgecolor": "none"}
            axes.text(
                *(points[0] + points[-1]) / 2, str(number), ha="center", va="center", bbox=box
            )
    axes.plot(*start[:1, shown].T, "s", color=BLACK, label="start of the path")
    canvas.legend(loc="outside upper right")
