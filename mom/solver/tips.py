"""How the equations change as each free end of a wire grows, for all the ends from one more fill.

The elements nearest to an end move out with it, the next one stretches, and the others stay. So
each end changes only the rows and columns of its own few functions, and the ends can be told apart.
Fracture mechanics knows this as virtual crack extension.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from mom.arrays import Floats, Integers
from mom.discrete.mesh import GRADING, Mesh, feature_mesh
from mom.discrete.system import System
from mom.geometry.segments import enumerate_runs
from mom.model.conductors import as_tubes
from mom.model.lengthening import lengthened, moved_fraction
from mom.model.structure import Structure

# Shares of the plain wire behind an end.
_ZONE = 0.05  # the part that moves: short, so that two zones hardly see each other
_LAST_ELEMENT = 0.01  # shorter still, so that the mesh's own error moves along unchanged
_STEP = 0.005  # of the zone: small against the curvature, and large against the integrals' error


class Extension(NamedTuple):
    """`system` has each end longer by its `step`, in metres. `zones` marks each one's functions."""

    system: System
    step: Floats
    zones: csr_array  # (ends, functions)


def graded_at(mesh: Mesh, tips: Integers) -> Mesh:
    """The mesh with short elements at these ends, which are rows of a wire and 0 or 1."""
    element = _last_elements(mesh, tips)
    share = (mesh.high - mesh.low)[element] / _plain_shares(mesh.structure, tips)
    layers = np.zeros(len(mesh), np.int64)
    needed = np.ceil(np.log(_LAST_ELEMENT / share) / np.log(GRADING) - 1e-9)
    np.maximum.at(layers, element, needed.astype(np.int64))
    return mesh.layered(layers) if layers.any() else mesh


def plain_lengths(structure: Structure, tips: Integers) -> Floats:
    """The metres from each of these ends to the nearest joint, gap or other end."""
    return _plain_shares(structure, tips) * structure.axes.length[tips[:, 0]]


def extension(
    system: System, drawn: Structure, tips: Integers, band: tuple[float, float]
) -> Extension:
    """The system with each of the `tips` a small step longer, on the same functions.

    `system` is that of the structure as `drawn`, on a mesh from `graded_at`.
    """
    mesh = system.mesh
    axes = system.structure.axes
    wire, end = tips.T
    reach = _ZONE * _plain_shares(mesh.structure, tips)
    last = _last_elements(mesh, tips)
    border = mesh.element_at(wire, np.abs(end - reach))  # the first element that stays
    count = np.abs(border - last).clip(1)
    tip, index = enumerate_runs(count)
    element = last[tip] + index * (1 - 2 * end[tip])
    step = _STEP * np.bincount(tip, mesh.segments.length[element]).astype(float)

    added = np.zeros((len(axes), 2))
    added[wire, end] = step
    edges = moved_fraction(axes, added, np.tile(mesh.wire, (2, 1)), np.array([mesh.low, mesh.high]))
    shift = ((2 * end - 1) * step / (axes.length + added.sum(axis=1))[wire])[tip]
    for side, moves in ((end[tip], index > 0), (1 - end[tip], index < count[tip] - 1)):
        edges[side[moves], element[moves]] += shift[moves]
    longer = as_tubes(lengthened(drawn, added))
    moved = replace(mesh, low=edges[0], high=edges[1], structure=longer)

    basis = system.basis
    in_zone = csr_array((np.ones(len(tip)), (tip, element)), shape=(len(tips), len(mesh)))
    zones = (in_zone[:, basis.slots[0]] @ abs(basis.current) > 0).astype(float)
    return Extension(System(moved, band, system.tolerance, system.eta, basis), step, zones)


def _last_elements(mesh: Mesh, tips: Integers) -> Integers:
    wire, end = tips.T
    return np.searchsorted(mesh.wire, wire + end) - end


def _plain_shares(structure: Structure, tips: Integers) -> Floats:
    """`plain_lengths`, as fractions of the wires."""
    features = feature_mesh(structure)
    return (features.high - features.low)[_last_elements(features, tips)]
