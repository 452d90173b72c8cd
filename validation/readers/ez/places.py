"""The segments on which EZNEC puts an object, from its wire and its percentage."""

import math
from functools import cached_property

import numpy as np

from mom.inner import Integers
from validation.model.antenna import Load, Model
from validation.model.geometry import Geometry
from validation.model.joining import JOINING, nodes_of
from validation.model.origin import WIRE, Origin, PlacedError
from validation.model.surface import below
from validation.model.twins import OPEN, with_terminals
from validation.readers.ez import limits
from validation.readers.ez.blocks import Place

_ROUNDING = 1e-7  # relative, of a percentage stored in 32 bits
_MOST_VIRTUAL = 1000


class Places:
    """Finds the segments of EZNEC's places, and numbers the virtual ones as they are used.

    `virtual` is the number of segments on the wire after the last, which are circuit nodes.
    """

    def __init__(self, geometry: Geometry, virtual: int, grounded: bool) -> None:
        self.geometry = geometry
        self.grounded = grounded
        self.first = np.flatnonzero(~geometry.follows).tolist()
        self.counts = np.diff(self.first, append=len(geometry)).tolist()
        if virtual > 0:
            self.counts.append(virtual)
        self.terminals: dict[int, int] = {}  # the segment that stands for each virtual one in use

    def is_virtual(self, place: Place) -> bool:
        return place[0] > len(self.first)

    def _along(self, origin: Origin, place: Place) -> float:
        """A place's distance from end 1 of its wire, in segments."""
        wire, percent = place
        if not 1 <= wire <= len(self.counts):
            raise PlacedError(origin, f"it is on wire {wire}, and there are {len(self.first)}")
        limits.within(origin, "position in per cent", percent, 0, 100)
        return percent / 100 * self.counts[wire - 1]

    def segment(self, origin: Origin, place: Place) -> int:
        """The segment that holds a place. A point between two belongs to the earlier."""
        index = max(math.ceil(self._along(origin, place) * (1 - _ROUNDING)) - 1, 0)
        if not self.is_virtual(place):
            return self.first[place[0] - 1] + index
        if len(self.terminals) > _MOST_VIRTUAL:
            raise PlacedError(origin, f"a model may have up to {_MOST_VIRTUAL:,} virtual segments")
        return self.terminals.setdefault(index, len(self.geometry) + 2 * len(self.terminals))

    @cached_property
    def _nodes(self) -> Integers:
        return nodes_of(self.geometry)

    def around(self, origin: Origin, place: Place, to_even: bool = False) -> list[int]:
        """The segments at the nearest segment end, first the wire's own. The ground is -1.

        Midway between two ends it is the later, or with `to_even` the one whose number from 0 is
        even, unless only that one is free.
        """
        along = self._along(origin, place)
        earlier = math.floor(along)
        if not (to_even and abs(along - earlier - 0.5) <= _ROUNDING * along):
            return self._at_joint(place[0], math.floor(along + 0.5))
        even = self._at_joint(place[0], earlier + earlier % 2)
        odd = self._at_joint(place[0], earlier + 1 - earlier % 2)
        return odd if len(even) == 1 < len(odd) else even

    def _at_joint(self, wire: int, joint: int) -> list[int]:
        segment = self.first[wire - 1] + max(joint - 1, 0)
        end = min(joint, 1)
        height = abs(self.geometry.ends[segment, end, 2])
        meeting = np.flatnonzero((self._nodes == self._nodes[segment, end]).any(axis=1)).tolist()
        is_low = height <= JOINING * self.geometry.segments.length[segment]
        if self.grounded and is_low and not self._buried[meeting].any():
            return [segment, -1]
        return [segment, *(n for n in meeting if n != segment)]

    @cached_property
    def _buried(self) -> np.ndarray:
        return below(self.geometry) & self.grounded

    def in_one_medium(self, one: int, other: int) -> bool:
        """Whether both segments are in the air, or both in the soil."""
        return bool(self._buried[one] == self._buried[other])

    def distance(self, one: int, other: int) -> float:
        """The metres between two segments' centres."""
        return math.dist(*self.geometry.ends[[one, other]].mean(axis=1))

    def add_terminals(self, model: Model) -> None:
        """Give each virtual segment in use a short wire, in which no current can flow."""
        model.geometry = with_terminals(self.geometry, [0] * len(self.terminals))
        model.terminals = 2 * len(self.terminals)
        for segment in self.terminals.values():
            origin = Origin(len(self.counts), WIRE)
            model.loads.append(Load(origin, np.array([segment]), OPEN))
