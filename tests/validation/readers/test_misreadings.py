"""Each deck of tests/data/faults that was once misread, and others of its kind."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import validation
from validation import InputError
from validation.peer.writer import model_cards
from validation.readers import read_file
from validation.readers.nec.expression import evaluate

FAULTS = Path(__file__).parents[2] / "data" / "faults"
WIRE, FEED = "GW 1 5 0 0 -0.25 0 0 0.25 0.001", "EX 0 1 3 0 1"


def read(path):
    """Its models, and all that is said of them."""
    file = read_file(path)
    models = list(file.models())
    notes = [*file.notes, *(note for model in models for note in model.ground.notes)]
    return models, " ".join(note.text for note in notes)


@pytest.mark.parametrize(
    ("name", "right", "said"),
    [
        ("mirrored-load", 17.24 - 36.16j, "all 2 sections made by GX on line 4"),
        ("insulation", 64.43 - 21.61j, ""),  # of the sleeve; 4nec2 makes it 64.26 - j21.75
        ("unit-after-division", 69.12 - 19.04j, ""),
        ("steel", 140.6 + 57.1j, "NEC-2 and nec2c ignore"),
        ("load-from-zero", 173.27 - 36.73j, "all of tag 1"),
        ("percent-on-taper", 68.44 - 26.78j, ""),
        ("blank-column", 117.96 - 6.71j, "blank field 4 is 0"),
    ],
)
def test_a_misread_deck_gives_its_right_impedance(name, right, said):
    results = validation.verify(FAULTS / f"{name}.nec", against="none")
    # The right values have four digits, and an error bar of 1e-3 of their own.
    assert_allclose(results.resistance + 1j * results.reactance, right, rtol=1e-3)
    assert said in " ".join(results.note_text.values)


@pytest.mark.parametrize(
    ("name", "right", "digit"), [("steel", 0.53, 1e-2), ("trap-frequency", 0.983, 1e-3)]
)
def test_a_misread_deck_gives_its_right_efficiency(name, right, digit):
    results = validation.verify(FAULTS / f"{name}.nec", against="none")
    assert_allclose(results.efficiency, right, atol=digit / 2)


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("soil-on-perfect", "soil's constants on this card are ignored"),
        ("gauge-and-scale", "gauge #12 of line 3 too, from a radius of 1.03 mm to 0.31 mm"),
        ("two-bands", "as in xnec2c"),
    ],
)
def test_a_surprising_reading_is_said(name, said):
    assert said in read(FAULTS / f"{name}.nec")[1]


@pytest.mark.parametrize(
    ("cards", "noted"),
    [
        ("SY r=#12|GW 1 5 0 0 1 0 0 2 r|GS 0 0 ft|GE", True),
        ("GW 1 5 0 0 1 0 0 2 #12/ft|GS 0 0 ft|GE", False),
        ("GW 1 5 0 0 1 0 0 2 #12|GS 0 0 1|GE", False),
        ("GW 1 5 0 0 1 0 0 2 #12|GE 1|GN 1 0 0 0 0 0", False),
    ],
)
def test_nothing_is_said_of_a_gauge_or_ground_that_is_as_meant(deck, cards, noted):
    assert bool(read(deck(f"{cards}|{FEED}|FR 0 1 0 0 14"))[1]) == noted


def test_each_fr_card_in_a_row_is_a_run(deck):
    (model,), _ = read(FAULTS / "two-bands.nec")
    assert (model.runs, model.wants_pattern) == ({7e6: 1, 7.1e6: 1, 21e6: 2, 21.2e6: 2}, True)
    (model,), _ = read(deck(f"{WIRE}|GE|{FEED}|FR 0 1 0 0 7|FR 0 2 0 0 7 1|RP 0|LD 5 0 0 0 1e7"))
    assert (model.runs, len(model.loads)) == ({7e6: 1, 8e6: 2}, 1)


def test_a_traps_q_is_at_the_first_fr_cards_frequency_though_no_run_uses_it(deck):
    cards = f"{WIRE}|GE|FR 0 1 0 0 10|LD 6 1 2 2 200 1uH 30pF|{FEED}|FR 0 1 0 0 20"
    (model,), _ = read(deck(cards))
    assert_allclose(model.loads[0].impedance.resistance, 200 * 2 * np.pi * 10)


@pytest.mark.parametrize(
    ("cards", "loaded"),
    [
        ("GX 1 100|GE|LD 4 1 2 2 50", [1, 3]),
        ("GX 1 100|GE|LD 4 2 2 2 50", []),
        ("GR 1 3|GS 0 0 2|GM 0 0 0 30 0 1 0 0 0|GE|LD 4 0 2 3 50", [1, 3, 5]),
        ("GR 1 3|GM 0 0 0 30 0 1 0 0 0|GE 1|GN 1|LD 4 0 2 3 50", [1, 2]),
        ("GX 1 100|GM 0 0 0 0 0 0 0 1 2|GE|LD 4 1 2 2 50", [1]),
        ("GX 1 100|GM 2 1 0 0 0 0 0 1 0|GE|LD 4 1 2 2 50", [1]),
        ("GX 1 100|GW 9 1 0 0 5 0 0 6 .001|GE|LD 4 1 2 2 50", [1]),
        ("GX 1 100|GX 2 010|GE|LD 4 1 2 2 50", [1, 5]),
        ("GX 1 101|GE|LD 4 1 2 2 50", [1, 3, 5, 7]),
        ("GX 1 101|GM 0 0 0 0 0 0 0 9 0|GE 1|GN 1|LD 4 1 2 2 50", [1, 5]),
    ],
)
def test_loads_follow_nec2s_symmetry(deck, cards, loaded):
    (model,), _ = read(deck(f"GW 1 2 1 1 1 1 1 2 .001|{cards}|EX 0 1 1 0 1"))
    assert [n for load in model.loads for n in load.segments] == loaded


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("33/2ft", 16.5 * 0.3048),
        ("234/f ft", 23.4 * 0.3048),
        ("1/2in/ft", 1 / 24),
        ("1+2^2ft", 1 + 4 * 0.3048),
        ("2*-3mm", -0.006),
        ("2*mod(7,mod(9, 5))^2", 18),
        ("1+1<3", -1),
        ("(f>=10)+(f<=9)+(f<>10)+(f=10)+(f>10)", -2),
        ("f>1 and f<5", 0),
        ("1 or 6 and 3", 3),
        ("not f<5", -1),
        ("6 xor 3", 5),
        ("f>1 eqv f>2", -1),
    ],
)
def test_units_remainders_and_logic(text, value):
    assert evaluate(text, {"f": 10.0}) == pytest.approx(value)


PUNCHED = (
    "GW  1    5        0.        0.     -0.25        0.        0.      0.25     0.001|GE|"
    "EX  0    1    3    0        1.|"
)


@pytest.mark.parametrize(
    ("written", "plainly", "said"),
    [
        (f"SY a=mod(7,4), b=mod(9,4)|{WIRE}|GE|EX 0 b a 0 1", "", ""),
        (f"{WIRE}|GE|EX 0 1 mod(7,4) 0 1", "", ""),
        (f"{WIRE}|GE|EX,0,1,MOD(7, 4),0,1", "", ""),
        (f"{WIRE}|GE|EX 0 1 3 0 -(1 < 2)", "", "true is -1"),
        (f"SY f=4|GW 1 5 0 0 -100/f cm 0 0 100/f cm 1mm|GE|{FEED}", "", ""),
        (f"{WIRE}|GE|WG screen.ngf|{FEED}", "", "WG only asks for"),
        (f"{WIRE}|GE|{FEED}|LD 5 0 0 0 5.8+7", "LD 5 0 0 0 5.8e7", "as in Fortran"),
        (f"SY a=1|{WIRE}|GE|{FEED}|LD 4 1 1 1 5.8+7", "LD 4 1 1 1 12.8", "as in 4nec2"),
        (PUNCHED + "LD  0    1    2    2               1.E-6", "LD 0 1 2 2 0 1e-6", "columns"),
        (PUNCHED + "LD  5                  5.8+7", "LD 5 0 0 0 5.8e7", "columns"),
        (PUNCHED + "LD  5    1    0    0               5.8E7", "LD 5 1 0 0 5.8e7", ""),
        (
            f"{WIRE}|GE|{FEED}|LD  4    1    2    2                 50.",
            "LD 4 1 2 2 50",
            "the gap is closed",
        ),
        (
            f"GW  1    5{'':20}     -0.25{'':20}      0.25     0.001|GE|{FEED}",
            "",
            "blank field 3",
        ),
        (f"{WIRE}|GE|{FEED}|LD 4 0 0 2 50", "LD 4 1 1 2 50", ""),
    ],
)
def test_a_card_means_what_its_plain_form_does(deck, written, plainly, said):
    (model,), notes = read(deck(written))
    (plain,), _ = read(deck(f"{WIRE}|GE|{FEED}|{plainly}"))
    assert model_cards(model) == model_cards(plain)
    assert said in notes


@pytest.mark.parametrize(
    ("card", "cause"),
    [
        ("LD 5 0 0 0 1e7 -3", "permeability must be positive"),
        ("LD 6 1 1 1 100 1uH 1pF -7", "positive Q, inductance and frequency"),
        ("SY a=mod(1,0)", "no real, finite value"),
        ("SY a=1e999 and 1", "no real, finite value"),
        ("FR 0 9000 0 0 1 1|FR 0 9000 0 0 1.5 1", "10,000 frequencies in all"),
    ],
)
def test_a_senseless_value_is_refused(deck, card, cause):
    with pytest.raises(InputError, match=cause):
        read(deck(f"{WIRE}|GE|{FEED}|{card}"))
