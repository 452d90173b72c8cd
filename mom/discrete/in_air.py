"""The reaction between wires that are all in the air: direct, and through any ground."""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from mom.discrete.assembly import Coupling, add_constant_term, weights_of
from mom.discrete.basis import Basis
from mom.discrete.panels import panels
from mom.discrete.triangle import Triangle
from mom.kernel.quadrature import order_for, sample
from mom.kernel.reflected import Table
from mom.kernel.rows import Medium, Side
from mom.model.ground import Environment


class InAir:
    """`highest` is the greatest wavenumber, and `tolerance` that of the integrals.

    With `reuse` the near integrals are kept, since they depend on neither frequency nor soil.
    """

    def __init__(self, basis: Basis, highest: float, tolerance: float, reuse: bool) -> None:
        self._basis = basis
        self._highest = highest
        self._tolerance = tolerance
        self._reuse = reuse

    def add_to(self, matrix: Triangle, ground: Environment, k: float, eta: float) -> float:
        """Returns the error of any ground's table, relative to the wires' stored energy."""
        scale = eta / (4 * np.pi)
        # This goes first, since it lets all threads share the cost of fresh memory.
        moments = self._basis.moments
        add_constant_term(matrix, moments, ground.net_moment(moments), scale * k * k)
        medium = Medium(k, reactive=True, radiating=True, ring=1.0)
        for n, (coupling, factor) in enumerate(self.couplings):
            strength = ground.terms.image_strength(k) if n else 1.0
            coupling.add_to(matrix, medium, strength * factor * scale)
        axes = self._basis.mesh.structure.axes
        if not (table := ground.terms.remainder(k, axes, self._tolerance)):
            return 0.0
        self._through_soil(table).add_to(matrix, table, scale)
        return ground.terms.remainder_error(axes, table.error + self._tolerance)

    @cached_property
    def couplings(self) -> list[tuple[Coupling, float]]:
        """The wires' reaction with themselves and with each image, and the factor on it."""
        basis, mesh = self._basis, self._basis.mesh
        segments = mesh.segments
        order = order_for(self._highest * segments.length, mesh.degree, self._tolerance)
        length = segments.length[basis.slots[0]]
        current = weights_of(basis.current, length)
        charge = weights_of(basis.charge, 0 * length + 1)
        places = [(segments, 1.0), *mesh.structure.environment.images(segments)]
        sides = [
            (Side(sample(place, mesh.degree, order, self._tolerance), current, charge), factor)
            for place, factor in places
        ]
        return [
            (Coupling(sides[0][0], side, True, self._tolerance, self._reuse), factor)
            for side, factor in sides
        ]

    def _through_soil(self, table: Table) -> Coupling:
        """The functions' reaction through a ground's table, taken over whole runs of elements."""
        basis, mesh = self._basis, self._basis.mesh
        pieces, degree, moments = panels(mesh.segments, mesh.wire, mesh.degree, table)
        current = moments @ (basis.current * mesh.segments.length[basis.slots[0], None])
        ones = np.ones(moments.shape[0])
        side = Side(
            sample(pieces, degree, degree + 1, self._tolerance),
            *(weights_of(csr_array(each), ones) for each in (current, moments @ basis.charge)),
        )
        return Coupling(side, side, True, None, costly=True)
