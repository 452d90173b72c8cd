"""Score solvers on the suite, or on a user's models."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

import mom
from validation.benchmarking import score
from validation.benchmarking.cases import Case, of_the_suite, samples
from validation.benchmarking.diagnosis import Result, diagnose
from validation.benchmarking.features import features
from validation.benchmarking.properties import Held, properties
from validation.benchmarking.records import MOST_MESHES, CaseRecord, Score, Scorecard, SolverRecord
from validation.benchmarking.references import converged
from validation.benchmarking.suite import SUITE
from validation.driven.sweep import Settings
from validation.errors import InputError, printable
from validation.options.benchmark import Benchmark
from validation.options.driven import DEFAULT_RTOL
from validation.options.option import taking
from validation.options.solver import NEC2C
from validation.peer.choice import NONE_AT_HAND, STANDS_IN, chosen, peer_for
from validation.peer.interface import Peer, PeerError, Question
from validation.readers import Template
from validation.results.check_names import Convergence
from validation.results.checks import Checks, gathered, with_checks
from validation.results.dataset import provenance
from validation.results.records import as_dataset
from validation.results.scores import FAILING, Feature, Outcome, Quantity, Status
from validation.results.vocabulary import Failure
from validation.sweeps.progress import track

# The references' tolerance is so many times finer than the accepted error, down to the tightest.
_FINER = 40
_TIGHTEST = 1e-6
_RADIUS_TRIALS = 6  # the first cases, on which another radius is tried as an explanation


@taking(Benchmark)
def benchmark(options: Benchmark) -> xr.Dataset:
    """Each solver's error against segments, on the suite or on the files in `models`.

    `solver` is one or several of: a ready name, "FILE.py:FUNCTION", or a function that takes a
    `Problem`. `engine` is a NEC program, as for `verify`. A solver passes if it answers some case,
    if every case that it does not decline ends within `accept` of the reference, and, on the suite,
    if its answers are reciprocal, symmetric and invariant. `set`, `frequency` and `dialect` are
    as for `verify`.
    """
    peers = _peers(options)
    rtol = float(np.clip(options.accept / _FINER, _TIGHTEST, DEFAULT_RTOL))
    settings = Settings(rtol, options.max_unknowns)
    cases = _cases(options, settings)
    described = [_described(case) for case in cases]
    solvers = []
    checks = []
    findings = []
    for name, peer in zip(_distinct(peer.name for peer in peers), peers, strict=True):
        with suppress(PeerError):  # a first call may load or compile, and so is not timed
            peer.solve(cases[0].meshes[0], [Question(cases[0].frequency)])
        scores = [
            _scored(case, score.run(peer, case), options.accept)
            for case in track(cases, f"Running {name}", options.progress)
        ]
        held = [] if options.models else list(properties(peer, options.accept))
        solvers.append(_solver(name, peer, scores, held))
        checks.append(_checks(cases, scores, held))
        results = map(partial(_result, settings), range(len(cases)), cases, described, scores)
        findings += [(name, *finding) for finding in diagnose(list(results))]
    whose, kinds, texts = np.array(findings, str).reshape(-1, 3).T
    card = Scorecard(
        cases=described,
        solvers=solvers,
        feature=list(Feature),
        property=[tested.name for tested in held] or None,
        diagnosis_solver=whose,
        diagnosis_kind=kinds,
        diagnosis_text=texts,
    )
    stands_in = not (options.solver or options.engine) and peers[0].name != NEC2C
    command = options.command("benchmark", *map(str, options.models))
    inputs = {"accept": options.accept, "rtol": rtol, "peer_note": STANDS_IN if stands_in else None}
    return with_checks(as_dataset(card), gathered(checks), "solver").assign_attrs(
        provenance("benchmark", command, mom.WAVE_IMPEDANCE, **inputs)
    )


def _peers(options: Benchmark) -> list[Peer]:
    named = [*options.solver, *filter(None, [options.engine])]
    if named:
        return [peer_for(solver, options.peer_timeout) for solver in named]
    if at_hand := chosen(None, options.peer_timeout):
        return [at_hand]
    raise InputError(NONE_AT_HAND)


def _cases(options: Benchmark, settings: Settings) -> list[Case]:
    """The cases of the user's files, or else of the suite, with their references.

    Every file is read before any is solved, so that a bad one is refused at once.
    """
    changed = options.dialect, options.set, options.frequency
    of_files = [
        sample.case for path in options.models for sample in samples(Template.of(path, *changed))
    ]
    makers = of_files or [partial(of_the_suite, entry) for entry in SUITE]
    cases = [make(settings) for make in track(makers, "Finding the references", options.progress)]
    names = _distinct(case.name for case in cases)
    return [case._replace(name=name) for case, name in zip(cases, names, strict=True)]


def _distinct(names: Iterable[str]) -> list[str]:
    """The names, with a number after any that comes again."""
    given = list(names)
    counts = [given[: n + 1].count(name) for n, name in enumerate(given)]
    numbered = zip(given, counts, strict=True)
    return [f"{name} ({count})" if count > 1 else name for name, count in numbered]


def _by_mesh(values: Iterable, meshes: Iterable[int]) -> np.ndarray:
    """Real values for the meshes of these numbers, and NaN for the others."""
    row = np.full(MOST_MESHES, np.nan)
    row[list(meshes)] = list(values)
    return row


def _described(case: Case) -> CaseRecord:
    every = range(len(case.meshes))
    return CaseRecord(
        case=case.name,
        frequency=case.frequency,
        segments=_by_mesh((len(mesh.geometry) for mesh in case.meshes), every),
        has_feature=list(features(case.meshes[-1], case.frequency).values()),
        reference_source=case.source,
        reference_converged=all(reference.converged for reference in case.references),
        reference_seconds=_by_mesh((reference.seconds for reference in case.references), every),
        case_remark=case.remark,
    )


def _scored(case: Case, run: score.Run, accept: float) -> Score:
    """A solver's record on one case, at the port where it misses most."""
    trends = list(score.trends(case, run, accept)) if run.meshes else []
    worst = max(trends, key=lambda trend: (trend.miss, abs(trend.errors[-1])), default=None)
    port = worst.port if worst else 0
    references = case.references
    every = range(len(case.meshes))
    right = np.array([reference.impedance[port] for reference in references])
    limit, limit_bar = complex(np.nan, np.nan), np.nan
    for trend in trends:
        if (trend.quantity, trend.port) == (Quantity.IMPEDANCE, port):
            finest = right[run.meshes[-1]]
            limit = finest * (1 + trend.limit)
            limit_bar = abs(finest) * trend.limit_uncertainty
            limit_bar += references[run.meshes[-1]].uncertainty[port]

    def greatest(rows: Sequence[np.ndarray]) -> np.ndarray:
        return _by_mesh(np.abs(rows).max(axis=0) if rows else [], run.meshes)

    return Score(
        status=score.status(case, run, trends),
        failure=run.stopped.failure if run.stopped else "",
        trouble=printable(str(run.stopped or "")),
        quantity=worst.quantity if worst else "",
        port=port + 1,
        resistance=_by_mesh(run.impedance[:, port].real, run.meshes),
        reactance=_by_mesh(run.impedance[:, port].imag, run.meshes),
        gain=_by_mesh(run.gain, run.meshes),
        seconds=_by_mesh(run.seconds, run.meshes),
        reference_resistance=_by_mesh(right.real, every),
        reference_reactance=_by_mesh(right.imag, every),
        reference_uncertainty=_by_mesh((x.uncertainty[port] for x in references), every),
        reference_gain=_by_mesh((x.gain for x in references), every),
        reference_gain_uncertainty=_by_mesh(
            (x.gain * x.gain_uncertainty for x in references), every
        ),
        error=greatest([trend.errors for trend in trends]),
        unexplained=greatest([trend.unexplained for trend in trends]),
        miss=worst.miss if worst else np.nan,
        order=worst.order if worst else np.nan,
        limit_resistance=limit.real,
        limit_reactance=limit.imag,
        limit_uncertainty=limit_bar,
    )


def _solver(name: str, peer: Peer, scores: list[Score], held: list[Held]) -> SolverRecord:
    return SolverRecord(
        solver=name,
        solver_version=peer.version,
        scores=scores,
        property_residual=[tested.residual for tested in held] or None,
        property_tolerance=[tested.tolerance for tested in held] or None,
        property_failure=[tested.stopped.failure if tested.stopped else "" for tested in held]
        or None,
        property_trouble=[printable(str(tested.stopped or "")) for tested in held] or None,
    )


def _checks(cases: list[Case], scores: list[Score], held: list[Held]) -> Checks:
    """One solver's checks. A property that it declines fails nothing."""
    statuses = [scored.status for scored in scores]
    unsure = sum(not reference.converged for case in cases for reference in case.references)
    checks: dict[str, tuple[float, float]] = {
        Convergence.OVERALL: (unsure, 0),
        Outcome.ANSWERS: (set(statuses) <= {Status.DECLINED, Status.CRASHED}, 0),
        Outcome.CASES: (sum(status in FAILING for status in statuses), 0),
    }
    for tested in held:
        declined = tested.stopped and tested.stopped.failure == Failure.DECLINED
        checks[tested.name] = 0.0 if declined else tested.residual, tested.tolerance
    return checks


def _result(
    settings: Settings, number: int, case: Case, record: CaseRecord, scored: Score
) -> Result:
    """What the diagnosis needs of the case of this `number`, on the finest mesh answered."""
    answers = np.add(scored.resistance, np.multiply(1j, scored.reactance))  # type: ignore[arg-type]
    finest = int(np.flatnonzero(np.isfinite(answers)).max(initial=0))
    limit = complex(scored.limit_resistance, scored.limit_reactance)
    port = int(scored.port) - 1

    def with_radius(factor: float) -> complex:
        mesh = case.meshes[finest]
        geometry = replace(mesh.geometry, radius=factor * mesh.geometry.radius)
        if number < _RADIUS_TRIALS:
            with suppress(mom.ModelError, InputError):  # so thick a wire may enter the ground
                return converged(replace(mesh, geometry=geometry), None, settings).impedance[port]
        return np.nan

    return Result(
        case=case.name,
        features=dict(zip(Feature, np.asarray(record.has_feature).tolist(), strict=True)),
        status=Status(scored.status),
        miss=scored.miss,
        impedance=limit if np.isfinite(limit) else answers[finest],
        reference=case.references[finest].impedance[port],
        trouble=scored.trouble,
        with_radius=with_radius,
    )
