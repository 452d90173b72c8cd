"""Which wires run side by side, with each other or with their images in the ground."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from mom.arrays import Floats, Integers
from mom.discrete.mesh import GROUND, Mesh, feature_mesh
from mom.geometry.proximity import abreast, near_pairs
from mom.geometry.segments import Segments, joined
from mom.kernel.crowding import CUT
from mom.model.structure import Structure

FARTHEST = 100.0  # radii; beyond, crowding changes a line's impedance by under 5e-5
_PARALLEL, _ACROSS = np.cos(np.radians([20, 40]))
STRAIGHT = 1e-12  # the greatest turn that is none
_COAXIAL = 0.3  # of the sum of the radii
_GRID_SIDE = 40.0  # radii


class Neighbours(NamedTuple):
    """Pairs that are abreast for some of their length.

    `places` are the wires and then their images. A host is a wire, and a guest is any place.
    """

    places: Segments
    host: Integers
    guest: Integers
    # For each wire: whether it is in the air, with another in the kernel's range.
    crowded: np.ndarray


_by_axes: WeakKeyDictionary[Segments, Neighbours] = WeakKeyDictionary()


def neighbours(structure: Structure) -> Neighbours:
    if structure.axes not in _by_axes:
        _by_axes[structure.axes] = _search(structure)
    return _by_axes[structure.axes]


def alignment(one: Floats, other: Floats) -> Floats:
    """1 for directions within 20 degrees of parallel, falling smoothly to 0 at 40."""
    cosine = np.abs(np.einsum("...i,...i", one, other))
    share = np.clip((cosine - _ACROSS) / (_PARALLEL - _ACROSS), 0, 1)
    return share**2 * (3 - 2 * share)


def mean_radius(a: Floats, b: Floats) -> Floats:
    return np.sqrt((a * a + b * b) / 2)


def _search(structure: Structure) -> Neighbours:
    axes = structure.axes
    places = joined([axes, *(image for image, _ in structure.environment.images(axes))])
    features = feature_mesh(structure)
    kept = np.flatnonzero(np.tile(~_in_grids(features), len(places) // len(axes)))
    host = guest = np.zeros(0, np.int64)
    if len(kept):
        chosen = places[kept]
        host, guest = (kept[pair] for pair in near_pairs(chosen, FARTHEST / 2**0.5 * chosen.radius))
    keep = (host < len(axes)) & (alignment(places.direction[host], places.direction[guest]) > 0)
    # An image is seen only from its source's side of the surface.
    is_buried = np.tile(structure.buried.any(axis=1), len(places) // len(axes))
    keep &= (guest < len(axes)) | (is_buried[host] == is_buried[guest])
    host, guest = host[keep], guest[keep]

    # The stretch of the host that is abreast of the guest, sampled for their distance.
    feet = [abreast(ends[guest], places, host).along for ends in (places.start, places.end)]
    low, high = np.clip(np.sort(feet, axis=0) / places.length[host], 0, 1)
    offsets = [places.at(host, at) - places.start[guest] for at in (low, high)]
    direction = places.direction[guest]
    first, last = (v - direction * (v * direction).sum(axis=1, keepdims=True) for v in offsets)
    step = last - first
    nearest = np.clip(-(first * step).sum(axis=1) / ((step * step).sum(axis=1) + 1e-300), 0, 1)
    least = np.linalg.norm(first + nearest[:, None] * step, axis=1)
    most = np.linalg.norm([first, last], axis=2).max(axis=0)
    a, b = places.radius[host], places.radius[guest]
    beside = (high - low > 1e-3) | ((high - low) * places.length[host] > a)
    keep = beside & (most > _COAXIAL * (a + b)) & (least < FARTHEST * mean_radius(a, b))
    crowded = np.zeros(len(axes), bool)
    close = keep & (least < CUT * mean_radius(a, b)) & ~is_buried[host] & ~is_buried[guest]
    crowded[host[close]] = crowded[guest[close] % len(axes)] = True
    if crowded.any():  # a straight run takes part whole, however it was cut into wires
        (ends,) = np.nonzero(turns(features) < STRAIGHT)
        ends = ends[np.argsort(features.nodes.ravel()[ends], kind="stable")]
        pairs = features.wire[ends // 2].reshape(-1, 2).T
        graph = coo_array((np.ones(pairs.shape[1]), pairs), shape=(len(axes),) * 2)
        run = connected_components(graph, directed=False)[1]
        crowded = np.isin(run, run[crowded]) & ~is_buried[: len(axes)]
    return Neighbours(places, host[keep], guest[keep], crowded)


def turns(mesh: Mesh) -> Floats:
    """At each end of each element, one minus the cosine of the turn there.

    It is 1 at a junction, and NaN at a free end or on the ground.
    """
    node = mesh.nodes.ravel() - GROUND
    direction = mesh.segments.direction
    total = np.zeros((node.max() + 1, 3))
    np.add.at(total, node, np.stack([direction, -direction], axis=1).reshape(-1, 3))
    meeting = np.bincount(node)[node]
    turn = np.where(meeting == 2, (total[node] ** 2).sum(axis=1) / 2, 1.0)
    return np.where((node == 0) | (meeting == 1), np.nan, turn)


def _in_grids(mesh: Mesh) -> np.ndarray:
    """Wires that are all short sides of a grid's cells.

    A grid stands for a surface, and its junctions outweigh the crowding between its sides.
    """
    meeting = np.bincount(mesh.nodes.ravel() - GROUND)[mesh.nodes - GROUND]
    pieces = mesh.segments
    short = pieces.length < _GRID_SIDE * pieces.radius
    other = ~(short & (meeting.min(axis=1) >= 3) & (meeting.max(axis=1) >= 4))
    return np.bincount(mesh.wire, other * pieces.length) < mesh.structure.axes.length / 2
