"""The commands: each hands its options to one public function, and its result to `deliver`."""

from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option, Typer

import validation
from validation.cli.deliver import deliver, deliver_sweep, redeliver
from validation.cli.options import (
    Aspect,
    Checkpoint,
    Eta,
    Frequency,
    Json,
    Out,
    Radius,
    Scheduler,
    Shape,
    Sides,
    Size,
)
from validation.cli.realize import realize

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
    radius: Radius = None,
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
    scheduler: Scheduler = None,
    checkpoint: Checkpoint = None,
    out: Out = None,
    json: Json = False,
) -> None:
    """Solve uniform current on a shape by both methods."""
    run = partial(validation.compare, shape, size, radius=radius, frequency=frequency, eta=eta)
    run = partial(run, sides=sides, aspect=aspect, segments=segments, order=order, rtol=rtol)
    deliver_sweep(partial(run, client=scheduler), checkpoint, out, json)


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
def verify(
    deck: Annotated[
        Path, Argument(metavar="DECK", help="A NEC-2 or 4nec2 file.", show_default=False)
    ],
    against: Annotated[
        str, Option(metavar="PEER", help="nec2c, none, or a file of NEC's output.")
    ] = "nec2c",
    rtol: Annotated[
        str | None, Option(metavar="X", help="Relative accuracy of Z and of R. 1e-3 by default.")
    ] = None,
    accept: Annotated[str, Option(metavar="X", help="How far off the peer may be.")] = "5%",
    max_frequencies: Annotated[
        int | None, Option(metavar="N", help="Thin each sweep evenly, from its first frequency.")
    ] = None,
    ground: Annotated[
        str | None,
        Option(metavar="none|perfect", help="Replace the deck's ground, for the peer too."),
    ] = None,
    as_segmented: Annotated[
        bool, Option("--as-segmented", help="Solve once on the deck's segments, with no error bar.")
    ] = False,
    max_unknowns: Annotated[int, Option(metavar="N", help="The budget for refinement.")] = 8000,
    line_impedance: Annotated[
        str | None,
        Option(metavar="OHMS", help="For the SWR. The deck's Z0 card, or 50, by default."),
    ] = None,
    peer_timeout: Annotated[
        str, Option(metavar="SECONDS", help="Time limit for each run of nec2c.")
    ] = "300",
    scheduler: Scheduler = None,
    checkpoint: Checkpoint = None,
    out: Out = None,
    json: Json = False,
) -> None:
    """Converge a NEC deck's impedances, and judge NEC's by them."""
    run = partial(validation.verify, deck, against=against, rtol=rtol, accept=accept, ground=ground)
    run = partial(
        run, max_frequencies=max_frequencies, as_segmented=as_segmented, max_unknowns=max_unknowns
    )
    run = partial(run, line_impedance=line_impedance, peer_timeout=peer_timeout)
    deliver_sweep(partial(run, client=scheduler), checkpoint, out, json)


@app.command()
def survey(
    folder: Annotated[
        Path, Argument(metavar="FOLDER", help="Searched for .nec files.", show_default=False)
    ],
    rtol: Annotated[str, Option(metavar="X", help="Relative accuracy of Z and of R.")] = "1e-3",
    scheduler: Scheduler = None,
    checkpoint: Checkpoint = None,
    out: Out = None,
    json: Json = False,
) -> None:
    """Verify every deck in a folder, at its first frequency."""
    deliver_sweep(
        partial(validation.survey, folder, rtol=rtol, client=scheduler), checkpoint, out, json
    )


app.command()(realize)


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
