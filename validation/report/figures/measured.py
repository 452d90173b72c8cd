"""A measurement's distance from the model, against what is allowed."""

from __future__ import annotations

from typing import TYPE_CHECKING

import xarray as xr

from validation.report.figures.style import GREEN, HOLLOW, RED

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas


def distance(canvas: Canvas, run: xr.Dataset) -> None:
    axes = canvas.subplots()
    megahertz = run.frequency.values / 1e6
    allowed = run.reflection_allowed.values
    if len(megahertz) > 1:
        axes.fill_between(megahertz, 0, allowed, color=GREEN, alpha=0.25, lw=0, label="allowed")
    else:
        axes.vlines(megahertz, 0, allowed, color=GREEN, alpha=0.25, lw=20, label="allowed")
    axes.plot(megahertz, run.reflection_distance, marker="o", color=RED, label="measured", **HOLLOW)
    axes.set(xlabel="Frequency (MHz)", ylabel="Distance in the reflection coefficient")
    axes.set_ylim(bottom=0)
    axes.locator_params(axis="x", nbins=6)
    canvas.legend(loc="outside upper center", ncols=2)
