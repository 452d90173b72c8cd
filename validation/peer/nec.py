"""A peer that reads NEC-2's cards, and so can also be given a deck's own."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from mom.inner import Floats
from validation.model.antenna import Model, Source
from validation.model.ground import Ground
from validation.model.surface import has_buried_wires
from validation.peer import writer
from validation.peer.buried import NOT_FOR_NEC2, across_the_surface
from validation.peer.interface import Peer, PeerError, Question
from validation.peer.listing import Solution
from validation.results.vocabulary import Failure

_SPARE_BYTES = 200_000_000


class NecPeer(Peer):
    """A solver that executes NEC's cards. Every list of cards is what stands between CE and EN."""

    relative_rounding = 0.0  # in its table of segments, if that is coarser than four decimals

    @property
    def is_nec2(self) -> bool:
        """Whether it is known to be NEC-2. A user's program may be a later one."""
        return True

    def objection(self, model: Model) -> str:
        return NOT_FOR_NEC2 if self.is_nec2 and has_buried_wires(model) else ""

    @abstractmethod
    def execute(self, cards: list[str], segments: int) -> tuple[list[Solution], str]:
        """What it solved, and how it ended in words. The cards make so many `segments`."""

    @abstractmethod
    def segments(self, cards: list[str]) -> Floats:
        """The table of segments that it makes of geometry cards, as in `Solution.segments`."""

    def run(self, cards: list[str], expected: int, segments: int = 0) -> list[Solution]:
        """The `expected` number of solutions. Give `segments` unless GW cards make them all."""
        segments = segments or sum(int(card.split()[2]) for card in cards if card.startswith("GW"))
        solutions, ending = self.execute(cards, segments)
        if len(solutions) != expected or not all(solution.impedances for solution in solutions):
            raise PeerError(ending)
        return solutions

    def run_waves(self, cards: list[str], expected: int | None, segments: int) -> list[Solution]:
        """A solution for each plane wave, of which there must be some, or the `expected` number."""
        groups, ending = self.execute(cards, segments)
        solutions = [wave for group in groups for wave in group.waves]
        if not solutions or expected not in (None, len(solutions)):
            raise PeerError(ending)
        return solutions

    def solve(self, model: Model, questions: Sequence[Question]) -> list[Solution]:
        if why := self.objection(model):
            raise PeerError(why, Failure.DECLINED)
        return across_the_surface(model, partial(self._solve, questions=questions))

    def _solve(self, model: Model, questions: Sequence[Question]) -> list[Solution]:
        cards = writer.model_cards(model, frequency=questions[0].frequency)
        for n, question in enumerate(questions):
            cards += writer.retuning_cards(model, question.frequency) if n else []
            cards += _asking(question, model.ground)
        numbers = [source.segment + 1 for source in model.sources]
        solutions = self._answers(cards, questions, len(model.geometry))
        impedances = (at_sources(model.sources, model, solved) for solved in solutions)
        return [
            replace(solution, impedances=dict(zip(numbers, ohms, strict=True)))
            for solution, ohms in zip(solutions, impedances, strict=True)
        ]

    def solve_own(
        self,
        deck_cards: Sequence[str],
        ground: Ground,
        segments: int,
        questions: Sequence[Question],
    ) -> list[Solution]:
        """A solution for each question, from a deck's own cards.

        Those make so many `segments`, over this ground.
        """
        asking = (card for question in questions for card in _asking(question, ground))
        return self._answers([*deck_cards, *asking], questions, segments)

    def _answers(
        self, cards: list[str], questions: Sequence[Question], segments: int
    ) -> list[Solution]:
        solutions = self.run(cards, len(questions), segments)
        for solution, question in zip(solutions, questions, strict=True):
            if question.towards:  # that is the first table, and no part of the grids
                solution.patterns = solution.patterns[1:]
        return solutions


def memory_for(segments: int) -> int:
    """The bytes that NEC may take: four times its matrix, and some to spare."""
    return _SPARE_BYTES + 64 * segments**2


def _asking(question: Question, ground: Ground) -> list[str]:
    """The cards that set a question's frequency and ask for its fields."""
    cards = [writer.frequency_card(question.frequency)]
    if question.towards:
        cards.append(writer.gain_card(ground, *question.towards))
    elif not question.averaged:
        cards.append("XQ")
    cards += [writer.request_card(grid, ground) for grid in question.grids]
    return cards + [writer.averaging_card(grid) for grid in question.averaged]


def at_sources(sources: Sequence[Source], model: Model, solution: Solution) -> list[complex]:
    """The impedance at each source, in ohms.

    NEC-2 has no current sources: theirs are read at the networks through which they are fed.
    """
    linked = {end for link in model.links for end in (link.first, link.second)}
    impedances = []
    for source in sources:
        number = source.segment + 1
        if number in solution.impedances:
            impedances.append(solution.impedances[number])
        elif number in solution.terminals:
            voltage, impedance = solution.terminals[number]
            impedances.append(voltage / source.strength if source.segment in linked else impedance)
        else:
            raise PeerError(f"it gave no impedance for segment {number}", Failure.WRONG_SHAPE)
    return impedances
