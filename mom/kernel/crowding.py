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

from mom.arrays import Floats, Integers
from mom.kernel.compiler import compiled
from mom.kernel.gauss import MAX_ORDER, NODES, WEIGHTS, legendre
from mom.kernel.graded import graded_rule

RANGE = 25.0  # radii: where the far window falls
CUT = 2 * RANGE  # beyond which it is below 4e-6
OVERLAP = 0.7  # of the sum of the radii: where the near window falls
_NEPERS = 9.0  # the whole term is a few per cent, so this leaves 1e-6 at the very most


@compiled
def host_rule(length: float, poles: Floats, degree: int, rule: Floats) -> int:
    """Points along a wire that resolve its neighbours' fields. See `graded_rule`."""
    return graded_rule((0.0, length), poles, degree, _NEPERS, (1e-300, 1e-300), rule)


@compiled
def fields(points: Floats, guests: Floats, pairs: Integers, work: Floats, out: Floats) -> None:
    """Integrate over a guest, for each pair of a point and a guest.

    A row of `points` is a position, a tangent and a radius; one of `guests` is a start, a tangent,
    a radius and a length. A row of `pairs` is a point, a guest, its degree, and the first of the
    rows of `out` that get its Legendre moments of w / d^3, of w z / d^3 and of the kernel's term.
    w is the windows' product, and z runs along the guest from the point's foot.
    """
    for pair in range(len(pairs)):
        p, g = points[pairs[pair, 0]], guests[pairs[pair, 1]]
        degree, first = pairs[pair, 2], pairs[pair, 3]
        x, y, z = p[0] - g[0], p[1] - g[1], p[2] - g[2]
        foot = x * g[3] + y * g[4] + z * g[5]
        x, y, z = x - foot * g[3], y - foot * g[4], z - foot * g[5]
        off2, lean = x * x + y * y + z * z, x * p[3] + y * p[4] + z * p[5]
        cos = p[3] * g[3] + p[4] * g[4] + p[5] * g[5]
        a2, b2, touching = p[6] ** 2, g[6] ** 2, p[6] + g[6]
        range2 = RANGE**2 * 0.5 * (a2 + b2)
        reach = math.sqrt(max(0.0, (CUT / RANGE) ** 2 * range2 - off2))
        # z = scale sinh(u) spreads the peak abreast of the point.
        scale = max(math.sqrt(off2), 0.5 * touching)
        low = math.asinh(max(-foot, -reach) / scale)
        high = math.asinh(min(g[7] - foot, reach) / scale)
        if high <= low:
            continue
        order = min(MAX_ORDER, int(4 * (high - low)) + degree // 2 + 2)
        for node in range(order):
            growth = math.exp(low + (high - low) * NODES[order, node])
            along = 0.5 * scale * (growth - 1 / growth)
            d2 = off2 + along * along + 1e-30 * a2
            rho2 = (a2 * max(0.0, d2 - (lean - along * cos) ** 2) + b2 * off2) / (a2 + b2)
            rho2 += 1e-6 * touching**2
            far = (d2 / range2) ** 2
            near = (rho2 / (OVERLAP * touching) ** 2) ** 3
            weight = (1 + 2 * far) * math.exp(-far) * (1 - math.exp(-near)) / (d2 * math.sqrt(d2))
            weight *= 0.5 * scale * (growth + 1 / growth) * (high - low) * WEIGHTS[order, 0, node]
            s = rho2 + a2 + b2
            shortfall = math.log((s + math.sqrt(s * s - 4 * a2 * b2)) / (2 * rho2))
            kernel = weight * 0.75 * shortfall * rho2 * rho2 / (d2 + 1e-6 * touching**2)
            # The induced quadrupole's energy is that of a field larger by this much.
            weight *= 1 + 0.25 * a2 / (rho2 + 0.01 * a2)
            legendre((foot + along) / g[7], degree, work)
            for n in range(degree + 1):
                out[first + n, 0] += weight * work[n]
                out[first + n, 1] += weight * along * work[n]
                out[first + n, 2] += kernel * work[n]
