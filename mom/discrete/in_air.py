"""The reaction between wires that are all in the air: direct, and through any ground."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from mom.arrays import Integers
from mom.discrete.assembly import Coupling, add_constant_term, weights_of
from mom.discrete.basis import Basis
from mom.discrete.panels import panels
from mom.discrete.sector import SectorMatrix
from mom.discrete.triangle import Triangle
from mom.geometry.segments import Segments, enumerate_runs
from mom.kernel.quadrature import order_for, sample
from mom.kernel.reflected import Table
from mom.kernel.rows import Medium, Side
from mom.model.ground import Environment


class InAir:
    """Fills a basis's matrix, at any wavenumber up to `highest`, with integrals to `tolerance`.

    With `reuse` the near integrals are kept, since they depend on neither frequency nor soil.
    """

    def __init__(self, basis: Basis, highest: float, tolerance: float, reuse: bool) -> None:
        self._basis = basis
        self._highest = highest
        self._tolerance = tolerance
        self._reuse = reuse
        self._of_sector: dict[int, Coupling] = {}

    def add_to(self, matrix: Triangle, ground: Environment, k: float, eta: float) -> float:
        """Add the reactions in ohms. Returns any table's error, relative to the stored energy."""
        scale = eta / (4 * np.pi)
        # This goes first, since it lets all threads share the cost of fresh memory.
        moments = self._basis.moments
        add_constant_term(matrix, moments, ground.net_moment(moments), scale * k * k)
        medium = Medium(k, reactive=True, radiating=True, ring=1.0)
        for n, (coupling, factor) in enumerate(self.couplings):
            strength = ground.terms.image_strength(k) if n else 1.0
            coupling.add_to(matrix, medium, strength * factor * scale)
        if not (remainder := soil_remainder(self._basis, ground, k, self._tolerance)):
            return 0.0
        remainder.add_to(matrix, remainder.current, remainder.charge, eta)
        return remainder.error

    def add_sector(self, matrix: SectorMatrix, ground: Environment, k: float, eta: float) -> float:
        """As `add_to`, for one sector of a symmetric mesh."""
        sector = matrix.sector
        basis = self._basis
        scale = eta / (4 * np.pi)
        matrix.outer.append((scale * k * k * basis.moments, ground.net_moment(basis.moments)))
        every = np.arange(len(basis.mesh))
        medium = Medium(k, reactive=True, radiating=True, ring=1.0)
        for n, (side, factor) in enumerate(self.sides):
            if n not in self._of_sector:
                options = {"tolerance": self._tolerance, "reuse": self._reuse}
                self._of_sector[n] = sector.coupling(
                    self.sides[0][0], side, every, every, **options
                )
            strength = ground.terms.image_strength(k) if n else 1.0
            self._of_sector[n].add_to(matrix.half, medium, strength * factor * scale)
        if not (remainder := soil_remainder(basis, ground, k, self._tolerance)):
            return 0.0
        # The runs of elements need not be symmetric, so they serve only as sources.
        mesh = basis.mesh
        elements = sample(mesh.segments, mesh.degree, mesh.degree + 1, self._tolerance)
        tested = sector.tests(self.sides[0][0]._replace(segments=elements), every)
        runs = remainder.side(remainder.current, remainder.charge)
        sources = sector.sources(runs, np.arange(len(runs.segments.length)))
        Coupling(tested, sources, False, None, costly=True).add_to(
            matrix.half, remainder.table, scale / 2
        )
        return remainder.error

    @cached_property
    def couplings(self) -> list[tuple[Coupling, float]]:
        """The wires' reaction with themselves and with each image, and the factor on it."""
        wires = self.sides[0][0]
        return [
            (Coupling(wires, side, True, self._tolerance, self._reuse), factor)
            for side, factor in self.sides
        ]

    @cached_property
    def sides(self) -> list[tuple[Side, float]]:
        """The wires and each image, with the factor on it."""
        basis = self._basis
        mesh = self._basis.mesh
        segments = mesh.segments
        order = order_for(self._highest * segments.length, mesh.degree, self._tolerance)
        length = segments.length[basis.slots[0]]
        current = weights_of(basis.current, length)
        charge = weights_of(basis.charge, 0 * length + 1)
        places = [(segments, 1.0), *mesh.structure.environment.images(segments)]
        return [
            (Side(sample(place, mesh.degree, order, self._tolerance), current, charge), factor)
            for place, factor in places
        ]


class SoilRemainder(NamedTuple):
    """What a soil reflects besides the images, taken over whole runs of elements.

    `current` and `charge` are the functions' moments on the `pieces`. `error` is that of the table,
    relative to the wires' stored energy.
    """

    table: Table
    pieces: Segments
    degree: Integers
    tolerance: float
    current: csr_array
    charge: csr_array
    error: float

    def add_to(self, matrix: Triangle, current: csr_array, charge: csr_array, eta: float) -> None:
        """Add the reaction, in ohms, between any functions that have these moments."""
        side = self.side(current, charge)
        Coupling(side, side, True, None, costly=True).add_to(matrix, self.table, eta / (4 * np.pi))

    def side(self, current: csr_array, charge: csr_array) -> Side:
        """The functions with these moments, on the pieces that they reach."""
        piece = enumerate_runs(self.degree + 1)[0]
        is_used = np.bincount(piece, np.diff(current.indptr) + np.diff(charge.indptr)) > 0
        slots = np.flatnonzero(is_used[piece])
        degree = self.degree[is_used]
        return Side(
            sample(self.pieces[is_used], degree, degree + 1, self.tolerance),
            *(weights_of(series[slots], np.ones(len(slots))) for series in (current, charge)),
        )


def soil_remainder(
    basis: Basis, ground: Environment, k: float, tolerance: float
) -> SoilRemainder | None:
    """What the ground reflects at the wavenumber `k` besides its images, or None if nothing."""
    mesh = basis.mesh
    axes = basis.mesh.structure.axes
    if not (table := ground.terms.remainder(k, axes, tolerance)):
        return None
    pieces, degree, moments = panels(mesh.segments, mesh.wire, mesh.degree, table)
    return SoilRemainder(
        table,
        pieces,
        degree,
        tolerance,
        csr_array(moments @ (basis.current * mesh.segments.length[basis.slots[0], None])),
        csr_array(moments @ basis.charge),
        ground.terms.remainder_error(axes, table.error + tolerance),
    )
