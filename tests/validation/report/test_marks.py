"""Every number has its bar, or says why it has none; a figure that is not defined says so."""

from pathlib import Path

import numpy as np
import pytest

import mom
import validation
from validation.report import bars, document, explore, quoted
from validation.results.check_names import Convergence, PeerCheck
from validation.results.dataset import as_section, featured, section
from validation.results.records import BAR, NO_BAR
from validation.verification.survey import _shortfall

FAULTS = Path(__file__).parents[2] / "data" / "faults"
EVERYTHING = (
    "GW 1 11 0 -5 9 0 5 9 .001|GW 2 11 4 -5 9 4 5 9 .001|GE 0|GN 1|LD 4 2 3 3 50 0|"
    "EX 0 1 6 0 1 0|EX 0 2 6 0 1 0|FR 0 2 0 0 14 .2|RP 0 1 1 1000 45 0|NE 0 1 1 1 2 0 9|EN|"
)
# Inputs, tolerances, and the record of the solve.
NOT_RESULTS = {"load_resistance", "load_reactance", "seconds", "goal_bar_over_tolerance"}
NOT_RESULTS |= {"level_unknowns", "level_estimate", "check_residual", "check_tolerance"}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("marks") / "everything.nec"
    path.write_text(EVERYTHING.replace("|", "\n"))
    return path


@pytest.fixture(scope="module")
def run(path):
    return validation.verify(path, against="none")


def named_bars(results):
    return {name for x in results.data_vars.values() for name in x.attrs.get(BAR, "").split()}


def test_every_result_names_its_bar_or_says_that_it_has_none(run):
    assert named_bars(run) - set(run.data_vars) == {NO_BAR}
    lacking = {
        name
        for name, each in run.data_vars.items()
        if each.dtype.kind == "f"
        and {"frequency", "sphere_frequency", "resonance", "band"} & set(each.dims)
        and BAR not in each.attrs
    }
    assert lacking - named_bars(run) == NOT_RESULTS


def test_a_sections_results_name_its_own_bars(run):
    later = as_section(run, "model2").assign_attrs(run.attrs)
    assert later.model2_swr.attrs[BAR] == "model2_swr_low model2_swr_high"
    assert section(later, "model2").swr.attrs[BAR] == run.swr.attrs[BAR] == "swr_low swr_high"
    assert later.model2_swr.attrs[BAR] == "model2_swr_low model2_swr_high"


def numerics(summary):
    """The first screen's error bars, by figure."""
    block = summary.lead.block
    return {row[0]: row[block.columns.index("Numerics")] for row in block.rows}


def test_as_segmented_nothing_claims_a_bar(path):
    results = validation.verify(path, against="none", as_segmented=True)
    assert named_bars(results) == {NO_BAR}
    summary = document.summary(results)
    assert set(numerics(summary).values()) - {""} == {"no bar"}
    assert "no error bar" in summary.table.caption
    assert "±" not in str([summary.facts, summary.table.rows])
    for rows in document.further_rows(results).values():
        values = [(key, value) for row in rows for key, value in row.items() if "model" not in key]
        assert {value for key, value in values if "uncertainty" in key} == {None}


def test_a_converged_run_shows_a_bar_on_its_swr_gain_and_efficiency(run):
    summary = document.summary(run)
    assert ["±" in cell for cell in summary.table.rows[0][5:]] == [True] * 3
    assert summary.sentence.startswith("momcheck converged to 0.1 %, and its gain to 0.01 dB.")
    row = document.rows(run)[0]
    assert 0 < row["efficiency_uncertainty"] < 1e-3
    assert (row["peak_lobe"], row["unconverged"]) == (run.peak_lobe.values[0], None)
    assert next(document.further_rows(run)["near"])["model_uncertainty"] > 0


@pytest.fixture
def failing(path, monkeypatch, program):
    """Verify against nec2c, with one goal reported as five times over its tolerance."""
    program("nec2c")
    solve = mom.solve

    def verify(goal):
        def spoiled(*arguments, **options):
            solution = solve(*arguments, **options)
            if goal in solution.bar_over_tolerance:
                solution.bar_over_tolerance[goal][:] = 5
                solution.converged[:] = False
            return solution

        monkeypatch.setattr(mom, "solve", spoiled)
        return validation.verify(path, max_frequencies=1)

    return verify


def test_a_near_field_that_fails_takes_no_other_bar_with_it(failing):
    results = failing("near_field")
    summary = document.summary(results)
    assert "did not converge to 0.1 % in near field;" in summary.sentence
    assert "It did in impedance, gain, coupling, load currents, efficiency and" in summary.sentence
    assert "not converged" not in str([summary.facts, summary.table.rows])
    assert results.peer_judged.all()
    assert results.check_residual.sel(check=PeerCheck.IMPEDANCE) > 0
    rows = document.further_rows(results)
    assert [next(rows[name])["converged"] for name in ("near", "loads")] == [False, True]
    assert document.rows(results)[0]["unconverged"] == "near_field"
    assert bars.mark(featured(results), "near_uncertainty", Convergence.NEAR_FIELD)


def test_an_efficiency_that_fails_has_no_bar_and_judges_no_one(failing):
    results = failing("efficiency")
    assert numerics(document.summary(results))["Radiated"] == "not converged"
    residual = results.check_residual.squeeze("frequency")
    assert residual.sel(check=PeerCheck.EFFICIENCY) == 0 < residual.sel(check=PeerCheck.GAIN)


def test_a_survey_names_the_goal_that_failed(tmp_path):
    cards = "GW 1 11 0 -5 0 0 5 0 .001|GE 0|EX 0 1 6 0 1 0|FR 0 1 0 0 14|EN|"
    (tmp_path / "a.nec").write_text(cards.replace("|", "\n"))
    results = validation.verify(tmp_path / "a.nec", against="none")
    results.check_residual.loc[{"check": Convergence.GAIN}] = 0.5
    assert f"it fails {Convergence.GAIN} (5.0e-01 against 1.0e-02)." in _shortfall(results)


@pytest.mark.parametrize(
    ("name", "towards", "words"),
    [
        ("ring-lobe", "a ring round the wire", "nearest the horizon, at azimuth 102.5°"),
        ("zenith-beam", "the zenith", "vertical planes at azimuth 45° and 135°"),
    ],
)
def test_a_direction_that_is_not_defined_says_so_everywhere(name, towards, words):
    results = validation.verify(FAULTS / f"{name}.nec", against="none")
    summary = document.summary(results)
    assert dict(summary.facts)["Towards"].startswith(towards)
    assert words in " ".join(summary.notes)
    assert words in document.rows(results)[0]["peak_note"]
    assert words.replace("°", "\\u00b0") in explore.files(results, summary)["explore.html"]
    assert dict(quoted.far_field(featured(results)))["Its azimuth"] == "not defined"


def test_a_zenith_beams_widths_are_named_by_their_planes():
    point = featured(validation.verify(FAULTS / "zenith-beam.nec", against="none"))
    figures = dict(quoted.far_field(point))
    assert figures["Beamwidth in the plane at azimuth 45°"].startswith("65.1°")  # the wire's own
    assert figures["Beamwidth in the plane at azimuth 135°"].startswith("103.9°")


def test_a_dipole_over_a_ground_has_one_of_several_lobes(deck):
    path = deck("GW 1 11 0 -5 11 0 5 11 .001|GE 0|GN 1|EX 0 1 6 0 1 0|FR 0 1 0 0 14|EN|")
    summary = document.summary(validation.verify(path, against="none"))
    assert dict(summary.facts)["Towards"].endswith("(one of several)")


@pytest.mark.parametrize("value", [0.0, 3.14159e-9, 0.0123456, 99.9999, 100.0, 7.654321e8])
@pytest.mark.parametrize("share", [1e-9, 1e-2, 3.0])
def test_a_bar_that_is_shown_to_few_digits_still_covers_the_value(value, share):
    bar = share * (value or 1)
    shown, widened = map(float, bars.to_digits(value, bar, 4).split(" ± "))
    assert abs(shown - value) + bar <= widened * (1 + 1e-6) <= 2.1 * bar + 0.03 * value
    assert "±" not in bars.to_digits(value, np.nan, 4)
