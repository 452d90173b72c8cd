"""momcheck beside its peers. Every answer is checked; `page.py` turns the times into ratios."""

import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from benchmarks.models import PERFECT, SOIL, dipole_array, yagi
from benchmarks.solvers import SOLVERS, impedances, momcheck, momwire_exact, verified
from numpy.testing import assert_allclose
from scipy.linalg import lapack

SWEEP = {"first_mhz": 250.0, "step_mhz": 0.5, "points": 200}
ROUNDS = {"momcheck": 9, "momwire": 5, "PyNEC": 2, "nec2c": 2}
APART = 0.06  # how far the solvers' own errors set them apart on 21 segments to a dipole


def timed(benchmark, solver, group, work, rounds):
    benchmark.group = group
    benchmark.extra_info["solver"] = solver
    return benchmark.pedantic(work, rounds=rounds)


def race(benchmark, solver, model):
    solve, sweep = SOLVERS[solver], f", {model.points} frequencies" * (model.points > 1)
    solve(dipole_array(2).over(model.ground, 0.5))
    group = f"{model.total_segments:,} segments{sweep}{', over soil' * bool(model.ground)}"
    rounds = -(-ROUNDS[solver] // 2) if model.total_segments > 4000 else ROUNDS[solver]
    found = timed(benchmark, solver, group, lambda: solve(model), rounds)
    judge = SOLVERS["momwire"] if solver == "momcheck" else momcheck
    assert_allclose(found, judge(model), APART)


def factorise(benchmark, size):
    """In place, with LAPACK's best block size and all threads."""
    half = np.random.default_rng(0).normal(size=(size, 2 * size)).view(complex)
    matrix, work = half + half.T + size * np.eye(size), int(lapack.zsytrf_lwork(size)[0].real)
    benchmark.group = f"{size:,} segments"
    benchmark.extra_info["solver"] = "bare zsytrf"
    *_, info = benchmark.pedantic(
        lambda copy: lapack.zsytrf(copy, lower=True, lwork=work, overwrite_a=True),
        setup=lambda: ((matrix.copy().T,), {}),
        rounds=ROUNDS["momcheck"],
    )
    assert info == 0


# The closest rivals run next to each other, so that a machine's drift touches them alike.
@pytest.mark.parametrize("solver", ["nec2c", "PyNEC", "momwire", "momcheck", "bare zsytrf"])
@pytest.mark.parametrize("dipoles", [50, 100, 200])
def test_equal_segments(benchmark, solver, dipoles):
    model = dipole_array(dipoles)
    if solver in SOLVERS:
        race(benchmark, solver, model)
    else:
        factorise(benchmark, model.total_segments)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("dipoles", [5, 9])
def test_sweep(benchmark, solver, dipoles):
    race(benchmark, solver, dipole_array(dipoles, **SWEEP))


@pytest.mark.parametrize("solver", SOLVERS)
def test_equal_segments_over_soil(benchmark, solver):
    race(benchmark, solver, dipole_array(48).over(SOIL, 0.5))


@pytest.mark.parametrize("ground", [PERFECT, SOIL])
def test_a_converged_yagi_over_ground(benchmark, ground):
    model = yagi(21).over(ground, 1.0)
    verified(model)
    assert timed(benchmark, ground, "ground", lambda: verified(model), 15).converged


@cache
def converged(segments):
    """A deck's gap is its source's segment, so each deck has an answer of its own."""
    results = verified(yagi(segments), rtol=1e-6)
    assert results.converged
    return impedances(results)[0]


@pytest.mark.parametrize("rtol", [1e-2, 1e-3, 1e-4, 1e-5])
def test_time_to_accuracy(benchmark, rtol):
    exact, model = converged(21), yagi(21)
    results = timed(benchmark, "momcheck", "Yagi", lambda: verified(model, rtol=rtol), 9)
    error, bar = abs(impedances(results)[0] - exact), results.uncertainty.item()
    benchmark.extra_info |= {"rtol": rtol, "error": error / abs(exact), "bar": bar / abs(exact)}
    assert error <= bar <= 1.01 * rtol * abs(exact)


@pytest.mark.parametrize("segments", [11, 21, 51, 101, 201])
@pytest.mark.parametrize("solver", ["nec2c", "PyNEC", "momwire"])
def test_peers_accuracy(benchmark, solver, segments):
    solve, model = momwire_exact if solver == "momwire" else SOLVERS[solver], yagi(segments)
    solve(yagi(11))
    found = timed(benchmark, solver, "Yagi", lambda: solve(model), 5)
    error = abs(found[0] / converged(segments) - 1)
    benchmark.extra_info |= {"segments": segments, "error": error}
    assert error < 0.3


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize("solver", [*SOLVERS, "forced", "sweep"])
def test_peak_memory(benchmark, solver):
    segments = {"forced": 50_000, "sweep": 2520}.get(solver, 4410)
    command = [sys.executable, "-m", "benchmarks.memory", solver, str(segments)]

    def measure():
        return map(int, subprocess.check_output(command, cwd=Path(__file__).parents[1]).split())

    *refined, peak = timed(benchmark, solver, "memory", measure, 1)
    unknowns = refined[0] if refined else segments // 21 * 20
    benchmark.extra_info |= {"segments": segments, "unknowns": unknowns, "bytes": peak}
    most = dict.fromkeys(["momcheck", "sweep"], 1.6 * 16 * unknowns**2) | {"forced": 1e9}
    assert 0 < peak < most.get(solver, np.inf)
