"""Seeded symmetric matrices."""

import numpy as np

from mom.discrete.triangle import Triangle


def symmetric(size=600):
    """With two right-hand sides."""
    random = np.random.default_rng(size)
    half, right = (random.normal(size=(size, 2 * n)).view(complex) for n in (size, 2))
    return half + half.T + size / 4 * np.eye(size), right


def packed(matrix):
    triangle, (row, column) = Triangle(len(matrix)), np.triu_indices(len(matrix))
    triangle.flat[triangle.starts[row] + column] = matrix[row, column]
    return triangle
