"""Near fields, along a line or as a map."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from validation.report.figures.driven import banded
from validation.report.figures.style import BLACK, HOLLOW, RED

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_DECADES = 4
_MOST_MARKS = 150


class Near(NamedTuple):
    """One field at its points, in the unit that `label` gives. `peer` is NaN if there is none."""

    label: str
    position: np.ndarray
    value: np.ndarray
    bar: np.ndarray
    peer: np.ndarray
    inside: np.ndarray

    def at(self, chosen: np.ndarray) -> Near:
        return Near(self.label, *(np.asarray(column)[chosen] for column in self[1:]))

    @property
    def places(self) -> np.ndarray:
        """The positions, rounded so that those of one row of a grid are equal."""
        return np.round(self.position, 9 - int(np.log10(np.abs(self.position).max() or 1))) + 0.0


def _spans(points: np.ndarray) -> int:
    """0 for a point, 1 for a line, 2 for a plane."""
    sizes = np.linalg.svd(points - points[0], compute_uv=False)
    return int((sizes > 1e-6 * sizes.max()).sum())


def plane(near: Near) -> tuple[int, np.ndarray] | None:
    """The axis across the fullest plane of points, and those in it; of such, the strongest."""
    places = near.places
    strength = np.nan_to_num(near.value)
    options = []
    for axis in range(3):
        _, group, counts = np.unique(places[:, axis], return_inverse=True, return_counts=True)
        full = np.flatnonzero(counts[group] == counts.max())
        own = group == group[full[strength[full].argmax()]]
        if own.sum() >= max(4, len(places) ** 0.6) and _spans(places[own]) == 2:
            options.append((axis, own))
    return max(options, key=lambda option: option[1].sum(), default=None)


def line(canvas: Canvas, near: Near, peer: str = "") -> None:
    axes = canvas.subplots()
    along = 1.0 + np.arange(len(near.value))
    name = "Point"
    if _spans(near.position) == 1:
        axis = int(np.ptp(near.position, axis=0).argmax())
        near = near.at(np.argsort(near.position[:, axis]))
        along, name = near.position[:, axis], f"{'xyz'[axis]} (m)"
    bar = np.where(np.isfinite(near.bar), near.bar, np.nan)
    sparse = 1 + len(along) // _MOST_MARKS
    banded(axes, along, near.value, (near.value - bar).clip(0), near.value + bar, "momcheck")
    if np.isfinite(near.peer).any():
        axes.plot(along[::sparse], near.peer[::sparse], marker="o", color=RED, label=peer, **HOLLOW)
    if near.inside.any():
        marked = along[near.inside][:: 1 + near.inside.sum() // _MOST_MARKS]
        low = axes.get_xaxis_transform()
        axes.plot(marked, 0 * marked + 0.03, "x", color=BLACK, transform=low, label="inside")
    known = near.value[near.value > 0]
    if len(known) and known.max() > 30 * known.min():
        axes.set_yscale("log")
        axes.set_ylim(bottom=max(known.min() / 2, known.max() * 1e-6))
    axes.set(xlabel=name, ylabel=near.label)
    canvas.legend(loc="outside upper center", ncols=4)


def chart(canvas: Canvas, near: Near, across: int, peer: str = "") -> None:
    """All the points lie in a plane across that axis. Both maps have one scale."""
    from matplotlib.colors import LogNorm
    from matplotlib.ticker import LogLocator

    shown = [axis for axis in range(3) if axis != across]
    u, v = near.places[:, shown].T
    (us, column), (vs, row) = (np.unique(x, return_inverse=True) for x in (u, v))
    maps = {"momcheck": near.value} | ({peer: near.peer} if np.isfinite(near.peer).any() else {})
    known = near.value[near.value > 0]
    high = known.max() if len(known) else 1.0
    low = np.clip(known.min(initial=high), high / 10**_DECADES, high / 10)
    look: dict = {"norm": LogNorm(low, high), "cmap": "viridis", "rasterized": True}
    panels: Any = canvas.subplots(1, len(maps), sharex=True, sharey=True, squeeze=False)
    for axes, (name, values) in zip(panels[0], maps.items(), strict=True):
        values = np.where(near.inside, np.nan, values.clip(low))
        if len(us) * len(vs) <= 2 * len(u):
            grid = np.full((len(vs), len(us)), np.nan)
            grid[row, column] = values
            drawn = axes.pcolormesh(us, vs, grid, shading="nearest", **look)
        else:
            drawn = axes.scatter(u, v, c=values, s=14, **look)
        if near.inside.any():
            marks = u[near.inside], v[near.inside]
            many = len(marks[0]) > _MOST_MARKS
            axes.plot(*marks, "x", color=RED, ms=2 if many else 4, rasterized=many, label="inside")
        if 0.25 < np.ptp(us) / np.ptp(vs) < 4:
            axes.set_aspect("equal")
        axes.set(title=name, xlabel=f"{'xyz'[shown[0]]} (m)")
        axes.locator_params(nbins=4)
        axes.grid(False)
    panels[0, 0].set_ylabel(f"{'xyz'[shown[1]]} (m)")
    scale: dict = {"ticks": LogLocator(subs=(1, 3)), "format": "%g", "label": near.label}
    canvas.colorbar(drawn, ax=panels[0], location="bottom", shrink=0.7, **scale)
    if near.inside.any():
        canvas.legend(*panels[0, 0].get_legend_handles_labels(), loc="lower right")
