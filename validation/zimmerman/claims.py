"""The paper's quantitative claims, each as two numbers that it says are equal."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import analytic
from analytic import printed
from mom.inner import Floats
from validation.zimmerman.methods import CIRCLE, DIPOLE, ETA, SQUARE, Method

Number = float | Floats
Pair = Callable[[Method, float], tuple[Number, Number]]

# Where the paper gives no tolerance, its words set one.
ROUGHLY = 0.05, "ours, for an approximation"
CLOSELY = 0.01, "ours, for words that leave no room"
EXACTLY = 1e-9, "ours, for an identity"


def _steps(first: float, last: float, step: float) -> Floats:
    return np.round(np.arange(first, last + step / 2, step), 10)


# Claims and figures share these sizes, so that each is solved once.
LENGTHS = np.union1d(_steps(0.05, 1, 0.05), _steps(1, 10, 0.2))
SMALL_PERIMETERS = np.union1d([0.01, 0.015, 0.02, 0.03, 0.05, 0.07, 0.15], _steps(0.1, 1, 0.1))
LARGE_PERIMETERS = _steps(2, 40, 0.5)
_ANY_LENGTH = np.union1d(LENGTHS, [1e-6, 1e-4, 1e-2, 15, 20, 30, 50, 100])
_SOME_LENGTHS = np.array([0.05, 0.25, 0.5, 1, 2.2, 5, 10])
_SOME_PERIMETERS = np.array([0.1, 0.5, 1, 2.5, 6.5, 15, 40])
_CUTOFFS = np.geomspace(1e-9, 1e-4, 6)
_SIDE = 0.25


@dataclass(frozen=True)
class Claim:
    """`pair` gives the two numbers, whose ratio `compared` names, at one of `nodes`.

    The claim is judged over `claimed`, or all the nodes. With `exceeds`, it says only that the
    ratio can be above one. The methods' ratios must be within `agreement` of each other.
    """

    statement: str
    compared: str
    symbol: str
    nodes: Floats
    pair: Pair
    tolerance: tuple[float, str]
    claimed: tuple[float, float] | None = None
    landmarks: tuple[float, ...] = ()
    exceeds: bool = False
    agreement: float = 1e-9


def _dipole_formula(formula: Callable) -> Pair:
    return lambda method, length: (float(formula(length, ETA)), method.resistance(DIPOLE, length))


def _equal_entries(*shifts: int) -> Pair:
    """The spread of R[i, i + shift] over all sides, set against R11, since an entry can be 0."""

    def pair(method: Method, perimeter: float) -> tuple[float, float]:
        sides = method.sides(perimeter)
        row = np.arange(4)
        spread = np.ptp([sides[row, (row + shift) % 4] for shift in shifts])
        return sides[0, 0] + spread, sides[0, 0]

    return pair


def _against_entry(value: Number, sides: Floats, column: int) -> tuple[float, float]:
    return sides[0, 0] + float(value) - sides[0, column], sides[0, 0]


def _equation_19(method: Method, perimeter: float) -> tuple[Number, float]:
    return 4 * method.sides(perimeter)[0, :3] @ [1, 2, 1], method.resistance(SQUARE, perimeter)


CLAIMS = (
    Claim(
        "A dipole's resistance is linear in its length",
        "60π²L − 120 over the resistance",
        "L",
        LENGTHS[LENGTHS >= 0.1],
        _dipole_formula(analytic.long_dipole_resistance),
        ROUGHLY,
        landmarks=(1.0,),
    ),
    Claim(
        "Equation (12), 80π²L², serves up to L = 0.2",
        "(12) over the resistance",
        "L",
        _ANY_LENGTH[_ANY_LENGTH <= 0.5],
        _dipole_formula(analytic.short_dipole_resistance),
        ROUGHLY,
        claimed=(1e-6, 0.2),
    ),
    Claim(
        "The footnote's formula is within 7 % for any L",
        "the formula over the resistance",
        "L",
        _ANY_LENGTH,
        _dipole_formula(analytic.footnote_resistance),
        (0.07, "the paper's"),
    ),
    Claim(
        "A square loop has 31170 A² for P ≤ 1",
        "31170 A² over the resistance",
        "P",
        SMALL_PERIMETERS,
        lambda method, p: (31170 * (p / 4) ** 4, method.resistance(SQUARE, p)),
        ROUGHLY,
        landmarks=(1 / 3,),
    ),
    Claim(
        "A circular loop has 31170 A² for P ≤ 1",
        "31170 A² over the resistance",
        "P",
        SMALL_PERIMETERS,
        lambda method, p: (31170 * (p**2 / (4 * np.pi)) ** 2, method.resistance(CIRCLE, p)),
        ROUGHLY,
        landmarks=(1 / 3,),
    ),
    Claim(
        "Small circle over small square is a constant 1.62",
        "their ratio over 1.621",
        "P",
        SMALL_PERIMETERS,
        lambda method, p: (method.resistance(CIRCLE, p) / method.resistance(SQUARE, p), 1.621),
        CLOSELY,
        landmarks=(0.1, 1.0),
    ),
    Claim(
        "A square loop has 592 P for P ≥ 2",
        "the resistance over 592 P",
        "P",
        LARGE_PERIMETERS,
        lambda method, p: (method.resistance(SQUARE, p), 592 * p),
        ROUGHLY,
    ),
    Claim(
        "For P ≥ 2 the square is in perfect agreement with Foster's circle",
        "square over circle",
        "P",
        LARGE_PERIMETERS,
        lambda method, p: (method.resistance(SQUARE, p), method.resistance(CIRCLE, p)),
        CLOSELY,
    ),
    Claim(
        "Uniform current can give more gain than sinusoidal",
        "a dipole's directivity, uniform over sinusoidal",
        "L",
        _steps(0.1, 3, 0.1),
        lambda method, length: method.directivities(length),
        (0.0, "any excess"),
        landmarks=(2.0,),
        exceeds=True,
        agreement=1e-5,  # that of two searches for a peak
    ),
    Claim(
        "The second integral of (A10) has a limit as ε → 0",
        f"|V12| at ε/2 over that at ε, for a side of {_SIDE}",
        "ε",
        _CUTOFFS,
        lambda method, e: (abs(method.corner(_SIDE, e / 2)), abs(method.corner(_SIDE, e))),
        CLOSELY,
        agreement=1e-2,  # mom's cut-off is the radius, which is the same only to first order
    ),
    Claim(
        "The real part of V12 tends to R12 as ε → 0",
        f"its real part as printed over R12, for a side of {_SIDE}",
        "ε",
        _CUTOFFS[:-2],
        lambda method, e: (printed.equation_a10(_SIDE, e).real, method.sides(4 * _SIDE)[0, 1]),
        EXACTLY,
    ),
    Claim(
        "Equation (9) gives the strength of a dipole's far field",
        "(9) over the field at 70°",
        "L",
        _SOME_LENGTHS,
        lambda method, length: (
            60 * abs(np.tan(np.radians(70)) * np.sin(np.pi * length * np.cos(np.radians(70)))),
            method.field(length, np.radians(70)),
        ),
        EXACTLY,
    ),
    Claim(
        "Equation (11) gives a dipole's resistance",
        "(11) as printed over the resistance",
        "L",
        _SOME_LENGTHS,
        lambda method, length: (printed.equation_11(length), method.resistance(DIPOLE, length)),
        EXACTLY,
    ),
    Claim(
        "Equation (16) gives a circle's resistance",
        "(16) as printed over the resistance",
        "P",
        _SOME_PERIMETERS,
        lambda method, p: (printed.equation_16(p), method.resistance(CIRCLE, p)),
        EXACTLY,
    ),
    Claim(
        "Equation (19) gives a square's resistance",
        "4 (R11 + 2 R12 + R13) over the resistance",
        "P",
        _SOME_PERIMETERS,
        _equation_19,
        EXACTLY,
    ),
    Claim(
        "Equation (A16) gives R13",
        "R11 plus the error of (A16) as printed, over R11",
        "P",
        _SOME_PERIMETERS,
        lambda method, p: _against_entry(printed.equation_a16(p / 4), method.sides(p), 2),
        EXACTLY,
    ),
    *(
        Claim(statement, "R11 plus their spread, over R11", "P", _SOME_PERIMETERS, pair, EXACTLY)
        for statement, pair in (
            ("The four self resistances are equal", _equal_entries(0)),
            ("The eight adjacent resistances are equal (R12 = R14)", _equal_entries(1, -1)),
            ("The four opposite resistances are equal (R13 = R24)", _equal_entries(2)),
        )
    ),
)
