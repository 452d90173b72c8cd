"""On thin wires, nec2c on finer segments must close in on mom, whose gaps keep their width."""

from pathlib import Path

import numpy as np
import pytest

import validation
from validation.model.wiring import Wiring
from validation.peer import answers
from validation.peer.program import Engine
from validation.readers import read_file

FAULTS = Path(__file__).parents[2] / "data" / "faults"
# Long dipoles on few segments, whose impedances owe much to the width of their gaps.
PAIR = "GW 1 7 0 0 0 0 0 0.8 1e-5|GW 2 7 0.3 0 0 0.3 0 0.9 1e-5|GE"
FEED = "EX 0 1 4 0 1"


def distances(path, at=0):
    """Of nec2c from mom, on 3, 5 and 9 times the segments."""
    results = validation.verify(path, against="none", rtol=1e-4).isel(frequency=at)
    ours = (results.resistance + 1j * results.reactance).values
    wiring = Wiring(next(read_file(path).models()))
    drift = answers.drift(wiring, float(results.frequency), ours, 1000, Engine(60))
    return np.abs((drift.drift_resistance + 1j * drift.drift_reactance)[1:] / ours - 1).max(axis=1)


@pytest.mark.parametrize(
    "parts",
    [
        FEED,
        "EX 6 1 4 0 1|EX 0 2 3 0 0 500",
        f"LD 1 1 2 2 9000 1e-7 2.5e-12|LD 4 2 3 4 10 400|{FEED}",
        f"LD 0 1 4 4 50 1e-7 1e-11|LD 2 0 0 0 30|{FEED}",
        f"LD 4 0 0 0 5 20|{FEED}",
        f"TL 1 4 2 4 -600 0.4 0 0.001 0.0005 0|{FEED}",
        "NT 1 4 2 3 0.001 0 0 0.002 0 -0.001|EX 6 1 4 0 1",
    ],
)
def test_finer_segments_are_of_the_same_antenna(deck, program, parts):
    program("nec2c")
    found = distances(deck(f"{PAIR}|{parts}"))
    assert found[-1] < min(0.005, found[0])


def test_wide_traps_keep_their_width(program):
    program("nec2c")
    found = distances(FAULTS / "wide-traps.nec", at=1)
    assert found[-1] < min(0.005, found[0])
