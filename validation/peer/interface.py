"""What every peer is asked, and how it can fail to answer."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from validation.model.antenna import Model
from validation.model.grids import Grid
from validation.model.origin import Note
from validation.model.split import halved
from validation.model.wiring import Wiring
from validation.peer import loads
from validation.peer.listing import Solution
from validation.results.vocabulary import Failure


class PeerError(Exception):
    """The peer gave no answer. That never stops a run."""

    def __init__(self, reason: str, failure: Failure = Failure.CRASHED) -> None:
        super().__init__(reason)
        self.failure = failure


class Question(NamedTuple):
    """What is wanted at one frequency, besides the impedances, the powers and the currents."""

    frequency: float
    towards: tuple[float, float] | None = None  # theta and phi in degrees, for `first_gain`
    grids: Sequence[Grid] = ()  # patterns and near fields, for the solution's tables
    averaged: Sequence[Grid] = ()  # patterns of which only the power is wanted


class Peer(ABC):
    """Anything else that answers for an antenna: a NEC program, a listing or a Python function."""

    # A listing is not live: it has the file's own model alone, at its own places and drive.
    is_live = True

    @property
    @abstractmethod
    def name(self) -> str:
        """The solver's name, which is safe to print and to draw."""

    @property
    def version(self) -> str:
        """The solver's version. Empty if it is not known."""
        return ""

    @property
    def notes(self) -> list[Note]:
        """Where it is known to have read the file otherwise than we do."""
        return []

    def objection(self, model: Model) -> str:
        """Why it is not to be run on this model at all. Empty if it may be."""
        return ""

    @abstractmethod
    def solve(self, model: Model, questions: Sequence[Question]) -> list[Solution]:
        """A solution for each question, with the impedance at every source's segment.

        Nothing in the model may be split.
        """

    def sweep(self, wiring: Wiring, questions: Sequence[Question]) -> Sequence[Solution | None]:
        """A solution of the repaired model for each question, or None where there is no answer.

        The segments are numbered as in the file.
        """
        model = halved(wiring.driven)
        numbers = [
            (written.segment + 1, repaired.segment + 1)
            for written, repaired in zip(wiring.halves, model.sources, strict=True)
        ]
        return [
            replace(
                solution,
                impedances={
                    written: solution.impedances[repaired_number]
                    for written, repaired_number in numbers
                },
                currents=loads.as_written(wiring, solution.currents),
            )
            for solution in self.solve(model, questions)
        ]
