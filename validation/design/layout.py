"""Where a loop's feeds and capacitors go, and the wires that this leaves. Lengths are in metres."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

import mom
from mom.inner import Floats, Integers, offsets
from validation.errors import InputError
from validation.model.geometry import Geometry
from validation.uniform.antenna import Antenna
from validation.uniform.shapes import Polygon

_SLIVER = 0.3  # of a gap: a corner this near to its edge becomes its edge


@dataclass(frozen=True, eq=False)
class Layout:
    """A closed path in which every gap is one whole side. The first side is the first feed's."""

    path: mom.Path
    feeds: Integers
    capacitors: Integers
    gap: float
    cut_corners: int

    @cached_property
    def edges(self) -> Floats:
        """The distance along the wire of each side's start, from the first feed's middle."""
        length = self.path.sides.length
        return offsets(length) - length[0] / 2

    @property
    def perimeter(self) -> float:
        return float(self.edges[-1] - self.edges[0])

    def middles(self, sides: Integers) -> Floats:
        return (self.edges[sides] + self.edges[sides + 1]) / 2

    @cached_property
    def counts(self) -> Integers:
        """Segments on each side, as near to a gap's width as they can be."""
        return np.maximum(1, np.round(self.path.sides.length / self.gap)).astype(np.int64)

    def structure(self, fed: Integers, loads: Sequence) -> mom.Structure:
        sides = self.path.sides
        wires = list(map(mom.Wire, sides.start, sides.end, sides.radius))
        joints = [((n, 1.0), ((n + 1) % len(wires), 0.0)) for n in range(len(wires))]
        return mom.Structure(
            wires, [mom.VoltageSource(mom.Span(int(n))) for n in fed], loads, joints=joints
        )

    def geometry(self) -> Geometry:
        pieces, side = self.path.sides.split(self.counts)
        ends = np.stack([pieces.start, pieces.end], axis=1)
        return Geometry(ends, pieces.radius, np.diff(side, prepend=-1) == 0, side + 1, "side")


def even_positions(capacitors: int, feeds: int) -> tuple[Floats, Floats]:
    """Even places for the capacitors and for the feeds, as fractions of the perimeter."""
    if capacitors % feeds:
        raise InputError(
            f"{feeds} evenly spaced feeds cannot each lie midway between two of {capacitors} "
            f"capacitors: use a multiple of {feeds}"
        )
    return (np.arange(capacitors) + 0.5) / capacitors, np.arange(feeds) / feeds


def lay_out(
    antenna: Antenna, wavelength: float, capacitors: Floats, feeds: Floats, gap: float | None
) -> Layout:
    """The loop with a gap for each capacitor and feed. Without a `gap`, a width is chosen.

    Positions are fractions of the perimeter, from the middle of the shape's first side.
    """
    perimeter = antenna.size * wavelength
    radius = float(antenna.path.radius.max()) * wavelength
    places = np.sort(np.concatenate([capacitors, feeds]) % 1) * perimeter
    room = float(np.diff(places, append=places[0] + perimeter).min())
    if gap is None:
        # One that NEC-2 can take as a segment, and that fits a whole number of times between parts.
        wanted = max(
            8 * radius, min(perimeter / 100, wavelength / 20), min(perimeter / 24, wavelength / 900)
        )
        gap = room / max(2, np.floor(room / wanted + 1e-9))
    if not 2 * radius <= gap <= room / 1.6:
        raise InputError(
            f"{len(capacitors)} capacitors and {len(feeds)} feeds do not fit: the nearest two are "
            f"{room:.3g} m apart, and each needs a gap of at least {max(gap, 2 * radius):.3g} "
            "m with wire beside it"
        )
    path = antenna.path
    if antenna.shape.curved:
        path = Polygon(max(3, round(perimeter / gap))).path(antenna.size, antenna.radius, 1)
    sides = mom.Segments(
        path.sides.start * wavelength, path.sides.end * wavelength, path.radius * wavelength
    )
    return _with_gaps(sides, np.concatenate([feeds, capacitors]) * perimeter, len(feeds), gap)


def _with_gaps(sides: mom.Segments, centres: Floats, feeds: int, gap: float) -> Layout:
    corners = offsets(sides.length)
    perimeter = corners[-1]

    def offset(to: Floats) -> Floats:
        """From each place to each corner, the short way round."""
        return (corners[:-1] - to[:, None] + perimeter / 2) % perimeter - perimeter / 2

    starts = centres + sides.length[0] / 2 - gap / 2
    misses = np.hstack([offset(starts), offset(starts + gap)])
    nearest = misses[np.arange(len(starts)), np.abs(misses).argmin(axis=1)]
    starts += np.where(np.abs(nearest) < _SLIVER * gap, nearest, 0.0)
    # A part is straight, so a corner that is still inside a gap is cut off.
    inside = np.abs(offset(starts + gap / 2)) / gap
    kept = corners[:-1][(inside > 0.5 + 1e-3).all(axis=0)]
    cut = int((inside < 0.5 - 1e-3).sum())
    along = (np.concatenate([starts, starts + gap, kept]) - starts[0]) % perimeter
    order = np.argsort(along)
    if np.diff(along[order]).min() < 1e-3 * gap:
        raise InputError("two gaps meet at a corner: use fewer parts, or a narrower gap")
    # The remainder of a tiny negative number rounds to the whole perimeter.
    along = (along[order] + starts[0]) % perimeter % perimeter

    def side_at(distance: Floats) -> Integers:
        return np.minimum(
            np.searchsorted(corners, distance % perimeter, side="right") - 1, len(sides) - 1
        )

    side = side_at(along)
    vertices = sides.at(side, (along - corners[side]) / sides.length[side])
    radius = sides.radius[side_at(along + 5e-4 * gap)]
    number = np.argsort(order)[: len(starts)]
    return Layout(
        mom.Path(vertices, radius, closed=True),
        np.sort(number[:feeds]),
        np.sort(number[feeds:]),
        gap,
        cut,
    )
