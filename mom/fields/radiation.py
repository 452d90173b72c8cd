"""The far field of one solution, as a user asks for it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from mom.arrays import Complexes, Floats
from mom.fields import sphere
from mom.fields.peak import peaks
from mom.fields.radiators import Radiators
from mom.geometry.segments import Segments, enumerate_runs
from mom.kernel.gauss import MAX_DEGREE, NODES, WEIGHTS
from mom.kernel.quadrature import order_for


@dataclass(frozen=True, eq=False)
class FarField:
    """The field that a solution radiates. Amplitudes are peak values, angles in radians."""

    _radiators: Radiators

    def field(self, theta: ArrayLike, phi: ArrayLike) -> tuple[Complexes, Complexes]:
        """r exp(jkr) times E_theta and E_phi, in volts, with the origin as phase centre."""
        angles = sphere.angles(theta, phi)
        radiators = self._radiators
        waves = radiators.waves(np.zeros(len(angles), np.int64), angles)[:, 0]
        phase = np.exp(1j * radiators.k[0] * sphere.unit_vectors(theta, phi)[0] @ radiators.centre)
        return phase * waves[:, 0].reshape(phase.shape), phase * waves[:, 1].reshape(phase.shape)

    def intensity(self, theta: ArrayLike, phi: ArrayLike) -> Floats:
        """Power per solid angle, in W/sr."""
        angles = sphere.angles(theta, phi)
        intensity = self._radiators.intensity(np.zeros(len(angles), np.int64), angles)
        return intensity.reshape(np.broadcast(theta, phi).shape)[()]

    def directivity(self, theta: ArrayLike, phi: ArrayLike) -> Floats:
        return 4 * np.pi * self.intensity(theta, phi) / self.power

    @cached_property
    def power(self) -> float:
        """The intensity integrated over the sphere, or over the sky, in watts."""
        return float(self._radiators.power[0])

    @cached_property
    def peak_direction(self) -> tuple[float, float]:
        """(theta, phi) of the greatest intensity."""
        theta, phi, _ = peaks(self._radiators)
        return float(theta[0]), float(phi[0])

    @property
    def peak_directivity(self) -> float:
        return float(self.directivity(*self.peak_direction))


def point_currents(
    segments: Segments,
    current: Complexes,
    moment: Complexes,
    k: float,
    eta: float,
    tolerance: float = 1e-14,
    ground: complex | None = None,
) -> Radiators:
    """For the Legendre series `current[segment, degree]`, spread round each wire.

    `moment` is the integral of the current vector, which the caller knows without cancellation.
    """
    degree = current.shape[1] - 1 - np.argmax(current[:, ::-1] != 0, axis=1)
    orders = order_for(k * segments.length, degree, tolerance)
    owner, index = enumerate_runs(orders)
    weight = WEIGHTS[orders[owner], : current.shape[1], index]
    element = (weight * current[owner]).sum(axis=1) * segments.length[owner]
    position = segments.at(owner, NODES[orders[owner], index])
    places = np.column_stack([position, segments.direction[owner], segments.radius[owner]])
    below = None if ground is None else np.array([ground], complex)
    return Radiators.of(
        places, element[None, :, None], moment[None, :, None], np.array([k]), below, eta, tolerance
    )


def filament_field(
    segments: Segments, current: Callable[[Floats], Floats], k: float, eta: float
) -> FarField:
    """The field of a current on the axes: a function of place, smooth on each segment."""
    points = 2 * MAX_DEGREE
    step = segments.end - segments.start
    values = current(segments.start[:, None] + step[:, None] * NODES[points, :points, None])
    series: Complexes = (
        values @ WEIGHTS[points, :, :points].T * (2 * np.arange(MAX_DEGREE + 1) + 1)
    ).astype(complex)
    axes = Segments(segments.start, segments.end, 0 * segments.radius)
    return FarField(point_currents(axes, series, series[:, 0] @ step, k, eta))
