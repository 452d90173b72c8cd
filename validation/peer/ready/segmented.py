"""momcheck's own solver on the segments that it is given: a linear current, and no refinement."""

import numpy as np

import mom
from validation.problem import Answer, Ground, Place, Problem


def solve(problem: Problem) -> Answer:
    counts = [wire.segments for wire in problem.wires]
    middles = [(n, (k + 0.5) / count) for n, count in enumerate(counts) for k in range(count)]
    requests = mom.Requests(
        directions=np.radians(problem.directions),
        electric=problem.electric_points,
        magnetic=problem.magnetic_points,
        currents=middles,
    )
    goals = ["impedance", "efficiency", "near_field"]
    if len(requests.directions):
        goals.append("far_field")
    solution = mom.solve(
        structure(problem), problem.frequency, requests, goals=goals, segments=counts
    )
    assert solution.efficiency is not None
    assert solution.current is not None
    return Answer(
        solution.impedance.value[0],
        gain=solution.radiation.gain.value[0] if solution.radiation else None,
        efficiency=solution.efficiency.value[0],
        currents=solution.current[0],
        electric=solution.electric.field.value[0] if solution.electric else None,
        magnetic=solution.magnetic.field.value[0] if solution.magnetic else None,
    )


def structure(problem: Problem) -> mom.Structure:
    """The problem for `mom`. Each feed, load and end of a line is as wide as its segment."""

    def gap(place: Place) -> mom.Span:
        wire, segment = place
        count = problem.wires[wire].segments
        return mom.Span(wire, segment / count, (segment + 1) / count)

    metals = [
        mom.Conductor(wire.conductivity, mom.Span(n), permeability=wire.permeability)
        for n, wire in enumerate(problem.wires)
        if wire.conductivity
    ]
    lines = [mom.TransmissionLine(gap(x.first), gap(x.second), *x[2:]) for x in problem.lines]
    networks = [mom.Network(gap(x.first), gap(x.second), *x[2:]) for x in problem.networks]
    return mom.Structure(
        [mom.Wire(wire.start, wire.end, wire.radius) for wire in problem.wires],
        [mom.VoltageSource(gap(feed[:2]), feed.voltage) for feed in problem.feeds],
        [*(mom.Load(gap(load[:2]), load.impedance) for load in problem.loads), *metals],
        [*lines, *networks],
        _ground(problem.ground),
    )


def _ground(ground: Ground | None) -> mom.PerfectGround | mom.Soil | mom.MininecGround | None:
    if ground is None:
        return None
    if ground.permittivity is None or ground.conductivity is None:
        return mom.PerfectGround(ground.joined)
    soil = mom.Soil(ground.permittivity, ground.conductivity)
    return soil if ground.kind == "soil" else mom.MininecGround(soil, ground.joined)
