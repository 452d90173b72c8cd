"""Uniform current beside the current that the same wires really take from one feed."""

from typing import Any

import numpy as np
import xarray as xr

import analytic
import mom
from validation.checks import CONVERGENCE, with_checks
from validation.dataset import labelled, stacked
from validation.driven.refine import DEFAULT_RTOL, Refined, refine
from validation.progress import track
from validation.uniform.shapes import Polygon, Shape
from validation.zimmerman.methods import CIRCLE, DIPOLE, ETA, SQUARE

_SHAPES = DIPOLE, SQUARE, CIRCLE
_SIZES = np.round(np.arange(0.1, 3.05, 0.1), 10)
_POSITIONS = np.linspace(-0.5, 0.5, 129)
_SIDES = 24  # of the polygon that stands for the circle; the gap is as long as one of them

LABELS = {
    "shape": ("shape", "1", "shape"),
    "size": ("size", "wavelength", "length or perimeter"),
    "position": ("position", "1", "distance along the wire from the feed, over the size"),
    "sides": ("", "1", "sides of the polygon that stands for the circle"),
    "gap": ("", "1", "width of the feed's gap, over the size"),
    "radius": ("", "1", "wire radius, over the size"),
    "resistance": ("shape size", "ohm", "resistance at the feed, with the real current"),
    "reactance": ("shape size", "ohm", "reactance at the feed, with the real current"),
    "uncertainty": ("shape size", "ohm", "bound on the impedance's error"),
    "directivity": ("shape size", "1", "peak directivity, with the real current"),
    "current": ("shape size position", "1", "magnitude of the real current, over its greatest"),
    "uniform_resistance": ("shape size", "ohm", "resistance, with uniform current"),
    "uniform_directivity": ("shape size", "1", "peak directivity, with uniform current"),
    "sinusoidal_directivity": ("size", "1", "a dipole's peak directivity, with sinusoidal current"),
}


def real_current(progress: bool) -> xr.Dataset:
    cases = [(shape, float(size)) for shape in _SHAPES for size in _SIZES]
    records = stacked([_record(*case) for case in track(cases, "Driving the wires", progress)])
    values = {name: v.reshape(len(_SHAPES), -1, *v.shape[1:]) for name, v in records.items()}
    checks = {
        name: values.pop(name) for name in (f"{CONVERGENCE}, driven", "power balance, driven")
    }
    values |= {"shape": [shape.name for shape in _SHAPES], "size": _SIZES, "position": _POSITIONS}
    values |= {"sides": _SIDES, "gap": 1 / _SIDES, "radius": DIPOLE.path(1.0, None, 1).radius[0]}
    values["sinusoidal_directivity"] = analytic.sinusoidal_directivity(_SIZES)
    return with_checks(labelled(LABELS, values), checks, "shape size")


def _driven(path: mom.Path) -> Refined:
    """Fed at the middle of the first side."""
    sides = path.sides
    share = min(1.0, sides.length.sum() / _SIDES / sides.length[0])
    wires = list(map(mom.Wire, sides.start, sides.end, sides.radius))
    source = mom.VoltageSource(mom.Span(0, (1 - share) / 2, (1 + share) / 2))
    return refine(mom.Structure(wires, [source]), mom.SPEED_OF_LIGHT, eta=ETA)


def _record(shape: Shape, size: float) -> dict[str, Any]:
    path = (Polygon(_SIDES) if shape.curved else shape).path(size, None, 1)
    found, count = _driven(path), len(path.sides)
    solution = found.solution
    along = 0.5 + count * _POSITIONS
    wire, fraction = np.divmod(along % count, 1) if shape.closed else (0 * along, along)
    current = np.abs(solution.current(wire.astype(int), fraction))
    return {
        "resistance": solution.impedance[0].real,
        "reactance": solution.impedance[0].imag,
        "uncertainty": found.uncertainty[0, 0],
        "directivity": solution.far_field.peak_directivity,
        "current": current / current.max(),
        "uniform_resistance": shape.resistance(size, ETA),
        "uniform_directivity": shape.directivity(size),
        f"{CONVERGENCE}, driven": (found.residual.max(), DEFAULT_RTOL),
        "power balance, driven": (abs(solution.power.imbalance), DEFAULT_RTOL),
    }
