"""The share of the input power that the wires, the loads and the networks leave."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from mom import calibration
from mom.arrays import Complexes, Floats
from mom.goals import reaction_errors
from mom.goals.reaction import ReactionGoal
from mom.goals.reaction_errors import ROUNDING, Errors, Reactions
from mom.solver.factor import ROUGH_ACCURACY
from mom.solver.state import Response, State, through


@dataclass(frozen=True, eq=False)
class Efficiency(ReactionGoal):
    """The goal (accepted - heat) / input, where `accepted` is the power that enters the gaps."""

    def value(self, state: State) -> np.ndarray:
        return state.efficiency[:, None, None]

    def responses(self, state: State) -> tuple[Response, Response]:
        return state.driven, state.once(self, lambda: _adjoint(state))

    def errors(self, state: State, reactions: Reactions) -> Errors:
        radiating = _less_stored_energy(state, reactions)
        integrals = reaction_errors.real_of_integrals(state, radiating, 1.0)
        # A ground's table can be wrong in any phase, and so seem to take power itself.
        stored = reaction_errors.stored(state, reactions._replace(adjoint=state.driven))
        seeming = (
            state.system.remainder_error * stored / np.abs(2 * state.input_power)[:, None, None]
        )
        return Errors(
            reaction_errors.real_of_mesh(state, radiating, calibration.ASKEW_IN_EFFICIENCY),
            integrals + seeming,
            reaction_errors.real_of_band(state, reactions, 0.0),
        )

    def shares(self, state: State, reactions: Reactions, weight: Floats) -> Floats:
        radiating = _less_stored_energy(state, reactions)
        terms = reaction_errors.real_terms(state, radiating, calibration.ASKEW_IN_EFFICIENCY)
        return (terms * weight)[..., 0]

    def floor(self, state: State, reactions: Reactions) -> Floats:
        """Rounding, which is absolute since the efficiency is a difference from 1."""
        return np.full(reactions.value.shape, ROUNDING)

    def snapshots(self, state: State) -> Iterator[Complexes]:
        """The adjoint, if little is radiated: its part for the heat must then cancel the rest."""
        if state.efficiency[0] < 0.5:
            yield self.responses(state)[1].coefficients[0]


def _less_stored_energy(state: State, reactions: Reactions) -> Reactions:
    """The reactions without the adjoint's part conj(c), which has no real part in a reactance.

    Where little is radiated, that part is nearly all of the adjoint, and would swamp the rest.
    In a soil the stored energy has a loss of its own, so there the part stays.
    """
    if state.system.structure.is_buried:
        return reactions

    def rest() -> Response:
        lost = (1 - state.efficiency) / (2 * state.input_power)
        conjugate = lost[:, None, None] * state.driven.coefficients.conj()
        return replace(reactions.adjoint, coefficients=reactions.adjoint.coefficients + conjugate)

    return reactions._replace(adjoint=state.once(_less_stored_energy, rest))


def _adjoint(state: State) -> Response:
    """The current whose reaction with a small impressed voltage is the efficiency's change."""
    system = state.system
    current = state.coefficients
    drop = through(system.probes.T, state.loading.real * through(system.probes, current))
    drop = drop + system.eddy_voltage(state.frequency, current)
    heat = state.response_to(drop.conj()[..., None], ROUGH_ACCURACY)
    assert heat.impressed is not None

    terminals = state.driven.gap_voltage
    identity = np.broadcast_to(np.eye(terminals.shape[1], dtype=complex), state.admittance.shape)
    voltage = state.disturbed(identity).voltage
    # The accepted power is Re(conj(V) I) / 2, and a current d drawn from the gaps moves both.
    accepted = voltage.swapaxes(1, 2) @ (state.admittance @ terminals).conj()
    accepted += (identity + state.admittance @ voltage).swapaxes(1, 2) @ terminals.conj()
    at_gaps = accepted / 2 - state.efficiency[:, None, None] * input_power_slope(state)

    power = state.input_power[:, None, None]
    return Response(
        (state.per_volt @ at_gaps - heat.coefficients) / power,
        (at_gaps - heat.gap_voltage) / power,
        heat.port_current,
        -heat.impressed / power,
    )


def input_power_slope(state: State) -> Complexes:
    """The input power's slope, as (frequencies, gaps, 1), in volts.

    A small current d, drawn from the shorted gaps, adds Re(slope . d) to that power.
    """
    ports = state.port_current.shape[1]
    gaps = state.admittance.shape[1]
    identity = np.broadcast_to(np.eye(gaps, dtype=complex), state.admittance.shape)
    voltage, current = state.disturbed(identity)
    slope = voltage[:, :ports].swapaxes(1, 2) @ state.port_current.conj()[..., None]
    return (slope + current.swapaxes(1, 2) @ state.port_voltage.conj()[..., None]) / 2
