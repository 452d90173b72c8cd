"""A peer's near fields are judged, but not where no sound code could be right."""

import numpy as np
import pytest
from planted_peers import FAULTS, engine, failing, scaled

import validation
from validation.report.notes import notes
from validation.results.check_names import PeerCheck

WIRE = "GW 1 21 0 0 -0.24 0 0 0.24 0.001|GE"
DIPOLE = f"{WIRE}|EX 0 1 11 0 1|FR 0 1 0 0 300"
SCATTERER = f"{WIRE}|EX 1 2 1 0 0 0 0 90|FR 0 1 0 0 300"  # the first wave induces nothing
OUTWARDS = "0 4 1 1 0.1 0 0.1 0.5 0 0"


def test_a_wrong_field_over_soil_fails_and_the_soil_is_the_cause(program):
    program("nec2c")
    results = validation.verify(FAULTS / "peer-near-field.nec", power=1000)
    assert (failing(results), results.cause_kind[0]) == ({PeerCheck.NEAR_FIELD}, "soil")
    assert "nec2c has 578 V/m, and momcheck 0.182" in " ".join(notes(results, results, results))
    # The ground wave is far below the pattern's peak, yet it is no null to hide an error in.
    assert (results.near_floor < 5 * results.near_magnitude).all()


@pytest.mark.parametrize(
    ("factors", "fails"),
    [
        ({}, False),
        ({"electric": 1.1}, True),
        ({"magnetic": 0.9}, True),
        ({"electric": np.nan}, True),
    ],
)
def test_a_functions_fields_are_judged(deck, factors, fails):
    results = validation.verify(
        deck(f"{DIPOLE}|NE {OUTWARDS}|NH {OUTWARDS}"), accept="20%", solver=scaled(**factors)
    )
    assert failing(results) == ({PeerCheck.NEAR_FIELD} if fails else set())


def test_an_error_in_the_impedance_is_not_charged_to_the_field_again(deck):
    solver = scaled(impedance=1.44, electric=1 / 1.2)
    results = validation.verify(deck(f"{DIPOLE}|NE {OUTWARDS}"), solver=solver)
    assert failing(results) == {PeerCheck.IMPEDANCE, PeerCheck.RESISTANCE}


def test_a_null_and_a_point_beside_the_wire_blame_no_one(deck, program):
    program("nec2c")
    by_the_tip = "NE 0 1 1 1 0.003 0 0.241"
    in_a_null = "NE 0 1 1 1 0 0 30|NH 0 1 1 1 0 0 0.5"
    results = validation.verify(deck(f"{DIPOLE}|{by_the_tip}|{in_a_null}")).squeeze("frequency")
    assert abs(results.peer_near_magnitude[0] / results.near_magnitude[0] - 1) > 0.1
    assert results.peer_near_distance.notnull().values.tolist() == [False, True, True]
    assert results.verdict == "passed"


@pytest.mark.parametrize("model", [DIPOLE, SCATTERER], ids=["sending", "receiving"])
def test_a_listing_and_a_program_are_judged_too(deck, nec2c, program, tmp_path, model):
    path = deck(f"{model.replace('EX 1 2 1 0 0', 'EX 1 1 1 0 90')}|NE {OUTWARDS}|EN")
    listing = nec2c(path)
    assert validation.verify(path, against=listing).verdict == "passed"
    tenfold = ".replace('0.1000   ', '0.1000  1')"  # a digit before Ex, at z = 0.1
    top, title, table = listing.read_text().partition("NEAR ELECTRIC")
    listing.write_text(top + title + table.replace("E-0", "E+0"))
    assert failing(validation.verify(path, against=listing)) == {PeerCheck.NEAR_FIELD}
    planted = engine(tmp_path, program("nec2c"), edit=tenfold)
    assert PeerCheck.NEAR_FIELD in failing(validation.verify(path, engine=planted))


def test_a_wave_that_scatters_nothing_blames_no_one(deck, program):
    program("nec2c")
    results = validation.verify(deck(f"{SCATTERER}|NE {OUTWARDS}"))
    assert results.near_magnitude[0, 0].max() < 1e-9
    assert (results.verdict, int(results.peer_near_distance.count())) == ("passed", 8)
