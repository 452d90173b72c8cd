"""The options of `vary`."""

import math
from typing import Any

from validation.errors import InputError
from validation.options import symbols
from validation.options.benchmark import each, model_file
from validation.options.driven import Verify
from validation.options.option import Option, Sweeping, optional

MAX_VARIANTS = 1000
_VERIFY = Verify.declared()
# These mean what they do to `verify`, and are handed on to it.
SHARED = (
    "rtol",
    "max_frequencies",
    "ground",
    "ends",
    "dialect",
    "max_unknowns",
    "line_impedance",
    "coax",
)


def _symbol(name: str, given: Any) -> str:
    if not (isinstance(given, str) and given.strip().isidentifier()):
        raise InputError(f"{name} takes a symbol's name alone, such as len, and not {given!r}")
    return given.strip()


class Vary(Sweeping):
    models = Option(
        "[MODEL]...: One or more NEC, EZNEC or MMANA files.",
        each(model_file),
        typed=list[str],
        positional=True,
    )
    set = Option(
        "NAME=VALUES: Values for a deck's symbol: h=8m:12m:5, or h=8m,10m. Repeat it for others.",
        symbols.several_each,
        typed=list[str],
    )
    trim = optional("NAME: Find the value of this symbol that makes each resonant.", _symbol)
    frequency = _VERIFY["frequency"]
    rtol, max_frequencies, ground, ends, dialect, max_unknowns, line_impedance, coax = (
        _VERIFY[name] for name in SHARED
    )

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        if not self.models:
            raise InputError("vary needs one or more models")
        counts = [len(self.models), *map(len, self.set.values())]
        if (variants := math.prod(counts)) > MAX_VARIANTS:
            raise InputError(
                f"vary takes up to {MAX_VARIANTS:,} variants, and the models times the values make "
                f"{variants:,}; take fewer steps"
            )
        for name, values in self.set.items():
            if self.trim and name.lower() == self.trim.lower() and len(values) > 1:
                raise InputError(
                    f"{name} is trimmed, so set can give it only one value to start from"
                )
