"""What an antenna receives and scatters, against an angle or the frequency."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from validation.report.figures.driven import banded
from validation.report.figures.style import BLACK, HOLLOW, RED

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_MOST_MARKS = 90
RANGE = 50  # dB below the peak; a null would squeeze all else into a line


class Curve(NamedTuple):
    """The size of a field or a current, its bar, and the peer's or NaN. `sure` marks convergence.

    With `in_decibels`, it is drawn as 20 times its logarithm.
    """

    label: str
    size: np.ndarray
    bar: np.ndarray
    peer: np.ndarray
    sure: np.ndarray
    in_decibels: bool = False

    def at(self, chosen: np.ndarray) -> Curve:
        sure = np.broadcast_to(self.sure, self.size.shape)
        size, bar, peer, sure = (x[chosen] for x in (self.size, self.bar, self.peer, sure))
        return self._replace(size=size, bar=bar, peer=peer, sure=sure)


def curves(canvas: Canvas, name: str, along: np.ndarray, shown: Sequence[Curve], peer: str) -> None:
    """A panel for each curve that is `shown`, against `along`, whose label is `name`."""
    panels = canvas.subplots(len(shown), sharex=True, squeeze=False)[:, 0]
    order = np.argsort(along)
    for axes, curve in zip(panels, shown, strict=True):
        _panel(axes, along[order], curve.at(order), peer)
    panels[-1].locator_params(axis="x", nbins=6)
    panels[-1].set_xlabel(name)
    entries = {
        label: handle
        for axes in panels
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    canvas.legend(list(entries.values()), list(entries), loc="outside upper center", ncols=4)


def _panel(axes: Any, along: np.ndarray, curve: Curve, peer: str) -> None:
    greatest = np.fmax.reduce(np.append(curve.size, curve.peer))
    least = (greatest or 1e-30) * 10 ** (-RANGE / 20)

    def drawn(size: np.ndarray) -> np.ndarray:
        return 20 * np.log10(size.clip(least)) if curve.in_decibels else size.clip(0)

    bar = np.where(curve.sure & np.isfinite(curve.bar), curve.bar, np.nan)
    value = drawn(curve.size)
    banded(axes, along, value, drawn(curve.size - bar), drawn(curve.size + bar), "momcheck")
    finite = np.flatnonzero(np.isfinite(curve.peer))
    if len(finite):
        marked = finite[:: 1 + len(finite) // _MOST_MARKS]
        theirs = drawn(curve.peer[marked])
        axes.plot(along[marked], theirs, marker="o", color=RED, label=peer, **HOLLOW)
    doubtful = ~curve.sure & ~np.isnan(curve.bar)
    if doubtful.any():
        axes.plot(along[doubtful], value[doubtful], "x", color=BLACK, label="not converged")
    axes.set_ylabel(curve.label)
