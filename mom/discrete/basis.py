"""Continuous piecewise polynomials on a mesh, as Legendre series on its elements.

A tent carries current through a node from one element into another. A bubble of degree n is
(P_n - P_{n-2}) / (4n - 2), whose derivative is P_{n-1}. Round a small loop, one tent is replaced
by the constant current, which has no charge: otherwise the loop's impedance would be the tiny
remainder of the tents' large ones. These are loop-tree functions (for surfaces: Xiao, 2014,
doi:10.1155/2014/905935, section 1).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy.sparse import coo_array, csr_array, vstack
from scipy.sparse.csgraph import breadth_first_order, connected_components, minimum_spanning_tree

from mom.arrays import Floats, Integers
from mom.discrete.mesh import GROUND, Mesh
from mom.errors import ModelError
from mom.geometry.segments import enumerate_runs, offsets
from mom.kernel.gauss import MAX_DEGREE
from mom.model.structure import Spans

_SMALL_LOOP = 0.3  # radians round


@dataclass(frozen=True, eq=False)
class Basis:
    """The basis functions on a mesh. A slot is one Legendre polynomial on one element.

    `current` and `charge` are (slots, functions): each function's series of I, and of dI/du for u
    from 0 to 1 along the element.

    `bubble` is each element's first bubble; its others follow.
    """

    mesh: Mesh
    current: csr_array
    charge: csr_array
    bubble: Integers

    @cached_property
    def slots(self) -> tuple[Integers, Integers]:
        """Each slot's element and degree."""
        return enumerate_runs(self.mesh.degree + 1)

    @cached_property
    def current_and_charge(self) -> csr_array:
        """The rows of `current`, and below them those of `charge`."""
        return vstack([self.current, self.charge], format="csr")

    @cached_property
    def moments(self) -> Floats:
        """Each function's dipole moment, from its charges, so that a loop's is exactly zero."""
        element, degree = self.slots
        start, end = self.mesh.segments.start[element], self.mesh.segments.end[element]
        arm = (degree == 0)[:, None] * (start + end) / 2 + (degree == 1)[:, None] * (
            end - start
        ) / 6
        return -(self.charge.T @ arm)

    def at(self, wire: np.ndarray, fraction: Floats) -> csr_array:
        """Each function's current at these places."""
        mesh = self.mesh
        if not (np.isin(wire, mesh.wire).all() and ((fraction >= 0) & (fraction <= 1)).all()):
            raise ModelError(
                f"a current is found on wires 0 to {mesh.wire[-1]}, at fractions 0 to 1"
            )
        element = mesh.element_at(wire, fraction)
        within = (fraction - mesh.low[element]) / (mesh.high - mesh.low)[element]
        return self.on_elements(self.current, element, within)

    def means(self, gaps: list[Spans]) -> csr_array:
        """Each function's mean current over each gap. A gap need not end at a node."""
        if not gaps:
            return csr_array((0, self.current.shape[1]))
        mesh = self.mesh
        spans = [span for gap in gaps for span in gap]
        span, element, sense, low, high = mesh.overlapping(spans)
        gap = np.repeat(np.arange(len(gaps)), [len(spans) for spans in gaps])[span]
        length = mesh.segments.length[element]
        slot = self.first_slot
        share = sense * length / np.bincount(gap, length * (high - low))[gap]
        part, n = enumerate_runs(np.where(high - low == 1, 1, mesh.degree[element] + 1))
        # The integral of P_n over the element's fraction is (P_{n+1} - P_{n-1}) / (4n + 2).
        ends = legvander(2 * np.array([low, high]) - 1, MAX_DEGREE + 1)
        rise = ends[1] - ends[0]
        means = (rise[part, n + 1] - rise[part, np.maximum(n - 1, 0)]) / (4 * n + 2)
        entries = share[part] * means, (gap[part], slot[element[part]] + n)
        return csr_array(entries, shape=(len(gaps), slot[-1])) @ self.current

    def expressed(self, current: csr_array, charge: csr_array) -> csr_array:
        """The coefficients of continuous currents that have these series, as columns.

        The basis must have no loop functions and no hubs. A tent carries all that flows into its
        node through its own entering end and those before it.
        """
        count = len(self.mesh)
        node = self.mesh.nodes.ravel()
        element, end = np.divmod(np.arange(2 * count), 2)
        sense = (2.0 * end - 1)[:, None]
        of_functions, inflow = (
            self.on_elements(x, element, 1.0 * end) * sense for x in (self.current, current)
        )
        order = np.argsort(node, kind="stable")
        before = np.arange(2 * count) - np.searchsorted(node[order], node[order])
        later, back = enumerate_runs(np.where(node[order] == GROUND, 0, before) + 1)
        so_far = csr_array((np.ones(len(later)), (order[later], order[later - back])))
        is_bubble = self.slots[1] > 0
        tents = (of_functions > 0.5).astype(float).T @ (so_far @ inflow)
        return csr_array(tents + self.charge[is_bubble].T @ charge[is_bubble])

    def on_elements(self, series: csr_array, element: Integers, fraction: Floats) -> csr_array:
        """`current` or `charge` at these fractions of these elements."""
        place, degree = enumerate_runs(self.mesh.degree[element] + 1)
        values = legvander(2 * fraction - 1, int(self.mesh.degree.max()))[place, degree]
        where = place, self.first_slot[element[place]] + degree
        return csr_array((values, where), shape=(len(element), series.shape[0])) @ series

    @cached_property
    def first_slot(self) -> Integers:
        return offsets(self.mesh.degree + 1)


def basis_on(mesh: Mesh, k: float, is_hub: np.ndarray | None = None) -> Basis:
    """The tents, bubbles and loops on a mesh. `k` is the least wavenumber that they serve.

    At a node, each tent leads from one element end to the next, or else to the one that `is_hub`.
    """
    slot = offsets(mesh.degree + 1)
    count = len(mesh)
    tents = _tents(mesh.nodes.ravel(), is_hub)
    tent, end, sign = _with_loops(tents, k * mesh.segments.length)
    owner, index = enumerate_runs(mesh.degree - 1)

    # Numbered by the last element that they touch, so that the fill can keep to one triangle.
    last = np.zeros(len(tents), np.int64)
    np.maximum.at(last, tent, end // 2)
    number = np.argsort(np.argsort(np.concatenate([last, owner]), kind="stable"))
    tent = number[tent]
    bubble = number[len(tents) :]
    at = slot[end // 2]
    lowest = slot[owner] + index
    size = 1 / (4 * index + 6)

    def gather(*terms: tuple[Integers, Integers, Floats]) -> csr_array:
        slots, functions, values = map(np.concatenate, zip(*terms, strict=True))
        matrix = csr_array((values, (slots, functions)), shape=(slot[-1], len(number)))
        matrix.eliminate_zeros()
        return matrix

    # Current flows into a node as u through an element's end, and as u - 1 through its start.
    current = gather(
        (at, tent, sign * (end % 2 - 0.5)),
        (at + 1, tent, sign / 2),
        (lowest, bubble, -size),
        (lowest + 2, bubble, size),
    )
    charge = gather((at, tent, sign), (lowest + 1, bubble, np.ones(len(bubble))))
    first = np.zeros(count, np.int64)
    first[owner[index == 0]] = bubble[index == 0]
    return Basis(mesh, current, charge, first)


def _tents(node: Integers, is_hub: np.ndarray | None) -> Integers:
    """The element end through which each tent enters its node, and that through which it leaves."""
    order = np.argsort(node, kind="stable") if is_hub is None else np.lexsort((is_hub, node))
    joined = np.flatnonzero((node[order][1:] == node[order][:-1]) & (node[order][1:] != GROUND))
    grounded = np.flatnonzero(node == GROUND)
    entering = np.concatenate([order[joined], grounded])
    last = np.searchsorted(node[order], node[order][joined], "right") - 1
    leaving = order[joined + 1 if is_hub is None else last]
    return np.column_stack([entering, np.concatenate([leaving, 0 * grounded + GROUND])])


def _with_loops(tents: Integers, phase: Floats) -> tuple[Integers, Integers, Floats]:
    """Function, element end and sign of every half-tent, with small loops in place of tents."""
    terms = np.column_stack(
        [np.arange(len(tents)), np.arange(len(tents)), np.ones(len(tents), np.int64)]
    )
    function, tent, sign = np.vstack([terms, *_small_loops(tents // 2, phase)]).T
    function = np.repeat(function, 2)
    end = tents[tent].ravel()
    sign = np.outer(sign, [1.0, -1.0]).ravel()
    return function[end != GROUND], end[end != GROUND], sign[end != GROUND]


def _small_loops(edges: Integers, phase: Floats) -> list[list[tuple[int, int, int]]]:
    """For each tent that closes a small loop: (that tent, another tent of the loop, its sign).

    The elements and the ground are the vertices of a graph whose edges are the tents.
    """
    phase = np.append(phase, 0.0)
    size = len(phase)
    edges = edges % size
    short = np.flatnonzero(phase[edges].sum(axis=1) < _SMALL_LOOP)
    if len(short) < 2:
        return []
    pairs, first = np.unique(np.sort(edges[short], axis=1), axis=0, return_index=True)
    graph = coo_array(
        (phase[pairs].sum(axis=1), tuple(pairs.T.astype(np.int32))), shape=(size + 1, size + 1)
    )
    groups, group = connected_components(graph, directed=False)
    if len(short) == size + 1 - groups:
        return []
    # The extra vertex roots every tree of the forest, so that one search covers them all.
    roots = np.unique(group[:-1], return_index=True)[1].astype(np.int32)
    hub = coo_array((np.ones(len(roots)), (0 * roots + size, roots)), shape=graph.shape)
    order, parent = breadth_first_order(minimum_spanning_tree(graph) + hub, size, directed=False)
    tent_between = dict(zip(map(tuple, pairs.tolist()), short[first].tolist(), strict=True))
    ends = edges.tolist()
    parent = parent.tolist()
    length = phase.tolist()
    rank = np.argsort(order).tolist()
    up = [tent_between.get((min(v, parent[v]), max(v, parent[v]))) for v in range(size)]

    loops = []
    for closing in sorted(set(short.tolist()) - set(up)):
        # The closing tent takes charge from `ahead` to `behind`; the tree must bring it back.
        behind, ahead = ends[closing]
        loop = []
        total = 0.0
        while ahead != behind and total < _SMALL_LOOP:
            forward = rank[ahead] > rank[behind]
            vertex = ahead if forward else behind
            tent = up[vertex]
            assert tent is not None
            loop.append((closing, tent, 1 if (ends[tent][0] == vertex) == forward else -1))
            total += length[vertex]
            ahead, behind = (parent[vertex], behind) if forward else (ahead, parent[vertex])
        if ahead == behind:
            loops.append(loop)
    return loops
