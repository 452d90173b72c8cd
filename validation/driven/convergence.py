"""How far a solution has converged at each frequency, as a dataset's variables."""

from collections.abc import Iterator

import numpy as np

import mom
from validation.results.records import Record, Values, variable

_AT = "frequency"


class _Convergence(Record):
    frequency: Values = variable("frequency", "Hz", _AT)
    unknowns: Values = variable("unknowns of the finest mesh", on=_AT)
    converged: Values = variable("whether every goal meets the tolerance", on=_AT)
    goal: Values = variable("kind of number that the mesh was refined for", on="goal")
    goal_bar_over_tolerance: Values = variable(
        "its widest error bar over its tolerance: converged if at most 1", on="frequency goal"
    )
    seconds: Values = variable("its share of the time to converge, far field included", "s", _AT)


class _Shortfall(Record):
    obstacle: Values = variable("why the refinement stopped: unknowns, memory or stalled", on=_AT)
    next_unknowns: Values = variable("unknowns of the mesh that would have come next", on=_AT)
    next_memory: Values = variable("about the memory that it would take", "byte", _AT)
    next_seconds: Values = variable("about the time that it would take", "s", _AT)


def labelled(solution: mom.Solution) -> Iterator[Record]:
    """The mesh's size, the goals if it was refined, and why that stopped if it fell short."""
    ratios = solution.bar_over_tolerance
    yield _Convergence(
        frequency=solution.frequency,
        unknowns=solution.unknowns,
        converged=solution.converged,
        goal=list(ratios) or None,
        goal_bar_over_tolerance=np.column_stack(list(ratios.values())) if ratios else None,
        seconds=solution.seconds,
    )
    if shortfall := solution.shortfall:
        yield _Shortfall(
            obstacle=np.where(solution.converged, "", shortfall.obstacle),
            next_unknowns=shortfall.unknowns,
            next_memory=shortfall.memory,
            next_seconds=shortfall.seconds,
        )
