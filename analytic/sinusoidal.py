"""The thin centre-fed dipole with a sinusoidal current, along z. Lengths are in wavelengths."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import sici

from analytic.inputs import WAVE_IMPEDANCE, Real, positive
from analytic.integrate import sinc, unit_integral


def sinusoidal_pattern(length: ArrayLike, theta: ArrayLike) -> Real:
    """Directivity towards `theta`, in radians."""
    half = np.pi * positive("length", length)
    return 2 * _intensity(half, np.cos(theta)) / _power(half)


def sinusoidal_directivity(length: ArrayLike) -> Real:
    """The pattern's peak, which leaves broadside beyond about 1.44 wavelengths."""
    half = np.pi * positive("length", length)[..., None, None]
    count = 8 + int(2 * half.max(initial=0.0))
    cosine = np.linspace(0, 1, count)[:, None] + 0 * half
    width = 1 / (count - 1)
    for _ in range(16):  # every start climbs its own lobe
        trials = np.clip(cosine + width * np.linspace(-1, 1, 9), 0, 1)
        best = _intensity(half, trials).argmax(axis=-1, keepdims=True)
        cosine = np.take_along_axis(trials, best, axis=-1)
        width = width / 4
    return 2 * _intensity(half, cosine).max(axis=(-2, -1)) / _power(half[..., 0, 0])


def sinusoidal_impedance(
    length: ArrayLike, radius: ArrayLike, eta: float = WAVE_IMPEDANCE
) -> NDArray:
    """The induced-EMF impedance at the feed, in ohms. It is infinite at whole wavelengths."""
    length, radius = positive("length", length), positive("radius", radius)
    x = 2 * np.pi * length
    (si, ci), (si2, ci2) = sici(x), sici(2 * x)
    thin = np.euler_gamma + np.log(4 * np.pi * radius**2 / length)
    reactance = 2 * si + np.cos(x) * (2 * si - si2) - np.sin(x) * (2 * ci - ci2 - thin)
    return eta / (4 * np.pi) * (2 * _power(x / 2) + 1j * reactance) / np.sin(x / 2) ** 2


def sinusoidal_mutual_impedance(
    length: ArrayLike, spacing: ArrayLike, eta: float = WAVE_IMPEDANCE
) -> NDArray:
    """The induced-EMF impedance between the feeds of two equal dipoles side by side, in ohms."""
    h, d = np.broadcast_arrays(np.pi * positive("length", length), positive("spacing", spacing))
    d = 2 * np.pi * d

    def wave(origin: Real) -> NDArray:
        """The integral over one arm of the current times exp(-jR)/R, with R from `origin`."""
        total = np.zeros(h.shape, complex)
        for sign in (1, -1):
            for z, side in ((h - origin, 1), (-origin, -1)):
                r = np.hypot(d, z)
                si, ci = sici(np.where(sign * z > 0, r + np.abs(z), d**2 / (r + np.abs(z))))
                total += side * np.exp(1j * sign * (h - origin)) * (ci - 1j * si) / 2j
        return total

    field = wave(h) + wave(-h) - 2 * np.cos(h) * wave(0 * h)
    return (1j * eta / (2 * np.pi) * field / np.sin(h) ** 2)[()]


def _intensity(half: Real, cosine: ArrayLike) -> Real:
    """((cos(h c) - cos h) / sin theta)^2, as a product, which neither cancels nor divides by 0."""
    near, far = half * np.add(1, cosine) / 2, half * np.subtract(1, cosine) / 2
    return half**2 * near * far * (sinc(near) * sinc(far)) ** 2


def _power(half: Real) -> Real:
    return 2 * unit_integral(lambda u: _intensity(half[..., None], u), 2 * half)
