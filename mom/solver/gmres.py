"""GMRES on several right-hand sides at once, so that they share each pass over the matrix.

SciPy's takes one at a time. This one is preconditioned on the left, so that what it minimises is
about the error itself, and it restarts, so that the preconditioner may be of single precision.
"""

from collections.abc import Callable

import numpy as np

from mom.arrays import Complexes, Floats

Linear = Callable[[Complexes], Complexes]

_STEPS = 40  # in a cycle, at most
_RESTARTS = 8
_AT_ONCE = 10  # columns
# Shares of a cycle's first error.
_WITHIN_A_CYCLE = 1e-7  # a rough preconditioner allows no less
_TRUSTED = 1e-5  # a cycle's own estimate is not believed below this: the residual is found anew
_TINY = float(np.finfo(float).tiny) ** 0.5


def gmres(
    times: Linear, approximate: Linear, right: Complexes, scale: Floats, tolerance: float
) -> tuple[Complexes, float]:
    """The solution, and the greatest relative error that is left in any of its columns.

    `approximate` is a rough inverse of `times`. A current's size is its norm, weighed by `scale`.
    """
    solution = np.zeros(right.shape, complex)
    worst = 0.0
    weight = scale[:, None]
    for first in range(0, right.shape[1], _AT_ONCE):
        batch = slice(first, first + _AT_ONCE)
        given = np.ascontiguousarray(right[:, batch], complex)
        error = weight * approximate(given)
        before = np.inf
        size = np.linalg.norm(error, axis=0) + _TINY
        for _ in range(_RESTARTS):
            start = np.linalg.norm(error, axis=0)
            goal = np.maximum(0.7 * tolerance * size, _WITHIN_A_CYCLE * start)
            step, rest = _cycle(lambda x: weight * approximate(times(x / weight)), error, goal)
            solution[:, batch] += step / weight
            size = np.linalg.norm(weight * solution[:, batch], axis=0) + _TINY
            left = float((np.maximum(rest, _TRUSTED * start) / size).max())
            if left <= tolerance:
                break
            error = weight * approximate(given - times(solution[:, batch]))
            left = float((np.linalg.norm(error, axis=0) / size).max())
            if left <= tolerance or not left < before / 2:
                break
            before = left
        worst = max(worst, left if np.isfinite(left) else np.inf)
    return solution, worst


def _cycle(apply: Linear, right: Complexes, goal: Floats) -> tuple[Complexes, Floats]:
    """One cycle of Arnoldi's process on each column, until all residuals are within `goal`.

    Returns the solutions, and the norms of their residuals.
    """
    count = right.shape[1]
    start = np.linalg.norm(right, axis=0)
    vectors = np.zeros((count, _STEPS + 1, len(right)), complex)
    vectors[:, 0] = (right / (start + _TINY)).T
    hessenberg = np.zeros((count, _STEPS + 1, _STEPS), complex)
    for step in range(1, _STEPS + 1):
        krylov = vectors[:, :step]
        new = np.ascontiguousarray(apply(np.ascontiguousarray(krylov[:, -1].T)).T)[:, None]
        for _ in range(2):  # once is not enough, in rounding
            parts = (new.conj() @ krylov.swapaxes(1, 2)).conj()
            new -= parts @ krylov
            hessenberg[:, :step, step - 1] += parts[:, 0]
        hessenberg[:, step, step - 1] = size = np.linalg.norm(new[:, 0], axis=1)
        vectors[:, step] = new[:, 0] / (size[:, None] + _TINY)
        small = hessenberg[:, : step + 1, :step]
        amounts = np.linalg.pinv(np.nan_to_num(small))[:, :, :1] * start[:, None, None]
        residual = (small @ amounts)[..., 0]
        residual[:, 0] -= start
        rest = np.linalg.norm(residual, axis=1)
        if (rest <= goal).all():
            break
    return (amounts.swapaxes(1, 2) @ vectors[:, :step])[:, 0].T, rest
