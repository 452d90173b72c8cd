"""Solve once, with linear functions on given segments and no error bar."""

from functools import partial

import numpy as np

import mom
from mom.arrays import Integers
from mom.mesh import equal_mesh
from mom.system import System
from validation.checkpoint import Records
from validation.driven.point import Pieces, Settings, field_values, port_values
from validation.driven.refine import require_within
from validation.sweep import Runner

_TOLERANCE = 1e-4  # of the integrals: far below what linear functions leave
# The frequencies of one task share their near integrals. It has about a second's work.
_BLOCK_ENTRIES = 10_000_000


def segmented_points(
    structure: mom.Structure,
    counts: Integers,
    frequencies: list[float],
    with_fields: set[float],
    settings: Settings,
    pieces: Pieces,
    runner: Runner,
) -> Records:
    """Far fields are computed only at the frequencies `with_fields`."""
    step = max(1, _BLOCK_ENTRIES // int(counts.sum()) ** 2)
    band = min(frequencies), max(frequencies)
    blocks = [frequencies[first : first + step] for first in range(0, len(frequencies), step)]
    tasks = [
        partial(_block, structure, counts, band, block, with_fields & set(block), settings, pieces)
        for block in blocks
    ]
    return runner.run(tasks, "Solving")


def _block(
    structure: mom.Structure,
    counts: Integers,
    band: tuple[float, float],
    frequencies: list[float],
    with_fields: set[float],
    settings: Settings,
    pieces: Pieces,
) -> Records:
    mesh = equal_mesh(structure, counts)
    require_within(mesh, settings.budget)
    system = System(mesh, band, _TOLERANCE, settings.eta)
    none = np.full(len(structure.sources), np.nan)
    points = []
    for frequency in frequencies:
        solution = mom.DrivenSolution(system, frequency)
        point = port_values(solution) | {
            "uncertainty": none,
            "resistance_uncertainty": none,
            "converged": False,
        }
        points.append(point | field_values(solution, pieces) if frequency in with_fields else point)
    return points
