"""Wires in the soil, in each format: what is read, what is said of it, and what is refused."""

from pathlib import Path

import numpy as np
import pytest
from buried_decks import FED, MAST, ON_A_ROD, ROD, SOIL, through, wiring_of
from eznec import block, ez, source
from numpy.testing import assert_allclose

import mom
from validation.errors import InputError
from validation.model.findings import findings
from validation.readers import parse_file

EZ_WIRES = [((0, 0, 0), (0, 0, 10), 0.002, 10), ((0, 0, -2), (0, 0, 0), 0.002, 4)]
MMANA = (
    b"On a rod\n*\n7\n***Wires***\n2\n0,0,0,0,0,10,0.001,-1\n0,0,-2,0,0,0,0.001,-1\n"
    b"***Source***\n1,1\nw1b,0,1\n***Load***\n0,1\n***Segmentation***\n400,40,2.0,1\n"
    b"***G/H/M/R/AzEl/X***\n2,0,0,50,120,60,0\n"
)


def eznec(kind="V", ground="RH", **more):
    return ez(EZ_WIRES, [source(1, 0, kind)], ground=ground, media=[(0.005, 13)], **more)


def said(wiring):
    return " ".join(note.text for note in wiring.ground.notes)


def kinds(cards, frequency=7e6):
    return {note.kind: note for note in findings(wiring_of(cards), [frequency])}


def gap_heights(wiring):
    heights = wiring.driven.geometry.ends[list(wiring.driven.sources[0].segments), :, 2]
    return heights.min(), heights.max()


@pytest.mark.parametrize(
    ("given", "options"),
    [
        (ON_A_ROD, {}),
        (f"{MAST}|{ROD}|GE -1|GN 0 0 0 0 13 0.005|EX 0 1 -1 0 1 0|FR 0 1 0 0 7 0", {}),
        (f"{MAST}|{ROD}|GE 1|GN 1|{FED}", {"ground": "average"}),
        (eznec(), {"name": "a.ez"}),
        (eznec(ground="RM"), {"name": "a.ez", "ground": "average"}),
        (MMANA, {"name": "a.maa", "ground": "average"}),
    ],
    ids=["NEC", "NEC-5", "NEC, replaced", "EZNEC", "EZNEC, replaced", "MMANA"],
)
def test_every_format_gives_a_mast_on_its_rod_in_the_soil_itself(given, options):
    wiring = wiring_of(given, **options)
    structure = wiring.structure()
    assert structure.ground == mom.Soil(13, 0.005)
    assert (structure.axes.start[:, 2].min(), structure.axes.end[:, 2].max()) == (-2, 10)
    assert wiring.layout.free.sum() == 2
    assert gap_heights(wiring)[0] == 0
    assert ("buried in it, down to z = -2 m" in said(wiring)) == ("ground" in options)


@pytest.mark.parametrize(
    ("cards", "words"),
    [
        (f"GE -1|{SOIL}", ""),
        (f"GE 1|{SOIL}", "GE 1 keeps every wire above the ground"),
        (f"GE 0|{SOIL}", "GE 0 declares no ground"),
        ("GE -1|GN 0 0 0 0 13 0.005", "read as GN 2"),
        ("GE -1|GN 3 0 0 0 13 0.005", "read as NEC-4.2's"),
        (SOIL, ""),
    ],
)
def test_only_ge_minus_1_and_gn_2_bury_wires_without_a_note(cards, words):
    wiring = wiring_of(f"{MAST}|{ROD}|{cards}|{FED}")
    assert wiring.ground.method == "Sommerfeld"
    assert words in said(wiring)
    assert bool(words) == bool(said(wiring))


@pytest.mark.parametrize(
    ("given", "name", "words"),
    [
        (f"{MAST}|{ROD}|GE -1|GN 1|{FED}", "a.nec", "line 2: .* z = -2 m.* --ground average"),
        (f"{MAST}|{ROD}|GE 1|GN 3 0 0 0 5 .001|{FED}", "a.nec", "MININEC.* --ground 5,0.001"),
        (f"GW 1 4 0 0 .01 0 0 -1.5 .008|GE -1|GN 1|{FED}", "a.nec", "to z = -1.5 m"),
        (eznec(ground="RM"), "a.ez", "wire 2: .*MININEC.* --ground 13,0.005"),
        (MMANA, "a.maa", "wire 2: .*MININEC.* --ground 13,0.005"),
        (
            f"{MAST}|GW 2 4 3 0 -2 3 0 -1 .001|GE -1|{SOIL}|{FED}",
            "a.nec",
            "line 1: a wire ends on the soil.* as at line 2.* as a rod",
        ),
        (
            f"{MAST}|{ROD}|GW 3 5 0 0 0 9 0 0 .001|GE -1|{SOIL}|{FED}",
            "a.nec",
            "line 3: a wire lies in the ground's surface.* on the grass.* negative z",
        ),
        (f"GW 1 2 0 0 .003 9 0 .003 .001|GE 1|{SOIL}|{FED}", "a.nec", "write GE -1"),
    ],
    ids=["perfect", "MININEC", "depth", "EZNEC", "MMANA", "both", "in the surface", "GE 1"],
)
def test_what_has_no_answer_is_refused_with_its_remedy(given, name, words):
    with pytest.raises(InputError, match=words):
        wiring_of(given, name=name).structure()


def test_a_rounded_end_is_on_the_surface_and_a_shallow_wire_is_not():
    rounded = f"GW 1 10 0 0 1e-4 0 0 10 .001|GW 2 4 0 0 -2 0 0 1e-4 .001|GE -1|{SOIL}|{FED}"
    assert wiring_of(rounded).structure().axes.end[1, 2] == 0
    shallow = f"GW 1 3 0 0 -.003 30 0 -.003 .001|GE 1|{SOIL}|{FED}"
    assert wiring_of(shallow).structure().axes.end[0, 2] == -0.003


@pytest.mark.parametrize(
    ("wires", "place"),
    [
        (f"{MAST}|{ROD}", "1 -1"),
        (f"{MAST}|{ROD}", "2 4"),
        ("GW 1 12 0 0 -2 0 0 10 0.001", "1 2"),
        ("GW 1 12 0 0 -2 0 0 10 0.001", "1 -3"),
    ],
)
@pytest.mark.parametrize("flag", [1, -1])
def test_nec5s_source_at_the_surface_has_its_gap_in_the_air(wires, place, flag):
    cards = f"{wires}|GE {flag}|{SOIL}|EX 0 {place} 0 1 0|FR 0 1 0 0 7 0"
    file = parse_file(Path("a.nec"), cards.replace("|", "\n").encode(), "nec5")
    model = next(file.models())
    (segment,) = model.sources[0].segments
    assert_allclose(model.geometry.ends[segment, :, 2], [0, 0.5], atol=1e-12)
    assert any("half of a segment above it" in note.text for note in file.notes)


def test_eznecs_split_source_at_the_surface_is_on_both_sides_and_nec5s_on_one():
    assert gap_heights(wiring_of(eznec("W"), name="a.ez")) == (-0.5, 1)
    assert gap_heights(wiring_of(eznec(blocks=[block(102, "i", 8)]), name="a.ez")) == (0, 1)


def test_segments_in_the_soil_are_measured_by_its_wavelength():
    def level(height):
        return f"GW 1 9 0 0 {height} 18 0 {height} .001|GE -1|{SOIL}|EX 0 1 5 0 1|FR 0 1 0 0 7"

    index = abs(np.sqrt(13 - 0.005j / (2 * np.pi * 7e6 * 8.8542e-12)))
    assert f"{2 * index * 7 / 299.79:.3g} wavelengths long in the soil" in (
        kinds(level(-0.1))["long segments"].text
    )
    assert not kinds(level(0.1))


@pytest.mark.parametrize(
    "cards",
    [
        ON_A_ROD,
        through(),
        # Radials that slope gently from the surface, and a foot within a thick mast's radius.
        f"GW 2 20 0 0 0 9 0 -.01 .002|GR 1 4|GW 1 10 0 0 0 0 0 10 .002|GE -1|{SOIL}|{FED}",
        f"GW 1 10 0 0 .01 0 0 10 .02|GW 2 4 0 0 .01 0 0 -2 .02|GE -1|{SOIL}|{FED}",
    ],
    ids=["rod", "through", "sloping", "thick"],
)
def test_a_way_into_the_soil_is_no_fault(cards):
    assert not kinds(cards).keys() & {"wire at the ground", "wire ends on soil", "feed in the soil"}


@pytest.mark.parametrize("height", [-0.001, 0.001])
def test_a_wire_that_breaks_the_surface_along_its_length_is_found(height):
    grazing = f"GW 3 20 1 0 {height} 9 0 {height} .002"
    found = kinds(f"{MAST}|{ROD}|{grazing}|GE -1|{SOIL}|{FED}")
    assert found["wire at the ground"].origin.number == 3


def test_a_feed_that_reaches_into_the_soil_is_found_unless_it_is_insulated():
    assert "feed in the soil" in kinds(through(fed=3))
    assert "feed in the soil" not in kinds(through("IS 0 1 1 3 2.3 0 0.002", fed=3))


@pytest.mark.parametrize(
    ("span", "ground", "remedy"),
    [(250, SOIL, "z = -1.5 m."), (250, "GN 3 0 0 0 13 .005", "--ground 13,0.005."), (1, SOIL, "")],
)
def test_a_wire_that_is_earthed_at_far_ends_is_told_to_draw_its_rods(span, ground, remedy):
    wires = f"GW 1 2 0 0 0 0 0 2.5 .001|GW 2 9 0 0 2.5 {span} 0 2.5 .001"
    wires += f"|GW 3 2 {span} 0 2.5 {span} 0 0 .001"
    found = kinds(f"{wires}|GE 1|{ground}|{FED}").get("earthed in several places")
    assert found.text.endswith(remedy) if remedy else found is None


def test_two_masts_are_not_one_wire_earthed_twice():
    cards = f"{MAST}|GW 2 10 20 0 0 20 0 10 .001|GE 1|{SOIL}|{FED}"
    found = kinds(cards)
    assert "earthed in several places" not in found
    assert "as a rod, or join buried radials" in found["wire ends on soil"].text
