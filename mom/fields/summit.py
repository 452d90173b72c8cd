"""The shape of a pattern at its peak: whether the peak has a direction, and how sure that is."""

from dataclasses import replace
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from mom import margins
from mom.arrays import Floats
from mom.fields import sphere
from mom.fields.pattern import Pattern

_STENCIL = np.array([(u, v) for u in (-1.0, 0.0, 1.0) for v in (-1.0, 0.0, 1.0)])
_STEP = 1e-3  # radians of phase across the antenna, for the finite differences
_PARABOLIC = 0.5  # the same: how far a peak may move for its curvature to still describe it
_LEVEL = 3e-7  # of the field: directions this close to the peak are as good as it
_LEAST_SLOPE = 3e-7  # of the field for a radian: what the finite differences may miss
_ALONG_A_RIDGE = np.array([-0.8, -0.3, 0.3, 0.8])  # radians
_TINY = 1e-300


class Lobe(StrEnum):
    """What the peak is a point of."""

    SINGLE = "single"
    TIED = "tied"  # one of several lobes that are equal within the gain's bar
    RING = "ring"  # a ring round a straight antenna, or a ridge that is level within that bar


class Summit(NamedTuple):
    """What kind of peak a pattern has at each frequency, and how far it could move.

    The bars on its angles are pi where an angle is not defined.

    They are NaN over a cliff or a screen, where nothing bounds them.

    `moves` is (frequencies, 2, 2): two changes of theta and phi, whose sum is as far as the errors
    could move the peak. They are NaN where it could be anywhere on a slanting ridge.
    `by_group` is the signed share of each move that each error current makes, along a last axis,
    and `unexplained` the share that may come besides.
    """

    lobe: np.ndarray
    theta_bound: Floats
    phi_bound: Floats
    moves: Floats
    by_group: Floats
    unexplained: Floats


def summit(pattern: Pattern) -> Summit:
    if pattern.radiators.terrain:
        return _unbounded(pattern)
    theta = pattern.direction[0]
    smooth = (
        replace(pattern, radiators=pattern.radiators.smooth) if pattern.ripple.any() else pattern
    )
    reach = pattern.radiators.extent.whole + 2
    axes, shifts, by_group = _principal_shifts(smooth, pattern.ripple, _STEP / reach)
    # Theta and phi for a step of one radian along each principal axis.
    steps = axes / np.column_stack([np.ones(len(theta)), np.abs(np.sin(theta)) + _TINY])[:, None]
    loose = shifts > _PARABOLIC / reach
    straight = pattern.radiators.axis is not None
    on_ridge = loose[:, 0] | straight
    at_pole = pattern.at_pole & ~on_ridge

    moves = (steps * np.where(loose, 0.0, shifts)[..., None]).clip(-np.pi, np.pi)
    moves[on_ridge, 0] = 0.0
    if at_pole.any():
        moves[at_pole] = _at_a_pole(smooth, shifts, _PARABOLIC / reach)[at_pole]
    bounds = np.abs(moves).sum(axis=1).clip(max=np.pi)
    bounds[at_pole, 1] = np.pi
    if on_ridge.any():
        along_theta, along_phi = _level_ways(pattern)
        along_theta &= on_ridge
        along_phi &= on_ridge & ~along_theta
        bounds[on_ridge & ~along_phi, 0] = np.pi
        bounds[on_ridge & ~along_theta, 1] = np.pi
        if straight:
            moves[:, 1] = _to_the_ring(theta, steps[:, 1], shifts[:, 1])
        else:
            moves[on_ridge, 0] = np.nan
            moves[along_theta, 0] = _ALONG_A_RIDGE[-1], 0.0
            moves[along_phi, 0] = 0.0, _ALONG_A_RIDGE[-1]

    tied = pattern.runner_up >= 1 - 2 * pattern.peak.bound[:, 0] / (pattern.peak.size[:, 0] + _TINY)
    lobe = np.select([on_ridge, tied], [Lobe.RING.value, Lobe.TIED.value], Lobe.SINGLE.value)
    # Where nothing is known of the errors, neither is anything of these.
    unknown = np.where(np.isfinite(pattern.floor), 0.0, pattern.floor)[:, None]
    bounds = np.where(bounds == np.pi, np.pi, (bounds + unknown).clip(max=np.pi))
    by_group[on_ridge | at_pole] = 0.0
    unexplained = 1 - margins.of_real(by_group, np.abs(by_group).sum(axis=2))
    return Summit(lobe, bounds[:, 0], bounds[:, 1], moves, by_group, unexplained)


def _unbounded(pattern: Pattern) -> Summit:
    """A summit with no bars: over a cliff or a screen, a peak may have no curvature."""
    count, _, groups = pattern.peak.changes.shape
    is_ring = pattern.radiators.axis is not None
    return Summit(
        lobe=np.full(count, (Lobe.RING if is_ring else Lobe.SINGLE).value),
        theta_bound=np.full(count, np.nan),
        phi_bound=np.full(count, np.pi if is_ring else np.nan),
        moves=np.full((count, 2, 2), np.nan),
        by_group=np.zeros((count, 2, groups)),
        unexplained=np.ones((count, 2)),
    )


def _principal_shifts(
    pattern: Pattern, ripple: Floats, step: float
) -> tuple[Floats, Floats, Floats]:
    """The axes of the peak's curvature, the flatter first, and how far it could move along each.

    An axis has a part along theta and one along phi. A shift is the errors' slope over the
    curvature, in radians. Last comes each error current's signed share of it.
    """
    ahead, down, sideways = (x[:, None] for x in sphere.unit_vectors(*pattern.direction))
    around = ahead + step * (_STENCIL[:, :1] * down + _STENCIL[:, 1:] * sideways)
    size, change = _sampled(pattern, around / np.linalg.norm(around, axis=-1, keepdims=True))
    grid = size.T.reshape(3, 3, -1)
    mixed = (grid[2, 2] - grid[2, 0] - grid[0, 2] + grid[0, 0]) / 4
    along_theta = grid[2, 1] - 2 * grid[1, 1] + grid[0, 1]
    along_phi = grid[1, 2] - 2 * grid[1, 1] + grid[1, 0]
    hessian = np.stack([along_theta, mixed, mixed, along_phi], axis=-1).reshape(-1, 2, 2)
    curvature, axes = np.linalg.eigh(-np.nan_to_num(hessian) / step**2)
    curvature = curvature.clip(_TINY)
    axes = axes.swapaxes(1, 2)

    def slopes(values: Floats) -> Floats:
        """Along each axis, for each of a last axis."""
        rises = np.stack([values[:, 7] - values[:, 1], values[:, 5] - values[:, 3]], axis=1)
        return axes @ rises / (2 * step)

    pulls = slopes(change)
    # Each slope's part in quadrature is taken to be twice as large as itself.
    pulled = margins.of_real(pulls, 2 * np.abs(pulls).sum(axis=2))
    # The field's own slope is what the search for the peak has left.
    pulled += np.abs(slopes(size[..., None])[..., 0])
    with np.errstate(over="ignore"):
        to_another_fringe = np.sqrt(4 * ripple[:, None] / curvature)
        shifts = (pulled + _LEAST_SLOPE * size[:, 4:5]) / curvature + to_another_fringe
    return axes, shifts, pulls / (curvature * shifts + _TINY)[..., None]


def _sampled(pattern: Pattern, vectors: Floats) -> tuple[Floats, Floats]:
    """The field's size towards these unit vectors, and what each error current adds to it."""
    angles = sphere.angles_of(vectors).reshape(*vectors.shape[:2], 4)
    if pattern.radiators.ground is not None:  # a peak at the horizon is seen from above it
        angles[..., 1] = np.abs(angles[..., 1])
    sample = pattern.towards(angles)
    return sample.size, sample.changes


def _at_a_pole(pattern: Pattern, shifts: Floats, offset: float) -> Floats:
    """The moves of a beam straight up or down: it may tilt, and its principal planes may turn."""
    theta, phi = (angle[:, None] for angle in pattern.direction)
    around = sphere.unit_vectors(np.abs(theta - offset), phi + np.arange(8) * np.pi / 4)[0]
    size, change = _sampled(pattern, around)
    oval = np.abs(size @ np.tile([1, 0, -1, 0], 2))
    turning = np.tile([0, 1, 0, -1], 2) @ change
    askew = margins.of_real(turning, np.abs(turning).sum(axis=1))
    moves = np.zeros((len(size), 2, 2))
    moves[:, 0, 0] = shifts.sum(axis=1)
    moves[:, 1, 1] = np.minimum(askew / (2 * oval + _TINY), np.pi / 4)
    return moves


def _level_ways(pattern: Pattern) -> tuple[np.ndarray, np.ndarray]:
    """Whether the gain stays at its peak as theta alone changes, and as phi alone does."""
    theta, phi = (angle[:, None] for angle in pattern.direction)
    peak = pattern.peak.size
    margin = np.nan_to_num(pattern.peak.bound, posinf=0.0) + _LEVEL * peak

    def is_level(theta: Floats, phi: Floats) -> np.ndarray:
        size = _sampled(pattern, sphere.unit_vectors(theta, phi)[0])[0]
        return np.asarray((size >= peak - margin).all(axis=1))

    return is_level(theta + _ALONG_A_RIDGE, phi), is_level(theta, phi + _ALONG_A_RIDGE)


def _to_the_ring(theta: Floats, across: Floats, shift: Floats) -> Floats:
    """How the point that stands for a ring moves with it: along the horizon, if it is there."""
    slides = (theta == np.pi / 2) & (np.abs(across[:, 1]) > 1e-3)
    along_phi = shift / np.maximum(np.abs(across[:, 1]), 1e-3)
    return np.column_stack([shift * ~slides, along_phi * slides]).clip(max=np.pi)
