"""Expand geometry cards into NEC's numbered segments."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from mom.inner import Floats, Integers
from validation.model.geometry import MAX_SEGMENTS, Geometry
from validation.model.origin import Note
from validation.readers.nec.card import Card
from validation.readers.nec.expression import evaluate
from validation.readers.nec.symmetry import Symmetry


class Tagged(NamedTuple):
    """A `Geometry` in the making, with NEC's tags."""

    ends: Floats  # (segments, 2, 3)
    radius: Floats
    tag: Integers
    line: Integers
    follows: np.ndarray

    def untagged(self) -> Geometry:
        return Geometry(self.ends, self.radius, self.follows, self.line, "line")

    def rows(self, chosen: slice | np.ndarray) -> "Tagged":
        columns: list[np.ndarray] = [column[chosen] for column in self]
        return Tagged(*columns)

    def numbered(self, tag: int) -> Integers:
        """The segments that a card counts through: those with the tag, or all for tag 0."""
        return np.flatnonzero((self.tag == tag) | (tag == 0))


def build(cards: list[Card], notes: list[Note]) -> tuple[Tagged, Symmetry]:
    """The segments that these geometry cards make, and the symmetry that they leave."""
    parts: list[Tagged] = []
    count = 0
    symmetry = Symmetry(0)
    gauged: dict[str, Card] = {}  # each gauge's first wire since the last GS
    for card, before, after in zip(cards, [None, *cards], [*cards[1:], None], strict=False):
        earlier = count
        partial = False
        if card.name == "GC":
            if not (before and before.name == "GW" and before.values[8] == 0):
                raise card.error("it must follow a GW card whose radius is 0")
        elif card.name in _WIRES and card.integer(1) == 0:
            notes.append(card.skipped(f"{card.name} has no segments."))
        elif card.name in _WIRES:
            count = _within_limit(card, count + card.integer(1), card.integer(1))
            parts.append(_wire(card, after))
        elif not parts:
            notes.append(card.skipped(f"{card.name} comes before any wire."))
        else:
            whole = _joined(parts)
            with np.errstate(over="ignore", invalid="ignore"):
                parts = [_checked(card, _CHANGES[card.name](whole, card, notes))]
            count = len(parts[0].tag)
            partial = card.name == "GM" and _first_moved(whole, card) > 0
            if card.name == "GS":
                notes += _scaled_gauges(card, gauged, parts[0].radius[0] / whole.radius[0])
                gauged = {}
        if card.gauge:
            gauged.setdefault(card.gauge, card)
        symmetry = symmetry.after(card, earlier, count, partial)
    return _joined(parts or [Tagged(np.zeros((0, 2, 3)), *np.zeros((4, 0), np.int64))]), symmetry


def _scaled_gauges(card: Card, gauged: dict[str, Card], factor: float) -> list[Note]:
    """A note for each wire gauge that a GS card scales, which is seldom meant."""
    return [
        card.note(
            f"GS scales the gauge {gauge} of line {wire.line} too, from a radius of "
            f"{1e3 * evaluate(gauge, {}):.2f} mm to {1e3 * factor * evaluate(gauge, {}):.2g} mm. "
            f"To keep the gauge, write {gauge}/{factor:g}."
        )
        for gauge, wire in gauged.items()
        if factor != 1
    ]


def _joined(parts: list[Tagged]) -> Tagged:
    return Tagged(*map(np.concatenate, zip(*parts, strict=True)))


def _within_limit(card: Card, total: int, asked: int) -> int:
    if asked < 0:
        raise card.error(f"a count cannot be {asked}")
    if total > MAX_SEGMENTS:
        raise card.error(f"this makes {total:,} segments, and the limit is {MAX_SEGMENTS:,}")
    return total


def _checked(card: Card, geometry: Tagged) -> Tagged:
    if not (np.abs(geometry.ends).max() < 1e12 and geometry.radius.max() < 1e12):
        raise card.error("a coordinate or the radius is out of all range")
    if not (geometry.radius > 0).all():
        raise card.error("the radius must be positive")
    if (
        geometry.untagged().segments.length <= 1e-11 * np.abs(geometry.ends).max(axis=(1, 2))
    ).any():
        raise card.error("a segment has zero length")
    return geometry


def _wire(card: Card, after: Card | None) -> Tagged:
    count = card.integer(1)
    straight = card.name == "GW"
    steps = np.linspace(0, 1, count + 1)
    radius = np.full(count, card.values[-1])
    with np.errstate(all="ignore"):
        if straight and card.values[8] == 0:
            if not (after and after.name == "GC"):
                raise card.error("the radius is missing or 0, and no GC card follows")
            steps, radius = _taper(after, count)
            straight = False
        points = _WIRES[card.name](card, steps)
    ends = np.stack([points[:-1], points[1:]], axis=1)
    follows = (np.arange(count) > 0) & straight
    return _checked(
        card,
        Tagged(ends, radius, np.full(count, card.integer(0)), np.full(count, card.line), follows),
    )


def _taper(card: Card, count: int) -> tuple[Floats, Floats]:
    """From a GC card: the segments' ends as fractions of the wire, and their radii."""
    ratio, first, last = card.values[2:]
    if min(ratio, first, last) <= 0:
        raise card.error("the ratio and both radii must be positive")
    reach = np.append(0, np.cumsum(ratio ** np.arange(count)))
    return reach / reach[-1], np.geomspace(first, last, count)


def _straight(card: Card, steps: Floats) -> Floats:
    return np.outer(1 - steps, card.values[2:5]) + np.outer(steps, card.values[5:8])


def _arc(card: Card, steps: Floats) -> Floats:
    radius, first, last = card.values[2:5]
    if abs(last - first) > 360.00001:
        raise card.error("an arc cannot exceed 360 degrees")
    angle = np.radians(first + steps * (last - first))
    return radius * np.column_stack([np.cos(angle), 0 * angle, np.sin(angle)])


def _helix(card: Card, steps: Floats) -> Floats:
    pitch, length, x_first, y_first, x_last, y_last = card.values[2:8]
    if pitch == 0 or length == 0:
        raise card.error("a helix needs a spacing and a length; flat spirals are not supported")
    if x_first == x_last:
        y_first = y_last = y_first or x_first
    z = steps * abs(length)
    x = (x_first + steps * (x_last - x_first)) * np.cos(2 * np.pi * z / pitch)
    y = (y_first + steps * ((y_last or x_last) - y_first)) * np.sin(2 * np.pi * z / pitch)
    return np.column_stack([x, y, z] if length > 0 else [y, x, z])


def _moved(geometry: Tagged, matrix: Floats, shift: Floats | float, increment: int) -> Tagged:
    tag = np.where(geometry.tag == 0, 0, geometry.tag + increment)
    return geometry._replace(ends=geometry.ends @ matrix.T + shift, tag=tag)


def _first_moved(geometry: Tagged, card: Card) -> int:
    tag = math.floor(card.values[8] + 0.5)
    if abs(tag) > 1e9 or not len(geometry.numbered(tag)):
        raise card.error(f"no wire has tag {tag}")
    return int(geometry.numbered(tag)[0])


def _move(geometry: Tagged, card: Card, notes: list[Note]) -> Tagged:
    first = _first_moved(geometry, card)
    copies = card.integer(1)
    if card.values[8] % 1:
        text = (
            f"GM moves everything from tag {math.floor(card.values[8] + 0.5)} on, as NEC-2 does. "
            "Some programs read a range of tags."
        )
        notes.append(card.note(text))
    _within_limit(card, len(geometry.tag) + copies * (len(geometry.tag) - first), copies)
    turn = Rotation.from_euler("xyz", card.values[2:5], degrees=True).as_matrix()
    parts = [geometry.rows(slice(first, None))]
    for _ in range(copies or 1):
        parts.append(_moved(parts[-1], turn, np.array(card.values[5:8]), card.integer(0)))
    return _joined([geometry.rows(slice(first)), *parts[not copies :]])


def _rotate(geometry: Tagged, card: Card, notes: list[Note]) -> Tagged:
    count = card.integer(1)
    if count < 1:
        raise card.error(f"the structure must occur at least once, not {count} times")
    _within_limit(card, count * len(geometry.tag), count)
    turns = Rotation.from_rotvec(
        np.outer(2 * np.pi * np.arange(count) / count, [0, 0, 1])
    ).as_matrix()
    return _joined(
        [_moved(geometry, turn, 0.0, n * card.integer(0)) for n, turn in enumerate(turns)]
    )


def _reflect(geometry: Tagged, card: Card, notes: list[Note]) -> Tagged:
    planes = f"{card.integer(1):03d}"
    increment = card.integer(0)
    if not (len(planes) == 3 and planes.isdecimal()):
        raise card.error(f"the planes are three digits, such as 110, not {planes}")
    for axis in (2, 1, 0):
        if planes[axis] != "0":
            _within_limit(card, 2 * len(geometry.tag), 1)
            mirror = np.diag(np.where(np.arange(3) == axis, -1.0, 1.0))
            geometry = _joined([geometry, _moved(geometry, mirror, 0.0, increment)])
            increment *= 2
    return geometry


def scale_of(card: Card) -> float:
    """The factor of a GS card. Without one, a first field of 1 means feet, and 2 inches."""
    return card.values[2] or {1: 0.3048, 2: 0.0254}.get(card.integer(0), 0.0)


def _scale(geometry: Tagged, card: Card, notes: list[Note]) -> Tagged:
    first = card.integer(0)
    last = card.integer(1)
    factor = scale_of(card)
    if factor != card.values[2]:
        unit = ("feet", "inches")[first - 1]
        notes.append(card.note(f"GS {first} without a factor is read as {unit}."))
    elif 0 < first <= last:
        text = (
            f"GS scales every wire so far, as NEC-2 does. xnec2c would scale only tags {first} to "
            f"{last}."
        )
        notes.append(card.note(text))
    if factor <= 0:
        raise card.error(f"the scale, in the third field, must be positive, not {factor:g}")
    return geometry._replace(ends=geometry.ends * factor, radius=geometry.radius * factor)


_WIRES: dict[str, Callable[[Card, Floats], Floats]] = {"GW": _straight, "GA": _arc, "GH": _helix}
_CHANGES = {"GM": _move, "GR": _rotate, "GX": _reflect, "GS": _scale}
GEOMETRY_CARDS = {*_WIRES, *_CHANGES, "GC"}
