"""Error against segments and against time."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from validation.report.figures.style import COLOURS, GREY, MARKERS

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_ROUNDING = 1e-16  # an exact agreement is drawn here


def _style(n: int, order: int) -> dict:
    label = f"{order} point{'s' * (order != 1)}"
    return {"color": COLOURS[n % 6], "marker": MARKERS[n % 6], "markersize": 4, "label": label}


def against_segments(canvas: Canvas, results: xr.Dataset, label: str) -> None:
    axes = canvas.subplots()
    segments = results.segments.values
    slopes = set()
    for n, order in enumerate(results.order.values):
        one = results.sel(order=order)
        error = np.maximum(one.error.values, _ROUNDING)
        style = _style(n, int(order))
        axes.loglog(segments, error, linestyle="none", **style)
        bar = (one.resistance_uncertainty / one.reference).values
        axes.loglog(
            segments, np.where(np.isfinite(bar), bar, np.nan), color=style["color"], linewidth=0.9
        )
        slope = int(one.theoretical_order)
        clear = np.flatnonzero(error > 1e-12)
        if len(clear) > 1 and slope not in slopes:
            slopes.add(slope)
            ends = segments[[max(0, clear[-1] - 3), clear[-1]]]
            guide = error[clear[-1]] / 8 * (ends / ends[1]) ** -float(slope)
            axes.loglog(ends, guide, "--", color=GREY, linewidth=1)
            middle = np.sqrt(ends.prod()), np.sqrt(guide.prod())
            axes.annotate(
                f"slope −{slope}",
                middle,
                (-3, -3),
                textcoords="offset points",
                ha="right",
                va="top",
                color="#555555",
                fontsize=9,
            )
    axes.set(xlabel=label, ylabel="Relative error of the resistance")
    canvas.legend(loc="outside upper center", ncols=4)


def against_time(canvas: Canvas, results: xr.Dataset) -> None:
    axes = canvas.subplots()
    for n, order in enumerate(results.order.values):
        one = results.sel(order=order)
        error = np.maximum(one.error.values, _ROUNDING)
        axes.loglog(1e3 * one.seconds.values, error, linewidth=0.8, **_style(n, int(order)))
    low, high = axes.get_xlim()
    axes.set(
        xlim=(min(low, 0.1), max(high, 10)),
        xlabel="Time (ms)",
        ylabel="Relative error of the resistance",
    )
    canvas.legend(loc="outside upper center", ncols=4)
