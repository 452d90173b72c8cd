"""Give PyNEC the geometry cards, and read back the segments that it makes of them."""

import os
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
from PyNEC import c_geometry, nec_context

from mom.inner import Floats
from validation.peer.ready.pynec.cards import Card, naming, read_card

_TOUCHING = 1e-3  # of a segment's length: NEC-2 joins an end to whatever is nearer than this
_SEGMENT_PLOT = 2, 0, 0, 0  # the PL card at which nec2++ writes out its segments

# PyNEC passes on none of nec2++'s messages, and its check for overlaps cannot be turned off.
_REJECTED = (
    "PyNEC rejects this geometry. It allows no segment's centre inside another segment, no wire "
    "in or under the ground, and no model of one segment"
)


def segments(cards: list[str]) -> Floats:
    """Rows of the centre's x, y, z, then length, two angles and radius, to five digits."""
    return _segment_table([card for card in map(read_card, cards) if card.name != "GE"])


def completed(shapes: Sequence[Card], ground_flag: int) -> nec_context:
    """A new context that has these geometry cards, and then a GE card with this flag."""
    context = _shaped(shapes)
    try:
        context.geometry_complete(ground_flag)
    except RuntimeError as error:
        raise NotImplementedError(_REJECTED) from error
    return context


def reaches_the_ground(shapes: Sequence[Card]) -> bool:
    """Whether a segment has an end at z = 0, or below it."""
    _, _, height, length, rise, _, _ = _segment_table(shapes).T
    lowest = height - length / 2 * np.abs(np.sin(np.radians(rise)))
    return bool((lowest <= _TOUCHING * length).any())


def _segment_table(shapes: Sequence[Card]) -> Floats:
    """The rows of `segments`, from a plot file: only there does PyNEC give angles and radii."""
    context = _shaped(shapes)
    with tempfile.TemporaryDirectory(prefix="momcheck-") as folder:
        plot = Path(folder, "segments.txt")
        context.pl_card(str(plot), *_SEGMENT_PLOT)
        with suppress(RuntimeError):  # it looks for overlaps only once the table is written
            context.geometry_complete(0)
        context.pl_card(os.devnull, 0, 0, 0, 0)  # which closes the file
        rows = [line.split()[:7] for line in plot.read_text("ascii").splitlines()]
    if not rows:
        raise NotImplementedError(_REJECTED)
    return np.array(rows, float)


def _shaped(shapes: Sequence[Card]) -> nec_context:
    context = nec_context()
    geometry = context.get_geometry()
    following = iter(shapes)
    for card in following:
        with naming(card):
            if card.name == "GW" and card.reals[6] == 0:
                _add_tapered(geometry, card, next(following, None))
            else:
                _add(geometry, card)
    return context


def _add(geometry: c_geometry, card: Card) -> None:
    tag, count = card.integers[:2]
    reals = card.reals
    match card.name:
        case "GW":
            geometry.wire(tag, count, *reals, 1.0, 1.0)
        case "GA":
            geometry.arc(tag, count, *reals[:4])
        case "GH":
            _add_helix(geometry, card)
        case "GM":
            geometry.move(*reals[:6], int(reals[6] + 0.5), count, tag)
        case "GR":
            geometry.generate_cylindrical_structure(tag, count)
        case "GX":
            geometry.gx_card(tag, count)
        case "GS":
            geometry.scale(reals[0])
        case _:
            raise NotImplementedError(f"PyNEC takes no {card.name} card here")


def _add_tapered(geometry: c_geometry, wire: Card, taper: Card | None) -> None:
    if taper is None or taper.name != "GC" or min(taper.reals[1:3]) <= 0:
        raise NotImplementedError("a wire of no radius is not followed by a GC card with two radii")
    length_ratio, first, last = taper.reals[:3]
    radius_ratio = (last / first) ** (1 / max(wire.integers[1] - 1, 1))
    geometry.wire(*wire.integers, *wire.reals[:6], first, length_ratio, radius_ratio)


def _add_helix(geometry: c_geometry, card: Card) -> None:
    """Add a GH card's helix, turned as NEC-2 has it.

    To make one left-handed, NEC-2 swaps x and y, and nec2++ negates y: a quarter turn apart. A tag
    need not be the helix's alone, so all else is turned back first, and then everything on.
    """

    def turn(degrees: float) -> None:
        geometry.move(0, 0, degrees, 0, 0, 0, 0, 0, 0)

    left_handed = card.reals[1] < 0
    if left_handed:
        turn(-90)
    geometry.helix(*card.integers, *card.reals)
    if left_handed:
        turn(90)
