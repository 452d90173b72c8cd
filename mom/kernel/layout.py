"""The flat arrays that the compiled functions take."""

from typing import NamedTuple

from mom.arrays import Floats, Integers


class Sampled(NamedTuple):
    """Segments with their Gauss points. A slot is one Legendre polynomial on one segment."""

    start: Floats
    direction: Floats
    length: Floats
    radius: Floats
    reach: Floats  # from the centre, the distance within which the Gauss rule is too coarse
    first_point: Integers
    first_slot: Integers
    slot_direction: Floats  # (3, slots)
    x: Floats
    y: Floats
    z: Floats
    radius_squared: Floats


class Weights(NamedTuple):
    """A sparse matrix from slots to basis functions, in compressed rows."""

    first: Integers
    function: Integers
    value: Floats
    slot: Integers  # each entry's row, so that one flat loop can run over all entries


class Corrections(NamedTuple):
    """What the product rule misses, for the close pairs of a block of test segments.

    Test segment i of the block has the partners `source[first[i]:first[i + 1]]`. `value` holds a
    row for each pair and each (m, n) in turn, with the shortfalls in 1/R, R and R^3.
    """

    first: Integers
    source: Integers
    value: Floats
