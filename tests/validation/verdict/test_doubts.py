"""A doubt excuses only what it can explain."""

from dataclasses import replace

import numpy as np
import pytest
from planted_peers import FAULTS, failing, scaled

import mom
import validation
from validation.peer.ready.segmented import solve, structure
from validation.report.blocks import Table
from validation.report.kinds.verify import sections
from validation.report.verdict import sentence
from validation.results.check_names import PeerCheck
from validation.verdict.judgement import Limits, peer_checks

FULL_WAVE = FAULTS / "full-wave.nec"


def converged(width=1.0, change=lambda z: z):
    """A solver of a centre-fed wire, whose gap is `width` times its segment."""

    def planted(problem):
        half = width / problem.wires[0].segments / 2
        feed = mom.VoltageSource(mom.Span(0, 0.5 - half, 0.5 + half))
        antenna = mom.Structure(structure(problem).wires, [feed])
        found = mom.solve(antenna, problem.frequency, goals=["impedance"])
        return change(found.impedance.value[0] + sum(load.impedance for load in problem.loads))

    return planted


def test_nec2c_is_near_the_curve_of_the_feeds_width_and_is_excused(program):
    program("nec2c")
    results = validation.verify(FULL_WAVE, accept="1%")
    assert results.verdict == "passed"
    assert results.peer_distance.item() > 0.1 > 0.01 > results.peer_width_distance.item()
    assert (results.cause_kind[0], results.cause_share[0] > 0.9) == ("feed width", True)
    assert "not blamed: with feeds or loads of another width" in sentence(results, results)


@pytest.mark.parametrize("factor", [1.25, 1.03])
def test_a_scaled_impedance_is_inside_the_disc_but_off_the_curve_and_fails(factor):
    results = validation.verify(FULL_WAVE, accept="1%", solver=converged(1, lambda z: factor * z))
    assert results.model_uncertainty > 0.5 * abs(results.resistance)
    assert failing(results) == {PeerCheck.IMPEDANCE, PeerCheck.RESISTANCE}
    assert "feed width" not in results.cause_kind


@pytest.mark.parametrize("width", [1.7, 0.02])  # the last is two radii
def test_a_solver_with_another_gap_is_excused_down_to_a_point(width):
    results = validation.verify(FULL_WAVE, accept="1%", solver=converged(width))
    assert (results.verdict, results.peer_distance.item() > 0.2) == ("passed", True)
    assert results.cause_kind[0] == "feed width"


def test_the_curve_lies_behind_a_coil_in_the_feed(deck):
    tuned = deck("GW 1 5 0 0 -.05 0 0 .05 1e-4|GE|LD 4 1 3 3 0 2200|EX 0 1 3 0 1|FR 0 1 0 0 300")
    results = validation.verify(tuned, accept="1%", solver=converged(0.7))
    assert (results.verdict, results.peer_distance.item() > 0.5) == ("passed", True)


def test_the_curve_bends_through_a_matching_line(deck):
    wires = "GW 1 {} 0 0 -.5 0 0 .5 1e-3|GW 2 1 9 0 0 9 0 .01 1e-4|GE"
    fed = "TL 2 1 1 {} 400 0.2|EX 0 2 1 0 1|FR 0 1 0 0 300"
    other = validation.verify(deck(f"{wires.format(15)}|{fed.format(8)}"), against="none")
    theirs = complex(other.resistance.item(), other.reactance.item())
    path = deck(f"{wires.format(11)}|{fed.format(6)}")
    results = validation.verify(path, accept="1%", solver=lambda _: theirs)
    assert (results.verdict, results.peer_distance.item() > 0.1) == ("passed", True)


def test_the_other_time_convention_has_the_right_conductance_but_is_no_point_gap():
    results = validation.verify(FAULTS / "dipole.nec", solver=converged(1, np.conj))
    assert PeerCheck.IMPEDANCE in failing(results)


def test_near_the_curve_in_impedance_alone_is_not_enough(deck):
    short = deck("GW 1 5 0 0 -0.05 0 0 0.05 1e-4|GE|EX 0 1 3 0 1|FR 0 1 0 0 300")
    lossy = converged(0.6, lambda z: z + 0.1 * z.real)
    results = validation.verify(short, accept="1%", solver=lossy)
    assert results.peer_width_distance.item() < 0.01
    assert PeerCheck.RESISTANCE in failing(results)


def test_the_widths_do_not_excuse_the_gain_of_a_peer_that_has_our_impedance(program):
    program("nec2c")
    results = validation.verify(FAULTS / "wide-traps.nec")
    doubt = results.model_gain_uncertainty_db
    exact = results.assign(
        peer_resistance=results.resistance,
        peer_reactance=results.reactance,
        peer_gain_distance_db=0.9 * doubt,
    )
    halved = exact.assign(
        peer_resistance=results.gap_resistance[:, 0], peer_reactance=results.gap_reactance[:, 0]
    )
    at = int(doubt.argmax("frequency"))
    limits = Limits(0.001, 0.1 * float(doubt[at]))
    passes = [np.less(*peer_checks(x, limits)[PeerCheck.GAIN][at]) for x in (exact, halved)]
    assert passes == [False, True]


def test_an_efficiency_that_is_a_small_difference_is_excused_by_the_gain(program):
    program("nec2c")
    results = validation.verify(FAULTS / "flag.nec")
    assert (results.verdict, results.cause_kind[0]) == ("passed", "small difference")
    # The listing's radiated power over its input, where it prints an efficiency of 0.13 %.
    assert results.peer_efficiency.item() == pytest.approx(7.1013e-7 / 5.3462e-4, rel=1e-3)
    assert "small difference of two powers" in sentence(results, results)


@pytest.mark.parametrize(
    ("factors", "fails"),
    [
        ({"efficiency": 1.2}, False),
        ({"efficiency": 1.2, "gain": 1.2}, True),
        ({"efficiency": 3.0}, True),
    ],
)
def test_only_a_thousandth_of_the_input_is_excused_and_only_by_the_gain(deck, factors, fails):
    loaded = (FAULTS / "dipole.nec").read_text().replace("EX", "LD 4 1 11 11 5e4\nEX")
    results = validation.verify(deck(loaded), solver=scaled(**factors))
    assert 1e-3 < results.efficiency.item() < 2e-3
    assert (PeerCheck.EFFICIENCY in failing(results)) == fails


def test_nothing_is_said_of_nec_or_of_missing_tests_for_a_function(deck):
    stepped = deck(
        "GW 1 5 0 0 -.1 0 0 .1 .004|GW 2 9 0 0 .1 0 0 .3 .001|GE|EX 0 1 5 0 1|FR 0 1 0 0 300"
    )

    def planted(problem):
        return 1.5 * solve(replace(problem, directions=np.zeros((0, 2)))).impedance

    results = validation.verify(stepped, solver=planted)
    assert "radius step" in results.finding_kind
    assert "nec" not in " ".join(results.cause_text.values).lower()
    tables = (x for part in sections(results) for x in part.blocks if isinstance(x, Table))
    tests = str(next(table.rows for table in tables if table.columns[0] == "Tests of planted"))
    assert ("segments" in tests, "n/a" in tests) == (True, False)
