"""The error of a current's reaction with an adjoint: from the mesh, the integrals and a band."""

from typing import NamedTuple

import numpy as np

from mom import calibration, margins
from mom.arrays import Complexes, Floats
from mom.solver.indicators import tails
from mom.solver.state import Response, State, through

ROUNDING = 16 * float(np.finfo(float).eps)
_AT_ONCE = 400_000  # slots times frequencies times columns
_FEWEST = 1000  # slots


class Reactions(NamedTuple):
    """A small change D of the matrix moves `value` by adjoint.T @ D @ current, up to its sign.

    `value` is (frequencies, excitations, numbers). The adjoint has a column for each number, which
    all the excitations share, or else a column for each number of each excitation.
    """

    value: np.ndarray
    current: Response
    adjoint: Response

    def paired(self, current: np.ndarray, adjoint: np.ndarray) -> np.ndarray:
        """Sum products over the second axis, for arrays whose columns are as the responses'."""
        numbers = self.value.shape[2]
        if adjoint.shape[2] == numbers and current.shape[2] > 1:
            return current.swapaxes(1, 2) @ adjoint
        return np.einsum("fnx,fnxy->fxy", current, adjoint.reshape(*current.shape, numbers))


class Errors(NamedTuple):
    """The parts of each number's error bar, in its own unit."""

    mesh: Floats
    integrals: Floats
    band: Floats


class _Energies(NamedTuple):
    """Of each reaction: sums over the slots of the reactive energy that its two currents share."""

    stored: Floats  # of the terms' sizes
    in_phase: Floats  # of the sizes of their parts in the real number, if there is one current
    cancelled: Floats  # what the electric terms' sum falls short of their sizes'


def of_mesh(state: State, reactions: Reactions) -> Floats:
    """The error of the functions that the mesh lacks."""
    of_current, of_adjoint = (tail_sizes(state, response) for response in reactions[1:])
    net = reactions.paired(*(tails(state, response).amplitude for response in reactions[1:]))
    return margins.of_sites(net, reactions.paired(of_current, of_adjoint))


def in_phase_of_mesh(state: State, reactions: Reactions) -> Floats:
    """The mesh's error in half the sum of each excitation's squared numbers.

    The adjoint must have a column for each number of each excitation.
    """
    of_current, of_adjoint = (tails(state, response).amplitude for response in reactions[1:])
    terms = of_current * np.einsum(
        "fsxy,fxy->fsx", of_adjoint.reshape(*of_current.shape, -1), reactions.value.conj()
    )
    gross = np.abs(terms.real) + calibration.ASKEW * np.abs(terms)
    return margins.of_sites(terms.real.sum(axis=1), gross.sum(axis=1))


def of_integrals(state: State, reactions: Reactions) -> Floats:
    """The error of rounding, and of the integrals, which acts on the energy that is stored."""

    def estimate() -> Floats:
        relative = _of_stored_energy(state) + state.system.remainder_error
        rounding = ROUNDING * reactions.paired(*(_own_energy(state, x) for x in reactions[1:]))
        return relative * stored(state, reactions) + rounding + _of_iteration(state, reactions)

    return state.once((of_integrals, *reactions[1:]), estimate)


def _of_iteration(state: State, reactions: Reactions) -> Floats | float:
    """The error that an iteration leaves in each reaction: its residual on the adjoint."""
    if (unbalanced := state.unbalanced(reactions.current)) is None:
        return 0.0
    return calibration.NET * np.abs(reactions.paired(unbalanced, reactions.adjoint.coefficients))


def _of_stored_energy(state: State) -> float:
    """The relative error of the matrix's reactive part."""
    return calibration.INTEGRALS * state.system.tolerance + state.system.dropped


def of_band(state: State, reactions: Reactions) -> Floats:
    """The error of a reduced basis: that of its series in the frequency, and that of its space."""
    if state.band is None:
        return np.zeros(reactions.value.shape)
    return np.abs(_last_term(state, reactions)) + _missed(state, reactions)


def real_terms(state: State, reactions: Reactions, askew: float) -> Floats:
    """The size of each site's part in the real parts' errors, as (frequencies, sites, numbers).

    A first-order change of a real part can vanish by chance, where a higher one does not. So
    `askew` times the whole change is counted too.
    """
    terms = _terms(state, reactions)
    return np.abs(terms.real) + askew * np.abs(terms)


def real_of_mesh(state: State, reactions: Reactions, askew: float) -> Floats:
    """The mesh's error in the real parts of one current's reactions."""
    net = _summed(_terms(state, reactions).real)
    return margins.of_sites(net, _summed(real_terms(state, reactions, askew)))


def real_of_integrals(state: State, reactions: Reactions, leak: Floats | float) -> Floats:
    """The integrals' error in the real parts, plus the share `leak` of the complex error.

    The stored energy is imaginary, and its error too.
    """
    shared = _energies(state, reactions)
    voltage = state.diagonal[..., None] * reactions.current.coefficients
    energy = _summed(np.abs((voltage * reactions.adjoint.coefficients).real))
    error = _of_stored_energy(state) * shared.in_phase + ROUNDING * energy
    error += state.system.remainder_error * shared.stored  # a ground's table is wrong in any phase
    return error + _of_iteration(state, reactions) + leak * of_integrals(state, reactions)


def real_of_band(state: State, reactions: Reactions, leak: Floats | float) -> Floats:
    """A reduced basis's error in the real parts, plus the share `leak` of its last term."""
    if state.band is None:
        return np.zeros(reactions.value.shape)
    last = _last_term(state, reactions)
    return np.abs(last.real) + leak * np.abs(last) + _missed(state, reactions)


def _summed(terms: np.ndarray) -> Floats:
    return terms.sum(axis=1, keepdims=True)


def stored(state: State, reactions: Reactions) -> Floats:
    """The most of each reaction that can be reactive energy, on which the integrals' error acts."""
    return _energies(state, reactions).stored


def cancelled(state: State, reactions: Reactions) -> Floats:
    """How much of each reaction's electric energy cancels between one place and another."""
    return _energies(state, reactions).cancelled


def tail_sizes(state: State, response: Response) -> Floats:
    """The size of a response's tail at each site, in amperes times the root of ohms.

    The product of two is an error's scale.
    """
    return state.once((tail_sizes, response), lambda: np.abs(tails(state, response).amplitude))


def _own_energy(state: State, response: Response) -> Floats:
    """Each coefficient's size times the root of its function's own impedance."""
    return np.abs(response.coefficients) * state.root_diagonal[..., None]


def _energies(state: State, reactions: Reactions) -> _Energies:
    """The reactive energy that each reaction's current and adjoint share.

    It is summed a few slots at a time, since an array's ports make a great many columns.
    """
    basis = state.system.basis
    _, current, adjoint = reactions

    def measure() -> _Energies:
        roots = np.split(state.once(_slot_roots, lambda: _slot_roots(state)), 2, axis=1)
        step = max(_FEWEST, _AT_ONCE // max(adjoint.coefficients[:, 0].size, 1))
        whole, in_phase, electric = (np.zeros(reactions.value.shape) for _ in range(3))
        net = np.zeros(reactions.value.shape, complex)
        for series, root in zip((basis.current, basis.charge), roots, strict=True):
            for first in range(0, series.shape[0], step):
                rows = series if series.shape[0] <= step else series[first : first + step]
                of_current = of_adjoint = (
                    through(rows, current.coefficients) * root[:, first : first + step]
                )
                if adjoint is not current:
                    of_adjoint = through(rows, adjoint.coefficients) * root[:, first : first + step]
                gross = reactions.paired(np.abs(of_current), np.abs(of_adjoint))
                whole += gross
                if of_current.shape[2] == 1:
                    in_phase += _summed(np.abs((of_current * of_adjoint).imag))
                if series is basis.charge:
                    electric += gross
                    net += reactions.paired(of_current, of_adjoint)
        return _Energies(whole, in_phase, electric - np.abs(net))

    return state.once((_Energies, current, adjoint), measure)


def _slot_roots(state: State) -> Floats:
    """The root of each slot's reactance: to a current, and then to a charge."""
    system = state.system
    element, degree = system.basis.slots
    length, radius = system.mesh.segments.length[element], system.mesh.segments.radius[element]
    ohms = system.eta / (2 * np.pi) * np.arcsinh(length / radius) / (2 * degree + 1)
    root_k = np.sqrt(state.k)[:, None]
    of_charge = np.sqrt(ohms / length / np.abs(system.permittivity(state.k))[:, element])
    return np.hstack([np.sqrt(ohms * length) * root_k, of_charge / root_k])[..., None]


def _terms(state: State, reactions: Reactions) -> Complexes:
    """Each site's signed part in the errors of one current's reactions."""
    return tails(state, reactions.current).amplitude * tails(state, reactions.adjoint).amplitude


def _last_term(state: State, reactions: Reactions) -> Complexes:
    """What the last term of a band's series adds to each number."""

    def react() -> Complexes:
        assert state.band is not None
        voltage = state.band.last_term(state, reactions.current)
        return reactions.paired(voltage, reactions.adjoint.coefficients)

    return state.once((_last_term, *reactions[1:]), react)


def _missed(state: State, reactions: Reactions) -> Floats:
    """What a band's space misses of each number: by Galerkin's method, a product of residuals."""
    return reactions.paired(_norms(state, reactions.current), _norms(state, reactions.adjoint))


def _norms(state: State, response: Response) -> Floats:
    """The norms of a response's residual and of its rounding, as (frequencies, 2, columns).

    They are weighted so that a current's times an adjoint's is an error.
    """

    def measure() -> Floats:
        assert state.band is not None
        residual = np.abs(state.band.residual(state, response)) / state.root_diagonal[..., None]
        parts = (calibration.RESIDUAL_GAIN, residual), (ROUNDING, _own_energy(state, response))
        return np.sqrt(np.stack([x * np.einsum("fnx,fnx->fx", y, y) for x, y in parts], axis=1))

    return state.once((_norms, response), measure)
