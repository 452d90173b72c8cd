"""Factorise a complex symmetric matrix once, for any number of right-hand sides.

Single-precision factors with iterative refinement give a double-precision solution, as in LAPACK's
ZCGESV.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.linalg import lapack

from mom.arrays import Complexes
from mom.discrete.triangle import Triangle, mirror
from mom.errors import ModelError, free_memory
from mom.solver.block_ldl import BlockLDL
from mom.threads import allowed_blas_threads, one_blas_thread

FULL_ACCURACY = 1e-13
ROUGH_ACCURACY = 1e-8  # for currents that only give an error bar or a doubt
CHANGE_ACCURACY = 1e-3  # for those that are themselves an error, or a small change
_WORTH_THREADS = 3000  # unknowns
_SOUND = 1e-2  # the most that a preconditioner may miss of a current
_MANY = 12  # columns: for more, general factors can pay
# Of the refinement from single precision.
_SETTLED = 1e-13  # the relative change at which it has converged
_NEAR = 1e-5  # the relative residual below which a small step is believed
_SLOWEST = 0.1  # the most that a step may be of the last, or it is given up
_MOST_STEPS = 12


class Factored:
    """Solves with a matrix, which it factorises when first asked, and may overwrite.

    Single precision is tried first, where it pays.
    """

    def __init__(self, matrix: Triangle) -> None:
        self._matrix = matrix
        self._rough: BlockLDL | None = None
        self._exact: list[np.ndarray] = []  # the factors, and the pivots
        self._substitute = partial(lapack.zsytrs, lower=True)

    def solve(self, right: Complexes, settled: float = _SETTLED) -> Complexes:
        """The solution for each column, to a relative accuracy of `settled` or better."""
        size = len(self._matrix)
        settled = min(settled, ROUGH_ACCURACY)  # a further step costs little
        # The single factors need room beside the matrix; the double ones take its place.
        pays = len(self._matrix.panels) > 1 and right.shape[1] < size / 100
        if self._rough or (not self._exact and pays and 8 * size**2 < free_memory()):
            with one_blas_thread(), np.errstate(all="ignore"):
                self._rough = self._rough or BlockLDL(self._matrix)
                solution = _refined_from_single(self._matrix, self._rough, right, settled)
                if solution is not None:
                    return solution
            self._rough = None
        work = size**2 * (size + 6 * right.shape[1])
        with allowed_blas_threads() if work >= _WORTH_THREADS**3 else one_blas_thread():
            return self._in_double(right)

    def rough_inverse(self) -> Callable[[Complexes], Complexes]:
        """An approximate solve, for a preconditioner. It keeps only single factors if they do."""
        with one_blas_thread(), np.errstate(all="ignore"):
            solve = partial(_in_single, BlockLDL(self._matrix))
            trial = np.random.default_rng(0).normal(size=(len(self._matrix), 1)) + 0j
            missed = np.linalg.norm(solve(self._matrix.times(trial)) - trial)
        return solve if missed < _SOUND * np.linalg.norm(trial) else self._in_double

    def _in_double(self, right: Complexes) -> Complexes:
        singular = 0
        # LAPACK solves with symmetric factors one column at a time, and with general ones at once.
        if not self._exact and right.shape[1] > max(_MANY, len(self._matrix) / 100):
            mirror(square := self._matrix.unpacked())
            *self._exact, singular = lapack.zgetrf(square.T, overwrite_a=True)
            self._substitute = lapack.zgetrs
        elif not self._exact:
            work = int(lapack.zsytrf_lwork(len(self._matrix), lower=True)[0].real)
            *self._exact, singular = lapack.zsytrf(
                self._matrix.unpacked().T, lower=True, lwork=work, overwrite_a=True
            )
        solution = self._substitute(*self._exact, right)[0]
        if singular or not np.isfinite(solution).all():
            raise ModelError("the matrix is singular: do two wires lie on top of each other?")
        return solution


def _in_single(rough: BlockLDL, right: Complexes) -> Complexes:
    scale = np.abs(right).max(axis=0) + np.finfo(float).tiny
    return scale * rough.solve(right / scale)


def _refined_from_single(
    matrix: Triangle, rough: BlockLDL, right: Complexes, settled: float
) -> Complexes | None:
    """Refine a solution from single precision to double. None if that does not settle."""
    solution = np.zeros_like(right)
    residual = right
    before = np.inf
    for _ in range(_MOST_STEPS):
        step = _in_single(rough, residual)
        solution += step
        # A small antenna's resistance lies in a part far smaller than the other.
        parts = (np.abs(f(step)).max(0) / np.abs(f(solution)).max(0) for f in (np.real, np.imag))
        change = np.max(list(parts))
        # Poor factors could take small steps from a large residual.
        near = (np.abs(residual).max(axis=0) < _NEAR * np.abs(right).max(axis=0)).all()
        if near and change * min(change / before, 1.0) < settled:
            return solution
        if not change < _SLOWEST * before:
            return solution if near and change < max(settled, 1e3 * _SETTLED) else None
        residual = right - matrix.times(solution)
        before = change
    return None
