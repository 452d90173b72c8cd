"""NEC-5's listings are matched to their decks, end for end."""

from pathlib import Path

import numpy as np
import pytest

import validation
from validation import InputError
from validation.model.wiring import Wiring
from validation.peer import answers
from validation.peer.matching import Listed, from_file
from validation.readers import read_file

SHARED = Path(__file__).parents[4] / "shared" / "nec5"
VEE = "GW 1 2 0 -4 3 0 0 6 .001|GW 2 2 0 0 6 0 4 3 .001|GE 1 -1|FR 0 1 0 0 14"
CARDS = f"{VEE}|GD 0 0 0 0 13 .005 1 0|EX 4 2 -1 0 1|EX 0 1 1 0 0 2|TL 1 -2 2 1 50 3|XQ"
# In NEC-5's layout, with numbers of our own.
LISTING = """\
 *  NUMERICAL ELECTROMAGNETICS CODE (NEC-5)    *
 ***** INPUT LINE  2  GD   0    0    0    0  1.30000E+01  5.00000E-03
 FREQUENCY= 1.4000E+01 MHZ
 - - - ANTENNA ENVIRONMENT - - -
 FINITE GROUND.  SOMMERFELD SOLUTION
 RELATIVE DIELECTRIC CONST.= 13.000
 CONDUCTIVITY= 5.000E-03 MHOS/METER
 - - - STRUCTURE IMPEDANCE LOADING - - -
 - - - MATRIX TIMING - - -
 - - - NETWORK DATA - - -
 - FROM -    - TO -           TRANSMISSION LINE
 1 -2 2 3 5.0000E+01 3.0000E+00 0.0000E+00 0.0000E+00 0.0000E+00 0.0000E+00 STRAIGHT
 - - - ANTENNA INPUT PARAMETERS - - -
 2 3 2 60.0 -80.0 1.0 0.0 60.0 -80.0 0.006 0.008 30.0
 1 1 1 0.0 2.0 0.0 0.1 20.0 0.0 0.05 0.0 0.1
"""


def matched(deck, cards, listing):
    (wiring,) = map(Wiring, read_file(deck(cards)).models())
    (rows,) = from_file(deck(listing, "nec5.out"), [wiring])
    return wiring, rows[14e6], [note.text for note in Listed("nec5.out", rows).notes]


@pytest.mark.parametrize("source", ["EX 4 2 -1 0 1", "EX 0 2 1 1 60 -80"])
def test_each_source_has_its_printed_impedance_even_at_a_bend(deck, source):
    wiring, solution, notes = matched(deck, CARDS.replace("EX 4 2 -1 0 1", source), LISTING)
    assert answers.impedances(wiring, solution) == pytest.approx([60 - 80j, 20])
    assert notes == []


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (" 2 3 2 ", " 2 3 1 ", "source of line 6 at the other end"),
        (" 1 -2 2 3 ", " 1 2 2 3 ", "network of line 8 at the other end"),
        ("-80.0 1.0 0.0", "-80.0 0.0 1.0", "another ratio or phase"),
        ("  GD ", "  GN ", "its ground's method"),
        (" 2 3 2 ", " 2 3 ", "centres of segments.*--dialect nec2"),
    ],
)
def test_the_listing_of_another_antenna_is_refused(deck, old, new, said):
    with pytest.raises(InputError, match=said):
        matched(deck, CARDS, LISTING.replace(old, new))


def test_a_current_sources_power_on_a_network_is_counted_once(deck):
    cards = f"{VEE}|GD 0 0 0 0 13 .005 1 0|EX 4 2 1 0 1|TL 1 -2 2 1 50 3|XQ"
    listing = LISTING.replace(" 2 3 2 ", " 2 3 1 ").rpartition(" 1 1 1 ")[0]
    budget = " INPUT POWER = 3.0000E+01 WATTS\n RADIATED POWER= 5.4000E+01 WATTS\n"
    _, solution, (note,) = matched(deck, cards, listing + budget)
    assert solution.efficiency == pytest.approx(0.8)
    assert "twice" in note


def test_nec5s_listing_of_a_deck_read_as_nec2s_points_to_the_dialect():
    faults = Path(__file__).parents[2] / "data" / "faults"
    results = validation.verify(faults / "dipole.nec", against=faults / "dipole-nec5.out")
    assert "--dialect nec5" in " ".join(results.note_text.values)


def test_a_listing_of_a_nec_with_its_own_insulation_needs_no_stand_in(deck):
    cards = "GW 1 5 0 0 0 0 0 10 .001|GE 0|IS 0 1 1 5 3 0 .002|EX 0 1 3 0 1|FR 0 1 0 0 14|XQ"
    listing = (
        " FREQUENCY= 1.4000E+01 MHZ| - - - STRUCTURE IMPEDANCE LOADING - - -|"
        " - - - ANTENNA INPUT PARAMETERS - - -| 1 3 1.0 0.0 0.02 0.0 50.0 0.0 0.02 0.0 0.01|"
    )
    wiring, solution, _ = matched(deck, cards, listing)
    assert answers.impedances(wiring, solution) == [50]


# In per cent, as docs/nec5.md explains them.
DISTANCES = {
    "0000": 0.4,
    "0001": 6.7,
    "0010": 20.9,
    "0011": 9.1,
    **dict.fromkeys(["0012", "0014", "0016"], 15.4),
    "0017": 13.6,
    "0018": 11.7,
    **dict.fromkeys(["0019", "0020", "0044", "0108", "0109"], 13.7),
    **dict.fromkeys(["0021", "0022", "0110", "0111"], 32.2),
    "0026": 0.5,
    "0027": 2.2,
    "0032": 26.3,
    "0033": 19.8,
}


@pytest.mark.parametrize("number", DISTANCES)
def test_a_deck_that_eznec_wrote_is_solved_and_judged_against_its_listing(number):
    if not SHARED.is_dir():
        pytest.skip("the decks of NEC-5 belong to their author, and are not here")
    (path,) = SHARED.glob(f"{number}_*.nec")
    results = validation.verify(path, against=path.with_suffix(".out"))
    assert results.converged.all()
    # The rounding above, and our own tolerance of 0.1 %.
    assert 100 * results.peer_distance.max().item() == pytest.approx(DISTANCES[number], abs=0.15)
    assert np.abs(results.peer_efficiency_distance).max() < 0.05  # the limit that is accepted
