"""The elastance of insulation in a soil, and of the collars that keep a rim from touching it.

A sleeve's equivalent tube acts as if the layer beyond its radius were the medium round it. In a
soil that is wrong, and the layer's own elastance must be put back.

A tube in the air has a bare rim on the soil if the wires that go on below it are thinner, or are
insulated. That is a contact of no area, whose conductance would hang on a millionth of a radius.
So the tube gets a collar of insulation, which fades out within a diameter, and only buried metal
touches the soil.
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
_OF_A_RIM = 0.5  # nepers, for one that stands wholly clear of the wires below it
_ORDER = MAX_DEGREE + 1


class BuriedSleeves(NamedTuple):
    """The places where insulation lies between a charge and the soil.

    Each row of `probes` gives a charge, as `Basis.charge` does. Its `weight` is the layer's nepers
    over the metres that the row stands for.
    """

    probes: csr_array
    weight: Floats

    def ohms(self, permittivity: complex, k: float, eta: float) -> Complexes:
        """The impedance that each row's charge meets."""
        return np.multiply(eta / (2j * np.pi * k) * (1 - 1 / permittivity), self.weight)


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
    """Each collar's span, which begins at the surface, and its nepers there."""
    node = features.nodes
    pieces = features.segments
    buried = features.is_buried
    thinnest_layer = np.full(node.max() + 1, np.inf)
    np.minimum.at(thinnest_layer, node[buried], _layer(features)[buried, None])
    thickest = np.zeros(node.max() + 1)
    np.maximum.at(thickest, node[buried], pieces.radius[buried, None])
    overhang = (1 - thickest[node] / pieces.radius[:, None]).clip(0)
    nepers = thinnest_layer[node] + _OF_A_RIM * overhang
    piece, end = np.nonzero((nepers > 0) & (nepers < np.inf) & ~buried[:, None])
    reach = np.clip(_COLLAR * pieces.radius / pieces.length, 1e-7, 1.0)[piece]
    start = np.where(end, features.high[piece], features.low[piece])
    stop = start + (1 - 2 * end) * reach * (features.high - features.low)[piece]
    spans = list(map(Span, features.wire[piece].tolist(), start.tolist(), stop.tolist()))
    return spans, nepers[piece, end]


def _on_collars(basis: Basis) -> BuriedSleeves:
    """The collars' rows: the points of a Gauss rule on each element's part of each collar."""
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
