"""Files of other programs are named, with the way to get a deck from each."""

from pathlib import Path

import pytest

from validation import InputError
from validation.readers import read_file

FAULTS = Path(__file__).parents[2] / "data" / "faults"
NAMES = {".yag": "Yagi Optimizer.*from YO", ".nc": "cocoaNEC.*card deck", ".ant": r"\(AO\).*4nec2"}


@pytest.mark.parametrize("suffix", NAMES)
def test_a_foreign_file_is_known_by_its_contents_or_its_suffix(deck, suffix):
    path = FAULTS / f"other-format{suffix}"
    for each in (path, deck(path.read_bytes(), "saved.txt"), deck("my beam", f"beam{suffix}")):
        with pytest.raises(InputError, match=NAMES[suffix]):
            read_file(each)


def test_a_deck_keeps_its_own_error_whatever_its_suffix(deck):
    with pytest.raises(InputError, match="line 4: '3 elements' is not a NEC card"):
        read_file(deck("CE|GW 1 5 0 0 0 0 0 1 .001|GE 0|3 elements", "beam.yag"))


def test_stored_results_are_not_taken_for_cocoanecs(deck):
    with pytest.raises(InputError, match="NetCDF"):
        read_file(deck(b"\x89HDF\r\n\x1a\n\0\0", "results.nc"))
