"""Sources, loads and networks, placed on numbered segments by their cards."""

from collections.abc import Sequence

import numpy as np

import mom
from mom.inner import Floats, Integers
from validation.model.antenna import Line, Load, Metal, Source, TwoPort
from validation.model.origin import Note
from validation.model.sleeves import Sleeve
from validation.readers.nec.card import Card
from validation.readers.nec.geometry import Tagged
from validation.readers.nec.symmetry import Symmetry

SERIES, PARALLEL, SERIES_PER_METRE, PARALLEL_PER_METRE, IMPEDANCE, CONDUCTIVITY = range(6)
_TRAP, _INSULATION = 6, 7
_DEFAULT_Q = 100  # of a trap whose card gives none
VOLTAGE, SLOPE, CURRENT = 0, 5, 6
_OTHER_EXCITATIONS = {4: "elementary current sources"}


def _counted(card: Card, geometry: Tagged, tag: int) -> Integers:
    """The segments that a card counts through for this tag. There must be some."""
    segments = geometry.numbered(tag)
    if not len(segments):
        raise card.error(f"no wire has tag {tag}")
    return segments


def _position(card: Card, index: int, ends: Floats) -> int:
    """A number from 1, among segments with these ends. A percentage is of their length."""
    if index not in card.percentages:
        return card.integer(index)
    if not 0 <= card.values[index] <= 100:
        raise card.error(f"{card.values[index]:g}% is not on the wire")
    reach = np.cumsum(np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1))
    # A point between two segments belongs to the earlier, whatever the rounding.
    return int(np.searchsorted(reach / reach[-1], card.values[index] / 100 - 1e-9)) + 1


def _segment(card: Card, geometry: Tagged, index: int) -> int:
    """The one named by the tag in the field before `index`, and the number in that field."""
    tag = card.integer(index - 1)
    segments = _counted(card, geometry, tag)
    number = _position(card, index, geometry.ends[segments])
    if not 1 <= number <= len(segments):
        owner = f"tag {tag}" if tag else "the structure"
        raise card.error(f"there is no segment {number}: {owner} has {len(segments)}")
    return int(segments[number - 1])


def source(card: Card, geometry: Tagged, notes: list[Note]) -> Source:
    """The voltage or current source of an EX card."""
    kind = card.integer(0)
    strength = complex(*card.values[4:])
    if kind not in (VOLTAGE, SLOPE, CURRENT):
        what = _OTHER_EXCITATIONS.get(kind, "excitations of this type")
        raise card.error(f"{what} (EX {kind}) are not supported")
    if card.values[3] % 1:
        text = (
            f"The fourth field of EX is a print option, so {card.values[3]:g} there is not the "
            "voltage."
        )
        notes.append(card.note(text))
    if abs(strength) < 1e-20:
        notes.append(card.note("A source of strength 0 is taken as 1, as in NEC-2."))
        strength = 1.0
    if kind == SLOPE:
        text = (
            "EX 5 is solved as a voltage across its segment. NEC-2 puts it at the segment's "
            "first end."
        )
        notes.append(card.note(text))
    return Source(
        card.origin, _segment(card, geometry, 2), strength, kind == CURRENT, kind == SLOPE
    )


def _named(card: Card, geometry: Tagged, notes: list[Note]) -> Integers:
    """The segments that an LD card names."""
    segments = _counted(card, geometry, card.integer(1))
    first, last = (_position(card, index, geometry.ends[segments]) for index in (2, 3))
    if first == 0 and last > 0 and card.integer(1):
        if last < len(segments):
            text = (
                f"With a first segment of 0, all of tag {card.integer(1)} is loaded, as in NEC-2, "
                f"and not just up to segment {last}."
            )
            notes.append(card.note(text))
        return segments
    if not (first or last):
        return segments
    first, last = max(first, 1) if last else first, last or first
    if not 1 <= first <= min(last, len(segments)):
        raise card.error(f"there are no segments {first} to {last} among these {len(segments)}")
    if last > len(segments):
        notes.append(card.note(f"LD runs to segment {last}, but there are only {len(segments)}."))
    return segments[first - 1 : last]


def loadings(
    card: Card, geometry: Tagged, symmetry: Symmetry, frequency: float, notes: list[Note]
) -> Sequence[Load | Metal]:
    """The loads or the metal of an LD card.

    `frequency` is the one at which a trap's Q is meant, unless its card gives another.
    """
    kind = card.integer(0)
    values = card.values[4:7]
    segments = symmetry.loaded(card, _named(card, geometry, notes), len(geometry.tag), notes)
    if not len(segments):
        return []
    if not SERIES <= kind <= _TRAP:
        raise card.error(f"there is no load of type {kind}")
    if kind == _TRAP:
        quality, coil, capacitor = values
        frequency = 1e6 * card.values[7] or frequency
        if coil <= 0 or quality < 0 or frequency < 0:
            raise card.error("a trap needs a positive Q, inductance and frequency")
        parallel = (quality or _DEFAULT_Q) * 2 * np.pi * frequency * coil
        text = (
            f"The trap's Q is taken at {frequency / 1e6:g} MHz, as {parallel:.5g} ohms in parallel."
        )
        notes.append(card.note(text))
        kind, values = PARALLEL, (parallel, coil, capacitor)
    if kind in (PARALLEL, PARALLEL_PER_METRE) and not any(values):
        raise card.error("a parallel load needs a resistance, an inductance or a capacitance")
    if kind == CONDUCTIVITY:
        return [_metal(card, segments, notes)]
    if kind == IMPEDANCE:
        return [Load(card.origin, segments, complex(*values[:2]))]
    resistance, inductance, capacitance = (value or None for value in values)
    circuit = mom.SeriesRLC if kind in (SERIES, SERIES_PER_METRE) else mom.ParallelRLC
    spread = kind in (SERIES_PER_METRE, PARALLEL_PER_METRE)
    if not (spread and capacitance):
        return [Load(card.origin, segments, circuit(resistance, inductance, capacitance), spread)]
    # NEC multiplies all three by the segment's length, the capacitance too.
    lengths = geometry.untagged().segments.length
    return [
        Load(
            card.origin,
            np.array([n]),
            circuit(resistance, inductance, capacitance * lengths[n] ** 2),
            True,
        )
        for n in segments
    ]


def _metal(card: Card, segments: Integers, notes: list[Note]) -> Metal:
    conductivity = card.values[4]
    permeability = card.values[5] or 1.0
    if conductivity <= 0:
        raise card.error(f"a conductivity must be positive, not {conductivity:g}")
    if permeability < 0:
        raise card.error(f"a permeability must be positive, not {permeability:g}")
    if permeability != 1:
        text = (
            f"The metal's relative permeability is {permeability:g}, as in NEC-4. NEC-2 and nec2c "
            "ignore that number."
        )
        notes.append(card.note(text))
    return Metal(card.origin, segments, conductivity, permeability)


def is_sleeve(card: Card) -> bool:
    """Whether an LD card is 4nec2's for insulation."""
    return card.integer(0) == _INSULATION


def sleeve(card: Card, geometry: Tagged, symmetry: Symmetry, notes: list[Note]) -> list[Sleeve]:
    """The sleeve of an LD 7 or IS card, or none if it covers no wire.

    LD 7 has the permittivity and the outer radius. IS has a conductivity between the two.
    """
    segments = symmetry.loaded(card, _named(card, geometry, notes), len(geometry.tag), notes)
    permittivity, *rest = card.values[4:7]
    conductivity, outer = rest if card.name == "IS" else (0.0, rest[0])
    if permittivity < 1:
        raise card.error(f"insulation needs a permittivity of 1 or more, not {permittivity:g}")
    if conductivity < 0:
        raise card.error(f"insulation's conductivity cannot be negative, as {conductivity:g} is")
    radii = geometry.radius[segments]
    if (outer < radii).any():
        text = f"Wires thicker than the insulation's radius of {outer:g} m are left bare."
        notes.append(card.note(text))
    if not (radii < outer).any():
        return []
    insulation = mom.Insulation(permittivity, outer, conductivity=conductivity)
    return [Sleeve(card.origin, segments[radii < outer], insulation, card.name == "LD")]


def link(card: Card, geometry: Tagged, notes: list[Note]) -> Line | TwoPort:
    """The line of a TL card, or the network of an NT card."""
    first = _segment(card, geometry, 1)
    second = _segment(card, geometry, 3)
    values = card.values[4:]
    a, b, c = (complex(*values[n : n + 2]) for n in (0, 2, 4))
    if card.name == "NT":
        return TwoPort(card.origin, first, second, (a, b, c))
    if values[0] == 0:
        raise card.error("a line's impedance cannot be 0")
    if values[1] < 0:
        text = "A line's negative length is taken as the distance between its ends, as in NEC-2."
        notes.append(card.note(text))
    apart = np.linalg.norm(geometry.ends[first].mean(axis=0) - geometry.ends[second].mean(axis=0))
    length = max(values[1], 0) or float(apart)
    return Line(card.origin, first, second, abs(values[0]), length, values[0] < 0, (b, c))
