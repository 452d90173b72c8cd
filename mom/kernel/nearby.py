"""The field at a point from each Legendre polynomial of current and of charge on each segment.

With D the current's derivative along the wire, and G = exp(-jkR) / R:

    E = (eta / 4 pi) (-jk G t I + grad G D / jk)        H = (1 / 4 pi) grad G x t I

G is the mean round the wire. Close by, the trapezium rule takes it, which on a circle converges
geometrically (Trefethen and Weideman, SIAM Review 56, 2014). Further off it is G on the axis plus
a^2 / 4 times its Laplacian across the wire.
A soil adds the same operations on the four kernels of `mom.soil.spectrum`.
"""

import math

from mom.arrays import Complexes, Floats
from mom.kernel.compiler import compiled, inlined
from mom.kernel.gauss import legendre
from mom.kernel.graded import graded_rule
from mom.kernel.layout import Sampled
from mom.kernel.reflected import Scratch, Table, look_up, terms_for
from mom.kernel.trig import sincos

Vector = tuple[float, float, float]

SURFACE = 0.999  # a radius over a distance: a point this close counts as in the wire
_RING_NEPERS = 4.0  # how much less exactly the ring is integrated round than along


@inlined
def _rule(
    point: Vector,
    sources: Sampled,
    j: int,
    mirror: float,
    wave: float,
    nepers: float,
    work: Scratch,
) -> int:
    """Along a segment, graded towards the point or towards its mirror image."""
    start, t, length = sources.start[j], sources.direction[j], sources.length[j]
    x, y, z = point[0] - start[0], point[1] - start[1], mirror * point[2] - start[2]
    along = x * t[0] + y * t[1] + z * t[2]
    off = math.sqrt((x - along * t[0]) ** 2 + (y - along * t[1]) ** 2 + (z - along * t[2]) ** 2)
    work.poles[0, 0], work.poles[0, 1] = along / length, off / length
    degree = sources.first_slot[j + 1] - sources.first_slot[j] - 1
    terms = terms_for(wave * length, math.exp(-nepers))
    return graded_rule(
        (0.0, 1.0), work.poles[:1], degree + terms, nepers, (1e-300, 1e-300), work.rules[0]
    )


@inlined
def _spread(
    sources: Sampled,
    j: int,
    node: int,
    work: Scratch,
    part: int,
    field: tuple[complex, complex, complex],
    out: Complexes,
) -> None:
    """`part` is 0 for the current, which counts by the metre, and 1 for the charge."""
    first, weight = (
        sources.first_slot[j],
        work.rules[0, 1, node] * (1.0 if part else sources.length[j]),
    )
    for n in range(sources.first_slot[j + 1] - first):
        for axis in range(3):
            out[axis, part, first + n] += weight * work.series[2, n] * field[axis]


@inlined
def _offset(
    point: Vector, sources: Sampled, j: int, node: int, mirror: float, work: Scratch
) -> tuple[float, float, float]:
    """From a node, or its image, to the point. The node's polynomials are left in `work`."""
    legendre(
        work.rules[0, 0, node],
        sources.first_slot[j + 1] - sources.first_slot[j] - 1,
        work.series[2],
    )
    start, t, s = sources.start[j], sources.direction[j], work.rules[0, 0, node] * sources.length[j]
    return (
        point[0] - start[0] - s * t[0],
        point[1] - start[1] - s * t[1],
        point[2] - mirror * (start[2] + s * t[2]),
    )


@inlined
def _ring_points(point: Vector, sources: Sampled, j: int, k: float, nepers: float) -> int:
    """For the trapezium rule round a wire, whose error falls as a power of this ratio."""
    start, t, radius = sources.start[j], sources.direction[j], sources.radius[j]
    x, y, z = point[0] - start[0], point[1] - start[1], point[2] - start[2]
    along = min(max(x * t[0] + y * t[1] + z * t[2], 0.0), sources.length[j])
    distance = math.sqrt(
        (x - along * t[0]) ** 2 + (y - along * t[1]) ** 2 + (z - along * t[2]) ** 2
    )
    closeness = min(radius / distance, SURFACE)
    ratio = closeness + (1 - closeness) * min(k * radius / 2, 0.9)
    count = math.ceil((_RING_NEPERS - nepers) / math.log(ratio))
    return count if count > 4 else 1  # the series in the radius is off by the fourth power


@inlined
def _from_ring(point: Vector, sources: Sampled, j: int, turn: float) -> Vector:
    """The point that lies from the axis as `point` does from the surface, at this angle."""
    t, radius = sources.direction[j], sources.radius[j]
    x, y, z = (-t[1], t[0], 0.0) if abs(t[2]) < 0.7 else (0.0, -t[2], t[1])
    sin, cos, _, _ = sincos(turn)
    scale = radius / math.sqrt(x * x + y * y + z * z)
    return (
        point[0] - scale * (cos * x + sin * (t[1] * z - t[2] * y)),
        point[1] - scale * (cos * y + sin * (t[2] * x - t[0] * z)),
        point[2] - scale * (cos * z + sin * (t[0] * y - t[1] * x)),
    )


@compiled
def add_direct(
    points: Floats,
    sources: Sampled,
    k: float,
    electric: bool,
    nepers: float,
    work: Scratch,
    out: Complexes,
) -> None:
    """Into `out` of shape (points, 3, 2, slots), less the factors eta and 1 / 4 pi."""
    for p in range(len(points)):
        point = points[p, 0], points[p, 1], points[p, 2]
        for j in range(len(sources.length)):
            count = _ring_points(point, sources, j, k, nepers)
            for n in range(count):
                turn = 2 * math.pi * n / count
                seen = _from_ring(point, sources, j, turn) if count > 1 else point
                _add_line(seen, sources, j, k, electric, nepers, count, work, out[p])


@inlined
def _add_line(
    point: Vector,
    sources: Sampled,
    j: int,
    k: float,
    electric: bool,
    nepers: float,
    lines: int,
    work: Scratch,
    out: Complexes,
) -> None:
    """Add the field of one of so many lines that share a segment's current. One is the tube."""
    tx, ty, tz = sources.direction[j, 0], sources.direction[j, 1], sources.direction[j, 2]
    girth = sources.radius[j] ** 2 / 4 if lines == 1 else 0.0
    for node in range(_rule(point, sources, j, 1.0, k, nepers, work)):
        x, y, z = _offset(point, sources, j, node, 1.0, work)
        along, squared = x * tx + y * ty + z * tz, x * x + y * y + z * z
        u = 1 / math.sqrt(squared)
        sin, cos, _, _ = sincos(k / u)
        # G, and then each over R of the derivative of the one before.
        green = complex(cos * u / lines, -sin * u / lines)
        first = -green * complex(u * u, k * u)
        second = green * complex((3 * u * u - k * k) * u * u, 3 * k * u**3)
        third = -green * complex((15 * u * u - 6 * k * k) * u**4, (15 * u * u - k * k) * k * u**3)
        across = squared - along * along
        green += girth * (2 * first + across * second)
        # Its gradient is `slope` times the offset, plus `axial` times the wire's direction.
        slope = first + girth * (4 * second + across * third)
        axial = -2 * girth * along * second
        if electric:
            green *= complex(0, -k)
            slope, axial = slope * complex(0, -1 / k), axial * complex(0, -1 / k)
            pull = slope * x + axial * tx, slope * y + axial * ty, slope * z + axial * tz
            _spread(sources, j, node, work, 0, (green * tx, green * ty, green * tz), out)
            _spread(sources, j, node, work, 1, pull, out)
        else:
            swirl = (
                slope * (y * tz - z * ty),
                slope * (z * tx - x * tz),
                slope * (x * ty - y * tx),
            )
            _spread(sources, j, node, work, 0, swirl, out)


@inlined
def _round_the_wire(girth: float, cosine: float, lines: int) -> float:
    """J0(ka sin psi), to as many terms as the direct wave has. `girth` is ka.

    Along the ground the two waves cancel, so they must have this factor alike.
    """
    q = girth * girth * (1 - cosine * cosine) / 4
    total = term = 1.0
    for n in range(1, 2 if lines == 1 else 9):
        term *= -q / (n * n)
        total += term
    return total


@compiled
def add_reflected(
    points: Floats,
    sources: Sampled,
    tables: tuple[Table, ...],
    electric: bool,
    nepers: float,
    work: Scratch,
    out: Complexes,
) -> None:
    """As `add_direct`, given a soil's table and those of its two derivatives.

    The points are in the air. The sources are too, unless the table is one across the surface.
    """
    table, k, found = tables[0], tables[0].k, work.rows[0]
    mirror, wave = (1.0, table.buried_wave) if table.across else (-1.0, table.soil_wave)
    for p in range(len(points)):
        point = points[p, 0], points[p, 1], points[p, 2]
        for j in range(len(sources.length)):
            tx, ty, tz = sources.direction[j, 0], sources.direction[j, 1], sources.direction[j, 2]
            girth = 0.0 if table.across else k * sources.radius[j]
            lines = _ring_points(point, sources, j, k, nepers)
            for node in range(_rule(point, sources, j, mirror, wave, table.nepers, work)):
                x, y, z = _offset(point, sources, j, node, mirror, work)
                rho = math.sqrt(x * x + y * y) + 1e-150
                inverse = 1 / math.sqrt(rho * rho + z * z)
                ring = _round_the_wire(girth, (x * tx + y * ty - z * tz) * inverse, lines)
                for which in range(3):
                    look_up(tables[which], rho, z, point[2], work.series, work.kernels)
                    for n in range(4):
                        found[which, n] = ring * complex(
                            work.kernels[2 * n], work.kernels[2 * n + 1]
                        )
                # The tables leave out exp(-jkR) / R, which has a gradient too.
                fall = complex(inverse * inverse, k * inverse)
                for n in range(4):
                    found[1, n] = k * found[1, n] - fall * rho * found[0, n]
                    found[2, n] = k * found[2, n] - fall * z * found[0, n]
                x, y, value, out_, up = x / rho, y / rho, found[0], found[1], found[2]
                if electric:
                    level, pull = -1j * k * value[0], 1j * tz * out_[2]
                    current = (
                        level * tx + pull * x,
                        level * ty + pull * y,
                        1j * tz * (up[2] - k * value[1]),
                    )
                    pull = 1j * out_[3] * (1 / k)
                    charge = pull * x, pull * y, 1j * (up[3] * (1 / k) - value[2])
                else:
                    pull = tz * out_[1]
                    current = (
                        pull * y - up[0] * ty,
                        up[0] * tx - pull * x,
                        out_[0] * (x * ty - y * tx),
                    )
                    charge = out_[2] * (y / k), out_[2] * (-x / k), 0j
                _spread(sources, j, node, work, 0, current, out[p])
                _spread(sources, j, node, work, 1, charge, out[p])
