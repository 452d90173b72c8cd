"""MMANA's files: what they mean, what is refused, and that damage never gets past the reader."""

import cmath
import contextlib
import math
import random
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import mom
import validation
from validation.errors import InputError
from validation.model.findings import findings
from validation.model.layout import Layout
from validation.model.origin import in_file
from validation.model.wiring import Wiring
from validation.readers import parse_file

MEGAHERTZ = 14.1
DIPOLE = "0,-5.1,0, 0,5.1,0, 0.001,-1"
HALVES = ["0,0,0, 0,5.1,0, 0.001,-1", "0,0,0, 0,-5.1,0, 0.001,-1"]
WHIP = "0,0,0, 0,0,5.1, 0.001,-1"
TAPERED = "0,-5,0, 0,5,0, -0.001,-1"


def maa(wires=(DIPOLE,), sources=("w1c,0,1",), loads=(), site="0,0,0", tapers=(), use=1):
    """`site` is the ground, the height and the material."""
    lines = ["Антенна", "*", MEGAHERTZ, "* Провода *", len(wires), *wires]
    lines += ["*** Source ***", f"{len(sources)},1", *sources]
    lines += ["*** Load ***", f"{len(loads)},{use}", *loads]
    lines += ["*** Segmentation ***", "400,40,2.0,1", "*G/H/M/R/AzEl/X*", f"{site},75.0,120,60,0"]
    lines += ["$$$ Taper wire set $$$", len(tapers), *tapers] * bool(tapers)
    return "".join(f"{line}\n" for line in lines)


EVERYTHING = maa(
    [TAPERED, "0,5,0, 1,5,0, 8.000e-04,6", "1,5,0, 1,5,-3, 0.002,-2", "2,0,0, 2,1,0, 0,0"],
    ["w1c,0,1", "w3e,90,2"],
    ["w2b,0,2,30,200", "w2c1,1,5,-20", "w3c,2,0,1,1e-6,0"],
    "2,3,3",
    ["-0.001,0,2,0.015,1.5,0.012,99999.9,0.01"],
)


def read(text, name="model.maa"):
    file = parse_file(Path(name), text if isinstance(text, bytes) else text.encode())
    with in_file(file.path):
        (model,) = file.models()
    return file, model


def said(file):
    return [f"{note.origin}: {note.text}" for note in file.notes]


def middle(model, segments):
    return model.geometry.ends[list(segments)].mean(axis=(0, 1))


@pytest.fixture
def solve(deck):
    def run(text, against="none"):
        return validation.verify(deck(text.encode(), "model.maa"), against=against)

    return run


def ohms(results):
    return (results.resistance + 1j * results.reactance).values.ravel()


def test_a_dipole_is_that_of_the_same_deck(solve, deck):
    cards = f"GW 1 191 0 -5.1 0 0 5.1 0 0.001|GE 0|EX 0 1 96 0 1|FR 0 1 0 0 {MEGAHERTZ}|EN"
    twin = validation.verify(deck(cards), against="none")
    assert ohms(solve(maa())) == pytest.approx(ohms(twin), rel=1e-3)


@pytest.mark.parametrize("place", ["w1b", "w2b"])
def test_a_junction_is_one_gap_for_a_source_and_a_load_in_series(solve, place):
    fed = solve(maa(HALVES, ["w1b,0,1"], [f"{place},1,20,-30"]))
    assert ohms(fed) == pytest.approx(ohms(solve(maa())) + 20 - 30j, rel=2e-3)


@pytest.mark.parametrize(("wire", "place"), [(WHIP, "w1b"), ("0,0,5.1, 0,0,4e-7, 0.001,-1", "w1e")])
@pytest.mark.parametrize("ground", [1, 2])
def test_a_whip_on_either_ground_has_half_a_dipoles_impedance(solve, wire, place, ground):
    whip = solve(maa([wire], [f"{place},0,1"], site=f"{ground},0,0"))
    assert 2 * ohms(whip) == pytest.approx(ohms(solve(maa(HALVES, ["w1b,0,1"]))), rel=2e-3)


def test_where_three_wires_meet_the_gap_is_in_the_named_one():
    file, model = read(maa([*HALVES, WHIP], ["w3b,0,1"]))
    (source,) = model.sources
    assert [str(model.geometry.origin(n)) for n in source.segments] == ["wire 3"]
    assert "source 1: 3 wires meet at w3b. It is put in wire 3." in said(file)


def test_the_phase_comes_before_the_volts():
    assert read(maa(sources=["w1c,90,2"]))[1].sources[0].strength == pytest.approx(2j)


@pytest.mark.parametrize(
    "text",
    [maa(), maa(HALVES, ["w2b,0,1"], ["w1c,0,2,0,100"]), maa([WHIP], ["w1b,0,1"], site="2,0,1")],
)
def test_nec2c_is_close_on_our_segments(solve, program, text):
    program("nec2c")
    assert solve(text, "nec2c").peer_distance.max() < 0.03


@pytest.mark.parametrize("seed", range(20))
def test_segments_keep_to_necs_guidelines_and_are_even_beside_a_feed(seed):
    rng = random.Random(seed)
    a, b, radius = rng.uniform(0.3, 30), rng.uniform(0.3, 30), 10 ** rng.uniform(-4, -1.7)
    wires = [f"0,0,0, 0,0,{a}, {radius},-1", f"0,0,{a}, {b},0,{a}, {radius},-1"]
    place = rng.choice(["w1b", "w1c", "w1e", "w2b", "w2c"])
    _, model = read(maa(wires, [f"{place},0,1"], site="1,0,0"))
    assert findings(Wiring(model), model.runs) == []
    length = model.geometry.segments.length
    assert length.sum() == pytest.approx(a + b)
    assert np.abs(np.diff(np.log(length))).max() < math.log(2.01)


@pytest.mark.parametrize(
    ("taper", "steps", "radii"),
    [
        ("0,2,0.03,1.5,0.02,99999.9,0.01", [-5, -2.5, -1, 1, 2.5], [1, 2, 3, 2, 1]),
        ("2,2,0.03,9,0.02,99999.9,0.01", [-5, -1, 1], [2, 3, 2]),
        ("1,2,0.03,1.5,0.02,99999.9,0.01", [-5, -3, -1.5], [3, 2, 1]),
        ("3,10,0.03,99999.9,0.01", [-5], [3]),
    ],
)
def test_tapers_run_from_the_centre_or_the_start(taper, steps, radii):
    geometry = read(maa([TAPERED], tapers=[f"-0.001,{taper}"]))[1].geometry
    new = np.diff(geometry.radius, prepend=0) != 0
    assert geometry.ends[new, 0, 1] == pytest.approx(steps)
    assert 100 * geometry.radius[new] == pytest.approx(radii)
    assert set(geometry.number) == {1}


def test_loads_have_their_units_and_losses():
    omega, resonance = 2e6 * math.pi * MEGAHERTZ, 1 / (2 * math.pi * math.sqrt(2e-6 * 50e-12))

    def load(values, frequency=1e6 * MEGAHERTZ):
        return read(maa(loads=[f"w1c,{values}"]))[1].loads[0].impedance(frequency)

    assert load("0,2,0,100") == pytest.approx(2e-6 * omega * (0.01 + 1j))
    assert load("0,0,50,0") == pytest.approx(-1j / (50e-12 * omega))
    assert load("0,2,50,100", resonance) == pytest.approx(100 * omega * 2e-6)
    assert load("2,0,1,2e-6,0,0,1e-16") == pytest.approx(load("0,2,50,0"))


def test_loads_that_are_switched_off_are_left_out_and_mentioned():
    file, model = read(maa(loads=["w1b3,1,50,0"], use=0))
    assert model.loads == []
    assert any("load 1" in text and "switched off" in text for text in said(file))


@pytest.mark.parametrize(("place", "y"), [("b3", -2), ("e1", 4), ("c1", 1), ("c-2", -2)])
@pytest.mark.parametrize("count", [9, 10])
def test_offsets_count_the_authors_own_segments(place, y, count):
    _, model = read(maa([f"0,-5,0, 0,5,0, 0.001,{count}"], [f"w1{place},0,1"]))
    assert middle(model, model.sources[0].segments) == pytest.approx([0, y, 0])


def test_what_the_file_leaves_open_is_stated():
    file, model = read(EVERYTHING)
    text = " ".join(said(file))
    assert "aluminium of 25 MS/m" in text
    assert "wire 4: This wire has a radius of 0" in text
    assert "source 2: The file gives no width" in text
    assert "Average soil" in model.ground.notes[0].text
    assert model.ground.for_mom() == mom.MininecGround(mom.Soil(13, 0.005))
    assert (file.line_impedance, model.geometry.ends[..., 2].max()) == pytest.approx((75, 3))


def test_a_frequency_of_zero_is_mmanas_default():
    assert list(read(maa().replace(str(MEGAHERTZ), "0"))[1].runs) == [14.15e6]


def test_wires_join_only_at_their_ends():
    _, model = read(maa([DIPOLE, "1,-5,0, 1,5,0, 0.001,-1", "1,0,0, 2,0,0, 0.001,-1"]))
    assert Layout(model).free.sum() == 6
    found = [(str(note.origin), note.kind) for note in findings(Wiring(model), model.runs)]
    assert ("wire 3", "crossing without a junction") in found


def test_a_loop_can_be_taken_as_a_path():
    corners = ["0,0,0", "1,0,0", "1,1,0", "0,1,1e-15"]
    wires = [f"{corners[n - 1]},{corners[n]},0.001,-1" for n in range(4)]
    geometry, frequency = parse_file(Path("a.maa"), maa(wires, []).encode()).outline()
    assert (geometry.segments.length.sum(), frequency) == pytest.approx((4, 1e6 * MEGAHERTZ))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (maa().replace("*\n1\n", "*\n1,2,2,10.5,10.5,0\n"), "line 5: this is a stack of 2 by 2"),
        (maa(sources=["w1c1,0,1"]), "source 1: w1c1 is an offset on MMANA's automatic"),
        (maa(loads=["w1c,1,1,0", "w1e,1,1,0"]), "load 2: it is at w1e, a free end"),
        (maa(["0,0,0,0,0,9,0.001,4"], ["w1c3,0,1"]), "source 1: w1c3 is beyond the 4 segments"),
        (maa(sources=["w2c,0,1"]), "source 1: .* no conducting wire 2"),
        (maa(sources=["w1x,0,1"]), "line 9: source 1 is at 'w1x'"),
        (maa(sources=["w1c,0,0"]), "has no source"),
        (maa(loads=["w1c,0,-1,0,0"]), "load 1: its L, C and Q must not be negative"),
        (maa(loads=["w1c,2,1,0"]), "load 1: .* finite impedance"),
        (maa([TAPERED]), "wire 1: .* names a taper that the file does not have"),
        (maa([TAPERED], tapers=["-0.001,1,2,0.01"]), "wire 1: .* too short"),
        (maa([TAPERED], tapers=["-0.001,1,2,0.01,1e-5,0.02,99,0.01"]), "wire 1: .* only 1e-05 m"),
        (maa([DIPOLE, WHIP], site="2,-1,0"), "wire 1: a wire goes below the ground"),
        (maa([DIPOLE.replace("5.1", "5,1")]), "line 6: wire 1 needs 8 values, and has 10"),
        (maa([DIPOLE.replace("0.001", "nan")]), "line 6: wire 1 has 'nan' where a number"),
        (maa([DIPOLE.replace("5.1", "9e5")]), "wire 1: .* more than 20,000 segments"),
        (maa().replace("*\n1\n", "*\n999999999\n"), "is 999,999,999, but the list has 1"),
        (maa(HALVES).replace("*\n2\n", "*\n1\n"), "line 7: the heading of the sources"),
        (maa(site="3,0,0"), "line 15: the ground line has 3 as its kind of ground"),
        (maa() + "1,2,3\n", "line 16: the heading of the comments"),
        ("", "line 2: an MMANA file has a single"),
    ],
    ids=lambda value: value[:30] if "\n" not in value else "",
)
def test_what_cannot_be_known_or_solved_is_refused_by_name(text, message):
    with pytest.raises(InputError, match=message):
        Wiring(read(text)[1]).structure()


def summary(data, name="model.maa"):
    _, model = read(data, name)
    loads = [(load.segments.tolist(), *load[2:]) for load in model.loads]
    geometry = model.geometry.ends.tolist(), model.geometry.radius.tolist()
    return geometry, model.sources, loads, model.runs, str(model.ground)


@pytest.mark.parametrize("encoding", ["cp1251", "utf-8", "utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", " \t\r\n\r\n"])
def test_encodings_line_ends_and_blanks_change_nothing(encoding, end):
    text = EVERYTHING.replace("w1c", " W1\N{CYRILLIC SMALL LETTER ES}").replace(",", " ,\t")
    data = (text + "### Коммент. ###\n*\n1, 2").replace("\n", end).encode(encoding)
    assert summary(data, "renamed.nec") == summary(EVERYTHING)


@pytest.mark.parametrize("encoding", ["koi8-r", "cp866", "shift_jis"])
def test_headings_may_be_in_any_code_page(encoding):
    assert summary(EVERYTHING.encode(encoding)) == summary(EVERYTHING)


@pytest.mark.parametrize("title", ["", "*", "*** 20 m ***", "14.2", "GW 1 9 0 0 0 0 0 1 0.001"])
def test_the_title_may_be_anything(title):
    assert summary(EVERYTHING.replace("Антенна", title), "a.txt") == summary(EVERYTHING)


def test_a_file_cut_short_is_refused():
    data = EVERYTHING.rstrip().encode("cp1251")
    for size in range(len(data)):
        with pytest.raises(InputError, match=r"model\.maa"):
            read(data[:size])


def test_a_cut_within_the_last_number_is_suspected():
    whole = maa([TAPERED], tapers=["-0.001,1,99999.9,0.0125"])
    suspected = ["stops within" in " ".join(said(read(text)[0])) for text in (whole, whole[:-3])]
    assert suspected == [False, True]


NUMBERS = ["0", "-1", "-0.001", "1e-300", "1e-9", "1e-5", "0.05", "3", "1e5", "1e29"]
ODD = [*NUMBERS * 4, "1e999", "nan", "*", "$", "#", "w1b", "w2e", "w2b1", "w3c", "w0c"]


def mutated(text, rng):
    rows = [line.split(",") for line in text.splitlines()]
    for _ in range(rng.randint(1, 3)):
        n = rng.randrange(len(rows))
        if rng.random() < 0.1:
            rows[n : n + 1] = rng.choice([[], [rows[n], rows[n][:]], [rng.choice(rows)[:]]])
        else:
            (row,) = rng.choices(rows, [len(row) ** 2 for row in rows])
            row[rng.randrange(len(row))] = rng.choice(ODD)
    data = bytearray("\n".join(map(",".join, rows)).encode("cp1251"))
    if rng.random() < 0.2:
        data[rng.randrange(len(data))] = rng.randrange(256)
    return bytes(data)


@pytest.mark.filterwarnings("error")
def test_mutated_files_give_a_model_or_a_clear_error_in_little_memory():
    rng, built = random.Random(1), 0
    tracemalloc.start()
    try:
        for _ in range(600):
            data = mutated(rng.choice([EVERYTHING, maa(HALVES, ["w1b,0,1"])]), rng)
            with contextlib.suppress(InputError):
                _, model = read(data)
                assert (model.geometry.segments.length > 0).all(), data
                assert all(cmath.isfinite(source.strength) for source in model.sources)
                built += 1
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()
    assert 60 < built < 540, "both outcomes are exercised"
