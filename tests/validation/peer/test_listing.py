from pathlib import Path

import numpy as np
import pytest

import validation
from validation import InputError
from validation.model.wiring import Wiring
from validation.peer import answers
from validation.peer.listing import read_listing, segment_table
from validation.peer.matching import from_file
from validation.readers import read_file

FAULTS = Path(__file__).parents[2] / "data" / "faults"
PAIR = "CE|GW 1 11 0 0 1 0 0 5 0.002|GW 2 11 1 0 1 1 0 5 0.002|GE 0"
PARTS = (
    "GN 1|LD 0 1 5 5 20 1e-8 1e-11|LD 1 1 7 7 300 0 1e-12|LD 2 0 0 0 50 1e-7 0|"
    "LD 3 1 3 9 900 1e-7 1e-10|LD 4 0 11 11 0 -20|LD 5 2 0 0 5.8e7|"
    "TL 1 6 2 6 -300 0 0.001 0 0 0.002|NT 1 2 2 2 0.01 0 0 0.005 0.002 0.01|"
    "EX 0 1 6 0 1|EX 0 2 4 0 0 1|FR 0 2 0 0 14 1|XQ|EN|"
)
# In the layouts of NEC-4 and NEC-5, with numbers of our own.
LOADED = """\
                                    FREQUENCY= 2.9980E+02 MHZ
                                    WAVELENGTH= 1.0000E+00 METERS
                                  - - - ANTENNA ENVIRONMENT - - -
                                            FREE SPACE
                               - - - STRUCTURE IMPEDANCE LOADING - - -
       LOCATION          RESISTANCE   INDUCTANCE  CAPACITANCE       IMPEDANCE (OHMS)     CONDUCTIVITY    TYPE
    ITAG FROM THRU          OHMS        HENRYS       FARADS        REAL      IMAGINARY    MHOS/METER

            1    1                   3.0000E-09                                                        SERIES
       7    2    2                                                         -2.0000E+01                FIXED IMPEDANCE
     ALL                                                                                 3.5000E+07     WIRE
                                          - - - ANTENNA INPUT PARAMETERS - - -
"""  # noqa: E501
NEC4 = LOADED + (
    "     7     2 6.00000E+01-8.00000E+01 1.00000E+00 0.00000E+00 6.00000E+01-8.00000E+01"
    " 6.00000E-03 8.00000E-03 3.00000E+01\n"
)
NEC5 = LOADED + (
    "   7     2 1  6.0000E+01 -8.0000E+01  1.0000E+00  0.0000E+00  6.0000E+01 -8.0000E+01"
    "  6.0000E-03  8.0000E-03  3.0000E+01\n"
    "                                       - - - Wire Currents - - -\n"
    + "".join(
        f"{n:7}    7  0.00000E+00  0.00000E+00{(n - 0.5) / 10:13.5E}  1.00000E-01"
        "  1.00000E+00  0.00000E+00  1.00000E+00    0.0000\n"
        for n in (1, 2, 3)
    )
)
SHORT = "GW 7 3 0 0 0 0 0 0.3 0.001|GE|LD 0 7 1 1 0 3e-9|LD 4 7 2 2 0 -20|LD 5 0 0 0 3.5e7"


def matched(deck, listing):
    """For each model, the listing's impedances by frequency."""
    wirings = [Wiring(model) for model in read_file(deck).models()]
    return [
        {frequency: answers.impedances(wiring, row) for frequency, row in rows.items()}
        for wiring, rows in zip(wirings, from_file(listing, wirings), strict=True)
    ]


@pytest.mark.parametrize(
    ("name", "listing", "right"),
    [("dipole", "dipole-nec5", 68 - 27j), ("far-wire", "far-wire", 24.6065 - 36.6677j)],
)
def test_a_reported_listing_is_read_rightly(name, listing, right):
    assert matched(FAULTS / f"{name}.nec", FAULTS / f"{listing}.out") == [{14.2e6: [right]}]


def test_a_listing_without_the_decks_load_is_refused():
    with pytest.raises(InputError, match=r"segment 11 it has no such load.* 50 ohm \(line 4\)"):
        matched(FAULTS / "other-loads.nec", FAULTS / "other-loads.out")


@pytest.mark.parametrize("source", ["EX 0 7 2 0 1", "EX 6 7 2 0 1"])
@pytest.mark.parametrize("text", [NEC4, NEC5], ids=["NEC-4", "NEC-5"])
def test_later_necs_are_read_and_checked(deck, text, source):
    listing = deck(text, "nec.out")
    assert matched(deck(f"{SHORT}|{source}"), listing) == [{299.8e6: [60 - 80j]}]
    with pytest.raises(InputError, match="conductivity"):
        matched(deck(f"{SHORT.replace('LD 5', 'CM')}|{source}"), listing)


def test_nec5s_wires_are_checked_by_its_table_of_currents(deck):
    with pytest.raises(InputError, match="its segment 1 differs"):
        matched(deck(f"{SHORT.replace('0.3', '0.31')}|EX 0 7 2 0 1"), deck(NEC5, "nec.out"))


def test_coordinates_are_read_when_they_fill_or_overflow_their_columns():
    row = "    229901.00000-150.00000**********   0.10000    0.00000 -90.00000   0.00100  0 22 0  2"
    found = segment_table(["SEGMENTATION DATA", row], 0)
    np.testing.assert_array_equal(found, [[9901, -150, np.nan, 0.1, 0, -90, 0.001]])


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("GN 1", "GN -1", "solved with perfect ground, and this run has free space"),
        ("20 1e-8", "20 2e-8", "segment 5 it has a series load of 20 ohm, 1e-08 H, 1e-11 F"),
        ("300 0 1e-12", "0 300 1e-12", "segment 7 it has a parallel load of 300 ohm"),
        ("1 3 9", "1 3 8", "segment 9 it has a parallel load per metre"),
        ("0 -20", "-20 0", "segment 11 it has a load of -20 ohm reactive"),
        ("LD 5 2", "LD 5 1", "segment 1 it has no such load"),
        ("-300", "300", "line from segment 6 to 17 has other values"),
        ("NT 1 2 2 2", "NT 1 2 2 3", "it has no network from segment 2 to 14"),
        ("NT 1 2", "CM 1 2", "it has a network from segment 2 to 13"),
        ("4 0 0 1", "4 0 0 -1", "another ratio or phase"),
    ],
)
def test_another_models_listing_is_refused_with_the_difference(deck, nec2c, old, new, named):
    path = deck(f"{PAIR}|{PARTS}")
    listing = nec2c(path)
    assert list(matched(path, listing)[0]) == [14e6, 15e6]
    with pytest.raises(InputError, match=named):
        matched(deck(f"{PAIR}|{PARTS.replace(old, new)}"), listing)


@pytest.mark.parametrize(
    ("card", "expected"),
    [
        ("GN 2 0 0 0 13 0.005", ("Sommerfeld", 13, 0.005, 0)),
        ("GN 0 4 0 0 80 4 2 0.001", ("reflection coefficients", 80, 4, 4)),
    ],
)
def test_a_lossy_ground_is_read_in_full(deck, nec2c, card, expected):
    listing = nec2c(deck(f"{PAIR}|{card}|EX 0 1 6 0 1|FR 0 1 0 0 14|XQ|EN|"))
    (solution,) = read_listing(listing.read_text().splitlines())
    assert solution.ground == ("lossy ground", *expected)


@pytest.mark.parametrize("step", [0.001, 0.0002])  # the second is finer than NEC prints
def test_each_frequency_of_a_fine_sweep_gets_its_own_row(deck, nec2c, step):
    sweep = f"{PAIR}|EX 0 1 6 0 1|FR 0 6 0 0 36 {step}|XQ|EN|"
    listing = nec2c(deck(sweep))
    rows = [[row.impedances[6]] for row in read_listing(listing.read_text().splitlines())]
    found = matched(deck(sweep), listing)[0]
    assert [found[frequency] for frequency in sorted(found)] == rows
    if step == 0.001:
        alone = sweep.replace("6 0 0 36 ", "1 0 0 36.003 ")
        assert list(matched(deck(alone), listing)[0].values()) == [rows[3]]


def test_runs_that_differ_only_in_their_loads_each_get_their_own_row(deck, nec2c):
    start, runs = (
        f"{PAIR}|TL 1 3 2 3 50|EX 0 1 6 0 1|FR 0 1 0 0 36",
        ["LD 4 1 6 6 10|XQ", "LD 4 1 6 6 90|XQ"],
    )
    listing = nec2c(deck("|".join([start, *runs, "EX 0 1 5 0 1|XQ|EN|"])))
    high, low = (rows[36e6][0] for rows in matched(deck("|".join([start, *runs[::-1]])), listing))
    assert high - low == pytest.approx(80, abs=0.05)
    assert (
        len(
            matched(
                deck(f"{PAIR}|TL 1 3 2 3 50|LD 4 1 6 6 90|EX 0 1 5 0 1|FR 0 1 0 0 36"), listing
            )[0]
        )
        == 1
    )


def test_directive_gains_are_known_under_a_range():
    results = validation.verify(
        FAULTS / "directive-range.nec", against=FAULTS / "directive-range.out"
    )
    assert results.verdict == "passed"
    assert abs(results.peer_gain_distance_db.item()) < 0.05  # as power gains they are 3 dB off
