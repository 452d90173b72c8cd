"""Seeded jobs of the kinds that are not solved in full: arrays, grids, helices and radials.

A metre is a wavelength. They are small enough for the whole matrix to check them.
"""

from contextlib import contextmanager
from itertools import pairwise, product
from unittest.mock import patch

import numpy as np
from scipy.spatial.transform import Rotation
from seeded_cases import SOILS, Case, beside, directions, gap
from structures import FREQUENCY

import mom
from mom import Load, Span, Structure, VoltageSource, Wire
from mom.discrete import partition, storage
from mom.solver import operator, reduced_basis, state
from mom.solver.harmonics import Harmonics
from mom.solver.islands import Islands
from mom.solver.iterated import Iterated

NEVER = 10**9
_THRESHOLDS = {Harmonics: "HARMONICS_FROM", Islands: "ISLANDS_FROM", Iterated: "ITERATED_FROM"}


@contextmanager
def only(kind):
    """Solve by this operator wherever it applies, or with None in full. Yields those used."""
    used = []

    def recorded(*arguments):
        used.append(type(made := operator.operator_at(*arguments)))
        return made

    limits = {name: 0 if each is kind else NEVER for each, name in _THRESHOLDS.items()}
    limits |= {"SYMMETRY_KEPT_FROM": 0 if kind is Harmonics else NEVER, "MOST_NEAR": 1.0}
    with (
        patch.multiple(storage, **limits),
        patch.object(partition, "_LEAF", 10),  # so that a small model has a tree of several levels
        patch.object(state, "operator_at", recorded),
        patch.object(reduced_basis, "operator_at", recorded),
    ):
        yield used


def ground(random):
    return [None, mom.PerfectGround(), SOILS[random.integers(2)]][random.integers(3)]


def array(random):
    """Unlike, tilted dipoles off a lattice. Some are fed, and some loaded."""
    wires = []
    for place in product(range(random.integers(3, 5)), range(2)):
        centre = np.append(0.65 * np.array(place), 0.5) + random.uniform(-0.05, 0.05, 3)
        arm = random.normal([0, 1, 0], 0.4)
        arm *= random.uniform(0.2, 0.25) / np.linalg.norm(arm)
        wires.append(Wire(centre - arm, centre + arm, 10 ** random.uniform(-3.5, -2.6)))
    sources = [
        VoltageSource(Span(n, 0.45, 0.55), np.exp(1j * random.normal()))
        for n in range(random.integers(1, len(wires)))
    ]
    loads = [Load(gap(random, len(wires) - 1), complex(*random.uniform(10, 200, 2)))]
    return Structure(wires, sources, loads, ground=ground(random)), Islands


def plate(random, columns, rows, mast_at):
    """A wire grid with a whip on one of its nodes."""
    cell = random.uniform(0.06, 0.1)
    nodes = {at: (cell * at[0], cell * at[1], 0.2) for at in product(range(columns), range(rows))}
    foot = nodes[mast_at]
    wires = [Wire(foot, (*foot[:2], 0.2 + random.uniform(0.2, 0.3)), 1e-3)]
    for (i, j), node in nodes.items():
        wires += [
            Wire(node, nodes[at], cell / 25) for at in ((i + 1, j), (i, j + 1)) if at in nodes
        ]
    return Structure(wires, [VoltageSource(Span(0, 0.0, 0.15))], ground=ground(random))


def grid(random):
    return plate(random, random.integers(13, 16), 3, (random.integers(1, 5), 1)), Iterated


def mirrored_grid(random):
    return plate(random, 5, 3, (random.integers(1, 3), 1)), Harmonics


def helix(random):
    """A loosely wound one, fed against a perfect ground."""
    turns = np.arange(12 * random.integers(6, 9) + 1) / 12
    radius, pitch = random.uniform(0.01, 0.04), random.uniform(0.015, 0.03)
    around = radius * np.exp(2j * np.pi * turns)
    corners = [(radius, 0, 0), *zip(around.real, around.imag, 0.03 + pitch * turns, strict=True)]
    wires = [Wire(*ends, 2e-4) for ends in pairwise(corners)]
    feed = VoltageSource(Span(0, 0.0, 0.5))
    return Structure(wires, [feed], [mom.Conductor(5.8e7)], ground=mom.PerfectGround()), Iterated


def radials(random):
    """A mast on raised or buried radials, each perhaps with a load."""
    is_buried, count = random.random() < 0.5, random.integers(3, 8)
    hub = np.array([0, 0, -0.01 if is_buried else 0.1])
    tip = np.add(hub, [random.uniform(0.1, 0.25), 0, 0 if is_buried else -random.uniform(0, 0.08)])
    bearings = random.uniform(0, 1) + 2 * np.pi * np.arange(count) / count
    wires = [Wire(hub, (0, 0, hub[2] + random.uniform(0.2, 0.3)), 5e-4)]
    wires += [Wire(hub, Rotation.from_euler("z", x).apply(tip), 2e-4) for x in bearings]
    loads = [Load(Span(n + 1, 0.4, 0.5), 20 + 30j) for n in range(count * random.integers(2))]
    below = SOILS[random.integers(2)] if is_buried else ground(random)
    return Structure(wires, [VoltageSource(Span(0, 0.1, 0.2))], loads, ground=below), Harmonics


BUILDERS = array, grid, radials, array, helix, mirrored_grid


def case(seed):
    """With the kind of operator that suits it. Some are swept, receive, or have near fields."""
    random = np.random.default_rng([24, seed])
    structure, kind = BUILDERS[seed % len(BUILDERS)](random)
    frequencies = FREQUENCY * (np.linspace(0.97, 1.03, 7) if random.random() < 0.15 else np.ones(1))
    asked = {"directions": directions(random, structure, 6)}
    if random.random() < 0.25:
        asked |= {name: beside(random, structure, 2) for name in ("electric", "magnetic")}
    waves = [mom.PlaneWave(*directions(random, structure, 1)[0], 1.0, 0.5j)]
    job = Case(structure, frequencies, mom.Requests(**asked), waves * (random.random() < 0.2))
    return job, kind
