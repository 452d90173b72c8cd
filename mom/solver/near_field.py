"""The near fields of the basis functions, and of currents made of them."""

import numpy as np
from scipy.sparse import csr_array, vstack

from mom.arrays import Complexes, Floats
from mom.discrete.basis import Basis
from mom.discrete.mesh import GROUND
from mom.discrete.system import System
from mom.fields import near
from mom.geometry.segments import Segments, joined

_DIFFERENTIATED = 30  # a ground's table loses this factor in its slopes
_POINT = 1e-6  # radii


def near_tolerance(system: System) -> float:
    """The relative tolerance of the near fields' integrals."""
    return min(system.tolerance, 1e-6)


def near_field(
    system: System, k: float, points: Floats, electric: bool, sets: Complexes, with_gross: int = 0
) -> tuple[Complexes, Floats]:
    """The field of each column of coefficients, as (points, 3, sets), in V/m or A/m.

    With it comes, for the first `with_gross` columns, the size that the currents' field would have
    if nothing cancelled, as (points, with_gross). The points must be outside the wires and the
    ground.
    """
    wires, of_functions = _sources(system, k, points)
    series = of_functions @ sets
    currents = np.abs(series[: len(series) // 2, :with_gross])

    def summed(of_slots: Complexes) -> Complexes:
        fields = of_slots.reshape(-1, len(series)) @ series
        parts = of_slots[:, :, 0]
        gross = np.sqrt((parts.real**2 + parts.imag**2).sum(axis=1)) @ currents
        return np.hstack([fields.reshape(len(of_slots), 3 * sets.shape[1]), gross])

    both = near.of_each_slot(wires, points, electric, summed)
    fields, gross = np.hsplit(both, [3 * sets.shape[1]])
    return fields.reshape(len(points), 3, sets.shape[1]), gross.real


def near_functionals(system: System, k: float, points: Floats, electric: bool) -> Complexes:
    """The field of each basis function, as (points, 3, functions)."""
    wires, series = _sources(system, k, points)

    def of_functions(of_slots: Complexes) -> Complexes:
        return (of_slots.reshape(-1, series.shape[0]) @ series).reshape(len(of_slots), 3, -1)

    return near.of_each_slot(wires, points, electric, of_functions)


def _sources(system: System, k: float, points: Floats) -> tuple[near.Wires, csr_array]:
    """The pieces of wire, and each function's current on their slots, and then its charge."""
    mesh = system.mesh
    terms = system.ground.terms
    tolerance = near_tolerance(system)
    for_slopes = max(tolerance / _DIFFERENTIATED, 1e-11)
    axes = system.structure.axes
    clear = axes.radius.min() / near.whereabouts(axes, points, False)[1].max()
    tables, from_soil = (
        terms.near_tables(k, wires, points, clear, for_slopes) if len(wires) else ()
        for wires in system.structure.in_air_and_soil
    )
    pieces = mesh.segments
    degree = mesh.degree
    is_buried = mesh.is_buried
    series = system.basis.current_and_charge
    if tables and (mesh.nodes == GROUND).any():
        feet, charge = _feet(system.basis)
        pieces = joined([pieces, feet])
        degree = np.append(degree, np.zeros(len(feet), np.int64))
        is_buried = np.append(is_buried, np.zeros(len(feet), bool))
        series = vstack([system.basis.current, 0 * charge, system.basis.charge, charge], "csr")
    images = [] if tables or from_soil else system.ground.images(pieces)
    ground = images, tables, is_buried, from_soil
    return near.Wires(pieces, degree, *ground, k, system.eta, tolerance), series


def _feet(basis: Basis) -> tuple[Segments, csr_array]:
    """A point wherever current enters an ideal ground, and each function's charge there.

    A perfect ground's image would cancel that charge. A soil's does not.
    """
    pieces = basis.mesh.segments
    element, end = np.nonzero(basis.mesh.nodes == GROUND)
    radius = pieces.radius[element]
    foot = pieces.at(element, end.astype(float)) * [1, 1, 0]
    current = basis.on_elements(basis.current, element, end.astype(float))
    top = foot + np.outer(_POINT * radius, [0, 0, 1])
    return Segments(foot, top, radius), csr_array(current * (1.0 - 2 * end[:, None]))
