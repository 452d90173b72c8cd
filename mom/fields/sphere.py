"""Directions, as angles and as vectors."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mom.arrays import Floats


class Extent(NamedTuple):
    """In radians: the sources' reach from their centre, and from the last of the three `axes`."""

    axes: Floats
    whole: float
    across: float


def unit_vectors(theta: ArrayLike, phi: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """The radial, theta and phi unit vectors, with x, y, z on the last axis."""
    polar, azimuth = np.broadcast_arrays(np.asarray(theta, float), np.asarray(phi, float))
    st = np.sin(polar)
    ct = np.cos(polar)
    sp = np.sin(azimuth)
    cp = np.cos(azimuth)
    return (
        np.stack([st * cp, st * sp, ct], axis=-1),
        np.stack([ct * cp, ct * sp, -st], axis=-1),
        np.stack([-sp, cp, np.zeros_like(sp)], axis=-1),
    )


def angles(theta: ArrayLike, phi: ArrayLike) -> Floats:
    """A row for each direction: the sine and cosine of theta, then of phi."""
    polar, azimuth = map(
        np.ravel, np.broadcast_arrays(np.asarray(theta, float), np.asarray(phi, float))
    )
    return np.column_stack([np.sin(polar), np.cos(polar), np.sin(azimuth), np.cos(azimuth)])


def angles_of(vectors: Floats) -> Floats:
    """As `angles`, for unit vectors."""
    x, y, z = vectors.reshape(-1, 3).T
    x = np.where(x == 0, 1e-150, x)
    sine = np.sqrt(x * x + y * y)
    return np.column_stack([sine, z, y / sine, x / sine])
