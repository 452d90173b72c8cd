"""The `realize` command, which has the most options."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import validation
from validation.cli.deliver import deliver
from validation.cli.options import Aspect, Frequency, Json, Out, Radius, Shape, Sides, Size
from validation.errors import InputError
from validation.files import require_writable, write_text


def realize(
    shape: Shape,
    size: Size = None,
    frequency: Frequency = None,
    radius: Radius = None,
    sides: Sides = None,
    aspect: Aspect = None,
    capacitors: Annotated[int | None, Option(metavar="M", help="How many, evenly spaced.")] = None,
    ripple: Annotated[
        str | None, Option(metavar="X", help="Instead: find the fewest that reach this.")
    ] = None,
    feeds: Annotated[
        int | None, Option(metavar="K", help="Equal in-phase feeds, evenly spaced. 1 by default.")
    ] = None,
    capacitor_at: Annotated[
        list[float] | None,
        Option(metavar="F", help="Your own place, as a fraction of the perimeter; repeatable."),
    ] = None,
    feed_at: Annotated[
        list[float] | None, Option(metavar="F", help="The same, for a feed.")
    ] = None,
    gap: Annotated[
        str | None, Option(metavar="W", help="Width of each part's gap, as for --size.")
    ] = None,
    unequal: Annotated[
        bool, Option("--unequal", help="Let each capacitor have its own value.")
    ] = False,
    conductivity: Annotated[
        str | None, Option(metavar="S/M", help="Of the wire; or copper, aluminium, silver.")
    ] = None,
    capacitor_q: Annotated[
        str | None, Option(metavar="Q", help="The capacitors' quality factor.")
    ] = None,
    series: Annotated[
        str | None, Option(metavar="E24", help="Round the values to this E series.")
    ] = None,
    tolerance: Annotated[
        str | None, Option(metavar="X", help="Show the spread that this causes, such as 5%.")
    ] = None,
    line_impedance: Annotated[
        str | None,
        Option(metavar="OHMS", help="For the SWR. The design's own resistance by default."),
    ] = None,
    deck: Annotated[
        Path | None, Option(metavar="FILE", help="Write the design as a NEC-2 deck.")
    ] = None,
    out: Out = None,
    json: Json = False,
) -> None:
    """Find the capacitors that give a loop uniform current."""
    options = {
        name: value for name, value in locals().items() if name not in ("deck", "out", "json")
    }
    if deck is not None:
        require_writable(deck.parent)
        if deck.is_dir():
            raise InputError(f"cannot write {deck}: it is a folder")
        if deck.exists() and Path(shape).suffix and Path(shape).exists() and deck.samefile(shape):
            raise InputError(f"--deck would overwrite {shape}, the deck that is being read")
    deliver(partial(_designed, deck, **options), out, json)


def _designed(deck: Path | None, **options: Any) -> Any:
    results = validation.realize(**options)
    if deck is not None:
        write_text(deck, results.attrs["nec_deck"])
    return results
