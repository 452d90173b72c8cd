"""Find the highest lobe of a pattern, at each of its frequencies.

A field from sources within kr of their centre cannot fall from its peak faster than cos(kr angle).
So a cell of directions whose middle is far below the best value cannot hold the peak. The others
are halved until each lobe stands alone, and every one that is left is climbed.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from mom.arrays import Floats, Integers
from mom.fields import sphere
from mom.fields.radiators import Radiators

Pattern = Callable[[Integers, Floats], Floats]

_STENCIL = np.array([(u, v) for u in (-1.0, 0.0, 1.0) for v in (-1.0, 0.0, 1.0)])
_FIRST_CELL, _LAST_PHASE = 1.4, 0.3  # radians of phase: across a cell, and from its middle
_MOST_CELLS, _MOST_LOBES, _MOST_STEPS = 20_000, 400, 40
_LEVEL = 3e-8  # directions whose intensities are this close are as good as each other


def peaks(radiators: Radiators) -> tuple[Floats, Floats]:
    """Theta and phi of the greatest intensity, found to about 1e-7 of its value."""
    pattern, count = partial(_intensity, radiators), len(radiators.k)
    which, starts, cell = _lobes(radiators, pattern)
    tops, heights = _climbed(pattern, which, starts, cell, count)
    tops[:, 2] = tops[:, 2] if radiators.ground is None else np.abs(tops[:, 2])
    theta, phi = (
        np.arctan2(np.hypot(*tops[:, :2].T), tops[:, 2]),
        np.arctan2(tops[:, 1], tops[:, 0]),
    )

    # Of equal lobes, and along a level ridge, take the plainest direction, so a sweep keeps to one.
    best = _highest(which, heights, count)
    level = heights >= (1 - _LEVEL) * best[which]
    order = np.lexsort((theta, np.round(phi, 4) % (2 * np.pi), ~level, which))
    theta, phi = (
        each[order[np.searchsorted(which[order], np.arange(count))]] for each in (theta, phi)
    )
    right = np.full(count, np.pi / 2)
    thetas = np.column_stack([right, right, 0 * right, theta, theta, right, theta])
    phis = np.column_stack([0 * right, right, 0 * right, 0 * right, right, phi, phi])
    tried = radiators.intensity(
        np.repeat(np.arange(count), 7), sphere.angles(thetas, phis)
    ).reshape(count, 7)
    first = np.arange(count), (tried >= (1 - _LEVEL) * tried[:, -1:]).argmax(axis=1)
    return thetas[first], phis[first]


def _intensity(radiators: Radiators, which: Integers, vectors: Floats) -> Floats:
    angles = sphere.angles_of(vectors)
    if radiators.ground is not None:  # mirrored below the horizon, where a step may stray
        angles[:, 1] = np.abs(angles[:, 1])
    return radiators.intensity(which, angles)


def _highest(which: Integers, values: Floats, count: int) -> Floats:
    best = np.zeros(count)
    np.maximum.at(best, which, values)
    return best


def _lobes(radiators: Radiators, pattern: Pattern) -> tuple[Integers, Floats, float]:
    """A frequency and a direction on each lobe that could be the highest, and the cells' size."""
    (axes, whole, across), count = radiators.extent, len(radiators.k)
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
    keys, summit = key(0, 0), np.ones(len(keep), bool)
    for down, on in _STENCIL.astype(int).tolist():
        other = np.searchsorted(keys, key(down, on)).clip(max=len(keys) - 1)
        summit &= (keys[other] != key(down, on)) | (share[keep[other]] <= share[keep])
    keep = _best(keep[summit], share, _MOST_LOBES * count)
    return which[keep], vectors[keep], steps[0]


def _best(chosen: Integers, share: Floats, most: int) -> Integers:
    return chosen if len(chosen) <= most else chosen[np.argpartition(-share[chosen], most)[:most]]


def _climbed(
    pattern: Pattern, which: Integers, at: Floats, cell: float, count: int
) -> tuple[Floats, Floats]:
    """By Newton's method. A step may lose a little height, since a curved ridge needs that."""
    tops, heights, reach = at.copy(), np.zeros(len(at)), np.full(len(at), 2 * cell)
    active = np.arange(len(at))
    for _ in range(_MOST_STEPS):
        here, step, gain = _newton_step(pattern, which[active], at, reach[active])
        higher, fallen = here > heights[active], here < 0.98 * heights[active]
        tops[active[higher]], heights[active[higher]] = at[higher], here[higher]
        reach[active[fallen]] /= 4
        at = np.where(fallen[:, None], tops[active], _unit(at + step))
        best = _highest(which, heights, count)[which[active]]
        going = fallen | ((gain > 1e-10 * best) & (heights[active] + 5 * gain > 0.99 * best))
        active, at = active[going], at[going]
        if not len(active):
            break
    return tops, heights


def _newton_step(
    pattern: Pattern, which: Integers, at: Floats, reach: Floats
) -> tuple[Floats, Floats, Floats]:
    """The pattern at these directions, a step uphill from each, and the gain that it promises."""
    # Any two tangents will do; these are well defined everywhere.
    across = _unit(np.cross(at, np.eye(3)[np.abs(at).argmin(axis=1)]))
    tangents, h = np.stack([across, np.cross(at, across)], axis=1), 1e-3 * reach[:, None]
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
