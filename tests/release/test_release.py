"""What a release offered, every later version offers. The records are never rewritten."""

import json
import shutil
from pathlib import Path

import pytest
import xarray as xr
from release import surface

import mom
import validation
from validation.report import document

RELEASE = Path(__file__).parents[1] / "data" / "release-0.1.0"
SURFACE = json.loads((RELEASE / "surface.json").read_text("utf-8"))
REPORTED = json.loads((RELEASE / "reported.json").read_text("utf-8"))
PAPER_FIELDS = {
    *("claim", "verdict", "evidence", "tested_from", "tested_to", "tolerance"),
    *("worst_deviation", "holds_from", "holds_to"),
}


def test_every_public_name_takes_the_arguments_that_it_took():
    now = surface.python()
    for name, old in SURFACE.items():
        if " " in name:
            continue
        new = now[name]
        positional = [p for p in old if p[1] != "KEYWORD_ONLY"]
        assert new[: len(positional)] == positional, name
        assert [p for p in old if p not in new] == [], name
        assert [p for p in new if p not in old and p[2] is None] == [], name


def test_every_command_takes_the_flags_that_it_took():
    now, old = surface.flags(), {key: kind for key, kind in SURFACE.items() if " " in key}
    assert {key: now.get(key) for key in old} == old
    commands = {key.split()[0] for key in old}
    added = [key for key in now.keys() - old.keys() if key.split()[0] in commands]
    assert [key for key in added if now[key][2]] == [], "a new flag cannot be required"


def _monopole():
    wire, feed = mom.Wire((0, 0, 0), (0, 0, 0.25), 1e-3), mom.VoltageSource(mom.Span(0, 0, 0.1))
    structure = mom.Structure([wire], [feed], ground=mom.PerfectGround())
    return validation.solve(structure, ["280MHz", "300MHz"])


RUNS = {
    "compare": lambda: validation.compare("square", 1.0, segments=2, order=4),
    "converge": lambda: validation.converge("dipole", 1.0, order=[2]),
    "solve": _monopole,
    "verify": lambda: validation.verify(RELEASE / "verify.nec"),
    "verify-as-segmented": lambda: validation.verify(RELEASE / "verify.nec", as_segmented=True),
    "survey": lambda: validation.survey(RELEASE),
    "realize": lambda: validation.realize(
        "square", "68.6in", frequency="144.5MHz", radius="1.026mm", capacitors=4
    ),
}


@pytest.mark.parametrize("kind", RUNS)
def test_a_new_run_has_the_releases_variables_and_json_fields(kind, program):
    program("nec2c")
    results, stored = RUNS[kind](), xr.load_dataset(RELEASE / f"{kind}.nc")
    assert document.rows(results)[0].keys() >= REPORTED[kind]["rows"][0].keys()
    assert results.attrs.keys() >= stored.attrs.keys()
    for name, old in stored.variables.items():
        assert (results[name].dims, results[name].units) == (old.dims, old.attrs["units"]), name


def test_the_papers_rows_have_the_releases_fields(paper):
    assert document.rows(paper)[0].keys() >= PAPER_FIELDS


@pytest.mark.parametrize("kind", REPORTED)
def test_a_stored_run_opens_whole(kind):
    stored, loaded = (read(RELEASE / f"{kind}.nc") for read in (xr.load_dataset, validation.load))
    for name, old in stored.variables.items():
        xr.testing.assert_identical(loaded[name].variable, old)
    kept = {key: value for key, value in stored.attrs.items() if "format_version" not in key}
    assert {key: loaded.attrs[key] for key in kept} == kept


@pytest.mark.parametrize("kind", REPORTED)
def test_a_stored_run_is_reported_with_its_rows_verdict_and_causes(kind, momcheck):
    shutil.copy(RELEASE / f"{kind}.nc", "results.nc")
    run, then = momcheck("report results.nc --json"), REPORTED[kind]
    assert run.status == (then["verdict"] != "passed")
    for new, old in zip(run.rows, then["rows"], strict=True):
        for key, value in old.items():
            assert new[key] == (pytest.approx(value) if isinstance(value, float) else value), key
    page = Path("report.html").read_text("utf-8").replace("&#39;", "'")
    assert [cause for cause in then["causes"] if cause not in page] == []


def test_a_stored_run_that_xarray_opened_is_reported_too(tmp_path):
    validation.write_report(xr.load_dataset(RELEASE / "verify.nc"), tmp_path)
    assert "more segments move it by 29 %" in (tmp_path / "report.md").read_text("utf-8")
