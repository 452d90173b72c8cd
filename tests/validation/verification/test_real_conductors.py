"""Rods, steps and sleeves against full-wave values, and what a run says of them."""

import csv
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import validation
from validation.results.vocabulary import Cause, Finding

DATA = Path(__file__).parents[2] / "data"
DECKS, FAULTS = DATA / "conductors", DATA / "faults"
ROWS = list(csv.DictReader((DECKS / "values.csv").read_text().splitlines()))
BARE = [row for row in ROWS if row["kind"] != "insulated"]
SLEEVED = [row for row in ROWS if row["kind"] == "insulated"]
THICK_SLEEVE = DECKS / "insulated-vhf-half-3.5-3.nec"


def each(rows):
    return pytest.mark.parametrize("row", rows, ids=[row["deck"] for row in rows])


def full_wave(row):
    return complex(float(row["resistance"]), float(row["reactance"]))


def solved(path, **options):
    return validation.verify(path, against="none", **options).squeeze()


def ohms(results, prefix=""):
    return complex(results[prefix + "resistance"].item(), results[prefix + "reactance"].item())


def said(run):
    return " ".join(run.out.split())


@each(ROWS)
def test_by_default_the_doubt_covers_the_real_conductor_even_without_the_feeds_part(row):
    found = solved(DECKS / row["deck"])
    doubt = found.model_uncertainty - found.feed_width_uncertainty
    assert abs(ohms(found) - full_wave(row)) <= found.uncertainty + doubt


@each(BARE)
def test_solid_ends_give_the_rod(row):
    assert_allclose(ohms(solved(DECKS / row["deck"], ends="solid")), full_wave(row), rtol=2e-3)


@each(SLEEVED)
def test_a_sleeve_gives_the_impedance_and_the_resonance(row, deck):
    text = (DECKS / row["deck"]).read_text()
    (card,) = (line for line in text.splitlines() if line.startswith("FR"))
    megahertz = float(card.split()[5])
    sweep = f"FR 0 8 0 0 {0.965 * megahertz} {0.005 * megahertz}"  # it ends at the deck's own
    found = solved(deck(text.replace(card, sweep)))
    limit = 2e-3 if megahertz < 30 else 1e-2
    assert_allclose(ohms(found.isel(frequency=-1)), full_wave(row), rtol=limit)
    resonance = float(row["resonance_mhz"]) * 1e6
    assert_allclose(found.resonance_frequency, resonance, rtol=1e-3)
    doubt = found.resonance_uncertainty + found.resonance_model_uncertainty
    assert abs(found.resonance_frequency - resonance) <= doubt


def test_ld_7_and_the_is_card_are_one_sleeve(deck):
    wire = "CE|GW 1 21 0 0 -4.85 0 0 4.85 0.0008|GE 0|{}|EX 0 1 11 0 1 0|FR 0 1 0 0 14.2 0|EN"
    cards = "LD 7 1 0 0 3.5 0.0018", "IS 0 1 0 0 3.5 0 0.0018"
    one, other = (ohms(solved(deck(wire.format(card)))) for card in cards)
    assert_allclose(one, other, rtol=1e-9)


def test_the_peer_gets_4nec2s_inductance_and_the_verdict_names_its_cost(program):
    program("nec2c")
    found = validation.verify(THICK_SLEEVE)
    assert found.cause_kind[0] == Cause.INSULATION
    sleeve, given, theirs = (ohms(found, prefix) for prefix in ("", "stand_in_", "peer_"))
    assert abs(theirs - given) < abs(theirs - sleeve) / 2


def test_a_cost_that_fails_nothing_is_still_said(program, momcheck):
    program("nec2c")
    run = momcheck("verify", DECKS / "insulated-hf-half-2.25-1.5.nec")
    assert run.status == 0
    assert "an inductance alone, and so nec2c is given that. It costs 0.41 %" in said(run)


def test_nec_is_right_on_the_equivalent_that_resegment_writes(program, deck):
    program("nec2c")
    written = validation.resegment(THICK_SLEEVE, accept=0.02)
    assert written.verdict == "passed"
    again = validation.verify(deck(written.nec_deck))
    (row,) = (row for row in SLEEVED if row["deck"] == THICK_SLEEVE.name)
    assert_allclose(ohms(again, "peer_"), full_wave(row), rtol=0.03)  # with our own 0.8 %


def test_a_yagis_front_to_back_is_doubted_as_far_as_its_rods_move_it(momcheck):
    (tubes,) = momcheck("verify --against none --json", FAULTS / "rod-yagi.nec").rows
    (rods,) = momcheck("verify --against none --json --ends solid", FAULTS / "rod-yagi.nec").rows
    assert rods["front_to_back_db"] == pytest.approx(30.9, abs=0.1)
    for figure, doubt in (
        ("front_to_back_db", "front_to_back_model_uncertainty_db"),
        ("gain_dbi", "gain_model_uncertainty_db"),
        ("swr", "swr_model_uncertainty"),
    ):
        assert rods[doubt] < tubes[doubt]
        assert abs(rods[figure] - tubes[figure]) < tubes[doubt]


def test_the_doubt_stands_beside_each_figure_on_the_first_screen(momcheck, deck):
    rods = "GW 1 21 0 0 -.47 0 0 .47 .005|GW 2 21 -.4 0 -.51 -.4 0 .51 .005"
    cards = f"CE|{rods}|GE 0|EX 0 1 11 0 1 0|FR 0 9 0 0 140 1|EN"
    run = momcheck("verify --against none", deck(cards))
    lines = run.out.splitlines()
    model_column = lines[1].index("Model")
    for figure in ("Impedance", "SWR on 50", "Gain", "Front-to-back"):
        (line,) = (line for line in lines if line.startswith(figure))
        assert line[model_column:].startswith("± ")
    assert "(model ± " in next(line for line in lines if line.startswith("Resonant at"))
    assert "add --ends solid" in said(run)
    assert "--ends" not in said(momcheck("verify --against none --ends open", deck(cards)))


@pytest.mark.parametrize(("ends", "verdict"), [(None, "passed"), ("open", "failed")])
def test_a_solver_of_rods_is_excused_unless_the_wires_are_known_to_be_tubes(ends, verdict):
    (row,) = (row for row in BARE if row["deck"] == "step-vhf-4-thick-outside.nec")
    found = validation.verify(
        DECKS / row["deck"], solver=lambda problem: full_wave(row), accept=0.005, ends=ends
    )
    assert found.verdict == verdict
    assert (Cause.ENDS in found.cause_kind) == (ends is None)


def test_an_error_as_large_as_the_ends_but_the_other_way_is_not_excused():
    path = DECKS / "step-vhf-4-thick-outside.nec"
    tubes = solved(path)
    wrong = ohms(tubes) + 1j * (ohms(tubes, "solid_") - ohms(tubes))
    assert validation.verify(path, solver=lambda problem: wrong, accept=0.005).verdict == "failed"


def test_a_boom_through_the_elements_is_said_not_to_be_modelled(momcheck):
    run = momcheck("verify --against none --rtol 1e-2", FAULTS / "rod-yagi-boom.nec")
    assert "Boom through the elements (line 21)" in said(run)
    assert "as if it were shorter" in said(run)
    assert "What the boom does to the elements is not modelled" in said(run)


@pytest.mark.parametrize(
    ("boom", "is_found"),
    [
        ("GW 3 5 0 0 0 .3 0 0 .01", True),
        ("GW 3 5 0 0 -.02 .3 0 -.02 .01", False),  # the elements lie above it
        ("GW 3 5 0 0 0 .3 0 0 .003", False),  # a wire like the others
        ("GW 3 5 .15 0 0 .45 0 0 .01", False),  # through one element alone
    ],
)
def test_a_boom_is_found_where_elements_are_joined_to_it_too(deck, boom, is_found):
    elements = "GW 1 10 0 -.5 0 0 .5 0 .003|GW 2 10 .3 -.45 0 .3 .45 0 .003"
    cards = f"CE|{elements}|{boom}|GE 0|EX 0 1 3 0 1 0|FR 0 1 0 0 146 0|EN"
    found = validation.verify(deck(cards), against="none", as_segmented=True)
    assert (Finding.BOOM in found.finding_kind) == is_found


def test_front_to_rear_says_how_it_differs_from_4nec2s(momcheck):
    (row,) = momcheck("verify --against none --json --out out", FAULTS / "front-to-rear.nec").rows
    assert row["front_to_rear_db"] == pytest.approx(8.7, abs=0.1)
    assert "4nec2 takes the whole rear half-space" in Path("out/report.md").read_text("utf-8")
    gains = momcheck("verify --against none --json --rows pattern", FAULTS / "front-to-rear.nec")
    rear = [x["gain_dbi"] or -np.inf for x in gains.rows if 90 <= x["phi"] <= 270]
    assert row["gain_dbi"] - max(rear) == pytest.approx(6.5, abs=0.1)
