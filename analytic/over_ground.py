"""Uniform current on a filament above a soil that fills z < 0. Lengths are in wavelengths.

The current's field is a sum of plane waves. One that goes down along d has the TE and TM parts a
and b of F = (integral of t exp(jk d.r) ds). The soil sends it back, and the wire receives it as it
would send towards the opposite bearing. So the ground adds the impedance

    (eta/2) (integral over c and phi of) R_TM b(phi) b(phi + pi) - R_TE a(phi) a(phi + pi)

where c runs from -j infinity to 0 and on to 1. For a level circle this is Wait's integral.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import maximum_filter
from scipy.special import j1

from analytic import half_space
from analytic.half_space import COARSE, DEPTH, FINE, Rule
from analytic.inputs import WAVE_IMPEDANCE, Real, checked_vertices, positive
from analytic.side_waves import side_waves

_K = 2 * np.pi
_ROUNDING = 1e-12  # of the sum of the terms' magnitudes; the tail beyond DEPTH is less
_HIGHEST = 1e4  # wavelengths
_MOST_WORK = 6e8  # waves times corners: about a minute
_AT_ONCE = 40_000  # values in an array: it stays in the cache


class Added(NamedTuple):
    """What the ground adds, in ohms, and a bound on the error of each part."""

    impedance: Any
    resistance_uncertainty: float
    reactance_uncertainty: float


class _OverGround:
    def __init__(
        self, permittivity: complex, eta: float, low: float, high: float, width: float
    ) -> None:
        self._permittivity = half_space.checked(permittivity)
        self._eta = float(positive("eta", eta))
        self._low, self._high = float(positive("the lowest point's height", low)), high
        self._width = width
        if high > _HIGHEST:
            raise ValueError(f"the height must be at most {_HIGHEST:g} wavelengths, not {high:g}")

    def _waves(self, c: NDArray, s: Real, phi: Real, by_side: bool = False) -> tuple[NDArray, ...]:
        """a and b of the waves with cosine c and sine s, with a last axis for the sides."""
        raise NotImplementedError

    def _bearings(self, s: float) -> Real:
        """Even steps over half a turn: as many as integrate a product of two waves exactly."""
        raise NotImplementedError

    _corners = 1

    @cached_property
    def added(self) -> Added:
        """What the ground adds to the input impedance."""
        matrix, *bounds = self._added(by_side=False)
        return Added(complex(matrix.item()), *bounds)

    @cached_property
    def sky_resistance(self) -> float:
        """Twice the power that one ampere sends to the sky, in ohms."""
        total = 0.0
        for c, weight in half_space.travelling(self._permittivity, self._rate, FINE):
            s = np.sqrt((1 - c) * (1 + c))
            half = self._bearings(1.0)
            rings = [
                self._strength(*one, np.append(half, half + np.pi))
                for one in zip(c, s, strict=True)
            ]
            total += weight @ np.mean(rings, axis=1)
        return float(np.pi * self._eta / 2 * total)

    def pattern(self, theta: ArrayLike, phi: ArrayLike) -> Real:
        """Directivity towards (theta, phi), in radians, against the power that reaches the sky.

        It is zero below the horizon.
        """
        c = np.cos(theta)
        strength = self._strength(np.abs(c), np.sin(theta), np.asarray(phi))
        return np.pi * self._eta * strength * (c >= 0) / self.sky_resistance

    @cached_property
    def directivity(self) -> float:
        """The pattern's peak. Height makes lobes nearly alike, so every tall one is climbed."""
        theta = np.linspace(0, np.pi / 2, 64 + int(2 * self._rate))
        phi = np.linspace(0, 2 * np.pi, 1 + 8 * (len(self._bearings(1.0)) - 1), endpoint=False)
        step = np.array([theta[1], 2 * np.pi / len(phi)])
        # Over a good conductor the lowest lobe hugs the horizon.
        theta = np.union1d(theta, np.pi / 2 - step[0] / 2.0 ** np.arange(1, 12))
        survey = np.array([self.pattern(polar, phi) for polar in theta])
        tall = survey >= np.maximum(
            maximum_filter(survey, 3, mode=("nearest", "wrap")), 0.8 * survey.max()
        )
        # Mirror images share a height, and one of them is enough.
        first = np.unique(np.round(survey[tall] / survey.max(), 11), return_index=True)[1]
        rows, columns = np.argwhere(tall)[first].T
        here = np.column_stack([theta[rows], phi[columns]])
        lobes = np.arange(len(first))
        moves = step * np.array([(i, j) for i in (0, -1, 1) for j in (0, -1, 1)])
        stride = np.ones(len(first))
        for _ in range(400):
            tried = here[:, None] + stride[:, None, None] * moves
            values = self.pattern(np.minimum(tried[..., 0], np.pi / 2), tried[..., 1])
            values[:, 0] *= 1 + 1e-14  # rounding is no reason to move
            best = values.argmax(axis=1)
            here, stride = tried[lobes, best], np.where(best == 0, stride / 2, stride)
            if stride.max() < 1e-7:
                break
        return float(values.max())

    @property
    def _rate(self) -> float:
        """The most radians by which a wave's round trip changes, for one radian of direction."""
        return _K * float(np.hypot(2 * self._high, self._width))

    def _strength(self, c: NDArray, s: Real, phi: Real) -> Real:
        """The squared far field of the direct and the reflected wave together."""
        c, s, phi = np.broadcast_arrays(c, s, phi)
        factors = half_space.reflection(self._permittivity, c)
        parts = zip(self._waves(-c, s, phi), factors, self._waves(c, s, phi), strict=True)
        return np.sum([np.abs(up[..., 0] + r * down[..., 0]) ** 2 for up, r, down in parts], axis=0)

    def _added(self, by_side: bool) -> Added:
        end = DEPTH / (2 * _K * self._low)
        work = (_K * self._width * end + 500) * len(self._bearings(end)) * self._corners / 2
        if work > _MOST_WORK or self._width > 1e5 * self._low:
            raise ValueError(
                f"a height of {self._low:g} wavelengths is too low for the plane waves of a shape "
                f"{self._width:g} wide"
            )
        fine, real, imaginary = self._sum(FINE, end, by_side)
        apart = fine - self._sum(COARSE, end, by_side)[0]
        # A phase of many radians is itself rounded.
        rounding = _ROUNDING + 1e-15 * self._rate
        return Added(
            fine,
            float(np.max(np.abs(apart.real) + rounding * real)),
            float(np.max(np.abs(apart.imag) + rounding * imaginary)),
        )

    def _sum(self, rule: Rule, end: float, by_side: bool) -> tuple[NDArray, Real, Real]:
        """The integral, and the sums of its terms' magnitudes in the real and imaginary parts."""
        soil = self._permittivity
        total = []
        real = []
        imaginary = []
        for c, weight in half_space.travelling(soil, self._rate, rule):
            terms = self._rings(c, np.sqrt((1 - c) * (1 + c)), weight, by_side)
            total.append(terms.sum(axis=0))
            real.append(np.abs(terms).sum(axis=0))
            imaginary.append(real[-1])
        for t, weight in half_space.clinging(
            soil, _K * self._width, 2 * _K * self._high, end, rule
        ):
            terms = self._rings(-1j * t, np.hypot(1, t), 1j * weight, by_side)
            total.append(terms.sum(axis=0))
            real.append(np.abs(terms.real).sum(axis=0))
            imaginary.append(np.abs(terms.imag).sum(axis=0))
        return np.sum(total, axis=0), np.sum(real, axis=0), np.sum(imaginary, axis=0)

    def _rings(self, c: NDArray, s: Real, weight: NDArray, by_side: bool) -> NDArray:
        """What the waves of each c add, over all bearings: a matrix for TE and one for TM."""
        phi = self._bearings(s.max())
        clings = np.iscomplexobj(c)
        chunks = int(np.ceil(len(c) * len(phi) * self._corners / _AT_ONCE))
        products: Any = 0.0
        for part in np.array_split(phi, min(chunks, len(phi))):
            sent = np.array(self._waves(c[:, None], s[:, None], part, by_side))
            if clings:
                # The opposite wave is the conjugate. Kept exactly real, the product lets none of
                # a small antenna's great reactance leak into its resistance.
                product = (sent.swapaxes(-1, -2) @ sent.conj()).real
                product[0] *= -1
            else:
                back = np.array(self._waves(c[:, None], s[:, None], part + np.pi, by_side))
                product = sent.swapaxes(-1, -2) @ back
            products = products + product + product.swapaxes(-1, -2)
        te, tm = half_space.reflection(self._permittivity, c)
        factor = np.array([-te, tm]) * weight * self._eta / 2 * np.pi / len(phi)
        return np.concatenate(factor[..., None, None] * products)


class CircleOverGround(_OverGround):
    """A level circle at `height`, by Wait's integral, with C its perimeter:

        pi eta C^2 (integral over c of) R_TE J1(C s)^2 exp(-2jk height c)

    `permittivity` is relative and complex, e' - j sigma / (w e0); `inf` is a perfect conductor.
    """

    def __init__(
        self, perimeter: float, height: float, permittivity: complex, eta: float = WAVE_IMPEDANCE
    ) -> None:
        self._perimeter = float(positive("perimeter", perimeter))
        super().__init__(permittivity, eta, height, height, self._perimeter / np.pi)

    def _waves(self, c: NDArray, s: Real, phi: Real, by_side: bool = False) -> tuple[NDArray, ...]:
        te = 1j * self._perimeter * j1(self._perimeter * s) * np.exp(-1j * _K * self._low * c)
        return te[..., None], np.zeros_like(te)[..., None]

    def _bearings(self, s: float) -> Real:
        return np.zeros(1)


class PolylineOverGround(_OverGround):
    """A chain of straight sides, all above z = 0, with the charges at its ends if it is open.

    `vertices` and `closed` are as for `polyline_resistance`, `permittivity` as for the circle.
    The time taken grows as the square of the chain's width over its height.
    """

    def __init__(
        self, vertices: ArrayLike, closed: bool, permittivity: complex, eta: float = WAVE_IMPEDANCE
    ) -> None:
        corners = checked_vertices(vertices, closed)
        low, high = corners.min(axis=0), corners.max(axis=0)
        corners = corners - [*(low + high)[:2] / 2, low[2]]
        self._chain = np.vstack([corners, corners[:1]]) if closed else corners
        self._corners = len(self._chain)
        width = 2 * float(np.hypot(*corners.T[:2]).max())
        super().__init__(permittivity, eta, low[2], high[2], width)

    @cached_property
    def added_by_side(self) -> Added:
        """What the ground adds to the sides' self and mutual impedances, as a matrix."""
        return self._added(by_side=True)

    def _waves(self, c: NDArray, s: Real, phi: Real, by_side: bool = False) -> tuple[NDArray, ...]:
        descent = np.exp(-1j * _K * self._low * c)[..., None]
        return tuple(descent * part for part in side_waves(self._chain, c, s, phi, by_side))

    def _bearings(self, s: float) -> Real:
        # J_n(z) dies out within a few z^(1/3) of n = z, and only even harmonics occur.
        z = _K * self._width * s
        count = int(z / 2 + 6 * np.cbrt(z)) + 5 if z else 1
        return np.arange(count) * np.pi / count
