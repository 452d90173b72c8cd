import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

import analytic


def test_the_half_wave_dipole_has_its_published_values():
    assert_allclose(analytic.sinusoidal_impedance(0.5, 1e-6), 73.079 + 42.515j, atol=5e-4)
    assert_allclose(analytic.sinusoidal_directivity([1e-6, 0.5, 2]), [1.5, 1.641, 2.529], atol=5e-4)
    mutual = analytic.sinusoidal_mutual_impedance(0.5, [0.25, 0.5], 120 * np.pi)
    assert_allclose(mutual, [40.8 - 28.3j, -12.5 - 29.9j], atol=0.06)


@pytest.mark.parametrize("length", [0.1, 0.3, 0.75, 1.4])
def test_the_mutual_impedance_at_one_radius_is_the_self_impedance(length):
    own = analytic.sinusoidal_impedance(length, 1e-8)
    mutual = analytic.sinusoidal_mutual_impedance(length, 1e-8)
    assert_allclose([mutual.real, mutual.imag], [own.real, own.imag], 1e-6)


@pytest.mark.parametrize("length", [0.01, 1.0, 1.5, 7.3])
def test_the_pattern_averages_one_and_peaks_at_the_directivity(length):
    mean = quad(
        lambda t: analytic.sinusoidal_pattern(length, t) * np.sin(t) / 2, 0, np.pi, limit=200
    )
    assert_allclose(mean[0], 1, 1e-10)
    sampled = analytic.sinusoidal_pattern(length, np.linspace(0, np.pi, 100_001)).max()
    assert_allclose(analytic.sinusoidal_directivity(length), sampled, 1e-7)
