"""Narrow or widen a structure's gaps, to see how much the answer owes to their width."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from mom.model.parts import Gap, Load, Span
from mom.model.structure import Structure


def with_gaps_scaled(structure: Structure, factor: float) -> Structure:
    """Every source's, lumped load's and network's gap, scaled about its middle.

    A gap on the ground keeps its foot there. None grows past a free end or a branch.
    """
    scale = _Scaler(structure, factor)
    return replace(
        structure,
        sources=[replace(source, gap=scale(source.gap)) for source in structure.sources],
        loads=[
            replace(load, gap=scale(load.gap)) if isinstance(load, Load) else load
            for load in structure.loads
        ],
        networks=[
            replace(net, first=scale(net.first), second=scale(net.second))
            for net in structure.networks
        ],
    )


def width(structure: Structure, gap: Gap) -> float:
    return sum(abs(stop - start) * structure.axes.length[wire] for wire, start, stop in _spans(gap))


def _spans(gap: Gap) -> list[Span]:
    return [gap] if isinstance(gap, Span) else list(gap)


def _reversed(spans: list[Span]) -> list[Span]:
    return [Span(wire, stop, start) for wire, start, stop in reversed(spans)]


class _Scaler:
    def __init__(self, structure: Structure, factor: float) -> None:
        self.structure, self.factor = structure, factor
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
            self.done[tuple(spans)], self.done[tuple(_reversed(spans))] = scaled, _reversed(scaled)
        return self.done[tuple(spans)]

    def _scaled(self, spans: list[Span]) -> list[Span]:
        change = (self.factor - 1) * width(self.structure, spans)
        ends = _reversed(spans)[-1], spans[-1]
        free = np.array(
            [not (stop % 1 == 0 and self.grounded[wire, int(stop)]) for wire, _, stop in ends]
        )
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
        wire, at, rising = span.wire, span.stop, span.stop > span.start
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
            wire, rising = int(other), at == 0
        return way
