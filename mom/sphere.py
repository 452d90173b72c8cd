"""Integrate and maximise a radiation pattern over all directions."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import maximum_filter
from scipy.special import roots_legendre

from mom.arrays import Floats

_STENCIL = np.stack(np.meshgrid(*2 * [np.linspace(-1, 1, 5)]), axis=-1).reshape(-1, 2)


def unit_vectors(theta: ArrayLike, phi: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """The radial, theta and phi unit vectors, with x, y, z on the last axis."""
    polar, azimuth = np.broadcast_arrays(np.asarray(theta, float), np.asarray(phi, float))
    st, ct, sp, cp = np.sin(polar), np.cos(polar), np.sin(azimuth), np.cos(azimuth)
    return (
        np.stack([st * cp, st * sp, ct], axis=-1),
        np.stack([ct * cp, ct * sp, -st], axis=-1),
        np.stack([-sp, cp, np.zeros_like(sp)], axis=-1),
    )


def covering_grid(positions: Floats, density: float = 1.0) -> tuple[Floats, Floats]:
    """Directions and weights that integrate the intensity of sources at k r = `positions`.

    Sources within kr of the centre radiate harmonics up to a degree a little above kr. The pole
    is put along their longest extent, so that a slender antenna needs few azimuths.
    """
    axes = np.linalg.eigh(positions.T @ positions)[1].T
    local = positions @ axes.T
    rings, spokes = (
        int(density * (extent + 5 * np.cbrt(extent) + 5))
        for extent in (np.linalg.norm(part, axis=1).max() for part in (local, local[:, :2]))
    )
    cosines, weights = roots_legendre(rings)
    azimuths = np.arange(2 * spokes) * np.pi / spokes
    directions = unit_vectors(np.arccos(cosines)[:, None], azimuths)[0] @ axes
    return directions, weights[:, None] * np.pi / spokes


def highest(pattern: Callable[[Floats], Floats], positions: Floats) -> Floats:
    """The direction in which `pattern` is greatest: climb every tall lobe of a fine grid."""
    grid = covering_grid(positions, density=1.5)[0]
    values = pattern(grid)
    summit = values >= maximum_filter(values, size=3, mode=("nearest", "wrap"))
    best, heights = grid[summit], values[summit]
    step, margin = np.pi / len(grid), 0.8
    while step > 1e-6 / len(grid):
        keep = np.argsort(-heights)[: max(4, int(300 * margin))]
        best = best[keep[heights[keep] >= (1 - margin) * heights.max()]]
        # Any two tangents will do; these are well defined everywhere.
        across = np.cross(best, np.eye(3)[np.abs(best).argmin(axis=1)])
        across /= np.linalg.norm(across, axis=1, keepdims=True)
        trials = best[:, None] + step * _STENCIL @ np.stack([across, np.cross(best, across)], 1)
        trials /= np.linalg.norm(trials, axis=-1, keepdims=True)
        values = pattern(trials)
        best, heights = trials[np.arange(len(best)), values.argmax(axis=1)], values.max(axis=1)
        step, margin = step / 2, margin / 3
    return best[heights.argmax()]
