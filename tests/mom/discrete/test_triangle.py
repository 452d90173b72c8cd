import numpy as np
import pytest
from matrices import packed, symmetric
from numpy.testing import assert_allclose, assert_array_equal


@pytest.mark.parametrize("size", [1, 499, 500, 560, 561, 1300])
def test_a_packed_triangle_acts_as_its_matrix_and_unpacks_in_place(size):
    matrix, right = symmetric(size)
    triangle = packed(matrix).copy()
    assert_array_equal(triangle.diagonal(), matrix.diagonal())
    for columns in (right, right.real.copy()):
        assert_allclose(triangle.times(columns), matrix @ columns, atol=1e-10)
    square = triangle.unpacked()
    assert np.shares_memory(square, triangle.flat)
    assert_array_equal(np.triu(square), np.triu(matrix))


def test_a_large_one_is_packed_into_little_more_than_half():
    assert np.flatnonzero(packed(np.ones((1300, 1300))).flat).max() < 0.55 * 1300**2
