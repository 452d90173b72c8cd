"""A rough inverse of a symmetric matrix: block LDL^T in single precision, on all cores.

LAPACK's symmetric factorisation hardly uses a second core, and needs the whole square. This keeps
one triangle, and is nearly all matrix products. It pivots only within a block, so its answers are
a first guess that the caller must test.
"""

from functools import partial

import numpy as np
from scipy.linalg import lapack

from mom.arrays import Complexes
from mom.discrete.triangle import Triangle, whole
from mom.threads import in_order


def _planes(panel: np.ndarray) -> np.ndarray:
    """A panel's memory as two real arrays of its shape: the real and the imaginary part."""
    return panel.view(np.float32).reshape(2, *panel.shape)


class BlockLDL:
    """The factors, in panels as the matrix is: blocks of rows, from the diagonal block on.

    Until a panel is finished it is a real and an imaginary plane, so that three real products can
    do the work of a complex one, which takes four.
    """

    def __init__(self, matrix: Triangle) -> None:
        self._rows = matrix.rows
        count = len(matrix.panels)
        self._panels = matrix.panels_of(np.empty(sum(x.size for x in matrix.panels), np.complex64))
        list(in_order(lambda n: self._start(n, matrix.panels[n]), range(count)))
        planes = self._finish(0)
        for pivot in range(count - 1):
            planes, *_ = in_order(partial(self._eliminate, pivot, planes), range(pivot + 1, count))

    def _start(self, number: int, given: Complexes) -> None:
        for plane, part in zip(
            _planes(self._panels[number]), (given.real, given.imag), strict=True
        ):
            with np.errstate(all="ignore"):
                plane[:] = part
            plane[:, : self._rows] = whole(plane[:, : self._rows])

    def _finish(self, number: int) -> tuple[np.ndarray, ...]:
        """Put the inverse in the diagonal block's place. Returns the planes, and their sum."""
        panel = self._panels[number]
        panel.real, panel.imag = real, imaginary = _planes(panel).copy()
        # Any asymmetry of the pivot would grow from one panel to the next.
        factors, pivots, singular = lapack.cgetrf(whole(panel[:, : self._rows]))
        inverse = lapack.cgetri(factors, pivots)[0]
        with np.errstate(all="ignore"):
            panel[:, : self._rows] = np.nan if singular else (inverse + inverse.T) / 2
            return real, imaginary, real + imaginary

    def _eliminate(
        self, pivot: int, planes: tuple[np.ndarray, ...], number: int
    ) -> tuple[np.ndarray, ...]:
        """Take a pivot's share from a later panel, and finish that if it is the next pivot."""
        panel = self._panels[pivot]
        target = _planes(self._panels[number])
        rows = self._rows
        first = (number - pivot) * rows
        real, imaginary, both = (plane[:, first:] for plane in planes)
        with np.errstate(all="ignore"):
            factor = (panel[:, :rows] @ panel[:, first : first + rows]).T
            a = factor.real.copy()
            b = factor.imag
            target -= (product := a @ both)
            target[0] += np.matmul(a + b, imaginary, out=product)
            target[1] += np.matmul(a - b, real, out=product)
        return self._finish(number) if number == pivot + 1 else ()

    def solve(self, right: Complexes) -> np.ndarray:
        solution = right.astype(np.complex64)
        rows = self._rows
        steps = [
            (*np.vsplit(solution[rows * n :], [rows]), *np.hsplit(panel, [rows]))
            for n, panel in enumerate(self._panels)
        ]
        for part, later, inverse, beside in steps:
            part[:] = inverse @ part
            later -= beside.T @ part
        for part, later, inverse, beside in reversed(steps):
            part -= inverse @ (beside @ later)
        return solution
