"""pymininec, which is MININEC 3 in Python: pulses of current, centred on the ends of segments.

MININEC feeds and loads a pulse, where a problem feeds and loads a segment. So each wire is cut at
the middles of the problem's segments, which leaves half a segment at each of its ends. Every
segment of the problem then has one pulse at its centre, and an inner pulse is just as wide as it.
"""

import numpy as np
from mininec import mininec

from mom.inner import Complexes, Floats
from validation.peer.ready.limits import is_buried, require_grounded_ends, require_nonmagnetic
from validation.peer.ready.pattern_cuts import gains_by_cut
from validation.problem import Answer, Ground, Problem, Wire


def solve(problem: Problem) -> Answer:
    _require_supported(problem)
    pieces = [_staggered(wire) for wire in problem.wires]
    geometry = [piece for of_wire in pieces for piece in of_wire]
    antenna = mininec.Mininec(problem.frequency / 1e6, geometry, _media(problem.ground))
    pulses = [_central_pulses(of_wire) for of_wire in pieces]

    for feed in problem.feeds:
        source = mininec.Excitation(complex(feed.voltage))
        antenna.register_source(source, pulses[feed.wire][feed.segment])
    for load in problem.loads:
        lump = mininec.Impedance_Load(load.impedance)
        antenna.register_load(lump, pulses[load.wire][load.segment])
    for wire, of_wire in zip(problem.wires, pieces, strict=True):
        for piece in of_wire if wire.conductivity else ():
            metal = mininec.Skin_Effect_Load(piece, wire.conductivity)
            antenna.register_load(metal, geo_tag=piece.tag)
    antenna.fix_distributed_loads()
    antenna.compute()

    # Its near fields are a perfect ground's, whatever the soil, and a problem asks for the soil's.
    has_near = not (problem.ground and problem.ground.kind == "mininec")
    return Answer(
        [source.impedance for source in antenna.sources],
        gain=gains_by_cut(problem, lambda thetas, phi: _cut(antenna, thetas, phi)),
        efficiency=1 - _heat(antenna) / antenna.power,
        currents=antenna.current[np.concatenate(pulses)],
        electric=_near_fields(antenna, problem.electric_points)[:, 0] if has_near else None,
        magnetic=_near_fields(antenna, problem.magnetic_points)[:, 1] if has_near else None,
    )


def _require_supported(problem: Problem) -> None:
    ground = problem.ground
    if is_buried(problem):
        raise NotImplementedError("MININEC has no wires in the soil")
    if problem.lines or problem.networks:
        raise NotImplementedError("MININEC has no transmission lines or networks")
    if ground and ground.kind == "soil":
        raise NotImplementedError("MININEC's currents see only a perfect ground, and no soil")
    if ground and ground.kind == "mininec" and not ground.conductivity:
        raise NotImplementedError("MININEC's ground must have a conductivity")
    require_nonmagnetic(problem)
    require_grounded_ends(problem)


def _staggered(wire: Wire) -> list[mininec.Wire]:
    """The half segment at the start, the whole ones if there are any, and the half at the end."""
    start, end = np.array(wire.start, float), np.array(wire.end, float)
    half = (end - start) / (2 * wire.segments)
    first = start + half
    if wire.segments == 1:
        runs = [(1, start, first), (1, first, end)]
    else:
        last = end - half
        runs = [(1, start, first), (wire.segments - 1, first, last), (1, last, end)]
    return [mininec.Wire(count, *a, *b, wire.radius) for count, a, b in runs]


def _central_pulses(pieces: list[mininec.Wire]) -> list[int]:
    """The index of the pulse at the centre of each of the problem's segments on one wire.

    The pulse at a joint belongs to the later piece. The last piece may own the wire's end too.
    """
    *inner, last = pieces[1:]
    return [pulse.idx for piece in inner for pulse in piece.pulses] + [last.pulses[0].idx]


def _media(ground: Ground | None) -> list[mininec.Medium] | None:
    if ground is None:
        return None
    if ground.kind == "perfect":
        return [mininec.Medium(0, 0)]
    return [mininec.Medium(ground.permittivity, ground.conductivity)]


def _heat(antenna: mininec.Mininec) -> float:
    """The watts that the loads and the wires' metal take."""
    return sum(
        abs(antenna.current[pulse.idx]) ** 2 * load.impedance(antenna.f, pulse).real / 2
        for load in antenna.loads
        for pulse in load.pulses
    )


def _cut(antenna: mininec.Mininec, thetas: Floats, phi: float) -> Floats:
    """The power gains by theta and phi. An `Angle` adds its steps to its start, here an array."""
    antenna.compute_far_field(mininec.Angle(thetas, 0, len(thetas)), mininec.Angle(phi, 0, 1))
    return 10 ** (antenna.far_field.gain[:, 0, :2] / 10)


def _near_fields(antenna: mininec.Mininec, points: Floats) -> Complexes:
    """By point, then E in V/m and H in A/m, then x, y and z."""
    fields = np.zeros((len(points), 2, 3), complex)
    for at, point in enumerate(points):
        antenna.compute_near_field(point, (1, 1, 1), (1, 1, 1))
        fields[at] = antenna.e_field[0], antenna.h_field[0]
    return fields
