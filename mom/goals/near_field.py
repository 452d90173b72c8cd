"""The electric or the magnetic field at points near the wires."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from mom import calibration
from mom.arrays import Complexes, Floats, Integers
from mom.bounded import Bounded
from mom.discrete.mesh import GRADING, Mesh
from mom.fields.near import whereabouts
from mom.goals.field import Excess, FieldGoal, along_the_error, band_part, evenly
from mom.goals.reaction import TINY
from mom.solver.factor import ROUGH_ACCURACY
from mom.solver.goal import Assessment, Assessments
from mom.solver.near_field import near_field, near_functionals, near_tolerance
from mom.solver.state import Response, State

_PROBES = 5  # frequencies at which a band's near fields are tested while it is refined
_FAINTEST = 1e-8  # of the magnetic field a wavelength from the greatest current, roughly
_HARDEST = 500  # points: so many of the nearest to a wire, and as many others
_RING = 3  # of the integrals' tolerance: what the mean round a wire may leave
_AT_ONCE = 2_000_000  # points times error currents


@dataclass(frozen=True, eq=False)
class NearField(FieldGoal):
    """E or H at the `points`: rows of x, y and z, all outside the wires and the ground.

    `wanted` says which of some frequencies get the field, given the number of unknowns.
    """

    points: Floats
    electric: bool
    wanted: Callable[[Floats, int], np.ndarray]

    is_close_by: ClassVar[bool] = True

    def field(self, state: State, now: Assessments) -> Bounded:
        """Peak vectors as (frequencies, excitations, points, 3), with a bar on each length."""
        return self._evaluated(state, now)[0]

    def excess(self, state: State, now: Assessments) -> Excess:
        return self._evaluated(state, now)[1]

    def assess(self, state: State, now: Assessments, before: Assessments) -> Assessment:
        """As for any field. Of very many points, all are tried only once the hardest are met."""
        if len(self.points) > 4 * _HARDEST:
            closeness = whereabouts(state.system.structure.axes, self.points, False)[1]
            spread = evenly(np.arange(len(self.points)), _HARDEST)
            chosen = np.union1d(np.argsort(-closeness)[:_HARDEST], spread)
            hardest = replace(self, points=self.points[chosen], rtol=self.rtol / 2)
            if ((first := hardest.assess(state, now, before)).of_mesh > 1).any():
                return first
        whole = super().assess(state, now, before)
        # Beside a wire, a step of refinement gains less than it does for a reaction.
        return whole._replace(of_mesh=2 * whole.of_mesh * (whole.excess > 1))

    def probes(self, frequencies: Floats, unknowns: int) -> Integers:
        return evenly(np.flatnonzero(self.wanted(frequencies, unknowns)), _PROBES)

    def layers(self, mesh: Mesh) -> Integers:
        """A point sees the charge gather at a singular end only if the element there is short."""
        pieces = mesh.segments
        distance = KDTree(self.points).query(np.stack([pieces.start, pieces.end], axis=1))[0]
        longest = calibration.ELEMENT_OVER_DISTANCE * np.where(mesh.singular, distance, np.inf)
        shrink = np.minimum(longest.min(axis=1) / pieces.length, 1.0)
        return np.ceil(np.log(shrink) / np.log(GRADING) - 1e-9).astype(np.int64)

    def adjoints(self, state: State, excitation: Integers, place: Integers) -> Response:
        """The antenna driven by a small dipole at the point, along the field's greatest error."""
        response = self.excitation.response(state)
        errors = self.errors(state, response, self.trust(state, {})._replace(safety=np.ones(1)))
        assert errors is not None
        voltages = near_functionals(
            state.system, float(state.k[0]), self.points[place], self.electric
        )
        by_group = errors.coefficients[0].reshape(
            -1, response.coefficients.shape[2], calibration.GROUPS
        )
        axis = along_the_error(np.einsum("pin,npg->pgi", voltages, by_group[:, excitation]))
        return state.response_to(np.einsum("pin,pi->np", voltages, axis)[None], ROUGH_ACCURACY)

    def _evaluated(self, state: State, now: Assessments) -> tuple[Bounded, Excess]:
        return state.once(self, lambda: self._evaluate(state, now))

    def _evaluate(self, state: State, now: Assessments) -> tuple[Bounded, Excess]:
        system = state.system
        response = self.excitation.response(state)
        shape = len(state.k), response.coefficients.shape[2], len(self.points)
        field = np.full((*shape, 3), complex(np.nan, np.nan))
        bound = np.full(shape, np.nan)
        excess = Excess(*np.zeros((4, *shape)))
        wanted = np.flatnonzero(self.wanted(state.frequency, system.mesh.unknowns))
        if not len(wanted):
            return Bounded(field, bound), excess
        trust = self.trust(state, now)
        errors = self.errors(state, response, trust)
        # With too small a budget, the first mesh was not graded towards the points.
        unseen = np.inf if now and self.layers(system.mesh).any() else 0.0
        for n in wanted.tolist():
            currents = response.coefficients[n]
            of_errors = currents[:, :0] if errors is None else errors.coefficients[n]
            at = _at_points(state, n, self.points, self.electric, currents, of_errors)
            # On a straight wire's axis each current's magnetic field is nothing, to rounding.
            faintest = _FAINTEST * state.k[n] * np.abs(currents).max(axis=0)[:, None]
            gross = np.maximum(at.gross, faintest * (system.eta if self.electric else 1.0))
            scale = np.maximum(np.linalg.norm(at.field, axis=-1), calibration.NULL * gross) + TINY
            floor = (trust.floor[n] / 4 + _RING * near_tolerance(system)) * scale
            field[n] = at.field
            bound[n] = at.error + floor + unseen
            parts = bound[n], at.error - at.of_band, floor, at.of_band
            for part, error in zip(excess, parts, strict=True):
                part[n] = error / (self.rtol * scale)
        return Bounded(field, bound), excess


class _AtPoints(NamedTuple):
    """By excitation and point, in V/m or A/m."""

    field: Complexes  # vectors
    error: Floats  # from the error currents
    of_band: Floats  # the reduced basis's part of that
    gross: Floats  # the field's size if nothing cancelled


def _at_points(
    state: State,
    number: int,
    points: Floats,
    electric: bool,
    currents: Complexes,
    errors: Complexes,
) -> _AtPoints:
    """The fields of the columns `currents` and `errors`, at the frequency of this number."""
    count = currents.shape[1]
    sets = np.hstack([currents, errors])
    step = max(1, _AT_ONCE // sets.shape[1])
    parts = []
    for low in range(0, len(points), step):
        some = points[low : low + step]
        fields, gross = near_field(
            state.system, float(state.k[number]), some, electric, sets, count
        )
        by_group = fields[..., count:].reshape(len(some), 3, count, errors.shape[1] // count)
        bars = calibration.EACH_IN_NEAR_FIELD * np.linalg.norm(by_group, axis=1)
        error = bars.sum(axis=2)
        of_band = band_part(bars)
        parts.append((fields[..., :count].transpose(2, 0, 1), error.T, of_band.T, gross.T))
    return _AtPoints._make(np.concatenate(part, axis=1) for part in zip(*parts, strict=True))
