"""Sleeves and solid rods, against identities. tests/data/conductors has the full-wave values."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mom

HERTZ = 146e6
RADIUS = 0.001
GAP = mom.Span(0, 10 / 21, 11 / 21)


def dipole(*loads, radius=RADIUS, ends=None):
    wire = mom.Wire((0, 0, -0.47), (0, 0, 0.47), radius)
    return mom.Structure([wire], [mom.VoltageSource(GAP)], loads, ends=ends)


def stepped(*loads, ends=None):
    """Thick in the middle."""
    heights, radii = (-0.48, -0.2, 0.2, 0.48), (0.002, 0.006, 0.002)
    wires = [
        mom.Wire((0, 0, low), (0, 0, high), radius)
        for low, high, radius in zip(heights, heights[1:], radii, strict=False)
    ]
    return mom.Structure(wires, [mom.VoltageSource(mom.Span(1, 0.45, 0.55))], loads, ends=ends)


def impedance(structure, rtol=1e-5):
    return mom.solve(structure, HERTZ, rtol=rtol).impedance.value.item()


def test_a_sleeve_of_air_changes_nothing():
    assert_allclose(impedance(dipole(mom.Insulation(1.0, 0.003))), impedance(dipole()), rtol=2e-5)


def test_a_sleeves_loss_is_the_continuation_of_its_permittivity():
    """Z is analytic in 1/eps. The real part goes by a thicker tube, the loss by an elastance."""
    inverse, step, tangent = 1 / 3, 0.01, 0.03

    def sleeved(inverse, tangent=0.0):
        sleeve = mom.Insulation(1 / inverse, 3e-5, loss_tangent=tangent)
        return impedance(dipole(sleeve, radius=1e-5))  # thin, since the two differ at the ends

    slope = (sleeved(inverse + step) - sleeved(inverse - step)) / (2 * step)
    change = sleeved(inverse, tangent) - sleeved(inverse)
    # The second order is the tangent times the first.
    assert_allclose(change, slope * 1j * tangent * inverse, rtol=1.5 * tangent)


def test_what_a_lossy_sleeve_takes_is_missing_from_the_far_field():
    sleeve = mom.Insulation(3.0, 0.003, loss_tangent=0.2)
    power = mom.solve(dipole(sleeve), HERTZ, goals=["efficiency", "far_field"]).power
    assert power.wires > 0.05 * power.input
    assert_allclose(power.radiated + power.wires, power.input, rtol=1e-4)


def test_the_skin_loss_is_that_of_the_metals_own_radius():
    metal, sleeve = mom.Conductor(1e6), mom.Insulation(3.0, 0.003)
    per_metre = complex(metal.per_metre(HERTZ, np.array([RADIUS]))[0])
    spread = impedance(dipole(sleeve, mom.DistributedLoad(per_metre)))
    assert_allclose(impedance(dipole(sleeve, metal)), spread, rtol=2e-5)
    assert spread.real > 1.01 * impedance(dipole(sleeve)).real


@pytest.mark.parametrize(
    "structure",
    [
        stepped(ends="solid"),
        stepped(mom.Insulation(3.0, 0.004, [0], loss_tangent=0.05), ends="solid"),
        dipole(mom.Insulation(2.3, 0.002, conductivity=1e-3)),
    ],
    ids=["rods", "one sleeved", "conducting sleeve"],
)
def test_a_sweeps_bars_cover_a_far_finer_solution(structure):
    frequencies = np.linspace(120e6, 170e6, 41)
    swept = mom.solve(structure, frequencies).impedance
    fine = [mom.solve(structure, f, rtol=1e-5).impedance.value[0] for f in frequencies[[0, 17, 40]]]
    assert (np.abs(swept.value[[0, 17, 40]] - fine) <= swept.bound[[0, 17, 40]]).all()


@pytest.mark.parametrize("build", [lambda **ends: dipole(radius=0.008, **ends), stepped])
def test_the_doubt_about_the_ends_is_the_change_to_rods(build):
    tubes = mom.solve(build(), HERTZ)
    change = impedance(build(ends="solid")) - impedance(build())
    assert_allclose(tubes.doubt.to_solid, change, rtol=0.15)  # it is of first order
    assert abs(change) < tubes.doubt.ends.impedance < 1.5 * abs(change)


def test_ends_that_are_given_as_open_leave_no_doubt_about_them():
    given = mom.solve(dipole(ends="open"), HERTZ)
    assert given.doubt.ends.impedance == 0
    assert given.impedance.value == mom.solve(dipole(), HERTZ).impedance.value


def test_a_point_in_a_sleeve_has_no_near_field():
    points = mom.Requests(electric=np.array([[0.0025, 0, 0.2], [0.005, 0, 0.2]]))
    field = mom.solve(dipole(mom.Insulation(3.0, 0.003)), HERTZ, points).electric.field.value
    assert np.isnan(field[0]).any(axis=-1).tolist() == [True, False]


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: dipole(mom.Insulation(3.0, RADIUS / 2)), "radius"),
        (lambda: dipole(mom.Insulation(0.5, 0.003)), "permittivity must be 1 or more"),
        (lambda: dipole(mom.Insulation(3.0, 0.003, loss_tangent=-1)), "loss_tangent"),
        (lambda: dipole(mom.Insulation(3.0, 0.003, [4])), "wire 4"),
        (lambda: dipole(mom.Insulation(3.0, 0.003), mom.Insulation(2.0, 0.004)), "insulation"),
        (lambda: dipole(ends="round"), "ends must be"),
    ],
)
def test_an_impossible_conductor_is_refused(build, cause):
    with pytest.raises(mom.ModelError, match=cause):
        build()
