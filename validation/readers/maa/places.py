"""Where on the wires a position such as w2b is."""

from typing import NamedTuple

from validation.model.origin import Note, PlacedError
from validation.readers.maa.frame import Frame, Rod
from validation.readers.maa.sections import Part
from validation.results.vocabulary import NoteKind


class Spot(NamedTuple):
    """So many metres along a rod: exactly 0 or its length, if at an end."""

    rod: int
    metres: float


def spots_of(part: Part, frame: Frame, notes: list[Note]) -> list[Spot]:
    """One spot, or where just two wires meet the end of each, the named wire's first.

    MMANA's sources and loads are at segments' ends, so one at a junction has a half on each side.
    Where more wires meet, only the named one's whole current can pass through it.
    """
    position = part.position
    if position.wire not in frame.by_number:
        raise PlacedError(
            part.origin, f"it is at {position}, but there is no conducting wire {position.wire}"
        )
    n = frame.by_number[position.wire]
    share = _share(part, frame.rods[n], notes)
    spots = [Spot(n, share * frame.rods[n].length)]
    if share % 1 or frame.grounded[n, int(share)]:
        return spots
    others = [end for end in frame.meeting[frame.nodes[n, int(share)]] if end != (n, share)]
    if not others:
        raise PlacedError(
            part.origin,
            f"it is at {position}, a free end of wire {position.wire}, where no current flows. "
            "Join that end to another wire or to the ground",
        )
    if len(others) == 1:
        ((other, end),) = others
        return [*spots, Spot(other, end * frame.rods[other].length)]
    text = f"{len(others) + 1} wires meet at {position}. It is put in wire {position.wire}."
    notes.append(Note(part.origin, NoteKind.READING, text))
    return spots


def _share(part: Part, rod: Rod, notes: list[Note]) -> float:
    """The fraction of its wire's length at which a source or load is."""
    position = part.position
    wire = rod.wire
    anchor = "bce".index(position.anchor) / 2
    if not position.offset:
        return anchor
    if wire.segments <= 0 or wire.radius < 0:
        raise PlacedError(
            part.origin,
            f"{position} is an offset on MMANA's automatic segments, whose lengths are not in the "
            f"file. Split {wire.origin} at that point, and use the junction",
        )
    count = wire.segments + wire.segments % 2
    if count != wire.segments:
        text = f"{position} is counted on {count} segments, as MMANA makes an odd number even."
        notes.append(Note(part.origin, NoteKind.READING, text))
    pulse = anchor * count + position.offset * (-1 if position.anchor == "e" else 1)
    if not 0 <= pulse <= count:
        raise PlacedError(part.origin, f"{position} is beyond the {count} segments of that wire")
    return pulse / count
