import csv
import os
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
import skrf
from numpy.testing import assert_allclose

import validation
from validation import InputError
from validation.readers import read_file

ROOT = Path(__file__).parents[3]
DIPOLE = "CE|GW 1 21 0 0 0.25 0 0 0.73 0.0002"
PAIR = f"{DIPOLE}|GW 2 21 0.3 0 0.25 0.3 0 0.75 0.0002"
FEED = "EX 0 1 11 0 1 0"
MANUAL = "CE|GW 0 7 0 0 -.25 0 0 .25 .001|GE|EX 0 0 4 0 1|XQ|EN|"


def impedance(results, prefix=""):
    return (results[prefix + "resistance"] + 1j * results[prefix + "reactance"]).values


@pytest.fixture
def fake_nec2c(tmp_path, monkeypatch):
    """Leave on the PATH only a nec2c that runs these shell commands, or none."""

    def install(commands=None):
        if commands is not None:
            if os.name == "nt":
                pytest.skip("the stand-in for nec2c is a shell script")
            (tmp_path / "nec2c").write_text(f"#!/bin/sh\nPATH={os.environ['PATH']}\n{commands}\n")
            (tmp_path / "nec2c").chmod(0o755)
        monkeypatch.setenv("PATH", str(tmp_path))

    return install


def test_a_deck_converges_on_the_reference_tube(deck, reference):
    length, radius, gaps, resistance, reactance = reference("tube_dipoles")[3]
    cards = f"GW 1 {gaps:g} 0 0 0 0 0 {length} {radius}|GE|EX 0 1 50% 0 1|FR 0 1 0 0 299.792458"
    results = validation.verify(deck(cards), against="none", rtol=1e-5)
    assert abs(impedance(results) - complex(resistance, reactance)) <= results.uncertainty < 1e-3


@pytest.mark.parametrize(
    "cards",
    [
        f"{DIPOLE}|GE|LD 0 1 5 5 20 1e-8 1e-11|LD 1 1 17 17 300 1e-8 1e-12|LD 4 1 11 11 5 -20|"
        f"{FEED}",
        f"{DIPOLE}|GE|LD 2 0 0 0 50 1e-7 0|LD 3 1 3 9 900 1e-7 1e-10|LD 5 0 0 0 1e7|{FEED}",
        f"{DIPOLE}|GE|LD 2 1 8 14 0 0 3e-9|{FEED}",
        f"{PAIR}|GE|TL 1 11 2 11 -300 0 0.001 0 0 0.002|{FEED}",
        f"{PAIR}|GE|NT 1 11 2 11 0.01 0 0 0.005 0.002 0.01|{FEED}",
        f"{PAIR}|GE 1|GN 1|{FEED}|EX 0 2 11 0 0 1",
        "CE|GW 1 15 0 0 0 0.05 0 0.24 0.0002|GE 1|GN 1|EX 0 1 1 0 1",
        "CE|GW 1 20 0 0 0 0 0 0.5 0.0002|GW 2 5 0 0 0.4 0.1 0 0.4 0.0002|GE|EX 0 1 10 0 1",
    ],
)
def test_each_card_means_to_us_and_to_our_peer_what_it_means_to_nec2c(deck, nec2c, cards):
    path = deck(f"{cards}|XQ|EN|")
    ours, theirs = (validation.verify(path, against=peer) for peer in ("nec2c", nec2c(path)))
    assert_allclose(impedance(ours, "peer_"), impedance(theirs, "peer_"), 2e-4)
    assert ours.peer_distance.max() < 0.04
    assert_allclose(ours.efficiency, ours.peer_efficiency, 0.02)
    assert_allclose(ours.gain, ours.peer_gain, 0.03)


def test_current_sources_reach_the_peer_through_gyrators(deck, program):
    program("nec2c")
    cards = f"{PAIR}|GE|EX 6 1 11 0 1 0|EX 6 2 11 0 0 -0.5|TL 1 11 2 5 300 0.2"
    results = validation.verify(deck(cards))
    matrix = (results.port_resistance + 1j * results.port_reactance).values[0]
    assert_allclose(impedance(results)[0], matrix @ [1, -0.5j] / [1, -0.5j])
    assert results.peer_distance.max() < 0.04


def test_the_manuals_first_example_is_printed_beside_the_converged_value(deck, momcheck, program):
    program("nec2c")
    run = momcheck("verify --accept 10% --json", deck(MANUAL))
    ours, theirs = run.rows
    assert (run.status, ours["method"], theirs["method"], theirs["unknowns"]) == (
        0,
        "mom",
        "nec2c",
        7,
    )
    assert_allclose([theirs["resistance"], theirs["reactance"]], [82.6979, 46.3060], 2e-3)
    assert (ours["run"], ours["frequency"], ours["port"], theirs["uncertainty"]) == (
        1,
        299.8e6,
        1,
        None,
    )
    assert momcheck("verify", deck(MANUAL)).status == 1


def test_fortrans_output_is_read_though_its_columns_touch(deck):
    listing = deck(
        "   - - - - - - FREQUENCY - - - - - -||   FREQUENCY= 2.9980E+02 MHZ||"
        "   - - - ANTENNA INPUT PARAMETERS - - -||   TAG   SEG.    VOLTAGE (VOLTS)|   NO.   "
        "NO.    REAL|"
        "     0 *   4 1.00000E+00 0.00000E+00 9.20585E-03-5.15474E-03 "
        "8.26979E+01-4.63060E+01 9.20585E-03-5.15474E-03 4.60292-103||"
        "   - - - POWER BUDGET - - -|   EFFICIENCY    = 100.00 PERCENT|",
        "fortran.out",
    )
    results = validation.verify(deck(MANUAL), against=listing)
    assert (impedance(results, "peer_").item(), results.peer_efficiency.item()) == (
        82.6979 - 46.306j,
        1,
    )


@pytest.mark.parametrize(("length", "shift"), [(0.48, 0.01), (0.48, -0.02), (0.93, 0.015)])
def test_a_peer_that_is_only_off_tune_is_found_so_at_either_kind_of_resonance(deck, length, shift):
    cards = f"GW 1 21 0 0 0 0 0 {length} 1e-4|GE|EX 0 1 11 0 1|FR 0 1 0 0 "
    tuned = validation.verify(deck(f"{cards}{300 * (1 + shift)}"), against="none")
    z = impedance(tuned).item()
    numbers = " ".join(f"{x:.5E}" for pair in (1, 1 / z, z, 1 / z) for x in (pair.real, pair.imag))
    listing = deck(
        "   - - - - - - FREQUENCY - - - - - -||   FREQUENCY= 3.0000E+02 MHZ||"
        "   - - - ANTENNA INPUT PARAMETERS - - -||   TAG   SEG.    VOLTAGE (VOLTS)|   NO.|"
        f"     1    11 {numbers} 1.0E-03||",
        "detuned.out",
    )
    results = validation.verify(deck(f"{cards}300"), against=listing)
    assert results.frequency_shift.item() == pytest.approx(shift, rel=0.05)
    assert results.shifted_distance < results.peer_distance / 20
    assert any("changes fast with frequency" in text for text in results.cause_text.values)


@pytest.mark.parametrize(
    ("old", "new"), [(" .25 ", " .26 "), ("0 0 4", "0 0 3"), ("XQ", "FR 0 1 0 0 250|XQ")]
)
def test_another_decks_output_is_refused(deck, nec2c, old, new):
    with pytest.raises(InputError, match="not this deck's output"):
        validation.verify(deck(MANUAL.replace(old, new), "other.nec"), against=nec2c(deck(MANUAL)))


def test_the_verdict_names_the_causes_of_a_large_difference(momcheck, program, browse):
    program("nec2c")
    run = momcheck("verify --out out", ROOT / "examples/folded-dipole.nec")
    assert run.status == 1
    for words in ("outside the accepted 5 %", "average gain is 0.57", "Radius step (line 6"):
        assert words in run.out
        assert words in browse(Path("out/report.html"))


@pytest.mark.parametrize(
    ("commands", "said"),
    [(None, "pip install PyNEC"), ("exit 3", "status 3"), ("exec sleep 20", "time limit of 0.2 s")],
)
def test_without_a_working_peer_the_run_gives_its_own_result(
    deck, momcheck, fake_nec2c, commands, said
):
    fake_nec2c(commands)
    run = momcheck("verify --peer-timeout 0.2", deck(MANUAL))
    assert run.status == 0
    assert said in run.out
    assert "momcheck converged" in run.out


def test_a_peer_that_swallows_memory_is_stopped(deck, fake_nec2c):
    fake_nec2c(f"""exec {sys.executable} -c 'import time; x = b"x" * 2**29; time.sleep(60)'""")
    results = validation.verify(deck(MANUAL))
    assert "more memory than the model needs" in results.peer_trouble
    assert results.verdict == "passed"


def test_the_peer_gets_only_numbers_and_the_ground_that_was_asked_for(deck, fake_nec2c, tmp_path):
    fake_nec2c(f"cat in.nec > {tmp_path}/seen; pwd > {tmp_path}/where")
    cards = f"CM $(secret)|SY h=0.73|GW 1 21 0 0 0.25 0 0 h #30|GE 1|GN 2 0 0 0 13 0.005|{FEED}"
    validation.verify(deck(cards, "a; b.nec"), ground="perfect")
    seen = (tmp_path / "seen").read_text()
    assert "\nGN 1\n" in seen
    assert all(set(line[2:]) <= set("0123456789 .e+-") for line in seen.splitlines())
    assert not Path((tmp_path / "where").read_text().strip()).exists()


def test_as_segmented_solves_once_on_the_decks_segments(deck, momcheck):
    cards = f"{DIPOLE}|GE|{FEED}|FR 0 9 0 0 280 5"
    run = momcheck(
        "verify --as-segmented --against none --max-frequencies 3 --json --out out", deck(cards)
    )
    assert run.status == 0
    assert [(row["frequency"], row["unknowns"], row["uncertainty"]) for row in run.rows] == [
        (f, 20, None) for f in (280e6, 300e6, 320e6)
    ]
    converged = validation.verify(deck(cards), against="none", max_frequencies=3)
    assert_allclose([row["resistance"] for row in run.rows], converged.resistance[:, 0], 0.02)


@pytest.mark.parametrize("ports", [1, 2, 5])
@pytest.mark.usefixtures("unrendered")
def test_scikit_rf_opens_the_touchstone_file(deck, tmp_path, ports):
    feeds = "|".join(f"EX 0 1 {3 + 4 * n} 0 1" for n in range(ports))
    results = validation.verify(
        deck(f"{DIPOLE}|GE|{feeds}|FR 0 2 0 0 310 -20|Z0 75"), against="none", as_segmented=True
    )
    validation.write_report(results, tmp_path)
    network = skrf.Network(tmp_path / f"results.s{ports}p")
    assert (network.f.tolist(), network.z0[0, 0]) == ([290e6, 310e6], 75)
    assert_allclose(network.z, impedance(results, "port_")[::-1], 1e-9)


def test_several_runs_are_reported_saved_and_rendered_again(deck, momcheck, browse, program):
    program("nec2c")
    path = deck(
        f"{PAIR}|GE|{FEED}|FR 0 2 0 0 290 10|XQ|FR 0 1 0 0 310|XQ|{FEED}|EX 0 2 11 0 1|XQ",
        "=<b>&.nec",
    )
    run = momcheck("verify --json --out a", path)
    assert [(row["run"], row["port"]) for row in run.rows[::2]] == [
        (1, 1),
        (1, 1),
        (2, 1),
        (3, 1),
        (3, 2),
    ]
    assert momcheck("report a/results.nc --out b --json").rows == run.rows
    assert "=<b>&.nec" in browse(Path("b/report.html"))
    assert {file.name for file in Path("b").glob("*.s?p")} == {"results.s1p", "results-run3.s2p"}


@pytest.mark.parametrize(
    "cards",
    [
        f"{DIPOLE}|{DIPOLE[3:]}|GE|{FEED}",
        f"{DIPOLE}|GE|EX 0 1 11 0 5|{FEED}",
        f"{DIPOLE}|GE|{FEED}|LD 4 1 11 11 9|LD 4 1 11 11 -9",
    ],
)
def test_a_legal_model_with_findings_is_solved_as_its_author_meant(deck, cards):
    found, plain = (
        validation.verify(deck(text), against="none") for text in (cards, f"{DIPOLE}|GE|{FEED}")
    )
    assert found.sizes["finding"] > 0
    assert_allclose(impedance(found), impedance(plain))


@pytest.mark.parametrize(
    ("cards", "options", "cause"),
    [
        (MANUAL, "--ground perfect", "line 2: a wire goes below the ground"),
        (MANUAL, "--ground wet", "unknown soil 'wet'"),
        (MANUAL, "--accept 5", "write 0.05 or 5%"),
        (MANUAL, "--max-frequencies 0", "max_frequencies"),
        (MANUAL, "--max-unknowns 2", "--max-unknowns"),
        (MANUAL, "--as-segmented --rtol 1e-3", "does not apply"),
        (MANUAL, "--against nothing.out", "cannot read nothing.out"),
        (MANUAL, "--against model.nec", "not NEC's output"),
        (MANUAL.replace(".001", "0.9"), "", "line 2: this wire is too thick"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(deck, momcheck, cards, options, cause):
    run = momcheck(f"verify {options}", deck(cards))
    assert (run.status, run.err.count("\n")) == (2, 1)
    assert cause in run.err


def test_compare_forces_uniform_current_on_a_decks_one_path(deck):
    sides = (
        "GW 1 3 0 0 0 1 0 0 .004|GW 2 3 0 1 0 1 1 0 .004|GW 3 3 1 0 0 1 1 0 .004|GW 4 3 0 0 0 0 "
        "1 0 .004"
    )
    results = validation.compare(deck(f"{sides}|GE|{FEED}|FR 0 1 0 0 74.9481145"))
    assert_allclose(results.resistance, validation.compare("square", 1.0).resistance, 1e-11)
    for extra, cause in (("0 0 0 0 0 1", "branch"), ("0 0 1 0 0 2", "not joined")):
        with pytest.raises(InputError, match=f"line 5: .*{cause}"):
            validation.compare(deck(f"{sides}|GW 5 1 {extra} .004|GE"), 1.0)


def test_a_survey_tallies_a_folder_and_keeps_names_as_text(deck, momcheck, browse, program):
    program("nec2c")
    # NEC moves ends that nearly coincide to their mean.
    deck(MANUAL.replace("|GE", "|GW 0 1 .00001 0 .25 0 0 .28 .001|GE"), "=manual.nec")
    deck(f"{DIPOLE}|GE 1|GN 2 0 0 0 13 0.005|{FEED}", "lossy.NEC")
    deck("SP 0 0 1 1 1", "patch.nec")
    shutil.copy(ROOT / "examples/folded-dipole.nec", ".")
    run = momcheck("survey . --json --out out")
    assert run.status == 0
    assert [(row["outcome"], row["lossy_ground"]) for row in run.rows] == [
        ("converged", False)
    ] * 2 + [("converged", True), ("refused", False)]
    assert all(row["segment_mismatch"] < 1 for row in run.rows[:3])
    assert [row["reading_status"] for row in run.rows[:2]] == ["agrees"] * 2
    assert (run.rows[1]["cause"], run.rows[3]["cause"]) == ("power balance", "")
    assert "average gain" in browse(Path("out/report.html"))
    assert Path("out/results.csv").read_text("utf-8").splitlines()[1].startswith("'=manual.nec,")


def test_a_survey_judges_no_one_by_a_value_that_has_not_converged(deck, momcheck, program):
    program("nec2c")
    deck(MANUAL)
    words = " ".join(momcheck("survey . --rtol 1e-13").out.split())
    assert "not converged 1 0" in words
    assert (words.count("off 0 0"), "against 0" in words) == (5, False)


def test_every_public_deck_is_read_or_refused_by_name():
    folder = ROOT.parent / "shared" / "decks"
    if not folder.exists():
        pytest.skip("the public decks are not beside the project")
    with (folder / "manifest.tsv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["needs"] != "other"]
    decks = [read_file(folder / row["file"]) for row in rows]
    counts = [len(next(deck.models()).geometry) for deck in decks]
    assert np.array_equal(counts, [int(row["segments"]) for row in rows])
