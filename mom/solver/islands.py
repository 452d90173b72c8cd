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
    inverse: Complexes  # of its block of D
    driven: Complexes  # D^-1 V S^-1: its currents for each of its moments
    stiffness: Complexes  # S^-1


@dataclass(frozen=True, eq=False)
class Islands:
    """An `Operator`. Solving it uses nothing up."""

    system: System
    islands: list[Island]
    coupling: Triangle

    @classmethod
    def of(cls, system: System, frequency: float, loading: Complexes) -> Self:
        with one_blas_thread():
            return cls(system, *islands_of(system, frequency)).loaded(loading, True)

    @cached_property
    def diagonal(self) -> Complexes:
        """But for what a soil's table adds."""
        found = np.zeros(self.system.basis.current.shape[1], complex)
        for island in self.islands:
            found[island.functions] = island.own.diagonal()
        return found

    @property
    def entries(self) -> int:
        return len(self.coupling) ** 2 + sum(island.own.size for island in self.islands)

    def loaded(self, loading: Complexes, keep: bool) -> Self:
        if not loading.any():
            return self
        functions = [island.functions for island in self.islands]
        blocks = diagonal_blocks(self.system.load_matrix(loading), functions, functions)
        islands = [x._replace(own=x.own + y) for x, y in zip(self.islands, blocks, strict=True)]
        return replace(self, islands=islands)

    def times(self, columns: np.ndarray) -> Complexes:
        total = np.empty(columns.shape, complex)
        with one_blas_thread():
            moments = np.vstack([each.seen.T @ columns[each.functions] for each in self.islands])
            voltages = self.coupling.times(moments)
            for functions, own, seen, rows in self.islands:
                total[functions] = own @ columns[functions] + real_times(seen, voltages[rows])
        return total

    def solve(self, right: Complexes, accuracy: float = FULL_ACCURACY) -> Complexes:
        found = np.empty(right.shape, complex)
        if not right.shape[1]:
            return found
        drive = np.zeros((len(self.coupling), right.shape[1]), complex)

        def alone(n: int) -> tuple[Integers, Complexes]:
            """The columns that drive an island, and the currents there that no other can see."""
            functions, _, seen, rows = self.islands[n]
            inverse, driven, _ = eliminated[n]
            own = right[functions]
            used = np.flatnonzero(own.any(axis=0))  # a gap or a load drives only its own island
            drive[rows, used] = driven.T @ own[:, used]
            current = inverse @ own[:, used]
            return used, current - driven @ real_times(seen.T, current)

        def together(n: int) -> None:
            used, unseen = hidden[n]
            current = eliminated[n].driven @ moments[self.islands[n].rows]
            current[:, used] += unseen
            found[self.islands[n].functions] = current

        with one_blas_thread():
            eliminated, factors = self._factorised
            hidden = list(in_order(alone, range(len(self.islands))))
            moments = np.ascontiguousarray(factors.solve(drive, accuracy))
            list(in_order(together, range(len(self.islands))))
        return found

    @cached_property
    def _factorised(self) -> tuple[list[_Eliminated], Factored]:
        try:
            eliminated = list(in_order(_eliminated, self.islands))
        except np.linalg.LinAlgError as error:
            raise ModelError(
                "the matrix is singular: do two wires lie on top of each other?"
            ) from error
        matrix = self.coupling.copy()
        for island, each in zip(self.islands, eliminated, strict=True):
            matrix.flat[matrix.square(island.rows)] += each.stiffness[
                np.triu_indices(len(each.stiffness))
            ]
        return eliminated, Factored(matrix)


def _eliminated(island: Island) -> _Eliminated:
    scale = 1 / np.sqrt(np.abs(island.own.diagonal()))[:, None]
    inverse: np.ndarray = scale * np.linalg.inv(scale * island.own * scale.T) * scale.T
    driven = inverse @ island.seen
    stiffness: np.ndarray = np.linalg.inv(island.seen.T @ driven)
    return _Eliminated(inverse, driven @ stiffness, stiffness)
