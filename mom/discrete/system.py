"""The driven mode's equations on one mesh, ready for any frequency of a band."""

from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Self, TypeVar

import numpy as np
from scipy.sparse import csr_array, vstack

from mom.arrays import Complexes, Floats, Integers
from mom.constants import SPEED_OF_LIGHT, WAVE_IMPEDANCE
from mom.discrete import storage
from mom.discrete.basis import Basis, basis_on
from mom.discrete.blocks import Blocks
from mom.discrete.buried_sleeves import buried_sleeves
from mom.discrete.crowding import Crowding, Images, Terms
from mom.discrete.details import Details
from mom.discrete.equivalent import EquivalentSources, equivalent_sources
from mom.discrete.in_air import InAir
from mom.discrete.in_two_media import InTwoMedia
from mom.discrete.mesh import Mesh
from mom.discrete.neighbours import neighbours
from mom.discrete.partition import Partition
from mom.discrete.sector import Sector, SectorMatrix, hubs, keeps_symmetry, on_functions
from mom.discrete.singularities import Singularities, singularities
from mom.discrete.storage import Kept
from mom.discrete.symmetry import Group
from mom.discrete.triangle import Triangle
from mom.errors import WireError
from mom.model.conductors import conductors
from mom.model.ground import Environment
from mom.model.parts import Conductor, DistributedLoad, Load, impedance_at

Number = TypeVar("Number", float, Floats)
MAX_GIRTH = 2.0  # ka; a tube's inside resonates at 2.4
_LONGEST_BURIED = 4.0  # radians: beyond, the near integrals' series in k is of no use


def wavenumber(frequency: Number) -> Number:
    return 2 * np.pi * frequency / SPEED_OF_LIGHT


class System:
    """A mesh's basis functions, loads and gaps, and the means to fill their matrix.

    `band` is the lowest and highest frequency, `tolerance` that of the integrals.

    Across a band, the near integrals are computed once: they do not depend on the frequency.
    With `like`, the functions are those of that basis, whose mesh has the same elements elsewhere.
    With `compress`, a large mesh gets a `partition` into clusters, or a `sector` of its `group` of
    symmetries. `kept` has what earlier meshes of the structure have left.
    """

    def __init__(
        self,
        mesh: Mesh,
        band: tuple[float, float],
        tolerance: float,
        eta: float = WAVE_IMPEDANCE,
        like: Basis | None = None,
        kept: Kept | None = None,
        compress: bool = False,
    ) -> None:
        self.mesh = mesh
        self.structure = mesh.structure
        self.tolerance = tolerance
        self.eta = eta
        self._band = band
        self.ground = self.structure.environment
        # Of the ground's tables so far, relative to the energy stored round the wires.
        self.remainder_error = 0.0
        # Likewise what a compression drops, which is in phase with that energy.
        self.dropped = 0.0
        _require_thin_and_short(mesh, wavenumber(band[1]))
        self.kept = Kept() if kept is None else kept
        self._compress = compress
        self._lumped = [load for load in self.structure.loads if isinstance(load, Load)]
        self._spread = [
            load for load in self.structure.loads if isinstance(load, DistributedLoad | Conductor)
        ]
        self.partition, group = self._form_of(mesh)
        self.sector: Sector | None = None
        if group and storage.is_by_harmonics(mesh, self.partition, group):
            self._set_basis(basis_on(mesh, wavenumber(band[0]), hubs(mesh, group)))
            self.sector = self._sector(group)
            if self.sector:
                self.partition = None
            else:
                group = None
        if not self.sector:
            # An iteration leaves the small loops to its coarse mesh.
            is_iterated = self.partition and not self.partition.islands
            least = np.inf if is_iterated else wavenumber(band[0])
            self._set_basis(replace(like, mesh=mesh) if like else basis_on(mesh, least))
        self.group = None if self.partition else group  # which finer meshes should keep
        storage.require_room(mesh, self.partition, self.group)

    def _set_basis(self, basis: Basis) -> None:
        vars(self).pop("probes", None)  # they were those of a basis that has not served
        self.basis = basis
        self._details = Details(basis, self._band[0], self.eta)

    def _form_of(self, mesh: Mesh) -> tuple[Partition | None, Group | None]:
        """The clusters and the symmetry by which a mesh could be solved. Either may be None."""
        if not self._compress:
            return None, None
        partition = storage.partition_for(mesh, wavenumber(self._band[1]), self.kept)
        return partition, storage.group_for(mesh, self.tolerance)

    def _sector(self, group: Group) -> Sector | None:
        """The group's sector. None unless the functions, loads and sleeves keep the symmetry."""
        if not (functions := on_functions(self.basis, group)):
            return None
        sector = Sector(self.basis, group, functions)
        frequencies = np.unique(np.geomspace(*self._band, 3))
        parts = (self.loading(frequencies, others=False), self.loading(frequencies, metal=False))
        local = [self.load_matrix(loading) for loading in np.vstack(parts) if loading.any()]
        if self.structure.is_buried:
            probes, weight = buried_sleeves(self.basis)
            local.append(csr_array(probes.T @ (probes * weight[:, None])))
        return sector if all(keeps_symmetry(sector, matrix) for matrix in local) else None

    def bytes_for(self, mesh: Mesh) -> float:
        """About the peak memory of solving another mesh of this structure."""
        partition, group = self._form_of(mesh)
        return storage.bytes_for(mesh, partition, self.group and group)

    @property
    def has_cheap_unknowns(self) -> bool:
        """Whether a much finer mesh would cost little more than this one."""
        return self._compress and storage.has_many_islands(self.mesh)

    @cached_property
    def port_gaps(self) -> csr_array:
        """Each function's mean current across each gap of a source or a network, in rows."""
        means = self.basis.means(self.structure.ports.gaps)
        for gap in np.flatnonzero(abs(means).sum(axis=1) == 0):
            wire = self.structure.ports.gaps[gap][0].wire
            raise WireError(wire, "the gap on {} can carry no current on so coarse a mesh")
        return means

    @property
    def ports(self) -> Floats:
        """The volts on each function from one volt across each gap, as (functions, gaps)."""
        return self.port_gaps.toarray().T

    def with_gaps(self, ports: csr_array, loads: csr_array) -> Self:
        """The same system, but for these rows of gap means."""
        other = copy(self)
        other.port_gaps = ports
        other.probes = vstack([self.probes[: self.first_lump], loads], "csr")
        return other

    def over(self, ground: Environment) -> Self:
        """The same system over another soil."""
        other = copy(self)
        other.ground = ground
        return other

    def matrix(self, frequency: float, loading: Complexes) -> Triangle:
        """The Galerkin impedance matrix in ohms, with the loads `loading`."""
        size = self.basis.current.shape[1]
        k = wavenumber(frequency)
        matrix = Triangle(size)
        error = self.reactions.add_to(matrix, self.ground, k, self.eta)
        self.remainder_error = max(error, self.remainder_error)
        for blocks, weight in self._crowded(frequency):
            blocks.add_to(matrix, weight)
        self.add_loads(matrix, loading)
        return matrix

    def sector_matrix(self, frequency: float, loading: Complexes) -> SectorMatrix:
        """The impedance matrix as the rows of one `sector`, which the system must have."""
        assert self.sector is not None
        matrix = SectorMatrix.empty(self.sector)
        error = self.reactions.add_sector(matrix, self.ground, wavenumber(frequency), self.eta)
        self.remainder_error = max(error + self.sector.functions.error, self.remainder_error)
        matrix.local += self.crowded_matrix(frequency) + self.load_matrix(loading)
        return matrix

    def add_loads(self, matrix: Triangle, loading: Complexes) -> None:
        """Add these impedances, one for each of the `probes`, to the matrix."""
        matrix.add_on(self.probes, loading)

    @cached_property
    def reactions(self) -> InAir | InTwoMedia:
        """What fills the matrix with the wires' fields on each other."""
        highest = wavenumber(self._band[1])
        if self.structure.is_buried:
            return InTwoMedia(self.basis, highest, self.tolerance)
        reuse = self._band[0] != self._band[1] or self.ground.terms.conductivity_acts_on_currents
        return InAir(self.basis, highest, self.tolerance, reuse)

    @property
    def in_air(self) -> InAir:
        """`reactions`, for a caller that knows that no wire is buried."""
        assert isinstance(self.reactions, InAir)
        return self.reactions

    def permittivity(self, k: Floats) -> Complexes:
        """The relative permittivity round each element, as (wavenumbers or 1, elements)."""
        if not self.structure.is_buried:
            return np.ones((1, len(self.mesh)), complex)
        below = np.array([self.ground.half_space(in_air) for in_air in k.tolist()], complex)
        return np.where(self.mesh.is_buried, below[:, None], 1.0)

    def crowded_matrix(self, frequency: float) -> csr_array:
        """What crowding adds to the matrix."""
        none = csr_array((self.basis.current.shape[1],) * 2, dtype=complex)
        return sum((weight * blocks.sparse for blocks, weight in self._crowded(frequency)), none)

    def load_matrix(self, loading: Complexes) -> csr_array:
        """What these impedances, one for each of the `probes`, add to the matrix."""
        return csr_array(self.probes.T @ (self.probes * loading[:, None]))

    def crowded_power(self, frequency: float, coefficients: Complexes) -> float:
        """What crowding adds to the flux into a soil, in watts."""
        parts = self._crowded(frequency)[:2]  # without the eddies in the metal
        return sum(weight * x.energy(coefficients[None])[0] for x, weight in parts).real / 2

    def _crowded(self, frequency: float) -> list[tuple[Blocks, complex]]:
        """What crowding adds to the matrix, as a weighted sum."""
        if not self._crowding:
            return []
        terms = self._crowded_terms(frequency)
        k = wavenumber(frequency)
        excess = self._penetration(np.array([frequency]))[0]
        scale = 1j * self.eta / (4 * np.pi)
        eddies = [(blocks, scale * k * excess[n]) for n, blocks in terms.eddies.items()]
        return [(terms.inductance, -scale * k), (terms.elastance, scale / k), *eddies]

    def eddy_voltage(self, frequencies: Floats, coefficients: Complexes) -> Complexes:
        """Each function's voltage across the resistance that crowding adds to the metal."""
        voltage = np.zeros(coefficients.shape, complex)
        if self.is_crowded and (excess := self._penetration(frequencies)).any():
            ohms = -excess.imag * self.eta / (4 * np.pi) * wavenumber(frequencies)[:, None]
            for n, part in self._crowded_terms(float(np.median(frequencies))).eddies.items():
                voltage += ohms[:, n, None] * part.times(coefficients)
        return voltage

    @cached_property
    def unresolved_charge(self) -> csr_array:
        """Each function's charge at each unresolved singularity, as `Basis.charge` gives it."""
        sites = self.singularities.unresolved
        return self.basis.on_elements(self.basis.charge, sites.element, sites.end.astype(float))

    @cached_property
    def singularities(self) -> Singularities:
        return singularities(self.mesh)

    @property
    def is_crowded(self) -> bool:
        return self._crowding is not None

    @cached_property
    def equivalent_sources(self) -> EquivalentSources:
        return equivalent_sources(self.basis, wavenumber(self._band[1]), self.tolerance / 10)

    def _crowded_terms(self, frequency: float) -> Terms:
        assert self._crowding is not None
        strengths = self.ground.terms.static_images(wavenumber(frequency), self._crowding.height)
        electric, magnetic = strengths
        # Between wires in the air alone, the ring kernel has the currents' image as the charges'.
        in_kernel = magnetic if self.structure.is_buried else electric
        return self._crowding.terms(Images(electric, magnetic, in_kernel))

    def _penetration(self, frequencies: Floats) -> Complexes:
        """`Conductor.penetration` at each frequency, for each kind of element in `_metals`."""
        radii, kind = self._radii
        excess = np.zeros((len(self.mesh), len(frequencies)), complex)
        for load, covered in zip(self._spread, self._covered, strict=True):
            if isinstance(load, Conductor):
                np.add.at(
                    excess, covered, load.penetration(frequencies, radii[:, None])[kind[covered]]
                )
        return excess[self._metals[0]].T

    @cached_property
    def _crowding(self) -> Crowding | None:
        crowded = neighbours(self.structure).crowded
        if not crowded.any():
            return None
        kind = self._metals[1]
        lossy = self._penetration(np.array(self._band[:1]))[0] != 0
        return Crowding(self.basis, crowded, np.where(lossy[kind], kind, -1))

    @cached_property
    def _metals(self) -> tuple[Integers, Integers]:
        """Elements of one radius and one metal are of a kind: the first of each, and each one's."""
        marks = np.zeros((len(self.mesh), 3))
        for load, covered in zip(self._spread, self._covered, strict=True):
            if isinstance(load, Conductor):
                np.add.at(marks[:, :2], covered, [1 / load.conductivity, load.permeability])
        marks[:, 2] = self._radii[1]
        _, first, kind = np.unique(marks, axis=0, return_index=True, return_inverse=True)
        return first, kind.ravel()

    @cached_property
    def probes(self) -> csr_array:
        """What loads act on: each slot's current, the rows of `Details`, and each lumped load's."""
        gaps = [self.structure.spans_of(load) for load in self._lumped]
        rows = [self.basis.current, *self._details.probes]
        if gaps:
            rows.append(self.basis.means(gaps))
        return vstack(rows, format="csr") if len(rows) > 1 else rows[0]

    @property
    def first_lump(self) -> int:
        """The number of the first lumped load's probe. Those before it are the wires' own."""
        return self.probes.shape[0] - len(self._lumped)

    @property
    def load_gaps(self) -> csr_array:
        """Each function's mean current across each lumped load, in rows."""
        return self.probes[self.first_lump :]

    def loading(self, frequencies: Floats, metal: bool = True, others: bool = True) -> Complexes:
        """At each frequency, the impedance that each probe's current meets.

        That of the metal and its sleeves changes slowly with frequency. The others may resonate.
        """
        element, degree = self.basis.slots
        radii, kind = self._radii
        hertz = frequencies.tolist()
        ohms = np.zeros((len(hertz), self.probes.shape[0]), complex)
        if metal:
            self._details.add_to(ohms, frequencies)
        if others and self._lumped:
            lumps = [[impedance_at(load.impedance, f) for load in self._lumped] for f in hertz]
            ohms[:, self.first_lump :] = lumps
        if not self._spread:
            return ohms
        per_metre = np.zeros((len(self.mesh), len(hertz)), complex)
        for load, covered in zip(self._spread, self._covered, strict=True):
            if isinstance(load, Conductor) and metal:
                np.add.at(
                    per_metre, covered, load.per_metre(frequencies, radii[:, None])[kind[covered]]
                )
            elif others and not isinstance(load, Conductor):
                np.add.at(per_metre, covered, [impedance_at(load.impedance, f) for f in hertz])
        metres = self.mesh.segments.length[element] / (2 * degree + 1)
        ohms[:, : len(element)] += per_metre[element].T * metres
        return ohms

    @cached_property
    def _radii(self) -> tuple[Floats, np.ndarray]:
        """The distinct radii of the metal, and each element's."""
        radius = conductors(self.structure).metal_radius[self.mesh.wire]
        return np.unique(radius, return_inverse=True)

    @cached_property
    def _covered(self) -> list[np.ndarray]:
        """For each load that is spread along wires, the numbers of its elements."""
        return [self.mesh.covering(list(self.structure.spans_of(load)))[1] for load in self._spread]


def _require_thin_and_short(mesh: Mesh, k: float) -> None:
    """Refuse wires too thick, or buried elements too long, for the air's wavenumber `k`."""
    waves = mesh.wavenumbers(k)
    girth = waves * mesh.segments.radius
    if girth[n := girth.argmax()] > MAX_GIRTH:
        size = f"{girth[n] / (2 * np.pi):.3g} wavelengths"
        if mesh.is_buried[n]:
            size += " in the soil"
        raise WireError(mesh.wire[n], f"{{}} is too thick to be a wire: its radius is {size}")
    phase = waves * mesh.segments.length * mesh.is_buried
    if phase[n := phase.argmax()] > _LONGEST_BURIED:
        raise WireError(
            mesh.wire[n],
            f"{{}} needs more segments: each is {phase[n] / (2 * np.pi):.2g} wavelengths long in "
            "the soil",
        )
