"""NEC-5's decks: how they are known, and where their sources, loads, lines and grounds are."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import validation
from validation import InputError
from validation.model.findings import findings
from validation.model.wiring import Wiring
from validation.readers import read_file
from validation.results.vocabulary import FRESNEL, MININEC, SOMMERFELD, Finding

FAULTS = Path(__file__).parents[2] / "data" / "faults"
EZNEC = "CM ! Written by EZNEC/Pro+ v. 7.0 in NEC-5 format.|CE"
WIRE = "GW 1 10 0 0 1 0 0 11 .001"  # so a segment's end is at a whole number of metres
HALVES = "GW 1 5 0 0 1 0 0 6 .001|GW 2 5 0 0 6 0 0 11 .001"
VEE = "GW 1 5 0 -4 3 0 0 6 .001|GW 2 5 0 0 6 0 4 3 .001"
RUN = "FR 0 1 0 0 14|XQ|EN"
# A current source on a virtual wire feeds two masts through lines, as EZNEC writes it.
PHASED = (
    f"{EZNEC}|GW 1,6,0.,0.,0.,0.,0.,5.1,.002|GW 2,6,5.,0.,0.,5.,0.,5.1,.002|"
    "GW 3,2,2100.,2100.,2120.,2100.04,2100.04,2120.04,.002|GE 1,-1|LD 4,1,-1,0,10.,0.|"
    "LD 4,3,1,0,1.E+10,0.|FR 0,1,0,0,14.|GD 0,0,0,0,13.,.005,1.,0.|EX 4,3,1,0,1.414214,0.|"
    "TL 3,1,1,-1,75.,4.,0.,0.,0.,0.|TL 3,1,2,-1,75.,9.,0.,0.,0.,0.|PQ 0|XQ 0|EN"
)


def read(path, dialect=None):
    file = read_file(path, dialect)
    (model,) = file.models()
    return model, " ".join(note.text for note in [*file.notes, *model.ground.notes])


def heights(model, *segments):
    return model.geometry.ends[list(segments), :, 2].round(9).ravel().tolist()


def impedance(results):
    return complex(results.resistance.item(), results.reactance.item())


def test_the_source_of_the_reported_deck_is_at_its_segments_end():
    path = FAULTS / "nec5-segment-end.nec"
    results = validation.verify(path, against="none")
    # The right value is for no stated width of the gap, which the model's uncertainty allows for.
    assert abs(impedance(results) - (184.9 - 44.8j)) < results.model_uncertainty.item() < 3
    assert results.segments == 20
    as_nec2 = validation.verify(path, against="none", dialect="nec2")
    assert impedance(as_nec2) == pytest.approx(228.6 - 60.0j, abs=0.2)  # its error bar
    assert "--dialect nec2" in as_nec2.command


def test_gd_alone_in_the_reported_deck_is_mininecs_ground():
    results = validation.verify(FAULTS / "nec5-ground.nec", against="none")
    # The right value's rounding, and the gain's bar.
    assert 10 * np.log10(results.gain.item()) == pytest.approx(5.66, abs=0.015)


@pytest.mark.parametrize(
    ("cards", "said"),
    [
        (f"{EZNEC}|{WIRE}|GE 0|EX 0 1 5 0 1", "NEC-5's, since EZNEC says"),
        (f"{WIRE}|GE 0|EX 4 1 5 0 1", "NEC-5's, since this EX 4"),
        (f"{WIRE}|GE 0|EX 0 1 5 2 1", "NEC-5's, since the 2"),
        (f"{WIRE}|GE 0|LD 4 1 -3 0 50|EX 0 1 5 0 1", "NEC-5's, since this LD"),
        (f"{WIRE}|GE 0|TL 1 2 1 -8 50 1|EX 0 1 5 0 1", "NEC-5's, since this TL"),
        (f"{WIRE}|GE 1|GD 0 0 0 0 13 .005|EX 0 1 5 0 1", "NEC-5's, since this GD"),
        (f"{WIRE}|GE 0|EX 0 1 5 1 1", "NEC-2's, though to NEC-5 the 1"),
        (f"{WIRE}|GE 1|GN 2 0 0 0 13 .005 1 0|EX 0 1 5 0 1", "NEC-2's, though this GN"),
        (f"CM for NEC-5|CE|{WIRE}|GE 0|EX 0 1 5 0 1", "NEC-2's, though this comment"),
    ],
)
def test_the_dialect_that_is_taken_is_named_with_its_sign_and_the_way_to_choose(deck, cards, said):
    model, notes = read(deck(f"{cards}|{RUN}"))
    is_nec5 = said.startswith("NEC-5")
    assert said in notes
    assert f"--dialect {'nec2' if is_nec5 else 'nec5'}" in notes
    assert heights(model, model.sources[0].segment) == ([5.5, 6.5] if is_nec5 else [5, 6])


@pytest.mark.parametrize("cards", ["GE 0|NT 0 -1", "GE 0|LD -1", "GE 1|GN 1|GD 0 0 0 0 13 .005"])
def test_nec2s_own_forms_are_no_sign_of_nec5(deck, cards):
    model, notes = read(deck(f"{WIRE}|{cards}|EX 0 1 5 0 1|{RUN}"))
    assert model.at_ends is None
    assert "NEC-5" not in notes


@pytest.mark.parametrize("place", ["1 5 0", "1 5 2", "1 6 1", "1 -6 0", "0 5 0"])
def test_every_name_of_a_point_gives_the_gap_between_the_centres_beside_it(deck, place):
    cards = f"{WIRE}|GE 0|LD 4 {place} 50|TL 1 -3 1 8 50 0|EX 0 {place} 1|{RUN}"
    model, _ = read(deck(cards), "nec5")
    (line,) = model.links
    assert heights(model, model.sources[0].segment) == [5.5, 6.5]
    assert heights(model, *model.loads[0].segments) == [5.5, 6.5]
    assert heights(model, line.first, line.second) == [2.5, 3.5, 8.5, 9.5]
    assert line.length == 6
    assert model.geometry.segments.length.sum() == pytest.approx(10)


def test_a_gap_between_two_wires_faces_as_the_one_that_is_named(deck):
    opposed = "GW 1 5 0 0 1 0 0 6 .001|GW 2 5 0 0 11 0 0 6 .001"
    for tag, right in ((1, [5.5, 6.5]), (2, [6.5, 5.5])):
        model, _ = read(deck(f"{opposed}|GE 0|EX 4 {tag} 5 0 1|{RUN}"))
        assert heights(model, model.sources[0].segment) == right


def test_networks_on_both_sides_of_a_joint_are_in_series_and_on_one_side_in_parallel(deck):
    def solved(cards):
        path = deck(f"{HALVES}|GE 0|{cards}|EX 4 1 3 0 1|{RUN}")
        return impedance(validation.verify(path, against="none"))

    one, other = "NT 1 5 1 5 .01", "NT 2 -1 2 -1 .01"  # 100 ohms each
    # Both are solved to 0.1 %. In series, each has a gap of half the width, and its capacitance.
    assert solved(f"{one}|{one}") == pytest.approx(solved("LD 4 1 5 0 50"), rel=2e-3)
    assert solved(f"{one}|{other}") == pytest.approx(solved("LD 4 1 5 0 200"), rel=0.03)


def test_a_gap_at_a_bend_has_half_of_each_segment(deck):
    model, notes = read(deck(f"{VEE}|GE 0|EX 4 2 -1 0 1|{RUN}"))
    assert_allclose(heights(model, *model.sources[0].segments), [6, 5.7, 5.7, 6])
    assert "joint" not in notes


def test_a_gap_at_a_junction_is_on_the_named_wire_and_that_is_said(deck):
    model, notes = read(deck(f"{VEE}|GW 3 5 0 0 6 0 0 11 .001|GE 0|EX 4 3 -1 0 1|{RUN}"))
    assert heights(model, *model.sources[0].segments) == [6, 6.5]
    assert "0.25 m from that joint" in notes


def test_metal_keeps_its_extent_when_the_wire_is_cut_anew(deck):
    model, _ = read(deck(f"{WIRE}|GE 0|LD 5 1 3 5 1e6|EX 4 1 5 0 1|{RUN}"))
    lossy = heights(model, *model.loads[0].segments)
    assert (min(lossy), max(lossy)) == (3, 6)


@pytest.mark.parametrize(
    ("cards", "dialect", "method"),
    [
        ("GN 0 0 0 0 13 .005 1 0", "nec5", SOMMERFELD),
        ("GN 2 0 0 0 13 .005 NOFILE", "nec5", SOMMERFELD),
        ("GN 0 0 0 0 13 .005", "nec2", FRESNEL),
        ("GN 0 0 0 0 5 .001|GD 0 0 0 0 13 .005 1 0", "nec5", MININEC),
        ("GD 0 0 0 0 5 .001|GN 0 0 0 0 13 .005", "nec5", SOMMERFELD),
    ],
)
def test_the_last_ground_card_holds_with_its_dialects_meaning(deck, cards, dialect, method):
    model, notes = read(deck(f"{WIRE}|GE 1|{cards}|EX 0 1 5 0 1|{RUN}"), dialect)
    assert (model.ground.method, model.ground.soil) == (method, (13, 0.005))
    assert "4nec2" not in notes


@pytest.mark.parametrize(
    ("cards", "said"),
    [
        ("GE 0|EX 4 1 -1 0 1", "line 3: .*end 1 of its segment, which is a free end"),
        ("GE 0|EX 4 1 11 0 1", "line 3: EX: there is no segment 11"),
        ("GE 0|EX 4 1 -3 2 1", "line 3: EX: segment -3 and end 2"),
        ("GE 0|EX 5 1 5 0 1", "line 3: EX: .*not EX 5.*--dialect nec2"),
        ("GE 0|EX 0 1 50% 0 1", "line 3: EX: .*no percentage"),
        ("GE 0|LD 4 1 3 7 50", "line 3: LD: .*end, 1 or 2, and not 7"),
        ("GE 0|LD 4 1 0 0 50", "line 3: LD: NEC-5 has no segment 0"),
        ("GE 1|GN 0 0 0 0 13 .005 2 0", "line 3: GN: .*permeability"),
        ("GE 1|GN 0 8 0 0 13 .005", "line 3: GN: .*screen"),
        ("GH 2 20 .1 1 .1 .1 .1 .1 .001|GE 0", "line 2: GH: NEC-5 gives its fields other meanings"),
    ],
)
def test_what_nec5_could_not_mean_is_refused_at_its_line(deck, cards, said):
    with pytest.raises(InputError, match=said):
        read(deck(f"{WIRE}|{cards}|EX 0 1 5 0 1|{RUN}"), "nec5")


def test_an_unknown_dialect_is_refused():
    with pytest.raises(InputError, match="dialect must be nec2 or nec5, not 'nec4'"):
        validation.verify(FAULTS / "nec5-ground.nec", dialect="nec4")


@pytest.mark.parametrize(("count", "is_off"), [(11, True), (10, False)])
def test_nec5_needs_an_even_count_for_a_centre_feed(deck, count, is_off):
    model, _ = read(deck(f"GW 1 {count} 0 0 1 0 0 11 .001|GE 0|EX 4 1 5 0 1|{RUN}"))
    kinds = [note.kind for note in findings(Wiring(model), model.runs)]
    assert kinds == [Finding.FEED_OFF_CENTRE] * is_off


def test_a_virtual_wire_is_no_fault_of_the_authors(deck):
    model, _ = read(deck(PHASED))
    assert findings(Wiring(model), model.runs) == []


def test_nec2c_is_given_our_rewrite_and_never_nec5s_cards(deck, program):
    program("nec2c")
    results = validation.verify(deck(PHASED), accept="2%")
    assert (results.verdict, results.peer) == ("passed", "nec2c")
    assert results.reading_status == "not checked"
    assert results.load_segment.values.tolist() == [1, 13]


def test_a_converted_deck_is_nec2s_and_the_same_antenna(deck):
    path = deck(PHASED)
    converted = deck(validation.resegment(path, keep_segments=True).nec_deck, "converted.nec")
    assert read(converted)[0].at_ends is None
    one, other = (validation.verify(each, against="none") for each in (path, converted))
    # Only the cards' rounding differs, so these are far inside the default tolerance.
    assert impedance(other) == pytest.approx(impedance(one), rel=1e-4)
    assert other.gain.item() == pytest.approx(one.gain.item(), rel=1e-4)


@pytest.mark.parametrize(
    "command", ["verify {}", "resegment {}", "benchmark {} --solver mom", "survey ."]
)
def test_each_command_takes_the_dialect(deck, momcheck, command):
    path = deck(f"{WIRE}|GE 0|EX 0 1 10 0 1|{RUN}")  # only to NEC-5 is that a free end
    done = momcheck(command.format(path.name) + " --dialect nec5 --json")
    assert "which is a free end" in " ".join((done.out + done.err).split())
