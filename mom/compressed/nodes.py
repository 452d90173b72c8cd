"""Gauss nodes on each panel, whose point currents and charges act as its own do from afar."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy.sparse import csr_array, vstack
from scipy.special import gammaln

from mom.arrays import Floats, Integers
from mom.discrete.basis import Basis
from mom.discrete.partition import MOST_NODES, Partition
from mom.geometry.segments import enumerate_runs, offsets
from mom.kernel.gauss import NODES, WEIGHTS

CHANNELS = 4  # the current's x, y and z, and the charge
# A far field is a small part of the energy round a wire, and the moment that the nodes miss is a
# small part of the current. So interpolation may be this much rougher than the integrals.
_ROUGHER = 10.0


class Nodes(NamedTuple):
    """`points` has rows of x, y, z and the radius squared, and a column for each node."""

    points: Floats
    panel: Integers
    counts: Integers  # on each panel


def nodes_of(partition: Partition, k: float, tolerance: float) -> Nodes:
    """The nodes: on each panel, enough to follow the wave and the nearest far wire's field."""
    pieces = partition.panels.segments
    n = np.arange(1, MOST_NODES)
    longest = 4 * np.exp((np.log(tolerance / 2) + gammaln(n + 1)) / n)
    for_wave = np.searchsorted(longest, k * pieces.length) + 1
    for_pole = np.ceil(-np.log(_ROUGHER * tolerance) / np.log(ellipses(partition))).astype(np.int64)
    counts = np.maximum(for_wave, for_pole).clip(2, MOST_NODES)
    panel, index = enumerate_runs(counts)
    places = pieces.at(panel, NODES[counts[panel], index])
    return Nodes(np.vstack([places.T, pieces.radius[panel] ** 2]), panel, counts)


def ellipses(partition: Partition) -> Floats:
    """For each panel, the least factor by which the terms of a far wire's field fall on it."""
    abreast = 2 * partition.clearance / partition.panels.segments.length
    return abreast + np.hypot(abreast, 1)


def weights_at(nodes: Nodes, partition: Partition, basis: Basis) -> csr_array:
    """Each function's ampere metres and charge, with a row for each channel of each node."""
    mesh = basis.mesh
    counts = nodes.counts
    index = enumerate_runs(counts)[1]
    order = counts[nodes.panel]
    node, m = enumerate_runs(order)
    legendre = legvander(2 * NODES[order, index] - 1, int(counts.max()) - 1)[node, m]
    lagrange = (2 * m + 1) * legendre * WEIGHTS[order, 0, index][node]
    from_terms = csr_array((lagrange, (node, offsets(counts)[nodes.panel[node]] + m)))
    terms = partition.overlaps(mesh, counts).T
    current = from_terms @ (terms @ (basis.current * mesh.segments.length[basis.slots[0], None]))
    charge = from_terms @ (terms @ basis.charge)
    direction = partition.panels.segments.direction[nodes.panel]
    channels = vstack([*(current * part[:, None] for part in direction.T), charge], format="csr")
    channels.eliminate_zeros()
    return channels[np.arange(channels.shape[0]).reshape(CHANNELS, -1).T.ravel()]
