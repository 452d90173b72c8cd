"""How far the peer is off, over many decks."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from validation.report.figures.style import BLUE
from validation.results.dataset import engine_name

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas


def distances(canvas: Canvas, results: xr.Dataset) -> None:
    axes = canvas.subplots()
    distance = np.sort(results.distance.dropna("deck").values)
    axes.step(
        100 * distance,
        100 * np.arange(1, len(distance) + 1) / len(distance),
        ".-",
        where="post",
        color=BLUE,
        markersize=2,
    )
    axes.set(
        xscale="log",
        xlabel=f"{engine_name(results)}'s distance (%)",
        ylabel="Decks (%)",
        ylim=(0, 102),
    )
