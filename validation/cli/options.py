"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Shape = Annotated[
    str,
    Argument(
        metavar="SHAPE",
        help="dipole, square, circle, polygon, rectangle, or a deck whose wires form one path.",
        show_default=False,
    ),
]
Size = Annotated[
    str | None,
    Option(
        metavar="S", help="Length or perimeter: in wavelengths, or with a unit and --frequency."
    ),
]
Sides = Annotated[int | None, Option(metavar="N", help="The polygon's number of sides.")]
Aspect = Annotated[float | None, Option(metavar="R", help="The rectangle's width over its height.")]
Frequency = Annotated[str | None, Option(metavar="F", help="Such as 144.5MHz; in hertz when bare.")]
Eta = Annotated[
    str | None,
    Option(metavar="OHMS", help="Wave impedance; 'paper' is 120 pi. The physical one by default."),
]
Out = Annotated[
    Path | None,
    Option(metavar="DIR", help="Write results.nc, results.csv, report.html and report.md here."),
]
Json = Annotated[bool, Option("--json", help="Print only a JSON list of rows.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run the sweep on this Dask scheduler.")
]
Checkpoint = Annotated[
    Path | None,
    Option(
        metavar="DIR", help="Keep finished points here, to resume from. Within --out by default."
    ),
]
Radius = Annotated[
    str | None, Option(metavar="A", help="Wire radius, as for --size. Size / 1000 by default.")
]
