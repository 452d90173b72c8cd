"""The directions and points that a deck asks for."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from validation.errors import InputError
from validation.readers import read_file

DIPOLE = "GW 1 11 0 0 -.24 0 0 .24 .001|GE 0|EX 0 1 6 0 1 0|FR 0 1 0 0 300 0"


@pytest.fixture
def asked(deck):
    """The rows that each run of the first model asks for, and the notes."""

    def read(cards):
        file = read_file(deck(cards))
        requests = next(file.models()).requests
        rows = {n: [r for g in grids for r in g.rows().tolist()] for n, grids in requests.items()}
        return rows, " ".join(note.text for note in file.notes)

    return read


@pytest.mark.parametrize(
    ("cards", "rows", "said"),
    [
        ("RP 0 2 2 1000 10 20 5 90", [[10, 20], [15, 20], [10, 110], [15, 110]], ""),
        ("RP 0 0 0 1000 10 20", [[10, 20]], ""),
        ("SY up=30|RP 0 1 1 1000 90-up 0", [[60, 0]], ""),
        ("RP 0 1 1 1000 10 20|RP 0 1 1 1000 30 40", [[10, 20], [30, 40]], ""),
        ("RP 0 1 1 1000 10 20|GN -1", [[10, 20]], "apply to the last run"),
        ("RP 1 2 1 1000 10 90 5 0 1000", [[0, 1000, 10], [0, 1000, 15]], ""),
        ("RP 1 1 1 1000 10 20", [], "ground wave at no distance"),
        ("RP 4 1 1 1000 10 20", [[10, 20]], ""),
        ("RP 0 1 1 1010 10 20", [[10, 20]], "directive gain"),
        ("RP 0 1 1 1000 10 20 0 0 50", [[10, 20]], "at a range"),
        ("XQ", [], ""),
        ("XQ 2", [[theta, 90] for theta in range(91)], ""),
        ("XQ 3", [[theta, phi] for phi in (0, 90) for theta in range(91)], ""),
        ("NE 0 2 1 2 1 2 3 .5 9 1", [[1, 2, 3], [1.5, 2, 3], [1, 2, 4], [1.5, 2, 4]], ""),
        ("NH 1 1 2 1 2 0 90 0 90 0", [[2, 0, 0], [0, 2, 0]], ""),
        ("NE 0 2 0 1 1 2 3 1", [[1, 2, 3], [2, 2, 3]], ""),
        ("NE 0 0 0 0", [], "no points"),
    ],
)
def test_a_request_gives_its_places_in_necs_order(asked, cards, rows, said):
    found, notes = asked(f"{DIPOLE}|{cards}")
    assert_allclose(np.array(found[1]), np.array(rows), atol=1e-14)
    assert said in notes if said else not notes


def test_each_run_has_its_own_requests(asked):
    found, _ = asked(
        f"{DIPOLE}|RP 0 1 1 1000 10 20|FR 0 1 0 0 310 0|XQ|FR 0 1 0 0 320 0|NE 0 1 1 1 1"
    )
    assert found == {1: [[10, 20]], 2: [], 3: [[1, 0, 0]]}


def test_a_request_before_the_source_is_kept(asked):
    found, _ = asked(DIPOLE.replace("EX", "RP 0 1 1 1000 10 20|EX"))
    assert found == {1: [[10, 20]]}


@pytest.mark.parametrize(
    ("card", "said"),
    [
        ("RP 7 1 1", "from 0 to 6"),
        ("RP 0 -3 1", "negative"),
        ("RP 0 1 1 1000 north", "cannot read 'north'"),
        ("NE 2 1 1 1", "0 for x, y, z"),
        ("NH 0 9 1 1 0 0 0 1e300", "must stay below"),
        ("XQ 4", "1 to 3"),
    ],
)
def test_a_bad_request_is_refused_at_its_line(asked, card, said):
    with pytest.raises(InputError, match=f"line 5.*{said}"):
        asked(f"{DIPOLE}|{card}")
