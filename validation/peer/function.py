"""A peer that is a Python function, from a `Problem` to impedances or an `Answer`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from mom.inner import Complexes, Floats
from validation.model.antenna import Model
from validation.model.grids import ELECTRIC, HIGHEST_THETA, MAGNETIC, PATTERN, Grid
from validation.model.sleeves import has_buried_sleeves
from validation.peer.buried import across_the_surface
from validation.peer.calls import Caller
from validation.peer.interface import Peer, PeerError, Question
from validation.peer.listing import Solution
from validation.peer.ports import admittances
from validation.peer.posing import Posed
from validation.peer.printed import PrintedGround
from validation.peer.tables import Table
from validation.problem import Answer, Problem
from validation.results.vocabulary import Failure


@dataclass(frozen=True)
class FunctionPeer(Peer):
    """A solver's function as a peer, named `label`. `seconds` limits each call."""

    label: str
    caller: Caller
    seconds: float
    known_version: str = ""

    @property
    def name(self) -> str:
        return self.label

    @property
    def version(self) -> str:
        return self.known_version

    def solve(self, model: Model, questions: Sequence[Question]) -> list[Solution]:
        if has_buried_sleeves(model):
            why = (
                "a solver in Python is given no insulation, and in the soil no bare wire is like it"
            )
            raise PeerError(why, Failure.DECLINED)
        solve = partial(self._over_the_first_ground, questions=questions)
        solutions = across_the_surface(model, solve)
        if model.ground.terrain:  # a `Problem` has no cliff or screen, so these are of another site
            return [replace(solution, first_gain=np.nan, patterns=()) for solution in solutions]
        return solutions

    def _over_the_first_ground(self, model: Model, questions: Sequence[Question]) -> list[Solution]:
        if any(source.by_current for source in model.sources):
            return [self._by_current(model, question) for question in questions]
        posed = Posed(model)
        return [self._solve(posed, question) for question in questions]

    def _by_current(self, model: Model, question: Question) -> Solution:
        """Solve a model that has current sources, by finding the voltages that drive them."""
        given = np.array([source.strength for source in model.sources], complex)
        by_current = np.array([source.by_current for source in model.sources])
        matrix = admittances(self, model, question.frequency)
        matrix[~by_current] = np.eye(len(given))[~by_current]
        try:
            voltages = np.linalg.solve(matrix, given)
        except np.linalg.LinAlgError as error:
            raise PeerError("its feeds take no current", Failure.NOT_A_NUMBER) from error
        sources = [
            source._replace(strength=volts, by_current=False)
            for source, volts in zip(model.sources, voltages.tolist(), strict=True)
        ]
        return self._solve(Posed(replace(model, sources=sources)), question)

    def _solve(self, posed: Posed, question: Question) -> Solution:
        model = posed.model
        ground = posed.model.ground
        towards = np.reshape(question.towards or (), (-1, 2)).astype(float)
        if ground.present:
            towards[:, 0] = towards[:, 0].clip(max=HIGHEST_THETA)
        pattern = _rows(question.grids, PATTERN, 2)
        directions = [towards, pattern, *(grid.rows() for grid in question.averaged)]
        points = {kind: _rows(question.grids, kind, 3) for kind in (ELECTRIC, MAGNETIC)}
        problem = posed.at(question.frequency, np.vstack(directions), *points.values())
        returned, seconds = self.caller.call(problem, self.seconds)
        answer = _checked(returned, problem)

        impedances = np.asarray(answer.impedance)
        voltages = np.array([feed.voltage for feed in problem.feeds])
        numbers = [source.segment + 1 for source in model.sources]
        solution = Solution(
            question.frequency,
            dict(zip(numbers, impedances.tolist(), strict=True)),
            terminals={},
            segments=np.zeros((0, 7)),
            efficiency=np.nan if answer.efficiency is None else answer.efficiency,
            power=float((np.abs(voltages) ** 2 / impedances).real.sum() / 2),
            currents=[] if answer.currents is None else np.asarray(answer.currents).tolist(),
            ground=PrintedGround(ground.kind, ground.method or None),
            seconds=seconds,
        )
        for kind, field in ((ELECTRIC, answer.electric), (MAGNETIC, answer.magnetic)):
            if field is not None:
                size = np.linalg.norm(np.asarray(field), axis=1, keepdims=True)
                solution.near[kind] = [Table(points[kind], _infinite_if_unsound(size))]
        if answer.gain is not None:
            parts = np.split(np.asarray(answer.gain), np.cumsum([len(x) for x in directions])[:-1])
            _add_gains(solution, question, pattern, parts)
        return solution


def _rows(grids: Sequence[Grid], kind: str, width: int) -> Floats:
    return np.vstack([np.zeros((0, width)), *(grid.rows() for grid in grids if grid.kind == kind)])


def _infinite_if_unsound(sizes: Floats) -> Floats:
    """The sizes with infinity for each that is negative or no number, as in a `Table`."""
    return np.where(np.isfinite(sizes) & (sizes >= 0), sizes, np.inf)


def _add_gains(
    solution: Solution, question: Question, pattern: Floats, parts: list[Floats]
) -> None:
    """Put the gains into the solution.

    `parts` are those towards the question's one direction, its pattern, and each average.
    """
    first, of_pattern, *averaged = parts
    if len(first):
        total = first.sum()
        solution.first_gain = 10 * np.log10(total) if 0 < total < np.inf else np.inf
    if of_pattern.shape[1] == 2:  # a pattern is compared by its polarisations
        solution.patterns = (Table(pattern, _infinite_if_unsound(of_pattern)),)
    solution.pattern_powers = tuple(map(_share_of_input, question.averaged, averaged))
    if len(averaged) == 1:
        solution.average_gain = solution.pattern_powers[0]


def _share_of_input(grid: Grid, gains: Floats) -> float:
    """The power in a pattern over the input. Each direction stands for the patch round it."""
    rings, spokes = grid.counts
    first, _ = grid.first
    down, around = grid.steps
    edges = np.clip(np.arange(rings + 1) - 0.5, 0, rings - 1) * down + first
    by_theta = -np.diff(np.cos(np.radians(edges)))
    by_phi = np.radians(around) * np.diff(np.clip(np.arange(spokes + 1) - 0.5, 0, spokes - 1))
    return float(by_phi @ gains.sum(axis=1).reshape(spokes, rings) @ by_theta / (4 * np.pi))


def _checked(returned: Any, problem: Problem) -> Answer:
    """What a function returned, as an `Answer` of well-shaped arrays, or else a `PeerError`.

    The gain has one column, or two.
    """
    answer = returned if isinstance(returned, Answer) else Answer(returned)
    feeds = len(problem.feeds)
    directions = len(problem.directions)
    alone = [()] if feeds == 1 else []  # one feed's may be a bare number
    impedance = _array("the impedance", answer.impedance, complex, (feeds,), *alone)
    if not (np.isfinite(impedance) & (impedance != 0)).all():
        worst = impedance[~np.isfinite(impedance) | (impedance == 0)][0]
        raise PeerError(f"it returned an impedance of {worst}", Failure.NOT_A_NUMBER)

    def optional(name: str, kind: type, *shapes: tuple[int, ...]) -> Any:
        given = getattr(answer, name)
        return None if given is None else _array(f"Answer.{name}", given, kind, *shapes)

    gain = optional("gain", float, (directions,), (directions, 2))
    efficiency = optional("efficiency", float, ())
    return Answer(
        impedance.reshape(feeds),
        gain=gain if gain is None or gain.ndim == 2 else gain[:, None],
        efficiency=None if efficiency is None else float(efficiency),
        currents=optional("currents", complex, (sum(wire.segments for wire in problem.wires),)),
        electric=optional("electric", complex, problem.electric_points.shape),
        magnetic=optional("magnetic", complex, problem.magnetic_points.shape),
    )


def _array(name: str, given: Any, kind: type, *shapes: tuple[int, ...]) -> Complexes:
    """`given` as an array of numbers, in one of these shapes."""
    try:
        array = np.asarray(given)
    except (TypeError, ValueError):
        array = np.array(None)
    if array.dtype.kind not in ("iufc" if kind is complex else "iuf"):
        wanted = "numbers" if kind is complex else "real numbers"
        raise PeerError(f"{name} must be {wanted}, not {given!r:.60}", Failure.WRONG_SHAPE)
    if array.size == 0 == np.prod(shapes[0]):
        return np.zeros(shapes[0], kind)
    if array.shape not in shapes:
        raise PeerError(f"{name} has the shape {array.shape}, not {shapes[0]}", Failure.WRONG_SHAPE)
    return array.astype(kind)
