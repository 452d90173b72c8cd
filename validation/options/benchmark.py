"""The options of `benchmark`."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from validation import units
from validation.errors import InputError
from validation.options.driven import Verify
from validation.options.option import Option, Options, optional
from validation.options.solver import READY, solver

Item = TypeVar("Item")
_VERIFY = Verify.declared()


def each(check: Callable[[str, Any], Item]) -> Callable[[str, Any], list[Item]]:
    """The check for an option that takes none, one or several of what `check` takes."""

    def checked(name: str, given: Any) -> list[Item]:
        if given is None:
            return []
        several = given if isinstance(given, list | tuple) else [given]
        return [check(name, one) for one in several]

    return checked


def model_file(name: str, given: Any) -> Path:
    if not isinstance(given, str | PathLike):
        raise InputError(f"{name} must be paths of files, not {given!r}; a solver goes in solver=")
    return Path(given)


def _one_frequency(name: str, given: Any) -> list[float]:
    frequencies = _VERIFY["frequency"].check(name, given)
    if len(frequencies) > 1:
        raise InputError(f"a benchmark takes one {name}, and no range")
    return frequencies


class Benchmark(Options):
    models = Option(
        "[MODEL]...: NEC, EZNEC or MMANA files, in place of the suite.",
        each(model_file),
        typed=list[str],
        positional=True,
    )
    solver = Option(
        f"SOLVER: {', '.join(READY)}, or FILE.py:FUNCTION. Repeat it to compare. By default nec2c, "
        "or else pynec.",
        each(solver),
        typed=list[str],
    )
    engine = _VERIFY["engine"]
    accept = Option("X: How far from each reference a solver may end.", units.fraction, "2%")
    set = _VERIFY["set"]
    frequency = optional("F: The frequency for the models, such as 14.15MHz.", _one_frequency)
    dialect = _VERIFY["dialect"]
    max_unknowns = _VERIFY["max_unknowns"]
    peer_timeout = Option("SECONDS: Time limit for each run of a solver.", units.seconds, "60")

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        if self.dialect and not self.models:
            raise InputError("dialect is that of the decks in models, and none is given")
        if (self.set or self.frequency) and not self.models:
            raise InputError("set and frequency change the files in models, and none is given")
