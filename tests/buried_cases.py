"""Seeded jobs for `mom.solve` with wires in a soil. A metre is a wavelength in the air."""

from dataclasses import replace

import numpy as np
from seeded_cases import Case, beside, directions, gap, unit
from structures import FREQUENCY, chain

import mom
from mom import Load, Span, Structure, VoltageSource, Wire

# Loss tangents of 0.5, 0.2, 5, 0.02 and 74.
SOILS = [mom.Soil(*each) for each in ((13, 0.1), (5, 0.02), (20, 1.7), (40, 0.013), (81, 100))]


def radius(random):
    return 10 ** random.uniform(-4.7, -3.3)


def slanted(random):
    """Upwards, at an elevation of 12 degrees or more."""
    vector = unit(random)
    vector[2] = max(abs(vector[2]), 0.2)
    return vector / np.linalg.norm(vector)


def through_the_surface(random, wavelength):
    """One straight wire. Its gap may be on either side, or across."""
    up = slanted(random)
    ends = -up * random.uniform(0.03, 0.6) * wavelength, up * random.uniform(0.05, 0.5)
    return [Wire(*ends, radius(random))], gap(random, 0), []


def radials(random, wavelength):
    """They slope down from the mast's foot, or leave a stub that is below it."""
    depth = 10 ** random.uniform(-3.3, -1.8)
    thin = min(radius(random), depth / 4)
    wires = [Wire((0, 0, 0), (0, 0, random.uniform(0.1, 0.4)), radius(random))]
    hub = np.array([0, 0, -depth * (random.random() < 0.5)])
    wires += [Wire(hub, (0, 0, 0), thin)] * bool(hub[2])
    for angle in random.uniform(0, 2 * np.pi, random.integers(1, 5)):
        length = random.uniform(0.2, 1) * wavelength
        tip = np.array([length * np.cos(angle), length * np.sin(angle), -depth])
        knee = tip * [0.1, 0.1, 1]
        wires += chain([hub, tip] if hub[2] else [hub, knee, tip], thin)
    return wires, Span(0, 0, random.uniform(0.02, 0.1)), []


def earthed_wire(random, wavelength):
    """A Beverage on two rods."""
    height, length = random.uniform(0.01, 0.05), random.uniform(0.4, 1.3)
    depths = random.uniform(0.03, 0.2, 2) * wavelength
    points = [0, 0, -depths[0]], [0, 0, height], [length, 0, height], [length, 0, -depths[1]]
    load = Load(Span(2, 0, 0.5 * height / (height + depths[1])), random.uniform(200, 600))
    return chain(np.array(points), radius(random)), Span(0, 0.9, 1), [load]


def under_a_dipole(random, wavelength):
    """A bent wire in the soil, with a load, below one in the air. Either may be the fed one."""
    points = np.cumsum([unit(random) * random.uniform(0.1, 0.4) for _ in range(3)], axis=0)
    points = wavelength * (points - [0, 0, points[:, 2].max() + 10 ** random.uniform(-2, -0.7)])
    start = np.array([0, -0.2, 10 ** random.uniform(-2.3, -0.7)])
    wires = [*chain(points, radius(random)), Wire(start, start + slanted(random) / 2, 1e-4)]
    fed, loaded = random.permutation([0, 2]).tolist()
    return wires, gap(random, fed), [Load(gap(random, loaded), 50.0)]


BUILDERS = through_the_surface, radials, earthed_wire, under_a_dipole


def case(seed):
    """A quarter are insulated, and one in eight is a sweep."""
    random = np.random.default_rng([22, seed])
    soil = SOILS[random.integers(len(SOILS))]
    wavelength = abs(soil.half_space(2 * np.pi)) ** -0.5
    wires, feed, loads = BUILDERS[seed % len(BUILDERS)](random, wavelength)
    loads += [mom.Conductor(10 ** random.uniform(6.5, 7.8))] * (random.random() < 0.5)
    if random.random() < 0.25:
        last = len(wires) - 1
        loads.append(mom.Insulation(3.0, 1.8 * wires[last].radius, [last]))
    structure = Structure(wires, [VoltageSource(feed)], loads, ground=soil)
    frequencies = FREQUENCY * (np.linspace(0.9, 1.1, 9) if random.random() < 1 / 8 else np.ones(1))
    asked = {"directions": directions(random, structure, 6)}
    if random.random() < 0.3:
        asked |= {name: beside(random, structure, 4) for name in ("electric", "magnetic")}
    waves = []
    if random.random() < 0.25:
        for theta, phi in directions(random, structure, 2):
            waves.append(mom.PlaneWave(theta, phi, random.normal(), random.normal() * 1j))
        structure = replace(structure, loads=[*loads, Load(gap(random, 0), 50.0)])
    return Case(structure, frequencies, mom.Requests(**asked), waves)
