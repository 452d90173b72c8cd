"""What each kind of peer is given of wires in the soil, and which of them decline."""

import shutil

import numpy as np
import pytest
from buried_decks import FED, MAST, ON_A_ROD, ROD, SOIL, impedance, through, wiring_of
from numpy.testing import assert_allclose

import validation
from validation.errors import InputError
from validation.options.solver import Solver
from validation.peer import answers
from validation.peer.choice import peer_for
from validation.peer.interface import PeerError, Question
from validation.peer.listing import read_listing
from validation.peer.nec import NecPeer
from validation.report.kinds.verify import summary

ASKED = [Question(7e6)]


# The parts of a listing that momcheck needs, with NEC-4's titles. NEC-5 has one more column.
LISTING = """
 NUMERICAL ELECTROMAGNETICS CODE ({code})
 - - - - - - FREQUENCY - - - - - -
 FREQUENCY= 7.0000E+00 MHZ
 - - - ANTENNA ENVIRONMENT - - -
 FINITE GROUND.  SOMMERFELD SOLUTION
 RELATIVE DIELECTRIC CONST.= 13.000
 CONDUCTIVITY= 5.000E-03 MHOS/METER
 - - - ANTENNA INPUT PARAMETERS - - -
 TAG SEG.  VOLTAGE (VOLTS)  CURRENT (AMPS)  IMPEDANCE (OHMS)  ADMITTANCE (MHOS)  POWER
 NO. NO.   REAL  IMAG.      REAL  IMAG.     REAL  IMAG.       REAL  IMAG.        (WATTS)
 1 {place} 1.0E+00 0.0E+00 8.0E-03 -1.0E-03 {z.real:.5E} {z.imag:.5E} 8.0E-03 -1.0E-03 4.0E-03
"""
# An open tube of this shape, fed on its lowest 0.2675 m, by finite elements in rho and z.
TUBE = "GW 1 {} 0 0 0 0 0 10.7 0.001|GW 2 20 0 0 -2 0 0 0 0.001"
TUBE_OHMS = 118.70187 + 10.621913j


class Later(NecPeer):
    """A NEC program that may be NEC-4. It keeps the `cards` that it was last given."""

    name, is_nec2 = "later", False

    def execute(self, cards, segments):
        self.cards = cards
        return [], "it stopped"

    def segments(self, cards):
        raise NotImplementedError


def cards_for(deck):
    peer = Later()
    with pytest.raises(PeerError, match="it stopped"):
        peer.sweep(wiring_of(deck), ASKED)
    return peer.cards


def test_by_default_nec2_is_not_run_and_the_run_says_what_can_be(deck, program):
    program("nec2c")
    results = validation.verify(deck(ON_A_ROD), as_segmented=True)
    assert (results.verdict, "peer" in results.attrs) == ("passed", False)
    assert results.peer_trouble.startswith("nec2c is not run: NEC-2 cannot solve wires in the soil")
    assert "--solver momwire" in results.peer_trouble
    named = validation.verify(deck(ON_A_ROD), solver="nec2c", as_segmented=True)
    assert (named.verdict, named.peer_trouble[:14]) == ("failed", "nec2c declined")


@pytest.mark.parametrize(
    ("name", "needs"), [("nec2c", "nec2c"), ("pynec", "PyNEC"), ("pymininec", "mininec")]
)
def test_what_cannot_solve_buried_wires_declines(program, name, needs):
    program(needs)
    with pytest.raises(PeerError, match="in the soil") as refusal:
        peer_for(Solver(name), 60).sweep(wiring_of(ON_A_ROD), ASKED)
    assert refusal.value.failure == "declined"


def test_a_function_gets_wires_that_end_at_the_surface_and_answers_for_the_files_segments():
    def solve(problem):
        heights = [(wire.start[2], wire.end[2]) for wire in problem.wires]
        assert_allclose(heights, [(-2.3, -0.3), (-0.3, 0), (0, 0.7), (0.7, 9.7)])
        assert_allclose([feed.voltage for feed in problem.feeds], [0.3, 0.7], 2e-3)
        assert_allclose([load.impedance for load in problem.loads], [3, 7])
        assert "\nGE -1\n" in problem.deck()
        # One current flows through both halves of the gap.
        halves = [100 * feed.voltage for feed in problem.feeds]
        return validation.Answer(halves, currents=np.arange(13.0))

    wiring = wiring_of(through("LD 4 1 3 3 10 0", fed=3))
    (solution,) = peer_for(Solver("solve", function=solve), 60).sweep(wiring, ASKED)
    assert_allclose(answers.impedances(wiring, solution), [100])
    assert_allclose(solution.currents, [0, 1, 0.3 * 2 + 0.7 * 3, *range(4, 13)])


def test_a_program_gets_ge_minus_1_gn_2_and_no_segment_through_the_surface():
    cards = cards_for(through().replace("GE -1", "GE 1").replace("GN 2", "GN 0"))
    heights = np.array([card.split()[5:9:3] for card in cards if card[:2] == "GW"], float)
    assert (heights.prod(axis=1) >= 0).all()
    assert (heights == 0).sum() == 2
    assert {"GE -1", SOIL} <= set(cards)
    assert "EX 0 0 5 0 1 0" in cards  # a segment later than in the file


def test_insulation_in_the_soil_goes_to_a_program_as_it_is_and_to_no_function():
    sleeved = f"{MAST}|{ROD}|GE -1|{SOIL}|IS 0 2 0 0 2.3 0 0.003|{FED}"
    cards = cards_for(sleeved)
    assert "IS 0 0 11 14 2.3 0 0.003" in cards
    assert [card.split()[-1] for card in cards if card[:2] in ("GW", "LD")] == ["0.001"] * 2
    with pytest.raises(PeerError, match="no insulation"):
        peer_for(Solver("mom"), 60).sweep(wiring_of(sleeved), ASKED)


def test_a_line_on_a_segment_through_the_surface_is_declined_by_its_place():
    with pytest.raises(PeerError, match=r"line 4: .* end the wire at z = 0"):
        Later().sweep(wiring_of(through("TL 1 3 1 9 50 4")), ASKED)


@pytest.mark.parametrize(("name", "within"), [("momwire", 0.005), ("mom", 0.03)])
def test_solvers_that_can_are_near_the_finite_elements(program, name, within):
    program("momwire")
    wiring = wiring_of(f"{TUBE.format(40)}|GE -1|{SOIL}|{FED}")
    (solution,) = peer_for(Solver(name), 60).sweep(wiring, ASKED)
    assert_allclose(answers.impedances(wiring, solution), TUBE_OHMS, within)


def test_momwire_has_our_fields_for_a_wire_with_a_segment_through_the_surface(deck, program):
    program("momwire")
    cards = through("LD 4 1 3 3 20 0") + "|NE 0 1 1 1 20 0 2|NH 0 1 1 1 20 0 2"
    wiring, ours = wiring_of(cards), validation.verify(deck(cards), against="none")
    towards = float(ours.peak_theta[0]), 0.0
    asked = Question(7e6, towards, wiring.model.requests[1])
    (theirs,) = peer_for(Solver("momwire"), 60).sweep(wiring, [asked])
    assert_allclose(answers.impedances(wiring, theirs), impedance(ours), 0.02)
    assert_allclose(10 ** (theirs.first_gain / 10), ours.gain, 0.02)
    sizes = [theirs.near[kind][0].values.item() for kind in "EH"]
    assert_allclose(sizes, ours.near_magnitude[0], 0.02)


@pytest.mark.parametrize(
    ("code", "segments", "fed", "place"), [("NEC-4.1", 40, 1, "1"), ("NEC-5", 20, -1, "1 2")]
)
def test_a_listing_of_nec4_or_nec5_is_judged(deck, code, segments, fed, place):
    path = deck(f"{TUBE.format(segments)}|GE -1 -1|{SOIL}|EX 0 1 {fed} 0 1 0|FR 0 1 0 0 7 0")
    listing = deck(LISTING.format(code=code, place=place, z=1.02 * TUBE_OHMS), "nec.out")
    results = validation.verify(path, against=listing)
    assert results.verdict == "passed"
    assert_allclose(results.peer_distance, 0.02, atol=2e-3)


def test_nec5s_segments_in_the_soil_are_in_its_wavelengths():
    # NEC-5 prints a centre of (0.08636, 0, -0.0254) m and a length of 0.17272 m so, at 14 MHz.
    table = """
 WAVELENGTH= 2.1414E+01 METERS
 - - - Wire Currents - - -
 No.  No.  X  Y  Z  Length  Real  Imag.  Mag.  Phase
 1  1  0.00000E+00  0.00000E+00  6.02183E-03  1.20437E-02  1.0E-02  0.0E+00  1.0E-02  0.0
 2  2  1.53559E-02  0.00000E+00 -4.51645E-03  3.07118E-02  1.0E-02  0.0E+00  1.0E-02  0.0
"""
    text = LISTING.format(code="NEC-5", place="1 2", z=70 + 0j).replace("7.0000E+00", "1.4000E+01")
    (solution,) = read_listing((text + table).splitlines())
    expected = [[0, 0, 0.128953, 0.257907], [0.08636, 0, -0.0254, 0.17272]]
    assert_allclose(solution.segments[:, :4], expected, 5e-5)


def test_nec2s_own_listing_of_buried_wires_fails_for_that_cause(deck, nec2c, sample_size):
    if sample_size(False, True):
        pytest.skip("it weighs every cause: give --thorough")
    path = deck(f"CE|{ON_A_ROD}|XQ|EN")
    results = validation.verify(path, against=nec2c(path), rtol=0.03)
    assert results.verdict == "failed"
    assert "which NEC-2 cannot solve" in summary(results).notes[0]


def test_a_converted_deck_reads_back_as_the_same_antenna(deck):
    path = deck(through("IS 0 1 1 3 2.3 1e-5 0.003", "LD 5 0 0 0 5.8e7", "LD 0 1 3 3 20 1e-7"))
    written = validation.resegment(path, keep_segments=True).nec_deck
    assert "passes through the soil's surface" in written.replace("\nCM", "")
    theirs, ours = (
        validation.verify(each, against="none") for each in (deck(written, "new.nec"), path)
    )
    # The lump has become two, one on each side of the surface.
    assert_allclose(impedance(theirs), impedance(ours), 2e-3)
    assert not theirs.sizes["note"]


def test_the_search_for_segments_needs_a_solver_that_can(deck, program):
    program("nec2c")
    path = deck(ON_A_ROD)
    with pytest.raises(InputError, match=r"--solver momwire.*--keep-segments"):
        validation.resegment(path)


def test_the_search_keeps_a_segments_end_at_the_surface(deck, program, sample_size):
    if sample_size(False, True):
        pytest.skip("it solves many meshes: give --thorough")
    program("nec2c")
    path = deck(through())
    assert "declined" in validation.resegment(path, solver="nec2c").peer_trouble
    found = validation.resegment(path, solver="mom", accept=0.03, max_segments=40)
    assert found.verdict == "passed"
    assert (found.segment_start[:, 2] * found.segment_end[:, 2] >= 0).all()


def test_a_survey_solves_a_buried_deck_and_says_why_it_has_no_peer(deck, program, tmp_path):
    program("nec2c")
    (tmp_path / "decks").mkdir()
    shutil.move(deck(ON_A_ROD), tmp_path / "decks")
    results = validation.survey(tmp_path / "decks")
    assert (results.outcome.item(), results.check_passed.all()) == ("converged", True)
    assert "NEC-2 cannot solve wires in the soil" in results.remark.item()
