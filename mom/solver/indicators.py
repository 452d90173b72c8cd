"""Where a current's error lies, read from its highest coefficients.

This is the dual-weighted residual method (Bangerth, deal.II tutorial, step 14), with the residual
estimated from the decay of Legendre coefficients (deal.II, SmoothnessEstimator::Legendre).

A goal is a linear functional of the current c, and its adjoint a is the current that it drives as a
source. Leaving out a basis function e moves the goal by about Z_ee c_e a_e. The functions that an
element lacks are worth a known multiple of the highest that it has: its tail.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mom import calibration
from mom.arrays import Complexes, Floats, Integers
from mom.solver.state import Response, State, through

_TINY = float(np.finfo(float).tiny) ** 0.5
_FAR_BELOW = 5.0  # a top term this far under its prediction may be small for good


class Tails(NamedTuple):
    """What a response lacks at each site: on each element, and then at each unresolved singularity.

    `amplitude` is (frequencies, sites, excitations), in amperes times the root of ohms. Its product
    with an adjoint's is that site's part of the goal's error.
    """

    amplitude: Complexes
    top: Floats  # (frequencies, elements, excitations): the tail, in units of the top term
    below: Floats  # the same, in units of the term below it
    predicted: np.ndarray  # for each element: whether its top term is far below the prediction


def tails(state: State, response: Response) -> Tails:
    """What the response lacks at each site. Every element needs a degree of two or more."""
    return state.once((Tails, response), lambda: _tails(state, response.coefficients))


def _tails(state: State, coefficients: Complexes) -> Tails:
    system = state.system
    mesh = state.system.mesh
    terms = [coefficients[:, n] * root for n, root in state.once(_roots, lambda: _roots(state))]
    top, below, lower = (term.real**2 + term.imag**2 for term in terms)
    has_lower = (mesh.degree > 3)[:, None]

    # Symmetry can empty the top term, so it is also predicted from the decay of those below it.
    measured = (below / (lower + _TINY) * has_lower).clip(max=calibration.SLOWEST_DECAY)
    decay = np.maximum(measured, system.singularities.decay[:, None])
    # Where the terms are seen to fall slowly, as beside another wire, their sum is that much more.
    ratio = (top + below * has_lower) / (below + lower + _TINY) * (mesh.degree > 2)[:, None]
    ratio = ratio.clip(
        max=np.where(has_lower, calibration.SLOWEST_DECAY, calibration.SLOWEST_DECAY / 2)
    )
    tail = np.maximum(system.singularities.tail[:, None], ratio / (1 - ratio))

    amplitude = np.where(top < below * decay, terms[1] * np.sqrt(decay), terms[0]) * np.sqrt(tail)
    if len(system.singularities.unresolved.element):
        charge = through(system.unresolved_charge, coefficients)
        amplitude = np.hstack([amplitude, _unresolved_weight(state)[..., None] * charge])
    far_below = (below * decay > _FAR_BELOW * top).all(axis=(0, 2))
    return Tails(amplitude, tail, tail * decay * (top < below * decay), far_below)


def _roots(state: State) -> list[tuple[Integers, Complexes]]:
    """Each element's three highest functions, with the roots of their impedances, or else 0."""
    degree = state.system.mesh.degree
    top = _top(state)
    functions = [np.maximum(top - down, 0) for down in range(3)]
    # All three have nearly the top one's phase. That is -j unless a load is heavy, so the root is
    # taken of j times it, well clear of the branch cut.
    phase = np.sqrt(1j * state.diagonal[:, top]) / (np.sqrt(1j) * state.root_diagonal[:, top])
    return [
        (n, (phase * state.root_diagonal[:, n] * (degree > 1 + down))[..., None])
        for down, n in enumerate(functions)
    ]


def _top(state: State) -> Integers:
    """Each element's highest function."""
    return state.system.basis.bubble + state.system.mesh.degree - 2


def _unresolved_weight(state: State) -> np.ndarray:
    """The factor that makes an amplitude of the charge at each unresolved singularity."""
    system = state.system
    sites = state.system.singularities.unresolved
    ohms = -1j * system.eta / (4 * np.pi * state.k[:, None]) * sites.metres
    index = np.sqrt(system.permittivity(state.k)[:, sites.element])
    return np.sqrt(ohms) / index / system.mesh.segments.length[sites.element]


def error_currents(state: State, response: Response, close_by: bool) -> Response:
    """Currents that stand for a response's error in any field, at any place.

    A field's adjoint is the antenna receiving from there. By reciprocity, its sum of Z_ee c_e a_e
    is the field of one more current. Terms of either sign must not quite cancel, so the sites are
    sorted into groups by their size, each with a current of its own. A band adds one more.
    What an iteration has left goes with the last.

    Each excitation's currents follow each other along the last axis. With `close_by` they also
    serve a point beside an element, which sees its missing functions themselves.
    """
    assert state.inverse is not None
    system = state.system
    missing = tails(state, response)
    rank = np.argsort(np.argsort(-np.abs(missing.amplitude), axis=1, kind="stable"), axis=1)
    groups = calibration.GROUPS + (state.band is not None)
    of_elements, of_unresolved = np.split(rank % calibration.GROUPS, [len(system.mesh)], axis=1)

    def on_highest(top: Complexes, below: Complexes) -> Complexes:
        """These coefficients of each element's two highest functions, each in its own group."""
        grouped = np.zeros((*response.coefficients.shape, groups), complex)
        frequency, element, excitation = np.ix_(*map(np.arange, top.shape))
        for down, values in ((1, below), (0, top)):
            group = (of_elements + down * (calibration.GROUPS // 2)) % calibration.GROUPS
            grouped[frequency, (highest - down)[element], excitation, group] = values
        return grouped

    highest = _top(state)
    top, below = response.coefficients[:, highest], response.coefficients[:, highest - 1]
    voltages = state.diagonal[..., None, None] * on_highest(
        missing.top * top, missing.below * below
    )
    if of_unresolved.size:
        gathered = _unresolved_weight(state)[..., None] * missing.amplitude[:, len(system.mesh) :]
        grouped = gathered[..., None] * (of_unresolved[..., None] == np.arange(groups))
        voltages += through(system.unresolved_charge.T, grouped)
    if state.band is not None:
        residual = calibration.RESIDUAL_GAIN_IN_FIELDS * state.band.residual(state, response)
        voltages[..., -1] = residual + state.band.last_term(state, response)
    elif (unbalanced := state.unbalanced(response)) is not None:
        voltages[..., -1] += unbalanced
    voltages = voltages.reshape(*voltages.shape[:2], -1)
    errors = state.with_gaps_open(state.inverse.solve_local(voltages), voltages)
    if not close_by:
        return errors
    # A smooth element's top term can cancel against the slowly decaying ones that the wire's ends
    # give it. So it is taken to be no less than a slow decay leaves of the term below.
    (_, of_top), (_, of_below), _ = state.once(_roots, lambda: _roots(state))
    amplitude = missing.amplitude[:, : len(system.mesh)]
    is_smooth = ~system.mesh.singular.any(axis=1) & (system.mesh.degree > 3)
    least = (
        below * of_below * np.sqrt(calibration.DECAY_CLOSE_BY * missing.top) * is_smooth[:, None]
    )
    amplitude = np.where(np.abs(amplitude) < np.abs(least), least, amplitude)
    # A tail is an energy, and the missing functions' own size is its root. Two functions stand
    # for them, since the field of either has zeros along the element.
    size = calibration.CLOSE_BY * amplitude * (1 - np.sqrt(missing.top)).clip(0)
    below = np.divide(size / 2, of_below, out=np.zeros_like(size), where=of_below != 0)
    local = on_highest(size / of_top, below).reshape(voltages.shape)
    return replace(errors, coefficients=errors.coefficients + local)
