import pytest

from validation.model.findings import findings
from validation.model.wiring import Wiring
from validation.readers import read_file

DIPOLE = "GW 1 11 0 0 1 0 0 1.5 0.001"
FEED = "EX 0 1 6 0 1"


@pytest.mark.parametrize(
    ("cards", "expected"),
    [
        (f"{DIPOLE}|GE|{FEED}", []),
        (
            f"{DIPOLE}|GW 2 5 0 0 1.5 0.2 0 1.5 0.001|GW 3 5 0.2 0 1.5 0 0 1 0.001|GE|{FEED}",
            [(3, "long segments")],
        ),
        (
            f"{DIPOLE}|GW 2 11 0 0 1.5 0 0 1 0.001|GE|{FEED}",
            [(2, "duplicate wire"), (4, "feed at a junction")],
        ),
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
        ("GW 1 5 0 0 0 0 0 0.25 0.001|GE 0|GN 1|EX 0 1 1 0 1", [(1, "wire at the ground")]),
        (f"{DIPOLE}|GE|{FEED}|FR 0 1 0 0 1", [(1, "short segments")]),
        (f"{DIPOLE}1|GW 2 11 1 0 1 1 0 1.5 0.01|GE|{FEED}", [(2, "thick segments")]),
        (f"{DIPOLE}1|GW 2 11 1 0 1 1 0 1.5 0.01|GE|EK|{FEED}", []),
        (f"{DIPOLE}|GE|{FEED}|LD 5 0 0 0 1e4", [(4, "deep skin")]),
        (f"{DIPOLE}|GE|{FEED}|LD 5 0 0 0 1e5", []),
        (f"GW 1 12 0 0 1 0 0 1.5 0.001|GE|{FEED}", [(3, "feed off centre")]),
        (f"GW 1 12 0 0 1 0 0 1.5 0.001|GE|{FEED}|EX 0 1 7 0 1", []),
        (
            f"{DIPOLE}|GW 2 1 0 0 1.5 0 0 1.51 0.001|GE|EX 0 2 1 0 1",
            [(4, "uneven segments at a feed")],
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
