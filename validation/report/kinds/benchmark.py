"""The report on solvers that were put through a benchmark."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

import numpy as np
import xarray as xr

from validation.numbers import MISSING, bound, counted, earned, percent, rough
from validation.report import rivals
from validation.report.blocks import Block, Figure, Row, Section, Summary, Table
from validation.report.driven import megahertz, ohms
from validation.report.figures import benchmark as figures
from validation.report.rows import arrays_of
from validation.results.scores import FAILING, Outcome, Quantity, ReferenceSource, Status

_IN_A_FIGURE = 6  # cases
_SHORT = {Status.REACHES: "reaches"}
_MOST_NAMED = 5  # cases in a line on a failure
_BY_MESH = (
    "resistance",
    "reactance",
    "error",
    "unexplained",
    "seconds",
    "reference_resistance",
    "reference_reactance",
    "reference_uncertainty",
    "gain",
    "reference_gain",
)
_BY_CASE = (
    "status",
    "quantity",
    "miss",
    "order",
    "limit_resistance",
    "limit_reactance",
    "limit_uncertainty",
    "failure",
    "trouble",
)
_ERRORS = (
    "The error is the impedance's, relative to the reference for that mesh's own gap. It is the "
    "resistance's or the far field's where that is judged too, and is worse."
)
_STATUSES = (
    "A solver reaches the reference if its finest mesh, or its limit, is within the accepted "
    "error. It is not blamed for the reference's uncertainty, nor for what a gap of half to twice "
    "the width would explain. Otherwise it settles elsewhere, or drifts: it is still moving."
)
_SOURCES = {
    ReferenceSource.FORMULA: "a formula that shares no code with any solver",
    ReferenceSource.OUTSIDE: "an outside code, carried to each mesh's gap by momcheck",
    ReferenceSource.CONVERGED: "momcheck's converged solver",
}


def _solvers(results: xr.Dataset) -> Iterator[xr.Dataset]:
    return (results.isel(solver=n) for n in range(results.sizes["solver"]))


def _label(solver: xr.Dataset) -> str:
    return f"{solver.solver.item()} {solver.solver_version.item()}".strip()


def _finest(score: xr.Dataset) -> xr.Dataset:
    """One solver's score on one case, on the finest mesh that it answered, or else the first."""
    return score.isel(mesh=int(np.flatnonzero(score.resistance.notnull()).max(initial=0)))


def _cell(score: xr.Dataset, with_status: bool) -> str:
    """The status and the finest mesh's error, or how the solver gave no answer."""
    status = score.status.item()
    if status in (Status.CRASHED, Status.DECLINED):
        return str(score.failure.item())
    error = percent(_finest(score).error)
    return f"{_SHORT.get(status, status)}, {error}" if with_status else error


def _cells(results: xr.Dataset, with_status: bool) -> list[list[str]]:
    scores = results[["status", "failure", "resistance", "error"]]
    return [
        [_cell(score, with_status) for score in _solvers(scores.isel(case=n))]
        for n in range(results.sizes["case"])
    ]


def _scorecard(results: xr.Dataset) -> Table:
    rows = zip(results.case.values, _cells(results, with_status=True), strict=True)
    columns = ["Case", *map(str, results.solver.values)]
    caption = "Each status, with the error on the finest mesh."
    return Table(columns, [[str(case), *cells] for case, cells in rows], caption, prose=[0])


def _lost_properties(solver: xr.Dataset) -> list[str]:
    if "property" not in solver.coords:
        return []
    passed = solver.check_passed.sel(check=solver.property.values).values
    return solver.property.values[~passed.astype(bool)].tolist()


def _tally(solver: xr.Dataset) -> str:
    counts = Counter(solver.status.values.tolist())
    return ", ".join(f"{_SHORT.get(x, x)} {counts[x]}" for x in Status if counts[x])


def _outcome(solver: xr.Dataset) -> str:
    """A sentence on one solver."""
    name = solver.solver.item()
    statuses = solver.status.values
    reached = (statuses == Status.REACHES).sum()
    failed = np.isin(statuses, FAILING).sum()
    if np.isin(statuses, (Status.CRASHED, Status.DECLINED)).all():
        return f"{name} gives no answer."
    if not reached + failed:
        return f"{name} is not judged, since no reference has converged."
    sentence = f"{name} reaches {reached} of {counted(len(statuses), 'reference')}"
    if failed:
        sentence += f" and fails {failed}"
    if declined := (statuses == Status.DECLINED).sum():
        sentence += f", with {declined} declined"
    if lost := _lost_properties(solver):
        sentence += f"; it fails {len(lost)} of the {solver.sizes['property']} properties"
    return sentence + "."


def _diagnoses(results: xr.Dataset) -> list[str]:
    pairs = zip(results.diagnosis_solver.values, results.diagnosis_text.values, strict=True)
    return [f"{solver}: {text}" for solver, text in pairs]


def summary(results: xr.Dataset) -> Summary:
    solvers = list(_solvers(results))
    sentence = " ".join(map(_outcome, solvers))
    sentence += f" The accepted error is {percent(results.accept, 3)}."
    notes = [results.attrs.get("peer_note", ""), *_diagnoses(results)]
    for case, remark, converged in zip(
        *(results[x].values for x in ("case", "case_remark", "reference_converged")), strict=True
    ):
        unsure = "" if converged else "Its reference did not converge; `verify` says why."
        if remark or unsure:
            notes.append(f"{case}: {remark} {unsure}".replace("  ", " ").strip())
    facts = [(_label(solver), _tally(solver)) for solver in solvers]
    title = f"Benchmark of {', '.join(results.solver.values)}"
    return Summary(
        title, sentence, facts, _scorecard(results), list(filter(None, notes)), _properties(results)
    )


def failures(results: xr.Dataset) -> list[str]:
    """A line for each solver that fails, which names its cases and properties."""
    lines = [] if results.reference_converged.all() else ["A reference did not converge."]
    for solver in _solvers(results):
        failed = solver.case.values[np.isin(solver.status, FAILING)].tolist()
        more = len(failed) - _MOST_NAMED
        named = [*failed[:_MOST_NAMED], f"{more} more cases"] if more > 0 else failed
        if not solver.check_passed.sel(check=Outcome.ANSWERS):
            lines.append(f"{solver.solver.item()} fails: it answers no case.")
        elif named := named + _lost_properties(solver):
            lines.append(f"{solver.solver.item()} fails: {', '.join(named)}.")
    return lines


def _properties(results: xr.Dataset) -> Table | None:
    if "property" not in results.coords:
        return None

    def cell(score: xr.Dataset) -> str:
        if failure := score.property_failure.item():
            return str(failure)
        holds = score.property_residual <= score.property_tolerance
        return f"{'holds' if holds else 'FAILS'}, {rough(score.property_residual, 2)}"

    body = []
    for name in results.property.values:
        scores = list(_solvers(results.sel(property=name)))
        body.append([str(name), rough(scores[0].property_tolerance, 2), *map(cell, scores)])
    caption = "Each solver against itself: the relative difference of what must be equal."
    columns = ["Property", "Allowed", *map(str, results.solver.values)]
    return Table(columns, body, caption, prose=[0])


def _curves(results: xr.Dataset, against_time: bool) -> list[Block]:
    drawn: list[Block] = []
    for first in range(0, results.sizes["case"], _IN_A_FIGURE):
        part = results.isel(case=slice(first, first + _IN_A_FIGURE))
        name = f"{'time' if against_time else 'segments'}-{1 + first // _IN_A_FIGURE}"
        rows = -(-part.sizes["case"] // figures.COLUMNS)
        draw = partial(figures.errors, results=part, against_time=against_time)
        drawn.append(Figure(name, ", ".join(part.case.values) + ".", draw, 1.5 + 1.5 * rows))
    return drawn


def _limit(score: xr.Dataset) -> str:
    """The impedance to which a solver's sequence extrapolates, with its bar if it has one."""
    if not np.isfinite(score.limit_resistance):
        return MISSING
    resistance, reactance = float(score.limit_resistance), float(score.limit_reactance)
    doubt = float(score.limit_uncertainty)
    if not np.isfinite(doubt):
        return f"≈ {ohms(resistance, reactance)}"
    real, imaginary = (earned(abs(x), doubt / 10) for x in (resistance, reactance))
    rounding = np.hypot(float(real) - abs(resistance), float(imaginary) - abs(reactance))
    signs = "−" if resistance < 0 else "", "−" if reactance < 0 else "+"
    return f"{signs[0]}{real} {signs[1]} j{imaginary} ± {bound(doubt + rounding)}"


def _details(solver: xr.Dataset) -> list[Block]:
    """Each case on its finest mesh, and then what stopped the solver."""
    body = []
    troubles = []
    for n in range(solver.sizes["case"]):
        score = _finest(solver.isel(case=n))
        case = str(score.case.item())
        quantity = score.quantity.item()
        if trouble := score.trouble.item():
            troubles.append([case, f"{trouble[0].upper()}{trouble[1:]}."])
        if quantity:
            error = percent(score.error)
            if quantity != Quantity.IMPEDANCE:
                error += f" in {quantity}"
            body.append(
                [
                    case,
                    _SHORT.get(score.status.item(), score.status.item()),
                    f"{int(score.segments):,}",
                    ohms(float(score.resistance), float(score.reactance)),
                    error,
                    percent(score.miss),
                    f"{float(score.order):.1f}" if np.isfinite(score.order) else MISSING,
                    _limit(score),
                ]
            )
    if "property" in solver.coords:
        pairs = zip(solver.property.values, solver.property_trouble.values, strict=True)
        troubles += [[str(name), f"{why[0].upper()}{why[1:]}."] for name, why in pairs if why]
    columns = ["Case", "Status", "Segments", "Z (Ω)", "Error", "Judged", "Order", "Limit (Ω)"]
    caption = (
        "On the finest mesh. What is judged is the unexplained error where the sequence ends. A "
        "limit marked ≈ rests on an order that is not yet steady, and has no bar."
    )
    tables: list[Block] = [Table(columns, body, caption, prose=[0, 1])] if body else []
    if troubles:
        tables.append(Table(["Without an answer", "Why"], troubles, prose=[0, 1]))
    return tables


def _references(results: xr.Dataset) -> list[Block]:
    body = []
    for n in range(results.sizes["case"]):
        case = results.isel(case=n, solver=0)
        finest = case.isel(mesh=int(case.segments.count()) - 1)
        body.append(
            [
                str(case.case.item()),
                ", ".join(results.feature.values[case.has_feature.values.astype(bool)]),
                megahertz(case.frequency),
                ohms(float(finest.reference_resistance), float(finest.reference_reactance)),
                bound(finest.reference_uncertainty)
                if case.reference_converged
                else "not converged",
                str(case.reference_source.item()),
            ]
        )
    counts = Counter(results.reference_source.values.tolist())
    sources = "; ".join(f"{counts[x]} from {words}" for x, words in _SOURCES.items() if counts[x])
    columns = ["Case", "It has", "MHz", "Z (Ω)", "± (Ω)", "From"]
    table = Table(columns, body, "For the finest mesh's gap.", prose=[0, 1, 5])
    return [f"Of the references, there are {sources}.", table]


def sections(results: xr.Dataset) -> list[Section]:
    draw = partial(figures.scorecard, results=results, cells=_cells(results, with_status=False))
    caption = "Each solver's status on each case, with its error on the finest mesh."
    caption += " An error above the accepted one can still reach, as is said below."
    card = Figure("scorecard", caption, draw, 1.2 + 0.18 * results.sizes["case"])
    opening: list[Block] = [card, _ERRORS, _STATUSES, *filter(None, [_properties(results)])]
    timing = (
        "Each time is of one call, and for a program includes starting it. The star is momcheck's "
        "converged solve, at its uncertainty."
    )
    parts = [Section("Scorecard", opening)]
    if compared := rivals.blocks(results):
        parts.append(Section("Solver against solver", compared))
    return [
        *parts,
        Section("Error against segments", _curves(results, against_time=False)),
        Section("Error against time", [timing, *_curves(results, against_time=True)]),
        *(Section(_label(solver), _details(solver)) for solver in _solvers(results)),
        Section("The references", _references(results)),
    ]


def rows(results: xr.Dataset) -> list[Row]:
    """One for each solver, case and mesh, whether or not the solver answered."""
    values = arrays_of(results)
    return [
        {
            "solver": values["solver"][solver],
            "case": values["case"][case],
            "segments": int(values["segments"][case, mesh]),
            "frequency": values["frequency"][case],
            "port": int(values["port"][solver, case]),
        }
        | {name: values[name][solver, case, mesh] for name in _BY_MESH}
        | {"reference_source": values["reference_source"][case]}
        | {name: _or_none(values[name][solver, case]) for name in _BY_CASE}
        for solver, case, mesh in np.ndindex(values["error"].shape)
        if np.isfinite(values["segments"][case, mesh])
    ]


def _or_none(value: object) -> object:
    return None if value == "" else value
