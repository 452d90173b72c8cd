"""Uniform current beside the current that the same wires really take from one feed."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

import analytic
import mom
from mom.inner import driver_on
from validation.driven.checks import relative_bar
from validation.driven.sweep import Settings
from validation.options.driven import DEFAULT_RTOL
from validation.results.check_names import Convergence, Requirement, qualified
from validation.results.checks import Checks, gathered, with_checks
from validation.results.records import Record, Values, along, as_dataset, variable
from validation.sweeps.progress import track
from validation.uniform.shapes import Polygon, Shape
from validation.zimmerman.methods import CIRCLE, DIPOLE, ETA, SQUARE

_SHAPES = DIPOLE, SQUARE, CIRCLE
_SIZES = np.round(np.arange(0.1, 3.05, 0.1), 10)
_POSITIONS = np.linspace(-0.5, 0.5, 129)
_SIDES = 24  # of the polygon that stands for the circle; the gap is as long as one of them


class _Case(Record):
    resistance: float = variable("resistance at the feed, with the real current", "ohm")
    reactance: float = variable("reactance at the feed, with the real current", "ohm")
    uncertainty: float = variable("bound on the impedance's error", "ohm")
    directivity: float = variable("peak directivity, with the real current")
    current: Values = variable("magnitude of the real current, over its greatest", on="position")
    uniform_resistance: float = variable("resistance, with uniform current", "ohm")
    uniform_directivity: float = variable("peak directivity, with uniform current")
    checks: Checks


class _OfShape(Record):
    shape: str = variable("shape")
    cases: Sequence[_Case] = along("size")


class _RealCurrent(Record):
    shapes: Sequence[_OfShape] = along("shape")
    size: Values = variable("length or perimeter", "wavelength", "size")
    position: Values = variable(
        "distance along the wire from the feed, over the size", on="position"
    )
    sides: int = variable("sides of the polygon that stands for the circle")
    gap: float = variable("width of the feed's gap, over the size")
    radius: float = variable("wire radius, over the size")
    sinusoidal_directivity: Values = variable(
        "a dipole's peak directivity, with sinusoidal current", on="size"
    )


def real_current(progress: bool) -> xr.Dataset:
    shapes = []
    for shape in _SHAPES:
        sizes = track(_SIZES.tolist(), f"Driving the {shape.name}", progress)
        shapes.append(_OfShape(shape=shape.name, cases=[_case(shape, size) for size in sizes]))
    whole = _RealCurrent(
        shapes=shapes,
        size=_SIZES,
        position=_POSITIONS,
        sides=_SIDES,
        gap=1 / _SIDES,
        radius=DIPOLE.path(1.0, None, 1).radius[0],
        sinusoidal_directivity=analytic.sinusoidal_directivity(_SIZES),
    )
    checks = gathered([gathered([case.checks for case in shape.cases]) for shape in shapes])
    return with_checks(as_dataset(whole), checks, "shape size")


def _fed(path: mom.Path) -> mom.Structure:
    """Fed at the middle of the first side."""
    sides = path.sides
    share = min(1.0, sides.length.sum() / _SIDES / sides.length[0])
    wires = list(map(mom.Wire, sides.start, sides.end, sides.radius))
    source = mom.VoltageSource(mom.Span(0, (1 - share) / 2, (1 + share) / 2))
    return mom.Structure(wires, [source])


def _case(shape: Shape, size: float) -> _Case:
    path = (Polygon(_SIDES) if shape.curved else shape).path(size, None, 1)
    structure = _fed(path)
    hertz = mom.SPEED_OF_LIGHT
    converged = Settings(eta=ETA).impedance(structure, hertz)
    solution = driver_on(converged.mesh, structure, (hertz, hertz), ETA)(hertz)
    count = len(path.sides)
    along = 0.5 + count * _POSITIONS
    wire, fraction = np.divmod(along % count, 1) if shape.closed else (0 * along, along)
    current = np.abs(solution.current(wire.astype(int), fraction))
    return _Case(
        resistance=converged.impedance.value[0, 0].real,
        reactance=converged.impedance.value[0, 0].imag,
        uncertainty=converged.impedance.bound[0, 0],
        directivity=solution.far_field.peak_directivity,
        current=current / current.max(),
        uniform_resistance=shape.resistance(size, ETA),
        uniform_directivity=shape.directivity(size),
        checks={
            qualified(Convergence.OVERALL, "driven"): (relative_bar(converged), DEFAULT_RTOL),
            qualified(Requirement.POWER_BALANCE, "driven"): (
                abs(solution.power.imbalance),
                DEFAULT_RTOL,
            ),
        },
    )
