"""Read quantities as people type them: `68.6in`, `144.5MHz`, `5%`, `0.1:10:200`.

Numerical libraries are imported where they are used, since `momcheck --help` loads this module.
"""

import math
import numbers
import re
from collections.abc import Callable, Iterable, Mapping

from validation.errors import InputError

Quantity = float | str
Reader = Callable[[Quantity], float]
MAX_SWEEP = 10_000

METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "km": 1e3, "in": 0.0254, "ft": 0.3048}
_HERTZ = {"": 1.0, "Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}
_LEAST_BARE_HERTZ = 1e4  # a smaller number with no unit was probably meant in megahertz
# In S/m. Antennas are made of alloys such as 6061-T6, and not of pure aluminium.
METALS = {"copper": 5.8e7, "aluminium": 2.5e7, "aluminum": 2.5e7, "silver": 6.3e7}
# Relative permittivity and S/m, as in the ARRL Antenna Book's table.
SOILS = {
    "very-poor": (5.0, 0.001),
    "sandy": (10.0, 0.002),
    "poor": (13.0, 0.002),
    "average": (13.0, 0.005),
    "good": (14.0, 0.01),
    "very-good": (20.0, 0.0303),
    "fresh-water": (80.0, 0.001),
    "sea": (81.0, 5.0),
}
_NUMBER = re.compile(r"\s*([-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan|inf))\s*(.*?)\s*", re.I)


def positive(name: str, given: Quantity, units: Mapping[str, float] | None = None) -> float:
    """A positive, finite number. Text may end in one of `units`, in either case."""
    value = _number(name, given, units)
    if not 0 < value < math.inf:
        raise InputError(f"{name} must be positive and finite, not {given}")
    return value


def finite(name: str, given: Quantity, units: Mapping[str, float] | None = None) -> float:
    """A finite number, of either sign or zero. Text may end in one of `units`."""
    value = _number(name, given, units)
    if not math.isfinite(value):
        raise InputError(f"{name} must be finite, not {given}")
    return value


def unit_of(text: str) -> str:
    """What follows the number in a text. It is the whole text if that begins with no number."""
    match = _NUMBER.fullmatch(text)
    return match[2] if match else text.strip()


def _number(name: str, given: Quantity, units: Mapping[str, float] | None) -> float:
    factor = 1.0
    if isinstance(given, str):
        match = _NUMBER.fullmatch(given)
        if not match:
            raise InputError(f"{name} {given!r} is not a number")
        factors = {unit.lower(): value for unit, value in (units or {"": 1.0}).items()}
        if match[2].startswith(","):
            raise InputError(
                f"{name} {given!r} has a comma: write one number, with a decimal point"
            )
        if match[2].lower() not in factors:
            choices = ", ".join(filter(None, units or ())) or "a bare number"
            raise InputError(f"{name} {given!r} has the unknown unit {match[2]!r}; use {choices}")
        value = float(match[1])
        factor = factors[match[2].lower()]
    elif isinstance(given, numbers.Real):
        value = float(given)
    else:
        raise InputError(f"{name} must be a number, not {given!r}")
    return value * factor


def count(name: str, given: int, least: int, most: int) -> int:
    """A whole number from `least` to `most`."""
    if not (isinstance(given, numbers.Integral) and least <= given <= most):
        raise InputError(f"{name} must be a whole number from {least} to {most:,}, not {given}")
    return int(given)


def hertz(name: str, given: Quantity) -> float:
    return positive(name, given, _HERTZ)


def stated_hertz(name: str, given: Quantity) -> float:
    """A frequency in hertz. Decks count in megahertz, so a small bare number is refused."""
    value = hertz(name, given)
    if isinstance(given, str) and not unit_of(given) and value < _LEAST_BARE_HERTZ:
        raise InputError(f"{name} {given} has no unit: write {given}MHz, or {given}Hz if it is so")
    return value


def ohms(name: str, given: Quantity) -> float:
    return positive(name, given, {"": 1.0, "ohm": 1.0})


def seconds(name: str, given: Quantity) -> float:
    return positive(name, given, {"": 1.0, "s": 1.0})


def decibels(name: str, given: Quantity) -> float:
    return positive(name, given, {"": 1.0, "dB": 1.0})


def conductivity(name: str, given: Quantity) -> float:
    """In S/m, or a metal's name."""
    if isinstance(given, str) and given.isalpha() and given.lower() not in ("nan", "inf"):
        if given.lower() not in METALS:
            raise InputError(
                f"unknown metal {given!r}: use {', '.join(METALS)}, or a conductivity in S/m"
            )
        return METALS[given.lower()]
    return positive(name, given, {"": 1.0, "S/m": 1.0})


def soil(name: str, given: str | Iterable[Quantity]) -> tuple[float, float]:
    """Relative permittivity and S/m, from `13,0.005`, a pair, or one of the names in `SOILS`."""
    choices = f"PERMITTIVITY,CONDUCTIVITY in S/m, such as 13,0.005, or one of {', '.join(SOILS)}"
    if isinstance(given, str) and "," not in given and not _NUMBER.fullmatch(given):
        key = re.sub(r"[\s_]+", "-", given.strip().lower())
        if key not in SOILS:
            raise InputError(f"unknown soil {given!r}: {name} takes {choices}")
        return SOILS[key]
    items = given.split(",") if isinstance(given, str) else given
    pair = list(items) if isinstance(items, Iterable) else []
    if len(pair) != 2:
        raise InputError(f"{name} {given!r} is not a soil: write {choices}")
    permittivity = _at_least(f"{name}: the soil's relative permittivity", pair[0], 1, {"": 1.0})
    units = {"": 1.0, "S/m": 1.0, "mS/m": 1e-3}
    return permittivity, _at_least(f"{name}: the soil's conductivity", pair[1], 0, units)


def _at_least(name: str, given: Quantity, least: float, units: Mapping[str, float]) -> float:
    value = _number(name, given, units)
    if not least <= value < math.inf:
        raise InputError(f"{name} must be finite and at least {least}, not {str(given).strip()}")
    return value


def fraction(name: str, given: Quantity) -> float:
    """A relative tolerance, bare or in per cent."""
    value = positive(name, given, {"": 1.0, "%": 0.01})
    if value >= 1:
        raise InputError(f"{name} must be below 1, not {given}: write 0.05 or 5% for five per cent")
    return value


def wave_impedance(name: str, given: Quantity | None) -> float:
    """In ohms: the physical one unless given; `paper` is the paper's 120 pi."""
    import analytic
    import mom

    if given is None:
        return mom.WAVE_IMPEDANCE
    if given in ("paper", "120pi"):
        return analytic.PAPER_WAVE_IMPEDANCE
    eta = ohms(name, given)
    if not 1e-6 <= eta <= 1e6:
        raise InputError(f"eta must lie between 1e-6 and 1e6 ohms, not {given}")
    return eta


def wavelengths(name: str, given: Quantity, frequency: float | None) -> float:
    """A length that is in wavelengths when bare, and otherwise needs the frequency in hertz."""
    import mom

    per_metre = (frequency or mom.SPEED_OF_LIGHT) / mom.SPEED_OF_LIGHT
    units = {"": 1.0} | {unit: metres * per_metre for unit, metres in METRES.items()}
    value = positive(name, given, units)
    if frequency is None and isinstance(given, str) and given.rstrip()[-1].isalpha():
        raise InputError(f"{name} {given!r} has a unit, so it needs a frequency")
    return value


def sweep(name: str, given: Quantity | Iterable[Quantity], read: Reader) -> list[float]:
    """Distinct values, from single ones and ranges `A:B:COUNT` or `A:B:COUNT:log`."""
    import numpy as np

    if isinstance(given, Iterable) and not (isinstance(given, str) or hasattr(given, "ndim")):
        given = list(given)
    items = np.asarray(given, dtype=object).ravel()
    values = [value for item in items for value in _range(name, item, read)]
    if not 1 <= len(values) <= MAX_SWEEP:
        raise InputError(f"{name} must have from 1 to {MAX_SWEEP:,} values, not {len(values):,}")
    return list(dict.fromkeys(values))


def _range(name: str, item: Quantity, read: Reader) -> list[float]:
    import numpy as np

    if not (isinstance(item, str) and ":" in item):
        return [read(item)]
    parts = [part.strip() for part in item.split(":")]
    if len(parts) < 3 or not parts[2].isdecimal() or parts[3:] not in ([], ["log"]):
        raise InputError(f"{name} {item!r} is not a range: write A:B:COUNT or A:B:COUNT:log")
    first, last = map(read, parts[:2])
    points = count(
        f"the count in {name} {item!r}", int(parts[2][:12]), 1 + (first != last), MAX_SWEEP
    )
    if parts[3:] and not first * last > 0:
        raise InputError(f"{name} {item!r}: the ends of a logarithmic range need one sign")
    values = (np.geomspace if parts[3:] else np.linspace)(first, last, points)
    return [float(f"{value:.15g}") for value in values]  # 0.3, not 0.30000000000000004
