"""Whole jobs as users run them: a converged sweep, and a command from its start to its end."""

import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from timeit import timeit

import numpy as np
import pytest
from benchmarks.models import SOIL, dipole_array, yagi
from benchmarks.solvers import SOLVERS, impedances, verified

import mom

APART = 0.5  # at the band's edge, 21 segments leave the peers this far off
IMPORTS = "import numba, scipy.linalg, xarray"
MOMWIRE = """
import sys, momwire, numpy
wires = list(numpy.load(sys.argv[1]))
options = dict(nsegs=21, wavelength=1.0, wire_radius=1e-3, degree=1)
print(momwire.BSplineSolver(wires=wires, **options).compute_impedance()[0])
"""


def swept(points, ground):
    """The Yagi, from 5 % below its design frequency to 5 % above."""
    centre = mom.SPEED_OF_LIGHT / 1e6
    model = replace(
        yagi(21), first_mhz=0.95 * centre, step_mhz=0.1 * centre / (points - 1), points=points
    )
    return model.over(ground, 1.0) if ground else model


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("points", "ground"), [(201, ""), (201, SOIL), (2010, "")])
def test_a_converged_sweep(benchmark, solver, points, ground):
    model, ours = swept(points, ground), solver == "momcheck"
    solve = (lambda each: impedances(verified(each))) if ours else SOLVERS[solver]
    solve(swept(3, ground))
    benchmark.group = f"Sweep: Yagi, {points:,} frequencies{', over soil' * bool(ground)}"
    benchmark.extra_info["solver"] = solver
    found = benchmark.pedantic(lambda: solve(model), rounds=5 if ours else 1 + (points < 1000))
    results = verified(model)
    assert results.converged.all()
    assert np.median(np.abs(found / impedances(results) - 1)) < APART


def command(model, folder, *options):
    deck = folder / "model.nec"
    deck.write_text("\n".join(["CE", *model.cards(), "EN", ""]))
    program = Path(sys.executable).with_name("momcheck")
    return [program, "verify", deck, "--against", "none", *options]


def whole(benchmark, group, ours, other, theirs):
    """The two take turns, so that a slow spell of the machine falls on both."""
    benchmark.group, times = f"Process: {group}", []
    # An installed package has its bytecode, as the libraries do. The warm-up writes momcheck's.
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}

    def run(words):
        done = subprocess.run(words, capture_output=True, check=False, env=environment)
        assert done.returncode == 0, done.stderr

    def their_turn():
        times.append(timeit(lambda: run(theirs), number=1))

    benchmark.pedantic(lambda: run(ours), setup=their_turn, rounds=9, warmup_rounds=1)
    benchmark.extra_info |= {"solver": "momcheck", "beside": {other: min(times[1:])}}


def test_one_dipole_from_the_command_line(benchmark, tmp_path):
    ours, theirs = command(dipole_array(1), tmp_path), [sys.executable, "-c", IMPORTS]
    whole(benchmark, "one dipole, converged", ours, "bare imports", theirs)


def test_many_segments_from_the_command_line(benchmark, tmp_path):
    model = dipole_array(200)
    np.save(tmp_path / "ends.npy", model.ends)
    ours = command(model, tmp_path, "--as-segmented")
    theirs = [sys.executable, "-c", MOMWIRE, tmp_path / "ends.npy"]
    whole(benchmark, f"{model.total_segments:,} segments, as segmented", ours, "momwire", theirs)
