"""Each stated range holds 95 % of builds that are drawn here, as decks, and solved one by one."""

from pathlib import Path

import numpy as np
import pytest

import mom
import validation
from validation.driven.swr import swr
from validation.report import document

FAULTS = Path(__file__).parents[2] / "data" / "faults"

# Two upright dipoles a quarter of a wavelength apart, whose currents cancel behind them.
CARDIOID = """GW 1 11 0 0 {} 0 0 {} 0.001
GW 2 11 0.25 0 {} 0.25 0 {} 0.001
GE 0
EX 6 1 6 0 1 0
EX 6 2 6 0 0 -1
FR 0 1 0 0 299.792458 0
EN
"""
TRAPS = """GW 1 41 0 -8 0 0 8 0 0.001
GE 0
LD 1 1 8 8 {} {} {}
LD 1 1 34 34 {} {} {}
EX 0 1 21 0 1 0
FR 0 3 0 0 13.6 0.6
EN
"""
TRAP = np.array([60e3, 2.7e-6, 47e-12] * 2)


def yagi(rng):
    """With each end of each element moved by itself."""
    lines = (FAULTS / "rod-yagi.nec").read_text().splitlines()
    for n, words in enumerate(map(str.split, lines)):
        if words[0] == "GW":
            words[4], words[7] = (repr(float(words[m]) + rng.uniform(-5e-4, 5e-4)) for m in (4, 7))
            lines[n] = " ".join(words)
    return validation.read_structure("\n".join(lines))


def inverted_v(rng):
    values = {"len": 4.9705 + rng.uniform(-0.02, 0.02), "h": 10 + rng.uniform(-0.3, 0.3)}
    return validation.read_structure(FAULTS / "inverted-v.nec", values)


def cardioid(rng):
    ends = 0.24 * np.array([-1, 1, -1, 1]) + rng.uniform(-2e-3, 2e-3, 4)
    return validation.read_structure(CARDIOID.format(*ends))


def traps(rng):
    return validation.read_structure(TRAPS.format(*TRAP * rng.uniform(0.97, 1.03, 6)))


# Each has its deck, its tolerances, its builds, the ranges that it must state, and their sampling.
CASES = {
    "cardioid": (CARDIOID.format(-0.24, 0.24, -0.24, 0.24), {"tips": "2mm"}, cardioid, 5, None),
    "yagi": ((FAULTS / "rod-yagi.nec").read_text(), {"tips": "0.5mm"}, yagi, 6, "first order"),
    "inverted V": (
        (FAULTS / "inverted-v.nec").read_text(),
        {"len": "2cm", "height": "0.3m"},
        inverted_v,
        6,
        "first order",
    ),
    "traps": (TRAPS.format(*TRAP), {"loads": "3%"}, traps, 5, "solved"),
}


def resonance(structure, near):
    """By the secant method, with each frequency solved by itself."""
    frequencies = [near, near * 1.002]
    for _ in range(3):
        a, b = frequencies[-2:]
        x, y = (mom.solve(structure, f, goals=[]).impedance.value[0, 0].imag for f in (a, b))
        frequencies.append(b - y * (b - a) / (y - x) if abs(b - a) > 1 else b)
    return frequencies[-1]


def shares_inside(results, builds):
    """By the name of each range that is wider than its figure's error bar."""
    port = results.sel(frequency=float(results.featured_frequency), port=1)
    solved = [mom.solve(each, float(port.frequency), model_doubt=False) for each in builds]
    impedance = np.array([each.impedance.value[0, 0] for each in solved])
    figures = [each.radiation.figures for each in solved]
    values = {
        "resistance": (impedance.real, port.resistance_uncertainty),
        "reactance": (impedance.imag, port.uncertainty),
        "swr": (swr(impedance, 50.0), port.swr_high - port.swr),
        "gain_dbi": (10 * np.log10([x.gain.value[0] for x in figures]), 0.005),
        "front_to_back_db": (np.array([x.front_to_back.value[0] for x in figures]), 0.005),
    }
    if results.sizes["tuning"]:
        port = port.isel(tuning=0)
        near = float(port.tuning_frequency)
        values["resonance"] = np.array([resonance(each, near) for each in builds]), 0.0
    apart = np.abs(impedance - complex(port.resistance, port.reactance))
    shares = {"impedance": np.mean(apart <= float(port.tolerance_uncertainty))}
    for name, (each, bar) in values.items():
        low, high = port[f"tolerance_{name}"].values
        if high - low > 2 * bar:
            shares[name] = np.mean((low <= each) & (each <= high))
    return shares


@pytest.mark.parametrize("name", CASES)
def test_from_90_to_99_per_cent_of_builds_lie_in_each_range(name, tmp_path, sample_size):
    if name != "cardioid" and not sample_size(True, False):
        pytest.skip("it solves many builds: give --thorough")
    deck, tolerance, build, ranges, sampling = CASES[name]
    (path := tmp_path / "deck.nec").write_text(deck)
    results = validation.verify(path, tolerance=tolerance, against="none")
    rng = np.random.default_rng(23)
    shares = shares_inside(results, [build(rng) for _ in range(sample_size(200, 100))])
    found = results.tolerance_sampling.sel(frequency=results.featured_frequency).item()
    print(f"\n{name}, {found}:", {key: f"{100 * share:.1f}" for key, share in shares.items()})
    assert len(shares) >= ranges
    assert all(0.9 <= share <= 0.99 for share in shares.values())
    assert sampling in (None, found)


def test_a_failure_of_the_first_order_is_noticed(tmp_path, monkeypatch):
    """A trap's impedance is far from linear in its coil and its capacitor."""
    monkeypatch.setattr("validation.tolerances.samples.SOLVED", 20)
    (path := tmp_path / "traps.nec").write_text(TRAPS.format(*TRAP))
    options = {"against": "none", "frequency": "14.2MHz"}
    wide = validation.verify(path, tolerance="loads=3%", checkpoint=tmp_path / "kept", **options)
    narrow = validation.verify(path, tolerance="loads=0.01%", **options)
    assert [x.tolerance_sampling.item() for x in (wide, narrow)] == ["solved", "first order"]
    assert len(list((tmp_path / "kept").iterdir())) == 3  # the design, and two tasks of builds
    shares = narrow.error_share.sel(varied="impedance").values
    resistors = np.char.startswith(narrow.error_place.values, "the resistance of line")
    assert resistors.sum() == 2
    assert shares[resistors].sum() < 0.01


def test_the_first_screen_and_the_rows_have_the_ranges_and_what_matters_most(momcheck):
    options = "--against none --tolerance len=2cm --tolerance r=1% --ground perfect"
    run = momcheck(
        f"verify {options} --frequency 13.6MHz:14.4MHz:5 --out o", FAULTS / "inverted-v.nec"
    )
    assert run.status == 0
    assert "The ranges that hold 95 % of builds at 14 MHz, with len=2cm, r=1%." in run.out
    assert "len, 99 %" in next(x for x in run.out.splitlines() if "Resonance (MHz)" in x)
    assert "share of the variance" in Path("o/report.md").read_text("utf-8")
    for row in document.rows(validation.load("o/results.nc")):
        assert row["tolerance_reactance_low"] < row["reactance"] < row["tolerance_reactance_high"]
        # Of an error that is even, 95 % lie within 95 % of the amount. X rises 290 ohms a metre.
        assert row["tolerance_uncertainty"] == pytest.approx(0.95 * 0.02 * 290, rel=0.06)
        span = row["tolerance_resonance_high"] / row["tolerance_resonance_low"] - 1
        assert span == pytest.approx(0.95 * 0.04 / 5.02, rel=0.1)


@pytest.mark.parametrize(
    ("deck", "options", "cause"),
    [
        ("inverted-v", "length=1mm", "has no symbol length; its symbols are h, len, ang, r, ri, y"),
        ("dipole", "len=1mm", "it has none: SY cards define them. A tolerance may also be on tips"),
        ("dipole", "tips=0.5", "takes a length with its unit"),
        ("dipole", "tips=0mm", "must be positive"),
        ("dipole", "tips=9m", "no free end with 4 times that much plain wire"),
        ("dipole", "height=1m", "has no ground"),
        ("dipole", "loads=5%", "has no lumped load"),
        ("dipole", "loads=5", "takes a share below 100 %"),
        ("dipole", "tips=1mm --as-segmented", "needs the converged mesh"),
        ("small-loop", "tips=1mm", "has no free end"),
        ("inverted-v", "height=8m", "which is then in the ground"),
        ("inverted-v", "r=2mm", "too wide, since a build within them fails"),
    ],
)
def test_a_tolerance_that_cannot_apply_is_refused(momcheck, deck, options, cause):
    run = momcheck(f"verify --against none --tolerance {options}", FAULTS / f"{deck}.nec")
    assert run.status == 2
    assert cause in " ".join(run.err.split())
