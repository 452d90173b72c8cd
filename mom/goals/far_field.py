"""The gain: at its peak, and in the directions that were asked for."""

from dataclasses import dataclass

import numpy as np

from mom import calibration
from mom.arrays import Floats, Integers
from mom.bounded import Bounded
from mom.discrete.incident import impressed_by_waves
from mom.fields.pattern import Pattern
from mom.goals.efficiency import input_power_slope
from mom.goals.field import Excess, FieldGoal, band_part
from mom.goals.reaction import TINY
from mom.solver.factor import ROUGH_ACCURACY
from mom.solver.goal import Assessments
from mom.solver.state import Response, State

_SEARCH = 1e-7  # what the search for the peak and the equivalent sources may leave, of the field
_OFF_PEAK = 3  # the tolerance in any direction, in `rtol` times the peak's field


def gain_tolerance(rtol: float) -> float:
    """The peak gain's tolerance, in dB: 0.01 at the default `rtol`, and 1e-4 at the best."""
    return max(10 * rtol, 1e-4)


@dataclass(frozen=True, eq=False)
class FarField(FieldGoal):
    """The gain, whose places are the peak and then the `directions`: rows of theta and phi."""

    directions: Floats

    def pattern(self, state: State, now: Assessments) -> Pattern:
        """The pattern of the sources' current and of its errors, for an input of one watt."""
        return state.once(self, lambda: self._pattern(state, now))

    def gain(self, state: State, now: Assessments) -> Bounded:
        """The gain, as (frequencies, directions, 2 polarisations), with a bar on its root."""
        return self.fields(state, now)[0]

    def fields(self, state: State, now: Assessments) -> tuple[Bounded, Bounded]:
        """That gain, and the phasors whose squares it is."""
        if not len(self.directions):
            none = np.zeros((len(state.k), 0, 2))
            return Bounded(none, none[..., 0]), Bounded(none + 0j, none[..., 0])
        pattern = self.pattern(state, now)
        return state.once((self, Bounded), lambda: pattern.fields(*self.directions.T))

    def relative_bars(self, peak: Bounded, bound: Floats) -> Floats:
        """Each place's bar over its tolerance, from the peak's gain and the directions' bars."""
        allowed = _OFF_PEAK * gain_tolerance(self.rtol) / 10 * np.sqrt(peak.value)[:, None]
        return np.column_stack([peak.bound / gain_tolerance(self.rtol), bound / (allowed + TINY)])

    def excess(self, state: State, now: Assessments) -> Excess:
        pattern = self.pattern(state, now)
        size = pattern.peak.size[:, 0]
        whole = self.relative_bars(
            Bounded(size**2, pattern.gain_bound), self.gain(state, now).bound
        )
        allowed = gain_tolerance(self.rtol) * np.log(10) / 20 * (size + TINY)
        of_band = band_part(np.linalg.norm(pattern.peak.errors[:, 0], axis=-1)) / allowed
        of_integrals = pattern.floor * size / allowed
        rest = of_band + of_integrals + 2 * pattern.ripple / allowed
        of_mesh = whole - np.nan_to_num(rest, posinf=0.0)[:, None]
        parts = whole, of_mesh, of_integrals[:, None], of_band[:, None]
        return Excess(*(part[:, None] for part in parts))

    def adjoints(self, state: State, excitation: Integers, place: Integers) -> Response:
        """The antenna receiving the polarisation that it sends, less the change of its input."""
        bare = Pattern(state.radiators(), np.zeros(1))
        directions = np.vstack([np.ravel(bare.direction), self.directions])[place]
        sent = bare.at(*directions.T).field[0]
        k = float(state.k[0])
        voltage = impressed_by_waves(state.system, k, directions, sent.conj() + TINY)
        received = state.response_to(voltage[None], ROUGH_ACCURACY)
        reaction = state.coefficients @ voltage
        at_gaps = input_power_slope(state) * reaction / (2 * state.input_power[0])
        return Response(
            received.coefficients - state.per_volt @ at_gaps,
            received.gap_voltage - at_gaps,
            received.port_current,
        )

    def _pattern(self, state: State, now: Assessments) -> Pattern:
        trust = self.trust(state, now)
        sets = state.driven.coefficients
        power = np.abs(state.input_power)[:, None, None]
        if errors := self.errors(state, state.driven, trust):
            # An error that changes the input as much as the radiation leaves the gain alone.
            ports = state.port_current.shape[1]
            added = errors.gap_voltage[:, :ports] * state.port_current.conj()[..., None]
            added += errors.port_current * state.port_voltage.conj()[..., None]
            added = added.real.sum(axis=1, keepdims=True) / 2
            sets = np.concatenate([sets, errors.coefficients - sets * added / (2 * power)], axis=2)
        return Pattern(
            state.radiators(sets / np.sqrt(power)),
            calibration.INTEGRALS_IN_PATTERN * trust.floor + _SEARCH,
        )
