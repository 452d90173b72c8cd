"""Solve a structure at any frequencies, to a tolerance."""

import numbers
import time
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike

from mom.arrays import Integers
from mom.constants import WAVE_IMPEDANCE
from mom.discrete.mesh import equal_mesh
from mom.discrete.system import System
from mom.errors import (
    ModelError,
    free_memory,
    require_count,
    require_positive,
    require_segments,
    require_within_budget,
)
from mom.model.conductors import as_tubes
from mom.model.structure import Structure
from mom.model.waves import PlaneWave
from mom.records import joined, selected
from mom.solution import Solution
from mom.solver.limits import MOST_MESHES, MOST_UNKNOWNS, OF_FREE_MEMORY, Limits
from mom.solver.refine import Level, refine
from mom.solver.state import solved
from mom.sweep import interpolation
from mom.sweep.bands import bands
from mom.sweep.equations import require_room, with_equations
from mom.sweep.evaluation import Evaluation
from mom.sweep.goals import CROSS_SECTION, FAR_FIELD, GOALS, NEAR_FIELD, Goals
from mom.sweep.job import Job
from mom.sweep.requests import Requests
from mom.threads import one_blas_thread

Task = partial[list[Solution]]

# As segmented, the frequencies of one task share their near integrals. It has a second's work.
_BLOCK_ENTRIES = 10_000_000
_SEGMENTED_TOLERANCE = 1e-4  # of the integrals: far below what linear functions leave
_HORIZON = -1e-15  # the cosine of a right angle, as rounded


def solve(
    structure: Structure,
    frequencies: ArrayLike,
    requests: Requests | None = None,
    *,
    waves: PlaneWave | Sequence[PlaneWave] = (),
    goals: Collection[str] = GOALS,
    rtol: float = 1e-3,
    max_unknowns: int | None = None,
    max_meshes: int = MOST_MESHES,
    model_doubt: bool = True,
    segments: int | Sequence[int] | None = None,
    fields_at: Collection[float] | None = None,
    matrix: bool = False,
    eta: float = WAVE_IMPEDANCE,
    schedule: Callable[[list[Task]], Iterable[Solution]] | None = None,
) -> Solution:
    """Refine the mesh until each of the `goals` meets `rtol`, at every frequency, in hertz.

    The excitations are the structure's sources, all at once, and each of the plane `waves` alone.
    The goals are impedance, port_matrix, load_current, efficiency, far_field, near_field and
    cross_section. One that is left out is not computed, but for the sources' impedances and the
    waves' backscatter.

    If the memory, `max_unknowns` or `max_meshes` runs out first, or finer meshes stop helping, the
    best values are returned, and marked as not converged. `model_doubt` adds what
    the model's idealisations leave open.

    With `segments`, one count or one for each wire, nothing is refined and nothing has a bar: the
    current is linear on so many equal segments. `fields_at` may then name the only frequencies
    that get fields and powers.

    `matrix` adds the `equations` of each frequency's mesh: the whole matrix, its right-hand sides
    and their solutions. All the matrices together may have 25 million entries.

    `schedule` runs the independent tasks of a sweep, perhaps elsewhere. It gets them as a list of
    functions without arguments, and returns the items of the lists that they return, in any order.
    """
    if not isinstance(structure, Structure):
        raise ModelError(f"solve takes a Structure, not {structure!r}")
    if not isinstance(requests, Requests | None):
        raise ModelError(f"requests must be a Requests, not {requests!r}")
    if not (isinstance(rtol, numbers.Real) and 0 < float(rtol) < 1):
        raise ModelError(f"rtol must be a number between 0 and 1, not {rtol!r}")
    asked = _checked_frequencies(frequencies)
    structure = as_tubes(structure)
    budget = MOST_UNKNOWNS if max_unknowns is None else max_unknowns
    job = Job(
        structure,
        list(dict.fromkeys(asked)),
        requests or Requests(),
        _checked_waves(waves, structure),
        _checked_goals(goals),
        float(rtol),
        require_count("max_unknowns", budget, 1, MOST_UNKNOWNS),
        require_count("max_meshes", max_meshes, 1, MOST_MESHES),
        bool(model_doubt),
        require_positive("eta", eta),
        bool(matrix),
    )
    _require_goals_for(job)
    counts = None
    if segments is not None:
        counts = require_segments(np.asarray(segments, object), len(structure.wires), "wire")
    if job.matrix:
        require_room(structure, job.frequencies, len(job.waves), job.rtol, counts)
    if counts is not None:
        tasks = _segmented_tasks(job, counts, job.frequencies if fields_at is None else fields_at)
    elif fields_at is not None:
        raise ModelError("fields_at needs segments: a converged sweep has fields throughout")
    else:
        tasks = [partial(_converge, job, band) for band in bands(structure, job.frequencies)]
    parts = schedule(tasks) if schedule else (part for task in tasks for part in task())
    return _in_order(parts, asked)


def _checked_frequencies(given: ArrayLike) -> list[float]:
    listed = np.array(given, object, ndmin=1)
    if listed.ndim != 1 or not len(listed):
        raise ModelError("frequencies must be one number of hertz, or a list of them")
    return [require_positive("a frequency", frequency) for frequency in listed]


def _checked_waves(
    given: PlaneWave | Sequence[PlaneWave], structure: Structure
) -> tuple[PlaneWave, ...]:
    waves = tuple(given) if isinstance(given, Iterable) else (given,)
    for n, wave in enumerate(waves):
        if not isinstance(wave, PlaneWave):
            raise ModelError(f"waves[{n}] must be a PlaneWave, not {wave!r}")
        if structure.ground is not None and np.cos(wave.theta) < _HORIZON:
            raise ModelError(f"waves[{n}] comes from below the ground: theta is {wave.theta:g} rad")
    if not (waves or structure.sources):
        raise ModelError("nothing excites the structure: it needs a source, or a plane wave")
    return waves


def _checked_goals(given: Collection[str]) -> tuple[str, ...]:
    names = [given] if isinstance(given, str) else list(given)
    for name in names:
        if name not in GOALS:
            raise ModelError(f"there is no goal {name!r}; the goals are {', '.join(GOALS)}")
    return tuple(goal for goal in GOALS if goal in names)


def _require_goals_for(job: Job) -> None:
    """Refuse places at which nothing would be computed."""
    requests = job.requests
    has_sources = bool(job.structure.sources)
    far_goal = FAR_FIELD if has_sources else CROSS_SECTION
    if has_sources and job.waves and CROSS_SECTION in job.goals and requests.sphere is None:
        far_goal = CROSS_SECTION
    for asked, goal in (
        (len(requests.electric) or len(requests.magnetic), NEAR_FIELD),
        (len(requests.directions) or (has_sources and requests.sphere), far_goal),
    ):
        if asked and goal not in job.goals:
            raise ModelError(f"the requests need the goal {goal}, which was left out")


def _in_order(parts: Iterable[Solution], frequencies: list[float]) -> Solution:
    """One solution, at these frequencies in this order."""
    rising = sorted(parts, key=lambda part: part.frequency.max())
    whole = joined(rising, [len(part.frequency) for part in rising])
    if whole.frequency.tolist() == frequencies:
        return whole
    order = np.argsort(whole.frequency)
    return selected(whole, order[np.searchsorted(whole.frequency[order], frequencies)])


def _converge(job: Job, band: list[float]) -> list[Solution]:
    """Solve a band on one mesh, and try what that leaves unconverged on meshes of its own."""
    done, failed = _on_one_mesh(job, band)
    if not failed:
        return done
    left = np.concatenate([part.frequency for part in failed]).tolist()
    middle = len(left) // 2
    trial = _converge(job, [left[middle]])
    if not trial[0].converged.all():  # then a mesh of their own would not help the others either
        return done + failed
    halves = filter(None, (left[:middle], left[middle + 1 :]))
    others = [part for half in halves for part in bands(job.structure, half)]
    return [*done, *trial, *(part for other in others for part in _converge(job, other))]


def _on_one_mesh(job: Job, band: list[float]) -> tuple[list[Solution], list[Solution]]:
    """The results that are final, and those that are worth another try."""
    began = time.perf_counter()
    goals = Goals(job)
    limits = Limits(job.max_unknowns, job.max_meshes, OF_FREE_MEMORY * free_memory(), job.admit)
    with one_blas_thread():
        level, steps = refine(
            job.structure, band, goals.all, goals.columns, limits, job.eta, not job.matrix
        )
        evaluation = Evaluation(job, goals, level, steps)
        whole = interpolation.dense_band(evaluation)
        done, failed = ([whole], []) if whole else _one_by_one(evaluation)
    seconds = (time.perf_counter() - began) / len(band)

    def finished(part: Solution) -> Solution:
        if job.matrix:
            with one_blas_thread():
                part = with_equations(part, level.state(np.arange(1)).system, job)
        return replace(part, seconds=np.full(len(part.frequency), seconds))

    return list(map(finished, done)), list(map(finished, failed))


def _one_by_one(evaluation: Evaluation) -> tuple[list[Solution], list[Solution]]:
    """Compute every frequency's own fields. Returns the final results, and the others."""
    level = evaluation.level
    done, failed = [], []
    for part in level.parts():
        state = level.state(part)
        solution = evaluation.with_fields(state, part, evaluation.of_circuit(state, part))
        final = solution.converged | (len(level.frequencies) == 1)
        if final.any():
            done.append(_part_of(solution, final))
        if not final.all():
            failed.append(_part_of(solution, ~final))
    return done, failed


def _part_of(solution: Solution, chosen: np.ndarray) -> Solution:
    if chosen.all():
        return solution
    part = selected(solution, chosen)
    if (spheres := part.spheres) is None:
        return part
    is_kept = np.isin(spheres.frequency, part.frequency)
    return replace(
        part,
        spheres=replace(spheres, frequency=spheres.frequency[is_kept], gain=spheres.gain[is_kept]),
    )


def _segmented_tasks(job: Job, counts: Integers, fields_at: Collection[float]) -> list[Task]:
    if unknown := set(fields_at) - set(job.frequencies):
        raise ModelError(f"fields_at has {min(unknown):g} Hz, which is not among the frequencies")
    size = max(1, _BLOCK_ENTRIES // int(counts.sum()) ** 2)
    blocks = [job.frequencies[n : n + size] for n in range(0, len(job.frequencies), size)]
    return [partial(_segmented, job, counts, x, set(fields_at) & set(x)) for x in blocks]


def _segmented(
    job: Job, counts: Integers, block: list[float], fields_at: set[float]
) -> list[Solution]:
    """Solve a block of frequencies on `counts` equal segments, with no refinement."""
    mesh = equal_mesh(job.structure, counts)
    goals = Goals(job)
    require_within_budget(mesh.unknowns, job.max_unknowns)
    limits = min(job.frequencies), max(job.frequencies)
    system = System(mesh, limits, _SEGMENTED_TOLERANCE, job.eta)
    # Only a single frequency keeps its factors, which a plane wave needs.
    runs = [list(run) for _, run in groupby(block, None if job.waves else fields_at.__contains__)]
    parts = []
    for run in runs:
        level = Level(mesh, np.array(run), 1, lambda hertz: solved(system, hertz.tolist()))
        evaluation = Evaluation(job, goals, level, [])
        every = np.arange(len(run))
        state = level.state(every)
        solution = evaluation.of_circuit(state, every)
        if run[0] in fields_at:
            parts.append(evaluation.with_fields(state, every, solution))
        else:
            parts.append(replace(solution, power=None, current=None))
        del level, evaluation, state  # their matrix must go before the next is filled
    return [with_equations(part, system, job) for part in parts] if job.matrix else parts
