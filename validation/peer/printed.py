"""What a listing says of the model that was solved: its ground, loads, lines and networks."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import isfinite
from typing import NamedTuple

from validation.model.ground import FREE, LOSSY, PERFECT, described
from validation.peer.columns import numbers, table
from validation.results.vocabulary import FRESNEL, SOMMERFELD

_NEXT_SECTION = re.compile(r"MATRIX TIMING|IMPEDANCE LOADING|ENVIRONMENT|EXCITATION|INPUT PARAM")
_METHODS = {"SOMMERFELD": SOMMERFELD, "REFLECTION COEFFICIENT": FRESNEL}
_SOIL = "RELATIVE DIELECTRIC CONST", "CONDUCTIVITY"
_FAR_LINES = 20
_FEED_COLUMNS = 11
# A load's type as it is printed, its number on an LD card, and the titles of its columns.
_RLC = "OHMS", "HENRYS", "FARADS"
_LOADS = (
    (r"SERIES.*METER", 2, _RLC),
    (r"PARALLEL.*METER", 3, _RLC),
    (r"SERIES", 0, _RLC),
    (r"PARALLEL", 1, _RLC),
    (r"FIXED IMPEDANCE", 4, ("REAL", "IMAGINARY")),
    (r"WIRE", 5, ("MHOS/METER",)),
)
_VALUE = re.compile(r"-?\d*\.\d+E[-+]\d\d")


class PrintedGround(NamedTuple):
    """The ground that a listing names.

    A lossy one has a relative permittivity, a conductivity in S/m, and perhaps a screen.
    """

    kind: str
    method: str | None = None
    permittivity: float | None = None
    conductivity: float | None = None
    radials: int = 0

    def __str__(self) -> str:
        return described(self.kind, self.permittivity, self.conductivity)


class PrintedLoad(NamedTuple):
    """The fields of an LD card."""

    kind: int
    tag: int
    first: int
    last: int
    values: tuple[float, ...]


class PrintedLink(NamedTuple):
    """The fields of a TL or NT card, with segments numbered through the model from 1."""

    name: str
    first: int
    second: int
    values: tuple[complex, ...]
    sides: tuple[int, int] = (1, 1)  # NEC-5's: 0 for a segment's start, and 1 for its end


class PrintedFeed(NamedTuple):
    """A source's row. `side` is NEC-5's: 0 for the segment's start, and 1 for its end."""

    segment: int
    side: int | None
    voltage: complex
    current: complex
    impedance: complex


def _section(lines: Sequence[str], heading: int) -> Iterator[str]:
    for at in range(heading + 1, len(lines)):
        if _NEXT_SECTION.search(line := lines[at].upper()):
            return
        yield line


def _after(label: str, text: str) -> float | None:
    match = re.search(label + r"\.?\s*[:=]\s*(\S+)", text)
    return numbers(match[1])[0] if match else None


def read_far_soil(lines: Sequence[str], heading: int) -> tuple[float, float] | None:
    """The second medium of a pattern, if it lies all round the origin as in MININEC's ground."""
    text = "\n".join(lines[heading : heading + _FAR_LINES]).upper()
    permittivity, conductivity = (_after(label, text) for label in _SOIL)
    if permittivity is None or conductivity is None or _after("EDGE DISTANCE", text) != 0:
        return None
    return permittivity, conductivity


def read_ground(lines: Sequence[str], heading: int) -> PrintedGround | None:
    text = "\n".join(_section(lines, heading))
    if "FINITE GROUND" in text:
        screen = re.search(r"(\d+) WIRES", text)
        return PrintedGround(
            LOSSY,
            next((name for words, name in _METHODS.items() if words in text), None),
            _after(_SOIL[0], text),
            _after(_SOIL[1], text),
            int(screen[1]) if screen else 0,
        )
    return next((PrintedGround(kind) for kind in (FREE, PERFECT) if kind.upper() in text), None)


def read_loads(lines: Sequence[str], heading: int) -> list[PrintedLoad]:
    """The rows of the table of loads under a heading.

    A zero is printed as a blank, so a number is known by the title that it stands under.
    """
    loads: list[PrintedLoad] = []
    titles: dict[str, re.Match] = {}
    for line in _section(lines, heading):
        if "ITAG FROM THRU" in line:
            titles = {match[0]: match for match in re.finditer(r"\S+", line)}
        row = next((row for row in _LOADS if re.search(row[0], line)), None)
        if row is None or not titles.keys() >= set(row[2]):
            continue
        edges = [0, *(titles[name].end() for name in ("ITAG", "FROM", "THRU"))]
        fields = [line[a:b].replace("ALL", "").strip() or "0" for a, b in pairwise(edges)]
        if not all(field.isdecimal() for field in fields):
            continue
        values = [0.0] * 3
        centres = [sum(titles[name].span()) for name in row[2]]
        for value in _VALUE.finditer(line):
            apart = [abs(centre - sum(value.span())) for centre in centres]
            values[apart.index(min(apart))] = float(value[0])
        tag, first, last = map(int, fields)
        loads.append(PrintedLoad(row[1], tag, first, last, tuple(values)))
    return loads


def read_links(lines: Sequence[str], heading: int) -> list[PrintedLink]:
    """The rows of the table of lines and networks under a heading."""
    links = []
    name = "NT"
    for line in _section(lines, heading):
        if "FROM" in line:
            name = "TL" if "TRANSMISSION LINE" in line else "NT"
        elif len(row := numbers(line)) == 10 and isfinite(row[1] + row[3]):
            if name == "TL" and "CROSSED" in line:
                row[4] = -abs(row[4])
            values = tuple(map(complex, row[4::2], row[5::2]))
            # NEC-5 signs a segment's number to say which of its ends is meant.
            sides = int(row[1] > 0), int(row[3] > 0)
            links.append(PrintedLink(name, int(abs(row[1])), int(abs(row[3])), values, sides))
    return links


def read_feeds(lines: Sequence[str], heading: int) -> list[PrintedFeed]:
    """The rows of the table of sources, or of networks' ends, under a heading.

    Columns are counted from the right, since NEC-5 has one more after the segment. That is 2 for
    the segment's start, and 1 for its end.
    """
    return [
        PrintedFeed(
            int(row[1]),
            int(row[2] != 2) if len(row) > _FEED_COLUMNS else None,
            *(complex(*row[n : n + 2]) for n in (-9, -7, -5)),
        )
        for row in table(lines, heading, _FEED_COLUMNS)
        if isfinite(row[1])
    ]
