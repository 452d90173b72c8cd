"""The goals of a job: which numbers its excitations and its requests make it converge."""

from collections.abc import Mapping
from typing import NamedTuple, TypeVar

import numpy as np

from mom.arrays import Floats
from mom.errors import ModelError
from mom.fields.near import whereabouts
from mom.goals.efficiency import Efficiency
from mom.goals.far_field import FarField
from mom.goals.loads import LoadCurrents, ReceivedCurrents
from mom.goals.near_field import NearField
from mom.goals.ports import Impedance, PortMatrix, Resistance
from mom.goals.reaction import ReactionGoal
from mom.goals.scattering import Backscatter, Bistatic
from mom.model.conductors import outlines
from mom.model.parts import Load
from mom.solver.excitations import Excitation, PlaneWaves, Sources
from mom.solver.goal import Goal
from mom.sweep.job import Job

IMPEDANCE = "impedance"
PORT_MATRIX = "port_matrix"
LOAD_CURRENT = "load_current"
EFFICIENCY = "efficiency"
FAR_FIELD = "far_field"
NEAR_FIELD = "near_field"
CROSS_SECTION = "cross_section"
GOALS = IMPEDANCE, PORT_MATRIX, LOAD_CURRENT, EFFICIENCY, FAR_FIELD, NEAR_FIELD, CROSS_SECTION

Kind = TypeVar("Kind", bound=Goal)


class NearPoints(NamedTuple):
    """The points at which one field is requested. `goal` has those that are not inside anything."""

    goal: NearField | None
    excitations: int
    inside: np.ndarray  # "wire", "soil" or ""
    closeness: Floats  # the greatest ratio of a wire's radius to its distance


class Goals:
    """A job's goals. Each is None where the job has no use for it.

    `all` lists the others, in the order in which they are assessed.
    """

    impedance: Impedance | None = None
    resistance: Resistance | None = None
    port_matrix: PortMatrix | None = None
    load_currents: LoadCurrents | None = None
    efficiency: Efficiency | None = None
    far_field: FarField | None = None
    near: tuple[NearPoints | None, ...] = None, None  # the electric field, and the magnetic
    backscatter: Backscatter | None = None
    received: ReceivedCurrents | None = None
    bistatic: Bistatic | None = None
    scattered_near: tuple[NearPoints | None, ...] = None, None

    def __init__(self, job: Job) -> None:
        self._job = job
        self._names: dict[Goal, str] = {}
        self._lumped = sum(isinstance(load, Load) for load in job.structure.loads)
        if job.structure.sources:
            self._add_for_sources()
        if job.waves:
            self._add_for_waves()
        self.all = list(self._names)
        # A rough count of the currents that are held at each frequency, in units of a plain feed's.
        self.columns = 1 + (len(job.structure.sources) + self._lumped) // 4 + 2 * len(job.waves)

    def by_name(
        self, excess: Mapping[Goal, Floats], earlier: Mapping[str, Floats] | None = None
    ) -> dict[str, Floats]:
        """Under each public name, the greatest `excess` of its goals and any `earlier` one."""
        named = dict(earlier or {})
        for goal, ratio in excess.items():
            name = self._names[goal]
            named[name] = np.maximum(ratio, named.get(name, 0.0))
        return named

    def _add(self, name: str, goal: Kind, useful: bool = True) -> Kind | None:
        """Register the goal under its public name. Returns it, or None if it is not wanted."""
        if name not in self._job.goals or not useful:
            return None
        self._names[goal] = name
        return goal

    def _add_for_sources(self) -> None:
        structure = self._job.structure
        rtol = self._job.rtol
        self.impedance, self.resistance = witnesses = Impedance(rtol), Resistance(rtol)
        self._names |= dict.fromkeys(witnesses, IMPEDANCE)
        self.port_matrix = self._add(PORT_MATRIX, PortMatrix(rtol), len(structure.sources) > 1)
        self.load_currents = self._add(LOAD_CURRENT, LoadCurrents(rtol), self._lumped > 0)
        may_lose = bool(structure.loads or structure.networks)
        self.efficiency = self._add(EFFICIENCY, Efficiency(rtol), may_lose)
        directions = self._job.requests.directions
        self.far_field = self._add(FAR_FIELD, FarField(rtol, Sources(), witnesses, directions))
        self.near = self._near(Sources(), 1, witnesses)

    def _add_for_waves(self) -> None:
        if self._job.structure.environment.has_terrain:
            raise ModelError(
                "a cliff or a screen shapes only the pattern that sources send: take it away to "
                "receive plane waves"
            )
        rtol = self._job.rtol
        directions = self._job.requests.directions
        waves = PlaneWaves(self._job.waves)
        self.backscatter = Backscatter(rtol, waves)
        self._names[self.backscatter] = CROSS_SECTION
        self.received = self._add(LOAD_CURRENT, ReceivedCurrents(rtol, waves), self._lumped > 0)
        bistatic = Bistatic(rtol, waves, (self.backscatter,), directions)
        self.bistatic = self._add(CROSS_SECTION, bistatic, len(directions) > 0)
        self.scattered_near = self._near(waves, len(waves.waves), (self.backscatter,))

    def _near(
        self, excitation: Excitation, count: int, witnesses: tuple[ReactionGoal, ...]
    ) -> tuple[NearPoints | None, ...]:
        job = self._job
        structure = self._job.structure

        def of_one_field(points: Floats, electric: bool) -> NearPoints | None:
            if not len(points) or NEAR_FIELD not in job.goals:
                return None
            is_grounded = structure.ground is not None
            inside, closeness = whereabouts(outlines(structure), points, is_grounded)
            outside = points[inside == ""]
            goal = NearField(job.rtol, excitation, witnesses, outside, electric, job.has_near_field)
            added = self._add(NEAR_FIELD, goal, len(outside) > 0)
            return NearPoints(added, count, inside, closeness)

        return of_one_field(job.requests.electric, True), of_one_field(job.requests.magnetic, False)
