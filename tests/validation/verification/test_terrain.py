"""Second grounds, cliffs, screens and waiting requests, from the cards to the verdict."""

import struct
from pathlib import Path

import numpy as np
import pytest
from eznec import ez

import validation
from validation.errors import InputError
from validation.readers import parse_file
from validation.report.kinds.verify import summary
from validation.resegmenting.deck import deck_text

FAULTS = Path(__file__).parents[2] / "data" / "faults"
MAST = "GW 1 15 0 0 0 0 0 10.3 0.005|GE 1"
# NEC takes one ray for each segment. Over this screen it is 5.5 % from our pattern on 15 of them,
# 0.8 % on 45 and 0.09 % on 405.
FINE_MAST = "GW 1 45 0 0 0 0 0 10.3 0.001|GE 1"
SLOPER = "GW 1 21 -7 -3 3 7 5 15 0.001|GE 1"
FED = "EX 0 1 1 0 1 0|FR 0 1 0 0 7.05 0"
CENTRE_FED = "EX 0 1 11 0 1 0|FR 0 1 0 0 7.05 0"
SKY = "9 4 1000 5 10 10 90"
SCREEN = "GN 0 16 0 0 5 0.001 12 0.001"
SEA = "GD 0 0 0 0 81 5 20 4"
APPROXIMATE = "is NEC-2's approximation"


@pytest.fixture
def verify(program):
    program("nec2c")
    return validation.verify


def decibels(gain):
    return 10 * np.log10(gain.values.ravel()[0])


def models(cards):
    return list(parse_file(Path("a.nec"), cards.replace("|", "\n").encode()).models())


def test_gn_1_with_a_second_ground_from_distance_zero_is_mininecs(verify):
    results = verify(FAULTS / "second-ground.nec")
    assert decibels(results.gain) == pytest.approx(-0.04, abs=0.01)  # the bar
    assert results.reading_status == "agrees"
    assert APPROXIMATE not in summary(results).sentence


def test_a_cliff_gives_nec2cs_gain_at_two_degrees(verify):
    results = verify(FAULTS / "cliff.nec")
    low = results.isel(direction=-1)
    # nec2c prints 4.40 for the file itself. Its segments cost it about 0.01 dB.
    assert decibels(low.direction_gain_theta) == pytest.approx(4.40, abs=0.03)
    assert decibels(low.peer_direction_gain_theta) == pytest.approx(4.40, abs=0.006)
    assert APPROXIMATE in summary(results).sentence
    assert any("no diffraction" in note for note in summary(results).notes)


def test_a_mast_on_a_screen_has_nec2cs_gain_and_impedance(verify):
    results = verify(FAULTS / "screen.nec").squeeze()
    theirs = complex(results.peer_resistance + 1j * results.peer_reactance)
    assert theirs == pytest.approx(36.4 + 1.9j, abs=0.07)  # as rounded, for the file itself
    assert decibels(results.gain) == pytest.approx(3.55, abs=0.015)  # the bar, and that rounding
    assert results.peer_judged


@pytest.mark.parametrize(
    "cards",
    [
        f"{SLOPER}|GN 1|{SEA}|{CENTRE_FED}|RP 2 {SKY}",
        f"{SLOPER}|GN 3 0 0 0 5 0.001 81 5 20 4|{CENTRE_FED}|RP 3 {SKY}",
        f"{MAST}|GN 2 0 0 0 5 0.001|{SEA}|{FED}|RP 0 {SKY}",
        f"{FINE_MAST}|{SCREEN}|{SEA}|{FED}|RP 5 {SKY}",
        f"{FINE_MAST}|{SCREEN}|{FED}|RP 6 {SKY}|{SEA}",
        f"{MAST}|GN 1|GD 0 0 0 0 5 0.001|{FED}|RP 2 9 4 1000 5 0 10 90",
    ],
)
def test_each_kind_of_ground_reaches_nec2c_and_is_read_back(verify, deck, cards):
    results = verify(deck(cards))
    # A third of the default limit leaves room for NEC's segments.
    assert results.peer_pattern_distance < 0.02
    (model,) = models(cards)
    (again,) = models(deck_text(model, []))
    assert again.ground.for_mom() == model.ground.for_mom()


@pytest.mark.parametrize("ground", ["GN 3 0 0 0 13 0.005", "GN 1|GD 1 0 0 0 81 5 20 4", SCREEN])
def test_a_ground_is_read_back_from_a_deck_with_no_pattern(ground):
    (model,) = models(f"{SLOPER}|{ground}|{CENTRE_FED}|XQ")
    (again,) = models(deck_text(model, []))
    assert again.ground.for_mom() == model.ground.for_mom()
    assert again.ground.terrain or again.ground.method == "MININEC"


def test_patterns_that_see_different_grounds_are_separate_runs():
    plain, straight = models(f"{MAST}|GN 1|{SEA}|{FED}|RP 0 1 1 1000|RP 2 2 1 1000|RP 2 3 1 1000")
    assert not plain.ground.terrain
    assert "only the pattern of RP 2" in plain.ground.notes[0].text
    assert not straight.ground.for_mom().cliff.circular
    assert [len(grid) for grid in straight.requests[2]] == [2, 3]


def test_a_later_gn_card_replaces_the_second_ground_as_in_nec():
    (model,) = models(f"{MAST}|{SEA}|GN 1|{FED}|RP 3 {SKY}")
    assert model.ground.cliff is None


@pytest.mark.parametrize(
    ("ground", "said"),
    [
        ("GN 1|GD 0 0 0 0 0.5 5 20 4", "line 4.*permittivity"),
        ("GN 0 8 0 0 5 .001 12", "line 3.*radius"),
    ],
)
def test_a_bad_cliff_or_screen_is_refused_at_its_line(deck, ground, said):
    with pytest.raises(InputError, match=said):
        validation.verify(deck(f"{MAST}|{ground}|{FED}|RP 6 {SKY}"), against="none")


def test_no_peer_is_within_limits_over_a_screen_that_our_currents_lack(verify, deck):
    results = verify(deck(f"{SLOPER}|{SCREEN}|{CENTRE_FED}|RP 4 {SKY}"))
    assert not results.peer_judged.any()
    assert "not judged over the screen" in summary(results).sentence
    assert "inside" not in summary(results).sentence


def test_a_function_is_not_judged_on_a_pattern_whose_cliff_it_lacks(deck):
    def solver(problem):
        return validation.Answer(36.5 + 2.4j, gain=np.ones((len(problem.directions), 2)))

    results = validation.verify(deck(f"{MAST}|GN 1|{SEA}|{FED}|RP 3 {SKY}"), solver=solver)
    assert results.peer_gain.isnull().all()
    assert results.peer_direction_gain_theta.isnull().all()
    assert "its gain and pattern are not judged" in summary(results).sentence


@pytest.mark.parametrize(
    ("cards", "name"),
    [
        (f"GN 1|{FED}|RP 1 1 1 1000 1 0", "the ground wave"),
        (f"GN 1|{SEA}|EX 1 1 1 0 60 0|FR 0 1 0 0 7 0|RP 3 1 1 1000 60", "the second ground"),
    ],
)
def test_the_verdict_names_what_is_left_out(verify, deck, cards, name):
    said = summary(verify(deck(f"{MAST}|{cards}"))).sentence
    assert f"Left out, and so not judged: {name}." in said


def test_a_listing_is_compared_over_its_cliff(deck, nec2c):
    path = deck((FAULTS / "cliff.nec").read_bytes())
    results = validation.verify(path, against=str(nec2c(path)))
    assert results.peer_pattern_distance < 0.02  # as above


def test_eznecs_second_medium_and_radials_are_a_cliff_and_a_screen():
    data = bytearray(ez(ground="RH", media=[(0.005, 13), (5, 81)], header=[(55, "hf", 60, 0.002)]))
    struct.pack_into("<2f", data, 2 * 170 + 8, 25, -5)
    soil = next(parse_file(Path("a.ez"), bytes(data)).models()).ground.for_mom()
    assert (soil.cliff.distance, soil.cliff.drop, soil.cliff.circular) == (25, 5, True)
    assert (soil.screen.radials, soil.screen.length, soil.screen.radius) == (60, 25, 0.001)


def test_a_near_field_card_starts_no_run_in_a_sweep(verify):
    results = verify(FAULTS / "near-in-sweep.nec")
    theirs = (results.peer_resistance + 1j * results.peer_reactance).values.ravel()
    assert theirs[0] == pytest.approx(61.55 + 33.43j, abs=0.01)  # as nec2c prints it
    assert results.near_asked.values.tolist() == [[True]] * 3


def test_a_sweep_that_ends_with_a_near_field_card_is_still_solved():
    (model,) = models(f"{MAST}|GN 1|EX 0 1 1 0 1|FR 0 2 0 0 7 1|NE 0 1 1 1 3|NH 0 1 1 1 3")
    assert (len(model.runs), len(model.requests[1])) == (2, 2)


def test_a_blank_count_of_points_is_one(verify):
    results = verify(FAULTS / "near-blank-count.nec")
    assert results.near_position.values.tolist() == [[x, 0, 2] for x in range(3, 8)]
    assert results.peer_near_magnitude.notnull().all()


def test_a_second_ground_on_a_perfect_grounds_own_card_is_mininecs(verify):
    results = verify(FAULTS / "second-ground-on-gn.nec")
    assert decibels(results.gain) == pytest.approx(-0.04, abs=0.01)  # the bar
    assert results.reading_status == "agrees"


def test_a_ground_after_the_last_run_explains_nec2cs_reading_of_a_grounded_wire(verify, deck):
    wires = "GW 1 5 0 0 0 0 0 5 .001|GW 2 5 0 0 5 5 0 5 .001|GE 1"
    results = verify(deck(f"{wires}|{FED}|RP 0 1 1 1000 60 0|GN 0 16 0 0 12 .05 20 .005"))
    assert results.reading_status == "explained"
