"""Find the highest lobe of a pattern, at each of its frequencies.

A field from sources within kr of their centre cannot fall from its peak faster than cos(kr angle).
So a cell of directions whose middle is far below the best value cannot hold the peak. The others
are halved until each lobe stands alone, and every one that is left is climbed.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from mom.arrays import Floats, Integers
from mom.fields import sphere
from mom.fields.radiators import Radiators
from mom.fields.rough_peak import rough_peaks

# From the numbers of frequencies, and a unit vector for each, to W/sr.
Intensity = Callable[[Integers, Floats], Floats]

_STENCIL = np.array([(u, v) for u in (-1.0, 0.0, 1.0) for v in (-1.0, 0.0, 1.0)])
_FIRST_CELL = 1.4  # radians of phase across a cell, before any is halved
_LAST_PHASE = 0.3  # radians of phase from a cell's middle, below which none is
_MOST_CELLS = 20_000  # for each frequency
_MOST_LOBES = 400  # that are climbed, likewise
_MOST_STEPS = 40  # of a climb
_LEVEL = 3e-8  # directions whose intensities are this close are as good as each other


class Peaks(NamedTuple):
    """At each frequency: the direction of the greatest intensity, in radians."""

    theta: Floats
    phi: Floats
    runner_up: Floats  # the field of the next highest lobe over the peak's, if that is near 1


def peaks(radiators: Radiators) -> Peaks:
    """The direction of the greatest intensity at each frequency.

    The intensity there is within about 1e-7 of the greatest, but for `Radiators.ripple`.

    Of equal lobes, the plainest is taken, so that a sweep keeps to one. A ring round a straight
    antenna is named by its point nearest the horizon. A beam straight up or down has no azimuth,
    and is given that of the plane in which it is narrowest. Over a cliff or a screen none of
    that is promised.
    """
    if radiators.terrain:
        return Peaks(*rough_peaks(radiators), np.zeros(len(radiators.k)))
    radiators = radiators.smooth
    pattern = partial(_intensity, radiators)
    count = len(radiators.k)
    which, starts, cell = _lobes(radiators, pattern)
    tops, heights = _climbed(pattern, which, starts, cell, count)
    if radiators.ground is not None:
        tops[:, 2] = np.abs(tops[:, 2])
    if radiators.axis is not None:
        tops = _nearest_the_horizon(tops, radiators.axis)
    theta = np.arctan2(np.hypot(*tops[:, :2].T), tops[:, 2])
    phi = np.arctan2(tops[:, 1], tops[:, 0])

    best = _highest(which, heights, count)
    level = heights >= (1 - _LEVEL) * best[which]
    order = np.lexsort((theta, np.round(phi, 4) % (2 * np.pi), ~level, which))
    chosen = order[np.searchsorted(which[order], np.arange(count))]
    apart = np.linalg.norm(tops - tops[chosen[which]], axis=1) > cell / 4
    runner_up = np.sqrt(_highest(which, heights * apart, count) / (best + np.finfo(float).tiny))
    theta, phi = _plainest(radiators, theta[chosen], phi[chosen])
    if (at_pole := theta % np.pi == 0).any():
        phi = np.where(at_pole, _narrowest_plane(radiators, theta), phi)
    return Peaks(theta, phi, runner_up)


def _plainest(radiators: Radiators, theta: Floats, phi: Floats) -> tuple[Floats, Floats]:
    """A direction along an axis or in a plane of two, if the intensity is as great there."""
    right = np.full(len(theta), np.pi / 2)
    zero = np.zeros(len(theta))
    choices = [
        (right, zero),
        (right, right),
        (theta, zero),
        (theta, right),
        (right, phi),
        (theta, phi),
    ]
    if radiators.axis is None:
        choices[2:2] = [(zero, zero), (2 * right, zero)]
    thetas, phis = np.transpose(choices, (1, 2, 0))
    which = np.repeat(np.arange(len(theta)), len(choices))
    tried = radiators.intensity(which, sphere.angles(thetas, phis)).reshape(thetas.shape)
    first = np.arange(len(theta)), (tried >= (1 - _LEVEL) * tried[:, -1:]).argmax(axis=1)
    return thetas[first], phis[first]


def _nearest_the_horizon(vectors: Floats, axis: Floats) -> Floats:
    """Turn each about the axis, to the horizon or as near it as its ring goes."""
    lean = np.hypot(*axis[:2])
    if lean < 1e-9:  # every point of such a ring is as near as any other
        return vectors
    up = (np.array([0.0, 0.0, 1.0]) - axis[2] * axis) / lean
    level = np.cross(axis, up)
    along = (vectors @ axis)[:, None]
    radius = np.sqrt((1 - along**2).clip(1e-300))
    rise = (-along * axis[2] / (radius * lean)).clip(-1, 1)
    one, other = (
        along * axis + radius * (rise * up + side * np.sqrt(1 - rise**2) * level)
        for side in (1, -1)
    )
    azimuths = [np.round(np.arctan2(x[:, 1:2], x[:, :1]), 4) % (2 * np.pi) for x in (one, other)]
    return np.where(azimuths[0] <= azimuths[1], one, other)


def _narrowest_plane(radiators: Radiators, theta: Floats) -> Floats:
    """For a beam at a pole: the azimuth in which it falls fastest, or 0 if it is round."""
    around = np.arange(8) * np.pi / 4
    beside = np.abs(theta - 0.5 / (radiators.extent.whole + 2))
    which = np.repeat(np.arange(len(theta)), len(around))
    intensity = radiators.intensity(which, sphere.angles(beside[:, None], around))
    intensity = intensity.reshape(len(theta), -1)
    oval = -intensity @ np.exp(2j * around)
    is_round = np.abs(oval) < 1e-6 * intensity.sum(axis=1)
    return np.where(is_round, 0.0, np.round(np.angle(oval) / 2, 9) % np.pi)


def _intensity(radiators: Radiators, which: Integers, vectors: Floats) -> Floats:
    angles = sphere.angles_of(vectors)
    if radiators.ground is not None:  # mirrored below the horizon, where a step may stray
        angles[:, 1] = np.abs(angles[:, 1])
    return radiators.intensity(which, angles)


def _highest(which: Integers, values: Floats, count: int) -> Floats:
    best = np.zeros(count)
    np.maximum.at(best, which, values)
    return best


def _lobes(radiators: Radiators, pattern: Intensity) -> tuple[Integers, Floats, float]:
    """A frequency and a direction on each lobe that could be the highest, and the cells' size."""
    axes, whole, across = radiators.extent
    count = len(radiators.k)
    span = np.pi if radiators.ground is None else np.pi / 2
    rings, spokes = (
        int(np.ceil(a * (b + 2) / _FIRST_CELL)) for a, b in ((span, whole), (2 * np.pi, across))
    )
    which, ring, spoke = np.indices((count, rings, spokes)).reshape(3, -1)
    while True:
        steps = span / rings, 2 * np.pi / spokes
        vectors = sphere.unit_vectors((ring + 0.5) * steps[0], (spoke + 0.37) * steps[1])[0] @ axes
        values = np.sqrt(pattern(which, vectors))
        share = values / (_highest(which, values, count)[which] + np.finfo(float).tiny)
        phase = np.hypot((whole + 1) * steps[0], (across + 1) * steps[1]) * 0.6
        keep = np.flatnonzero((share >= np.cos(phase)) | (share == share.max()))
        if phase < _LAST_PHASE:
            break
        keep = _best(keep, share, max(_MOST_CELLS * count, len(share) // 2))
        which = np.repeat(which[keep], 4)
        ring, spoke = (
            (2 * x[keep, None] + half).ravel()
            for x, half in ((ring, [0, 0, 1, 1]), (spoke, [0, 1, 0, 1]))
        )
        rings, spokes = 2 * rings, 2 * spokes

    def key(down: int, on: int) -> Integers:
        return (which[keep] * (rings + 2) + ring[keep] + down) * spokes + (
            spoke[keep] + on
        ) % spokes

    keep = keep[np.argsort(key(0, 0))]
    keys = key(0, 0)
    summit = np.ones(len(keep), bool)
    for down, on in _STENCIL.astype(int).tolist():
        other = np.searchsorted(keys, key(down, on)).clip(max=len(keys) - 1)
        summit &= (keys[other] != key(down, on)) | (share[keep[other]] <= share[keep])
    keep = _best(keep[summit], share, _MOST_LOBES * count)
    return which[keep], vectors[keep], steps[0]


def _best(chosen: Integers, share: Floats, most: int) -> Integers:
    return chosen if len(chosen) <= most else chosen[np.argpartition(-share[chosen], most)[:most]]


def _climbed(
    pattern: Intensity, which: Integers, at: Floats, cell: float, count: int
) -> tuple[Floats, Floats]:
    """Climb from the unit vectors `at` by Newton's method. Returns the tops and their heights.

    A step may lose a little height, since a curved ridge needs that.
    """
    tops = at.copy()
    heights = np.zeros(len(at))
    reach = np.full(len(at), 2 * cell)
    active = np.arange(len(at))
    for _ in range(_MOST_STEPS):
        here, step, gain = _newton_step(pattern, which[active], at, reach[active])
        higher = here > heights[active]
        fallen = here < 0.98 * heights[active]
        tops[active[higher]] = at[higher]
        heights[active[higher]] = here[higher]
        reach[active[fallen]] /= 4
        at = np.where(fallen[:, None], tops[active], _unit(at + step))
        best = _highest(which, heights, count)[which[active]]
        going = fallen | ((gain > 1e-10 * best) & (heights[active] + 5 * gain > 0.99 * best))
        active, at = active[going], at[going]
        if not len(active):
            break
    return tops, heights


def _newton_step(
    pattern: Intensity, which: Integers, at: Floats, reach: Floats
) -> tuple[Floats, Floats, Floats]:
    """The pattern at these directions, a step uphill from each, and the gain that it promises."""
    # Any two tangents will do; these are well defined everywhere.
    across = _unit(np.cross(at, np.eye(3)[np.abs(at).argmin(axis=1)]))
    tangents = np.stack([across, np.cross(at, across)], axis=1)
    h = 1e-3 * reach[:, None]
    around = _unit(at[:, None] + h[:, None] * (_STENCIL @ tangents))
    f = pattern(np.repeat(which, 9), around).reshape(-1, 9).T.reshape(3, 3, -1)
    slope = np.stack([f[2, 1] - f[0, 1], f[1, 2] - f[1, 0]], axis=-1) / (2 * h)
    mixed = (f[2, 2] - f[2, 0] - f[0, 2] + f[0, 0]) / 4
    second = [f[2, 1] - 2 * f[1, 1] + f[0, 1], mixed, mixed, f[1, 2] - 2 * f[1, 1] + f[1, 0]]
    curvature, axes = np.linalg.eigh((np.stack(second, axis=-1) / h**2).reshape(-1, 2, 2))
    rise = np.einsum("ni,nij->nj", slope, axes)
    length = rise / np.maximum(
        np.abs(curvature), np.abs(rise) / reach[:, None] + np.finfo(float).tiny
    )
    return f[1, 1], np.einsum("nj,nij,nik->nk", length, axes, tangents), (rise * length).sum(axis=1)


def _unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
