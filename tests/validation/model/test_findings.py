from pathlib import Path

import pytest

from validation.model.findings import findings, hopeless
from validation.model.wiring import Wiring
from validation.readers import read_file

DIPOLE = "GW 1 11 0 0 1 0 0 1.5 0.001"
FEED = "EX 0 1 6 0 1"
STUB = "GW 2 1 0.1 0 1.2 0.1 0 1.24 0.001"
COUPLING_LOOP = (
    "GW 2 1 .1 0 1 .12 0 1 .001|GW 3 1 .12 0 1 .1 0 1.02 .001|GW 4 1 .1 0 1.02 .1 0 1 .001"
)
FAULTS = Path(__file__).parents[2] / "data" / "faults"


@pytest.mark.parametrize(
    ("cards", "expected"),
    [
        (f"{DIPOLE}|GE|{FEED}", []),
        (
            f"{DIPOLE}|GW 2 5 0 0 1.5 0.2 0 1.5 0.001|GW 3 5 0.2 0 1.5 0 0 1 0.001|GE|{FEED}",
            [(3, "long segments")],
        ),
        (f"{DIPOLE}|GW 2 11 0 0 1.5 0 0 1 0.001|GE|{FEED}", [(2, "duplicate wire")]),
        (f"{DIPOLE}|GW 2 8 0 0 1.5 0 0 1 0.001|GE|{FEED}", [(2, "overlapping wires")]),
        (f"{DIPOLE}|GE|EX 0 1 1 0 1", [(3, "source at a free end")]),
        ("GW 1 6 0 0 0 0 0 0.25 0.001|GE 1|GN 1|EX 0 1 1 0 1", []),
        (f"{DIPOLE}|{STUB}|GE|EX 0 2 1 0 1", [(4, "source on a detached wire")]),
        (f"{DIPOLE}|{STUB}|GE|EX 0 2 1 0 1|TL 2 1 1 6 50", []),
        (f"{DIPOLE}|GW 2 11 0.1 0 1 0.1 0 1.55 0.001|GE|{FEED}", []),
        (f"{DIPOLE}|{COUPLING_LOOP}|GE|EX 0 2 1 0 1", []),
        (f"{DIPOLE}|GW 2 4 0 0 1.42 0 0 1.6 0.001|GE|{FEED}", [(2, "overlapping wires")]),
        (
            f"{DIPOLE}|GW 2 3 -0.1 0 1.11 0.1 0 1.11 0.001|GE|{FEED}",
            [(2, "crossing without a junction")],
        ),
        (
            f"{DIPOLE}|GW 2 3 0 0 1.11 0.1 0 1.11 0.001|GE|{FEED}",
            [(2, "crossing without a junction")],
        ),
        (f"{DIPOLE}|GW 2 3 0 0 1.5005 0.1 0 1.6 0.001|GE|{FEED}", [(2, "ends that nearly meet")]),
        (f"{DIPOLE}|GW 2 3 0 0 1.50001 0.1 0 1.6 0.002|GE|{FEED}", [(2, "radius step")]),
        (
            "GW 1 5 0 0 0 0 0 0.25 0.001|GE 0|GN 1|EX 0 1 1 0 1",
            [(1, "wire at the ground"), (4, "source at a free end")],
        ),
        (f"{DIPOLE}|GE|{FEED}|FR 0 1 0 0 1", [(1, "short segments")]),
        (f"{DIPOLE}1|GW 2 11 1 0 1 1 0 1.5 0.01|GE|{FEED}", [(2, "thick segments")]),
        (f"{DIPOLE}1|GW 2 11 1 0 1 1 0 1.5 0.01|GE|EK|{FEED}", []),
        (f"{DIPOLE}|GE|{FEED}|LD 5 0 0 0 1e4", [(4, "deep skin")]),
        (f"{DIPOLE}|GE|{FEED}|LD 5 0 0 0 1e5", []),
        (f"GW 1 12 0 0 1 0 0 1.5 0.001|GE|{FEED}", [(3, "feed off centre")]),
        (f"GW 1 12 0 0 1 0 0 1.5 0.001|GE|{FEED}|EX 0 1 7 0 1", []),
        (
            f"{DIPOLE}|GW 2 1 0 0 1.5 0 0 1.51 0.001|GE|EX 0 2 1 0 1",
            [(4, "source at a free end"), (4, "uneven segments at a feed")],
        ),
        (f"{DIPOLE}|GE|{FEED}|{FEED}", [(4, "two sources on one spot")]),
        (
            f"{DIPOLE}|GE|{FEED}|LD 5 0 0 0 1e7|LD 4 1 2 2 5|LD 0 0 2 2 5",
            [(6, "two loads on one spot")],
        ),
    ],
)
def test_each_finding_names_its_line(deck, cards, expected):
    (model,) = read_file(deck(cards)).models()
    assert (
        sorted((note.origin.number, note.kind) for note in findings(Wiring(model), model.runs))
        == expected
    )


def found_in(path):
    model = next(read_file(path).models())
    return findings(Wiring(model), model.runs)


@pytest.mark.parametrize(
    ("name", "line", "kind", "advice"),
    [
        ("typed-twice", 6, "overlapping wires", "delete it"),
        ("end-segment-feed", 5, "source at a free end", "Move the source"),
        ("detached-feed", 8, "source on a detached wire", "Make their ends meet"),
    ],
)
def test_a_reported_fault_is_found_on_its_line_with_advice(name, line, kind, advice):
    notes = found_in(FAULTS / f"{name}.nec")
    (note,) = (note for note in notes if note.kind == kind)
    assert note.origin.number == line
    assert advice in note.text
    assert not hopeless(notes)


@pytest.mark.parametrize(
    ("second", "parts", "expected"),
    [
        ("4 0 0 1.3 0 0 1.6 0.001", "", True),  # it sticks out
        ("8 0 0 1 0 0 1.5 0.001", "|LD 4 2 2 2 50", True),  # it carries a load
        ("8 0 0 1 0 0 1.5 0.001", "|LD 4 1 2 2 50", True),  # it shorts one
        ("2 0 0 1 0 0 1.2 0.001|GW 3 2 0 0 1.2 0.1 0 1.2 0.001", "", True),  # it holds a wire
        ("2 0 0 1.32 0 0 1.48 0.004", "", False),  # a sleeve
    ],
)
def test_an_overlap_that_is_part_of_the_antenna_stays(deck, second, parts, expected):
    (model,) = read_file(deck(f"{DIPOLE}|GW 2 {second}|GE|{FEED}{parts}")).models()
    notes = findings(wiring := Wiring(model), model.runs)
    assert wiring.repairs == []
    assert (2, "overlapping wires") in [(note.origin.number, note.kind) for note in notes]
    assert hopeless(notes) == expected


def test_a_magnetic_wire_is_found_and_its_skin_is_shallower(deck):
    (model,) = read_file(deck(f"{DIPOLE}|GE|{FEED}|LD 5 0 0 0 1e4")).models()
    model.loads[0] = model.loads[0]._replace(permeability=100)
    (note,) = findings(Wiring(model), model.runs)
    assert (note.origin.number, note.kind) == (4, "magnetic wire")
    assert "conductivity of 100 S/m" in note.text
