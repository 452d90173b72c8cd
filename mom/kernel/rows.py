"""Rows of the Galerkin matrix, from the product rule and its corrections."""

from typing import Any, NamedTuple

import numpy as np

from mom.arrays import Floats, Integers
from mom.kernel import green
from mom.kernel.compiler import compiled, inlined, internal
from mom.kernel.gauss import WEIGHTS
from mom.kernel.layout import Corrections, Sampled, Weights


class Medium(NamedTuple):
    """Which parts of g to integrate, and at which wavenumber.

    With `radiating` alone, the wires are filaments. With `whole`, g keeps its constant term, and
    the wave may lose `decay` nepers a metre. `current` and `charge` are factors on the two terms.
    """

    k: float
    reactive: bool
    radiating: bool
    ring: float
    whole: bool = False
    decay: float = 0.0
    current: complex = 1 + 0j
    charge: complex = 1 + 0j


class Side(NamedTuple):
    """The test or source side: segments, and the current and charge of the functions on them."""

    segments: Sampled
    current: Weights
    charge: Weights


class Workspace(NamedTuple):
    """Scratch for one test segment. The leading axis of two holds real and imaginary parts."""

    green: Floats  # (2, source points)
    at_points: Floats  # (2, test degrees, source points)
    at_slots: Floats  # (2, test degrees, source slots)
    at_functions: Floats  # (2, source functions)
    alignment: Floats  # (source slots,)


@compiled
def add_rows(
    test: Side,
    source: Side,
    block: tuple[int, int],
    meets: Integers,
    medium: Medium,
    near: Corrections,
    work: Workspace,
    row_of: Integers,
    first_column: int,
    out: Floats,
) -> None:
    """Add k <current, g current> - <charge, g charge> / k for the test segments in `block`.

    Test function f goes to out[:, row_of[f]], source functions from `first_column` on.
    Test segment i takes the sources from meets[i, 0] on, and those before meets[i, 1] by half. So
    it can fill one triangle, and the whole matrix is the result plus its transpose.
    """
    tests, sources = test.segments, source.segments
    parts = range(0 if medium.reactive else 1, 2 if medium.radiating else 1)
    k = complex(medium.k, -medium.decay)
    at: Any = np.int64(0)  # a literal would compile _correct twice
    for i in range(block[0], block[1]):
        begin = meets[i, 0]
        rows = tests.first_slot[i + 1] - tests.first_slot[i]
        _product_rule(tests, i, sources, begin, medium, work)
        if len(near.first):
            at = _correct(rows, sources, near, i - block[0], at, k * k, work.at_slots)
        for part in parts:
            for m in range(rows):
                for slot in range(sources.first_slot[begin], sources.first_slot[meets[i, 1]]):
                    work.at_slots[part, m, slot] *= 0.5
        tx, ty, tz = tests.direction[i, 0], tests.direction[i, 1], tests.direction[i, 2]
        along = sources.slot_direction
        for n in range(np.uint64(sources.first_slot[begin]), np.uint64(along.shape[1])):
            work.alignment[n] = tx * along[0, n] + ty * along[1, n] + tz * along[2, n]

        for is_current in (True, False):
            ours = test.current if is_current else test.charge
            theirs = source.current if is_current else source.charge
            factor = medium.current * medium.k if is_current else medium.charge * (-1 / medium.k)
            for m in range(rows):
                slot = tests.first_slot[i] + m
                if ours.first[slot] == ours.first[slot + 1] or factor == 0:
                    continue
                _gather(theirs, sources.first_slot[begin], first_column, work, m, is_current)
                for part in parts:
                    line = work.at_functions[part, first_column:]
                    for entry in range(ours.first[slot], ours.first[slot + 1]):
                        row, weight = row_of[ours.function[entry]], factor * ours.value[entry]
                        _add_scaled(weight.real, line, out[part, row])
                        if weight.imag:
                            _add_scaled((1 - 2 * part) * weight.imag, line, out[1 - part, row])


@inlined
def _clear(values: Floats) -> None:
    for n in range(len(values)):
        values[n] = 0.0


@inlined
def _add_scaled(factor: float, values: Floats, target: Floats) -> None:
    for n in range(len(values)):
        target[n] += factor * values[n]


@internal
def _product_rule(
    tests: Sampled, i: int, sources: Sampled, begin: int, medium: Medium, work: Workspace
) -> None:
    """Fill work.at_slots for test segment i and the sources from `begin` on."""
    parts = range(0 if medium.reactive else 1, 2 if medium.radiating else 1)
    rows = tests.first_slot[i + 1] - tests.first_slot[i]
    order = tests.first_point[i + 1] - tests.first_point[i]
    first_point, first_slot = sources.first_point, sources.first_slot
    first = first_point[begin]
    count = len(sources.x) - first
    for a in range(order):
        point = tests.first_point[i] + a
        if medium.whole:
            k = complex(medium.k, -medium.decay)
            green.lossy_tube(tests, point, sources, first, k, work.green)
        elif medium.reactive:
            green.tube(tests, point, sources, first, medium.k, medium.ring, work.green)
        else:
            green.filament(tests, point, sources, first, medium.k, work.green)
        for part in parts:
            for m in range(rows):
                sums = work.at_points[part, m, first : first + count]
                if a == 0:
                    _clear(sums)
                _add_scaled(WEIGHTS[order, m, a], work.green[part, :count], sums)
    linear = _in_twos(first_point[begin:]) and _in_twos(first_slot[begin:])
    for part in parts:
        for m in range(rows):
            sums, means = work.at_points[part, m], work.at_slots[part, m]
            if linear:
                _two_by_two(sums[first:], means[first_slot[begin] :])
                continue
            # Unsigned indices spare the test for a negative one, which costs as much as these sums.
            for j in range(np.uint64(begin), np.uint64(len(sources.length))):
                after = j + np.uint64(1)
                low, slot = np.uint64(first_point[j]), np.uint64(first_slot[j])
                points = np.uint64(first_point[after]) - low
                for n in range(np.uint64(first_slot[after]) - slot):
                    total = 0.0
                    for b in range(points):
                        total += WEIGHTS[points, n, b] * sums[low + b]
                    means[slot + n] = total


@inlined
def _in_twos(offsets: Integers) -> bool:
    others = 0
    for n in range(len(offsets) - 1):
        others += offsets[n + 1] - offsets[n] != 2
    return others == 0


@inlined
def _two_by_two(sums: Floats, means: Floats) -> None:
    """Linear functions on two points each: the commonest case, in a loop that vectorises."""
    for j in range(len(sums) // 2):
        low, high = sums[2 * j], sums[2 * j + 1]
        means[2 * j] = WEIGHTS[2, 0, 1] * (high + low)
        means[2 * j + 1] = WEIGHTS[2, 1, 1] * (high - low)


@internal
def _correct(
    rows: int, sources: Sampled, near: Corrections, row: int, at: int, k2: complex, out: Floats
) -> int:
    """Add one test segment's corrections, which begin at `at`. Returns where the next begin."""
    for index in range(near.first[row], near.first[row + 1]):
        j = near.source[index]
        for m in range(rows):
            for slot in range(sources.first_slot[j], sources.first_slot[j + 1]):
                dynamic = (near.value[at, 1] - k2 * (near.value[at, 2] / 12)) * k2
                out[0, m, slot] += near.value[at, 0] - 0.5 * dynamic.real
                out[1, m, slot] -= 0.5 * dynamic.imag
                at += 1
    return at


@internal
def _gather(
    weights: Weights, first_slot: int, first_column: int, work: Workspace, m: int, align: bool
) -> None:
    """Sum a row over slots into a row over source functions, both parts in one pass."""
    real, imaginary, alignment = work.at_slots[0, m], work.at_slots[1, m], work.alignment
    to_real, to_imaginary = work.at_functions[0], work.at_functions[1]
    _clear(to_real[first_column:])
    _clear(to_imaginary[first_column:])
    starts, function, value, slots = weights
    for entry in range(np.uint64(starts[first_slot]), np.uint64(len(value))):
        slot, column = np.uint64(slots[entry]), np.uint64(function[entry])
        weight = value[entry] * alignment[slot] if align else value[entry]
        to_real[column] += weight * real[slot]
        to_imaginary[column] += weight * imaginary[slot]


@compiled
def add_block(
    block: Floats,
    rows: Integers,
    first_column: int,
    scale: complex,
    fold: bool,
    out: Floats,
    starts: Integers,
) -> None:
    """Add j * scale * block to a complex matrix, whose rows begin at these `starts` of `out`.

    With `fold` its transpose is added too, and only the upper triangle is written.
    """
    for row in range(len(rows)):
        own = rows[row]
        skip = max(0, own - first_column) if fold else 0
        real, imaginary = block[0, row, skip:], block[1, row, skip:]
        target = out[starts[own] + 2 * (first_column + skip) :]
        for n in range(len(real)):
            target[2 * n] -= scale.real * imaginary[n] + scale.imag * real[n]
            target[2 * n + 1] += scale.real * real[n] - scale.imag * imaginary[n]
        for n in range(own + 1 - first_column if fold else 0):
            a, b, at = block[0, row, n], block[1, row, n], starts[first_column + n] + 2 * own
            out[at] -= scale.real * b + scale.imag * a
            out[at + 1] += scale.real * a - scale.imag * b


@compiled
def add_outer(
    left: Floats, right: Floats, low: int, high: int, upper: bool, out: Floats, starts: Integers
) -> None:
    """Add these rows of left.T @ right, or of its `upper` triangle, to such a matrix.

    Both have three rows.
    """
    for i in range(low, high):
        first = i if upper else 0
        x, y, z, target = left[0, i], left[1, i], left[2, i], out[starts[i] + 2 * first :]
        a, b, c = right[0, first:], right[1, first:], right[2, first:]
        for j in range(len(a)):
            target[2 * j] += x * a[j] + y * b[j] + z * c[j]
