"""The problems that ship with momcheck. Each is a NEC deck for any number of segments.

Unless a deck has an FR card, a metre is a wavelength. No mesh has a segment shorter than its radius
or a thousandth of a wavelength, so all are within what the NEC-2 manual allows.

The outside values come from an exact-kernel hp Galerkin code, with the soil's field from the
plane-wave spectrum. The ground rod's comes from finite elements in (rho, z). Both codes were
written apart from momcheck; tests/data/README.md describes them.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from validation.benchmarking.references import CircularLoop, Outside

Deck = Callable[[int], list[str]]

_ODD = 11, 21, 41, 81, 161  # so that a segment lies at the middle
_THICK = 5, 11, 21, 41, 81
_MULTIPLES = 1, 3, 5, 9, 15  # odd, so that a feed off the middle keeps its place
# How good the outside values are, relatively.
_TUBE = 1e-7
_GROUND = 1e-5
_LEVEL_IN_SOIL = 2e-4  # the outside code takes the surface's field between the wires' axes
_DIPOLE = 85.020355 + 49.381552j  # half a wavelength, of radius 0.001, on a gap of 1/21 of it
_SERIES = 50 - 120j  # ohms
_SHUNT = 0.004 + 0.006j  # siemens
_AVERAGE = "GN 2 0 0 0 13 0.005"


class Entry(NamedTuple):
    """One problem. `deck` gives its cards for each number of the `ladder`.

    Without a `known` value, momcheck's is taken. `towards` is theta and phi in degrees, if the gain
    is judged too.
    """

    name: str
    deck: Deck
    ladder: Sequence[int] = _ODD
    known: Outside | CircularLoop | None = None
    towards: tuple[float, float] | None = None


def _wire(tag: int, count: int, start: Sequence, end: Sequence, radius: float) -> str:
    return " ".join(["GW", *(str(x) for x in (tag, count, *start, *end, radius))])


def _feed(tag: int, segment: int, volts: complex = 1) -> str:
    return f"EX 0 {tag} {segment} 0 {volts.real} {volts.imag}"


def _middle(count: int) -> int:
    return count // 2 + 1


def _in(segment: int, multiple: int) -> int:
    """The piece at the middle of a segment that is cut into so many."""
    return (segment - 1) * multiple + _middle(multiple)


def _straight(start: Sequence, end: Sequence, radius: float, *more: str) -> Deck:
    """A wire that is fed at its middle. In the further cards, {} stands for that segment."""

    def deck(count: int) -> list[str]:
        cards = [card.replace("{}", str(_middle(count))) for card in more]
        return [_wire(1, count, start, end, radius), *cards, _feed(1, _middle(count))]

    return deck


def _dipole(length: float, radius: float, *more: str) -> Deck:
    return _straight((0, 0, -length / 2), (0, 0, length / 2), radius, *more)


def _level(half: float, height: float, radius: float, *more: str) -> Deck:
    """A level dipole, with arms `half` long."""
    return _straight((0, -half, height), (0, half, height), radius, *more)


def _off_centre(n: int) -> list[str]:
    return [_wire(1, 11 * n, (0, 0, -0.25), (0, 0, 0.25), 1e-4), _feed(1, _in(3, n))]


def _coils(n: int) -> list[str]:
    coils = [f"LD 0 1 {_in(place, n)} {_in(place, n)} 5 2e-7" for place in (3, 9)]
    return [_wire(1, 11 * n, (0, 0, -0.2), (0, 0, 0.2), 1e-4), *coils, _feed(1, _in(6, n))]


def _resistor(n: int) -> list[str]:
    load = f"LD 1 1 {_in(9, n)} {_in(9, n)} 300 0 1e-12"
    return [_wire(1, 11 * n, (0, 0, -0.25), (0, 0, 0.25), 1e-4), load, _feed(1, _in(4, n))]


def _chain(points: Sequence[Sequence], counts: Sequence[int], radii: Sequence[float]) -> list[str]:
    """GW cards from each point to the next, with tags from 1."""
    rows = zip(counts, pairwise(points), radii, strict=True)
    return [_wire(tag, n, *ends, radius) for tag, (n, ends, radius) in enumerate(rows, 1)]


def _bent(n: int) -> list[str]:
    points = (0, -0.14, -0.12), (0, -0.14, 0), (0, 0.14, 0), (0, 0.14, -0.12)
    return [*_chain(points, (3 * n, 7 * n, 3 * n), [2e-4] * 3), _feed(2, _middle(7 * n))]


def _vee(n: int) -> list[str]:
    tips = (8.5654988, 0, -5.99584916), (-8.5654988, 1.71309976, -5.99584916)
    wires = [_wire(tag, 9 * n, (0, 0, 0), tip, 0.0128482482) for tag, tip in enumerate(tips, 1)]
    return [*wires, _feed(1, _in(1, n)), "FR 0 1 0 0 7"]


def _square(n: int) -> list[str]:
    corners = [(0, y, z) for y, z in ((0, 0), (0.26, 0), (0.26, 0.26), (0, 0.26), (0, 0))]
    return [*_chain(corners, [n] * 4, [5e-4] * 4), _feed(1, _middle(n))]


def _polygon(loop: CircularLoop, sides: int) -> list[str]:
    """The cards of a regular polygon that has the circle's perimeter."""
    turns = 2 * np.pi * (np.arange(sides + 1) % sides) / sides
    reach = loop.perimeter / (2 * sides * np.sin(np.pi / sides))
    corners = np.column_stack([np.cos(turns), np.sin(turns), 0 * turns]).round(14) * reach
    return [*_chain(corners.tolist(), [1] * sides, [loop.radius] * sides), _feed(1, 1)]


def _circle(name: str, loop: CircularLoop, ladder: Sequence[int]) -> Entry:
    return Entry(name, partial(_polygon, loop), ladder, loop)


def _ground_plane(n: int) -> list[str]:
    tips = (0, 0, 0.27), (0.25, 0, 0), (0, 0.25, 0), (-0.25, 0, 0), (0, -0.25, 0)
    wires = [_wire(tag, 5 * n, (0, 0, 0), tip, 1e-4) for tag, tip in enumerate(tips, 1)]
    return [*wires, _feed(1, _in(2, n))]


def _hats(n: int) -> list[str]:
    arms = [((0, 0, z), (0, y, z)) for z in (-0.14, 0.14) for y in (-0.08, 0.08)]
    hats = [_wire(tag, 2 * n, *ends, 2e-4) for tag, ends in enumerate(arms, 2)]
    return [_wire(1, 7 * n, (0, 0, -0.14), (0, 0, 0.14), 2e-4), *hats, _feed(1, _middle(7 * n))]


def _stepped(n: int) -> list[str]:
    points = [(0, 0, z) for z in (-0.247, -0.133, 0.133, 0.247)]
    return [*_chain(points, (3 * n, 7 * n, 3 * n), (3e-4, 6e-4, 3e-4)), _feed(2, _middle(7 * n))]


def _folded(n: int) -> list[str]:
    corners = [(x, 0, z) for x, z in ((0, -0.23), (0, 0.23), (0.01, 0.23), (0.01, -0.23))]
    ends = max(1, round(n / 46))
    return [*_chain([*corners, corners[0]], (n, ends, n, ends), [2e-4] * 4), _feed(1, _middle(n))]


def _open_sleeve(n: int) -> list[str]:
    return [*_elements(n, (0, 0.24), (0.01, 0.2)), _feed(1, _middle(n))]


def _elements(count: int, *elements: tuple[float, float]) -> list[str]:
    """Parallel wires, each given by its place along x and half of its length."""
    return [
        _wire(tag, count, (x, -half, 0), (x, half, 0), 1e-4)
        for tag, (x, half) in enumerate(elements, 1)
    ]


def _yagi(n: int) -> list[str]:
    return [*_elements(n, (0, 0.245), (-0.2, 0.26), (0.2, 0.22)), _feed(1, _middle(n))]


def _phased(n: int) -> list[str]:
    feeds = _feed(1, _middle(n)), _feed(2, _middle(n), 0.6 - 0.8j)
    return [*_elements(n, (0, 0.25), (0.35, 0.26)), *feeds]


def _linked(impedance: float, length: float, n: int) -> list[str]:
    line = f"TL 1 {_middle(n)} 2 {_middle(n)} {impedance} {length}"
    return [*_elements(n, (0, 0.25), (0.3, 0.24)), line, _feed(1, _middle(n))]


def _monopole(n: int) -> list[str]:
    return [_wire(1, n, (0, 0, 0), (0, 0, 0.25), 1e-4), "GN 1", _feed(1, 1)]


def _radials(n: int) -> list[str]:
    foot = (0, 0, 1.665513656)
    radius = 0.0008327568278
    tips = (19.98616387, 0), (-9.993081933, 17.30852563), (-9.993081933, -17.30852563)
    radials = [_wire(tag, 9 * n, foot, (*tip, foot[2]), radius) for tag, tip in enumerate(tips, 2)]
    mast = _wire(1, 11 * n, foot, (0, 0, 22.48443435), radius)
    return [mast, *radials, _AVERAGE, _feed(1, _in(1, n)), "FR 0 1 0 0 3.6"]


def _ground_rod(n: int) -> list[str]:
    wires = _chain([(0, 0, -2), (0, 0, 0), (0, 0, 10.7)], (n // 5, n), [1e-3] * 2)
    return [*wires, _AVERAGE, _feed(2, 1), "FR 0 1 0 0 7"]


def _slanted_crossing(n: int) -> list[str]:
    wires = _chain([(-1.5, 0, -1.5), (0, 0, 0), (7.5, 0, 7.5)], (2 * n, 10 * n), [1e-3] * 2)
    return [*wires, _AVERAGE, _feed(2, _in(2, n)), "FR 0 1 0 0 7"]


def _buried_radials(n: int) -> list[str]:
    """Four radials in the soil, of which one is fed against the others."""
    tips = (10, 0, -0.1), (0, 10, -0.1), (-10, 0, -0.1), (0, -10, -0.1)
    wires = [_wire(tag, 11 * n, (0, 0, -0.1), tip, 1e-3) for tag, tip in enumerate(tips, 1)]
    return [*wires, _AVERAGE, _feed(1, _in(1, n)), "FR 0 1 0 0 7.1"]


def _over_soil(
    name: str, deck: Deck, impedance: complex, *gains_dbi: float, given_on: int = 21
) -> Entry:
    """A problem over a soil, with an outside code's impedance and gains.

    The outside gains are those of each polarisation, towards theta = 60 and phi = 30 degrees.
    """
    gain = sum(10 ** (decibels / 10) for decibels in gains_dbi)
    ladder = _ODD if given_on > 1 else _MULTIPLES[:4]
    return Entry(name, deck, ladder, Outside(given_on, impedance, _GROUND, gain), (60.0, 30.0))


SUITE = (
    Entry("thin dipole", _dipole(0.5, 1e-4), known=Outside(21, 79.879112 + 46.632853j, _TUBE)),
    Entry("dipole", _dipole(0.5, 1e-3), known=Outside(21, _DIPOLE, _TUBE)),
    Entry("thick dipole", _dipole(0.47, 5e-3), _THICK, Outside(11, 76.956786 + 12.454763j, _TUBE)),
    Entry("short dipole", _dipole(0.1, 1e-3), _THICK, Outside(11, 2.1380282 - 1149.0027j, _TUBE)),
    Entry("full-wave dipole", _dipole(1, 1e-3), known=Outside(21, 1598.2749 - 1021.7119j, _TUBE)),
    Entry(
        "long wire",
        _dipole(2.5, 1e-3),
        (31, 61, 121, 241, 481),
        Outside(51, 135.09066 + 57.011469j, _TUBE),
    ),
    Entry("feed off centre", _off_centre, _MULTIPLES),
    Entry("bent dipole", _bent, _MULTIPLES),
    Entry("vee", _vee, _MULTIPLES, Outside(1, 54.770829 + 9.5546556j, _GROUND)),
    Entry("square loop", _square, (3, 5, 11, 21, 41)),
    _circle("circular loop", CircularLoop(1.0, 5e-4), (12, 24, 48, 96, 192)),
    _circle("small loop", CircularLoop(0.15, 1e-4), (8, 16, 32, 64, 128)),
    Entry("junction of five", _ground_plane, _MULTIPLES),
    Entry("capacity hats", _hats, _MULTIPLES),
    Entry("stepped radius", _stepped, _MULTIPLES),
    Entry("folded dipole", _folded),
    Entry("open sleeve", _open_sleeve),
    Entry("yagi", _yagi, towards=(90.0, 0.0)),
    Entry("phased pair", _phased),
    Entry(
        "load at the feed",
        _dipole(0.5, 1e-3, f"LD 4 1 {{}} {{}} {_SERIES.real} {_SERIES.imag}"),
        known=Outside(21, _DIPOLE + _SERIES, _TUBE),
    ),
    Entry("loading coils", _coils, _MULTIPLES),
    Entry("resistor in an arm", _resistor, _MULTIPLES),
    Entry("lossy dipole", _dipole(0.5, 1e-4, "LD 5 0 0 0 5e6")),
    Entry("lossy short dipole", _dipole(0.12, 5e-5, "LD 5 0 0 0 5.8e7"), (5, 11, 21, 41, 81)),
    Entry("feed line", partial(_linked, 300, 0.4)),
    Entry("crossed line", partial(_linked, -100, 0.35)),
    Entry(
        "network at the feed",
        _dipole(0.5, 1e-3, f"NT 1 {{}} 1 {{}} {_SHUNT.real} {_SHUNT.imag} 0 0 0 0"),
        known=Outside(21, 1 / (1 / _DIPOLE + _SHUNT), _TUBE),
    ),
    # With its image, it is the thin dipole.
    Entry("monopole", _monopole, (5, 10, 20, 40, 80), Outside(21, 39.939556 + 23.3164265j, _TUBE)),
    Entry("level over perfect ground", _level(0.25, 0.15, 1e-4, "GN 1"), towards=(30.0, 0.0)),
    Entry("sloper over perfect ground", _straight((0, 0, 0.03), (0, 0.35, 0.38), 1e-4, "GN 1")),
    _over_soil(
        "level over soil",
        _level(10.49273603, 10.7068735, 0.00042827494, _AVERAGE, "FR 0 1 0 0 7"),
        85.445168 + 24.286453j,
        -9.1373,
        2.4484,
    ),
    _over_soil(
        "low over poor soil",
        _level(20.40254228, 3.331027311, 0.0008327568278, "GN 2 0 0 0 5 0.001", "FR 0 1 0 0 3.6"),
        78.536339 + 30.388574j,
        -11.3886,
        -6.5074,
    ),
    _over_soil(
        "upright over the sea",
        _straight(
            (0, 0, 0.21413747),
            (0, 0, 10.7068735),
            0.00021413747,
            "GN 2 0 0 0 81 5",
            "FR 0 1 0 0 14",
        ),
        100.63717 + 19.832645j,
        1.6943,
    ),
    _over_soil("raised radials", _radials, 38.225536 - 2.3418971j, -0.0842, -41.5351, given_on=1),
    Entry(
        "MININEC's ground",
        _straight((0, 0, 2), (0, 0, 12.5), 1e-3, "GN 3 0 0 0 13 0.005", "FR 0 1 0 0 14"),
        towards=(70.0, 0.0),
    ),
    Entry(
        "ground rod",
        _ground_rod,
        (10, 20, 40, 80),
        Outside(40, 118.70187 + 10.621913j, _GROUND, 10 ** (-5.0777 / 10)),
        towards=(70.0, 0.0),
    ),
    Entry(
        "buried dipole",
        _level(20, -0.15, 1e-3, _AVERAGE, "FR 0 1 0 0 1.8"),
        known=Outside(41, 131.65286 + 86.890512j, _LEVEL_IN_SOIL),
    ),
    Entry("slanted crossing", _slanted_crossing, _MULTIPLES[:4], towards=(60.0, 30.0)),
    Entry(
        "buried radials",
        _buried_radials,
        _MULTIPLES[:4],
        Outside(1, 147.29302 + 79.221228j, _LEVEL_IN_SOIL),
    ),
)
