"""Make a card fit the 80 columns that NEC-2's Fortran reads. It drops the rest without a word."""

from collections.abc import Sequence
from decimal import Decimal, InvalidOperation

import numpy as np

COLUMNS = 80
_FIELD = 19  # Fortran copies a number into 20 characters, and may add a point to it
_MOST_INTEGER = 10**9


def fits(card: str) -> bool:
    """Whether NEC-2's Fortran reads all of this card, and of each number on it."""
    return len(card) <= COLUMNS and all(len(word) <= _FIELD for word in card.split())


def spelt(name: str, values: Sequence[float], digits: int) -> str:
    """A card with so many significant digits, in the shortest spelling if the usual is too long."""
    texts = (str(v) if isinstance(v, int | np.integer) else f"{v + 0.0:.{digits}g}" for v in values)
    return shortened(" ".join([name, *texts]))


def shortened(card: str) -> str:
    """The card itself if it fits. Otherwise the very same numbers, in the fewest characters."""
    if fits(card):
        return card
    name, *words = card.split(" ")
    return " ".join([name, *map(_shortest, words)])


def _shortest(word: str) -> str:
    try:
        number = Decimal(word).normalize()
    except InvalidOperation:  # such as Fortran's 5.8+7, which programs read differently
        return word
    sign, figures, exponent = number.as_tuple()
    if not isinstance(exponent, int) or abs(exponent) > COLUMNS:
        return word
    if exponent >= 0 and abs(number) < _MOST_INTEGER:  # an integer's field takes no exponent
        return str(int(number))
    plain = f"{abs(number):f}".removeprefix("0")
    scaled = f"{''.join(map(str, figures))}e{exponent}"
    return ("-" if sign else "") + min(plain, scaled, key=len)
