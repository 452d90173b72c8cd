"""A card's fields, read as nec2c reads them."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

GEOMETRY = "GW", "GC", "GA", "GH", "GM", "GR", "GX", "GS", "GE"
_COMMENT = re.compile("['!]")
_FIELD = re.compile(r"[-+.\de]+", re.I | re.ASCII)
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.I | re.ASCII)


class Card(NamedTuple):
    """A card as numbers: two integers and seven reals for geometry, and otherwise four and six."""

    name: str
    integers: tuple[int, ...]
    reals: tuple[float, ...]


def read_card(text: str) -> Card:
    """A card from its text. A field that is left out is zero. A comment may follow the last."""
    name = text[:2].upper()
    integers, reals = (2, 7) if name in GEOMETRY else (4, 6)
    fields, *_ = _COMMENT.split(text[2:])
    words = re.findall(r"[^\s,]+", fields)[: integers + reals]
    values = [_number(name, word) for word in words] + [0.0] * (integers + reals - len(words))
    if not all(value.is_integer() for value in values[:integers]):
        raise NotImplementedError(f"a {name} card has a fraction where NEC-2 reads an integer")
    return Card(name, tuple(map(int, values[:integers])), tuple(values[integers:]))


@contextmanager
def naming(card: Card) -> Iterator[None]:
    """Say at which card nec2++ stopped. PyNEC calls each of its errors "Unknown exception"."""
    try:
        yield
    except NotImplementedError:  # which is a RuntimeError too
        raise
    except RuntimeError:
        reason = f"nec2++ stopped at the {card.name} card, and PyNEC passes on no reason"
        raise RuntimeError(reason) from None


def _number(name: str, word: str) -> float:
    """As C's atof, which stops at the second sign of 1.0-3."""
    if not _FIELD.fullmatch(word):
        raise NotImplementedError(f"a {name} card has {word[:20]!r} for a number")
    number = _NUMBER.match(word)
    return float(number[0]) if number else 0.0
