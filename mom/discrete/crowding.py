"""What close wires add to the equations: charge and current crowd round each of them.

The neighbours' static field induces a line dipole on a wire. Its energy, for a wire of radius a in
the fields e and h of `mom.kernel.crowding`, adds -(a^2/2) e.e to the integral over the charges, and
beta (a^2/2) h.h to that over the currents. beta is -1 for a perfect conductor.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array, vstack

from mom.arrays import Floats, Integers
from mom.discrete.basis import Basis
from mom.discrete.mesh import GROUND, feature_mesh
from mom.discrete.neighbours import STRAIGHT, alignment, mean_radius, turns
from mom.geometry.proximity import abreast, distance_to, near_pairs
from mom.geometry.segments import Segments, enumerate_runs, joined, offsets
from mom.kernel import crowding as kernel
from mom.kernel.gauss import MAX_DEGREE
from mom.kernel.graded import MAX_NODES
from mom.model.parts import Span
from mom.threads import one_blas_thread

_BLOCK = 1024  # rows that are multiplied as one dense matrix


class _Samples(NamedTuple):
    """Quadrature points along the crowded elements."""

    element: Integers
    fraction: Floats
    weight: Floats  # metres


class _Seen(NamedTuple):
    """For each sample and function. A field has a block of rows for each of two components."""

    vector: csr_array
    scalar: csr_array
    magnetic: csr_array
    electric: csr_array


class Images(NamedTuple):
    """The strength of the ground's images, relative to a perfect one's."""

    electric: complex
    magnetic: complex


PERFECT = Images(1.0, 1.0)


class Terms(NamedTuple):
    """What is added to <current, g current> and <charge, g charge>, for perfect conductors.

    A real one adds, for each kind of element, its beta + 1 times that kind's `eddies`.
    """

    inductance: csr_array
    elastance: csr_array
    eddies: dict[int, csr_array]


class Crowding:
    """`crowded` says for each wire whether it takes part. `kind` groups elements of one metal."""

    def __init__(self, basis: Basis, crowded: np.ndarray, kind: Integers) -> None:
        self._basis, self._mesh, self._kind = basis, basis.mesh, kind
        self._elements = np.flatnonzero(crowded[self._mesh.wire])
        whole = self._mesh.segments
        self._own = Segments(*(x[self._elements] for x in (whole.start, whole.end, whole.radius)))
        images = self._mesh.structure.environment.images(self._own)
        self._places = joined([self._own, *(image for image, _ in images)])
        self._factor = np.repeat([1.0, *(factor for _, factor in images)], len(self._own))
        self._last: tuple[Images, Terms] | None = None

    def terms(self, images: Images) -> Terms:
        images = images if len(self._seen) > 1 else PERFECT
        if self._last is None or self._last[0] != images:
            with one_blas_thread():
                self._last = images, self._terms(images)
        return self._last[1]

    @property
    def height(self) -> float:
        return float(np.median(self._own.start[:, 2] + self._own.end[:, 2]) / 2)

    def _terms(self, images: Images) -> Terms:
        (element, _, weight), (direct, *reflected) = self._samples, self._seen
        # The kernel's own terms mend the image that the matrix has, which is the charge's.
        strengths = images.electric, images.electric, images.magnetic, images.electric
        vector, scalar, magnetic, electric = (
            sum((strength * each[n] for each in reflected), direct[n])
            for n, strength in enumerate(strengths)
        )
        kind, eddies = np.tile(self._kind[self._elements][element], 2), {}
        for each in np.unique(kind).tolist():
            rows = magnetic[kind == each]
            eddies[each] = _product(rows, self._dipoles[kind == each], rows)
        return Terms(
            self._symmetric(self._basis.current, vector, weight) - sum(eddies.values()),
            self._symmetric(self._charge, scalar, weight / self._own.length[element])
            - _product(electric, self._dipoles, electric),
            eddies,
        )

    @cached_property
    def _charge(self) -> csr_array:
        """The functions' charge, with the current at a joint taken as its mean over a radius.

        These terms weigh the wires at a joint differently, and so feel the current through it.
        A current can spike at one point with almost no energy, and refinement would not converge.
        """
        basis, features = self._basis, feature_mesh(self._mesh.structure)
        node, wire = features.nodes.ravel() - GROUND, np.repeat(features.wire, 2)
        own = np.isin(node, node[np.isin(wire, self._mesh.wire[self._elements])])
        radius = np.repeat(features.segments.radius, 2)
        stepped = (
            np.abs(np.bincount(node, radius)[node] / np.bincount(node)[node] / radius - 1) > 1e-9
        )
        (ends,) = np.nonzero(own & ((turns(features) > STRAIGHT) | stepped | (node == 0)))
        if not len(ends):
            return basis.charge
        (piece, end), node, wire = np.divmod(ends, 2), node[ends], wire[ends]
        at, pieces = np.where(end, features.high[piece], features.low[piece]), features.segments
        reach = np.clip(pieces.radius / pieces.length, 1e-7, 0.5) * (features.high - features.low)
        inward, inflow = at + (1 - 2 * end) * np.maximum(reach[piece], 1e-8), 2.0 * end[:, None] - 1
        spans = map(Span, wire.tolist(), np.minimum(at, inward), np.maximum(at, inward))
        element = self._mesh.locate(wire, at) - end
        there = basis.on_elements(basis.current, element, end * 1.0)
        change = (basis.means([(span,) for span in spans]) - there) * inflow
        # What is added at a joint sums to nothing, unless the ground takes it.
        at_node = csr_array((1.0 * (node > 0), (node, np.arange(len(node)))))
        change -= at_node.T @ (at_node @ (change / np.bincount(node)[node, None]))
        where = basis.first_slot[element], np.arange(len(node))
        return (
            basis.charge
            + csr_array((np.ones(len(node)), where), (basis.charge.shape[0], len(node))) @ change
        )

    @cached_property
    def _dipoles(self) -> Floats:
        return np.tile(self._samples.weight * self._own.radius[self._samples.element] ** 2 / 2, 2)

    def _symmetric(self, series: csr_array, seen: csr_array, weight: Floats) -> csr_array:
        element, fraction, _ = self._samples
        half = _product(
            self._basis.on_elements(series, self._elements[element], fraction), weight / 2, seen
        )
        return half + half.T

    @cached_property
    def _slots(self) -> tuple[Integers, Integers]:
        """Each place's degree and first slot."""
        copies, degree = len(self._places) // len(self._own), self._mesh.degree
        each = np.tile(self._elements, copies)
        return degree[each], offsets(degree + 1)[each]

    @cached_property
    def _pairs(self) -> tuple[Integers, Integers]:
        """Elements, in order, and the places that are in range of each and not on its line."""
        places = self._places
        host, guest = near_pairs(places, kernel.CUT / 2**0.5 * places.radius)
        keep = (host < len(self._own)) & (alignment(*places.direction[[host, guest]]) > 0)
        host, guest = host[keep], guest[keep]
        sides = (host, guest), (guest, host)
        apart = [
            abreast(x[a], places, b).apart for a, b in sides for x in (places.start, places.end)
        ]
        keep = np.max(apart, axis=0) > 0.05 * (places.radius[host] + places.radius[guest])
        order = np.argsort(host[keep], kind="stable")
        return host[keep][order], guest[keep][order]

    @cached_property
    def _samples(self) -> _Samples:
        """A guest's field is rough abreast of its ends, and where the two lines come closest."""
        places, (host, guest), own = self._places, self._pairs, self._own
        first, last = (abreast(ends[guest], places, host) for ends in (places.start, places.end))
        u, v = places.direction[[host, guest]]
        cos, offset = (u * v).sum(axis=1), places.start[guest] - places.start[host]
        sin2 = np.maximum(1 - cos**2, 1e-16)
        closest = (offset * (u - cos[:, None] * v)).sum(axis=1) / sin2
        point, least = (
            places.start[host] + closest[:, None] * u,
            places.radius[[host, guest]].mean(axis=0),
        )
        width = np.maximum(abreast(point, places, guest).apart, least) / np.sqrt(sin2)
        poles = np.stack(
            [*first, *last, closest, np.maximum(width, distance_to(point, places, guest))], axis=1
        ).reshape(-1, 3, 2)
        poles[:, :, 1] = np.maximum(poles[:, :, 1], least[:, None])
        bounds, rule, found = (
            np.searchsorted(host, np.arange(len(own) + 1)),
            np.empty((3, MAX_NODES)),
            [],
        )
        for n in np.unique(host):
            mine = slice(bounds[n], bounds[n + 1])
            # Its own polynomial meets a guest's, and so do two guests'.
            degree = int(self._slots[0][n]) + 2
            count = kernel.host_rule(own.length[n], poles[mine].reshape(-1, 2), degree, rule)
            found.append(
                np.vstack([np.full(count, n), rule[0, :count] / own.length[n], rule[1, :count]])
            )
        element, fraction, weight = np.hstack([np.zeros((3, 0)), *found])
        return _Samples(element.astype(np.int64), fraction, weight)

    @cached_property
    def _seen(self) -> list[_Seen]:
        """Of the wires, and then of their images if any is in range."""
        host, guest = self._pairs
        real = guest < len(self._own)
        return [self._of(host[part], guest[part]) for part in [real] + [~real] * (not real.all())]

    def _of(self, host: Integers, guests: Integers) -> _Seen:
        places, (element, fraction, _) = self._places, self._samples
        position, tangent = places.at(element, fraction), places.direction[element]
        bounds = np.searchsorted(host, np.arange(len(self._own) + 1))
        point, index = enumerate_runs(np.diff(bounds)[element])
        guest = guests[bounds[element[point]] + index]
        reach = kernel.CUT * mean_radius(places.radius[element[point]], places.radius[guest])
        keep = distance_to(position[point], places, guest) < reach
        point, guest, (degree, slot) = point[keep], guest[keep], self._slots
        rows = offsets(degree[guest] + 1)
        moments = np.zeros((rows[-1], 3))
        kernel.fields(
            np.column_stack([position, tangent, places.radius[element]]),
            np.column_stack([places.start, places.direction, places.radius, places.length]),
            np.column_stack([point, guest, degree[guest], rows[:-1]]),
            np.empty(MAX_DEGREE + 1),
            moments,
        )

        along = places.direction[guest]
        offset = position[point] - places.start[guest]
        offset -= along * (offset * along).sum(axis=1, keepdims=True)
        sideways = np.cross(tangent, np.eye(3)[np.abs(tangent).argmin(axis=1)])
        sideways /= np.linalg.norm(sideways, axis=1, keepdims=True)
        axes = sideways[point], np.cross(tangent, sideways)[point]
        pair, n = enumerate_runs(degree[guest] + 1)
        plain, skewed, own = (
            moments.T * (self._factor[guest] * alignment(tangent[point], along))[pair]
        )
        per_metre, shape = (
            1 / places.length[guest][pair],
            (len(element), self._basis.current.shape[0]),
        )

        def of(series: csr_array, *values: Floats) -> csr_array:
            where = point[pair], slot[guest][pair] + n
            return vstack([csr_array((each, where), shape) @ series for each in values], "csr")

        def part(vectors: Floats, axis: Floats) -> Floats:
            return (vectors * axis).sum(axis=1)[pair]

        current, charge, swirl = self._basis.current, self._charge, np.cross(along, offset)
        return _Seen(
            of(current, own * part(along, tangent[point])),
            of(charge, own * per_metre),
            of(current, *(plain * part(swirl, axis) for axis in axes)),
            of(
                charge,
                *((plain * part(offset, x) - skewed * part(along, x)) * per_metre for x in axes),
            ),
        )


def _product(left: csr_array, weight: Floats, right: csr_array) -> csr_array:
    """left.T @ diag(weight) @ right. Rows that follow each other have nearly the same columns."""
    shape, starts = (left.shape[1], right.shape[1]), range(0, len(weight), _BLOCK)

    def block(first: int) -> tuple[Integers, Integers, Floats]:
        part = slice(first, first + _BLOCK)
        i, a = _dense(left[part])
        j, b = (i, a) if right is left else _dense(right[part])
        return i, j, a.T @ (weight[part, None] * b)

    # Where the blocks overlap this much, a full array is the smaller way to add them up.
    if left.nnz * right.nnz > len(weight) * _BLOCK * shape[0] * shape[1] / 8:
        total = np.zeros(shape)
        for i, j, values in map(block, starts):
            total[np.ix_(i, j)] += values
        return csr_array(total)
    rows, columns, entries = [np.zeros(0, np.int32)], [np.zeros(0, np.int32)], [np.zeros(0)]
    for i, j, values in map(block, starts):
        found = coo_array(values)
        rows.append(i[found.row].astype(np.int32))
        columns.append(j[found.col].astype(np.int32))
        entries.append(found.data)
    where = np.concatenate(rows), np.concatenate(columns)
    return csr_array((np.concatenate(entries), where), shape=shape)


def _dense(matrix: csr_array) -> tuple[Integers, Floats]:
    """The columns that are used, and their values."""
    used = np.zeros(matrix.shape[1], bool)
    used[matrix.indices] = True
    column = (np.cumsum(used, dtype=matrix.indices.dtype) - 1)[matrix.indices]
    packed = csr_array((matrix.data, column, matrix.indptr), (matrix.shape[0], used.sum()))
    return np.flatnonzero(used), packed.toarray()
