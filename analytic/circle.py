"""The uniform-current circular loop, in the xy-plane. Lengths are in wavelengths."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import j1, jnp_zeros, jv

from analytic.inputs import WAVE_IMPEDANCE, Real, positive
from analytic.integrate import unit_integral
from analytic.loop_limits import girth_correction


def circle_loop_resistance(perimeter: ArrayLike, eta: float = WAVE_IMPEDANCE) -> Real:
    """Foster's equation (16), in ohms, as eta pi C times the sum of J_{2m+3}(2C)."""
    c = positive("perimeter", perimeter)
    # J_n(z) dies out within a few z^(1/3) of n = z.
    largest = 2 * np.max(c, initial=0.0)
    orders = range(3, int(largest + 13 * np.cbrt(largest)) + 16, 2)
    return eta * np.pi * c * sum(jv(order, 2 * c) for order in reversed(orders))


def circle_loop_reactance(
    perimeter: ArrayLike, radius: ArrayLike, eta: float = WAVE_IMPEDANCE
) -> Real:
    """The induced-EMF reactance of a thin wire, in ohms: the static term plus retardation."""
    c, radius = positive("perimeter", perimeter), positive("radius", radius)

    def retardation(u: Real) -> Real:
        chord = np.sin(np.pi * u / 2)
        return -np.pi * np.cos(np.pi * u) * np.sin(c[..., None] * chord) ** 2 / chord

    static = np.log(4 * c / (np.pi * radius)) - 2
    retarded = unit_integral(retardation, np.pi * (c + 1))
    return eta * c * (static + retarded + girth_correction(radius) / 2)


def circle_loop_pattern(perimeter: ArrayLike, theta: ArrayLike) -> Real:
    """Directivity towards `theta`, in radians from the axis."""
    c = positive("perimeter", perimeter)
    return np.pi * (c * j1(c * np.sin(theta))) ** 2 / circle_loop_resistance(c, eta=1.0)


def circle_loop_directivity(perimeter: ArrayLike) -> Real:
    """The pattern's peak: in the plane, until the first maximum of J1 comes into view."""
    c = positive("perimeter", perimeter)
    return circle_loop_pattern(c, np.arcsin(np.minimum(1.0, jnp_zeros(1, 1)[0] / c)))
