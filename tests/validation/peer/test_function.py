"""A solver in Python, as a peer: what it is given, what it may answer, and how it may fail."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

import validation
from validation.peer.ready import segmented

EXAMPLES = Path(__file__).parents[3] / "examples"
DIPOLE = EXAMPLES / "dipole.nec"
# A branch joins the first wire at its middle, and only the lower half of that is copper.
BRANCHED = """CE
GW 1 8 0 0 1 0 0 9 0.001
GW 2 4 0 0 5 3 0 5 0.002
GE 1
GN 0 0 0 0 13 0.005
LD 5 1 1 2 5.8e7
LD 0 2 2 2 10 1e-6
LD 4 2 2 2 5 -20
TL 1 3 2 4 -300 4
EX 0 1 7 0 0 2
FR 0 1 0 0 14
EN
"""
TWO_CURRENTS = """CE
GW 1 11 0 0 -0.24 0 0 0.24 1e-4
GW 2 11 0.2 0 -0.25 0.2 0 0.25 1e-4
GE 0
EX 6 1 6 0 1 0
EX 6 2 6 0 0 -0.7
FR 0 1 0 0 299.8
RP 0 3 2 1000 30 0 30 90
NE 0 1 1 1 1 1 1
EN
"""


def given(text, folder):
    (deck := folder / "model.nec").write_text(text)
    problems = []
    validation.verify(deck, solver=lambda x: problems.append(x) or 1 / 0, as_segmented=True)
    return problems[0]


def test_a_problem_has_plain_wires_that_meet_only_at_their_ends(tmp_path):
    problem = given(BRANCHED, tmp_path)
    assert [(x.start[2], x.end[2], x.segments, x.conductivity) for x in problem.wires] == [
        (1, 3, 2, 5.8e7),
        (3, 5, 2, None),
        (5, 9, 4, None),
        (5, 5, 4, None),
    ]
    assert problem.feeds == ((2, 2, 2j),)
    assert problem.loads == ((3, 1, pytest.approx(15 + 2j * np.pi * 14 - 20j)),)
    assert problem.lines == (((1, 0), (3, 3), 300, 4, True, (0, 0)),)
    assert problem.ground == ("soil", 13, 0.005, True)
    assert (problem.frequency, problem.wavelength) == pytest.approx((14e6, 21.413747))


def test_its_deck_and_its_attributes_are_the_same_antenna(tmp_path):
    problem = given(BRANCHED, tmp_path)
    (again := tmp_path / "again.nec").write_text(problem.deck())
    for path in (again, tmp_path / "model.nec"):
        ours = validation.verify(path, against="none", as_segmented=True)
        assert complex(ours.resistance.item(), ours.reactance.item()) == pytest.approx(
            segmented.solve(problem).impedance[0], rel=1e-6
        )


def test_current_sources_patterns_and_near_fields_reach_a_function_and_come_back(tmp_path):
    """Both sides solve the same equations here, so any difference is in the passing."""
    (deck := tmp_path / "model.nec").write_text(TWO_CURRENTS)
    results = validation.verify(deck, solver="mom", as_segmented=True)
    assert (results.verdict, results.peer) == ("passed", "mom as segmented")
    for name in ("resistance", "reactance", "gain", "direction_gain_theta", "near_magnitude"):
        np.testing.assert_allclose(results[f"peer_{name}"], results[name], 1e-4)
    assert results.peer_average_gain == pytest.approx(1, abs=2e-3)  # of a rule in steps of 5°


def test_a_function_that_gives_only_impedances_is_judged_on_those():
    def scaled(factor):
        return lambda problem: factor * segmented.solve(problem).impedance

    options = {"max_frequencies": 1, "as_segmented": True}
    assert validation.verify(DIPOLE, solver=scaled(1.04), **options).verdict == "passed"
    assert validation.verify(DIPOLE, solver=scaled(1.06), **options).verdict == "failed"


def test_survey_and_resegment_take_a_solver_too(momcheck):
    Path("decks").mkdir()
    Path("decks/dipole.nec").write_text(DIPOLE.read_text().replace("LD 5 0 0 0 5.8e7\n", ""))
    solver = f"{EXAMPLES / 'straight.py'}:solve"
    run = momcheck("survey decks --json --out out --solver", solver)
    assert (run.status, 0.005 < run.rows[0]["distance"] < 0.05) == (0, True)
    options = {"max_frequencies": 1, "max_segments": 45}
    results = validation.resegment("decks/dipole.nec", solver=solver, **options)
    assert (results.verdict, results.peer) == ("passed", "straight:solve")


def test_a_function_gets_no_plane_waves_and_so_does_not_pass():
    results = validation.verify(EXAMPLES / "receiving.nec", solver="mom", max_frequencies=1)
    assert (results.verdict, "plane waves" in results.peer_trouble) == ("failed", True)


SOLVERS = """
import os, time
from beside import OHMS
print("loading")

def chatty(problem):
    print("solving")
    os.write(1, b"from compiled code")
    return OHMS

def dies_once(problem):
    if problem.wires[0].radius == 0.001:
        os._exit(7)
    return OHMS

def hangs_once(problem):
    while problem.wires[0].radius == 0.001:
        time.sleep(0.01)
    return OHMS

class Own: pass
def odd(problem): return Own()
"""


@pytest.fixture
def solvers(tmp_path):
    (folder := tmp_path / "my solver's").mkdir()
    (folder / "beside.py").write_text("OHMS = 72 + 1j")
    (folder / "mine.py").write_text(SOLVERS)
    return folder / "mine.py"


def test_a_files_function_finds_its_modules_and_what_it_prints_stays_out_of_the_rows(
    solvers, momcheck
):
    run = momcheck("verify --json --max-frequencies 1", DIPOLE, "--solver", f"{solvers}:chatty")
    assert (run.rows[1]["method"], run.rows[1]["resistance"]) == ("mine:chatty", 72)


@pytest.mark.parametrize(("name", "failure"), [("dies_once", "crashed"), ("hangs_once", "hung")])
def test_after_its_process_dies_or_hangs_the_next_case_gets_a_new_one(
    solvers, name, failure, monkeypatch, tmp_path
):
    monkeypatch.setattr("validation.benchmarking.cases._MULTIPLES", (1,))
    (other := tmp_path / "other.nec").write_text(DIPOLE.read_text().replace("0.001", "0.002"))
    results = validation.benchmark([DIPOLE, other], solver=f"{solvers}:{name}", peer_timeout=1)
    assert results.failure.values.tolist() == [[failure, ""]]
    assert results.resistance[0, 1, 0] == 72


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("def other(problem): pass", "there is no function solve, but other"),
        ("def solve(problem:", "SyntaxError"),
        ("\nimport no_such_library", "no_such_library' (mine.py, line 2)"),
    ],
)
def test_a_file_that_cannot_be_loaded_is_refused(text, said, momcheck):
    Path("mine.py").write_text(text)
    run = momcheck("verify --solver mine.py:solve", DIPOLE)
    assert (run.status, said in run.err) == (2, True), run.err


def test_an_answer_that_is_no_number_fails_the_run(solvers):
    results = validation.verify(DIPOLE, solver=f"{solvers}:odd", max_frequencies=1)
    assert (results.verdict, "not plain numbers" in results.peer_trouble) == ("failed", True)


@pytest.mark.parametrize(
    "other", [{"against": "none"}, {"engine": [sys.executable, "{deck}{output}"]}]
)
def test_only_one_peer_may_be_named(other):
    with pytest.raises(validation.InputError, match="each name the other solver"):
        validation.verify(DIPOLE, solver="mom", **other)


def test_an_engine_that_floods_its_listing_has_no_answer_and_none_of_it_is_read(monkeypatch):
    monkeypatch.delattr("validation.peer.program.read_listing")
    flood = "import sys; open(sys.argv[2], 'wb').write(b'x\\n' * int(sys.argv[3]))"
    for lines in (75_000_000, 1_000_000):  # too many bytes, and only too many lines
        engine = [sys.executable, "-c", flood, "{deck}", "{output}", str(lines)]
        results = validation.verify(DIPOLE, engine=engine, max_frequencies=1, as_segmented=True)
        assert "gave no answer: it wrote far more" in results.peer_trouble
        assert results.verdict == "failed"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no signal that can be caught")
def test_sigterm_ends_the_engine_and_removes_its_folder(tmp_path):
    scratch, mark = tmp_path / "scratch", tmp_path / "pid"
    scratch.mkdir()
    engine = f"import os, time; open({str(mark)!r}, 'w').write(f'{{os.getpid()}} '); time.sleep(90)"
    script = (
        "import sys; from validation.options.engine import command; "
        "from validation.peer.program import Engine; "
        "Engine(90, command('engine', [sys.executable, '-c', sys.argv[1], '{deck}{output}']))"
        ".run([], 1)"
    )
    words = [sys.executable, "-c", script, engine]
    with subprocess.Popen(words, env=os.environ | {"TMPDIR": str(scratch)}) as ours:
        while not (mark.exists() and mark.read_text()):
            assert ours.poll() is None
            time.sleep(0.02)
        assert len(list(scratch.iterdir())) == 1
        ours.terminate()
    assert ours.returncode == -signal.SIGTERM
    assert not psutil.pid_exists(int(mark.read_text()))
    assert list(scratch.iterdir()) == []
