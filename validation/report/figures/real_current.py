"""Uniform current beside the real one."""

from __future__ import annotations

from typing import TYPE_CHECKING

import xarray as xr

from validation.report.figures.style import BLACK, BLUE, COLOURS, GREEN, RED

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_SIZES_DRAWN = {0.1: "-", 0.5: "-.", 1.0: ":", 2.0: "-"}


def currents(canvas: Canvas, shape: xr.Dataset) -> None:
    axes = canvas.subplots()
    for (size, line), colour in zip(_SIZES_DRAWN.items(), COLOURS, strict=False):
        axes.plot(
            shape.position, shape.current.sel(size=size), line, color=colour, label=f"{size:g} λ"
        )
    axes.axhline(1, color=BLACK, linestyle="--", label="uniform")
    axes.set(
        xlabel="Distance from the feed / size", ylabel="Current / its greatest", ylim=(0, 1.05)
    )
    canvas.legend(loc="outside upper center", ncols=5, columnspacing=1)


def totals(canvas: Canvas, shape: xr.Dataset) -> None:
    top, bottom = canvas.subplots(2, sharex=True)
    for axes, name in ((top, "resistance"), (bottom, "directivity")):
        axes.plot(shape["size"], shape["uniform_" + name], "--", color=BLUE, label="uniform")
        axes.plot(shape["size"], shape[name], ".-", color=RED, label="real")
    if shape["shape"] == "dipole":
        bottom.plot(
            shape["size"], shape.sinusoidal_directivity, ":", color=GREEN, label="sinusoidal"
        )
    top.set(yscale="log", ylabel="Resistance (Ω)")
    bottom.set(xlabel="Size (wavelengths)", ylabel="Directivity")
    canvas.legend(*bottom.get_legend_handles_labels(), loc="outside upper center", ncols=3)
