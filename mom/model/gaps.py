"""Narrow or widen a structure's gaps, to see how much the answer owes to their width."""

from collections import defaultdict
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from mom.model.ground import CONTACT
from mom.model.parts import Gap, Load, Span
from mom.model.structure import Spans, Structure

SCALES = (0.5, 2.0)


class ScaledGaps(NamedTuple):
    """The gaps of the ports and then those of the lumped loads: as they are, and at each scale."""

    by_scale: list[list[Spans]]
    in_feed: np.ndarray  # whether each is a port's


_scaled: WeakKeyDictionary[Structure, ScaledGaps] = WeakKeyDictionary()


def scaled_gaps(structure: Structure) -> ScaledGaps:
    if structure not in _scaled:
        ports = structure.ports.gaps
        gaps = ports + [structure.spans_of(x) for x in structure.loads if isinstance(x, Load)]
        scalers = [Scaler(structure, factor) for factor in SCALES]
        feeds = {frozenset(spans) for gap in ports for spans in (gap, _reversed(list(gap)))}
        _scaled[structure] = ScaledGaps(
            [gaps, *([tuple(scale(gap)) for gap in gaps] for scale in scalers)],
            np.array([frozenset(gap) in feeds for gap in gaps]),
        )
    return _scaled[structure]


def width(structure: Structure, gap: Gap) -> float:
    """The gap's length along its wires, in metres."""
    return sum(abs(stop - start) * structure.axes.length[wire] for wire, start, stop in _spans(gap))


def _spans(gap: Gap) -> list[Span]:
    return [gap] if isinstance(gap, Span) else list(gap)


def _reversed(spans: list[Span]) -> list[Span]:
    return [Span(wire, stop, start) for wire, start, stop in reversed(spans)]


class Scaler:
    """Scales a gap about its middle.

    One that stands on the ground, on a soil's surface or on a branch keeps its foot there. None
    grows past a free end or a branch.
    """

    def __init__(self, structure: Structure, factor: float) -> None:
        self.structure = structure
        self.factor = factor
        self.grounded = structure.environment.contacts(structure.axes)
        # For each wire, its joints' fractions, and for each of those the places joined to it.
        self.joined: dict[int, dict[float, set]] = defaultdict(lambda: defaultdict(set))
        for one, other in structure.links.tolist():
            self.joined[int(one[0])][one[1]].add(tuple(other))
            self.joined[int(other[0])][other[1]].add(tuple(one))
        self.done: dict[tuple[Span, ...], list[Span]] = {}

    def __call__(self, gap: Gap) -> list[Span]:
        """Parts that shared a gap still do, whichever way they face."""
        spans = _spans(gap)
        if tuple(spans) not in self.done:
            scaled = self._scaled(spans)
            self.done[tuple(spans)] = scaled
            self.done[tuple(_reversed(spans))] = _reversed(scaled)
        return self.done[tuple(spans)]

    def _scaled(self, spans: list[Span]) -> list[Span]:
        change = (self.factor - 1) * width(self.structure, spans)
        ends = _reversed(spans)[-1], spans[-1]
        free = np.array([not self._is_on_the_ground(wire, stop) for wire, _, stop in ends])
        on_a_branch = np.array([self._is_a_branch(wire, stop) for wire, _, stop in ends])
        if free.all() and not on_a_branch.all():
            free = ~on_a_branch
        reach = change / max(free.sum(), 1)
        if change < 0:
            kept = self._first(spans, width(self.structure, spans) + reach * free[1])
            return _reversed(
                self._first(_reversed(kept), width(self.structure, kept) + reach * free[0])
            )
        ways = [
            self._onward(end, reach) if moves else [] for end, moves in zip(ends, free, strict=True)
        ]
        room = min(
            (width(self.structure, way) for way, moves in zip(ways, free, strict=True) if moves),
            default=0.0,
        )
        before, after = (self._first(way, min(reach, room)) for way in ways)
        return _reversed(before) + spans + after

    def _is_on_the_ground(self, wire: int, at: float) -> bool:
        if not self.structure.is_buried:
            return bool(at % 1 == 0 and self.grounded[wire, int(at)])
        axes = self.structure.axes
        height = (1 - at) * axes.start[wire, 2] + at * axes.end[wire, 2]
        return bool(abs(height) <= CONTACT * axes.radius[wire])

    def _is_a_branch(self, wire: int, at: float) -> bool:
        """Whether three or more arms meet there."""
        places = {(wire, at)}
        reached: set[tuple[int, float]] = set()
        while places != reached and len(reached) < 3:
            reached = set(places)
            for arm, fraction in reached:
                places |= self.joined[int(arm)].get(fraction, set())
        return sum(1 if fraction % 1 == 0 else 2 for _, fraction in places) > 2

    def _first(self, spans: list[Span], length: float) -> list[Span]:
        """So many metres from the beginning of a chain."""
        taken = []
        for wire, start, stop in spans:
            whole = self.structure.axes.length[wire]
            part = min(abs(stop - start), length / whole)
            if part > 1e-7:
                taken.append(
                    Span(
                        wire,
                        start,
                        stop if part == abs(stop - start) else start + np.sign(stop - start) * part,
                    )
                )
            length -= part * whole
        return taken

    def _onward(self, span: Span, length: float) -> list[Span]:
        """The unbranched wire beyond the end of `span`, as far as `length` or a little more."""
        way: list[Span] = []
        wire = span.wire
        at = span.stop
        rising = span.stop > span.start
        while width(self.structure, way) < length and len(way) <= len(self.structure.wires):
            stops = [
                f
                for f in self.joined[wire]
                if 0 < f < 1 and (f > at - 1e-9 if rising else f < at + 1e-9)
            ]
            stop = min(stops, default=1.0) if rising else max(stops, default=0.0)
            way.append(Span(wire, at, stop))
            others = self.joined[wire].get(stop, set())
            if stops or len(others) != 1 or self.grounded[wire, int(stop)]:
                break
            ((other, at),) = others
            if at % 1 or len(self.joined[int(other)][at]) != 1:
                break
            wire = int(other)
            rising = at == 0
        return way
