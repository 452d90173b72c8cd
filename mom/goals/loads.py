"""The current in each lumped load."""

from dataclasses import dataclass

import numpy as np

from mom import calibration
from mom.arrays import Floats
from mom.goals.reaction import CouplingGoal, ReactionGoal
from mom.goals.reaction_errors import Reactions
from mom.goals.reception import best_reception
from mom.solver.excitations import PlaneWaves
from mom.solver.state import Response, State


@dataclass(frozen=True, eq=False)
class LoadCurrents(CouplingGoal):
    """What the sources drive through the loads, in amperes."""

    def value(self, state: State) -> np.ndarray:
        return state.load_current(state.driven)

    def responses(self, state: State) -> tuple[Response, Response]:
        return state.driven, state.each_load

    def full_size(self, state: State) -> Floats:
        """A feed's current, or what a feed's voltage would drive through the load, if less."""
        current, voltage = (
            np.abs(x).max(axis=1)[:, None] for x in (state.port_current, state.port_voltage)
        )
        ohms = np.abs(state.load_impedance) + voltage / current
        return (voltage / ohms)[:, None]


@dataclass(frozen=True, eq=False)
class ReceivedCurrents(ReactionGoal):
    """What each plane wave drives through the loads, in amperes."""

    waves: PlaneWaves

    def value(self, state: State) -> np.ndarray:
        return state.load_current(self.waves.response(state))

    def responses(self, state: State) -> tuple[Response, Response]:
        return self.waves.response(state), state.each_load

    def scale(self, state: State, reactions: Reactions) -> Floats:
        """Each current's size, but no less than a floor for a wave that comes from a null."""
        return np.maximum(np.abs(reactions.value), calibration.NULL * self._best(state))

    def floor(self, state: State, reactions: Reactions) -> Floats:
        """The error of the incident field's integrals."""
        return state.system.tolerance / 10 * self._best(state)

    def _best(self, state: State) -> Floats:
        """About each load's current if each wave came from the best direction, in amperes."""
        return self.waves.amplitudes[:, None] * best_reception(state, state.each_load)[:, None]
