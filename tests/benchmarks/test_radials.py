"""Buried radials: converged by momcheck, beside one solve by momwire."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from benchmarks.radials import RADIALS

APART = 0.02  # momwire is within 0.5 % on single wires in the soil, and has a coarse hub here


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_buried_radials_converge_within_momwires_one_solve_and_a_gigabyte(benchmark):
    runs = {"momcheck": [], "momwire": []}

    def take_turns():
        for solver, own in runs.items():
            command = [sys.executable, "-m", "benchmarks.radials", solver]
            own.append(json.loads(subprocess.check_output(command, cwd=Path(__file__).parents[1])))

    benchmark.group = "radials"
    benchmark.pedantic(take_turns, rounds=3)
    ours, theirs = (min(own, key=lambda run: run["seconds"]) for own in runs.values())
    benchmark.extra_info |= {"radials": RADIALS, "momcheck": ours, "momwire": theirs}
    assert complex(*theirs["impedance"]) == pytest.approx(complex(*ours["impedance"]), rel=APART)
    assert ours["bytes"] < 1e9
    assert ours["seconds"] <= theirs["seconds"]
