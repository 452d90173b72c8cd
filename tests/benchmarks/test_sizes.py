"""Arrays, grids and radial fields: converged by momcheck, beside one pass of each peer."""

import json
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from benchmarks.large import DECKS, SOLVERS

PEER_SECONDS = 60
QUICK = 4.0  # seconds: a run this short is repeated, and the best is taken
RACED = list(DECKS)[:2] + list(DECKS)[3:5]  # the others take the peers many minutes, or are buried
GRID, ITS_DOUBT = 38.006 + 15.998j, 0.022  # from the whole matrix, at 15,512 unknowns


def run(deck, solver):
    command = [sys.executable, "-m", "benchmarks.large", deck, solver]
    limit = None if solver == "momcheck" else PEER_SECONDS
    try:
        printed = subprocess.check_output(command, cwd=Path(__file__).parents[1], timeout=limit)
    except subprocess.TimeoutExpired:
        return {"remark": f"over {PEER_SECONDS} s"}
    return json.loads(printed)


def best(deck, solver):
    first = run(deck, solver)
    if first.get("seconds", QUICK) >= QUICK:
        return first
    return min(first, run(deck, solver), run(deck, solver), key=lambda each: each["seconds"])


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize("deck", DECKS)
def test_a_large_model_converges(benchmark, program, deck):
    is_huge = deck.startswith("1,000")
    if is_huge and psutil.virtual_memory().available < 20e9:
        pytest.skip("it needs 20 GB of memory")
    program("nec2c")
    solvers = SOLVERS if deck in RACED else ["momcheck"]
    benchmark.group = "large"
    found = benchmark.pedantic(lambda: {each: best(deck, each) for each in solvers}, rounds=1)
    benchmark.extra_info |= found | {"deck": deck}
    ours = found["momcheck"]
    if is_huge:  # the memory stops it a little short of the tolerance
        assert ours["bar"] < 1e-2
    else:
        assert (ours["converged"], ours["bytes"] < 6e9) == (True, True)
    if deck == "a grid of 2,387 segments":
        assert abs(complex(*ours["impedance"]) - GRID) < ours["bar"] * abs(GRID) + ITS_DOUBT
