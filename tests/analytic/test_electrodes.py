import electrodes
import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import analytic


def mean_potential(length, spacing):
    """Along a line, of a parallel one that leaks 1 A evenly into 1 S/m."""
    marks = [0, *np.geomspace(min(spacing, length), length, 6)]
    total = mpmath.quad(lambda u: 2 * (length - u) / mpmath.hypot(u, spacing), marks)
    return float(total) / (4 * np.pi * length**2)


def test_a_rod_has_the_mean_potential_of_itself_and_its_image():
    found = analytic.ground_rod_resistance(3.0, 3e-7, 0.02)
    assert_allclose(found, 2 * mean_potential(6.0, 3e-7) / 0.02, 1e-7)  # radius over length


@pytest.mark.parametrize("depth", [1e-3, 0.5, 40.0, 1e9])
def test_a_level_wire_has_the_mean_potential_of_itself_and_its_image(depth):
    mean = mean_potential(10.0, 1e-6) + mean_potential(10.0, 2 * depth)
    assert_allclose(analytic.buried_wire_resistance(10.0, 1e-6, depth, 0.01), mean / 0.01, 1e-7)


def test_a_shallow_wire_has_dwights_series_and_sundes_first_term():
    length, radius, depth = 30.0, 2e-3, np.array([0.01, 0.1, 1.0])
    found = analytic.buried_wire_resistance(length, radius, depth, 1.0)
    x = depth / length
    series = np.log(2 * length**2 / (radius * depth)) - 2 + 2 * x - x**2 + x**4 / 2
    assert_allclose(found, series / (2 * np.pi * length), 1e-9)  # the next term is in x^6
    sunde = (np.log(2 * length / np.sqrt(2 * radius * depth)) - 1) / (np.pi * length)
    assert_allclose(found - sunde, x / (np.pi * length), 0.02)  # the next is x/2 of this


def test_the_static_solution_has_a_thin_tubes_known_series():
    """Maxwell's, for the capacitance, to second order in 1/ln(length / radius)."""
    big, first = np.log(2e5), 1 - np.log(2)
    conductance = 2 * np.pi / big * (1 + first / big + (1 + first**2 - np.pi**2 / 12) / big**2)
    assert_allclose(electrodes.rod(1.0, 1e-5) * conductance, 1, atol=1 / big**3)


@pytest.mark.parametrize(("radii", "stated"), [(100, 0.015), (300, 0.01), (2000, 0.005)])
def test_a_rods_formula_is_high_by_nearly_what_it_states(radii, stated):
    excess = (
        analytic.ground_rod_resistance(1.0, 1 / radii, 1.0) / electrodes.rod(1.0, 1 / radii) - 1
    )
    assert 0.9 * stated < excess < stated


@pytest.mark.parametrize(("radii", "stated"), [(200, 0.025), (1000, 0.013), (10_000, 0.007)])
def test_a_level_wires_formula_is_high_by_nearly_what_it_states(radii, stated):
    depths = np.geomspace(5 / radii, 10, 12)
    true = [electrodes.level_wire(1.0, 1 / radii, depth) for depth in depths]
    excess = analytic.buried_wire_resistance(1.0, 1 / radii, depths, 1.0) / true - 1
    assert excess.min() > 0
    assert 0.8 * stated < excess.max() < stated


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((10, 0.01, 0.01, 0.005), "more than the radius"),
        ((0.05, 0.01, 1, 0.005), "10 times the radius"),
        ((10, 0.01, -1, 0.005), "depth must be positive"),
        ((10, 0.01, 1, 0), "conductivity must be positive"),
    ],
)
def test_a_wire_outside_the_formulas_range_is_refused(arguments, words):
    with pytest.raises(ValueError, match=words):
        analytic.buried_wire_resistance(*arguments)
