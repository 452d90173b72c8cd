"""The suite's references hold, a sound solver passes, and each planted fault is pointed at.

These share one file, and so one process, because the references are computed only once in each.
"""

from dataclasses import replace
from pathlib import Path

import manual
import numpy as np
import pytest

import mom
import validation
from validation.benchmarking.cases import model_of
from validation.benchmarking.references import Outside, converged
from validation.benchmarking.suite import SUITE
from validation.driven.sweep import Settings
from validation.peer.ready import segmented
from validation.report import document
from validation.results.scores import Diagnosis, Feature, Property, ReferenceSource, Status

EXAMPLE = Path(__file__).parents[3] / "examples" / "straight.py"
IN_THE_SOIL = {"ground rod", "buried dipole", "slanted crossing", "buried radials"}
_solved = {}


def sound(problem):
    """momcheck's solver on the given segments. A fault leaves most problems as they were."""
    parts = "frequency", "wires", "feeds", "loads", "lines", "networks", "ground"
    key = *(getattr(problem, part) for part in parts), len(problem.directions)
    if key not in _solved:
        _solved[key] = segmented.solve(problem)
    return _solved[key]


def changed(change):
    return lambda problem: change(np.asarray(sound(problem).impedance), problem)


def misreading(part, change):
    """It takes each wire, load or line of the problem otherwise."""
    return lambda problem: sound(
        replace(problem, **{part: tuple(map(change, getattr(problem, part)))})
    )


def without(part):
    return lambda problem: sound(replace(problem, **{part: None if part == "ground" else ()}))


def on_a_ground(kind, change):
    def solve(problem):
        is_hit = problem.ground and problem.ground.kind == kind
        return sound(replace(problem, ground=change(problem.ground)) if is_hit else problem)

    return solve


def images_of_the_wrong_sign(problem):
    """The antenna and its mirror image in free space, fed as over a magnetic wall."""
    if not problem.ground or problem.ground.kind == "soil":
        return sound(problem)
    ((wire,), (feed,)) = problem.wires, problem.feeds
    start, end = ((x, y, -z) for x, y, z in (wire.start, wire.end))
    image = wire._replace(start=start, end=end)
    mirrored = replace(
        problem, wires=(wire, image), feeds=(feed, feed._replace(wire=1)), ground=None
    )
    return sound(mirrored).impedance[:1]


def one_way_coupling(problem):
    """Z12 is a twentieth more than Z21."""
    if len(problem.feeds) == 1:
        return sound(problem)
    counts = [wire.segments for wire in problem.wires]
    structure = segmented.structure(problem)
    matrix = mom.solve(structure, problem.frequency, goals=["port_matrix"], segments=counts)
    matrix = matrix.port_matrix.value[0]
    matrix[0, 1] *= 1.05
    voltages = np.array([feed.voltage for feed in problem.feeds])
    return voltages / np.linalg.solve(matrix, voltages)


def loose_junctions(problem):
    """Where three or more wires meet, the last stops short."""
    starts = [wire.start for wire in problem.wires]
    last = problem.wires[-1]
    if (starts + [wire.end for wire in problem.wires]).count(last.start) < 3:
        return sound(problem)
    short = last._replace(start=tuple(0.98 * np.array(last.start) + 0.02 * np.array(last.end)))
    return sound(replace(problem, wires=(*problem.wires[:-1], short)))


def buried_wires_in_air(problem):
    """It has the soil's field only for wires that are all above it."""
    is_buried = problem.ground and min(min(x.start[2], x.end[2]) for x in problem.wires) < 0
    return sound(replace(problem, ground=None) if is_buried else problem)


def one_radius(problem):
    wires = tuple(wire._replace(radius=problem.wires[0].radius) for wire in problem.wires)
    return sound(replace(problem, wires=wires))


def by_direction(impedance, problem):
    """It is a little off, by how far the first wire leans towards +y."""
    step = np.subtract(problem.wires[0].end, problem.wires[0].start)
    return impedance * (1 - 0.008 * step[1] / np.linalg.norm(step))


FAULTS = {
    "a scale of 1.03": (changed(lambda z, _: 1.03 * z), Diagnosis.FACTOR),
    "the other time convention": (changed(lambda z, _: z.conj()), Diagnosis.CONVENTION),
    "diameter for radius": (
        misreading("wires", lambda wire: wire._replace(radius=2 * wire.radius)),
        Diagnosis.RADIUS,
    ),
    "an image's sign": (images_of_the_wrong_sign, Feature.IMAGE),
    "a dropped load": (without("loads"), Feature.LOAD),
    "a dropped ground": (without("ground"), Feature.GROUND),
    "a dropped network": (without("networks"), Feature.NETWORK),
    "no skin loss": (misreading("wires", lambda x: x._replace(conductivity=None)), Feature.METAL),
    "every line twisted": (
        misreading("lines", lambda line: line._replace(crossed=not line.crossed)),
        Feature.LINE,
    ),
    "a soil taken as perfect": (
        on_a_ground("soil", lambda ground: type(ground)("perfect")),
        Feature.SOIL,
    ),
    "MININEC's ground taken as perfect": (
        on_a_ground("mininec", lambda ground: type(ground)("perfect")),
        Feature.MININEC,
    ),
    "buried wires taken as in air": (buried_wires_in_air, Feature.BURIED),
    "one radius for all wires": (one_radius, Feature.STEP),
    "a loose junction": (loose_junctions, Feature.JUNCTION),
    "lost reciprocity": (one_way_coupling, Property.RECIPROCITY),
    "a preferred direction": (changed(by_direction), Property.TURNING),
}


def test_the_sound_solver_reaches_every_reference_and_has_every_property():
    results = validation.benchmark(solver=sound)
    assert results.verdict == "passed"
    assert set(results.status.values.ravel()) == {Status.REACHES}
    assert results.sizes["diagnosis"] == 0
    assert results.property_residual.max() < 1e-4  # the tolerance of its integrals


@pytest.mark.parametrize("name", FAULTS)
def test_a_planted_fault_fails_at_the_default_limit_and_is_pointed_at(name):
    solver, expected = FAULTS[name]
    results = validation.benchmark(solver=solver)
    assert results.verdict == "failed"
    print(name, *results.diagnosis_text.values, *document.failures(results), sep="\n  ")
    if isinstance(expected, Property):
        assert not results.check_passed.sel(check=expected).item()
        assert expected in document.failures(results)[0]
    else:
        assert results.diagnosis_kind.values[0] == expected
        assert results.diagnosis_text.values[0] in " ".join(document.summary(results).notes)


@pytest.mark.parametrize("entry", [x for x in SUITE if x.known], ids=lambda entry: entry.name)
def test_momchecks_converged_answer_agrees_with_each_independent_reference(entry):
    """So the deck is the antenna that the value is for."""
    settings = Settings(5e-4)
    if isinstance(entry.known, Outside):
        ours = converged(model_of(entry.deck(entry.known.given_on)), entry.towards, settings)
        own = max(entry.known.good_to, 1e-5) * abs(entry.known.impedance)
        assert abs(ours.impedance - entry.known.impedance) <= ours.uncertainty + own
        if entry.towards:
            assert ours.gain == pytest.approx(entry.known.gain, rel=ours.gain_uncertainty + 2.4e-4)
        return
    # A polygon's distance from the circle falls as the square of its sides.
    coarse, fine = (
        converged(model_of(entry.deck(n)), None, settings).impedance
        / entry.known.reference(n).impedance
        - 1
        for n in (40, 80)
    )
    assert abs(fine + (fine - coarse) / 3) < 1e-3 < abs(coarse)


def test_the_suite_has_every_feature_and_half_of_its_references_are_independent():
    results = validation.benchmark(solver=sound)
    assert results.sizes["case"] >= 24
    assert results.has_feature.any("case").all()
    assert (results.reference_source != ReferenceSource.CONVERGED).mean() > 0.45
    size = np.hypot(results.reference_resistance, results.reference_reactance)
    assert (results.reference_uncertainty / size).max() < results.accept / 5


def test_the_tutorials_solver_of_under_twenty_lines_is_benchmarked_by_one_command(
    momcheck, monkeypatch
):
    manual.as_in_a_checkout(monkeypatch)
    manual.check_console("docs/tutorials/solver.md", momcheck)
    manual.check_python("docs/tutorials/solver.md")
    assert len(EXAMPLE.read_text().splitlines()) < 20
    rows = document.rows(validation.load("scores/results.nc"))
    statuses = {row["case"]: row["status"] for row in rows}
    assert (statuses["thick dipole"], statuses["yagi"]) == (Status.REACHES, Status.DECLINED)
    errors = [row["error"] for row in rows if row["case"] == "dipole"]
    assert errors == sorted(errors, reverse=True)


def test_nec2c_is_wrong_at_a_step_right_on_plain_wires_and_not_asked_about_buried_ones(program):
    program("nec2c")
    results = validation.benchmark().sel(solver="nec2c")
    declined = results.status == Status.DECLINED
    assert set(results.case.values[declined]) == IN_THE_SOIL
    wrong = results.case.values[(results.status != Status.REACHES) & ~declined]
    assert set(wrong) == {"stepped radius", "capacity hats"}
    assert Feature.STEP in results.diagnosis_kind
