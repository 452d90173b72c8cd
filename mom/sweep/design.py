"""An antenna on its converged mesh: what a slightly different build of it gives, and the slopes."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mom.arrays import Complexes, Floats, Integers
from mom.discrete.incident import impressed_by_waves
from mom.discrete.mesh import Elements, Mesh, feature_mesh
from mom.discrete.system import System
from mom.fields import sphere
from mom.fields.peak import peaks
from mom.model.conductors import as_tubes
from mom.model.structure import Structure
from mom.solver import tips as free_ends
from mom.solver.operator import operator_at
from mom.solver.state import State, solved, solved_by
from mom.sweep.goals import FAR_FIELD
from mom.sweep.solve import solve
from mom.threads import one_blas_thread

_INTEGRALS = 1e-6  # their tolerance
_SAME_LOBE = 0.1  # radians: a peak that moves further has jumped to another lobe, or along a ring
_DECIBELS = 10 / np.log(10)


class Outcome(NamedTuple):
    """A build's figures, by frequency. Slopes have a further first axis, over what is changed.

    The field behind the peak is kept as a complex number, which stays smooth through a null.
    """

    impedance: Complexes  # (frequencies, ports): ohms
    gain: Floats  # of the peak, in dBi
    back: Complexes  # (frequencies, 2): the field behind, in theta and phi, over the peak's


class _Lobe(NamedTuple):
    """The peak at each frequency, and its stronger polarisation: 0 for theta, and 1 for phi."""

    theta: Floats
    phi: Floats
    stronger: Integers


@dataclass(frozen=True)
class Design:
    """A `structure` on the `elements` that `solve` found for it, so that builds share a mesh.

    `tips` has a row for each free end whose slope is wanted: its wire, and 0 for that one's start
    or 1 for its end. `of_loads` asks for the slopes of the lumped loads.
    """

    structure: Structure
    elements: Elements
    frequencies: tuple[float, ...]
    eta: float
    tips: Integers
    of_loads: bool

    @property
    def outcome(self) -> Outcome:
        return self._solved[0]

    @property
    def slopes(self) -> Outcome:
        """The outcome's change for a metre on each of the `tips`, then an ohm in each load.

        They come from the adjoints. Each lumped load has two: for resistance, then for reactance.
        """
        return self._solved[1]

    def build(self, structure: Structure, same_lobe: bool = False) -> Outcome:
        """The outcome of a nearly equal structure, on the same elements if it can have them.

        With `same_lobe`, the peak is not let jump to another lobe, so that a slope can be taken.
        """
        with one_blas_thread():
            state = solved(self._system(structure, self.frequencies), self.frequencies)
            if not same_lobe:
                return _outcome(state)[0]
            return _outcome(state, self._solved[2])[0]

    def impedance(self, frequencies: list[float]) -> Complexes:
        """The design's impedances at other frequencies nearby, as (frequencies, ports)."""
        with one_blas_thread():
            return solved(self._system(self.structure, frequencies), frequencies).impedance

    @cached_property
    def _mesh(self) -> Mesh:
        mesh = Mesh(**vars(self.elements), structure=as_tubes(self.structure))
        return free_ends.graded_at(mesh, self.tips) if len(self.tips) else mesh

    def _system(self, structure: Structure, frequencies: tuple[float, ...] | list[float]) -> System:
        band = min(frequencies), max(frequencies)
        mesh = self._mesh
        if structure is not self.structure:
            mesh = _carried(mesh, as_tubes(structure)) or self._refined(structure, band[1])
        return System(mesh, band, _INTEGRALS, self.eta)

    def _refined(self, structure: Structure, frequency: float) -> Mesh:
        """A mesh of its own, for a build with other joints or gaps than the design's."""
        solution = solve(structure, frequency, goals=[FAR_FIELD], model_doubt=False, eta=self.eta)
        return Mesh(**vars(solution.mesh), structure=as_tubes(structure))

    @cached_property
    def _solved(self) -> tuple[Outcome, Outcome, _Lobe]:
        band = min(self.frequencies), max(self.frequencies)
        with one_blas_thread():
            system = self._system(self.structure, self.frequencies)
            longer = None
            if len(self.tips):
                longer = free_ends.extension(system, self.structure, self.tips, band)
            by_frequency = [self._at(system, longer, frequency) for frequency in self.frequencies]
        outcomes, slopes, lobes = (
            zip(*part, strict=True) for part in zip(*by_frequency, strict=True)
        )
        return (
            Outcome(*map(np.concatenate, outcomes)),
            Outcome(*(np.stack(part, axis=1) for part in slopes)),
            _Lobe(*map(np.concatenate, lobes)),
        )

    def _at(
        self, system: System, longer: free_ends.Extension | None, frequency: float
    ) -> tuple[Outcome, Outcome, _Lobe]:
        """The outcome, its slopes and its lobe, at one frequency."""
        loading = system.loading(np.array([frequency]))[0]
        operator = operator_at(system, frequency, loading)
        # Solving may use an operator up, and this one is applied below. So a copy is solved.
        state = solved_by(operator.loaded(0 * loading, keep=True), system, frequency, loading)
        outcome, lobe = _outcome(state)
        current = state.coefficients[0]
        # Four waves, from the peak and from behind it, are the adjoints of those far fields.
        waves = _waves(system, state, lobe)
        received = state.response_to(waves[None]).coefficients[0]
        adjoints = np.hstack([state.impedance_adjoint.coefficients[0], -received])
        ports = state.impedance.shape[1]

        changes = [np.zeros((0, ports + 4), complex)]
        if longer:
            other = longer.system
            stretched = operator_at(other, frequency, other.loading(np.array([frequency]))[0])
            # What two zones do to each other is shared between them equally.
            columns = np.column_stack([current, adjoints])
            columns *= 1 - longer.zones.sum(axis=0)[:, None] / 2
            drop = stretched.times(columns) - operator.times(columns)
            terms = adjoints * drop[:, :1] + current[:, None] * drop[:, 1:]
            terms[:, ports:] += current[:, None] * (_waves(other, state, lobe) - waves)
            changes.append(longer.zones @ terms / longer.step[:, None])
        if self.of_loads:
            per_ohm = (system.load_gaps @ adjoints) * (system.load_gaps @ current)[:, None]
            changes.append(np.kron(per_ohm, [[1], [1j]]))
        slopes = _slopes(state, outcome, lobe, current @ waves, np.vstack(changes))
        return outcome, slopes, lobe


def _carried(mesh: Mesh, structure: Structure) -> Mesh | None:
    """The same elements between the ends, joints and gaps of a structure, if it has those too."""
    old, new = feature_mesh(mesh.structure), feature_mesh(structure)
    if not np.array_equal(old.wire, new.wire):
        return None
    piece = old.element_at(mesh.wire, (mesh.low + mesh.high) / 2)
    share = (np.array([mesh.low, mesh.high]) - old.low[piece]) / (old.high - old.low)[piece]
    low, high = (1 - share) * new.low[piece] + share * new.high[piece]
    return replace(mesh, low=low, high=high, structure=structure)


def _ahead_and_behind(state: State, theta: Floats, phi: Floats) -> Floats:
    """Rows of theta and phi. Over a ground the back is at the same elevation."""
    behind = theta if state.system.structure.ground else np.pi - theta
    return np.column_stack([np.append(theta, behind), np.append(phi, phi + np.pi)])


def _outcome(state: State, like: _Lobe | None = None) -> tuple[Outcome, _Lobe]:
    """The state's outcome and its lobe. With `like`, the peak is kept on that lobe."""
    radiators = state.radiators()
    peak = peaks(radiators)
    theta, phi = peak.theta, peak.phi
    if like:
        turn = np.angle(np.exp(1j * (phi - like.phi)))
        is_near = np.abs(theta - like.theta) + np.abs(turn) < _SAME_LOBE
        theta, phi = np.where(is_near, [theta, phi], [like.theta, like.phi])
    every = np.arange(len(theta))
    angles = sphere.angles(*_ahead_and_behind(state, theta, phi).T)
    ahead, behind = radiators.waves(np.tile(every, 2), angles).reshape(2, -1, 2)
    stronger = like.stronger if like else np.abs(ahead).argmax(axis=1)
    size = np.linalg.norm(ahead, axis=1)
    gain = 2 * np.pi * size**2 / (state.system.eta * np.abs(state.input_power))
    reference = size * np.exp(1j * np.angle(ahead[every, stronger]))
    outcome = Outcome(state.impedance, _DECIBELS * np.log(gain), behind / reference[:, None])
    return outcome, _Lobe(theta, phi, stronger)


def _waves(system: System, state: State, lobe: _Lobe) -> Complexes:
    """Each function's far field, but for a factor: theta and phi ahead, and then behind."""
    directions = np.repeat(_ahead_and_behind(state, lobe.theta, lobe.phi), 2, axis=0)
    polarisations = np.tile(np.eye(2, dtype=complex), (2, 1))
    return impressed_by_waves(system, float(state.k[0]), directions, polarisations)


def _slopes(
    state: State, outcome: Outcome, lobe: _Lobe, fields: Complexes, changes: Complexes
) -> Outcome:
    """The outcome's slopes, from those of each impedance and of the four `fields` of `_waves`.

    Those are the columns of `changes`, which has a row for each thing that is changed.
    """
    of_impedance, of_ahead, of_behind = np.split(changes, [-4, -2], axis=1)
    ahead, behind = fields[:2], fields[2:]
    impedance = state.impedance[0]
    squared = np.abs(state.port_current[0]) ** 2
    # A voltage source gives its conductance's power, and a current source its resistance's.
    weight = np.where(state.drives.by_voltage, -impedance.conj() / impedance, 1.0) * squared / 2
    of_power = (of_impedance @ weight).real / state.input_power[0]
    of_size = (of_ahead @ ahead.conj()).real / np.vdot(ahead, ahead).real
    stronger = lobe.stronger[0]
    of_reference = of_size + 1j * (of_ahead[:, stronger] / ahead[stronger]).imag
    # These fields have their phase at the origin, and the outcome's at the antenna's centre.
    back = outcome.back[0]
    factor = np.exp(1j * np.angle(np.vdot(behind, back))) / np.linalg.norm(ahead)
    of_back = factor * of_behind - of_reference[:, None] * back
    return Outcome(of_impedance, _DECIBELS * (2 * of_size - of_power), of_back)
