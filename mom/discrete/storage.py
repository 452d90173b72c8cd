"""Choose how a mesh's matrix is stored, and say how much memory that takes."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

from mom.discrete.mesh import Mesh
from mom.discrete.neighbours import neighbours
from mom.discrete.partition import Partition, into_a_tree, into_islands, joined_wires, panels_of
from mom.discrete.symmetry import Group, group_on
from mom.errors import require_bytes

Value = TypeVar("Value")

# Unknowns from which each form can be the faster.
HARMONICS_FROM = 600
ISLANDS_FROM = 1000
ITERATED_FROM = 5000
SYMMETRY_KEPT_FROM = 120  # unknowns: a smaller first mesh is seldom refined as far
_LARGEST_HARMONIC = 2000  # unknowns: beyond, an iteration is faster
_OUT_OF_TRUE = 20.0  # times the integrals' tolerance: what a symmetry may be in error
_MANY_ISLANDS = 20  # the unknowns of an array, over those of its largest island
_MOMENTS = 9  # about how many moments of an island the others see, unless it has more panels
_LARGEST_ISLAND = 5000  # unknowns
_FOR_ONE_COLUMN = 2000  # unknowns, from which it pays to iterate for one gap or lumped load
MOST_NEAR = 0.25  # of the matrix: if more lies in near blocks, compression saves nothing
_BYTES = 16  # of a complex number
_FAR_BYTES = 40_000  # for each panel
_FOR_CROWDING = 4.0  # times the near blocks: what it takes on a closely wound helix
_ARRAYS = 11  # of a column's size, that the goals hold at once for each gap and load


class Kept:
    """A cache of what a structure's meshes share. Of each kind, only the latest is kept."""

    def __init__(self) -> None:
        self._items: dict[Hashable, tuple[Hashable, Any]] = {}

    def get(self, kind: Hashable, key: Hashable, compute: Callable[[], Value]) -> Value:
        """The item of this kind, which is computed anew unless it was made under this `key`."""
        if kind not in self._items or self._items[kind][0] != key:
            self._items.pop(kind, None)  # it must go before the next is made
            self._items[kind] = key, compute()
        return self._items[kind][1]


def partition_for(mesh: Mesh, k: float, kept: Kept) -> Partition | None:
    """The mesh's islands or tree of clusters, or None where the whole matrix is best.

    `k` is the greatest wavenumber.
    """
    unknowns = mesh.unknowns
    if unknowns < min(ISLANDS_FROM, ITERATED_FROM) or mesh.structure.is_buried:
        return None
    panels = panels_of(mesh, k)
    key = tuple(part.tobytes() for part in (panels.wire, panels.high, panels.degree))
    largest = min(unknowns / 3, _LARGEST_ISLAND)
    if unknowns >= ISLANDS_FROM and _largest_joined(mesh) < largest:
        islands = kept.get(into_islands, key, lambda: into_islands(panels))
        if islands.sizes(mesh).max() < largest and _coupled_unknowns(islands, mesh) < unknowns / 2:
            return islands
    # The factorisation's cost grows faster with the size than each column's iteration does.
    is_few = _columns(mesh) <= max(1.0, (unknowns / _FOR_ONE_COLUMN) ** 2)
    if unknowns < ITERATED_FROM or panels.unknowns > unknowns / 2 or not is_few:
        return None
    tree = kept.get(into_a_tree, key, lambda: into_a_tree(panels))
    return tree if tree.near_entries(mesh) < MOST_NEAR * unknowns**2 else None


def group_for(mesh: Mesh, tolerance: float) -> Group | None:
    """The symmetry that later meshes should keep. `tolerance` is that of the integrals."""
    group = group_on(mesh) if mesh.unknowns >= SYMMETRY_KEPT_FROM else None
    return group if group and group.error <= _OUT_OF_TRUE * tolerance else None


def is_by_harmonics(mesh: Mesh, partition: Partition | None, group: Group | None) -> bool:
    """Whether the mesh is solved faster by its symmetry than in full or by its partition."""
    if group is None or mesh.unknowns < HARMONICS_FROM:
        return False
    if partition is None:
        return True
    block = mesh.unknowns / group.order
    return block < (
        _coupled_unknowns(partition, mesh) / 2 if partition.islands else _LARGEST_HARMONIC
    )


def bytes_for(mesh: Mesh, partition: Partition | None, group: Group | None) -> float:
    """About the peak memory of solving the mesh, in the form that it would be given."""
    unknowns = mesh.unknowns
    columns = _BYTES * _ARRAYS * unknowns * _columns(mesh)
    if group and is_by_harmonics(mesh, partition, group):
        orbits = (mesh.degree * group.fixing).sum() / group.order
        return _BYTES * orbits**2 * (2 * group.order + 3) + columns
    if partition is None:
        return _BYTES * unknowns**2 + columns
    near = _BYTES * partition.near_entries(mesh)
    if partition.islands:
        return 3 * near + 3 * _BYTES * _coupled_unknowns(partition, mesh) ** 2 + columns
    # The coarse matrix is a triangle, which goes once it has its factors in single precision.
    factors = _BYTES / 4 * partition.panels.unknowns**2
    rest = 1.3 * near + _FAR_BYTES * len(partition.panels) + columns
    if neighbours(mesh.structure).crowded.any():
        rest += _FOR_CROWDING * near
    return factors + max(2 * factors, rest) + min(near, factors)


def has_many_islands(mesh: Mesh) -> bool:
    """Whether further unknowns cost little, since only their own small island will see them."""
    if mesh.structure.is_buried or mesh.unknowns < ISLANDS_FROM / 2:
        return False
    return _largest_joined(mesh) * _MANY_ISLANDS < mesh.unknowns


def time_exponent(partition: Partition | None) -> float:
    """About the power of the unknowns by which a solve's time grows, as the mesh is refined."""
    return 2.5 if partition is None else 1.5


def require_room(mesh: Mesh, partition: Partition | None, group: Group | None) -> None:
    """Refuse a mesh that would not fit, before any of its matrix is allocated."""
    require_bytes(bytes_for(mesh, partition, group), f"its {mesh.unknowns:,} unknowns take")


def _largest_joined(mesh: Mesh) -> float:
    """About the most unknowns on wires that are all joined."""
    return float(np.bincount(joined_wires(mesh.structure)[mesh.wire], mesh.degree).max())


def _coupled_unknowns(islands: Partition, mesh: Mesh) -> float:
    """About how many unknowns are left once each island's own are eliminated."""
    panels = np.bincount(islands.leaf)
    return float(np.minimum(islands.sizes(mesh), _MOMENTS * np.sqrt(panels / 3).clip(1)).sum())


def _columns(mesh: Mesh) -> int:
    """How many right-hand sides the gaps and the lumped loads need."""
    return len(mesh.structure.ports.gaps) + len(mesh.structure.lumps)
