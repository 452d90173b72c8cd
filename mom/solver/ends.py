"""A state as it would be if its wires were solid, to first order and on the same mesh.

A flat end holds more charge than an open one, for the same potential. That is a negative elastance
on the charge of the wire's last radius.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, vstack

from mom.arrays import Complexes, Floats
from mom.constants import SPEED_OF_LIGHT
from mom.model.conductors import CAP, conductors
from mom.model.parts import Span
from mom.solver.state import State, through

# Times eta / (k a): the reactance, to the mean current on a tube's last radius, that acts as one
# radius more of tube. Fitted; it holds within 3 % for wires of 50 to 5,000 radii.
_PER_RADIUS = 1.0


def if_solid(state: State) -> State:
    """With flat ends on the bare wires, closed steps, and no field inside the gaps.

    The state must have its inverse.
    """
    system = state.system
    own = conductors(system.structure)
    probes, ohms = _tips(state, own.is_tip & ~own.is_sleeved[:, None])
    omega = SPEED_OF_LIGHT * state.k[:, None]
    probes = vstack([probes, system.basis.means(own.steps)], format="csr")
    ohms = np.hstack([ohms, 1j * omega * own.step_inductance])
    return replace(_loaded(state, probes, ohms), shunts=-1j * omega * own.inner_capacitance)


def with_longer_sleeves(state: State) -> State | None:
    """With each sleeved wire's free ends longer, as a bare rod's would be. None if it has none."""
    own = conductors(state.system.structure)
    chosen = own.is_tip & own.is_sleeved[:, None]
    return _loaded(state, *_tips(state, chosen)) if chosen.any() else None


def _tips(state: State, chosen: np.ndarray) -> tuple[csr_array, Complexes]:
    """The mean current on the last radius of these ends, and the ohms that flat ends put there."""
    system, axes = state.system, state.system.structure.axes
    wire, end = np.nonzero(chosen)
    reach = np.clip(axes.radius[wire] / axes.length[wire], 1e-7, 0.5)
    edges: Floats = np.sort([end, np.abs(end - reach)], axis=0)
    gaps = [(Span(*span),) for span in zip(wire.tolist(), *edges.tolist(), strict=True)]
    ohms = 1j * CAP * _PER_RADIUS * system.eta / (state.k[:, None] * axes.radius[wire])
    return system.basis.means(gaps), ohms


def _loaded(state: State, probes: csr_array, ohms: Complexes) -> State:
    """With small impedances in series with these currents."""
    assert state.inverse is not None
    if not probes.shape[0]:
        return replace(state, inverse=None)
    drop = through(probes.T, ohms[..., None] * through(probes, state.per_volt))
    return replace(state, per_volt=state.per_volt - state.inverse.solve_local(drop), inverse=None)
