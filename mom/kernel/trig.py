"""Sine, cosine and decay as polynomials: a loop that calls the C library's does not vectorise."""

import math

import numpy as np

from mom.kernel.compiler import inlined

# Taylor coefficients of (sin(r)/r - 1)/r^2 and (cos(r) - 1)/r^2 in r^2.
# For |r| <= pi/2 the first term left out is below 2e-17.
_SINE = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(1, 11))
_COSINE = tuple((-1) ** n / math.factorial(2 * n) for n in range(1, 11))
_DECAY = tuple((-1) ** n / math.factorial(n) for n in range(10))
_SQUARINGS, _DEAD = 9, 40.0  # nepers


@inlined
def _polynomial(c: tuple[float, ...], x: float) -> float:
    """By Estrin's scheme, whose chain of dependent operations is half as long as Horner's."""
    x2 = x * x
    x4 = x2 * x2
    low = (c[0] + c[1] * x) + (c[2] + c[3] * x) * x2
    high = (c[4] + c[5] * x) + (c[6] + c[7] * x) * x2
    return low + (high + (c[8] + c[9] * x) * x4) * x4


@inlined
def sincos(x: float) -> tuple[float, float, float, float]:
    """sin(x) and cos(x); then sin(x)/x - 1 and cos(x) - 1, which hold only for |x| <= pi/2."""
    half_turns = np.floor(x * (1 / math.pi) + 0.5)
    r = x - half_turns * math.pi
    sign = 1.0 - 2.0 * (half_turns - 2.0 * np.floor(0.5 * half_turns))
    r2 = r * r
    sinc_less_one = r2 * _polynomial(_SINE, r2)
    cos_less_one = r2 * _polynomial(_COSINE, r2)
    return sign * (r + r * sinc_less_one), sign + sign * cos_less_one, sinc_less_one, cos_less_one


@inlined
def decay(nepers: float) -> float:
    """exp(-nepers), to 1e-13 of itself, and no less than exp(-40). `nepers` is not negative."""
    value = _polynomial(_DECAY, min(nepers, _DEAD) * 0.5**_SQUARINGS)
    for _ in range(_SQUARINGS):
        value *= value
    return value
