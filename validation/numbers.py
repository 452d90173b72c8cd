"""Write numbers with the digits that they have earned, and no more."""

import math
from typing import SupportsFloat

MISSING = "n/a"
LEAST_DECIBELS = 0.005  # half of the last digit to which a gain is given


def rough(value: SupportsFloat, digits: int = 3) -> str:
    """So many significant digits, with an exponent only where it is shorter to read."""
    number = float(value)
    if not math.isfinite(number):
        return MISSING
    number = float(f"{number:.{digits}g}")
    if 1 <= abs(number) < 1e6:
        return f"{number:.15g}"
    return _tidy(
        f"{number:.{digits}g}" if abs(number) >= 1e-3 or not number else _exponent(number, digits)
    )


def bound(uncertainty: SupportsFloat) -> str:
    """An upper bound, rounded up to two digits so that it still is one."""
    number = float(uncertainty)
    if not (math.isfinite(number) and number > 0):
        return rough(number)
    unit = 10.0 ** (_decade(number) - 1)
    return rough(math.ceil(number / unit - 1e-9) * unit, 2)


def earned(value: SupportsFloat, uncertainty: SupportsFloat) -> str:
    """`value` as far as the first digit of its uncertainty."""
    number, doubt = float(value), float(uncertainty)
    if not (math.isfinite(number) and math.isfinite(doubt) and doubt > 0):
        return rough(number, 4)
    place = max(_decade(doubt), _decade(number) - 14 if number else -300)
    number = round(number, -place) + 0.0
    if number and not 1e-3 <= abs(number) < 1e9:
        return _tidy(f"{number:.{max(0, _decade(number) - place)}e}")
    return f"{number:.{max(0, -place)}f}" if number or place > -6 else "0"


def known(value: SupportsFloat, doubt: SupportsFloat, digits: int = 2) -> str:
    """`value` as far as a doubt leaves it known, but to at least so many significant digits."""
    number = float(value)
    unit = float(doubt) / 3
    if digits and math.isfinite(number) and abs(number) > unit / 10:
        unit = min(unit, abs(number) / 10 ** (digits - 1))
    return earned(number, unit if digits else min(unit, 1.0))


def with_bar(value: SupportsFloat, uncertainty: SupportsFloat) -> str:
    """`value` ± its uncertainty, which is widened by what rounding the value has moved it."""
    number, doubt = float(value), float(uncertainty)
    if not math.isfinite(number):
        return MISSING
    if not math.isfinite(doubt):
        return f"{rough(number, 4)} (not converged)"
    shown = earned(number, doubt / 10)
    return f"{shown} ± {bound(doubt + abs(float(shown) - number))}"


def percent(fraction: SupportsFloat, digits: int = 2) -> str:
    return f"{rough(100 * float(fraction), digits)} %"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _decade(number: float) -> int:
    return int(f"{number:.15e}".split("e")[1])


def _exponent(number: float, digits: int) -> str:
    mantissa, exponent = f"{number:.{digits - 1}e}".split("e")
    return f"{float(mantissa):.15g}e{exponent}"


def _tidy(text: str) -> str:
    return text.replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")
