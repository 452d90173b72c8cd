"""One model for a whole band: a few full solves, and a small system at every frequency.

The matrix times the frequency is a smooth function, known from Chebyshev points of the band. The
currents there span a small space, in which Galerkin's method is applied again. Loads and networks
stay exact, so their resonances need no samples. Each answer is tested by its own residual.
"""

from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander
from scipy.linalg import svd

from mom.arrays import Complexes, Floats, Integers
from mom.discrete.shielding import Shielded
from mom.discrete.system import System
from mom.model.ground import Environment
from mom.solver.factor import Factored
from mom.solver.indicators import error_sources, groups
from mom.solver.state import Slack, State, through
from mom.solver.widths import other_gaps
from mom.threads import one_blas_thread

_KEPT_ENTRIES = 4_000_000  # of all the samples' matrices together; larger ones are filled twice
_SIDE_QUESTION = 3e-3  # the accuracy of currents that only give an uncertainty
# A residual is in the units of the matrix's diagonal. These allow for the rest of its inverse.
_INVERSE, _INVERSE_FOR_FIELDS = 1000.0, 10.0
_ROUNDING = 1e-14


class Effort(NamedTuple):
    samples: int
    tolerance: float  # of the currents that the space must hold


class _Projected(NamedTuple):
    """Chebyshev series of the frequency times the smooth part of the matrix, in the space."""

    applied: Complexes  # (terms, functions, space)
    reduced: Complexes  # (terms, space, space)


class Band:
    def __init__(
        self, system: System, limits: tuple[float, float], effort: Effort, shielded: Shielded
    ) -> None:
        self.system, self._effort, self._limits = system, effort, limits
        self._samples = np.mean(limits) + np.ptp(limits) / 2 * chebpts1(effort.samples)
        self._transform = np.linalg.inv(chebvander(chebpts1(effort.samples), effort.samples - 1))
        self._metal = system.loading(self._samples, others=False)
        self._elsewhere: dict[Environment, _Projected] = {}
        kept = self._survey(shielded)
        self._own = self._project(system, kept)

    def state(self, frequencies: Floats) -> State:
        return self._state(self.system, self._own, frequencies)

    def over(self, ground: Environment, frequencies: Floats) -> State:
        system = self.system.over(ground)
        if ground not in self._elsewhere:
            self._elsewhere[ground] = self._project(system, [])
        return self._state(system, self._elsewhere[ground], frequencies)

    def slack(self, state: State) -> Slack:
        """From the residuals of the solution and its adjoints, and the series' last term."""
        system, weights = self.system, self._weights(state.frequency)
        both = np.concatenate([state.coefficients[..., None], state.adjoint], axis=2)
        small = through(self._space.T * self._scale**2, both)
        terms, size, space = self._own.applied.shape
        spread = (weights[:, :, None, None] * small[:, None]).transpose(1, 2, 0, 3)
        with one_blas_thread():
            applied = self._side_by_side @ spread.reshape(terms * space, -1)
        applied = applied.reshape(size, len(weights), -1).swapaxes(0, 1)
        loads = system.loading(state.frequency, metal=False)[:, self._loaded, None]
        applied += through(
            system.probes[self._loaded].T, loads * through(system.probes[self._loaded], both)
        )
        factor = np.where(state.drives.by_voltage, state.impedance, 1.0) / state.port_current
        gaps = np.concatenate(
            [state.gap_voltage[..., None], state.response.voltage * factor[:, None]], axis=2
        )
        scale = np.sqrt(np.abs(state.diagonal))[..., None]
        residual, norm = (
            np.linalg.norm(x, axis=1)
            for x in ((applied - through(system.ports, gaps)) / scale, both * scale)
        )
        missed = (
            _INVERSE * residual[:, :1] * residual[:, 1:] + _ROUNDING * norm[:, :1] * norm[:, 1:]
        )
        last = np.einsum("fs,fsp->fp", small[..., 0] @ self._own.reduced[-1], small[..., 1:])
        last /= state.frequency[:, None]
        slope = np.abs(state.impedance.real / state.impedance)
        impedance = np.array(
            [np.abs(last) + missed, np.abs(last.real) + slope * np.abs(last) + missed]
        )
        field = _INVERSE_FOR_FIELDS * residual[:, 0] / norm[:, 0] + (
            np.abs(last / state.impedance)
        ).max(axis=1)
        return Slack(impedance, field)

    def _survey(self, shielded: Shielded) -> list[Complexes]:
        """Solve at each sample, and find the space. Returns the smooth matrices, if they are
        small.
        """
        system, count = self.system, len(self._samples)
        gaps, ports, size = other_gaps(system), system.ports.shape[1], system.mesh.unknowns
        own = gaps.shape[1] // 3
        others = system.loading(self._samples, metal=False)
        kept, diagonals, helpful = [], np.zeros((count, size), complex), []
        needed: list[Complexes] = []
        self.groups: Integers = np.zeros(0, np.int64)
        for n in np.argsort(np.abs(np.arange(count) - (count - 1) / 2)).tolist():
            factored = matrix = state = None  # the last one must go before the next is filled
            matrix = system.matrix(self._samples[n], self._metal[n])
            diagonals[n] = matrix.diagonal()
            if count * matrix.size <= _KEPT_ENTRIES:
                kept.append((n, matrix.copy()))
            system.add_loads(matrix, others[n])
            diagonal, factored = matrix.diagonal().copy(), Factored(matrix)
            # Other widths differ by a current that is local, and the same at every frequency.
            found = factored.solve((gaps[:, :own] if needed else gaps).astype(complex))
            if not needed:
                self._scale = np.sqrt(np.abs(diagonals[n]))
                helpful.append(found[:, own:])
            if not needed or n in (0, count - 1):
                parts = self._samples[n, None], (self._metal + others)[n, None], diagonal[None]
                state = State(system, *parts, found[None, :, :ports])
                self.groups = self.groups if needed else groups(state)
                helpful.append(factored.solve(error_sources(state, shielded, self.groups)[0]))
            needed.append(found[:, :own])
        factored = matrix = None
        self._diagonal = self._transform @ (self._samples[:, None] * diagonals)
        self._space = self._span(np.hstack(needed), np.hstack(helpful))
        return [matrix for _, matrix in sorted(kept, key=lambda pair: pair[0])]

    def _span(self, needed: Complexes, helpful: Complexes) -> Floats:
        """Real, so that the small system keeps the large one's symmetry and its sign of loss."""
        columns = []
        for each, tolerance in ((needed, self._effort.tolerance), (helpful, _SIDE_QUESTION)):
            each = each * self._scale[:, None]
            parts, whole = (
                np.hstack([each.real, each.imag]),
                np.tile(np.linalg.norm(each, axis=0), 2),
            )
            # A small antenna's resistance lies in a part far smaller than the other.
            columns.append(
                parts / (tolerance * (np.linalg.norm(parts, axis=0) + 1e-3 * whole + 1e-300))
            )
        with one_blas_thread():
            vectors, sizes, _ = svd(np.hstack(columns), full_matrices=False, check_finite=False)
        return vectors[:, sizes > 1] / self._scale[:, None]

    def _project(self, system: System, kept: list[Complexes]) -> _Projected:
        applied = np.empty((len(self._samples), *self._space.shape), complex)
        for n, frequency in enumerate(self._samples.tolist()):
            matrix = None
            matrix = kept[n] if kept else system.matrix(frequency, self._metal[n])
            with one_blas_thread():
                applied[n] = frequency * (self._space.T @ matrix.view(np.float64)).view(complex).T
        matrix = None
        with one_blas_thread():
            applied = np.tensordot(self._transform, applied, 1)
            return _Projected(applied, through(self._space.T, applied))

    def _state(self, system: System, projected: _Projected, frequencies: Floats) -> State:
        weights, others = self._weights(frequencies), system.loading(frequencies, metal=False)
        probes, loads = system.probes[self._loaded], others[:, self._loaded]
        with one_blas_thread():
            reduced, seen = np.tensordot(weights, projected.reduced, 1), probes @ self._space
            if len(seen):
                reduced += seen.T @ (loads[..., None] * seen)
            diagonal = weights @ self._diagonal + through(probes.power(2).T, loads)
        solve = partial(self._solve, reduced)
        per_volt = solve(
            np.broadcast_to(system.ports, (len(frequencies), *system.ports.shape)).astype(complex)
        )
        loading = others + system.loading(frequencies, others=False)
        return State(system, frequencies, loading, diagonal, per_volt, solve, self)

    def _solve(self, reduced: Complexes, right: Complexes) -> Complexes:
        with one_blas_thread():
            small = np.linalg.solve(reduced, through(self._space.T, right))
            return through(self._space, np.asarray(small, complex))

    def _weights(self, frequencies: Floats) -> Floats:
        place = (frequencies - np.mean(self._limits)) / (np.ptp(self._limits) / 2)
        return chebvander(place, len(self._samples) - 1) / frequencies[:, None]

    @cached_property
    def _side_by_side(self) -> Complexes:
        return np.hstack(list(self._own.applied))

    @cached_property
    def _loaded(self) -> Integers:
        """The probes that loads other than the metal act on."""
        system = self.system
        slots = system.basis.current.shape[0]
        acting = system.loading(self._samples, metal=False).any(axis=0)
        return np.flatnonzero(acting | (np.arange(acting.size) >= slots))
