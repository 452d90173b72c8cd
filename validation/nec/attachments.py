"""Sources, loads and networks, placed on numbered segments and reduced to NEC-2's own kinds."""

import math
from typing import NamedTuple

import numpy as np

import mom
from mom.arrays import Integers
from validation.nec.cards import Card, Note
from validation.nec.geometry import Geometry

SERIES, PARALLEL, SERIES_PER_METRE, PARALLEL_PER_METRE, IMPEDANCE, CONDUCTIVITY = range(6)
_TRAP, _INSULATION = 6, 7
VOLTAGE, SLOPE, CURRENT = 0, 5, 6
_OTHER_EXCITATIONS = {
    1: "plane waves",
    2: "plane waves",
    3: "plane waves",
    4: "elementary current sources",
}


class Source(NamedTuple):
    line: int
    kind: int
    segment: int  # from 0
    strength: complex


class Loading(NamedTuple):
    line: int
    kind: int
    segments: Integers
    values: tuple[float, ...]


class Link(NamedTuple):
    """A TL or NT card, with its six real fields."""

    line: int
    name: str
    first: int
    second: int
    values: tuple[float, ...]


def _counted(card: Card, geometry: Geometry, tag: int) -> Integers:
    segments = geometry.numbered(tag)
    if not len(segments):
        raise card.error(f"no wire has tag {tag}")
    return segments


def _position(card: Card, index: int, count: int) -> int:
    """A segment's number from 1. A percentage names the segment that holds that point."""
    if index not in card.percentages:
        return card.integer(index)
    if not 0 <= card.values[index] <= 100:
        raise card.error(f"{card.values[index]:g}% is not on the wire")
    return max(1, math.ceil(card.values[index] * count / 100 - 1e-9))


def _segment(card: Card, geometry: Geometry, index: int) -> int:
    """The one named by the tag in the field before `index`, and the number in that field."""
    tag = card.integer(index - 1)
    segments = _counted(card, geometry, tag)
    number = _position(card, index, len(segments))
    if not 1 <= number <= len(segments):
        owner = f"tag {tag}" if tag else "the structure"
        raise card.error(f"there is no segment {number}: {owner} has {len(segments)}")
    return int(segments[number - 1])


def source(card: Card, geometry: Geometry, notes: list[Note]) -> Source:
    kind, strength = card.integer(0), complex(*card.values[4:])
    if kind not in (VOLTAGE, SLOPE, CURRENT):
        what = _OTHER_EXCITATIONS.get(kind, "excitations of this type")
        raise card.error(f"{what} (EX {kind}) are not supported")
    if card.values[3] % 1:
        text = (
            f"The fourth field of EX is a print option, so {card.values[3]:g} there is not the "
            "voltage."
        )
        notes.append(Note(card.line, "reading", text))
    if abs(strength) < 1e-20:
        notes.append(
            Note(card.line, "reading", "A source of strength 0 is taken as 1, as in NEC-2.")
        )
        strength = 1.0
    if kind == SLOPE:
        text = (
            "EX 5 is solved as a voltage across its segment. NEC-2 puts it at the segment's "
            "first end."
        )
        notes.append(Note(card.line, "reading", text))
    return Source(card.line, kind, _segment(card, geometry, 2), strength)


def loadings(card: Card, geometry: Geometry, frequency: float, notes: list[Note]) -> list[Loading]:
    """`frequency` is the one at which a trap's Q is meant."""
    kind, values, segments = (
        card.integer(0),
        card.values[4:],
        _counted(card, geometry, card.integer(1)),
    )
    first, last = (_position(card, index, len(segments)) for index in (2, 3))
    if first or last:
        first, last = max(first, 1) if last else first, last or first
        if not 1 <= first <= min(last, len(segments)):
            raise card.error(f"there are no segments {first} to {last} among these {len(segments)}")
        if last > len(segments):
            notes.append(
                Note(
                    card.line,
                    "reading",
                    f"LD runs to segment {last}, but there are only {len(segments)}.",
                )
            )
        segments = segments[first - 1 : last]
    if not SERIES <= kind <= _INSULATION:
        raise card.error(f"there is no load of type {kind}")
    if kind == _INSULATION:
        return _insulation(card, geometry, segments, notes)
    if kind == _TRAP:
        quality, inductance, capacitance = values
        if inductance <= 0 or quality < 0:
            raise card.error("a trap needs a positive Q and inductance")
        resistance = (quality or 100) * 2 * np.pi * frequency * inductance
        text = (
            f"The trap's Q is taken at {frequency / 1e6:g} MHz, as {resistance:.5g} ohms in "
            "parallel."
        )
        notes.append(Note(card.line, "reading", text))
        kind, values = PARALLEL, (resistance, inductance, capacitance)
    if kind == CONDUCTIVITY and values[0] <= 0:
        raise card.error(f"a conductivity must be positive, not {values[0]:g}")
    if kind == CONDUCTIVITY and values[1] > 1:
        notes.append(Note(card.line, "reading", "The metal is taken as non-magnetic, as in NEC-2."))
    if kind in (PARALLEL, PARALLEL_PER_METRE) and not any(values):
        raise card.error("a parallel load needs a resistance, an inductance or a capacitance")
    return [Loading(card.line, kind, segments, values)]


def _insulation(
    card: Card, geometry: Geometry, segments: Integers, notes: list[Note]
) -> list[Loading]:
    """A thin dielectric coat acts as the inductance (mu0 / 2 pi) (1 - 1/eps) ln(b/a) per metre."""
    permittivity, outer = card.values[4:6]
    radii = geometry.radius[segments]
    if permittivity < 1:
        raise card.error(f"insulation needs a permittivity of 1 or more, not {permittivity:g}")
    if outer < radii.max():
        text = f"Wires thicker than the insulation's radius of {outer:g} m are left bare."
        notes.append(Note(card.line, "reading", text))
    factor = mom.WAVE_IMPEDANCE / mom.SPEED_OF_LIGHT / (2 * np.pi) * (1 - 1 / permittivity)
    return [
        Loading(
            card.line,
            SERIES_PER_METRE,
            segments[radii == radius],
            (0.0, factor * math.log(outer / radius), 0.0),
        )
        for radius in np.unique(radii[radii < outer])
    ]


def link(card: Card, geometry: Geometry, notes: list[Note]) -> Link:
    first, second, values = (
        _segment(card, geometry, 1),
        _segment(card, geometry, 3),
        card.values[4:],
    )
    if card.name == "TL":
        if values[0] == 0:
            raise card.error("a line's impedance cannot be 0")
        if values[1] < 0:
            text = (
                "A line's negative length is taken as the distance between its ends, as in NEC-2."
            )
            notes.append(Note(card.line, "reading", text))
        apart = np.linalg.norm(
            geometry.ends[first].mean(axis=0) - geometry.ends[second].mean(axis=0)
        )
        values = (values[0], max(values[1], 0) or float(apart), *values[2:])
    return Link(card.line, card.name, first, second, values)
