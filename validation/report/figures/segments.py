"""The peer's distance against its segments, and the segments chosen."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from validation.report.figures.geometry import frame
from validation.report.figures.style import BLACK, BLUE, GREEN, GREY, HOLLOW, RED
from validation.results.vocabulary import Spacing

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

_PRINTED = 1e-5  # NEC's five digits show nothing smaller


def _per_cent(distance: xr.DataArray) -> np.ndarray:
    return 100 * np.where(np.isfinite(distance), np.maximum(distance, _PRINTED), np.nan)


def _plain_ticks(axes: Axes, names: str) -> None:
    from matplotlib.ticker import LogLocator, StrMethodFormatter

    for name in names:
        axis = getattr(axes, f"{name}axis")
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 1000 * low else (1,)))
        axis.set_major_formatter(StrMethodFormatter("{x:g}"))


def _limit(axes: Axes, results: xr.Dataset) -> None:
    axes.axhline(100 * results.accept, color=GREY, linestyle="--", linewidth=1, label="accepted")
    axes.set(ylabel=f"{results.peer}'s distance (%)")


def against_segments(canvas: Canvas, results: xr.Dataset) -> None:
    axes = canvas.subplots()
    count = results.mesh_segments.values
    distance = _per_cent(results.mesh_distance)
    spacing = results.mesh_spacing.values
    chosen = results.mesh_chosen.values.astype(bool)
    alike = (results.mesh_cards.values == results.mesh_cards.values[chosen]) & np.isfinite(distance)
    for name, colour, marker in ((Spacing.EVEN, RED, "s"), (Spacing.GRADED, BLUE, "o")):
        spaced = np.flatnonzero(alike & (spacing == name))
        spaced = spaced[np.lexsort((distance[spaced], count[spaced]))]
        best = spaced[distance[spaced] <= np.minimum.accumulate(distance[spaced])]
        if len(spaced):
            axes.plot(
                count[spaced], distance[spaced], marker=marker, color=colour, alpha=0.45, **HOLLOW
            )
            style: dict = {"marker": marker, "color": colour, "markersize": 4, "label": name}
            axes.plot(count[best], distance[best], **style)
    first = np.flatnonzero(spacing == Spacing.OWN)[:1]
    axes.plot(count[first], distance[first], "D", color=BLACK, label="your own")
    ring: dict = HOLLOW | {"markersize": 12, "markeredgewidth": 1.8}
    axes.plot(count[chosen], distance[chosen], marker="o", color=GREEN, label="chosen", **ring)
    _limit(axes, results)
    axes.set(xscale="log", yscale="log", xlabel="Segments")
    _plain_ticks(axes, "xy")
    canvas.legend(loc="outside upper center", ncols=5, columnspacing=1.0, handletextpad=0.4)


def across_the_sweep(canvas: Canvas, results: xr.Dataset) -> None:
    axes = canvas.subplots()
    results = results.sortby("frequency")
    for name, colour, label in (("own", BLACK, "your own"), ("chosen", GREEN, "chosen")):
        distance = _per_cent(results[f"{name}_distance"].max("port"))
        axes.plot(results.frequency / 1e6, distance, ".-", color=colour, label=label)
    _limit(axes, results)
    axes.set(xlabel="Frequency (MHz)", ylim=(0, None))
    axes.locator_params("x", nbins=5)
    canvas.legend(loc="outside upper center", ncols=3)


def chosen_segments(canvas: Canvas, results: xr.Dataset) -> None:
    start, end = results.segment_start.values, results.segment_end.values
    axes, shown = frame(canvas, np.vstack([start, end]), "m")
    points = np.stack([start, end, np.nan * end], axis=1).reshape(-1, 3)[:, shown]
    axes.plot(*points.T, ".-", color=BLUE, markersize=3, markeredgecolor=BLACK, linewidth=1)
