"""The quantities of which the paper speaks, by either method, at the paper's wave impedance."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

import analytic
import mom
from mom.inner import Floats, filament_field
from validation.options.uniform import COMPARE_RTOL
from validation.uniform.antenna import Antenna
from validation.uniform.ladder import Measured, climb
from validation.uniform.shapes import Circle, Dipole, Shape, Square

ETA = analytic.PAPER_WAVE_IMPEDANCE
DIPOLE, SQUARE, CIRCLE = Dipole(), Square(), Circle()


class Method(Protocol):
    def resistance(self, shape: Shape, size: float) -> float: ...

    def sides(self, perimeter: float) -> Floats:
        """The square's side matrix, each entry computed by itself."""

    def corner(self, side: float, cutoff: float) -> complex:
        """V12, with the singularity at the corner cut off at this distance."""

    def field(self, length: float, theta: float) -> float:
        """The dipole's r |E_theta| for one ampere."""

    def directivities(self, length: float) -> tuple[float, float]:
        """Of a dipole with uniform, and with sinusoidal, current."""


class Analytic:
    def resistance(self, shape: Shape, size: float) -> float:
        return shape.resistance(size, ETA)

    def sides(self, perimeter: float) -> Floats:
        corners = perimeter / 4 * np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]])
        return analytic.polyline_side_resistances(corners, True, ETA)

    def corner(self, side: float, cutoff: float) -> complex:
        return complex(analytic.printed.equation_a10(side, cutoff))

    def field(self, length: float, theta: float) -> float:
        return float(abs(analytic.dipole_field(length, theta, ETA)))

    def directivities(self, length: float) -> tuple[float, float]:
        return DIPOLE.directivity(length), float(analytic.sinusoidal_directivity(length))


@dataclass
class Numerical:
    _resistances: dict[tuple[str, float], Measured] = field(default_factory=dict)
    _sides: dict[float, Floats] = field(default_factory=dict)

    def measured(self, shape: Shape, size: float) -> Measured:
        key = shape.name, size
        if key not in self._resistances:
            # A polygon's own error outweighs that of even two Gauss points.
            ladder = climb(
                Antenna(shape, size, None, ETA), COMPARE_RTOL, 2 if shape.curved else None
            )
            self._resistances[key] = ladder.resistance
        return self._resistances[key]

    def resistance(self, shape: Shape, size: float) -> float:
        return self.measured(shape, size).value

    def sides(self, perimeter: float) -> Floats:
        if perimeter not in self._sides:
            matrix = _resolved(SQUARE, perimeter).unmirrored_matrix().real
            self._sides[perimeter] = matrix.reshape(4, -1, 4, len(matrix) // 4).sum(axis=(1, 3))
        return self._sides[perimeter]

    def corner(self, side: float, cutoff: float) -> complex:
        return complex(_resolved(SQUARE, 4 * side, radius=cutoff).side_matrix[0, 1])

    def field(self, length: float, theta: float) -> float:
        return float(abs(_resolved(DIPOLE, length).far_field.field(theta, 0.0)[0]))

    def directivities(self, length: float) -> tuple[float, float]:
        # An even count puts the sinusoid's kink at a joint, and the rest is all but polynomial.
        uniform = mom.force_uniform(
            mom.dipole(length), 1.0, 2 * int(np.ceil(np.pi * length)), eta=ETA
        )
        sinusoid = filament_field(
            uniform.segments,
            lambda at: np.sin(np.pi * (length - 2 * np.abs(at[..., 2]))),
            2 * np.pi,
            ETA,
        )
        return uniform.far_field.peak_directivity, sinusoid.peak_directivity


def _resolved(shape: Shape, size: float, radius: float | None = None) -> mom.ForcedSolution:
    """A solution whose quadrature leaves only rounding."""
    antenna = Antenna(shape, size, radius, ETA)
    return antenna.solve(antenna.mesh(2.0, 8), 8)
