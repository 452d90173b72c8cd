"""The power that solved currents send into the ground."""

from dataclasses import replace

import numpy as np

from mom.arrays import Complexes, Floats
from mom.discrete.in_two_media import InTwoMedia
from mom.discrete.over_soil import evanescent_power
from mom.discrete.system import System
from mom.fields.radiators import Radiators, remote
from mom.solver.state import State


def absorbed_power(state: State, radiators: Radiators, watts: Floats) -> Floats:
    """What the ground takes of the sources' power, in watts.

    `radiators` are the sources' currents, divided by the root of `watts`. A cliff or a screen has
    no true budget: what it keeps from the sky is added to the first ground's, and can be negative.
    """

    def evanescent(number: int, permittivity: complex) -> float:
        return _evanescent_power(state, number, permittivity) / float(watts[number])

    terms = state.system.ground.terms
    if not radiators.terrain:
        return watts * terms.absorbed(radiators, evanescent)
    plain = replace(radiators, terrain=None)
    return watts * (terms.absorbed(plain, evanescent) + plain.power - radiators.power)


def _evanescent_power(state: State, number: int, permittivity: complex) -> float:
    """The watts into the soil that the far field's plane waves leave out, at one frequency."""
    system = state.system
    k = float(state.k[number])
    coefficients = state.coefficients[number]
    if isinstance(system.reactions, InTwoMedia):
        flux = system.reactions.power(coefficients, system.sector, system.ground, k, system.eta)
    else:
        flux = _from_the_air(system, coefficients, permittivity, k)
    if system.is_crowded:
        flux += system.crowded_power(float(state.frequency[number]), coefficients)
    return flux


def _from_the_air(
    system: System, coefficients: Complexes, permittivity: complex, k: float
) -> float:
    """The evanescent waves' watts, from all wires but remote ones that carry next to nothing."""
    basis = system.basis
    mesh = system.mesh
    axes = system.structure.axes
    current, charge = basis.current @ coefficients, basis.charge @ coefficients
    moments = np.bincount(mesh.wire, np.abs(current[basis.first_slot[:-1]]) * mesh.segments.length)
    kept = ~remote(k * (axes.start + axes.end) / 2, moments, k * axes.length / 2)[mesh.wire]
    slots = kept[basis.slots[0]]
    return evanescent_power(
        axes.pieces(mesh.wire[kept], mesh.low[kept], mesh.high[kept]),
        mesh.wire[kept],
        mesh.degree[kept],
        (current[slots], charge[slots]),
        permittivity,
        k,
        system.eta,
        system.tolerance,
    )
