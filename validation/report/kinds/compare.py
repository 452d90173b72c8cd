"""The report of one shape by both methods."""

import shlex
from functools import partial

import numpy as np
import xarray as xr

from validation.numbers import bound, counted, earned, rough, with_bar
from validation.report.blocks import Block, Figure, Row, Section, Summary, Table, some
from validation.report.check_table import checks_section, tally
from validation.report.figures import geometry, ground, matrix, pattern, resistance
from validation.results.check_names import Convergence
from validation.results.checks import FAILED, PASSED, verdict

INVARIANTS = (
    "The methods must agree within their stated uncertainties. The invariants are measured on each "
    "size's own matrix: reciprocity with both triangles computed, the others against a fresh "
    "solution of the turned, moved, reversed, renumbered or scaled antenna."
)
OVER_GROUND = (
    " Over a ground it is turned and moved on the level, and the soil's conductivity is scaled "
    "with it. The power balance counts the sky's share and the soil's, each from its own fields."
)
ADDED = "added_resistance", "added_reactance"
_MOST_SIDES_LISTED = 5


def name_of(results: xr.Dataset) -> str:
    attrs = results.attrs
    details = {"sides": "{:g} sides", "aspect": "aspect {:g}", "deck": "{}"}
    return attrs["shape"] + "".join(
        f" ({v.format(attrs[k])})" for k, v in details.items() if k in attrs
    )


def site_of(results: xr.Dataset) -> str:
    """Words to follow the antenna's name; none in free space."""
    attrs = results.attrs
    if "ground" not in attrs:
        return ""
    words = f", {rough(attrs['height'], 6)} λ above "
    if "soil_permittivity" not in attrs:
        return words + "a perfect ground"
    words += "soil of permittivity {soil_permittivity:g} and {soil_conductivity:g} S/m".format(
        **attrs
    )
    return words + (f" at {attrs['frequency'] / 1e6:g} MHz" if "frequency" in attrs else "")


def left_out(results: xr.Dataset, instead: str) -> list[str]:
    """What a run on a model file did `instead` of solving it, and what would. None for a shape."""
    if "deck" not in results.attrs:
        return []
    name = results.attrs["deck"]
    if "ground" in results.attrs:
        used = f"Only the wires of {name} are used: its sources, loads, ground and height"
    else:
        used = f"Only the wires of {name} are used, in free space: its sources, loads and ground"
    model = shlex.quote(name)
    return [
        f"{instead} {used} are left out.",
        f"For the model's own impedance, run: momcheck verify {model}",
        f"For a solver's accuracy against segments on it, run: momcheck benchmark {model}",
    ]


def cautions(results: xr.Dataset) -> list[str]:
    """What must be said wherever the numbers are shown."""
    return left_out(results, "The current is forced to be uniform, and is not solved for.")


def not_the_model(results: xr.Dataset) -> str:
    """Words to follow the verdict, so that it is not taken for one on a file's antenna."""
    words = " That is for a forced current, and not for the model as it is fed."
    return words if "deck" in results.attrs else ""


def worst_difference(results: xr.Dataset, name: str = "resistance") -> float:
    ours, theirs = results[name].values
    return float(np.max(np.abs(ours / theirs - 1)))


def summary(results: xr.Dataset) -> Summary:
    ours = results.isel(method=0)
    count = results.sizes["size"]
    apart = bound(max(worst_difference(results), 1e-16))
    where = (
        f"over {counted(count, 'size')}" if count > 1 else f"at {rough(results['size'][0], 6)} λ"
    )
    sentence = {
        PASSED: f"The method of moments and the formulas agree {where}, within mom's error bar.",
        FAILED: f"The two methods, or the invariants, do not bear each other out {where}.",
    }.get(verdict(results), f"The solver did not reach the accuracy asked for {where}.")
    facts = [("Resistances differ by, relatively", apart), ("Checks that hold", tally(results))]
    if count == 1:
        facts[:0] = [
            (label, with_bar(ours[name][0], ours[name + "_uncertainty"][0]))
            for name, label in (("resistance", "Resistance (Ω)"), ("reactance", "Reactance (Ω)"))
        ]
    else:
        facts.insert(
            1,
            (
                "Widest relative error bar",
                bound((ours.resistance_uncertainty / abs(ours.resistance)).max()),
            ),
        )
    if "ground" in results.attrs:
        facts[2:2] = _ground_facts(ours)
    notes = cautions(results)
    if results.reactance[1].isnull().all():
        mesh = _featured_mesh(results)
        closed = np.array_equal(mesh.segment_start[0], mesh.segment_end[-1])
        notes.append(
            "The reactance is mom's alone: this shape has no formula for it."
            if closed
            else "An open wire's reactance is that of its end charges, taken as spheres of the "
            "wire's radius. It depends on that model, and is not compared."
        )
        if "ground" in results.attrs:
            notes[-1] += " What the ground adds to it is compared."
    title = f"Uniform current on a {name_of(results)}{site_of(results)}"
    return Summary(title, sentence + not_the_model(results), facts, _totals(results), notes)


def _ground_facts(ours: xr.Dataset) -> list[tuple[str, str]]:
    def span(name: str, scale: float = 1.0) -> str:
        values, bars = scale * ours[name].values, scale * ours[name + "_uncertainty"].values
        if len(values) == 1:
            return with_bar(values[0], bars[0])
        return f"{rough(values.min(), 3)} to {rough(values.max(), 3)}"

    return [
        ("The ground adds to R (Ω)", span("added_resistance")),
        ("The ground adds to X (Ω)", span("added_reactance")),
        ("Power that reaches the sky (%)", span("efficiency", 100)),
    ]


def _ground_section(results: xr.Dataset) -> Section:
    chosen, caption = some(results.sizes["size"])
    rows = [
        [f"{rough(results['size'][n], 6)}, {method}"]
        + [
            with_bar(scale * results[name][m, n], scale * results[name + "_uncertainty"][m, n])
            for name, scale in zip((*ADDED, "efficiency"), (1, 1, 100), strict=True)
        ]
        for n in chosen
        for m, method in enumerate(results.method.values)
    ]
    columns = ["Size (λ)", "Added R (Ω)", "Added X (Ω)", "To the sky (%)"]
    words = (
        "The totals include what the ground adds to the impedance in free space. Power that does "
        "not reach the sky goes into the soil, and counts in the resistance."
    )
    draw = partial(ground.against_size, results=results, label=_size_label(results))
    curve = Figure("ground", f"The {name_of(results)}{site_of(results)}.", draw, 5.4)
    table = Table(columns, rows, caption, [0])
    curves = [curve] if results.sizes["size"] > 1 else []
    return Section("What the ground does", [words, *curves, table])


def _size_label(results: xr.Dataset) -> str:
    return "Length" if results.attrs["shape"] in ("dipole", "path") else "Perimeter"


def _converged(point: xr.Dataset) -> bool:
    return bool(
        point.check_residual.sel(check=Convergence.OVERALL)
        <= point.check_tolerance.sel(check=Convergence.OVERALL)
    )


def _totals(results: xr.Dataset) -> Table:
    chosen, caption = some(results.sizes["size"])
    rows = []
    for n in chosen:
        point = results.isel(size=n)
        (ours, theirs) = point.resistance.values
        (bar, their_bar) = point.resistance_uncertainty.values
        rows.append(
            [
                rough(point["size"], 6),
                earned(ours, bar),
                bound(bar) if _converged(point) else "not converged",
                earned(theirs, their_bar),
                earned(point.reactance[0], point.reactance_uncertainty[0]),
                f"{int(point.segments):,}",
            ]
        )
    columns = ["Size (λ)", "R mom (Ω)", "± (Ω)", "R analytic (Ω)", "X mom (Ω)", "Segments"]
    return Table(columns, rows, caption)


def other_totals(results: xr.Dataset) -> Table:
    chosen, caption = some(results.sizes["size"])
    rows = [
        [rough(results["size"][n], 6)]
        + [
            with_bar(results[name][method, n], results[name + "_uncertainty"][method, n])
            if name == "reactance"
            else earned(results[name][method, n], results[name + "_uncertainty"][0, n])
            for name in ("reactance", "directivity")
            for method in (0, 1)
        ]
        for n in chosen
    ]
    columns = ["Size (λ)", "X mom (Ω)", "X analytic (Ω)", "Directivity mom", "Directivity analytic"]
    return Table(columns, rows, f"Reactance and peak directivity. {caption}".strip())


def _featured(results: xr.Dataset) -> tuple[xr.Dataset, str]:
    size = float(results.featured_size)
    return results.sel(size=size), f"The {name_of(results)} of size {rough(size, 6)} λ"


def _featured_mesh(results: xr.Dataset) -> xr.Dataset:
    """The segments and their matrix at the featured size, without any padding."""
    if "size" not in results.matrix_resistance.dims:
        return results
    point = _featured(results)[0]
    used = slice(int(point.segments))
    return point.isel(segment=used, source_segment=used)


def geometry_figure(results: xr.Dataset) -> Figure:
    mesh = _featured_mesh(results)
    caption = f"{_featured(results)[1]}, in {counted(mesh.sizes['segment'], 'segment')}."
    return Figure(
        f"{results.attrs['shape']}-geometry", caption, partial(geometry.path, results=mesh), 3.2
    )


def matrix_figure(results: xr.Dataset) -> Figure:
    mesh = _featured_mesh(results)
    caption = f"{_featured(results)[1]}: its full impedance matrix, by mom."
    if (step := matrix.stride(mesh)) > 1:
        caption += f" One row and column in {step} is drawn."
    return Figure(
        f"{results.attrs['shape']}-matrix",
        caption,
        partial(matrix.impedance_map, results=mesh),
        3.2,
    )


def pattern_figure(results: xr.Dataset) -> Figure:
    point, subject = _featured(results)
    vertical = (
        {"diagonal": "φ = 45°, from +z"}
        if results.attrs["shape"] == "square"
        else {"xz": "xz-plane, from +z"}
    )
    over_ground = "ground" in results.attrs
    cuts = vertical | ({"cone": "30° up, from +x"} if over_ground else {"xy": "xy-plane, from +x"})
    remark = ", against the power that reaches the sky" if over_ground else ""
    peak = earned(point.directivity[0], point.directivity_uncertainty[0])
    draw = partial(pattern.polar_cuts, pattern=point.pattern, cuts=cuts, quantity="Directivity")
    return Figure(
        f"{results.attrs['shape']}-pattern",
        f"{subject}. Its peak directivity is {peak}{remark}.",
        draw,
        3.3,
    )


def side_table(results: xr.Dataset) -> Block:
    point, subject = _featured(results)
    if "side_resistance" not in results:
        return "No side matrix is kept for a curve, or for so many sides."
    shown = range(min(results.sizes["side"], _MOST_SIDES_LISTED))
    values, bars = point.side_resistance.values, point.side_resistance_uncertainty.values
    rows = [
        [f"{i + 1}, {method}", *(earned(values[m, i, j], bars[m]) for j in shown)]
        for i in shown
        for m, method in enumerate(results.method.values)
    ]
    part = "" if len(shown) == results.sizes["side"] else ", as far as it fits; results.nc has all"
    caption = f"{subject}: its side matrix of resistances in Ω{part}."
    return Table(["Side", *(f"from side {j + 1}" for j in shown)], rows, caption, [0])


def sections(results: xr.Dataset) -> list[Section]:
    size = results["size"].values
    label = _size_label(results)
    over_ground = "ground" in results.attrs
    log = bool(size.max() > 200 * size.min() and (results.resistance > 0).all())
    draw = partial(resistance.against_size, curves={"": results}, label=label, log=log)
    caption = "Resistance by both methods. Below: their difference, and mom's error bar (dotted)."
    curve = [Figure("resistance", caption, draw, 4.2)] if len(size) > 1 else []
    return [
        Section("Totals", [*curve, _totals(results), other_totals(results)]),
        *([_ground_section(results)] if over_ground else []),
        Section(
            "Geometry and matrices",
            [geometry_figure(results), matrix_figure(results), side_table(results)],
        ),
        Section("Pattern", [pattern_figure(results)]),
        checks_section(results, INVARIANTS + OVER_GROUND if over_ground else INVARIANTS),
    ]


def rows(results: xr.Dataset) -> list[Row]:
    names = [
        f"{q}{part}"
        for q in ("resistance", "reactance", *ADDED, "efficiency", "directivity")
        for part in ("", "_uncertainty")
        if q in results
    ]
    columns = {name: results[name].values for name in names}
    if results.attrs["shape"] in ("square", "rectangle"):
        columns |= {f"r1{j + 1}": results.side_resistance.values[:, :, 0, j] for j in range(4)}
    holds = results.check_residual <= results.check_tolerance
    passed = holds.all("check").values
    converged = holds.sel(check=Convergence.OVERALL).values
    mesh = {
        "segments": results.segments.values,
        "order": results.order.values,
        "converged": converged,
    }
    radius = results.radius.values
    return [
        {"method": method, "size": size, "radius": radius[n]}
        | {name: values[m, n] for name, values in columns.items()}
        | {name: values[n] if method == "mom" else None for name, values in mesh.items()}
        | {"passed": passed[n]}
        for n, size in enumerate(results["size"].values)
        for m, method in enumerate(results.method.values)
    ]
