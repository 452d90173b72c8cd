from pathlib import Path

import numpy as np
import pytest

import validation
from validation.model.wiring import Wiring
from validation.peer import balance
from validation.peer.listing import read_listing
from validation.readers import read_file
from validation.resegmenting.deck import deck_cards
from validation.resegmenting.stretches import Stretches

YAGI = Path(__file__).parents[3] / "examples/thin-yagi.nec"
# Three segments to an element, so that the feed is a third of one.
COARSE_YAGI = (
    "CE|GW 1 3 -.2 -.25 0 -.2 .25 0 1e-4|GW 2 3 0 -.24 0 0 .24 0 1e-4|"
    "GW 3 3 .15 -.232 0 .15 .232 0 1e-4|GE 0|EX 0 2 2 0 1 0|FR 0 1 0 0 299.8 0|XQ|EN"
)
STEPPED = (
    "CE|GW 1 4 0 -5.2 0 0 -2 0 .002|GW 2 5 0 -2 0 0 2 0 .02|GW 3 4 0 2 0 0 5.2 0 .002|GE 0|"
    "EX 0 2 3 0 1 0|FR 0 1 0 0 14.5 0|XQ|EN"
)
# A junction inside a wire, a grounded feed, a coil, a line, and materials on parts of wires.
BUSY = (
    "CE|GW 1 8 0 0 0 0 0 8 .001|GW 2 5 0 0 5 3 0 6 .001|GW 3 5 4 0 1 4 0 5 .001|GE 1|GN 1|"
    "LD 0 1 3 3 2 1e-6 0|LD 5 1 5 7 1e6|LD 2 2 0 0 3 1e-7 0|TL 1 1 3 3 300 5|"
    "EX 0 1 1 0 1 0|FR 0 1 0 0 9 0|XQ|EN"
)


def converged(results):
    return (results.resistance + 1j * results.reactance).values


def listed(path):
    return np.array([[*x.impedances.values()] for x in read_listing(path.read_text().splitlines())])


def model_of(path):
    return next(read_file(path).models())


@pytest.fixture(scope="module")
def yagi(program):
    program("nec2c")
    return validation.resegment(YAGI, max_segments=110)


def test_nec2c_is_right_on_the_written_deck_at_every_frequency(yagi, deck, nec2c):
    theirs = listed(nec2c(deck(yagi.nec_deck)))
    assert yagi.verdict == "passed"
    assert np.abs(theirs / converged(yagi) - 1) == pytest.approx(yagi.chosen_distance.values)
    assert yagi.chosen_distance.max() < 0.05 < yagi.own_distance.max()
    assert max(map(len, yagi.nec_deck.splitlines())) <= 80


def test_another_programs_model_becomes_a_deck_on_which_nec2c_is_right(deck, nec2c):
    results = validation.resegment(YAGI.with_name("trap-dipole.maa"), max_segments=60)
    assert results.verdict == "passed"
    assert np.abs(listed(nec2c(deck(results.nec_deck))) / converged(results) - 1) < 0.05


def test_graded_segments_need_under_half_as_many_as_even_ones(yagi):
    within = yagi.isel(mesh=(yagi.mesh_distance < 0.05).values)
    even = within.mesh_segments[within.mesh_spacing == "even"].min()
    assert yagi.mesh_segments[yagi.mesh_chosen] == within.mesh_segments.min() < even / 2


def test_a_saved_run_renders_as_a_page(yagi, tmp_path, browse, momcheck):
    validation.save(yagi, tmp_path / "results.nc")
    run = momcheck("report results.nc --json")
    assert [row["segments"] for row in run.rows if row["chosen"]] == [yagi.sizes["segment"]]
    assert {"resistance", "reactance", "distance"} <= run.rows[0].keys()
    assert "at all 5 frequencies" in browse(tmp_path / "report.html")
    assert (tmp_path / "resegmented.nec").read_text() == yagi.nec_deck
    assert browse.page.locator("header a[href='resegmented.nec']").count() == 1


def test_a_wide_feed_is_cut_and_keeps_its_width(deck, nec2c):
    results = validation.resegment(deck(COARSE_YAGI), accept="1%", max_segments=60)
    path = deck(results.nec_deck, "new.nec")
    assert results.verdict == "passed"
    assert results.own_distance > 0.2
    assert listed(nec2c(path)) == pytest.approx(converged(results), rel=0.01)
    again = validation.verify(path, against="none")
    assert converged(again) == pytest.approx(converged(results), rel=2e-3)  # two error bars


def test_other_segments_are_the_same_antenna(deck):
    path = deck(BUSY)
    parts = Stretches(Wiring(model_of(path)).layout)
    cuts = [np.array([0, 1.0] if gap else [0, 0.1, 0.4, 0.7, 1]) for gap in parts.is_gap]
    cards = deck_cards(parts.cut(cuts), [9e6])
    one, other = (
        validation.verify(each, against="none", rtol=1e-4)
        for each in (path, deck("|".join(["CE", *cards, "EN"]), "new.nec"))
    )
    assert other.segments > one.segments
    assert converged(other) == pytest.approx(converged(one), rel=2e-4)  # two error bars
    assert other.gap_width.values == pytest.approx(one.gap_width.values)


def test_wires_that_cross_are_not_joined_by_new_segments(deck):
    cross = "CE|GW 1 3 -1 0 0 1 0 0 .001|GW 2 3 0 -1 0 0 1 0 .001|GW 3 1 0 0 1 1 0 1 .001|GE 0|"
    parts = Stretches(Wiring(model_of(deck(cross + "EX 0 3 1 0 1|FR 0 1 0 0 70|XQ|EN"))).layout)
    halves, fifths, whole = (np.linspace(0, 1, n + 1) for n in (2, 5, 1))
    assert parts.cut([halves, halves, whole]) is None
    assert len(parts.cut([fifths, fifths, whole]).geometry) == 11


def test_stepped_radii_are_named_and_the_best_is_written(deck, momcheck, program):
    program("nec2c")
    run = momcheck("resegment --max-segments 40 --deck best.nec", deck(STEPPED))
    assert run.status == 1
    assert "Likely cause: Radius step (line" in run.out
    assert "No segments tried" in run.out
    assert model_of(Path("best.nec")).sources


def test_a_right_impedance_with_a_wrong_power_does_not_pass(monkeypatch, program):
    program("nec2c")
    monkeypatch.setattr(balance, "average_gain", lambda *_: 1.3)
    results = validation.resegment(YAGI, max_segments=30, max_frequencies=1)
    assert results.chosen_distance.max() < 0.05
    assert results.verdict == "failed"
    assert "power balance" in results.obstacle_kind


def test_nothing_is_judged_by_a_value_that_has_not_converged(momcheck, program):
    program("nec2c")
    run = momcheck("resegment --json --rtol 1e-9 --max-unknowns 60 --max-frequencies 1", YAGI)
    assert run.status == 1
    assert [(row["spacing"], row["distance"]) for row in run.rows] == [("own", None)]


def test_converting_needs_no_engine_and_keeps_the_model(momcheck, monkeypatch):
    monkeypatch.setenv("PATH", "")
    source = YAGI.with_name("yagi.nec")
    assert momcheck("resegment --keep-segments --deck plain.nec", source).status == 0
    old, new = model_of(source), model_of(Path("plain.nec"))
    assert "SY" not in Path("plain.nec").read_text()
    assert new.geometry.ends == pytest.approx(old.geometry.ends)
    assert (new.runs, new.requests) == (old.runs, old.requests)
    assert "nec2c is not on the PATH" in momcheck("resegment", source).err


def test_a_later_model_is_mentioned_and_can_be_chosen(deck, momcheck):
    path = deck(STEPPED.replace("XQ|", "XQ|LD 4 2 1 1 50 0|XQ|"))
    assert "has 2 models" in momcheck("resegment --keep-segments", path).out
    assert "LD 4" in validation.resegment(path, keep_segments=True, run=2).nec_deck
    assert "no run 3" in momcheck("resegment --run 3", path).err


def test_the_model_is_never_overwritten(deck, momcheck):
    path = deck(STEPPED, "model")
    assert momcheck("resegment --keep-segments --deck", path, path).status == 2


def test_a_lone_current_source_has_its_impedance_in_the_listing(deck, nec2c):
    plain, forced = (deck(STEPPED.replace("EX 0", f"EX {n}"), f"{n}.nec") for n in (0, 6))
    written = deck(validation.resegment(forced, keep_segments=True).nec_deck)
    assert listed(nec2c(written)) == pytest.approx(listed(nec2c(plain)))


def test_large_loads_are_named(deck, program):
    program("nec2c")
    coils = "LD 4 1 8 8 0 900|LD 4 1 24 24 0 900|EX 0 1 16 0 1|FR 0 1 0 0 7|XQ|EN"
    path = deck("CE|GW 1 31 0 -5.2 0 0 5.2 0 .0015|GE 0|" + coils)
    assert "large load" in validation.resegment(path, accept=1e-3, max_segments=12).obstacle_kind
