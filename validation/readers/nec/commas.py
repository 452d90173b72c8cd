"""Decide whether commas are decimal points. A wire's fixed count of fields is the witness."""

import re

from validation.model.origin import Note, Origin
from validation.readers.nec import fields
from validation.readers.nec.card import DeckError
from validation.readers.nec.layouts import LAYOUTS, WITNESSES
from validation.results.vocabulary import NoteKind


class Commas:
    """What a deck shows of its commas. `raw` has each card's line, name and text."""

    def __init__(self, raw: list[tuple[int, str, str]], notes: list[Note]) -> None:
        used = [(line, name, text) for line, name, text in raw if name in LAYOUTS]
        self.possible = {
            line
            for line, name, text in used
            if fields.may_have_decimal_commas(text, LAYOUTS[name][0])
        }
        self.proven = {
            line
            for line, name, text in used
            if line in self.possible and name == "GW" and len(fields.split(text, (), True)) == 9
        }
        shown = [(line, text) for line, name, text in used if name in WITNESSES]
        self.separating = any("," in text and line not in self.possible for line, text in shown)
        self.points = any("." in text for _, text in shown)
        if self.proven:
            notes.append(
                Note(
                    Origin(min(self.proven)), NoteKind.READING, "Commas are read as decimal points."
                )
            )

    def decimal(self, line: int, name: str, text: str) -> bool:
        """Whether this card's commas are decimal points. One that could be either is refused."""
        if line not in self.possible or line in self.proven:
            return line in self.proven
        if self.proven and not (self.points or self.separating):
            return True
        if (self.separating and not self.proven) or (
            name == "GW" and len(fields.split(text, ())) == 9
        ):
            return False
        if re.fullmatch(r"[^,]*,0+\s*", text):  # either reading gives the same
            return True
        raise DeckError(
            line,
            f"{name}: a comma here could be a decimal comma or a separator; "
            "write a decimal point, or a blank",
        )
