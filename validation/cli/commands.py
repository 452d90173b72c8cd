"""The commands: each hands its options to one public function, and its result to `deliver`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import click

import validation
from validation.cli.deliver import deliver, deliver_sweep, redeliver
from validation.cli.flags import JSON, OUT, ROWS, Argument, Command, flags_of, place
from validation.errors import InputError
from validation.files import require_writable, write_text
from validation.options.benchmark import Benchmark
from validation.options.driven import Survey, Verify
from validation.options.resegment import Resegment
from validation.options.uniform import Compare, Converge, Realize
from validation.options.vary import Vary

_INTERRUPTED = 130


class _Program(click.Group):
    command_class = Command

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:  # click would exit with 1, which means a failed check
            raise SystemExit(_INTERRUPTED) from None


@click.group(cls=_Program)
@click.version_option(
    package_name="momcheck", message="momcheck %(version)s", help="Show the version."
)
def app() -> None:
    """Wire-antenna calculations with error bars.

    Exit status: 0 all checks hold, 1 a check fails or did not converge, 2 bad or unsupported input.
    """


@app.command(params=[place("out", "DIR", OUT.help, "momcheck-out/paper"), JSON])
def paper(out: Path, json: bool) -> None:
    """Cross-validate Zimmerman's paper, and audit its claims."""
    deliver(validation.paper, out, json)


@app.command(params=[*flags_of(Compare), OUT, JSON])
def compare(out: Path | None, json: bool, **options: Any) -> None:
    """Solve uniform current on a shape by both methods."""
    deliver_sweep(partial(validation.compare, **options), out, json)


@app.command(params=[*flags_of(Converge), OUT, JSON])
def converge(out: Path | None, json: bool, **options: Any) -> None:
    """Show how the error falls as segments are added."""
    deliver(partial(validation.converge, **options), out, json)


@app.command(params=[*flags_of(Verify), OUT, JSON, ROWS])
def verify(out: Path | None, json: bool, rows: str | None, **options: Any) -> None:
    """Converge a model's impedances, and judge NEC's by them."""
    against = Path(options["against"])
    if out and against.name.lower() == "results.s1p" and against.parent.resolve() == out.resolve():
        raise InputError(f"--out would overwrite {against}: rename it, or write to another folder")
    deliver_sweep(partial(validation.verify, **options), out, json, rows)


@app.command(params=[*flags_of(Vary), OUT, JSON])
def vary(out: Path | None, json: bool, **options: Any) -> None:
    """Set several models, or values of their symbols, side by side."""
    deliver_sweep(partial(validation.vary, **options), out, json)


@app.command(params=[*flags_of(Survey), OUT, JSON])
def survey(out: Path | None, json: bool, **options: Any) -> None:
    """Verify every model in a folder, at its first frequency."""
    deliver_sweep(partial(validation.survey, **options), out, json)


@app.command(params=[*flags_of(Benchmark), OUT, JSON])
def benchmark(out: Path | None, json: bool, **options: Any) -> None:
    """Score any solver on known problems, against its segments."""
    deliver(partial(validation.benchmark, **options), out, json)


_DESIGN = place("deck", "FILE", "Write the design as a NEC-2 deck.")
_CHOSEN = place("deck", "FILE", "Write the chosen segments as a NEC-2 deck.")


@app.command(params=[*flags_of(Realize), _DESIGN, OUT, JSON])
def realize(deck: Path | None, out: Path | None, json: bool, **options: Any) -> None:
    """Find the capacitors that give a loop uniform current."""
    deliver(_writing(deck, options["shape"], partial(validation.realize, **options)), out, json)


@app.command(params=[*flags_of(Resegment), _CHOSEN, OUT, JSON])
def resegment(deck: Path | None, out: Path | None, json: bool, **options: Any) -> None:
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


_SAVED = Argument("results", "RESULTS.nc", "A saved run.", Path)
_BESIDE = place("out", "DIR", "Where to write. Beside the file by default.")


@app.command(params=[_SAVED, _BESIDE, JSON, ROWS])
def report(results: Path, out: Path | None, json: bool, rows: str | None) -> None:
    """Render a saved run again."""
    redeliver(results, out or results.parent, json, rows)
