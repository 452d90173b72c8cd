"""The equations of an array: each island's own unknowns are eliminated, and a few of each are left.

With D the islands' own blocks, the matrix is D + V K V^T, where V has the few moments of each that
the others can see. With S = V^T D^-1 V, which is block-diagonal too, Woodbury's identity leaves
only S^-1 + K to factorise.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from mom.arrays import Complexes, Integers
from mom.compressed.far import real_times
from mom.compressed.islands import Island, diagonal_blocks, islands_of
from mom.discrete.system import System
from mom.discrete.triangle import Triangle
from mom.errors import ModelError
from mom.solver.factor import FULL_ACCURACY, Factored
from mom.threads import in_order, one_blas_thread


class _Eliminated(NamedTuple):
    """One island, with its own unknowns eliminated."""

    inverse: Complexes  # of its block of D
    driven: Complexes  # D^-1 V S^-1: its currents for each of its moments
    stiffness: Complexes  # S^-1


@dataclass(frozen=True, eq=False)
class Islands:
    """An `Operator`: D and V in `islands`, and K in `coupling`. Solving it uses nothing up."""

    system: System
    islands: list[Island]
    coupling: Triangle

    @classmethod
    def of(cls, system: System, frequency: float, loading: Complexes) -> Self:
        with one_blas_thread():
            return cls(system, *islands_of(system, frequency)).loaded(loading, True)

    @cached_property
    def diagonal(self) -> Complexes:
        """The matrix's diagonal, in ohms, which is D's."""
        diagonal = np.zeros(self.system.basis.current.shape[1], complex)
        for island in self.islands:
            diagonal[island.functions] = island.block.diagonal()
        return diagonal

    @property
    def entries(self) -> int:
        return len(self.coupling) ** 2 + sum(island.block.size for island in self.islands)

    def loaded(self, loading: Complexes, keep: bool) -> Self:
        if not loading.any():
            return self
        functions = [island.functions for island in self.islands]
        blocks = diagonal_blocks(self.system.load_matrix(loading), functions, functions)
        islands = [x._replace(block=x.block + y) for x, y in zip(self.islands, blocks, strict=True)]
        return replace(self, islands=islands)

    def times(self, columns: np.ndarray) -> Complexes:
        total = np.empty(columns.shape, complex)
        with one_blas_thread():
            moments = np.vstack(
                [island.visible.T @ columns[island.functions] for island in self.islands]
            )
            voltages = self.coupling.times(moments)
            for functions, block, visible, rows in self.islands:
                total[functions] = block @ columns[functions] + real_times(visible, voltages[rows])
        return total

    def solve(self, right: Complexes, accuracy: float = FULL_ACCURACY) -> Complexes:
        solution = np.empty(right.shape, complex)
        if not right.shape[1]:
            return solution
        drive = np.zeros((len(self.coupling), right.shape[1]), complex)

        def alone(n: int) -> tuple[Integers, Complexes]:
            """The columns that drive an island, and the currents there that no other can see."""
            functions, _, visible, rows = self.islands[n]
            inverse, driven, _ = eliminated[n]
            voltages = right[functions]
            # A gap or a load drives only its own island.
            used = np.flatnonzero(voltages.any(axis=0))
            drive[rows, used] = driven.T @ voltages[:, used]
            current = inverse @ voltages[:, used]
            return used, current - driven @ real_times(visible.T, current)

        def together(n: int) -> None:
            used, unseen = internal[n]
            current = eliminated[n].driven @ moments[self.islands[n].rows]
            current[:, used] += unseen
            solution[self.islands[n].functions] = current

        with one_blas_thread():
            eliminated, factors = self._factorised
            internal = list(in_order(alone, range(len(self.islands))))
            moments = np.ascontiguousarray(factors.solve(drive, accuracy))
            list(in_order(together, range(len(self.islands))))
        return solution

    @cached_property
    def _factorised(self) -> tuple[list[_Eliminated], Factored]:
        try:
            eliminated = list(in_order(_eliminated, self.islands))
        except np.linalg.LinAlgError as error:
            raise ModelError(
                "the matrix is singular: do two wires lie on top of each other?"
            ) from error
        matrix = self.coupling.copy()
        for island, reduced in zip(self.islands, eliminated, strict=True):
            upper = np.triu_indices(len(reduced.stiffness))
            matrix.flat[matrix.square(island.rows)] += reduced.stiffness[upper]
        return eliminated, Factored(matrix)


def _eliminated(island: Island) -> _Eliminated:
    scale = 1 / np.sqrt(np.abs(island.block.diagonal()))[:, None]
    inverse: np.ndarray = scale * np.linalg.inv(scale * island.block * scale.T) * scale.T
    driven = inverse @ island.visible
    stiffness: np.ndarray = np.linalg.inv(island.visible.T @ driven)
    return _Eliminated(inverse, driven @ stiffness, stiffness)
