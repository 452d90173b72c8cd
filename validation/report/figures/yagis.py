"""nec2c on the measured Yagis, against its segments."""

from __future__ import annotations

from typing import TYPE_CHECKING

import xarray as xr

from validation.report.figures.style import BLACK, COLOURS, MARKERS

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas


def against_segments(canvas: Canvas, yagis: xr.Dataset, name: str, label: str) -> None:
    panels = canvas.subplots(1, yagis.sizes["kernel"], sharey=True)
    segments = yagis.segments.values
    for axes, kernel in zip(panels, yagis.kernel.values, strict=True):
        apart = (yagis[f"peer_{name}"].sel(kernel=kernel) - yagis[name]).values
        for n, boom in enumerate(yagis.boom.values):
            axes.semilogx(
                segments, apart[n], marker=MARKERS[n], ms=4, color=COLOURS[n], label=f"{boom:.1f} λ"
            )
        axes.axhline(0, color=BLACK, linewidth=0.8)
        axes.set_xticks(segments, map(str, segments))
        axes.set(title=f"{kernel.capitalize()} kernel", xlabel="Segments on each element")
    panels[0].set_ylabel(f"{label}: nec2c less momcheck (dB)")
    canvas.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
