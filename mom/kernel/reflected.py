"""Rows of the Galerkin matrix for the field that a soil's surface reflects or lets through.

It comes from a table of the four kernels of `mom.soil.spectrum`. They are singular only at the
source's image, or at the source if that is across the surface. So each pair gets a rule that is
graded towards that, or a plain one if it is clear.
"""

import math
from typing import NamedTuple

import numpy as np

from mom.arrays import Complexes, Floats, Integers
from mom.kernel.compiler import compiled, inlined, internal
from mom.kernel.gauss import MAX_DEGREE, MAX_ORDER, NODES, WEIGHTS, legendre
from mom.kernel.graded import CLEARANCE, MAX_NODES, gauss_order, graded_rule
from mom.kernel.layout import Sampled
from mom.kernel.rows import Side
from mom.kernel.trig import sincos

TERMS = 12  # of a Chebyshev series, in each variable
_MARGIN = 3.0  # on a bounded kernel's size, for the logarithm in the mixed one
_LEAST_NEPERS = 4.0

Vector = tuple[float, float, float]


class Table(NamedTuple):
    """Patches in a binary tree, each with the terms of its series that count.

    Its variables are k times rho and zeta, or `across` the surface, rho, the height and the depth.
    """

    k: float
    travelling: bool  # whether exp(-jkR) was taken out
    across: bool  # whether the test side is in the air, and the source in the soil
    # Whether the ring kernel has the terms in 1/R. What is left is then taken between the rings,
    # and is of the order of `buried_wave`.
    bounded: bool
    buried_wave: float  # the size of the soil's wavenumber
    constant: complex  # what the image's own kernel leaves out
    soil_wave: float  # wavenumber of the wave that comes back up from the soil
    soil_decay: tuple[float, float]  # its nepers a metre, along the ground and upwards
    nepers: float
    error: float  # the greatest, relative to 1 / R
    tree: Integers  # the axis that a node cuts and its first child; or -1 and its patch
    cut: Floats
    scale: Floats  # each patch's middle, and one over its half widths
    first: Integers
    degree: Integers  # (terms, 3)
    value: Floats  # (terms, 8): four complex numbers


class Scratch(NamedTuple):
    rules: Floats  # (2, 3, nodes)
    poles: Floats
    series: Floats  # (5, terms): two Chebyshev, two Legendre, and a third Chebyshev
    kernels: Floats  # (8,)
    sums: Floats  # (source degrees, 8)
    moments: Floats  # (test degrees, source degrees, 8)
    rows: Complexes  # (2, test degrees, source functions): tested by current, and by charge


def scratch(columns: int) -> Scratch:
    size = MAX_DEGREE + 1
    shapes = (2, 3, MAX_NODES), (3, 2), (5, TERMS), 8, (size, 8), (size, size, 8)
    rules, poles, series, kernels, sums, moments = (np.empty(shape) for shape in shapes)
    return Scratch(
        rules, poles, series, kernels, sums, moments, np.empty((2, size, columns), complex)
    )


@compiled
def add_rows(
    test: Side,
    source: Side,
    block: tuple[int, int],
    meets: Integers,
    table: Table,
    work: Scratch,
    row_of: Integers,
    first_column: int,
    out: Floats,
) -> None:
    """As `rows.add_rows`, with each side wholly in the air or wholly in the soil."""
    tests, sources, k, rows = test.segments, source.segments, table.k, work.rows
    columns, moments = rows.shape[2], work.moments
    for i in range(block[0], block[1]):
        degrees = tests.first_slot[i + 1] - tests.first_slot[i]
        for m in range(degrees):
            for column in range(first_column, columns):
                rows[0, m, column] = rows[1, m, column] = 0.0
        t = _row(tests.direction, i)
        for j in range(meets[i, 0], len(sources.length)):
            _integrate(tests, i, sources, j, table, work)
            s, share = _row(sources.direction, j), 0.5 if j < meets[i, 1] else 1.0
            level, upright = k * (t[0] * s[0] + t[1] * s[1]), k * t[2] * s[2]
            for n in range(sources.first_slot[j + 1] - sources.first_slot[j]):
                slot = sources.first_slot[j] + n
                for m in range(degrees):
                    x = moments[m, n]
                    both = level * complex(x[0], x[1]) + upright * complex(x[2], x[3])
                    if m == 0 and n == 0:
                        both += (level - upright) * table.constant
                    mixed, charges = complex(x[4], x[5]), complex(x[6] / k, x[7] / k)
                    for entry in range(source.current.first[slot], source.current.first[slot + 1]):
                        column, value = (
                            source.current.function[entry],
                            share * source.current.value[entry],
                        )
                        rows[0, m, column] += value * both
                        rows[1, m, column] += value * s[2] * mixed
                    for entry in range(source.charge.first[slot], source.charge.first[slot + 1]):
                        column, value = (
                            source.charge.function[entry],
                            share * source.charge.value[entry],
                        )
                        rows[0, m, column] += value * t[2] * mixed
                        rows[1, m, column] += value * charges
        for part in range(2):
            ours = test.charge if part else test.current
            for entry in range(
                ours.first[tests.first_slot[i]], ours.first[tests.first_slot[i + 1]]
            ):
                line, row = (
                    rows[part, ours.slot[entry] - tests.first_slot[i]],
                    row_of[ours.function[entry]],
                )
                for column in range(first_column, columns):
                    out[0, row, column - first_column] += ours.value[entry] * line[column].real
                    out[1, row, column - first_column] += ours.value[entry] * line[column].imag


@internal
def look_up(
    table: Table, rho: float, zeta: float, height: float, series: Floats, out: Floats
) -> None:
    """The four kernels, in metres^-1, as real and imaginary parts.

    `zeta` is the sum of both points' distances from the surface, and `height` the test point's.
    """
    x, y, node = table.k * rho, table.k * (height if table.across else zeta), 0
    depth = table.k * zeta - y
    while table.tree[node, 0] >= 0:
        axis = table.tree[node, 0]
        place = x if axis == 0 else y if axis == 1 else depth
        node = table.tree[node, 1] + (place > table.cut[node])
    patch = table.tree[node, 1]
    u = (x - table.scale[patch, 0]) * table.scale[patch, 3]
    v = (y - table.scale[patch, 1]) * table.scale[patch, 4]
    if table.across:
        w = (depth - table.scale[patch, 2]) * table.scale[patch, 5]
        w0, w1 = 1.0, w
        for n in range(TERMS):
            series[4, n] = w0
            w0, w1 = w1, 2 * w * w1 - w0
    u0, u1, v0, v1 = 1.0, u, 1.0, v
    for n in range(TERMS):
        series[0, n], series[1, n] = u0, v0
        u0, u1, v0, v1 = u1, 2 * u * u1 - u0, v1, 2 * v * v1 - v0
    a = b = c = d = e = f = g = h = 0.0
    value, degree = table.value, table.degree
    for term in range(np.uint64(table.first[patch]), np.uint64(table.first[patch + 1])):
        w = series[0, np.uint64(degree[term, 0])] * series[1, np.uint64(degree[term, 1])]
        if table.across:
            w *= series[4, np.uint64(degree[term, 2])]
        a, b, c, d = (
            a + w * value[term, 0],
            b + w * value[term, 1],
            c + w * value[term, 2],
            d + w * value[term, 3],
        )
        e, f, g, h = (
            e + w * value[term, 4],
            f + w * value[term, 5],
            g + w * value[term, 6],
            h + w * value[term, 7],
        )
    distance = math.sqrt(rho * rho + zeta * zeta)
    sin, cos, _, _ = sincos(table.k * distance if table.travelling else 0.0)
    sin, cos = sin / distance, cos / distance
    out[0], out[1], out[2], out[3] = (
        a * cos + b * sin,
        b * cos - a * sin,
        c * cos + d * sin,
        d * cos - c * sin,
    )
    out[4], out[5], out[6], out[7] = (
        e * cos + f * sin,
        f * cos - e * sin,
        g * cos + h * sin,
        h * cos - g * sin,
    )


@inlined
def _row(vectors: Floats, index: int) -> Vector:
    return vectors[index, 0], vectors[index, 1], vectors[index, 2]


@inlined
def _along(start: Vector, step: Vector, fraction: float) -> Vector:
    return (
        start[0] + fraction * step[0],
        start[1] + fraction * step[1],
        start[2] + fraction * step[2],
    )


@inlined
def _dot(u: Vector, v: Vector) -> float:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


@inlined
def _pole(point: Vector, start: Vector, step: Vector, rings: float) -> tuple[float, float]:
    """A point's place along a segment and off it, in its lengths. One of no length is far off.

    `rings` is added to every squared distance, here and below.
    """
    offset, length2 = _along(point, start, -1.0), _dot(step, step)
    if length2 == 0:
        return 0.5, 1e9
    along = _dot(offset, step) / length2
    across = _along(offset, step, -along)
    return along, math.sqrt((_dot(across, across) + rings) / length2)


@inlined
def _distance(point: Vector, start: Vector, step: Vector, rings: float) -> float:
    offset = _along(point, start, -1.0)
    offset = _along(
        offset, step, -min(1.0, max(0.0, _dot(offset, step) / (_dot(step, step) + 1e-300)))
    )
    return math.sqrt(_dot(offset, offset) + rings)


@inlined
def terms_for(phase: float, tolerance: float) -> int:
    """The degree of the polynomial that follows a wave over this phase."""
    term, degree = 0.5 * phase, 0
    while term > tolerance and degree < 2 * MAX_ORDER:
        degree += 1
        term *= 0.25 * phase / (degree + 1)
    return degree


@internal
def _integrate(
    tests: Sampled, i: int, sources: Sampled, j: int, table: Table, work: Scratch
) -> None:
    """Fill work.moments with the means of P_m P_n times each kernel."""
    rows = tests.first_slot[i + 1] - tests.first_slot[i]
    columns = sources.first_slot[j + 1] - sources.first_slot[j]
    h, g, zero = tests.length[i], sources.length[j], (0.0, 0.0, 0.0)
    start, step = _row(tests.start, i), _along(zero, _row(tests.direction, i), h)
    image, run = _row(sources.start, j), _along(zero, _row(sources.direction, j), g)
    if not table.across:
        image, run = (image[0], image[1], -image[2]), (run[0], run[1], -run[2])
    rings = tests.radius[i] ** 2 + sources.radius[j] ** 2 if table.bounded else 0.0
    middle, other = _along(start, step, 0.5), _along(image, run, 0.5)
    clearance = (
        2 * _distance(middle, image, run, rings) / (h + 1e-12 * abs(middle[2])),
        2 * _distance(other, start, step, rings) / (g + 1e-12 * abs(middle[2])),
    )
    clear, nepers = min(clearance) >= CLEARANCE, table.nepers
    apart = math.sqrt((middle[0] - other[0]) ** 2 + (middle[1] - other[1]) ** 2) - 0.5 * (h + g)
    lowest = middle[2] - 0.5 * abs(step[2])
    lowest += 0.0 if table.across else -other[2] - 0.5 * abs(run[2])
    faded = table.soil_decay[0] * max(0.0, apart) + table.soil_decay[1] * lowest > nepers
    wave, tolerance = table.k if faded else table.soil_wave, math.exp(-nepers)
    inner_fade = outer_fade = (1e-300, 1e-300)
    if table.bounded:
        # The kernels' mean over the pair, relative to the elements' own energy.
        size = _MARGIN * table.buried_wave * math.sqrt(h * g)
        nepers = max(_LEAST_NEPERS, nepers + math.log(min(1.0, size)))
        inner_fade = (min(1.0, 1 / size), 1e-300)
        outer_fade = (inner_fade[0], 1.0)
    is_buried = middle[2] < 0
    terms = (
        terms_for(h * (table.buried_wave if is_buried else wave), tolerance),
        terms_for(g * (table.buried_wave if is_buried or table.across else wave), tolerance),
    )

    outer, inner, poles, sums, moments = (
        work.rules[0],
        work.rules[1],
        work.poles,
        work.sums,
        work.moments,
    )
    count = points = 0
    if clear:
        count = min(
            MAX_ORDER, max(gauss_order(clearance[0], nepers, rows - 1), (rows + terms[0] + 1) // 2)
        )
        points = min(
            MAX_ORDER,
            max(gauss_order(clearance[1], nepers, columns - 1), (columns + terms[1] + 1) // 2),
        )
    else:
        # The inner integral is rough abreast of the image's ends, and where the two lines pass.
        poles[0, 0], poles[0, 1] = _pole(image, start, step, rings)
        poles[1, 0], poles[1, 1] = _pole(_along(image, run, 1.0), start, step, rings)
        poles[2, 0], poles[2, 1] = _crossing(start, step, image, run, rings)
        count = graded_rule((0.0, 1.0), poles, rows - 1 + terms[0], nepers, outer_fade, outer)
    for m in range(rows):
        for n in range(columns):
            for part in range(8):
                moments[m, n, part] = 0.0
    for a in range(count):
        point = _along(start, step, NODES[count, a] if clear else outer[0, a])
        if not clear:
            poles[0, 0], poles[0, 1] = _pole(point, image, run, rings)
            points = graded_rule(
                (0.0, 1.0), poles[:1], columns - 1 + terms[1], nepers, inner_fade, inner
            )
            legendre(outer[0, a], rows - 1, work.series[2])
        for n in range(columns):
            for part in range(8):
                sums[n, part] = 0.0
        for b in range(points):
            x, y, z = _along(
                point, _along(image, run, NODES[points, b] if clear else inner[0, b]), -1.0
            )
            rho = math.sqrt(x * x + y * y + rings)
            look_up(table, rho, abs(z), point[2], work.series, work.kernels)
            if not clear:
                legendre(inner[0, b], columns - 1, work.series[3])
            for n in range(columns):
                weight = WEIGHTS[points, n, b] if clear else inner[1, b] * work.series[3, n]
                for part in range(8):
                    sums[n, part] += weight * work.kernels[part]
        for m in range(rows):
            weight = WEIGHTS[count, m, a] if clear else outer[1, a] * work.series[2, m]
            for n in range(columns):
                for part in range(8):
                    moments[m, n, part] += weight * sums[n, part]


@inlined
def _crossing(
    start: Vector, step: Vector, image: Vector, run: Vector, rings: float
) -> tuple[float, float]:
    """As `_pole`, for where a segment passes the line of another."""
    step2, run2, both = _dot(step, step), _dot(run, run), _dot(step, run)
    skew = step2 * run2 - both * both
    if skew <= 1e-14 * step2 * run2:
        return 0.5, 1e9
    offset = _along(image, start, -1.0)
    along = (_dot(offset, step) * run2 - _dot(offset, run) * both) / skew
    point = _along(start, step, along)
    between = _pole(point, image, run, rings)[1] * run2 / math.sqrt(skew)
    return along, max(between, _distance(point, image, run, rings) / math.sqrt(step2))
