"""`solve` and `verify` with `matrix=True` hold equations from which their results follow."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.polynomial import Legendre
from numpy.polynomial.legendre import leggauss
from numpy.testing import assert_allclose, assert_array_equal
from structures import FREQUENCY, centred, chain, dipole

import mom
import validation
from validation import InputError
from validation.report import document

EXAMPLES = Path(__file__).parents[3] / "examples"
ROUNDING = 1e-10  # times the condition of a graded mesh's matrix, with room to spare
QUICK = {"rtol": 0.02, "gap_sensitivity": False}
DECK = "GW 1 9 0 0 -.25 0 0 .25 .001|GE|EX 0 1 5 0 1"
SWEEP = [0.3 * FREQUENCY, *np.linspace(0.98, 1.02, 12) * FREQUENCY]  # one alone, and a band


def complex_of(point, name):
    return (point[name + "_real"] + 1j * point[name + "_imag"]).values


def unpadded(results, number=0):
    point = results.isel(frequency=number)
    own = slice(int(point.unknowns))
    used = point.support_function.values > 0
    return point.isel(function=own, source_function=own, support=used)


def currents_of(point):
    """Solved here from the matrix and the right-hand sides, and held against the dataset's."""
    matrix = (point.matrix_resistance + 1j * point.matrix_reactance).values
    voltage, stored = complex_of(point, "voltage"), complex_of(point, "coefficient")
    assert_array_equal(matrix, matrix.T)
    assert_allclose(stored @ matrix, voltage, rtol=0, atol=ROUNDING * np.abs(voltage).max())
    return np.linalg.solve(matrix, voltage.T).T


def impedance_from_matrix(point):
    current = currents_of(point) @ point.gap_weight.values + complex_of(point, "network_current")
    ports = point.sizes["port"]
    return complex_of(point, "gap_voltage")[:ports] / current[:ports]


def impedance_of(point):
    return (point.resistance + 1j * point.reactance).values


def pair(sources, **parts):
    wires = [mom.Wire((x, 0, 0.1), (x, 0, 0.58), 1e-3) for x in (0, 0.2)]
    return mom.Structure(wires, sources, **parts)


def tee_on_a_loop():
    """A small loop that stands on the ground by a stem, with a whip on top."""
    corners = [(0, 0, 0.05), (0.01, 0, 0.06), (0, 0, 0.07), (-0.01, 0, 0.06), (0, 0, 0.05)]
    stem, whip = mom.Wire(corners[0], (0, 0, 0), 1e-4), mom.Wire(corners[2], (0, 0.1, 0.2), 1e-4)
    feed = mom.VoltageSource(centred(0, 0.2))
    return mom.Structure([stem, *chain(corners, 1e-4), whip], [feed], ground=mom.PerfectGround())


FIRST, SECOND = centred(0, 0.05), centred(1, 0.05)
LINE = mom.TransmissionLine(FIRST, SECOND, 300.0, 0.3)
STRUCTURES = {
    "loads": pair(
        [mom.VoltageSource(FIRST)], loads=[mom.Load(SECOND, 30 - 80j), mom.Conductor(1e6)]
    ),
    "two kinds of source": pair([mom.VoltageSource(FIRST, 2j), mom.CurrentSource(SECOND, 0.01)]),
    "a line": pair([mom.CurrentSource(FIRST)], networks=[LINE]),
    "a soil": pair([mom.VoltageSource(FIRST)], ground=mom.Soil(13, 0.005)),
    "a junction, a loop and a ground": tee_on_a_loop(),
}


@pytest.fixture(scope="module")
def solved():
    return {
        name: unpadded(validation.solve(structure, FREQUENCY, matrix=True, **QUICK))
        for name, structure in STRUCTURES.items()
    }


@pytest.fixture(scope="module")
def sweep():
    return validation.solve(dipole(), SWEEP[::-1], matrix=True, **QUICK)


@pytest.mark.parametrize("name", STRUCTURES)
def test_the_impedance_follows_from_the_matrix(solved, name):
    point = solved[name]
    assert_allclose(impedance_from_matrix(point), impedance_of(point), ROUNDING)
    of_gaps = point.gap_weight.values @ complex_of(point, "gap_voltage")
    assert_allclose(complex_of(point, "voltage"), of_gaps, ROUNDING)


def test_a_loads_weights_give_its_current(solved):
    point = solved["loads"]
    current = currents_of(point) @ point.load_weight.values
    assert_allclose(current, complex_of(point, "load_current"), ROUNDING)
    assert not complex_of(point, "network_current").any()


def test_the_gaps_voltages_and_network_currents_obey_the_line(solved):
    voltage, current = (complex_of(solved["a line"], x) for x in ("gap_voltage", "network_current"))
    angle = 2 * np.pi * LINE.length
    admittance = np.array([[np.cos(angle), -1], [-1, np.cos(angle)]]) / (300j * np.sin(angle))
    assert_allclose(current, admittance @ voltage, ROUNDING)


def test_the_places_describe_the_functions_well_enough_to_test_a_plane_wave():
    """The right-hand side is integrated here, from the documented shapes and the places alone."""
    structure, theta = tee_on_a_loop(), 1.0
    wave = mom.PlaneWave(theta, 0.0)
    equations = mom.solve(structure, FREQUENCY, waves=wave, rtol=0.02, matrix=True).equations
    functions, supports = equations.functions, equations.supports
    assert set(functions.kind[0]) == {"tent", "bubble", "loop"}
    nodes, weights = leggauss(16)
    u = (nodes + 1) / 2
    voltage = np.zeros(functions.kind.shape[1], complex)
    before = None
    for n, start, end in zip(supports.function[0], supports.start[0], supports.end[0], strict=True):
        degree = functions.degree[0, n]
        if functions.kind[0, n] == "bubble":
            shape = (Legendre.basis(degree) - Legendre.basis(degree - 2))(nodes) / (4 * degree - 2)
        else:
            shape = {"loop": 1, "tent": 1 - u if n == before else u}[functions.kind[0, n]]
        before = n
        for z in (1, -1):  # the wave, and its image
            towards = np.array([np.sin(theta), 0, z * np.cos(theta)])
            field = np.array([z * np.cos(theta), 0, -np.sin(theta)])
            phase = np.exp(2j * np.pi * (start + u[:, None] * (end - start)) @ towards)
            voltage[n] += field @ (end - start) * (weights / 2 @ (shape * phase))
    of_wave = equations.voltage[0, 1]  # the sources come first
    # The solver also averages the field round the wire, which changes it by (ka)^2 / 4 = 1e-7.
    assert_allclose(of_wave, voltage, rtol=0, atol=1e-6 * np.abs(voltage).max())


def test_a_loop_lies_on_all_its_wires_and_a_grounded_tent_on_one(solved):
    point = solved["a junction, a loop and a ground"]
    loop = point.isel(function=point.function_kind.values == "loop").squeeze("function")
    assert set(point.support_wire.values[point.support_function == loop.function]) == {1, 2, 3, 4}
    assert float(loop.function_extent) == pytest.approx(0.04 * np.sqrt(2))
    assert_allclose(loop.function_position, [0, 0, 0.06], atol=1e-15)
    foot = point.isel(function=point.function_position.values[:, 2] == 0).squeeze("function")
    assert (foot.function_kind.item(), foot.function_wire.item()) == ("tent", 0)
    assert (point.support_function == foot.function).sum() == 1


def test_each_frequency_of_a_sweep_has_its_own_matrix_and_padding_beyond(sweep):
    assert sweep.unknowns.min() < sweep.unknowns.max() == sweep.sizes["function"]
    assert_array_equal(
        sweep.matrix_reactance.count(["function", "source_function"]), sweep.unknowns**2
    )
    assert_array_equal((sweep.function_kind != "").sum("function"), sweep.unknowns)
    assert_array_equal((sweep.function_wire != -1).sum("function"), sweep.unknowns)
    for number in range(len(SWEEP)):
        point = unpadded(sweep, number)
        # The band's own results come from a reduced basis, whose error is a small part of the bar.
        assert abs(impedance_from_matrix(point) - impedance_of(point)) < 0.1 * point.uncertainty


def test_the_other_results_are_as_without_it(sweep):
    plain = validation.solve(dipole(), SWEEP[::-1], **QUICK).drop_vars("seconds")
    assert "matrix_resistance" not in plain
    xr.testing.assert_equal(sweep[list(plain.variables)], plain)


def test_it_is_resumed_saved_and_reported(sweep, tmp_path, monkeypatch):
    validation.solve(dipole(), SWEEP[::-1], matrix=True, checkpoint=tmp_path, **QUICK)
    monkeypatch.setattr("mom.sweep.equations.Dense", pytest.fail)
    resumed = validation.solve(dipole(), SWEEP[::-1], matrix=True, checkpoint=tmp_path, **QUICK)
    validation.save(resumed, tmp_path / "results.nc")
    loaded = validation.load(tmp_path / "results.nc")
    xr.testing.assert_identical(loaded.drop_vars("seconds"), sweep.drop_vars("seconds"))
    assert document.summary(loaded) == document.summary(sweep.drop_dims("function"))
    assert document.sections(loaded)


def test_as_segmented_each_model_has_tents_at_its_decks_joints(deck):
    cards = f"{DECK}|FR 0 2 0 0 290 10|XQ|LD 4 1 3 3 50|FR 0 2 0 0 290 10|XQ"
    results = validation.verify(deck(cards), against="none", as_segmented=True, matrix=True)
    first, second = (unpadded(x, 1) for x in (results, validation.section(results, "model2")))
    assert set(first.function_kind.values) == {"tent"}
    assert_allclose(first.function_position[:, 2], np.linspace(-0.25, 0.25, 10)[1:-1])
    assert_allclose(first.function_extent, 1 / 9)
    assert first.wire_line.values.tolist() == [1]
    for point in (first, second):
        assert_allclose(impedance_from_matrix(point), impedance_of(point), ROUNDING)
    added = second.matrix_resistance.values - first.matrix_resistance.values
    weights = second.load_weight.values
    assert_allclose(added, 50 * weights @ weights.T, atol=50 * ROUNDING)


@pytest.mark.parametrize("mesh", [{"as_segmented": True}, {"rtol": 0.05}], ids=["given", "refined"])
def test_each_plane_wave_has_its_right_hand_side(mesh):
    results = validation.verify(
        EXAMPLES / "receiving.nec", against="none", max_frequencies=1, matrix=True, **mesh
    )
    assert results.voltage_real.dims == ("frequency", "wave", "function")
    point = unpadded(results)
    theirs = complex_of(point, "load_current")
    ours = currents_of(point) @ point.load_weight.values
    assert_allclose(ours, theirs, rtol=0, atol=ROUNDING * np.abs(theirs).max())


def test_a_later_model_that_is_too_large_is_refused_before_the_first_is_solved(deck, monkeypatch):
    monkeypatch.setattr(mom, "solve", pytest.fail)
    wire = "GW 1 501 0 0 -5 0 0 5 .001|GE|EX 0 1 251 0 1"
    path = deck(f"{wire}|FR 0 1 0 0 14|XQ|EX 0 1 9 0 1|FR 0 101 0 0 14 .01|XQ")
    words = "line 6: .* 101 matrices of 500 x 500: .* 25,000,000 .* no more than 100 at a time"
    with pytest.raises(InputError, match=words):
        validation.verify(path, against="none", as_segmented=True, matrix=True)


def test_a_first_mesh_that_is_too_large_is_refused_before_any_is_solved(monkeypatch):
    monkeypatch.setattr("mom.solver.refine.System", pytest.fail)
    with pytest.raises(InputError, match=r"2,000 matrices of at least .* a looser rtol"):
        validation.solve(dipole(10.0), "1MHz:900MHz:2000", matrix=True)


def test_a_refinement_stops_at_the_mesh_that_passes_the_limit(solved, monkeypatch):
    unknowns = int(solved["loads"].unknowns)
    monkeypatch.setattr("mom.errors.MAX_MATRIX_ENTRIES", unknowns**2 - 1)
    with pytest.raises(InputError, match=f"a matrix of at least {unknowns} x {unknowns}"):
        validation.solve(STRUCTURES["loads"], FREQUENCY, matrix=True, **QUICK)
