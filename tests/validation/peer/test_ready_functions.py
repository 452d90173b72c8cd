"""momwire and pymininec are given the antenna that the problem describes."""

from dataclasses import replace
from functools import cache
from importlib import import_module

import numpy as np
import pytest

import mom
from validation.peer.ready.segmented import structure
from validation.problem import Feed, Ground, Line, Load, Network, Problem, Wire

WAVELENGTH = 10.0
LIBRARIES = {"momwire": "momwire", "pymininec": "mininec"}
# Half as much again as the worst that each shows below, on 21 segments a wire. The shape of a
# current, and so the gain, settles sooner than its size.
CURRENT_ERROR = {"momwire": 0.04, "pymininec": 0.11}
GAIN_ERROR = {"momwire": 0.013, "pymininec": 0.033}
ROUNDING = 1e-9


def problem(wires, feeds, loads=(), lines=(), networks=(), ground=None):
    return Problem(
        frequency=mom.SPEED_OF_LIGHT / WAVELENGTH,
        wavelength=WAVELENGTH,
        wires=tuple(wires),
        feeds=tuple(feeds),
        loads=tuple(loads),
        lines=tuple(lines),
        networks=tuple(networks),
        ground=ground,
        directions=np.array([[60.0, 20], [30, 20], [80, 100], [120, 0], [-40, 30]]),
        electric_points=np.array([[1, 1.3, 2], [-2, 0.5, 1]]),
        magnetic_points=np.array([[1, -1.3, 2.0]]),
        _cards=(),
    )


def dipole(x=0.0, z=0.0, segments=21, **metal):
    return Wire((x, -2.4, z), (x, 2.4, z), 1e-3, segments, **metal)


CENTRE = Feed(0, 10, 1)
PAIR = dipole(), dipole(x=2)
SOIL = 13, 0.005
CASES = {
    "two feeds": problem([dipole(), dipole(x=6)], [Feed(0, 6, 1), Feed(1, 10, 2j)]),
    "a load and skin loss": problem([dipole(conductivity=1e5)], [CENTRE], [Load(0, 3, 50 + 200j)]),
    "a tee on the ground": problem(
        [
            Wire((0, 0, 1.5), (0, 0, 0), 2e-3, 21),
            Wire((1, 0, 1.5), (0, 0, 1.5), 1e-3, 21),
            Wire((0, 0, 1.5), (-0.7, 0, 1.5), 1e-3, 21),
        ],
        [Feed(0, 20, 1)],
        ground=Ground("perfect"),
    ),
    "a fed wire of one segment": problem(
        [
            Wire((0, -0.1, 0), (0, 0.1, 0), 1e-3, 1),
            Wire((0, 2.4, 0), (0, 0.1, 0), 1e-3, 21),
            Wire((0, -2.4, 0), (0, -0.1, 0), 1e-3, 21),
        ],
        [Feed(0, 0, 1)],
    ),
    "MININEC's ground": problem([dipole(z=3)], [CENTRE], ground=Ground("mininec", *SOIL)),
}
ONLY_MOMWIRE = {
    "soil": problem([dipole(z=1.5)], [CENTRE], ground=Ground("soil", *SOIL)),
    "a crossed line": problem(
        PAIR, [CENTRE], [Load(1, 10, 20j)], [Line((0, 10), (1, 10), 300, 2.2, True, (1e-3, 2e-3j))]
    ),
    "a network": problem(
        PAIR,
        [CENTRE],
        [Load(0, 10, 20)],
        networks=[Network((0, 10), (1, 10), 0.01, -0.004 + 0.002j, 0.01 + 0.02j)],
    ),
}


@pytest.fixture
def ready(program):
    def load(name):
        program(LIBRARIES[name])
        return import_module(f"validation.peer.ready.{name}").solve

    return load


@cache
def converged(case):
    posed = (CASES | ONLY_MOMWIRE)[case]
    middles = [
        (n, (k + 0.5) / wire.segments)
        for n, wire in enumerate(posed.wires)
        for k in range(wire.segments)
    ]
    requests = mom.Requests(
        directions=np.radians(posed.directions),
        electric=posed.electric_points,
        magnetic=posed.magnetic_points,
        currents=middles,
    )
    goals = ["impedance", "efficiency", "near_field", "far_field"]
    return mom.solve(structure(posed), posed.frequency, requests, goals=goals)


def distance(values, reference):
    return np.abs(values - reference).max() / np.abs(reference).max()


@pytest.mark.parametrize(
    ("name", "case"),
    [(name, case) for name in LIBRARIES for case in CASES]
    + [("momwire", case) for case in ONLY_MOMWIRE],
)
def test_every_part_of_an_answer_is_near_the_converged_one(ready, name, case):
    answer = ready(name)((CASES | ONLY_MOMWIRE)[case])
    reference = converged(case)
    assert distance(answer.impedance, reference.impedance.value[0]) < CURRENT_ERROR[name]
    assert distance(answer.currents, reference.current[0]) < CURRENT_ERROR[name]
    if (name, case) == ("pymininec", "MININEC's ground"):  # its near fields have no soil
        assert (answer.electric, answer.magnetic) == (None, None)
    else:
        assert distance(answer.electric, reference.electric.field.value[0]) < CURRENT_ERROR[name]
        assert distance(answer.magnetic, reference.magnetic.field.value[0]) < CURRENT_ERROR[name]
    assert distance(answer.gain, reference.radiation.gain.value[0]) < GAIN_ERROR[name]
    assert distance(answer.efficiency, reference.efficiency.value[0]) < GAIN_ERROR[name]


@pytest.mark.parametrize("name", LIBRARIES)
def test_a_load_on_the_fed_segment_is_in_series_with_the_antenna(ready, name):
    solve = ready(name)
    (bare,) = solve(problem([dipole()], [CENTRE])).impedance
    loaded = solve(problem([dipole()], [CENTRE], [Load(0, 10, 30 - 40j)]))
    assert loaded.impedance[0] == pytest.approx(bare + 30 - 40j, rel=ROUNDING)
    assert loaded.efficiency == pytest.approx(bare.real / (bare.real + 30), rel=ROUNDING)


def test_momwire_adds_all_the_terms_of_links_with_both_ends_on_the_feed(ready):
    solve, feed = ready("momwire"), CENTRE[:2]
    (bare,) = solve(problem([dipole()], [CENTRE])).impedance
    line = Line(feed, feed, 300, WAVELENGTH / 4, False, (1e-3, 2e-3j))
    network = Network(feed, feed, 3e-3, 1e-3j, 4e-3)
    (linked,) = solve(problem([dipole()], [CENTRE], [], [line], [network])).impedance
    # The line is two open stubs of an eighth of a wavelength.
    added = 2j / 300 + (1e-3 + 2e-3j) + (3e-3 + 2 * 1e-3j + 4e-3)
    assert 1 / linked == pytest.approx(1 / bare + added, rel=ROUNDING)


@pytest.mark.parametrize("name", LIBRARIES)
@pytest.mark.parametrize(("segments", "fed"), [(2, 0), (10, 0), (10, 3)])
def test_a_feed_is_at_its_segments_centre_from_either_end(ready, name, segments, fed):
    solve, wire = ready(name), dipole(segments=segments)
    forwards = solve(problem([wire], [Feed(0, fed, 1)]))
    backwards = solve(problem([wire], [Feed(0, segments - 1 - fed, 1)]))
    # MININEC's quadrature is not quite the same from both ends. Half a segment would be over 10 %.
    assert distance(backwards.currents[::-1], forwards.currents) < 1e-3


@pytest.mark.parametrize(
    ("name", "posed", "reason"),
    [
        ("pymininec", ONLY_MOMWIRE["soil"], "no soil"),
        ("pymininec", ONLY_MOMWIRE["a crossed line"], "lines"),
        ("pymininec", ONLY_MOMWIRE["a network"], "networks"),
        ("pymininec", problem([dipole(z=3)], [CENTRE], ground=Ground("mininec", 4, 0)), "conduc"),
    ]
    + [
        (name, posed, reason)
        for name in LIBRARIES
        for posed, reason in [
            (problem([dipole(conductivity=1e6, permeability=100)], [CENTRE]), "magnetic"),
            (
                replace(CASES["a tee on the ground"], ground=Ground("perfect", joined=False)),
                "unconnected",
            ),
        ]
    ],
)
def test_what_a_solver_lacks_is_declined_and_not_left_out(ready, name, posed, reason):
    with pytest.raises(NotImplementedError, match=reason):
        ready(name)(posed)
