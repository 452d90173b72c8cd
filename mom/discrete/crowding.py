"""What close wires add to the equations: charge and current crowd round each of them.

The neighbours' static field induces a line dipole on a wire. Its energy, for a wire of radius a in
the fields e and h of `mom.kernel.crowding`, adds -(a^2/2) e.e to the integral over the charges, and
beta (a^2/2) h.h to that over the currents. beta is -1 for a perfect conductor.
"""

from functools import cached_property, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from mom.arrays import Floats, Integers
from mom.discrete.assembly import weights_of
from mom.discrete.basis import Basis
from mom.discrete.blocks import Blocks
from mom.discrete.mesh import GROUND, feature_mesh
from mom.discrete.neighbours import STRAIGHT, alignment, turns
from mom.geometry.proximity import abreast, distance_to, near_pairs
from mom.geometry.segments import enumerate_runs, joined, offsets
from mom.kernel import crowding as kernel
from mom.kernel.gauss import MAX_DEGREE
from mom.kernel.graded import MAX_NODES
from mom.kernel.layout import Weights
from mom.model.parts import Span
from mom.threads import in_order, one_blas_thread

_BLOCK = 80  # samples that are taken together: neighbours see nearly the same functions
_AT_ONCE = 16  # blocks, or finished ones would pile up


class _Samples(NamedTuple):
    """Quadrature points along the crowded elements."""

    element: Integers
    fraction: Floats
    weight: Floats  # metres


class _BlockFields(NamedTuple):
    """The static fields at a block of samples, of each of the `functions` in their range."""

    functions: Integers
    fields: Floats  # as `kernel.fields` gives them: of the wires, then of any images
    on_wire: Floats  # (2, samples, functions): the current and the charge on the wire itself


class _Part(NamedTuple):
    """What a block of samples, on one kind of element, adds to the `Terms`."""

    functions: Integers
    kind: int
    inductance: np.ndarray
    elastance: np.ndarray
    eddies: np.ndarray


class Images(NamedTuple):
    """The strength of the ground's images, relative to a perfect one's."""

    electric: complex
    magnetic: complex
    in_kernel: complex  # that of the currents' image, as far as the ring kernel has it


PERFECT = Images(1.0, 1.0, 1.0)


class Terms(NamedTuple):
    """What is taken from <current, g current> and <charge, g charge>, for perfect conductors.

    A real one adds, for each kind of element, its beta + 1 times that kind's `eddies`.
    """

    inductance: Blocks
    elastance: Blocks
    eddies: dict[int, Blocks]


class Crowding:
    """The crowding terms of one basis, integrated over samples along the crowded elements.

    A host is an element that is polarised, and a guest is an element or an image whose field does
    that. The places are the crowded elements, and then their images.

    `crowded` says for each wire whether it takes part.

    `kind` groups the elements of one metal, and is negative for a perfect conductor.
    """

    def __init__(self, basis: Basis, crowded: np.ndarray, kind: Integers) -> None:
        self._basis = basis
        self._mesh = basis.mesh
        self._kind = kind
        self._elements = np.flatnonzero(crowded[self._mesh.wire])
        whole = self._mesh.segments
        self._crowded = whole[self._elements]
        images = self._mesh.structure.environment.images(self._crowded)
        self._places = joined([self._crowded, *(image for image, _ in images)])
        self._factor = np.repeat([1.0, *(factor for _, factor in images)], len(self._crowded))
        self._last: tuple[Images, Terms] | None = None
        self._kept: dict[tuple[int, int], _BlockFields] = {}

    def terms(self, images: Images) -> Terms:
        """The terms for images of these strengths. The latest are kept."""
        images = images if self._has_images else PERFECT
        if self._last is None or self._last[0] != images:
            with one_blas_thread():
                self._last = images, self._terms(images)
        return self._last[1]

    @property
    def height(self) -> float:
        """The median height of the crowded elements, in metres."""
        return float(np.median(self._crowded.start[:, 2] + self._crowded.end[:, 2]) / 2)

    def _terms(self, images: Images) -> Terms:
        element = self._samples.element
        size = self._charge.shape[1]
        kinds = [kind for kind in np.unique(self._kind[self._elements]).tolist() if kind >= 0]
        terms = Terms(Blocks(size), Blocks(size), {n: Blocks(size) for n in kinds})
        metal = self._kind[self._elements][element]
        cuts = {*range(0, len(element), _BLOCK), *np.flatnonzero(np.diff(metal)) + 1, len(element)}
        blocks = list(pairwise(sorted(cuts)))
        for some in (blocks[n : n + _AT_ONCE] for n in range(0, len(blocks), _AT_ONCE)):
            parts = list(in_order(partial(self._block, images), some))
            terms.inductance.add([(part.functions, part.inductance) for part in parts])
            terms.elastance.add([(part.functions, part.elastance) for part in parts])
            for kind, total in terms.eddies.items():
                total.add([(part.functions, part.eddies) for part in parts if part.kind == kind])
        return terms

    def _block(self, images: Images, block: tuple[int, int]) -> _Part:
        sampled = self._kept.get(block) or self._fields_at(*block)
        if images != PERFECT:  # a soil's images change with the frequency
            self._kept[block] = sampled
        element = self._samples.element[slice(*block)]
        weight = self._samples.weight[slice(*block)]
        fields = sampled.fields[0]
        if self._has_images:
            # The first two mend the kernel's own images, and the others are the true fields.
            electric, magnetic, in_kernel = images
            strengths = np.array([in_kernel, electric, magnetic, magnetic, electric, electric])
            fields = fields + strengths[:, None, None] * sampled.fields[1]
        root = np.sqrt(weight / 2)[:, None] * self._crowded.radius[element, None]
        magnetic_field, electric_field = (
            (root * fields[n : n + 2]).reshape(2 * len(root), -1) for n in (2, 4)
        )
        inductance = magnetic_field.T @ magnetic_field
        elastance = electric_field.T @ electric_field
        kind = int(self._kind[self._elements[element[0]]])
        eddies = inductance.copy() if kind >= 0 else np.zeros((0, 0))
        weights = weight / 2, weight / 2 / self._crowded.length[element]
        for n, total in enumerate((inductance, elastance)):
            (rows,) = np.nonzero(sampled.on_wire[n].any(axis=0))
            half = (weights[n][:, None] * sampled.on_wire[n][:, rows]).T @ fields[n]
            total[rows] -= half
            total[:, rows] -= half.T
        return _Part(sampled.functions, kind, inductance, elastance, eddies)

    @cached_property
    def _charge(self) -> csr_array:
        """The functions' charge, with the current at a joint taken as its mean over a radius.

        These terms weigh the wires at a joint differently, and so feel the current through it.
        A current can spike at one point with almost no energy, and refinement would not converge.
        """
        basis = self._basis
        features = feature_mesh(self._mesh.structure)
        node = features.nodes.ravel() - GROUND
        wire = np.repeat(features.wire, 2)
        is_crowded = np.isin(node, node[np.isin(wire, self._mesh.wire[self._elements])])
        radius = np.repeat(features.segments.radius, 2)
        stepped = (
            np.abs(np.bincount(node, radius)[node] / np.bincount(node)[node] / radius - 1) > 1e-9
        )
        (ends,) = np.nonzero(is_crowded & ((turns(features) > STRAIGHT) | stepped | (node == 0)))
        if not len(ends):
            return basis.charge
        piece, end = np.divmod(ends, 2)
        node = node[ends]
        wire = wire[ends]
        at = np.where(end, features.high[piece], features.low[piece])
        pieces = features.segments
        reach = np.clip(pieces.radius / pieces.length, 1e-7, 0.5) * (features.high - features.low)
        inward = at + (1 - 2 * end) * np.maximum(reach[piece], 1e-8)
        inflow = 2.0 * end[:, None] - 1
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
    def _series(self) -> tuple[Weights, Weights]:
        ones = np.ones(self._charge.shape[0])
        return weights_of(self._basis.current, ones), weights_of(self._charge, ones)

    def _functions(self, places: Integers) -> Integers:
        """Those with current or charge on these places."""
        degree, slot = (column[places] for column in self._slots)
        used = np.zeros(self._charge.shape[1], bool)
        for series in self._series:
            first = series.first[slot]
            place, n = enumerate_runs(series.first[slot + degree + 1] - first)
            used[series.function[first[place] + n]] = True
        return np.flatnonzero(used)

    @cached_property
    def _slots(self) -> tuple[Integers, Integers]:
        """Each place's degree and first slot."""
        copies = len(self._places) // len(self._crowded)
        degree = self._mesh.degree
        element = np.tile(self._elements, copies)
        return degree[element], offsets(degree + 1)[element]

    @cached_property
    def _pairs(self) -> tuple[Integers, Integers]:
        """Elements, in order, and the places that are in range of each and not on its line."""
        places = self._places
        host, guest = near_pairs(places, kernel.CUT / 2**0.5 * places.radius)
        keep = (host < len(self._crowded)) & (alignment(*places.direction[[host, guest]]) > 0)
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
        """A rule on each host, graded towards the places where a guest's field is rough.

        Those are abreast of the guest's ends, and where the two lines come closest.
        """
        places = self._places
        host, guest = self._pairs
        crowded = self._crowded
        first, last = (abreast(ends[guest], places, host) for ends in (places.start, places.end))
        u, v = places.direction[[host, guest]]
        cos = (u * v).sum(axis=1)
        offset = places.start[guest] - places.start[host]
        sin2 = np.maximum(1 - cos**2, 1e-16)
        closest = (offset * (u - cos[:, None] * v)).sum(axis=1) / sin2
        point = places.start[host] + closest[:, None] * u
        least = places.radius[[host, guest]].mean(axis=0)
        width = np.maximum(abreast(point, places, guest).apart, least) / np.sqrt(sin2)
        poles = np.stack(
            [*first, *last, closest, np.maximum(width, distance_to(point, places, guest))], axis=1
        ).reshape(-1, 3, 2)
        poles[:, :, 1] = np.maximum(poles[:, :, 1], least[:, None])
        bounds = np.searchsorted(host, np.arange(len(crowded) + 1))
        rule = np.empty((3, MAX_NODES))
        rules = []
        for n in np.unique(host):
            mine = slice(bounds[n], bounds[n + 1])
            # Its own polynomial meets a guest's, and so do two guests'.
            degree = int(self._slots[0][n]) + 2
            count = kernel.host_rule(crowded.length[n], poles[mine].reshape(-1, 2), degree, rule)
            rules.append(
                np.vstack([np.full(count, n), rule[0, :count] / crowded.length[n], rule[1, :count]])
            )
        element, fraction, weight = np.hstack([np.zeros((3, 0)), *rules])
        return _Samples(element.astype(np.int64), fraction, weight)

    @cached_property
    def _has_images(self) -> bool:
        return bool((self._pairs[1] >= len(self._crowded)).any())

    @cached_property
    def _geometry(self) -> tuple[Floats, Floats, Floats]:
        """The samples and places as `kernel.fields` takes them, and the strength of each pair."""
        places = self._places
        element, fraction, _ = self._samples
        host, guest = self._pairs
        tangent = places.direction[element]
        sideways = np.cross(tangent, np.eye(3)[np.abs(tangent).argmin(axis=1)])
        sideways /= np.linalg.norm(sideways, axis=1, keepdims=True)
        across = sideways, np.cross(tangent, sideways)
        return (
            np.column_stack(
                [places.at(element, fraction), tangent, places.radius[element], *across]
            ),
            np.column_stack([places.start, places.direction, places.radius, places.length]),
            self._factor[guest] * alignment(*places.direction[[host, guest]]),
        )

    @cached_property
    def _on_wire(self) -> list[csr_array]:
        where = self._elements[self._samples.element], self._samples.fraction
        return [self._basis.on_elements(x, *where) for x in (self._basis.current, self._charge)]

    def _fields_at(self, first: int, last: int) -> _BlockFields:
        """The fields at the samples from `first` up to `last`."""
        element = self._samples.element[first:last]
        points, guests, strength = self._geometry
        mine = slice(*np.searchsorted(self._pairs[0], [element[0], element[-1] + 1]))
        host, guest = (indices[mine] for indices in self._pairs)
        functions = self._functions(np.union1d(host, guest))
        column = np.zeros(self._charge.shape[1], np.int64)
        column[functions] = np.arange(len(functions))
        ranges = (np.searchsorted(element, host + n) for n in (0, 1))
        pairs = np.column_stack([*ranges, guest, *(indices[guest] for indices in self._slots)])
        fields = np.zeros((1 + self._has_images, 6, len(element), len(functions)))
        for image, out in enumerate(fields):
            part = (guest >= len(self._crowded)) == image
            work = np.empty((8, MAX_DEGREE + 1))
            given = points[first:last], guests, pairs[part], strength[mine][part]
            kernel.fields(*given, self._series, column, work, out)
        on_wire = np.zeros((2, len(element), len(functions)))
        for out, series in zip(on_wire, self._on_wire, strict=True):
            bounds = series.indptr[first : last + 1]
            row = enumerate_runs(np.diff(bounds))[0]
            at = slice(bounds[0], bounds[-1])
            out[row, column[series.indices[at]]] = series.data[at]
        return _BlockFields(functions, fields, on_wire)
