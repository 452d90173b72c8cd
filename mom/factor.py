"""Solve a complex symmetric system for all its right-hand sides with one factorisation."""

from contextlib import nullcontext

import numpy as np
from scipy.linalg import lapack

from mom.arrays import Complexes
from mom.errors import ModelError
from mom.threads import one_blas_thread

_WORTH_THREADS = 1500  # unknowns


def solve_symmetric(matrix: Complexes, right: Complexes) -> Complexes:
    """The matrix is overwritten."""
    work = int(lapack.zsysv_lwork(len(matrix), lower=True)[0].real)
    with one_blas_thread() if len(matrix) < _WORTH_THREADS else nullcontext():
        *_, solution, info = lapack.zsysv(matrix.T, right, lwork=work, lower=True, overwrite_a=True)
    if info or not np.isfinite(solution).all():
        raise ModelError("the matrix is singular: do two wires lie on top of each other?")
    return solution
