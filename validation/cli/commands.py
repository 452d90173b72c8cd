"""The commands: each hands its options to one public function, and its result to `deliver`."""

from collections.abc import Callable
from enum import StrEnum
from functools import partial
from importlib.metadata import version
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option, Typer

import validation
from validation.cli.deliver import deliver, deliver_sweep, redeliver
from validation.errors import InputError
from validation.files import require_writable, write_text
from validation.options.driven import Survey, Verify
from validation.options.option import REQUIRED, Options
from validation.options.option import Option as Declared
from validation.options.resegment import Resegment
from validation.options.uniform import Compare, Converge, Realize

Out = Annotated[
    Path | None,
    Option(metavar="DIR", help="Write results.nc, results.csv, report.html and report.md here."),
]
Json = Annotated[bool, Option("--json", help="Print only a JSON list of rows.")]


class _Rows(StrEnum):
    impedance = "impedance"
    pattern = "pattern"
    near = "near"


Rows = Annotated[_Rows | None, Option(help="The rows of --json; impedance by default.")]

app = Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"momcheck {version('momcheck')}")
        raise Exit


@app.callback()
def _program(
    _: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Wire-antenna calculations with error bars.

    Exit status: 0 all checks hold, 1 a check fails or did not converge, 2 bad or unsupported input.
    """


@app.command()
def paper(out: Out = Path("momcheck-out/paper"), json: Json = False) -> None:
    """Cross-validate Zimmerman's paper, and audit its claims."""
    deliver(validation.paper, out, json)


def _parameter(name: str, option: Declared) -> Parameter:
    metavar, _, text = option.help.partition(": ")
    words: dict[str, Any] = {"metavar": metavar if text else None, "help": text or metavar}
    kind: Any = Annotated[str, Argument(show_default=False, **words)]
    if option.default is not REQUIRED:
        flag = "--" + (option.flag or name).replace("_", "-")
        kind = Annotated[option.typed | None, Option(flag, **words)]
    default = str(option.default) if isinstance(option.default, float) else option.default
    return Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=kind)


def _command(options: type[Options]) -> Callable[[Callable[..., None]], Any]:
    """Register a function that takes `options` as keywords, besides its own."""

    def register(function: Callable[..., None]) -> Any:
        parameters = [_parameter(*item) for item in options.declared().items() if item[1].help]
        parameters += list(signature(function).parameters.values())[:-1]
        vars(function)["__signature__"] = Signature(parameters)
        function.__annotations__ = {p.name: p.annotation for p in parameters}
        return app.command()(function)

    return register


@_command(Compare)
def compare(*, out: Out = None, json: Json = False, **options: Any) -> None:
    """Solve uniform current on a shape by both methods."""
    deliver_sweep(partial(validation.compare, **options), out, json)


@_command(Converge)
def converge(*, out: Out = None, json: Json = False, **options: Any) -> None:
    """Show how the error falls as segments are added."""
    deliver(partial(validation.converge, **options), out, json)


@_command(Verify)
def verify(*, out: Out = None, json: Json = False, rows: Rows = None, **options: Any) -> None:
    """Converge a model's impedances, and judge NEC's by them."""
    deliver_sweep(partial(validation.verify, **options), out, json, rows)


@_command(Survey)
def survey(*, out: Out = None, json: Json = False, **options: Any) -> None:
    """Verify every model in a folder, at its first frequency."""
    deliver_sweep(partial(validation.survey, **options), out, json)


@_command(Realize)
def realize(
    *,
    deck: Annotated[
        Path | None, Option(metavar="FILE", help="Write the design as a NEC-2 deck.")
    ] = None,
    out: Out = None,
    json: Json = False,
    **options: Any,
) -> None:
    """Find the capacitors that give a loop uniform current."""
    deliver(_writing(deck, options["shape"], partial(validation.realize, **options)), out, json)


@_command(Resegment)
def resegment(
    *,
    deck: Annotated[
        Path | None, Option(metavar="FILE", help="Write the chosen segments as a NEC-2 deck.")
    ] = None,
    out: Out = None,
    json: Json = False,
    **options: Any,
) -> None:
    """Find the fewest segments on which NEC gets an antenna right."""
    run = _writing(deck, options["model"], partial(validation.resegment, **options))
    deliver_sweep(partial(run, checkpoint=options["checkpoint"]), out, json)


def _writing(deck: Path | None, source: str, run: Callable[..., Any]) -> Callable[..., Any]:
    """`run`, and then its deck is written. A place that cannot take it is refused first."""
    if deck is None:
        return run
    require_writable(deck.parent)
    if deck.is_dir():
        raise InputError(f"cannot write {deck}: it is a folder")
    if deck.exists() and Path(source).exists() and deck.samefile(source):
        raise InputError(f"--deck would overwrite {source}, the deck that is being read")

    def run_and_write(**more: Any) -> Any:
        results = run(**more)
        write_text(deck, results.attrs["nec_deck"])
        return results

    return run_and_write


@app.command()
def report(
    results: Annotated[
        Path, Argument(metavar="RESULTS.nc", help="A saved run.", show_default=False)
    ],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Where to write. Beside the file by default.")
    ] = None,
    json: Json = False,
    rows: Rows = None,
) -> None:
    """Render a saved run again."""
    redeliver(results, out or results.parent, json, rows)
