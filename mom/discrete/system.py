"""The driven mode's equations on one mesh, ready for any frequency of a band."""

from copy import copy
from functools import cached_property
from operator import add
from typing import Self, TypeVar

import numpy as np
from scipy.sparse import csr_array, vstack

from mom.arrays import Complexes, Floats, Integers
from mom.constants import SPEED_OF_LIGHT, WAVE_IMPEDANCE
from mom.discrete.assembly import Coupling, add_constant_term, add_transpose, weights
from mom.discrete.basis import basis_on
from mom.discrete.crowding import PERFECT, Crowding
from mom.discrete.mesh import Mesh
from mom.discrete.neighbours import neighbours
from mom.discrete.over_soil import static_images
from mom.errors import WireError, require_memory
from mom.kernel.layout import Weights
from mom.kernel.quadrature import order_for, sample
from mom.kernel.reflected import Table
from mom.kernel.rows import Medium, Side
from mom.model.ground import Environment
from mom.model.parts import Conductor, Load, impedance_at
from mom.soil.spectrum import image_strength
from mom.soil.table import tabulate

Number = TypeVar("Number", float, Floats)
MAX_GIRTH = 2.0  # ka; a tube's inside resonates at 2.4


def wavenumber(frequency: Number) -> Number:
    return 2 * np.pi * frequency / SPEED_OF_LIGHT


class System:
    """`band` is the lowest and highest frequency, `tolerance` that of the integrals.

    Across a band, the near integrals are computed once: they do not depend on the frequency.
    """

    def __init__(
        self, mesh: Mesh, band: tuple[float, float], tolerance: float, eta: float = WAVE_IMPEDANCE
    ) -> None:
        self.mesh, self.structure, self.tolerance, self.eta = mesh, mesh.structure, tolerance, eta
        self._band, self.ground = band, self.structure.environment
        radius = self.structure.axes.radius
        if wavenumber(band[1]) * radius.max() > MAX_GIRTH:
            raise WireError(
                radius.argmax(),
                f"{{}} is too thick to be a wire: its radius is "
                f"{radius.max() * band[1] / SPEED_OF_LIGHT:.3g} wavelengths",
            )
        require_memory(mesh.unknowns)
        self.basis = basis_on(mesh, wavenumber(band[0]))
        self._lumped = [load for load in self.structure.loads if isinstance(load, Load)]
        self._spread = [load for load in self.structure.loads if not isinstance(load, Load)]

    @cached_property
    def ports(self) -> Floats:
        """Each function's mean current across each gap of a source or a network, in columns."""
        means = self.basis.means(self.structure.ports.gaps).T.toarray()
        for gap in np.flatnonzero(~means.any(axis=0)):
            wire = self.structure.ports.gaps[gap][0].wire
            raise WireError(wire, "the gap on {} can carry no current on so coarse a mesh")
        return means

    def with_gaps(self, ports: Floats, loads: Floats) -> Self:
        """The same system, but for these columns of gap means."""
        other = copy(self)
        other.ports, other.probes = ports, vstack([self.basis.current, csr_array(loads.T)], "csr")
        return other

    def over(self, ground: Environment) -> Self:
        """The same system over another soil."""
        other = copy(self)
        other.ground = ground
        return other

    def matrix(self, frequency: float, loading: Complexes) -> Complexes:
        size, k = self.basis.current.shape[1], wavenumber(frequency)
        matrix, scale = np.zeros((size, size), complex), self.eta / (4 * np.pi)
        # This goes first, halved, since it lets all threads share the cost of fresh memory.
        moments, soil = self.basis.moments, self.ground.half_space(k)
        add_constant_term(matrix, moments, self.ground.net_moment(moments), scale * k * k / 2)
        medium = Medium(k, reactive=True, radiating=True, ring=1.0)
        for n, (coupling, factor) in enumerate(self._couplings):
            strength = image_strength(soil) if n and soil else 1.0
            coupling.add_to(matrix, medium, strength * factor * scale)
        if table := self.table(frequency):
            self._through_soil.add_to(matrix, table, scale)
        add_transpose(matrix)
        if self.structure.loads:
            loads = (self.probes.T @ (self.probes * loading[:, None])).tocoo()
            matrix[loads.row, loads.col] += loads.data
        if self._crowding:
            added = add(*self.crowded(frequency)).tocoo()
            matrix[added.row, added.col] += added.data
        return matrix

    def table(self, frequency: float) -> Table | None:
        """Of what a soil reflects besides the image of the charges."""
        k = wavenumber(frequency)
        if (soil := self.ground.half_space(k)) is None:
            return None
        return tabulate(soil, k, self.structure.axes, self.tolerance, image_strength(soil))

    def crowded(self, frequency: float) -> list[csr_array]:
        """What crowding adds to the matrix: through the metal's own eddies, and all the rest."""
        if self._crowding is None:
            return []
        (radii, kind), first, k = self._radii, self._metals[0], wavenumber(frequency)
        excess, soil = np.zeros(len(self.mesh), complex), self.ground.half_space(k)
        for load, covered in zip(self._spread, self._covered, strict=True):
            if isinstance(load, Conductor):
                np.add.at(excess, covered, load.penetration(frequency, radii)[kind[covered]])
        images = static_images(soil, k, self._crowding.height) if soil else PERFECT
        terms, scale = self._crowding.terms(images), 1j * self.eta / (4 * np.pi)
        parts = (excess[first[n]] * part for n, part in terms.eddies.items() if excess[first[n]])
        eddies = sum(parts, csr_array(terms.elastance.shape))
        return [scale * k * eddies, scale * (k * terms.inductance - terms.elastance / k)]

    @cached_property
    def _through_soil(self) -> Coupling:
        side = self._couplings[0][0].test
        return Coupling(side, side, True, None, costly=True)

    @cached_property
    def _crowding(self) -> Crowding | None:
        crowded = neighbours(self.structure).crowded
        return Crowding(self.basis, crowded, self._metals[1]) if crowded.any() else None

    @cached_property
    def _metals(self) -> tuple[Integers, Integers]:
        """Elements of one radius and one metal are of a kind: the first of each, and each one's."""
        marks = np.zeros((len(self.mesh), 3))
        for load, covered in zip(self._spread, self._covered, strict=True):
            if isinstance(load, Conductor):
                np.add.at(marks[:, :2], covered, [1 / load.conductivity, load.permeability])
        marks[:, 2] = self.mesh.segments.radius
        _, first, kind = np.unique(marks, axis=0, return_index=True, return_inverse=True)
        return first, kind.ravel()

    @cached_property
    def probes(self) -> csr_array:
        """The currents that loads act on: a row for each slot, then one for each lumped load."""
        gaps = [self.structure.spans_of(load) for load in self._lumped]
        return vstack([self.basis.current, self.basis.means(gaps)], format="csr")

    def loading(self, frequency: float) -> Complexes:
        """The impedance that each probe's current meets."""
        element, degree = self.basis.slots
        radii, kind = self._radii
        per_metre = np.zeros(len(self.mesh), complex)
        for load, covered in zip(self._spread, self._covered, strict=True):
            np.add.at(per_metre, covered, load.per_metre(frequency, radii)[kind[covered]])
        along = (per_metre * self.mesh.segments.length)[element] / (2 * degree + 1)
        return np.append(along, [impedance_at(load.impedance, frequency) for load in self._lumped])

    @cached_property
    def _radii(self) -> tuple[Floats, np.ndarray]:
        return np.unique(self.mesh.segments.radius, return_inverse=True)

    @cached_property
    def _covered(self) -> list[np.ndarray]:
        return [self.mesh.covering(list(self.structure.spans_of(load)))[1] for load in self._spread]

    @cached_property
    def _couplings(self) -> list[tuple[Coupling, float]]:
        segments, degree = self.mesh.segments, self.mesh.degree
        order = order_for(wavenumber(self._band[1]) * segments.length, degree, self.tolerance)
        length = segments.length[self.basis.slots[0]]
        current, charge = (
            _weights(self.basis.current, length),
            _weights(self.basis.charge, 0 * length + 1),
        )
        places = [(segments, 1.0), *self.structure.environment.images(segments)]
        sides = [
            (Side(sample(place, degree, order, self.tolerance), current, charge), factor)
            for place, factor in places
        ]
        reuse = self._band[0] != self._band[1] or self.ground.half_space(1.0) is not None
        return [
            (Coupling(sides[0][0], side, True, self.tolerance, reuse), factor)
            for side, factor in sides
        ]


def _weights(matrix: csr_array, scale: Floats) -> Weights:
    entries = matrix.tocoo()
    return weights(len(scale), entries.row, entries.col, entries.data * scale[entries.row])
