"""A deck's patterns and near fields, beside the peer's, as a user gets them."""

import csv
import json
import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import validation
from validation.cli import main
from validation.errors import InputError
from validation.peer import program as peer_program
from validation.report.driven import cells
from validation.report.kinds.verify import summary
from validation.results.check_names import PeerCheck
from validation.verification import peer_fields

GROUND = Path(__file__).parents[2] / "data" / "ground"
REFERENCE = list(csv.DictReader((GROUND / "values.csv").read_text().splitlines()))
WIRE = "GW 1 21 0 -.17 .83 0 .17 1.17 .0005"  # it slants, so it has both polarisations
FEED = "EX 0 1 11 0 1 0|FR 0 1 0 0 300 0"
DIPOLE = f"{WIRE}|GE 0|{FEED}"
SPHERE = "RP 0 13 12 1000 0 0 15 30"


@pytest.fixture
def rows(capsys):
    def run(*words, command="verify"):
        with pytest.raises(SystemExit, match="0"):
            main([command, *map(str, words), "--json"])
        return json.loads(capsys.readouterr().out)

    return run


def column(rows, name, method="mom"):
    return np.array([row[name] for row in rows if row["method"] == method], float)


def screen(results):
    found = summary(results)
    return " ".join([found.sentence, *found.notes])


def failing(results):
    return set(results.check.values[~results.check_passed.all("frequency").values])


@pytest.mark.parametrize("known", REFERENCE, ids=lambda known: known["deck"])
def test_gains_and_fields_over_soil_are_within_their_bars_of_the_reference(rows, known, tmp_path):
    """The reference is good to 0.001 dB and 1e-4, and its field is for one ampere."""
    (point,) = rows(GROUND / known["deck"], "--against", "none", "--rows", "near")
    (gain,) = rows(GROUND / known["deck"], "--against", "none", "--rows", "pattern")
    bar = 10 ** (gain["gain_at_most_dbi"] / 20) - 10 ** (gain["gain_dbi"] / 20)
    for name in ("gain_theta_dbi", "gain_phi_dbi"):
        ours = 0.0 if gain[name] is None else 10 ** (gain[name] / 20)
        theirs = 10 ** (float(known[name] or "-inf") / 20)
        assert abs(ours - theirs) <= bar + theirs * (10 ** (0.001 / 20) - 1)
    assert gain["gain_uncertainty_db"] < 0.05
    impedance = complex(float(known["resistance"]), float(known["reactance"]))
    field = float(known["e_field_per_ampere"]) / abs(impedance)
    assert abs(point["magnitude"] - field) <= point["uncertainty"] + 1e-4 * field
    assert point["uncertainty"] < 0.01 * field


def test_a_helix_and_its_mirror_image_have_the_opposite_senses_that_nec2c_prints(deck, rows, nec2c):
    senses = []
    for mirror in (1, -1):
        turn = np.linspace(0, 8 * np.pi, 49)
        x, y, z = 0.16 * np.cos(turn), mirror * 0.16 * np.sin(turn), 0.04 + 0.035 * turn
        points = [f"{a:.5f} {b:.5f} {c:.5f}" for a, b, c in zip(x, y, z, strict=True)]
        wires = [
            f"GW 1 1 {a} {b} .002" for a, b in zip(["0.16 0 0", *points], points, strict=False)
        ]
        cards = f"CE|{'|'.join(wires)}|GE 1|GN 1|EX 0 1 1 0 1 0|FR 0 1 0 0 300 0|RP 0 1 1 1000|EN|"
        path = deck(cards)
        (row,) = rows(path, "--against", "none", "--rtol", "0.01")
        (printed,) = re.findall("RIGHT|LEFT", nec2c(path).read_text())
        assert row["polarisation"] == f"{printed.lower()}-hand"
        assert row["axial_ratio_db"] < 3
        senses.append(row["polarisation"])
    assert senses == ["right-hand", "left-hand"]


@pytest.mark.parametrize(
    "ground", ["GE 0", "GE 1|GN 1", "GE 1|GN 2 0 0 0 13 .005", "GE 1|GN 3 0 0 0 13 .005"]
)
def test_nec2c_has_our_pattern_and_near_fields(deck, program, ground):
    program("nec2c")
    cards = "RP 0 25 4 1000 -180 10 15 50|NE 1 2 2 2 2 20 30 1 40 20|NH 0 1 1 2 .3 .2 .9 0 0 .2"
    results = validation.verify(deck(f"{WIRE}|{ground}|{FEED}|{cards}"))
    assert not failing(results)
    assert 0 < results.peer_pattern_distance < 0.005
    above = (abs(results.direction_theta) <= 90) | (ground == "GE 0")
    assert (results.peer_direction_gain_phi.notnull() == above).all()
    if "GN 3" in ground:  # NEC-2's are then a perfect ground's, and ours the soil's
        assert results.peer_near_magnitude.isnull().all()
    else:
        assert_allclose(results.peer_near_magnitude, results.near_magnitude, rtol=0.03)


@pytest.mark.usefixtures("unrendered")
def test_each_run_has_the_rows_that_it_asked_for(deck, rows, program, tmp_path):
    program("nec2c")
    later = "FR 0 1 0 0 305 0|XQ|FR 0 2 0 0 310 1|RP 0 1 1 1000 30 40|EX 0 1 10 0 1 0|XQ 1"
    path = deck(f"{DIPOLE}|RP 0 2 1 1000 10 20 5 0|{later}")
    found = rows(path, "--rows", "pattern", "--out", tmp_path / "out")
    expected = [(1, 300, 10, 20), (1, 300, 15, 20), (3, 310, 30, 40), (3, 311, 30, 40)]
    expected += [(4, 311, theta, 0) for theta in range(91)]
    for method in ("mom", "nec2c"):
        places = np.column_stack(
            [column(found, name, method) for name in ("run", "frequency", "theta", "phi")]
        )
        assert_allclose(places / [1, 1e6, 1, 1], expected)
    assert_allclose(column(found, "gain_dbi"), column(found, "gain_dbi", "nec2c"), atol=0.05)
    written = list(csv.DictReader((tmp_path / "out/pattern.csv").read_text().splitlines()))
    assert [float(row["gain_dbi"]) for row in written] == [row["gain_dbi"] for row in found]
    assert not (tmp_path / "out/near.csv").exists()
    assert rows(tmp_path / "out/results.nc", "--rows", "pattern", command="report") == found


@pytest.mark.parametrize("options", ["1000", "0000", "1010", "1000 0 0 15 30 100"])
def test_a_listings_pattern_and_peak_are_judged_however_it_is_printed(deck, nec2c, options):
    request = f"RP 0 13 12 {options}" + " 0 0 15 30" * (len(options) == 4)
    path = deck(f"CE|{WIRE}|GE 0|LD 4 1 11 11 50 0|{FEED}|{request}|EN|")
    results = validation.verify(path, against=str(nec2c(path)))
    assert not failing(results)
    assert results.peer_direction_gain_theta.notnull().all()
    assert results.peer_pattern_distance < 0.01
    assert abs(results.peer_gain_distance_db) < 0.05


@pytest.mark.parametrize(
    ("direction", "gain", "failures"),
    [
        ("45.00     90.00", "-35.00", set()),  # along the wire, where there is a null
        ("45.00     60.00", " -3.00", {PeerCheck.PATTERN}),
        ("45.00     60.00", "   nan", {PeerCheck.PATTERN}),
    ],
)
def test_a_listing_fails_by_its_field_and_not_by_a_null(deck, nec2c, direction, gain, failures):
    path = deck(f"CE|{DIPOLE}|{SPHERE}|EN|")
    listing = nec2c(path)
    row = rf"( {direction}\s+\S+\s+\S+\s+)\S+"
    text, count = re.subn(row, rf"\g<1>{gain}", listing.read_text())
    listing.write_text(text)
    results = validation.verify(path, against=str(listing))
    assert (count, failing(results)) == (1, failures)
    assert ("pattern" in summary(results).sentence.split(". ")[1]) == bool(failures)


def test_a_listing_without_the_main_lobe_has_no_peak_gain(deck, nec2c):
    path = deck(f"CE|{DIPOLE}|RP 0 1 1 1000 45 60|EN|")
    results = validation.verify(path, against=str(nec2c(path)))
    assert results.peer_gain.isnull().all()
    assert results.peer_pattern_distance < 0.01


def test_figures_that_have_not_converged_are_quoted_without_a_bar(deck, momcheck):
    upright = deck(f"GW 1 21 0 0 -.24 0 0 .24 .0005|GE 0|{FEED}")  # a slanting ring has no angles
    for options, converged in (("", True), ("--max-unknowns 30 --rtol 1e-7", False)):
        lines = momcheck(f"verify --against none {options}", upright).out.splitlines()
        gain, towards = (x for x in lines if x.startswith(("Gain", "Towards")))
        numerics = gain[lines[1].index("Numerics") :]
        assert numerics.startswith("± " if converged else "not converged")
        assert ("±" in towards) == converged


def test_a_vast_estimate_does_not_round_the_best_value_to_zero(deck):
    port = validation.verify(deck(DIPOLE), against="none").isel(frequency=0, port=0)
    port = port.assign(resistance=72.0, reactance=-31.0, swr=1.9, converged=False)
    port = port.assign(goal_bar_over_tolerance=port.goal_bar_over_tolerance + 1e4)
    port = port.assign(uncertainty=1e4, resistance_uncertainty=1e4, swr_low=1.0, swr_high=1e5)
    assert cells(port)[2:6:3] == ["70 − j30", "2"]


@pytest.mark.parametrize("printed", ["-nan", "-999.99"])
def test_a_gain_that_nec2c_cannot_give_fails(deck, program, monkeypatch, printed):
    program("nec2c")
    real = peer_program._listing

    def spoilt(*arguments):
        lines, *rest = real(*arguments)
        return [re.sub(r"\S+(?=\s+\S+\s+\S+ LINEAR)", printed, line) for line in lines], *rest

    monkeypatch.setattr(peer_program, "_listing", spoilt)
    results = validation.verify(deck(DIPOLE))
    assert PeerCheck.GAIN in failing(results)
    assert "without a sound gain" in screen(results)


def test_power_scales_each_solvers_fields_by_its_own_input(deck, rows, program):
    program("nec2c")
    # Off resonance the two inputs differ. Far away, the field follows from the gain alone.
    path = deck(f"{DIPOLE.replace('300', '320')}|NE 0 1 1 1 500 0 1|NH 0 1 1 1 500 0 1")
    found, gains = rows(path, "--rows", "near", "--power", "1.5kW"), rows(path)
    for method in ("mom", "nec2c"):
        rms = np.sqrt(376.73 * 1500 * 10 ** (column(gains, "gain_dbi", method) / 10) / (4 * np.pi))
        expected = rms / 500 / [1, 376.73]
        assert_allclose(column(found, "magnitude_rms", method), expected, rtol=1e-3)
        assert_allclose(column(found, "magnitude", method), np.sqrt(2) * expected, rtol=1e-3)
    assert {row["power"] for row in found} == {1500}


def test_a_listings_near_field_is_brought_to_the_decks_own_sources(deck, nec2c):
    cards = f"CE|{DIPOLE}|NE 0 1 1 1 1 0 1|EN|"
    listing = nec2c(deck(cards.replace("11 0 1 0", "11 0 10 0"), "louder.nec"))
    results = validation.verify(deck(cards), against=str(listing))
    assert_allclose(results.peer_near_magnitude, results.near_magnitude, rtol=0.02)
    assert_allclose(results.peer_power_input, results.power_input, rtol=0.04)


def test_a_point_inside_a_wire_or_the_soil_is_marked(deck, rows, program):
    program("nec2c")
    path = deck(f"{WIRE}|GE 1|GN 2 0 0 0 13 .005|{FEED}|NE 0 1 1 3 0 0 -1 0 0 2")
    found = [
        (r["method"], r["z"], r["inside"], r["magnitude"]) for r in rows(path, "--rows", "near")
    ]
    assert found[:2] == [("mom", -1, "soil", None), ("mom", 1, "wire", None)]
    assert [row[:3] for row in found[2:]] == [("mom", 3, None), ("nec2c", 3, None)]
    assert found[2][3] == pytest.approx(found[3][3], rel=0.03)


def test_nec2c_gets_a_large_pattern_at_some_frequencies_and_the_run_says_so(
    deck, program, monkeypatch
):
    program("nec2c")
    monkeypatch.setattr(peer_fields, "_MOST_ROWS", 2 * 13 * 12 + 1)
    results = validation.verify(deck(f"{DIPOLE}|FR 0 3 0 0 301 1|{SPHERE}"))
    assert results.peer_pattern_distance.notnull().values.tolist() == [True, False, False, True]
    assert "at 2 of 4 frequencies" in screen(results)


@pytest.mark.parametrize(
    ("cards", "said"),
    [
        ("RP 0 1000 1000", "line 5.*up to 300,000 directions"),
        ("NE 0 999999999 999999999 999999999", "line 5.*up to 100,000 near-field points"),
        ("FR 0 500 0 0 301 .01|RP 0 91 361", "line 6.*--max-frequencies"),
    ],
)
def test_too_large_a_request_is_refused_but_costs_a_survey_nothing(deck, cards, said):
    path = deck(f"{DIPOLE}|{cards}")
    with pytest.raises(InputError, match=said):
        validation.verify(path)
    assert validation.survey(path.parent).outcome == "converged"


def test_rows_that_the_deck_does_not_ask_for_are_none_and_it_is_said(deck, capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["verify", str(deck(DIPOLE)), "--against", "none", "--json", "--rows", "near"])
    printed = capsys.readouterr()
    assert (json.loads(printed.out), "NE or NH" in printed.err) == ([], True)
    assert "For the near field at that power, add" in screen(
        validation.verify(deck(DIPOLE), power=5, against="none")
    )


def test_a_long_sweep_says_how_many_frequencies_have_near_fields(deck, monkeypatch):
    monkeypatch.setattr("mom.sweep.job._NEAR_WORK", 1)
    results = validation.verify(deck(f"{DIPOLE}|FR 0 4 0 0 301 1|NE 0 1 1 1 1 0 1"), against="none")
    assert results.near_magnitude.notnull().sum() == 1
    assert "only 1 of the 5 frequencies" in screen(results)
