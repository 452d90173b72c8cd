"""The driven mode's mesh: elements along the wires, each with its own polynomial degree."""

from __future__ import annotations

from bisect import bisect, insort
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from mom import calibration
from mom.arrays import Floats, Integers
from mom.errors import MAX_SEGMENTS, ModelError
from mom.geometry.proximity import Approaches, approaches
from mom.geometry.segments import Segments, enumerate_runs
from mom.kernel.gauss import MAX_DEGREE
from mom.kernel.quadrature import MAX_PHASE
from mom.model.conductors import on_tubes
from mom.model.parts import Load, Span
from mom.model.structure import Structure

GROUND = -1
GRADING = 0.2  # the length of each layer towards a singular end, over that of the one before
_SAME_PLACE = 1e-9  # of a wire's length
_SHORTEST = 1e-10  # of an element's distance from the origin, plus its wire's length
# A neighbour leaves a mark about as wide as it is far. One this much narrower needs a node.
_NARROW = 7
_DEGREE_BEFORE_GRADING = 4
_CORNER_REACH = 100.0  # radii
_SHARP = 0.1  # the cosine between the arms of an acute corner
_LOPSIDED = 10.0  # the greatest ratio of the lengths of the two elements at such a corner
_TIP = 0.05  # the greatest share of its wire that either may have


@dataclass(frozen=True, eq=False)
class Elements:
    """Element e covers its `wire` from the fraction `low` to `high`; they are sorted along wires.

    `singular[e]` says of each end whether the charge may be rough there.
    """

    wire: Integers
    low: Floats
    high: Floats
    degree: Integers
    singular: np.ndarray

    def __len__(self) -> int:
        return len(self.wire)

    def element_at(self, wire: np.ndarray, fraction: Floats) -> Integers:
        """The element that holds each place; at a node, the earlier one."""
        return np.searchsorted(self.wire + 1j * self.high, wire + 1j * fraction)

    def locate(self, wire: Integers, fraction: np.ndarray) -> Integers:
        """How many elements come before the boundary that is nearest to each place."""
        # Complex numbers sort by their real part first.
        return np.searchsorted(self.wire + 0.5j * (self.low + self.high), wire + 1j * fraction)


@dataclass(frozen=True, eq=False)
class Mesh(Elements):
    """Elements on the wires of a structure."""

    structure: Structure

    @property
    def elements(self) -> Elements:
        """Without the structure."""
        return Elements(self.wire, self.low, self.high, self.degree, self.singular)

    @cached_property
    def segments(self) -> Segments:
        return self.structure.axes.pieces(self.wire, self.low, self.high)

    @cached_property
    def is_buried(self) -> np.ndarray:
        """Whether each element is in a soil. None crosses its surface."""
        low, high = self.structure.buried[self.wire].T
        middle = (self.low + self.high) / 2
        return (low < middle) & (middle < high)

    def wavenumbers(self, k: float) -> Floats:
        """The size of the wavenumber round each element, if it is `k` in the air."""
        index = abs(self.structure.environment.half_space(k) or 1.0) ** 0.5
        return k * np.where(self.is_buried, index, 1.0)

    @cached_property
    def nodes(self) -> Integers:
        """The node at each element's start and end, or GROUND."""
        # Boundary n + wire is the start of element n, and one more is its end.
        start = np.arange(len(self)) + self.wire
        places = self.structure.links.reshape(-1, 2)
        wire = places[:, 0].astype(np.int64)
        first, second = (self.locate(wire, places[:, 1]) + wire).reshape(-1, 2).T
        size = int(start[-1]) + 2
        graph = coo_array((np.ones(len(first)), (first, second)), shape=(size, size))
        node = connected_components(graph, directed=False)[1].astype(np.int64)
        wire, end = np.nonzero(self.structure.environment.contacts(self.structure.axes))
        node[np.isin(node, node[self.locate(wire, end) + wire])] = GROUND
        return node[np.column_stack([start, start + 1])]

    @property
    def unknowns(self) -> int:
        ends = self.nodes.ravel()
        return int(len(ends) - len(np.unique(ends[ends != GROUND])) + (self.degree - 1).sum())

    @cached_property
    def at_acute_corner(self) -> np.ndarray:
        """For each end of each element, whether two wires alone meet there at an acute angle."""
        direction = self.segments.direction
        node = self.nodes.ravel() - GROUND
        outwards = np.zeros((node.max() + 1, 3))
        np.add.at(outwards, node, np.stack([direction, -direction], axis=1).reshape(-1, 3))
        cosine = (outwards**2).sum(axis=1) / 2 - 1
        return (((np.bincount(node) == 2) & (cosine > _SHARP))[node] & (node > 0)).reshape(-1, 2)

    def covering(self, spans: list[Span]) -> tuple[Integers, Integers, Floats]:
        """For each element inside each span: the span, the element, and +1 or -1 for its sense."""
        wire, start, stop = np.array(spans, dtype=float).reshape(-1, 3).T
        first, last = (self.locate(wire, at) for at in np.sort([start, stop], axis=0))
        span, index = enumerate_runs(last - first)
        return span, first[span] + index, np.sign(stop - start)[span]

    def overlapping(self, spans: list[Span]) -> tuple[Integers, Integers, Floats, Floats, Floats]:
        """As `covering`, for spans that may end anywhere, with the fractions of each element."""
        wire, start, stop = np.array(spans, dtype=float).reshape(-1, 3).T
        low, high = np.sort([start, stop], axis=0)
        first = np.searchsorted(self.wire + 1j * self.high, wire + 1j * (low + _SAME_PLACE))
        last = np.searchsorted(self.wire + 1j * self.low, wire + 1j * (high - _SAME_PLACE))
        # An edge that is a node takes in all of the tiny elements that are graded towards it.
        for at, bound in ((low, first), (high, last)):
            node = self.locate(wire, at)
            place = np.where(
                at > 0.5, self.high[node - 1], self.low[np.minimum(node, len(self) - 1)]
            )
            on_node = np.abs(place - at) <= _SAME_PLACE
            bound[on_node] = node[on_node]
            at[on_node] = place[on_node]
        span, index = enumerate_runs(last - first)
        element = first[span] + index
        ends = (np.array([low[span], high[span]]) - self.low[element]) / (self.high - self.low)[
            element
        ]
        return span, element, np.sign(stop - start)[span], ends[0].clip(0), ends[1].clip(max=1)

    def graded(self, degree: int, layers: int) -> Mesh:
        """The same degree everywhere, and the same layers towards every singular end."""
        mesh = self._changed(
            0 * self.degree + degree, np.where(self.singular.any(axis=1), layers, 0)
        )
        return replace(mesh, degree=0 * mesh.degree + degree)

    def layered(self, layers: Integers) -> Mesh:
        """With so many layers towards each element's singular ends."""
        return _raised_in_corners(self._changed(self.degree, self._in_step(layers)))

    def refined(self, steps: Integers, predicted: np.ndarray, unresolved: np.ndarray) -> Mesh:
        """Cut each element's error by about five for each of its `steps`.

        That takes a layer of elements towards a singular end, and one more degree elsewhere.
        An element of low degree whose error is only `predicted` may be smooth, which one more
        degree will show. One with an `unresolved` singularity gets layers in any case.
        """
        rough = self.singular.sum(axis=1)
        # Between two singular ends, a few more degrees are cheaper than layers at both.
        low = (rough == 2) & (self.degree < _DEGREE_BEFORE_GRADING) & ~unresolved
        early = low & (steps == 1)
        probe = low & predicted & (steps > 0)
        layers = np.where((rough > 0) & ~early & ~probe, steps, 0)
        degree = self.degree + np.where(probe, 1, steps - layers + early)
        return _raised_in_corners(self._changed(degree, self._in_step(layers)))

    def _in_step(self, layers: Integers) -> Integers:
        """More layers, so that both arms of an acute corner are graded, and alike.

        Each shields the other, so a long element there shows no sign of what it misses.
        """
        pieces = self.segments
        node = self.nodes.ravel() - GROUND
        finest = np.full(node.max() + 1, np.inf)
        np.minimum.at(finest, node, np.repeat(pieces.length * GRADING**layers, 2))
        tip = np.repeat(_TIP * self.structure.axes.length[self.wire], 2)
        longest = np.minimum(_LOPSIDED * finest[node], tip)
        longest[~self.at_acute_corner.ravel()] = np.inf
        longest = np.maximum(longest.reshape(-1, 2).min(axis=1), pieces.radius)
        needed = np.log(np.minimum(longest / pieces.length, 1.0)) / np.log(GRADING)
        return np.maximum(layers, np.ceil(needed).astype(np.int64))

    def _changed(self, degree: Integers, layers: Integers) -> Mesh:
        """The mesh with these degrees, and so many layers towards each singular end.

        An element whose degree would pass the highest is halved instead.
        """
        scale = np.abs(self.segments.start).max(axis=1) + self.structure.axes.length[self.wire]
        room = np.log(_SHORTEST * scale / self.segments.length) / np.log(GRADING)
        layers = np.minimum(layers, np.maximum(room, 0).astype(int))
        cut = (layers > 0) | ((degree > MAX_DEGREE) & (room > 1))
        # Layers go towards each singular end, falling in degree. Without any, a cut halves.
        before, after = (layers * end for end in self.singular.T)
        is_halved = cut & (layers == 0)
        parent, index = enumerate_runs(before + after + 1 + is_halved)
        low, high = self.low[parent], self.high[parent]
        from_end = (before + after)[parent] - index
        before, layers = before[parent], layers[parent]
        is_start, is_end = index < before, index > before
        starts = np.select(
            [index == 0, is_halved[parent], ~is_end],
            [low, (low + high) / 2, low + (high - low) * GRADING ** (before + 1 - index)],
            high - (high - low) * GRADING ** (index - before),
        )
        is_last = np.diff(parent, append=-1) != 0
        orders = np.select(
            [is_halved[parent], is_start, is_end, layers > 0],
            [MAX_DEGREE - 1, 2 + index, 2 + from_end, np.maximum(degree[parent], 2 + layers)],
            degree[parent],
        )
        return Mesh(
            self.wire[parent],
            starts,
            np.where(is_last, high, np.roll(starts, -1)),
            np.minimum(orders, MAX_DEGREE).astype(np.int64),
            self.singular[parent] & np.column_stack([index == 0, is_last]),
            self.structure,
        )


def _raised_in_corners(mesh: Mesh) -> Mesh:
    """The mesh with a higher degree where the arms of an acute corner are still close.

    Their charge changes there in ways that two terms can both miss.
    """
    if not mesh.at_acute_corner.any():
        return mesh
    pieces = mesh.segments
    corners = np.stack([pieces.start, pieces.end], axis=1)[mesh.at_acute_corner]
    distance = KDTree(corners).query((pieces.start + pieces.end) / 2)[0]
    within = (distance < _CORNER_REACH * pieces.radius) & (pieces.length > 2 * pieces.radius)
    least = calibration.CORNER_DEGREE * (within & ~mesh.singular.any(axis=1))
    return replace(mesh, degree=np.maximum(mesh.degree, least))


def equal_mesh(structure: Structure, counts: Integers) -> Mesh:
    """So many equal, linear elements on each wire, cut further at joints and the edges of parts."""
    wire, index = enumerate_runs(counts)
    nodes = on_tubes(structure, wire, index / counts[wire])
    mesh = feature_mesh(structure, np.column_stack([wire, nodes]))
    features = feature_mesh(structure)
    singular = np.zeros((len(mesh), 2), bool)
    singular[mesh.locate(features.wire, features.low), 0] = True
    singular[mesh.locate(features.wire, features.high) - 1, 1] = True
    return replace(mesh, singular=singular)


def natural_mesh(structure: Structure, wavelength: float, tolerance: float) -> Mesh:
    """The coarsest mesh that has a node at every feature, and follows a wave to `tolerance`."""
    k = 2 * np.pi / wavelength
    mesh = feature_mesh(structure)
    if (whole := mesh.wavenumbers(k) @ mesh.segments.length) > MAX_PHASE * MAX_SEGMENTS:
        raise ModelError(f"the wires are too long to solve: {whole / (2 * np.pi):g} wavelengths")
    marks = _neighbours_marks(mesh, MAX_PHASE / k)
    if marks:
        mesh = feature_mesh(structure, marks)
    phase = mesh.wavenumbers(k) * mesh.segments.length
    counts = np.ceil(phase / MAX_PHASE).astype(np.int64)
    parent, index = enumerate_runs(counts)
    low, high = (
        (1 - t) * mesh.low[parent] + t * mesh.high[parent]
        for t in (index / counts[parent], (index + 1) / counts[parent])
    )
    # The wave's Legendre coefficient of degree n is about (kh/4)^n / n!, and enters squared.
    n = np.arange(1, MAX_DEGREE)
    share = np.cumprod((phase / counts / 4)[:, None] / n, axis=1) ** 2
    # Two singular ends can cancel in one bubble, but not in an even and an odd one.
    degree = np.clip(2 + (share > tolerance).sum(axis=1), 3, MAX_DEGREE)
    singular = np.column_stack([index == 0, index == counts[parent] - 1])
    return Mesh(mesh.wire[parent], low, high, degree[parent], singular, structure)


def feature_mesh(structure: Structure, more: ArrayLike = ()) -> Mesh:
    """Elements between the wires' ends, joints, parts' edges, a soil's surface, and `more`."""
    spans = chain(
        *structure.ports.gaps,
        *(
            structure.spans_of(load)
            for load in structure.loads
            if isinstance(load, Load) or getattr(load, "spans", None)
        ),
    )
    edges = np.array(list(spans), dtype=float).reshape(-1, 3)
    ends = np.column_stack(np.divmod(np.arange(2 * len(structure.wires)), 2))
    crossings = np.column_stack([ends[:, 0], structure.buried.ravel()])
    joints = structure.links.reshape(-1, 2)
    places = np.vstack([edges[:, :2], edges[:, ::2], joints, crossings, np.reshape(more, (-1, 2))])
    places = places[(places[:, 1] > _SAME_PLACE) & (places[:, 1] < 1 - _SAME_PLACE)]
    places = np.vstack([ends, places])
    wire, at = places[np.lexsort(places.T[::-1])].T
    distinct = np.abs(np.diff(at, prepend=1.0)) >= _SAME_PLACE
    wire = wire[distinct].astype(np.int64)
    at = at[distinct]
    first = np.flatnonzero(wire[1:] == wire[:-1])
    degrees = np.ones(len(first), np.int64)
    singular = np.ones((len(first), 2), bool)
    return Mesh(wire[first], at[first], at[first + 1], degrees, singular, structure)


def mark_widths(pieces: Segments, near: Approaches) -> Floats:
    """How much of its host's length each passing wire, or each wire's end, disturbs."""
    cos = (pieces.direction[near.host] * pieces.direction[near.guest]).sum(axis=1)
    slant = np.where(near.guest_at % 1 == 0, 1.0, np.sqrt(np.maximum(1 - cos**2, 1e-12)))
    return (near.distance + pieces.radius[near.host]) / slant / pieces.length[near.host]


def _neighbours_marks(mesh: Mesh, longest: float) -> list[tuple[int, float]]:
    """Places where another wire ends or crosses so near that a polynomial would not notice it."""
    pieces = mesh.segments
    near = approaches(pieces, np.minimum(pieces.length / 2, longest) / _NARROW)
    clear = _NARROW * mark_widths(pieces, near)
    candidates = np.flatnonzero(clear < np.minimum(near.host_at, 1 - near.host_at))
    nodes: dict[int, list[float]] = defaultdict(lambda: [0.0, 1.0])
    for n in candidates[np.argsort(clear[candidates], kind="stable")]:
        taken = nodes[near.host[n]]
        at = near.host_at[n]
        place = bisect(taken, at)
        if min(at - taken[place - 1], taken[place] - at) > clear[n]:
            insort(taken, at)
    low = mesh.low
    width = mesh.high - mesh.low
    return [
        (mesh.wire[e], low[e] + at * width[e]) for e, taken in nodes.items() for at in taken[1:-1]
    ]
