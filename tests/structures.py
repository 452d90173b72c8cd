"""Driven models that several tests share. At FREQUENCY, a metre is a wavelength."""

import numpy as np

import mom
from mom import Span, Structure, VoltageSource, Wire

FREQUENCY = mom.SPEED_OF_LIGHT


def centred(wire, share):
    return Span(wire, (1 - share) / 2, (1 + share) / 2)


def dipole(length=0.5, radius=1e-3, gaps=21, **parts):
    wire = Wire((0, 0, -length / 2), (0, 0, length / 2), radius)
    return Structure([wire], [VoltageSource(centred(0, 1 / gaps))], **parts)


def chain(points, radius):
    radii = np.broadcast_to(radius, len(points) - 1)
    return [Wire(points[n], points[n + 1], radii[n]) for n in range(len(radii))]


def loop(path, gap, **parts):
    return Structure(
        chain([*path.vertices, path.vertices[0]], path.radius), [VoltageSource(gap)], **parts
    )


def random_structure(seed, ground=False, lossless=False):
    """A tree of bent wires of several radii, often with a loop and a parasite, fed and loaded."""
    rng = np.random.default_rng(seed)
    scale, thickness = 10 ** rng.uniform(-1.1, -0.4), 10 ** rng.uniform(-3.3, -1.8)
    points, pairs = [np.array([0, 0, 0.0])], []
    while len(pairs) < 2 + seed % 5:
        root, step = rng.integers(len(points)), rng.normal(size=3)
        new = points[root] + scale * rng.uniform(0.4, 1.2) * step / np.linalg.norm(step)
        if not ground or new[2] > 0.2 * scale:
            pairs.append((root, len(points)))
            points.append(new)
    if rng.random() < 0.4 and pairs[-1][0] != 0:
        pairs.append((len(points) - 1, 0))
    if rng.random() < 0.5:
        shift = scale * np.abs(rng.normal(size=3)) * 10 ** rng.uniform(-1, 0)
        pairs.append((len(points), len(points) + 1))
        points += [points[1] + shift, points[2] + shift]
    wires = [
        Wire(points[a], points[b], scale * thickness * rng.choice([0.5, 1, 1, 2])) for a, b in pairs
    ]

    def gap(wire):
        start = rng.uniform(0.1, 0.7)
        return Span(int(wire), start, start + rng.uniform(0.03, 0.2))

    sources = [VoltageSource(gap(0)), VoltageSource(gap(1), 0.5j)][: 1 + seed % 2]
    loss = 0 if lossless else rng.uniform(0, 100)
    loads = [
        mom.Load(gap(rng.integers(len(wires))), loss + 1j * rng.uniform(-500, 500))
        for _ in range(rng.integers(3))
    ]
    if rng.random() < 0.4 and not lossless:
        loads.append(mom.Conductor(10 ** rng.uniform(5, 7.8)))
    return Structure(wires, sources, loads, ground=mom.PerfectGround() if ground else None)


def folded_dipole():
    corners = [(0, 0, -0.235), (0, 0, 0.235), (0.012, 0, 0.235), (0.012, 0, -0.235), (0, 0, -0.235)]
    return Structure(chain(corners, [5e-4, 5e-4, 3e-3, 5e-4]), [VoltageSource(centred(0, 1 / 41))])


def telescoping_yagi():
    wires = []
    for x, half in ((0, 0.241), (-0.15, 0.256), (0.15, 0.226)):
        stations = [-half, -0.17, -0.11, -0.05, 0.05, 0.11, 0.17, half]
        wires += chain([(x, y, 0) for y in stations], 1e-4 * np.array([3, 4.5, 6, 7.5, 6, 4.5, 3]))
    return Structure(wires, [VoltageSource(centred(3, 0.2))], [mom.Conductor(2.5e7)])


def fan_dipole():
    """In metres, for 7.1, 14.2 and 21.2 MHz: three wires a centimetre apart on one feed."""
    wires = [Wire((-0.05, 0, 0), (0.05, 0, 0), 1e-3)]
    for side in (-1, 1):
        for z, arm in ((0.0, 10.2), (0.01, 5.2), (-0.01, 3.5)):
            wires.append(Wire((side * 0.05, 0, z), (side * arm, 0, z), 1e-3))
        wires += chain([(side * 0.05, 0, z) for z in (-0.01, 0.0, 0.01)], 1e-3)
    return Structure(wires, [VoltageSource(centred(0, 0.5))])


def hairpin_dipole():
    """The hairpin's ends join the dipole along its length, on either side of the feed."""
    hairpin = chain([(0, 0, -0.006), (0.06, 0, -0.006), (0.06, 0, 0.006), (0, 0, 0.006)], 3e-4)
    element = Wire((0, 0, -0.225), (0, 0, 0.225), 1e-3)
    return Structure([element, *hairpin], [VoltageSource(centred(0, 0.015))])


def lossy_small_loop():
    """In metres: a copper octagon 3 m round, tuned to near 7.1 MHz."""
    tuning = mom.Load(centred(4, 0.1), mom.SeriesRLC(capacitance=2.1e-10))
    return loop(
        mom.polygon_loop(3.0, 8, 0.008), centred(0, 0.1), loads=[mom.Conductor(5.8e7), tuning]
    )


HARD_CASES = {
    "folded dipole": (folded_dipole, FREQUENCY),
    "telescoping Yagi": (telescoping_yagi, FREQUENCY),
    "fan dipole": (fan_dipole, 14.2e6),
    "hairpin-matched dipole": (hairpin_dipole, FREQUENCY),
    "lossy small loop": (lossy_small_loop, 7.1e6),
}
