"""Values for a deck's symbols and its frequency, wherever a model is taken."""

from pathlib import Path

import pytest

import validation
from validation import InputError, read_structure

REST = "GE 0\nEX 0 1 6 0 1 0\nFR 0 1 0 0 14.2 0\nEN\n"
WIRE = "GW 1 11 0 0 0 0 0 {} 0.001\n"
DIPOLE = f"SY Len=10, unused=3\nSY top=len+0.2\n{WIRE.format('top')}{REST}"


@pytest.fixture
def dipole(tmp_path):
    (path := tmp_path / "dipole.nec").write_text(DIPOLE)
    return path


@pytest.mark.parametrize(
    ("cards", "value", "metres"),
    [
        ("SY len=10\nSY top=len+1\n" + WIRE.format("top"), 8, 9),
        ("SY len=10\n" + WIRE.format("len"), "800cm", 8),
        ("SY len=10\nSY len=len+1\n" + WIRE.format("len"), 8, 9),
        ("SY len=10\nSY len=12\n" + WIRE.format("len"), 8, 8),
        ("SY len=33\n" + WIRE.format("len") + "GS 0 0 0.3048\n", "8m", 8),
        ("SY len=33\n" + WIRE.format("len") + "GS 0 0 ft\n", "20ft", 6.096),
        ("SY len=33\n" + WIRE.format("len") + "GS 0 0 ft\n", "20", 6.096),
        ("SY len=10\n" + WIRE.format("len/ft") + "GS 0 0 ft\n", "8m", 8),
        ("SY len=33\n" + WIRE.format("len*ft"), "8m", 8),
        ("SY unit=mm, len=9000\n" + WIRE.format("unit*len"), "8m", 8),
    ],
)
def test_a_value_is_taken_in_the_decks_own_unit_and_its_dependents_follow(cards, value, metres):
    assert read_structure(cards + REST, {"LEN": value}).axes.length == pytest.approx([metres])


def test_components_and_frequencies_take_their_units(tmp_path):
    deck = (
        f"SY f=14, C=100\n{WIRE.format(10)}GE 0\nLD 0 1 6 6 0 0 C*pF\nEX 0 1 6 0 1\nFR 0 1 0 0 f\n"
    )
    (path := tmp_path / "a.nec").write_text(deck)
    results = validation.verify(path, set={"f": "7100kHz", "C": "0.2nF"}, against="none")
    assert results.frequency == 7.1e6
    assert results.load_reactance.item() == pytest.approx(-112.08, abs=0.01)


@pytest.mark.parametrize(
    ("deck", "values", "cause"),
    [
        (DIPOLE, {"length": 1}, "has no symbol length; its symbols are Len, top"),
        (DIPOLE, {"unused": 1}, "line 1: no card depends on unused"),
        (DIPOLE, {"len": "5furlong"}, "unknown unit 'furlong'"),
        (DIPOLE, {"len": "5%"}, "no percentage"),
        (DIPOLE, {"len": float("nan")}, "must be finite"),
        (DIPOLE, {"len": "1:2:3"}, "for a range, use vary"),
        (DIPOLE, ["len=1", "LEN=2"], "has LEN twice"),
        (DIPOLE, "len", "takes NAME=VALUE"),
        (DIPOLE, {"len": -0.2}, "the deck, line 3"),
        ("SY len=9000\n" + WIRE.format("len/1000") + REST, {"len": "8m"}, "in another unit"),
        (DIPOLE.replace("EN", "XQ\nLD 4 1 1 1 5\nXQ"), {}, "2 different antennas"),
    ],
)
def test_what_cannot_be_set_is_refused(deck, values, cause):
    with pytest.raises(InputError, match=cause):
        read_structure(deck, values)


def test_a_file_of_another_format_is_read_but_has_no_symbols():
    path = Path(__file__).parents[3] / "examples" / "trap-dipole.maa"
    assert read_structure(str(path), ground="perfect", ends="solid").ends == "solid"
    with pytest.raises(InputError, match="it has none: SY cards define them"):
        read_structure(path, {"len": 1})


def test_verify_solves_the_set_antenna_for_the_peer_too_and_says_so(dipole, momcheck, program):
    program("nec2c")
    dipole.with_name("plain.nec").write_text(WIRE.format(20.2) + REST.replace("14.2", "7.1"))
    changed = momcheck("verify dipole.nec --set len=20m --frequency 7.1MHz --json").rows
    plain = momcheck("verify plain.nec --json").rows
    assert [x["reactance"] for x in changed] == pytest.approx([x["reactance"] for x in plain])
    assert len(changed) == 2
    run = momcheck("verify dipole.nec --set len=20m --frequency 7MHz --frequency 7.1MHz")
    assert "Line 1: Len is set to 20, in place of 10." in run.out
    results = validation.verify(dipole, set={"len": 20}, frequency=7e6, against="none")
    assert "--set len=20 --frequency 7000000.0" in results.attrs["command"]


def test_the_other_commands_take_them_too(dipole, momcheck):
    momcheck("resegment dipole.nec --set len=20 --frequency 7.1MHz --keep-segments --deck new.nec")
    written = validation.verify("new.nec", against="none")
    assert (written.frequency.item(), read_structure("new.nec").axes.length.sum()) == pytest.approx(
        (7.1e6, 20.2)
    )
    scored = validation.benchmark(dipole, solver="mom", set={"len": 20}, frequency="7.1MHz")
    assert scored.reference_resistance.values.flat[0] == pytest.approx(
        written.resistance.item(), rel=2e-3
    )
    short, long = (
        validation.compare(dipole, set={"len": x}).resistance.values.flat[0] for x in (0.8, 1.8)
    )
    assert long / short == pytest.approx(4, rel=0.01)
    assert momcheck("compare square --size 1 --set len=1").status == 2
    assert momcheck("benchmark --set len=1").status == 2


def test_a_frequency_with_no_unit_is_not_taken_for_hertz(dipole, momcheck):
    run = momcheck("verify dipole.nec --frequency 14.15")
    assert run.status == 2
    assert "write 14.15MHz" in run.err
