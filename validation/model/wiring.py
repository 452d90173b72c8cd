"""Repair a model, and make a structure for `mom` of it."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

import mom
from mom.inner import Complexes, Integers
from validation.model.antenna import Branch, Circuit, Link, Load, Metal, Model, Source, TwoPort
from validation.model.ground import Ground
from validation.model.layout import Layout
from validation.model.origin import Note, Origin, PlacedError
from validation.model.overlaps import without_strays
from validation.model.sleeves import parted, stripped
from validation.model.split import halves
from validation.model.twins import without_twins


@dataclass(frozen=True)
class _Admittance:
    """A branch's y11, y12 or y22, by its `number`, as a function of the frequency."""

    branch: Branch
    number: int

    def __call__(self, frequency: float) -> complex:
        return self.branch.admittances_at(frequency)[self.number]


@dataclass(frozen=True, kw_only=True)
class _Chained(mom.Network):
    """The chain form, which an ideal transformer has although it has no admittances."""

    circuit: Circuit

    def equations(self, frequency: float) -> Complexes:
        a, b, c, d = self.circuit.chain_at(frequency)
        rows = np.array([[1, -a, 0, b], [0, -c, 1, d]], complex)
        return rows / np.abs(rows).max(axis=1, keepdims=True)


def _require_own_gaps(sources: list[Source], links: list[Link]) -> None:
    """Refuse a split source that shares a segment: nothing can be across half of a gap."""
    users: dict[int, list[Origin]] = defaultdict(list)
    for source in sources:
        for segment in source.segments:
            users[segment].append(source.origin)
    for link in links:
        users[link.first].append(link.origin)
        users[link.second].append(link.origin)
    for source in (x for x in sources if x.partner is not None):
        for other in (x for n in source.segments for x in users[n] if x != source.origin):
            text = f"this split source shares a segment with {other}; move one of them"
            raise PlacedError(source.origin, text)


@dataclass(frozen=True)
class Wiring:
    """A model with its repairs, from which both solvers' inputs are made.

    `model` is as it was written. `driven` has its own numbering of the segments.
    """

    model: Model

    @cached_property
    def ground(self) -> Ground:
        """The ground that is solved: MININEC's in place of a soil on which a wire ends.

        Such a wire has no impedance without a ground system.
        """
        ground = self.model.ground
        return ground.ideal() if ground.half_space and Layout(self.model).touching.any() else ground

    @cached_property
    def _repaired(self) -> tuple[Layout, list[Source], list[Note]]:
        # Of two sources on one segment, NEC-2 drives only the later.
        last = {source.segment: source for source in self.model.sources}
        acting = [source for source in self.model.sources if last[source.segment] is source]
        _require_own_gaps(acting, self.model.links)
        merged = without_twins(Layout(replace(self.model, sources=acting, ground=self.ground)))
        layout, notes = without_strays(merged.layout)
        if (whole := parted(layout.model)) is not layout.model:  # a twin may have lost its sleeve
            layout = Layout(whole)
        return layout, [acting[n] for n in merged.sources], [*merged.notes, *notes]

    @property
    def layout(self) -> Layout:
        """The layout of the repaired model."""
        return self._repaired[0]

    @property
    def driven(self) -> Model:
        """The repaired model, which both solvers are given."""
        return self.layout.model

    @property
    def sources(self) -> list[Source]:
        """The sources that act, as they were written, in the order of `driven`'s."""
        return self._repaired[1]

    @property
    def halves(self) -> list[Source]:
        """`sources` as NEC has them, with each split one as two."""
        return halves(self.sources, self.model.geometry)

    @property
    def repairs(self) -> list[Note]:
        """What was done to the wires to make `driven`."""
        return self._repaired[2]

    @property
    def wires(self) -> tuple[Integers, Integers]:
        """For each wire of the structure, its first segment and its number of segments."""
        return self.layout.wires

    def origin(self, wire: int) -> Origin:
        """Where the file has a wire of the structure."""
        return self.layout.origin(wire)

    def structure(self) -> mom.Structure:
        """The repaired model for `mom`, with real insulation in place of its stand-ins."""
        ground = self.ground.for_mom()
        layout = self.layout
        axes = self.layout.axes
        model, sleeves = stripped(self.driven)
        insulation = [
            replace(sleeve.insulation, wires=np.unique(layout.places[0][sleeve.segments]).tolist())
            for sleeve in sleeves
        ]
        sources = [
            (mom.CurrentSource if source.by_current else mom.VoltageSource)(
                layout.gap(source.segments), source.strength
            )
            for source in model.sources
        ]
        return mom.Structure(
            list(map(mom.Wire, axes.start, axes.end, model.geometry.radius[layout.wires[0]])),
            sources,
            [*(part for load in model.loads for part in self._loads(load)), *insulation],
            [self._network(link) for link in model.links],
            ground,
            joints=layout.joints,
            ends=model.ends,
        )

    def _loads(self, load: Load | Metal) -> list[mom.Load | mom.DistributedLoad | mom.Conductor]:
        segments = np.unique(load.segments)
        if isinstance(load, Metal):
            return [
                mom.Conductor(
                    load.conductivity, self._stretches(segments), permeability=load.permeability
                )
            ]
        if load.per_metre:
            return [mom.DistributedLoad(load.impedance, self._stretches(segments))]
        if load.split:
            return [mom.Load(self.layout.gap(load.segments.tolist()), load.impedance)]
        return [mom.Load(self.layout.span(n), load.impedance) for n in segments]

    def _stretches(self, segments: Integers) -> list[mom.Span]:
        """Runs of neighbouring segments, each as one span."""
        wire, fractions = (column[segments] for column in self.layout.places)
        first = np.flatnonzero(
            (np.diff(wire, prepend=-1) != 0) | (np.diff(segments, prepend=-2) != 1)
        )
        last = np.append(first[1:], len(segments)) - 1
        columns = wire[first], fractions[first, 0], fractions[last, 1]
        return list(map(mom.Span, *(column.tolist() for column in columns)))

    def _network(self, link: Link) -> mom.Network | mom.TransmissionLine:
        gaps = self.layout.span(link.first), self.layout.span(link.second)
        if isinstance(link, Branch):
            return mom.Network(*gaps, *(_Admittance(link, n) for n in range(3)))
        if isinstance(link, Circuit):
            return _Chained(*gaps, 0j, 0j, 0j, circuit=link)
        if isinstance(link, TwoPort):
            return mom.Network(*gaps, *link.admittances)
        return mom.TransmissionLine(*gaps, link.impedance, link.length, link.crossed, link.shunts)
