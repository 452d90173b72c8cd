"""Halve and double the gaps of a solved structure, with its own mesh and factors.

A feed's width changes only a right-hand side. A load's changes the matrix by a rank of two.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mom.model.gaps import SCALES, scaled_gaps
from mom.solver.state import State


class Widths(NamedTuple):
    """A state for each of the scales. A load in a feed's gap counts as part of the feed."""

    feeds: list[State]
    loads: list[State]
    both: list[State]


def with_other_widths(state: State) -> Widths:
    assert state.factored is not None
    system = state.system
    gaps, ports = scaled_gaps(system.structure), system.ports.shape[1]
    count = len(gaps.in_feed)
    means = system.basis.means([gap for each in gaps.by_scale for gap in each]).T.toarray()
    solved = np.hstack([state.per_volt, state.factored.solve(means[:, ports:] + 0j)])
    admittance = means.T @ solved
    impedance = np.append(np.zeros(ports), state.loading[len(state.loading) - (count - ports) :])

    def changed(scale: int, chosen: np.ndarray) -> State:
        column = np.arange(count) + count * (1 + scale) * chosen
        moved = np.flatnonzero(chosen & (impedance != 0))
        both, change = (
            np.append(moved, column[moved]),
            np.append(-impedance[moved], impedance[moved]),
        )
        coupled = np.eye(len(both)) + change[:, None] * admittance[np.ix_(both, both)]
        drop = np.linalg.solve(coupled, change[:, None] * admittance[np.ix_(both, column[:ports])])
        per_volt = solved[:, column[:ports]] - solved[:, both] @ drop
        regapped = system.with_gaps(means[:, column[:ports]], means[:, column[ports:]])
        return replace(state, system=regapped, per_volt=per_volt, factored=None)

    def each(chosen: np.ndarray) -> list[State]:
        return [changed(scale, chosen) for scale in range(len(SCALES))]

    feeds = each(gaps.in_feed)
    if gaps.in_feed.all():
        return Widths(feeds, [], feeds)
    return Widths(feeds, each(~gaps.in_feed), each(np.ones(count, bool)))
