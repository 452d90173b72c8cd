"""Norton's ground wave (1937): the field of an upright current over a flat soil that fills z < 0.

Lengths are in wavelengths, and the permittivity is complex, or infinite for a perfect conductor.
The soil is taken as a surface of impedance D eta, where D = sqrt(eps - cos^2 psi) / eps for the
ray from the image, of length R and elevation psi. The field is then a perfect ground's, changed by
the attenuation function of the numerical distance w:

    F = 1 - j sqrt(pi w) exp(-w) erfc(j sqrt w),    w = -j (kR / 2) (sin psi + D)^2

This leaves out the wave that travels through the soil, and the earth's curvature. For a soil with
|eps| of 10 or more and a loss tangent of 0.3 or more, and rays under 6 degrees, the field is within
3 % of Sommerfeld's integral from 5 wavelengths out, and within 0.5 % from 50.
"""

import cmath

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import wofz

from analytic import half_space
from analytic.inputs import WAVE_IMPEDANCE, Real, not_negative, positive
from analytic.integrate import unit_integral

_K = 2 * np.pi


def ground_wave_attenuation(distance: ArrayLike, permittivity: complex) -> NDArray:
    """F along the surface: far from a low source, its field over the soil over a perfect ground's.

    It falls from 1, and at last as -1 / 2w.
    """
    distance = positive("distance", distance)
    surface = _surface_impedance(half_space.checked(permittivity), np.zeros(distance.shape))
    return 1 - surface * _shortfall(distance, surface)


def element_ground_wave(
    distance: ArrayLike,
    permittivity: complex,
    source_height: ArrayLike = 0.0,
    height: ArrayLike = 0.0,
    eta: float = WAVE_IMPEDANCE,
) -> NDArray:
    """The upright electric field of an upright current element, `distance` away along the ground.

    It is in volts per wavelength, at `height`, for a moment of one ampere times one wavelength.
    """
    heights = not_negative("source_height", source_height), not_negative("height", height)
    return eta * _field(positive("distance", distance), half_space.checked(permittivity), *heights)


def mast_ground_wave(
    length: ArrayLike,
    distance: ArrayLike,
    permittivity: complex,
    height: ArrayLike = 0.0,
    eta: float = WAVE_IMPEDANCE,
) -> NDArray:
    """The upright field of a grounded mast's sinusoidal current, for one ampere at its foot.

    It is in volts per wavelength, at `height`.

    The mast has an ideal ground system, too small to change the wave. The field is infinite at
    whole half wavelengths of `length`, where the foot has no current.
    """
    soil = half_space.checked(permittivity)
    top = positive("length", length)[..., None]
    away = positive("distance", distance)[..., None]
    height = not_negative("height", height)[..., None]
    if np.any(away < top):
        raise ValueError("distance must be at least the mast's length")

    def along_the_mast(u: Real) -> NDArray:
        current = np.sin(_K * top * (1 - u)) / np.sin(_K * top)
        return top * current * _field(away, soil, top * u, height)

    return eta * unit_integral(along_the_mast, 2 * _K * top)[()]


def _field(distance: Real, permittivity: complex, source: Real, height: Real) -> NDArray:
    """An element's, over eta: (k^2 + d^2/dz^2) of the potential G(source) + G(image) + P, over jk.

    G is exp(-jkR) / 4 pi R. The surface's condition, dP/dz = jkD (2 G(image) + P), gives P's
    derivatives, so only P = -(1 - Fresnel's coefficient) (1 - F) G(image) is an approximation.
    """
    rise = height + source
    ray = np.hypot(distance, rise)
    sine = rise / ray
    surface = _surface_impedance(permittivity, sine)
    of_soil = (
        sine * (1 + 1 / (1j * _K * ray))
        - surface
        - (1 - surface**2) * _shortfall(ray, sine + surface)
    )
    over_a_conductor = _in_free_space(distance, height - source) + _in_free_space(distance, rise)
    return -1j * _K * (over_a_conductor + 2 * surface * of_soil * _spherical_wave(ray))


def _surface_impedance(permittivity: complex, sine: Real) -> NDArray:
    """D, for a ray whose elevation has this sine."""
    if cmath.isinf(permittivity):
        return np.zeros(np.shape(sine), complex)
    return half_space.vertical_wavenumber(permittivity, sine) / permittivity


def _shortfall(ray: Real, slope: NDArray) -> NDArray:
    """(1 - F) / slope, where slope is sin psi + D. Faddeeva's function does not overflow."""
    scale = np.sqrt(-0.5j * _K * ray)
    return 1j * np.sqrt(np.pi) * scale * wofz(-scale * slope)


def _in_free_space(distance: Real, rise: Real) -> NDArray:
    """(1 + d^2/dz^2 / k^2) G, with its induction and static terms."""
    ray = np.hypot(distance, rise)
    near = 1 / (1j * _K * ray)
    angular = (distance / ray) ** 2 + (1 - 3 * (rise / ray) ** 2) * near * (1 + near)
    return angular * _spherical_wave(ray)


def _spherical_wave(ray: Real) -> NDArray:
    return np.exp(-1j * _K * ray) / (4 * np.pi * ray)
