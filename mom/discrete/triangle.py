"""A symmetric matrix, of which only the upper triangle is written."""

import numpy as np
from scipy.sparse import csr_array

from mom.arrays import Complexes, Floats, Integers
from mom.threads import in_order, thread_count

_ROWS = 112  # of a panel
_WORTH_PANELS = 500  # rows; from here on a factorisation by panels pays too


class Triangle:
    """Packed as panels of rows, each from its diagonal block on. It starts as zeros.

    Entry (i, j) is `flat[starts[i] + j]`. `flat` has room for the whole square, but the half that
    is never touched takes no memory.
    """

    def __init__(self, size: int) -> None:
        self.shape = (size, size)
        self.rows = size if size < _WORTH_PANELS else _ROWS
        left = np.arange(size) // self.rows * self.rows
        self.starts: Integers = np.cumsum(size - left) - size
        self.flat: Complexes = np.zeros(size * size, complex)
        self.panels = self.panels_of(self.flat)

    @classmethod
    def of(cls, square: Complexes) -> "Triangle":
        """A copy of a symmetric matrix."""
        matrix = cls(len(square))
        for top, panel in zip(range(0, len(square), matrix.rows), matrix.panels, strict=True):
            panel[:] = square[top : top + matrix.rows, top:]
        return matrix

    def __len__(self) -> int:
        return self.shape[0]

    def panels_of(self, flat: np.ndarray) -> list[np.ndarray]:
        """Views of an array that is packed likewise."""
        size = len(self)
        views = []
        for top in range(0, size, self.rows):
            rows = min(self.rows, size - top)
            views.append(flat[self.starts[top] + top :][: rows * (size - top)].reshape(rows, -1))
        return views

    def diagonal(self) -> Complexes:
        return self.flat[self.starts + np.arange(len(self))]

    def add_on(self, probes: csr_array, ohms: Complexes) -> None:
        """Add an impedance for each row of `probes`, which gives what flows through it."""
        if ohms.any():
            loads = (probes.T @ (probes * ohms[:, None])).tocoo()
            upper = loads.row <= loads.col
            self.flat[self.starts[loads.row[upper]] + loads.col[upper]] += loads.data[upper]

    def square(self, rows: slice) -> Integers:
        """Where `flat` has the upper triangle of a block on the diagonal, row by row."""
        row, column = np.triu_indices(rows.stop - rows.start)
        return self.starts[rows.start + row] + rows.start + column

    def copy(self) -> "Triangle":
        other = Triangle(len(self))
        for copied, panel in zip(other.panels, self.panels, strict=True):
            copied[:] = panel
        return other

    def unpacked(self) -> Complexes:
        """Into the upper triangle of a square, in place. That uses it up."""
        square = self.flat.reshape(self.shape)
        while len(self.panels) > 1:
            top = self.rows * (len(self.panels) - 1)
            square[top : top + self.rows, top:] = self.panels.pop()
        self.panels.clear()
        return square

    def times(self, columns: np.ndarray) -> Complexes:
        shares = min(thread_count(), len(self.panels))
        as_complex = columns.astype(complex)

        def add(share: int) -> Complexes:
            total = np.zeros(columns.shape, complex)
            for number in range(share, len(self.panels), shares):
                top = self.rows * number
                block, beside = np.hsplit(self.panels[number], [self.rows])
                rows = slice(top, top + self.rows)
                later = slice(top + self.rows, None)
                total[rows] += _transposed_times(whole(block), columns[rows])
                total[rows] += beside @ as_complex[later]
                total[later] += _transposed_times(beside, columns[rows])
            return total

        return np.sum(list(in_order(add, range(shares))), axis=0)


Matrix = Complexes | Triangle


def addressed(matrix: np.ndarray | Triangle) -> tuple[Floats, Integers]:
    """For the kernel: its real numbers in a row, and where each row's column 0 would be."""
    if isinstance(matrix, Triangle):
        return matrix.flat.view(np.float64), 2 * matrix.starts
    real = matrix.view(np.float64)
    return real.reshape(-1), real.shape[1] * np.arange(len(real))


def whole(block: np.ndarray) -> np.ndarray:
    """A copy of a small symmetric block, with its lower triangle filled from the upper."""
    return np.where(np.tri(len(block), dtype=bool), block.T, block)


def mirror(matrix: Complexes) -> None:
    """Write a square's lower triangle."""
    for top in range(0, len(matrix), _ROWS):
        rows = slice(top, top + _ROWS)
        later = slice(top + _ROWS, None)
        matrix[rows, rows] = whole(matrix[rows, rows])
        matrix[later, rows] = matrix[rows, later].T


def _transposed_times(block: Complexes, columns: np.ndarray) -> Complexes:
    """block.T @ columns, in half the work if the columns are real."""
    if np.iscomplexobj(columns):
        return block.T @ columns
    return (columns.T @ block.view(np.float64)).view(complex).T
