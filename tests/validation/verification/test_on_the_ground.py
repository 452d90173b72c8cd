"""Antennas that touch real ground, and the wave along it, from the deck to the verdict."""

from pathlib import Path

import numpy as np
import pytest
from buried_decks import impedance
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import validation
from validation.report.figures import driven
from validation.report.kinds.verify import summary
from validation.results.vocabulary import GRAVE_FINDINGS

DECKS = Path(__file__).parents[2] / "data" / "ground"
BROADCAST = "GW 1 15 0 0 0 0 0 48 0.1|GE 1|GN 2 0 0 0 13 0.002|EX 0 1 1 0 1 0|FR 0 1 0 0 1.5 0"
RAISED = "GW 1 15 0 0 5 0 0 15 0.002|GE 1|GN 2 0 0 0 13 0.005|EX 0 1 8 0 1 0|FR 0 1 0 0 14 0"


def test_a_rod_through_the_surface_under_radials_on_the_grass_is_solved():
    results = validation.verify(DECKS / "radials-and-rod.nec", against="none", rtol=0.01)
    assert results.verdict == "passed"
    assert results.piece_end[:, 2].min() == -1.5
    # momwire, on five times the segments and with the same gap.
    assert_allclose(impedance(results), 35.785 - 6.469j, 0.015)
    marked = driven.structure(Figure(), results.isel(frequency=0)).get_legend_handles_labels()[1]
    assert "in the soil" in marked


def test_an_earthed_beverage_is_told_that_its_ground_cannot_describe_it():
    said = summary(validation.verify(DECKS / "earthed-beverage.nec", against="none"))
    assert "MININEC's ground cannot describe this antenna" in said.sentence
    assert "The soil's loss comes out negative, by 1.5 %" in " ".join(said.notes)
    assert "Draw the rods" in " ".join(said.notes)


def test_the_beverage_on_the_rods_that_it_is_told_to_draw_has_no_such_fault(deck):
    rods = "GW 4 3 0 0 0 0 0 -1.5 0.001\nGW 5 3 250 0 0 250 0 -1.5 0.001\nGE -1"
    text = (DECKS / "earthed-beverage.nec").read_text().replace("GE 1", rods)
    results = validation.verify(deck(text), against="none", rtol=0.01)
    assert not GRAVE_FINDINGS & set(results.finding_kind.values)
    assert results.power_soil > 0.3 * results.power_input
    assert 10 * np.log10(results.gain) < -8  # the ideal ground gives -5.7 dBi


def test_a_mast_that_ends_on_soil_has_an_ideal_grounds_impedance_and_the_soils_wave(deck, program):
    program("nec2c")
    results = validation.verify(DECKS / "ground-wave.nec", power=1000)
    perfect = validation.verify(DECKS / "ground-wave.nec", ground="perfect", against="none")
    assert_allclose(impedance(results), impedance(perfect), 1e-3)
    assert "examples/buried-radials.nec" in " ".join(summary(results).notes)
    at_10_km = (results.near_magnitude * results.near_scale)[0, 1] / np.sqrt(2)
    assert_allclose(at_10_km, 3.43e-3, 0.05)  # Norton's formula; a perfect ground gives 31e-3
    assert results.verdict == "passed"
    assert "near fields are not judged" in results.peer_trouble


def test_rp_1_gives_rows_of_e_at_its_heights_and_azimuths(deck, momcheck, program):
    program("nec2c")
    run = momcheck("verify --json --rows near", deck(f"{RAISED}|RP 1 2 2 0 1 30 9 330 4000"))
    ours, theirs = ([row for row in run.rows if row["method"] == x] for x in ("mom", "nec2c"))
    places = [[row[axis] for axis in "xyz"] for row in ours]
    x = 4000 * np.cos(np.pi / 6)
    assert_allclose(places, [[x, 2000, 1], [x, 2000, 10], [4000, 0, 1], [4000, 0, 10]])
    sizes = [[row["magnitude"] for row in rows] for rows in (ours, theirs)]
    assert_allclose(*sizes, 0.05)  # nec2c's attenuation is an approximation
    assert run.status == 0


def test_over_an_ideal_ground_system_nec2_is_asked_for_the_soils_wave(deck, program):
    program("PyNEC")
    path = deck(f"{BROADCAST}|RP 1 2 1 0 -1 0 2 0 1000|NE 0 1 1 1 1000 0 1")
    results = validation.verify(path, solver="pynec")
    assert results.peer_near_magnitude.notnull().values.tolist() == [[False, True, False]]
    assert 0 < results.peer_near_distance.max() < 0.02


def test_nec2cs_ground_wave_at_short_range_fails_for_that_cause(deck, program):
    program("nec2c")
    results = validation.verify(deck(f"{BROADCAST}|RP 1 1 1 0 1 0 0 0 1000"))
    assert (results.verdict, results.cause_kind[0]) == ("failed", "ground wave")


@pytest.mark.parametrize(
    ("ground", "judged"),
    [("GN 0 9999 0 0 13 0.002 1e9 100", True), ("GN 1|GD 0 0 0 0 13 0.002 0 0", False)],
)
def test_a_listings_ground_wave_is_judged_only_if_it_saw_the_soil(deck, nec2c, ground, judged):
    cards = BROADCAST.replace("GN 2 0 0 0 13 0.002", ground)
    path = deck(f"CE|{cards}|RP 1 1 2 0 1.234 359.999 0 33.333 19000.004|EN")
    results = validation.verify(path, against=nec2c(path))
    assert results.verdict == "passed"
    assert (results.peer_near_magnitude.notnull() == judged).all()
    assert ("peer_trouble" in results.attrs) != judged


def test_resegment_writes_rp_1_back_over_cards_with_which_nec2_sees_the_soil(deck, nec2c):
    path = deck(f"{BROADCAST}|RP 1 2 3 0 1 10 5 20 19000")
    written = deck(validation.resegment(path, keep_segments=True).nec_deck, "new.nec")
    results = validation.verify(written, against=nec2c(written))
    assert_allclose(results.near_magnitude, validation.verify(path, against="none").near_magnitude)
    assert (results.peer_near_distance < 0.03).all()
