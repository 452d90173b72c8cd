"""The solver in and over a soil, against `analytic` and against what those formulas approximate."""

from functools import cache

import numpy as np
import pytest
import soil_checks
import sommerfeld
from soil_checks import EARTH, permittivity_of, solved

import analytic
import mom

FREQUENCY, POOR = 1.5e6, mom.Soil(13, 0.002)
WAVELENGTH, PERMITTIVITY = mom.SPEED_OF_LIGHT / FREQUENCY, permittivity_of(POOR, FREQUENCY)
MAST, GAP, ABOVE = 48.0, 48.0 / 15, 1.0  # metres
DISTANCES = np.array([1e3, 10e3, 19e3])
NORTON = np.array([0.03, 0.005, 0.005])  # its stated error, at 5, 50 and 95 wavelengths


@pytest.mark.parametrize(("length", "radius", "stated"), [(2.4, 0.008, 0.01), (4, 0.002, 0.005)])
def test_a_rod_has_the_static_resistance_and_so_just_under_dwights(length, radius, stated):
    assert soil_checks.rod_is_static(length, radius) <= 1
    found, bar = soil_checks.rod_resistance(length, radius)
    formula = analytic.ground_rod_resistance(length, radius, EARTH.conductivity)
    assert bar < formula - found < stated * found + bar


@pytest.mark.parametrize("depth", [0.05, 0.5])
def test_a_level_wire_has_the_static_resistance_and_so_just_under_dwights(depth):
    assert soil_checks.level_wire_is_static(10.0, 0.002, depth) <= 1
    found, bar = soil_checks.level_wire_resistance(10.0, 0.002, depth)
    formula = analytic.buried_wire_resistance(10.0, 0.002, depth, EARTH.conductivity)
    assert bar < formula - found < 0.013 * found


@cache
def broadcast(ground, rod=0.0):
    """The solution; its upright fields with their bars; and its elements' heights and moments."""
    wires = [mom.Wire((0, 0, 0), (0, 0, MAST), 0.1)]
    wires += [mom.Wire((0, 0, -rod), (0, 0, 0), 0.1)] if rod else []
    structure = mom.Structure(wires, [mom.VoltageSource(mom.Span(0, 0, GAP / MAST))], ground=ground)
    nodes, weights = np.polynomial.legendre.leggauss(60)
    along = (1 + nodes) / 2
    requests = mom.Requests(
        electric=[(distance, 0, ABOVE) for distance in DISTANCES], currents=[(0, u) for u in along]
    )
    found = solved(structure, requests, FREQUENCY, ["impedance", "near_field"])
    field = found.electric.field
    elements = MAST * along / WAVELENGTH, MAST * weights / 2 * found.current[0] / WAVELENGTH
    return found, field.value[0, :, 2], field.bound[0], elements


def summed(field_of_an_element, elements):
    """In V/m, at the distances."""
    heights, moments = elements
    fields = [
        [field_of_an_element(distance, PERMITTIVITY, z, ABOVE / WAVELENGTH) for z in heights]
        for distance in DISTANCES / WAVELENGTH
    ]
    return np.array(fields) @ moments / WAVELENGTH


def test_a_masts_ground_wave_is_sommerfelds_and_nortons_for_the_same_current():
    _, field, bar, elements = broadcast(mom.MininecGround(POOR))
    exact = analytic.WAVE_IMPEDANCE * summed(sommerfeld.upright_field, elements)
    norton = summed(analytic.element_ground_wave, elements)
    assert (bar < 2 * soil_checks.RTOL * abs(field)).all()
    assert (abs(field - exact) <= bar + soil_checks.RTOL * abs(field)).all()  # a current has no bar
    assert (abs(field - norton) <= bar + NORTON * abs(field)).all()


def test_a_kilowatt_gives_nortons_field_of_a_sinusoidal_mast_and_not_a_perfect_grounds():
    found, field, _, _ = broadcast(mom.MininecGround(POOR))
    ours = abs(field) * np.sqrt(1e3 / (1 / found.impedance.value.item()).real)  # rms, for 1 kW
    length = MAST / WAVELENGTH
    resistance = analytic.sinusoidal_impedance(2 * length, 1e-3).real / 2
    per_ampere = analytic.mast_ground_wave(
        length, DISTANCES / WAVELENGTH, PERMITTIVITY, ABOVE / WAVELENGTH
    )
    norton = abs(per_ampere) / WAVELENGTH * np.sqrt(1e3 / resistance)
    # The true current's centre is a little higher than a sine's, which the soil feels.
    assert (abs(ours / norton - 1) < NORTON + 0.005).all()


def test_the_wave_of_a_mast_on_a_ground_rod_is_that_of_the_mast():
    """A buried current counts for 1 / eps of one in the air, and is nowhere above the feed's."""
    rod = 3.0
    found, field, bar, elements = broadcast(POOR, rod)
    exact = analytic.WAVE_IMPEDANCE * summed(sommerfeld.upright_field, elements)
    of_rod = rod / WAVELENGTH / abs(PERMITTIVITY * found.impedance.value.item() * elements[1].sum())
    assert (abs(field - exact) <= bar + (soil_checks.RTOL + of_rod) * abs(field)).all()
