"""Give a peer wires that are in the soil: cut at its surface, with the answers joined again."""

from collections.abc import Callable
from dataclasses import replace

from validation.model.antenna import Model
from validation.model.crossings import Crossings
from validation.model.origin import PlacedError
from validation.model.split import halved, rejoined
from validation.model.surface import has_buried_wires
from validation.peer.interface import PeerError
from validation.peer.listing import Solution
from validation.results.vocabulary import Failure

NOT_FOR_NEC2 = "NEC-2 cannot solve wires in the soil"
WHO_CAN = "--solver momwire, or NEC-4 or NEC-5 with --engine"


def across_the_surface(model: Model, solve: Callable[[Model], list[Solution]]) -> list[Solution]:
    """The model's solutions, by a `solve` that is given no wire through the surface.

    Nothing in the model may be split. Impedances and currents are on the model's own segments.
    """
    if not has_buried_wires(model):
        return solve(model)
    crossings = Crossings(model)
    try:
        cut = crossings.model
    except PlacedError as error:
        raise PeerError(f"it was not asked, for {error}", Failure.DECLINED) from error
    given = halved(cut)
    numbers = [source.segment + 1 for source in model.sources]

    def joined(solution: Solution) -> Solution:
        halves = [solution.impedances[source.segment + 1] for source in given.sources]
        impedances = rejoined(cut.sources, cut.geometry, halves)
        return replace(
            solution,
            impedances=dict(zip(numbers, impedances, strict=True)),
            currents=list(crossings.merged(dict(enumerate(solution.currents, 1))).values()),
            induced=crossings.merged(solution.induced),
        )

    return list(map(joined, solve(given)))
