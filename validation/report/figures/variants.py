"""Variants overlaid: against a symbol, against the frequency, and their patterns."""

from __future__ import annotations

from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from validation.report import cuts, variants
from validation.report.blocks import some
from validation.report.figures.driven import LOGARITHMIC_SWR, has_front_to_back
from validation.report.figures.style import COLOURS
from validation.results.dataset import SET, variant_axes
from validation.verdict.differences import at_the_lead

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

MOST_CURVES = 12
_MARKED_POINTS = 30
_LONGEST_LABEL = 44  # characters
_REACTANCE = "X (Ω)"
_SWR = "SWR"
Curves = dict[str, tuple[np.ndarray, np.ndarray]]  # values and their doubt, by the panel's title


def leads(results: xr.Dataset) -> xr.Dataset:
    """Each variant at its middle frequency, with the variants' axes first and in their order."""
    return at_the_lead(results).transpose(*variant_axes(results), ...)


def _curves(run: xr.Dataset, has_back: bool) -> Curves:
    def summed(*names: str) -> np.ndarray:
        return sum(
            (run[name].fillna(0).values for name in names if name in run), 0 * run.gain.values
        )

    with np.errstate(all="ignore"):
        curves = {
            "R (Ω)": (
                run.resistance.values,
                summed("resistance_uncertainty", "model_resistance_uncertainty"),
            ),
            _REACTANCE: (run.reactance.values, summed("uncertainty", "model_uncertainty")),
            _SWR: (run.swr.values, summed("swr_high", "swr_model_uncertainty") - run.swr.values),
            "Gain (dBi)": (
                10 * np.log10(run.gain.values),
                summed("gain_uncertainty_db", "model_gain_uncertainty_db"),
            ),
        }
    if has_back:
        doubts = "front_to_back_uncertainty_db", "front_to_back_model_uncertainty_db"
        curves["F/B (dB)"] = run.front_to_back_db.values, summed(*doubts)
    return curves


def _looks() -> Any:
    return cycle(
        [{"color": colour, "linestyle": line} for line in ("-", "--") for colour in COLOURS]
    )


def _plain(text: str) -> str:
    """A user's text, which must not be taken for mathematics, or for a label to leave out."""
    short = text if len(text) <= _LONGEST_LABEL else f"…{text[1 - _LONGEST_LABEL :]}"
    escaped = short.replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def _overlay(canvas: Canvas, title: str, by_label: dict[str, tuple[np.ndarray, Curves]]) -> None:
    """A panel for each figure. `by_label` has the abscissae and the curves of every variant."""
    titles = list(next(iter(by_label.values()))[1])
    panels = canvas.subplots(len(titles), sharex=True)
    for (label, (x, curves)), look in zip(by_label.items(), _looks(), strict=False):
        order = np.argsort(x)
        for axes, pair in zip(panels, curves.values(), strict=True):
            value, doubt = (np.where(np.isfinite(part), part, np.nan)[order] for part in pair)
            marker = "." if len(x) <= _MARKED_POINTS else ""
            axes.plot(x[order], value, marker=marker, label=_plain(label), **look)
            axes.fill_between(
                x[order], value - doubt, value + doubt, color=look["color"], alpha=0.2, lw=0
            )
    for axes, name in zip(panels, titles, strict=True):
        axes.set_ylabel(_plain(name))
        if name == _SWR:
            axes.set_ylim(bottom=max(1, axes.get_ylim()[0]))
            axes.set_yscale("log" if axes.get_ylim()[1] > LOGARITHMIC_SWR else "linear")
    panels[-1].locator_params(axis="x", nbins=6)
    panels[-1].set_xlabel(_plain(title))
    if len(by_label) > 1:
        _legend(canvas, panels[0], "outside upper center")


def _legend(canvas: Canvas, axes: Any, place: Any) -> None:
    handles, labels = axes.get_legend_handles_labels()
    columns = int(np.clip(64 // (8 + max(map(len, labels))), 1, 4))
    canvas.legend(handles, labels, loc=place, ncols=columns)


def against(canvas: Canvas, results: xr.Dataset, number: int) -> None:
    """Draw along the variants' axis of this `number`, with a curve for each value of the others."""
    axes = variants.axes(results)
    lead = leads(results)
    axis = axes.pop(number)
    others = list(np.ndindex(*(len(other.values) for other in axes)))
    by_label = {}
    for index in (others[n] for n in some(len(others), MOST_CURVES)[0]):
        line = lead.isel({other.dim: n for other, n in zip(axes, index, strict=True)})
        curves = _curves(line, has_front_to_back(lead))
        if trim := results.attrs.get("trim"):  # which leaves no reactance to draw
            name = SET + trim
            doubt = line[f"{name}_uncertainty"] + line[f"{name}_model_uncertainty"].fillna(0)
            del curves[_REACTANCE]
            curves = {f"{trim} ": (line[name].values, doubt.values)} | curves
        parts = (
            other.label(n) for other, n in zip(axes, index, strict=True) if len(other.values) > 1
        )
        by_label[", ".join(parts)] = axis.values, curves
    _overlay(canvas, axis.title, by_label)


def sweeps(canvas: Canvas, shown: dict[str, xr.Dataset]) -> None:
    has_back = any(map(has_front_to_back, shown.values()))
    by_label = {
        label: (variant.frequency.values / 1e6, _curves(variant.isel(port=0), has_back))
        for label, variant in shown.items()
    }
    _overlay(canvas, "Frequency (MHz)", by_label)


def patterns(canvas: Canvas, shown: dict[str, xr.Dataset]) -> None:
    top = cuts.rim(max(float(variant.pattern.max()) for variant in shown.values()))
    half = all(variant.over_ground for variant in shown.values())
    upright, level = canvas.subplots(1, 2, subplot_kw={"projection": "polar"})
    for (label, variant), look in zip(shown.items(), _looks(), strict=False):
        point = variant.sel(frequency=float(variant.lead_frequency))
        for axes, cut in zip((upright, level), cuts.through_the_peak(point), strict=True):
            axes.plot(np.radians(cut.angle), cut.levels(top)[0], label=_plain(label), **look)
    rings = top - np.array([30, 20, 10, 0])
    for axes, title in ((upright, "Elevation"), (level, "Azimuth")):
        axes.set(title=title, rlim=(top - cuts.RANGE, top))
        axes.set_rgrids(rings, [f"{x:g}" if n % 2 else "" for n, x in enumerate(rings)])
        axes.set_rlabel_position(112)
        axes.tick_params(labelsize=8, pad=1)
    marks = np.arange(0, 181, 30) if half else np.arange(0, 360, 45)
    upright.set_thetagrids(
        marks, [f"{x:.0f}°" for x in np.degrees(np.arcsin(np.sin(np.radians(marks)))).round() + 0.0]
    )
    upright.set_thetalim(0, np.pi if half else 2 * np.pi)
    _legend(canvas, upright, "outside lower center")
