"""A driven antenna's round charts: cuts with their bands, and the Smith chart."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from validation.numbers import rough
from validation.report.cuts import RANGE, Cut, level, rim
from validation.report.figures.style import BLACK, BLUE, GREY, HOLLOW, RED

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_GRID = "#c8ced4"
_MARKED_POINTS = 40
_SMITH_LINES = (0.2, 0.5, 1, 2, 5)


def cuts(canvas: Canvas, shown: list[Cut], over_ground: bool, peer: str = "") -> None:
    gains = [gain for cut in shown for gain in (cut.gain, cut.peer) if gain is not None]
    top = rim(np.nanmax(np.concatenate(gains)))
    handles = dict[str, Any]()
    panels: Any = canvas.subplots(1, len(shown), subplot_kw={"projection": "polar"}, squeeze=False)
    for axes, cut in zip(panels[0], shown, strict=True):
        turn = np.radians(cut.angle)
        (gain, low, high) = cut.levels(top)
        marker = "." if len(turn) <= _MARKED_POINTS else ""
        axes.plot(turn, gain, color=BLUE, linewidth=1.5, marker=marker, label="momcheck")
        if np.isfinite(high).any():
            axes.fill_between(turn, low, high, color=BLUE, alpha=0.3, lw=0, label="error band")
        if cut.peer is not None:
            axes.plot(turn, level(cut.peer, top), color=RED, linestyle=(0, (3, 3)), label=peer)
        half = over_ground and cut.kind == "elevation"
        marks = np.arange(0, 181, 30) if half else np.arange(0, 360, 45)
        names = np.degrees(np.arcsin(np.sin(np.radians(marks)))) if cut.kind != "azimuth" else marks
        axes.set_thetagrids(marks, [f"{round(name)}°" for name in names])
        rings = top - np.array([30, 20, 10, 0])
        axes.set(title=cut.title, rlim=(top - RANGE, top))
        axes.set_rgrids(rings, [f"{x:g}" if not half or n % 2 else "" for n, x in enumerate(rings)])
        axes.set_thetalim(0, np.pi if half else 2 * np.pi)
        axes.set_rlabel_position(112)
        axes.tick_params(labelsize=8, pad=1)
        axes.grid(color=_GRID)
        handles |= dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
    canvas.legend(handles=handles.values(), loc="outside lower center", ncols=3, title="Gain (dBi)")


def _on_chart(normalised: Any) -> tuple[np.ndarray, np.ndarray]:
    with np.errstate(all="ignore"):
        reflection = (np.asarray(normalised) - 1) / (np.asarray(normalised) + 1)
    return reflection.real, reflection.imag


def smith(canvas: Canvas, port: xr.Dataset, peer: str = "") -> None:
    axes = canvas.subplots()
    line = float(port.line_impedance)
    along = np.tan(np.linspace(0, np.pi / 2, 60))
    both = np.concatenate([-along[::-1], along])
    small: dict = {"fontsize": 7, "color": GREY, "ha": "center", "va": "center"}
    axes.plot([-1, 1], [0, 0], color=_GRID, linewidth=0.7)
    axes.plot(*_on_chart(1j * both), color=GREY, linewidth=0.9)
    for value in _SMITH_LINES:
        for curve in (value + 1j * (1 + value) * both, *(along + x * value for x in (1j, -1j))):
            axes.plot(*_on_chart(curve), color=_GRID, linewidth=0.7)
        axes.text(float(_on_chart(value)[0]), -0.05, rough(value * line), **small)
        for sign, name in ((1, "j"), (-1, "−j")):
            x, y = _on_chart(sign * 1j * value)
            axes.text(1.11 * float(x), 1.08 * float(y), name + rough(value * line), **small)
    if "swr_limit" in port:
        limit = float(port.swr_limit)
        ring = (limit - 1) / (limit + 1) * np.exp(2j * np.pi * np.linspace(0, 1, 90))
        axes.plot(ring.real, ring.imag, ":", color=GREY, label=f"SWR {rough(limit)}")
    x, y = _on_chart((port.resistance.values + 1j * port.reactance.values) / line)
    axes.plot(x, y, color=BLUE, marker="." if len(x) <= _MARKED_POINTS else "", label="momcheck")
    if peer:
        theirs = (port.peer_resistance.values + 1j * port.peer_reactance.values) / line
        axes.plot(*_on_chart(theirs), marker="o", color=RED, label=peer, **HOLLOW)
    if "fitted_resistance" in port:
        fitted = (port.fitted_resistance.values + 1j * port.fitted_reactance.values) / line
        axes.plot(*_on_chart(fitted), "--", color=BLACK, label="fitted faults")
    for end, marker in dict(zip((0, len(x) - 1), "s^", strict=True)).items():
        at = f"{rough(port.frequency[end] / 1e6, 7)} MHz"
        axes.plot(x[end], y[end], marker, color=BLUE, markersize=5, label=at)
    axes.set(xlim=(-1.2, 1.2), ylim=(-1.15, 1.15), aspect="equal")
    axes.set_axis_off()
    canvas.legend(loc="outside right center")
