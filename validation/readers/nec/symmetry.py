"""NEC-2's record of a structure's symmetry, which decides where its loads go."""

import math
from typing import NamedTuple

import numpy as np

from mom.inner import Integers
from validation.model.origin import Note
from validation.readers.nec.card import Card


class Symmetry(NamedTuple):
    """The structure repeats its first `section` segments. This is the Fortran's NP and IPSYM."""

    section: int
    cause: Card | None = None
    mirrored_in_z: bool = False
    tilted: bool = False

    def after(self, card: Card, before: int, now: int, partial: bool = False) -> "Symmetry":
        """After a geometry card, with so many segments before it and now.

        `partial` says that a GM card leaves some of them where they are.
        """
        if card.name in ("GX", "GR"):  # only the last one counts
            return Symmetry(before, card, card.name == "GX" and card.integer(1) % 10 != 0)
        if card.name in ("GS", "GC"):
            return self
        if card.name == "GM" and not (card.integer(1) or partial):
            tilt = math.radians(abs(card.values[2]) + abs(card.values[3]))
            return self._replace(tilted=self.tilted or tilt > 1e-10)
        return Symmetry(now)

    def closed(self, count: int, ground_flag: int) -> "Symmetry":
        """After GE. Its flag, and not the GN card, tells NEC-2 of a ground that spoils symmetry."""
        if ground_flag and self.tilted:
            return Symmetry(count)
        if ground_flag and self.mirrored_in_z:
            return self._replace(section=2 * self.section)
        return self

    def loaded(self, card: Card, named: Integers, count: int, notes: list[Note]) -> Integers:
        """The segments that an LD card loads: those it names in the first section, in every one."""
        first = named[named < self.section]
        repeated = (np.arange(0, count, self.section)[:, None] + first).ravel()
        if self.cause and not np.array_equal(repeated, named):
            cause = f"{self.cause.name} on line {self.cause.line}"
            if len(first):
                text = (
                    f"As in NEC-2, this load is on all {count // self.section} sections made by "
                    f"{cause}, just as it is on the first."
                )
            else:
                text = (
                    f"As in NEC-2, this card has no effect: the copies made by {cause} take the "
                    "first section's loads, and no others."
                )
            notes.append(card.note(text))
        return repeated
