"""The equations at one frequency, as the solver sees them: it applies them, and it solves them.

Nothing else in the solver knows how they are stored, so a compressed form needs only these methods.
"""

from typing import Protocol, Self

import numpy as np

from mom.arrays import Complexes
from mom.discrete.system import System
from mom.discrete.triangle import Triangle, mirror
from mom.solver.factor import Factored

FULL_ACCURACY = 1e-13
ROUGH_ACCURACY = 1e-8  # for currents that only give an error bar or a doubt


class Operator(Protocol):
    """A complex symmetric matrix, in ohms. It may be applied only until it is first solved."""

    diagonal: Complexes

    @property
    def entries(self) -> int:
        """How many numbers it holds."""

    def times(self, columns: np.ndarray) -> Complexes: ...

    def dense(self) -> Complexes:
        """A copy of every entry, as a square array. Like `times`, it must come before `solve`."""

    def solve(self, right: Complexes, accuracy: float = FULL_ACCURACY) -> Complexes: ...

    def loaded(self, loading: Complexes, keep: bool) -> Self:
        """With these loads added, as from `System.loading`. Unless `keep`, this one is used up."""


def operator_at(system: System, frequency: float, loading: Complexes) -> Operator:
    """The system's equations, with the loads `loading`."""
    return _Dense(system, system.matrix(frequency, loading))


class _Dense:
    """One triangle in full, factorised when it is first solved."""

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
        square = self._matrix.copy().unpacked()
        mirror(square)
        return square

    def solve(self, right: Complexes, accuracy: float = FULL_ACCURACY) -> Complexes:
        if not right.shape[1]:
            return np.zeros(right.shape, complex)
        return self._factors.solve(np.ascontiguousarray(right, complex), accuracy)

    def loaded(self, loading: Complexes, keep: bool) -> "_Dense":
        matrix = self._matrix.copy() if keep else self._matrix
        self._system.add_loads(matrix, loading)
        return _Dense(self._system, matrix)
