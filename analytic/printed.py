"""The paper's integrals exactly as printed, by quadrature, with its wave impedance of 120 pi.

They are the witnesses for the closed forms. Being unrearranged, the complex ones lose digits of
their real part to cancellation below about a thousandth of a wavelength.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import j1

from analytic.inputs import Real, positive
from analytic.integrate import unit_integral

_BETA = 2 * np.pi
_LEAD = -15j / np.pi  # -j omega mu0 / (4 pi k^2)


def equation_11(length: ArrayLike) -> Real:
    """The dipole's resistance."""
    half = _BETA * positive("length", length)[..., None] / 2

    def integrand(u: Real) -> Real:
        theta = np.pi * u / 2  # half the range, which keeps every node off the pole of tan
        return (np.tan(theta) * np.sin(half * np.cos(theta))) ** 2 * np.sin(theta)

    return 60 * np.pi * unit_integral(integrand, np.pi * (half + 2))


def equation_16(perimeter: ArrayLike) -> Real:
    """The circle's resistance."""
    c = positive("perimeter", perimeter)

    def integrand(u: Real) -> Real:
        return j1(c[..., None] * np.sin(np.pi * u)) ** 2 * np.sin(np.pi * u)

    return 60 * np.pi**3 * c**2 * unit_integral(integrand, 2 * np.pi * (c + 2))


def equation_a10(side: ArrayLike, epsilon: float) -> NDArray:
    """V12 for one ampere, with the second integral starting at `epsilon` wavelengths."""
    side = positive("side", side)
    length = side[..., None]
    span = np.log(length / positive("epsilon", epsilon))

    def along_axis(u: Real) -> NDArray:
        y = epsilon * np.exp(span * u)
        return _gradient(y) * y * (span * y)

    corner = unit_integral(along_axis, np.abs(span) * (_BETA * length + 4))
    return _LEAD * (_across(side) - corner)


def equation_a12(side: ArrayLike) -> NDArray:
    """V13(1), the vector potential's part of the voltage between opposite sides."""
    side = positive("side", side)
    length = side[..., None, None]
    phase = _BETA * side + 24

    def inner(u1: Real) -> NDArray:
        def integrand(u3: Real) -> NDArray:
            r = length * np.hypot(1, u3 - u1[:, None])
            return np.exp(-1j * _BETA * r) / r

        return unit_integral(integrand, phase)

    return _LEAD * _BETA**2 * side**2 * unit_integral(inner, phase)


def equation_a15(side: ArrayLike) -> NDArray:
    """V13(2), the charges' part of the voltage between opposite sides."""
    return _LEAD * -2 * _across(positive("side", side))


def equation_a16(side: ArrayLike) -> Real:
    """R13."""
    return (equation_a12(side) + equation_a15(side)).real


def _gradient(r: Real) -> NDArray:
    return (1 + 1j * _BETA * r) * np.exp(-1j * _BETA * r) / r**3


def _across(side: Real) -> NDArray:
    """The integral that (A10) and (A15) share, taken one side's length away from the axis."""
    length = side[..., None]
    return side**2 * unit_integral(lambda u: _gradient(length * np.hypot(1, u)) * u, _BETA * side)
