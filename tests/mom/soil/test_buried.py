"""Wires in the soil and through its surface: against full-wave values, and their bars."""

import csv
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import bar_coverage
import buried_cases
import numpy as np
import pytest
from deck_cases import deck_case
from numpy.testing import assert_allclose

import mom
from mom import Span, Structure, VoltageSource, Wire

VALUES = Path(__file__).parents[2] / "data" / "buried" / "values.csv"
ROWS = list(csv.DictReader(VALUES.read_text().splitlines()))
HERTZ = 7.1e6
AVERAGE = mom.Soil(13, 0.005)
SLOPER = Wire((-1, -0.5, -0.8), (6, 3, 4.8), 0.002)


def sloper(*loads, **more):
    return Structure([SLOPER], [VoltageSource(Span(0, 0.2, 0.25))], loads, ground=AVERAGE, **more)


@pytest.mark.parametrize("row", ROWS, ids=[row["deck"] for row in ROWS])
def test_the_impedance_the_gain_and_the_skys_share_are_the_full_wave_ones(row):
    found = deck_case(f"buried/{Path(row['deck']).stem}").solve()
    exact = complex(float(row["resistance"]), float(row["reactance"]))
    own_error = 2e-4 if row["kind"] == "level" else 1e-5  # as the values' authors state it
    assert found.converged.all()
    assert abs(found.impedance.value - exact) < found.impedance.bound + own_error * abs(exact)
    assert abs(found.power.imbalance) < 1e-5  # the tolerance of the soil's own tables
    if row["gain_dbi"]:
        # At -61 dBi the converged gain is 0.0196 dB below the table's, so the bars count too.
        gain, share = found.radiation.gain, found.radiation.efficiency
        size = np.sqrt(gain.value.sum())
        allowed = 0.02 + 20 * np.log10(1 + gain.bound.item() / size)
        assert 20 * np.log10(size) == pytest.approx(float(row["gain_dbi"]), abs=allowed)
        assert_allclose(share.value, float(row["sky_fraction"]), 0.005, share.bound.item())


def test_a_buried_wires_gain_is_its_current_weighted_by_fresnels_transmitted_wave():
    """By reciprocity, on the antenna whose gain is furthest from the full-wave one."""
    hertz, theta, soil = 7e6, np.radians(70), mom.Soil(20, 0.03)
    wire = Wire((0, 0, -2.1), (0, 0, -0.1), 0.008)
    buried = Structure([wire], [VoltageSource(Span(0, 10 / 21, 11 / 21))], ground=soil)
    along = (np.arange(2000) + 0.5) / 2000
    requests = mom.Requests(directions=[[theta, 0]], currents=np.column_stack([0 * along, along]))
    solution = mom.solve(buried, hertz, requests, model_doubt=False)

    k = 2 * np.pi * hertz / mom.SPEED_OF_LIGHT
    permittivity = soil.permittivity - 1j * soil.conductivity * mom.WAVE_IMPEDANCE / k
    downwards = np.sqrt(permittivity - np.sin(theta) ** 2)
    at_the_surface = 2 * np.cos(theta) * np.sin(theta) / (permittivity * np.cos(theta) + downwards)
    upright_field = at_the_surface * np.exp(1j * k * downwards * (2 * along - 2.1))
    reaction = 2 * np.mean(solution.current[0] * upright_field)  # the wire is 2 m long
    gain = mom.WAVE_IMPEDANCE * abs(k * reaction) ** 2 / (8 * np.pi * solution.power.input)
    assert_allclose(solution.radiation.gain.value.sum(), gain, 1e-4)


def test_each_kind_of_number_is_inside_its_bar(sample_size):
    """The seeds below 400 found faults, and so are no fair sample."""
    found, unconverged = defaultdict(list), []
    for seed in range(400, 400 + sample_size(100, 2)):
        job = buried_cases.case(seed)
        solution = job.solve()
        unconverged += [] if solution.converged.all() else [seed]
        tight = bar_coverage.references(job)
        for kind, shares in bar_coverage.shares(job, solution, tight).items():
            found[kind] += shares
    for kind, count, covered, worst, wider in bar_coverage.table(found):
        print(f"| {kind} | {count:,} | {100 * covered:.1f} % | {worst:.2f} | {wider:.1f} |")
    shares = np.concatenate(list(found.values()))
    assert not unconverged
    assert np.mean(shares <= 1) >= 0.995
    assert shares.max() < 2


def test_the_charge_that_gathers_where_an_insulated_wire_enters_the_soil_is_in_the_bar():
    """A long element there shows no sign of it."""
    job = buried_cases.case(296)
    rough, fine = (
        mom.solve(job.structure, job.frequencies[4], rtol=rtol, goals=["impedance"]).impedance
        for rtol in (1e-3, 3e-5)
    )
    assert abs(rough.value - fine.value) < 0.6 * rough.bound


def test_a_wire_that_crosses_is_the_same_as_two_that_meet_at_the_surface():
    share = 0.8 / 5.6
    point = np.add(SLOPER.start, share * np.subtract(SLOPER.end, SLOPER.start))
    wires = SLOPER._replace(start=point), SLOPER._replace(end=point)
    gap = Span(0, *((np.array([0.2, 0.25]) - share) / (1 - share)))
    cut = mom.solve(
        Structure(wires, [VoltageSource(gap)], ground=AVERAGE), HERTZ, model_doubt=False
    )
    whole = mom.solve(sloper(), HERTZ, model_doubt=False)
    assert_allclose(cut.impedance.value, whole.impedance.value, rtol=1e-6)  # the integrals' error


@pytest.mark.parametrize(
    "structure",
    [
        sloper(mom.Insulation(3.0, 0.004)),
        Structure(
            [Wire((0, 0, 0), (0, 0, 8), 0.02), Wire((0, 0, 0), (3, 0, -0.3), 0.001)],
            [VoltageSource(Span(0, 0, 0.1))],
            ground=mom.Soil(20, 0.03),
        ),
    ],
    ids=["insulated", "thick mast"],
)
def test_a_rim_on_the_soil_is_no_contact_that_refinement_finds_ever_more_of(structure):
    found = mom.solve(structure, HERTZ, rtol=3e-5, goals=["impedance"])
    assert found.converged
    assert np.min(found.mesh.high - found.mesh.low) > 1e-7  # bare, it goes down to rounding


def test_a_sleeve_in_a_good_conductor_is_a_coaxial_line():
    """The sea is the outer conductor of two short, open lines in series."""
    wire = Wire((0, -0.5, -1), (0, 0.5, -1), 0.001)
    feed = VoltageSource(Span(0, 0.499, 0.501))
    insulated = Structure([wire], [feed], [mom.Insulation(2.3, 0.002)], ground=mom.Soil(81, 5))
    found = mom.solve(insulated, 1e6, model_doubt=False).impedance.value.item()
    farads = 2 * np.pi * 2.3 / (mom.WAVE_IMPEDANCE * mom.SPEED_OF_LIGHT * np.log(2)) * 0.5
    assert found.imag == pytest.approx(
        -2 / (2 * np.pi * 1e6 * farads), rel=0.005
    )  # the gap's share


@pytest.mark.parametrize(
    "structure",
    [
        sloper(),
        Structure(
            [Wire((0, 0, 0), (3, 1, 8), 0.002)],
            [VoltageSource(Span(0, 0, 0.1))],
            ground=mom.MininecGround(AVERAGE),
        ),
    ],
    ids=["through the surface", "on an ideal ground system"],
)
def test_far_away_the_near_fields_are_the_far_field(structure):
    driven = mom.drive(structure, HERTZ)
    theta, phi, distance = 1.2, 2.0, 2e4
    towards = np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
    far = np.linalg.norm(driven.far_field.field(theta, phi)) / distance
    electric = driven.electric_field(distance * towards)
    magnetic = driven.magnetic_field(distance * towards)
    # What is left falls as 1 / kr, which is 3e-4, and faster towards the horizon.
    assert np.linalg.norm(electric) == pytest.approx(far, rel=3e-3)
    assert np.linalg.norm(magnetic) * mom.WAVE_IMPEDANCE == pytest.approx(far, rel=3e-3)
    assert abs(electric @ towards) < 3e-3 * far


def test_a_sweep_through_the_surface_is_within_its_bars_of_single_solves():
    frequencies = np.linspace(6.5e6, 7.5e6, 9)
    structure, options = sloper(mom.Conductor(5.8e7)), {"goals": ["impedance"]}
    swept = mom.solve(structure, frequencies, **options).impedance
    fine = mom.solve(structure, frequencies[3], rtol=2e-5, **options).impedance.value
    assert abs(swept.value[3] - fine) < swept.bound[3]


def test_the_doubt_about_the_ends_is_the_change_to_rods_in_the_soil_too():
    rod = Structure(
        [Wire((0, 0, -1.5), (0, 0, -0.3), 0.02)], [VoltageSource(Span(0, 0.4, 0.6))], ground=AVERAGE
    )
    tubes = mom.solve(rod, HERTZ, rtol=1e-4)
    solid = mom.solve(replace(rod, ends="solid"), HERTZ, rtol=1e-4, model_doubt=False)
    change = solid.impedance.value - tubes.impedance.value
    assert_allclose(tubes.doubt.to_solid, change, rtol=0.15)  # it is of first order


@pytest.mark.parametrize("height", [0.03, -0.03])
def test_the_doubt_about_the_height_is_what_a_centimetre_does(height):
    def level(z, **options):
        wire = Wire((0, -5, z), (0, 5, z), 0.001)
        structure = Structure([wire], [VoltageSource(Span(0, 0.48, 0.52))], ground=AVERAGE)
        return mom.solve(structure, HERTZ, rtol=1e-4, **options)

    found = level(height)
    further = level(height + 0.01 * np.sign(height), model_doubt=False)
    change = abs(further.impedance.value - found.impedance.value)
    assert_allclose(found.doubt.height.impedance, change, rtol=0.25)  # of first order, and static


def test_radials_on_the_grass_have_the_heights_effect_in_their_doubt():
    found = deck_case("faults/radials-on-grass").solve(model_doubt=True)
    assert_allclose(found.impedance.value, 69 + 56j, rtol=0.01)
    assert found.doubt.total.impedance > abs(found.impedance.value - (42 + 20j))  # 1 cm higher


def test_a_high_wire_has_no_doubt_about_its_height():
    wire = Wire((0, -10, 5), (0, 10, 5), 0.001)
    structure = Structure([wire], [VoltageSource(Span(0, 0.48, 0.52))], ground=AVERAGE)
    assert mom.solve(structure, HERTZ).doubt.height.impedance == 0


@pytest.mark.parametrize(
    ("wire", "ground", "options", "cause"),
    [
        (Wire((0, 0, 0), (5, 0, 0), 0.001), AVERAGE, {}, "as on the grass, or bury it"),
        (Wire((0, 0, 0), (0, 0, 5), 0.001), AVERAGE, {}, "join it to a rod or to buried radials"),
        (SLOPER, mom.MininecGround(AVERAGE), {}, "only a Soil can hold it"),
        (SLOPER._replace(radius=0.2), mom.Soil(81, 5), {}, "wavelengths in the soil"),
        (SLOPER, mom.Soil(81, 5), {"segments": 9}, "needs more segments"),
    ],
)
def test_what_cannot_be_solved_is_refused_with_its_remedy(wire, ground, options, cause):
    with pytest.raises(mom.ModelError, match=cause):
        mom.solve(
            Structure([wire], [VoltageSource(Span(0, 0.4, 0.5))], ground=ground), HERTZ, **options
        )


@pytest.mark.parametrize("ground", [None, AVERAGE], ids=["on raised radials", "on a rod"])
def test_a_gap_at_a_masts_foot_grows_upwards(ground):
    below = [(0, 0, -2)] if ground else [(10, 0, 0), (-10, 0, 0)]
    wires = [Wire((0, 0, 0), end, 0.002) for end in [(0, 0, 10), *below]]

    def fed_over(share):
        structure = Structure(wires, [VoltageSource(Span(0, 0, share))], ground=ground)
        return mom.solve(structure, HERTZ, goals=["impedance", "far_field"])

    doubled = fed_over(0.2).impedance.value
    assert_allclose(fed_over(0.1).doubt.rescaled[:, 1], doubled, rtol=2e-3)  # the two bars
