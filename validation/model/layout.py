"""How a model's segments join, and the straight wires that they make."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import mom
from mom.inner import Floats, Integers
from validation.model.antenna import Model
from validation.model.joining import node_positions, nodes_of
from validation.model.origin import Origin
from validation.model.split import meeting
from validation.model.surface import Surface, surface_of


@dataclass(frozen=True)
class Layout:
    """A model's connections: its nodes, straight wires and contacts with the ground."""

    model: Model

    @cached_property
    def nodes(self) -> Integers:
        """The node at each segment's start and end."""
        return nodes_of(self.model.geometry)

    @cached_property
    def parts(self) -> Integers:
        """For each segment, the number of the connected part that it is in, from 0."""
        nodes = self.nodes
        graph = coo_array((np.ones(len(nodes)), tuple(nodes.T)), shape=(nodes.max() + 1,) * 2)
        return connected_components(graph, directed=False)[1][nodes[:, 0]].astype(np.int64)

    @cached_property
    def surface(self) -> Surface:
        return surface_of(self.model, self.nodes)

    @property
    def touching(self) -> np.ndarray:
        """Whether each segment's start and end are on the ground, with nothing buried joined."""
        return self.surface.touching

    @cached_property
    def free(self) -> np.ndarray:
        """Whether each segment's start and end are joined to nothing."""
        grounded = self.touching & self.model.ground.joined
        return (np.bincount(self.nodes.ravel())[self.nodes] == 1) & ~grounded

    @cached_property
    def wires(self) -> tuple[Integers, Integers]:
        """Each straight wire's first segment, and its number of segments."""
        first = np.flatnonzero(~self.model.geometry.follows)
        return first, np.diff(first, append=len(self.model.geometry))

    @cached_property
    def axes(self) -> mom.Segments:
        """The straight wires, with ends that join moved onto one point."""
        geometry = self.model.geometry
        first, count = self.wires
        position = node_positions(geometry, self.nodes)
        position[self.nodes[geometry.follows, 0]] = geometry.ends[geometry.follows, 0]
        position[self.nodes[self.surface.on], 2] = 0.0
        start, end = position[self.nodes[first, 0]], position[self.nodes[first + count - 1, 1]]
        return mom.Segments(start, end, geometry.radius[first])

    @cached_property
    def places(self) -> tuple[Integers, Floats]:
        """Each segment's wire, and the fractions of it at which the segment starts and ends."""
        first, count = self.wires
        wire = np.repeat(np.arange(len(first)), count)
        return wire, ((np.arange(len(wire)) - first[wire])[:, None] + [0, 1]) / count[wire, None]

    def span(self, segment: int) -> mom.Span:
        """The stretch of its straight wire that a segment covers."""
        wire, fractions = self.places
        return mom.Span(int(wire[segment]), *fractions[segment].tolist())

    def gap(self, segments: Sequence[int]) -> mom.Span | list[mom.Span]:
        """The span of one segment, or those of two that meet: head to tail, as the first faces."""
        if len(segments) == 1:
            return self.span(segments[0])
        one, other = map(self.span, segments)
        near, far = meeting(self.model.geometry, *segments)
        if near == far:
            other = mom.Span(other.wire, other.stop, other.start)
        return [one, other] if near else [other, one]

    @cached_property
    def joints(self) -> list:
        """The pairs of points that are joined, each as a wire and a fraction of its length."""
        wire, fractions = self.places
        ends = np.column_stack([self.nodes.ravel(), np.repeat(wire, 2), fractions.ravel()])
        ends = np.unique(ends, axis=0)
        pairs = np.flatnonzero(ends[1:, 0] == ends[:-1, 0])
        return [
            ((int(a[1]), a[2]), (int(b[1]), b[2]))
            for a, b in zip(ends[pairs].tolist(), ends[pairs + 1].tolist(), strict=True)
        ]

    def origin(self, wire: int | np.integer) -> Origin:
        return self.model.geometry.origin(self.wires[0][wire])

    def segments_of(self, wire: int | np.integer) -> Integers:
        first, count = self.wires
        return first[wire] + np.arange(count[wire])
