"""Write out the equations Z I = V of a mesh, for those who ask to see them."""

from dataclasses import replace

import numpy as np

from mom.arrays import Integers
from mom.constants import SPEED_OF_LIGHT
from mom.discrete.mesh import equal_mesh, natural_mesh
from mom.discrete.places import places_of
from mom.discrete.system import System
from mom.errors import require_matrices_fit
from mom.model.structure import Structure
from mom.records import joined
from mom.solution import Equations, Solution
from mom.solver.excitations import Excitation, PlaneWaves, Sources
from mom.solver.operator import Dense
from mom.solver.state import Response, solved_by, through
from mom.sweep.job import Job


def require_room(
    structure: Structure, frequencies: list[float], waves: int, rtol: float, counts: Integers | None
) -> None:
    """Refuse, before anything is solved, matrices that are sure to be too large to keep.

    With `counts` of segments the mesh is known. Otherwise refinement can only add to the first
    mesh of the highest frequency.
    """
    if counts is None:
        mesh = natural_mesh(structure, SPEED_OF_LIGHT / max(frequencies), rtol)
    else:
        mesh = equal_mesh(structure, counts)
    require_matrices_fit(len(frequencies), mesh.unknowns, waves, may_grow=counts is None)


def with_equations(solution: Solution, system: System, job: Job) -> Solution:
    """The solution with the equations of `system`, on which it was found, at each frequency.

    Each is filled and solved afresh: a band's reduced basis never forms the matrix, and a
    factorisation may have overwritten it.
    """
    excitations: list[Excitation] = [Sources()] if job.structure.sources else []
    if job.waves:
        excitations.append(PlaneWaves(job.waves))
    by_frequency = [
        _equations(system, frequency, excitations) for frequency in solution.frequency.tolist()
    ]
    return replace(solution, equations=joined(by_frequency, [1] * len(by_frequency)))


def _equations(system: System, frequency: float, excitations: list[Excitation]) -> Equations:
    loading = system.loading(np.array([frequency]))[0]
    operator = Dense(system, system.matrix(frequency, loading))
    matrix = operator.dense()
    state = solved_by(operator, system, frequency, loading)
    responses = [excitation.response(state) for excitation in excitations]

    def by_excitation(columns: list[np.ndarray]) -> np.ndarray:
        return np.concatenate(columns, axis=2).swapaxes(1, 2)

    functions, supports = places_of(system.basis)
    return Equations(
        matrix=matrix[None],
        voltage=by_excitation([_right_hand_side(system, x) for x in responses]),
        coefficients=by_excitation([x.coefficients for x in responses]),
        gap_weights=system.ports[None],
        gap_voltage=by_excitation([x.gap_voltage for x in responses]),
        network_current=by_excitation([_network_current(system, x) for x in responses]),
        load_weights=system.load_gaps.T.toarray()[None],
        functions=functions,
        supports=supports,
    )


def _right_hand_side(system: System, response: Response) -> np.ndarray:
    """In volts, as (1, functions, excitations)."""
    of_gaps = system.ports @ response.gap_voltage
    return of_gaps if response.impressed is None else of_gaps + response.impressed


def _network_current(system: System, response: Response) -> np.ndarray:
    """What a gap's source gives and its wire does not take, in amperes: (1, gaps, excitations)."""
    sources = len(system.structure.sources)
    current = -through(system.port_gaps, response.coefficients)
    current[:, :sources] += response.port_current
    # Where there is no network, that difference is only rounding.
    has_network = np.isin(np.arange(current.shape[1]), system.structure.ports.number[sources:])
    return np.where(has_network[:, None], current, 0)
