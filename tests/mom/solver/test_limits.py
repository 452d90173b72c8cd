"""Where a refinement stops, and what it says of going on."""

import logging

import numpy as np
import pytest
from structures import FREQUENCY

import mom
import validation
from mom import errors
from mom.solver import limits
from mom.sweep import solve

CROSSED = """CE
GW 1 9 0 -0.24 0 0 0.24 0 0.002
GW 2 8 -0.2 0.1 0 0.17 0.13 0 0.002
GE 0
EX 0 1 5 0 1 0
FR 0 1 0 0 300 0
XQ
EN
"""


def fan():
    wires = [mom.Wire((0.2 * n, -0.24, 0), (0.2 * n, 0.22, 0.03 * n), 2e-3) for n in range(4)]
    return mom.Structure(wires, [mom.VoltageSource(mom.Span(0, 0.4, 0.6))])


def test_short_of_memory_it_gives_its_best_value_with_a_bar_that_holds(monkeypatch):
    whole = mom.solve(fan(), FREQUENCY, rtol=1e-6)
    free = 0.3 * 16 * whole.unknowns.item() ** 2
    monkeypatch.setattr(solve, "free_memory", lambda: free)
    best = mom.solve(fan(), FREQUENCY, rtol=1e-6)
    assert (whole.converged.item(), best.converged.item(), whole.shortfall) == (True, False, None)
    assert abs(best.impedance.value - whole.impedance.value) < best.impedance.bound < 1
    assert best.shortfall.obstacle.item() == "memory"
    assert best.shortfall.memory.item() > limits.OF_FREE_MEMORY * free


def test_what_cannot_fit_at_all_is_refused_with_the_memory_that_it_needs(monkeypatch):
    monkeypatch.setattr(errors, "free_memory", lambda: 1000)
    with pytest.raises(mom.ModelError, match=r"unknowns take [\d.]+ GB, and [\d.]+ GB is free"):
        mom.solve(fan(), FREQUENCY)


def test_a_budget_that_runs_out_says_what_a_tighter_bar_costs_and_that_helps(momcheck, tmp_path):
    (tmp_path / "a.nec").write_text(CROSSED.replace("0.1 0 0.17 0.13 0", "0.1 0.1 0.17 0.13 0.1"))
    short = validation.verify("a.nec", against="none", max_unknowns=40)
    assert short.obstacle.item() == "unknowns"
    said = " ".join(momcheck("verify a.nec --against none --max-unknowns 40").out.split())
    needed = int(short.next_unknowns.item())
    assert f"A tighter bar needs a mesh of {needed} unknowns" in said
    better = validation.verify("a.nec", against="none", max_unknowns=needed)
    assert better.uncertainty.item() < short.uncertainty.item() / 2


def test_a_model_whose_bar_stops_narrowing_is_given_up(monkeypatch, tmp_path):
    """Its wires pass through each other with no joint."""
    (deck := tmp_path / "a.nec").write_text(CROSSED)
    options = {"against": "none", "rtol": 1e-6}
    to_the_end = validation.verify(deck, **options)
    monkeypatch.setattr(limits, "_WORTH_STOPPING", 0)
    stopped = validation.verify(deck, **options)
    assert (to_the_end.verdict, stopped.obstacle.item()) == ("not converged", "stalled")
    assert stopped.level_unknowns.count() < to_the_end.level_unknowns.count()


def test_each_mesh_is_announced(caplog):
    with caplog.at_level(logging.INFO, "mom.refining"):
        unknowns = mom.solve(fan(), FREQUENCY).history.unknowns[0]
    begun = [int(record.getMessage().split()[0]) for record in caplog.records]
    assert begun == unknowns[np.isfinite(unknowns)].tolist()
