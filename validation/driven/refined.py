"""A sweep's converged points. Each band of frequencies shares its work, and is one task."""

import time
from dataclasses import replace
from functools import partial

import numpy as np

from mom.inner import Integers, Level, Refined, Solutions, bands, one_blas_thread
from validation.driven import dense
from validation.driven.point import Points, Sweep
from validation.results.records import values_of, with_values
from validation.sweeps.runner import Runner


def refined_points(sweep: Sweep, runner: Runner) -> list[Points]:
    """In any order."""
    tasks = [partial(_band, sweep, band) for band in bands(sweep.structure, sweep.frequencies)]
    return runner.run(tasks, "Solving")


def _band(sweep: Sweep, frequencies: list[float]) -> list[Points]:
    """A frequency that the band's mesh does not converge may do so on another."""
    done, failed = _on_one_mesh(sweep, frequencies)
    if not failed:
        return done
    left = np.concatenate([each.ports.frequency for each in failed]).tolist()
    middle = len(left) // 2
    alone = _band(sweep, [left[middle]])
    if not np.all(alone[0].ports.converged):  # then the rest are not tried
        return done + failed
    halves = filter(None, (left[:middle], left[middle + 1 :]))
    others = [band for half in halves for band in bands(sweep.structure, half)]
    return [*done, *alone, *(each for band in others for each in _band(sweep, band))]


def _on_one_mesh(sweep: Sweep, frequencies: list[float]) -> tuple[list[Points], list[Points]]:
    """The points that are final, and those that are worth another try."""
    began = time.perf_counter()
    with one_blas_thread():
        found = sweep.settings.refine_band(sweep.structure, frequencies)
        whole = _interpolating(sweep, found)
        parts = (whole, []) if whole else _one_by_one(sweep, found)
    each = (time.perf_counter() - began) / len(frequencies)
    done, failed = (
        [with_values(x, {"seconds": np.full_like(x.ports.frequency, each, float)}) for x in part]
        for part in parts
    )
    return done, failed


def _levels(found: Refined, part: Integers) -> list[Level]:
    return [Level(n, z[part], estimate[:, part]) for n, z, estimate in found.levels]


def _interpolating(sweep: Sweep, found: Refined) -> list[Points]:
    """Nothing unless the band is dense, and converged throughout."""
    if (anchors := dense.first_anchors(sweep, found)) is None:
        return []
    parts = [
        sweep.refined(solutions, _levels(found, part), solutions.impedance_converged)
        for part, solutions in found.in_parts()
    ]
    solved = values_of(parts)
    fields = dense.fields(sweep, found, anchors, solved) if solved["converged"].all() else None
    return [] if fields is None else [replace(with_values(parts[0], solved), fields=fields)]


def _one_by_one(sweep: Sweep, found: Refined) -> tuple[list[Points], list[Points]]:
    def points(part: Integers, solutions: Solutions) -> Points:
        solved = sweep.refined(solutions, _levels(found, part), solutions.converged)
        return replace(solved, fields=sweep.fields(solutions))

    done, left = [], list[int]()
    for part, solutions in found.in_parts():
        met = solutions.converged | (len(found.frequencies) == 1)
        left += part[~met].tolist()
        if met.any():
            done.append(points(part[met], solutions if met.all() else found.at(part[met])))
    return done, [points(*each) for each in found.in_parts(np.array(left))] if left else []
