"""How an option is declared, and how a set of them becomes a function's arguments."""

import shlex
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from inspect import Parameter, Signature
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from validation import units
from validation.errors import printable
from validation.options import symbols

Value = TypeVar("Value")
Check = Callable[[str, Any], Value]
REQUIRED = Parameter.empty


def as_given(name: str, given: Any) -> Any:
    return given


def counted(least: int, most: int) -> Check[int]:
    return lambda name, given: units.count(name, given, least, most)


@dataclass(eq=False)
class Option(Generic[Value]):
    """An attribute of `Options`. Reading it gives the checked value.

    With `help`, written "METAVAR: Words.", it is on the command line too, as the type `typed`.
    """

    help: str
    check: Check[Value]
    default: Any = None
    typed: Any = str
    positional: bool = False
    flag: str = ""  # if that is not its name

    @property
    def is_argument(self) -> bool:
        """Whether the command line takes it without a flag. One with [BRACKETS] may be left out."""
        return self.default is REQUIRED or self.help.startswith("[")

    if TYPE_CHECKING:  # `Options` hides each option behind its value

        def __get__(self, options: object, owner: type) -> Value: ...


def optional(help: str, check: Check[Value] = as_given, **more: Any) -> Option[Value | None]:
    """An option that is None if it is left out."""
    return Option(help, lambda name, given: given if given is None else check(name, given), **more)


SET = Option(
    "NAME=VALUE: Give a deck's symbol this value, such as len=5.1m. Repeat it for others.",
    symbols.one_each,
    typed=list[str],
)


def switch(help: str, default: bool = False) -> Option[bool]:
    return Option(help, as_given, default, bool)


class Options:
    """Checks every option once, when it is made. `given` keeps them as they were given."""

    progress = switch("")

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        bound = self.signature().bind(*arguments, **keywords)
        bound.apply_defaults()
        self.given = bound.arguments
        for name, option in self.declared().items():
            setattr(self, name, option.check(name, self.given[name]))

    @classmethod
    def declared(cls) -> dict[str, Option]:
        """The options by name, in the order of their declaration, but with `_WHERE` last."""
        parts = (vars(base).items() for base in reversed(cls.__mro__))
        options = {name: item for part in parts for name, item in part if isinstance(item, Option)}
        return dict(sorted(options.items(), key=lambda item: item[0] in _WHERE))

    @classmethod
    def signature(cls) -> Signature:
        kinds = Parameter.KEYWORD_ONLY, Parameter.POSITIONAL_OR_KEYWORD
        parameters = (
            Parameter(n, kinds[o.positional], default=o.default) for n, o in cls.declared().items()
        )
        return Signature(sorted(parameters, key=lambda parameter: parameter.kind))

    def command(self, *words: str, **replaced: Any) -> str:
        """The command that repeats a run. Where it ran is left out."""
        line = ["momcheck", *words]
        given = self.given | replaced
        if not isinstance(given.get("engine"), str | None):  # its words make one value
            given["engine"] = shlex.join(map(str, given["engine"]))
        if "solver" in given:
            given["solver"] = _solver_words(given["solver"])
        given = {name: symbols.as_words(value) for name, value in given.items()}
        for name, option in self.declared().items():
            if option.help and not option.is_argument and name not in _WHERE:
                several = (
                    isinstance(given[name], list | tuple) or getattr(given[name], "ndim", 0) > 0
                )
                for value in map(str, given[name] if several else [given[name]]):
                    if value != str(option.default):
                        flag = "--" + name.replace("_", "-")
                        line += [flag] if option.typed is bool else [flag, value]
        return printable(shlex.join(line))


def _solver_words(given: Any) -> Any:
    """The solver as a command line has it. A function gets a placeholder for its file."""
    if isinstance(given, list | tuple):
        return [_solver_words(solver) for solver in given]
    return f"FILE.py:{getattr(given, '__name__', 'FUNCTION')}" if callable(given) else given


class Sweeping(Options):
    """The options of a command whose parts can run on a cluster, and be resumed."""

    client = optional("ADDRESS: Run the sweep on this Dask scheduler.", flag="scheduler")
    checkpoint = optional("DIR: Keep finished points here, to resume. Within --out by default.")


# The options that say where and how a run is done, and do not change its results.
_WHERE = "progress", "client", "checkpoint"


def taking(options: type[Options]) -> Callable[[Callable[[Any], Value]], Callable[..., Value]]:
    """Make a function of one set of options take each of them as an argument."""

    def decorate(run: Callable[[Any], Value]) -> Callable[..., Value]:
        call = wraps(run)(lambda *arguments, **keywords: run(options(*arguments, **keywords)))
        vars(call)["__signature__"] = options.signature()
        return call

    return decorate
