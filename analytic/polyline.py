"""Uniform current on any chain of straight sides, from its far field.

`vertices` has shape (V, 3), in wavelengths. A closed chain does not repeat its first vertex.
"""

from collections.abc import Iterator
from math import factorial

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import minimize
from scipy.special import roots_legendre

from analytic.inputs import WAVE_IMPEDANCE, Real, checked_vertices
from analytic.integrate import series_below, sinc

_SINC_LESS_ONE = [0.0] + [(-1) ** n / factorial(2 * n + 1) for n in range(1, 8)]
_LOBES_CLIMBED = 12


def polyline_resistance(vertices: ArrayLike, closed: bool, eta: float = WAVE_IMPEDANCE) -> float:
    """Twice the power that one ampere radiates, in ohms."""
    chain = _chain(vertices, closed)
    rings = _latitudes(chain)
    return eta / 4 * sum(weight * _strength(chain, ring).sum() for ring, weight in rings)


def polyline_side_resistances(
    vertices: ArrayLike, closed: bool, eta: float = WAVE_IMPEDANCE
) -> Real:
    """The sides' self and mutual resistances, in ohms, from the power they radiate in pairs."""
    chain = _chain(vertices, closed)
    steps = np.diff(chain, axis=0)
    whole, radial = np.zeros((2, len(steps), len(steps)))
    for ring, weight in _latitudes(chain):
        factor = 1 + _factor_less_one(chain, ring)
        along = factor * (ring @ steps.T)
        whole += weight * (factor.conj().T @ factor).real
        radial += weight * (along.conj().T @ along).real
    return eta / 4 * (whole * (steps @ steps.T) - radial)


def polyline_pattern(vertices: ArrayLike, closed: bool, theta: ArrayLike, phi: ArrayLike) -> Real:
    """Directivity towards (theta, phi), in radians."""
    strength = _strength(_chain(vertices, closed), _towards(theta, phi))
    return np.pi * strength / polyline_resistance(vertices, closed, eta=1.0)


def polyline_directivity(vertices: ArrayLike, closed: bool) -> float:
    """The pattern's peak: a survey of the sphere, then a simplex search on its tallest lobes."""
    chain = _chain(vertices, closed)
    count = 4 * _bandwidth(chain)
    theta, phi = (np.arange(count) + 0.5) * np.pi / count, np.arange(2 * count) * np.pi / count
    survey = np.array([_strength(chain, _towards(polar, phi)) for polar in theta])
    padded = np.pad(np.pad(survey, ((0, 0), (1, 1)), mode="wrap"), ((1, 1), (0, 0)))
    windows = np.lib.stride_tricks.sliding_window_view(padded, (3, 3))
    rows, columns = np.nonzero(survey >= windows.max(axis=(2, 3)))
    # Mirror images share a height, and one of them is enough.
    heights, first = np.unique(np.round(survey[rows, columns] / survey.max(), 9), return_index=True)
    scale = survey.max()
    peak = 1.0
    for lobe in first[heights > 0.7][-_LOBES_CLIMBED:]:
        start = np.array([theta[rows[lobe]], phi[columns[lobe]]])
        simplex = start + np.pi / count * np.array([[0, 0], [0.5, 0], [0, 0.5]])
        search = minimize(
            lambda angles: -_strength(chain, _towards(*angles)) / scale,
            start,
            method="Nelder-Mead",
            options={"initial_simplex": simplex, "xatol": 1e-6 / count, "fatol": 1e-13},
        )
        peak = max(peak, -search.fun)
    return float(np.pi * peak * scale / polyline_resistance(vertices, closed, eta=1.0))


def _chain(vertices: ArrayLike, closed: bool) -> Real:
    """The vertices in order, about their middle, the first repeated if the chain is closed."""
    corners = checked_vertices(vertices, closed)
    corners = corners - (corners.max(axis=0) + corners.min(axis=0)) / 2
    return np.vstack([corners, corners[:1]]) if closed else corners


def _towards(theta: ArrayLike, phi: ArrayLike) -> Real:
    parts = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)
    return np.stack(np.broadcast_arrays(*parts), axis=-1)


def _bandwidth(chain: Real) -> int:
    """The degree beyond which the field's spherical harmonics are lost in rounding."""
    size = 2 * np.pi * np.sqrt((chain**2).sum(axis=1).max())
    return int(size + 6 * size ** (1 / 3)) + 6


def _latitudes(chain: Real) -> Iterator[tuple[Real, float]]:
    """Rings of directions, each with the solid angle that one of its directions stands for."""
    count = _bandwidth(chain)
    phi = np.linspace(0, 2 * np.pi, 2 * count, endpoint=False)
    for height, weight in zip(*roots_legendre(count), strict=True):
        yield _towards(np.arccos(height), phi), weight * np.pi / count


def _factor_less_one(chain: Real, towards: Real) -> NDArray:
    """Each side's mean of exp(jk r.direction), less one: the ones sum to nothing round a loop."""
    phase = 2 * np.pi * towards @ chain.T
    half = np.diff(phase) / 2
    middle = (phase[..., 1:] + phase[..., :-1]) / 2
    taper = sinc(half)
    return taper * np.expm1(1j * middle) + series_below(0.5, half, _SINC_LESS_ONE, taper - 1)


def _strength(chain: Real, towards: Real) -> Real:
    """The squared transverse part of the radiation vector."""
    vector = _factor_less_one(chain, towards) @ np.diff(chain, axis=0) + (chain[-1] - chain[0])
    return (np.abs(np.cross(towards, vector)) ** 2).sum(axis=-1)
