"""Choose segments that are fair to NEC, since MMANA's own are not in the file.

A source or load gets a short segment, with equal ones on each side. From there, and from
junctions, they grow by steps to an even length. `mom`'s answer owes only the gaps' widths to them.
"""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from validation.model.geometry import MAX_SEGMENTS, Geometry
from validation.model.joining import nodes_of
from validation.model.origin import WIRE, Note, PlacedError
from validation.readers.maa.frame import Frame, Rod
from validation.readers.maa.places import Spot
from validation.results.vocabulary import NoteKind

# Segments to a wavelength: at a gap, which is MMANA's usual finest; elsewhere; and NEC's limits.
_AT_GAP, _EVEN, _MOST, _FEWEST = 400, 80, 990, 11
_AT_BEND, _AT_BRANCH = 400, 700  # where two wires meet, and more
# Segments to the antenna's size, if that is small: at a gap, and elsewhere.
_SMALL_GAP, _SMALL_EVEN = 40, 10
SLENDER, _STOUT = 8.0, 2.0  # NEC-2's shortest segments in radii: plain, and with its EK card
_MARGIN = 1.01  # on those, so that rounding takes no segment below them
_MATCHED = 3  # segments on each side of a gap that are as long as it
_GROWTH = 1.5  # well within the factor of 2 that NEC allows between neighbours


class _Run(NamedTuple):
    """Equal segments, up to so many metres along a rod."""

    stop: float
    segments: int


class Cut(NamedTuple):
    geometry: Geometry
    gaps: dict[Spot, int]  # each spot's segment


def cut(frame: Frame, gaps: Iterable[list[Spot]], wavelength: float, notes: list[Note]) -> Cut:
    """The frame's segments, with one for each spot of the `gaps`.

    MMANA joins wires only at their ends, and NEC wherever segments end: those are kept apart.
    """
    cutter = _Cutter(frame, list(gaps), wavelength)
    for _ in range(3):
        segmented = cutter.cut()
        strays = _joined_midway(segmented.geometry)
        if not strays:
            break
        for number in strays:
            cutter.extra[frame.by_number[number]] += 1
    text = "Another wire meets this one between its ends. They are joined here, but not in MMANA."
    notes += [
        Note(frame.rods[frame.by_number[n]].wire.origin, NoteKind.READING, text) for n in strays
    ]
    return segmented


def _joined_midway(geometry: Geometry) -> list[int]:
    """The numbers of the wires that NEC would join to another between their ends."""
    nodes = nodes_of(geometry)
    inner = np.diff(geometry.number, prepend=0) == 0
    for n in np.flatnonzero(nodes[:, 0] == nodes[:, 1]):
        length = geometry.segments.length[n]
        text = f"a piece of it is only {length:.2g} m long; lengthen or delete it"
        raise PlacedError(geometry.origin(n), text)
    crowded = np.bincount(nodes.ravel())[nodes[:, 0]] > 2
    return np.unique(geometry.number[inner & crowded]).tolist()


class _Cutter:
    def __init__(self, frame: Frame, gaps: list[list[Spot]], wavelength: float) -> None:
        self.frame = frame
        self.wavelength = wavelength
        size = float(np.linalg.norm(np.ptp(np.vstack([rod.ends for rod in frame.rods]), axis=0)))
        self.fine = min(wavelength / _AT_GAP, size / _SMALL_GAP)
        self.even = min(wavelength / _EVEN, size / _SMALL_EVEN)
        self.extra = [0] * len(frame.rods)  # segments added to a rod's even stretches
        self.spots: dict[int, set[float]] = defaultdict(set)
        for n, metres in (spot for gap in gaps for spot in gap):
            self.spots[n].add(metres)
        self.widths = {spot: min(map(self._width, gap)) for gap in gaps for spot in gap}
        # The segments that the rods at a node should end with, and whether a gap is beside it.
        self.at_node: dict[int, float] = defaultdict(lambda: np.inf)
        self.beside_gap: set[int] = set()
        for n, rod in enumerate(frame.rods):
            for end, node in enumerate(frame.nodes[n].tolist()):
                self._meet(node, max(np.diff(rod.steps)[-end], self.fine) * _GROWTH)
                for metres in self.spots[n]:
                    width = self.widths[Spot(n, metres)]
                    if abs(metres - end * rod.length) <= 1.01 * width:
                        self._meet(node, width)
                        self.beside_gap.add(node)
        # Short segments help NEC-2 at a junction, unless the radius changes there.
        for node, ends in frame.meeting.items():
            radii = {frame.rods[n].radii[-end] for n, end in ends}
            if len(ends) > 1 and len(radii) == 1 and node not in self.beside_gap:
                self._meet(node, wavelength / (_AT_BEND if len(ends) == 2 else _AT_BRANCH))

    def _meet(self, node: int, length: float) -> None:
        self.at_node[node] = min(self.at_node[node], length)

    def _shortest(self, radius: float) -> float:
        """What NEC's guidelines allow, so far as they leave enough segments to a wavelength."""
        stout = min(_STOUT * _MARGIN * radius, self.wavelength / _FEWEST)
        return max(self.wavelength / _MOST, min(SLENDER * _MARGIN * radius, self.even), stout)

    def _width(self, spot: Spot) -> float:
        """The length of a gap's segment, in metres.

        Where room is short, it is shared evenly between the gap and its neighbours.
        """
        rod = self.frame.rods[spot.rod]
        shortest = self._shortest(rod.radius_at(spot.metres))
        width = max(self.fine, shortest)
        others = [abs(x - spot.metres) / 2 for x in self.spots[spot.rod] if x != spot.metres]
        steps = np.abs(rod.steps - spot.metres)
        room = min([*others, *steps[steps > 1e-6 * rod.length]])
        share = 1.0 if spot.metres in (0, rod.length) else 0.5  # of the gap, on that side
        if room > (share + 2) * width:
            return width
        beside = min(np.ceil(room / width - share), np.floor(room / shortest - share))
        return float(room / (share + max(beside, 0)))

    def cut(self) -> Cut:
        ends = []
        radius = []
        follows = []
        number = []
        gaps = {}
        total = 0
        for n, rod in enumerate(self.frame.rods):
            runs = self._runs(n)
            if total + sum(run.segments for run in runs) > MAX_SEGMENTS:
                raise PlacedError(
                    rod.wire.origin,
                    f"with this wire of {rod.length / self.wavelength:.3g} wavelengths, the model "
                    f"needs more than {MAX_SEGMENTS:,} segments. Check its size and the frequency",
                )
            marks = [0.0]
            last = (0.0, 0.0)
            for stop, count in runs:
                step = (stop - marks[-1]) / count
                tube = rod.radius_at((stop + marks[-1]) / 2)
                alike = abs(step - last[0]) < 1e-9 * step and tube == last[1]
                marks += np.linspace(marks[-1], stop, count + 1)[1:].tolist()
                follows += [alike] + [True] * (count - 1)
                radius += [tube] * count
                last = step, tube
            points = rod.at(np.array(marks))
            ends.append(np.stack([points[:-1], points[1:]], axis=1))
            for metres in self.spots[n]:
                gaps[Spot(n, metres)] = total + int(np.searchsorted(marks[1:-1], metres))
            number += [rod.wire.origin.number] * (len(marks) - 1)
            total = len(number)
        columns = np.array(radius), np.array(follows), np.array(number)
        return Cut(Geometry(np.concatenate(ends), *columns, WIRE), gaps)

    def _runs(self, n: int) -> list[_Run]:
        rod = self.frame.rods[n]
        tolerance = 1e-9 * self.frame.rods[n].length
        # Each place at which a segment must end: the length beside it, and whether to match that.
        marks = {float(step): (np.inf, False) for step in rod.steps}
        for step, node in zip((0.0, rod.length), self.frame.nodes[n].tolist(), strict=True):
            marks[step] = self.at_node[node], node in self.beside_gap
        for metres in sorted(self.spots[n]):
            width = self.widths[Spot(n, metres)]
            start = min(max(metres - width / 2, 0.0), rod.length - width)
            marks = {
                x: v for x, v in marks.items() if not tolerance < x - start < width - tolerance
            }
            for edge in (start, start + width):
                marks[next((x for x in marks if abs(x - edge) <= tolerance), edge)] = width, True
        runs = []
        for (start, before), (stop, after) in pairwise(sorted(marks.items())):
            if any(start <= metres <= stop for metres in self.spots[n]):
                runs.append(_Run(stop, 1))
            else:
                runs += self._stretch(rod, start, stop, [before, after], self.extra[n])
        return runs

    def _stretch(
        self, rod: Rod, start: float, stop: float, sides: list[tuple[float, bool]], extra: int
    ) -> list[_Run]:
        """Segments that grow from each side, the shorter side first, and even ones between."""
        radius = rod.radius_at((start + stop) / 2)
        shortest = self._shortest(radius)
        even = max(self.even, shortest)
        # Matching a gap matters more to NEC than the shortest length in wavelengths does.
        wanted = [
            max(length, min(shortest, _STOUT * _MARGIN * radius) if exact else shortest)
            for length, exact in sides
        ]
        taken: tuple[list[float], list[float]] = [], []
        left = stop - start
        while True:
            side = int(wanted[1] < wanted[0])
            length = wanted[side]
            both = [0, 1] if abs(wanted[0] - wanted[1]) < 1e-6 * length else [side]
            if length >= even or left < (len(both) + 1) * length * (1 - 1e-9):
                break
            for side in both:
                taken[side].append(length)
                left -= length
                if not sides[side][1] or len(taken[side]) >= _MATCHED:
                    wanted[side] = length * _GROWTH
        length = min(length, even)
        most = left / min(length, shortest) + 1e-6
        count = max(1, int(min(np.ceil(left / length - 1e-6), most))) + extra
        first, last = start + np.cumsum(taken[0]), stop - np.cumsum([0.0, *taken[1]])[::-1]
        return [
            *(_Run(x, 1) for x in first),
            _Run(last[0], count),
            *(_Run(x, 1) for x in last[1:]),
        ]
