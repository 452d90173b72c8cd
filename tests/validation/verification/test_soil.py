"""Decks over real ground, from the GN card to the verdict."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import validation
from validation.errors import InputError
from validation.readers.nec import ground as reader
from validation.report.kinds.verify import summary

FEED = "FR 0 1 0 0 14 0|EX 0 1 {} 0 1 0"
SOIL = "0 0 0 13 0.005"


def dipole(ground, height=10.0):
    return f"GW 1 21 -5.1 0 {height} 5.1 0 {height} 0.001|GE 1|{ground}|{FEED.format(11)}"


def vertical(ground, base=0.0, feed=1):
    return f"GW 1 11 0 0 {base} 0 0 {base + 5.2} 0.001|GE 1|{ground}|{FEED.format(feed)}"


def impedance(results, prefix=""):
    return (results[prefix + "resistance"] + 1j * results[prefix + "reactance"]).values.ravel()


def screen(results):
    found = summary(results)
    return " ".join([found.sentence, *found.notes])


@pytest.fixture
def verify(deck, program):
    program("nec2c")
    return lambda cards, **options: validation.verify(deck(cards), **options)


@pytest.mark.parametrize(
    "cards",
    [
        dipole(f"GN 2 {SOIL}"),
        dipole(f"GN 2 {SOIL}", 2.0),
        dipole(f"GN 2 {SOIL}", 300.0),
        "GW 1 21 0 0 2 0 0 12.3 0.001|GE 1|GN 2 0 0 0 81 5|" + FEED.format(11),
    ],
    ids=["high", "low", "many lobes", "sea"],
)
def test_nec2c_passes_over_soil_where_it_is_sound(verify, cards):
    results = verify(cards)
    assert results.check_passed.all()
    assert results.reading_status == "agrees"
    assert results.power_soil > 0.05 * results.power_input
    assert abs(results.peer_average_gain - 1) < 0.01


def test_the_balance_over_soil_catches_a_peer_that_loses_power(verify):
    # Beside a much shorter segment, NEC applies the wrong voltage.
    wires = "GW 1 3 -5 0 8 -.05 0 8 .001|GW 2 1 -.05 0 8 .05 0 8 .001|GW 3 3 .05 0 8 5 0 8 .001"
    free, soil = (
        verify(f"{wires}|GE|GN {ground}|FR 0 1 0 0 14 0|EX 0 2 1 0 1 0").peer_average_gain
        for ground in ("-1", f"2 {SOIL}")
    )
    assert abs(free - 1) > 0.1
    assert_allclose(soil, free, 0.02)


def test_gn_0_is_solved_exactly_and_its_cost_is_named(verify):
    exact, rough = (verify(dipole(f"GN {kind} {SOIL}", 1.07)) for kind in (2, 0))
    assert impedance(rough) == impedance(exact)
    assert impedance(rough, "sommerfeld_") == impedance(exact, "peer_")
    assert rough.peer_distance > 0.2
    assert rough.cause_kind[0] == "approximate ground"
    assert "It costs nec2c" in screen(rough)
    assert "GN 0" not in screen(exact)


@pytest.mark.parametrize("model", [vertical, dipole])
def test_gn_3_has_a_perfect_grounds_currents_and_the_soils_pattern(verify, model):
    perfect, results = verify(model("GN 1")), verify(model(f"GN 3 {SOIL}"))
    assert_allclose(impedance(results), impedance(perfect), 1e-3)
    assert impedance(results, "peer_") == impedance(perfect, "peer_")
    assert results.gain < 0.9 * perfect.gain
    assert abs(results.peer_gain_distance_db) < 0.05
    assert results.reading_status == "agrees"
    assert results.check_passed.all()
    assert not results.sizes["finding"]


def test_a_low_wire_over_mininecs_ground_is_on_the_first_screen(verify):
    said = screen(verify(dipole(f"GN 3 {SOIL}", 2.0)))
    assert "Too low for MININEC's ground (line 1)" in said
    assert "--ground 13,0.005" in said


@pytest.mark.parametrize(("card", "asked"), [(f"GN 2 {SOIL}", None), ("GN 1", "average")])
def test_a_wire_on_soil_gets_an_ideal_ground_system(verify, card, asked):
    ideal, results = verify(vertical(f"GN 3 {SOIL}")), verify(vertical(card), ground=asked)
    for name in ("resistance", "gain", "peer_resistance", "peer_gain", "reading_status"):
        assert (results[name] == ideal[name]).all()
    own, finer = impedance(results, "contact_")
    assert abs(finer / own - 1) > 0.5
    assert "ideal ground system" in summary(results).sentence
    assert "depends on its segments" in screen(results)
    assert "on 33 segments" in screen(results)


def test_a_negative_conductivity_is_converted_once_as_in_nec(deck, nec2c, verify):
    cards = dipole("GN 2 0 0 0 13 -20", 2.0).replace("1 0 0 14 0", "3 0 0 14 4")
    cards = f"CE|{cards}|XQ|FR 0 1 0 0 7 0|LD 4 1 11 11 5 0|XQ|EN|"
    ran, listed = verify(cards), verify(cards, against=str(nec2c(deck(cards))))
    for each in (ran, listed), (validation.section(x, "model2") for x in (ran, listed)):
        ours, theirs = each
        assert ours.reading_status == "agrees"
        assert_allclose(impedance(ours, "peer_"), impedance(theirs, "peer_"), 2e-4)


def test_a_misread_soil_fails_the_reading(verify, monkeypatch):
    read = reader._with_soil
    monkeypatch.setattr(reader, "_with_soil", lambda *x: replace(read(*x), soil=(13, 0.05)))
    assert verify(dipole(f"GN 2 {SOIL}", 2.0)).reading_status == "unexplained"


def test_a_soil_can_replace_any_ground(verify):
    written = verify(dipole(f"GN 2 {SOIL}"))
    for card, asked in ("GN -1", "average"), ("GN 0 0 0 0 0 0", (13, 0.005)):
        results = verify(dipole(card), ground=asked)
        assert impedance(results) == impedance(written)
        assert results.reading_status == "agrees"
        assert impedance(results, "peer_") == impedance(written, "peer_")
    assert "--ground 13.0,0.005" in results.attrs["command"]


@pytest.mark.parametrize(
    ("cards", "words"),
    [
        (dipole("GN 2"), "line 3: GN 2: the soil's relative permittivity must be .* at least 1"),
        (dipole(f"GN 4 {SOIL}"), "line 3: GN 4 is no known ground"),
        (vertical(f"GN 3 {SOIL}", -0.3), "line 1: a wire goes below the ground"),
        (dipole(f"GN 2 {SOIL}", 0), "line 1: a wire lies in the ground's surface"),
    ],
)
def test_what_cannot_be_solved_is_refused_by_name(deck, cards, words):
    with pytest.raises(InputError, match=words):
        validation.verify(deck(cards))


@pytest.mark.parametrize(
    ("ours", "theirs", "words"),
    [
        (f"GN 2 {SOIL}", "GN 2 0 0 0 13 0.006", "solved with .* 0.006 S/m"),
        (f"GN 2 {SOIL}", "GN 2 0 0 0 14 0.005", "solved with .*permittivity 14"),
        (f"GN 2 {SOIL}", f"GN 0 {SOIL}", "method is reflection coefficients"),
        (f"GN 3 {SOIL}", "GN 1|GD 0 0 0 0 5 0.001", "pattern is over .*permittivity 5"),
    ],
)
def test_a_listing_over_another_soil_is_refused(deck, nec2c, ours, theirs, words):
    listing = nec2c(deck(f"CE|{dipole(theirs)}|RP 3 1 1 1000 45 0|EN|"))
    with pytest.raises(InputError, match=words):
        validation.verify(deck(dipole(ours)), against=str(listing))


def test_a_listing_with_a_wire_on_soil_is_explained(deck, nec2c):
    path = deck(f"CE|{vertical(f'GN 2 {SOIL}')}|RP 0 19 73 1002 0 0 5 5|EN|")
    results = validation.verify(path, against=str(nec2c(path)))
    assert results.cause_kind[0] == "wire ends on soil"
    assert np.isnan(results.peer_average_gain)


def test_a_survey_takes_soil_as_written_unless_asked(deck, verify):
    cards = dipole(f"GN 2 {SOIL}", 2.0)
    folder = deck(cards).parent
    for perfect, ground in (False, None), (True, "perfect"):
        found = validation.survey(folder, lossy_as_perfect=perfect)
        assert found.lossy_ground.all()
        assert_allclose(impedance(found), impedance(verify(cards, ground=ground)))
