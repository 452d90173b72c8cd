import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad

import analytic
from analytic import printed

ETA = analytic.PAPER_WAVE_IMPEDANCE
sizes = st.floats(-6, 2).map(lambda power: 10.0**power)
SIZES = np.array([0.01, 0.1, 0.3, 0.33, 0.5, 1.0, 2.7, 10.0])


def square(perimeter):
    return perimeter / 8 * np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]])


def test_side_resistances_match_the_reference(reference):
    table = reference("uniform_sides")
    for name, formula in [
        ("r11", analytic.dipole_resistance),
        ("r12", analytic.adjacent_resistance),
        ("r13", analytic.opposite_resistance),
    ]:
        assert np.max(abs(formula(table["side"], ETA) - table[name]) / table["r11"]) < 1e-12


def test_loop_resistances_match_the_reference(reference):
    table = reference("uniform_loops")
    assert_allclose(
        analytic.square_loop_resistance(table["perimeter"], ETA), table["square"], 1e-12
    )
    assert_allclose(
        analytic.circle_loop_resistance(table["perimeter"], ETA), table["circle"], 1e-12
    )


@given(sizes)
def test_closed_forms_keep_their_digits_at_every_size(size):
    with mpmath.workdps(60):
        x = 2 * mpmath.pi * size
        r11 = 60 * (x * mpmath.si(x) + mpmath.cos(x) + mpmath.sinc(x) - 2)
        r12 = 30 * (1 - 2 * mpmath.sinc(x) + mpmath.sinc(mpmath.sqrt(2) * x))
        circle = 20 * mpmath.pi**2 * mpmath.mpf(size) ** 4 * mpmath.hyp1f2(1.5, 2.5, 3, -(size**2))
    assert_allclose(analytic.dipole_resistance(size, ETA), float(r11), 1e-13)
    assert_allclose(analytic.adjacent_resistance(size, ETA), float(r12), 1e-13)
    assert_allclose(analytic.circle_loop_resistance(size, ETA), float(circle), 1e-12)


def test_closed_forms_equal_the_printed_integrals():
    r11 = analytic.dipole_resistance(SIZES, ETA)
    assert_allclose(printed.equation_11(SIZES), r11, 1e-12)
    assert_allclose(printed.equation_16(SIZES), analytic.circle_loop_resistance(SIZES, ETA), 1e-12)
    r12 = printed.equation_a10(SIZES, epsilon=1e-8).real
    assert np.max(abs(r12 - analytic.adjacent_resistance(SIZES, ETA)) / r11) < 1e-11
    r13 = printed.equation_a16(SIZES)
    assert np.max(abs(r13 - analytic.opposite_resistance(SIZES, ETA)) / r11) < 1e-12


def test_the_field_is_equation_9():
    theta = np.linspace(0.1, 1.5, 8)
    expected = -60j * np.tan(theta) * np.sin(np.pi * 1.7 * np.cos(theta))
    assert_allclose(analytic.dipole_field(1.7, theta, ETA), expected, 1e-13)


def test_limits_have_the_paper_s_coefficients():
    assert_allclose(analytic.short_dipole_resistance(1, ETA), 80 * np.pi**2)
    assert_allclose(analytic.small_loop_resistance(1, ETA), 31170, 1e-4)
    assert_allclose(analytic.large_loop_resistance(1, ETA), 592, 1e-3)
    assert_allclose(analytic.footnote_resistance(2, ETA), 120 * np.pi**2 * (1 - np.exp(-np.pi)))


def test_resistances_tend_to_their_limits():
    small, large = 1e-5, 1e3
    assert_allclose(
        analytic.dipole_resistance(small), analytic.short_dipole_resistance(small), 1e-9
    )
    assert_allclose(analytic.dipole_resistance(large), analytic.long_dipole_resistance(large), 1e-9)
    for formula, area in [
        (analytic.square_loop_resistance, small**2 / 16),
        (analytic.circle_loop_resistance, small**2 / (4 * np.pi)),
    ]:
        assert_allclose(formula(small), analytic.small_loop_resistance(area), 1e-9)
        # The ripple about the trend falls only as the square root of the size.
        assert_allclose(formula(large), analytic.large_loop_resistance(large), large**-0.5)


def test_small_loops_have_their_static_inductance():
    perimeter, radius = 1e-4, 1e-8
    omega_mu = 2 * np.pi * analytic.WAVE_IMPEDANCE
    side, b = perimeter / 4, perimeter / (2 * np.pi)
    square_value = omega_mu * 2 * side / np.pi * (np.log(side / radius) - 0.774)
    # 0.774 is rounded.
    assert_allclose(analytic.square_loop_reactance(perimeter, radius), square_value, 1e-5)
    circle_value = omega_mu * b * (np.log(8 * b / radius) - 2)
    assert_allclose(analytic.circle_loop_reactance(perimeter, radius), circle_value, 1e-8)


@given(sizes.filter(lambda size: size < 30))
def test_the_far_field_of_a_polyline_gives_the_dipole_and_the_square(size):
    wire = [[0, 0, 0], [0.6 * size, 0, 0.8 * size]]
    assert_allclose(
        analytic.polyline_resistance(wire, False), analytic.dipole_resistance(size), 1e-12
    )
    loop = analytic.polyline_resistance(square(size), True)
    assert_allclose(loop, analytic.square_loop_resistance(size), 1e-12)
    row = analytic.polyline_side_resistances(square(size), True)[0]
    r12, r13 = analytic.adjacent_resistance(size / 4), analytic.opposite_resistance(size / 4)
    assert_allclose(row[1:], [r12, r13, r12], rtol=0, atol=1e-12 * row[0])


@pytest.mark.parametrize("size", [1e-4, 0.8, 2.0, 2.2, 7.3])
def test_closed_form_patterns_and_peaks_equal_a_search_of_the_sphere(size):
    theta, phi = np.linspace(0, np.pi, 9)[:, None], np.linspace(0, 2, 5)
    general = analytic.polyline_pattern(square(size), True, theta, phi)
    assert_allclose(analytic.square_loop_pattern(size, theta, phi), general, atol=1e-11)
    peak = analytic.polyline_directivity(square(size), True)
    assert_allclose(analytic.square_loop_directivity(size), peak, 1e-10)
    wire = [[0, 0, 0], [0, 0, size]]
    assert_allclose(analytic.dipole_directivity(size), analytic.polyline_directivity(wire, False))
    dense = analytic.circle_loop_pattern(size, np.linspace(0, np.pi / 2, 20001))
    assert_allclose(analytic.circle_loop_directivity(size), dense.max(), 1e-6)


@pytest.mark.parametrize("pattern", [analytic.dipole_pattern, analytic.circle_loop_pattern])
def test_directivity_averages_to_one(pattern):
    total = quad(lambda theta: pattern(3.3, theta) * np.sin(theta) / 2, 0, np.pi)[0]
    assert total == pytest.approx(1, abs=1e-10)


def test_results_take_the_shape_of_the_sizes():
    grid = np.array([[1e-6, 0.5], [3.0, 100.0]])
    together = analytic.square_loop_resistance(grid)
    assert_allclose(
        together, [[analytic.square_loop_resistance(p) for p in r] for r in grid], 1e-12
    )
    assert isinstance(analytic.square_loop_resistance(1.0), float)


@pytest.mark.parametrize("size", [0, -1, np.nan, np.inf, [1, -2]])
def test_a_size_that_is_not_positive_is_refused_by_name(size):
    with pytest.raises(ValueError, match="perimeter must be positive"):
        analytic.circle_loop_resistance(size)
