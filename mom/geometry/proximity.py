"""Find where segments come close to each other."""

from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from mom.arrays import Floats, Integers
from mom.geometry.segments import Segments


class Approaches(NamedTuple):
    """The point `guest_at` of the way along `guest` is `distance` from `host`, at `host_at`."""

    host: Integers
    host_at: Floats
    guest: Integers
    guest_at: Floats
    distance: Floats

    def where(self, chosen: np.ndarray) -> "Approaches":
        return Approaches(*(field[chosen] for field in self))


def near_pairs(segments: Segments, reach: Floats) -> tuple[Integers, Integers]:
    """In both orders, all the pairs that could lie within the sum of their `reach`."""
    length = segments.length
    middle = (segments.start + segments.end) / 2
    size = length / 2 + reach
    # Each pair is found from its larger member, so that one long wire widens no other's search.
    in_reach = KDTree(middle).query_ball_point(middle, 2 * size)
    i = np.repeat(np.arange(len(length)), [len(row) for row in in_reach])
    j = np.fromiter(chain.from_iterable(in_reach), np.int64, len(i))
    larger = np.flatnonzero((size[i] > size[j]) | ((size[i] == size[j]) & (i < j)))
    i, j = i[larger], j[larger]
    keep = np.sqrt(sum((x[i] - x[j]) ** 2 for x in middle.T)) <= size[i] + size[j]
    return np.concatenate([i[keep], j[keep]]), np.concatenate([j[keep], i[keep]])


def approaches(segments: Segments, reach: Floats) -> Approaches:
    """Every end, and every crossing, that is within `reach[host]` of another segment."""
    length = segments.length
    host, guest = near_pairs(segments, reach)
    middle = (segments.start + segments.end) / 2
    apart = np.sqrt(sum((x[host] - x[guest]) ** 2 for x in middle.T))
    may_reach = apart <= (length[host] + length[guest]) / 2 + reach[host]
    host, guest = host[may_reach], guest[may_reach]

    u, v = segments.direction[host], segments.direction[guest]
    offset = segments.start[guest] - segments.start[host]
    cos = (u * v).sum(axis=1)
    skew = 1 - cos**2 > 1e-12
    across = (offset * (cos[:, None] * u - v)).sum(axis=1)
    crossing = across / np.where(skew, 1 - cos**2, 1.0) / length[guest]
    inside = skew & (crossing > 1e-9) & (crossing < 1 - 1e-9)
    guest_at = np.concatenate([0 * cos, 0 * cos + 1, crossing[inside]])
    host, guest = (np.concatenate([index, index, index[inside]]) for index in (host, guest))

    point = segments.at(guest, guest_at)
    along = ((point - segments.start[host]) * segments.direction[host]).sum(axis=1)
    host_at = np.clip(along / length[host], 0, 1)
    distance = np.linalg.norm(point - segments.at(host, host_at), axis=1)
    return Approaches(host, host_at, guest, guest_at, distance).where(distance <= reach[host])


class Abreast(NamedTuple):
    """Where a point's foot falls on another segment's line, and how far off that line it is."""

    along: Floats  # in metres from the segment's start
    apart: Floats


def abreast(points: Floats, segments: Segments, index: Integers) -> Abreast:
    offset = points - segments.start[index]
    direction = segments.direction[index]
    along = np.einsum("...i,...i", offset, direction)
    offset -= along[..., None] * direction
    return Abreast(along, np.sqrt(np.einsum("...i,...i", offset, offset)))


def distance_to(points: Floats, segments: Segments, index: Integers) -> Floats:
    along, apart = abreast(points, segments, index)
    return np.hypot(apart, along - np.clip(along, 0, segments.length[index]))
