import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import analytic
import mom
import validation
from validation.results.checks import outcomes
from validation.uniform.ladder import romberg

MOM, ANALYTIC = {"method": "mom"}, {"method": "analytic"}


@pytest.mark.parametrize("shape", ["square", "circle"])
def test_both_methods_match_the_reference_loops_inside_their_error_bars(reference, shape):
    table = reference("uniform_loops")
    results = validation.compare(shape, table[table.dtype.names[0]], eta="paper")
    assert results.verdict == "passed"
    assert_allclose(results.resistance.sel(MOM), table[shape], 1e-10)
    assert_allclose(results.resistance.sel(ANALYTIC), table[shape], 1e-12)
    assert (abs(results.resistance - table[shape]) <= results.resistance_uncertainty).all()


def test_both_methods_match_the_reference_sides(reference):
    table = reference("uniform_sides")
    table = table[table[table.dtype.names[0]] <= 25]  # test_forced.py has the longer ones
    results = validation.compare("square", 4 * table[table.dtype.names[0]], eta="paper")
    for column, name in enumerate(table.dtype.names[1:]):
        error = abs(results.side_resistance[:, :, 0, column] - table[name])
        assert (error <= 1e-12 * table[table.dtype.names[1]]).all()


@pytest.mark.parametrize(
    ("shape", "options"), [("dipole", {}), ("polygon", {"sides": 5}), ("rectangle", {"aspect": 30})]
)
def test_every_check_holds_from_tiny_to_large(shape, options):
    results = validation.compare(shape, "1e-9:20:8:log", **options)
    assert [outcome for outcome in outcomes(results) if outcome.failures] == []


@settings(max_examples=12)
@given(st.integers(0, 2**32), st.booleans(), st.floats(-4, 0.7))
def test_the_methods_agree_on_any_path(seed, closed, decades):
    path = mom.Path(np.random.default_rng(seed).normal(size=(4, 3)), 1e-3, closed)
    results = validation.compare(path, 10**decades)
    assert results.verdict == "passed"
    assert_allclose(*results.resistance, 1e-10)


@pytest.mark.parametrize("shape", ["square", "circle"])
@pytest.mark.parametrize("radius", [1e-3, 1e-5])
def test_reactances_agree_to_the_order_of_radius_over_size(shape, radius):
    reactance = validation.compare(shape, 1.0, radius=radius).reactance
    assert_allclose(*reactance, 1.1 * radius)


def test_a_given_mesh_is_used_as_it_is_and_its_bar_is_tight():
    results = validation.compare("square", 2.0, segments=3, order=1).squeeze("size")
    assert results.resistance[0] == mom.force_uniform(mom.square_loop(2.0), 1.0, 3, 1).resistance
    error = abs(results.resistance_difference)
    assert 1 < error <= results.resistance_uncertainty[0] < 1.1 * error
    assert results.verdict == "passed"
    assert results.matrix_resistance.shape == (12, 12)


def test_a_given_order_is_refined_in_segments():
    results = validation.compare("dipole", 1.0, order=1)
    assert (results.order.item(), results.verdict) == (1, "passed")
    assert_allclose(*results.resistance, 1e-10)


@pytest.mark.parametrize("options", [{"rtol": 1e-17}, {"rtol": 1e-6, "segments": 8}])
def test_an_accuracy_out_of_reach_is_not_converged(options):
    assert validation.compare("circle", 1.0, **options).verdict == "not converged"


def test_refinement_never_consults_the_analytic_value(monkeypatch):
    honest = validation.compare("circle", 3.0)
    monkeypatch.setattr(analytic, "circle_loop_resistance", lambda *_: 1.0)
    misled = validation.compare("circle", 3.0)
    assert misled.segments == honest.segments
    assert misled.resistance[0] == honest.resistance[0]
    assert misled.verdict == "failed"


def test_romberg_removes_the_powers_that_it_is_given():
    h = 0.5 ** np.arange(4)
    value, uncertainty = romberg(3 + h**2 - 2 * h**4 + h**6, [2, 4, 6])
    assert value == pytest.approx(3, abs=1e-14)
    assert uncertainty > 0


def test_sizes_with_units_are_converted_at_the_frequency():
    results = validation.compare("square", "68.6in", frequency="144.5MHz", radius="1.026mm")
    wavelength = 299792458 / 144.5e6
    assert_allclose(
        [results["size"][0], results.radius[0]], np.array([68.6 * 0.0254, 1.026e-3]) / wavelength
    )


def test_a_path_without_a_size_is_in_metres_at_a_frequency():
    results = validation.compare(mom.square_loop(2.0), frequency=mom.SPEED_OF_LIGHT / 4)
    assert_allclose(results.resistance, analytic.square_loop_resistance(0.5), 1e-12)
