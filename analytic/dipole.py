"""The uniform-current dipole, along z. Lengths are in wavelengths, resistances in ohms."""

from math import factorial

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import sici

from analytic.inputs import WAVE_IMPEDANCE, Real, positive
from analytic.integrate import series_below, sinc

_SERIES = [0.0] + [(-1) ** (n + 1) * 2 / ((2 * n - 1) * factorial(2 * n + 1)) for n in range(1, 14)]


def dipole_field(length: ArrayLike, theta: ArrayLike, eta: float = WAVE_IMPEDANCE) -> NDArray:
    """Equation (9): r E_theta for one ampere, in volts, with the paper's factor -j.

    tan(theta) sin(u) is written so that it is finite at broadside. The sign is the paper's, which
    takes A_theta as +A_z sin(theta); with theta-hat pointing away from +z it is the opposite.
    """
    half_phase = np.pi * positive("length", length)
    return -1j * eta / (2 * np.pi) * half_phase * np.sin(theta) * sinc(half_phase * np.cos(theta))


def dipole_resistance(length: ArrayLike, eta: float = WAVE_IMPEDANCE) -> Real:
    """Equation (11), also R11 of the square: (eta/2pi) (x Si x + cos x + sin x / x - 2), x = kL."""
    x = 2 * np.pi * positive("length", length)
    direct = x * sici(x)[0] + np.cos(x) + sinc(x) - 2
    return eta / (2 * np.pi) * series_below(2.0, x, _SERIES, direct)


def short_dipole_resistance(length: ArrayLike, eta: float = WAVE_IMPEDANCE) -> Real:
    """Equation (12), the limit of (11) for a short dipole: 80 pi^2 L^2 at the paper's eta."""
    return 2 * np.pi / 3 * eta * positive("length", length) ** 2


def long_dipole_resistance(length: ArrayLike, eta: float = WAVE_IMPEDANCE) -> Real:
    """The asymptote of (11) for a long dipole: 60 pi^2 L - 120 at the paper's eta."""
    return eta * (np.pi / 2 * positive("length", length) - 1 / np.pi)


def footnote_resistance(length: ArrayLike, eta: float = WAVE_IMPEDANCE) -> Real:
    """The footnote's fit to (11): eta (pi L/2) (1 - exp(-pi L/2))."""
    x = np.pi / 2 * positive("length", length)
    return -eta * x * np.expm1(-x)


def dipole_pattern(length: ArrayLike, theta: ArrayLike) -> Real:
    """Directivity towards `theta`, in radians, from (9) and (11)."""
    intensity = np.abs(dipole_field(length, theta, eta=1.0)) ** 2
    return 4 * np.pi * intensity / dipole_resistance(length, eta=1.0)


def dipole_directivity(length: ArrayLike) -> Real:
    """The pattern's peak, which is at broadside for every length."""
    return dipole_pattern(length, np.pi / 2)
