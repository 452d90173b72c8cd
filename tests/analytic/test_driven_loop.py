import numpy as np
import pytest
from numpy.testing import assert_allclose

import analytic


@pytest.mark.parametrize("perimeter", [1e-6, 1e-3])
def test_a_small_loop_is_its_uniform_mode(perimeter):
    impedance = analytic.driven_loop_impedance(perimeter, perimeter / 1e4, perimeter / 50)
    assert_allclose(impedance.real, analytic.circle_loop_resistance(perimeter), 1e-4)
    assert_allclose(
        impedance.imag, analytic.circle_loop_reactance(perimeter, perimeter / 1e4), 1e-4
    )


def test_a_gap_all_the_way_round_drives_only_the_uniform_mode():
    perimeter = np.array([0.5, 2.0, 7.0])
    impedance = analytic.driven_loop_impedance(perimeter, 1e-5, perimeter)
    assert_allclose(impedance.real, analytic.circle_loop_resistance(perimeter), 1e-12)
    assert_allclose(impedance.imag, analytic.circle_loop_reactance(perimeter, 1e-5), 1e-7)
