"""Variants side by side, and a symbol trimmed to resonance."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import validation
from validation.report import document
from validation.varying import variant
from validation.varying.trim import Reactance, trimmed

INVERTED_V = Path(__file__).parents[2] / "data" / "faults" / "inverted-v.nec"
DIPOLE = """SY len=5.1, h=10, C=1nF
GW 1 21 0 -len h 0 len h 0.001
GE 0
GN 1
LD 0 1 11 11 0 0 C
EX 0 1 11 0 1 0
FR 0 1 0 0 14.2 0
EN
"""


@pytest.fixture
def dipole(tmp_path):
    (path := tmp_path / "dipole.nec").write_text(DIPOLE)
    return path


def test_a_plain_run_of_each_trimmed_height_is_resonant_within_its_bar(momcheck):
    run = momcheck("vary --set h=6m:14m:5 --trim len --frequency 14.15MHz --json", INVERTED_V)
    assert run.status == 0
    assert [row["set_h"] for row in run.rows] == [6, 8, 10, 12, 14]
    for row in run.rows:
        values = {"h": row["set_h"], "len": row["set_len"]}
        plain = validation.verify(INVERTED_V, set=values, against="none")
        assert abs(plain.reactance) <= plain.uncertainty
        assert 0 < row["set_len_uncertainty"] < row["set_len_model_uncertainty"] < 1e-3


def test_the_trimmed_values_bar_holds_a_far_tighter_trim(dipole):
    rough, tight = (
        validation.vary(dipole, trim="C", set="len=5.25", rtol=rtol) for rtol in (1e-2, 1e-5)
    )
    assert tight.set_C_uncertainty < rough.set_C_uncertainty / 10
    assert abs(rough.set_C - tight.set_C) < rough.set_C_uncertainty


@pytest.mark.parametrize(
    ("reactance", "zero"),
    [
        (lambda x: 100 * (x - 1.7), 1.7),
        (lambda x: 100 * (x - 0.6) * (x - 1.05), 1.05),
        (lambda x: 10 + 50 * (x - 1.1) ** 2 - 4000 * max(0, 0.7 - x) ** 2, 0.6265),
        (lambda x: 100 * (x - 2.1), None),
        (lambda x: 5 + x if x > 1.2 else x - 5, None),
        (lambda x: 1 / (x - 1.2345), None),
        (lambda x: 3.0, None),
    ],
    ids=["far", "the nearer", "uphill first", "too far", "a jump", "a pole", "no effect"],
)
def test_only_a_true_zero_nearby_is_a_resonance(reactance, zero):
    found = trimmed(lambda x, tighter: Reactance(reactance(x), 0.01 * tighter, True), 1.0)
    assert (found and found.value) == pytest.approx(zero, abs=1e-3)


def test_each_variant_has_what_verify_gives_and_a_bad_one_is_marked(dipole, momcheck):
    run = momcheck(
        "vary --set h=-1,10 --set C=500pF,1nF --frequency 14MHz:14.4MHz:3 --out o", dipole
    )
    results = validation.load("o/results.nc")
    assert run.status == 1
    assert "h = -1, C = 0.5 nF and 1 more: not solved. line 2" in run.out
    assert results.resistance.dims == ("model", "set_h", "set_C", "frequency", "port")
    assert results.status.values.tolist() == [[["not solved"] * 2, ["solved"] * 2]]
    assert {x.name for x in Path("o/figures").iterdir()} == {
        f"{name}.svg" for name in ("against-1", "against-2", "sweeps", "patterns")
    }
    assert all({"units", "long_name"} <= x.attrs.keys() for x in results.variables.values())

    rows = document.rows(results)
    line = "verify --set C=500pF --frequency 14MHz:14.4MHz:3 --against none --json"
    assert [row["resistance"] for row in rows[:2]] == [None, None]
    for ours, plain in zip(rows[2:5], momcheck(line, dipole).rows, strict=True):
        assert (ours["model"], ours["set_h"], ours["set_C"]) == ("dipole.nec", 10, 5e-10)
        for name, value in plain.items():
            assert ours[name] == (pytest.approx(value) if isinstance(value, float) else value)


def test_a_difference_that_is_smaller_than_its_doubt_is_said_to_be(dipole, momcheck):
    run = momcheck("vary --set len=5.1,5.1001,5.2", dipole)
    assert "between steps of len are smaller than their doubt in impedance (1 of 2)" in run.out
    marked = [line.split()[0] for line in run.out.splitlines() if "≈" in line and " j" in line]
    assert "5.1001" in marked
    results = validation.vary(dipole, set={"len": [5.1, 5.1001, 5.2]})
    assert results.difference_unclear.sel(varied="impedance").values.tolist() == [True, False]


def test_models_of_other_formats_and_frequencies_share_one_dataset(dipole, tmp_path):
    other = tmp_path / "_$^$ =1.maa"  # a plot must not take it for mathematics
    other.write_bytes((Path(__file__).parents[3] / "examples" / "trap-dipole.maa").read_bytes())
    results = validation.vary([dipole, other], ground="none")
    assert results.model.values.tolist() == ["dipole.nec", other.name]
    assert results.resistance.notnull().sum("frequency").values.tolist() == [[1], [1]]
    assert results.sizes["frequency"] == 2
    validation.write_report(results, tmp_path / "o")


def test_no_resonance_nearby_is_said_and_fails(dipole, momcheck):
    run = momcheck("vary --trim C --set len=4", dipole)
    assert run.status == 1
    assert "No C from 5e-10 to 2e-9 makes it resonant" in run.out


def test_finished_variants_are_kept_and_give_the_same(dipole, tmp_path, monkeypatch):
    options = {"set": {"h": [-1, 10]}, "trim": "len", "checkpoint": tmp_path / "kept"}
    first = validation.vary(dipole, **options)
    monkeypatch.setattr(variant, "verify_models", None)
    xr.testing.assert_identical(validation.vary(dipole, **options), first)
    assert np.isfinite(first.set_len.values).tolist() == [[False, True]]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (
            "--set h=1:2:40 --set len=4:5:40",
            "up to 1,000 variants, and the models times the values make 1,600",
        ),
        ("--set h=5:9:100 --frequency 7MHz:8MHz:5000", "this makes 500,000"),
        ("--set height=1,2", "has no symbol height; its symbols are len, h, C"),
        ("--trim length", "has no symbol length"),
        ("--trim len=5", "a symbol's name alone"),
        ("--trim len --set len=4,5", "only one value to start from"),
        ("--set h=5,6m", "mixes kinds of unit"),
        ("--set h=5:6", "is not a range"),
        ("--set h=-1,-2", "no variant can be solved"),
        ("dipole.nec", "is given twice"),
        ("absent.nec", "absent.nec"),
    ],
)
def test_what_cannot_be_varied_is_refused_at_once(dipole, momcheck, options, cause):
    run = momcheck(f"vary dipole.nec {options}")
    assert run.status == 2
    assert cause in " ".join(run.err.split())
