"""A pass must be true, and no one is blamed for what the model leaves open."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import validation
from validation.results.check_names import PeerCheck
from validation.results.checks import outcomes

FAULTS = Path(__file__).parents[2] / "data" / "faults"


@pytest.fixture(autouse=True)
def _needs_nec2c(program):
    program("nec2c")


def failing(results):
    return {outcome.name for outcome in outcomes(results) if outcome.failures}


def test_close_rods_are_a_line_of_their_true_impedance(deck):
    text = (FAULTS / "close-rods.nec").read_text()
    longer = deck(text.replace(" 1 .02 0", " 2 .02 0").replace(" 1 0 0 ", " 2 0 0 "))
    one, two = (
        validation.verify(d, against="none").squeeze() for d in (FAULTS / "close-rods.nec", longer)
    )
    k = 2 * np.pi * 7e6 / 299_792_458
    turned = np.diff(np.arctan([one.reactance / 157.93, two.reactance / 157.93]))
    assert_allclose(turned, k, 0.01)
    assert one.model_uncertainty > one.crowding_uncertainty > 50 * one.uncertainty


def test_a_good_impedance_does_not_excuse_the_gain_resistance_or_power():
    results = validation.verify(FAULTS / "coupled-loop.nec")
    assert failing(results) == {
        PeerCheck.RESISTANCE,
        PeerCheck.GAIN,
        PeerCheck.EFFICIENCY,
        PeerCheck.BALANCE,
    }
    assert results.peer_gain_distance_db.item() == pytest.approx(5.4, abs=0.1)
    assert results.cause_kind[0] == "power balance"
    assert PeerCheck.GAIN not in failing(
        validation.verify(FAULTS / "coupled-loop.nec", accept_gain="6 dB")
    )


def test_a_negative_efficiency_fails(momcheck):
    run = momcheck("verify", FAULTS / "small-loop.nec")
    assert run.status == 1
    assert "its efficiency is -1.02 %" in run.out
    assert "Radiated 0.0178 %" in " ".join(run.out.split())


def test_wide_traps_are_the_cause_and_the_peer_is_not_blamed(momcheck, browse):
    run = momcheck("verify --out out", FAULTS / "wide-traps.nec")
    causes = validation.load("out/results.nc")
    assert (run.status, causes.cause_kind[0]) == (0, "load width")
    assert causes.cause_share[0] > 1 / 3
    assert "not blamed" in run.out
    assert "The model's uncertainty: width of the loads" in browse(Path("out/report.html"))


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("end-segment-feed", "source at a free end"),
        ("detached-feed", "source on a detached wire"),
        ("steel", "magnetic wire"),
    ],
)
def test_a_fault_of_the_model_is_named_first(name, cause):
    assert validation.verify(FAULTS / f"{name}.nec").cause_kind[0] == cause


def test_no_one_is_judged_by_a_value_that_has_not_converged(momcheck):
    run = momcheck(
        "verify --max-unknowns 45 --accept 0.1% --rtol 1e-6 --out out", FAULTS / "dipole.nec"
    )
    results = validation.load("out/results.nc")
    assert (results.verdict, results.peer_judged.item()) == ("not converged", False)
    assert "nec2c is not judged" in run.out


def test_a_model_without_a_limit_is_told_so_after_one_mesh(deck):
    wires = "GW 1 11 0 0 -5 0 0 5 .001|GW 2 4 0 0 2 0 0 7 .001"
    results = validation.verify(deck(f"{wires}|GE|EX 0 1 6 0 1|FR 0 1 0 0 14"), against="none")
    assert (results.verdict, results.level_unknowns.count()) == ("not converged", 1)
    assert "overlapping wires" in results.finding_kind


def test_a_difference_in_reading_that_nothing_explains_fails_the_run(monkeypatch, momcheck):
    from validation.readers.nec import attachments

    original = attachments.source
    monkeypatch.setattr(attachments, "source", lambda *a: original(*a)._replace(segment=7))
    run = momcheck("verify", FAULTS / "dipole.nec")
    assert (run.status, "reads the deck otherwise, for no known reason" in run.out) == (1, True)


def test_every_row_has_the_models_uncertainty(momcheck):
    rows = momcheck("verify --json", FAULTS / "two-bands.nec").rows
    assert [row["model_uncertainty"] > 0 for row in rows if row["method"] == "mom"] == [True] * 4
