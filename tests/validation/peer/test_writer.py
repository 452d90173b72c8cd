"""nec2c is given the same antenna where NEC-2 has no card for a part of it."""

from dataclasses import replace

import numpy as np
import pytest
from eznec import block, everything, ez, load, source, sweep

import validation
from validation.model.antenna import Circuit
from validation.model.origin import NOWHERE
from validation.model.wiring import Wiring
from validation.peer import answers
from validation.peer.program import Engine
from validation.readers import read_file

# Thin, off centre, with unequal segments that face each other across the joint.
UNEVEN = [((0, 0, 0), (0, 0, 3), 2e-5, 10), ((0, 0, 10), (0, 0, 3), 2e-5, 28)]
TRAP = {"loads": [load(2, 50, rlc=(3, 2e-6, 2e-11, 14), form="T")], "form": "R"}


@pytest.fixture(autouse=True)
def _needs_nec2c(program):
    program("nec2c")


@pytest.mark.parametrize(
    "data",
    [
        ez(UNEVEN, [source(1, 100, "W")]),
        ez(UNEVEN, [source(2, 100, "J"), source(2, 50, "V", 20)]),
        ez(UNEVEN, [source(2, 75)], [load(1, 100, 50 + 90j)], blocks=[block(102, "i", 8)]),
        ez(UNEVEN, [source(1, 100, "W")], blocks=[sweep(10, 15, 5)], **TRAP),
    ],
    ids=["split voltage", "split current", "split load", "trap in a sweep"],
)
def test_on_thin_wires_nec2c_agrees_at_every_port_and_frequency(deck, data):
    path = deck(data, "a.ez")
    results = validation.verify(path)
    ours = results.resistance + 1j * results.reactance
    theirs = results.peer_resistance + 1j * results.peer_reactance
    # On 38 segments nec2c is good to about 1 %; a wrong half, sign or frequency is tens of them.
    assert theirs.values == pytest.approx(ours.values, rel=0.03)
    finer = answers.on_finer(next(read_file(path).models()), 5, 14.2e6, Engine(60))
    assert finer == pytest.approx(ours.sel(frequency=14.2e6).values, rel=0.01)


def test_a_file_with_every_part_is_verified_and_reported(deck, momcheck):
    # On these few segments nec2c is 11 % off in a resistance that is a sixth of its impedance.
    run = momcheck("verify --accept 0.15 --out report", deck(everything(), "a.ez"))
    assert (run.status, run.err) == (0, ""), run.out


def test_an_ideal_transformer_is_written_although_it_has_no_admittances(deck):
    pair = "GW 1 9 0 0 0 0 0 10 1e-4|GW 2 9 3 0 0 3 0 10 1e-4|GE|EX 0 1 5 0 1|FR 0 1 0 0 14"
    plain = next(read_file(deck(pair)).models())

    def solved(series):
        link = Circuit(NOWHERE, 4, 13, lambda _: (2 + 0j, series, 0j, 0.5 + 0j))
        return answers.on_finer(Wiring(replace(plain, links=[link])).driven, 1, 14e6, Engine(60))

    assert np.array(solved(0j)) == pytest.approx(solved(0.01 + 0j), rel=1e-3)
