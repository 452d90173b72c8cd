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


def _planes(part: Complexes) -> np.ndarray:
    with np.errstate(all="ignore"):
        planes = np.array([part.real, part.imag], np.float32)
    for plane in planes:
        plane[:, : len(part)] = whole(plane[:, : len(part)])
    return planes


class Panels:
    """Each panel is a block of rows, from its diagonal block on.

    Until it is finished it is a real and an imaginary plane, so that three real products can do
    the work of a complex one, which takes four.
    """

    def __init__(self, matrix: Complexes) -> None:
        self._starts = range(0, len(matrix), _WIDTH)
        self._panels = list(in_order(_planes, [matrix[n : n + _WIDTH, n:] for n in self._starts]))
        planes, count = self._finish(0), len(self._panels)
        for pivot in range(count - 1):
            planes, *_ = in_order(partial(self._eliminate, pivot, planes), range(pivot + 1, count))

    def _finish(self, number: int) -> tuple[np.ndarray, ...]:
        """Put the inverse in the diagonal block's place. Returns the planes, and their sum."""
        real, imaginary = self._panels[number]
        panel = self._panels[number] = np.empty(real.shape, np.complex64)
        panel.real, panel.imag = real, imaginary
        factors, pivots, singular = lapack.cgetrf(panel[:, :_WIDTH])
        panel[:, :_WIDTH] = np.nan if singular else lapack.cgetri(factors, pivots)[0]
        with np.errstate(all="ignore"):
            return real, imaginary, real + imaginary

    def _eliminate(
        self, pivot: int, planes: tuple[np.ndarray, ...], number: int
    ) -> tuple[np.ndarray, ...]:
        """Finishes the panel if it is the next pivot."""
        panel, target, first = self._panels[pivot], self._panels[number], (number - pivot) * _WIDTH
        real, imaginary, both = (plane[:, first:] for plane in planes)
        with np.errstate(all="ignore"):
            factor = (panel[:, :_WIDTH] @ panel[:, first : first + _WIDTH]).T
            a, b = factor.real.copy(), factor.imag
            target -= (product := a @ both)
            target[0] += np.matmul(a + b, imaginary, out=product)
            target[1] += np.matmul(a - b, real, out=product)
        return self._finish(number) if number == pivot + 1 else ()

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
