"""The static integrals of one pair of segments: means of P_m(u) P_n(v) times 1/R, R and R^3.

Each function adds to `out[m, n]`, whose shape gives the degrees.
"""

import math
from typing import NamedTuple

import numpy as np

from mom.arrays import Floats
from mom.kernel.compiler import inlined, internal
from mom.kernel.gauss import NODES, WEIGHTS, legendre
from mom.kernel.graded import graded_rule
from mom.kernel.rings import exact_means, expanded_means


class Pair(NamedTuple):
    """Two segments, in a frame where the test segment runs along x from the origin.

    The source starts at (x, y, z) and runs in the direction (cos, sin, 0).
    """

    test_length: float
    source_length: float
    test_radius: float
    source_radius: float
    x: float
    y: float
    z: float
    cos: float
    sin: float


class Scratch(NamedTuple):
    outer: Floats
    inner: Floats
    poles: Floats
    sums: Floats
    test: Floats
    source: Floats


@inlined
def from_source(pair: Pair, s: float) -> tuple[float, float]:
    """For the test point at s: its position along the source, and squared distance off its axis."""
    dx = s - pair.x
    across = dx * pair.sin + pair.y * pair.cos
    return dx * pair.cos - pair.y * pair.sin, across * across + pair.z * pair.z


@inlined
def distance_to_source(pair: Pair, s: float) -> float:
    along, off2 = from_source(pair, s)
    return math.sqrt(off2 + max(0.0, -along, along - pair.source_length) ** 2)


@internal
def add_product(
    pair: Pair, orders: tuple[int, int], exact: bool | np.bool_, sums: Floats, out: Floats
) -> None:
    """Add a product rule on the exact kernel, or take away one on its expansion."""
    rows, columns = out.shape[0], out.shape[1]
    sign = 1.0 if exact else -1.0
    for a in range(orders[0]):
        along, off2 = from_source(pair, pair.test_length * NODES[orders[0], a])
        for n in range(columns):
            sums[n, 0] = sums[n, 1] = sums[n, 2] = 0.0
        for b in range(orders[1]):
            d2 = off2 + (pair.source_length * NODES[orders[1], b] - along) ** 2
            if exact:
                means = exact_means(d2, pair.test_radius, pair.source_radius)
            else:
                means = expanded_means(d2, pair.test_radius, pair.source_radius)
            for n in range(columns):
                for term in range(3):
                    sums[n, term] += WEIGHTS[orders[1], n, b] * means[term]
        for m in range(rows):
            weight = sign * WEIGHTS[orders[0], m, a]
            for n in range(columns):
                for term in range(3):
                    out[m, n, term] += weight * sums[n, term]


@internal
def add_parallel(pair: Pair, nepers: float, scratch: Scratch, out: Floats) -> None:
    """Parallel segments: one integral over the axial offset, weighted by the overlap at each."""
    rows, columns = out.shape[0], out.shape[1]
    h, g, a, b = pair.test_length, pair.source_length, pair.test_radius, pair.source_radius
    outer, test, source, poles = scratch.outer, scratch.test, scratch.source, scratch.poles[:1]
    left = pair.x if pair.cos > 0 else pair.x - g
    off2 = pair.y**2 + pair.z**2
    poles[0, 0], poles[0, 1] = 0.0, math.sqrt(off2 + (a - b) ** 2)
    short = min(h, g)
    # Where the segments lie end to end, the overlap vanishes at the singularity.
    apart = left > h - 1e-9 * short or left + g < 1e-9 * short
    fade = (min(short, a, b), short if apart else 1e-300)
    order = (rows + columns) // 2
    corners = (left - h, left - h + short, left + g - short, left + g)
    for piece in range(3):
        span = (corners[piece], corners[piece + 1])
        if span[1] - span[0] <= 1e-13 * short:
            continue
        for node in range(graded_rule(span, poles, rows + columns - 1, nepers, fade, outer)):
            offset = outer[0, node]
            means = exact_means(offset * offset + off2, a, b)
            low, high = max(0.0, left - offset), min(h, left + g - offset)
            scale = outer[1, node] * (high - low) / (h * g)
            for point in range(order):
                s = low + (high - low) * NODES[order, point]
                v = (s + offset - left) / g
                legendre(s / h, rows - 1, test)
                legendre(v if pair.cos > 0 else 1 - v, columns - 1, source)
                for m in range(rows):
                    weight = scale * WEIGHTS[order, 0, point] * test[m]
                    for n in range(columns):
                        for term in range(3):
                            out[m, n, term] += weight * source[n] * means[term]


@internal
def add_skew(pair: Pair, nepers: float, scratch: Scratch, out: Floats) -> None:
    """Segments at any angle: a graded rule along the source inside one along the test segment."""
    rows, columns = out.shape[0], out.shape[1]
    h, g, a, b = pair.test_length, pair.source_length, pair.test_radius, pair.source_radius
    outer, inner, poles, sums, test, source = scratch
    step2 = (a - b) ** 2
    # The inner integral is singular abreast of the source's ends, and where the two axes cross.
    for end in range(2):
        poles[end, 0] = pair.x + end * g * pair.cos
        poles[end, 1] = math.sqrt((pair.y + end * g * pair.sin) ** 2 + pair.z**2 + step2)
    sin = max(pair.sin, 1e-30)
    poles[2, 0] = pair.x - pair.y * pair.cos / sin
    poles[2, 1] = max(math.sqrt(pair.z**2 + step2) / sin, distance_to_source(pair, poles[2, 0]))
    core, pole = min(a, b, g), poles[:1]
    for node in range(graded_rule((0.0, h), poles, rows - 1, nepers, (h, core), outer)):
        along, off2 = from_source(pair, outer[0, node])
        share = outer[1, node] / h
        pole[0, 0], pole[0, 1] = along, math.sqrt(off2 + step2)
        needed = nepers + math.log(min(1.0, 30 * share))
        for n in range(columns):
            sums[n, 0] = sums[n, 1] = sums[n, 2] = 0.0
        for point in range(graded_rule((0.0, g), pole, columns - 1, needed, (core, 1e-300), inner)):
            means = exact_means(off2 + (inner[0, point] - along) ** 2, a, b)
            legendre(inner[0, point] / g, columns - 1, source)
            for n in range(columns):
                for term in range(3):
                    sums[n, term] += inner[1, point] * source[n] * means[term]
        legendre(outer[0, node] / h, rows - 1, test)
        for m in range(rows):
            for n in range(columns):
                for term in range(3):
                    out[m, n, term] += share / g * test[m] * sums[n, term]
