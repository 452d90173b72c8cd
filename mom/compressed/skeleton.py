"""A cluster's skeleton: a few of its points that can stand for all, to any point far from it.

This is an interpolative decomposition of the Green's function, on a sample of the far points. It is
real, so that no error in the stored energy passes into a resistance.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack, solve_triangular

from mom.arrays import Complexes, Floats, Integers
from mom.kernel import green

_MIRROR = np.array([1.0, 1.0, -1.0, 1.0])[:, None]
_FIRST_SAMPLE = 160  # far points. It is doubled until the next as many are served too
_CONSTANT = 1e4  # the weight on reproducing a constant, on which neutral charges rely


class Skeleton(NamedTuple):
    """`interpolation` takes weights at all of a cluster's points to those at the `chosen` ones.

    `visible` takes the latter to the sizes of their far fields. `error` is the root mean square of
    what is missed at far points that had no part in the choice, relative to the field there.
    """

    chosen: Integers
    interpolation: Floats
    visible: Floats
    error: float


def between(targets: Floats, sources: Floats, k: float, mirrored: bool = False) -> Complexes:
    """The kernel's g, from points that are columns as in `Nodes`, or from their images."""
    out = np.empty((targets.shape[1], 2, sources.shape[1]))
    sources = sources * _MIRROR if mirrored else sources
    green.between(np.ascontiguousarray(targets), np.ascontiguousarray(sources), k, out)
    return out[:, 0] + 1j * out[:, 1]


def skeleton(cluster: Floats, far: Floats, k: float, grounded: bool, tolerance: float) -> Skeleton:
    """The skeleton of the points `cluster`, for the points `far` and any images of those."""
    count = cluster.shape[1]
    if not far.shape[1]:
        return Skeleton(np.zeros(0, np.int64), np.zeros((0, count)), np.zeros((0, 0)), 0.0)
    far = far[:, _by_importance(cluster, far)]
    size = _FIRST_SAMPLE
    while True:
        is_whole = 2 * size >= far.shape[1]
        taken = far if is_whole else far[:, :size]
        rows = _triangular(_fields(taken, cluster, k, grounded))
        chosen, interpolation = _interpolated(rows, tolerance)
        others = rows if is_whole else _fields(far[:, size : 2 * size], cluster, k, grounded)
        missed = others - others[:, chosen] @ interpolation
        error = float(np.linalg.norm(missed) / np.linalg.norm(others))
        if error <= tolerance or is_whole:
            visible = _triangular(rows[:, chosen])
            return Skeleton(chosen, interpolation, visible / np.linalg.norm(visible), error)
        size *= 2


def _triangular(rows: Floats) -> Floats:
    """The R of the rows' QR factorisation: fewer rows, with the same products of columns."""
    return np.asarray(np.linalg.qr(rows, "r"))


def _by_importance(cluster: Floats, far: Floats) -> Integers:
    """The far points in a seeded order, in which the nearer tend to come first."""
    low, high = cluster[:3].min(axis=1)[:, None], cluster[:3].max(axis=1)[:, None]
    squared = ((far[:3] - far[:3].clip(low, high)) ** 2).sum(axis=0)
    squared += 0.01 * ((high - low) ** 2).sum()
    return np.argsort(np.random.default_rng(0).exponential(size=len(squared)) * squared)


def _fields(targets: Floats, cluster: Floats, k: float, grounded: bool) -> Floats:
    """The kernel from a cluster to the targets, as real rows that are scaled to about one.

    Each target and each image has a row for the real part, and one for the imaginary part.
    """
    rows = []
    for mirrored in (False, True) if grounded else (False,):
        field = between(targets, cluster, k, mirrored)
        size = np.abs(field - 1j * k).max(axis=1, keepdims=True)
        # On a small antenna the imaginary part is far less, and is all of the resistance.
        radiating = np.minimum(size, np.abs(field.imag).max(axis=1, keepdims=True))
        rows += [field.real / size, (field.imag - k * (radiating == size)) / radiating]
    return np.vstack(rows)


def _interpolated(rows: Floats, tolerance: float) -> tuple[Integers, Floats]:
    """The columns that span the others, and the matrix that gives all from them.

    They are chosen by a QR factorisation with pivoted columns.
    """
    count = rows.shape[1]
    whole = np.linalg.norm(rows)
    constant = np.full((1, count), _CONSTANT * whole / np.sqrt(count))
    factors, pivots, *_ = lapack.dgeqp3(np.vstack([constant, rows]))
    upper = np.triu(factors[:count])
    order = pivots.astype(np.int64) - 1
    left = np.sqrt(np.cumsum((upper**2).sum(axis=1)[::-1])[::-1])
    rank = max(1, int((left > tolerance / 4 * whole).sum()))
    interpolation = np.zeros((rank, count))
    interpolation[:, order] = solve_triangular(
        upper[:rank, :rank], upper[:rank], check_finite=False
    )
    return order[:rank], interpolation
