"""Refine where the error is, until impedance and resistance both meet the tolerance."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mom.arrays import Complexes, Floats, Integers
from mom.constants import SPEED_OF_LIGHT
from mom.discrete.mesh import Mesh, equal_mesh, natural_mesh
from mom.discrete.shielding import shielded
from mom.discrete.system import System
from mom.errors import OverBudgetError
from mom.model.structure import Structure
from mom.solver.driven import Solved
from mom.solver.indicators import Indicators
from mom.solver.solutions import Accuracy, Solutions
from mom.solver.state import solved

MOST_LEVELS = 12
_GAIN_PER_STEP, _MOST_STEPS = 5.0, 4
_CHEAP, _MOST_GROWTH = 600, 2  # unknowns, and their growth from one mesh to the next beyond that
_AIM = 0.5  # of the tolerance, so that one refinement is usually enough
# Of the integrals: far below what linear functions leave, and what a refined mesh does.
_SEGMENTED_TOLERANCE, _SIDE_TOLERANCE = 1e-4, 1e-7

Band = tuple[float, float]


def _require_within(mesh: Mesh, budget: int) -> None:
    if mesh.unknowns > budget:
        raise OverBudgetError(
            f"the coarsest mesh has {mesh.unknowns:,} unknowns, and the budget is {budget:,}"
        )


class Level(NamedTuple):
    """One mesh's Z by frequency. `estimate` is of its error, and then of the resistance's."""

    unknowns: int
    impedance: Complexes
    estimate: Floats


@dataclass(frozen=True)
class Refined:
    """The finest solution at one frequency, and the meshes that led to it."""

    solutions: Solutions
    levels: list[Level]

    @cached_property
    def solution(self) -> Solved:
        return Solved(self.solutions.state)

    @property
    def uncertainty(self) -> Floats:
        """In ohms: a row for the impedances, and one for the resistances."""
        return self.solutions.uncertainty[:, 0]

    @property
    def residual(self) -> Floats:
        """The same, each relative to its own value."""
        return self.uncertainty / self.solutions.sizes[:, 0]

    @property
    def converged(self) -> bool:
        return bool(self.solutions.converged[0])

    def across(self, band: Band, structure: Structure | None = None) -> Callable[[float], Solved]:
        """Solve on this mesh at any frequency of `band`, or with other parts in the same gaps."""
        own = self.solutions.state.system
        mesh = own.mesh if structure is None else replace(own.mesh, structure=structure)
        system = System(mesh, band, _SIDE_TOLERANCE, own.eta)
        return lambda frequency: Solved(solved(system, [frequency]))


def as_segmented(
    structure: Structure, counts: Integers, band: Band, budget: int, eta: float
) -> Callable[[list[float]], Solutions]:
    """Solve at any frequencies of `band`, with linear functions on so many segments a wire."""
    mesh = equal_mesh(structure, counts)
    _require_within(mesh, budget)
    system = System(mesh, band, _SEGMENTED_TOLERANCE, eta)
    return lambda frequencies: Solutions(solved(system, frequencies))


def refine(
    structure: Structure,
    frequency: float,
    accuracy: Accuracy,
    budget: int,
    eta: float,
    most_levels: int = MOST_LEVELS,
) -> Refined:
    """`most_levels` cuts short the work on a model that is known to have no limit."""
    mesh = natural_mesh(structure, SPEED_OF_LIGHT / frequency, accuracy.rtol)
    _require_within(mesh, budget)
    tolerance = float(np.clip(1e-3 * accuracy.rtol, 1e-11, 1e-6))
    levels: list[Level] = []
    hidden = shielded(mesh)
    while True:
        system = System(mesh, (frequency, frequency), tolerance, eta)
        result = Solutions(solved(system, [frequency], keep=True), hidden, accuracy)
        found = result.indicators
        levels.append(Level(mesh.unknowns, result.state.impedance, found.total))
        caution = _caution(levels)
        result = result.with_caution(caution if len(levels) > 1 else np.inf)
        if result.converged.all() or len(levels) == most_levels:
            break
        allowed = accuracy.rtol * result.sizes / caution
        if result.impedance_converged.all():  # the gain's error falls with the impedance's
            short = accuracy.gain / result.pattern.gain_bound.max()
            allowed = np.minimum(allowed, found.total * short)
        # A sharp resonance magnifies the integrals' error.
        excess = float((found.floor / allowed).max()) / 0.1
        tighter = max(tolerance / 10 ** np.ceil(np.log10(max(excess, 1.0))), 1e-12)
        if excess > 10 and tighter == tolerance and len(levels) > 1:
            allowed = np.maximum(allowed, found.floor)
            if (found.total < 2 * allowed).all():
                break
        if (finer := _next_mesh(mesh, found, allowed, budget)) is None:
            break
        del result  # its matrix must go before the next is filled
        mesh, tolerance = finer, tighter
    return Refined(result, levels)


def _caution(levels: list[Level]) -> float:
    """Hold the estimates to account: the last change should be within what they said it could."""
    if len(levels) < 2:
        return 1.0
    before, now = levels[-2:]
    change = now.impedance - before.impedance
    promised = np.maximum(before.estimate - now.estimate, before.estimate / 4)
    return max(1.0, 1.5 * float((np.abs([change, change.real]) / promised).max()))


def _next_mesh(mesh: Mesh, found: Indicators, allowed: Floats, budget: int) -> Mesh | None:
    """A finer mesh that spreads the error evenly, or as much of one as the budget allows."""
    shares = found.elements / allowed[:, :, None]
    share, worst = shares.max(axis=(0, 1, 3)), shares.sum(axis=2).max()
    # Even a mesh that seems good enough is refined once, and in earnest, to test the estimate.
    threshold = _threshold(share, share.sum() * min(_AIM / worst, 0.4))
    # A coarse mesh's estimates are rough, so a costly mesh is approached in stages.
    most = min(budget, max(_CHEAP, _MOST_GROWTH * mesh.unknowns))
    while threshold < share.max():
        steps = _steps(share, threshold)
        steps = np.where(steps > 0, np.maximum(steps, found.layers), 0)
        finer = mesh.refined(steps, found.unproven & (found.layers == 0))
        if finer.unknowns <= most:
            # Close to the budget, a few more unknowns are not worth another factorisation.
            least = 1.05 if finer.unknowns > 0.9 * budget else 1.0
            return finer if finer.unknowns > least * mesh.unknowns else None
        threshold *= 1.3
    return None


def _steps(share: Floats, threshold: float) -> Integers:
    steps = np.ceil(np.log(np.maximum(share / threshold, 1.0)) / np.log(_GAIN_PER_STEP))
    return np.minimum(steps, _MOST_STEPS).astype(np.int64)


def _threshold(share: Floats, aim: float) -> float:
    """The highest share to leave on any element, if their sum is to fall to `aim`."""
    ranked = np.sort(share)
    # An element that is refined ends at about half the threshold.
    totals = np.cumsum(ranked) + np.arange(len(share))[::-1] * ranked / 2
    kept = int(np.searchsorted(totals, aim))
    return float((aim - ranked[:kept].sum()) * 2 / max(len(share) - kept, 2))
