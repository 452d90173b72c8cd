"""The uniform-current square loop, in the xy-plane with its sides along the axes.

Lengths are in wavelengths, impedances in ohms. The current circulates. Throughout, x = k * side.
"""

from math import comb, factorial

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import sici

from analytic.dipole import dipole_resistance
from analytic.inputs import WAVE_IMPEDANCE, Real, positive
from analytic.integrate import series_below, sinc, unit_integral
from analytic.loop_limits import girth_correction

_ADJACENT_SERIES = [0.0] + [(-1) ** n * (2**n - 2) / factorial(2 * n + 1) for n in range(1, 16)]
# Of the integral of (1 - u) (sinc(xu) - sinc(x sqrt(1 + u^2))), to which (19) reduces.
_LOOP_SERIES = [
    -((-1) ** n)
    / factorial(2 * n + 1)
    * sum(comb(n, j) / (2 * j + 1) / (2 * j + 2) for j in range(n))
    for n in range(16)
]


def adjacent_resistance(side: ArrayLike, eta: float = WAVE_IMPEDANCE) -> Real:
    """R12, the real part of (A10) in closed form: (eta/4pi) (1 - 2 sinc x + sinc(x sqrt 2))."""
    x = 2 * np.pi * positive("side", side)
    direct = 1 - 2 * sinc(x) + sinc(np.sqrt(2) * x)
    return eta / (4 * np.pi) * series_below(2.0, x, _ADJACENT_SERIES, direct)


def opposite_resistance(side: ArrayLike, eta: float = WAVE_IMPEDANCE) -> Real:
    """R13, equation (A16). (A15) has a closed form; (A12) reduces to a single integral."""
    x = 2 * np.pi * positive("side", side)
    currents = unit_integral(lambda u: (1 - u) * sinc(x[..., None] * np.hypot(1, u)), x)
    series = [(-1) ** n * (1 - 2**n) / factorial(2 * n + 1) for n in range(16)]
    charges = series_below(2.0, x, series, sinc(x) - sinc(np.sqrt(2) * x))
    return eta / (2 * np.pi) * (charges - x**2 * currents)


def square_loop_resistance(perimeter: ArrayLike, eta: float = WAVE_IMPEDANCE) -> Real:
    """Equation (19): 4 (R11 + 2 R12 + R13). A small loop, where that cancels, takes its series."""
    side = positive("perimeter", perimeter) / 4
    x = 2 * np.pi * side
    sides = dipole_resistance(side, eta) + 2 * adjacent_resistance(side, eta)
    direct = 4 * (sides + opposite_resistance(side, eta))
    return series_below(2.0, x, [0.0, *(2 * eta / np.pi * c for c in _LOOP_SERIES)], direct)


def square_loop_reactance(
    perimeter: ArrayLike, radius: ArrayLike, eta: float = WAVE_IMPEDANCE
) -> Real:
    """The induced-EMF reactance of a thin wire, correct to first order in radius / side."""
    side, radius = positive("perimeter", perimeter) / 4, positive("radius", radius)
    x = 2 * np.pi * side
    entire_cosine_integral = np.euler_gamma + np.log(x) - sici(x)[1]
    own = np.log(2 * side / radius) - entire_cosine_integral - sinc(x)

    def facing(u: Real) -> Real:
        return (1 - u) * np.cos(x[..., None] * np.hypot(1, u)) / np.hypot(1, u)

    return 2 * eta / np.pi * x * (own - unit_integral(facing, x) + girth_correction(radius) / 2)


def square_loop_pattern(perimeter: ArrayLike, theta: ArrayLike, phi: ArrayLike) -> Real:
    """Directivity towards (theta, phi), in radians."""
    x = np.pi / 2 * positive("perimeter", perimeter)
    across = x / 2 * np.sin(theta)
    shape = 2 * x * across * sinc(across * np.cos(phi)) * sinc(across * np.sin(phi))
    return shape**2 / (4 * np.pi * square_loop_resistance(perimeter, eta=1.0))


def square_loop_directivity(perimeter: ArrayLike) -> Real:
    """The pattern's peak.

    log(sinc) is concave in its argument's square, so the peak lies on a diagonal, where the field
    goes as sin(b)^2 / b with b = x sin(theta) / sqrt(8). That is greatest at tan(b) = 2b.
    """
    best = brentq(lambda b: np.tan(b) - 2 * b, 1.0, 1.5)
    x = np.pi / 2 * positive("perimeter", perimeter)
    theta = np.arcsin(np.minimum(1.0, np.sqrt(8) * best / x))
    return square_loop_pattern(perimeter, theta, np.pi / 4)
