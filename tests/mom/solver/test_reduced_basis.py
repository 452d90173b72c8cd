"""A sweep that shares its work keeps every error bar, also at sharp resonances between samples."""

from dataclasses import replace
from itertools import chain

import converged
import numpy as np
import pytest
from structures import FREQUENCY
from swept_structures import KINDS, long_yagi, trap_dipole

import mom
import validation
from mom.solver import reduced_basis, refine
from mom.sweep import bands
from mom.sweep import solve as sweep


def test_points_lie_within_their_bars_of_separate_tighter_solves(sample_size):
    shares = []
    for seed in range(sample_size(30, 5)):
        random = np.random.default_rng(seed)
        structure, limits = KINDS[seed % len(KINDS)](random)
        frequencies = FREQUENCY * np.linspace(*limits, 401)
        swept = validation.solve(structure, frequencies, gap_sensitivity=False).isel(port=0)
        assert swept.verdict == "passed", seed
        found = (swept.resistance + 1j * swept.reactance).values
        # The sharpest points in impedance and in gain, others at random, and interpolated ones.
        sharp = [1 + np.abs(np.diff(np.log(x), 2)).argmax() for x in (found, swept.gain.values)]
        between = random.permutation(np.flatnonzero(swept.interpolated))[:2]
        for n in {*sharp, *random.integers(401, size=sample_size(20, 3)), *between}:
            point, tight = (
                swept.isel(frequency=n),
                converged.driven(structure, 1e-6, frequencies[n]),
            )
            error, gain = tight.impedance[0] - found[n], 10 * np.log10(tight.peak_gain / point.gain)
            bars = point.uncertainty, point.resistance_uncertainty, point.gain_uncertainty_db
            shares.append(np.abs([error, error.real, gain]) / np.array(bars))
    covered = np.mean(np.less_equal(shares, 1), axis=0)
    print(f"{len(shares)} points; Z, R, gain: covered {covered}, worst {np.max(shares, axis=0)}")
    assert (covered >= 0.99).all()


def test_a_band_takes_a_few_full_solves(monkeypatch):
    sizes, original = [], reduced_basis.operator_at

    def counted(system, *arguments):
        sizes.append(system.mesh.unknowns)
        return original(system, *arguments)

    monkeypatch.setattr(reduced_basis, "operator_at", counted)
    structure, limits = long_yagi(np.random.default_rng(0))
    results = validation.solve(structure, FREQUENCY * np.linspace(*limits, 400))
    assert np.unique(results.unknowns).tolist() == [max(sizes)]
    assert 4 <= sizes.count(max(sizes)) <= 14


def test_too_few_samples_are_noticed_and_made_up(monkeypatch):
    structure, limits = long_yagi(np.random.default_rng(0))
    frequencies = (FREQUENCY * np.linspace(*limits, 40)).tolist()
    exact = mom.solve(structure, frequencies, rtol=1e-5).impedance.value
    monkeypatch.setattr(refine, "samples_for", lambda *_: 3)
    monkeypatch.setattr(sweep, "_converge", lambda *task: list(chain(*sweep._on_one_mesh(*task))))
    for most, converges in ((3, False), (24, True)):
        monkeypatch.setattr(refine, "_MOST_SAMPLES", most)
        found = mom.solve(structure, frequencies)
        assert found.converged.all() == converges
        outside = np.abs(found.impedance.value - exact) > found.impedance.bound
        assert not outside[found.converged].any()


def test_what_a_band_leaves_unconverged_is_solved_again_unless_one_try_fails(monkeypatch):
    structure, limits = trap_dipole(np.random.default_rng(0))
    frequencies, calls = FREQUENCY * np.linspace(*limits, 40), []
    exact, on_one_mesh = validation.solve(structure, frequencies), sweep._on_one_mesh

    def cut_short(job, band):
        calls.append(len(band))
        return on_one_mesh(replace(job, max_unknowns=110) if len(calls) <= poor else job, band)

    monkeypatch.setattr(sweep, "_on_one_mesh", cut_short)
    for poor in (1, 2):
        calls.clear()
        found = validation.solve(structure, frequencies)
        assert found.frequency.equals(exact.frequency)
        assert (calls[:2], bool(found.converged.all())) == ([40, 1], poor == 1)
        assert len(calls) == 2 if poor == 2 else max(calls[2:]) > 1
        bar = (found.uncertainty + exact.uncertainty).where(found.converged)
        assert not (abs(found.reactance - exact.reactance) > bar).any()


def test_a_large_band_that_is_filled_twice_gives_the_same(monkeypatch):
    structure, limits = trap_dipole(np.random.default_rng(0))
    kept = validation.solve(structure, FREQUENCY * np.linspace(*limits, 30))
    monkeypatch.setattr(reduced_basis, "_KEPT_ENTRIES", 0)
    monkeypatch.setattr(refine, "_AT_ONCE", 500)
    refilled = validation.solve(structure, kept.frequency.values)
    np.testing.assert_allclose(refilled.reactance, kept.reactance, 1e-9)


@pytest.mark.parametrize(
    "frequencies", [[3e8, 1e6, 2e8], np.geomspace(3e7, 9e8, 90)[::-1].tolist()]
)
def test_bands_take_each_frequency_once_and_results_keep_the_order_given(frequencies):
    structure = trap_dipole(np.random.default_rng(0))[0]
    assert [f for each in bands.bands(structure, frequencies) for f in each] == sorted(frequencies)
    assert validation.solve(structure, frequencies).frequency.values.tolist() == frequencies


def test_wires_are_one_island_unless_empty_space_parts_them():
    starts = np.array([[0, 0, 0], [9, 0, 0], [0, 1.5, 0], [4, 0, 0], [0, 0, 7.0]])
    lengths = np.array([[3.5, 0, 0], [1, 0, 0], [0, -1, 0], [1, 0, 0], [0, 0, 1]])
    labels = mom.Segments(starts, starts + lengths, np.ones(5)).islands(1.0)
    assert labels[0] == labels[2] == labels[3]
    assert len(set(labels)) == 3
