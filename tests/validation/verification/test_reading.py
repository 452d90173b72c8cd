"""nec2c on a deck's own cards is the witness of our reading."""

import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import validation
from validation.model.wiring import Wiring
from validation.peer.interface import Question
from validation.peer.listing import read_listing
from validation.peer.original import own_cards
from validation.peer.program import Engine
from validation.readers import read_file
from validation.readers.nec import attachments
from validation.readers.nec.symmetry import Symmetry
from validation.verification.reading import ReadingCheck

FAULTS = Path(__file__).parents[2] / "data" / "faults"
WIRE, FEED = "GW 1 9 0 0 0.1 0 0 0.6 0.001", "EX 0 1 5 0 1 0"
LOAD, OTHER = "LD 4 1 3 3 50 0", "LD 0 1 7 7 0 1e-7 0"
MIRRORED = "GW 1 5 0 0 0 0 0 0.25 0.001|GX 1 001|GM 0 0 0 0 0 0 0 0.3 0"


@pytest.fixture(autouse=True)
def _needs_nec2c(program):
    program("nec2c")


def readings(path, ground=None):
    """Of each model. This needs no solve of ours."""
    file, found = read_file(path), []
    for model in file.models():
        wiring = Wiring(replace(model, ground=model.ground.replaced(ground)))
        check = ReadingCheck(file, wiring, ground, Engine(60))
        found.append(check.sweep([Question(next(iter(model.runs)))])[0])
    return found


def random_structure(rng):
    """Wires in one octant, so that no copy meets another, and then up to three runs."""

    def number(low, high):
        return f"{rng.uniform(low, high):.4g}"

    def load():
        kind, tag = rng.randrange(6), rng.choice([0, 1, 2, 1 + 10 * copied])
        ranges = ["0 0", "2 0", "2 4", "3 3", "0 2" if tag else "3 7"]
        ohms = number(10, 200) if kind in (0, 2, 4) else number(300, 3000)
        parts = f"{ohms} {number(1e-8, 1e-7)} {number(1e-11, 1e-10)}"
        values = {4: f"{ohms} {number(-90, 90)}", 5: number(1e3, 1e5)}.get(kind, parts)
        return f"LD {kind} {tag} {rng.choice(ranges)} {values}"

    cards = ["CE"]
    for tag in (1, 2):
        ends = f"{number(0.3, 0.4)} {0.1 * tag:g} 0.1 {number(0.3, 0.4)} {0.1 * tag:g} 0.5"
        cards.append(f"GW {tag} 4 {ends} 0.001")
    copies = [f"GX 10 {rng.randint(1, 7):03b}", f"GR 10 {rng.randint(2, 4)}", "GM 10 1 0 0 0 2 0 0"]
    copied = rng.random() < 0.9
    cards += rng.choices(copies, [3, 2, 1]) * copied
    later = [
        "GS 0 0 1.1",
        "GM 0 0 0 0 25 0.1 0 0 0",
        "GM 0 0 15 0 0 0 0 0 0",
        "GM 0 0 0 10 0 0 0 0 1",
        "GM 0 0 0 0 0 0 0 0.05 2",
        "GW 99 3 0 0 0.9 0 0 1.2 0.001",
    ]
    cards += rng.sample(later, rng.randint(0, 2))
    if rng.random() < 0.2:
        cards += ["GM 0 0 0 0 0 0 5 0 0", "GX 100 010"]
    grounded = rng.random() < 0.4
    cards += ["GM 0 0 0 0 0 0 0 1.5 0", f"GE {rng.choice([1, -1])}", "GN 1"] if grounded else ["GE"]
    for run in range(rng.randint(1, 3)):
        line = f"TL 1 {rng.randint(1, 4)} 2 2 {rng.choice([-300, 75])} {rng.choice([0, 0.4])} 0 0"
        fed = rng.sample(range(1, 5), rng.randint(1, 2))
        groups = [
            [load() for _ in range(rng.randint(1, 3))],
            [line, "NT 1 1 2 4 0.01 0 0 0.005 0.002 0.01"][: rng.randint(1, 2)],
            [f"EX 0 {rng.randint(0, 2)} {n} 0 1 {number(-1, 1)}" for n in fed],
            [f"FR {rng.choice(['0 1', '0 2', '1 2'])} 0 0 {number(200, 300)} 1.1"],
        ]
        if run:
            groups = rng.sample([rng.choice([groups[0], ["LD -1"]]), *groups[1:]], 2)
        rng.shuffle(groups)
        cards += [card for group in groups for card in group]
        cards.append(rng.choice(["XQ", "RP 0 1 1 1000 45 0 0 0"]))
    return cards


def random_deck(seed):
    rng = random.Random(seed)
    parts = ["|".join(random_structure(rng)) for _ in range(rng.choice([1, 1, 2]))]
    return "|NX|".join(parts) + "|EN|"


@pytest.mark.parametrize("seed", range(40))
def test_a_random_deck_gives_nec2c_the_same_answers_as_written_and_as_rewritten(deck, nec2c, seed):
    path = deck(random_deck(seed))
    written = read_listing(nec2c(path).read_text().splitlines())
    rewritten = [
        solution
        for model in read_file(path).models()
        for solution in Engine(60).sweep(Wiring(model), list(map(Question, model.runs)))
    ]
    for theirs, ours in zip(written, rewritten, strict=True):
        assert ours.frequency == pytest.approx(theirs.frequency, rel=1e-4)
        assert ours.impedances == pytest.approx(theirs.impedances, rel=2e-4)  # of five digits
    assert {reading.reading_status for reading in readings(path)} == {"agrees"}


@pytest.fixture
def unmirrored(monkeypatch):
    """Plant a misreading: loads stay where their cards name them."""
    monkeypatch.setattr(Symmetry, "loaded", lambda self, card, named, *_: named)


@pytest.mark.usefixtures("unmirrored")
def test_random_decks_find_a_planted_misreading(deck):
    found = {r.reading_status for seed in range(8) for r in readings(deck(random_deck(seed)))}
    assert found == {"agrees", "unexplained"}


@pytest.mark.usefixtures("unmirrored")
def test_a_planted_misreading_is_unexplained_and_both_values_are_given():
    results = validation.verify(FAULTS / "mirrored-load.nec")
    assert (results.reading_status, results.reading_distance > 0.5) == ("unexplained", True)
    assert_allclose(results.written_resistance, 17.26, atol=0.005)
    for value in (results.written_resistance[1], results.peer_resistance[0, 1]):
        assert f"{float(value):.5g}" in results.reading_text.item()


def test_a_known_reading_does_not_excuse_a_misreading_beside_it(deck, monkeypatch):
    path = deck(f"{WIRE}|GE|{LOAD}|{FEED}|{OTHER}|XQ")
    assert readings(path)[0].reading_status == "explained"
    named = attachments._named
    monkeypatch.setattr(attachments, "_named", lambda *given: named(*given) + 1)
    assert readings(path)[0].reading_status == "unexplained"


def test_a_source_on_the_wrong_segment_is_unexplained_though_its_impedance_is_the_same(
    deck, monkeypatch
):
    segment = attachments._segment
    monkeypatch.setattr(attachments, "_segment", lambda *given: 8 - segment(*given))
    assert readings(deck(f"{WIRE}|GE|EX 0 1 3 0 1"))[0].reading_status == "unexplained"


def test_the_peer_answers_on_the_decks_own_cards_when_they_agree(monkeypatch):
    given, run = [], Engine.run
    monkeypatch.setattr(
        Engine, "run", lambda self, cards, *rest: given.append(cards) or run(self, cards, *rest)
    )
    results = validation.verify(FAULTS / "two-bands.nec")
    assert (results.reading_status, results.reading_distance < 1e-4) == ("agrees", True)
    frequencies = sum(
        card.startswith("RP 0 1 1 ")
        for cards in given
        if "EX 0 1 21 0 1 0" in cards
        for card in cards
    )
    assert frequencies == results.sizes["frequency"] == 4


def test_the_rewrite_is_judged_when_a_reading_explains_the_difference(deck):
    apart = validation.verify(deck(f"{WIRE}|GE|{LOAD}|{FEED}|{OTHER}|XQ"))
    together = validation.verify(deck(f"{WIRE}|GE|{LOAD}|{OTHER}|{FEED}|XQ"))
    assert "Line 5: This adds to the loads from line 3" in apart.reading_text.item()
    assert_allclose(apart.peer_resistance, together.peer_resistance, 1e-4)
    assert abs(apart.written_resistance / together.written_resistance - 1) > 0.05


def test_the_run_says_that_nec2_ignores_permeability():
    (reading,) = readings(FAULTS / "steel.nec")
    assert "NEC-2 ignores the permeability of 100 on line 5" in reading.reading_text


@pytest.mark.parametrize(
    ("cards", "ground", "cause"),
    [
        (f"{WIRE}|GE|{LOAD}|{FEED}|{OTHER}|XQ", None, "cards apart"),
        (f"{WIRE}|GE|{FEED}|CP 1 1 1 2|EX 0 1 2 0 1|XQ", None, "cards apart"),
        (f"{WIRE}|GE|{FEED}|RP 0 1 1|{LOAD}", None, "cards after the last run"),
        (f"{WIRE}|GE 1|{FEED}|XQ|GN 1", None, "cards after the last run"),
        (f"{WIRE}|GE|{FEED}|LD 5 0 0 0 5.8+7", None, "exponent without E"),
        (f"{WIRE}|GE|{FEED}| {LOAD}", None, "indented card"),
        (f"{WIRE}|GE|TL 1 5 1 2 75|{FEED}|EX 0 1 5 0 0 1", None, "two sources on one segment"),
        ("GW 1 9 0 0 0 0 0 0.5 0.001|GE 1|EX 0 1 5 0 1", None, "GE 1 without a ground"),
        (f"{MIRRORED}|GE 0|GN 1|{LOAD}|EX 0 1 1 0 1", None, "symmetry over a ground"),
        (f"{MIRRORED}|GE 0|{LOAD}|EX 0 1 1 0 1", "perfect", "symmetry over a ground"),
        (
            "GW  1    9        0.        0.       0.1        0.        0.       0.6     0.001|GE|"
            "EX  0    1    5    0        1.|LD  4    1    2    2                 50.",
            None,
            "blank column",
        ),
    ],
)
def test_each_known_reading_is_confirmed_and_named(deck, cards, ground, cause):
    (reading,) = readings(deck(cards), ground)
    assert (reading.reading_status, reading.reading_cause) == ("explained", cause)


@pytest.mark.parametrize(
    ("cards", "ground", "statuses"),
    [
        (f"{WIRE}|GE|{LOAD}|{FEED}|{OTHER}|XQ|{LOAD}|XQ", None, ["explained", "agrees"]),
        (f"{WIRE}|GE|{LOAD}|PT -1|{OTHER}|{FEED}|XQ|EX 0 1 2 0 1", None, ["agrees"] * 2),
        (f"{WIRE}|GE 1|GN 2 0 0 0 13 0.005|{FEED}", "perfect", ["agrees"]),
        ("GW 1 9 0 0 0 0 0 0.25 0.001|GE 0|EX 0 1 1 0 1", "perfect", ["agrees"]),
        ("GW 1 9 0 0 0 0 0 0.5 0.001|GE 1|GN 1|EX 0 1 5 0 1", "none", ["agrees"]),
        (f"{MIRRORED}|GE 1|GN 1|{LOAD}|EX 0 1 1 0 1", "none", ["agrees"]),
        (f"{WIRE}|GE 0 no ground|ex,0,1,5,0,1 ' 2 volts|Z0 75", None, ["agrees"]),
        (f"SY a=5|{WIRE}|GE|EX 0 1 a 0 1", None, ["not checked"]),
        (f"{WIRE}|GE|EX 0 1 50% 0 1", None, ["not checked"]),
        (f"{WIRE}|GE|EX 6 1 5 0 1", None, ["not checked"]),
        (f"{WIRE}|GE|{FEED}|LD 7 1 0 0 3 0.002", None, ["not checked"]),
        (f"GW 1 9 0 0 0.1 0 0 0.6 1 mm|GE|{FEED}", None, ["not checked"]),
        (f"GW 1 9 0 0 0.1 0 0 0.6 #12|GE|{FEED}", None, ["not checked"]),
        (f"{WIRE}|GE|{FEED}".replace(".", ","), None, ["not checked"]),
        (f"{WIRE}|{FEED}", None, ["not checked"]),
    ],
)
def test_only_what_nec2c_can_read_is_checked(deck, cards, ground, statuses):
    found = readings(deck(cards), ground)
    assert [reading.reading_status for reading in found] == statuses
    assert np.isnan(found[0].reading_distance) == (statuses == ["not checked"])


def test_the_peer_sees_no_comment_and_no_card_that_writes_a_file():
    lines = f"CM secret|CE 7|{WIRE} ' secret|GE 0 1|PL 3 1|WG secret|{FEED} a secret|RP 0 9 9"
    parting = "FR 0 1 0 0 1 0"
    assert own_cards(lines.split("|"), 8) == [WIRE, "GE 0", parting, FEED, parting]
