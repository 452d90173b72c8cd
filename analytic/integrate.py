"""Integrals of smooth, oscillating functions, for many sizes at once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import roots_legendre

from analytic.inputs import Real

# 32 points follow 24 radians of phase to rounding.
_ABSCISSAS, _COEFFICIENTS = roots_legendre(32)
_RADIANS_PER_PANEL = 24.0


def unit_integral(integrand: Callable[[Real], NDArray], phase: ArrayLike) -> NDArray:
    """The integral over [0, 1] of a function whose phase turns no faster than `phase`.

    `integrand` gets the nodes as a vector and keeps them on its last axis.
    """
    panels = 1 + int(np.max(phase, initial=0.0) / _RADIANS_PER_PANEL)
    parts = (integrand((n + (_ABSCISSAS + 1) / 2) / panels) @ _COEFFICIENTS for n in range(panels))
    return np.asarray(sum(parts)) / (2 * panels)


def sinc(x: ArrayLike) -> Real:
    """sin(x)/x, without the factor pi of NumPy's."""
    x = np.asarray(x, dtype=np.float64)
    return np.divide(np.sin(x), x, out=np.ones_like(x), where=x != 0)


def series_below(limit: float, x: Real, coefficients: list[float], direct: Real) -> Real:
    """The power series in x^2 where x < limit, at which `direct` cancels; elsewhere `direct`."""
    series = np.polynomial.polynomial.polyval(np.minimum(np.abs(x), limit) ** 2, coefficients)
    return np.where(np.abs(x) < limit, series, direct)[()]
