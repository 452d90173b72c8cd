"""The resistance from a bare, perfectly conducting wire to the distant soil, at low frequency.

There is no wavelength here. Lengths are in metres and the conductivity in S/m.

The method is Dwight's (1936). The wire leaks evenly along its length, the surface adds an image
of the same sign, and the potential is averaged over the wire. The true leakage gathers at the tips,
and is that of the least resistance, so a thin wire's formula is always a little high.

The wire must be far shorter than the soil's skin depth, and the soil's displacement current far
less than its conduction current.
"""

import numpy as np
from numpy.typing import ArrayLike

from analytic.inputs import Real, positive

_FEWEST_RADII = 10  # in a wire's length: the terms that are left out go as radius over length


def ground_rod_resistance(length: ArrayLike, radius: ArrayLike, conductivity: ArrayLike) -> Real:
    """In ohms, of an upright rod from the surface down: (ln(4L/a) - 1) / (2 pi sigma L).

    It is above an open tube's true resistance by under 1.5 % from 100 radii long, 1 % from 300
    and 0.5 % from 2,000.
    """
    length, radius = _thin(length, radius)
    # With its image, the rod is a wire of twice its length that leaks twice its current.
    return _own_potential(2 * length, radius) * 2 / positive("conductivity", conductivity)


def buried_wire_resistance(
    length: ArrayLike, radius: ArrayLike, depth: ArrayLike, conductivity: ArrayLike
) -> Real:
    """In ohms, of a straight level wire whose axis is `depth` below the surface.

    The image's part is in closed form, so any depth will do. Dwight's formula is its series in
    depth over length, and Sunde's, (ln(2L / sqrt(2ad)) - 1) / (pi sigma L), the first term. From
    5 radii deep, it is above an open tube's true resistance by under 2.5 % from 200 radii long,
    1.3 % from 1,000 and 0.7 % from 10,000.
    """
    length, radius = _thin(length, radius)
    depth = positive("depth", depth)
    if np.any(depth <= radius):
        raise ValueError("depth must be more than the radius, so that the soil covers the wire")
    potential = _own_potential(length, radius) + _potential_beside(length, 2 * depth)
    return potential / positive("conductivity", conductivity)


def _thin(length: ArrayLike, radius: ArrayLike) -> tuple[Real, Real]:
    length, radius = positive("length", length), positive("radius", radius)
    if np.any(length < _FEWEST_RADII * radius):
        raise ValueError(f"length must be at least {_FEWEST_RADII} times the radius")
    return length, radius


def _own_potential(length: Real, radius: Real) -> Real:
    """The mean potential of a thin wire that leaks 1 A evenly into an unbounded 1 S/m."""
    return (np.log(2 * length / radius) - 1) / (2 * np.pi * length)


def _potential_beside(length: Real, spacing: Real) -> Real:
    """The mean of the same wire's potential along an equal, parallel line `spacing` away."""
    x = length / spacing
    return (np.arcsinh(x) - x / (1 + np.hypot(1, x))) / (2 * np.pi * length)
