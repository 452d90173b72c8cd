"""Take a file's lines in order, as rows of fields."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from validation.errors import printable
from validation.model.origin import Origin, PlacedError

HEADINGS = ("*", "$", "#")
_NUMBER = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)(e[-+]?[0-9]+)?", re.IGNORECASE)
_LARGEST = 1e30  # so that no product of a few of them overflows


def quoted(text: str) -> str:
    return f"'{printable(text[:30])}{'...' if len(text) > 30 else ''}'"


class Row(NamedTuple):
    """The fields of one line. `what` names it as MMANA's tables do, such as "wire 3"."""

    line: Origin
    what: str
    fields: list[str]

    def error(self, message: str) -> PlacedError:
        return PlacedError(self.line, f"{self.what} {message}")

    def sized(self, *counts: int) -> "Row":
        if len(self.fields) not in counts:
            wanted = f"{counts[0]} value{'s' if counts[0] > 1 else ''}"
            raise self.error(f"needs {wanted}, and has {len(self.fields)}")
        return self

    def number(self, index: int) -> float:
        text = self.fields[index].replace("\N{MINUS SIGN}", "-")
        if not _NUMBER.fullmatch(text):
            raise self.error(f"has {quoted(text)} where a number belongs")
        value = float(text)
        if abs(value) > _LARGEST:
            raise self.error(f"has the number {quoted(text)}, which is too large")
        return value if abs(value) > 1 / _LARGEST else 0.0

    def numbers(self, first: int = 0) -> list[float]:
        return [self.number(index) for index in range(first, len(self.fields))]

    def whole(self, index: int, name: str, least: int, most: float = math.inf) -> int:
        value = self.number(index)
        if value % 1 or not least <= value <= most:
            span = f"from {least} " + (f"to {most}" if most < math.inf else "up")
            raise self.error(f"has {value:g} as its {name}, which must be a whole number {span}")
        return int(value)


class Rows:
    """The lines that are not blank, from the one at index `first`."""

    def __init__(self, lines: list[str], first: int) -> None:
        numbered = enumerate(map(str.strip, lines[first:]), first + 1)
        self._lines = [(Origin(number), text) for number, text in numbered if text]
        self._next = 0

    @property
    def coming(self) -> str:
        """The next line, or nothing at the file's end."""
        return self._lines[self._next][1] if self._next < len(self._lines) else ""

    def _take(self, what: str) -> tuple[Origin, str]:
        if not self.coming:
            raise PlacedError(self._lines[-1][0], f"the file is cut short: it ends before {what}")
        self._next += 1
        return self._lines[self._next - 1]

    def heading(self, what: str, mark: str = "*") -> None:
        """Its words vary with the language, so only its first character is looked at."""
        line, text = self._take(what)
        if not text.startswith(mark):
            raise PlacedError(
                line,
                f"the heading of {what}, which begins with {mark}, belongs here and not "
                f"{quoted(text)}. Is the count above too small?",
            )

    def row(self, what: str) -> Row:
        line, text = self._take(what)
        if text.startswith(HEADINGS):
            raise PlacedError(line, f"{what} is missing before this heading")
        return Row(line, what, [field.strip() for field in text.removesuffix(",").split(",")])

    def table(self, head: Row, noun: str, most: int) -> Iterator[tuple[Origin, Row]]:
        """As many rows as the first field of `head` says."""
        count = head.whole(0, "value", 0)
        there = 0
        for _, text in self._lines[self._next : self._next + most + 1]:
            if text.startswith(HEADINGS):
                break
            there += 1
        if min(count, there) > most:
            raise head.error(f"is {count:,}, and at most {most:,} are supported")
        if count > there:
            raise head.error(f"is {count:,}, but the list has {there:,}: the file is damaged")
        for number in range(1, count + 1):
            yield Origin(number, noun), self.row(f"{noun} {number}")
