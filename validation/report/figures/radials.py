"""Resistance and gain against the number of buried radials."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import xarray as xr

from validation.report.figures.style import COLOURS, GREY, HOLLOW, MARKERS

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

# By the quantity: its axis's label, its bar, and the model's doubt.
_QUANTITIES = {
    "resistance": ("Resistance (Ω)", "resistance_uncertainty", "model_resistance_uncertainty"),
    "gain_db": ("Peak gain (dBi)", "gain_uncertainty_db", "model_gain_uncertainty_db"),
}
_PUBLISHED: dict = HOLLOW | {"markersize": 7, "markeredgewidth": 1.0}


def against_radials(canvas: Canvas, series: Sequence[xr.Dataset], name: str) -> None:
    """Each series as a line within its bar and its model's doubt, and the published as marks."""
    label, bar, doubt = _QUANTITIES[name]
    axes = canvas.subplots()
    for one, colour, marker in zip(series, COLOURS, MARKERS, strict=False):
        counts = one.radials.values
        ours = one[name].values
        wide = (one[bar] + one[doubt]).values
        axes.fill_between(counts, ours - wide, ours + wide, color=colour, alpha=0.2, linewidth=0)
        axes.plot(counts, ours, ".-", color=colour, label=one.series.values[0])
        axes.plot(counts, one[f"published_{name}"], marker=marker, color=colour, **_PUBLISHED)
    source = series[0].published_by.values[0]
    axes.plot([], [], marker="o", color=GREY, label=f"hollow marks: {source}", **_PUBLISHED)
    counts = sorted({int(count) for one in series for count in one.radials.values})
    axes.set(xscale="log", xlabel="Radials", ylabel=label)
    axes.set_xticks(counts, map(str, counts))
    canvas.legend(loc="outside upper center", ncols=2)
