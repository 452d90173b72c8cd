"""What a ground does to a uniform current, against its size."""

from __future__ import annotations

from typing import TYPE_CHECKING

import xarray as xr

from validation.report.figures.style import BLUE, GREY, HOLLOW, RED

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas


def against_size(canvas: Canvas, results: xr.Dataset, label: str) -> None:
    results = results.sortby("size")
    size = results["size"].values
    total, added, sky = canvas.subplots(3, sharex=True, height_ratios=(1.4, 1.4, 1))
    free = (results.resistance - results.added_resistance).values[1]
    total.plot(size, free, "--", color=GREY, label="in free space")
    for axes, values, colour, name in (
        (total, results.resistance, BLUE, "over the ground"),
        (added, results.added_resistance, BLUE, "resistance"),
        (added, results.added_reactance, RED, "reactance"),
        (sky, 100 * results.efficiency, BLUE, None),
    ):
        ours, theirs = values.values
        axes.plot(size, theirs, color=colour, label=name)
        axes.plot(size, ours, marker="o", color=colour, **HOLLOW)
    if size.max() > 200 * size.min() and (results.resistance > 0).all():
        total.set(xscale="log", yscale="log")
    total.set(title="Lines: analytic. Circles: mom.", ylabel="Resistance (Ω)")
    added.set(ylabel="The ground adds (Ω)")
    sky.set(xlabel=f"{label} (wavelengths)", ylabel="To the sky (%)", ylim=(0, 105))
    total.legend()
    added.legend()
