"""What a release offered, every later version offers. The records are never rewritten."""

import json
import shutil
from functools import cache
from pathlib import Path

import pytest
import xarray as xr
from release import surface
from release.runs import RUNS

import validation
from validation.report import document
from validation.results.checks import verdict


def folder(release):
    return Path(__file__).parents[1] / "data" / f"release-{release}"


def record(release, name):
    return json.loads((folder(release) / f"{name}.json").read_text("utf-8"))


REPORTED = {release: record(release, "reported") for release in RUNS}
STORED = [(release, name) for release in RUNS for name in REPORTED[release]]
FURTHER_ROWS = [
    (release, name, kind)
    for release, name in STORED
    for kind in REPORTED[release][name].get("further_rows", ())
]
# The default budget is now the memory. It refuses no model that the old one took.
BUDGET_BY_MEMORY = {
    ("max_unknowns", "KEYWORD_ONLY", "None"): ["max_unknowns", "KEYWORD_ONLY", "8000"]
}


@cache
def as_stored(release, name):
    return xr.load_dataset(folder(release) / f"{name}.nc")


@cache
def as_loaded(release, name):
    return validation.load(folder(release) / f"{name}.nc")


def fields(rows):
    return {key for row in rows for key in row}


def assert_rows_hold(new_rows, old_rows):
    """Each old field has its old value. There may be new fields."""
    for new, old in zip(new_rows, old_rows, strict=True):
        for key, value in old.items():
            assert new[key] == (pytest.approx(value) if isinstance(value, float) else value), key


@pytest.mark.parametrize("release", RUNS)
def test_every_public_name_takes_the_arguments_that_it_took(release):
    now = surface.python()
    for name, old in record(release, "surface").items():
        if " " in name:
            continue
        new = [BUDGET_BY_MEMORY.get(tuple(p), p) for p in now[name]]
        positional = [p for p in old if p[1] != "KEYWORD_ONLY"]
        assert new[: len(positional)] == positional, name
        assert [p for p in old if p not in new] == [], name
        assert [p for p in new if p not in old and p[2] is None] == [], name


@pytest.mark.parametrize("release", RUNS)
def test_every_command_takes_the_flags_that_it_took(release):
    now = surface.flags()
    old = {key: kind for key, kind in record(release, "surface").items() if " " in key}
    assert {key: now.get(key) for key in old} == old
    commands = {key.split()[0] for key in old}
    added = [key for key in now.keys() - old.keys() if key.split()[0] in commands]
    assert [key for key in added if now[key][2]] == [], "a new flag cannot be required"


@pytest.mark.parametrize(("release", "name"), STORED)
def test_a_new_run_has_the_releases_variables_checks_and_json_fields(
    release, name, program, monkeypatch
):
    program("nec2c")
    monkeypatch.chdir(folder(release))
    results = RUNS[release][name]()
    stored = as_stored(release, name)
    then = REPORTED[release][name]
    assert fields(document.rows(results)) >= fields(then["rows"])
    for kind, rows in then.get("further_rows", {}).items():
        assert fields(document.further_rows(results)[kind]) >= fields(rows), kind
    assert results.attrs.keys() >= stored.attrs.keys()
    for key, old in stored.variables.items():
        assert (results[key].dims, results[key].units) == (old.dims, old.attrs["units"]), key
    if "check" in stored:
        assert set(results.check.values) >= set(stored.check.values)


def test_the_papers_rows_have_the_releases_fields(paper):
    # Those of 0.1.0 are the same.
    assert document.rows(paper)[0].keys() >= set(record("0.2.0", "paper-fields"))


@pytest.mark.parametrize(("release", "name"), STORED)
def test_a_stored_run_opens_whole(release, name):
    stored = as_stored(release, name)
    loaded = as_loaded(release, name)
    for key, old in stored.variables.items():
        xr.testing.assert_identical(loaded[key].variable, old)
    kept = {key: value for key, value in stored.attrs.items() if "format_version" not in key}
    assert {key: loaded.attrs[key] for key in kept} == kept


@pytest.mark.parametrize(("release", "name"), STORED)
@pytest.mark.usefixtures("unrendered")
def test_a_stored_run_is_reported_with_its_rows_verdict_causes_and_files(release, name, momcheck):
    shutil.copy(folder(release) / f"{name}.nc", "results.nc")
    run = momcheck("report results.nc --json")
    then = REPORTED[release][name]
    assert run.status == (then["verdict"] != "passed")
    assert_rows_hold(run.rows, then["rows"])
    page = Path("report.html").read_text("utf-8").replace("&#39;", "'")
    assert [cause for cause in then["causes"] if cause not in page] == []
    assert [file for file in then.get("files", ()) if not Path(file).exists()] == []


@pytest.mark.parametrize(("release", "name"), STORED)
def test_a_stored_runs_checks_give_the_verdict_that_they_gave(release, name):
    assert verdict(as_loaded(release, name)) == REPORTED[release][name]["verdict"]


@pytest.mark.parametrize(("release", "name", "kind"), FURTHER_ROWS)
@pytest.mark.usefixtures("unrendered")
def test_a_stored_run_has_its_other_kinds_of_rows(release, name, kind, momcheck):
    shutil.copy(folder(release) / f"{name}.nc", "results.nc")
    run = momcheck(f"report results.nc --json --rows {kind}")
    assert_rows_hold(run.rows, REPORTED[release][name]["further_rows"][kind])


def test_a_stored_run_that_xarray_opened_is_reported_too(tmp_path):
    validation.write_report(xr.load_dataset(folder("0.1.0") / "verify.nc"), tmp_path)
    assert "more segments move it by 29 %" in (tmp_path / "report.md").read_text("utf-8")
