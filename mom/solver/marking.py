"""Choose the next mesh of an hp-refinement, so that each goal's error is spread evenly."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mom.arrays import Floats
from mom.discrete.mesh import Mesh
from mom.discrete.singularities import Unresolved
from mom.discrete.system import System
from mom.solver.goal import Assessment

AIM = 0.5  # of the tolerance, so that one refinement is usually enough
WORTH_REFINING = 0.25  # of the tolerance: below this, the mesh is not why a goal is missed
_LEAST_CUT = 0.4  # a refinement leaves at most this much of the error, or it tests no estimate
_GAIN_PER_STEP = 5.0  # about the factor by which a layer or a degree cuts an element's error
_CHEAP = 600  # unknowns
_BACK_OFF = 1.3  # each further try at a mesh that is small enough aims this much lower
_MOST_STEPS = 4
_MOST_COSTLY_STEPS = 7  # more layers at a few places are cheap beside another large solve


class Pace(NamedTuple):
    """How far one step of refinement goes."""

    growth: float  # the most by which the unknowns are multiplied, beyond `_CHEAP`
    aim: float  # of the tolerance


CAREFUL = Pace(2, AIM)
BOLD = Pace(16, AIM / 8)  # where unknowns cost less than a further mesh would


def next_mesh(system: System, goals: Sequence[Assessment], pace: Pace, budget: int) -> Mesh | None:
    """A finer mesh for these goals, or as much of one as `budget` unknowns allow, or None.

    It keeps any symmetry that the system has.
    """
    mesh = system.mesh
    unresolved = system.singularities.unresolved
    group = system.group
    need = np.max([_need(goal, unresolved, pace.aim) for goal in goals], axis=0)
    predicted = np.all([goal.predicted.all(axis=0) for goal in goals], axis=0)
    # A coarse mesh's estimates are rough, so a costly mesh is approached in stages.
    stage = min(budget, max(_CHEAP, pace.growth * mesh.unknowns))
    most_steps = _MOST_COSTLY_STEPS if mesh.unknowns > _CHEAP else _MOST_STEPS
    while need.max() > 1:
        on_elements, at_sites = np.split(need, [len(mesh)])
        steps = np.ceil(np.log(np.maximum(on_elements, 1.0)) / np.log(_GAIN_PER_STEP))
        # An unresolved singularity yields nothing until its element is short enough.
        layers = np.zeros(len(mesh), np.int64)
        np.maximum.at(layers, unresolved.element, unresolved.layers * (at_sites > 1))
        steps = np.maximum(steps.clip(max=most_steps).astype(np.int64), layers)
        marks = steps, predicted, layers > 0
        finer = mesh.refined(*(map(group.greatest, marks) if group else marks))
        need /= _BACK_OFF
        # Like wires are refined all together, so even the least step may exceed a stage.
        if finer.unknowns <= (stage if need.max() > 1 else budget):
            # Close to the budget, a few more unknowns are not worth another factorisation.
            least = 1.05 if finer.unknowns > 0.9 * budget else 1.0
            return finer if finer.unknowns > least * mesh.unknowns else None
    return None


def _need(goal: Assessment, unresolved: Unresolved, of_tolerance: float) -> Floats:
    """The factor by which the error must fall: on each element, then at each unresolved site."""
    by_site = goal.shares.max(axis=0)
    on_elements, at_sites = np.split(by_site, [len(by_site) - len(unresolved.element)])
    share = on_elements + np.bincount(unresolved.element, at_sites, len(on_elements))
    if not 0 < share.sum() < np.inf:
        return np.zeros(len(by_site))
    aim = share.sum() / max(goal.of_mesh.max() / of_tolerance, 1 / _LEAST_CUT)
    # A site counts twice, so that it is laid bare whenever it is most of its element's error.
    at_sites = np.minimum(2 * at_sites, share[unresolved.element])
    return np.append(share, at_sites) / _threshold(share, aim)


def _threshold(share: Floats, aim: float) -> float:
    """The highest share to leave on any element, if their sum is to fall to `aim`."""
    ranked = np.sort(share)
    # An element that is refined ends at about half the threshold.
    totals = np.cumsum(ranked) + np.arange(len(share))[::-1] * ranked / 2
    kept = int(np.searchsorted(totals, aim))
    return float((aim - ranked[:kept].sum()) * 2 / max(len(share) - kept, 2))
