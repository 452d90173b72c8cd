import numpy as np
import pytest
from numpy.testing import assert_allclose

import mom
import validation


@pytest.mark.parametrize("size", [0.5, 1.0, 3.7])
@pytest.mark.parametrize(
    ("shape", "orders", "finest"),
    [("dipole", [2, 4, 6], 1e-12), ("square", [2, 4, 6], 1e-12), ("circle", [2, 2, 2], 1e-4)],
)
def test_observed_orders_are_the_theoretical_ones(shape, orders, finest, size):
    results = validation.converge(shape, size)
    assert results.verdict == "passed"
    assert_allclose(results.observed_order, orders, atol=0.1)
    assert results.error[-1, -1] < finest


def test_the_fewest_segments_reach_the_accuracy_and_one_fewer_does_not():
    results = validation.converge("dipole", 1.0, order=2, rtol=1e-6)
    fewest = int(results.fewest_segments.item())
    errors = [
        abs(mom.force_uniform(mom.dipole(1.0), 1.0, count, 2).resistance / results.reference - 1)
        for count in (fewest, fewest - 1)
    ]
    assert results.fewest_solved.item()
    assert errors[0] <= 1e-6 < errors[1]


def test_a_predicted_count_is_right_to_a_per_cent():
    results = validation.converge("dipole", 1.0, order=1, rtol=1e-6)
    solved = mom.force_uniform(mom.dipole(1.0), 1.0, int(results.fewest_segments.item()), 1)
    assert not results.fewest_solved.item()
    assert_allclose(abs(solved.resistance / results.reference - 1), 1e-6, 0.02)


def test_meshes_too_coarse_for_the_wave_get_no_error_bar():
    results = validation.converge("dipole", 20.3, order=1, segments=[1, 2, 3, 5])
    assert results.verdict == "not converged"
    assert np.isinf(results.resistance_uncertainty).all()


def test_error_bars_cover_the_true_error_and_are_tight(sample_size):
    """Each case is one mesh of a random shape, size, rule and sequence of meshes."""
    rng, ratios = np.random.default_rng(2006), []
    for _ in range(sample_size(200, 50)):
        shape = str(rng.choice(["dipole", "square", "circle", "polygon", "rectangle"]))
        options = {
            "polygon": {"sides": int(rng.integers(3, 9))},
            "rectangle": {"aspect": rng.uniform(1, 8)},
        }
        counts = np.cumprod([rng.uniform(3, 12), *rng.uniform(1.4, 2.2, rng.integers(3, 6))])
        results = validation.converge(
            shape,
            10 ** rng.uniform(-2, 1.3),
            order=int(rng.integers(1, 4)),
            segments=counts.astype(int).tolist(),
            rtol=0.5,
            **options.get(shape, {}),
        )
        error, bar = (
            results.error.values,
            (results.resistance_uncertainty / results.reference).values,
        )
        stated = np.isfinite(bar) & (error > 1e-12)
        ratios += list(bar[stated] / error[stated])
    covered, median = np.mean(np.array(ratios) >= 1), np.median(ratios)
    print(f"{len(ratios)} cases, {covered:.2%} covered, median bar over error {median:.3g}")
    assert len(ratios) >= sample_size(500, 125)
    assert covered >= 0.99
    assert median <= 10
