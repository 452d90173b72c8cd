"""The thin circular loop driven across a gap, by Fourier series. Lengths are in wavelengths."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import digamma, i0e, jv, k0e

from analytic.inputs import WAVE_IMPEDANCE, Real, positive
from analytic.integrate import sinc, unit_integral

_MOST_MODES = 2_000_000


def driven_loop_impedance(
    perimeter: ArrayLike, radius: ArrayLike, gap: ArrayLike, eta: float = WAVE_IMPEDANCE
) -> NDArray:
    """In ohms, with a uniform field along the arc `gap` and the current averaged over it.

    Each mode cos(n phi) has its own impedance, and the gap puts them all in parallel. The kernel
    is Wu's, which is correct to second order in the wire's radius.
    """
    sizes = positive("perimeter", perimeter), positive("radius", radius), positive("gap", gap)
    if np.any(sizes[2] > sizes[0]):
        raise ValueError("gap must be no longer than the perimeter")
    return eta * np.vectorize(_impedance, otypes=[complex])(*sizes)[()]


def _impedance(c: float, radius: float, gap: float) -> complex:
    # The terms fall as the cube of n once a mode is finer than the gap.
    n = np.arange(min(int(300 * c / gap + 20 * c) + 100, _MOST_MODES))
    kernel = _static(np.arange(len(n) + 1), 2 * np.pi * radius / c) + _retarded(len(n) + 1, c)
    mode = c / 2 * (kernel[n + 1] + kernel[np.abs(n - 1)]) - n**2 / c * kernel[n]
    return 1j * np.pi / np.sum(np.where(n, 2, 1) * sinc(np.pi * n * gap / c) ** 2 / mode)


def _static(n: NDArray, thickness: float) -> Real:
    """The Fourier coefficients of b/R, averaged round the wire; `thickness` is a/b."""
    m = np.maximum(n, 1)
    curved = k0e(m * thickness) * i0e(m * thickness) + np.log(m) - digamma(m + 0.5)
    return np.where(n, curved, np.log(8 / thickness)) / np.pi


def _retarded(count: int, c: float) -> NDArray:
    """The Fourier coefficients of b (exp(-jkR) - 1) / R along the axis."""
    n = np.arange(count)
    low = n[: int(8 * c) + 64]
    # Beyond the modes that radiate, only the kink of the series' first term counts.
    coefficients = (2 * c**2 / (np.pi * (4.0 * n**2 - 1))).astype(complex)

    def integrand(u: Real) -> Real:
        chord = np.sin(np.pi * u / 2)
        return -np.cos(np.pi * low[:, None] * u) * np.sin(c * chord) ** 2 / chord

    odd = jv(2 * np.arange(len(low) + 1) + 1, 2 * c)
    coefficients[low] = unit_integral(integrand, np.pi * (len(low) + c))
    coefficients[low] -= 1j * np.cumsum(odd[::-1])[::-1][:-1]
    return coefficients
