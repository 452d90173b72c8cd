"""Goals that are reactions of a current with an adjoint, and so have a bar at every frequency."""

from dataclasses import dataclass

import numpy as np

from mom import calibration
from mom.arrays import Floats
from mom.goals import reaction_errors
from mom.goals.reaction_errors import ROUNDING, Errors, Reactions
from mom.solver.goal import Assessment, Assessments, Goal, Numbers
from mom.solver.indicators import tails
from mom.solver.marking import AIM
from mom.solver.state import Response, State

TINY = float(np.finfo(float).tiny) ** 0.5
_NOISE = 1e-13  # of a strong coupling: what rounding leaves of one that symmetry cancels
_NORM = 8  # the power of the norm that stands in for a maximum over many numbers


@dataclass(frozen=True, eq=False)
class ReactionGoal(Goal):
    """Numbers each of which is a current's reaction with an adjoint, or the real part of one."""

    def value(self, state: State) -> np.ndarray:
        """The goal's numbers, as (frequencies, excitations, numbers)."""
        raise NotImplementedError

    def responses(self, state: State) -> tuple[Response, Response]:
        """The current and the adjoint, as `Reactions` has them."""
        raise NotImplementedError

    def scale(self, state: State, reactions: Reactions) -> Floats:
        """What each number's tolerance is relative to."""
        return np.abs(reactions.value)

    def floor(self, state: State, reactions: Reactions) -> Floats:
        """An error in each number that no mesh and no tolerance removes."""
        return ROUNDING * np.abs(reactions.value)

    def errors(self, state: State, reactions: Reactions) -> Errors:
        return Errors(
            reaction_errors.of_mesh(state, reactions),
            reaction_errors.of_integrals(state, reactions),
            reaction_errors.of_band(state, reactions),
        )

    def shares(self, state: State, reactions: Reactions, weight: Floats) -> Floats:
        """Each site's greatest part in the numbers' errors, each of which counts by its weight."""
        current, adjoint = (reaction_errors.tail_sizes(state, x) for x in reactions[1:])
        if current.shape[2] == 1 or adjoint.shape[2] != weight.shape[2]:
            products = current[..., None] * adjoint.reshape(*current.shape, -1) * weight[:, None]
            return products.max(axis=(2, 3))
        # For many currents and many adjoints, a high norm takes only one matrix product.
        current_peak, adjoint_peak = (
            part.max(axis=1, keepdims=True) + TINY for part in (current, adjoint)
        )
        weight = weight * current_peak.swapaxes(1, 2) * adjoint_peak
        greatest = weight.max() + TINY
        raised = (
            (current / current_peak) ** _NORM
            @ (weight / greatest) ** _NORM
            * (adjoint / adjoint_peak) ** _NORM
        )
        return greatest * raised.sum(axis=2) ** (1 / _NORM)

    def assess(self, state: State, now: Assessments, before: Assessments) -> Assessment:
        reactions = Reactions(self.value(state), *self.responses(state))
        errors = self.errors(state, reactions)
        integrals = errors.integrals + self.floor(state, reactions)
        estimate = errors.mesh + integrals + errors.band
        safety = _safety(reactions.value, estimate, before[self].numbers if before else None)
        numbers = Numbers(reactions.value, estimate, safety)

        allowed = self.rtol * np.maximum(self.scale(state, reactions), TINY)
        weight = np.where(np.isfinite(safety), safety, 1.0) / allowed
        of_mesh = errors.mesh * weight
        # Numbers that are well within the tolerance need not steer the refinement.
        steering = weight * (of_mesh >= min(AIM, of_mesh.max() / 2))
        predicted = tails(state, reactions.current).predicted
        return Assessment(
            excess=(numbers.bound / allowed).max(axis=(1, 2)),
            of_mesh=of_mesh.max(axis=(1, 2)),
            of_integrals=(integrals * weight).max(axis=(1, 2)),
            of_band=(errors.band * weight).max(axis=(1, 2)),
            shares=self.shares(state, reactions, steering),
            predicted=np.tile(predicted, (len(state.k), 1)),
            numbers=numbers,
        )


def _safety(value: np.ndarray, estimate: Floats, before: Numbers | None) -> Floats:
    """The factor on each estimate: above 1 where the last change came close to its promise.

    It is infinite on the first mesh, whose estimates nothing has tested.
    """
    if before is None:
        return np.full(estimate.shape, np.inf)
    promised = np.maximum(before.estimate - estimate, calibration.LEAST_PROMISE * before.estimate)
    change = np.abs(value - before.value)
    return np.maximum(1.0, calibration.CHANGE_MARGIN * change / (promised + 1e-300))


@dataclass(frozen=True, eq=False)
class CouplingGoal(ReactionGoal):
    """Numbers that symmetry can cancel, as between crossed dipoles, or in a mast's choke.

    No mesh gives zero to a relative tolerance, so such a number has a least scale. One that is
    small because its coupling is weak has none.
    """

    def full_size(self, state: State) -> Floats:
        """What each number would be if its coupling were strong."""
        raise NotImplementedError

    def floor(self, state: State, reactions: Reactions) -> Floats:
        return np.broadcast_to(_NOISE * self.full_size(state), reactions.value.shape)

    def scale(self, state: State, reactions: Reactions) -> Floats:
        size = np.abs(reactions.value)
        full = self.full_size(state)
        least = calibration.NULL * np.minimum(reaction_errors.cancelled(state, reactions), full)
        return np.where(size < _NOISE * full, calibration.NULL * full, np.maximum(size, least))
