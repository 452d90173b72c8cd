"""Seeded antennas that are hard to sweep, each with its band in units of FREQUENCY."""

import numpy as np
from structures import FREQUENCY, centred, loop, random_structure

import mom
from mom import Structure, VoltageSource, Wire


def trap_dipole(random):
    tuned, coil = FREQUENCY * random.uniform(0.9, 1.1), random.uniform(5e-8, 2e-7)
    omega = 2 * np.pi * tuned
    trap = mom.ParallelRLC(random.uniform(100, 3000) * omega * coil, coil, 1 / (omega**2 * coil))
    loads = [mom.Load(mom.Span(0, at - 0.005, at + 0.005), trap) for at in (0.2, 0.8)]
    wire = Wire((0, -0.4, 0), (0, 0.4, 0), 1e-4)
    return Structure([wire], [VoltageSource(centred(0, 0.02))], loads), (0.5, 1.2)


def tuned_loop(random):
    """With a Q in the thousands."""
    path = mom.polygon_loop(random.uniform(0.04, 0.1), 6, 2e-4)
    reactance = mom.force_uniform(path, 1.0).reactance
    part = mom.SeriesRLC(capacitance=1 / (2 * np.pi * FREQUENCY * reactance))
    return loop(
        path, centred(0, 0.2), loads=[mom.Conductor(5.8e7), mom.Load(centred(3, 0.1), part)]
    ), (0.93, 1.04)


def long_yagi(random):
    """Swept over its upper edge, where its directors resonate."""
    lengths = [0.468, 0.49, *np.sort(random.uniform(0.42, 0.44, 7))[::-1]]
    places = [0, -0.2, *np.cumsum(random.uniform(0.15, 0.3, 7))]
    wires = [
        Wire((x, -h / 2, 0), (x, h / 2, 0), 1e-3) for x, h in zip(places, lengths, strict=True)
    ]
    return Structure(wires, [VoltageSource(centred(0, 0.04))]), (0.97, 1.12)


def stub_dipole(random):
    """Over soil, with a line that resonates within the band."""
    wires = [Wire((x, -0.24, 0.2), (x, 0.24, 0.2), 1e-4) for x in (0, 0.15)]
    line = mom.TransmissionLine(centred(0, 0.04), centred(1, 0.04), 300, random.uniform(1, 5), True)
    return Structure(wires, [VoltageSource(centred(0, 0.04))], [], [line], mom.Soil(13, 0.2)), (
        0.9,
        1.1,
    )


def tree(random):
    return random_structure(int(random.integers(10**6)), ground=random.random() < 0.3), (0.8, 1.25)


KINDS = [trap_dipole, tuned_loop, long_yagi, stub_dipole, tree]
