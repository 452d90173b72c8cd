import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mom
import validation
from validation.numbers import bound, earned, rough, with_bar

BENT = mom.Path([[0, 0, 0], [1, 0, 0], [1, 1, 0], [1, 1, 1]], 1e-3)


def test_the_papers_report_is_sound_in_a_browser(paper, browse, tmp_path):
    validation.write_report(paper, tmp_path)
    text = browse(tmp_path / "report.html")
    for words in (
        "Passed.",
        "Figure 2a",
        "Figure 2b",
        "Figure 3",
        "Figure 4",
        "0.142",
        "reciprocity",
        "120π",
    ):
        assert words in text
    flagged = browse.page.locator("header .flagged a").all()
    assert len(flagged) == 3, "the false claims"
    for link in flagged:
        assert browse.page.locator(f"figure{link.get_attribute('href')}").count() == 1
    markdown = (tmp_path / "report.md").read_text("utf-8")
    linked = re.findall(r"^!\[.*\]\((figures/.*?)\)", markdown, re.M)
    assert sorted(tmp_path / link for link in linked) == sorted((tmp_path / "figures").iterdir())


@pytest.mark.parametrize(
    ("run", "words"),
    [
        (lambda: validation.compare("polygon", "1e-6:10:20:log", sides=7), "16 of 20 rows"),
        (lambda: validation.compare(BENT, 1e-6), "end charges"),
        (lambda: validation.compare("circle", 1, rtol=1e-17), "Not converged."),
        (lambda: validation.converge("square", 1), "rounding floor"),
        (lambda: validation.converge("dipole", 20.3, segments=[1, 2, 3, 5]), "not converged"),
    ],
)
def test_other_reports_are_sound_in_a_browser(run, words, browse, tmp_path):
    validation.write_report(run(), tmp_path)
    assert words in browse(tmp_path / "report.html")


def test_the_verdict_is_computed_from_the_checks(tmp_path):
    results = validation.compare("dipole", 1.0)
    results.check_residual.loc[{"check": "rotation"}] = np.nan
    validation.write_report(results, tmp_path)
    text = (tmp_path / "report.md").read_text("utf-8")
    assert "**Failed.**" in text
    assert "Check failed: rotation" in text


def test_a_users_text_stays_text(browse, tmp_path):
    name = "<script>alert(1)</script> [x](y) | *z*"
    validation.write_report(validation.compare("dipole", 1.0).assign_attrs(deck=name), tmp_path)
    assert name in browse(tmp_path / "report.html")
    assert r"\<script\>alert(1)\</script\> \[x\](y) \| \*z\*" in (tmp_path / "report.md").read_text(
        "utf-8"
    )


def test_numbers_show_the_digits_that_they_have_earned():
    assert earned(73.0790102, 0.002) == "73.079"
    assert earned(1.23456789e-12, 3e-16) == "1.2346e-12"
    assert earned(12345.6, 200) == "12300"
    assert with_bar(73.0790102, 0.021) == "73.079 ± 0.022"
    assert with_bar(73.0790102, np.inf) == "73.08 (not converged)"
    assert (bound(1.01e-9), rough(1e-6), rough(0.14199), rough(np.nan)) == (
        "1.1e-9",
        "1e-6",
        "0.142",
        "n/a",
    )


@given(st.floats(-1e6, 1e6), st.floats(1e-8, 1e3))
def test_a_printed_bar_contains_the_true_one(value, uncertainty):
    shown, bar = map(float, with_bar(value, uncertainty).split(" ± "))
    assert abs(shown - value) + uncertainty <= bar * (1 + 1e-8) <= 1.3 * uncertainty
