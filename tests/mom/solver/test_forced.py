import numpy as np
import pytest
from numpy.testing import assert_allclose

import mom

ETA = 120 * np.pi


def fine(path, size):
    return mom.force_uniform(path, 1.0, segments=2 + int(2 * size), order=8, eta=ETA)


def test_side_resistances_match_the_reference(reference):
    for side, r11, r12, r13 in reference("uniform_sides"):
        row = fine(mom.square_loop(4 * side), side).side_matrix[0].real
        assert_allclose(row, [r11, r12, r13, r12], rtol=0, atol=1e-12 * r11)
        assert_allclose(fine(mom.dipole(side), side).resistance, r11, 1e-12)


def test_the_square_matches_the_reference_down_to_a_millionth_of_a_wavelength(reference):
    for perimeter, resistance, _ in reference("uniform_loops"):
        solution = fine(mom.square_loop(perimeter), perimeter / 4)
        assert_allclose(solution.resistance, resistance, 1e-12)
        assert_allclose(2 * solution.far_field.power, resistance, 1e-11)


def test_small_loops_have_their_static_inductance():
    omega_mu, side, b, radius = 2 * np.pi * mom.WAVE_IMPEDANCE, 1e-5, 1e-5, 1e-9
    square = mom.force_uniform(mom.square_loop(4 * side, radius), 1.0).reactance
    assert_allclose(square, omega_mu * 2 * side / np.pi * (np.log(side / radius) - 0.774), 1e-4)
    circle = mom.force_uniform(mom.circle_loop(2 * np.pi * b, 512, radius), 1.0, 1).reactance
    assert_allclose(circle, omega_mu * b * (np.log(8 * b / radius) - 2), 1e-4)


def test_reductions_are_sums_of_the_full_matrix():
    path = mom.Path([[0, 0, 0], [0.4, 0, 0], [0.4, 0.3, 0.1], [0, 0.5, 0.6]], [1e-3, 2e-3, 1e-3])
    solution = mom.force_uniform(path, 0.7, segments=[3, 2, 4])
    matrix, first = solution.matrix, [0, 3, 5]
    tolerance = {"rtol": 0, "atol": 1e-9 * abs(matrix).max()}
    assert matrix.shape == (9, 9)
    blocks = np.add.reduceat(np.add.reduceat(matrix, first), first, axis=1)
    assert_allclose(solution.side_matrix, blocks, **tolerance)
    assert_allclose(solution.voltage, matrix.sum(axis=1), **tolerance)
    assert_allclose(solution.impedance, matrix.sum(), **tolerance)


def test_a_matrix_filled_in_many_blocks_equals_its_unmirrored_twin():
    solution = mom.force_uniform(mom.polygon_loop(9.0, 5), 1.0, segments=120)
    assert_allclose(solution.matrix, solution.unmirrored_matrix(), rtol=1e-9, atol=1e-9)


def test_the_radius_enters_the_reactance_only():
    thin, thick = (mom.force_uniform(mom.square_loop(2.0, a), 1.0) for a in (1e-5, 1e-2))
    assert thin.resistance == thick.resistance
    assert thin.reactance > 2 * thick.reactance


def test_the_reactance_does_not_depend_on_the_mesh_or_the_order():
    loop = mom.polygon_loop(12.0, 3)
    coarse, dense = mom.force_uniform(loop, 1.0, 1, order=1), mom.force_uniform(loop, 1.0, 50)
    assert_allclose(coarse.reactance, dense.reactance, 1e-7)


def test_a_short_wire_s_end_charges_act_as_spheres():
    length, radius = 1e-4, 1e-7
    elastance = 2 * (1 / radius - 1 / np.hypot(length, radius)) * mom.WAVE_IMPEDANCE / (4 * np.pi)
    solution = mom.force_uniform(mom.dipole(length, radius), 1.0)
    assert_allclose(solution.reactance, -elastance / (2 * np.pi), 1e-8)


def test_a_short_dipole_radiates_as_a_hertzian_one():
    far = mom.force_uniform(mom.dipole(1e-5), 1.0, eta=ETA).far_field
    along_theta, along_phi = far.field(0.7, 0.3)
    assert_allclose(along_theta, 60j * np.pi * 1e-5 * np.sin(0.7), 1e-8)
    assert abs(along_phi) < 1e-15
    assert_allclose(far.peak_directivity, 1.5, 1e-8)


def test_the_phase_centre_is_the_origin():
    here, there = (mom.Path([[x, 0, 0], [x, 0, 0.3]], 1e-3) for x in (0, 0.25))
    fields = [mom.force_uniform(p, 1.0).far_field.field(np.pi / 2, 0)[0] for p in (here, there)]
    assert_allclose(fields[1] / fields[0], 1j, 1e-12)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: mom.dipole(0), "length must be a positive"),
        (lambda: mom.square_loop(float("nan")), "perimeter must be a positive"),
        (lambda: mom.square_loop(1, radius=0.2), "thicker than it is long"),
        (lambda: mom.polygon_loop(1, 2), "sides must be a whole number from 3"),
        (lambda: mom.Path([[0, 0, 0], [1, 0, 0], [1, 0, 0]], 1e-3), "side 2 has zero length"),
        (lambda: mom.Path([[0, 0, 0], [1, 0, np.inf]], 1e-3), "vertex 2 is not finite"),
        (lambda: mom.Path([[0, 0], [1, 0]], 1e-3), r"rows of \(x, y, z\)"),
        (lambda: mom.Path([[0, 0, 0], [1, 0, 0]], -1), "radius of side 1"),
        (lambda: mom.force_uniform(mom.dipole(1), -1), "wavelength must be"),
        (lambda: mom.force_uniform(mom.dipole(1), 1, 2.5), "segments must be a whole number"),
        (lambda: mom.force_uniform(mom.dipole(1), 1, [2, 2]), "one per side"),
        (lambda: mom.force_uniform(mom.dipole(1), 1, 10**7), "GB of memory"),
        (lambda: mom.force_uniform(mom.dipole(1), 1, order=0), "order must be"),
    ],
)
def test_bad_input_is_refused_with_its_cause(build, message):
    with pytest.raises(mom.ModelError, match=message):
        build()


def test_a_matrix_larger_than_the_free_memory_is_refused(monkeypatch):
    monkeypatch.setattr("psutil.virtual_memory", lambda: type("Memory", (), {"available": 10**5}))
    solution = mom.force_uniform(mom.dipole(1), 1, 100)
    with pytest.raises(mom.ModelError, match="too large for memory"):
        _ = solution.matrix
    assert solution.resistance > 0
