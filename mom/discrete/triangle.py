"""A symmetric matrix of which only the upper triangle is written."""

import numpy as np

from mom.arrays import Complexes
from mom.threads import in_order, thread_count

_ROWS = 64


def whole(block: np.ndarray) -> np.ndarray:
    """A copy of a small one, with its lower triangle."""
    return np.where(np.tri(len(block), dtype=bool), block.T, block)


def mirror(matrix: Complexes) -> Complexes:
    """Write its lower triangle, in place."""
    for top in range(0, len(matrix), _ROWS):
        own, later = slice(top, top + _ROWS), slice(top + _ROWS, None)
        matrix[own, own], matrix[later, own] = whole(matrix[own, own]), matrix[own, later].T
    return matrix


def times(matrix: Complexes, columns: Complexes) -> Complexes:
    shares = thread_count()

    def add(share: int) -> Complexes:
        total = np.zeros_like(columns)
        for top in range(_ROWS * share, len(matrix), _ROWS * shares):
            own, later = slice(top, top + _ROWS), slice(top + _ROWS, None)
            total[own] += (
                whole(matrix[own, own]) @ columns[own] + matrix[own, later] @ columns[later]
            )
            total[later] += matrix[own, later].T @ columns[own]
        return total

    return np.sum(list(in_order(add, range(shares))), axis=0)
