"""The elastance of insulation in a soil.

A sleeve's equivalent tube acts as if the layer beyond its radius were the medium round it. In a
soil that is wrong, and the layer's own elastance must be put back.

The tube in the air is bare, and would touch the soil where it enters it. So wherever only insulated
wires enter, those above get a collar of the same elastance, which fades out within a diameter.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from mom.arrays import Complexes, Floats
from mom.discrete.basis import Basis
from mom.discrete.mesh import Mesh, feature_mesh
from mom.kernel.gauss import MAX_DEGREE, NODES, WEIGHTS
from mom.model.conductors import conductors
from mom.model.parts import Span

_COLLAR = 2.0  # radii
_ORDER = MAX_DEGREE + 1


class BuriedSleeves(NamedTuple):
    """Rows that give a charge, as `Basis.charge` does, and the layer's nepers over their metres."""

    probes: csr_array
    weight: Floats

    def ohms(self, permittivity: complex, k: float, eta: float) -> Complexes:
        """The impedance that each row's charge meets."""
        return eta / (2j * np.pi * k) * (1 - 1 / permittivity) * self.weight


def buried_sleeves(basis: Basis) -> BuriedSleeves:
    mesh = basis.mesh
    element, degree = basis.slots
    per_slot = (_layer(mesh) * mesh.is_buried / mesh.segments.length)[element] / (2 * degree + 1)
    slots = np.flatnonzero(per_slot)
    probes, weight = _on_collars(basis)
    return BuriedSleeves(
        vstack([basis.charge[slots], probes], format="csr"), np.append(per_slot[slots], weight)
    )


def _layer(mesh: Mesh) -> Floats:
    """On each element, the nepers from the equivalent tube's radius out to the sleeve's."""
    return np.log(conductors(mesh.structure).outer_radius[mesh.wire] / mesh.segments.radius)


def _collars(features: Mesh) -> tuple[list[Span], Floats]:
    """Each one's span, which begins at the surface, and its nepers there."""
    node = features.nodes
    least = np.full(node.max() + 1, np.inf)
    np.minimum.at(least, node[features.is_buried], _layer(features)[features.is_buried, None])
    piece, end = np.nonzero(
        (0 < least[node]) & (least[node] < np.inf) & ~features.is_buried[:, None]
    )
    pieces = features.segments
    reach = np.clip(_COLLAR * pieces.radius / pieces.length, 1e-7, 1.0)[piece]
    start = np.where(end, features.high[piece], features.low[piece])
    stop = start + (1 - 2 * end) * reach * (features.high - features.low)[piece]
    spans = list(map(Span, features.wire[piece].tolist(), start.tolist(), stop.tolist()))
    return spans, least[node[piece, end]]


def _on_collars(basis: Basis) -> BuriedSleeves:
    """By Gauss's rule on each element's part of each collar."""
    mesh = basis.mesh
    spans, nepers = _collars(feature_mesh(mesh.structure))
    if not spans:
        return BuriedSleeves(basis.charge[:0], np.zeros(0))
    span, element, _, low, high = mesh.overlapping(spans)
    fraction = low[:, None] + (high - low)[:, None] * NODES[_ORDER, :_ORDER]
    on_wire = mesh.low[element, None] + fraction * (mesh.high - mesh.low)[element, None]
    _, start, stop = np.array(spans)[span].T[..., None]
    fading = nepers[span, None] * ((stop - on_wire) / (stop - start)) ** 2
    weight = (
        fading
        * WEIGHTS[_ORDER, 0, :_ORDER]
        * ((high - low) / mesh.segments.length[element])[:, None]
    )
    probes = basis.on_elements(basis.charge, np.repeat(element, _ORDER), fraction.ravel())
    return BuriedSleeves(probes, weight.ravel())
