"""The forced mode: one ampere on every segment, and the voltages that this takes.

Each segment carries one pulse of current, which leaves a charge at either end. With
G = exp(-jkR)/R, Galerkin's method in the mixed-potential form gives

    Z_ij = (j eta / 4 pi) [k t_i.t_j (double integral of G) - (G_ee - G_es - G_se + G_ss) / k]

where s and e are the segments' starts and ends. The resistance is that of a filament, by a fixed
Gauss rule. The reactance is that of a tube, integrated to `TOLERANCE`; its end charges act through
R^2 = d^2 + a^2, which gives each the self-potential of a sphere of the wire's radius.
What a ground adds is that of a filament, integrated to `TOLERANCE` too.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mom.arrays import Complexes, Floats, Integers
from mom.constants import WAVE_IMPEDANCE
from mom.discrete.assembly import Coupling, add_constant_term, no_weights, weights
from mom.discrete.over_soil import evanescent_power
from mom.discrete.triangle import mirror
from mom.errors import (
    MAX_SEGMENTS,
    ModelError,
    require_count,
    require_memory,
    require_positive,
    require_segments,
)
from mom.fields.radiation import FarField, point_currents
from mom.fields.radiators import Radiators
from mom.geometry.segments import Segments, joined
from mom.kernel.gauss import MAX_ORDER
from mom.kernel.quadrature import MAX_PHASE, order_for, sample
from mom.kernel.reflected import Table
from mom.kernel.rows import Medium, Side
from mom.model.ground import MininecGround, PerfectGround, Soil
from mom.model.path import Path
from mom.soil.table import tabulate

TOLERANCE = 1e-10


@dataclass(frozen=True, eq=False)
class ForcedSolution:
    """Segments that each carry one ampere. Impedances are in ohms, and computed when first read.

    Only `matrix` needs N x N storage. `side` numbers each segment's side, from 0.
    """

    segments: Segments
    side: Integers
    wavelength: float
    order: int
    eta: float
    ground: Soil | PerfectGround | None = None

    @cached_property
    def matrix(self) -> Complexes:
        """The N x N segment impedance matrix. One triangle is computed, and mirrored."""
        return self._impedances(self._each)

    def unmirrored_matrix(self) -> Complexes:
        """The matrix with both triangles computed, so that its symmetry tests reciprocity."""
        return self._impedances(self._each, self._each)

    @cached_property
    def side_matrix(self) -> Complexes:
        """Self and mutual impedances of the sides: the block sums of `matrix`."""
        return self._impedances(self.side)

    @cached_property
    def voltage(self) -> Complexes:
        """The voltage that each segment needs: the row sums of `matrix`."""
        return self._impedances(self._each, self._whole)[:, 0]

    @cached_property
    def resistance(self) -> float:
        return float(
            (self._impedances(self._whole, reactive=False)[0, 0] + self.added_impedance).real
        )

    @cached_property
    def reactance(self) -> float:
        return float(
            (self._impedances(self._whole, radiating=False)[0, 0] + self.added_impedance).imag
        )

    @property
    def impedance(self) -> complex:
        """The input impedance: the sum of `matrix`, less the terms that only cancel."""
        return complex(self.resistance, self.reactance)

    @cached_property
    def far_field(self) -> FarField:
        return FarField(self._radiators)

    @cached_property
    def _radiators(self) -> Radiators:
        pieces = self._pieces[0]
        filaments = Segments(pieces.start, pieces.end, np.zeros(len(pieces)))
        current = np.ones((len(pieces), 1), complex)
        moment = self._moments(self._whole)[0].astype(complex)
        ground = self.ground.reflector(self._k) if self.ground else None
        return point_currents(filaments, current, moment, self._k, self.eta, ground=ground)

    @cached_property
    def added_impedance(self) -> complex:
        """What the ground adds to the input impedance."""
        total = np.zeros((1, 1), complex)
        self._add_ground(total, [self._whole])
        return complex(total[0, 0])

    @property
    def added_uncertainty(self) -> float:
        """A bound on the error of that, from the tolerances on its terms before they cancel."""
        if self.ground is None:
            return 0.0
        pieces = self._pieces[0]
        charges = len(self._charges(self._whole)[0]) / self._k
        depth = 2 * min(pieces.start[:, 2].min(), pieces.end[:, 2].min())
        length = pieces.length.sum()
        currents = self._k * length * 2 * np.arcsinh(length / (2 * depth))
        terms = currents + self._k * charges * (charges + 2 * length) / depth
        return float((self._table.error + TOLERANCE) * self.eta / (4 * np.pi) * terms)

    @cached_property
    def soil_power(self) -> float:
        """The flux into the soil, in watts."""
        if not isinstance(self.ground, Soil):
            return 0.0
        node, _, sign = self._charges(self._whole)
        pieces = self._pieces[0]
        nodes = self._nodes[0]
        both = joined([pieces, Segments(nodes.start[node], nodes.start[node], nodes.radius[node])])
        # The current falls where it leaves a charge.
        series = np.append(np.ones(len(pieces)), 0 * sign), np.append(np.zeros(len(pieces)), -sign)
        degree = np.zeros(len(both), np.int64)
        near = evanescent_power(
            both,
            np.arange(len(both)),
            degree,
            series,
            self._permittivity,
            self._k,
            self.eta,
            TOLERANCE,
        )
        return float(self._radiators.transmitted_power[0]) + near

    @property
    def _permittivity(self) -> complex:
        return self.ground.half_space(self._k) if isinstance(self.ground, Soil) else np.inf

    @cached_property
    def _table(self) -> Table:
        return tabulate(self._permittivity, self._k, self.segments, TOLERANCE, 0.0)

    def _add_ground(self, matrix: Complexes, groups: list[Integers]) -> None:
        """With one grouping, the upper triangle. The pieces come first, and then their ends."""
        if self.ground is None:
            return
        pieces, parent = self._pieces
        nodes = self._nodes[0]
        sides = []
        for group in groups:
            node, owner, sign = self._charges(group)
            used, slot = np.unique(node, return_inverse=True)
            both = joined(
                [pieces, Segments(nodes.start[used], nodes.start[used], nodes.radius[used])]
            )
            current = weights(len(both), np.arange(len(pieces)), group[parent], pieces.length)
            charge = weights(len(both), len(pieces) + slot, owner, -sign)
            sides.append(Side(sample(both, 0, 1, TOLERANCE), current, charge))
        coupling = Coupling(sides[0], sides[-1], len(sides) == 1, None, costly=True)
        coupling.add_to(matrix, self._table, self.eta / (4 * np.pi))

    @property
    def _k(self) -> float:
        return 2 * np.pi / self.wavelength

    @property
    def _each(self) -> Integers:
        return np.arange(len(self.segments))

    @property
    def _whole(self) -> Integers:
        return np.zeros(len(self.segments), np.int64)

    @cached_property
    def _pieces(self) -> tuple[Segments, Integers]:
        """The segments, cut short enough for the near corrections."""
        return self.segments.split(np.ceil(self._k * self.segments.length / MAX_PHASE).astype(int))

    @cached_property
    def _nodes(self) -> tuple[Segments, Integers]:
        """The distinct end points, and which of them each start, then each end, is."""
        ends = np.concatenate([self.segments.start, self.segments.end])
        _, first, node = np.unique(ends, axis=0, return_index=True, return_inverse=True)
        # Numbered along the path, so that a block of nodes touches a block of the matrix.
        along = np.argsort(first % len(self.segments), kind="stable")
        points = ends[first[along]]
        node = np.argsort(along)[node.ravel()]
        radius = np.zeros(len(points))
        np.maximum.at(radius, node, np.tile(self.segments.radius, 2))
        return Segments(points, points, radius / np.sqrt(2)), node

    def _charges(self, group: Integers) -> tuple[Integers, Integers, Floats]:
        """Node, group and sign of the end charges that do not cancel within a group."""
        count = len(group)
        keys, index = np.unique(self._nodes[1] * count + np.tile(group, 2), return_inverse=True)
        net = np.bincount(index, np.repeat([-1.0, 1.0], count))
        return keys[net != 0] // count, keys[net != 0] % count, net[net != 0]

    def _moments(self, group: Integers) -> Floats:
        node, owner, sign = self._charges(group)
        moments = np.zeros((group.max() + 1, 3))
        np.add.at(moments, owner, sign[:, None] * self._nodes[0].start[node])
        return moments

    def _charge_side(self, group: Integers) -> Side:
        node, owner, sign = self._charges(group)
        used, slot = np.unique(node, return_inverse=True)
        nodes = self._nodes[0]
        points = Segments(nodes.start[used], nodes.start[used], nodes.radius[used])
        charge = weights(len(used), slot, owner, sign)
        return Side(sample(points, 0, 1, TOLERANCE), no_weights(len(used)), charge)

    def _current_side(self, group: Integers, reactive: bool) -> Side:
        if reactive:
            segments, parent = self._pieces
            order = order_for(self._k * segments.length, 0, TOLERANCE)
        else:
            segments = self.segments
            parent = self._each
            order = np.array(self.order)
        count = len(segments)
        current = weights(count, np.arange(count), group[parent], segments.length)
        return Side(sample(segments, 0, order, TOLERANCE), current, no_weights(count))

    def _impedances(
        self,
        test: Integers,
        source: Integers | None = None,
        reactive: bool = True,
        radiating: bool = True,
    ) -> Complexes:
        """Between groups of segments, given by each segment's group; symmetric without `source`."""
        triangle = source is None
        groups = [test] if source is None else [test, source]
        shape = int(test.max()) + 1, int(groups[-1].max()) + 1
        require_memory(min(shape))
        matrix = np.zeros(shape, complex)
        k = self._k
        scale = self.eta / (4 * np.pi)

        def add(sides: list[Side], medium: Medium, tolerance: float | None = None) -> None:
            if all(len(side.segments.length) for side in sides):
                Coupling(sides[0], sides[-1], triangle, tolerance).add_to(matrix, medium, scale)

        charges = [self._charge_side(group) for group in groups]
        if radiating:
            filament = Medium(k, reactive=False, radiating=True, ring=0.0)
            add([self._current_side(group, reactive=False) for group in groups], filament)
            add(charges, filament)
        if reactive:
            tube = Medium(k, reactive=True, radiating=False, ring=1.0)
            add([self._current_side(group, reactive=True) for group in groups], tube, TOLERANCE)
            add(charges, tube._replace(ring=0.0))
        if reactive and radiating:
            self._add_ground(matrix, groups)
        if triangle:
            mirror(matrix)
        if radiating:
            moments = [self._moments(group) for group in groups]
            add_constant_term(matrix, moments[0], moments[-1], scale * k * k)
        return matrix


def force_uniform(
    path: Path,
    wavelength: float,
    segments: int | Sequence[int] = 16,
    order: int = 4,
    eta: float = WAVE_IMPEDANCE,
    ground: Soil | PerfectGround | None = None,
) -> ForcedSolution:
    """Force one ampere along `path`.

    `segments` is the count on every side, or one count per side. `order` is the number of Gauss
    points per segment for the resistance, whose error then falls as the segment length to the
    power 2 * order. `eta` is the wave impedance in ohms. A `ground` lies below z = 0, and the path
    must be clear of it; with a soil, lengths are in metres.
    """
    sides = path.sides
    wavelength = require_positive("wavelength", wavelength)
    counts = require_segments(segments, len(sides), "side")
    extent = sides.length.sum() / wavelength
    if 2 * np.pi * extent > MAX_PHASE * MAX_SEGMENTS:
        raise ModelError(f"the path is too long to integrate: {extent:g} wavelengths")
    if isinstance(ground, MininecGround) or not isinstance(ground, Soil | PerfectGround | None):
        raise ModelError(f"ground must be None, PerfectGround() or a Soil, not {ground!r}")
    if ground and ground.has_terrain:
        raise ModelError("a forced current is solved over a ground with no cliff or screen")
    if ground and (lowest := path.vertices[:, 2].min()) <= 1e-9 * sides.length.sum():
        raise ModelError(f"the path must lie above the ground, and reaches z = {lowest:g}")
    mesh, side = sides.split(counts)
    order = require_count("order", order, 1, MAX_ORDER)
    return ForcedSolution(mesh, side, wavelength, order, require_positive("eta", eta), ground)
