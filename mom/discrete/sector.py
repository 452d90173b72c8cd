"""One sector of a symmetric mesh, from whose rows the whole matrix follows.

With R an operation of the group and H those rows, the matrix is the sum over the group of
R^T (H + H^T) R. In the group's harmonics it is block-diagonal, with a row for each orbit.

An orbit is an element or a function together with all its images. A harmonic is a current that each
operation only multiplies by a phase, as even and odd currents are under a mirror.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from mom.arrays import Complexes, Floats, Integers
from mom.discrete.assembly import Coupling, entries_on, part_of
from mom.discrete.basis import Basis
from mom.discrete.mesh import Mesh
from mom.discrete.symmetry import Group
from mom.geometry.segments import enumerate_runs, runs
from mom.kernel.rows import Side

_SAME = 1e-12  # of two functions' signatures
_FEW = 8  # harmonics


def hubs(mesh: Mesh, group: Group) -> np.ndarray:
    """Marks the one element end at each node to which all its tents lead, for `basis_on`.

    The choice is alike at a node's images, so the functions keep the symmetry. At a node on an axis
    or a mirror, it is an end that lies there too.
    """
    is_end = np.arange(2) == (group.sense[..., None] > 0)
    image = (2 * group.image[..., None] + is_end).reshape(group.order, -1)
    ends = replace(group, image=image)
    node = mesh.nodes.ravel()
    ranked = np.lexsort((ends.orbit, -ends.fixing, node))
    is_hub = np.zeros(len(node), bool)
    is_hub[ranked[np.diff(node[ranked], prepend=node.min() - 1) != 0]] = True
    return is_hub


def on_functions(basis: Basis, group: Group) -> Group | None:
    """The group as it permutes the basis functions. None if it does not, as loops may not.

    A function is recognised by its signature: a sum of its series, with seeded weights.
    """
    element, degree = basis.slots
    weights = np.random.default_rng(0).normal(size=len(element))
    slot = basis.first_slot[group.image[:, element]] + degree
    signatures = (weights[slot] * group.sense[:, element] ** (degree + 1)) @ basis.current
    order = np.argsort(np.abs(signatures), axis=1)
    ranked = np.take_along_axis(np.abs(signatures), order, axis=1)
    if np.abs(ranked - ranked[0]).max() > _SAME or np.diff(ranked[0]).min() < _SAME:
        return None
    image = np.empty_like(order)
    np.put_along_axis(image, order, order[0], axis=1)
    sense = np.sign(signatures * signatures[0, image]).astype(np.int64)
    return replace(group, image=image, sense=sense)


@dataclass(frozen=True, eq=False)
class Sector:
    """The layout of H, from the group's action on a basis's `elements` and `functions`.

    The first element of each orbit is tested, and H has a row for each function on those.

    H has a column for each operation on each orbit of functions. A function takes the first that
    leads to it.
    """

    basis: Basis
    elements: Group
    functions: Group

    @property
    def order(self) -> int:
        return self.functions.order

    @cached_property
    def firsts(self) -> Integers:
        """The first function of each orbit."""
        return np.unique(self.functions.orbit)

    @cached_property
    def rows(self) -> Integers:
        """The functions that are tested."""
        slots = runs(self.basis.first_slot, np.unique(self.elements.orbit))
        return np.unique(self.basis.current[slots].indices)

    @cached_property
    def column(self) -> Integers:
        """Each function's column of H."""
        orbit = np.searchsorted(self.firsts, self.functions.orbit)
        return orbit * self.order + self._operation

    @cached_property
    def sign(self) -> Integers:
        """Each function's sign, +1 or -1, against the image of its orbit's first function."""
        return self.functions.sense[self._operation, self.functions.orbit]

    @cached_property
    def _operation(self) -> Integers:
        """For each function, the first operation that takes its orbit's first to it."""
        group = self.functions
        return (group.image[:, group.orbit] == group.image[0]).argmax(axis=0)

    @cached_property
    def sizes(self) -> Floats:
        """The root of the number of functions in each orbit."""
        return np.sqrt(self.order / self.functions.fixing[self.firsts])

    @cached_property
    def is_in(self) -> np.ndarray:
        """For each harmonic and orbit: whether it has a part there. One on an axis may not."""
        group = self.functions
        fixed = (group.image[:, self.firsts] == self.firsts) * group.sense[:, self.firsts]
        return np.abs(group.characters @ fixed) > 0.5

    def to_harmonics(self, columns: np.ndarray) -> Complexes:
        """A unitary change of basis, from (functions, columns) to (harmonics, orbits, columns)."""
        spread = np.zeros((len(self.firsts) * self.order, columns.shape[1]), complex)
        spread[self.column] = self.sign[:, None] * columns
        by_orbit = spread.reshape(len(self.firsts), self.order, -1)
        harmonics = np.tensordot(self.functions.characters, by_orbit, (1, 1))
        return harmonics * (self.is_in / self.sizes)[..., None]

    def from_harmonics(self, harmonics: Complexes) -> Complexes:
        """The inverse of `to_harmonics`."""
        spread = np.tensordot(self.functions.characters.conj(), harmonics, (0, 0))
        orbit, operation = np.divmod(self.column, self.order)
        return spread[operation, orbit] * (self.sign / self.sizes[orbit])[:, None]

    def harmonic(self, number: int) -> csr_array:
        """`to_harmonics` for one harmonic, as a matrix of (orbits, functions)."""
        orbit, operation = np.divmod(self.column, self.order)
        phase = self.functions.characters[number, operation]
        values = phase * self.sign * (self.is_in[number] / self.sizes)[orbit]
        return csr_array((values, (orbit, np.arange(len(orbit)))))

    def tests(self, side: Side, elements: Integers) -> Side:
        """The tested part of a side on these `elements`, its functions numbered as H's rows."""
        row = np.zeros(len(self.column), np.int64)
        row[self.rows] = np.arange(len(self.rows))
        chosen = self._one_of_each(elements)
        return _scaled(part_of(side, chosen, row), 1 / self.elements.fixing[elements[chosen]])

    def sources(self, side: Side, chosen: Integers) -> Side:
        """The side on its `chosen` segments, with its functions numbered as H's columns."""
        part = part_of(side, chosen, self.column)
        signs = (self.sign[x.function[entries_on(side, x, chosen)]] for x in side[1:])
        series = (x._replace(value=x.value * y) for x, y in zip(part[1:], signs, strict=True))
        return Side(part.segments, *series)

    def coupling(
        self, test: Side, source: Side, on_test: Integers, on_source: Integers, **options: Any
    ) -> Coupling:
        """What fills H, from sides whose segments are the elements `on_test` and `on_source`.

        Those must be the same elements, or have none in common.
        """
        tested = self.tests(test, on_test)
        fixing = self.elements.fixing
        if on_test[0] != on_source[0] and (fixing[on_test] == self.order).all():
            # A mast on the axis sees each radial alike.
            chosen = self._one_of_each(on_source)
            sources = _scaled(self.sources(source, chosen), self.order / fixing[on_source[chosen]])
            return Coupling(tested, sources, False, **options)
        chosen = np.argsort(self._rank[on_source], kind="stable")
        meets = None
        if on_test[0] == on_source[0]:
            ranks = self._rank[on_test[self._one_of_each(on_test)], None]
            meets = np.searchsorted(self._rank[on_source[chosen]], ranks + np.arange(2))
        return Coupling(tested, self.sources(source, chosen), False, meets=meets, **options)

    def _one_of_each(self, elements: Integers) -> Integers:
        """The places in `elements` of those that are first in their orbits, in order of rank."""
        chosen = np.flatnonzero(self.elements.orbit[elements] == elements)
        return chosen[np.argsort(self._rank[elements[chosen]])]

    @cached_property
    def _rank(self) -> Integers:
        """A key that orders the elements by orbit, the small ones last. A test meets later ones."""
        return self.elements.fixing * len(self.basis.mesh) + self.elements.orbit


def _scaled(side: Side, factors: Floats) -> Side:
    """The side with its currents and charges times a factor for each segment."""
    segment = enumerate_runs(np.diff(side.segments.first_slot))[0]
    series = (x._replace(value=x.value * factors[segment[x.slot]]) for x in side[1:])
    return Side(side.segments, *series)


@dataclass(eq=False)
class SectorMatrix:
    """A matrix with the sector's symmetry, as a sum of three parts that start as zeros.

    `half` is H. `local` has the loads and the crowding, between all the functions. Each pair (left,
    right) in `outer` adds left @ right.T, likewise between all.
    """

    sector: Sector
    half: Complexes
    local: csr_array
    outer: list[tuple[Floats, Floats]] = field(default_factory=list)

    @classmethod
    def empty(cls, sector: Sector) -> "SectorMatrix":
        half = np.zeros((len(sector.rows), len(sector.firsts) * sector.order), complex)
        return cls(sector, half, csr_array((len(sector.column),) * 2, dtype=complex))

    def add_on(self, probes: csr_array, ohms: Complexes) -> None:
        """Add an impedance for each row of `probes`, which gives what flows through it."""
        self.local = csr_array(self.local + probes.T @ (probes * ohms[:, None]))

    def diagonal(self) -> Complexes:
        sector = self.sector
        group = self.sector.functions
        of_tested = np.zeros(len(sector.column), complex)
        of_tested[sector.rows] = self.half[np.arange(len(sector.rows)), sector.column[sector.rows]]
        diagonal = 2 * (of_tested * sector.sign)[group.image].sum(axis=0) + self.local.diagonal()
        return diagonal + sum((left * right).sum(axis=1) for left, right in self.outer)

    def block(self, number: int) -> Complexes:
        """The matrix within the harmonic of this number, as (orbits, orbits)."""
        sector = self.sector
        change = sector.harmonic(number)
        tested = change[:, sector.rows]
        phases = sector.functions.characters[number]
        scale = sector.order * sector.is_in[number] / sector.sizes
        block = tested @ self._summed(number) * scale
        # The phases of a rotation's harmonic n are the conjugates of those of -n.
        other = tested.conj() @ self._summed(-number) * scale if phases.imag.any() else block
        block += other.T
        local = (change @ self.local @ change.conj().T).tocoo()
        block[local.row, local.col] += local.data
        for left, right in self.outer:
            block += (change @ left) @ (change.conj() @ right).T
        return block

    def _summed(self, number: int) -> Complexes:
        """H's columns, summed over each orbit with the conjugate phases of this harmonic."""
        sector = self.sector
        if number and sector.order > _FEW:
            return self._all_summed[number]
        phases = sector.functions.characters[number].conj()
        return (self.half.reshape(-1, sector.order) @ phases).reshape(len(self.half), -1)

    @cached_property
    def _all_summed(self) -> Complexes:
        """`_summed` for every harmonic at once: what excites a second of many excites most."""
        order = self.sector.order
        phases = self.sector.functions.characters.conj()
        return (phases @ self.half.reshape(-1, order).T).reshape(order, len(self.half), -1)

    def form(self, coefficients: Complexes) -> complex:
        """conj(c) @ matrix @ c."""
        harmonics = self.sector.to_harmonics(coefficients[:, None])
        parts = (np.vdot(harmonics[n], self.block(n) @ harmonics[n]) for n in excited(harmonics))
        return complex(sum(parts))


def excited(harmonics: Complexes) -> Integers:
    """The numbers of the harmonics that are more than rounding, in any column."""
    sizes = np.abs(harmonics).max(axis=1)
    return np.flatnonzero((sizes > 1e-14 * sizes.max(axis=0)).any(axis=1))


def keeps_symmetry(sector: Sector, matrix: csr_array) -> bool:
    """Whether the group leaves this matrix alone, as far as it does the geometry."""
    group = sector.functions
    trial = np.random.default_rng(0).normal(size=len(sector.column))
    applied = matrix @ (group.sense * trial[group.image]).T
    off = np.abs(applied.T - group.sense * applied[group.image, 0])
    allowed = (10 * group.error + 1e-6) * abs(matrix).sum(axis=1)
    return bool((off <= group.greatest(allowed)).all())
