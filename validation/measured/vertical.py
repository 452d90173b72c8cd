"""A mast on buried radials, as momcheck's structure and as a NEC deck."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

import mom
from validation.peer.writer import card, frequency_card

_MAST_SEGMENTS = 11  # as in Cebik's decks, whose radials have segments about as long
_ORIGIN = (0.0, 0.0, 0.0)


class Vertical(NamedTuple):
    """A mast on evenly spaced radials.

    In metres and hertz. The mast stands at the origin, and is fed over its lowest `gap`.

    Each radial slopes from there to its `depth` at the distance `knee`, and runs level to the
    distance `tip`. With a knee of 0, one wire like theirs goes straight down to a hub.
    `conductivity` is the radials', in S/m; None is a perfect conductor, as the mast is.
    """

    frequency: float
    soil: mom.Soil
    height: float
    mast_radius: float
    gap: float
    tip: float
    depth: float
    radius: float
    knee: float = 0.0
    conductivity: float | None = None
    radials: int = 4

    def wires(self) -> list[mom.Wire]:
        """The mast, any wire down to a hub, and then the radials."""
        wires = [mom.Wire(_ORIGIN, (0.0, 0.0, self.height), self.mast_radius)]
        hub = _ORIGIN if self.knee else (0.0, 0.0, -self.depth)
        if not self.knee:
            wires.append(mom.Wire(_ORIGIN, hub, self.radius))
        reaches = [self.knee, self.tip] if self.knee else [self.tip]
        for bearing in 2 * np.pi * np.arange(self.radials) / self.radials:
            x, y = np.round([np.cos(bearing), np.sin(bearing)], 15).tolist()
            corners = [hub, *((reach * x, reach * y, -self.depth) for reach in reaches)]
            wires += [mom.Wire(start, end, self.radius) for start, end in pairwise(corners)]
        return wires

    def structure(self) -> mom.Structure:
        wires = self.wires()
        feed = mom.VoltageSource(mom.Span(0, 0.0, self.gap / self.height))
        buried = [mom.Span(n) for n in range(1, len(wires))]
        metal = [mom.Conductor(self.conductivity, buried)] if self.conductivity else []
        return mom.Structure(wires, [feed], metal, ground=self.soil)

    def segments(self, multiple: int = 1) -> list[int]:
        """The number of segments on each wire: `multiple` times Cebik's."""
        step = self.height / _MAST_SEGMENTS
        lengths = (np.linalg.norm(np.subtract(end, start)) for start, end, _ in self.wires())
        return [multiple * max(1, round(length / step)) for length in lengths]

    def deck(self, multiple: int = 1) -> str:
        """A NEC deck, of perfect wire. Each segment in the gap has 1 V, so it keeps its width."""
        counts = self.segments(multiple)
        cards = [
            card("GW", n + 1, counts[n], *np.r_[start, end], radius)
            for n, (start, end, radius) in enumerate(self.wires())
        ]
        cards += ["GE -1", card("GN", 2, 0, 0, 0, self.soil.permittivity, self.soil.conductivity)]
        fed = round(counts[0] * self.gap / self.height)
        cards += [card("EX", 0, 1, segment + 1, 0, 1.0) for segment in range(fed)]
        return "\n".join(["CE", *cards, frequency_card(self.frequency), "XQ", "EN", ""])
