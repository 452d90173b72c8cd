"""Find a file's runs in output that the user already has, and refuse another model's."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from validation.errors import InputError
from validation.files import read_bytes
from validation.model.antenna import Model
from validation.model.origin import Note, Origin
from validation.model.segment_ends import as_named
from validation.model.wiring import Wiring
from validation.peer.differences import difference
from validation.peer.interface import Peer, PeerError, Question
from validation.peer.listed_ends import on_the_gaps
from validation.peer.listing import Solution, read_listing
from validation.results.vocabulary import Failure, NoteKind
from validation.text import as_lines

_MAX_BYTES = 500_000_000
_PRINTED = 1e-4  # how well NEC prints a frequency, relatively
_COUNTED_TWICE = (
    "NEC-5 prints an efficiency above 100 %, since it counts the power of a current source on a "
    "network twice. It is judged with that power counted once."
)
_OTHER_DIALECT = (
    "This listing is NEC-5's, which has sources, loads and lines at the ends of segments. The file "
    "was not read as NEC-5's: if it is the deck that NEC-5 ran, give --dialect nec5."
)


@dataclass(frozen=True)
class Listed(Peer):
    """A listing's `solutions` of one model, by frequency."""

    file_name: str
    solutions: Mapping[float, Solution]

    is_live = False

    @property
    def name(self) -> str:
        return self.file_name

    @property
    def notes(self) -> list[Note]:
        solutions = self.solutions.values()
        at_ends = any(feed.side is not None for solution in solutions for feed in solution.feeds)
        remarks = [_OTHER_DIALECT] if at_ends else []
        if any(solution.counted_twice for solution in solutions):
            remarks.append(_COUNTED_TWICE)
        return [Note(Origin(0, "listing"), NoteKind.READING, text) for text in remarks]

    def solve(self, model: Model, questions: Sequence[Question]) -> list[Solution]:
        raise PeerError("a listing has no other model than its own", Failure.DECLINED)

    def sweep(self, wiring: Wiring, questions: Sequence[Question]) -> Sequence[Solution | None]:
        """The listing's solutions, with whatever tables they have, asked for or not."""
        return [self.solutions.get(question.frequency) for question in questions]


def from_file(path: Path, wirings: Sequence[Wiring]) -> list[dict[float, Solution]]:
    """For each model, the file's solution at each of its frequencies that the file has."""
    left = dict(enumerate(read_listing(as_lines(path, read_bytes(path, _MAX_BYTES)))))
    if not left:
        raise InputError(
            f"{path} has no antenna input parameters and no plane wave: it is not NEC's output, or "
            "NEC stopped early, or PT 3 kept it from printing its waves"
        )
    matched: list[dict[float, Solution]] = []
    objections: list[tuple[int, str]] = []
    for wiring in wirings:
        runs = np.array(list(wiring.model.runs))
        named = Wiring(as_named(wiring.model)) if wiring.model.at_ends else wiring
        faults = {
            n: difference(wiring, solution)
            for n, solution in left.items()
            if _near(runs, solution).any() and _same_sources(named, solution)
        }
        rows = _nearest(runs, {n: left[n].frequency for n, fault in faults.items() if not fault})
        matched.append({at: on_the_gaps(wiring.model, left.pop(n)) for at, n in rows.items()})
        missing = runs[~np.isin(runs, list(rows))]
        objections += [(n, x) for n, x in faults.items() if x and _near(missing, left[n]).any()]
    for n, fault in objections:
        if n in left:  # or else it was of a later model in the same file
            raise InputError(f"{path} is not this deck's output: {fault}")
    if not any(matched):
        raise InputError(
            f"{path} is not this deck's output: it has none of its frequencies with the same "
            "sources"
        )
    return matched


def _near(frequencies: np.ndarray, solution: Solution) -> np.ndarray:
    """Whether each frequency is the solution's, as far as NEC prints it."""
    return np.abs(solution.frequency / frequencies - 1) <= _PRINTED


def _same_sources(wiring: Wiring, solution: Solution) -> bool:
    """Whether a solution is fed on the model's segments, or like it receives plane waves.

    A current source is NEC-4's or NEC-5's own, or a network from a wire that was added.
    """
    if wiring.model.waves or solution.waves:
        return bool(wiring.model.waves and solution.waves)
    voltages = {n + 1 for s in wiring.model.sources if not s.by_current for n in s.segments}
    currents = {s.segment + 1 for s in wiring.halves if s.by_current}
    fed = {number for number in solution.impedances if number <= len(wiring.model.geometry)}
    return fed - currents == voltages - currents and currents <= fed | solution.terminals.keys()


def _nearest(runs: np.ndarray, printed: dict[int, float]) -> dict[float, int]:
    """For each frequency of `runs` that is printed, its solution's key in `printed`.

    Solutions whose frequencies are printed alike are taken in order.
    """
    rows = defaultdict(list)
    takers = defaultdict(list)
    for n, frequency in printed.items():
        rows[frequency].append(n)
    values = np.array(list(rows))
    for frequency in runs.tolist() if rows else ():
        value = values[np.abs(values - frequency).argmin()]
        if abs(value / frequency - 1) <= _PRINTED:
            takers[value].append(frequency)
    row_of: dict[float, int] = {}
    for value, wanting in takers.items():
        closest = np.argsort(np.abs(np.subtract(wanting, value)), kind="stable")[: len(rows[value])]
        row_of.update(zip((wanting[k] for k in sorted(closest)), rows[value], strict=False))
    return row_of
