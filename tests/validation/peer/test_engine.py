import re
import shutil
import sys
from pathlib import Path

import psutil
import pytest

import validation
from validation.options.engine import command, split
from validation.peer import program

EXAMPLES = Path(__file__).parents[3] / "examples"
DIPOLE = EXAMPLES / "dipole.nec"
CARDS = ["GW 1 3 0 0 0 0 0 1 0.001", "GE 0"]


@pytest.fixture
def necpp(tmp_path, program):
    """PyNEC, from a folder with an awkward name. Windows allows no " in one."""
    program("PyNEC")
    folder = tmp_path / ("my engine's $(files)" + ' "here"' * (sys.platform != "win32"))
    folder.mkdir()
    return [sys.executable, shutil.copy(EXAMPLES / "necpp.py", folder), "{deck}", "{output}"]


def as_line(words):
    return " ".join('"{}"'.format(str(word).replace('"', r"\"")) for word in words)


def python(code):
    return [sys.executable, "-c", code, "{deck}", "{output}"]


def test_verify_judges_another_engine_under_its_own_name(necpp, momcheck):
    run = momcheck("verify --json --max-frequencies 1 --out out --engine", as_line(necpp), DIPOLE)
    assert (run.status, [row["method"] for row in run.rows]) == (0, ["mom", "necpp"])
    assert 0.01 < run.rows[1]["distance"] < 0.02  # as nec2c's, which is 1.7 %
    assert "nec2c" not in Path("out/report.md").read_text("utf-8")


def test_survey_and_resegment_take_it_too(necpp, momcheck, tmp_path):
    shutil.copy(DIPOLE, tmp_path)
    run = momcheck("survey . --engine", as_line(necpp))
    assert (run.status, "necpp's median distance: 1.7 %" in run.out) == (0, True)
    results = validation.resegment(DIPOLE, engine=necpp, max_frequencies=1, max_segments=8)
    assert results.peer == "necpp"
    assert 0.01 < results.own_distance < 0.02


def test_a_script_is_found_from_where_the_command_was_given(monkeypatch):
    monkeypatch.chdir(EXAMPLES)
    found = command("engine", [sys.executable, "necpp.py", "-i{deck}", "{output}"])
    assert found.words[1:] == (str(EXAMPLES / "necpp.py"), "-i{deck}", "{output}")


def test_windows_paths_keep_their_backslashes_and_apostrophes(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    words = split(r'"C:\Program Files\nec\nec4.exe" C:\Bob' + r"'s\#1 {deck}")
    assert words == [r"C:\Program Files\nec\nec4.exe", r"C:\Bob's\#1", "{deck}"]


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("", "needs {deck}"),
        ("nec2c -i {deck}", "needs {output}"),
        ("no-such-nec {deck} {output}", "'no-such-nec' is neither a file nor on the PATH"),
        ('"nec2c {deck} {output}', "No closing quotation"),
        ("nec2c < {deck} > {output}", "without a shell"),
    ],
)
def test_a_bad_command_is_refused(line, said, momcheck):
    run = momcheck("verify --engine", line, DIPOLE)
    assert (run.status, said in run.err) == (2, True)


@pytest.mark.parametrize("name", ["verify", "resegment", "survey"])
def test_an_engine_that_never_answers_fails_the_run(name, momcheck, tmp_path):
    given = tmp_path if name == "survey" else DIPOLE
    shutil.copy(DIPOLE, tmp_path)
    run = momcheck(name, given, "--engine", as_line(python("exit(3)")))
    assert run.status == 1
    assert re.search(r"Check failed: \S+'s answer|To have them checked, mend", run.out)


@pytest.mark.parametrize(
    ("child", "seconds", "said"),
    [("pass", 1, "time limit"), ("x = b'x' * 300_000_000", 60, "more memory")],
)
def test_the_limits_hold_for_its_children(child, seconds, said, tmp_path):
    child = [sys.executable, "-c", f"import time; {child}; time.sleep(90)", str(tmp_path)]
    words = python(f"import subprocess; subprocess.run({child!r})")
    with pytest.raises(program.PeerError, match=said):
        program.Engine(seconds, command("engine", words)).run(CARDS, 1)
    left = [x for x in psutil.process_iter(["cmdline"]) if x.info["cmdline"] == child]
    assert psutil.wait_procs(left, timeout=10)[1] == []
