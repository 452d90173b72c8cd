"""Where each basis function lies and what kind it is, for a reader of the matrix."""

from dataclasses import dataclass, field

import numpy as np

from mom.arrays import Floats, Integers
from mom.discrete.basis import Basis
from mom.records import RAGGED

TENT, BUBBLE, LOOP = "tent", "bubble", "loop"


@dataclass(frozen=True)
class Functions:
    """The basis functions, as (frequencies, functions). Lengths are in metres.

    With u from 0 to 1 along a support, a tent's current is u on its first and 1 - u on its second,
    which it lacks at a ground. A bubble's is (P_n - P_{n-2})(2u - 1) / (4n - 2), for its degree n.
    A loop's is 1 throughout.
    """

    kind: np.ndarray = field(metadata=RAGGED)  # "tent", "bubble" or "loop"
    degree: Integers = field(metadata=RAGGED)
    position: Floats = field(metadata=RAGGED)  # a tent's node, or else the centroid: x, y, z
    extent: Floats = field(metadata=RAGGED)  # the length of wire on which it has current
    wire: Integers = field(metadata=RAGGED)  # that of its first support


@dataclass(frozen=True)
class Supports:
    """The elements on which the functions have current, as (frequencies, supports).

    They are sorted by `function`. Each points along that function's current, from `start` to `end`,
    which have a last axis of x, y and z, in metres.
    """

    function: Integers = field(metadata=RAGGED)
    wire: Integers = field(metadata=RAGGED)
    start: Floats = field(metadata=RAGGED)
    end: Floats = field(metadata=RAGGED)


def places_of(basis: Basis) -> tuple[Functions, Supports]:
    """The basis's functions and their supports, as at one frequency."""
    mesh = basis.mesh
    count = basis.current.shape[1]
    terms = basis.current.tocoo()
    term_element, term_degree = (column[terms.row] for column in basis.slots)
    degree = np.zeros(count, np.int64)
    np.maximum.at(degree, terms.col, term_degree)

    pairs = terms.col.astype(np.int64) * len(mesh) + term_element
    distinct, support = np.unique(pairs, return_inverse=True)
    # The first two Legendre terms tell which way a current flows, and whether it rises that way.
    mean, slope = (np.bincount(support, terms.data * (term_degree == n)) for n in (0, 1))
    function, element = np.divmod(distinct, len(mesh))
    backwards = (mean < 0) & (degree[function] < 2)
    order = np.lexsort((-slope, function))
    function, element, backwards = function[order], element[order], backwards[order, None]

    start = np.where(backwards, mesh.segments.end[element], mesh.segments.start[element])
    end = np.where(backwards, mesh.segments.start[element], mesh.segments.end[element])
    length = mesh.segments.length[element]
    first = np.searchsorted(function, np.arange(count))
    extent = np.add.reduceat(length, first)
    centroid = np.add.reduceat(length[:, None] * (start + end) / 2, first) / extent[:, None]
    position = np.where(degree[:, None] == 1, end[first], centroid)
    kind = np.array([LOOP, TENT, BUBBLE])[degree.clip(max=2)]
    wire = mesh.wire[element]
    return (
        Functions(kind[None], degree[None], position[None], extent[None], wire[first][None]),
        Supports(function[None], wire[None], start[None], end[None]),
    )
