"""One card of a deck, as numbers."""

from dataclasses import dataclass

from validation.model.origin import Note, Origin, PlacedError
from validation.results.vocabulary import NoteKind


class DeckError(PlacedError):
    def __init__(self, line: int, message: str) -> None:
        super().__init__(Origin(line), message)


@dataclass(frozen=True)
class Card:
    """A card and its line. `values` has every field, with zero for one left out."""

    name: str
    line: int
    values: tuple[float, ...] = ()
    percentages: frozenset[int] = frozenset()
    given: int = 0  # how many of the values were written
    unread: bool = False  # whether a value other than 0 follows them
    gauge: str = ""  # such as #12, if the radius is that gauge's
    # How nec2c reads it otherwise, if it does.
    departures: tuple[Note, ...] = ()
    in_nec2c: tuple[float, ...] = ()
    indented: bool = False
    decimal_commas: bool = False

    def integer(self, index: int) -> int:
        return round(self.values[index])

    @property
    def origin(self) -> Origin:
        return Origin(self.line)

    def note(self, text: str, kind: str = NoteKind.READING) -> Note:
        return Note(self.origin, kind, text)

    def skipped(self, text: str) -> Note:
        """The note that this card has no effect. `text` says why."""
        return Note(self.origin, NoteKind.SKIPPED, text, self.name)

    def error(self, message: str) -> DeckError:
        return DeckError(self.line, f"{self.name}: {message}")
