"""The matrix of an array, as D + V K V^T.

D has each island's own block. V has the few moments of an island's current that the others can
see, and K couples those.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import block_diag, csr_array
from scipy.special import gammaln

from mom.arrays import Complexes, Floats, Integers
from mom.compressed.far import IMAGE_SIGNS, real_times, skeletons
from mom.compressed.near import near_blocks
from mom.compressed.nodes import CHANNELS, Nodes, ellipses, nodes_of, weights_at
from mom.compressed.skeleton import between
from mom.discrete.in_air import SoilRemainder, soil_remainder
from mom.discrete.panels import fastest_wave
from mom.discrete.partition import MOST_NODES, Partition
from mom.discrete.system import System, wavenumber
from mom.discrete.triangle import Triangle, mirror
from mom.geometry.segments import enumerate_runs, offsets
from mom.threads import in_order

_SKELETON_TOLERANCE = 1e-7  # at most: so they still serve if the integrals are tightened


class Island(NamedTuple):
    """One island's part of D + V K V^T, on the basis `functions` that lie on it."""

    functions: Integers
    block: Complexes  # its block of D
    visible: Floats  # its block of V
    rows: slice  # of K


class _Skeletons(NamedTuple):
    """The skeletons of all the islands. They do not depend on the mesh."""

    nodes: Nodes
    interpolation: csr_array
    points: list[Integers]  # the numbers of each island's
    visible: list[Floats]  # of each island, as in `Skeleton`
    places: Floats  # of all those points, as in `Nodes`
    error: float


def islands_of(system: System, frequency: float) -> tuple[list[Island], Triangle]:
    """The matrix without its loads: the islands, which hold D and V, and K."""
    partition = system.partition
    basis = system.basis
    assert partition is not None
    k = wavenumber(frequency)
    given = partition, k, min(system.tolerance, _SKELETON_TOLERANCE)
    skeleton_set = system.kept.get(_Skeletons, given, lambda: _skeletons(*given))
    soil = soil_remainder(basis, system.ground, k, system.tolerance)
    functions, squares = _own_blocks(system, frequency, soil)

    at_nodes = weights_at(skeleton_set.nodes, partition, basis)
    channels = (skeleton_set.interpolation @ at_nodes[n::CHANNELS] for n in range(CHANNELS))
    by_channel = (diagonal_blocks(x, skeleton_set.points, functions) for x in channels)
    # For each island, as (channels, skeleton points, functions).
    weights = [np.array(blocks) for blocks in zip(*by_channel, strict=True)]
    balance = np.sqrt([k, k, k, 1 / k])[:, None, None]  # current and charge count by their energies
    fields = [
        np.vstack([*(balance * visible @ part), np.sqrt(k) * basis.moments[rows].T])
        for visible, part, rows in zip(skeleton_set.visible, weights, functions, strict=True)
    ]
    if soil:
        fields = list(
            map(np.vstack, zip(fields, _seen_by_the_soil(system, soil, functions), strict=True))
        )
    pairs = list(zip(fields, squares, strict=True))
    blocks_of_v, currents = zip(
        *in_order(lambda x: _moments(*x, system.tolerance), pairs), strict=True
    )
    first = offsets(np.array([block.shape[1] for block in blocks_of_v]))
    rows = list(map(slice, first[:-1], first[1:]))

    to_functions = csr_array(block_diag(currents))[np.argsort(np.concatenate(functions))]
    moments = to_functions.T @ basis.moments
    coupling = _coupling(system, skeleton_set, list(map(np.matmul, weights, currents)), moments, k)
    if soil:
        soil.add_to(coupling, soil.current @ to_functions, soil.charge @ to_functions, system.eta)
        system.remainder_error = max(system.remainder_error, soil.error + system.tolerance)
    for part in rows:
        coupling.flat[coupling.square(part)] = 0.0
    system.dropped = max(system.dropped, skeleton_set.error + system.tolerance)
    return list(map(Island, functions, squares, blocks_of_v, rows)), coupling


def diagonal_blocks(
    matrix: csr_array, rows: Sequence[Integers], columns: Sequence[Integers]
) -> list[np.ndarray]:
    """The dense blocks of a sparse matrix that has no entries outside them.

    Block n is on `rows[n]` and `columns[n]`. Each row, and each column, is in one block.
    """
    entries = matrix.tocoo()
    block, row = _places(rows)[:, entries.row]
    column = _places(columns)[1, entries.col]
    heights, widths = (np.array(list(map(len, groups))) for groups in (rows, columns))
    first = offsets(heights * widths)
    flat = np.zeros(first[-1], matrix.dtype)
    flat[first[block] + row * widths[block] + column] = entries.data
    return list(map(np.reshape, np.split(flat, first[1:-1]), zip(heights, widths, strict=True)))


def _places(groups: Sequence[Integers]) -> Integers:
    """For each number in the groups: its group, and its place in that."""
    sizes = np.array(list(map(len, groups)))
    return np.array(enumerate_runs(sizes))[:, np.argsort(np.concatenate(groups))]


def _skeletons(partition: Partition, k: float, tolerance: float) -> _Skeletons:
    nodes = nodes_of(partition, k, tolerance)
    grounded = partition.panels.structure.ground is not None
    others = ~np.eye(partition.leaves, dtype=bool)
    owner = partition.leaf[nodes.panel]
    by_island, interpolation, chosen = skeletons(
        nodes.points, owner, others, k, grounded, tolerance
    )
    return _Skeletons(
        nodes,
        interpolation,
        np.split(np.arange(len(chosen)), np.flatnonzero(np.diff(owner[chosen])) + 1),
        [island.visible for island in by_island],
        nodes.points[:, chosen],
        max(island.error for island in by_island),
    )


def _own_blocks(
    system: System, frequency: float, soil: SoilRemainder | None
) -> tuple[list[Integers], list[Complexes]]:
    """Each island's functions, and its block of D."""
    k = wavenumber(frequency)
    moments = system.basis.moments
    constant = system.eta / (4 * np.pi) * k * k * system.ground.net_moment(moments)
    blocks = near_blocks(system, k)
    functions = [block.rows for block in blocks]
    squares = [block.square() + moments[block.rows] @ constant[block.rows].T for block in blocks]
    if system.is_crowded:
        crowding = diagonal_blocks(system.crowded_matrix(frequency), functions, functions)
        squares = list(map(np.add, squares, crowding))
    if soil:
        for square, rows in zip(squares, functions, strict=True):
            of_soil = Triangle(len(rows))
            soil.add_to(of_soil, soil.current[:, rows], soil.charge[:, rows], system.eta)
            mirror(reflected := of_soil.unpacked())
            square += reflected
    return functions, squares


def _seen_by_the_soil(
    system: System, soil: SoilRemainder, functions: list[Integers]
) -> list[Floats]:
    """Each island's Legendre moments on its panels, each times the most that its term can be.

    That is in the field which another island's soil reflects.
    """
    partition = system.partition
    basis = system.basis
    k = soil.table.k
    assert partition is not None
    pieces = partition.panels.segments
    lowest = np.minimum(pieces.start[:, 2], pieces.end[:, 2])
    phase = fastest_wave(lowest + lowest.min(), soil.table) * pieces.length
    degree = np.arange(MOST_NODES)
    of_wave = np.exp(degree * np.log(phase[:, None] / 4) - gammaln(degree + 1))
    sizes = np.maximum(of_wave, ellipses(partition)[:, None] ** -degree).clip(max=1)
    terms = (sizes > system.tolerance).sum(axis=1)
    panel, n = enumerate_runs(terms)
    moments = csr_array(partition.overlaps(basis.mesh, terms).T * sizes[panel, n, None])
    length = basis.mesh.segments.length[basis.slots[0], None]
    rows = [np.flatnonzero(partition.leaf[panel] == leaf) for leaf in range(partition.leaves)]
    series = basis.current * length * np.sqrt(k), basis.charge / np.sqrt(k)
    both = (diagonal_blocks(moments @ of_slots, rows, functions) for of_slots in series)
    return list(map(np.vstack, zip(*both, strict=True)))


def _moments(fields: Floats, block: Complexes, tolerance: float) -> tuple[Floats, Floats]:
    """An island's block of V, and the currents that have each of its moments alone.

    The rows of `fields` are all that is seen of its functions. Those count by their own impedances.
    """
    root = np.sqrt(np.abs(block.diagonal()))
    _, sizes, ways = np.linalg.svd(fields[fields.any(axis=1)] / root, full_matrices=False)
    ways = ways[: max(1, int((sizes > tolerance * sizes[0]).sum()))].T
    return ways * root[:, None], ways / root[:, None]


def _coupling(
    system: System, skeleton_set: _Skeletons, weights: list[Floats], moments: Floats, k: float
) -> Triangle:
    """K, for currents with these skeleton `weights` and dipole `moments`. It leaves out a soil."""
    first = offsets(np.array([island.shape[2] for island in weights]))
    used = [n for n in range(CHANNELS) if any(island[n].any() for island in weights)]
    scale = system.eta / (4 * np.pi)
    factors = 1j * scale * np.array([k, k, k, -1 / k])
    channels = {n: csr_array(block_diag([island[n].T for island in weights])) for n in used}
    strength = system.ground.terms.image_strength(k)
    constant = scale * k * k * system.ground.net_moment(moments)
    coupling = Triangle(int(first[-1]))

    def fill(number: int) -> None:
        """A panel of rows, from the islands that they belong to and those that follow."""
        panel = coupling.panels[number]
        top = number * coupling.rows
        rows = slice(top, top + len(panel))
        low, high = np.searchsorted(first, [top, rows.stop - 1], "right") - 1
        points = slice(skeleton_set.points[low][0], skeleton_set.points[high][-1] + 1)
        given = skeleton_set.places[:, points], skeleton_set.places[:, points.start :], k
        direct = between(*given)
        image = strength * between(*given, mirrored=True) if system.structure.ground else 0.0
        panel[:] = moments[rows] @ constant[top:].T
        for n, channel in channels.items():
            tested = real_times(channel[rows, points].toarray(), direct + IMAGE_SIGNS[n] * image)
            panel += factors[n] * real_times(channel[top:, points.start :], tested.T).T

    list(in_order(fill, range(len(coupling.panels))))
    return coupling
