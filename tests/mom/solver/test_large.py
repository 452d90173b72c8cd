"""The operators of large models, against the whole matrix."""

from collections import defaultdict
from dataclasses import replace
from itertools import chain

import bar_coverage
import large_cases
import numpy as np
import pytest
from large_cases import case, only
from numpy.testing import assert_allclose
from structures import FREQUENCY

import mom
from mom.compressed import near
from mom.discrete.mesh import natural_mesh
from mom.discrete.storage import Kept
from mom.discrete.symmetry import group_on
from mom.discrete.system import System
from mom.solver import gmres, iterated
from mom.solver.harmonics import Harmonics
from mom.solver.islands import Islands
from mom.solver.iterated import Iterated
from mom.solver.operator import operator_at

BAND = FREQUENCY, FREQUENCY
TOLERANCE = 1e-7


def system_of(structure, layers=2, **options):
    mesh = natural_mesh(structure, 1.0, 1e-3).graded(3, layers)
    return System(mesh, BAND, TOLERANCE, compress=True, **options)


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 5, 8, 9, 14])
def test_each_operator_applies_and_inverts_the_whole_matrix(seed):
    job, kind = case(seed)
    with only(kind):
        system = system_of(job.structure, layers=2 if kind is Islands else 1)
        loading = system.loading(np.array([FREQUENCY]))[0]
        operator = operator_at(system, FREQUENCY, loading)
        whole = system.matrix(FREQUENCY, loading)
        scale = np.sqrt(np.abs(whole.diagonal()))[:, None]
        currents = np.random.default_rng(seed).normal(size=(len(whole), 2)) / scale
        voltages = whole.times(currents)
        assert isinstance(operator, kind)
        assert np.abs((operator.times(currents) - voltages) / scale).max() < 30 * TOLERANCE
        # The condition of the scaled matrix is some hundreds.
        assert np.abs((operator.solve(voltages) - currents) * scale).max() < 1e4 * TOLERANCE


def test_the_bars_cover_the_whole_matrixs_tighter_answer(sample_size):
    """No constant was set on these seeds. The whole matrix's own bars stand beside them."""
    found = defaultdict(list)
    for seed in range(204, 204 + sample_size(60, 3)):
        job, kind = case(seed)
        with only(kind) as used:
            solution = job.solve()
        with only(None):
            tight, in_full = bar_coverage.references(job), job.solve()
        assert (used[-1], solution.converged.all()) == (kind, True), seed
        for name, each in ((kind.__name__, solution), (f"{kind.__name__}, in full", in_full)):
            found[name] += chain(*bar_coverage.shares(job, each, tight).values())
    table = bar_coverage.table(found)
    for name, count, covered, worst, wider in table:
        print(f"| {name} | {count:,} | {100 * covered:.1f} % | {worst:.2f} | {wider:.1f} |")
    assert len(table) == 6
    for own, whole in zip(table[::2], table[1::2], strict=True):
        assert (own[2] >= 0.995, own[3] < 2, own[4] < 2 * whole[4]) == (True, True, True), own


def test_a_weak_near_field_has_the_iterations_residual_in_its_bar(monkeypatch):
    """The point is by a far corner of a grid."""
    job, _ = case(109)
    monkeypatch.setattr(iterated, "_OF_THE_INTEGRALS", 0.5)
    with only(None):
        tight = bar_coverage.references(job)
    with only(Iterated):
        shares = bar_coverage.shares(job, job.solve(), tight)
    assert 0.1 < max(shares["near field, electric"]) < 1


def test_an_iteration_that_is_cut_short_widens_the_bar_to_cover_it(monkeypatch):
    job, _ = case(1)
    job = job._replace(frequencies=job.frequencies[:1], requests=mom.Requests(), waves=[])
    with only(None):
        exact = job.solve(goals=["impedance"]).impedance.value
    monkeypatch.setattr(gmres, "_STEPS", 2)
    monkeypatch.setattr(gmres, "_RESTARTS", 1)
    with only(Iterated):
        cut = job.solve(goals=["impedance"], max_meshes=2)
    assert not cut.converged.any()
    assert 1e-3 * abs(exact) < abs(cut.impedance.value - exact) < cut.impedance.bound


def dipoles(places):
    wires = [mom.Wire((x, -0.24, z), (x, 0.24, z), 1e-3) for x, z in places]
    feed = mom.VoltageSource(mom.Span(0, 0.4, 0.6))
    return mom.Structure(wires, [feed], ground=mom.PerfectGround())


def test_a_block_serves_its_level_translations_and_the_next_mesh(monkeypatch):
    filled, fill = [], near.half_rows
    monkeypatch.setattr(near, "half_rows", lambda *given: filled.append(1) or fill(*given))
    structure, kept = dipoles([(-0.5, 0.4), *((0.5 * n, 0.3) for n in range(8))][::-1]), Kept()
    with only(Islands):
        for _ in range(2):
            near.near_blocks(system_of(structure, 3, kept=kept), 2 * np.pi)
    assert len(filled) == 3 * 2  # the fed one, a plain one and the higher one, with their images


def ground_plane(count=6, off=0.0, loads=(), digits=15):
    bearings = 2 * np.pi * np.arange(count) / count + off * np.eye(count)[1]
    tips = np.round(0.25 * np.column_stack([np.cos(bearings), np.sin(bearings)]), digits)
    wires = [mom.Wire((0, 0, 0), (0, 0, 0.24), 1e-3)]
    wires += [mom.Wire((0, 0, 0), (x, y, -0.1), 1e-3) for x, y in tips]
    return mom.Structure(wires, [mom.VoltageSource(mom.Span(0, 0.0, 0.1))], loads)


def turned(structure):
    """About a slanting axis, and moved."""
    turn = large_cases.Rotation.from_rotvec([0.3, -0.8, 0.5])
    wires = [mom.Wire(*(turn.apply(wire[:2]) + 3), wire.radius) for wire in structure.wires]
    return replace(structure, wires=wires)


@pytest.mark.parametrize(
    ("structure", "order"),
    [
        (ground_plane(7), 7),
        (turned(ground_plane(7)), 7),
        (ground_plane(5, off=1e-2), None),
        (large_cases.plate(np.random.default_rng(0), 5, 3, (2, 1)), 4),
        (large_cases.plate(np.random.default_rng(0), 5, 3, (1, 1)), 2),
        (large_cases.plate(np.random.default_rng(0), 5, 4, (1, 1)), None),
    ],
)
def test_symmetry_is_found_from_the_geometry(structure, order):
    group = group_on(natural_mesh(structure, 1.0, 1e-3))
    assert (group and group.order) == order


def test_unlike_loads_break_a_symmetry():
    def loaded(ohms):
        return ground_plane(
            3, loads=[mom.Load(mom.Span(n, 0.4, 0.5), z) for n, z in enumerate(ohms, 1)]
        )

    with only(Harmonics):
        assert system_of(loaded([50, 50, 50])).sector
        assert not system_of(loaded([50, 50, 50.01])).sector


def test_rounded_coordinates_keep_a_symmetry_and_the_bar_covers_the_rounding():
    structure = ground_plane(7, digits=7)
    with only(None):
        exact = mom.solve(structure, FREQUENCY, rtol=1e-7).impedance.value
    with only(Harmonics) as used:
        found = mom.solve(structure, FREQUENCY).impedance
    assert set(used) == {Harmonics}
    assert abs(found.value - exact) < found.bound
    with only(Harmonics) as used:  # the rounding is then more than the integrals may leave
        mom.solve(structure, FREQUENCY, rtol=1e-7, goals=["impedance"])
    assert Harmonics not in used


def test_the_soils_share_of_the_power_is_the_same_from_one_sector():
    structure = next(x for n in range(2, 99, 6) if (x := case(n)[0].structure).is_buried)
    powers = []
    for kind in (None, Harmonics):
        with only(kind):
            power = mom.solve(structure, FREQUENCY, model_doubt=False).power
        powers.append(power.soil / power.input)
    assert_allclose(*powers, rtol=1e-4)
