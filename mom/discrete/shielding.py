"""Ends and corners whose singularity is hidden, because a neighbour or the ground shields the wire.

On a wire that is part of a line, the charge is smooth until it is a spacing from the end. An
element longer than that shows no sign of what it misses.
"""

from typing import NamedTuple

import numpy as np

from mom.arrays import Floats, Integers
from mom.discrete.mesh import Mesh
from mom.discrete.neighbours import alignment, turns
from mom.geometry.proximity import abreast, approaches

_LONG = 4.0  # spacings: a shorter wire is no line
_WITHIN_A_WIRE = 0.25  # the weight of a gap's edge, or of a place abreast of a neighbour's end


class Shielded(NamedTuple):
    """Places on wires. `end` is 1 if the element that matters ends there, and 0 if it starts."""

    wire: Integers
    at: Floats
    end: Integers
    spacing: Floats
    weight: Floats  # 1 for a free end


def shielded(mesh: Mesh) -> Shielded:
    pieces = mesh.segments
    spacing = np.full((len(mesh), 2), np.inf)
    if mesh.structure.ground is not None:
        level = np.abs(pieces.direction[:, 2]) < 0.5
        spacing[level] = 2 * np.column_stack([pieces.start[level, 2], pieces.end[level, 2]])
    near = approaches(pieces, pieces.length / _LONG)
    near = near.where(
        (near.guest_at % 1 == 0) & (alignment(*pieces.direction[[near.host, near.guest]]) > 0)
    )
    apart = abreast(pieces.at(near.guest, near.guest_at), pieces, near.host).apart
    near = near.where((apart > near.distance / 2) & (apart > pieces.radius[near.host]))
    np.minimum.at(spacing, (near.guest, near.guest_at.astype(int)), near.distance)
    spacing = np.maximum(spacing, 2 * pieces.radius[:, None])

    element, end = np.nonzero(mesh.singular & (_LONG * spacing < pieces.length[:, None]))
    at, node = np.where(end, mesh.high[element], mesh.low[element]), mesh.nodes.ravel() + 1
    radius = np.repeat(pieces.radius, 2)
    step = np.abs(np.log(np.bincount(node, radius)[node] / np.bincount(node)[node] / radius))
    weight = np.minimum(1.0, np.nan_to_num(turns(mesh), nan=1.0) + step)[2 * element + end]
    weight = np.where(at % 1 == 0, weight, np.maximum(weight, _WITHIN_A_WIRE))
    return Shielded(mesh.wire[element], at, end, spacing[element, end], weight)
