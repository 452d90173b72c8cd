"""The driven mode's equations on one mesh, ready for any frequency of a band."""

from copy import copy
from functools import cached_property
from typing import Self, TypeVar

import numpy as np
from scipy.sparse import csr_array, vstack

from mom.arrays import Complexes, Floats, Integers
from mom.constants import SPEED_OF_LIGHT, WAVE_IMPEDANCE
from mom.discrete.assembly import Coupling, add_constant_term, add_transpose, weights
from mom.discrete.basis import basis_on
from mom.discrete.crowding import Crowding
from mom.discrete.mesh import Mesh
from mom.discrete.neighbours import neighbours
from mom.errors import WireError, require_memory
from mom.kernel.layout import Weights
from mom.kernel.quadrature import order_for, sample
from mom.kernel.rows import Medium, Side
from mom.model.parts import Conductor, Load, impedance_at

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
        self._band = band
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

    def matrix(self, frequency: float, loading: Complexes) -> Complexes:
        size, k = self.basis.current.shape[1], wavenumber(frequency)
        matrix, scale = np.zeros((size, size), complex), self.eta / (4 * np.pi)
        # This goes first, halved, since it lets all threads share the cost of fresh memory.
        moments = self.basis.moments
        add_constant_term(
            matrix, moments, self.structure.environment.net_moment(moments), scale * k * k / 2
        )
        for coupling, factor in self._couplings:
            coupling.add_to(
                matrix, Medium(k, reactive=True, radiating=True, ring=1.0), factor * scale
            )
        add_transpose(matrix)
        if self.structure.loads:
            loads = (self.probes.T @ (self.probes * loading[:, None])).tocoo()
            matrix[loads.row, loads.col] += loads.data
        if crowding := self._crowding:
            added = (
                self.crowded_inductance(frequency) - 1j * scale / k * crowding.elastance
            ).tocoo()
            matrix[added.row, added.col] += added.data
        return matrix

    def crowded_inductance(self, frequency: float) -> csr_array:
        """What the crowding of current adds to the matrix. Its real part is a loss in the wires."""
        if self._crowding is None:
            return csr_array((self.basis.current.shape[1],) * 2)
        (radii, kind), first = self._radii, self._metals[0]
        excess = np.zeros(len(self.mesh), complex)
        for load, covered in zip(self._spread, self._covered, strict=True):
            if isinstance(load, Conductor):
                np.add.at(excess, covered, load.penetration(frequency, radii)[kind[covered]])
        factor = 1j * self.eta / (4 * np.pi) * wavenumber(frequency)
        return factor * self._crowding.inductance(excess[first])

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
        reuse = self._band[0] != self._band[1]
        return [
            (Coupling(sides[0][0], side, True, self.tolerance, reuse), factor)
            for side, factor in sides
        ]


def _weights(matrix: csr_array, scale: Floats) -> Weights:
    entries = matrix.tocoo()
    return weights(len(scale), entries.row, entries.col, entries.data * scale[entries.row])
