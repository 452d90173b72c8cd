"""The blocks of the matrix that are kept in full: each leaf's, with itself and its near leaves.

A block depends only on its own elements and functions. So it serves the next mesh too if that
leaves them alone, and any other leaf that is a translation of it.
"""

from collections.abc import Sequence
from functools import reduce
from hashlib import blake2b
from typing import NamedTuple

import numpy as np

from mom.arrays import Complexes, Integers
from mom.discrete.assembly import entries_on, half_rows, part_of
from mom.discrete.system import System
from mom.kernel.rows import Medium, Side
from mom.threads import in_order

_PLACES = 2.0**44  # to which positions count, in a block's size: about 1e-13


class NearBlock(NamedTuple):
    """One leaf's rows, against its own `functions` and then those of its later neighbours.

    The matrix holds `half` plus its transpose. Its rows are the first of the `functions`.
    """

    functions: Integers
    half: Complexes

    @property
    def rows(self) -> Integers:
        return self.functions[: len(self.half)]

    def square(self) -> Complexes:
        """The square block between its rows."""
        square = self.half[:, : len(self.half)]
        return square + square.T


class _Leaf(NamedTuple):
    """A leaf with its later neighbours. Its own elements and functions come first."""

    elements: Integers
    functions: Integers
    own_elements: int
    own_functions: int


def near_blocks(system: System, k: float) -> list[NearBlock]:
    """Each leaf's block in ohms, with any images, but no constant term and no soil's table."""
    partition = system.partition
    tolerance = system.tolerance
    assert partition is not None
    sides, factors = zip(*system.in_air.sides, strict=True)
    strength = system.ground.terms.image_strength(k)
    strengths = [1.0, strength] if len(sides) > 1 else [1.0]  # of the wires, and of their images
    scales = 1j * system.eta / (4 * np.pi) * np.array(factors) * strengths
    medium = Medium(k, reactive=True, radiating=True, ring=1.0)
    elements = partition.elements(system.mesh)
    leaves = [_leaf(sides[0], [elements[n] for n in later]) for later in partition.later]

    def local(side: Side, leaf: _Leaf) -> Side:
        column = np.zeros(leaf.functions.max(initial=0) + 1, np.int64)
        column[leaf.functions] = np.arange(len(leaf.functions))
        return part_of(side, leaf.elements, column)

    tests = [local(sides[0], leaf) for leaf in leaves]
    keys = [
        (leaf.own_elements, _fingerprint(test, keeps_height=len(sides) > 1))
        for leaf, test in zip(leaves, tests, strict=True)
    ]

    def half(n: int) -> Complexes:
        leaf = leaves[n]
        shape = leaf.own_functions, len(leaf.functions)
        sources = [tests[n], *(local(image, leaf) for image in sides[1:])]
        parts = (
            half_rows(tests[n], x, leaf.own_elements, shape, medium, tolerance) for x in sources
        )
        return reduce(np.add, map(np.multiply, scales, parts))

    kept: dict[tuple[int, bytes], Complexes]
    kept = system.kept.get(near_blocks, (k, tolerance, strength), dict)
    for key in kept.keys() - keys:
        del kept[key]
    missing = {key: n for n, key in enumerate(keys) if key not in kept}
    kept.update(zip(missing, in_order(half, list(missing.values())), strict=True))
    return [NearBlock(leaf.functions, kept[key]) for leaf, key in zip(leaves, keys, strict=True)]


def _leaf(side: Side, elements: Sequence[Integers]) -> _Leaf:
    """A `_Leaf`, from the elements of a leaf and then those of each later neighbour."""
    every = np.concatenate(elements)
    on_leaf, reached = (
        np.unique(side.current.function[entries_on(side, side.current, chosen)])
        for chosen in (elements[0], every)
    )
    functions = np.append(on_leaf, np.setdiff1d(reached, on_leaf, assume_unique=True))
    return _Leaf(every, functions, len(elements[0]), len(on_leaf))


def _fingerprint(side: Side, keeps_height: bool) -> bytes:
    """A hash that is equal for translations of a side: level ones only, if `keeps_height`."""
    pieces = side.segments
    start = pieces.start - pieces.start[0] * [1, 1, not keeps_height]
    places = np.column_stack([start, pieces.direction * pieces.length[:, None], pieces.radius])
    size = 2.0 ** np.ceil(np.log2(np.abs(places).max()))
    rounded = np.round(places / size * _PLACES) + 0.0
    digest = blake2b(np.append(rounded, size).tobytes())
    for part in (pieces.first_slot, pieces.first_point, *side.charge, side.current.function):
        digest.update(part.tobytes())
    return digest.digest()
