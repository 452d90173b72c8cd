"""Integrate and maximise a radiation pattern over all directions."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import maximum_filter
from scipy.special import roots_legendre

from mom.arrays import Floats

_STENCIL = np.array([(u, v) for u in (-1.0, 0.0, 1.0) for v in (-1.0, 0.0, 1.0)])
_NUDGE = np.array([0.05, 0.08, 0.11])
_MOST_STEPS = 40
DENSITY = 1.5  # over what the integral needs, so that no lobe hides between the directions


def unit_vectors(theta: ArrayLike, phi: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """The radial, theta and phi unit vectors, with x, y, z on the last axis."""
    polar, azimuth = np.broadcast_arrays(np.asarray(theta, float), np.asarray(phi, float))
    st, ct, sp, cp = np.sin(polar), np.cos(polar), np.sin(azimuth), np.cos(azimuth)
    return (
        np.stack([st * cp, st * sp, ct], axis=-1),
        np.stack([ct * cp, ct * sp, -st], axis=-1),
        np.stack([-sp, cp, np.zeros_like(sp)], axis=-1),
    )


def half_turn(extent: float) -> int:
    """The directions that half a turn needs, round sources within so many radians of the axis."""
    return int(DENSITY * (extent + 5 * np.cbrt(extent) + 5))


def covering_grid(positions: Floats) -> tuple[Floats, Floats]:
    """Directions and weights that integrate the intensity of sources at k r = `positions`.

    Sources within kr of the centre radiate harmonics up to a degree a little above kr. The pole
    is put along their longest extent, so that a slender antenna needs few azimuths. The grid is
    (rings, azimuths), and its second half of azimuths, with the rings reversed, opposes its first.
    """
    axes = np.linalg.eigh(positions.T @ positions)[1].T
    local = positions @ axes.T
    rings, spokes = (half_turn(np.linalg.norm(x, axis=1).max()) for x in (local, local[:, :2]))
    cosines, weights = roots_legendre(rings)
    azimuths = np.arange(2 * spokes) * np.pi / spokes
    directions = unit_vectors(np.arccos(cosines)[:, None], azimuths)[0] @ axes
    return directions, weights[:, None] * np.pi / spokes


def highest(pattern: Callable[[Floats], Floats], grid: Floats, values: Floats) -> Floats:
    """The direction in which `pattern` is greatest, to about 1e-7 of its value.

    Every tall lobe of its `values` on a covering grid is climbed by Newton's method. A step may
    lose height, since that is the only way along a curved ridge, so the best point is remembered.
    """
    summit = values >= maximum_filter(values, size=3, mode=("nearest", "wrap"))
    reach, margin = np.pi / len(grid), 0.8
    best, height = grid[summit][values[summit].argmax()], values.max()
    # The nudge takes a start off any plane of symmetry, where it could sit on a saddle.
    at, heights = _unit(grid[summit] + reach * _NUDGE), values[summit]
    for _ in range(_MOST_STEPS):
        keep = np.argsort(-heights)[: int(1000 * margin)]
        keep = keep[heights[keep] >= (1 - margin) * height]
        if not len(keep):
            break
        at = at[keep]
        here, step, gain = _newton_step(pattern, at, reach)
        if here.max() > height:
            best, height = at[here.argmax()], here.max()
        climbing = gain > 1e-10 * height
        at, heights = _unit(at + step)[climbing], np.maximum(heights[keep], here + gain)[climbing]
        margin = max(margin / 1.5, 0.01)
    return best


def _newton_step(
    pattern: Callable[[Floats], Floats], at: Floats, reach: float
) -> tuple[Floats, Floats, Floats]:
    """The pattern at these directions, a step uphill from each, and the gain that it promises."""
    # Any two tangents will do; these are well defined everywhere.
    across = _unit(np.cross(at, np.eye(3)[np.abs(at).argmin(axis=1)]))
    tangents, h = np.stack([across, np.cross(at, across)], axis=1), 5e-4 * reach
    f = pattern(_unit(at[:, None] + h * _STENCIL @ tangents)).T.reshape(3, 3, -1)
    slope = np.stack([f[2, 1] - f[0, 1], f[1, 2] - f[1, 0]], axis=-1) / (2 * h)
    mixed = (f[2, 2] - f[2, 0] - f[0, 2] + f[0, 0]) / 4
    second = [f[2, 1] - 2 * f[1, 1] + f[0, 1], mixed, mixed, f[1, 2] - 2 * f[1, 1] + f[1, 0]]
    curvature, axes = np.linalg.eigh(np.stack(second, axis=-1).reshape(-1, 2, 2) / h**2)
    rise = np.einsum("ni,nij->nj", slope, axes)
    length = rise / np.maximum(np.abs(curvature), np.abs(rise) / reach + np.finfo(float).tiny)
    return f[1, 1], np.einsum("nj,nij,nik->nk", length, axes, tangents), (rise * length).sum(axis=1)


def _unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
