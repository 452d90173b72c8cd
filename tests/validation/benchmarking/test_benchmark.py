"""The benchmark on a user's own models: each status, the rows, and the report."""

import sys
import time
from pathlib import Path

import numpy as np
import pytest

import mom
import validation
from validation.peer.ready import segmented
from validation.report import document
from validation.results.scores import Status

EXAMPLES = Path(__file__).parents[3] / "examples"
DECK = "CE\nGW 1 5 0 0 -0.24 0 0 0.24 1e-4\nGE 0\nEX 0 1 3 0 1 0\nFR 0 3 0 0 290 10\nEN\n"
_converged = {}


@pytest.fixture
def dipole(tmp_path):
    (path := tmp_path / "dipole.nec").write_text(DECK)
    return path


def with_error(error):
    """A solver whose relative error is this function of its segments."""

    def solve(problem):
        count = problem.wires[0].segments
        if count not in _converged:
            structure = segmented.structure(problem)
            _converged[count] = mom.solve(structure, problem.frequency, goals=[], rtol=1e-5)
        return _converged[count].impedance.value[0] * (1 + error(count))

    return solve


def score(dipole, solver, **options):
    results = validation.benchmark(dipole, solver=solver, **options)
    return results.isel(solver=0, case=0)


@pytest.mark.parametrize(
    ("error", "status", "order"),
    [
        (lambda n: 2 / n**2, Status.REACHES, 2),
        (lambda n: 3 / n, Status.REACHES, 1),  # only its limit does: the finest is 4 % off
        (lambda n: 0.05 + 2 / n**2, Status.SETTLES_ELSEWHERE, 2),
        (lambda n: 0.05 - 3.75 / n, Status.SETTLES_ELSEWHERE, 1),  # the finest is right by chance
        (lambda n: 0.02 * np.log(n), Status.DRIFTS, None),
        (lambda n: 0.001 * n, Status.DRIFTS, None),
    ],
)
def test_a_sequence_gets_its_status_its_order_and_its_limit(dipole, error, status, order):
    found = score(dipole, with_error(error))
    assert found.status == status
    assert found.verdict == ("passed" if status == Status.REACHES else "failed")
    assert found.error.values == pytest.approx(abs(error(found.segments.values)), abs=3e-4)
    if order:
        assert found.order == pytest.approx(order, abs=0.1)
        right = complex(found.reference_resistance[-1], found.reference_reactance[-1])
        limit = complex(found.limit_resistance, found.limit_reactance)
        assert abs(limit - right * (1 + error(1e9))) <= found.limit_uncertainty


def test_each_mesh_has_the_reference_for_its_own_gap(tmp_path):
    (path := tmp_path / "full.nec").write_text(DECK.replace("0.24", "0.5").replace("1e-4", "1e-3"))
    found = score(path, "mom")
    assert (abs(np.diff(found.reference_resistance)) > 100).all()


def declines(problem):
    raise NotImplementedError("no wires")


def hangs(problem):
    while True:
        time.sleep(0.01)


@pytest.mark.parametrize(
    ("solver", "failure", "said"),
    [
        (declines, "declined", "it declined: no wires"),
        (lambda problem: 1 / 0, "crashed", "ZeroDivisionError"),
        (lambda problem: sys.exit(3), "crashed", "SystemExit"),
        (hangs, "hung", "time limit of 0.2 s"),
        (lambda problem: np.nan, "not a number", "nan"),
        (lambda problem: [50, 50], "wrong shape", "(2,), not (1,)"),
        (lambda problem: None, "wrong shape", "not None"),
    ],
)
def test_a_solver_without_an_answer_fails_and_the_run_goes_on(dipole, solver, failure, said):
    sound = with_error(lambda n: 0)
    for count in (5, 15, 25, 45, 75):  # solved in advance, so that the time limit is no matter
        _converged.get(count) or score(dipole, sound)
    results = validation.benchmark(dipole, solver=[solver, sound], peer_timeout=0.2)
    expected = Status.DECLINED if solver is declines else Status.CRASHED
    assert results.status.values.ravel().tolist() == [expected, Status.REACHES]
    assert (results.failure[0, 0], said in results.trouble[0, 0].item()) == (failure, True)
    assert results.verdict == "failed"
    assert document.failures(results) == [f"{results.solver[0].item()} fails: it answers no case."]


def test_a_solver_that_declines_fine_meshes_is_judged_on_the_others(dipole):
    sound = with_error(lambda n: 0)
    found = score(dipole, lambda x: sound(x) if x.wires[0].segments < 30 else declines(x))
    assert (found.status, found.error.count()) == (Status.REACHES, 3)


def test_no_one_is_judged_by_a_reference_that_has_not_converged(dipole):
    found = score(dipole, lambda problem: 1000, max_unknowns=20)
    assert (found.status, found.verdict) == (Status.NOT_JUDGED, "not converged")


def test_rows_a_report_and_a_saved_run(momcheck, dipole):
    odd = dipole.rename(dipole.with_name("=a$b^_$ & c.nec"))
    run = momcheck("benchmark --json --out out --solver mom --solver mom --accept 5%", odd)
    fields = {"solver", "case", "segments", "resistance", "reactance", "error", "seconds", "status"}
    assert (run.status, run.rows[0].keys() >= fields) == (0, True)
    assert [row["segments"] for row in run.rows] == [5, 15, 25, 45, 75] * 2
    assert {row["solver"] for row in run.rows} == {"mom", "mom (2)"}
    page = Path("out/report.html").read_text("utf-8")
    assert page.index("Scorecard") < page.index("Solver against solver")
    assert "300 MHz, its sweep" in page
    assert ",'=a$b^_$ & c.nec," in Path("out/results.csv").read_text("utf-8-sig")
    assert momcheck("report out/results.nc --json").rows == run.rows


@pytest.mark.parametrize("name", ["trap-dipole.maa", "folded-dipole.nec"])
def test_a_models_loads_and_joints_survive_its_finer_meshes(name, monkeypatch):
    monkeypatch.setattr("validation.benchmarking.cases._MULTIPLES", (1, 3))
    found = score(EXAMPLES / name, "mom")
    own = validation.verify(EXAMPLES / name, against="none").sel(frequency=found.frequency, port=1)
    references = found.reference_resistance.values + 1j * found.reference_reactance.values
    # Only the widths of the gaps change, by a factor of three.
    assert (
        abs(references[:2] - complex(own.resistance, own.reactance))
        < 3 * own.model_uncertainty.item()
    ).all()
    assert found.error[1] < found.error[0]


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("--solver nec5", "must be FILE.py:FUNCTION or one of nec2c, pynec"),
        ("--solver nec2c", "apt install nec2c"),
        ("--solver pynec", "pip install PyNEC"),
        ("--solver none.py:solve", "none.py"),
        ("", "nec2c is not on the PATH, and PyNEC is not installed"),
        ("none.nec --solver mom", "none.nec"),
        (f"'{EXAMPLES / 'receiving.nec'}' --solver mom", "needs a source"),
    ],
)
def test_bad_input_is_refused(line, said, momcheck):
    run = momcheck(f"benchmark {line}")
    assert (run.status, said in run.err) == (2, True), run.err
