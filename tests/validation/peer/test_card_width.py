"""Every card fits the 80 columns of NEC-2's Fortran, and still says the same."""

from dataclasses import replace

import numpy as np
import pytest
from planted_peers import FAULTS, engine

import validation
from validation.model.antenna import Circuit
from validation.model.joining import nodes_of
from validation.model.origin import NOWHERE
from validation.peer.card_width import shortened
from validation.peer.interface import Question
from validation.peer.program import Engine
from validation.peer.writer import model_cards
from validation.readers import read_file

FEED = "GE|EX 0 1 3 0 1|FR 0 1 0 0 14"


@pytest.fixture
def fortran(tmp_path, program):
    return engine(tmp_path, program("nec2c"), columns=80)


def model(path):
    return next(read_file(path).models())


def test_an_engine_of_80_columns_gets_the_whole_radius(fortran):
    results = validation.verify(FAULTS / "long-cards.nec", engine=fortran)
    theirs = complex(results.peer_resistance.item(), results.peer_reactance.item())
    assert theirs == pytest.approx(70.59 - 8.90j, abs=0.01)  # nec2c's, to its last digit
    assert results.reading_status == "agrees"


@pytest.mark.parametrize(
    ("spelling", "status"), [("{:.7E}", "agrees"), ("{:.7f}1234567", "not checked")]
)
def test_a_decks_own_long_card_is_respelt_or_else_not_passed_on(deck, fortran, spelling, status):
    numbers = " ".join(map(spelling.format, (-1.5, -5, -1.5, 1.5, 5, 1.5, 0.001)))
    results = validation.verify(deck(f"GW 1 11 {numbers}|{FEED}"), engine=fortran)
    assert (results.reading_status, results.peer_distance.item() < 0.05) == (status, True)
    assert ("80 columns" in results.reading_text.item()) == (status == "not checked")


def test_respelling_changes_no_number():
    words = ["-0.000012300", "1.50000E+03", "10.", "+0.2500000", "0.0", "1.0e+10", "-3.25E-12"] * 2
    short = shortened(" ".join(["GW", *words])).split()[1:]
    assert list(map(float, short)) == list(map(float, words))
    assert short[:5] == ["-123e-7", "1500", "10", ".25", "0"]


@pytest.mark.parametrize(("away", "moved"), [(np.pi, False), (1e5 * np.pi, True)])
def test_wires_stay_joined_however_far_they_are_from_the_origin(deck, program, away, moved):
    program("nec2c")
    bent = "GW 1 5 0 0 0 1 2 3 .001|GW 2 50 1 2 3 4 1 -2 .001"
    own = model(deck(f"{bent}|GM 0 0 11 22 33 {-away} {-away} {-away}|{FEED}"))
    cards = model_cards(own)
    assert (max(map(len, cards)) <= 80, any(x[:2] == "GM" for x in cards)) == (True, moved)
    again = model(deck("|".join(cards), "again.nec")).geometry
    assert nodes_of(again).max() == len(again)
    assert again.ends == pytest.approx(own.geometry.ends, abs=1e-4)  # a thousandth of a segment
    questions = [Question(14e6)]
    here, there = (Engine().solve(x, questions)[0] for x in (model(deck(f"{bent}|{FEED}")), own))
    assert there.impedances == pytest.approx(here.impedances, rel=1e-3)


def test_a_network_whose_admittances_nearly_cancel_keeps_its_digits(deck, program):
    program("nec2c")
    pair = model(deck(f"GW 1 5 0 0 0 0 0 10 1e-4|GW 2 5 3 0 0 3 0 10 1e-4|{FEED}"))
    ratio = np.pi * np.exp(0.1j)

    def with_leakage(ohms):
        link = Circuit(NOWHERE, 2, 7, lambda _: (ratio, ohms * np.exp(1j), 0j, 1 / ratio))
        return replace(pair, links=[link])

    cards = model_cards(with_leakage(0.004))
    assert (max(map(len, cards)) <= 80, sum(x[:2] == "NT" for x in cards)) == (True, 2)
    tight, tighter = (Engine().solve(with_leakage(x), [Question(14e6)])[0] for x in (0.008, 0.004))
    assert tight.impedances == pytest.approx(tighter.impedances, rel=1e-3)
