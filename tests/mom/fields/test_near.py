"""Near fields against closed forms, and against Maxwell's equations over every ground."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import roots_legendre
from structures import FREQUENCY, centred, chain, dipole, loop

import mom
from mom import Structure, VoltageSource
from mom.fields.sphere import unit_vectors

ETA, K = mom.WAVE_IMPEDANCE, 2 * np.pi
POINTS = np.random.default_rng(1).normal(size=(12, 3)) * np.geomspace(0.02, 3, 12)[:, None]
GROUNDS = [None, mom.PerfectGround(), mom.Soil(13, 0.2), mom.Soil(81, 100), mom.Soil(4, 0)]


def drive(structure):
    return mom.drive(structure, FREQUENCY, degree=4, layers=2)


def bent(ground):
    wires = chain([(0, 0, 0.05), (0.1, 0.05, 0.25), (0.35, 0.1, 0.22)], 1e-5)
    return drive(Structure(wires, [VoltageSource(centred(0, 0.1))], ground=ground))


def hertzian(points):
    """E and H of one ampere metre along z."""
    r = np.linalg.norm(points, axis=1, keepdims=True)
    out, z, wave = points / r, np.array([0, 0, 1.0]), np.exp(-1j * K * r) / (4 * np.pi * r)
    along, near = out * out[:, 2:], 1 / r + 1 / (1j * K * r * r)
    electric = ETA * wave * (1j * K * (along - z) + (3 * along - z) * near)
    return electric, wave * (1j * K + 1 / r) * np.cross(z, out)


def assert_same(found, expected, rtol):
    assert (
        np.linalg.norm(found - expected, axis=-1) < rtol * np.linalg.norm(expected, axis=-1)
    ).all()


def test_a_short_dipole_has_hertzs_fields():
    solution, (nodes, weights) = drive(dipole(1e-4, 1e-8)), roots_legendre(400)
    moment = 1e-4 * weights @ solution.current(0, (nodes + 1) / 2) / 2
    electric, magnetic = hertzian(POINTS)
    assert_same(solution.electric_field(POINTS), moment * electric, 1e-4)
    assert_same(solution.magnetic_field(POINTS), moment * magnetic, 1e-4)


def test_a_small_loop_has_their_duals():
    solution = drive(loop(mom.square_loop(4e-6), centred(0, 0.1)))
    strength, (electric, magnetic) = (
        1j * K * 1e-12 * solution.port_current[0],
        hertzian(10 * POINTS),
    )
    assert_same(solution.magnetic_field(10 * POINTS), strength * electric / ETA, 1e-4)
    # Its feed has an electric moment too, which falls with its size.
    assert_same(solution.electric_field(10 * POINTS), -ETA * strength * magnetic, 1e-4)


@pytest.mark.parametrize("ground", GROUNDS)
def test_they_join_the_far_field(ground):
    solution, (theta, phi), far = bent(ground), np.array([[0.3, 0.9, 1.2], [1.0, 3.0, 5.0]]), 300.0
    out, polar, level = unit_vectors(theta, phi)
    parts = np.array(solution.far_field.field(theta, phi))[..., None] * np.exp(-1j * K * far) / far
    expected = parts[0] * polar + parts[1] * level
    assert_same(solution.electric_field(far * out), expected, 2 / far)
    assert_same(solution.magnetic_field(far * out), np.cross(out, expected) / ETA, 2 / far)


@pytest.mark.parametrize("ground", GROUNDS)
def test_they_satisfy_faradays_law_and_amperes(ground):
    solution, step = bent(ground), 1e-4
    points = np.abs(POINTS[4:10]) + np.array([0, 0, 0.002])
    around = points[:, None, None] + step * np.array([1, -1])[:, None, None] * np.eye(3)

    def curl(field):
        slope = np.subtract(*field(around).swapaxes(0, 1)) / (2 * step)
        return np.stack([slope[:, n - 2, n - 1] - slope[:, n - 1, n - 2] for n in range(3)], axis=1)

    assert_same(
        curl(solution.electric_field), -1j * K * ETA * solution.magnetic_field(points), 1e-4
    )
    assert_same(curl(solution.magnetic_field), 1j * K / ETA * solution.electric_field(points), 1e-4)


@pytest.mark.parametrize("ground", GROUNDS)
def test_the_flux_through_a_closed_surface_is_the_power_that_leaves_the_wires(ground):
    solution, (cosines, weights) = bent(ground), roots_legendre(24)
    phi, radius = np.arange(48) * np.pi / 24, 0.5

    def flux(points, normal, area):
        flow = np.cross(solution.electric_field(points), solution.magnetic_field(points).conj())
        return ((flow.real * normal).sum(axis=-1) * area[:, None]).sum() * np.pi / 48

    if ground is not None:  # half a sphere, closed by a disc on the ground
        cosines, weights = (cosines + 1) / 2, weights / 2
    out = unit_vectors(np.arccos(cosines)[:, None], phi)[0]
    total = flux(radius * out, out, radius**2 * weights)
    if ground is not None:
        disc = (
            radius * cosines[:, None, None] * np.column_stack([np.cos(phi), np.sin(phi), 0 * phi])
        )
        total += flux(disc, np.array([0, 0, -1]), radius**2 * cosines * weights)
    assert_allclose(total, solution.power.radiated + solution.power.soil, 1e-5)


def test_a_point_inside_a_wire_or_the_soil_has_no_field():
    found = bent(GROUNDS[2]).electric_field([[0.05, 0.025, 0.150001], [1, 1, -0.01], [1, 1, 0]])
    assert np.isnan(found).all(axis=1).tolist() == [True, True, False]
    with pytest.raises(mom.ModelError, match="finite points"):
        bent(None).magnetic_field([1, 2])
