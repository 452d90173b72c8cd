"""The field that the wires scatter from a plane wave: straight back, and in other directions."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mom import calibration
from mom.arrays import Complexes, Floats, Integers
from mom.bounded import Bounded
from mom.discrete.incident import impressed_by_waves
from mom.fields import sphere
from mom.fields.pattern import sample_of
from mom.goals import reaction_errors
from mom.goals.field import Excess, FieldGoal, band_part
from mom.goals.reaction import TINY, ReactionGoal
from mom.goals.reaction_errors import Reactions
from mom.goals.reception import best_reception
from mom.solver.excitations import PlaneWaves
from mom.solver.factor import ROUGH_ACCURACY
from mom.solver.goal import Assessments
from mom.solver.state import Response, State

_OFF_PEAK = 3  # the tolerance in any direction, in `rtol` times the strongest field


def _root_area(state: State, waves: PlaneWaves) -> Floats:
    """The factor from a reaction with a wave of 1 V/m to the root of a cross-section, in metres."""
    return state.system.eta * state.k[:, None] / np.sqrt(4 * np.pi) / waves.amplitudes


@dataclass(frozen=True, eq=False)
class Backscatter(ReactionGoal):
    """Each wave's reaction with both polarisations from its own direction, in volt amperes."""

    waves: PlaneWaves

    def cross_section(self, state: State, now: Assessments) -> Bounded:
        """The monostatic cross-section, as (frequencies, waves), in square metres."""
        factor = _root_area(state, self.waves) ** 2
        reactions = Reactions(self.value(state), *self.responses(state))
        size = np.abs(reactions.value)
        area = factor * (size**2).sum(axis=2)
        numbers = now[self].numbers if now else None
        if numbers is None:
            return Bounded(area, np.nan * area)
        # To first order, only an error in phase with the scattered field changes its size.
        others = numbers.estimate - reaction_errors.of_mesh(state, reactions)
        first = reaction_errors.in_phase_of_mesh(state, reactions) + (size * others).sum(axis=2)
        first = numbers.safety.max(axis=2) * (first + TINY)
        return Bounded(area, factor * (2 * first + (numbers.bound**2).sum(axis=2)))

    def value(self, state: State) -> np.ndarray:
        received, adjoint = self.responses(state)
        assert adjoint.impressed is not None
        voltage = adjoint.impressed.reshape(*received.coefficients.shape, 2)
        return np.einsum("fnw,fnwp->fwp", received.coefficients, voltage)

    def responses(self, state: State) -> tuple[Response, Response]:
        def receive() -> Response:
            directions = np.repeat(self.waves.directions, 2, axis=0)
            fields = np.tile(np.eye(2, dtype=complex), (len(directions) // 2, 1))
            voltage = [impressed_by_waves(state.system, k, directions, fields) for k in state.k]
            return state.response_to(np.array(voltage), ROUGH_ACCURACY)

        return self.waves.response(state), state.once(self, receive)

    def scale(self, state: State, reactions: Reactions) -> Floats:
        """Both polarisations together, with a least scale for a null.

        A cross-section goes as the square, and has the errors of both.
        """
        size = np.linalg.norm(reactions.value, axis=2)
        null = calibration.NULL * best_reception(state, reactions.current)
        return np.maximum(size, null)[..., None] / (2 * np.sqrt(2))

    def floor(self, state: State, reactions: Reactions) -> Floats:
        """The error of the incident field's integrals."""
        return state.system.tolerance / 5 * best_reception(state, reactions.current)[..., None]

    def snapshots(self, state: State) -> Iterator[Complexes]:
        """The adjoints, whose two polarisations also make up the wave's own current."""
        yield self.responses(state)[1].coefficients[0]


@dataclass(frozen=True, eq=False)
class Bistatic(FieldGoal):
    """Each wave's cross-section towards the `directions`, which are rows of theta and phi."""

    excitation: PlaneWaves
    directions: Floats

    def cross_section(self, state: State, now: Assessments) -> Bounded:
        """As (frequencies, waves, directions, 2): of each polarisation, in square metres.

        The bar is on the root of their sum.
        """
        return self._evaluated(state, now)[0]

    def excess(self, state: State, now: Assessments) -> Excess:
        return self._evaluated(state, now)[1]

    def adjoints(self, state: State, excitation: Integers, place: Integers) -> Response:
        """The antenna receiving a wave from there, polarised so that any current takes some."""
        fields = np.tile([1, 0.6 + 0.8j], (len(place), 1))
        voltage = impressed_by_waves(
            state.system, float(state.k[0]), self.directions[place], fields
        )
        return state.response_to(voltage[None], ROUGH_ACCURACY)

    def _evaluated(self, state: State, now: Assessments) -> tuple[Bounded, Excess]:
        return state.once(self, lambda: self._evaluate(state, now))

    def _evaluate(self, state: State, now: Assessments) -> tuple[Bounded, Excess]:
        response = self.excitation.response(state)
        trust = self.trust(state, now)
        errors = self.errors(state, response, trust)
        sets = response.coefficients[..., None]
        if errors is not None:
            sets = np.concatenate([sets, errors.coefficients.reshape(*sets.shape[:3], -1)], axis=3)
        count = len(state.k)
        which = np.repeat(np.arange(count), len(self.directions))
        angles = np.tile(sphere.angles(*self.directions.T), (count, 1))
        area, of_mesh, of_band = [], [], []
        for wave, amplitude in enumerate(self.excitation.amplitudes):
            fields = state.radiators(sets[:, :, wave]).waves(which, angles, sets.shape[3])
            fields = fields.reshape(count, -1, *fields.shape[1:]) * np.sqrt(4 * np.pi) / amplitude
            scattered, of_errors = (
                np.ascontiguousarray(x) for x in (fields[:, :, 0], fields[:, :, 1:])
            )
            area.append(np.abs(scattered) ** 2)
            of_mesh.append(sample_of(scattered, of_errors, np.zeros(1)).bound)
            of_band.append(band_part(np.linalg.norm(of_errors, axis=-1)))
        value = np.stack(area, axis=1)

        best = _root_area(state, self.excitation) * best_reception(state, response)
        strongest = np.sqrt(value.sum(axis=3).max(axis=2))
        scale = np.maximum(strongest, calibration.NULL * best)[..., None] + TINY
        floor = trust.floor[:, None, None] * scale + state.system.tolerance / 5 * best[..., None]
        of_all = np.stack(of_mesh, axis=1)
        band = np.stack(of_band, axis=1)
        bound = of_all + floor
        parts = bound, of_all - band, floor, band
        allowed = _OFF_PEAK * self.rtol * scale
        return Bounded(value, bound), Excess(*(part / allowed for part in parts))
