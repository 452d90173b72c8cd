"""Which of a NEC's near fields are of our problem, over MININEC's ground.

Ours are the soil's fields of the currents over a perfect ground. NEC-5 has those. NEC-2 has them
only in RP 1, and only if a dense screen stands for the perfect ground: its NE and NH have no soil.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from validation.model.grids import PATTERN, Grid
from validation.model.ground import SHEET
from validation.model.wiring import Wiring
from validation.peer.interface import Peer, Question
from validation.peer.listing import Solution
from validation.peer.tables import GROUND_WAVE
from validation.peer.writer import for_the_ground_wave
from validation.results.vocabulary import MININEC

Requests = Mapping[float, Sequence[Grid]]  # by frequency


def not_judged(peer: str, is_live: bool) -> str:
    """The sentence that a run shows if some of the peer's near fields are left out."""
    whose = "a perfect ground's" if is_live else "of another ground"
    text = (
        f"{peer}'s near fields are not judged: momcheck's are the soil's, from the currents over "
        f"an ideal ground system, and its own are {whose}."
    )
    return f"{text} For E far along the soil, RP 1 is compared." if is_live else text


def patterns_of(requests: Requests) -> dict[float, list[Grid]]:
    """Only the patterns, at the frequencies that have any."""
    kept = {at: [grid for grid in grids if grid.kind == PATTERN] for at, grids in requests.items()}
    return {at: grids for at, grids in kept.items() if grids}


def ground_waves(
    peer: Peer, wiring: Wiring, frequencies: Sequence[float], requests: Requests
) -> list[Solution | None]:
    """At each frequency, the peer's solution with RP 1's tables. None where none is asked for."""
    every = (
        Question(at, grids=[g for g in requests.get(at, ()) if g.cylindrical]) for at in frequencies
    )
    questions = [question for question in every if question.grids]
    if not questions:
        return [None] * len(frequencies)
    screened = Wiring(replace(wiring.model, ground=for_the_ground_wave(wiring.ground)))
    solved = zip(questions, peer.sweep(screened, questions), strict=True)
    by_frequency = {question.frequency: solution for question, solution in solved}
    return [by_frequency.get(at) for at in frequencies]


def comparable(solution: Solution) -> Solution:
    """A NEC's solution, with only those of its near fields that are of the same problem."""
    ground = solution.ground
    if ground and ground.method == MININEC:
        return solution
    has_the_soil = ground is not None and ground.radials == SHEET.radials
    kept = {kind: x for kind, x in solution.near.items() if has_the_soil and kind == GROUND_WAVE}
    return replace(solution, near=kept)
