from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import analytic
import validation
from validation.design.layout import even_positions, lay_out
from validation.design.series import decade, nearest
from validation.options.uniform import Shaped
from validation.peer.listing import read_listing
from validation.uniform.antenna import antennas
from validation.uniform.shapes import choose

CEBIK = "square --size 68.6in --frequency 144.5MHz --radius 1.026mm"
CIRCLE = "circle --size 1 --frequency 300MHz --radius 0.001"


def cebik(**options):
    return validation.realize("square", "68.6in", frequency="144.5MHz", radius="1.026mm", **options)


@pytest.mark.parametrize(("count", "capacitance"), [(7, 4.11e-12), (8, 4.7e-12)])
def test_cebiks_loop_is_reproduced(momcheck, count, capacitance):
    run = momcheck(f"realize {CEBIK} --capacitors {count} --json")
    assert (run.status, len(run.rows)) == (0, count)
    assert_allclose([row["capacitance"] for row in run.rows], capacitance, 0.03)
    assert_allclose(
        [row["position"] for row in run.rows], 1.74244 * (np.arange(count) + 0.5) / count, 0.01
    )
    assert_allclose([run.rows[0]["resistance"], 50 + run.rows[0]["reactance"]], [50.7, 50], 0.05)


@pytest.mark.parametrize(("feeds", "ripple"), [(1, 0.12), (4, 0.03)])
def test_a_circle_of_one_wavelength_has_fosters_resistance(momcheck, feeds, ripple):
    row = momcheck(f"realize {CIRCLE} --capacitors 12 --feeds {feeds} --json").rows[0]
    print(row)
    assert row["ripple"] <= ripple
    assert_allclose(row["radiation_resistance"], analytic.circle_loop_resistance(1.0), 0.02)


@pytest.mark.parametrize(
    "line",
    [
        f"{CEBIK} --capacitors 7",
        f"{CEBIK} --capacitors 4",
        f"{CEBIK} --capacitors 8 --unequal --conductivity copper --capacitor-q 200 --series E96",
        f"{CIRCLE} --capacitors 12",
        f"{CIRCLE} --capacitors 12 --feeds 4",
        "rectangle --aspect 2 --size 1.5 --frequency 30MHz --capacitors 10 --feeds 2",
        f"{Path(__file__).parents[3]}/examples/delta-loop.nec --capacitors 9 --feeds 3",
    ],
)
def test_nec2c_confirms_the_written_deck(momcheck, nec2c, line):
    row, path = momcheck(f"realize {line} --deck design.nec --json").rows[0], Path("design.nec")
    (solution,) = read_listing(nec2c(path).read_text().splitlines())
    weight = solution.segments[:, 3] / solution.segments[:, 3].sum()
    ripple = np.sqrt(weight @ np.abs(solution.currents / (weight @ solution.currents) - 1) ** 2)
    impedance = next(iter(solution.impedances.values()))
    print(
        f"ripple {ripple - row['ripple']:+.4f}, resistance "
        f"{impedance.real / row['resistance'] - 1:+.2%}"
    )
    assert abs(ripple - row["ripple"]) < 0.01
    assert_allclose(impedance.real, row["resistance"], 0.05)
    assert max(map(len, path.read_text().splitlines())) <= 80


def test_the_written_deck_is_the_design(tmp_path):
    design = cebik(capacitors=5, capacitor_q=100, conductivity=1e6)
    (tmp_path / "design.nec").write_text(design.nec_deck)
    again = validation.verify(tmp_path / "design.nec", against="none").squeeze()
    assert (
        abs(again.resistance + 1j * again.reactance - design.resistance)
        < again.uncertainty + design.uncertainty
    )
    assert_allclose(again.efficiency, design.efficiency, 1e-3)


def test_the_forced_voltages_are_a_good_start_and_freedom_lowers_the_ripple():
    equal, unequal = cebik(capacitors=7), cebik(capacitors=7, unequal=True)
    assert_allclose(equal.forced_capacitance, equal.capacitance, 0.15)
    assert unequal.ripple < equal.ripple
    assert unequal.capacitance.std() > 0
    assert unequal.verdict == "passed"


def test_a_ripple_is_reached_with_the_fewest_capacitors():
    found = cebik(ripple=0.05)
    assert found.ripple <= 0.05 < cebik(capacitors=found.sizes["capacitor"] - 1).ripple


def test_a_ripple_out_of_reach_gives_the_best_and_advises_feeds(momcheck):
    run = momcheck(f"realize {CIRCLE} --ripple 0.02")
    assert run.status == 1
    for words in ("out of reach", "best found is 0.", "add feeds"):
        assert words in run.out


def test_losses_add_their_resistance():
    lossless, lossy = cebik(capacitors=7), cebik(capacitors=7, capacitor_q=100)
    loaded = lossy.sel(state="loaded")
    current = np.hypot(loaded.current_real, loaded.current_imag)
    at_feed, *at_parts = np.interp([0, *lossy.position], lossy.distance, current)
    added = np.square(at_parts / at_feed) @ (1 / (2 * np.pi * 144.5e6 * lossy.capacitance.values))
    assert_allclose(lossy.resistance - lossless.resistance, added / 100, 0.03)
    assert_allclose(lossy.efficiency, lossless.resistance / lossy.resistance, 0.01)


def test_rounding_and_tolerance_show_in_the_figures_and_the_report(browse, tmp_path):
    design = cebik(capacitors=7, series="e12", tolerance="5%", line_impedance=50)
    assert design.capacitance.values.tolist() == [3.9e-12] * 7
    assert design.reactance < -50
    assert design.spread_reactance[0] < design.reactance < design.spread_reactance[-1]
    validation.write_report(design, tmp_path)
    assert "rounded to E12" in browse(tmp_path / "report.html")


def test_the_bandwidth_is_where_the_swr_reaches_two(tmp_path):
    design = cebik(capacitors=7)
    low, high = design.band_edge.values / 1e6
    (tmp_path / "band.nec").write_text(
        design.nec_deck.replace("FR 0 1 0 0 144.5 0", f"FR 0 2 0 0 {low} {high - low}")
    )
    edges = validation.verify(
        tmp_path / "band.nec", against="none", line_impedance=float(design.line_impedance)
    )
    assert_allclose(edges.swr, 2, 5e-3)


def test_parts_go_where_they_are_put():
    design = cebik(capacitor_at=[0.2, 0.45, 0.8], feed_at=[0.0, 0.55])
    assert_allclose(
        np.append(design.position, design.feed_position) / float(design.perimeter),
        [0.2, 0.45, 0.8, 0, 0.55],
        atol=5e-3,
    )


@pytest.mark.parametrize("shape", ["circle", "square"])
def test_any_count_of_parts_leaves_the_loop_its_shape(shape):
    (antenna,) = antennas(choose(Shaped(shape)), 1.0, 1e-3, 3e8, analytic.WAVE_IMPEDANCE)
    for count in range(1, 65):
        layout = lay_out(antenna, 299.792458 / 300, *even_positions(count, 1), None)
        assert_allclose(layout.perimeter, 1.0, 0.02, err_msg=f"{count} capacitors")


def test_values_round_to_the_nearest_preferred_one():
    assert nearest(np.array([4.114e-12, 9.6e-10, 2.9e-9]), decade("E24")).tolist() == [
        4.3e-12,
        1e-9,
        3e-9,
    ]
    assert nearest(np.array([4.114e-12]), decade("E96")).tolist() == [4.12e-12]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("dipole --size 1 --frequency 1MHz --capacitors 4", "open wire"),
        ("circle --size 1 --capacitors 4", "--frequency"),
        (CIRCLE, "exactly one"),
        (f"{CIRCLE} --capacitors 4 --ripple 0.1", "exactly one"),
        (f"{CIRCLE} --capacitors 0", "capacitors must be"),
        (f"{CIRCLE} --capacitors 200", "do not fit"),
        (f"{CIRCLE} --capacitors 7 --feeds 2", "a multiple of 2"),
        (f"{CIRCLE} --capacitor-at 0 --capacitor-at 0.5", "do not fit"),
        (f"{CIRCLE} --capacitors 4 --series E7", "unknown series"),
        (f"{CIRCLE} --capacitors 4 --conductivity wood", "unknown metal"),
        (f"{CIRCLE} --capacitors 4 --deck .", "is a folder"),
        (
            "circle --size 10 --frequency 1GHz --radius 0.15 --capacitors 4",
            "would need an inductor",
        ),
    ],
)
def test_an_impossible_design_gets_one_line_and_status_2(momcheck, line, cause):
    run = momcheck(f"realize {line}")
    assert (run.status, run.err.count("\n")) == (2, 1)
    assert cause in run.err
