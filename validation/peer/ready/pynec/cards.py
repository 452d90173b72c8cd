"""A card's fields, read as nec2c reads them."""

import re
from typing import NamedTuple

GEOMETRY = "GW", "GC", "GA", "GH", "GM", "GR", "GX", "GS", "GE"
_FIELD = re.compile(r"[-+.\de]+", re.I | re.ASCII)
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.I | re.ASCII)


class Card(NamedTuple):
    """A geometry card has two integers and seven reals, and any other has four and six."""

    name: str
    integers: tuple[int, ...]
    reals: tuple[float, ...]


def read_card(text: str) -> Card:
    """A field that is left out is zero."""
    name = text[:2].upper()
    integers, reals = (2, 7) if name in GEOMETRY else (4, 6)
    words = re.findall(r"[^\s,]+", text[2:])[: integers + reals]
    values = [_number(name, word) for word in words] + [0.0] * (integers + reals - len(words))
    if not all(value.is_integer() for value in values[:integers]):
        raise NotImplementedError(f"a {name} card has a fraction where NEC-2 reads an integer")
    return Card(name, tuple(map(int, values[:integers])), tuple(values[integers:]))


def _number(name: str, word: str) -> float:
    """As C's atof, which stops at the second sign of 1.0-3."""
    if not _FIELD.fullmatch(word):
        raise NotImplementedError(f"a {name} card has {word[:20]!r} for a number")
    number = _NUMBER.match(word)
    return float(number[0]) if number else 0.0
