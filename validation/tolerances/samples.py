"""What many builds give: from slopes where those are seen to hold, and else by solving each."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

import mom
from mom.inner import Complexes, Design, Floats, Outcome
from validation.results.records import Record
from validation.sweeps.runner import Runner
from validation.tolerances.builder import Builder

QUANTILES = 0.025, 0.975
PREDICTED = 4000  # builds from slopes. A range then holds 95 % to within 0.4 points
SOLVED = 400  # builds that are solved: to within 1.1 points
_SEED = 1
_TO_A_TASK = 10  # builds
# A prediction may miss by this share of half a range. A range that is shifted so far still holds
# 92.5 % if its builds are spread evenly, and 94.5 % if normally.
_MISS = 0.1
_OF_A_BAR = 0.2  # or by this share of the error bar, which is about what another mesh changes
_TESTS = 6  # builds that are solved to test the slopes
_TESTS_IF_LARGE = 2
_LARGE = 500  # unknowns


class Figures(NamedTuple):
    """What builds give. The first axis is over the builds, and the second over frequencies."""

    impedance: Complexes  # with a last axis over the ports
    gain: Floats  # dBi
    front_to_back: Floats  # dB


class _Build(Record):
    impedance: Complexes
    gain: Floats
    back: Complexes


def figures(outcome: Outcome) -> Figures:
    """The impedance, gain and front-to-back ratio of an outcome.

    Where the back has grown past the front, the two change places.
    """
    ratio = -20 * np.log10(np.linalg.norm(outcome.back, axis=-1).clip(1e-15))
    return Figures(outcome.impedance, outcome.gain - ratio.clip(max=0), np.abs(ratio))


def slopes(design: Design, builder: Builder) -> Outcome:
    """What each error does at its whole tolerance, to first order, along a first axis.

    The many errors, in tips and loads, come from the adjoints. One that moves the whole structure
    needs a new matrix in any case, so it is solved on the same mesh, half its tolerance each way.
    """
    rows = []
    for half in np.eye(builder.whole, len(builder.errors)) / 2:
        above, below = (design.build(builder.built(x), same_lobe=True) for x in (half, -half))
        rows.append([(a - b)[None] for a, b in zip(above, below, strict=True)])
    tips = len(builder.tips)
    rows.append([part[:tips] * builder.of_tips for part in design.slopes])

    ohms = builder.load_slopes(np.array(design.frequencies))
    at = tips + 2 * np.array([component.lump for component in builder.components], int)
    rows.append([(x[at].T * ohms.T.real + x[at + 1].T * ohms.T.imag).T for x in design.slopes])
    return Outcome(*map(np.concatenate, zip(*rows, strict=True)))


def spread_evenly(count: int) -> Floats:
    """A Latin hypercube of builds, for so many errors."""
    strata = (2 * np.arange(PREDICTED) + 1) / PREDICTED - 1
    return np.random.default_rng(_SEED).permuted(np.tile(strata, (count, 1)), axis=1).T


def predicted(design: Design, by_error: Outcome, builds: Floats) -> Figures:
    """The builds' figures to first order, from the slopes `by_error`.

    The slopes are those of complex fields, which pass smoothly through a null.
    """
    parts = zip(design.outcome, by_error, strict=True)
    moved = (designed + np.tensordot(builds, slope, 1) for designed, slope in parts)
    return figures(Outcome(*moved))


def holds(
    design: Design, builder: Builder, builds: Floats, guess: Figures, bars: Figures, unknowns: int
) -> np.ndarray:
    """At each frequency, whether the `guess` at these builds is borne out by solving some.

    Those are nearly the furthest off, by turns in impedance and in all their errors together.
    `bars` are the error bars, with that of the resistance as the impedance's real part.
    """
    count = _TESTS_IF_LARGE if unknowns > _LARGE else _TESTS
    moved = np.abs(guess.impedance / design.outcome.impedance - 1).sum(axis=(1, 2))
    ranks = [np.argsort(-size) for size in (moved, np.linalg.norm(builds, axis=1))]
    edge = round(2 * QUANTILES[0] * len(builds))
    chosen = [ranks[n % 2][edge + n // 2] for n in range(count)]
    truth = _stacked([design.build(builder.built(builds[n])) for n in chosen])

    is_good = np.ones(len(design.frequencies), bool)
    for true, expected, bar in zip(*map(_real_parts, (truth, guess, bars)), strict=True):
        half = np.ptp(np.quantile(expected, QUANTILES, axis=0), axis=0) / 2
        allowed = np.fmax(_MISS * half, _OF_A_BAR * bar)
        is_good &= (np.abs(true - expected[chosen]) <= allowed).all(axis=(0, 2))
    return is_good


def solved(
    design: Design, builder: Builder, frequencies: Sequence[float], runner: Runner
) -> Figures:
    """Builds from Halton's sequence, each solved on the design's mesh."""
    from scipy.stats import qmc

    builds = 2 * qmc.Halton(len(builder.errors), seed=_SEED).random(SOLVED) - 1
    design = replace(design, frequencies=tuple(frequencies))
    tasks = [
        partial(_solve, design, list(map(builder.built, builds[n : n + _TO_A_TASK])))
        for n in range(0, SOLVED, _TO_A_TASK)
    ]
    records = runner.run(tasks, f"Solving {SOLVED} builds")
    return _stacked([Outcome(build.impedance, build.gain, build.back) for build in records])


def _solve(design: Design, structures: list[mom.Structure]) -> list[_Build]:
    return [_Build(**design.build(structure)._asdict()) for structure in structures]


def _stacked(outcomes: list[Outcome]) -> Figures:
    return figures(Outcome(*map(np.array, zip(*outcomes, strict=True))))


def _real_parts(builds: Figures) -> list[Floats]:
    """R, X, the gain and the front-to-back ratio, each with a last axis as over the ports."""
    impedance, *others = builds
    return [impedance.real, impedance.imag, *(part[..., None] for part in others)]
