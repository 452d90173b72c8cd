"""What a peer ignores, declines or gets wrong in the soil is found by experiment, and named."""

from dataclasses import replace

import numpy as np
import pytest
from planted_peers import FAULTS, engine, failing, scaled

import validation
from validation.peer.ready.segmented import solve
from validation.report.notes import notes
from validation.results.check_names import PeerCheck

WIRE = "GW 1 11 0 -5 8 0 5 8 0.001"
FEED = "EX 0 1 6 0 1|FR 0 1 0 0 14"
LOAD = "LD 4 1 3 3 100 50"


@pytest.fixture
def simple(tmp_path, program):
    return engine(tmp_path, program("nec2c"), knows="GW EX FR")


def test_an_engine_without_networks_gets_the_same_finer_antenna(simple):
    planted = validation.verify(FAULTS / "full-wave.nec", engine=simple)
    finest = complex(planted.drift_resistance[-1, 0], planted.drift_reactance[-1, 0])
    # A gap that had not kept its width would be 50 % away.
    assert finest == pytest.approx(2189.3 - 418j, rel=0.01)


def test_an_engine_is_said_to_ignore_a_load_and_the_networks_of_finer_segments(deck, simple):
    results = validation.verify(deck(f"{WIRE}|GE|{LOAD}|{FEED}"), engine=simple)
    assert (results.cause_kind[0], results.ignored_part.item()) == ("ignored parts", "loads")
    assert results.cause_share[0] > 0.9
    assert "ignores networks (NT cards)" in results.peer_trouble
    assert "drift_segments" not in results


def test_an_ignored_scale_is_not_taken_for_our_misreading(deck, simple):
    results = validation.verify(deck(f"{WIRE}|GS 0 0 0.9|GE|{FEED}"), engine=simple)
    assert PeerCheck.READING not in failing(results)
    assert "seems to ignore GS cards" in " ".join(notes(results, results, results))


def test_resegment_does_not_cut_gaps_for_an_engine_without_networks(simple):
    results = validation.resegment(FAULTS / "full-wave.nec", engine=simple, max_segments=16)
    assert "NT" not in results.mesh_cards
    assert "no networks" in results.obstacle_kind


def test_a_function_that_declines_networks_is_said_to(deck):
    def planted(problem):
        if problem.networks:
            raise NotImplementedError
        return solve(problem)

    results = validation.verify(deck(f"{WIRE}|GE|{LOAD}|{FEED}"), solver=planted)
    assert (results.verdict, "declines networks" in results.peer_trouble) == ("passed", True)
    assert np.isfinite(results.peer_average_gain)


@pytest.mark.parametrize(
    ("cards", "dropped", "part"),
    [
        ("GE 1|GN 1", {"ground": None}, "ground"),
        ("GE|TL 1 6 1 3 300 2", {"lines": ()}, "transmission lines"),
    ],
)
def test_a_part_that_a_function_drops_is_named(deck, cards, dropped, part):
    results = validation.verify(
        deck(f"{WIRE}|{cards}|{FEED}"), solver=lambda problem: solve(replace(problem, **dropped))
    )
    assert (results.cause_kind[0], results.ignored_part.item()) == ("ignored parts", part)


def test_the_soil_is_tested_before_the_feed_and_segments_are_blamed(program, monkeypatch):
    program("nec2c")
    # Finer segments take nec2c several seconds here.
    monkeypatch.setattr("validation.peer.answers._FINER", ())
    results = validation.verify(FAULTS / "beverage-on-radials.nec")
    assert "feed at a junction" in results.finding_kind
    assert set(results.cause_kind.values[1:]) == {"power balance"}
    assert results.cause_kind[0] == "soil"


def test_the_soil_is_not_blamed_for_a_fault_that_a_perfect_ground_has_too(deck):
    over_soil = deck(f"{WIRE}|GE 1|GN 2 0 0 0 13 0.005|{FEED}")
    results = validation.verify(over_soil, solver=scaled(impedance=1.25))
    assert ("perfect_resistance" in results, "soil" in results.cause_kind) == (True, False)
