"""The report of the whole paper."""

from collections import Counter
from dataclasses import replace
from functools import partial

import xarray as xr

from validation.numbers import bound
from validation.report import audit
from validation.report.blocks import Figure, Row, Section, Summary, Table
from validation.report.check_table import checks_section, tally
from validation.report.figures import real_current
from validation.report.figures.resistance import against_size
from validation.report.kinds import compare, converge
from validation.results.checks import PASSED, verdict
from validation.results.dataset import section
from validation.results.vocabulary import ClaimVerdict

_SHAPES = ("dipole", "square", "circle")


def summary(results: xr.Dataset) -> Summary:
    parts = [section(results, prefix + shape) for shape in _SHAPES for prefix in ("", "curve_")]
    apart = bound(max(compare.worst_difference(part) for part in parts))
    antennas = sum(
        len({*a["size"].values, *b["size"].values})
        for a, b in zip(parts[::2], parts[1::2], strict=True)
    )
    claims = section(results, "audit")
    count = Counter(claims.verdict.values[:, 0])
    agreement = "agree" if verdict(results) == PASSED else "do not pass every check"
    sentence = (
        f"The method of moments and the paper's formulas {agreement} on {antennas} dipoles and "
        f"loops. Of its {count.total()} claims, {count[ClaimVerdict.HOLDS]} hold, "
        f"{count[ClaimVerdict.HOLDS_IN_PART]} hold in part and {count[ClaimVerdict.FAILS]} fail."
    )
    orders = ", ".join(
        map(converge.observed, section(results, "converge_square").observed_order.values)
    )
    facts = [
        ("Resistances differ by, relatively", apart),
        ("Checks that hold", tally(results)),
        ("Claims that hold as printed", f"{count[ClaimVerdict.HOLDS]} of {count.total()}"),
        ("Observed orders on the square", orders),
    ]
    note = "This run uses the paper's wave impedance, 120π Ω, in place of the physical one."
    title = "Zimmerman's “Uniform Current Dipoles and Loops”, cross-validated"
    return Summary(
        title,
        sentence,
        facts,
        audit.short_table(claims),
        [note],
        flagged=audit.false_claims(claims),
    )


def _figures(results: xr.Dataset) -> Section:
    curves = {shape: section(results, "curve_" + shape) for shape in _SHAPES}
    dipole = partial(against_size, curves={"dipole": curves.pop("dipole")}, label="Length")
    loops = partial(against_size, curves=curves, label="Perimeter", limit="4 R11")
    drawings = {
        "2a": ("the dipole.", dipole),
        "2b": (
            "the short dipole, beside equation (12).",
            partial(dipole, span=(0, 1), limit="80π²L²"),
        ),
        "3": ("the square and the circle, beside four times a side's own resistance.", loops),
        "4": ("small loops.", partial(loops, span=(0, 1), log=True)),
    }
    introduction = (
        "Under each figure: the difference between the methods, and mom's error bar (dotted)."
    )
    figures = [
        Figure(f"figure-{n}", f"Figure {n}: {text}", draw, 4.2)
        for n, (text, draw) in drawings.items()
    ]
    return Section("The paper's figures", [introduction, *figures])


def _convergence(results: xr.Dataset) -> Section:
    studies = {shape: section(results, "converge_" + shape) for shape in _SHAPES}
    model = converge.order_table(studies["dipole"])
    body = [[shape, *row] for shape, study in studies.items() for row in converge.order_rows(study)]
    table = Table(
        ["Shape", *model.columns], body, f"{model.caption} The square's are per side.", [0, 2]
    )
    return Section(
        "Accuracy against segments",
        [converge.LEGEND, *map(converge.error_figure, studies.values()), table],
    )


def _real_current(driven: xr.Dataset) -> Section:
    introduction = (
        f"The same wires, of radius size/{1 / float(driven.radius):g}, fed at the middle of a side "
        f"across a gap of size/{1 / float(driven.gap):g}, and solved for their current. The circle "
        f"is here a polygon of {int(driven.sides)} sides and the same perimeter. Only a small loop "
        "comes near to uniform current by itself."
    )
    figures = [
        Figure(
            f"{name}-real-{part}",
            f"The {name}: {caption}.",
            partial(draw, shape=driven.sel(shape=name)),
            3.4,
        )
        for name in _SHAPES
        for part, caption, draw in (
            ("current", "its real current at four sizes", real_current.currents),
            ("totals", "resistance at the feed, and peak directivity", real_current.totals),
        )
    ]
    return Section("Uniform and real current", [introduction, *figures])


def sections(results: xr.Dataset) -> list[Section]:
    shapes = [section(results, shape) for shape in _SHAPES]
    square = shapes[1]
    matrices = (
        compare.geometry_figure(square),
        compare.matrix_figure(square),
        compare.side_table(square),
    )
    totals = [
        replace(table, caption=f"The {loop.attrs['shape']}. {table.caption}")
        for loop, table in ((loop, compare.other_totals(loop)) for loop in shapes[1:])
    ]
    return [
        audit.section(section(results, "audit")),
        _figures(results),
        Section("Geometry and matrices", matrices),
        Section("Patterns and reactance", [*map(compare.pattern_figure, shapes), *totals]),
        _convergence(results),
        _real_current(section(results, "driven")),
        checks_section(results, compare.INVARIANTS),
    ]


def rows(results: xr.Dataset) -> list[Row]:
    return audit.rows(section(results, "audit"))
