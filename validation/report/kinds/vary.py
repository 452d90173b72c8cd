"""The report on variants of one or more models."""

from collections import Counter
from functools import partial

import numpy as np
import xarray as xr

from validation.numbers import MISSING, bound, counted, percent, rough, with_bar
from validation.report import bars, driven, variants
from validation.report.blocks import Block, Figure, Row, Section, Summary, Table, some
from validation.report.check_table import checks_section
from validation.report.figures import variants as drawn
from validation.report.figures.driven import has_front_to_back
from validation.report.impedance_rows import of_momcheck
from validation.results.check_names import Convergence
from validation.results.dataset import SET, variant_axes
from validation.results.goals import promised
from validation.results.vocabulary import Status, Varied

_MOST_ROWS = 25
_MOST_ROWS_IN_A_REPORT = 200
_MOST_SAID = 4
_MOST_PAIRS = 40
_UNCLEAR = "≈ "
_UNITS: dict[str, tuple[str, float]] = {
    Varied.IMPEDANCE: (" Ω", 1.0),
    Varied.SWR: ("", 1.0),
    Varied.RESONANCE: (" kHz", 1e-3),
    Varied.GAIN: (" dB", 1.0),
    Varied.FRONT_TO_BACK: (" dB", 1.0),
}
_DOUBT = (
    "A difference's doubt is the sum of the two error bars, and the greater of the two doubts "
    "about the model."
)


def summary(results: xr.Dataset) -> Summary:
    names = results.model.values
    title = f"Variants of {names[0]}" if len(names) == 1 else f"{len(names)} models, side by side"
    counts = Counter(results.status.values.ravel().tolist())
    sentence = (
        f"{counted(counts[Status.SOLVED], 'variant')} converged to {percent(results.attrs['rtol'])}"
    )
    if trim := results.attrs.get("trim"):
        sentence += f", with {trim} trimmed to resonance"
    others = [f"{status}: {count:,}" for status, count in counts.items() if status != Status.SOLVED]
    sentence += f"; {', '.join(others)}." if others else "."
    notes = [
        *_unclear(results),
        results.attrs.get("remarks", ""),
        *_remarks(results, of_the_solved=True),
    ]
    return Summary(
        title, sentence, _facts(results), _table(results, _MOST_ROWS), list(filter(None, notes))
    )


def failures(results: xr.Dataset) -> list[str]:
    return _remarks(results, of_the_solved=False)


def _remarks(results: xr.Dataset, of_the_solved: bool) -> list[str]:
    """A line for each distinct remark on the solved variants, or else on all the others."""
    pairs = zip(results.status.values.flat, results.remark.values.flat, strict=True)
    having: dict[tuple[str, str], list[int]] = {}
    for number, (status, remark) in enumerate(pairs):
        if (status == Status.SOLVED) == of_the_solved and (remark or not of_the_solved):
            having.setdefault((status, remark), []).append(number)
    lines = []
    for (status, remark), numbers in having.items():
        subject = variants.label(results, numbers[0])
        if len(numbers) > 1:
            subject += f" and {len(numbers) - 1} more"
        if not of_the_solved:
            subject += f": {status}"
        lines.append(f"{subject}. {remark}".rstrip())
    if (more := len(lines) - _MOST_SAID) > 0:
        return [*lines[:_MOST_SAID], f"--json and results.csv have {more} more remarks."]
    return lines


def _facts(results: xr.Dataset) -> list[tuple[str, str]]:
    """The least SWR and the most gain, among the variants that converged."""
    lead = drawn.leads(results)
    facts = []
    for label, name, sign in (("Least SWR", "swr", 1), ("Most gain (dBi)", "gain", -1)):
        values = np.where(results.status.values == Status.SOLVED, lead[name].values, np.nan).ravel()
        if np.isfinite(values).sum() > 1:
            best = int(np.nanargmin(sign * values))
            shown = rough(values[best]) if name == "swr" else driven.dbi(values[best])
            facts.append((label, f"{shown}, for {variants.label(results, best)}"))
    return facts


def _table(results: xr.Dataset, most: int) -> Table:
    """A row for each of at `most` so many variants, at its middle frequency and first port."""
    axes = variants.axes(results)
    trim = results.attrs.get("trim")
    shown = [n for n, axis in enumerate(axes) if len(axis.values) > 1] or [0]
    leads = set(results.lead_frequency.values[np.isfinite(results.lead_frequency.values)].tolist())
    has_resonance = "resonance_frequency" in results
    has_back = has_front_to_back(results)
    is_marked = bool((results.status != Status.SOLVED).any())
    columns = [axes[n].title for n in shown]
    if trim:
        columns += [f"{trim} for resonance", "Its model doubt"]
    if len(leads) > 1:
        columns.append("MHz")
    columns += ["Z (Ω)", "± (Ω)", "Model (Ω)", "SWR", "Gain (dBi)"]
    if has_back:
        columns.append("F/B (dB)")
    if has_resonance:
        columns.append("Resonance (MHz)")

    chosen, cut = some(results.status.size, most)
    unclear = _like_the_row_above(results, chosen)
    body = []
    for number in chosen:
        variant = variants.variant(results, number)
        index = np.unravel_index(number, results.status.shape)
        cells = [axes[n].cell(int(index[n])) for n in shown]
        if (port := variants.lead(variant)) is not None:
            alike = unclear.get(number, [])
            marks = {figure: _UNCLEAR if figure in alike else "" for figure in Varied}
            _, _, impedance, bar, doubt, swr, gain, _ = driven.cells(port)
            cells += _trimmed(port, SET + trim) if trim else []
            if len(leads) > 1:
                cells.append(driven.megahertz(port.frequency))
            cells += [marks[Varied.IMPEDANCE] + impedance, bar, doubt, marks[Varied.SWR] + swr]
            cells += [marks[Varied.GAIN] + gain]
            if has_back:
                cells.append(marks[Varied.FRONT_TO_BACK] + _front_to_back(port))
            cells += [marks[Varied.RESONANCE] + _resonance(port)] if has_resonance else []
        cells += [MISSING] * (len(columns) - len(cells))
        body.append([*cells, str(variant.status.item())] if is_marked else cells)
    if is_marked:
        columns.append("Status")

    where = (
        f"At {driven.megahertz(min(leads))} MHz"
        if len(leads) == 1
        else "At the middle of each sweep"
    )
    fixed = [axis.label(0) for axis in axes[1:] if len(axis.values) == 1]
    caption = f"{where}, port 1" if results.sizes["port"] > 1 else where
    if fixed:
        caption += f", with {', '.join(fixed)}"
    lines = {
        driven.swr_place(variant)
        for variant in map(partial(variants.variant, results), chosen)
        if variant.line_impedance > 0
    }
    caption += f". SWR is {' or '.join(sorted(lines))}."
    if trim:
        caption += f" {trim} is in the deck's own unit."
    is_used = any(_UNCLEAR in cell for row in body for cell in row[len(shown) :])
    if is_used:
        caption += f" {_UNCLEAR}marks a value that is within the doubt of the one above."
    return Table(columns, body, f"{caption} {cut}".strip())


def _trimmed(port: xr.Dataset, name: str) -> list[str]:
    if np.isnan(port[name]):
        return ["none nearby", MISSING]
    return [
        with_bar(port[name], port[f"{name}_uncertainty"]),
        bound(port[f"{name}_model_uncertainty"]),
    ]


def _front_to_back(port: xr.Dataset) -> str:
    bar = promised(port, "front_to_back_uncertainty_db", "gain", Convergence.GAIN)
    return bars.barred(port.front_to_back_db, float(bar))


def _resonance(port: xr.Dataset) -> str:
    return with_bar(port.resonance_frequency / 1e6, port.resonance_uncertainty / 1e6)


def _like_the_row_above(results: xr.Dataset, chosen: list[int]) -> dict[int, list[str]]:
    """For each of these variants, the figures in which it is not clearly unlike the one before."""
    above = dict(zip(chosen[1:], chosen, strict=False))
    return {
        second: results.varied.values[unclear].tolist()
        for (first, second), unclear in zip(
            results.pair_variant.values.tolist(), results.difference_unclear.values, strict=True
        )
        if above.get(second) == first
    }


def _telling(results: xr.Dataset) -> list[str]:
    """The figures worth comparing. Front and back are alike on many antennas."""
    has_back = has_front_to_back(results)
    return [x for x in results.varied.values if x != Varied.FRONT_TO_BACK or has_back]


def _unclear(results: xr.Dataset) -> list[str]:
    """For each thing that is varied, a line on which differences are smaller than their doubt."""
    lines = []
    for axis in variants.axes(results):
        pairs = results.isel(pair=results.pair_axis.values == axis.dim).sel(
            varied=_telling(results)
        )
        compared = np.isfinite(pairs.difference.values).sum(axis=0)
        if not compared.any():
            continue
        counts = zip(
            pairs.varied.values, pairs.difference_unclear.values.sum(axis=0), compared, strict=True
        )
        figures = [
            f"{figure} ({n} of {count})" if count > 1 else figure
            for figure, n, count in counts
            if n
        ]
        what = "between the models" if axis.dim == "model" else f"between steps of {axis.name}"
        if figures:
            lines.append(
                f"Differences {what} are smaller than their doubt in {', '.join(figures)}."
            )
        else:
            lines.append(f"Every difference {what} is greater than its doubt.")
    return lines


def _pairs(results: xr.Dataset) -> Block:
    """Each difference that is smaller than its doubt."""
    telling = results.sel(varied=_telling(results))
    unclear = np.argwhere(telling.difference_unclear.values)
    body = []
    for pair, n in unclear[:_MOST_PAIRS]:
        figure = str(telling.varied.values[n])
        unit, factor = _UNITS[figure]
        sizes = (
            factor * telling[name].values[pair, n] for name in ("difference", "difference_doubt")
        )
        labels = [variants.label(results, number) for number in telling.pair_variant.values[pair]]
        body.append(
            [
                *labels,
                figure,
                *(rough(x, 2) + unit if np.isfinite(x) else "no bound" for x in sizes),
            ]
        )
    caption = f"The differences that are smaller than their doubt. {_DOUBT}"
    if len(unclear) > len(body):
        caption += f" results.nc has all {len(unclear):,}."
    columns = ["Variant", "And", "Figure", "Difference", "Doubt"]
    return (
        Table(columns, body, caption, [0, 1])
        if body
        else f"None is smaller than its doubt. {_DOUBT}"
    )


def _figures(results: xr.Dataset) -> list[Block]:
    figures: list[Block] = []
    solved = np.flatnonzero(results.status.values != Status.NOT_SOLVED)
    for n, axis in enumerate(variants.axes(results)[1:], 1):
        if len(axis.values) > 1:
            curves = results.status.size // len(axis.values)
            caption = (
                f"Against {axis.name}. A band is the error bar and the model's doubt together."
            )
            if curves > drawn.MOST_CURVES:
                caption += f" Only {drawn.MOST_CURVES} of {curves} curves are drawn."
            figures.append(
                Figure(
                    f"against-{n}", caption, partial(drawn.against, results=results, number=n), 6.4
                )
            )
    chosen = solved[some(len(solved), drawn.MOST_CURVES)[0]].tolist()
    cut = ""
    if len(chosen) < len(solved):
        cut = f" These are {len(chosen)} of {len(solved):,} variants."
    shown = {variants.label(results, n): variants.variant(results, n) for n in chosen}
    if max(variant.sizes["frequency"] for variant in shown.values()) > 1:
        caption = f"The sweeps. A band is the error bar and the model's doubt together.{cut}"
        figures.append(Figure("sweeps", caption, partial(drawn.sweeps, shown=shown), 6.4))
    caption = f"Gain in dBi, in two cuts through each one's own peak, at its middle frequency.{cut}"
    return [*figures, Figure("patterns", caption, partial(drawn.patterns, shown=shown), 3.9)]


def sections(results: xr.Dataset) -> list[Section]:
    introduction = "A variant's residual is 1 where it fails. verify tells more of any one of them."
    return [
        Section("Results", [_table(results, _MOST_ROWS_IN_A_REPORT), driven.NUMERICS]),
        Section("Side by side", _figures(results)),
        *([Section("Differences", [_pairs(results)])] if results.sizes["pair"] else []),
        checks_section(results, introduction),
    ]


def rows(results: xr.Dataset) -> list[Row]:
    """The rows of `verify`, for each variant. One that was not solved has a row with no values."""
    names = variant_axes(results)
    if trim := results.attrs.get("trim"):
        names += [f"{SET}{trim}{x}" for x in ("", "_uncertainty", "_model_uncertainty")]
    names += ["status", "remark"]
    of_sweeps = [f"resonance_{x}" for x in ("frequency", "uncertainty", "model_uncertainty")]
    listed = []
    for variant in variants.each(results):
        head: Row = {name: variant[name].values for name in names}
        head["remark"] = str(head["remark"]) or None
        tail = {name: variant[name].values for name in of_sweeps if name in variant}
        solved = (
            [{"method": "mom"}] if variant.status == Status.NOT_SOLVED else of_momcheck(variant)
        )
        listed += [head | row | tail for row in solved]
    blank = dict.fromkeys(max(listed, key=len))
    return [blank | row for row in listed]
