"""The Green's function between all far nodes, through nested skeletons.

Each cluster of a tree takes its skeleton from its two children's, and meets the clusters that are
well apart from it but whose parents are not. That is a fast multipole method with no expansions, or
an H2 matrix: its cost goes as the number of nodes.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import block_diag, csr_array

from mom.arrays import Complexes, Floats, Integers
from mom.compressed.nodes import CHANNELS, Nodes
from mom.compressed.skeleton import Skeleton, between, skeleton
from mom.discrete.partition import Partition
from mom.geometry.segments import offsets
from mom.threads import in_order

_WELL_APART = 0.4  # of the larger cluster's diagonal
# What a mirror does to each channel, with the image's opposite sign.
IMAGE_SIGNS = np.array([-1.0, -1.0, 1.0, -1.0])


class _Meeting(NamedTuple):
    """One cluster's skeleton with those of some others: the direct kernel, and any image's."""

    rows: slice
    columns: Integers
    kernels: list[Complexes]


class _Level(NamedTuple):
    """One level of the tree of clusters."""

    upwards: csr_array  # from the skeletons of the level below, or from the nodes
    meetings: list[_Meeting]


def skeletons(
    points: Floats, owner: Integers, far: np.ndarray, k: float, grounded: bool, tolerance: float
) -> tuple[list[Skeleton], csr_array, Integers]:
    """Each cluster's skeleton, for the clusters that are `far` from it.

    `owner` is each point's cluster, and `far` is (clusters, clusters). Also returns the
    interpolations as one matrix of (skeleton points, points), and the skeleton points' numbers.
    """
    order = np.argsort(owner, kind="stable")
    members = np.split(order, offsets(np.bincount(owner, minlength=len(far)))[1:-1])

    def find(n: int) -> Skeleton:
        return skeleton(points[:, members[n]], points[:, far[n][owner]], k, grounded, tolerance)

    by_cluster = list(in_order(find, range(len(far))))
    interpolations = [cluster.interpolation for cluster in by_cluster]
    whole = csr_array(block_diag(interpolations))[:, np.argsort(order)]
    chosen = np.concatenate(
        [points_of[cluster.chosen] for points_of, cluster in zip(members, by_cluster, strict=True)]
    )
    return by_cluster, whole, chosen


class FarInteractions:
    """The Green's function between the nodes of leaves that are not near, as an operator.

    `error` is the greatest relative error of its skeletons.
    """

    def __init__(self, partition: Partition, nodes: Nodes, k: float, tolerance: float) -> None:
        grounded = partition.panels.structure.ground is not None
        points = nodes.points
        owner = partition.leaf[nodes.panel]
        self._levels: list[_Level] = []
        self.error = 0.0
        for far, meets in _pairs(partition):
            by_cluster, upwards, chosen = skeletons(points, owner, far, k, grounded, tolerance)
            points, owner = points[:, chosen], owner[chosen]
            meet = partial(_meeting, points, owner, meets, k, grounded)
            meetings = list(in_order(meet, np.flatnonzero(meets.any(axis=1)).tolist()))
            self._levels.append(_Level(upwards, meetings))
            self.error = max(self.error, *(cluster.error for cluster in by_cluster))
            owner = owner // 2

    def times(self, weights: Complexes, image_strength: complex) -> Complexes:
        """The potentials of `weights`. Both are (nodes, channels times columns)."""
        gathered = [weights]
        for level in self._levels:
            gathered.append(real_times(level.upwards, gathered[-1]))
        signs = image_strength * np.repeat(IMAGE_SIGNS, weights.shape[1] // CHANNELS)
        potential = np.zeros_like(gathered[-1])
        for level in reversed(self._levels):
            sources = gathered.pop()
            for rows, columns, kernels in level.meetings:
                for kernel, factor in zip(kernels, (1.0, signs), strict=False):
                    potential[rows] += factor * (kernel @ sources[columns])
                    potential[columns] += factor * (kernel.T @ sources[rows])
            potential = real_times(level.upwards.T, potential)
        return potential


def real_times(matrix: csr_array | Floats, columns: Complexes) -> Complexes:
    """A real matrix times complex columns, without making the matrix complex."""
    return np.ascontiguousarray(matrix @ np.ascontiguousarray(columns).view(np.float64)).view(
        complex
    )


def _meeting(
    points: Floats, owner: Integers, meets: np.ndarray, k: float, grounded: bool, cluster: int
) -> _Meeting:
    rows = slice(*np.searchsorted(owner, [cluster, cluster + 1]))
    columns = np.flatnonzero(meets[cluster][owner])
    kernels = [between(points[:, rows], points[:, columns], k)]
    if grounded:
        kernels.append(between(points[:, rows], points[:, columns], k, mirrored=True))
    return _Meeting(rows, columns, kernels)


def _pairs(partition: Partition) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each level from the leaves up: the pairs of clusters that are far, and that meet.

    Clusters meet where they are far and their parents are not. Those pairs are marked only once.
    """
    pieces = partition.panels.segments
    count = partition.leaves
    low, high = np.full((count, 3), np.inf), np.full((count, 3), -np.inf)
    np.minimum.at(low, partition.leaf, np.minimum(pieces.start, pieces.end))
    np.maximum.at(high, partition.leaf, np.maximum(pieces.start, pieces.end))
    far = partition.near.toarray() == 0
    while far.any():
        count //= 2
        low, high = low.reshape(count, 2, 3).min(axis=1), high.reshape(count, 2, 3).max(axis=1)
        gaps = np.linalg.norm(np.maximum(low[:, None] - high, low - high[:, None]).clip(0), axis=2)
        size = np.linalg.norm(high - low, axis=1)
        above = far.reshape(count, 2, count, 2).all(axis=(1, 3))
        above &= gaps >= _WELL_APART * np.maximum(size, size[:, None])
        yield far, np.triu(far & ~above.repeat(2, axis=0).repeat(2, axis=1))
        far = above
