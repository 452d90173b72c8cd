"""Where in a user's file something came from, and what is said of such a place."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from validation.errors import InputError

# What a file numbers: a deck its lines, and other programs their wires, among other parts.
LINE = "line"
WIRE = "wire"


class Origin(NamedTuple):
    """A place as the user's own program counts it, such as line 6 or wire 3.

    One of which there is only one, such as the ground, has the number 0.
    """

    number: int
    noun: str = LINE

    def __str__(self) -> str:
        return f"{self.noun} {self.number}" if self.number or self.noun == LINE else self.noun

    def naming(self, part: str) -> str:
        """The source, load or such that is there: "the source of line 6", or just "source 2"."""
        return f"the {part} of {self}" if self.noun == LINE else str(self)


NOWHERE = Origin(0)  # of what no file gave


class Note(NamedTuple):
    """A finding, or a remark on the reading of a file. `subject` names what was skipped."""

    origin: Origin
    kind: str
    text: str
    subject: str = ""


class PlacedError(InputError):
    """A fault in a user's file, with the place at which it is."""

    def __init__(self, origin: Origin, message: str) -> None:
        super().__init__(origin, message)

    def __str__(self) -> str:
        return "{}: {}".format(*self.args)


@contextmanager
def in_file(path: Path) -> Iterator[None]:
    """Put the file's name before the place of any error."""
    try:
        yield
    except PlacedError as error:
        raise InputError(f"{path}, {error}") from error


def the_other(origin: Origin, other: Origin) -> str:
    """How a note at `origin` names the wire of `other`."""
    if origin == other:
        return "another part or copy of itself"
    return str(other) if other.noun == WIRE else f"the wire of {other}"
