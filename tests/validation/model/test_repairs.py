"""Each repaired model against circuit theory, given the plain antenna's impedance."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import validation
from validation import InputError

FAULTS = Path(__file__).parents[2] / "data" / "faults"
ARMS = "GW 8 10 0 -4.85 0 0 -0.2 0 0.001|GW 9 10 0 0.2 0 0 4.85 0 0.001"
UP, DOWN = "1 0 -0.2 0 0 0.2 0 0.001", "1 0 0.2 0 0 -0.2 0 0.001"
TWINS = f"{ARMS}|GW 1 {UP}|GW 2 {DOWN}"
REMOTE = "GW 5 2 40 0 0 40 0.2 0 0.0001"
FAR_FEED = "LD 4 5 1 1 1e12|EX 0 5 1 0 1"
FEED, SWEEP = "EX 0 1 1 0 1", "FR 0 2 0 0 14 1"
HERTZ = np.array([14e6, 15e6])
COIL = 2j * np.pi * HERTZ * 2e-6
CAPACITOR = 1 / (2j * np.pi * HERTZ * 1e-10)


def parallel(*impedances):
    return 1 / sum(1 / z for z in impedances)


def impedance(results, prefix=""):
    return (results[prefix + "resistance"] + 1j * results[prefix + "reactance"]).values


@pytest.fixture
def solve(deck, program):
    """The impedances of mom and of nec2c at the first source, on the deck's own segments."""
    program("nec2c")

    def both(cards):
        results = validation.verify(deck(f"{cards}|{SWEEP}"), as_segmented=True)
        return np.array([impedance(results, prefix)[:, 0] for prefix in ("", "peer_")])

    return both


@pytest.mark.parametrize(
    ("name", "right"),
    [("parallel-load", 56.25), ("shunt-coil", 164.9 - 34.0j), ("typed-twice", 71.66 - 3.47j)],
)
def test_a_reported_model_gives_its_right_impedance(name, right):
    results = validation.verify(FAULTS / f"{name}.nec", against="none")
    assert results.converged.all()
    assert_allclose(impedance(results).item(), right, 2e-3)


@pytest.mark.parametrize(
    ("cards", "circuit"),
    [
        (f"GE|LD 0 2 1 1 0 2e-6|{FEED}", lambda z: parallel(z, COIL)),
        (f"GE|LD 2 2 1 1 250|{FEED}", lambda z: parallel(z, 100)),
        (
            f"GE|LD 0 2 1 1 0 2e-6|LD 0 1 1 1 0 0 1e-10|{FEED}",
            lambda z: CAPACITOR + parallel(z, COIL),
        ),
        (
            f"GW 3 {UP}|GE|LD 4 2 1 1 90|LD 0 3 1 1 0 2e-6|{FEED}",
            lambda z: parallel(z, 90, COIL),
        ),
        (f"GW 3 {UP}|GE|LD 4 2 1 1 90|{FEED}", lambda z: parallel(z, 90)),
        (f"GE|{FEED}|EX 0 2 1 0 -1", lambda z: z),
        ("GE|EX 6 1 1 0 1|EX 6 2 1 0 -2", lambda z: 3 * z),
        # Two sources that face each other, one behind a resistor.
        (f"GE|LD 4 2 1 1 50|{FEED}|EX 0 2 1 0 1", lambda z: parallel(z, 25)),
        (
            f"{REMOTE}|GE|LD 4 5 1 1 1e12|TL 2 1 5 1 50 1e-6 0 0 0.01 0|{FEED}",
            lambda z: parallel(z, 100),
        ),
        (
            f"{REMOTE}|GE|LD 4 1 1 1 90|LD 4 2 1 1 30|TL 2 1 5 1 50 1e-6|{FAR_FEED}",
            lambda z: 30 + parallel(z, 90),
        ),
        (
            f"{REMOTE}|GE|TL 2 1 5 1 50 2|{FAR_FEED}",
            lambda z: 50j * np.tan(4 * np.pi * HERTZ / 299792458) + 0 * z,
        ),
    ],
)
def test_twins_at_a_feed_are_parallel_branches(solve, cards, circuit):
    plain = solve(f"{ARMS}|GW 1 {UP}|GE|{FEED}")
    assert_allclose(solve(f"{TWINS}|{cards}"), circuit(plain), 5e-4)


@pytest.mark.parametrize(
    ("loads", "plainly"),
    [
        ("LD 4 1 1 1 60|LD 4 2 1 1 30", "LD 4 1 1 1 20"),
        ("LD 0 1 1 1 0 2e-6|LD 0 2 1 1 0 0 1e-10", "LD 1 1 1 1 0 2e-6 1e-10"),
        ("LD 4 2 1 1 30", "LD 4 1 1 1 0"),
        ("LD 4 1 1 1 30", "LD 4 1 1 1 0"),
        ("LD 5 0 0 0 1e6", "LD 5 0 0 0 1e6"),
    ],
)
def test_loads_on_twins_are_in_parallel_and_a_bare_twin_shorts_them(solve, loads, plainly):
    feed = "EX 0 9 3 0 1"
    plain = solve(f"{ARMS}|GW 1 {UP}|GE|{plainly}|{feed}")
    assert_allclose(solve(f"{TWINS}|GE|{loads}|{feed}"), plain, 5e-4)


@pytest.mark.parametrize("link", ["TL {} 1 9 4 {}300 3", "NT {} 1 9 4 0 0.01 0 {}0.004 0.001 0"])
def test_a_link_on_a_reversed_twin_keeps_its_polarity(solve, link):
    plain = solve(f"{ARMS}|GW 1 {UP}|GE|{link.format(1, '-')}|{FEED}")
    assert_allclose(solve(f"{TWINS}|GE|{link.format(2, '')}|{FEED}"), plain, 2e-4)


def test_unequal_voltages_in_parallel_are_refused(deck):
    with pytest.raises(InputError, match="line 7: this source is in parallel with that of line 6"):
        validation.verify(deck(f"{TWINS}|GE|{FEED}|EX 0 2 1 0 1|{SWEEP}"), against="none")


def test_leaving_out_a_wire_keeps_later_parts_in_their_places(solve):
    rest = f"GW 1 {UP}|GE|LD 4 1 1 1 20|{FEED}"
    strays = "GW 6 7 0 4.85 0 0 0.2 0 0.001|GW 7 3 0 -1 0 0 -2 0 0.001"
    assert_allclose(solve(f"{ARMS}|{strays}|{rest}"), solve(f"{ARMS}|{rest}"))
