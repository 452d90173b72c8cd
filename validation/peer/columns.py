"""The numbers in a listing's lines, whose columns may touch."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

# Fortran prints a three-digit exponent without its E, and stars for a number that does not fit.
_NUMBER = re.compile(
    r"[-+]?(?:\d*\.\d+(?:E[-+]\d\d\d?(?![.\d])|[-+]\d{3}(?![.\d]))?|\d+|NAN|INF(?:INITY)?)", re.I
)
_F10_5 = re.compile(r"[ \d-]{4}\.\d{5}|\*{10}")
_TITLE_LINES = 20


def numbers(text: str) -> list[float]:
    """The numbers in a text, or a single NaN if it has none."""
    values = [float(re.sub(r"(?<=\d)(?=[-+])", "E", number)) for number in _NUMBER.findall(text)]
    return values or [np.nan]


def parted(text: str) -> str:
    """The text with spaces round Fortran's coordinates, which fill ten columns from 1,000 m on."""
    return _F10_5.sub(lambda field: " NAN " if "*" in field[0] else f" {field[0]} ", text)


def table(
    lines: Sequence[str], heading: int, columns: int, coordinates: bool = False
) -> Iterator[list[float]]:
    """The rows of numbers under a heading, which has a few lines of titles first."""
    begun = False
    for at in range(heading + 1, len(lines)):
        text = (parted(lines[at]) if coordinates else lines[at]).strip()
        if re.match(r"-?\.?\d", text) and len(row := numbers(text)) >= columns:
            begun = True
            yield row
        elif (begun and text) or (not begun and at > heading + _TITLE_LINES):
            return
