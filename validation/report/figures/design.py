"""A loop with its parts, and how it behaves."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from validation.report.figures.geometry import frame
from validation.report.figures.style import BLACK, BLUE, GREEN, GREY, RED

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_MOST_NUMBERED = 24
_STATES = {"unloaded": (RED, "-."), "loaded": (BLUE, "-"), "ideal": (BLACK, "--")}


def loop(canvas: Canvas, results: xr.Dataset) -> None:
    corners = results.vertices.values
    points = results.capacitor_point.values
    axes, shown = frame(canvas, corners, "m")
    axes.plot(*np.vstack([corners, corners[:1]])[:, shown].T, color=GREY)
    axes.plot(*points[:, shown].T, "s", color=BLUE, label="capacitor")
    axes.plot(*results.feed_point.values[:, shown].T, "o", color=RED, markersize=8, label="feed")
    centre = (corners.max(axis=0) + corners.min(axis=0)) / 2
    for number, point in enumerate(points if len(points) <= _MOST_NUMBERED else [], 1):
        axes.text(
            *(centre + 0.82 * (point - centre))[shown],
            f"C{number}",
            ha="center",
            va="center",
            fontsize=9,
        )
    canvas.legend(loc="outside upper center", ncols=2)


def currents(canvas: Canvas, results: xr.Dataset) -> None:
    top, bottom = canvas.subplots(2, sharex=True)
    for state, (colour, line) in _STATES.items():
        current = (results.current_real + 1j * results.current_imag).sel(state=state).values
        phase = np.degrees(np.unwrap(np.angle(current)))
        top.plot(results.distance, np.abs(current), line, color=colour, label=state)
        bottom.plot(results.distance, phase, line, color=colour)
    top.set(ylabel="Current / its RMS", ylim=(0, None))
    bottom.set(xlabel="Distance from the first feed (m)", ylabel="Phase (degrees)")
    canvas.legend(loc="outside upper center", ncols=3)


def swr(canvas: Canvas, results: xr.Dataset) -> None:
    axes = canvas.subplots()
    ratio = results.sweep_swr.values
    axes.plot(
        results.sweep_frequency / 1e6, np.where(np.isfinite(ratio), ratio, np.nan), color=BLUE
    )
    if np.isfinite(results.band_edge).all():
        axes.axvspan(*results.band_edge.values / 1e6, color=GREEN, alpha=0.15, linewidth=0)
    axes.axhline(float(results.swr_limit), color=GREY, linestyle=":")
    axes.locator_params(axis="x", nbins=5)
    axes.set(
        xlabel="Frequency (MHz)",
        ylabel=f"SWR on {float(results.line_impedance):.3g} Ω",
        ylim=(1, None),
    )
