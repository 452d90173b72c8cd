"""The transmission lines, transformers and networks of an `.ez` file."""

import math
from collections.abc import Iterator
from typing import Any

from validation.model.antenna import Branch, Circuit, Line, Link, TwoPort
from validation.model.origin import Note, Origin, PlacedError
from validation.readers.ez import limits
from validation.readers.ez.attachments import fixed, rlc
from validation.readers.ez.blocks import Blocks, Network
from validation.readers.ez.circuits import Cable, LNetwork, Stub
from validation.readers.ez.places import Places
from validation.results.vocabulary import NoteKind

_SHORTED, _OPEN = -1, -2  # in place of a wire's number
_WINDING = 1 / 500  # of port 1's impedance: the resistance that EZNEC gives a transformer


def links(blocks: Blocks, places: Places, notes: list[Note]) -> Iterator[Link]:
    rows = zip(blocks.frame.tables["lines"], blocks.line_losses, strict=True)
    for number, (row, loss) in enumerate(rows, 1):
        yield _line(Origin(number, "transmission line"), row, loss, places, notes)
    for noun, networks, build in (
        ("transformer", blocks.transformers, _transformer),
        ("Y network", blocks.y_networks, _y_network),
        ("L network", blocks.l_networks, _l_network),
    ):
        for number, network in enumerate(networks, 1):
            origin = Origin(number, noun)
            first, second = (places.segment(origin, place) for place in network[:2])
            yield build(origin, first, second, network)
    if blocks.transformers:
        text = (
            "Each transformer is ideal, but for 0.2 % of port 1's impedance in series, as in EZNEC."
        )
        notes.append(Note(Origin(1, "transformer"), NoteKind.READING, text))


def _line(
    origin: Origin,
    row: dict[str, Any],
    loss: tuple[float, float],
    places: Places,
    notes: list[Note],
) -> Link:
    ends = row["first"], row["second"]
    joined = [end for end in ends if end[0] not in (_SHORTED, _OPEN)]
    segments = [places.segment(origin, end) for end in joined]
    if not segments:
        raise PlacedError(origin, "neither end is on a wire")
    length = limits.signed(origin, "length", row["length"])
    if not length:
        if len(joined) == 1 or any(map(places.is_virtual, joined)):
            text = "it needs a length: a stub or a virtual segment is at no distance"
            raise PlacedError(origin, text)
        length = places.distance(*segments)
    cable = Cable(
        limits.positive(origin, "impedance", abs(row["ohms"])),
        length,
        limits.positive(origin, "velocity factor", row["velocity"]),
        limits.within(origin, "loss", loss[0], 0),
        loss[0] and limits.hertz(origin, "loss's frequency", loss[1]),
    )
    if cable.loss and not cable.stated_at:
        notes.append(
            Note(origin, NoteKind.READING, "Its loss has no frequency, so it holds at all.")
        )
    first = segments[0]
    second = segments[-1]
    crossed = row["ohms"] < 0
    if len(segments) == 1:
        return Branch(origin, first, first, Stub(cable, _SHORTED in (ends[0][0], ends[1][0])))
    if cable.loss or length < 0:
        return Circuit(origin, first, second, cable, crossed)
    return Line(origin, first, second, cable.impedance, length / cable.velocity, crossed)


def _transformer(origin: Origin, first: int, second: int, network: Network) -> Link:
    one, other = (limits.positive(origin, "impedance", abs(ohms)) for ohms in network.values)
    turns = math.copysign(math.sqrt(one / other), network.values[1])
    y = 1 / (_WINDING * one) + 0j
    return TwoPort(origin, first, second, (y, -turns * y, turns**2 * y))


def _y_network(origin: Origin, first: int, second: int, network: Network) -> Link:
    limits.finite(origin, "admittance", *network.values)
    y11, y12, y22 = (complex(*network.values[n : n + 2]) for n in (0, 2, 4))
    return TwoPort(origin, first, second, (y11, -y12 if network.values[6] < 0 else y12, y22))


def _l_network(origin: Origin, first: int, second: int, network: Network) -> Link:
    if network.parts:
        series, shunt = (rlc(origin, *arm) for arm in network.parts)
    else:
        series, shunt = fixed(origin, *network.values[:2]), fixed(origin, *network.values[2:])
    return Circuit(origin, first, second, LNetwork(series, shunt))
