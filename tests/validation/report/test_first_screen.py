"""Which number to use, how far to trust it, whose fault a failure is, and what to do next."""

import re
import textwrap
from pathlib import Path

import pytest

import validation
from validation.cli.deliver import _print_summary

ROOT = Path(__file__).parents[3]
FAULTS = ROOT / "tests/data/faults"
ON_THE_GROUND = "earthed-beverage", "ground-wave", "radials-and-rod"
LONGEST = "earthed-beverage", "beverage-on-radials", "two-on-a-mast", "screen", "receiving"


@pytest.fixture
def screen(capsys):
    def printed(results):
        _print_summary(results, None, None)
        return [line.rstrip() for line in capsys.readouterr().out.splitlines()]

    return printed


@pytest.fixture
def verify(program):
    program("nec2c")
    return lambda name, **options: validation.verify(FAULTS / f"{name}.nec", **options)


def row(lines, label):
    return re.split(r"  +", next(line for line in lines if line.startswith(label)))


def test_one_frequency_fits_a_screen_and_a_failure_ends_with_what_to_do(
    screen, program, sample_size
):
    program("nec2c")
    files = [*FAULTS.glob("*.nec"), *ROOT.glob("examples/*.nec"), *ROOT.glob("examples/*.maa")]
    files += [ROOT / f"tests/data/ground/{name}.nec" for name in ON_THE_GROUND]
    longest = [path for path in files if path.stem in LONGEST]
    assert len(longest) == len(LONGEST)
    heights = {}
    for path in sample_size(files, longest):
        results = validation.verify(path, max_frequencies=1)
        if results.attrs["models"] > 1:
            continue
        if results.sizes["frequency"] > 1:  # each FR card has kept one
            results = validation.verify(path, frequency=float(results.frequency[0]))
        lines = screen(results)
        heights[path.name] = sum(len(textwrap.wrap(line, 100)) or 1 for line in lines)
        assert "the peer" not in " ".join(lines).lower(), path.name
        assert results.verdict == "passed" or lines[-1].startswith(
            ("The fault", "Use", "momcheck's")
        )
    assert {name: height for name, height in heights.items() if height > 24} == {}


def test_over_soil_it_gives_what_reaches_the_sky_and_no_efficiency(screen):
    lines = screen(validation.verify(FAULTS / "soil-efficiency.nec", against="none"))
    assert row(lines, "Reaches the sky")[1] == "22.8 %"
    assert "100" not in " ".join(lines)


def test_a_foot_that_is_not_joined_is_told_first_to_write_ge_1_and_that_helps(screen, deck):
    cards = (FAULTS / "foot-not-joined.nec").read_bytes()
    lines = screen(validation.verify(deck(cards), against="none"))
    assert "write GE 1" in lines[1]
    assert lines[-1] == "The fault is in the model: mend line 3 as said above, and run it again."
    mended = validation.verify(deck(cards.replace(b"GE 0\n", b"GE 1\n")), against="none")
    assert mended.verdict == "passed"


def test_a_narrow_sweep_leads_with_its_middle_and_says_where_it_fails(screen, verify):
    lines = screen(verify("rod-yagi-sweep", accept="0.5%"))
    assert lines[0] == "rod-yagi-sweep.nec at 432.2 MHz, the middle of its sweep"
    assert any(line.startswith("Likely cause at 438.2 MHz") for line in lines)
    lines = screen(validation.verify(ROOT / "examples/thin-yagi.nec"))
    assert "It is worst at 14.2 MHz." in lines[-2]


def test_it_is_the_resistance_that_is_off_on_a_mast(screen, verify):
    said = " ".join(screen(verify("two-on-a-mast")))
    assert re.search(r"(6\.9|7) % off in resistance, outside the accepted 5 %", said)


def test_an_end_fed_wire_has_known_digits_a_linear_field_and_its_doubts_range(screen):
    results = validation.verify(FAULTS / "end-fed.nec", against="none", frequency="7MHz:29MHz:23")
    lines = screen(results)
    assert lines[0].endswith("the best match in its sweep")
    assert re.fullmatch(r"\d\.\d\d?", row(lines, "SWR")[1])
    is_linear = results.axial_ratio_db > 20
    assert is_linear.any()
    assert not any("hand" in name for name in results.polarisation.values[is_linear])
    low, high = re.search(r"runs from ([\d.]+) to ([\d.]+) Ω", " ".join(lines)).groups()
    doubts = results.model_uncertainty.values
    assert [float(low), float(high)] == pytest.approx([doubts.min(), doubts.max()], rel=0.1)


def test_the_advice_to_resegment_helps(screen, verify, sample_size):
    quick = ["steel"]
    for name in sample_size([*quick, "coupled-loop", "front-to-rear", "inverted-v"], quick):
        assert "`momcheck resegment`" in screen(verify(name))[-1]
        assert validation.resegment(FAULTS / f"{name}.nec").verdict == "passed", name


def test_the_advice_to_ask_pynec_for_a_near_field_helps(screen, verify, program):
    assert screen(verify("peer-near-field"))[-1].endswith("add --solver pynec.")
    program("PyNEC")
    assert verify("peer-near-field", solver="pynec").verdict == "passed"


def test_the_advice_to_loosen_the_tolerance_helps(screen):
    path = ROOT / "examples/delta-loop.nec"
    advice = screen(validation.verify(path, against="none", rtol=1e-11))[-1]
    rtol = re.search(r"--rtol (\S+)\.$", advice)[1]
    assert validation.verify(path, against="none", rtol=rtol).verdict == "passed"


def test_the_report_says_whose_gain_to_use_and_what_to_try(verify, browse, tmp_path):
    validation.write_report(verify("coupled-loop"), tmp_path)
    assert "the peer" not in browse(tmp_path / "report.html").lower()
    advice = browse.page.inner_text("header .advice")
    assert "use momcheck's values, not nec2c's" in advice
    assert "momcheck resegment" in advice


def test_a_failed_check_names_the_solver_and_has_its_unit(momcheck, program):
    program("nec2c")
    said = momcheck("verify --json", FAULTS / "coupled-loop.nec").err
    assert re.search(r"Check failed: nec2c's gain \(5\.4 dB, where 0\.5\d? dB is allowed\)", said)
