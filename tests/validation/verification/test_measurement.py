"""A measurement as the peer. All of these are made up: see `measurements`."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from measurements import impedance_of, through_coax, touchstone, with_noise

import validation
from validation.readers import read_measurement

DECK = Path(__file__).parents[2] / "data" / "faults" / "inverted-v.nec"
SHARED = Path(__file__).parents[4] / "shared" / "touchstone"
FREQUENCIES = np.linspace(13.5e6, 14.8e6, 51)
LEG = 4.9705


@pytest.fixture(scope="module")
def true():
    return impedance_of(DECK, FREQUENCIES)


@pytest.fixture(scope="module")
def long():
    return impedance_of(DECK, FREQUENCIES, len=1.02 * LEG)


@pytest.fixture
def judged(tmp_path):
    def judge(impedance, noise=0.004, **options):
        (path := tmp_path / "made-up.s1p").write_text(
            touchstone(FREQUENCIES, with_noise(impedance, noise))
        )
        return validation.verify(DECK, against=path, **options)

    return judge


def size(results, fault):
    return float(results.fault_size.sel(fault=fault))


@pytest.mark.parametrize("noise", [0, 0.015])
def test_the_true_antenna_passes(judged, true, noise):
    results = judged(true, noise)
    assert results.attrs["verdict"] == "passed"
    assert results.frequency.values == pytest.approx(FREQUENCIES)
    assert not results.sizes["cause"]


def test_an_antenna_that_is_cut_long_is_named_with_the_length_to_cut(judged, long):
    results = judged(long)
    assert results.attrs["verdict"] == "failed"
    assert results.cause_kind.values.tolist() == ["detuning"]
    assert results.cause_share[0] > 0.9
    assert results.excess_length * results.wire_length / 2 == pytest.approx(0.02 * LEG, rel=0.02)
    assert "mm from each end" in results.cause_text.values[0]


def test_unknown_coax_is_named_and_sized_and_then_allowed_for(judged, true):
    seen = through_coax(true, FREQUENCIES, 3, decibels=0.08)
    results = judged(seen)
    assert results.cause_kind.values.tolist() == ["line before the feed"]
    assert 0.66 * size(results, "line before the feed") == pytest.approx(3, rel=0.01)
    assert judged(seen, coax="3m").attrs["verdict"] == "passed"


def test_extra_loss_is_named_and_sized_unless_the_meter_is_too_poor(judged, true):
    results = judged(true + 10)
    assert results.cause_kind.values.tolist() == ["extra loss"]
    assert size(results, "extra loss") == pytest.approx(10, rel=0.03)
    assert judged(true + 10, meter_accuracy=0.1).attrs["verdict"] == "passed"


def test_three_faults_at_once_are_told_apart_and_reported(judged, long, tmp_path):
    results = judged(through_coax(long + 10, FREQUENCIES, 17, decibels=0.4))
    assert results.sizes["cause"] == 3
    assert results.fitted_within
    assert results.cause_share.sum() == pytest.approx(results.fitted_share)
    assert results.excess_length == pytest.approx(0.02, rel=0.1)
    assert size(results, "extra loss") == pytest.approx(10, rel=0.2)
    assert 0.66 * size(results, "line before the feed") == pytest.approx(17, rel=0.01)
    validation.save(results, tmp_path / "results.nc")
    validation.write_report(validation.load(tmp_path / "results.nc"), tmp_path / "o")
    assert "made-up.s1p differs from the model" in (tmp_path / "o/report.md").read_text("utf-8")
    assert "\nmeasurement," in (tmp_path / "o/results.csv").read_text("utf-8")


def test_a_build_within_the_tolerances_passes(judged):
    built = impedance_of(DECK, FREQUENCIES, len=LEG + 0.045)
    verdicts = [
        judged(built, max_frequencies=5, tolerance=f"len={x}").attrs["verdict"]
        for x in ("5cm", "5mm")
    ]
    assert verdicts == ["passed", "failed"]


def test_mere_scatter_is_not_excused_as_noise_and_gets_no_cause(judged, true):
    results = judged(true, noise=0.2)
    assert results.attrs["verdict"] == "failed"
    assert results.cause_kind.values.tolist() == ["none"]


def version_2(text):
    head, options, *rows = text.splitlines()
    keywords = "[Number of Ports] 1", f"[Number of Frequencies] {len(rows)}", "[Reference]", "75"
    return "\n".join(
        [
            head,
            "[Version] 2.0",
            options.replace("75", "50"),
            *keywords,
            "[Network Data]",
            *rows,
            "[End]",
        ]
    )


FORMS = {
    "MA in kHz": lambda z: touchstone(FREQUENCIES, z, "kHz", "MA").encode(),
    "DB in MHz": lambda z: touchstone(FREQUENCIES, z, "MHz", "DB").encode(),
    "75 ohms in GHz": lambda z: touchstone(FREQUENCIES, z, "GHz", reference=75).encode(),
    "defaults": lambda z: (
        touchstone(FREQUENCIES, z, "GHz", "MA").replace("GHz S MA R 50", "").encode()
    ),
    "another order": lambda z: (
        touchstone(FREQUENCIES, z).replace("Hz S RI R 50", "r 50 ri HZ").encode()
    ),
    "falling": lambda z: touchstone(FREQUENCIES[::-1], z[::-1]).encode(),
    "twice": lambda z: 2 * touchstone(FREQUENCIES, z).encode(),
    "remarks": lambda z: (
        touchstone(FREQUENCIES, z).replace("\n", " ! Port Impedance 7 é\r\n\r\n").encode("cp1252")
    ),
    "UTF-16": lambda z: touchstone(FREQUENCIES, z).replace(" ", "\t").encode("utf-16"),
    "version 2": lambda z: version_2(touchstone(FREQUENCIES, z, reference=75)).encode(),
    "impedances": lambda z: "\n".join(
        [
            "# Hz Z RI R 25",
            *(f"{f} {x.real / 25} {x.imag / 25}" for f, x in zip(FREQUENCIES, z, strict=True)),
        ]
    ).encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_the_file_is_the_same_measurement(form, true, tmp_path):
    (path := tmp_path / "made-up.s1p").write_bytes(FORMS[form](true))
    read = read_measurement(path)
    assert read.frequency.tolist() == FREQUENCIES.tolist()
    assert read.impedance == pytest.approx(true, rel=1e-9)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.s2p", "# Hz S RI R 50\n1e7 0 0 0 0 0 0 0 0", "has 2 ports by its name"),
        (
            "a.s1p",
            "# Hz S RI R 50\n1e7 0 0 0 0 0 0 0 0",
            "line 2: a point is a frequency and two numbers, and this line has 9, as of two ports",
        ),
        (
            "a.ts",
            "[Version] 2.0\n# Hz S RI R 50\n[Number of Ports] 2",
            "line 3: this file has 2 ports",
        ),
        ("a.s1p", "# Hz S RI R 50\n1e7 0 0\n2e7 0.1\n3e7 0 0 0", "line 3: a point is"),
        (
            "a.txt",
            "# MHz S RI R 50\n14,1 0,2 0,1",
            "line 2: '14,1' is not a number; write decimal points",
        ),
        ("a.s1p", "# Hz S RI R 50\n1e7 nan 0", "line 2: 'nan' is not a number"),
        ("a.s1p", "# Hz S RI R 50\n1e7 -12 45", "line 2: a reflection of 46.6"),
        ("a.s1p", "# Hz S RI R 50\n-1e7 0 0", "line 2: -1e+07 Hz is no frequency"),
        ("a.s1p", "# Hz S RI R 0\n1e7 0 0", "line 1: the reference impedance must be positive"),
        ("a.s1p", "# Hz Y RI R 50\n1e7 0 0", "line 1: '# Hz Y RI R 50' is not an option line"),
        ("a.s1p", "# Hz S RI R 50\n1e7 0 0\n# Hz S MA R 50", "line 3: this option line differs"),
        ("a.s1p", "1e7 0 0", "line 1: '1e7 0 0' comes before any option line"),
        (
            "a.s1p",
            "[Version] 2.0\n# Hz S RI\n[Number of Frequencies] 2\n1e7 0 0",
            "announces 2 points, and has 1",
        ),
        ("a.s1p", "", "has no measured point"),
        ("a.s1p", "\0\1\2\3 binary", "is not a text file"),
    ],
)
def test_a_damaged_or_two_port_file_gets_a_clear_error(momcheck, name, text, cause):
    Path(name).write_text(text)
    run = momcheck(f"verify --against {name}", DECK)
    assert run.status == 2
    assert name in run.err
    assert cause in " ".join(run.err.split())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (
            "two.nec --against results.s1p",
            "a measurement is of one feed, and two.nec has 2 sources",
        ),
        ("one.nec --against results.s1p --frequency 7MHz", "brings its own frequencies"),
        ("one.nec --against results.s1p --out .", "would overwrite results.s1p"),
        ("one.nec --meter-accuracy 0.01", "give one with --against FILE.s1p"),
    ],
)
def test_what_does_not_go_with_a_measurement_is_refused(momcheck, options, cause):
    Path("one.nec").write_text(DECK.read_text())
    Path("two.nec").write_text(DECK.read_text().replace("FR", "EX 0 1 3 0 1 0\nFR"))
    Path("results.s1p").write_text("# MHz S RI R 50\n14 0 0\n")
    run = momcheck(f"verify {options}")
    assert run.status == 2
    assert cause in " ".join(run.err.split())


@pytest.mark.skipif(not SHARED.is_dir(), reason="the public measurements are not here")
def test_a_real_analysers_files_are_read_whole():
    paths = sorted(SHARED.glob("*.s1p"))
    assert paths
    for path in paths:
        read = read_measurement(path)
        assert (np.diff(read.frequency) > 0).all()
        assert len(read.frequency) == sum(x[:1].isdigit() for x in path.read_text().splitlines())


def test_the_libraries_for_a_measurement_or_a_cliff_are_loaded_only_then():
    code = "import sys, validation.verification.verify; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "validation.verification.fitting" in loaded
    assert {"skrf", "scipy.optimize", "scipy.interpolate", "scipy.ndimage"} & set(loaded) == set()
