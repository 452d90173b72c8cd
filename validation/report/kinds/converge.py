"""The report of accuracy against segments."""

from functools import partial

import numpy as np
import xarray as xr

from validation.numbers import MISSING, bound, earned, rough, with_bar
from validation.report.blocks import Figure, Row, Section, Summary, Table
from validation.report.check_table import checks_section, tally
from validation.report.figures import convergence
from validation.report.kinds.compare import ADDED, cautions, name_of, not_the_model, site_of
from validation.results.checks import FAILED, PASSED, verdict

LEGEND = (
    "Markers are the true error. Lines are the error bar that the solver makes from its own "
    "sequence. Dashes have the theoretical slope."
)
OVER_GROUND = (
    " The resistance includes the ground's part, which is integrated to a fixed tolerance whatever "
    "the number of points: no error bar falls below that."
)


def _segments_label(results: xr.Dataset) -> str:
    return "Segments" if results.attrs["shape"] in ("dipole", "circle") else "Segments per side"


def _subject(results: xr.Dataset) -> str:
    return f"{name_of(results)} of size {rough(results['size'], 6)} λ{site_of(results)}"


def observed(order: float) -> str:
    return f"{order:.2f}" if np.isfinite(order) else MISSING


def order_rows(results: xr.Dataset) -> list[list[str]]:
    rows = []
    for order in results.order.values:
        one = results.sel(order=order)
        fewest = [
            f"{'' if solved else '≈ '}{int(count):,}" if np.isfinite(count) else MISSING
            for count, solved in zip(
                one.fewest_segments.values, one.fewest_solved.values, strict=True
            )
        ]
        orders = f"{observed(float(one.observed_order))} ({int(one.theoretical_order)})"
        limit = with_bar(one.limit, one.limit_uncertainty)
        rows.append([str(order), str(one.status.item()), orders, limit, " / ".join(fewest)])
    return rows


def order_table(results: xr.Dataset) -> Table:
    accuracies = " / ".join(rough(value) for value in results.accuracy.values)
    columns = [
        "Points",
        "Sequence",
        "Order (theory)",
        "Extrapolated R (Ω)",
        f"Fewest segments for {accuracies}",
    ]
    caption = "A count marked ≈ is predicted from the order, and was not solved."
    return Table(columns, order_rows(results), caption, prose=[1])


def summary(results: xr.Dataset) -> Summary:
    sentence = {
        PASSED: "Every sequence settles, and the solver's own error bars cover the true error.",
        FAILED: "The solver's sequence does not lead to the analytic value within its error bar.",
    }.get(
        verdict(results), "A sequence has not settled into its order, so it may have no error bar."
    )
    best = results.isel(order=int(np.argmin(results.limit_uncertainty.values)))
    facts = [
        ("Extrapolated resistance (Ω)", with_bar(best.limit, best.limit_uncertainty)),
        ("Analytic resistance (Ω)", rough(results.reference, 12)),
        ("Observed orders", ", ".join(map(observed, results.observed_order.values))),
        ("Checks that hold", tally(results)),
    ]
    if "ground" in results.attrs:
        finest = best.isel(segments=-1)
        facts[2:2] = [
            (
                f"The ground adds to {letter} (Ω)",
                f"{with_bar(finest[name], finest[name + '_uncertainty'])} on the finest mesh; "
                f"analytic {rough(results['reference_' + name], 9)}",
            )
            for name, letter in zip(ADDED, "RX", strict=True)
        ]
    title = f"Accuracy against segments: {_subject(results)}"
    sentence += not_the_model(results)
    return Summary(title, sentence, facts, order_table(results), cautions(results))


def error_figure(results: xr.Dataset) -> Figure:
    draw = partial(convergence.against_segments, results=results, label=_segments_label(results))
    return Figure(f"{results.attrs['shape']}-convergence", f"The {_subject(results)}.", draw)


def sections(results: xr.Dataset) -> list[Section]:
    timing = partial(convergence.against_time, results=results)
    figures = (
        error_figure(results),
        Figure("time", "The same errors against the time of each solve.", timing),
    )
    body = [
        [
            f"{row['order']} × {row['segments']:,}",
            earned(row["resistance"], row["resistance_uncertainty"]),
            rough(row["error"], 2),
            bound(row["resistance_uncertainty"] / float(results.reference))
            if row["converged"]
            else "not converged",
        ]
        for row in rows(results)
    ]
    columns = [f"Points × {_segments_label(results).lower()}", "R (Ω)", "True error", "Error bar"]
    checks = "The analytic value is used only here, to judge the solver's limit and error bars."
    legend = LEGEND + OVER_GROUND if "ground" in results.attrs else LEGEND
    return [
        Section("Convergence", [legend, *figures, order_table(results)]),
        Section("Every mesh", [Table(columns, body, "Errors and error bars are relative.", [0])]),
        checks_section(results, checks),
    ]


def rows(results: xr.Dataset) -> list[Row]:
    names = ("resistance", "error", "resistance_uncertainty", "seconds")
    added = [name + part for name in ADDED for part in ("", "_uncertainty") if name in results]
    return [
        {"order": order, "segments": segments}
        | {name: results[name].values[n, m] for name in (*names, *added)}
        | {name: results[name].values[n] for name in ("observed_order", "limit", "status")}
        | {"converged": np.isfinite(results.limit_uncertainty.values[n])}
        for n, order in enumerate(results.order.values)
        for m, segments in enumerate(results.segments.values)
    ]
