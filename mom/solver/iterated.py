"""The equations of a large, connected structure: compressed, and solved by iteration.

The preconditioner has two levels. A coarse mesh on the panels is factorised in full, and carries
all that travels, resonates or loops. The functions within a panel are solved leaf by leaf.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from mom.arrays import Complexes, Floats, Integers
from mom.compressed.far import FarInteractions, real_times
from mom.compressed.near import NearBlock, near_blocks
from mom.compressed.nodes import CHANNELS, nodes_of, weights_at
from mom.discrete.basis import Basis
from mom.discrete.in_air import soil_remainder
from mom.discrete.partition import Partition
from mom.discrete.system import System, wavenumber
from mom.discrete.triangle import Triangle
from mom.errors import require_memory
from mom.solver.factor import FULL_ACCURACY, ROUGH_ACCURACY, Factored
from mom.solver.gmres import gmres
from mom.solver.harmonics import Harmonics
from mom.threads import in_order, one_blas_thread, thread_count

_COARSE_TOLERANCE = 1e-4  # of the coarse mesh's integrals
_OF_THE_INTEGRALS = 0.1  # what the iteration may leave, of their tolerance
_ROUGH = 100.0  # the same for a current that only gives an error bar or a doubt
_NOISE = 1e-14  # a smaller coefficient of a coarse function is only rounding


@dataclass(frozen=True)
class _Coarse:
    """The preconditioner's coarse level: the functions on the panels, and a rough inverse."""

    basis: Basis
    solve: Callable[[Complexes], np.ndarray]


@dataclass(frozen=True, eq=False)
class _Reactions:
    """The compressed matrix at one frequency, without the loads and the crowding."""

    system: System
    partition: Partition
    frequency: float

    @cached_property
    def near(self) -> list[NearBlock]:
        return near_blocks(self.system, wavenumber(self.frequency))

    @cached_property
    def far(self) -> tuple[FarInteractions, csr_array]:
        """The interactions between far nodes, and each function's weights at those nodes."""
        system = self.system
        partition = self.partition
        k = wavenumber(self.frequency)
        nodes = nodes_of(partition, k, system.tolerance)
        key = partition, k, system.tolerance
        field = system.kept.get(
            FarInteractions, key, lambda: FarInteractions(partition, nodes, k, system.tolerance)
        )
        system.dropped = max(system.dropped, field.error)
        return field, weights_at(nodes, partition, system.basis)

    @cached_property
    def soil(self) -> tuple[Triangle, csr_array] | None:
        """A soil's remainder: its matrix between moments, and each function's moments."""
        system = self.system
        k = wavenumber(self.frequency)
        if not (remainder := soil_remainder(system.basis, system.ground, k, system.tolerance)):
            return None
        system.remainder_error = max(system.remainder_error, remainder.error)
        count = remainder.current.shape[0]
        require_memory(2 * count)
        matrix = Triangle(2 * count)
        one = eye_array(count)
        none = csr_array((count, count))
        remainder.add_to(
            matrix, csr_array(hstack([one, none])), csr_array(hstack([none, one])), system.eta
        )
        return matrix, csr_array(vstack([remainder.current, remainder.charge]))

    def diagonal(self) -> Complexes:
        """The matrix's diagonal, in ohms, without what a soil's table adds."""
        system = self.system
        moments = system.basis.moments
        diagonal = self._constant * (moments * system.ground.net_moment(moments)).sum(axis=1) + 0j
        for block in self.near:
            diagonal[block.rows] += 2 * block.half.diagonal()
        return diagonal

    def times(self, columns: Complexes) -> Complexes:
        system = self.system
        k = wavenumber(self.frequency)
        shares = thread_count()
        field, weights = self.far
        near = self.near

        def add(share: int) -> Complexes:
            total = np.zeros_like(columns)
            for block in near[share::shares]:
                total[block.rows] += block.half @ columns[block.functions]
                total[block.functions] += block.half.T @ columns[block.rows]
            return total

        total = np.sum(list(in_order(add, range(shares))), axis=0)
        at_nodes = real_times(weights, columns).reshape(-1, CHANNELS * columns.shape[1])
        potential = field.times(at_nodes, system.ground.terms.image_strength(k))
        factors = 1j * system.eta / (4 * np.pi) * np.array([k, k, k, -1 / k])
        potential *= np.repeat(factors, columns.shape[1])
        total += real_times(weights.T, potential.reshape(-1, columns.shape[1]))
        moments = system.basis.moments
        total += self._constant * moments @ (system.ground.net_moment(moments).T @ columns)
        if self.soil:
            matrix, of_functions = self.soil
            total += real_times(of_functions.T, matrix.times(real_times(of_functions, columns)))
        return total

    @property
    def _constant(self) -> float:
        """The factor on the dipole moments' products, which the kernel leaves out."""
        return self.system.eta / (4 * np.pi) * wavenumber(self.frequency) ** 2


@dataclass(frozen=True, eq=False)
class Iterated:
    """An `Operator` that is solved by GMRES. It may still be applied once solved."""

    reactions: _Reactions
    loads: csr_array  # and the crowding
    diagonal: Complexes

    @classmethod
    def of(cls, system: System, frequency: float, loading: Complexes) -> Self:
        assert system.partition is not None
        with one_blas_thread():
            reactions = _Reactions(system, system.partition, frequency)
            crowding = system.crowded_matrix(frequency)
            unloaded = cls(reactions, crowding, reactions.diagonal() + crowding.diagonal())
            return unloaded.loaded(loading, keep=False)

    @property
    def entries(self) -> int:
        return sum(block.half.size for block in self.reactions.near)

    def loaded(self, loading: Complexes, keep: bool) -> Self:
        if not loading.any():
            return self
        added = self.reactions.system.load_matrix(loading)
        return replace(self, loads=self.loads + added, diagonal=self.diagonal + added.diagonal())

    def times(self, columns: np.ndarray) -> Complexes:
        columns = np.ascontiguousarray(columns, complex)
        with one_blas_thread():
            return self.reactions.times(columns) + self.loads @ columns

    def solve(self, right: Complexes, accuracy: float = FULL_ACCURACY) -> Complexes:
        system = self.reactions.system
        is_rough = accuracy >= ROUGH_ACCURACY
        wanted = system.tolerance * (_ROUGH if is_rough else _OF_THE_INTEGRALS)
        wanted = max(wanted, accuracy)
        with one_blas_thread():
            _coarse(system, self.reactions.frequency)  # first, since it briefly takes much memory
            scale = np.sqrt(np.abs(self.diagonal))
            solution, left = gmres(self.times, self._approximate, right, scale, wanted)
        if not is_rough or left > wanted:  # what it leaves is of any phase
            system.remainder_error = max(system.remainder_error, left)
        return solution

    def _approximate(self, right: Complexes) -> Complexes:
        """The preconditioner: the coarse mesh's currents, plus those within each leaf's panels."""
        coarse = _coarse(self.reactions.system, self.reactions.frequency)
        currents = real_times(
            self._from_coarse, coarse.solve(real_times(self._from_coarse.T, right))
        )
        for functions, inverse in self._local:
            currents[functions] += inverse @ right[functions]
        return currents

    @cached_property
    def _from_coarse(self) -> csr_array:
        """The coarse functions, as sums of this mesh's."""
        system = self.reactions.system
        partition = self.reactions.partition
        basis = system.basis
        mesh = system.mesh
        coarse = _coarse(system, self.reactions.frequency).basis
        element, degree = basis.slots
        reexpanded = partition.overlaps(mesh, coarse.mesh.degree + 1) * (2.0 * degree[:, None] + 1)
        share: Floats = mesh.segments.length / coarse.mesh.segments.length[partition.panel_of(mesh)]
        prolongation = basis.expressed(
            csr_array(reexpanded @ coarse.current),
            csr_array(reexpanded @ coarse.charge * share[element, None]),
        )
        prolongation.data[np.abs(prolongation.data) < _NOISE] = 0.0
        prolongation.eliminate_zeros()
        return prolongation

    @cached_property
    def _local(self) -> list[tuple[Integers, Complexes]]:
        """For each leaf, the functions that end within a panel, and the inverse of their block."""
        basis = self.reactions.system.basis
        partition = self.reactions.partition
        mesh = basis.mesh
        panel = partition.panel_of(basis.mesh)
        first = np.flatnonzero(np.diff(panel, prepend=-1))
        last = np.append(first[1:], len(mesh)) - 1
        ends = np.append(first, last), np.repeat([0.0, 1.0], len(first))
        is_inner = abs(basis.on_elements(basis.current, *ends)).sum(axis=0) < 0.5

        def inverted(block: NearBlock) -> tuple[Integers, Complexes]:
            kept = is_inner[block.rows]
            functions = block.rows[kept]
            square = block.square()[np.ix_(kept, kept)]
            if self.loads.nnz:
                square += self.loads[functions][:, functions].toarray()
            return functions, np.linalg.inv(square)

        return list(in_order(inverted, self.reactions.near))


def _coarse(system: System, frequency: float) -> _Coarse:
    """The equations on the panels, with their loads. Later meshes have the same."""
    assert system.partition is not None
    panels = system.partition.panels

    def factorised() -> _Coarse:
        band = frequency, frequency
        coarse = System(panels, band, _COARSE_TOLERANCE, system.eta, compress=True).over(
            system.ground
        )
        loading = coarse.loading(np.array([frequency]))[0]
        if coarse.sector:
            return _Coarse(
                coarse.basis,
                Harmonics(coarse, coarse.sector_matrix(frequency, loading)).rough_inverse(),
            )
        return _Coarse(coarse.basis, Factored(coarse.matrix(frequency, loading)).rough_inverse())

    return system.kept.get(_Coarse, (panels, frequency, system.ground), factorised)
