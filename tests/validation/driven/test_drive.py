"""Lossy lines, the meter behind coax, and the figures that follow from the drive."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
import skrf
from measurements import through_coax

import mom
import validation
from validation.options.coax import coax
from validation.report import document

FEED, TERMINAL = mom.Span(0, 0.48, 0.52), mom.Span(1)
DIPOLE = mom.Wire((0, -5.1, 0), (0, 5.1, 0), 1e-3)
FREQUENCIES = np.linspace(10e6, 30e6, 5)
PAIR = """GW 1 31 0.3 0.1 0.5 0.3 0.2 0.97 0.0005
GW 2 31 0.7 -0.24 0.6 0.7 0.24 0.9 0.0005
GE 0
GN 1
LD 0 2 9 9 5 2e-8
FR 0 1 0 0 300 0
{}
EN
"""


def by_scikit_rf(load, ohms, electrical, decibels):
    gamma = np.log(10) / 20 * decibels + 2j * np.pi * FREQUENCIES * electrical / mom.SPEED_OF_LIGHT
    medium = skrf.media.DefinedGammaZ0(
        skrf.Frequency.from_f(FREQUENCIES, unit="Hz"), z0=ohms, gamma=gamma
    )
    return (medium.line(1, "m") ** medium.load((load - ohms) / (load + ohms))).z[:, 0, 0]


@pytest.mark.parametrize("loss", [0.0, 2.5, lambda frequency: (frequency / 1e7) ** 0.5])
def test_a_lossy_line_is_scikit_rfs(loss):
    """The source stands on a wire so short and so far off that it takes next to nothing."""
    wires = [DIPOLE, mom.Wire((100, 0, 0), (100, 0, 1e-6), 1e-8)]
    line = mom.TransmissionLine(TERMINAL, FEED, 75, 23.0, loss=loss)
    fed = mom.Structure(wires, [mom.VoltageSource(TERMINAL)], networks=[line])
    bare = mom.Structure(wires, [mom.VoltageSource(FEED)])
    through, alone = (mom.solve(x, FREQUENCIES, segments=[25, 2]) for x in (fed, bare))
    decibels = loss(FREQUENCIES) if callable(loss) else loss
    expected = by_scikit_rf(alone.impedance.value[:, 0], 75, 23.0, decibels)
    assert through.impedance.value[:, 0] == pytest.approx(expected, rel=1e-6)
    assert (through.efficiency.value <= 10 ** (-decibels / 10) + 1e-6).all()


@pytest.mark.parametrize("loss", [-1, np.nan, 1j, "3"])
def test_a_loss_that_no_line_has_is_refused(loss):
    with pytest.raises(mom.ModelError, match="a line's loss"):
        mom.TransmissionLine(TERMINAL, FEED, 75, 1.0, loss=loss)


def test_the_swr_through_coax_is_that_in_the_shack_within_its_bar():
    structure = mom.Structure([DIPOLE], [mom.VoltageSource(FEED)])
    cable = "100ft,75ohm,0.8,4dB/100m@10MHz"
    rough = validation.solve(structure, FREQUENCIES, coax=cable, rtol=1e-2).sel(port=1)
    exact = mom.solve(structure, FREQUENCIES, rtol=1e-6)
    feed, decibels = exact.impedance.value[:, 0], 4 * 0.3048 * np.sqrt(FREQUENCIES / 1e7)
    seen = by_scikit_rf(feed, 75, 30.48 / 0.8, decibels)
    reflection = np.abs((seen - 50) / (seen + 50))
    ratio = (1 + reflection) / (1 - reflection)
    assert ((rough.swr_low < ratio) & (ratio < rough.swr_high)).all()
    assert (rough.swr_high < 1.02 * rough.swr_low).all()
    assert (
        abs(rough.meter_resistance + 1j * rough.meter_reactance - seen) < rough.meter_uncertainty
    ).all()
    # The handbooks' loss of a mismatched line, from the reflection at its load.
    matched, at_load = 10 ** (decibels / 10), np.abs((feed - 75) / (feed + 75)) ** 2
    lost = 10 * np.log10((matched**2 - at_load) / (matched * (1 - at_load)))
    assert rough.coax_loss_db.values == pytest.approx(lost, abs=0.01)
    realized = 10 * np.log10(exact.radiation.figures.gain.value * (1 - reflection**2)) - lost
    assert (
        abs(10 * np.log10(rough.realized_gain) - realized) < rough.realized_gain_uncertainty_db
    ).all()


def test_the_band_and_the_peers_swr_are_those_in_the_shack(momcheck, program):
    program("nec2c")
    deck = Path(__file__).parents[3] / "examples" / "dipole.nec"
    sweep = "13.3MHz:14.9MHz:17"
    bare, lossy = (validation.verify(deck, frequency=sweep, coax=x) for x in (None, "40m,RG-58"))
    assert np.ptp(lossy.band_edge.values) > 1.5 * np.ptp(bare.band_edge.values)
    assert lossy.resonance_frequency == bare.resonance_frequency
    loss = np.array([coax("", "40m,rg58").loss(x) for x in bare.frequency.values])
    theirs = (bare.peer_resistance + 1j * bare.peer_reactance).values[:, 0]
    seen = through_coax(theirs, bare.frequency.values, 40, decibels=loss)
    size = np.abs((seen - 50) / (seen + 50))
    assert lossy.peer_swr.values[:, 0] == pytest.approx((1 + size) / (1 - size))
    assert "SWR is on 50 Ω, through 40 m of coax." in momcheck("verify --coax 40m", deck).out


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("RG-58", "the length 'RG-58' is not a number"),
        ("20m,RG-59", "cannot use 'RG-59'"),
        ("20m,50", "cannot use '50'"),
        ("20m,0.66,0.8", "says one thing twice"),
        ("20m,2dB@14", "write 14MHz"),
    ],
)
def test_coax_that_cannot_be_read_is_refused(given, cause):
    with pytest.raises(validation.InputError, match=cause):
        coax("coax", given)


def listing(program, tmp_path, cards):
    (deck := tmp_path / "pair.nec").write_text("CE\n" + PAIR.format(cards))
    subprocess.run([program("nec2c"), "-i", deck.name, "-o", "pair.out"], check=True, cwd=tmp_path)
    return deck, (tmp_path / "pair.out").read_text()


def test_the_phases_of_the_sources_and_the_pattern_are_nec2cs(program, tmp_path, momcheck):
    cards = "EX 0 1 16 0 1 0\nEX 0 2 16 0 0.3 0.9\nRP 0 2 2 1000 30 20 35 110"
    deck, text = listing(program, tmp_path, cards)
    table = text.partition("RADIATION PATTERNS")[2]
    theirs = [line.split()[-4:] for line in table.splitlines() if re.search("RIGHT|LEFT", line)]
    ours = momcheck("verify --against none --json --rows pattern", deck).rows
    assert len(ours) == len(theirs) == 4
    for row, (_, theta, _, phi) in zip(ours, theirs, strict=True):
        apart = np.radians([row["phase_theta"] - float(theta), row["phase_phi"] - float(phi)])
        assert np.abs(np.exp(1j * apart) - 1).max() < 0.05
        assert 0 < row["phase_theta_uncertainty"] < 1
    feeds = text.partition("ANTENNA INPUT PARAMETERS")[2].splitlines()[3:5]
    for row, line in zip(momcheck("verify --against none --json", deck).rows, feeds, strict=True):
        for name, expected in zip(
            ("voltage", "current"), np.array(line.split()[2:6], float).view(complex), strict=True
        ):
            found = row[name] * np.exp(1j * np.radians(row[f"{name}_phase"]))
            assert found == pytest.approx(expected, rel=0.05)


def test_cp_gives_the_greatest_coupling_as_nec2c_does(program, tmp_path):
    cards = "CP 1 16 2 16\nEX 0 1 16 0 1 0\nXQ\nEX 0 2 16 0 1 0\nXQ"
    deck, text = listing(program, tmp_path, cards)
    theirs = next(
        x for x in text.partition("ISOLATION DATA")[2].splitlines() if x.split()[:2] == ["1", "16"]
    )
    decibels, resistance, reactance = map(float, theirs.split()[6:9])
    results = validation.verify(deck, against="none")
    summary = document.summary(results)
    assert any(note.startswith("CP: segments 16 and 47 couple by") for note in summary.notes)
    assert "Left out" not in summary.sentence
    assert "Coupling" in [section.title for section in document.sections(results)]
    rows = list(document.further_rows(results)["coupling"])
    (row,) = [x for x in rows if (x["source_segment"], x["segment"]) == (16, 47)]
    assert row["maximum_coupling_db"] == pytest.approx(decibels, abs=0.1)
    load = complex(row["matched_resistance"], row["matched_reactance"])
    assert load == pytest.approx(complex(resistance, reactance), rel=0.05)


def test_the_new_figures_are_within_their_bars_of_a_tighter_run(tmp_path):
    cards = "CP 1 16 2 16\nEX 0 1 16 0 1 0\nEX 6 2 16 0 0.003 0.009\nXQ"
    (deck := tmp_path / "pair.nec").write_text(PAIR.format(cards))
    rough, tight = (validation.verify(deck, against="none", rtol=x) for x in (1e-2, 1e-5))
    for name in ("directivity", "realized_gain"):
        error = abs(10 * np.log10(rough[name] / tight[name]))
        assert error < rough[f"{name}_uncertainty_db"] < 0.3
    for name in ("source_voltage", "source_current"):
        error = np.hypot(*(rough[f"{name}_{x}"] - tight[f"{name}_{x}"] for x in ("real", "imag")))
        assert (error <= rough[f"{name}_uncertainty"]).all()
        assert error.any()
    error = abs(rough.cp1_maximum_coupling_db - tight.cp1_maximum_coupling_db)[0, 0, 1]
    assert error < rough.cp1_maximum_coupling_uncertainty_db[0, 0, 1] < 0.3
    # The gain after mismatch, from the scattering of waves on the two lines.
    voltage, current = (
        tight[f"source_{x}_real"] + 1j * tight[f"source_{x}_imag"] for x in ("voltage", "current")
    )
    forward, back = ((abs(voltage + sign * 50 * current) ** 2).sum() for sign in (1, -1))
    assert tight.realized_gain.item() == pytest.approx((tight.gain * (1 - back / forward)).item())


def test_with_a_power_the_first_screen_has_the_stresses(tmp_path, momcheck):
    (deck := tmp_path / "pair.nec").write_text(
        PAIR.format("EX 0 1 16 0 1 0\nNE 0 3 1 1 0.4 0 0.7 1 0 0")
    )
    line = "verify --against none --power 100"
    out = momcheck(line, deck).out
    (feed,), (load,) = (
        momcheck(f"{line} --json --rows {x}", deck).rows for x in ("impedance", "loads")
    )
    near = momcheck(f"{line} --json --rows near", deck).rows
    assert feed["realized_gain_dbi"] < feed["gain_dbi"] < feed["directivity_dbi"]
    assert feed["current"] ** 2 * feed["resistance"] / 2 == pytest.approx(100)
    assert f"The feed at 100 W: {feed['voltage']:.0f} ± " in out
    assert f"Highest voltage on a load at 100 W: {load['voltage']:.3g}" in out
    assert f"Most heat in a load at 100 W: {load['power']:.3g}" in out
    assert re.search(
        rf"Greatest E .*: {near[0]['magnitude_rms']:.0f} ± .* at \(0.4, 0, 0.7\) m", out
    )
