"""A rough inverse of a symmetric matrix: block LDL^T in single precision, on all cores.

LAPACK's symmetric factorisation hardly uses a second core, and needs the whole square. This keeps
one triangle, and is nearly all matrix products. It pivots only within a block, so its answers are
a first guess that the caller must test.
"""

from functools import partial

import numpy as np
from scipy.linalg import lapack

from mom.arrays import Complexes
from mom.discrete.triangle import whole
from mom.threads import in_order

_WIDTH = 112


def _single(part: Complexes) -> np.ndarray:
    with np.errstate(all="ignore"):
        panel = part.astype(np.complex64)
    panel[:, : len(panel)] = whole(panel[:, : len(panel)])
    return panel


class Panels:
    """Each panel is a block of rows, from its diagonal block on."""

    def __init__(self, matrix: Complexes) -> None:
        self._starts = range(0, len(matrix), _WIDTH)
        self._panels = list(in_order(_single, [matrix[n : n + _WIDTH, n:] for n in self._starts]))
        self._invert(0)
        for pivot in range(len(self._panels) - 1):
            list(in_order(partial(self._eliminate, pivot), range(pivot + 1, len(self._panels))))

    def _invert(self, number: int) -> None:
        """Put the inverse in the diagonal block's place."""
        block = self._panels[number][:, :_WIDTH]
        factors, pivots, singular = lapack.cgetrf(block)
        block[:] = np.nan if singular else lapack.cgetri(factors, pivots)[0]

    def _eliminate(self, pivot: int, number: int) -> None:
        panel = self._panels[pivot]
        inverse, beside = panel[:, :_WIDTH], panel[:, (number - pivot) * _WIDTH :]
        with np.errstate(all="ignore"):
            self._panels[number] -= (inverse @ beside[:, :_WIDTH]).T @ beside
        if number == pivot + 1:
            self._invert(number)

    def solve(self, right: Complexes) -> np.ndarray:
        solution = right.astype(np.complex64)
        steps = [
            (solution[n : n + _WIDTH], solution[n + _WIDTH :], *np.hsplit(panel, [_WIDTH]))
            for n, panel in zip(self._starts, self._panels, strict=True)
        ]
        for own, later, inverse, beside in steps:
            own[:] = inverse @ own
            later -= beside.T @ own
        for own, later, inverse, beside in reversed(steps):
            own -= inverse @ (beside @ later)
        return solution
