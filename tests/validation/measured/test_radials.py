import runpy
import sys

import numpy as np
import pytest

import validation
from validation.measured import radials
from validation.measured.published_radials import FORTY_METRES, PUBLISHED
from validation.report import document
from validation.results.vocabulary import PublishedBy


def chosen(source, counts):
    return [x for x in PUBLISHED if x.published_by == source and x.vertical.radials in counts]


def alone(published):
    return radials.compared(published, multiples=(), redrawings=())


def impedance(results, prefix=""):
    return results[f"{prefix}resistance"].values + 1j * results[f"{prefix}reactance"].values


def test_four_thin_radials_are_within_seven_tenths_of_an_ohm_of_nec5():
    results = alone(chosen(PublishedBy.NEC5, [4]))
    assert abs(impedance(results).item() - (78.08 + 45.97j)) + results.uncertainty.item() <= 0.7
    assert results.verdict == "passed"


def test_from_sixteen_radials_cebiks_tables_hold_to_2_5_ohms_and_0_15_db(sample_size):
    results = alone(chosen(PublishedBy.NEC4, [16, 32, 64])[: sample_size(9, 1)])
    apart = abs(impedance(results) - impedance(results, "published_"))
    assert (apart + results.uncertainty <= 2.5).all()
    decibels = abs(results.gain_db - results.published_gain_db) + results.gain_uncertainty_db
    assert decibels.max() <= 0.15
    assert results.verdict == "passed"


def test_the_resistances_of_1937_hold_to_what_the_unknown_soil_allows(sample_size):
    by_size = sorted(
        chosen(PublishedBy.MEASURED, range(200)), key=lambda x: x.vertical.radials * x.vertical.tip
    )
    results = alone(by_size[: sample_size(8, 1)])
    assert (abs(results.resistance - results.published_resistance) + results.uncertainty <= 5).all()
    assert results.verdict == "passed"


@pytest.fixture(scope="module")
def four(sample_size):
    pytest.importorskip("momwire")
    published = chosen(PublishedBy.NEC4, [4])[: sample_size(3, 1)]
    redrawings = list(radials.REDRAWINGS)[:: sample_size(1, 3)]
    return radials.compared(published, sample_size((1, 3, 9), (1, 3)), redrawings)


def test_with_four_radials_momwire_approaches_momcheck_and_nec4_is_far_from_both(four):
    apart = abs(impedance(four, "peer_") - impedance(four)[:, None])
    assert (np.diff(apart) < 0).all()
    assert (apart[:, -1] < 0.01 * abs(impedance(four))).all()  # momwire's hub is still coarse
    assert (four.published_distance > 5 * apart[:, -1]).all()


def test_no_other_feed_or_hub_gives_nec4s_answer_for_four_radials(four):
    apart = abs(impedance(four, "redrawn_") - impedance(four, "published_")[0])
    assert (apart - four.redrawn_uncertainty > radials.ALLOWED_OHMS[PublishedBy.NEC4]).all()
    assert (abs(impedance(four, "redrawn_") - impedance(four)[0]) > four.redrawn_uncertainty).all()


def test_the_report_says_which_code_is_nearer_by_the_numbers(four, tmp_path):
    validation.save(four, tmp_path / "results.nc")
    validation.write_report(validation.load(tmp_path / "results.nc"), tmp_path)
    said, cases = "momwire is nearer than NEC-4 in", four.sizes["vertical"]
    assert f"{said} {cases} of {cases}" in (tmp_path / "report.md").read_text("utf-8")
    spoilt = four.assign(peer_resistance=four.peer_resistance + 50)
    assert f"{said} 0 of {cases}" in document.summary(spoilt).sentence


@pytest.mark.parametrize(
    ("change", "check"),
    [
        ({"reactance": 44.9}, "ohms from NEC-5's impedance"),
        (
            {"published_by": PublishedBy.MEASURED, "resistance": 72, "reactance": np.nan},
            "measured resistance",
        ),
        ({"published_by": PublishedBy.NEC4, "gain_db": -2.7}, "decibels from NEC-4's gain"),
    ],
)
def test_a_published_figure_that_is_not_borne_out_fails_the_run(change, check, monkeypatch):
    monkeypatch.setattr(radials, "FEWEST_JUDGED", 4)
    results = alone([chosen(PublishedBy.NEC5, [4])[0]._replace(**change)])
    assert results.verdict == "failed"
    (failure,) = document.failures(results)
    assert check in failure


def test_momwires_deck_keeps_the_gap_on_finer_segments():
    lines = FORTY_METRES.deck(3).splitlines()
    assert [line.split()[2] for line in lines if line.startswith("GW")][:3] == ["33", "3", "30"]
    assert sum(line.startswith("EX") for line in lines) == 3


@pytest.mark.parametrize("words", [[], ["--radials"], ["--other", "out"], ["out", "--radials"]])
def test_the_command_needs_a_folder_and_knows_one_flag(words, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["measured", *words])
    with pytest.raises(SystemExit, match="2"):
        runpy.run_module("validation.measured")
    assert capsys.readouterr().err.startswith("usage:")
