"""A command's arguments and flags, from the options that its function declares."""

from pathlib import Path
from typing import Any, get_args

import click

from validation.options.option import REQUIRED, Option, Options


def place(name: str, metavar: str, help: str | None, default: str | None = None) -> click.Option:
    """An option whose value is a path."""
    return click.Option(
        [f"--{name}"], type=Path, metavar=metavar, help=help, default=default, show_default=True
    )


OUT = place("out", "DIR", "Write results.nc, results.csv, report.html and report.md here.")
JSON = click.Option(["--json"], is_flag=True, help="Print only a JSON list of rows.")
ROWS = click.Option(
    ["--rows"],
    type=click.Choice(["impedance", "pattern", "near", "loads", "coupling"]),
    help="The rows of --json; impedance by default.",
)


class Argument(click.Argument):
    def __init__(
        self, name: str, metavar: str, about: str, kind: type = str, count: int = 1
    ) -> None:
        """A `count` of -1 takes any number of words."""
        super().__init__([name], metavar=metavar, type=kind, nargs=count)
        self.about = about


class Command(click.Command):
    """A command whose help explains its arguments, as well as its options."""

    def format_help_text(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        super().format_help_text(ctx, formatter)
        if rows := [(str(x.metavar), x.about) for x in self.params if isinstance(x, Argument)]:
            with formatter.section("Arguments"):
                formatter.write_dl(rows)


def _whole(text: str) -> int:
    """A whole number, written as 8, or as 8.0 by a script."""
    before, _, decimals = str(text).partition(".")
    try:
        return int(text if decimals.strip("0") else before)
    except ValueError:
        raise click.BadParameter(f"{text!r} is not a whole number.") from None


def flags_of(options: type[Options]) -> list[click.Parameter]:
    """A parameter for each declared option that has a help text, with the arguments first."""
    declared = sorted(options.declared().items(), key=lambda item: not item[1].is_argument)
    return [_flag(name, option) for name, option in declared if option.help]


def _flag(name: str, option: Option) -> click.Parameter:
    metavar, _, text = option.help.partition(": ")
    if option.is_argument:
        return Argument(name, metavar, text, count=1 if option.default is REQUIRED else -1)
    names = ["--" + (option.flag or name).replace("_", "-"), name]
    if option.typed is bool:
        return click.Option(names, is_flag=True, help=option.help)
    (kind,) = get_args(option.typed) or [option.typed]
    more: dict[str, Any] = {}
    if kind is not option.typed:  # a list, so the flag may be repeated
        more = {"multiple": True, "callback": lambda _, __, given: list(given) or None}
    return click.Option(
        names,
        type=_whole if kind is int else kind,
        metavar=metavar,
        help=text,
        default=option.default,
        show_default=True,
        **more,
    )
