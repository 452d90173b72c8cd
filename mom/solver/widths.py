"""Halve and double the gaps of a solved structure, with its own mesh and factors.

A feed's width changes only a right-hand side. A load's changes the matrix by a rank of two.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from mom.discrete.system import System
from mom.model.gaps import SCALES, scaled_gaps
from mom.solver.factor import ROUGH_ACCURACY
from mom.solver.state import State, through

_AT_ONCE = 256  # gaps


class Widths(NamedTuple):
    """A state for each of the scales. A load in a feed's gap counts as part of the feed."""

    feeds: list[State]
    loads: list[State]
    both: list[State]


def other_gaps(system: System) -> csr_array:
    """Each function's mean over the gaps of `scaled_gaps`, in rows."""
    gaps = [gap for at_scale in scaled_gaps(system.structure).by_scale for gap in at_scale]
    return system.basis.means(gaps)


def with_other_widths(state: State) -> Widths:
    """The state as it would be with its gaps halved, and doubled. It must have its inverse."""
    assert state.inverse is not None
    system = state.system
    gaps = scaled_gaps(system.structure)
    ports = system.port_gaps.shape[0]
    count = len(gaps.in_feed)
    means = other_gaps(system)
    solved = np.empty((len(state.k), *means.shape[::-1]), complex)
    solved[..., :ports] = state.per_volt
    for first in range(ports, means.shape[0], _AT_ONCE):
        batch = slice(first, first + _AT_ONCE)
        voltages = means[batch].T.astype(complex).toarray(order="C")
        right = np.broadcast_to(voltages, (len(state.k), *voltages.shape))
        solved[..., batch] = state.inverse.solve(right, ROUGH_ACCURACY)
    admittance = through(means, solved)
    lumps = state.load_impedance
    impedance = np.hstack([np.zeros((len(lumps), ports)), lumps])

    def changed(scale: int, chosen: np.ndarray) -> State:
        """With the chosen gaps at the scale of this number, by Woodbury's identity."""
        column = np.arange(count) + count * (1 + scale) * chosen
        moved = np.flatnonzero(chosen & impedance.any(axis=0))
        both = np.append(moved, column[moved])
        rows = (
            np.hstack([-impedance[:, moved], impedance[:, moved]])[..., None] * admittance[:, both]
        )
        drop = np.linalg.solve(np.eye(len(both)) + rows[..., both], rows[..., column[:ports]])
        per_volt = solved.take(column[:ports], axis=2)
        if len(moved):
            per_volt -= solved[..., both] @ drop
        regapped = system.with_gaps(means[column[:ports]], means[column[ports:]])
        return replace(state, system=regapped, per_volt=per_volt, inverse=None)

    def at_each_scale(chosen: np.ndarray) -> list[State]:
        return [changed(scale, chosen) for scale in range(len(SCALES))]

    feeds = at_each_scale(gaps.in_feed)
    if gaps.in_feed.all():
        return Widths(feeds, [], feeds)
    return Widths(feeds, at_each_scale(~gaps.in_feed), at_each_scale(np.ones(count, bool)))
