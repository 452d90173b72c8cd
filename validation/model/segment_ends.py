"""Give a gap to each source, load and link that NEC-5 has at the end of a segment.

NEC-5's unknowns are the currents at the segments' ends, and it applies a voltage from the centre of
one segment to the centre of the next. That stretch is the gap. Elsewhere in a model a gap is a
segment, so the wires are cut anew around it.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mom.inner import Floats, Integers
from validation.model.antenna import AtEnds, Load, Metal, Model, Source
from validation.model.geometry import Geometry
from validation.model.joining import JOINING, nodes_of
from validation.model.origin import Note, Origin, PlacedError
from validation.model.series import is_lump, material
from validation.model.surface import below
from validation.results.vocabulary import NoteKind

_STRAIGHT = 1e-4  # the sine of a bend that is only the rounding of a deck's coordinates
_EQUAL = 1e-9  # relative, of the lengths of two segments
_OPEN = 1e10  # ohms: the load with which EZNEC opens a virtual segment


class End(NamedTuple):
    """One end of a segment. `side` is 0 for its start, and 1 for its end."""

    segment: int
    side: int


class _Piece(NamedTuple):
    """A straight run of equal `segments`, cut from the file's segment `parent` onwards."""

    start: Floats
    stop: Floats
    segments: int
    parent: int
    follows: bool  # whether it continues the wire of the piece before it


def with_gaps_at_ends(
    model: Model, sides: Mapping[Origin, tuple[int, ...]], notes: list[Note]
) -> Model:
    """The model cut anew, so that each source, lump and link has a gap round its segment's end.

    In `model` each is on the segment that names its place. `sides` has, for each of them, the side
    of each segment that it names.
    """
    lumps = [load for load in model.loads if is_lump(load) and load.origin in sides]
    named = [(x.origin, End(x.segment, sides[x.origin][0])) for x in model.sources]
    named += [(x.origin, End(n, sides[x.origin][0])) for x in lumps for n in x.segments.tolist()]
    linked = [
        (link.origin, End(segment, side))
        for link in model.links
        for segment, side in zip((link.first, link.second), sides[link.origin], strict=True)
    ]
    cutter = _Cutter(model, [*named, *linked], {end for _, end in linked})

    for origin, end in [*named, *linked]:
        if cutter.is_crossing(end):
            side = "in the soil" if cutter.is_buried(end) else "above it"
            text = (
                "NEC-5 has this at the soil's surface. Its gap here is the half of a segment "
                f"{side}. Soil conducts across a gap, so the side matters."
            )
            notes.append(Note(origin, NoteKind.READING, text))
        elif offset := cutter.offset(end):
            text = (
                "NEC-5 has this at a joint. Its gap here is the last half of the segment that it "
                f"names, with its middle {offset:.3g} m from that joint. Shorter segments bring "
                "it closer."
            )
            notes.append(Note(origin, NoteKind.READING, text))

    def source(written: Source) -> Source:
        first, *partner = cutter.gap(End(written.segment, sides[written.origin][0]))
        return written._replace(segment=first, partner=next(iter(partner), None))

    def loads(written: Load | Metal) -> Iterator[Load | Metal]:
        if isinstance(written, Metal) or written.per_metre:
            yield written._replace(
                segments=np.flatnonzero(np.isin(cutter.parents, written.segments))
            )
            return
        for segment in written.segments.tolist():
            if written.origin not in sides:
                text = "with NEC-5's cards, a current can be asked for only at a load; put one here"
                raise PlacedError(written.origin, text)
            gap = cutter.gap(End(segment, sides[written.origin][0]))
            yield written._replace(segments=np.array(gap), split=len(gap) > 1)

    return replace(
        model,
        geometry=cutter.geometry,
        sources=list(map(source, model.sources)),
        loads=[part for load in model.loads for part in loads(load) if len(part.segments)],
        links=[
            link._replace(
                first=cutter.gap(End(link.first, sides[link.origin][0]))[0],
                second=cutter.gap(End(link.second, sides[link.origin][1]))[0],
            )
            for link in model.links
        ],
        terminals=cutter.virtual,
        at_ends=AtEnds(model, sides, cutter.parents),
    )


def _virtual_segments(model: Model, nodes: Integers, named: list[End]) -> int:
    """The last wire's number of segments, if it only holds the nodes of a circuit; or else 0.

    EZNEC joins that wire to nothing, names each node as the end of a segment, and opens it there.
    """
    on_last_wire = model.geometry.number == model.geometry.number[-1]
    first = len(on_last_wire) - int(on_last_wire.sum())
    opened = {
        End(segment, 1)
        for load in model.loads
        if isinstance(load, Load) and not callable(load.impedance) and abs(load.impedance) >= _OPEN
        for segment in load.segments.tolist()
    }
    used = {end for end in named if on_last_wire[end.segment]}
    is_apart = (
        first > 0
        and on_last_wire[first:].all()
        and not np.isin(nodes[on_last_wire], nodes[~on_last_wire]).any()
    )
    return len(on_last_wire) - first if is_apart and used and used <= opened else 0


def as_named(model: Model) -> Model:
    """The model on the file's own segments, with each part on the segment whose end it is at."""
    if model.at_ends is None:
        return model
    named = model.at_ends.named
    return replace(
        model,
        geometry=named.geometry,
        sources=named.sources,
        loads=named.loads,
        links=named.links,
        terminals=named.terminals,
        at_ends=None,
    )


class _Cutter:
    """Cuts a gap at each `named` end.

    Where two segments meet, it has half of each: as one new segment if they are in line and alike,
    and otherwise as two. It has only the named half at the ground, at a junction, where the other
    side has a gap of its own, and where a link would need two segments. Where a wire passes into
    the soil it has only the half in the air, since the soil would conduct across the other.
    """

    def __init__(self, model: Model, named: list[tuple[Origin, End]], linked: set[End]) -> None:
        self.model = model
        self.old = model.geometry
        self.nodes = nodes_of(self.old)
        self.meeting: dict[int, list[End]] = defaultdict(list)
        for (segment, side), node in np.ndenumerate(self.nodes):
            self.meeting[int(node)].append(End(segment, side))
        self.buried = below(self.old) & model.ground.present
        self.materials: dict[int, list[tuple]] = defaultdict(list)
        for load in (load for load in model.loads if not is_lump(load)):
            for segment in load.segments.tolist():
                self.materials[segment].append(material(load))
        for origin, end in named:
            self._require_a_path(origin, end)

        self.virtual = _virtual_segments(model, self.nodes, [end for _, end in named])
        owners = {self._owner(end) for _, end in named if not self._is_virtual(end)}
        linked = set(map(self._owner, linked))
        self.joined: dict[End, End] = {}  # the other half of each gap that is one segment
        self.partners: dict[End, End] = {}  # and of each that is two
        for end in owners:
            other = self._across(end)
            if other is None or other in owners:
                continue
            if self._in_line(end, other):
                self.joined[end] = other
            elif end not in linked:
                self.partners[end] = other
        self.absorbed = {other: end for end, other in self.joined.items()}
        self.taken = {*owners, *self.absorbed, *self.partners.values()}
        self.numbers: dict[End, int] = {}  # the new segment that each half is in
        self.geometry, self.parents = self._cut()

    def gap(self, end: End) -> list[int]:
        """The new segments of the gap at this end. The first faces as the named one does."""
        if self._is_virtual(end):
            return [end.segment + len(self.geometry) - len(self.old)]
        owner = self._owner(end)
        halves = [owner, self.partners[owner]] if owner in self.partners else [owner]
        return [self.numbers[half] for half in halves]

    def offset(self, end: End) -> float:
        """The metres from a joint to the middle of a gap that lies on one side of it, or 0."""
        owner = self._owner(end)
        is_centred = owner in self.joined or owner in self.partners or self._is_grounded(owner)
        if is_centred or self._is_virtual(end):
            return 0.0
        return float(self.old.segments.length[owner.segment] / 4)

    def is_crossing(self, end: End) -> bool:
        """Whether wires in the air meet buried ones there, at the surface."""
        sides = {bool(self.buried[other.segment]) for other in self.meeting[self.nodes[end]]}
        return len(sides) == 2 and self._is_at_the_surface(end)

    def is_buried(self, end: End) -> bool:
        """Whether its gap is in the soil."""
        return bool(self.buried[self._owner(end).segment])

    def _is_at_the_surface(self, end: End) -> bool:
        return bool(abs(self.old.ends[end][2]) <= JOINING * self.old.segments.length[end.segment])

    def _is_virtual(self, end: End) -> bool:
        """No current flows in such a wire, so its segments serve as gaps where they are."""
        return end.segment >= len(self.old) - self.virtual

    def _is_grounded(self, end: End) -> bool:
        ground = self.model.ground
        is_above = not any(self.buried[other.segment] for other in self.meeting[self.nodes[end]])
        return ground.present and ground.joined and is_above and self._is_at_the_surface(end)

    def _require_a_path(self, origin: Origin, end: End) -> None:
        if len(self.meeting[self.nodes[end]]) == 1 and not self._is_grounded(end):
            text = (
                f"NEC-5 has this at end {end.side + 1} of its segment, which is a free end of the "
                f"wire of {self.old.origin(end.segment)}: no current flows there. Move it, or join "
                "that end"
            )
            raise PlacedError(origin, text)

    def _across(self, end: End) -> End | None:
        """The other end at the same point, if the current has just that one way to go."""
        others = [other for other in self.meeting[self.nodes[end]] if other != end]
        is_plain = not (self._is_grounded(end) or self.is_crossing(end))
        return others[0] if len(others) == 1 and is_plain else None

    def _owner(self, end: End) -> End:
        """The end whose half of a segment holds the gap that is named by `end`.

        Within a wire, both names of a point are one gap. Between wires they are in series.
        """
        if self.buried[end.segment] and self.is_crossing(end):
            other, *more = (met for met in self.meeting[self.nodes[end]] if met != end)
            return end if more or other.side == end.side else other  # which must face the same way
        before = End(end.segment - 1, 1)
        if end.side == 0 and self._across(end) == before:
            same_wire = self.old.number[before.segment] == self.old.number[end.segment]
            return before if same_wire else end
        return end

    def _in_line(self, one: End, other: End) -> bool:
        """Whether the segments that meet at these ends are in line, of one radius and material."""
        outwards = [self.old.segments.direction[n] * (1 - 2 * side) for n, side in (one, other)]
        return bool(
            np.linalg.norm(outwards[0] + outwards[1]) < _STRAIGHT
            and self.old.radius[one.segment] == self.old.radius[other.segment]
            and self.materials[one.segment] == self.materials[other.segment]
        )

    def _centre(self, segment: int) -> Floats:
        return self.old.ends[segment].mean(axis=0)

    def _bounds(self, half: End) -> tuple[Floats, Floats]:
        """The start and end of the new segment that a taken half is in."""
        half = self.absorbed.get(half, half)
        far = (
            self._centre(self.joined[half].segment) if half in self.joined else self.old.ends[half]
        )
        near = self._centre(half.segment)
        return (near, far) if half.side else (far, near)

    def _stretches(self) -> Iterator[tuple[End, End]]:
        """The two ends of each straight run that has no gap, junction or change of material."""
        first = 0
        for n in range(1, len(self.old)):
            start = End(n, 0)
            if (
                not self.old.follows[n]
                or self._across(start) is None
                or self.taken & {start, End(n - 1, 1)}
                or self.materials[n] != self.materials[n - 1]
            ):
                yield End(first, 0), End(n - 1, 1)
                first = n
        yield End(first, 0), End(len(self.old) - 1, 1)

    def _pieces(self) -> Iterator[tuple[End | None, _Piece]]:
        """The new pieces in the file's order, each with the half whose gap it is, or None."""
        for head, tail in self._stretches():
            follows = bool(self.old.follows[head.segment])
            gaps = [end for end in (head, tail) if end in self.taken]
            if head in gaps and head not in self.absorbed:
                yield head, _Piece(*self._bounds(head), 1, head.segment, follows)
                follows = True
            if len(gaps) < 2 or head.segment != tail.segment:
                start, stop = (
                    self._centre(end.segment) if end in gaps else self.old.ends[end]
                    for end in (head, tail)
                )
                # NEC-2's source has its voltage only between segments about as long as itself.
                widths = [math.dist(*self._bounds(end)) for end in gaps]
                longest = min([self.old.segments.length[head.segment], *widths])
                count = math.ceil(math.dist(start, stop) / longest - JOINING)
                yield None, _Piece(start, stop, count, head.segment, follows)
                follows = True
            if tail in gaps and tail not in self.absorbed:
                yield tail, _Piece(*self._bounds(tail), 1, tail.segment, follows)

    def _cut(self) -> tuple[Geometry, Integers]:
        """The new segments, and for each an old one of the same wire and material."""
        ends: list[Floats] = []
        parents: list[int] = []
        follows: list[bool] = []
        for half, piece in self._pieces():
            if half is not None:
                self.numbers[half] = len(parents)
            points = np.linspace(piece.start, piece.stop, piece.segments + 1)
            continues = piece.follows and np.allclose(
                points[1] - points[0],
                ends[-1][-1, 1] - ends[-1][-1, 0],
                0,
                _EQUAL * math.dist(*points[:2]),
            )
            ends.append(np.stack([points[:-1], points[1:]], axis=1))
            parents += [piece.parent] * piece.segments
            follows += [bool(continues), *[True] * (piece.segments - 1)]
        geometry = replace(
            self.old,
            ends=np.concatenate(ends),
            radius=self.old.radius[parents],
            follows=np.array(follows),
            number=self.old.number[parents],
        )
        # A virtual wire's segments are all gaps, and are the file's own.
        parents[len(parents) - self.virtual :] = range(len(self.old) - self.virtual, len(self.old))
        return geometry, np.array(parents)
