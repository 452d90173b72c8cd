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
from mom.model.structure import Spans
from mom.solver.state import State, through

# Times eta / (k a): the reactance, to the mean current on a tube's last radius, that acts as one
# radius more of tube. Fitted: 0.127 to 0.149 on dipoles of 45 to 5,000 radii.
_PER_RADIUS = 0.135
# Of a sleeve's thickness. With a bare rod's cap, it is how far the equivalent's end may be from the
# true one. Full-wave values need up to 0.10, for sleeves of 1.5 to 3 radii.
_OF_A_SLEEVE = 0.15


def if_solid(state: State) -> State:
    """The state with flat ends on the bare wires, closed steps, and no field inside the gaps.

    The state must have its inverse.
    """
    system = state.system
    real = conductors(system.structure)
    probes, ohms = _longer(state, real.is_tip & ~real.is_sleeved[:, None], CAP * real.metal_radius)
    omega = SPEED_OF_LIGHT * state.k[:, None]
    probes = vstack([probes, system.basis.means(real.steps)], format="csr")
    ohms = np.hstack([ohms, 1j * omega * real.step_inductance])
    middles = [gap[len(gap) // 2] for gap in system.structure.ports.gaps]
    wire, start, stop = np.reshape(middles, (-1, 3)).T
    inside = system.permittivity(state.k)[:, system.mesh.element_at(wire, (start + stop) / 2)]
    shunts = -1j * omega * real.inner_capacitance * inside
    return replace(loaded(state, probes, ohms), shunts=shunts)


def with_longer_sleeves(state: State) -> State | None:
    """The state with its sleeved free ends as much longer as they may be, or None if none."""
    real = conductors(state.system.structure)
    chosen = real.is_tip & real.is_sleeved[:, None]
    metres = CAP * real.metal_radius + _OF_A_SLEEVE * (real.outer_radius - real.metal_radius)
    return loaded(state, *_longer(state, chosen, metres)) if chosen.any() else None


def _longer(state: State, chosen: np.ndarray, metres: Floats) -> tuple[csr_array, Complexes]:
    """The mean current on the last radius of these ends, and the ohms there that lengthen them.

    `chosen` marks the starts and ends of wires, and `metres` is by wire.
    """
    system = state.system
    axes = state.system.structure.axes
    wire, end = np.nonzero(chosen)
    reach = np.clip(axes.radius[wire] / axes.length[wire], 1e-7, 0.5)
    edges: Floats = np.sort([end, np.abs(end - reach)], axis=0)
    gaps: list[Spans] = [
        (Span(*span),) for span in zip(wire.tolist(), *edges.tolist(), strict=True)
    ]
    ohms = (
        1j * _PER_RADIUS * system.eta * metres[wire] / (state.k[:, None] * axes.radius[wire] ** 2)
    )
    medium = system.permittivity(state.k)[:, system.mesh.element_at(wire, end.astype(float))]
    return system.basis.means(gaps), ohms / medium


def loaded(state: State, probes: csr_array, ohms: Complexes) -> State:
    """The state, to first order, with small `ohms` in series with the currents of `probes`."""
    assert state.inverse is not None
    if not probes.shape[0]:
        return replace(state, inverse=None)
    drop = through(probes.T, ohms[..., None] * through(probes, state.per_volt))
    return replace(state, per_volt=state.per_volt - state.inverse.solve_local(drop), inverse=None)
