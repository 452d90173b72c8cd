"""`verify` on decks with plane waves."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import validation
from validation.cli import main
from validation.model import waves
from validation.readers.nec import structure
from validation.report import document
from validation.results.check_names import PeerCheck
from validation.results.checks import outcomes
from validation.results.dataset import models
from validation.results.vocabulary import Hand

DECKS = Path(__file__).parents[4] / "shared" / "decks"
DIPOLE = "GW 1 21 0 0 -.24 0 0 .24 .0002|GE 0|LD 4 1 11 11 73|FR 0 1 0 0 299.8"
# Bent out of every plane, so that it tells the hands apart. One wire runs against the others.
BENT = (
    "GW 1 15 0 0 .5 .3 0 .6 .0002|GW 2 15 .3 .3 .7 .3 0 .6 .0002|GE 0|LD 4 1 8 8 50|"
    "LD 0 2 8 8 200 1e-8|FR 0 1 0 0 200"
)
ELLIPTIC = "EX 2 2 2 0 20 10 25 40 100 .6"
FIELDS = "RP 0 3 2 1000 10 0 30 70|NE 0 2 1 1 1 .5 1 .5|NH 0 1 1 1 1 .5 1"


def failing(results):
    return {outcome.name for outcome in outcomes(results) if outcome.failures}


def current(results, prefix=""):
    return results[f"{prefix}load_current_real"] + 1j * results[f"{prefix}load_current_imag"]


def test_a_dipoles_load_takes_what_its_gain_and_mismatch_promise(deck):
    cards = f"{DIPOLE}|EX 1 1 1 0 90|XQ|LD -1|EX 0 1 11|XQ"
    received, sent = models(validation.verify(deck(cards), against="none"))
    z = complex(sent.resistance.item(), sent.reactance.item())
    aperture = sent.gain.item() * received.wavelength.item() ** 2 / (4 * np.pi)
    available = aperture / (2 * received.attrs["wave_impedance"])
    share = 4 * 73 * z.real / abs(z + 73) ** 2
    # Each side is converged to 0.1 % in its current.
    assert received.load_power.item() == pytest.approx(available * share, rel=3e-3)


@pytest.mark.parametrize("ground", ["GN -1", "GN 1", "GN 2 0 0 0 13 .005"])
def test_nec2c_agrees_in_phase_and_in_every_field_over_each_ground(deck, program, ground):
    program("nec2c")
    results = validation.verify(deck(f"{BENT}|{ground}|{ELLIPTIC}|{FIELDS}"))
    assert (results.verdict, results.reading_status) == ("passed", "agrees")
    assert results.peer_judged.all()
    # nec2c is a few per cent off on these segments. The axial ratio's share of |E|² is 36 %.
    assert (
        abs(current(results, "peer_") - current(results)).max() < 0.05 * abs(current(results)).max()
    )
    for name in ("backscatter", "cross_section_theta", "cross_section_phi", "near_magnitude"):
        theirs, ours = results[f"peer_{name}"], results[name]
        assert theirs.notnull().all()
        assert abs(theirs - ours).max() < 0.08 * ours.max(), name


def test_a_load_across_two_segments_has_one_current_by_either_solver(deck, program):
    program("nec2c")
    wires = "GW 1 15 0 0 .5 .3 0 .6 .0002|GW 2 15 .3 .3 .7 .3 0 .6 .0002|GE 0"
    cards = f"{wires}|LD 4 1 15 2 50|LD 4 2 8 2 200|FR 0 1 0 0 200|EX 1 1 1 0 20 10|XQ"
    results = validation.verify(deck(cards), dialect="nec5")  # the first load is at the bend
    assert results.sizes["load"] == 2
    assert current(results, "peer_").values == pytest.approx(current(results).values, rel=0.05)


def test_a_mistake_that_keeps_it_from_converging_is_said_first(deck):
    cards = f"{DIPOLE}|EX 1 1 1 0 90|XQ".replace("GE 0", "GW 2 5 0 -.1 .01 0 .1 .01 .0002|GE 0")
    summary = document.summary(validation.verify(deck(cards), against="none", max_unknowns=30))
    assert summary.notes[0].startswith("Mend the model first. Line")
    assert summary.advice.startswith("The fault is in the model")


def test_nec2c_gives_the_backscatter_of_a_wave_from_beyond_a_half_turn(deck, program):
    program("nec2c")
    results = validation.verify(deck(f"{BENT}|GN 1|EX 1 2 1 0 -60 0 0 360|XQ"))
    first, second = results.peer_backscatter.values[0]
    assert second == pytest.approx(first)


def test_nec2c_keeps_a_line_for_every_wave(deck, program):
    program("nec2c")
    results = validation.verify(deck(f"{BENT}|TL 1 4 2 4 300 .4|{ELLIPTIC}|XQ"))
    assert (results.verdict, results.reading_status) == ("passed", "agrees")


def test_over_mininecs_ground_nec2c_has_another_wave_and_is_not_blamed(deck, program):
    program("nec2c")
    results = validation.verify(deck(f"{BENT}|GN 3 0 0 0 5 .001|EX 1 1 1 0 75|XQ"))
    assert results.peer_load_distance.max() > results.accept
    assert (results.verdict, results.peer_judged.item()) == ("passed", False)
    assert any("off a perfect ground" in note for note in document.summary(results).notes)


@pytest.mark.parametrize("options", [{}, {"as_segmented": True}])
@pytest.mark.parametrize("wave", ["EX 1 1 1 0 90 0 90", "EX 1 1 1 0 180"])
def test_a_null_does_not_fail(deck, program, wave, options):
    program("nec2c")
    results = validation.verify(deck(f"{DIPOLE}|{wave}|RP 0 1 1 1000 90"), **options)
    assert abs(current(results)).max() < 1e-12
    assert (results.verdict, results.reading_status) == ("passed", "agrees")
    assert results.peer_judged.all()


def test_a_field_of_the_wrong_hand_fails(deck, program, monkeypatch):
    program("nec2c")
    monkeypatch.setitem(waves._QUADRATURE, Hand.RIGHT, 1j)
    results = validation.verify(deck(f"{BENT}|{ELLIPTIC}|XQ"))
    assert failing(results) == {PeerCheck.RECEIVED, PeerCheck.CROSS_SECTION}


@pytest.mark.parametrize("fault", [{"hand": Hand.LEFT}, {"angle": -25}, {"axial_ratio": 0.59}])
def test_a_misread_card_fails_though_nec2c_agrees_with_the_misreading(
    deck, program, monkeypatch, fault
):
    program("nec2c")
    read = structure.waves_of
    monkeypatch.setattr(structure, "waves_of", lambda *given: replace(read(*given), **fault))
    assert failing(validation.verify(deck(f"{BENT}|{ELLIPTIC}|XQ"))) == {PeerCheck.READING}


def test_a_known_departure_from_nec2c_is_explained(deck, program):
    program("nec2c")
    results = validation.verify(deck(f"{DIPOLE}|LD 4 1 5 5 300|EX 1 1 1 0 90|XQ"))
    assert (results.reading_status, results.reading_cause) == ("explained", "cards apart")


@pytest.mark.parametrize("printing", ["PT -2", "PT 1 1 8 8"])
def test_a_listing_gives_what_running_nec2c_does(deck, nec2c, printing):
    cards = f"CE|{BENT}|{printing}|EX 1 2 2 0 20 10 25 40 100 .6|RP 0 3 2 1000 10 0 30 70|EN"
    path = deck(cards)
    listed, run = validation.verify(path, against=str(nec2c(path))), validation.verify(path)
    assert listed.verdict == "passed"
    # A listing has five digits of a current, and a hundredth of a decibel.
    ratio = (current(listed, "peer_") / current(run, "peer_")).isel(load=0)
    assert ratio.values == pytest.approx(1, abs=3e-4)
    assert (listed.peer_cross_section_phi / run.peer_cross_section_phi).values == pytest.approx(
        1, abs=3e-3
    )


def test_a_listing_of_another_wave_is_refused(deck, nec2c):
    listing = nec2c(deck(f"CE|{DIPOLE}|EX 3 1 1 0 90 0 0 0 0 1|XQ|EN"))
    path = deck(f"{DIPOLE}|EX 2 1 1 0 90 0 0 0 0 1|XQ")
    with pytest.raises(
        validation.InputError, match=r"none of the plane waves of line 5.*left-hand"
    ):
        validation.verify(path, against=str(listing))


def test_results_survive_a_checkpoint_and_a_file_and_are_labelled(deck, tmp_path):
    path = deck(f"{BENT}|{ELLIPTIC}|{FIELDS}")
    first, resumed = (
        validation.verify(path, against="none", checkpoint=tmp_path / "kept") for _ in range(2)
    )
    xr.testing.assert_equal(first, resumed)  # the times too, so nothing was solved again
    validation.save(first, tmp_path / "results.nc")
    xr.testing.assert_equal(first, validation.load(tmp_path / "results.nc"))
    assert all({"units", "long_name"} <= set(each.attrs) for each in first.variables.values())


def test_a_deck_that_sends_and_receives_has_both_in_its_rows_and_report(
    deck, program, browse, tmp_path, capsys
):
    program("nec2c")
    runs = [f"{source}|RP 0 3 1 1000 30 0 30" for source in ("EX 0 1 11", "EX 1 3 1 0 30 0 0 30")]
    path = deck("|".join([DIPOLE, *runs[::-1]]))
    with pytest.raises(SystemExit, match="0"):
        main(["verify", str(path), "--json", "--rows", "loads", "--out", str(tmp_path / "out")])
    rows = json.loads(capsys.readouterr().out)
    assert [(row["method"], row["wave"]) for row in rows] == [
        (method, wave)
        for each in ([None], [1, 2, 3])
        for method in ("mom", "nec2c")
        for wave in each
    ]
    ours, theirs = rows[4], rows[7]
    assert ours["current"] == pytest.approx(theirs["current"], rel=0.02)
    assert 0 < ours["current_uncertainty"] < 1e-3 * ours["current"]
    assert ours["power"] == pytest.approx(ours["voltage"] ** 2 / 146)
    header = (tmp_path / "out/pattern.csv").read_text().splitlines()[0].split(",")
    assert {"gain_dbi", "cross_section_db"} <= set(header)
    saved = validation.load(tmp_path / "out/results.nc")
    assert len(document.summary(saved).second_table.rows) == 3
    text = browse(tmp_path / "out/report.html")
    assert "Z by nec2c" in text
    assert "nec2c (dB λ²)" in text


def test_rows_give_a_cross_section_in_square_metres_and_as_nec_prints_it(deck):
    cards = f"{DIPOLE.replace('0 1 0 0 299.8', '0 9 0 0 250 1')}|EX 1 1 1 0 60|RP 0 1 1 1000 60"
    results = validation.verify(deck(cards), against="none")
    back, *others = document.rows(results)
    towards = next(document.further_rows(results)["pattern"])
    assert [row["frequency"] for row in others] == [1e6 * n for n in range(251, 259)]
    assert back["backscatter_db"] == pytest.approx(10 * np.log10(back["backscatter"] / 1.19917**2))
    assert 0 < back["backscatter_uncertainty"] < 1e-3 * back["backscatter"]
    assert (
        abs(towards["cross_section"] - back["backscatter"]) < towards["cross_section_uncertainty"]
    )


def test_as_segmented_marks_its_numbers_and_writes_no_page_of_ports(deck, tmp_path):
    path = deck(f"{DIPOLE}|EX 1 1 1 0 90|XQ")
    results = validation.verify(path, against="none", as_segmented=True, power=100)
    assert results.backscatter.error_bar == "none"
    summary = document.summary(results)
    assert all(cell.endswith("(no bar)") for cell in summary.table.rows[0][-2:])
    assert any("--power does not scale" in note for note in summary.notes)
    validation.write_report(results, tmp_path / "out")
    written = {file.name for file in (tmp_path / "out").glob("[!.]*.*")}
    assert written == {"report.html", "report.md", "results.csv", "loads.csv"}


def test_a_survey_solves_a_receiving_deck(deck, program):
    program("nec2c")
    results = validation.survey(deck(f"{DIPOLE}|EX 1 1 1 0 90|XQ").parent)
    assert results.outcome.item() == "converged"
    assert 0 < results.distance.item() < 0.05


def test_resegment_refuses_a_run_without_an_impedance(deck):
    with pytest.raises(validation.InputError, match=r"line 5: resegment .* plane wave"):
        validation.resegment(deck(f"{DIPOLE}|EX 1 1 1 0 90|XQ"))


@pytest.mark.skipif(not DECKS.is_dir(), reason="the shared decks are absent")
@pytest.mark.parametrize("name", ["aegnec2/testsymm", "cebik/nec2-ex8"])
def test_published_decks_with_plane_waves_pass(program, name):
    program("nec2c")
    assert validation.verify(DECKS / f"{name}.nec").verdict == "passed"
