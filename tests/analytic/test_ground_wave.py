import mpmath
import numpy as np
import pytest
import sommerfeld
from numpy.testing import assert_allclose

import analytic

POOR, SEA = 13 - 24j, 81 - 6e4j  # at 1.5 MHz
# The corners of the stated range, and some soils within it.
SOILS = [9.6 - 2.9j, 7.1 - 7.1j, 1 - 10j, 80 - 24j, POOR, 15 - 180j, SEA]


def numerical_distance(distance, permittivity):
    return -1j * np.pi * distance * (permittivity - 1) / permittivity**2


@pytest.mark.parametrize("permittivity", [POOR, SEA, 80 - 1j])
@pytest.mark.parametrize("distance", [1e-3, 1, 50, 1e4])
def test_the_attenuation_is_nortons_function_of_the_numerical_distance(distance, permittivity):
    with mpmath.workdps(40):
        root = mpmath.sqrt(numerical_distance(distance, permittivity))
        tail = mpmath.exp(-(root**2)) * mpmath.erfc(1j * root)
        exact = complex(1 - 1j * mpmath.sqrt(mpmath.pi) * root * tail)
    # Far out, F is a difference of terms a thousand times as large.
    assert_allclose(analytic.ground_wave_attenuation(distance, permittivity), exact, 1e-9)


def test_the_attenuation_starts_at_one_and_ends_as_the_inverse_of_distance():
    near, far = analytic.ground_wave_attenuation([1e-12, 1e7], POOR)
    assert_allclose([near, -2 * numerical_distance(1e7, POOR) * far], 1, 1e-5)
    assert analytic.ground_wave_attenuation(1e7, np.inf) == 1


def test_sommerfelds_integral_gives_free_space_under_a_soil_like_air():
    """The judge of the next test, with its two cuts nearly on each other."""
    x = 2 * np.pi * 3.0
    free = -1j * np.pi * np.exp(-1j * x) / x * (1 + 1 / (1j * x) - 1 / x**2)
    assert_allclose(sommerfeld.upright_field(3.0, 1.001 - 1e-4j, 0, 0), free, 1e-3 * x / 2)


@pytest.mark.parametrize(("distance", "stated"), [(5, 0.03), (50, 0.005), (1000, 0.0005)])
def test_an_elements_field_is_sommerfelds_to_nearly_what_it_states(distance, stated):
    high = min(0.1 * distance, 5)
    errors = [
        analytic.element_ground_wave(distance, soil, *heights, eta=1)
        / sommerfeld.upright_field(distance, soil, *heights)
        - 1
        for soil in SOILS
        for heights in [(0, 0), (0.12, 0.005), (0, high), (high / 2, high / 2)]
    ]
    assert stated / 2 < np.abs(errors).max() < stated


def test_high_above_the_soil_the_field_is_two_rays_with_fresnels_coefficient():
    angle, far, source = np.radians(40), 1e7, 0.3
    sine, cosine = np.sin(angle), np.cos(angle)
    root = np.sqrt(POOR - cosine**2)
    fresnel, lead = (POOR * sine - root) / (POOR * sine + root), np.exp(2j * np.pi * source * sine)
    rays = -0.5j * cosine**2 * (lead + fresnel / lead) / far
    found = analytic.element_ground_wave(far * cosine, POOR, source, far * sine, eta=1)
    assert_allclose(found, rays, 1e-6)  # the terms in 1 / kR, and the phase's rounding


def test_a_mast_on_a_perfect_ground_has_the_sinusoidal_dipoles_exact_near_field():
    length, distance, height = np.array([[0.05], [0.24], [0.625]]), np.array([0.7, 30.0]), 0.4

    def wave(z):
        ray = np.hypot(distance, height - z)
        return np.exp(-2j * np.pi * ray) / ray

    waves = wave(length) + wave(-length) - 2 * np.cos(2 * np.pi * length) * wave(0)
    exact = -1j * analytic.WAVE_IMPEDANCE / (4 * np.pi) * waves / np.sin(2 * np.pi * length)
    assert_allclose(analytic.mast_ground_wave(length, distance, np.inf, height), exact, 1e-11)


def test_a_short_mast_is_an_element_of_half_its_length_at_a_third_of_its_height():
    element = analytic.element_ground_wave(50, POOR, 1e-3 / 3, 0.01)
    mast = analytic.mast_ground_wave(1e-3, 50, POOR, 0.01)
    assert_allclose(mast, 1e-3 / 2 * element, (2 * np.pi * 1e-3) ** 2)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((0.25, 10, 13 + 24j), "no positive imaginary part"),
        ((0.25, 10, POOR, -0.1), "height must be finite and not negative"),
        ((0.25, 0.1, POOR), "at least the mast's length"),
        ((0.25, np.nan, POOR), "distance must be positive"),
    ],
)
def test_a_field_outside_the_formulas_range_is_refused(arguments, words):
    with pytest.raises(ValueError, match=words):
        analytic.mast_ground_wave(*arguments)
