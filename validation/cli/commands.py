"""The commands: each hands its options to one public function, and its result to `deliver`."""

from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option, Typer

import validation
from validation.cli.deliver import deliver, redeliver
from validation.cli.options import Aspect, Eta, Frequency, Json, Out, Shape, Sides, Size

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


@app.command()
def compare(
    shape: Shape,
    size: Annotated[
        list[str] | None,
        Option(
            metavar="S",
            help="Length or perimeter: in wavelengths, or with a unit and --frequency. "
            "Repeat it, or give a range as A:B:COUNT or A:B:COUNT:log.",
        ),
    ] = None,
    radius: Annotated[
        str | None, Option(metavar="A", help="Wire radius, as for --size. Size / 1000 by default.")
    ] = None,
    frequency: Frequency = None,
    sides: Sides = None,
    aspect: Aspect = None,
    segments: Annotated[
        int | None,
        Option(metavar="N", help="Per side; for the circle, in all. Refined if left out."),
    ] = None,
    order: Annotated[int | None, Option(metavar="Q", help="Gauss points per segment.")] = None,
    rtol: Annotated[
        str | None,
        Option(metavar="X", help="Relative accuracy of the resistance. 1e-10 by default."),
    ] = None,
    eta: Eta = None,
    out: Out = None,
    json: Json = False,
) -> None:
    """Solve uniform current on a shape by both methods."""
    run = partial(validation.compare, shape, size, radius=radius, frequency=frequency, eta=eta)
    deliver(
        partial(run, sides=sides, aspect=aspect, segments=segments, order=order, rtol=rtol),
        out,
        json,
    )


@app.command()
def converge(
    shape: Shape,
    size: Size = None,
    frequency: Frequency = None,
    sides: Sides = None,
    aspect: Aspect = None,
    segments: Annotated[
        list[int] | None, Option(metavar="N", help="Your own meshes: give four or more.")
    ] = None,
    order: Annotated[
        list[int] | None,
        Option(metavar="Q", help="Gauss points; repeatable. 1, 2 and 3 by default."),
    ] = None,
    rtol: Annotated[
        str | None, Option(metavar="X", help="Find the fewest segments for this relative accuracy.")
    ] = None,
    eta: Eta = None,
    out: Out = None,
    json: Json = False,
) -> None:
    """Show how the error falls as segments are added."""
    run = partial(validation.converge, shape, size, frequency=frequency, eta=eta)
    deliver(
        partial(run, sides=sides, aspect=aspect, segments=segments, order=order, rtol=rtol),
        out,
        json,
    )


@app.command()
def report(
    results: Annotated[
        Path, Argument(metavar="RESULTS.nc", help="A saved run.", show_default=False)
    ],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Where to write. Beside the file by default.")
    ] = None,
    json: Json = False,
) -> None:
    """Render a saved run again."""
    redeliver(results, out or results.parent, json)
