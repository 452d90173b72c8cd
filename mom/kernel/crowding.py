"""The static field across a wire from its close neighbours, which crowds its charge and current.

With R from a point of the neighbour to one on the wire's axis, d = |R|, and radii a and b:

- The neighbour's charge makes the field R / d^3 there, and its current t x R / d^3.
- The ring kernel is exact only for coaxial tubes. Between parallel lines rho apart it falls short
  of even current's by c = ln((S + sqrt(S^2 - 4 a^2 b^2)) / 2 rho^2), with S = rho^2 + a^2 + b^2.
  The term (3/4) c rho^4 / d^5 restores that, and is the true one to second order in the radii.

Both fade out with distance, and where the wires enter each other. The windows are analytic, so that
Gauss rules converge on them, and the far one overshoots just enough to keep a line's whole field.
"""

import math

import numpy as np

from mom.arrays import Floats, Integers
from mom.kernel.compiler import compiled, internal
from mom.kernel.gauss import MAX_ORDER, NODES, WEIGHTS, legendre
from mom.kernel.graded import gauss_order, graded_rule
from mom.kernel.layout import Weights

RANGE = 25.0  # radii: where the far window falls
CUT = 2 * RANGE  # beyond which it is below 4e-6
OVERLAP = 0.7  # of the sum of the radii: where the near window falls
_NEPERS = 9.0  # the whole term is a few per cent, so this leaves 1e-6 at the very most


@compiled
def host_rule(length: float, poles: Floats, degree: int, rule: Floats) -> int:
    """Points along a wire that resolve its neighbours' fields. See `graded_rule`."""
    count = graded_rule((0.0, length), poles, degree, _NEPERS, (1e-300, 1e-300), rule)
    # On a short, thick wire, one rule of high order takes fewer points than several panels.
    clearance = 1e9
    for pole in range(len(poles)):
        along, off = poles[pole, 0], poles[pole, 1]
        clearance = min(
            clearance, (math.hypot(along, off) + math.hypot(length - along, off)) / length
        )
    order = gauss_order(max(clearance, 1.01), _NEPERS, degree)
    if order >= min(count, MAX_ORDER):
        return count
    for node in range(order):
        rule[0, node], rule[1, node] = length * NODES[order, node], length * WEIGHTS[order, 0, node]
    return order


@compiled
def fields(
    points: Floats,
    guests: Floats,
    pairs: Integers,
    strength: Floats,
    series: tuple[Weights, Weights],
    column: Integers,
    work: Floats,
    out: Floats,
) -> None:
    """Add what each function's current and charge (`series`) make at the points.

    A row of `points` is a position, a tangent, a radius and two axes across; one of `guests` is a
    start, a tangent, a radius and a length. A row of `pairs` is a range of points, a guest, its
    degree and its first slot. `out` is (6, points, columns): the kernel's terms for current and
    charge, then the two parts of h, then those of e.
    """
    for pair in range(len(pairs)):
        g, degree, first = guests[pairs[pair, 2]], pairs[pair, 3], pairs[pair, 4]
        for point in range(pairs[pair, 0], pairs[pair, 1]):
            p = points[point]
            x, y, z = p[0] - g[0], p[1] - g[1], p[2] - g[2]
            foot = x * g[3] + y * g[4] + z * g[5]
            x, y, z = x - foot * g[3], y - foot * g[4], z - foot * g[5]
            cos = p[3] * g[3] + p[4] * g[4] + p[5] * g[5]
            place = foot, x * x + y * y + z * z, x * p[3] + y * p[4] + z * p[5], cos
            if not _moments(place, (p[6], g[6], g[7]), degree, work):
                continue
            u, v, w = g[4] * z - g[5] * y, g[5] * x - g[3] * z, g[3] * y - g[4] * x
            for axis in range(2):
                a, b, c = p[7 + 3 * axis], p[8 + 3 * axis], p[9 + 3 * axis]
                swirl, off = a * u + b * v + c * w, a * x + b * y + c * z
                lean = a * g[3] + b * g[4] + c * g[5]
                for n in range(degree + 1):
                    work[4 + axis, n] = work[1, n] * swirl
                    work[6 + axis, n] = work[1, n] * off - work[2, n] * lean
            for kind in range(2):
                first_of, function, value, _ = series[kind]
                scale, own = (strength[pair] / g[7], 1.0) if kind else (strength[pair], cos)
                for n in range(degree + 1):
                    for entry in range(first_of[first + n], first_of[first + n + 1]):
                        at, share = column[function[entry]], scale * value[entry]
                        out[kind, point, at] += share * own * work[3, n]
                        out[2 + 2 * kind, point, at] += share * work[4 + 2 * kind, n]
                        out[3 + 2 * kind, point, at] += share * work[5 + 2 * kind, n]


@internal
def _moments(
    place: tuple[float, float, float, float],
    sizes: tuple[float, float, float],
    degree: int,
    work: Floats,
) -> bool:
    """A guest's Legendre moments of w / d^3, of w z / d^3 and of the kernel's term, in rows 1 to 3.

    w is the windows' product, and z runs along the guest from the point's foot. False if it is
    out of range.
    """
    (foot, off2, lean, cos), (a, b, length) = place, sizes
    a2, b2, touching = a * a, b * b, a + b
    range2 = RANGE**2 * 0.5 * (a2 + b2)
    reach = math.sqrt(max(0.0, (CUT / RANGE) ** 2 * range2 - off2))
    low, high = max(-foot, -reach), min(length - foot, reach)
    if high <= low:
        return False
    # z = scale sinh(u) spreads the peak abreast of the point.
    scale = max(math.sqrt(off2), 0.5 * touching)
    low, high = math.asinh(low / scale), math.asinh(high / scale)
    for n in range(degree + 1):
        work[1, n] = work[2, n] = work[3, n] = 0.0
    order = min(MAX_ORDER, int(4 * (high - low)) + degree // 2 + 2)
    for node in range(order):
        growth = math.exp(low + (high - low) * NODES[order, node])
        along = 0.5 * scale * (growth - 1 / growth)
        d2 = off2 + along * along + 1e-30 * a2
        rho2 = (a2 * max(0.0, d2 - (lean - along * cos) ** 2) + b2 * off2) / (a2 + b2)
        rho2 += 1e-6 * touching**2
        far = (d2 / range2) ** 2
        near = (rho2 / (OVERLAP * touching) ** 2) ** 3
        weight = (1 + 2 * far) * math.exp(-far) / (d2 * math.sqrt(d2))
        if near < 40:
            weight *= 1 - math.exp(-near)
        weight *= 0.5 * scale * (growth + 1 / growth) * (high - low) * WEIGHTS[order, 0, node]
        s = rho2 + a2 + b2
        shortfall = math.log((s + math.sqrt(s * s - 4 * a2 * b2)) / (2 * rho2))
        kernel = weight * 0.75 * shortfall * rho2 * rho2 / (d2 + 1e-6 * touching**2)
        # The induced quadrupole's energy is that of a field larger by this much.
        weight *= 1 + 0.25 * a2 / (rho2 + 0.01 * a2)
        legendre((foot + along) / length, degree, work[0])
        for n in range(degree + 1):
            work[1, n] += weight * work[0, n]
            work[2, n] += weight * along * work[0, n]
            work[3, n] += kernel * work[0, n]
    return True


@compiled
def scatter(values: Floats, starts: Integers, columns: Integers, scale: float, out: Floats) -> None:
    """Add the upper triangle of `values` to the rows that begin at these `starts`."""
    for i in range(len(starts)):
        source, target = values[i], out[starts[i] :]
        for j in range(i, len(columns)):
            target[np.uint64(columns[j])] += scale * source[j]
