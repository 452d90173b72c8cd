"""A benchmark's scorecard, and each case's error against segments or against time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from validation.report.figures.style import BLACK, COLOURS, GREY, MARKERS
from validation.results.scores import Status

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

COLUMNS = 2
_FILLS = {
    Status.REACHES: "#cfe5f3",
    Status.SETTLES_ELSEWHERE: "#f2b48a",
    Status.DRIFTS: "#f8df9e",
    Status.CRASHED: "#e2b5cf",
    Status.DECLINED: "#f1f1f1",
    Status.NOT_JUDGED: "#d4d4d4",
}
_LEAST_ERROR = 1e-5  # an exact agreement is drawn here
_LONGEST_LABEL = 30
_LEVEL_LABELS = 48  # characters that fit across the scorecard; more are turned upright


def _literal(name: object) -> str:
    """A user's name, which matplotlib must take neither for a formula nor as hidden."""
    text = str(name)
    text = text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"
    return text.replace("$", r"\$").lstrip("_")


def scorecard(canvas: Canvas, results: xr.Dataset, cells: Sequence[Sequence[str]]) -> None:
    """`cells` has a row of short texts for each case, and a column for each solver."""
    from matplotlib.patches import Patch, Rectangle

    axes = canvas.subplots()
    statuses = results.status.transpose("case", "solver").values
    for (row, column), status in np.ndenumerate(statuses):
        axes.add_patch(Rectangle((column, row), 1, 1, fc=_FILLS[status], ec="white"))
        text = cells[row][column]
        weight = "normal" if status in (Status.REACHES, Status.DECLINED) else "bold"
        axes.text(column + 0.5, row + 0.55, text, ha="center", va="center", size=7.5, weight=weight)
    rows, columns = statuses.shape
    axes.set(xlim=(0, columns), ylim=(rows, 0))
    names = [_literal(name) for name in results.solver.values]
    crowded = columns * max(map(len, names)) > _LEVEL_LABELS
    axes.set_xticks(np.arange(columns) + 0.5, names, size=8, rotation=90 if crowded else 0)
    axes.set_yticks(np.arange(rows) + 0.5, [_literal(name) for name in results.case.values], size=8)
    axes.xaxis.tick_top()
    axes.tick_params(length=0)
    axes.grid(False)
    axes.spines[:].set_visible(False)
    shown = [Patch(fc=fill, label=status) for status, fill in _FILLS.items() if status in statuses]
    canvas.legend(handles=shown, loc="outside lower center", ncols=3, fontsize=8)


def errors(canvas: Canvas, results: xr.Dataset, against_time: bool) -> None:
    """A panel for each of the dataset's cases."""
    count = results.sizes["case"]
    columns = min(COLUMNS, count)
    panels = canvas.subplots(-(-count // columns), columns, squeeze=False).ravel()
    for n in range(count):
        _panel(panels[n], results.isel(case=n), against_time)
    for spare in panels[count:]:
        spare.set_visible(False)
    canvas.supxlabel("Time (ms)" if against_time else "Segments", size=10)
    canvas.supylabel("Error (%)", size=10)
    entries = {
        label: handle
        for axes in panels
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    canvas.legend(list(entries.values()), list(entries), loc="outside upper center", ncols=3)


def _panel(axes: Any, case: xr.Dataset, against_time: bool) -> None:
    axes.set_title(_literal(case.case.item()), size=9)
    axes.set(xscale="log", yscale="log")
    segments = case.segments.values
    for n, name in enumerate(case.solver.values):
        score = case.isel(solver=n)
        along = 1e3 * score.seconds.values if against_time else segments
        style = {"color": COLOURS[n % len(COLOURS)], "marker": MARKERS[n % len(MARKERS)]}
        if np.isfinite(score.error.values).any():
            error = 100 * score.error.values.clip(_LEAST_ERROR)
            axes.plot(along, error, label=_literal(name), markersize=3, linewidth=1, **style)
    first = case.isel(solver=0)
    size = np.hypot(first.reference_resistance, first.reference_reactance)
    bar = 100 * (first.reference_uncertainty / size).values.clip(_LEAST_ERROR)
    if against_time and case.reference_seconds.notnull().any():
        middle = 1e3 * np.nanmedian(case.reference_seconds), np.nanmedian(bar)
        axes.plot(*middle, "*", color=BLACK, label="momcheck, converged")
    if not against_time:
        axes.plot(segments, bar, ":", color=BLACK, linewidth=1, label="reference's uncertainty")
    axes.axhline(100 * case.accept, color=GREY, linestyle="--", linewidth=0.9, label="accepted")
    _label_ticks(axes.yaxis)
    _label_ticks(axes.xaxis)
    axes.tick_params(labelsize=8)


def _label_ticks(axis: Any) -> None:
    """With plain numbers, and more than one to a decade where there are few decades."""
    from matplotlib.ticker import LogLocator

    low, high = axis.get_view_interval()
    steps = (1,) if high > 150 * low else (1, 3) if high > 12 * low else (1, 2, 5)
    axis.set_major_locator(LogLocator(subs=steps, numticks=6))
    axis.set_major_formatter("{x:g}")
