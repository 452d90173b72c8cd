"""Goals at very many places. Their bars come from a few error currents, and cost no adjoint.

Only where a bar is too wide are adjoints solved for, to learn which elements to refine.
"""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from mom import calibration
from mom.arrays import Complexes, Floats, Integers
from mom.goals.reaction import TINY, ReactionGoal
from mom.solver.excitations import Excitation
from mom.solver.goal import FEW_FREQUENCIES, Assessment, Assessments, Goal
from mom.solver.indicators import error_currents, tails
from mom.solver.marking import AIM, WORTH_REFINING
from mom.solver.state import Response, State

_PROBES = 9  # frequencies at which a band's fields are tested while it is refined
_MOST_ADJOINTS = 128


class Trust(NamedTuple):
    """What the cheap goals of an excitation say of its fields, at each frequency.

    `safety` is the factor on the error currents, and `floor` the relative error of the integrals.
    """

    safety: Floats
    floor: Floats


class Excess(NamedTuple):
    """Each place's error over its tolerance, as (frequencies, excitations, places)."""

    whole: Floats
    of_mesh: Floats
    of_integrals: Floats
    of_band: Floats


@dataclass(frozen=True, eq=False)
class FieldGoal(Goal):
    """A field of one `excitation`, at many places.

    Its `witnesses` are cheap goals of the same excitation, which have tested the estimates.
    """

    excitation: Excitation
    witnesses: tuple[ReactionGoal, ...]

    is_close_by: ClassVar[bool] = False  # whether a place may be beside a wire

    def excess(self, state: State, now: Assessments) -> Excess:
        raise NotImplementedError

    def adjoints(self, state: State, excitation: Integers, place: Integers) -> Response:
        """The adjoint of each pair of an excitation and a place, at the state's one frequency."""
        raise NotImplementedError

    def probes(self, frequencies: Floats, unknowns: int) -> Integers:
        every = np.arange(len(frequencies))
        return every if len(every) <= FEW_FREQUENCIES else evenly(every, _PROBES)

    def trust(self, state: State, now: Assessments) -> Trust:
        """What the witnesses say of the estimates. It is NaN if the mesh was not refined."""
        if not now:
            return Trust(np.nan * state.k, np.nan * state.k)
        assessed = [now[witness] for witness in self.witnesses]
        safety = np.max([x.numbers.safety.max(axis=(1, 2)) for x in assessed if x.numbers], axis=0)
        floor = self.rtol * np.max([x.of_integrals for x in assessed], axis=0)
        return Trust(safety, np.where(np.isfinite(safety), floor, np.inf))

    def errors(self, state: State, response: Response, trust: Trust) -> Response | None:
        """The error currents of `response`, or None if no mesh has tested the estimates."""
        if not np.isfinite(trust.safety).all():
            return None
        key = error_currents, response, self.is_close_by
        errors = state.once(key, lambda: error_currents(state, response, self.is_close_by))
        factor = trust.safety[:, None, None]
        return Response(
            factor * errors.coefficients, factor * errors.gap_voltage, factor * errors.port_current
        )

    def assess(self, state: State, now: Assessments, before: Assessments) -> Assessment:
        excess = self.excess(state, now)
        of_mesh = excess.of_mesh.clip(0)
        of_current = tails(state, self.excitation.response(state))
        shares = np.zeros(of_current.amplitude.shape[:2])
        if WORTH_REFINING < of_mesh.max() < np.inf and excess.whole.max() > 1:
            worst = int(of_mesh.max(axis=(1, 2)).argmax())
            shares[worst] = self._shares(state.in_full(worst), of_mesh.max(axis=0))
        whole, _, integrals, band = (part.max(axis=(1, 2)) for part in excess)
        return Assessment(
            excess=whole,
            of_mesh=of_mesh.max(axis=(1, 2)) * shares.any(),
            of_integrals=integrals,
            of_band=band,
            shares=shares,
            predicted=np.tile(of_current.predicted, (len(state.k), 1)),
        )

    def _shares(self, state: State, excess: Floats) -> Floats:
        """Each element's greatest part in the `excess`, which is by excitation and place."""
        short = np.flatnonzero(excess > min(AIM, excess.max() / 2))
        worst = short[np.argsort(-excess.flat[short])[: _MOST_ADJOINTS // 2]]
        chosen = np.union1d(worst, evenly(short, _MOST_ADJOINTS // 2))
        excitation, place = np.divmod(chosen, excess.shape[1])
        of_current = tails(state, self.excitation.response(state))
        of_adjoint = tails(state, self.adjoints(state, excitation, place))
        terms = np.abs(of_current.amplitude[0][:, excitation] * of_adjoint.amplitude[0])
        terms *= excess.flat[chosen] / (terms.sum(axis=0) + TINY)
        return terms.max(axis=1)


def evenly(items: Integers, most: int) -> Integers:
    """Up to so many of them, evenly spread, with the first and the last."""
    return items[np.linspace(0, len(items) - 1, min(len(items), most)).round().astype(np.int64)]


def band_part(sizes: Floats) -> Floats:
    """Of the sizes of a field's errors along a last axis, the reduced basis's, if there is one."""
    return sizes[..., calibration.GROUPS :].sum(axis=-1)


def along_the_error(fields: Complexes) -> Complexes:
    """For each row of error vectors, the polarisation that receives the greatest of them best."""
    sizes = np.linalg.norm(fields, axis=-1)
    greatest = fields[np.arange(len(fields)), sizes.argmax(axis=1)]
    return greatest.conj() / (sizes.max(axis=1, keepdims=True) + TINY)
