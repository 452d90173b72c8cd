"""A sweep that shares its work keeps every error bar, also at sharp resonances between samples."""

import numpy as np
import pytest
from structures import FREQUENCY, centred, loop, random_structure

import mom
import validation
from mom import Structure, VoltageSource, Wire
from mom.solver import band, bands, refine
from validation.driven.settings import Settings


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


def test_points_lie_within_their_bars_of_separate_tighter_solves(sample_size):
    shares = []
    for seed in range(sample_size(30, 5)):
        random = np.random.default_rng(seed)
        structure, limits = KINDS[seed % len(KINDS)](random)
        frequencies = FREQUENCY * np.linspace(*limits, 151)
        swept = validation.solve(structure, frequencies, gap_sensitivity=False).isel(port=0)
        assert swept.verdict == "passed", seed
        found = (swept.resistance + 1j * swept.reactance).values
        # The sharpest points in impedance and in gain, and others at random.
        sharp = [1 + np.abs(np.diff(np.log(x), 2)).argmax() for x in (found, swept.gain.values)]
        for n in {*sharp, *random.integers(151, size=3)}:
            point, tight = (
                swept.isel(frequency=n),
                Settings(1e-6).refine(structure, frequencies[n]).solution,
            )
            error, gain = tight.impedance[0] - found[n], 10 * np.log10(tight.peak_gain / point.gain)
            bars = point.uncertainty, point.resistance_uncertainty, point.gain_uncertainty_db
            shares.append(np.abs([error, error.real, gain]) / np.array(bars))
    covered = np.mean(np.less_equal(shares, 1), axis=0)
    print(f"{len(shares)} points; Z, R, gain: covered {covered}, worst {np.max(shares, axis=0)}")
    assert (covered >= 0.99).all()


def test_a_band_takes_a_few_full_solves(monkeypatch):
    sizes, original = [], band.Factored
    monkeypatch.setattr(
        band, "Factored", lambda matrix: sizes.append(len(matrix)) or original(matrix)
    )
    structure, limits = long_yagi(np.random.default_rng(0))
    results = validation.solve(structure, FREQUENCY * np.linspace(*limits, 400))
    assert np.unique(results.unknowns).tolist() == [max(sizes)]
    assert 4 <= sizes.count(max(sizes)) <= 14


def test_too_few_samples_are_noticed_and_made_up(monkeypatch):
    structure, limits = long_yagi(np.random.default_rng(0))
    frequencies = (FREQUENCY * np.linspace(*limits, 40)).tolist()
    exact = Settings(1e-5).refine_band(structure, frequencies).levels[-1].impedance
    monkeypatch.setattr(refine, "samples_for", lambda *_: 3)
    for most, converges in ((3, False), (24, True)):
        monkeypatch.setattr(refine, "_MOST_SAMPLES", most)
        found = Settings().refine_band(structure, frequencies).at(np.arange(40))
        assert found.converged.all() == converges
        assert not (np.abs(found.state.impedance - exact) > found.uncertainty[0])[
            found.converged
        ].any()


def test_a_large_band_that_is_filled_twice_gives_the_same(monkeypatch):
    structure, limits = trap_dipole(np.random.default_rng(0))
    kept = validation.solve(structure, FREQUENCY * np.linspace(*limits, 30))
    monkeypatch.setattr(band, "_KEPT_ENTRIES", 0)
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
