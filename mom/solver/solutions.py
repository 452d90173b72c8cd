"""Solutions at some frequencies, with their error bars and all that is computed from them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mom.arrays import Complexes, Floats, Integers
from mom.discrete.over_soil import evanescent_power
from mom.discrete.shielding import Shielded
from mom.fields.near import Currents, near_field, whereabouts
from mom.fields.pattern import Pattern
from mom.fields.radiators import remote
from mom.solver.doubt import Doubts, doubts
from mom.solver.indicators import Indicators, error_sources, indicators, port_matrix_indicator
from mom.solver.state import State, through

_SEARCH = 1e-7  # what the search for the peak and the carrier's points may leave, of the field
_DIFFERENTIATED = 30  # a soil's table loses this factor in its slopes


class Accuracy(NamedTuple):
    """What is asked for: of Z and R, relatively, and of the peak gain, in dB."""

    rtol: float
    gain: float = np.inf


_EXACT = Accuracy(0.0)


class Near(NamedTuple):
    field: Complexes  # (points, 3); NaN inside
    bound: Floats
    inside: np.ndarray  # "", "wire" or "soil"


@dataclass(frozen=True, eq=False)
class Solutions:
    """Without `shielded` there are no error bars.

    `caution` widens the estimates if they have proved too low, and is infinite if nothing tested
    them.
    """

    state: State
    shielded: Shielded | None = None
    accuracy: Accuracy = _EXACT
    caution: float = np.inf

    @cached_property
    def indicators(self) -> Indicators:
        assert self.shielded is not None
        return indicators(self.state, self.shielded)

    def with_caution(self, caution: float) -> "Solutions":
        other = replace(self, caution=caution)
        vars(other)["indicators"] = self.indicators
        return other

    @cached_property
    def uncertainty(self) -> Floats:
        """In ohms, as (2, frequencies, ports): of the impedances, and of the resistances."""
        if self.shielded is None or self.caution == np.inf:
            return np.full((2, *self.state.impedance.shape), np.inf if self.shielded else np.nan)
        return self.caution * self.indicators.total

    @property
    def sizes(self) -> Floats:
        impedance = self.state.impedance
        return np.maximum(np.abs([impedance, impedance.real]), np.finfo(float).tiny ** 0.5)

    @property
    def impedance_converged(self) -> np.ndarray:
        return (self.uncertainty <= self.accuracy.rtol * self.sizes).all(axis=(0, 2))

    @property
    def converged(self) -> np.ndarray:
        met = self.impedance_converged
        if self.accuracy.gain == np.inf or not met.any():
            return met
        return met & (self.pattern.gain_bound <= self.accuracy.gain)

    @property
    def port_matrix_uncertainty(self) -> Floats:
        return min(self.caution, 1e100) * port_matrix_indicator(self.state)

    @cached_property
    def pattern(self) -> Pattern:
        state, (errors, power_errors) = self.state, self._errors
        own, power = state.coefficients[..., None], np.abs(state.input_power)[:, None, None]
        sets = np.concatenate([own, errors - own * power_errors[:, None] / (2 * power)], axis=2)
        return Pattern(state.radiators(sets / np.sqrt(power)), self._floor)

    @cached_property
    def doubts(self) -> Doubts:
        return doubts(self.state, self.pattern.direction)

    @property
    def radiated_power(self) -> Floats:
        return self.pattern.radiators.power * np.abs(self.state.input_power)

    @cached_property
    def soil_power(self) -> Floats:
        """The flux into the soil, in watts. MININEC's takes what it withholds from the sky."""
        state, radiators = self.state, self.pattern.radiators
        if radiators.ground is None or np.isinf(radiators.ground).all():
            return 0 * state.frequency
        if state.system.ground.half_space(1.0) is None:
            perfect = replace(radiators, ground=np.full(len(state.k), complex(np.inf)))
            return (perfect.power - radiators.power) * np.abs(state.input_power)
        near = [self._evanescent_power(n) for n in range(len(state.k))]
        return radiators.transmitted_power * np.abs(state.input_power) + near

    def current(self, wire: Integers, fraction: Floats) -> Complexes:
        return through(self.state.system.basis.at(wire, fraction), self.state.coefficients)

    def near(self, number: int, points: Floats, electric: bool) -> Near:
        """At the frequency of this number. Over MININEC's ground the fields are a perfect one's."""
        state, system = self.state, self.state.system
        basis, pieces, k = system.basis, system.mesh.segments, float(state.k[number])
        inside, close = whereabouts(
            system.structure.axes, points, system.structure.ground is not None
        )
        sets = np.column_stack([state.coefficients[number], self._errors[0][number]])
        series, soil = (
            np.array([basis.current @ sets, basis.charge @ sets]),
            system.ground.half_space(k),
        )
        images, tolerance = (
            [] if soil else system.ground.images(pieces),
            min(system.tolerance, 1e-6),
        )
        tolerance = max(tolerance / (_DIFFERENTIATED if soil else 1), 1e-11)
        currents = Currents(
            pieces, system.mesh.degree, series, images, soil, k, system.eta, tolerance
        )
        found = np.full((len(points), 3, sets.shape[1]), complex(np.nan, np.nan))
        found[inside == ""] = near_field(currents, points[inside == ""], electric)
        sizes = np.linalg.norm(found, axis=1)
        # The current is taken on the axes, which is off to second order in a wire's radius.
        girth = close.clip(max=1) ** 2 + (k * pieces.radius.max()) ** 2 / 2
        floor = (self._floor[number] + 10 * tolerance + girth) * sizes[:, 0]
        return Near(found[..., 0], sizes[:, 1:].sum(axis=1) + floor, inside)

    @cached_property
    def _floor(self) -> Floats:
        if self.shielded is None or self.caution == np.inf:
            return self.uncertainty[0, :, 0]
        share = (self.indicators.floor / self.sizes).max(axis=(0, 2))
        return self.caution * share / 2 + _SEARCH

    @cached_property
    def _errors(self) -> tuple[Complexes, Floats]:
        """Currents that stand for the error, as the sources and networks let them flow.

        With them, what each does to the input power.
        """
        state = self.state
        if self.shielded is None or state.solve is None or self.caution == np.inf:
            return state.per_volt[..., :0], np.zeros((len(state.k), 0))
        shorted = self.caution * state.solve(error_sources(state, self.shielded))
        voltage, current = state.respond(
            state.drives.by_voltage, through(state.system.ports.T, shorted)
        )
        power = voltage[:, : current.shape[1]] * state.port_current.conj()[..., None]
        power += current * state.port_voltage.conj()[..., None]
        return shorted + state.per_volt @ voltage, power.real.sum(axis=1) / 2

    def _evanescent_power(self, number: int) -> float:
        system, k, own = (
            self.state.system,
            float(self.state.k[number]),
            self.state.coefficients[number],
        )
        basis, mesh, axes, soil = (
            system.basis,
            system.mesh,
            system.structure.axes,
            system.ground.half_space(k),
        )
        assert soil is not None
        current, charge = basis.current @ own, basis.charge @ own
        moments = np.bincount(
            mesh.wire, np.abs(current[basis.first_slot[:-1]]) * mesh.segments.length
        )
        kept = ~remote(k * (axes.start + axes.end) / 2, moments, k * axes.length / 2)[mesh.wire]
        pieces, slots = (
            axes.pieces(mesh.wire[kept], mesh.low[kept], mesh.high[kept]),
            kept[basis.slots[0]],
        )
        series = current[slots], charge[slots]
        flux = evanescent_power(
            pieces, mesh.degree[kept], series, soil, k, system.eta, system.tolerance
        )
        if system.is_crowded:
            flux += (
                np.vdot(
                    own, system.crowded(self.state.frequency[number], eddies=False).real @ own
                ).real
                / 2
            )
        return flux
