"""Wires over soil: reference values, limits, and what must hold for any soil."""

import csv
from dataclasses import replace
from pathlib import Path

import converged
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from structures import FREQUENCY, centred, chain, random_structure

import mom
import validation
from mom import Soil, Span, Structure, VoltageSource, Wire
from mom.discrete.assembly import Coupling
from mom.fields import radiators
from mom.soil import spectrum, table
from validation.model.wiring import Wiring
from validation.readers import read_file

DATA = Path(__file__).parents[2] / "data" / "ground"
with (DATA / "values.csv").open(encoding="utf-8") as file:
    VALUES = {row["deck"]: row for row in csv.DictReader(file)}
STRAIGHT = [name for name in VALUES if name.startswith(("dipole", "upright", "long"))]

quick, seeds = settings(max_examples=8), st.integers(0, 10**6)
# At FREQUENCY, 1 S/m is an imaginary permittivity of 60.
soils = st.builds(Soil, st.floats(1.001, 90), st.sampled_from([0.0, 1e-3, 0.1, 3.0, 200.0]))


def reference(name):
    (model,) = read_file(DATA / name).models()
    row = VALUES[name]
    return (
        Wiring(model).structure(),
        *model.runs,
        complex(float(row["resistance"]), float(row["reactance"])),
    )


def gains(solution):
    fields = np.array(solution.far_field.field(*np.radians([60, 30])))
    return 10 * np.log10(
        1e-99 + 2 * np.pi * np.abs(fields) ** 2 / mom.WAVE_IMPEDANCE / solution.power.input
    )


def raised(seed, ground, height=0.02, **options):
    structure = random_structure(seed, ground=True, **options)
    lift = np.array([0, 0, height])
    wires = [Wire(start + lift, end + lift, radius) for start, end, radius in structure.wires]
    return replace(structure, wires=wires, ground=ground)


def level(height, ground, radius=1e-5):
    wire = Wire((0, 0, height), (0.48, 0, height), radius)
    return Structure([wire], [VoltageSource(centred(0, 1 / 21))], ground=ground)


def drive(structure):
    return mom.drive(structure, FREQUENCY, degree=3, layers=1)


@pytest.mark.parametrize("name", VALUES)
def test_each_reference_impedance_is_within_its_bar_and_each_gain_within_a_hundredth(name):
    structure, frequency, impedance = reference(name)
    (found,), (bar,) = converged.impedance(structure, frequency=frequency)
    assert abs(found - impedance) <= bar
    assert_allclose(found.real, impedance.real, 1e-3)
    driven = converged.driven(structure, frequency=frequency)
    assert abs(driven.power.imbalance) < 1e-6
    for ours, key in zip(gains(driven), ("gain_theta_dbi", "gain_phi_dbi"), strict=True):
        assert not VALUES[name][key] or abs(ours - float(VALUES[name][key])) < 0.01


@pytest.mark.parametrize("name", STRAIGHT)
def test_straight_wires_reach_the_references_own_accuracy(name):
    structure, frequency, impedance = reference(name)
    assert_allclose(converged.impedance(structure, 1e-5, frequency).value, impedance, 3e-5)


@quick
@given(seeds, soils)
def test_the_soil_is_reciprocal_when_both_triangles_are_computed(seed, soil):
    system = drive(raised(seed, soil))._state.system
    matrix = np.zeros((system.mesh.unknowns,) * 2, complex)
    side = system.reactions.couplings[0][0].test
    kernels = soil.terms.remainder(2 * np.pi, system.structure.axes, system.tolerance)
    Coupling(side, side, False, None).add_to(matrix, kernels, 1.0)
    assert np.abs(matrix - matrix.T).max() < 1e-8 * np.abs(matrix).max()


@quick
@given(seeds, soils)
def test_the_soil_never_gives_power_back_and_the_budget_balances(seed, soil):
    solution = drive(raised(2 * seed + 1, soil, lossless=True))
    assert solution.power.soil > 0
    assert abs(solution.power.imbalance) < 2e-3  # the wires are thick, and a few radii up
    assert np.linalg.eigvalsh(solution.port_matrix.real).min() > 0


@quick
@given(seeds)
def test_a_soil_tends_to_a_perfect_ground_and_to_none(seed):
    # Near any ground more wires are taken as crowded, so free space is met higher up.
    for height, *grounds in (
        (0.02, Soil(1, 1e15), mom.PerfectGround()),
        (0.5, Soil(1 + 1e-9, 0), None),
    ):
        one, other = (drive(raised(seed, ground, height)) for ground in grounds)
        assert_allclose(one.impedance, other.impedance, 1e-6)
        assert_allclose(one.gain(1.0, 2.0), other.gain(1.0, 2.0), 1e-5)


def test_a_wire_a_few_radii_up_tends_to_a_perfect_grounds_crowding():
    one, other = (
        drive(level(3e-5, ground)).impedance for ground in (Soil(1, 1e17), mom.PerfectGround())
    )
    assert_allclose(one, other, 3e-4)


def test_the_soils_effect_fades_as_one_over_the_height():
    free, soil = drive(level(1, None)).impedance, Soil(13, 0.2)
    near, far = (drive(level(height, soil)).impedance - free for height in (30, 300))
    assert_allclose(10 * far, near, 0.01)
    assert abs(far) < 1e-3 * abs(free)


@pytest.mark.parametrize(
    ("ground", "height"),
    [(mom.PerfectGround(), 3e-5), (Soil(13, 0.2), 2e-4), (Soil(81, 100), 2e-4)],
)
def test_the_bar_holds_where_the_ground_hides_a_wires_ends(ground, height):
    found, finer = (converged.impedance(level(height, ground), rtol) for rtol in (1e-3, 1e-5))
    assert abs(found.value - finer.value) < found.bound


def test_an_ideal_ground_system_has_a_perfect_grounds_current_and_the_soils_pattern():
    def sloping(ground):
        wires = chain([(0.3, 0.2, 0), (0.35, 0.2, 0.24)], 1e-4)
        return drive(Structure(wires, [VoltageSource(Span(0, 0, 0.1))], ground=ground))

    perfect, ideal, metal = map(
        sloping,
        (mom.PerfectGround(), mom.MininecGround(Soil(13, 0.2)), mom.MininecGround(Soil(1, 1e15))),
    )
    assert ideal.impedance == perfect.impedance
    assert_allclose(metal.gain(1.0, [0, 2]), perfect.gain(1.0, [0, 2]), 1e-6)
    assert ideal.gain(np.pi / 2, 0) < 1e-20 < ideal.peak_gain < perfect.peak_gain / 2
    assert abs(ideal.power.imbalance) < 1e-6


def test_the_conductivitys_effect_is_that_of_solving_again():
    results = validation.solve(level(0.05, Soil(13, 0.2)), FREQUENCY).squeeze()
    others = [converged.driven(level(0.05, Soil(13, s)), 1e-4) for s in (0.1, 0.4)]
    ours = complex(results.resistance + 1j * results.reactance)
    assert_allclose(results.soil_sensitivity, max(abs(s.impedance[0] - ours) for s in others), 0.01)
    moved = max(abs(10 * np.log10(s.peak_gain / results.gain.item())) for s in others)
    assert_allclose(results.soil_gain_sensitivity_db, moved, 0.01)
    assert results.soil_sensitivity > 2 * results.model_uncertainty


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Soil(0.5, 0.01), "permittivity must be 1 or more"),
        (lambda: Soil(13, -0.01), "conductivity must be 0 or more"),
        (
            lambda: replace(random_structure(0, ground=True), ground=Soil(13, 0.01)),
            "ends on the soil",
        ),
    ],
)
def test_what_cannot_be_is_refused(build, cause):
    with pytest.raises(mom.ModelError, match=cause):
        build()


def polarisation_with_the_wrong_sign(patch):
    original = spectrum.reflection

    def flipped(*arguments):
        return (found := original(*arguments))._replace(te=-found.te)

    for module in (spectrum, radiators):
        patch.setattr(module, "reflection", flipped)


def wrong_square_root(patch):
    original = spectrum.downward
    patch.setattr(spectrum, "downward", lambda *arguments: -original(*arguments))


def table_too_coarse(patch):
    original = table._series

    def cut(*arguments):
        series = original(*arguments)
        series[2:] = series[:, 2:] = 0
        return series

    patch.setattr(table, "_series", cut)


@pytest.fixture
def fresh_tables():
    table._tabulate.cache_clear()
    yield
    table._tabulate.cache_clear()


@pytest.mark.parametrize(
    "fault", [polarisation_with_the_wrong_sign, wrong_square_root, table_too_coarse]
)
@pytest.mark.usefixtures("fresh_tables")
def test_a_planted_fault_is_caught_by_the_run_itself(monkeypatch, fault):
    structure, frequency, _ = reference("dipole-low.nec")
    fault(monkeypatch)
    assert validation.solve(structure, frequency).verdict != "passed"


@pytest.mark.usefixtures("fresh_tables")
def test_a_table_that_cannot_reach_its_tolerance_widens_the_bar(monkeypatch):
    structure = level(0.003, Soil(81, 0))
    exact = converged.impedance(structure, 1e-5).value
    table._tabulate.cache_clear()
    monkeypatch.setattr(table, "_MOST_PATCHES", 0)
    monkeypatch.setattr(table, "_WIDEST", 100.0)
    found = mom.solve(structure, FREQUENCY, goals=["impedance"])
    assert not found.converged
    assert 1e-3 * abs(exact) < abs(found.impedance.value - exact) < found.impedance.bound


@quick
@given(seeds, soils)
def test_panels_give_what_their_elements_do(seed, soil):
    structure = raised(seed, soil)
    merged = drive(structure)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("mom.discrete.panels._MARGIN", 1e-200)
        apart = drive(structure)
        flux = apart.power.soil
    assert_allclose(merged.impedance, apart.impedance, 1e-6)
    assert_allclose(merged.power.soil, flux, 1e-5)


@pytest.mark.parametrize("radius", [0.003, 0.03])
def test_a_thick_wires_ground_wave_falls_as_the_square_of_the_distance(radius):
    """Its direct and reflected waves cancel to a part in 10,000, and its girth acts on both."""
    wire = mom.Wire((0, 0, 0.2), (0.2, 0.3, 0.5), radius)
    structure = mom.Structure(
        [wire], [mom.VoltageSource(mom.Span(0, 0.45, 0.55))], ground=Soil(6, 0.01)
    )
    distance = np.array([3e3, 1e4])
    points = np.column_stack([distance, 0 * distance, 0 * distance + 0.1])
    found = mom.solve(structure, FREQUENCY, mom.Requests(electric=points), goals=["near_field"])
    near, far = np.linalg.norm(found.electric.field.value[0], axis=1) * distance**2
    assert_allclose(far, near, rtol=1e-3)  # the next term goes as one over the distance
