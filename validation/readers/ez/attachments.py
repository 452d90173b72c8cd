"""The sources and loads of an `.ez` file."""

import cmath
import math
from collections import defaultdict
from typing import Any

import numpy as np

from validation.model.antenna import Branch, Impedance, Load, Model, Source
from validation.model.origin import Note, Origin, PlacedError
from validation.model.twins import OPEN
from validation.readers.ez import limits
from validation.readers.ez.blocks import Place
from validation.readers.ez.circuits import RLC, Fixed, Laplace, as_function
from validation.readers.ez.places import Places
from validation.results.vocabulary import NoteKind

# By the file's letter: whether a source is a current, and whether it is split.
_SOURCES = {"V": (False, False), "I": (True, False), "W": (False, True), "J": (True, True)}


def rlc(origin: Origin, parts: tuple[float, ...], arrangement: str) -> Impedance:
    """The impedance of an RLC circuit, whose `parts` are R, L, C and the MHz at which R holds."""
    if arrangement not in ("S", "P", "T"):
        raise PlacedError(origin, f"its RLC form is {arrangement!r}: not series, parallel or trap")
    resistance, inductance, capacitance, megahertz = parts
    limits.finite(origin, "R, L or C", resistance, inductance, capacitance)
    if arrangement != "S" and not any(parts[:3]):
        raise PlacedError(origin, "a parallel circuit or trap needs an R, an L or a C")
    stated_at = limits.hertz(origin, "resistance's frequency", megahertz)
    return RLC(arrangement, resistance, inductance, capacitance, stated_at).simplest()


def fixed(origin: Origin, resistance: float, reactance: float) -> complex:
    limits.finite(origin, "impedance", resistance, reactance)
    return complex(resistance, reactance)


def _impedance(origin: Origin, row: dict[str, Any], form: str) -> Impedance:
    """A load's impedance. Unless its `form` is Z, the stored R and X may be stale."""
    if form == "Z":
        return fixed(origin, *row["ohms"])
    if form == "R":
        return rlc(origin, row["parts"], row["arrangement"])
    if form not in ("L", "S"):
        raise PlacedError(origin, f"its form is {form!r}: not R + jX, RLC or Laplace")
    limits.finite(origin, "coefficient", *sum(row["laplace"], ()))
    if not any(row["laplace"][1]):
        raise PlacedError(origin, "its denominator is zero")
    return Laplace(*row["laplace"])


class Attacher:
    """Adds sources and loads to a model that already has its links.

    With NEC-5 as the engine, they are `at_ends` of segments.
    """

    def __init__(self, model: Model, places: Places, at_ends: bool, notes: list[Note]) -> None:
        self.model = model
        self.places = places
        self.at_ends = at_ends
        self.notes = notes
        self.linked = {end for link in model.links for end in (link.first, link.second)}
        self.loads_at: dict[Place, dict[int, Load]] = defaultdict(dict)  # numbered as in the model

    def _gap(
        self, origin: Origin, place: Place, split: bool = False, to_even: bool = False
    ) -> list[int]:
        """The one or two segments of the gap at a place, its own wire's first."""
        segment = self.places.segment(origin, place)
        if self.places.is_virtual(place) or not (split or self.at_ends):
            return [segment]
        if self.at_ends and segment in self.linked:
            return [segment]
        on_wire, *others = self.places.around(origin, place, to_even)
        if len(others) == 1 and others != [-1]:
            if split or self.places.in_one_medium(on_wire, *others):
                return [on_wire, *others]
            text = (
                "NEC-5 has this at the soil's surface. Its gap here is the last segment of its own "
                "wire alone. Soil conducts across a gap, so the side matters."
            )
            self.notes.append(Note(origin, NoteKind.READING, text))
        if split and others != [-1]:
            where = f"a junction of {1 + len(others)} segments" if others else "a free end"
            text = f"a split source needs a joint of two segments, and this one is at {where}"
            raise PlacedError(origin, text)
        if split:
            text = "This split source is at the ground, so all of it is on the segment above."
            self.notes.append(Note(origin, NoteKind.READING, text))
        return [on_wire]

    def source(self, number: int, row: dict[str, Any]) -> None:
        origin = Origin(number, "source")
        if row["kind"] not in _SOURCES:
            raise PlacedError(origin, f"its type is {row['kind']!r}: not V, I, SV or SI")
        by_current, split = _SOURCES[row["kind"]]
        segment, *partner = self._gap(origin, row["place"], split, to_even=self.at_ends)
        if self.at_ends:
            self._move_loads(row["place"], [segment, *partner])
        peak = math.sqrt(2) * limits.signed(origin, "amplitude", row["rms"])
        phase = math.radians(limits.signed(origin, "phase", row["degrees"]))
        if peak:
            strength = cmath.rect(peak, phase)
            source = Source(
                origin, segment, strength, by_current, partner=next(iter(partner), None)
            )
            self.model.sources.append(source)
            return
        self.model.links.append(Branch(origin, segment, segment, Fixed(OPEN if by_current else 0j)))
        text = f"A source of 0 is {'an open' if by_current else 'a short'} circuit, and no port."
        self.notes.append(Note(origin, NoteKind.READING, text))

    def _move_loads(self, place: Place, gap: list[int]) -> None:
        """Move the loads that share a source's place into its gap.

        Midway between two ends a load and a source would part, and EZNEC keeps them together.
        """
        for number, load in self.loads_at[place].items():
            self.model.loads[number] = load._replace(segments=np.array(gap), split=len(gap) > 1)

    def load(self, number: int, row: dict[str, Any], form: str) -> None:
        origin = Origin(number, "load")
        impedance = _impedance(origin, row, form)
        gap = self._gap(origin, row["place"])
        if row["connection"] == "P":
            segment = self.places.segment(origin, row["place"])
            self.model.links.append(Branch(origin, segment, segment, as_function(impedance)))
            self.linked.add(segment)
        elif row["connection"] not in ("S", ""):
            text = f"its connection is {row['connection']!r}: not series or parallel"
            raise PlacedError(origin, text)
        elif self.places.is_virtual(row["place"]):
            text = "a virtual segment has no wire for it to be in series with; make it parallel"
            raise PlacedError(origin, text)
        else:
            load = Load(origin, np.array(gap), impedance, split=len(gap) > 1)
            self.loads_at[row["place"]][len(self.model.loads)] = load
            self.model.loads.append(load)
