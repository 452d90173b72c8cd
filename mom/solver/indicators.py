"""Where a driven solution's error lies, read from its own highest coefficients.

The impedance is stationary, so leaving out a function moves it by that function's self-impedance
times its coefficients in the solution and in the adjoint one. The functions not yet included are
worth a small multiple of the highest that is.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from mom.arrays import Complexes, Floats, Integers
from mom.discrete.mesh import GRADING
from mom.discrete.shielding import Shielded
from mom.solver.state import State, through

# Symmetry can empty the highest term, so it is also predicted from the decay of those below it.
# That decay is taken as no faster than this, by the element's number of singular ends.
_LEAST_DECAY = np.array([0.02, 0.1, 0.3])
_ROUNDING = 16 * float(np.finfo(float).eps)
_GROUPS = 7  # of elements, each with an error current of its own


class Indicators(NamedTuple):
    """In ohms. The first axis is the impedance, then its resistance."""

    elements: Floats  # (2, frequencies, elements, ports): what refining each could change
    floor: Floats  # (2, frequencies, ports): what the integrals' tolerance and rounding could
    slack: Floats  # and what sharing the work of a band could
    field_slack: Floats  # (frequencies,): the same for the fields, relatively
    unproven: np.ndarray  # elements whose highest term is far below what was predicted for it
    layers: Integers | int = 0  # what each needs before a hidden singularity shows

    @property
    def total(self) -> Floats:
        return self.elements.sum(axis=2) + self.floor + self.slack

    def at(self, chosen: Integers) -> "Indicators":
        parts = self.elements[:, chosen], self.floor[:, chosen], self.slack[:, chosen]
        return Indicators(*parts, self.field_slack[chosen], self.unproven, self.layers)


def together(parts: list[Indicators]) -> Indicators:
    elements, floor, slack = (np.concatenate([x[n] for x in parts], axis=1) for n in range(3))
    field, unproven = np.concatenate([x.field_slack for x in parts]), [x.unproven for x in parts]
    return Indicators(elements, floor, slack, field, np.all(unproven, axis=0), parts[0].layers)


def indicators(state: State, shielded: Shielded) -> Indicators:
    """For the impedance that each source sees. Every element needs a degree of two or more."""
    found = _products(state, state.coefficients[..., None], state.adjoint)
    if len(shielded.wire):
        element, charge, scale, layers = _hidden(state, shielded)
        terms = (scale * through(charge, state.coefficients))[..., None] * through(
            charge, state.adjoint
        )
        np.add.at(np.moveaxis(found.elements, 2, 0), element, np.moveaxis(_parts(terms), 2, 0))
        found = found._replace(layers=layers)
    # A first-order change of the resistance can vanish by chance, where a higher one does not.
    slope = np.abs(state.impedance.real / state.impedance)
    found.elements[1] += 0.1 * slope[:, None] * found.elements[0]
    found.floor[1] += slope * found.floor[0]
    slack = state.slack()
    return found._replace(slack=slack.impedance, field_slack=slack.field)


def port_matrix_indicator(state: State) -> Floats:
    """The sum of the indicators, floor included, for each entry of the port matrix."""
    unit = state.per_volt @ state.open_circuit
    rows = [_products(state, unit[..., n, None], unit).total[0] for n in range(unit.shape[2])]
    return np.stack(rows, axis=1)


def groups(state: State) -> Integers:
    """Deal the elements out in the order of their errors."""
    top, tail = _top(state)
    energy = np.abs(state.diagonal * state.coefficients**2)[:, top] * tail
    shares = energy / (energy.sum(axis=1, keepdims=True) + 1e-300)
    return np.argsort(np.argsort(-shares.sum(axis=0))) % _GROUPS


def error_sources(state: State, shielded: Shielded, group: Integers) -> Complexes:
    """Right-hand sides whose currents stand for the error of any field, in any place.

    A field's adjoint is the antenna receiving from there. By reciprocity, its sum of the terms
    above is the field of one current. Terms of either sign must not cancel, so they are dealt into
    groups.
    """
    mesh, (top, tail) = state.system.mesh, _top(state)
    driven = state.diagonal * state.coefficients
    right, lower = np.zeros((*driven.shape, _GROUPS), complex), mesh.degree > 2
    decay = _LEAST_DECAY[mesh.singular.sum(axis=1)]
    right[:, top[lower] - 1, (group[lower] + 3) % _GROUPS] = (driven[:, top - 1] * tail * decay)[
        :, lower
    ]
    right[:, top, group] = driven[:, top] * tail
    if not len(shielded.wire):
        return right
    element, charge, scale, _ = _hidden(state, shielded)
    gathered = np.zeros((len(right), len(element), _GROUPS), complex)
    gathered[:, np.arange(len(element)), group[element]] = scale * through(
        charge, state.coefficients
    )
    return right - through(charge.T, gathered)


def _top(state: State) -> tuple[Integers, Floats]:
    """Each element's highest function, and what the ones beyond it are worth.

    Beside a singularity the terms fall as the cube of the degree, so that their tail is about half
    the degree times the last. Elsewhere each is a small part of the one before.
    """
    mesh = state.system.mesh
    return state.system.basis.bubble + mesh.degree - 2, np.where(
        mesh.singular.any(axis=1), mesh.degree, 1.0
    )


def _hidden(state: State, shielded: Shielded) -> tuple[Integers, csr_array, Complexes, Integers]:
    """Shielded elements, the charge at their ends, its weight, and the layers that all elements
    need.

    By gathering there, the charge would gain about its energy on a spacing of wire.
    """
    system, (wire, at, end, spacing, weight) = state.system, shielded
    basis, layers = system.basis, np.zeros(len(system.mesh), np.int64)
    element = system.mesh.locate(wire, at) - end
    length = system.mesh.segments.length[element]
    charge = basis.on_elements(basis.charge, element, end.astype(float))
    scale = (
        1j
        * system.eta
        / (4 * np.pi * state.k[:, None])
        * weight
        * spacing
        * (length > spacing)
        / length**2
    )
    np.maximum.at(
        layers, element, np.ceil(np.log(spacing / length) / np.log(GRADING)).astype(np.int64)
    )
    return element, charge, scale, layers


def _products(state: State, primal: Complexes, adjoint: Complexes) -> Indicators:
    system, (top, tail) = state.system, _top(state)
    mesh, basis = system.mesh, system.basis
    terms = _parts(state.diagonal[..., None] * primal * adjoint)
    second = terms[:, :, top - 1] * (mesh.degree > 2)[:, None]
    decay = second[0] / (terms[0][:, np.maximum(top - 2, 0)] + np.finfo(float).tiny ** 0.5)
    least = _LEAST_DECAY[mesh.singular.sum(axis=1), None]
    second *= np.clip(decay * (mesh.degree > 3)[:, None], least, 0.5)
    elements = np.maximum(terms[:, :, top], second) * tail[:, None]

    # The integrals' errors act on the energy stored in the current and in the charge.
    element, degree = basis.slots
    length, radius = mesh.segments.length[element], mesh.segments.radius[element]
    weight = system.eta / (2 * np.pi) * np.arcsinh(length / radius) / (2 * degree + 1)
    phase, floor = state.k[:, None] * length, _ROUNDING * terms.sum(axis=2)
    for series, scale in ((basis.current, weight * phase), (basis.charge, weight / phase)):
        both = through(series, adjoint)
        both *= through(series, primal)
        # The weights are imaginary.
        stored = np.array([np.einsum("fnp,fn->fp", np.abs(x), scale) for x in (both, both.imag)])
        floor += system.tolerance * stored + _soil_error(state) * stored[0]
    return Indicators(
        elements, floor, 0 * floor, 0 * state.k, (second[0] > 5 * terms[0][:, top]).all(axis=(0, 2))
    )


def _soil_error(state: State) -> float:
    """Relative to the stored energy. It has any phase, so the resistance has all of it too."""
    system, axes = state.system, state.system.structure.axes
    if system.table_error is None:
        return 0.0
    # An image that is far away for the antenna's size acts that much less than the antenna itself.
    nearness = axes.length.sum() / (2 * min(axes.start[:, 2].min(), axes.end[:, 2].min()))
    return (system.table_error + system.tolerance) * min(1.0, nearness)


def _parts(terms: Complexes) -> Floats:
    return np.stack([np.abs(terms), np.abs(terms.real)])
