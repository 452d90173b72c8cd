"""momwire's default solver: Galerkin's method with quadratic B-splines.

Every fed, loaded or linked segment is one of its ports. momwire gives their admittance matrix and
solves the lines and networks, and leaves the algebra of the loads to its caller.
"""

import math

import momwire
import numpy as np
from momwire import networks

from mom.inner import Complexes
from validation.peer.ready.limits import require_grounded_ends, require_nonmagnetic
from validation.peer.ready.momwire_fields import fields
from validation.problem import Answer, Ground, Network, Place, Problem

_SETTINGS = {
    "feed_model": "segment",  # its default gap has no width, and a problem's is a segment wide
    "extended_kernel": True,  # which its docs ask for on fat wires
    "exact_kernel": "auto",  # as in its own launchers: where a segment is under three radii long
}


def solve(problem: Problem) -> Answer:
    require_nonmagnetic(problem)
    require_grounded_ends(problem)
    ports = _ports(problem)
    solver = _solver(problem, ports)
    unit_drives = solver.compute_port_solution()

    loads = np.zeros(len(ports), complex)
    for load in problem.loads:
        loads[ports[load[:2]]] += load.impedance
    # A load is in series with its segment, and so inside any feed or line that is across it.
    loaded = np.linalg.solve(np.eye(len(ports)) + unit_drives.y * loads, unit_drives.y)
    circuit = _circuit(problem, ports)
    voltages, _, power, _ = circuit.excited_state(loaded, problem.wavelength)
    currents = loaded @ voltages
    gap_voltages = voltages - loads * currents
    coefficients = unit_drives.coeffs @ gap_voltages

    into_wires = np.vdot(currents, gap_voltages).real / 2
    heat, _ = solver.wire_loss_power(coefficients)
    return Answer(
        circuit.driven_impedance(loaded, problem.wavelength),
        efficiency=(into_wires - heat) / power,
        currents=_segment_currents(problem, solver, coefficients),
        **fields(problem, solver, coefficients, power),
    )


def _terminals(problem: Problem) -> list[Place]:
    """The segments that have a feed, a line or a network across them."""
    places = [feed[:2] for feed in problem.feeds]
    places += [end for line in problem.lines for end in line[:2]]
    return places + [end for network in problem.networks for end in network[:2]]


def _ports(problem: Problem) -> dict[Place, int]:
    """The index of each segment that has a feed, a load, a line or a network."""
    places = _terminals(problem) + [load[:2] for load in problem.loads]
    return {place: index for index, place in enumerate(dict.fromkeys(places))}


def _solver(problem: Problem, ports: dict[Place, int]) -> momwire.BSplineSolver:
    """momwire's solver for the problem's wires and ground, with a feed at each port.

    It finds the junctions from the wires' equal ends, and so those at the soil's surface too.
    """
    wires = problem.wires
    steps = _segment_lengths(problem)
    return momwire.BSplineSolver(
        wires=[np.array([wire.start, wire.end], float) for wire in wires],
        n_per_edge_per_wire=[[wire.segments] for wire in wires],
        wire_radius=[wire.radius for wire in wires],
        wire_conductivity=[wire.conductivity or np.nan for wire in wires],
        feeds=[(wire, (segment + 0.5) * steps[wire], 1.0) for wire, segment in ports],
        wavelength=problem.wavelength,
        **_ground(problem.ground),
        **_SETTINGS,
    )


def _segment_lengths(problem: Problem) -> list[float]:
    return [math.dist(wire.start, wire.end) / wire.segments for wire in problem.wires]


def _ground(ground: Ground | None) -> dict[str, object]:
    if ground is None:
        return {}
    if ground.kind != "soil":
        return {"ground_z": 0.0}
    soil = ground.permittivity, ground.conductivity
    return {"ground_z": 0.0, "ground_eps": soil, "ground_model": "sommerfeld"}


def _circuit(problem: Problem, ports: dict[Place, int]) -> networks.NetworkReducer:
    """The feeds, lines and networks. A port that has only a load is shorted behind it."""
    branches = []
    for line in problem.lines:
        ends = str(line.first), str(line.second)
        branches.append(networks.TL(*ends, line.impedance, line.length, transposed=line.crossed))
        shunts = Network(line.first, line.second, line.shunts[0], 0, line.shunts[1])
        branches.append(_two_port(shunts))
    branches += map(_two_port, problem.networks)
    opened = set(_terminals(problem))
    branches += [networks.Shunt(str(place), r=0.0) for place in ports if place not in opened]

    network = networks.Network(
        ports={str(place): networks.PortOnWire(str(place)) for place in ports},
        branches=branches,
        sources=[networks.Driven(str(feed[:2]), feed.voltage) for feed in problem.feeds],
    )
    indices = {str(place): index for place, index in ports.items()}
    return networks.NetworkReducer(network, indices, len(ports))


def _two_port(network: Network) -> networks.Admittance:
    """A network as momwire's branch.

    With both ends on one segment it is made a one-port: momwire would keep only one of its terms.
    """
    first, second, y11, y12, y22 = network
    if first == second:
        return networks.Admittance((str(first),), ((y11 + 2 * y12 + y22,),))
    return networks.Admittance((str(first), str(second)), ((y11, y12), (y12, y22)))


def _segment_currents(
    problem: Problem, solver: momwire.BSplineSolver, coefficients: Complexes
) -> Complexes:
    middles = [
        (np.arange(wire.segments) + 0.5) * step
        for wire, step in zip(problem.wires, _segment_lengths(problem), strict=True)
    ]
    return np.concatenate(solver.currents_at_knots(coefficients, s_array=middles))
