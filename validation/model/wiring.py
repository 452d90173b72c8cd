"""Make a structure for `mom` of a model's segments."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

import mom
from mom.inner import Floats, Integers
from validation.model.antenna import Line, Load, Metal, Model, Source, TwoPort
from validation.model.joining import JOINING, node_positions, nodes_of
from validation.model.origin import Note, Origin, PlacedError


@dataclass(frozen=True)
class Wiring:
    model: Model

    @cached_property
    def nodes(self) -> Integers:
        """The node at each segment's start and end."""
        return nodes_of(self.model.geometry)

    @cached_property
    def touching(self) -> np.ndarray:
        """Whether each segment's start and end are on the ground."""
        geometry = self.model.geometry
        heights, reach = geometry.ends[:, :, 2], JOINING * geometry.segments.length[:, None]
        if not self.model.ground.present:
            return np.zeros(heights.shape, bool)
        for n in np.flatnonzero((heights < -reach).any(axis=1)):
            raise PlacedError(
                geometry.origin(n), f"a wire goes below the ground, to z = {heights[n].min():g} m"
            )
        touching = heights <= (
            reach
            if self.model.ground.joined
            else 1e-3 * np.minimum(reach, geometry.radius[:, None])
        )
        for n in np.flatnonzero(touching.all(axis=1)):
            raise PlacedError(geometry.origin(n), "a wire lies in the ground's surface")
        return touching

    @cached_property
    def twin(self) -> Integers:
        """For each segment, the one kept in its place: itself, unless it repeats another."""
        model, count = self.model, len(self.nodes)
        used = np.zeros(count, bool)
        used[[source.segment for source in model.sources]] = True
        used[[end for link in model.links for end in (link.first, link.second)]] = True
        order = np.lexsort((-model.geometry.radius, ~used))
        _, first, group = np.unique(
            np.sort(self.nodes[order], axis=1), axis=0, return_index=True, return_inverse=True
        )
        twin = np.empty(count, np.int64)
        twin[order] = order[first][group.ravel()]
        return twin

    @cached_property
    def wires(self) -> tuple[Integers, Integers]:
        """Each straight wire's first segment, and its number of segments."""
        kept = self.twin == np.arange(len(self.twin))
        begins = kept & ~(self.model.geometry.follows & np.roll(kept, 1))
        return np.flatnonzero(begins), np.bincount(np.cumsum(begins)[kept] - 1)

    @cached_property
    def axes(self) -> mom.Segments:
        """The straight wires, with ends that join moved onto one point."""
        geometry, (first, count) = self.model.geometry, self.wires
        position = node_positions(geometry, self.nodes)
        position[self.nodes[geometry.follows, 0]] = geometry.ends[geometry.follows, 0]
        position[self.nodes[self.touching], 2] = 0.0
        start, end = position[self.nodes[first, 0]], position[self.nodes[first + count - 1, 1]]
        return mom.Segments(start, end, geometry.radius[first])

    @cached_property
    def places(self) -> tuple[Integers, Floats]:
        """Each segment's wire, and the fractions of it at which the segment starts and ends."""
        first, count = self.wires
        wire = np.searchsorted(first, self.twin, side="right") - 1
        fractions = ((self.twin - first[wire])[:, None] + [0, 1]) / count[wire, None]
        facing = self.nodes[:, 0] == self.nodes[self.twin, 0]
        return wire, np.where(facing[:, None], fractions, fractions[:, ::-1])

    def span(self, segment: int) -> mom.Span:
        wire, fractions = self.places
        return mom.Span(int(wire[segment]), *fractions[segment].tolist())

    @cached_property
    def sources(self) -> list[Source]:
        """Of two on one segment, NEC-2 drives only the later."""
        last = {self.twin[source.segment]: source for source in self.model.sources}
        return [
            source for source in self.model.sources if last[self.twin[source.segment]] is source
        ]

    @cached_property
    def repairs(self) -> list[Note]:
        """Each way in which `driven` differs from the model as it was written."""
        origin = self.model.geometry.origin
        repeated = {origin(n) for n in np.flatnonzero(self.twin != np.arange(len(self.twin)))}
        return [
            Note(place, "duplicate wire", "This wire repeats another. Only one is solved.")
            for place in sorted(repeated)
        ]

    @property
    def driven(self) -> Model:
        """The repaired model, which both solvers are given."""
        return replace(self.model, sources=self.sources)

    @cached_property
    def joints(self) -> list:
        wire, fractions = self.places
        ends = np.column_stack([self.nodes.ravel(), np.repeat(wire, 2), fractions.ravel()])
        ends = np.unique(ends, axis=0)
        pairs = np.flatnonzero(ends[1:, 0] == ends[:-1, 0])
        return [
            ((int(a[1]), a[2]), (int(b[1]), b[2]))
            for a, b in zip(ends[pairs].tolist(), ends[pairs + 1].tolist(), strict=True)
        ]

    def structure(self) -> mom.Structure:
        model, ground, axes = self.model, self.model.ground.for_mom(), self.axes
        sources = [
            (mom.CurrentSource if source.by_current else mom.VoltageSource)(
                self.span(source.segment), source.strength
            )
            for source in self.sources
        ]
        return mom.Structure(
            list(map(mom.Wire, axes.start, axes.end, axes.radius)),
            sources,
            [part for load in model.loads for part in self._loads(load)],
            [self._network(link) for link in model.links],
            ground,
            joints=self.joints,
        )

    def origin(self, wire: int) -> Origin:
        """Of a wire of the structure."""
        return self.model.geometry.origin(self.wires[0][wire])

    def _loads(self, load: Load | Metal) -> list[mom.Load | mom.DistributedLoad | mom.Conductor]:
        segments = np.unique(self.twin[load.segments])
        if isinstance(load, Metal):
            return [
                mom.Conductor(
                    load.conductivity, self._stretches(segments), permeability=load.permeability
                )
            ]
        if load.per_metre:
            return [mom.DistributedLoad(load.impedance, self._stretches(segments))]
        return [mom.Load(self.span(n), load.impedance) for n in segments]

    def _stretches(self, segments: Integers) -> list[mom.Span]:
        """Runs of neighbouring segments, each as one span."""
        wire, fractions = (column[segments] for column in self.places)
        first = np.flatnonzero(
            (np.diff(wire, prepend=-1) != 0) | (np.diff(segments, prepend=-2) != 1)
        )
        last = np.append(first[1:], len(segments)) - 1
        columns = wire[first], fractions[first, 0], fractions[last, 1]
        return list(map(mom.Span, *(column.tolist() for column in columns)))

    def _network(self, link: Line | TwoPort) -> mom.Network | mom.TransmissionLine:
        gaps = self.span(link.first), self.span(link.second)
        if isinstance(link, TwoPort):
            return mom.Network(*gaps, *link.admittances)
        return mom.TransmissionLine(*gaps, link.impedance, link.length, link.crossed, link.shunts)
