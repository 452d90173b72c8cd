"""The equations at one frequency, as the solver sees them: it applies them, and it solves them.

Nothing else in the solver knows how they are stored: in full, by harmonics, as islands,
or compressed.
"""

from typing import Protocol, Self

import numpy as np

from mom.arrays import Complexes
from mom.discrete.system import System
from mom.discrete.triangle import Triangle, mirror
from mom.solver.factor import FULL_ACCURACY, Factored
from mom.solver.harmonics import Harmonics
from mom.solver.islands import Islands
from mom.solver.iterated import Iterated


class Operator(Protocol):
    """A complex symmetric matrix, in ohms. It may be applied only until it is first solved."""

    @property
    def diagonal(self) -> Complexes: ...

    @property
    def entries(self) -> int:
        """How many numbers it holds."""

    def times(self, columns: np.ndarray) -> Complexes: ...

    def solve(self, right: Complexes, accuracy: float = FULL_ACCURACY) -> Complexes: ...

    def loaded(self, loading: Complexes, keep: bool) -> Self:
        """With these loads added, as from `System.loading`. Unless `keep`, this one is used up."""


def operator_at(system: System, frequency: float, loading: Complexes) -> Operator:
    """The system's equations, with the loads `loading`."""
    if system.sector:
        return Harmonics(system, system.sector_matrix(frequency, loading))
    if system.partition is None:
        return Dense(system, system.matrix(frequency, loading))
    kind = Islands if system.partition.islands else Iterated
    return kind.of(system, frequency, loading)


class Dense:
    """An `Operator` that holds one triangle in full, factorised when it is first solved."""

    def __init__(self, system: System, matrix: Triangle) -> None:
        self.diagonal = matrix.diagonal()
        self._system = system
        self._matrix = matrix
        self._factors = Factored(matrix)

    @property
    def entries(self) -> int:
        return len(self._matrix) ** 2

    def times(self, columns: np.ndarray) -> Complexes:
        return self._matrix.times(columns)

    def dense(self) -> Complexes:
        """A copy of every entry, as a square array. Like `times`, it must come before `solve`."""
        square = self._matrix.copy().unpacked()
        mirror(square)
        return square

    def solve(self, right: Complexes, accuracy: float = FULL_ACCURACY) -> Complexes:
        if not right.shape[1]:
            return np.zeros(right.shape, complex)
        return self._factors.solve(np.ascontiguousarray(right, complex), accuracy)

    def loaded(self, loading: Complexes, keep: bool) -> "Dense":
        matrix = self._matrix.copy() if keep else self._matrix
        self._system.add_loads(matrix, loading)
        return Dense(self._system, matrix)
