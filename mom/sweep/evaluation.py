"""Read a solution's numbers, and their bars, off the finest mesh."""

from dataclasses import dataclass, replace

import numpy as np

from mom.arrays import Complexes, Floats, Integers
from mom.bounded import Bounded
from mom.fields import sphere
from mom.fields.figures import figures
from mom.fields.pattern import Pattern
from mom.goals.far_field import gain_tolerance
from mom.goals.field import FieldGoal
from mom.goals.reaction import ReactionGoal
from mom.goals.reaction_errors import ROUNDING
from mom.records import selected
from mom.solution import History, NearField, Radiation, Reception, Solution, Spheres
from mom.solver.absorbed import absorbed_power
from mom.solver.doubt import doubts
from mom.solver.driven import PowerBudget
from mom.solver.goal import Assessments, Goal
from mom.solver.limits import MOST_MESHES
from mom.solver.refine import Level, Step, at
from mom.solver.state import Response, State, through
from mom.sweep.goals import EFFICIENCY, LOAD_CURRENT, PORT_MATRIX, Goals, NearPoints
from mom.sweep.job import Job

_TURN = np.radians(np.linspace(0, 360, 361))


@dataclass(frozen=True)
class Evaluation:
    """Builds a `Solution` from the finest mesh, `level`. Without `steps` to it, none has a bar.

    The methods take the level's state at some of its frequencies, and the numbers of those.
    """

    job: Job
    goals: Goals
    level: Level
    steps: list[Step]

    def of_circuit(self, state: State, part: Integers) -> Solution:
        """The solution with all that needs no field, and so is cheap."""
        goals = self.goals
        now = at(self.level.assessments, part)
        no_ports = np.zeros((len(part), 0))
        excess = goals.by_name({goal: assessment.excess for goal, assessment in now.items()})
        solution = Solution(
            frequency=state.frequency,
            converged=_converged(excess, len(part)),
            bar_over_tolerance=excess,
            unknowns=np.full(len(part), self.level.mesh.unknowns),
            impedance=Bounded(no_ports + 0j, no_ports),
            resistance=Bounded(no_ports, no_ports),
            load_impedance=state.load_impedance,
            shortfall=selected(self.level.shortfall, part),
            mesh=self.level.mesh.elements,
        )
        if goals.backscatter:
            reception = Reception(
                backscatter=goals.backscatter.cross_section(state, now),
                load_current=_bounded(goals.received, state, now) if goals.received else None,
                current=self._currents(state, goals.backscatter.waves.response(state)),
            )
            solution = replace(solution, reception=reception)
        return self._with_sources(state, part, now, solution) if goals.impedance else solution

    def _with_sources(
        self, state: State, part: Integers, now: Assessments, solution: Solution
    ) -> Solution:
        goals = self.goals
        asked = self.job.goals
        assert goals.impedance is not None
        assert goals.resistance is not None
        impedance = _bounded(goals.impedance, state, now)
        matrix = impedance  # of a single port
        if goals.port_matrix:
            matrix = _bounded(goals.port_matrix, state, now)
        # Where nothing can lose power, the efficiency is 1 on any mesh.
        exact = np.full((len(part), 1, 1), ROUNDING if now else np.nan)
        efficiency = Bounded(state.efficiency[:, None, None], exact)
        if goals.efficiency:
            efficiency = _bounded(goals.efficiency, state, now)
        load_current = Bounded(*(part[..., :0] for part in impedance))
        if goals.load_currents:
            load_current = _bounded(goals.load_currents, state, now)
        wires, loads, networks = state.losses
        unknown = np.nan * state.frequency
        current = self._currents(state, state.driven)
        return replace(
            solution,
            impedance=_only(impedance),
            resistance=_only(_bounded(goals.resistance, state, now)),
            port_matrix=matrix if PORT_MATRIX in asked else None,
            load_current=_only(load_current) if LOAD_CURRENT in asked else None,
            efficiency=_only(_only(efficiency)) if EFFICIENCY in asked else None,
            power=PowerBudget(state.input_power, unknown, wires, loads, networks, unknown),
            current=None if current is None else current[:, 0],
            history=_history(self.steps, part) if self.steps else None,
        )

    def with_fields(self, state: State, part: Integers, solution: Solution) -> Solution:
        """Add the far field, the near fields and the model's doubt, which cost far more."""
        goals = self.goals
        now = at(self.level.assessments, part)
        if now:
            fields = (goal for goal in goals.all if isinstance(goal, FieldGoal))
            excess: dict[Goal, Floats] = {
                goal: goal.excess(state, now).whole.max(axis=(1, 2)) for goal in fields
            }
            named = goals.by_name(excess, solution.bar_over_tolerance)
            converged = _converged(named, len(part))
            solution = replace(solution, bar_over_tolerance=named, converged=converged)
        if solution.reception:
            electric, magnetic = (_near(x, state, now) for x in goals.scattered_near)
            reception = replace(
                solution.reception,
                cross_section=goals.bistatic.cross_section(state, now) if goals.bistatic else None,
                electric=electric,
                magnetic=magnetic,
            )
            solution = replace(solution, reception=reception)
        electric, magnetic = (_near(x, state, now) for x in goals.near)
        solution = replace(
            solution,
            electric=electric and replace(electric, field=_only(electric.field)),
            magnetic=magnetic and replace(magnetic, field=_only(magnetic.field)),
        )
        return self._with_far_field(state, now, solution) if goals.far_field else solution

    def _with_far_field(self, state: State, now: Assessments, solution: Solution) -> Solution:
        job = self.job
        goal = self.goals.far_field
        assert goal is not None
        assert solution.power is not None
        pattern = goal.pattern(state, now)
        watts = np.abs(state.input_power)
        power = replace(
            solution.power,
            radiated=watts * pattern.radiators.power,
            soil=absorbed_power(state, pattern.radiators, watts),
        )
        drawn = job.has_sphere(state.frequency) | (not now and len(state.k) == 1)
        with_doubt = job.model_doubt and len(self.steps) > 1
        radiation = _radiation(pattern, *goal.fields(state, now), gain_tolerance(job.rtol))
        if solution.efficiency and not power.soil.any():  # then all that is not lost is radiated
            share, bar = radiation.efficiency
            bar = np.minimum(bar, solution.efficiency.bound + np.abs(power.imbalance))
            radiation = replace(radiation, efficiency=Bounded(share, bar))
        return replace(
            solution,
            power=power,
            radiation=radiation,
            spheres=_spheres(job, pattern, state.frequency, drawn),
            doubt=doubts(state, pattern.direction) if with_doubt else None,
            interpolated=np.zeros(len(state.k), bool) if now else None,
        )

    def _currents(self, state: State, response: Response) -> Complexes | None:
        """The amperes at the places requested, as (frequencies, excitations, places)."""
        wire, fraction = self.job.requests.currents.T
        if not len(wire):
            return None
        sampler = state.system.basis.at(wire, fraction)
        return through(sampler, response.coefficients).swapaxes(1, 2)


def _converged(excess: dict[str, Floats], count: int) -> np.ndarray:
    if not excess:
        return np.zeros(count, bool)
    return np.all([ratio <= 1 for ratio in excess.values()], axis=0)


def _bounded(goal: ReactionGoal, state: State, now: Assessments) -> Bounded:
    """The goal's numbers, as (frequencies, excitations, numbers)."""
    if now and (numbers := now[goal].numbers):
        return Bounded(numbers.value, numbers.bound)
    value = goal.value(state)
    return Bounded(value, np.full(value.shape, np.nan))


def _only(numbers: Bounded) -> Bounded:
    """Without a second axis that has only one entry."""
    return Bounded(numbers.value[:, 0], numbers.bound[:, 0])


def _history(steps: list[Step], part: Integers) -> History:
    def padded(values: list) -> np.ndarray:
        shape = MOST_MESHES - len(values), *np.shape(values)[1:]
        unused = np.full(shape, np.nan) * (1 + 1j if np.iscomplexobj(values) else 1)
        return np.concatenate([values, unused]).swapaxes(0, 1)

    impedances = [selected(step.numbers, part) for step in steps if step.numbers]
    return History(
        padded([np.full(len(part), step.unknowns) for step in steps]),
        padded([impedance.value[:, 0] for impedance in impedances]),
        padded([impedance.estimate[:, 0] for impedance in impedances]),
    )


def _near(points: NearPoints | None, state: State, now: Assessments) -> NearField | None:
    """The near field at the points requested, with NaN inside a wire or the ground."""
    if points is None:
        return None
    outside = points.inside == ""
    shape = len(state.k), points.excitations, len(outside)
    field = Bounded(np.full((*shape, 3), complex(np.nan, np.nan)), np.full(shape, np.nan))
    if points.goal:
        field.value[:, :, outside], field.bound[:, :, outside] = points.goal.field(state, now)
    # A field across a wire crowds its current to one side, which shows to second order.
    girth = state.k[:, None] * state.system.structure.axes.radius.max()
    return NearField(field, points.closeness.clip(max=1) ** 2 + girth**2 / 2, points.inside)


def _radiation(pattern: Pattern, gain: Bounded, phasor: Bounded, tolerance: float) -> Radiation:
    theta, phi = pattern.direction
    count = len(theta)
    # A beam at the zenith has no cone round it, and a level cut says more.
    horizon = np.broadcast_to(sphere.angles(np.pi / 2, _TURN[::10]), (count, len(_TURN[::10]), 4))
    level = np.where(pattern.size(horizon).max(axis=1) > 1e-3, np.pi / 2, np.pi / 4)
    cone = np.where(np.sin(theta) > 0.1, theta, level)
    ones = np.ones((count, len(_TURN)))
    thetas = np.stack([_TURN * ones, cone[:, None] * ones], axis=1)
    phis = np.stack([phi[:, None] * ones, _TURN * ones], axis=1)
    cuts = Bounded(*pattern.cuts(thetas, phis))
    return Radiation(figures(pattern), cuts, cone, gain, phasor, pattern.sky_share, tolerance)


def _spheres(job: Job, pattern: Pattern, frequency: Floats, drawn: np.ndarray) -> Spheres | None:
    if job.requests.sphere is None:
        return None
    theta, phi = job.requests.sphere
    grid = sphere.angles(theta[:, None], phi)
    which = np.flatnonzero(drawn)
    intensity = pattern.radiators.intensity(
        np.repeat(which, len(grid)), np.tile(grid, (len(which), 1))
    )
    gain = 4 * np.pi * intensity.reshape(len(which), len(theta), len(phi))
    return Spheres(frequency[drawn], gain.astype(np.float32))
