"""Halve the segments until the resistance settles, and extrapolate by Romberg's method.

Nothing here knows the analytic value: the solver's own sequence decides when to stop.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

import mom
from mom.inner import MAX_SEGMENTS, Integers
from validation.uniform.antenna import Antenna

_LEAST_LEVELS = 3
_MOST_LEVELS_USED = 6
_MOST_POINTS = 70_000  # Gauss points of the finest mesh: a few seconds
_MOST_OVER_GROUND = 2048  # segments
_STRAIGHT_ORDER, _CURVED_ORDER = 8, 4


class Measured(NamedTuple):
    """A number or an array, and a bound on the error of each element."""

    value: Any
    uncertainty: Any


def romberg(values: Sequence[Any], powers: Sequence[int]) -> Measured:
    """The limit of values on meshes that halve, whose errors go as these powers of the length.

    The uncertainty is the last step along the table's diagonal. That step can be small by chance,
    so the one before it, reduced by far more than a level gains, is a lower bound.
    """
    column = np.asarray(values)
    diagonal = [np.asarray(values[0])]
    for power in powers[: len(values) - 1]:
        column = column[1:] + (column[1:] - column[:-1]) / (2.0**power - 1)
        diagonal.append(column[0])
    steps = np.abs(np.diff(diagonal, axis=0))
    return Measured(diagonal[-1], np.maximum(steps[-1], steps[-2] / 4.0 ** min(power, 8)))


@dataclass
class Ladder:
    """Solutions on meshes that halve, coarsest first."""

    antenna: Antenna
    levels: list[mom.ForcedSolution] = field(default_factory=list)

    def limit(
        self, read: Callable[[mom.ForcedSolution], Any], powers: Sequence[int] | None = None
    ) -> Measured:
        """Extrapolate what `read` takes from each level. The uncertainty leaves out rounding."""
        if powers is None:
            first = 2 if self.antenna.shape.curved else 2 * self.levels[0].order
            powers = range(first, first + 2 * (_MOST_LEVELS_USED - 1), 2)
        return romberg([read(level) for level in self.levels[-len(powers) - 1 :]], powers)

    @property
    def resistance(self) -> Measured:
        value, uncertainty = self.limit(lambda level: level.resistance)
        return Measured(float(value), float(uncertainty) + self.floor(value))

    @property
    def added(self) -> Measured:
        """The impedance that the ground adds. Only a curve's depends on the mesh."""
        if not self.antenna.shape.curved:
            return Measured(self.levels[-1].added_impedance, self._ground_floor)
        value, uncertainty = self.limit(lambda level: level.added_impedance)
        return Measured(complex(value), float(uncertainty) + self._ground_floor)

    def floor(self, resistance: float) -> float:
        """What no refinement removes from the resistance, in ohms."""
        return self.antenna.rounding_floor(resistance) + self._ground_floor

    @property
    def _ground_floor(self) -> float:
        if not self.antenna.site:
            return 0.0
        # The magnitudes of Romberg's weights sum to less than two.
        return 2 * max(level.added_uncertainty for level in self.levels[-_MOST_LEVELS_USED:])


def _start(antenna: Antenna, order: int | None) -> tuple[int | Integers, int]:
    """The coarsest level's segments, and every level's order."""
    curved = antenna.shape.curved
    order = order or (_CURVED_ORDER if curved else _STRAIGHT_ORDER)
    # Romberg's method needs even the coarsest mesh to resolve the wave.
    segments = antenna.mesh(min(order, 2.5), 16) if curved else antenna.mesh(order, 2)
    return segments, order


def fewest_segments(antenna: Antenna, order: int | None = None) -> int:
    """The least that the finest level of `climb` can have, in all."""
    return int(np.sum(_start(antenna, order)[0])) * 2 ** (_LEAST_LEVELS - 1)


def climb(antenna: Antenna, rtol: float, order: int | None = None) -> Ladder:
    """Refine until the resistance meets `rtol`, or until rounding or the budget forbids it."""
    segments, order = _start(antenna, order)
    ladder = Ladder(antenna)
    most = min(_MOST_OVER_GROUND if antenna.site else MAX_SEGMENTS, _MOST_POINTS / order)
    while True:
        ladder.levels.append(antenna.solve(segments, order))
        segments = 2 * segments
        if len(ladder.levels) < _LEAST_LEVELS:
            continue
        value, uncertainty = ladder.resistance
        floor = ladder.floor(value)
        met = uncertainty <= rtol * abs(value)
        hopeless = floor > rtol * abs(value) and uncertainty <= 2 * floor
        settled = True
        if antenna.site:
            added = ladder.added
            settled = added.uncertainty <= max(rtol * abs(added.value), 2 * floor)
        if ((met or hopeless) and settled) or np.sum(segments) > most:
            return ladder
