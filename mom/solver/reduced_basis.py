"""The reduced-basis method for a band: a few full solves, and a small system at every frequency.

The matrix times the frequency is a smooth function, known from Chebyshev points of the band. The
currents there, the snapshots, span a small space, in which Galerkin's method is applied again.
Loads and networks stay exact, so their resonances need no samples.

The space is a proper orthogonal decomposition (pyMOR tutorial, "Building a Reduced Basis"). A
goal's error is the product of its current's residual and its adjoint's (as in pymor.reductors.dwr).
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander
from scipy.linalg import svd
from scipy.sparse import csr_array

from mom.arrays import Complexes, Floats, Integers
from mom.constants import SPEED_OF_LIGHT
from mom.discrete.system import System
from mom.model.ground import Environment
from mom.solver.indicators import error_currents
from mom.solver.operator import Operator, operator_at
from mom.solver.state import Factors, Response, State, through
from mom.solver.widths import other_gaps
from mom.threads import one_blas_thread

_KEPT_ENTRIES = 24_000_000  # of all the samples' matrices together; larger ones are filled twice
_MOST_REGIONS = 8  # each multiplies the size of the space
_ROUGH = 3e-3  # the accuracy of currents that only give a doubt about the model

# Given the full solution at a sample: further currents that the space must hold, as columns.
Snapshots = Callable[[State], Iterable[Complexes]]


class Effort(NamedTuple):
    """How many full solves a band gets, and how closely its space holds their currents."""

    samples: int
    tolerance: float  # of the snapshots, as the space holds them


class _Projected(NamedTuple):
    """Chebyshev series of the frequency times the smooth part of the matrix, in the space."""

    applied: Complexes  # (terms, functions, space)
    reduced: Complexes  # (terms, space, space)


class ReducedBasis:
    """A system at any frequency between two `limits`, in hertz."""

    def __init__(
        self, system: System, limits: tuple[float, float], effort: Effort, snapshots: Snapshots
    ) -> None:
        self.system = system
        self._ports = system.ports
        self._effort = effort
        self._limits = limits
        nodes = chebpts1(effort.samples)
        self._samples = np.mean(limits) + np.ptp(limits) / 2 * nodes
        self._to_series = np.linalg.inv(chebvander(nodes, effort.samples - 1))
        self._metal = system.loading(self._samples, others=False)
        self._other_soils: dict[Environment, _Projected] = {}
        self._per_volt: dict[float, Complexes] = {}  # by frequency, in the space
        self._projected = self._project(system, self._solve_samples(snapshots))

    def state(self, frequencies: Floats) -> State:
        return self._state(self.system, self._projected, frequencies, self._per_volt)

    def over(self, ground: Environment, frequencies: Floats) -> State:
        """The state over another soil, in the same space."""
        system = self.system.over(ground)
        if ground not in self._other_soils:
            self._other_soils[ground] = self._project(system, {})
        return self._state(system, self._other_soils[ground], frequencies, {})

    def residual(self, state: State, response: Response) -> Complexes:
        """The voltages that the response leaves unbalanced in the full equations."""
        reduced = self._in_space(state, response).swapaxes(1, 2)
        terms, functions, space = self._projected.applied.shape
        by_term = self._weights(state.frequency)[:, None, :, None] * reduced[:, :, None]
        with one_blas_thread():
            voltage = by_term.reshape(-1, terms * space) @ self._stacked
        voltage = voltage.reshape(len(reduced), -1, functions).swapaxes(1, 2)
        voltage[:, self._in_gaps] -= self._ports[self._in_gaps] @ response.gap_voltage
        if len(self._loaded):
            drop = self._loads(state.frequency)[..., None] * through(
                self._probes, response.coefficients
            )
            voltage += through(self._probes.T, drop)
        return voltage if response.impressed is None else voltage - response.impressed

    def last_term(self, state: State, response: Response) -> Complexes:
        """The voltages that the response gives in the last term of the matrix's series."""
        reduced = self._in_space(state, response) / state.frequency[:, None, None]
        with one_blas_thread():
            return np.tensordot(reduced, self._projected.applied[-1], (1, 1)).swapaxes(1, 2)

    def _in_space(self, state: State, response: Response) -> Complexes:
        return state.once((self, response), lambda: through(self._dual, response.coefficients))

    def _solve_samples(self, snapshots: Snapshots) -> dict[int, Operator]:
        """Find the space. Returns the samples' smooth operators by number, if they are small."""
        system = self.system
        count = len(self._samples)
        gaps = other_gaps(system).T.toarray().astype(complex)
        as_given = gaps.shape[1] // 3
        loads = system.loading(self._samples, metal=False)
        diagonals = np.zeros((count, system.mesh.unknowns), complex)
        kept: dict[int, Operator] = {}
        needed: list[Complexes] = []
        for n in np.argsort(np.abs(np.arange(count) - (count - 1) / 2)).tolist():
            smooth = whole = state = None  # the last one must go before the next is filled
            smooth = operator_at(system, self._samples[n], self._metal[n])
            diagonals[n] = smooth.diagonal
            if count * smooth.entries <= _KEPT_ENTRIES:
                kept[n] = smooth
            whole = smooth.loaded(loads[n], keep=n in kept)
            currents = whole.solve(gaps[:, :as_given] if needed else gaps)
            if not needed:
                self._scale = np.sqrt(np.abs(diagonals[n]))
                # Other widths differ by a current that is local, and the same at every frequency.
                rough = currents[:, as_given:]
            state = State(
                system,
                self._samples[n, None],
                (self._metal + loads)[n, None],
                whole.diagonal[None],
                currents[None, :, : system.port_gaps.shape[0]],
                Factors(whole),
            )
            if not needed and system.structure.sources:
                rough = np.column_stack([rough, _spread_of_the_error(state)])
            needed += [currents[:, :as_given], *snapshots(state)]
        smooth = whole = state = None
        self._diagonal = self._to_series @ (self._samples[:, None] * diagonals)
        self._span(np.hstack(needed), rough)
        return kept

    def _span(self, needed: Complexes, rough: Complexes) -> None:
        """Set the space, by a proper orthogonal decomposition in the diagonal's norm.

        The space is real, so that the small system keeps the large one's symmetry and sign of loss.
        Each remote region has vectors of its own. If they were shared, a voltage in one region
        would seem to drive the others, whose true currents may be far weaker.
        """
        region = _remote_regions(self.system, self._limits[1])
        blocks = []
        for rows in (np.flatnonzero(region == n) for n in np.unique(region)):
            scale = self._scale[rows, None]
            principal = _principal(
                needed[rows] * scale, self._effort.tolerance, rough[rows] * scale
            )
            blocks.append(np.zeros((len(region), principal.shape[1])))
            blocks[-1][rows] = principal
        vectors = np.hstack(blocks)
        self._space = vectors / self._scale[:, None]
        self._dual = vectors.T * self._scale

    def _project(self, system: System, kept: dict[int, Operator]) -> _Projected:
        applied = np.empty((len(self._samples), *self._space.shape), complex)
        for n, frequency in enumerate(self._samples.tolist()):
            smooth = None  # the last one must go before the next is filled
            smooth = kept.get(n) or operator_at(system, frequency, self._metal[n])
            with one_blas_thread():
                applied[n] = frequency * smooth.times(self._space)
        smooth = None
        with one_blas_thread():
            applied = np.tensordot(self._to_series, applied, 1)
            return _Projected(applied, through(self._space.T, applied))

    def _state(
        self,
        system: System,
        projected: _Projected,
        frequencies: Floats,
        per_volt: dict[float, Complexes],
    ) -> State:
        weights = self._weights(frequencies)
        loads = self._loads(frequencies)
        with one_blas_thread():
            diagonal = _summed(weights, self._diagonal)
        if len(self._loaded):
            diagonal += through(self._probes.power(2).T, loads)
        inverse = _Inverse(self._space, projected, weights, self._probes, loads, diagonal)
        listed = frequencies.tolist()
        if not all(frequency in per_volt for frequency in listed):
            ports = (self._space.T @ self._ports).astype(complex)[None]
            per_volt.update(zip(listed, inverse.in_space(ports), strict=True))
        currents = through(self._space, np.array([per_volt[frequency] for frequency in listed]))
        loading = system.loading(frequencies)
        return State(system, frequencies, loading, diagonal, currents, inverse, self)

    def _loads(self, frequencies: Floats) -> Complexes:
        """The impedances at `_probes`."""
        if not len(self._loaded):
            return np.zeros((len(frequencies), 0), complex)
        return self.system.loading(frequencies, metal=False)[:, self._loaded]

    def _weights(self, frequencies: Floats) -> Floats:
        """The factor on each term of the matrix's series, as (frequencies, terms)."""
        place = (frequencies - np.mean(self._limits)) / (np.ptp(self._limits) / 2)
        return chebvander(place, len(self._samples) - 1) / frequencies[:, None]

    @cached_property
    def _stacked(self) -> Complexes:
        return np.vstack(list(self._projected.applied.swapaxes(1, 2)))

    @cached_property
    def _in_gaps(self) -> Integers:
        return np.flatnonzero(self._ports.any(axis=1))

    @cached_property
    def _probes(self) -> csr_array:
        return self.system.probes[self._loaded]

    @cached_property
    def _loaded(self) -> Integers:
        """The system's probes that loads other than the metal act on."""
        acting = self.system.loading(self._samples, metal=False).any(axis=0)
        return np.flatnonzero(acting | (np.arange(acting.size) >= self.system.first_lump))


@dataclass(frozen=True, eq=False)
class _Inverse:
    """The small systems at some frequencies."""

    space: Floats
    projected: _Projected
    weights: Floats
    probes: csr_array
    loads: Complexes
    diagonal: Complexes

    def in_space(self, right: Complexes) -> Complexes:
        with one_blas_thread():
            return np.asarray(np.linalg.solve(self._matrices, right), complex)

    def solve(self, right: Complexes, accuracy: float) -> Complexes:
        """The part of the solution that lies in the space."""
        return through(self.space, self.in_space(through(self.space.T, right)))

    def solve_local(self, right: Complexes) -> Complexes:
        """A Jacobi step gives what is local, and the space gives what that does elsewhere."""
        local = right / self.diagonal[..., None]
        left = np.array(through(self.space.T, right))
        with one_blas_thread():
            for n, weights in enumerate(self.weights):
                left[n] -= _summed(weights[None], self.projected.applied)[0].T @ local[n]
        if self.loads.size:
            left -= through(self._seen.T, self.loads[..., None] * through(self.probes, local))
        return local + through(self.space, self.in_space(left))

    @cached_property
    def _seen(self) -> Floats:
        return self.probes @ self.space

    @cached_property
    def _matrices(self) -> Complexes:
        smooth = _summed(self.weights, self.projected.reduced)
        if not self.loads.size:
            return smooth
        return smooth + self._seen.T @ (self.loads[..., None] * self._seen)


def _spread_of_the_error(state: State) -> Complexes:
    """What the sources' error current has besides its local part, at a single frequency.

    No other snapshot need hold it: a lopsided mesh on a symmetric antenna errs antisymmetrically.
    """
    errors = error_currents(state, state.driven, close_by=False)
    assert errors.impressed is not None
    return (errors.coefficients - errors.impressed / state.diagonal[..., None])[0].sum(axis=1)


def _principal(needed: Complexes, tolerance: float, rough: Complexes) -> Floats:
    """Real, orthonormal columns that hold the `needed` ones to `tolerance`, and the `rough` too."""
    columns = []
    for currents, allowed in ((needed, tolerance), (rough, _ROUGH)):
        parts = np.hstack([currents.real, currents.imag])
        whole = np.tile(np.linalg.norm(currents, axis=0), 2)
        # A small antenna's resistance lies in a part far smaller than the other.
        size = np.linalg.norm(parts, axis=0) + 1e-3 * whole + 1e-280
        columns.append(parts / (allowed * size))
    with one_blas_thread():
        vectors, sizes, _ = svd(np.hstack(columns), full_matrices=False, check_finite=False)
    return vectors[:, : max(1, int((sizes > 1).sum()))]


def _remote_regions(system: System, frequency: float) -> Integers:
    """A label for each basis function, which differs across a wavelength of empty space."""
    of_wire = system.structure.axes.islands(SPEED_OF_LIGHT / frequency)
    if of_wire.max() >= _MOST_REGIONS:
        return np.zeros(system.mesh.unknowns, np.int64)
    by_function = system.basis.current.tocsc()
    slot = by_function.indices[by_function.indptr[:-1]]
    return of_wire[system.mesh.wire[system.basis.slots[0][slot]]]


def _summed(weights: Floats, series: Complexes) -> Complexes:
    """A series with its terms along the first axis, for each row of weights."""
    flat = np.ascontiguousarray(series).reshape(len(series), -1).view(np.float64)
    return (weights @ flat).view(complex).reshape(len(weights), *series.shape[1:])
