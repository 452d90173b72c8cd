"""The adjoints' slopes are those of builds that are solved."""

from dataclasses import replace

import numpy as np
import pytest

import mom
from mom.inner import Design, conductors, lengthened

FREQUENCY = 100e6
WIRES = [
    mom.Wire((0, -0.7, 2), (0, 0.72, 2), 2e-3),
    mom.Wire((-0.5, -0.78, 2), (-0.5, 0.1, 2.1), 3e-3),
    mom.Wire((-0.5, 0.1, 2.1), (-0.6, 0.75, 2), 3e-3),
    mom.Wire((0.5, 0, 1.5), (0.5, 0.2, 2.6), 1e-3),
]
LOAD = mom.Load(mom.Span(1, 0.6, 0.65), 20 + 30j)


@pytest.mark.parametrize(
    ("ground", "more"),
    [
        (None, {"ends": "solid"}),
        (mom.Soil(13, 0.005), {"loads": [LOAD, mom.Insulation(3, 4e-3, [0])]}),
    ],
    ids=["rods", "a sleeve over soil"],
)
def test_the_slopes_of_tips_and_loads_are_those_of_solved_builds(ground, more):
    sources = [
        mom.VoltageSource(mom.Span(0, 0.4, 0.45)),
        mom.CurrentSource(mom.Span(3, 0.5, 0.55), 3e-3j),
    ]
    structure = mom.Structure(WIRES, sources, **{"loads": [LOAD], "ground": ground} | more)
    tips = np.argwhere(conductors(structure).is_tip)
    mesh = mom.solve(structure, FREQUENCY, model_doubt=False).mesh
    design = Design(structure, mesh, (FREQUENCY,), mom.WAVE_IMPEDANCE, tips, True)

    def longer(tip, metres):
        added = np.zeros((len(WIRES), 2))
        added[tuple(tip)] = metres
        return lengthened(structure, added)

    def loaded(way, ohms):
        load = replace(LOAD, impedance=LOAD.impedance + way * ohms)
        return replace(structure, loads=[load, *structure.loads[1:]])

    changes = [(longer, tip, 1e-4) for tip in tips] + [(loaded, way, 0.01) for way in (1, 1j)]
    assert len(changes) == len(design.slopes.gain) == 8
    differences = []
    for change, which, step in changes:
        above, below = (design.build(change(which, x), same_lobe=True) for x in (step, -step))
        differences.append([(a - b) / (2 * step) for a, b in zip(above, below, strict=True)])
    impedance, gain, _ = map(np.array, zip(*differences, strict=True))
    for slopes, true in ((design.slopes.impedance, impedance), (design.slopes.gain, gain)):
        for part in (slice(6), slice(6, 8)):
            assert np.abs(slopes - true)[part].max() < 0.02 * np.abs(true[part]).max()


def test_a_build_with_another_gap_gets_a_mesh_of_its_own():
    structure = mom.Structure(WIRES[:2], [mom.VoltageSource(mom.Span(0, 0.4, 0.45))])
    mesh = mom.solve(structure, FREQUENCY).mesh
    design = Design(structure, mesh, (FREQUENCY,), mom.WAVE_IMPEDANCE, np.zeros((0, 2), int), False)
    other = replace(structure, loads=[LOAD])
    true = mom.solve(other, FREQUENCY).impedance.value
    assert design.build(other).impedance == pytest.approx(true, rel=2e-3)
