"""A symmetric matrix that is a sum of dense blocks, each on a few of the functions."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, triu

from mom.arrays import Complexes, Floats, Integers
from mom.discrete.triangle import Matrix, addressed, whole
from mom.kernel.crowding import scatter

Block = tuple[Integers, np.ndarray]  # its functions, in rising order, and its upper triangle

_WORTH_MERGING = 0.7  # of their entries together


class Blocks:
    """The sum of the blocks added, with `size` rows. Those that overlap much are merged."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._parts: list[Block] = []

    def add(self, blocks: Sequence[Block]) -> None:
        """Add these blocks. They merge only if they overlap each other, or the last added."""
        for functions, values in _merged(blocks):
            if self._parts and np.isin(functions, (last := self._parts[-1])[0]).all():
                _add(last[1], np.searchsorted(last[0], functions), values, 1.0)
            else:
                self._parts[-1:] = _merged([*self._parts[-1:], (functions, values)])

    def add_to(self, matrix: Matrix, scale: complex) -> None:
        for functions, values in self._parts:
            _add(matrix, functions, values, scale)

    def times(self, coefficients: Complexes) -> Complexes:
        """The matrix times each row of coefficients."""
        product = np.zeros(coefficients.shape, complex)
        for functions, values in self._parts:
            square = whole(values)
            local = coefficients[:, functions]
            product[:, functions] += local.real @ square + 1j * (local.imag @ square)
        return product

    @cached_property
    def sparse(self) -> csr_array:
        """Both triangles, for a matrix that is applied many times. No block may be added later."""
        sums = [csr_array((self._size, self._size))]
        for functions, values in self._parts:
            row, column = np.nonzero(np.triu(values))
            entries = values[row, column], (functions[row], functions[column])
            sums.append(csr_array(entries, shape=sums[0].shape))
            while len(sums) > 1 and sums[-1].nnz >= sums[-2].nnz:  # so each is added few times
                sums.append(sums.pop() + sums.pop())
        upper = sum(sums[1:], sums[0])
        return csr_array(upper + triu(upper, 1).T)

    def energy(self, coefficients: Complexes) -> Complexes:
        """conj(c) @ matrix @ c, for each row c."""
        return (coefficients.conj() * self.times(coefficients)).sum(axis=1)


def _merged(blocks: Sequence[Block]) -> list[Block]:
    """Their sum as one block, if that saves much memory. Otherwise they stay as they are."""
    if len(blocks) < 2:
        return list(blocks)
    functions = np.unique(np.concatenate([rows for rows, _ in blocks]))
    if len(functions) ** 2 > _WORTH_MERGING * sum(values.size for _, values in blocks):
        return list(blocks)
    total = np.zeros((len(functions),) * 2, np.result_type(*(values for _, values in blocks)))
    for rows, values in blocks:
        _add(total, np.searchsorted(functions, rows), values, 1.0)
    return [(functions, total)]


def _add(matrix: Matrix, at: Integers, values: np.ndarray, scale: complex) -> None:
    """Add `scale` times a block's upper triangle to the rows and columns `at` of a matrix.

    The kernel adds real numbers to real numbers, so it is called for each pair of parts.
    """
    out, starts = addressed(matrix)
    width = 1 if isinstance(matrix, np.ndarray) and np.isrealobj(matrix) else 2
    parts: list[tuple[Floats, complex]] = [(values.real, complex(scale))]
    if np.iscomplexobj(values):
        parts.append((values.imag, 1j * scale))
    for part, factor in parts:
        for offset, share in enumerate((factor.real, factor.imag)):
            if share:
                scatter(np.ascontiguousarray(part), starts[at], width * at + offset, share, out)
