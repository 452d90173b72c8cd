"""Where a refinement gives up, why, and what going on would cost."""

from collections.abc import Callable, Sequence
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from mom.arrays import Floats
from mom.discrete import storage
from mom.discrete.mesh import Mesh
from mom.discrete.system import System

MOST_MESHES = 12
MOST_UNKNOWNS = 10**6
OF_FREE_MEMORY = 0.8  # what a refinement may take

_SMALLER = 0.8  # each further try at a mesh that fits has this share of the last one's unknowns
_STALLED = 0.5  # two meshes that leave more than this share of the error have stalled
_WORTH_STOPPING = 1e6  # entries of all a mesh's matrices: smaller ones take no time to try


class Obstacle(StrEnum):
    """Why a refinement stopped short of its goals."""

    UNKNOWNS = "unknowns"  # the budget that was given
    MEMORY = "memory"
    STALLED = "stalled"  # finer meshes did not narrow the bar


class Shortfall(NamedTuple):
    """By frequency: the `Obstacle`, or "", and about what the next mesh would take."""

    obstacle: np.ndarray
    unknowns: Floats
    memory: Floats  # bytes
    seconds: Floats


class Limits(NamedTuple):
    """The most unknowns, meshes and bytes of memory that a refinement may take.

    `admit` is called with each mesh's unknowns before that is solved, and may raise.
    """

    unknowns: int
    meshes: int
    memory: float = np.inf
    admit: Callable[[int], None] = lambda _: None


def affordable(finer: Callable[[int], Mesh | None], system: System, limits: Limits) -> Mesh | None:
    """The next mesh after the system's, if any fits. `finer` gives one within so many unknowns."""
    mesh = finer(limits.unknowns)
    while mesh is not None and system.bytes_for(mesh) > limits.memory:
        mesh = finer(int(_SMALLER * mesh.unknowns))
    return mesh


def has_stalled(errors: Sequence[float], entries: float) -> bool:
    """Whether the last two meshes have failed to cut the error, and more would be costly.

    `errors` has each mesh's, over its tolerance. The first is left out, since nothing has tested
    it. `entries` is the size of the last mesh's matrices.
    """
    if len(errors) < 4 or entries < _WORTH_STOPPING:
        return False
    return min(errors[-2:]) > max(1.0, _STALLED * min(errors[1:-2]))


def shortfall(
    system: System, wanted: Mesh, limits: Limits, stalled: bool, seconds: float, count: int
) -> Shortfall:
    """Why the mesh `wanted` was not solved and what it would take, at `count` frequencies.

    `seconds` is what the system's own mesh took.
    """
    if stalled:
        obstacle = Obstacle.STALLED
    else:
        obstacle = Obstacle.UNKNOWNS if wanted.unknowns > limits.unknowns else Obstacle.MEMORY
    growth = wanted.unknowns / system.mesh.unknowns
    power = storage.time_exponent(system.partition)
    parts = (
        obstacle.value,
        float(wanted.unknowns),
        system.bytes_for(wanted),
        seconds * growth**power,
    )
    return Shortfall._make(np.full(count, part) for part in parts)
