"""The fields of a dense sweep: computed at anchors, and interpolated between where that is safe.

The currents are solved at every frequency, so no resonance can hide between two anchors. An
interval gets more anchors until they reproduce the currents on it, and every figure to within half
of its bar. That estimate is then added to the bar.
"""

from dataclasses import replace

import numpy as np

from mom.arrays import Floats, Integers
from mom.bounded import Bounded
from mom.records import joined, selected
from mom.solution import NearField, Radiation, Solution
from mom.solver.doubt import Doubt, ModelDoubt
from mom.solver.refine import Level
from mom.solver.state import State, through
from mom.sweep.evaluation import Evaluation
from mom.sweep.goals import FAR_FIELD
from mom.sweep.interpolant import Interpolant
from mom.sweep.job import Job
from mom.sweep.stencil import LEAST_ANCHORS, Stencil

_CURRENTS = 1e-3  # of the tolerance: how well the anchors must reproduce the currents
_POWERS = 0.1  # of the tolerance: the same for the shares of the power
_LEAST_DOUBT = 3.0  # tolerances: a pattern's own, below which its doubt need not be followed
_TILT = np.radians(0.1)
_SPLIT = 4  # pieces into which a rough interval is cut


def dense_band(evaluation: Evaluation) -> Solution | None:
    """The whole band's solution. None unless the band is dense, and converged throughout."""
    job = evaluation.job
    level = evaluation.level
    if job.waves or evaluation.goals.far_field is None:
        return None
    if (anchors := _first_anchors(job, level)) is None:
        return None
    parts, shapes = [], []
    for part in level.parts():
        state = level.state(part)
        parts.append(evaluation.of_circuit(state, part))
        shapes.append(_shape_of_current(state))
    solution = joined(parts, [len(part.frequency) for part in parts])
    if not solution.converged.all():
        return None
    currents = np.vstack(shapes)
    allowed = _CURRENTS * job.rtol * np.abs(currents).max(axis=1)

    computed: list[Solution] = []
    done = np.zeros(0, np.int64)
    while True:
        stencil = Stencil(level.frequencies, anchors)
        missed = np.abs(stencil.everywhere(currents[anchors]) - currents).max(axis=1)
        rough = np.bincount(stencil.interval, ~(missed <= allowed)) > 0
        if not rough.any():
            for part in level.parts(np.setdiff1d(anchors, done)):
                whole = evaluation.with_fields(level.state(part), part, selected(solution, part))
                if not whole.converged.all():
                    return None
                computed.append(whole)
                done = np.append(done, part)
            at_anchors = joined(computed, [len(part.frequency) for part in computed])
            between = Interpolant(stencil, job.rtol)
            with np.errstate(all="ignore"):
                whole = _filled(
                    evaluation, between, solution, selected(at_anchors, np.argsort(done))
                )
            rough = between.rough
            if not np.diff(anchors)[rough].max(initial=1) > 1:
                return whole
        anchors = _split(anchors, rough, _SPLIT)


def _shape_of_current(state: State) -> Floats:
    """Each element's mean current for one watt, in real and imaginary parts."""
    basis = state.system.basis
    means = through(basis.current[basis.first_slot[:-1]], state.coefficients)
    return np.hstack([means.real, means.imag]) / np.sqrt(np.abs(state.input_power))[:, None]


def _first_anchors(job: Job, level: Level) -> Integers | None:
    """The numbers of the frequencies whose fields are computed first, or None if half or more.

    They are the band's ends, those that get a sphere or near fields, and enough others for a
    stencil. With the ends alone that makes 17, so a dense band has 35 frequencies or more.
    """
    frequencies = level.frequencies
    count = len(level.frequencies)
    is_required = job.has_sphere(frequencies) | job.has_near_field(frequencies, level.mesh.unknowns)
    anchors = np.union1d(np.flatnonzero(is_required), [0, count - 1])
    while len(anchors) < min(count, 2 * LEAST_ANCHORS):
        anchors = _split(anchors, np.diff(anchors) >= np.diff(anchors).max() / 2, 2)
    return anchors if 2 * len(anchors) < count else None


def _split(anchors: Integers, chosen: np.ndarray, pieces: int) -> Integers:
    """More anchors, which cut each chosen interval into so many pieces."""
    inner = np.linspace(anchors[:-1][chosen], anchors[1:][chosen], pieces + 1)
    return np.union1d(anchors, inner.round().astype(np.int64))


def _filled(
    evaluation: Evaluation, between: Interpolant, solution: Solution, anchored: Solution
) -> Solution:
    """`solution`, with the fields that `anchored` has at the anchors."""
    assert solution.power is not None
    assert anchored.power is not None
    assert anchored.radiation is not None
    job = evaluation.job
    far_field = evaluation.goals.far_field
    assert far_field is not None
    everywhere = np.abs(solution.power.input)
    at_anchors = np.abs(anchored.power.input)

    def power(watts: Floats) -> Floats:
        return everywhere * between.within(watts / at_anchors, _POWERS * max(job.rtol, 1e-5))

    def near(field: NearField | None) -> NearField | None:
        if field is None:
            return None
        vectors = Bounded(*map(between.only_at_anchors, field.field))
        return replace(field, field=vectors, doubt=between.only_at_anchors(field.doubt))

    radiation = _radiation(between, anchored.radiation)
    excess = dict(solution.bar_over_tolerance)
    for name in anchored.bar_over_tolerance.keys() - excess:
        excess[name] = np.nan_to_num(between.only_at_anchors(anchored.bar_over_tolerance[name]))
    widened = far_field.relative_bars(radiation.figures.gain, radiation.gain.bound).max(axis=1)
    between.require(widened <= 1)
    return replace(
        solution,
        power=replace(
            solution.power, radiated=power(anchored.power.radiated), soil=power(anchored.power.soil)
        ),
        bar_over_tolerance=excess | {FAR_FIELD: widened},
        radiation=radiation,
        spheres=anchored.spheres,
        electric=near(anchored.electric),
        magnetic=near(anchored.magnetic),
        doubt=anchored.doubt and _doubt(between, anchored.doubt, job.rtol),
        interpolated=between.interpolated,
    )


def _radiation(between: Interpolant, anchored: Radiation) -> Radiation:
    quoted = anchored.figures
    figures = replace(
        quoted,
        gain=between.gain(quoted.gain),
        directivity=between.gain(quoted.gain._replace(value=quoted.directivity)).value,
        lobe=between.label(quoted.lobe),
        theta=between.angle(quoted.theta),
        phi=between.angle(quoted.phi, period=2 * np.pi),
        front_to_back=between.decibels(quoted.front_to_back),
        front_to_rear=between.decibels(quoted.front_to_rear),
        elevation_width=between.angle(quoted.elevation_width),
        azimuth_width=between.angle(quoted.azimuth_width),
        axial_ratio=between.decibels(quoted.axial_ratio),
        polarisation=between.label(quoted.polarisation),
        tilt=between.within(quoted.tilt + np.pi / 2, _TILT, period=np.pi) - np.pi / 2,
    )
    cut_theta = between.angle(quoted.theta._replace(value=anchored.cut_theta)).value
    share, bar = anchored.efficiency
    share, decibels = between.gain(Bounded(share, 10 * np.log10(1 + bar / share)))
    return replace(
        anchored,
        efficiency=Bounded(share, share * (10 ** (decibels / 10) - 1)),
        figures=figures,
        cuts=between.pattern(anchored.cuts),
        cut_theta=cut_theta,
        gain=between.pattern(anchored.gain),
        phasor=between.phasor(anchored.phasor),
    )


def _doubt(between: Interpolant, anchored: ModelDoubt, rtol: float) -> ModelDoubt:
    """Each part is held to a share of the total that it belongs to, or of the tolerance."""

    def part(doubt: Doubt, total: Doubt) -> Doubt:
        least = _LEAST_DOUBT * rtol
        total = total._replace(gain=total.gain.clip(least), back=total.back.clip(least))
        return Doubt(*map(between.doubt, doubt, total))

    soil = None if anchored.soil is None else part(anchored.soil, anchored.soil)
    moved = anchored.gap_sensitivity[:, None]
    return replace(
        anchored,
        feeds=part(anchored.feeds, anchored.total),
        loads=part(anchored.loads, anchored.total),
        crowding=part(anchored.crowding, anchored.total),
        ends=part(anchored.ends, anchored.total),
        insulation=part(anchored.insulation, anchored.total),
        height=part(anchored.height, anchored.total),
        to_solid=between.beside_a_doubt(anchored.to_solid.real, anchored.total.impedance)
        + 1j * between.beside_a_doubt(anchored.to_solid.imag, anchored.total.impedance),
        soil=soil,
        rescaled=between.beside_a_doubt(anchored.rescaled.real, moved)
        + 1j * between.beside_a_doubt(anchored.rescaled.imag, moved),
        gap_sensitivity=between.doubt(anchored.gap_sensitivity, anchored.gap_sensitivity),
    )
