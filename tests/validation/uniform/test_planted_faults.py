"""Plant a realistic mistake in one path, and see the run fail on the check that should catch it."""

from dataclasses import replace

import numpy as np
import pytest

import analytic
import mom
import validation
from mom.fields.radiators import Radiators
from mom.kernel import quadrature
from mom.solver import forced
from validation.results.checks import outcomes

Solution = mom.ForcedSolution


def wrap(monkeypatch, owner, name, change):
    """Pass what `owner.name` returns, and its arguments, through `change`."""
    original = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *a, **k: change(original(*a, **k), *a))


def end_charges_dropped(patch):
    def neutral(side, *_):
        return side._replace(charge=side.charge._replace(value=0 * side.charge.value))

    wrap(patch, Solution, "_charge_side", neutral)


def constant_term_forgotten(patch):
    patch.setattr(forced, "add_constant_term", lambda *_: None)


def mutual_term_with_the_wrong_sign(patch):
    wrap(patch, analytic, "opposite_resistance", lambda value, *_: -value)


def one_side_reversed(patch):
    def reverse(solution, *_):
        mesh, first = solution.segments, (solution.side == 0)[:, None]
        start, end = np.where(first, mesh.end, mesh.start), np.where(first, mesh.start, mesh.end)
        return replace(solution, segments=mom.Segments(start, end, mesh.radius))

    wrap(patch, mom, "force_uniform", reverse)


def mom_alone_uses_120_pi(patch):
    wrap(patch, mom, "force_uniform", lambda solution, *_: replace(solution, eta=120 * np.pi))


def analytic_alone_uses_120_pi(patch):
    original = analytic.circle_loop_resistance
    patch.setattr(analytic, "circle_loop_resistance", lambda size, eta: original(size, 120 * np.pi))


def quadrature_weight_mistyped(patch):
    def heavier(side, *_):
        return side._replace(current=side.current._replace(value=side.current.value * (1 + 1e-8)))

    wrap(patch, Solution, "_current_side", heavier)


def quadrature_node_mistyped(patch):
    nodes = quadrature.NODES.copy()
    nodes[8, 0] += 1e-5
    patch.setattr(quadrature, "NODES", nodes)


def matrix_slightly_asymmetric(patch):
    wrap(patch, Solution, "unmirrored_matrix", lambda z, *_: z + 1e-7 * np.triu(z, 1))


def diameter_taken_for_radius(patch):
    wrap(
        patch,
        mom,
        "force_uniform",
        lambda s, *_: replace(s, segments=replace(s.segments, radius=2 * s.segments.radius)),
    )


def near_terms_left_to_the_product_rule(patch):
    original = forced.Coupling
    patch.setattr(
        forced, "Coupling", lambda test, source, triangle, _: original(test, source, triangle, None)
    )


def circle_given_a_polygon_of_the_wrong_size(patch):
    original = mom.circle_loop
    patch.setattr(mom, "circle_loop", lambda size, *rest: original(size * 3.1416 / np.pi, *rest))


def square_slightly_oblong(patch):
    patch.setattr(
        mom, "square_loop", lambda size, radius: mom.rectangle_loop(size, 1 + 1e-6, radius)
    )


def wavelength_ignored(patch):
    patch.setattr(Solution, "_k", 2 * np.pi)


def rms_amplitude_in_the_far_field(patch):
    wrap(patch, Radiators, "_intensity_of", lambda intensity, *_: 2 * intensity)


def pattern_measured_from_the_horizon(patch):
    original = analytic.dipole_pattern
    patch.setattr(analytic, "dipole_pattern", lambda size, theta: original(size, np.pi / 2 - theta))


def formula_returns_nan(patch):
    wrap(patch, analytic, "dipole_resistance", lambda value, *_: value * np.nan)


FAULTS = [
    (end_charges_dropped, "dipole", "resistance"),
    (end_charges_dropped, "square", "side resistance"),
    (constant_term_forgotten, "square", "positive semidefinite"),
    (mutual_term_with_the_wrong_sign, "square", "side resistance"),
    (one_side_reversed, "square", "R13 = R24"),
    (mom_alone_uses_120_pi, "square", "resistance"),
    (analytic_alone_uses_120_pi, "circle", "resistance"),
    (quadrature_weight_mistyped, "dipole", "power balance"),
    (quadrature_node_mistyped, "square", "reversal"),
    (matrix_slightly_asymmetric, "square", "reciprocity"),
    (diameter_taken_for_radius, "square", "reactance"),
    (near_terms_left_to_the_product_rule, "square", "reactance"),
    (circle_given_a_polygon_of_the_wrong_size, "circle", "resistance"),
    (square_slightly_oblong, "square", "equal self terms"),
    (wavelength_ignored, "dipole", "scaling"),
    (rms_amplitude_in_the_far_field, "dipole", "power balance"),
    (pattern_measured_from_the_horizon, "dipole", "pattern"),
    (formula_returns_nan, "dipole", "resistance"),
]


@pytest.mark.parametrize(("fault", "shape", "check"), FAULTS)
def test_a_planted_fault_fails_a_named_check(monkeypatch, fault, shape, check):
    assert validation.compare(shape, 1.3).verdict == "passed"
    fault(monkeypatch)
    results = validation.compare(shape, 1.3)
    assert results.verdict == "failed"
    assert check in {outcome.name for outcome in outcomes(results) if outcome.failures}


def test_a_fault_ends_the_command_with_status_1_and_the_checks_name(monkeypatch, momcheck):
    matrix_slightly_asymmetric(monkeypatch)
    run = momcheck("compare square --size 1 --out out")
    assert run.status == 1
    assert "Check failed: reciprocity" in run.out


def test_converge_catches_a_sequence_that_settles_on_the_wrong_value(monkeypatch):
    mom_alone_uses_120_pi(monkeypatch)
    results = validation.converge("square", 1.0, order=2)
    assert {o.name for o in outcomes(results) if o.failures} == {
        "limit, order 2",
        "error bars, order 2",
    }
