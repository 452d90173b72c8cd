"""`compare` and `converge` over a ground, and faults planted in its plane waves."""

import csv
import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mom
import validation
from analytic import half_space, over_ground
from validation.results.checks import outcomes

with (Path(__file__).parents[2] / "data/uniform_ground.csv").open() as table:
    ROWS = list(csv.DictReader(table))
BENT = mom.Path([[0, 0, 0.2], [0.5, 0.1, 0.3], [0.2, 0.6, -0.1], [-0.1, 0.3, 0.7]], 1e-3)
AVERAGE = {"height": 0.1, "soil": "average", "frequency": "7MHz"}


def failed(results):
    return {outcome.name for outcome in outcomes(results) if outcome.failures}


@pytest.mark.parametrize("row", ROWS, ids=lambda row: "-".join(list(row.values())[:3]))
def test_both_methods_meet_the_reference_values(row):
    results = validation.compare(
        row["shape"],
        row["size"],
        height=row["height"],
        soil=(row["permittivity"], row["conductivity"]),
        frequency=row["megahertz"] + "MHz",
    )
    assert failed(results) == set()
    for name in ("added_resistance", "added_reactance"):
        assert_allclose(results[name].sel(method="analytic"), float(row[name]), 1e-7)
        assert_allclose(results[name].sel(method="mom"), float(row[name]), 1e-6)


@pytest.mark.parametrize(
    ("shape", "size", "options"),
    [
        (BENT, 1.5, AVERAGE),
        (mom.Path(BENT.vertices, 1e-3, True), 2, AVERAGE | {"soil": "sea"}),
        ("dipole", 0.5, {"height": 0.05, "soil": "perfect"}),
        ("square", 1, {"height": 0.2, "soil": "1,0"}),
        ("square", 1, AVERAGE | {"eta": "paper"}),
        ("circle", 1, AVERAGE | {"segments": 12, "order": 2}),
        ("polygon", 1e-3, AVERAGE | {"sides": 5, "height": 1e-4, "rtol": 1e-3}),
    ],
)
def test_every_check_holds(shape, size, options):
    assert failed(validation.compare(shape, size, **options)) == set()


@pytest.mark.parametrize("soil", ["perfect", "4,0"])
def test_a_resistance_lost_in_the_grounds_integrals_is_never_a_disagreement(soil):
    results = validation.compare("square", 1e-6, height=1e-7, soil=soil)
    assert failed(results) <= {"convergence"}
    assert abs(results.resistance_difference) <= results.resistance_uncertainty.sum()


def test_the_ground_drops_no_check_and_adds_its_part_to_the_totals():
    free, over = validation.compare("square", 1), validation.compare("square", 1, **AVERAGE)
    new = {"added resistance", "added reactance", "efficiency", "passive soil"}
    assert set(over.check.values) == set(free.check.values) | new
    assert_allclose(over.resistance - over.added_resistance, free.resistance, 1e-9)
    assert_allclose(over.reactance - over.added_reactance, free.reactance, 1e-7)


@cache
def unharmed(shape):
    return validation.compare(shape, 1.3, height=0.1, soil="4,0").verdict


def with_signs(patch, te, tm):
    original = half_space.reflection
    patch.setattr(half_space, "reflection", lambda *a: (te * original(*a)[0], tm * original(*a)[1]))


def te_with_the_wrong_sign(patch):
    with_signs(patch, -1, 1)


def tm_with_the_wrong_sign(patch):
    with_signs(patch, 1, -1)


def root_that_grows_into_the_soil(patch):
    original = half_space.vertical_wavenumber
    patch.setattr(half_space, "vertical_wavenumber", lambda *a: -original(*a))


def principal_root_in_lossless_soil(patch):
    patch.setattr(
        half_space, "vertical_wavenumber", lambda e, c: np.sqrt((e - 1 + c * c).real + 0j)
    )


def spectrum_cut_short(patch):
    patch.setattr(over_ground, "DEPTH", 8.0)


@pytest.mark.parametrize(
    ("fault", "shape", "check"),
    [
        (te_with_the_wrong_sign, "circle", "added resistance"),
        (tm_with_the_wrong_sign, "dipole", "pattern"),
        (tm_with_the_wrong_sign, "square", "side resistance"),
        (root_that_grows_into_the_soil, "square", "added resistance"),
        (principal_root_in_lossless_soil, "square", "added reactance"),
        (spectrum_cut_short, "dipole", "added reactance"),
    ],
)
def test_a_planted_fault_fails_a_named_check(monkeypatch, fault, shape, check):
    assert unharmed(shape) == "passed"
    fault(monkeypatch)
    results = validation.compare(shape, 1.3, height=0.1, soil="4,0")
    assert results.verdict == "failed"
    assert check in failed(results)


@pytest.mark.parametrize("shape", ["square", "circle"])
def test_converge_covers_the_true_error_and_catches_a_fault(monkeypatch, shape):
    results = validation.converge(shape, 1, order=2, **AVERAGE)
    assert failed(results) == set()
    error = abs(results.added_reactance - results.reference_added_reactance)
    assert (error <= results.added_reactance_uncertainty).all()
    te_with_the_wrong_sign(monkeypatch)
    results = validation.converge(shape, 1, order=2, **AVERAGE)
    assert {"limit, order 2", "added resistance", "added reactance"} <= failed(results)


@pytest.mark.parametrize("command", ["compare", "converge --order 2"])
def test_rows_and_reports_say_what_the_ground_did(momcheck, command):
    line = f"{command} square --size 42.827494m --height 2.1413747m --frequency 7MHz"
    run = momcheck(f"{line} --soil 13,0.005 --json --out out")
    assert run.status == 0
    for row in json.loads(run.out):
        assert_allclose(
            [row["added_resistance"], row["added_reactance"]], [21.91824, -172.2076], 1e-6
        )
    report = Path("out/report.md").read_text("utf-8")
    assert "0.05 λ above soil of permittivity 13" in report
    assert "The ground adds to X" in report


def test_the_recorded_command_repeats_a_soil_given_as_a_pair():
    assert "--soil 4.0,0.0" in validation.compare("dipole", 0.2, height=1, soil=(4, 0)).command


@pytest.mark.parametrize("command", ["compare", "converge"])
@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--height 1", "give --soil"),
        ("--soil perfect", "--height"),
        ("--height 1 --soil average", "give --frequency"),
        ("--height 2m --soil perfect", "needs a frequency"),
        ("--height 0 --soil perfect", "height must be"),
        ("--height 0.001 --soil perfect", "2 wire radii"),
        ("--height 500 --soil perfect", "at most 100 wavelengths"),
        ("--height 1 --soil mud", "unknown soil"),
        ("--height 1 --soil 0.5,0", "permittivity"),
    ],
)
def test_a_bad_combination_is_named(momcheck, command, flags, words):
    run = momcheck(f"{command} square --size 1 {flags}")
    assert run.status == 2
    assert words in " ".join(run.err.split())
