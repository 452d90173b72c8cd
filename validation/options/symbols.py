"""Values for a deck's symbols, as people type them: `len=5.1m`, `h=8:12:5`, `C=47pF,56pF`."""

import re
from collections.abc import Iterable, Iterator, Mapping
from enum import StrEnum
from typing import Any, NamedTuple

from validation import units
from validation.errors import InputError, printable


class Measure(StrEnum):
    """What a value's unit measures. Each is named for the unit in which NEC's cards take it."""

    BARE = ""
    LENGTH = "metres"
    CAPACITANCE = "farads"
    INDUCTANCE = "henries"
    FREQUENCY = "megahertz"
    RESISTANCE = "ohms"
    ANGLE = "degrees"
    SHARE = "per cent"


_UNITS = {
    Measure.BARE: {"": 1.0},
    Measure.LENGTH: units.METRES,
    Measure.CAPACITANCE: {"pF": 1e-12, "nF": 1e-9, "uF": 1e-6},
    Measure.INDUCTANCE: {"nH": 1e-9, "uH": 1e-6, "mH": 1e-3},
    Measure.FREQUENCY: {"Hz": 1e-6, "kHz": 1e-3, "MHz": 1.0, "GHz": 1e3},
    Measure.RESISTANCE: {"ohm": 1.0},
    Measure.ANGLE: {"deg": 1.0},
    Measure.SHARE: {"%": 0.01},
}
_FACTORS = {unit: factor for each in _UNITS.values() for unit, factor in each.items()}
_MEASURES = {unit.lower(): measure for measure, each in _UNITS.items() for unit in each}
_NAME = re.compile(r"[^\W\d]\w*")


class Amount(NamedTuple):
    """A number in the unit that its `measure` names. A bare one is in the deck's own unit."""

    value: float
    measure: Measure = Measure.BARE


def amount(name: str, given: units.Quantity) -> Amount:
    if not isinstance(given, str):
        return Amount(units.finite(name, given))
    text = given.replace("µ", "u").replace("μ", "u").replace("°", "deg").replace("Ω", "ohm")
    return Amount(units.finite(name, text, _FACTORS), _MEASURES[units.unit_of(text).lower()])


def assignments(option: str, given: Any) -> dict[str, Any]:
    """What is given to each name, from a mapping or from one or more texts NAME=VALUE."""
    by_name: dict[str, Any] = {}
    for name, value in _pairs(option, given):
        if not (isinstance(name, str) and _NAME.fullmatch(name)):
            raise InputError(f"{option}: {name!r} is not a symbol's name")
        if name.lower() in map(str.lower, by_name):
            raise InputError(f"{option} has {name} twice")
        by_name[name] = value
    return by_name


def _pairs(option: str, given: Any) -> Iterator[tuple[Any, Any]]:
    if given is None:
        return
    if isinstance(given, Mapping):
        yield from given.items()
        return
    several = isinstance(given, Iterable) and not isinstance(given, str)
    for text in given if several else [given]:
        if not (isinstance(text, str) and "=" in text):
            raise InputError(f"{option} takes NAME=VALUE, such as len=5.1m, and not {text!r}")
        name, _, value = text.partition("=")
        yield name.strip(), value.strip()


def one_each(option: str, given: Any) -> dict[str, Amount]:
    """A value for each name."""
    amounts = {}
    for name, value in assignments(option, given).items():
        if isinstance(value, str) and ":" in value:
            raise InputError(f"{option} {name} takes one value here; for a range, use vary")
        amounts[name] = _absolute(f"{option} {name}", value)
    return amounts


def several_each(option: str, given: Any) -> dict[str, list[Amount]]:
    """Distinct values for each name: single ones, lists A,B,C and ranges A:B:COUNT."""
    return {
        name: _several(f"{option} {name}", values)
        for name, values in assignments(option, given).items()
    }


def _several(name: str, given: Any) -> list[Amount]:
    measures = set()

    def read(quantity: units.Quantity) -> float:
        value, measure = _absolute(name, quantity)
        if value:  # zero needs no unit
            measures.add(measure)
        return value

    values = units.sweep(name, given.split(",") if isinstance(given, str) else given, read)
    if len(measures) > 1:
        raise InputError(f"{name} mixes kinds of unit: give each value a unit, or none")
    return [Amount(value, *measures) for value in values]


def _absolute(name: str, given: units.Quantity) -> Amount:
    read = amount(name, given)
    if read.measure == Measure.SHARE:
        raise InputError(f"{name} takes a value, and no percentage")
    return read


def tolerances(option: str, given: Any) -> dict[str, Amount]:
    """How far each name may be off, either way."""
    amounts = {}
    for name, value in assignments(option, given).items():
        unsigned = re.sub(r"^\s*(±|\+-|\+/-)", "", value) if isinstance(value, str) else value
        amounts[name] = amount(f"{option} {name}", unsigned)
        if amounts[name].value <= 0:
            raise InputError(f"{option} {name} must be positive, not {value}")
    return amounts


def as_words(given: Any) -> Any:
    """A mapping as the texts NAME=VALUE that a command line has."""
    if not isinstance(given, Mapping):
        return given
    several = {
        name: value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
        for name, value in given.items()
    }
    return [f"{name}={','.join(map(str, values))}" for name, values in several.items()]


def as_text(given: Any) -> str | None:
    """`as_words` in one line, for a dataset's attribute. None if nothing was given."""
    words = as_words(given)
    return printable(words if isinstance(words, str) else ", ".join(words or ())) or None
