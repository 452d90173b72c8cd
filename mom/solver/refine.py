"""Goal-oriented hp-refinement: solve, assess each goal, refine where its error is, and repeat.

Geometric grading with rising degrees converges exponentially, singular ends and all (Schötzau,
Schwab and Wihler, SIAM J. Numer. Anal. 51, 2013, section 1).

The loop knows its goals only by their assessments, and nothing of what excites the wires.
"""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from mom.arrays import Floats, Integers
from mom.constants import SPEED_OF_LIGHT
from mom.discrete.mesh import Mesh, natural_mesh
from mom.discrete.storage import Kept, group_for
from mom.discrete.system import System
from mom.errors import require_within_budget
from mom.model.structure import Structure
from mom.records import joined, selected
from mom.solver.goal import FEW_FREQUENCIES, Assessment, Assessments, Goal, Numbers
from mom.solver.limits import MOST_UNKNOWNS, Limits, Shortfall, affordable, has_stalled, shortfall
from mom.solver.marking import BOLD, CAREFUL, WORTH_REFINING, next_mesh
from mom.solver.reduced_basis import Effort, ReducedBasis
from mom.solver.series import samples_for
from mom.solver.state import State, solved
from mom.threads import in_order

_AT_ONCE = 100_000  # frequencies times unknowns times excitations
_MOST_SAMPLES = 24
_LOOSEST = 1e-6  # of the integrals
_TIGHTEST = 1e-12  # of the integrals, and of a reduced basis
_FOR_INTEGRALS = 0.1  # of a goal's tolerance: the most that they should take
_FOR_BAND = 0.2  # the same for a reduced basis
_FAR = 1000.0  # tolerances: with a greater error, only the mesh is refined


class Precision(NamedTuple):
    """How exactly a mesh is solved: the integrals' tolerance, and a band's effort."""

    integrals: float
    band: Effort


@dataclass(eq=False)
class Level:
    """One mesh, solved at the `frequencies` of a band, and what its goals make of it.

    `assessments` has those goals that are assessed at every frequency.
    """

    mesh: Mesh
    frequencies: Floats
    columns: int  # of the widest response that a goal needs
    solve: Callable[[Floats], State]
    assessments: dict[Goal, Assessment] = field(default_factory=dict)
    shortfall: Shortfall | None = None
    _states: dict[bytes, State] = field(default_factory=dict)

    def state(self, chosen: Integers) -> State:
        """The solved equations, at the frequencies of these numbers."""
        if len(self.frequencies) > FEW_FREQUENCIES:
            return self.solve(self.frequencies[chosen])
        if chosen.tobytes() not in self._states:
            self._states[chosen.tobytes()] = self.solve(self.frequencies[chosen])
        return self._states[chosen.tobytes()]

    def parts(self, chosen: Integers | None = None) -> list[Integers]:
        """The numbers of these frequencies, or of all, so few at a time as take little memory."""
        chosen = np.arange(len(self.frequencies)) if chosen is None else chosen
        count = -(-len(chosen) * self.mesh.unknowns * self.columns // _AT_ONCE)
        return np.array_split(chosen, min(len(chosen), count)) if len(chosen) else []


class Step(NamedTuple):
    """What is remembered of each mesh: its size, and the first goal's numbers."""

    unknowns: int
    numbers: Numbers | None


def refine(
    structure: Structure,
    frequencies: list[float],
    goals: Sequence[Goal],
    columns: int,
    limits: Limits,
    eta: float,
    compress: bool = True,
) -> tuple[Level, list[Step]]:
    """Find one mesh that meets the goals at one frequency, or throughout one band.

    `columns` is about how many currents the goals hold at each frequency. Without `compress`, each
    matrix is kept in full.
    Returns the finest mesh that was solved, which may fall short of them, and the steps to it.
    """
    band = min(frequencies), max(frequencies)
    rtol = min(goal.rtol for goal in goals)
    mesh = _first_mesh(structure, band[1], rtol, goals, limits.unknowns)
    tolerance = float(np.clip(1e-3 * rtol, 1e-11, _LOOSEST))
    precision = Precision(tolerance, Effort(samples_for(structure, band, tolerance), tolerance))
    steps: list[Step] = []
    errors: list[float] = []
    before: Assessments = {}
    kept = Kept()
    while True:
        began = time.perf_counter()
        limits.admit(mesh.unknowns)
        _announce(mesh, errors)
        system = System(mesh, band, precision.integrals, eta, kept=kept, compress=compress)
        solve = _solver(system, band, precision.band, goals)
        level = Level(mesh, np.array(frequencies), columns, solve)
        level.assessments = _assess_throughout(level, goals, before)
        steps.append(Step(mesh.unknowns, level.assessments[goals[0]].numbers))
        if len(steps) == limits.meshes:
            return level, steps

        assessed = list(level.assessments.values())
        tested = len(steps) > 1
        if tested and all(map(_is_met, assessed)):
            assessed += _assess_at_probes(level, goals)
            if all(map(_is_met, assessed)):
                return level, steps
            errors.clear()  # other goals now lead
        errors.append(max(float(goal.of_mesh.max()) for goal in assessed))
        # Far from the goal, a tested estimate is widened by the mesh's own changes.
        tighter = precision if tested and errors[-1] > _FAR else _tightened(precision, assessed)
        short = [goal for goal in assessed if _needs_a_finer_mesh(goal)]
        if tested and tighter == precision:
            short = list(filter(_needs_a_finer_mesh, map(_within_reach, assessed)))
            if not short:
                return level, steps
        # Even a first mesh that seems good enough is refined once, to test its estimates.
        short = short or [max(assessed, key=lambda goal: goal.of_mesh.max())]
        pace = BOLD if system.has_cheap_unknowns and not tested else CAREFUL
        within = partial(next_mesh, system, short, pace)
        solves = min(len(frequencies), precision.band.samples)
        stalled = tighter == precision and has_stalled(errors, solves * mesh.unknowns**2)
        finer = None if stalled else affordable(within, system, limits)
        if finer is None and (tested or errors[-1]):
            if wanted := within(MOST_UNKNOWNS):
                cost = time.perf_counter() - began, len(frequencies)
                level.shortfall = shortfall(system, wanted, limits, stalled, *cost)
            return level, steps
        mesh = finer or mesh
        precision = tighter
        before = level.assessments
        del level, solve, system, within  # their matrix must go before the next is filled


def _announce(mesh: Mesh, errors: list[float]) -> None:
    """Log the mesh's size and the last one's error, for a progress bar."""
    last = f"; the last mesh's error was {errors[-1]:,.1f} times the tolerance" if errors else ""
    logging.getLogger("mom.refining").info(f"{mesh.unknowns:,} unknowns{last}")


def _first_mesh(
    structure: Structure, frequency: float, rtol: float, goals: Sequence[Goal], budget: int
) -> Mesh:
    mesh = natural_mesh(structure, SPEED_OF_LIGHT / frequency, rtol)
    require_within_budget(mesh.unknowns, budget)
    layers = np.max([goal.layers(mesh) for goal in goals], axis=0)
    if not layers.any():
        return mesh
    group = group_for(mesh, _LOOSEST)
    graded = mesh.layered(group.greatest(layers) if group else layers)
    return graded if graded.unknowns <= budget else mesh


def _solver(
    system: System, band: tuple[float, float], effort: Effort, goals: Sequence[Goal]
) -> Callable[[Floats], State]:
    """A function that solves the system at any of the band's frequencies."""
    if band[0] == band[1]:
        state = solved(system, band[:1])
        return lambda _: state

    def snapshots(state: State) -> Iterator[np.ndarray]:
        return chain.from_iterable(goal.snapshots(state) for goal in goals)

    return ReducedBasis(system, band, effort, snapshots).state


def _assess_throughout(
    level: Level, goals: Sequence[Goal], before: Assessments
) -> dict[Goal, Assessment]:
    """Assess the goals that are cheap enough, at every frequency."""
    cheap = [goal for goal in goals if goal.probes(level.frequencies, level.mesh.unknowns) is None]

    def assess(part: Integers) -> dict[Goal, Assessment]:
        state = level.state(part)
        earlier = at(before, part)
        now: dict[Goal, Assessment] = {}
        for goal in cheap:
            now[goal] = goal.assess(state, now, earlier)
        return now

    parts = level.parts()
    assessed = list(in_order(assess, parts))
    counts = [len(part) for part in parts]
    return {goal: joined([part[goal] for part in assessed], counts) for goal in cheap}


def _assess_at_probes(level: Level, goals: Sequence[Goal]) -> Iterator[Assessment]:
    """Assess the costly goals, each at its own few frequencies."""
    for goal in goals:
        if (probes := goal.probes(level.frequencies, level.mesh.unknowns)) is not None:
            for part in level.parts(probes):
                yield goal.assess(level.state(part), at(level.assessments, part), {})


def at(assessments: Assessments, chosen: Integers) -> Assessments:
    """The assessments at the frequencies of these numbers."""
    return {goal: selected(assessment, chosen) for goal, assessment in assessments.items()}


def _is_met(goal: Assessment) -> bool:
    return bool((goal.excess <= 1).all())


def _needs_a_finer_mesh(goal: Assessment) -> bool:
    return bool((~(goal.excess <= 1) & (goal.of_mesh > WORTH_REFINING)).any())


def _tightened(precision: Precision, goals: Sequence[Assessment]) -> Precision:
    """The precision for the next mesh: tighter where it takes too much of a tolerance.

    A sharp resonance magnifies the error of the integrals, and that of a reduced basis.
    """
    excess = max(float(goal.of_integrals.max()) for goal in goals) / _FOR_INTEGRALS
    decades = np.ceil(np.log10(np.clip(np.nan_to_num(excess), 1.0, 1 / _TIGHTEST)))
    effort = precision.band
    if effort.samples < _MOST_SAMPLES and any(goal.of_band.max() > _FOR_BAND for goal in goals):
        samples = min(_MOST_SAMPLES, effort.samples * 3 // 2)
        effort = Effort(samples, max(effort.tolerance / 30, _TIGHTEST))
    return Precision(max(precision.integrals / 10**decades, _TIGHTEST), effort)


def _within_reach(goal: Assessment) -> Assessment:
    """The assessment against a tolerance that the integrals and the band can meet.

    Where they cannot meet the goal's own, the mesh need only match them.
    """
    rest = goal.of_integrals + goal.of_band
    reach = np.where(rest > 1, 2 * rest, 1.0)
    return goal._replace(
        excess=goal.excess / reach,
        of_mesh=goal.of_mesh / reach,
        shares=goal.shares / reach[:, None],
    )
