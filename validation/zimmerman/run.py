"""Cross-validate the whole paper."""

import numpy as np
import xarray as xr

import analytic
from mom.inner import Floats
from validation.options.uniform import COMPARE_RTOL
from validation.results.check_names import Convergence
from validation.results.checks import verdict, with_checks
from validation.results.dataset import as_section, provenance
from validation.results.records import Record, Values, as_dataset, variable
from validation.sweeps.progress import track
from validation.sweeps.runner import Runner
from validation.uniform.antenna import Antenna
from validation.uniform.compare import Mesh, compare_antennas
from validation.uniform.converge import ACCURACIES, ORDERS, study
from validation.uniform.reference import ANALYTIC_ACCURACY
from validation.uniform.shapes import Shape
from validation.zimmerman.audit import audit
from validation.zimmerman.claims import CLAIMS, LARGE_PERIMETERS, LENGTHS, SMALL_PERIMETERS
from validation.zimmerman.methods import CIRCLE, DIPOLE, ETA, SQUARE, Analytic, Numerical
from validation.zimmerman.real_current import real_current

_PERIMETERS = np.concatenate([SMALL_PERIMETERS, [1.5], LARGE_PERIMETERS])
# For each shape: the sizes of its curve, those compared in full, and the one that is drawn.
_PLAN = {
    "dipole": (DIPOLE, LENGTHS, [0.01, 0.1, 0.2, 0.5, 1, 1.5, 2, 3, 5, 7.5, 10], 2),
    "square": (SQUARE, _PERIMETERS, [0.01, 0.1, 0.5, 1, 2, 4, 6, 10, 15, 25, 40], 6),
    "circle": (CIRCLE, _PERIMETERS, [0.01, 0.1, 0.5, 1, 2, 4, 6, 10, 20], 6),
}


class _Curve(Record):
    method: Values = variable("method", on="method")
    size: Values = variable("length or perimeter", "wavelength", "size")
    resistance: Values = variable("radiation resistance", "ohm", "method size")
    resistance_uncertainty: Values = variable(
        "bound on the error of mom's resistance", "ohm", "size"
    )
    line_size: Values = variable("length or perimeter, finely spaced", "wavelength", "line_size")
    line_resistance: Values = variable("radiation resistance, by analytic", "ohm", "line_size")
    line_limit: Values = variable(
        "equation (12) for the dipole, 4 R11 for a loop", "ohm", "line_size"
    )


def paper(*, progress: bool = False) -> xr.Dataset:
    """The paper's antennas by both methods, with its wave impedance of 120 pi.

    `section` takes out the parts: `dipole`, `square` and `circle` as `compare` gives them,
    `curve_dipole` and so on for the figures, `converge_dipole` and so on, `driven`, and `audit`.
    """
    numerical = Numerical()
    sections = {}
    for name, (shape, curve, sizes, featured) in _PLAN.items():
        sweep = [Antenna(shape, float(size), None, ETA) for size in sizes]
        compared = compare_antennas(sweep, Mesh(), sweep[sizes.index(featured)], Runner(progress))
        refined = study(Antenna(shape, 1.0, None, ETA), ORDERS, None, ACCURACIES, progress)
        sections[name] = compared.assign_attrs(shape=name)
        sections[f"curve_{name}"] = _curve(shape, curve, numerical, progress)
        sections[f"converge_{name}"] = refined.assign_attrs(shape=name)
    sections["driven"] = real_current(progress)
    sections["audit"] = audit(CLAIMS, {"mom": numerical, "analytic": Analytic()}, progress)
    parts = [as_section(results, name) for name, results in sections.items()]
    results = xr.merge(parts, combine_attrs="no_conflicts", compat="identical", join="exact")
    return results.assign_attrs(
        provenance("paper", "momcheck paper", ETA), verdict=verdict(results)
    )


def _curve(shape: Shape, sizes: Floats, numerical: Numerical, progress: bool) -> xr.Dataset:
    """The resistance alone, at enough sizes to draw it."""
    label = f"Tracing the {shape.name}"
    points = [numerical.measured(shape, float(size)) for size in track(sizes, label, progress)]
    ours, uncertainty = np.array(points).T
    theirs = np.array([shape.resistance(size, ETA) for size in sizes])
    line = np.union1d(np.geomspace(0.01, 1, 60), np.linspace(1, sizes[-1], 300))
    limit = [4 * DIPOLE.resistance(size / 4, ETA) for size in line] if shape.closed else None
    curve = _Curve(
        method=["mom", "analytic"],
        size=sizes,
        resistance=[ours, theirs],
        resistance_uncertainty=uncertainty,
        line_size=line,
        line_resistance=[shape.resistance(size, ETA) for size in line],
        line_limit=limit or analytic.short_dipole_resistance(line, ETA),
    )
    checks = {
        Convergence.OVERALL: np.column_stack(
            [uncertainty / np.abs(ours), np.full(len(ours), COMPARE_RTOL)]
        ),
        "resistance": np.column_stack(
            [np.abs(ours / theirs - 1), uncertainty / theirs + ANALYTIC_ACCURACY]
        ),
    }
    return with_checks(as_dataset(curve), checks, "size")
