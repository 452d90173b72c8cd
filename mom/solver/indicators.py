"""Where a driven solution's error lies, read from its own highest coefficients.

The impedance is stationary, so leaving out a function moves it by that function's self-impedance
times its coefficients in the solution and in the adjoint one. The functions not yet included are
worth a small multiple of the highest that is.
"""

from typing import NamedTuple

import numpy as np

from mom.arrays import Complexes, Floats, Integers
from mom.discrete.mesh import GRADING
from mom.discrete.shielding import Shielded
from mom.discrete.system import wavenumber
from mom.solver.state import State

# Symmetry can empty the highest term, so it is also predicted from the decay of those below it.
# That decay is taken as no faster than this, by the element's number of singular ends.
_LEAST_DECAY = np.array([0.02, 0.1, 0.3])
_ROUNDING = 16 * float(np.finfo(float).eps)


class Indicators(NamedTuple):
    """In ohms. The first axis is the impedance, then its resistance; the last is ports."""

    elements: Floats  # (2, elements, ports): what refining each element could change
    floor: Floats  # (2, ports): what the integrals' tolerance and rounding could
    unproven: np.ndarray  # elements whose highest term is far below what was predicted for it
    layers: Integers | int = 0  # what each needs before a hidden singularity shows


def indicators(state: State, shielded: Shielded) -> Indicators:
    """For the impedance that each source sees. Every element needs a degree of two or more."""
    impedance = state.impedance
    found = _products(state, state.coefficients[:, None], state.adjoint)
    layers = _add_hidden(state, shielded, found.elements)
    # A first-order change of the resistance can vanish by chance, where a higher one does not.
    slope = np.abs(impedance.real / impedance)
    found.elements[1] += 0.1 * slope * found.elements[0]
    found.floor[1] += slope * found.floor[0]
    return found._replace(layers=layers)


def _add_hidden(state: State, shielded: Shielded, elements: Floats) -> Integers:
    """What the charge would gain by gathering there: about its energy on a spacing of wire."""
    system, (wire, at, end, spacing, weight) = state.system, shielded
    basis, layers = system.basis, np.zeros(len(system.mesh), np.int64)
    if len(wire):
        element = system.mesh.locate(wire, at) - end
        length = system.mesh.segments.length[element]
        charge = basis.on_elements(basis.charge, element, end.astype(float)) / length[:, None]
        excess = length / spacing
        scale = (
            1j
            * system.eta
            / (4 * np.pi * wavenumber(state.frequency))
            * weight
            * spacing
            * (excess > 1)
        )
        terms = (scale * (charge @ state.coefficients))[:, None] * (charge @ state.adjoint)
        np.add.at(elements.swapaxes(0, 1), element, _parts(terms).swapaxes(0, 1))
        np.maximum.at(layers, element, np.ceil(np.log(excess) / -np.log(GRADING)).astype(np.int64))
    return layers


def port_matrix_indicator(state: State) -> Floats:
    """The sum of the indicators, floor included, for each entry of the port matrix."""
    unit = state.per_volt @ state.open_circuit
    parts = (_products(state, column[:, None], unit) for column in unit.T)
    return np.array([elements[0].sum(axis=0) + floor[0] for elements, floor, *_ in parts])


def _products(state: State, primal: Complexes, adjoint: Complexes) -> Indicators:
    system = state.system
    mesh, basis = system.mesh, system.basis
    terms = _parts(state.diagonal[:, None] * primal * adjoint)
    top = basis.bubble + mesh.degree - 2
    rough = mesh.singular.sum(axis=1)
    second = terms[:, top - 1] * (mesh.degree > 2)[:, None]
    decay = second[0] / (terms[0, np.maximum(top - 2, 0)] + np.finfo(float).tiny ** 0.5)
    second *= np.clip(decay * (mesh.degree > 3)[:, None], _LEAST_DECAY[rough, None], 0.5)
    # Beside a singularity the terms fall as the cube of the degree, so that their tail is about
    # half the degree times the last. Elsewhere each is a small part of the one before.
    tail = np.where(rough, mesh.degree, 1.0)
    elements = np.maximum(terms[:, top], second) * tail[:, None]

    # The integrals' errors act on the energy stored in the current and in the charge.
    element, degree = basis.slots
    length, radius = mesh.segments.length[element], mesh.segments.radius[element]
    weight = 1j * system.eta / (2 * np.pi) * np.arcsinh(length / radius) / (2 * degree + 1)
    phase, floor = wavenumber(state.frequency) * length, _ROUNDING * terms.sum(axis=1)
    through_soil = _soil_error(state)
    for series, scale in ((basis.current, weight * phase), (basis.charge, weight / phase)):
        stored = _parts(scale[:, None] * (series @ primal) * (series @ adjoint))
        floor += system.tolerance * stored.sum(axis=1) + through_soil * stored[0].sum(axis=0)
    return Indicators(elements, floor, (second[0] > 5 * terms[0, top]).all(axis=1))


def _soil_error(state: State) -> float:
    """Relative to the stored energy. It has any phase, so the resistance has all of it too."""
    system, axes = state.system, state.system.structure.axes
    if (table := system.table(state.frequency)) is None:
        return 0.0
    # An image that is far away for the antenna's size acts that much less than the antenna itself.
    nearness = axes.length.sum() / (2 * min(axes.start[:, 2].min(), axes.end[:, 2].min()))
    return (table.error + system.tolerance) * min(1.0, nearness)


def _parts(terms: Complexes) -> Floats:
    return np.stack([np.abs(terms), np.abs(terms.real)])
