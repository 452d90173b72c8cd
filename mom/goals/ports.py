"""The goals at the feeds: what each one sees, and the matrix between them."""

from dataclasses import dataclass

import numpy as np

from mom.arrays import Floats
from mom.goals import reaction_errors
from mom.goals.reaction import CouplingGoal, ReactionGoal
from mom.goals.reaction_errors import Errors, Reactions
from mom.solver.state import Response, State


@dataclass(frozen=True, eq=False)
class Impedance(ReactionGoal):
    """Each source's impedance with all of them on, in ohms."""

    def value(self, state: State) -> np.ndarray:
        return state.impedance[:, None]

    def responses(self, state: State) -> tuple[Response, Response]:
        return state.driven, state.impedance_adjoint


@dataclass(frozen=True, eq=False)
class Resistance(ReactionGoal):
    """The impedance's real part, which in a small antenna is far below the whole's error."""

    def value(self, state: State) -> np.ndarray:
        return state.impedance.real[:, None]

    def responses(self, state: State) -> tuple[Response, Response]:
        return state.driven, state.impedance_adjoint

    def errors(self, state: State, reactions: Reactions) -> Errors:
        leak = np.abs(state.impedance.real / state.impedance)[:, None]
        return Errors(
            reaction_errors.real_of_mesh(state, reactions, 0.0),
            reaction_errors.real_of_integrals(state, reactions, leak),
            reaction_errors.real_of_band(state, reactions, leak),
        )

    def shares(self, state: State, reactions: Reactions, weight: Floats) -> Floats:
        return (reaction_errors.real_terms(state, reactions, 0.0) * weight).max(axis=2)


@dataclass(frozen=True, eq=False)
class PortMatrix(CouplingGoal):
    """Each entry of the open-circuit impedance matrix, in ohms."""

    def value(self, state: State) -> np.ndarray:
        return state.port_matrix

    def responses(self, state: State) -> tuple[Response, Response]:
        return state.open_circuit, state.open_circuit

    def full_size(self, state: State) -> Floats:
        roots = np.sqrt(np.abs(np.diagonal(state.port_matrix, axis1=1, axis2=2)))
        return roots[:, :, None] * roots[:, None]
