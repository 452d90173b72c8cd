import numpy as np
import pytest
from numpy.testing import assert_allclose

import validation


@pytest.fixture(params=["mom", "analytic"])
def claim(paper, request):
    """The one claim that contains these words, as one method finds it."""
    audit = validation.section(paper, "audit").sel({"method": request.param})

    def find(words):
        (statement,) = [text for text in audit.claim.values if words in text]
        return audit.sel(claim=statement)

    return find


def at_landmarks(claim):
    return np.divide(*claim.landmark_pair.values.T)


def test_the_run_passes_with_the_papers_wave_impedance(paper):
    assert (paper.verdict, paper.wave_impedance) == ("passed", 120 * np.pi)


@pytest.mark.parametrize(("shape", "largest"), [("dipole", 10), ("square", 40), ("circle", 40)])
def test_the_methods_agree_over_the_ranges_of_the_figures(paper, shape, largest):
    curve = validation.section(paper, "curve_" + shape)
    assert curve["size"].min() <= 0.05
    assert curve["size"].max() == largest
    assert_allclose(*curve.resistance, 1e-10)


def test_a_dipole_is_linear_to_0_6_per_cent_at_one_wavelength(claim):
    assert 0.994 < at_landmarks(claim("linear"))[0] < 0.996


def test_equation_12_is_2_6_per_cent_high_at_its_limit(claim):
    assert claim("(12)").verdict == "holds"
    assert_allclose(claim("(12)").extreme[1], 1.026, atol=5e-4)


def test_the_footnote_fails_below_0_142(claim):
    footnote = claim("footnote")
    assert footnote.verdict == "holds in part"
    assert_allclose(footnote.holds[0], [0.142, 100], atol=5e-4)
    assert_allclose(footnote.extreme[1], 1.178, atol=5e-4)


def test_the_small_loop_formula_is_18_per_cent_high_at_its_limit(claim):
    square = claim("square loop has 31170")
    assert square.verdict == "holds in part"
    assert_allclose([at_landmarks(square)[0], square.extreme[1]], [1.018, 1.180], atol=5e-4)


def test_circle_over_square_drifts_from_1_62(claim):
    assert_allclose(claim("1.62").landmark_pair[:, 0], [1.6206, 1.563], atol=2e-4)


def test_592_p_is_only_a_trend(claim):
    line, foster = claim("592"), claim("Foster")
    assert line.verdict == foster.verdict == "fails"
    assert_allclose([line.extreme, foster.extreme], [[0.655, 1.159], [0.658, 1.370]], atol=1e-3)


def test_uniform_current_has_more_gain_except_near_1_2_wavelengths(claim):
    gain = claim("gain")
    assert gain.verdict == "holds"
    assert_allclose(gain.landmark_pair[0], [4.45, 2.53], atol=5e-3)
    assert_allclose([gain.holds[0, 1], gain.holds[1, 0]], [1.06, 1.32], atol=0.01)


def test_only_the_real_part_of_a10_has_a_limit(claim):
    assert (claim("(A10)").verdict, claim("real part").verdict) == ("fails", "holds")
    assert_allclose(claim("(A10)").extreme, 2, atol=1e-2)


@pytest.mark.parametrize(
    "words", ["self", "adjacent", "opposite", "(9)", "(11)", "(16)", "(19)", "(A16)"]
)
def test_the_identities_hold(claim, words):
    assert claim(words).verdict == "holds"
    assert_allclose(claim(words).extreme, 1, 1e-12)


def test_only_a_small_loop_takes_a_uniform_current_by_itself(paper):
    driven = validation.section(paper, "driven")
    small = driven.sel(size=0.1)
    assert_allclose(small.resistance / small.uniform_resistance, [0.25, 1.1, 1.1], 0.1)
    assert (small.current.min("position").values > 0.9).tolist() == [False, True, True]
    assert (driven.current.sel(size=1.0).min("position") < 0.2).all()
    assert_allclose(driven.directivity.sel(shape="dipole", size=0.5), 1.641, 0.01)
