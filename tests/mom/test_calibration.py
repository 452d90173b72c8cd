"""Each tuned constant is needed: here is a case that holds with it, and fails without it.

Each trial gives an error over its bar, or a cost over its limit.
The seeds are among those on which the constants were set.
"""

from functools import cache, partial

import bar_coverage
import numpy as np
import pytest
from seeded_cases import Case, case
from structures import FREQUENCY, centred, dipole
from swept_structures import long_yagi

import mom
from mom import Span, Structure, VoltageSource, Wire, calibration
from mom.discrete.mesh import Mesh, natural_mesh
from mom.discrete.system import System
from mom.fields import figures
from mom.goals.far_field import FarField
from mom.goals.near_field import NearField
from mom.goals.ports import Impedance, Resistance
from mom.solver.excitations import Sources
from mom.solver.indicators import tails
from mom.solver.reduced_basis import Effort, ReducedBasis
from mom.solver.state import solved
from mom.sweep.stencil import Stencil

ZENITH_TO_HORIZON = np.column_stack([np.linspace(0.1, 1.5, 15), np.linspace(0, 3, 15)])


def against_a_tighter_solve(job, rtol=1e-3):
    """Its reference is solved at the first call, which has the true constants."""
    job = cache(job)
    tight = cache(lambda: bar_coverage.references(job()))

    def trial():
        references = tight()
        solution = job().solve(rtol)
        if not solution.converged.all():
            return np.inf
        shares = bar_coverage.shares(job(), solution, references)
        return max(max(kind, default=0) for kind in shares.values())

    return trial


def seeded(seed, rtol=1e-3):
    return against_a_tighter_solve(partial(case, seed), rtol)


def plain(structure, rtol=1e-3):
    return against_a_tighter_solve(
        lambda: Case(structure, np.array([FREQUENCY]), mom.Requests(), []), rtol
    )


LOW_WIRE = Structure(
    [Wire((0, 0, 3e-5), (0.48, 0, 3e-5), 1e-5)],
    [VoltageSource(centred(0, 1 / 21))],
    ground=mom.PerfectGround(),
)
CHOKED_MAST = Structure(
    [Wire((-0.24, 0, 0), (0.24, 0, 0), 1e-4), Wire((1e-7, 0, -0.01), (1e-7, 0, -0.45), 1e-3)],
    [VoltageSource(centred(0, 0.05))],
    [mom.Load(Span(1, 0.05, 0.1), 500 + 500j)],
)


def cost_of_a_near_null():
    """Its unknowns, over three times those that the feed alone takes."""
    every, alone = (mom.solve(CHOKED_MAST, FREQUENCY, goals=x) for x in (["load_current"], []))
    return every.unknowns.item() / (3 * alone.unknowns.item())


def converged_mesh(structure, frequency=FREQUENCY):
    return Mesh(**vars(mom.solve(structure, frequency, goals=[]).mesh), structure=structure)


def on(mesh, tolerance=1e-10, frequency=FREQUENCY):
    return solved(System(mesh, (frequency, frequency), tolerance), [frequency])


def gap_fit():
    """What refining a gap's edges alone changes, over their estimate."""
    thick = dipole(radius=1e-2)
    mesh = natural_mesh(thick, 1.0, 1e-3)
    mesh = mesh.layered(np.full(len(mesh), 2))
    state = on(mesh)
    at_gap = mesh.singular.any(axis=1) & (mesh.low > 0.1) & (mesh.high < 0.9)
    terms = tails(state, state.driven).amplitude * tails(state, state.impedance_adjoint).amplitude
    change = on(mesh.layered(3 * at_gap)).impedance - state.impedance
    return abs(change.item()) / abs(terms[0, : len(mesh)][at_gap].sum())


def through_a_zero(name):
    """A mast's one tip gives nearly all of its error, whose real part passes through zero."""
    mast = Structure(
        [Wire((0, 0, 0), (0, 0, 0.3), 1e-4)],
        [VoltageSource(Span(0, 0, 0.3))],
        [mom.Conductor(1e5)],
        ground=mom.PerfectGround(),
    )
    frequencies, requests = (
        FREQUENCY * np.linspace(0.7, 1.7, 79),
        mom.Requests(directions=ZENITH_TO_HORIZON),
    )
    solve = partial(mom.solve, mast, frequencies, requests, model_doubt=False)
    tight = cache(lambda: solve(rtol=1e-6))

    def trial():
        exact, found = tight(), solve(rtol=1e-2)
        if name == "gain":
            exact, found = exact.radiation.gain, found.radiation.gain
            return (abs(found.value.sum(2) ** 0.5 - exact.value.sum(2) ** 0.5) / found.bound).max()
        exact, found = getattr(exact, name), getattr(found, name)
        return (abs(found.value - exact.value) / found.bound).max()

    return trial


def with_estimates_far_too_low():
    """A planted fault, which only the change from one mesh to the next can show."""
    exact = mom.solve(dipole(), FREQUENCY, goals=[], rtol=1e-6).impedance.value
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(calibration, "NET", 0.1)
        patch.setattr(calibration, "EACH_SITE", 0.1)
        value, bound = mom.solve(dipole(), FREQUENCY, goals=[]).impedance
    return abs(value - exact).item() / bound.item()


def cost_of_estimates_that_stand_still():
    """Its unknowns, over twice what it needs. A number's estimate need not fall on every mesh."""
    return case(10028).solve().unknowns.item() / 150


def assessed(state):
    """The feeds' goals on a state, as if an earlier mesh had borne out their estimates."""
    now = {}
    for goal in (Impedance(1e-3), Resistance(1e-3)):
        found = goal.assess(state, {}, {})
        now[goal] = found._replace(
            numbers=found.numbers._replace(safety=0 * found.numbers.estimate + 1)
        )
    return now


def with_rough_integrals(in_pattern):
    mesh = converged_mesh(case(10005).structure)
    rough, exact = on(mesh, 1e-4), on(mesh)
    now = assessed(rough)
    if not in_pattern:
        error = abs(rough.impedance / exact.impedance - 1).item()
        return error / (1e-3 * next(iter(now.values())).of_integrals.item())
    goal = FarField(1e-3, Sources(), tuple(now), ZENITH_TO_HORIZON)
    found, true = (goal.gain(x, y).value.sum(axis=2) ** 0.5 for x, y in ((rough, now), (exact, {})))
    pattern = goal.pattern(rough, now)
    return abs(found - true).max() / (pattern.floor * pattern.peak.size).item()


def in_a_poor_space(in_field):
    """A band whose space holds its snapshots to only a hundredth."""
    structure, limits = long_yagi(np.random.default_rng(0))
    frequencies = FREQUENCY * np.linspace(*limits, 15)
    limits = frequencies[0], frequencies[-1]
    system = System(converged_mesh(structure), limits, 1e-9)
    poor, good = (
        ReducedBasis(system, limits, Effort(12, x), lambda _: ()).state(frequencies)
        for x in (1e-2, 1e-9)
    )
    now = assessed(poor)
    if not in_field:
        error = abs(poor.impedance / good.impedance - 1)[:, 0]
        return (error / (1e-3 * next(iter(now.values())).of_band)).max()
    points = structure.axes.end + np.array([0.02, 0, 0])
    goal = NearField(1e-3, Sources(), tuple(now), points, True, lambda f, _: f > 0)
    found, true = goal.field(poor, now), goal.field(good, {})
    error = np.linalg.norm(found.value - true.value, axis=3) / np.linalg.norm(true.value, axis=3)
    return (error / (1e-3 * goal.excess(poor, now).of_band + 1e-9)).max()


def a_shoulder_between_samples():
    """2 if a dip to just under half power, whose samples all lie above that, is missed."""
    turns = np.linspace(0, 3, 11)
    excess = np.abs(0.1 * np.sin(turns - 1.36) + 0.02j) - 0.0205
    seen = figures._first_dip(excess[None, None], turns, np.array(calibration.GRAZING))
    return 2.0 * np.isinf(seen).item()


def over_a_kink():
    places = np.linspace(0, 1, 401)
    stencil, worst = Stencil(places, np.arange(0, 401, 20)), 0.0
    for middle in np.linspace(0.4, 0.45, 11):
        known = np.abs(places - middle)
        missed = np.abs(stencil.everywhere(known[stencil.anchors]) - known).max()
        worst = max(worst, missed / stencil.error(known[stencil.anchors]).max())
    return worst


# For each constant: a value that does without it, and the trial that then fails.
NEEDED = {
    "SMOOTH_TAIL": (1e-3, seeded(10084, 1e-2)),
    "TIP_TAIL": ((0.05, 0.05), seeded(10001, 1e-2)),
    "JOINT_TAIL": (0.0, seeded(10056)),
    "GAP_TAIL": (0.0, gap_fit),
    "LONG_TAIL": (0.0, seeded(10052)),
    "LEAST_DECAY": ((0.0, 0.0, 0.0), seeded(10020)),
    "SLOWEST_DECAY": (0.01, seeded(10280)),
    "PASSING_DECAY": (2.0, seeded(10378)),
    "JOINT_ENERGY": (0.0, seeded(10109)),
    "JOINT_REACH": (500.0, seeded(10109)),
    "STEP_KINK": (0.0, seeded(10089)),
    "TIP_ENERGY": (0.0, seeded(10008, 1e-2)),
    "LINE_ENERGY": (0.0, plain(LOW_WIRE)),
    "NET": (0.0, seeded(10052)),
    "EACH_SITE": (0.0, seeded(10052)),
    "NET_OF_GROUPS": (0.0, seeded(10060, 1e-2)),
    "EACH_GROUP": (0.0, seeded(10008)),
    "GROUPS": (1, seeded(10008)),
    "CORNER_DEGREE": (2, seeded(2248)),
    "EACH_IN_NEAR_FIELD": (0.5, seeded(10332)),
    "CLOSE_BY": (0.0, seeded(10003)),
    "DECAY_CLOSE_BY": (0.0, seeded(3259)),
    "ASKEW": (0.0, through_a_zero("gain")),
    "ASKEW_IN_EFFICIENCY": (0.0, through_a_zero("efficiency")),
    "CHANGE_MARGIN": (0.0, with_estimates_far_too_low),
    "LEAST_PROMISE": (0.0, cost_of_estimates_that_stand_still),
    "INTEGRALS": (1e-3, partial(with_rough_integrals, in_pattern=False)),
    "INTEGRALS_IN_PATTERN": (1e-4, partial(with_rough_integrals, in_pattern=True)),
    "RESIDUAL_GAIN": (1.0, partial(in_a_poor_space, in_field=False)),
    "RESIDUAL_GAIN_IN_FIELDS": (1.0, partial(in_a_poor_space, in_field=True)),
    "ELEMENT_OVER_DISTANCE": (1e9, seeded(10012, 1e-2)),
    "NULL": (0.0, cost_of_a_near_null),
    "GRAZING": (0.0, a_shoulder_between_samples),
    "INTERPOLATION": (1.0, over_a_kink),
}


@pytest.mark.parametrize("name", [name for name in vars(calibration) if name.isupper()])
def test_a_bar_that_holds_fails_without_the_constant(name, monkeypatch):
    without, trial = NEEDED[name]
    held = trial()
    monkeypatch.setattr(calibration, name, without)
    failed = trial()
    print(f"{name}: {held:.2f} with it, and {failed:.2f} without")
    assert held <= 1 < failed
