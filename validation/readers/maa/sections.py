"""Parse the sections of a file into what MMANA's own tables show."""

import re
from typing import NamedTuple

import numpy as np

from mom.inner import Floats
from validation.model.origin import WIRE, Origin, PlacedError
from validation.readers.maa.rows import Row, Rows, quoted

MAX_WIRES, MAX_PARTS = 5000, 1000
_MAX_TUBES = 20
_FARTHEST, _THINNEST = 1e6, 1e-9  # metres
_MEGAHERTZ = 1e-6, 1e6
_TITLE_LINES = 20
_POSITION = re.compile(r"w([0-9]{1,9})([bce])([-+]?[0-9]{1,9})?")
# MMANA takes these for the Latin letters that they look like.
_LOOKALIKES = str.maketrans("\N{CYRILLIC SMALL LETTER ES}\N{CYRILLIC SMALL LETTER IE}", "ce")


class Taper(NamedTuple):
    """The lengths and radii of a wire's tubes, in metres. The last takes what is left of it."""

    from_centre: bool
    lengths: list[float]
    radii: list[float]


class Wire(NamedTuple):
    """A negative `radius` is a taper's key. `segments` is positive if the author chose them."""

    origin: Origin
    ends: Floats  # (2, 3)
    radius: float
    segments: int


class Position(NamedTuple):
    """`offset` pulses from the beginning, centre or end (b, c or e) of a wire, counted from 1."""

    wire: int
    anchor: str
    offset: int

    def __str__(self) -> str:
        return f"w{self.wire}{self.anchor}{self.offset or ''}"


class Part(NamedTuple):
    """A source, with its degrees and volts, or a load, with its type and values."""

    origin: Origin
    position: Position
    values: list[float]


class Site(NamedTuple):
    """The ground line: `ground` is 0 for none, 1 for perfect and 2 for real; `height` in metres."""

    line: Origin
    ground: int
    height: float
    material: int
    reference: complex  # ohms, for the SWR


class Sections(NamedTuple):
    frequency_line: Origin
    megahertz: float
    wires: list[Wire]
    sources: list[Part]
    loads: list[Part]
    loads_on: bool
    site: Site
    tapers: dict[float, Taper]


def start_of(lines: list[str]) -> int | None:
    """The index of the lone star after the title, which may itself be a star."""
    head = [(n, text.strip()) for n, text in enumerate(lines[:_TITLE_LINES]) if text.strip()]
    for (n, text), (_, after) in zip(head, [*head[1:], (0, "")], strict=False):
        if text == "*" and after != "*":
            return n
    return None


def parse_sections(lines: list[str]) -> Sections:
    first = start_of(lines)
    if first is None:
        raise PlacedError(Origin(2), "an MMANA file has a single * here, after its title")
    rows = Rows(lines, first)
    rows.heading("the frequency")
    frequency = rows.row("the frequency").sized(1)
    megahertz = frequency.number(0)
    if megahertz and not _MEGAHERTZ[0] <= megahertz <= _MEGAHERTZ[1]:
        raise frequency.error(f"is {megahertz:g} MHz, and must be from 1 Hz to 1 THz")

    rows.heading("the wires")
    head = _unstacked(rows.row("the number of wires"))
    wires = [_wire(*entry) for entry in rows.table(head, WIRE, MAX_WIRES)]

    rows.heading("the sources")
    head = rows.row("the number of sources").sized(2)
    sources = [_part(n, row.sized(3)) for n, row in rows.table(head, "source", MAX_PARTS)]

    rows.heading("the loads")
    head = rows.row("the number of loads").sized(2)
    loads_on = bool(head.whole(1, "switch", 0, 1))
    loads = [_part(n, _load_row(row)) for n, row in rows.table(head, "load", MAX_PARTS)]

    rows.heading("the segmentation")
    rows.row("the segmentation").sized(4).numbers()
    rows.heading("the ground")
    site = _site(rows.row("the ground line").sized(7))
    tapers = _tapers(rows)
    if rows.coming:
        rows.heading("the comments", "#")
    return Sections(frequency.line, megahertz, wires, sources, loads, loads_on, site, tapers)


def _unstacked(head: Row) -> Row:
    if len(head.sized(1, 6).fields) > 1 and head.numbers()[1:3] != [1, 1]:
        raise PlacedError(
            head.line,
            f"this is a stack of {head.number(1):g} by {head.number(2):g} antennas, and how MMANA "
            "places them is not known. Write out each antenna's wires, or turn the stack off",
        )
    return head


def _metres(row: Row, values: list[float]) -> list[float]:
    for value in values:
        if abs(value) > _FARTHEST:
            raise row.error(f"has a size of {value:g} m, which is too large")
    return values


def _wire(origin: Origin, row: Row) -> Wire:
    *ends, radius = _metres(row, row.sized(8).numbers()[:7])
    if 0 < radius < _THINNEST:
        raise row.error(f"has a radius of {radius:g} m, which is too small")
    return Wire(origin, np.reshape(ends, (2, 3)), radius, row.whole(7, "segments", -3))


def _part(origin: Origin, row: Row) -> Part:
    match = _POSITION.fullmatch("".join(row.fields[0].lower().translate(_LOOKALIKES).split()))
    if not match:
        raise row.error(f"is at {quoted(row.fields[0])}, which is no position such as w1c or w2b")
    return Part(origin, Position(int(match[1]), match[2], int(match[3] or 0)), row.numbers(1))


def _load_row(row: Row) -> Row:
    if len(row.fields) < 2:
        raise row.error("needs a position, a type and values")
    kind = row.whole(1, "type", 0, 2)
    return row if kind == 2 else row.sized(5 - kind)


def _site(row: Row) -> Site:
    _, height, _, resistance, _, _, reactance = row.numbers()
    _metres(row, [height])
    ground = row.whole(0, "kind of ground", 0, 2)
    material = row.whole(2, "material", 0, 7)
    return Site(row.line, ground, height, material, complex(resistance, reactance))


def _tapers(rows: Rows) -> dict[float, Taper]:
    tapers: dict[float, Taper] = {}
    if not rows.coming.startswith("$"):
        return tapers
    rows.heading("the tapers", "$")
    for _, row in rows.table(rows.row("the number of tapers").sized(1), "taper", MAX_PARTS):
        if len(row.fields) not in range(4, 3 + 2 * _MAX_TUBES, 2):
            raise row.error(f"needs a key, a type, and 1 to {_MAX_TUBES} lengths with their radii")
        key = row.number(0)
        sizes = _metres(row, row.numbers(2))
        taper = Taper(row.whole(1, "type", 0, 3) % 2 == 0, sizes[::2], sizes[1::2])
        if min(taper.lengths) < 0 or min(taper.radii) < _THINNEST:
            raise row.error("needs positive lengths and radii")
        if tapers.setdefault(key, taper) != taper:
            raise row.error(f"has the key {key:g}, as an earlier one does")
    return tapers
