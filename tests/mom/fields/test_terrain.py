"""The far field over a cliff or a screen."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mom

FREQUENCY = 7.05e6
POOR, SEA = mom.Soil(5, 0.001), mom.Soil(81, 5)
THETA, PHI = np.radians([[10, 40, 60, 75, 85, 89], [0, 30, 100, 170, 250, 340]])
SLOPING = (-7, -3, 3), (7, 5, 15)


def dipole(ground, start, end):
    feed = mom.VoltageSource(mom.Span(0, 0.47, 0.53))
    return mom.Structure([mom.Wire(start, end, 1e-3)], [feed], ground=ground)


def mast(soil):
    wire = mom.Wire((0, 0, 0), (0, 0, 10.3), 5e-3)
    feed = mom.VoltageSource(mom.Span(0, 0, 1 / 15))
    return mom.Structure([wire], [feed], ground=mom.MininecGround(soil))


def solved(structure, theta=THETA, phi=PHI, **options):
    requests = mom.Requests(directions=np.column_stack([theta, phi]))
    return mom.solve(structure, FREQUENCY, requests, **options)


def sizes(solution):
    return np.sqrt(solution.radiation.gain.value[0].sum(axis=1))


def test_a_second_ground_from_distance_zero_is_mininecs():
    cliff = solved(dipole(mom.PerfectGround(cliff=mom.Cliff(POOR, 0)), *SLOPING))
    mininec = solved(dipole(mom.MininecGround(POOR), *SLOPING))
    bars = cliff.radiation.gain.bound[0] + mininec.radiation.gain.bound[0]
    assert (np.abs(sizes(cliff) - sizes(mininec)) < bars).all()
    assert cliff.power.soil == pytest.approx(mininec.power.soil, rel=2e-3)  # twice the rtol


def test_beyond_a_straight_cliff_a_level_wire_is_as_if_higher_over_the_second_ground():
    """The rays strike the edge at 45 degrees, and the same currents radiate on either side."""
    ground = mom.PerfectGround(cliff=mom.Cliff(SEA, 10, drop=6, circular=False))
    theta = np.radians([44.0, 46.0, 80.0])
    found = sizes(solved(dipole(ground, (0, -10, 10), (0, 10, 10)), theta, 0 * theta))
    k, cosine = 2 * np.pi * FREQUENCY / mom.SPEED_OF_LIGHT, np.cos(theta)
    below = np.sqrt(SEA.half_space(k) - np.sin(theta) ** 2)
    reflected = np.where(theta > np.pi / 4, (cosine - below) / (cosine + below), -1)
    factor = np.abs(1 + reflected * np.exp(-2j * k * np.array([10, 16, 16]) * cosine))
    assert_allclose(found / found[0], factor / factor[0], rtol=1e-6)  # the integrals' tolerance


@pytest.mark.parametrize(
    "structure",
    [
        mast(mom.Soil(5, 0.001, screen=mom.Screen(4, 12, 5e-4))),
        dipole(mom.PerfectGround(cliff=mom.Cliff(POOR, 8, drop=3)), *SLOPING),
    ],
)
def test_the_bars_hold_down_to_the_horizon(structure):
    theta = np.pi / 2 - np.geomspace(1e-3, 1.5, 40)
    rough, fine = (solved(structure, theta, 0 * theta, rtol=rtol) for rtol in (1e-3, 1e-5))
    assert (np.abs(sizes(rough) - sizes(fine)) < rough.radiation.gain.bound[0]).all()
    assert sizes(rough).max() ** 2 <= rough.radiation.figures.gain.value[0]


def test_a_peak_on_a_jump_is_found_and_its_direction_has_no_bar():
    ground = mom.Soil(13, 0.005, cliff=mom.Cliff(SEA, 30, drop=20, circular=False))
    figures = solved(dipole(ground, (0, -10, 10), (0, 10, 10))).radiation.figures
    assert figures.theta.value[0] == pytest.approx(np.arctan(3), abs=1e-4)  # the search's last step
    assert not np.isfinite([figures.theta.bound, figures.elevation_width.bound]).any()


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda: mom.Screen(0, 10, 1e-3), "radials"),
        (lambda: mom.Cliff(SEA, np.nan), "distance"),
        (lambda: mom.Cliff((81, 5), 3), "needs a Soil"),
        (lambda: mom.Soil(5, 0, cliff=SEA), "needs a Cliff"),
        (lambda: mom.PerfectGround(screen=mom.Screen(4, 1, 1e-3)), "give it to a Soil"),
    ],
)
def test_a_bad_cliff_or_screen_is_refused(make, said):
    with pytest.raises(mom.ModelError, match=said):
        make()


def test_plane_waves_are_refused_over_a_cliff():
    structure = dipole(mom.PerfectGround(cliff=mom.Cliff(SEA, 10)), *SLOPING)
    with pytest.raises(mom.ModelError, match="receive plane waves"):
        mom.solve(structure, FREQUENCY, waves=mom.PlaneWave(0.5, 0))
