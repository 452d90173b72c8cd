"""The far field of currents on segments."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from mom.arrays import Complexes, Floats
from mom.fields import sphere
from mom.geometry.segments import Segments, enumerate_runs
from mom.kernel.gauss import MAX_DEGREE, NODES, WEIGHTS
from mom.kernel.phases import radiation_sums
from mom.kernel.quadrature import order_for
from mom.threads import in_order

_TASK_WORK = 500_000  # points times directions
_FAINT = 1e-4  # of the sum of the current elements


@dataclass(frozen=True, eq=False)
class FarField:
    """The field that a solution radiates. Amplitudes are peak values, angles in radians."""

    _points: Floats  # as `radiation_sums` takes them, about `_centre`
    _centre: Floats  # times the wavenumber
    _moment: Complexes
    _scale: float  # k eta / 4 pi
    _eta: float
    _upper_half: bool  # above a ground: the points include their images, and nothing goes below

    def field(self, theta: ArrayLike, phi: ArrayLike) -> tuple[Complexes, Complexes]:
        """r exp(jkr) times E_theta and E_phi, in volts, with the origin as phase centre."""
        radial, polar, azimuthal = sphere.unit_vectors(theta, phi)
        phase = -1j * self._scale * np.exp(1j * radial @ self._centre)
        vector = self._vector(radial) * self._visible(radial)[..., None]
        return phase * (vector * polar).sum(axis=-1), phase * (vector * azimuthal).sum(axis=-1)

    def intensity(self, theta: ArrayLike, phi: ArrayLike) -> Floats:
        """Power per solid angle, in W/sr."""
        radial = sphere.unit_vectors(theta, phi)[0]
        return self._intensity(radial) * self._visible(radial)

    def directivity(self, theta: ArrayLike, phi: ArrayLike) -> Floats:
        return 4 * np.pi * self.intensity(theta, phi) / self.power

    @cached_property
    def power(self) -> float:
        """The intensity integrated over the sphere, in watts."""
        _, intensity, weights = self._all_round
        return float((intensity * weights).sum()) / (1 + self._upper_half)

    @cached_property
    def peak_direction(self) -> tuple[float, float]:
        """(theta, phi) of the greatest intensity."""
        x, y, z = sphere.highest(self._intensity, *self._all_round[:2])
        z = abs(z) if self._upper_half else z
        return float(np.arctan2(np.hypot(x, y), z)), float(np.arctan2(y, x))

    @property
    def peak_directivity(self) -> float:
        return float(self.directivity(*self.peak_direction))

    @cached_property
    def _all_round(self) -> tuple[Floats, Floats, Floats]:
        """Directions that cover the sphere, the intensity in each, and its weight."""
        directions, weights = sphere.covering_grid(self._radiators())
        even, odd = self._parts(directions[:, : directions.shape[1] // 2])
        vector = np.concatenate([even + odd, (even - odd)[::-1]], axis=1)
        return directions, self._intensity_of(vector, directions), weights

    @cached_property
    def _remote(self) -> np.ndarray:
        return remote(self._points[:3].T, np.hypot(*self._points[7:]))

    def _radiators(self) -> Floats:
        """The points that set how fine the pattern is, about their own middle."""
        points = self._points[:3, ~self._remote].T
        return points - (points.min(axis=0) + points.max(axis=0)) / 2

    def _visible(self, directions: Floats) -> np.ndarray:
        return (directions[..., 2] > -1e-15) | (not self._upper_half)

    def _intensity(self, directions: Floats) -> Floats:
        return self._intensity_of(self._vector(directions), directions)

    def _intensity_of(self, vector: Complexes, directions: Floats) -> Floats:
        transverse = vector - directions * (vector * directions).sum(axis=-1, keepdims=True)
        squared = (transverse.real**2 + transverse.imag**2).sum(axis=-1)
        return self._scale**2 / (2 * self._eta) * squared

    def _vector(self, directions: Floats) -> Complexes:
        return np.add(*self._parts(directions))

    def _parts(self, directions: Floats) -> tuple[Complexes, Complexes]:
        """The radiation vector's parts that are even and odd in the direction."""
        flat = np.ascontiguousarray(directions.reshape(-1, 3))
        count = self._points.shape[1]
        out = np.empty((len(flat), 2, 3, 2))
        step = max(1, _TASK_WORK // count, len(flat) // 64)

        def compute(low: int) -> None:
            part = slice(low, low + step)
            radiation_sums(flat[part], self._points, np.empty((2, count)), out[part])

        list(in_order(compute, range(0, max(len(flat), 1), step)))
        even, odd = (out[:, n].view(np.complex128).reshape(directions.shape) for n in (0, 1))
        return even + self._moment, 1j * odd


def remote(points: Floats, strength: np.ndarray, size: Floats | float = 0.0) -> np.ndarray:
    """Models park the ends of their stubs on far wires, whose current is too small to count.

    The points, and the `size` round each, are in radians.
    """
    distance = np.linalg.norm(points - points[strength.argmax()], axis=1)
    order, faint = np.argsort(-distance), np.zeros(len(points), bool)
    faint[order] = np.cumsum(strength[order]) < _FAINT * strength.sum()
    return faint & (distance - size > 10 + 2 * (distance + size)[~faint].max())


def radiate(
    segments: Segments,
    current: Complexes,
    moment: Complexes,
    k: float,
    eta: float,
    tolerance: float = 1e-14,
    upper_half: bool = False,
) -> FarField:
    """The field of the Legendre series `current[segment, degree]`, spread round each wire.

    `moment` is the integral of the current vector, which the caller knows without cancellation.
    """
    degree = current.shape[1] - 1 - np.argmax(current[:, ::-1] != 0, axis=1)
    orders = order_for(k * segments.length, degree, tolerance)
    owner, index = enumerate_runs(orders)
    weight = WEIGHTS[orders[owner], : current.shape[1], index]
    element = (weight * current[owner]).sum(axis=1) * segments.length[owner]
    position = k * segments.at(owner, NODES[orders[owner], index])
    centre = (position.min(axis=0) + position.max(axis=0)) / 2
    girth = (k * segments.radius[owner] / 2) ** 2
    points = np.vstack(
        [(position - centre).T, segments.direction[owner].T, girth, element.real, element.imag]
    )
    return FarField(
        np.ascontiguousarray(points), centre, moment, k * eta / (4 * np.pi), eta, upper_half
    )


def filament_field(
    segments: Segments, current: Callable[[Floats], Floats], k: float, eta: float
) -> FarField:
    """The field of a current on the axes: a function of place, smooth on each segment."""
    points, step = 2 * MAX_DEGREE, segments.end - segments.start
    values = current(segments.start[:, None] + step[:, None] * NODES[points, :points, None])
    series: Complexes = (
        values @ WEIGHTS[points, :, :points].T * (2 * np.arange(MAX_DEGREE + 1) + 1)
    ).astype(complex)
    axes = Segments(segments.start, segments.end, 0 * segments.radius)
    return radiate(axes, series, series[:, 0] @ step, k, eta)
