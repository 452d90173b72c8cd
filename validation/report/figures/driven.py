"""A driven structure: its currents, its sweeps and its refinement."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from validation.report.figures.geometry import frame
from validation.report.figures.style import BLACK, BLUE, GREEN, GREY, HOLLOW, ORANGE, RED
from validation.results.check_names import Convergence
from validation.results.goals import met, promised

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

LOGARITHMIC_SWR = 20  # an axis that reaches beyond this is logarithmic
_LEAST_FRONT_TO_BACK = 0.05  # dB
_MARKED_POINTS = 30
_SOIL = "#d2b48c"


def structure(canvas: Canvas, point: xr.Dataset) -> Any:
    """The wires in space, coloured by their current. Returns the axes."""
    from mpl_toolkits.mplot3d.art3d import Line3DCollection

    lines = np.stack([point.piece_start.values, point.piece_end.values], axis=1)
    current = np.hypot(point.current_real.values, point.current_imag.values)
    shown = near_the_antenna(lines, current)
    corners = lines[shown].reshape(-1, 3)
    if point.over_ground:
        corners = np.vstack([corners, corners * [1, 1, 0]])
    axes = frame(canvas, corners, "m", solid=True)[0]
    wires = Line3DCollection(
        lines[shown],
        array=current[shown],
        cmap="viridis",
        linewidth=2,
        capstyle="round",
        clim=(0, None),
    )
    buried = shown & (lines[:, :, 2].mean(axis=1) < 0) & bool(point.over_ground)
    if buried.any():  # a depth of centimetres is too little to see
        look = {"color": _SOIL, "linewidth": 7, "capstyle": "round", "label": "in the soil"}
        axes.computed_zorder = False
        axes.add_collection(Line3DCollection(lines[buried], **look), autolim=False)
    axes.add_collection(wires, autolim=False)
    if point.over_ground:
        x, y = np.meshgrid(axes.get_xlim(), axes.get_ylim())
        axes.plot_surface(x, y, 0 * x, color=GREY, alpha=0.2, shade=False)
    _mark_the_parts(axes, point, np.array([axes.get_xlim(), axes.get_ylim(), axes.get_zlim()]))
    if axes.get_legend_handles_labels()[0]:
        canvas.legend(loc="upper left")
    canvas.colorbar(wires, ax=axes, shrink=0.7, pad=0.16, label="Current (A)")
    return axes


def _mark_the_parts(axes: Any, point: xr.Dataset, limits: np.ndarray) -> None:
    """The sources, the loads and the lines, as far as they are within the axes' `limits`."""

    def is_shown(places: np.ndarray) -> np.ndarray:
        return np.asarray(((places >= limits[:, 0]) & (places <= limits[:, 1])).all(axis=-1))

    for name, label, marker, colour in (
        ("port_position", "source", "o", RED),
        ("load_position", "load", "s", BLACK),
    ):
        if name in point and len(places := point[name].values[is_shown(point[name].values)]):
            look = {"color": colour, "markerfacecolor": "none", "zorder": 9}
            axes.plot(*places.T, marker, label=label, **look)
    if "link" in point.dims:
        ends = np.stack([point.link_start.values, point.link_end.values], axis=1)
        ends[~is_shown(ends)] = np.nan
        path = np.hstack([ends, np.nan * ends[:, :1]]).reshape(-1, 3)
        axes.plot(*path.T, "x--", color=GREEN, label="line or network", zorder=8)


def near_the_antenna(lines: np.ndarray, current: np.ndarray) -> np.ndarray:
    """Which of the `lines` to draw: not remote ones that only anchor a stub.

    They would shrink the rest to a dot.
    """
    active = lines[current >= 1e-2 * current.max()].reshape(-1, 3)
    moments = current * np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1)
    distance = np.linalg.norm(lines[:, 0] - lines[moments.argmax(), 0], axis=1)
    order = np.argsort(distance)
    core = distance[order[np.searchsorted(np.cumsum(moments[order]), 0.99 * moments.sum())]]
    return distance <= 20 * max(core, 1e-3 * np.ptp(active, axis=0).max())


def banded(
    axes: Any,
    megahertz: np.ndarray,
    value: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    label: str,
) -> None:
    """Draw a curve, with its error band from `low` to `high` where it has one."""
    marker = "." if len(value) <= _MARKED_POINTS else ""
    axes.plot(megahertz, value, color=BLUE, marker=marker, label=label)
    if np.isfinite(high).any():
        axes.fill_between(
            megahertz, low, high, color=BLUE, alpha=0.3, linewidth=0, label="error band"
        )


def _builds(axes: Any, run: xr.Dataset, name: str) -> None:
    """The range that tolerances give, if the run has any."""
    if name in run:
        finite = np.isfinite(run[name].values).all(axis=1)
        look = {"color": ORANGE, "alpha": 0.3, "linewidth": 0, "label": "95 % of builds"}
        axes.fill_between(run.frequency.values[finite] / 1e6, *run[name].values[finite].T, **look)


def _fitted(axes: Any, run: xr.Dataset, name: str) -> None:
    """The model with the faults that best explain a measurement, if any were looked for."""
    if name in run:
        values = np.where(np.isfinite(run[name].values), run[name].values, np.nan)
        axes.plot(
            run.frequency.values / 1e6, values, "--", color=BLACK, label="fitted faults", zorder=3
        )


def impedance_sweep(canvas: Canvas, port: xr.Dataset, peer: str = "") -> None:
    panels = canvas.subplots(2, sharex=True)
    megahertz = port.frequency.values / 1e6
    bars = port.resistance_uncertainty.values, port.uncertainty.values
    for axes, name, bar in zip(panels, ("resistance", "reactance"), bars, strict=True):
        value, bar = port[name].values, np.where(np.isfinite(bar), bar, np.nan)
        banded(axes, megahertz, value, value - bar, value + bar, "momcheck")
        _builds(axes, port, f"tolerance_{name}")
        if peer:
            axes.plot(megahertz, port["peer_" + name], marker="o", color=RED, label=peer, **HOLLOW)
        _fitted(axes, port, f"fitted_{name}")
        doubtful = ~met(port, Convergence.IMPEDANCE) & ~np.isnan(port.uncertainty.values)
        if doubtful.any():
            axes.plot(megahertz[doubtful], value[doubtful], "x", color=BLACK, label="not converged")
        axes.set_ylabel(f"{name.capitalize()} (Ω)")
    panels[1].locator_params(axis="x", nbins=6)
    panels[1].set_xlabel("Frequency (MHz)")
    canvas.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)


def swr_label(port: xr.Dataset) -> str:
    label = f"SWR on {float(port.line_impedance):g} Ω"
    return f"{label}, through the coax" if "coax_length" in port else label


def has_front_to_back(run: xr.Dataset) -> bool:
    """Whether the front and the back differ anywhere in the run. On many antennas they do not."""
    return "front_to_back_db" in run and bool((run.front_to_back_db > _LEAST_FRONT_TO_BACK).any())


def swr_sweep(canvas: Canvas, port: xr.Dataset, peer: str = "") -> None:
    axes = canvas.subplots()
    megahertz = port.frequency.values / 1e6

    def finite(name: str) -> np.ndarray:
        return np.where(np.isfinite(port[name].values), port[name].values, np.nan)

    sure = met(port, Convergence.IMPEDANCE)
    low, high = (np.where(sure, finite(name), np.nan) for name in ("swr_low", "swr_high"))
    banded(axes, megahertz, finite("swr"), low, high, "momcheck")
    _builds(axes, port, "tolerance_swr")
    if peer:
        axes.plot(megahertz, finite("peer_swr"), marker="o", color=RED, label=peer, **HOLLOW)
    _fitted(axes, port, "fitted_swr")
    if (finite("swr") > LOGARITHMIC_SWR).any():
        axes.set_yscale("log")
    if "swr_limit" in port:
        axes.axhline(float(port.swr_limit), color=GREY, linestyle=":")
    axes.set(xlabel="Frequency (MHz)", ylabel=swr_label(port))
    axes.set_ylim(bottom=1)
    axes.locator_params(axis="x", nbins=6)
    canvas.legend(loc="outside upper center", ncols=3)


def gain_sweep(canvas: Canvas, run: xr.Dataset, peer: str = "") -> None:
    megahertz = run.frequency.values / 1e6
    missing = np.nan * run.gain
    with np.errstate(divide="ignore", invalid="ignore"):
        gain, theirs = (10 * np.log10(run.get(x, missing).values) for x in ("gain", "peer_gain"))
    curves = {
        "Peak gain (dBi)": (gain, promised(run, "gain_uncertainty_db", "gain", Convergence.GAIN))
    }
    if has_front_to_back(run):
        curves["Front-to-back (dB)"] = (
            run.front_to_back_db.values,
            promised(run, "front_to_back_uncertainty_db", "gain", Convergence.GAIN),
        )
    panels = canvas.subplots(len(curves), sharex=True, squeeze=False)[:, 0]
    for axes, (label, pair) in zip(panels, curves.items(), strict=True):
        value, bar = (np.where(np.isfinite(x), x, np.nan) for x in pair)
        banded(axes, megahertz, value, value - bar, value + bar, "momcheck")
        axes.set_ylabel(label)
    for axes, name in zip(panels, ("gain_dbi", "front_to_back_db"), strict=False):
        _builds(axes, run, f"tolerance_{name}")
    if np.isfinite(theirs).any():
        panels[0].plot(megahertz, theirs, marker="o", color=RED, label=peer, **HOLLOW)
    panels[-1].locator_params(axis="x", nbins=6)
    panels[-1].set_xlabel("Frequency (MHz)")
    canvas.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)


def refinement(canvas: Canvas, point: xr.Dataset, peer: str = "") -> None:
    """How far each mesh, and each of the peer's, is from the finest answer."""
    axes = canvas.subplots()
    finest = complex(point.resistance + 1j * point.reactance)

    def distance(prefix: str) -> np.ndarray:
        values = (point[prefix + "resistance"] + 1j * point[prefix + "reactance"]).values
        return np.where(values == finest, np.nan, np.abs(values / finest - 1))

    unknowns = point.level_unknowns.values
    axes.loglog(
        unknowns,
        point.level_estimate.values / abs(finest),
        "o-",
        color=BLUE,
        label="momcheck's estimate",
    )
    axes.loglog(unknowns, distance("level_"), "s", color=GREEN, label="from the finest mesh")
    if peer and "drift_segments" in point:
        axes.loglog(
            point.drift_segments.values,
            distance("drift_"),
            "^--",
            color=RED,
            label=f"{peer}, from momcheck",
        )
    axes.axhline(point.attrs["rtol"], color=GREY, linestyle=":", label="tolerance")
    low, high = axes.get_xlim()
    axes.set_xlim(10 ** np.floor(np.log10(low)), 10 ** np.ceil(np.log10(high)))
    axes.set(xlabel="Unknowns", ylabel="Relative error of the impedance")
    canvas.legend(loc="outside upper center", ncols=2)
