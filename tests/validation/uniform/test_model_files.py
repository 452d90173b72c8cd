"""A command that takes only a file's wires says so, since its numbers are not the model's."""

from pathlib import Path

import pytest

import validation
from validation.report import document, html, markdown

INVERTED_V = Path(__file__).parents[2] / "data/faults/inverted-v.nec"
SQUARE = (
    "GW 1 3 0 0 0 1 0 0 .004|GW 2 3 1 0 0 1 1 0 .004|GW 3 3 1 1 0 0 1 0 .004|"
    "GW 4 3 0 1 0 0 0 0 .004|GE|EX 0 1 2 0 1|FR 0 1 0 0 20"
)
LEFT_OUT = "in free space: its sources, loads and ground are left out"


@pytest.mark.parametrize("command", ["converge", "compare"])
def test_the_terminal_says_that_the_current_is_forced_and_what_solves_the_model(momcheck, command):
    run = momcheck(command, INVERTED_V)
    assert (run.status, "124.92" in run.out) == (0, True)
    for words in ("The current is forced", LEFT_OUT, "momcheck benchmark inverted-v.nec"):
        assert words in run.out
    assert "not for the model as it is fed" in run.out.splitlines()[-1]


@pytest.mark.parametrize(
    ("run", "options"),
    [("compare", {}), ("converge", {"order": 2}), ("realize", {"capacitors": 2})],
)
def test_both_reports_say_it(deck, run, options):
    results = getattr(validation, run)(deck(SQUARE, "my loop.nec"), **options)
    parts = document.summary(results), results.verdict, [], []
    for page in (markdown.render(*parts), html.render(*parts, {}).replace("&#39;", "'")):
        for words in ("The current is forced", LEFT_OUT, "momcheck benchmark 'my loop.nec'"):
            assert words in page


def test_over_a_ground_of_the_users_the_files_own_is_still_left_out(deck):
    results = validation.compare(deck(SQUARE), height=0.2, soil="perfect")
    assert "used: its sources, loads, ground and height" in document.summary(results).notes[0]


def test_a_named_shape_needs_no_such_words(momcheck):
    assert "forced" not in momcheck("converge dipole --size 1 --order 2").out
