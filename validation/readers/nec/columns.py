"""NEC-2's punched-card layout, in which a field is known by its columns and a blank one is 0."""

import re
from itertools import accumulate, pairwise

_GEOMETRY = ("GW", "GC", "GA", "GH", "GM", "GR", "GX", "GS", "GE")
_WHOLE = re.compile(r" *(-?\d+)?")  # set to the right, as Fortran reads a blank after it as 0
_REAL = re.compile(r" *([-+]?((\d+\.\d*|\.\d+)(E?[-+]\d\d?|E\d\d?)?|0))? *", re.I)


def in_columns(name: str, text: str) -> list[str] | None:
    """The fields of the text after a card's name, some empty. None unless it keeps to them."""
    integers, reals = (2, 7) if name in _GEOMETRY else (4, 6)
    edges = list(accumulate([0, 3, *[5] * (integers - 1), *[10] * reals]))
    cells = [text.ljust(edges[-1])[start:end] for start, end in pairwise(edges)]
    fields = [cell.strip() for cell in cells]
    fits = all((_WHOLE if n < integers else _REAL).fullmatch(c) for n, c in enumerate(cells))
    if not fits or list(filter(None, fields)) != text.split():
        return None
    while fields and not fields[-1]:
        fields.pop()
    return fields
