"""PyNEC gives, for the same cards, the solutions that are read from nec2c's listing."""

from importlib import import_module

import numpy as np
import pytest
from scipy.special import jve

from validation.peer.program import Engine

# The two take light's speed 1.5e-5 apart, which moves a resonant dipole's impedance by 3e-4.
SAME = 1e-3
SAME_GAIN = 2.5e-3  # with half of the 0.01 dB to which nec2c prints one
SAME_DECIBELS = 0.01

PAIR = "GW 1 11 0 -2.4 3 0 2.4 3.3 .002|GW 2 11 2 -2.5 3 2 2.5 4 .002"
FED = "EX 0 1 6 0 1 0|FR 0 1 0 0 30"
FIELDS = (
    "RP 0 1 1 1000 60 20|RP 0 7 3 1000 -30 10 25 50|NE 0 2 2 1 1 1 1 .5 .3|"
    "NH 0 2 1 2 1 1 1 .5 .3 .4|NE 1 2 2 1 6 10 50 1 20"
)
SHAPES = (
    "GW 1 5 1 1 1 1 1 3 0|GC 0 0 1.2 .001 .003|GA 2 8 1 10 80 .002|"
    "GH 3 20 .5 -1 .3 .2 .4 .3 .002|GM 0 0 10 20 30 2 2 2 2|GM 10 1 0 0 0 0 0 5 0|GX 20 100|"
    "GM 0 0 0 0 0 0 9 0 0|GR 40 2|GS 0 0 1.1"
)
DECKS = {
    "free space": f"{PAIR}|GE 0|{FED}|{FIELDS}|RP 0 19 37 1002 0 0 10 10|FR 0 1 0 0 31|{FIELDS}",
    "perfect ground and loads": (
        f"{PAIR}|GE 1|GN 1|LD 5 0 0 0 4e7|LD 0 2 3 3 10 1e-7 1e-10|LD 4 1 2 4 9 5|{FED}|{FIELDS}|"
        "RP 0 19 37 1002 0 0 5 10"
    ),
    "Fresnel's ground with no loss": f"{PAIR}|GE 1|GN 0 0 0 0 13 0|{FED}|{FIELDS}",
    "Sommerfeld's ground": f"{PAIR}|GE 1|GN 2 0 0 0 13 .005|{FED}|{FIELDS}|RP 0 9 9 1002 0 0 9 45",
    "an imaginary permittivity": f"{PAIR}|GE 1|GN 0 0 0 0 3 -9|{FED}|XQ|FR 0 1 0 0 50|{FIELDS}",
    "MININEC's ground": f"{PAIR}|GE 1|GN 1|GD 0 0 0 0 13 .005|{FED}|RP 3 7 3 1000 -30 10 25 50",
    "a ground plane with no ground": f"{PAIR}|GE 1|{FED}|{FIELDS}",
    "sweeps": (
        f"{PAIR}|GE 0|EX 0 1 6 0 1|FR 1 3 0 0 29 1.05|RP 0 2 2 1000 50 9 9 9|RP 0 1 1 1000 60 20|"
        "FR 0 2 0 0 30 3|XQ"
    ),
    "the kernel's options": f"{PAIR.replace('.002', '.1')}|GE 0|EK 0|KH 0 0 0 0 .15|{FED}|XQ",
    "a crossed line": f"{PAIR}|GE 0|TL 1 6 2 6 -300 0 .001 0 0 .002|{FED}|{FIELDS}",
    "a current source": (
        f"{PAIR}|GW 3 1 0 0 99 .01 0 99 .0001|GE 0|NT 3 1 1 6 0 0 0 1|EX 0 3 1 0 0 1|"
        f"FR 0 1 0 0 30|{FIELDS}"
    ),
    "a source at a change of slope": f"{PAIR}|GE 0|EX 5 1 6 0 1|FR 0 1 0 0 30|{FIELDS}",
    "groups that replace others": (
        f"{PAIR}|GE 0|LD 4 1 6 6 50|{FED}|LD 4 1 5 5 20|EX 0 2 6 0 1|PT -2|EX 0 2 4 0 1|XQ|LD -1|XQ"
    ),
    "every shape": f"{SHAPES}|GE 0|LD 4 1 2 2 100|EX 0 1 3 0 1|FR 0 1 0 0 30|{FIELDS}",
    "waves of each hand": f"{PAIR}|GE 0|LD 4 1 6 6 50|PT 0 0 4 7|FR 0 1 0 0 30|"
    + "|".join(f"EX {hand} 1 1 0 60 20 80 0 0 .5|{FIELDS}" for hand in (1, 2, 3)),
    "a grid of waves": f"{PAIR}|GE 1|GN 1|EX 1 2 3 0 30 20 80 10 15|FR 0 1 0 0 30|XQ",
    "waves on a line": f"{PAIR}|GE 0|FR 0 1 0 0 30|"
    + "|".join(f"TL 1 6 2 6 300 2|EX 1 1 1 0 {theta} 20 80|XQ" for theta in (60, 20)),
}


@pytest.fixture
def pynec(program):
    program("PyNEC")
    return import_module("validation.peer.ready.pynec")


def assert_close(ours, theirs, tolerance=SAME):
    """Relative to the greatest."""
    if isinstance(theirs, dict):
        assert ours.keys() == theirs.keys()
        ours, theirs = [ours[key] for key in theirs], list(theirs.values())
    greatest = np.abs(np.nan_to_num(theirs)).max(initial=0)
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=tolerance * greatest)
    assert np.shape(ours) == np.shape(theirs)


def assert_tables_close(ours, theirs, tolerance):
    for own, other in zip(ours, theirs, strict=True):
        assert own.second_ground == other.second_ground
        assert_close(own.places, other.places)
        assert_close(own.values, other.values, tolerance)


@pytest.mark.parametrize("name", DECKS)
def test_its_solutions_are_those_of_nec2c(pynec, program, name):
    program("nec2c")
    cards = DECKS[name].split("|")
    ours, theirs = (
        [each for solution in solutions for each in solution.waves or [solution]]
        for solutions in (pynec.run(cards), Engine().execute(cards, 300)[0])
    )
    assert theirs
    for own, other in zip(ours, theirs, strict=True):
        for part in ("frequency", "impedances", "voltages", "currents", "induced", "power"):
            assert_close(getattr(own, part), getattr(other, part))
        for part in ("efficiency", "average_gain", "pattern_powers"):
            assert_close(getattr(own, part), getattr(other, part))
        if not other.wave:
            assert_close(own.terminals, other.terminals)
        assert own.first_gain == pytest.approx(other.first_gain, abs=SAME_DECIBELS, nan_ok=True)
        assert_tables_close(own.patterns, other.patterns, SAME_GAIN)
        assert own.near.keys() == other.near.keys()
        for kind in other.near:
            assert_tables_close(own.near[kind], other.near[kind], SAME)
        assert own.ground[:2] == other.ground[:2]
        assert (own.cliff, own.far_soil, own.wave) == (other.cliff, other.far_soil, other.wave)


def test_its_segments_are_those_of_nec2c(pynec, program):
    program("nec2c")
    cards = f"{SHAPES} ' a comment|GE 0".split("|")
    # A unit of its last digit, and of nec2c's.
    np.testing.assert_allclose(pynec.segments(cards), Engine().segments(cards), 1e-4, 1e-4)


def test_a_source_beside_one_on_a_line_is_solved_and_its_power_is_no_loss(pynec, program):
    """nec2++ would stop, and nec2c counts that source's power as lost in the line."""
    program("nec2c")
    cards = f"{PAIR}|GE 0|TL 1 6 2 6 300 2|EX 0 2 3 0 0 1|{FED}|XQ".split("|")
    (own,), (other,) = pynec.run(cards), Engine().run(cards, 1)
    assert_close(own.impedances, other.impedances)
    assert own.efficiency == pytest.approx(1, abs=1e-9)


def test_its_skin_loss_is_that_of_bessels_functions_in_a_poor_conductor(pynec):
    """nec2c has only their limit for a thin skin, which here gives 0.37 + j0.32 of the change."""
    omega, radius, conductivity = 2 * np.pi * 30e6, 0.002, 1e3
    k = np.sqrt(-1j * omega * 4e-7 * np.pi * conductivity)
    per_metre = k / (2 * np.pi * radius * conductivity) * jve(0, k * radius) / jve(1, k * radius)
    loads = f"LD 5 0 0 0 {conductivity}", f"LD 2 0 0 0 {per_metre.real} {per_metre.imag / omega}"
    (metal,), (exact,) = (pynec.run(f"{PAIR}|GE 0|{x}|{FED}|XQ".split("|")) for x in loads)
    assert_close(metal.impedances, exact.impedances)


@pytest.mark.parametrize(
    ("deck", "reason"),
    [
        (f"{PAIR}|GW 3 3 -1 0 3.15 1 0 3.15 .002|GE 0|{FED}|XQ", "centre inside another"),
        (f"GW 1 11 0 0 0 0 0 2.4 .002|GE 1|{FED}|XQ", "without a ground"),
        (f"{PAIR}|GR 2 2|GE -1|LD 4 1 1 1 50|{FED}|XQ", "without a ground"),
        (f"{PAIR}|SP 0 0 5 5 5 0 0 1|GE 0|{FED}|XQ", "SP"),
        (f"GW 1 11 0 0 0 0 0 2 0|GE 0|{FED}|XQ", "GC"),
        (f"GW 1 11 0 0 0 0 0 top .002|GE 0|{FED}|XQ", "'top'"),
        (f"{PAIR}|GE 0|{FED}|CP 1 6 2 6|XQ", "CP"),
        (f"{PAIR}|GE 0|{FED}|XQ 1", "XQ"),
        (f"{PAIR}|GE 0|{FED}|FR 0 2 0 0 30 1|NE 0 1 1 1 1 1 1|XQ", "one frequency"),
        (f"{PAIR}|GE 0|EX 4 0 0 0 5 5 5 0 0 1|XQ", "type 4"),
        (f"{PAIR}|GE 0|EX 1 2 1 0 60 0 0 9|PT 2 1 6 6|XQ", "receiving pattern"),
    ],
)
def test_what_it_cannot_do_is_declined_and_not_left_out(pynec, deck, reason):
    with pytest.raises(NotImplementedError, match=reason):
        pynec.run(deck.split("|"))


def test_an_error_of_its_own_names_the_card_at_which_it_stopped(pynec):
    with pytest.raises(RuntimeError, match="stopped at the XQ card"):
        pynec.run(f"{PAIR}|GE 0|LD 4 7 1 1 50|{FED}|XQ".split("|"))
