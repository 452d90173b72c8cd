"""Group a large mesh into clusters, so that only neighbouring clusters need their full matrix.

A panel is a run of elements between two features, up to a third of a wavelength long. Refinement
leaves the panels as they are, so all that is found for them serves every later mesh.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy.sparse import coo_array, csr_array, eye_array, triu
from scipy.sparse.csgraph import connected_components

from mom.arrays import Floats, Integers
from mom.discrete.mesh import Mesh, feature_mesh
from mom.geometry.proximity import Approaches, approaches
from mom.geometry.segments import enumerate_runs, offsets
from mom.kernel.crowding import CUT
from mom.kernel.gauss import MAX_DEGREE, NODES, WEIGHTS
from mom.kernel.quadrature import MAX_PHASE
from mom.model.parts import Load
from mom.model.structure import Structure

NEAR = 2.0  # panel lengths: beyond, a few nodes stand for a panel
_NEAR_RADII = 12.0  # within so many, the kernel must be the rings' own
_APART = 0.25  # panel lengths: the least gap between two islands
_LEAF = 40  # panels, at most
MOST_NODES = 24  # on a panel
_LINEAR_PHASE = 0.5  # radians: a panel gets one more coarse degree for each such length


@dataclass(frozen=True, eq=False)
class Partition:
    """The `panels` of a mesh, grouped into the smallest clusters: its leaves.

    `leaf` is each panel's. `near` is (leaves, leaves), and marks the pairs whose blocks are kept in
    full.

    If there are `islands`, a leaf is near only to itself. Otherwise the leaves are those of a
    binary tree, in order. `clearance` is each panel's least distance from a far leaf, or less.
    """

    panels: Mesh
    leaf: Integers
    near: csr_array
    clearance: Floats
    islands: bool

    @property
    def leaves(self) -> int:
        return self.near.shape[0]

    def panel_of(self, mesh: Mesh) -> Integers:
        """The number of the panel that holds each of the mesh's elements."""
        return self.panels.element_at(mesh.wire, (mesh.low + mesh.high) / 2)

    def elements(self, mesh: Mesh) -> list[Integers]:
        """For each leaf, the numbers of the mesh's elements in it."""
        leaf = self.leaf[self.panel_of(mesh)]
        bounds = offsets(np.bincount(leaf, minlength=self.leaves))
        return np.split(np.argsort(leaf, kind="stable"), bounds[1:-1])

    @cached_property
    def later(self) -> list[Integers]:
        """For each leaf: itself, and then the near ones that follow it."""
        upper = csr_array(triu(self.near))
        upper.sort_indices()
        return np.split(upper.indices, upper.indptr[1:-1])

    def sizes(self, mesh: Mesh) -> Floats:
        """About how many functions each leaf has."""
        return np.bincount(self.leaf[self.panel_of(mesh)], mesh.degree + 0.5, self.leaves).astype(
            float
        )

    def near_entries(self, mesh: Mesh) -> float:
        """About how many numbers the near blocks hold."""
        sizes = self.sizes(mesh)
        return float(sizes @ (triu(self.near) @ sizes))

    def overlaps(self, mesh: Mesh, terms: Integers) -> csr_array:
        """The mean, over each element, of each of its polynomials times each of its panel's.

        The rows are the mesh's slots. The columns are so many `terms` on each panel.
        """
        panel = self.panel_of(mesh)
        panels = self.panels
        order = (MAX_DEGREE + int(terms.max())) // 2 + 1
        place = mesh.low[:, None] + (mesh.high - mesh.low)[:, None] * NODES[order, :order]
        along = (place - panels.low[panel, None]) / (panels.high - panels.low)[panel, None]
        means = WEIGHTS[order, :, :order] @ legvander(2 * along - 1, int(terms.max()) - 1)
        element, n = enumerate_runs(mesh.degree + 1)
        slot, m = enumerate_runs(terms[panel[element]])
        slot, m = slot[m >= n[slot]], m[m >= n[slot]]  # the others are orthogonal
        first = offsets(terms)
        entries = means[element[slot], n[slot], m], (slot, first[panel[element[slot]]] + m)
        return csr_array(entries, shape=(len(element), first[-1]))


def panels_of(mesh: Mesh, k: float) -> Mesh:
    """The mesh's panels, as a coarse mesh whose degrees roughly follow the wavenumber `k`."""
    features = feature_mesh(mesh.structure)
    middle = (mesh.low + mesh.high) / 2
    piece = features.element_at(mesh.wire, middle)
    cuts = np.ceil(k * features.segments.length / MAX_PHASE)[piece]
    share = (middle - features.low[piece]) / (features.high - features.low)[piece]
    first = np.flatnonzero(np.diff(piece + np.floor(cuts * share) / cuts, prepend=-1))
    last = np.append(first[1:], len(mesh)) - 1
    wire, low, high = mesh.wire[first], mesh.low[first], mesh.high[last]
    phase = k * mesh.structure.axes.length[wire] * (high - low)
    degree = np.ceil(phase / _LINEAR_PHASE).astype(np.int64)
    singular = np.column_stack([mesh.singular[first, 0], mesh.singular[last, 1]])
    return Mesh(wire, low, high, degree, singular, mesh.structure)


def close_pairs(panels: Mesh) -> Approaches:
    """The pairs of panels that are too close for their Gauss nodes to stand for them."""
    pieces = panels.segments
    return approaches(pieces, np.maximum(NEAR * pieces.length, _NEAR_RADII * pieces.radius))


def joined_wires(structure: Structure, pairs: Integers | None = None) -> Integers:
    """A label for each wire, shared by those that touch, share a load, or are among the `pairs`."""
    links = [structure.links[:, :, 0].T.astype(np.int64), *([] if pairs is None else [pairs])]
    for load in (load for load in structure.loads if isinstance(load, Load)):
        wires = np.array([span.wire for span in structure.spans_of(load)])
        links.append(np.array([wires[:-1], wires[1:]], np.int64))
    first, second = np.hstack(links)
    graph = coo_array((np.ones(len(first)), (first, second)), shape=(len(structure.wires),) * 2)
    return connected_components(graph, directed=False)[1].astype(np.int64)


def into_islands(panels: Mesh) -> Partition:
    """A leaf for each island: wires that are joined, crowd each other, or nearly meet."""
    pieces = panels.segments
    close = approaches(pieces, np.maximum(NEAR * pieces.length, CUT * pieces.radius))
    least = np.maximum(_APART * pieces.length, CUT * pieces.radius)[close.host]
    pairs = panels.wire[[close.host, close.guest]][:, close.distance <= least]
    leaf = joined_wires(panels.structure, pairs)[panels.wire]
    clearance = NEAR * pieces.length
    apart = close.where(leaf[close.host] != leaf[close.guest])
    np.minimum.at(clearance, apart.host, apart.distance)
    return Partition(panels, leaf, csr_array(eye_array(leaf.max() + 1)), clearance, True)


def into_a_tree(panels: Mesh) -> Partition:
    """The leaves of a binary tree, made by halving each cluster across its longest side."""
    pieces = panels.segments
    middle = (pieces.start + pieces.end) / 2
    clusters = [np.arange(len(panels))]
    while len(clusters[0]) > _LEAF:
        halves = []
        for cluster in clusters:
            along = middle[cluster, np.ptp(middle[cluster], axis=0).argmax()]
            halves += np.array_split(cluster[np.argsort(along, kind="stable")], 2)
        clusters = halves
    leaf = np.zeros(len(panels), np.int64)
    leaf[np.concatenate(clusters)] = enumerate_runs(np.array(list(map(len, clusters))))[0]

    close = close_pairs(panels)
    # A function that flows through a joint has a part on each side, however far apart those are.
    links = panels.structure.links.reshape(-1, 2)
    joined = panels.element_at(links[:, 0], links[:, 1]).reshape(-1, 2).T
    first, second = leaf[np.hstack([[close.host, close.guest], joined])]
    pairs = coo_array((np.ones(len(first)), (first, second)), shape=(len(clusters),) * 2)
    near = csr_array((pairs + pairs.T + eye_array(len(clusters))) > 0).astype(float)
    return Partition(panels, leaf, near, NEAR * pieces.length, False)
