from dataclasses import replace

import numpy as np
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from structures import FREQUENCY, centred, loop, random_structure

import mom
from mom import Span, Wire
from mom.discrete.assembly import Coupling
from mom.discrete.neighbours import neighbours

seeds, grounds = st.integers(0, 10**6), st.booleans()
quick = settings(max_examples=15)


def drive(structure, **mesh):
    return mom.drive(structure, FREQUENCY, **{"degree": 3, "layers": 1} | mesh)


def moved(structure, wires, move):
    """The structure on other wires, with each of its gaps moved to `move(gap)`."""
    sources = [replace(source, gap=move(source.gap)) for source in structure.sources]
    loads = [
        replace(load, gap=move(load.gap)) if isinstance(load, mom.Load) else load
        for load in structure.loads
    ]
    return replace(structure, wires=wires, sources=sources, loads=loads)


@quick
@given(seeds, grounds)
def test_the_fill_is_reciprocal_when_both_triangles_are_computed(seed, ground):
    system = drive(random_structure(seed, ground))._state.system
    matrix = np.zeros((system.mesh.unknowns,) * 2, complex)
    for half, factor in system.reactions.couplings:
        whole = Coupling(half.test, half.source, False, half.tolerance)
        whole.add_to(matrix, mom.kernel.rows.Medium(2 * np.pi, True, True, 1.0), factor)
    scale = np.sqrt(np.abs(matrix.diagonal()))
    assert np.abs((matrix - matrix.T) / np.outer(scale, scale)).max() < 1e-7


@quick
@given(seeds, grounds)
def test_ports_are_reciprocal_and_passive(seed, ground):
    structure = random_structure(2 * seed + 1, ground)
    matrix = drive(structure).port_matrix
    # The other order of wires computes the other triangle.
    last = len(structure.wires) - 1
    other = moved(structure, structure.wires[::-1], lambda gap: gap._replace(wire=last - gap.wire))
    assert_allclose(matrix[0, 1], drive(other).port_matrix[1, 0], 1e-6)
    assert np.linalg.eigvalsh(matrix.real).min() > 0


@quick
@given(seeds, grounds)
def test_power_balances(seed, ground):
    structure = random_structure(seed, ground)
    girth = (2 * np.pi * structure.axes.radius.max()) ** 2
    assert abs(drive(structure).power.imbalance) < 1e-8 + girth


@quick
@given(seeds)
def test_a_ground_equals_the_mirror_image(seed):
    above = random_structure(seed, ground=True)
    images = [Wire(a * [1, 1, -1], b * [1, 1, -1], radius) for a, b, radius in above.wires]
    below = moved(
        replace(above, ground=None),
        [*above.wires, *images],
        lambda gap: Span(gap.wire + len(images), gap.stop, gap.start),
    )
    lumped = [load for load in below.loads if isinstance(load, mom.Load)]
    both = mom.Structure(below.wires, [*above.sources, *below.sources], [*above.loads, *lumped])
    one, other = drive(above, segments=3), drive(both, segments=3)
    assert_allclose(one.impedance, other.impedance[: len(above.sources)], 1e-6)
    assert_allclose(one.gain(1.0, 2.0), 2 * other.gain(1.0, 2.0), 1e-6)


@quick
@given(seeds, grounds)
def test_reversing_a_wire_changes_nothing(seed, ground):
    structure = random_structure(seed, ground)
    (start, end, radius), *others = structure.wires
    reverse = moved(
        structure,
        [Wire(end, start, radius), *others],
        lambda gap: gap if gap.wire else Span(0, 1 - gap.start, 1 - gap.stop),
    )
    one, other = drive(structure), drive(reverse)
    assert_allclose(one.impedance, other.impedance, 1e-6)
    assert_allclose(one.current(0, 0.05), -other.current(0, 0.95), 1e-5)


@quick
@given(seeds, grounds)
def test_splitting_a_wire_changes_nothing(seed, ground):
    structure = random_structure(seed, ground)
    (start, end, radius), *others = structure.wires
    middle, new = (start + end) / 2, len(structure.wires)

    def move(gap):
        parts = (
            Span(0, min(2 * gap.start, 1), min(2 * gap.stop, 1)),
            Span(new, max(2 * gap.start - 1, 0), max(2 * gap.stop - 1, 0)),
        )
        return gap if gap.wire else [part for part in parts if part.start != part.stop]

    split = moved(
        structure, [Wire(start, middle, radius), *others, Wire(middle, end, radius)], move
    )
    one = drive(structure, segments=[4] + [3] * len(others), layers=0)
    other = drive(split, segments=[2] + [3] * len(others) + [2], layers=0)
    assert_allclose(one.impedance, other.impedance, 1e-6)


@quick
@given(seeds, st.floats(-8, -6))
def test_a_small_driven_loop_tends_to_the_forced_one(seed, decades):
    size = 10**decades
    path = mom.Path(
        size * np.random.default_rng(seed).normal(size=(4, 3)), size / 1000, closed=True
    )
    assume(not neighbours(loop(path, centred(0, 0.1))).crowded.any())  # forced current cannot crowd
    driven, forced = (
        drive(loop(path, centred(0, 0.1))).impedance[0],
        mom.force_uniform(path, 1.0).impedance,
    )
    assert_allclose([driven.real, driven.imag], [forced.real, forced.imag], 1e-5)
