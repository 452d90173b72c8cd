"""Slanted wires in and through the soil have the properties that any solution must."""

import pytest
import soil_checks
from soil_checks import AVERAGE

from mom import Soil

# At a wavelength of one metre, 1 S/m is an imaginary permittivity of 60.
SOILS = AVERAGE, Soil(4, 0), Soil(20, 3.0)


@pytest.fixture
def seeds(sample_size):
    return range(sample_size(4, 1))


@pytest.fixture
def cases(seeds, sample_size):
    """Pairs of a seed and a soil."""
    return [(seed, soil) for seed in seeds for soil in SOILS[: sample_size(3, 1)]]


def test_a_soil_like_air_gives_free_space(seeds):
    assert max(map(soil_checks.like_air, seeds)) <= 1


def test_deep_in_a_dielectric_a_wire_is_in_an_unbounded_medium(seeds):
    assert max(map(soil_checks.deep_in_a_dielectric, seeds)) <= 1


def test_deep_in_a_conducting_soil_a_wire_is_in_an_unbounded_medium(seeds):
    assert max(map(soil_checks.deep_in_a_conductor, seeds)) <= 1


def test_ports_on_either_side_of_the_surface_are_reciprocal(cases):
    assert max(soil_checks.ports_reciprocal(seed, soil) for seed, soil in cases) <= 1


def test_a_buried_wire_receives_from_a_probe_as_its_near_field_says(cases):
    assert max(soil_checks.probe_reciprocal(seed, soil) for seed, soil in cases) <= 1


def test_a_wire_through_the_surface_receives_a_plane_wave_as_its_gain_says(cases):
    assert max(soil_checks.wave_reciprocal(seed, soil) for seed, soil in cases) <= 1


def test_a_buried_wires_near_field_becomes_its_far_field(seeds):
    assert max(map(soil_checks.near_field_becomes_far, seeds)) <= 1


@pytest.mark.parametrize("shape", [soil_checks.through_the_surface, soil_checks.buried])
def test_the_sky_and_the_soil_share_the_input(cases, shape):
    assert max(soil_checks.power_balances(seed, soil, shape) for seed, soil in cases) <= 1


def test_the_impedance_is_continuous_as_a_wires_end_passes_through_the_surface(sample_size):
    for soil in SOILS[: sample_size(3, 1)]:
        assert soil_checks.continuous_at_the_surface(soil) <= 1
