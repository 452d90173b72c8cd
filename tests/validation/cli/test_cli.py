import csv
import os
import subprocess
import sys
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

import analytic
import validation

PROGRAM = [sys.executable, "-c", "from validation.cli import main; main()"]


@pytest.mark.parametrize("line", ["--help", "compare --help", "--version"])
def test_help_loads_no_numerical_library(line):
    command = [sys.executable, "-X", "importtime", *PROGRAM[1:], *line.split()]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {row.split("|")[-1].strip() for row in run.stderr.splitlines()}
    assert "momcheck" in run.stdout
    assert "click" in loaded
    assert not loaded & {"numpy", "scipy", "numba", "xarray", "pandas", "matplotlib"}


def test_compare_prints_a_row_for_each_method_and_size(momcheck):
    run = momcheck("compare square --size 0.5 --size 1:2:3 --json")
    assert run.status == 0
    assert [(row["method"], row["size"]) for row in run.rows] == [
        (method, size) for size in (0.5, 1, 1.5, 2) for method in ("mom", "analytic")
    ]
    for row in run.rows:
        assert_allclose(row["resistance"], analytic.square_loop_resistance(row["size"]), 1e-12)
        assert_allclose(4 * sum(row[f"r1{n}"] for n in (1, 2, 3, 4)), row["resistance"], 1e-12)
        assert row["reactance"] > row["resistance_uncertainty"] > 0
    assert list(Path().iterdir()) == []


def test_the_help_explains_arguments_and_flags(momcheck):
    words = " ".join(momcheck("verify --help").out.split())
    assert "Arguments: DECK A NEC-2" in words
    assert "--max-unknowns N" in words


@pytest.mark.parametrize(("count", "status"), [("4", 0), ("4.0", 0), ("4.5", 2), ("four", 2)])
def test_a_count_is_a_whole_number(momcheck, count, status):
    run = momcheck(f"compare dipole --size 0.1 --order {count}")
    assert (run.status, "not a whole number" in run.err) == (status, status == 2)


def test_an_interruption_is_no_failed_check(momcheck, monkeypatch):
    def interrupted(progress):
        raise KeyboardInterrupt

    monkeypatch.setattr(validation, "paper", interrupted)
    assert momcheck("paper").status == 130


def test_a_missing_value_is_null(momcheck):
    assert momcheck("compare dipole --size 1 --json").rows[1]["reactance"] is None


def test_converge_prints_a_row_for_each_order_and_count(momcheck):
    run = momcheck("converge circle --size 1 --order 2 --json")
    assert [row["segments"] for row in run.rows[:3]] == [4, 8, 16]
    for row in run.rows:
        assert row["error"] * row["resistance"] < row["resistance_uncertainty"]
        assert (row["order"], row["seconds"] > 0) == (2, True)


@pytest.mark.usefixtures("unrendered")
def test_paper_writes_its_folder_by_default_and_prints_its_claims(momcheck, monkeypatch, paper):
    monkeypatch.setattr(validation, "paper", lambda progress: paper, raising=False)
    run, folder = momcheck("paper --json"), Path("momcheck-out/paper")
    assert run.status == 0
    assert {row["verdict"] for row in run.rows} == {"holds", "holds in part", "fails"}
    assert any("0.142" in row["evidence"] for row in run.rows if "footnote" in row["claim"])
    assert {path.name for path in folder.iterdir()} == {
        ".momcheck-files",
        "results.nc",
        "results.csv",
        "report.html",
        "report.md",
        "figures",
    }
    with (folder / "results.csv").open(encoding="utf-8") as file:
        assert [row["claim"] for row in csv.DictReader(file)] == [row["claim"] for row in run.rows]


def test_not_converging_is_status_1_and_is_said(momcheck):
    run = momcheck("compare square --size 1 --rtol 1e-17")
    assert run.status == 1
    assert "Not converged" in run.out


def test_the_recorded_command_repeats_the_run(momcheck):
    first = momcheck(
        "compare polygon --sides 5 --size 1m:2m:2 --frequency 90MHz --eta paper --out a --json"
    )
    command = validation.load("a/results.nc").command
    assert momcheck(command.removeprefix("momcheck") + " --json").rows == first.rows


def test_report_renders_a_saved_run_byte_for_byte(momcheck):
    momcheck("converge dipole --size 1 --out a")
    assert momcheck("report a/results.nc --out b").status == 0
    for name in ("report.html", "report.md", "results.csv"):
        assert Path("a", name).read_bytes() == Path("b", name).read_bytes()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("compare square --size 0", "size must be positive"),
        ("compare square --size -1", "size must be positive"),
        ("compare square --size nan", "size must be positive"),
        ("compare square --size 1 --size 1e9", "between 1e-09 and 300"),
        ("compare square --size 1,5", "decimal point"),
        ("compare square --size 3furlong --frequency 1MHz", "unknown unit 'furlong'"),
        ("compare square --size 3m", "needs a frequency"),
        ("compare square --size 3m --frequency 2parsec", "unknown unit"),
        ("compare square --size 1:2", "A:B:COUNT"),
        ("compare square --size 1:2:0", "count"),
        ("compare square --size 1:2:99999999999999999999", "count"),
        ("compare square", "needs a size"),
        ("compare blob --size 1", "unknown shape"),
        ("compare dipole --size 1 --radius 2", "thicker than it is long"),
        ("compare dipole --size 1 --radius 1e-30", "radius must be at least"),
        ("compare dipole --size 1 --segments 10000000", "memory"),
        ("compare dipole --size 1 --segments 0", "segments"),
        ("compare circle --size 1 --segments 2", "segments"),
        ("compare dipole --size 1 --order 0", "order"),
        ("compare dipole --size 1 --order 99", "order"),
        ("compare dipole --size 1 --rtol 0", "rtol"),
        ("compare dipole --size 1 --sides 5", "polygon only"),
        ("compare polygon --size 1", "--sides"),
        ("compare polygon --size 1 --sides 2", "sides"),
        ("compare rectangle --size 1 --aspect 0", "aspect"),
        ("converge square --size 1:2:3", "one size"),
        ("converge square --size 1 --segments 4", "4 or more"),
        ("report nothing.nc", "cannot read nothing.nc"),
    ],
)
def test_bad_input_gets_one_line_and_status_2_and_writes_nothing(momcheck, line, cause):
    run = momcheck(line + " --out out")
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert cause in run.err
    assert list(Path().iterdir()) == []


def test_an_unwritable_folder_is_refused_before_any_work(momcheck, monkeypatch):
    monkeypatch.setattr(validation, "paper", pytest.fail, raising=False)
    Path("file").write_text("mine")
    run = momcheck("paper --out file/below")
    assert (run.status, Path("file").read_text()) == (2, "mine")
    assert "is not a folder" in run.err


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar_beside_clean_json():
    ours, theirs = os.openpty()
    command = [*PROGRAM, "compare", "dipole", "--size", "1:2:3", "--json"]
    environment = os.environ | {"TERM": "xterm"}
    run = subprocess.run(
        command, stdout=subprocess.PIPE, stderr=theirs, env=environment, check=True
    )
    shown = os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)
    assert b"Comparing the dipole" in shown
    assert run.stdout.startswith(b"[")
