"""The options of `compare`, `converge` and `realize`.

Sizes depend on the shape and the frequency, so they are checked where an antenna is made of them.
"""

from collections.abc import Iterable, Sequence

from validation import units
from validation.errors import InputError
from validation.options.option import (
    REQUIRED,
    SET,
    Option,
    Options,
    Sweeping,
    as_given,
    counted,
    optional,
    switch,
)

MAX_SIDES = 2048
MAX_CAPACITORS = 256
LEAST_MESHES = 4  # three fit an order, and a fourth confirms it
COMPARE_RTOL = 1e-10
GROUND_RTOL = 1e-6
PERFECT = "perfect"

ETA = Option(
    "OHMS: Wave impedance; 'paper' is 120 pi. The physical one by default.", units.wave_impedance
)
_SIZE = "S: Length or perimeter: in wavelengths, or with a unit and --frequency."
_RADIUS = optional("A: Wire radius, as for --size. Size / 1000 by default.")
_PARTS = counted(1, MAX_CAPACITORS)


def _distinct(name: str, given: int | Iterable[int]) -> list[int]:
    from mom.inner import MAX_ORDER, MAX_SEGMENTS

    least, most = (1, MAX_ORDER) if name == "order" else (LEAST_MESHES, MAX_SEGMENTS)
    values = given if isinstance(given, Iterable) else [given]
    counts = sorted({units.count(name, value, 1, most) for value in values})
    if len(counts) < least:
        raise InputError(f"{name} needs {least} or more different values, not {len(counts)}")
    return counts


def _places(name: str, given: Sequence[float]) -> list[float]:
    places = [float(place) for place in given] if isinstance(given, Iterable) else []
    if not (1 <= len(places) <= MAX_CAPACITORS and all(0 <= place < 1 for place in places)):
        raise InputError(
            f"{name} takes 1 to {MAX_CAPACITORS} fractions of the perimeter, from 0 to below 1"
        )
    return sorted(places)


def _soil(name: str, given: str | Iterable[units.Quantity]) -> tuple[float, float] | str:
    if isinstance(given, str) and given.strip().lower() == PERFECT:
        return PERFECT
    return units.soil(name, given)


class Shaped(Options):
    shape = Option(
        "SHAPE: dipole, square, circle, polygon, rectangle, or a deck whose wires form one path.",
        as_given,
        REQUIRED,
        positional=True,
    )
    size = optional(_SIZE, positional=True)
    frequency = optional("F: Such as 144.5MHz; in hertz when bare.", units.hertz)
    set = SET
    sides = optional("N: The polygon's number of sides.", counted(3, MAX_SIDES), typed=int)
    aspect = optional("R: The rectangle's width over its height.", units.positive)


class OverGround(Shaped):
    height = optional("H: Of the shape's lowest point above the ground, as for --size.")
    soil = optional(
        "SOIL: PERMITTIVITY,CONDUCTIVITY in S/m; a name such as average or sea; or perfect.", _soil
    )


class Compare(Sweeping, OverGround):
    size = optional(
        f"{_SIZE} Repeat it, or give a range as A:B:COUNT or A:B:COUNT:log.",
        typed=list[str],
        positional=True,
    )
    radius = _RADIUS
    eta = ETA
    segments = optional("N: Per side; for the circle, in all. Refined if left out.", typed=int)
    order = optional("Q: Gauss points per segment.", typed=int)
    rtol = optional(
        f"X: Relative accuracy of R. {COMPARE_RTOL} by default; {GROUND_RTOL} over a ground.",
        units.fraction,
    )
    matrix = switch("")


class Converge(OverGround):
    segments = optional("N: Your own meshes: give four or more.", _distinct, typed=list[int])
    order = optional("Q: Gauss points, repeatable; by default 1, 2, 3.", _distinct, typed=list[int])
    rtol = optional("X: Find the fewest segments for this relative accuracy.", units.fraction)
    eta = ETA


class Realize(Shaped):
    radius = _RADIUS
    capacitors = optional("M: How many, evenly spaced.", _PARTS, typed=int)
    ripple = optional("X: Instead: find the fewest that reach this.", units.fraction)
    feeds = optional("K: Equal in-phase feeds, evenly spaced. 1 by default.", _PARTS, typed=int)
    capacitor_at = optional(
        "F: Your own place, as a fraction of the perimeter; repeatable.", _places, typed=list[float]
    )
    feed_at = optional("F: The same, for a feed.", _places, typed=list[float])
    gap = optional("W: Width of each part's gap, as for --size.")
    unequal = switch("Let each capacitor have its own value.")
    conductivity = optional("S/M: Of the wire; or copper, aluminium, silver.", units.conductivity)
    capacitor_q = optional("Q: The capacitors' quality factor.", units.positive)
    series = optional("E24: Round the values to this E series.")
    tolerance = optional("X: Show the spread that this causes, such as 5%.", units.fraction)
    line_impedance = optional("OHMS: For the SWR. By default the design's resistance.", units.ohms)
