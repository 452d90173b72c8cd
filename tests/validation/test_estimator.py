import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from validation import InputError, estimate

H = 0.5 ** np.arange(2, 7)


@pytest.mark.parametrize(
    ("values", "spacing", "status", "order", "limit", "gci"),
    [
        # Celik et al. (2008), table 1; its ratio of 1.333 is 4/3, from 8,000 and 4,500 cells.
        ([6.063, 5.972, 5.863], [1, 1.5, 2], "unconfirmed", "1.53", "6.1685", "2.2"),
        ([6.0042, 5.9624, 6.0909], [1, 2, 2 * 2.143], "oscillating", "1.51", "6.0269", "0.5"),
        # NASA's tutorial on grid convergence.
        ([0.97050, 0.96854, 0.96178], [1, 2, 4], "unconfirmed", "1.786", "0.97130", "0.1031"),
    ],
)
def test_published_examples_are_reproduced_to_every_digit(
    values, spacing, status, order, limit, gci
):
    found = estimate(values, spacing)
    for ours, printed in ((found.order, order), (found.limit, limit), (100 * found.gci, gci)):
        assert f"{ours:.{len(printed.split('.')[1])}f}" == printed
    assert (found.status, found.converged) == (status, False)


@given(
    st.floats(0.5, 5),
    st.lists(st.floats(1.2, 2.5), min_size=3, max_size=4),
    st.sampled_from([1.0, -2.0, 1 + 2j]),
    st.randoms(),
)
def test_a_pure_power_is_recovered_at_any_ratios_and_in_any_order(order, ratios, factor, random):
    h = 1 / np.cumprod([1, *ratios])
    random.shuffle(h)
    found = estimate(7 + factor * h**order, h)
    assert found.status == "converging"
    assert found.order == pytest.approx(order, rel=1e-5)
    assert found.limit == pytest.approx(7, abs=1e-9)
    assert abs(factor) * h.min() ** order <= found.uncertainty


@given(st.floats(-20, 20), st.floats(1, 4))
def test_a_bar_that_is_given_holds_despite_a_second_term(second, order):
    values = 1 + H**order * (1 + second * H)
    found = estimate(values, H)
    assert abs(values[-1] - 1) <= found.uncertainty
    assert abs(found.limit - 1) <= found.limit_uncertainty


def test_a_steady_alternation_is_bounded_by_its_last_step():
    found = estimate(2 + H**2 * (-1) ** np.arange(5), H)
    assert (found.status, found.converged) == ("oscillating", True)
    assert (found.order, found.limit) == pytest.approx((2, 2))


@pytest.mark.parametrize(
    ("values", "spacing"),
    [
        ([83.7, 85.7, 87.0, 90.2], 1 / np.array([11, 41, 161, 641])),  # a NEC dipole's drift
        (np.log(H), H),
        (1 / H, H),
        ([9, 8, 4, 3.9, 3.85], H),
        ([1, 5, 4, 3, 3], H),  # two values that are equal by chance
        (H * 1.0 * np.exp(1j * np.arange(5)), H),
    ],
)
def test_a_sequence_that_is_not_asymptotic_gets_no_bar(values, spacing):
    found = estimate(values, spacing)
    assert (found.status, found.uncertainty) == ("not asymptotic", math.inf)


@pytest.mark.parametrize("floor", [0.0, 1e-12])
def test_the_rounding_floor_is_recognised_and_the_order_taken_above_it(floor):
    h = 0.5 ** np.arange(12)
    values = 1 + h**6 + 1e-12 * np.random.default_rng(3).uniform(-1, 1, 12)
    found = estimate(values, h, floor=floor)
    assert found.status == "rounding floor"
    assert found.order == pytest.approx(6, abs=0.1)
    assert abs(values[-1] - 1) <= found.uncertainty < 1e-11


@pytest.mark.parametrize(
    ("values", "spacing", "cause"),
    [
        ([1, 2], [1, 2], "three or more"),
        ([1, 2, 3], [1, 2], "a spacing for each"),
        ([1, np.nan, 3], [1, 2, 3], "value 2"),
        ([1, 2, 3], [1, 0, 3], "spacing 2"),
        ([1, 2, 3], [1, 2, 2], "same spacing"),
        (["a", 2, 3], [1, 2, 3], "must be numbers"),
    ],
)
def test_bad_input_is_named(values, spacing, cause):
    with pytest.raises(InputError, match=cause):
        estimate(values, spacing)
