"""The equations of a symmetric structure, which fall into one small system for each harmonic.

A harmonic is filled and factorised only if something excites it. A feed on the axis of any number
of radials excites one.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Self

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from mom.arrays import Complexes
from mom.discrete.sector import SectorMatrix, excited
from mom.discrete.system import System
from mom.discrete.triangle import Triangle
from mom.solver.factor import FULL_ACCURACY, Factored
from mom.threads import one_blas_thread

Solve = Callable[[Complexes, float], Complexes]


@dataclass(frozen=True, eq=False)
class Harmonics:
    """An `Operator` that solves each harmonic alone. It may still be applied once solved."""

    system: System
    matrix: SectorMatrix
    _solvers: dict[int, Solve] = field(default_factory=dict, init=False)

    @cached_property
    def diagonal(self) -> Complexes:
        return self.matrix.diagonal()

    @property
    def entries(self) -> int:
        return self.matrix.half.size

    def loaded(self, loading: Complexes, keep: bool) -> Self:
        if not loading.any():
            return self
        matrix = replace(self.matrix)
        matrix.add_on(self.system.probes, loading)
        return replace(self, matrix=matrix)

    def times(self, columns: np.ndarray) -> Complexes:
        return self._by_harmonic(columns, lambda n, part: self.matrix.block(n) @ part)

    def solve(self, right: Complexes, accuracy: float = FULL_ACCURACY) -> Complexes:
        def solve(number: int, part: Complexes) -> Complexes:
            if number not in self._solvers:
                self._solvers[number] = _solver(self.matrix, number, _exact)
            return self._solvers[number](part, accuracy)

        return self._by_harmonic(right, solve)

    def rough_inverse(self) -> Callable[[Complexes], Complexes]:
        """An approximate solve, for a preconditioner. It keeps only the factors."""
        sector = self.matrix.sector
        solvers = [_solver(self.matrix, n, _rough) for n in range(sector.order)]

        def solve(right: Complexes) -> Complexes:
            pairs = zip(solvers, sector.to_harmonics(right), strict=True)
            return sector.from_harmonics(np.array([solver(part, 1.0) for solver, part in pairs]))

        return solve

    def _by_harmonic(
        self, columns: np.ndarray, apply: Callable[[int, Complexes], Complexes]
    ) -> Complexes:
        if not columns.shape[1]:
            return np.zeros(columns.shape, complex)
        with one_blas_thread():
            harmonics = self.matrix.sector.to_harmonics(columns)
            applied = np.zeros_like(harmonics)
            for number in excited(harmonics).tolist():
                applied[number] = apply(number, harmonics[number])
            return self.matrix.sector.from_harmonics(applied)


def _exact(matrix: Triangle) -> Solve:
    return Factored(matrix).solve


def _rough(matrix: Triangle) -> Solve:
    inverse = Factored(matrix).rough_inverse()
    return lambda right, _: inverse(right)


def _solver(matrix: SectorMatrix, number: int, of_symmetric: Callable[[Triangle], Solve]) -> Solve:
    """Factorise one harmonic's block. Returns the solve, for columns over all the orbits.

    A harmonic whose phases are real has a symmetric block, for which there is `of_symmetric`.
    """
    is_in = np.flatnonzero(matrix.sector.is_in[number])
    block = matrix.block(number)
    if len(is_in) < len(block):
        block = block[np.ix_(is_in, is_in)]
    solve: Solve
    if not len(block) or matrix.sector.functions.characters[number].imag.any():
        solve = partial(_substituted, lu_factor(block, overwrite_a=True, check_finite=False))
    else:
        solve = of_symmetric(Triangle.of(block))

    def within(right: Complexes, accuracy: float) -> Complexes:
        solution = np.zeros_like(right)
        used = np.ix_(is_in, np.flatnonzero(right[is_in].any(axis=0)))
        if right[used].size:
            solution[used] = solve(right[used], accuracy)
        return solution

    return within


def _substituted(factors: tuple[Complexes, np.ndarray], right: Complexes, _: float) -> Complexes:
    return lu_solve(factors, right, check_finite=False)
