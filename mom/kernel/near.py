"""Find the pairs that the product rule cannot integrate, and compute what it misses.

The real part of the Green's function is 1/R - k^2 R/2 + k^4 R^3/24 - ..., and only these odd powers
are rough where R is small. The first three are corrected; the next is left to the product rule,
which is why no segment may be longer than about a third of a wavelength.
"""

import math

import numpy as np

from mom.arrays import Floats, Integers
from mom.kernel.compiler import compiled, inlined
from mom.kernel.gauss import MAX_DEGREE
from mom.kernel.graded import CLEARANCE, MAX_NODES, gauss_order
from mom.kernel.layout import Corrections, Sampled
from mom.kernel.pair import Pair, Scratch, add_parallel, add_product, add_skew, distance_to_source


def corrections(
    test: Sampled, source: Sampled, block: tuple[int, int], meets: Integers, tolerance: float
) -> Corrections:
    """For the test segments in `block`; each against the sources from the first that it `meets`."""
    first = np.zeros(block[1] - block[0] + 1, np.int64)
    partners = np.empty(32 * len(first), np.int64)
    # The expansion round the rings is off by 1.64 (ab/R^2)^4.
    ring_reach = (1.64 / tolerance) ** (1 / 8)
    slots = _find_pairs(test, source, block, meets, ring_reach, first, partners)
    if first[-1] > len(partners):
        partners = np.empty(first[-1], np.int64)
        _find_pairs(test, source, block, meets, ring_reach, first, partners)
    found = Corrections(first, partners[: first[-1]], np.zeros((slots, 3)))
    size = MAX_DEGREE + 1
    shapes = (3, MAX_NODES), (3, MAX_NODES), (3, 2), (size, 3), size, size
    scratch = Scratch(*(np.empty(shape) for shape in shapes))
    _integrate(test, source, block[0], -math.log(tolerance), scratch, found)
    return found


@compiled
def _find_pairs(
    test: Sampled,
    source: Sampled,
    block: tuple[int, int],
    meets: Integers,
    ring_reach: float,
    first: Integers,
    partners: Integers,
) -> int:
    """List as many pairs as `partners` holds, but count them all. Returns their slots."""
    count = slots = 0
    for i in range(block[0], block[1]):
        half = 0.5 * test.length[i]
        x = test.start[i, 0] + half * test.direction[i, 0]
        y = test.start[i, 1] + half * test.direction[i, 1]
        z = test.start[i, 2] + half * test.direction[i, 2]
        for j in range(meets[i, 0], len(source.length)):
            other = 0.5 * source.length[j]
            d2 = (source.start[j, 0] + other * source.direction[j, 0] - x) ** 2
            d2 += (source.start[j, 1] + other * source.direction[j, 1] - y) ** 2
            d2 += (source.start[j, 2] + other * source.direction[j, 2] - z) ** 2
            rings = half + other + ring_reach * 0.5 * (test.radius[i] + source.radius[j])
            if d2 < max(test.reach[i] + other, source.reach[j] + half, rings) ** 2:
                if count < len(partners):
                    partners[count] = j
                count += 1
                slots += (test.first_slot[i + 1] - test.first_slot[i]) * (
                    source.first_slot[j + 1] - source.first_slot[j]
                )
        first[i - block[0] + 1] = count
    return slots


@inlined
def _row(vectors: Floats, index: int) -> tuple[float, float, float]:
    return vectors[index, 0], vectors[index, 1], vectors[index, 2]


@inlined
def _dot(u: tuple[float, float, float], v: tuple[float, float, float]) -> float:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


@inlined
def _less(
    u: tuple[float, float, float], factor: float, v: tuple[float, float, float]
) -> tuple[float, float, float]:
    return u[0] - factor * v[0], u[1] - factor * v[1], u[2] - factor * v[2]


@inlined
def _place(test: Sampled, i: int, source: Sampled, j: int) -> Pair:
    """The pair in its own frame. Its sine is exactly zero if it is parallel to rounding."""
    h, g = test.length[i], source.length[j]
    axis, other = _row(test.direction, i), _row(source.direction, j)
    origin = _row(test.start, i)
    offset = _less(_row(source.start, j), 1.0, origin)
    cos, x = _dot(axis, other), _dot(axis, offset)
    sideways = _less(other, cos, axis)
    sin = math.sqrt(_dot(sideways, sideways))
    noise = 2e-15 * (math.sqrt(_dot(origin, origin)) + h + g)
    if sin * min(h, g) <= noise:
        # The longer segment's direction is the less noisy one.
        line = axis if h > g else other
        offset = _less(offset, _dot(line, offset), line)
        y, z, cos, sin = 0.0, math.sqrt(_dot(offset, offset)), math.copysign(1.0, cos), 0.0
    else:
        offset = _less(offset, x, axis)
        y = _dot(offset, sideways) / sin
        offset = _less(offset, y / sin, sideways)
        z = math.sqrt(_dot(offset, offset))
    return Pair(h, g, test.radius[i], source.radius[j], x, y, z, cos, sin)


@compiled
def _integrate(
    test: Sampled, source: Sampled, base: int, nepers: float, scratch: Scratch, found: Corrections
) -> None:
    at = 0
    for row in range(len(found.first) - 1):
        i = base + row
        rows = test.first_slot[i + 1] - test.first_slot[i]
        for index in range(found.first[row], found.first[row + 1]):
            j = found.source[index]
            columns = source.first_slot[j + 1] - source.first_slot[j]
            out = found.value[at : at + rows * columns].reshape((rows, columns, 3))
            at += rows * columns
            pair = _place(test, i, source, j)
            h, g = pair.test_length, pair.source_length
            x, y = pair.x + 0.5 * g * pair.cos, pair.y + 0.5 * g * pair.sin
            test_clearance = 2 * distance_to_source(pair, 0.5 * h) / h
            source_clearance = 2 * math.sqrt(max(0.0, -x, x - h) ** 2 + y * y + pair.z**2) / g
            clear = min(test_clearance, source_clearance) >= CLEARANCE
            if clear:
                fine = (
                    gauss_order(test_clearance, nepers, rows - 1),
                    gauss_order(source_clearance, nepers, columns - 1),
                )
                add_product(pair, fine, clear, scratch.sums, out)
            elif pair.sin == 0:
                add_parallel(pair, nepers, scratch, out)
            else:
                add_skew(pair, nepers, scratch, out)
            coarse = (
                test.first_point[i + 1] - test.first_point[i],
                source.first_point[j + 1] - source.first_point[j],
            )
            add_product(pair, coarse, np.bool_(False), scratch.sums, out)
