"""Solve a complex symmetric system for all its right-hand sides with one factorisation."""

from contextlib import nullcontext

import numpy as np
from scipy.linalg import lapack

from mom.arrays import Complexes
from mom.errors import ModelError
from mom.threads import one_blas_thread, thread_count

_WORTH_SINGLE, _WORTH_THREADS = 500, 3000  # unknowns
_SETTLED = 1e-13
_MOST_STEPS, _SLOWEST = 12, 0.1


def solve_symmetric(matrix: Complexes, right: Complexes) -> Complexes:
    """The matrix may be overwritten."""
    size = len(matrix)
    threaded = size >= _WORTH_THREADS and thread_count() > 1
    with nullcontext() if threaded else one_blas_thread():
        worth = size >= _WORTH_SINGLE and right.shape[1] < size / 100
        solution = _refined_from_single(matrix, right) if worth else None
        return _in_double(matrix, right) if solution is None else solution


def _in_double(matrix: Complexes, right: Complexes) -> Complexes:
    work = int(lapack.zsysv_lwork(len(matrix), lower=True)[0].real)
    *_, solution, info = lapack.zsysv(matrix.T, right, lwork=work, lower=True, overwrite_a=True)
    if info or not np.isfinite(solution).all():
        raise ModelError("the matrix is singular: do two wires lie on top of each other?")
    return solution


def _refined_from_single(matrix: Complexes, right: Complexes) -> Complexes | None:
    """Factorise in single precision, and refine to double. None if that does not settle."""
    with np.errstate(over="ignore", under="ignore", invalid="ignore", divide="ignore"):
        work = int(lapack.csytrf_lwork(len(matrix), lower=True)[0].real)
        single = matrix.astype(np.complex64).T
        factors, pivots, info = lapack.csytrf(single, lower=True, lwork=work, overwrite_a=True)
        if info:
            return None
        solution, residual, before = np.zeros_like(right), right, np.inf
        for _ in range(_MOST_STEPS):
            scale = np.abs(residual).max(axis=0) + np.finfo(float).tiny
            step = (
                scale
                * lapack.csytrs(
                    factors, pivots, (residual / scale).astype(np.complex64), lower=True
                )[0]
            )
            solution += step
            # A small antenna's resistance lies in a part far smaller than the other.
            change = np.max(
                [
                    np.abs(part(step)).max(axis=0) / np.abs(part(solution)).max(axis=0)
                    for part in (np.real, np.imag)
                ]
            )
            if change * min(change / before, 1.0) < _SETTLED and before < np.inf:
                return solution
            if not change < _SLOWEST * before:
                return solution if change < 1e3 * _SETTLED else None
            residual, before = right - matrix @ solution, change
    return None
