"""An `.ez` file is the same antenna as the deck, or the circuit, that it stands for."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from eznec import (
    BESIDE,
    BOTTOM,
    DIPOLE,
    TOP,
    block,
    everything,
    ez,
    line,
    load,
    network,
    source,
    sweep,
    virtual,
)

import mom
import validation
from validation.errors import InputError
from validation.model.wiring import Wiring
from validation.readers import parse_file
from validation.results.vocabulary import MININEC, SOMMERFELD

OMEGA, K = 2 * np.pi * 14.2e6, 2 * np.pi * 14.2e6 / mom.SPEED_OF_LIGHT
WIRE, OTHER = "GW 1 11 0 0 5 0 0 15 0.001", "GW 2 11 3 0 5 3 0 15 0.001"
FAR, LABELS = virtual(2, 1)


def model(data):
    return next(parse_file(Path("a.ez"), data).models())


def impedance(results):
    return (results.resistance + 1j * results.reactance).values[0]


@pytest.fixture
def z(deck):
    """The impedances of a file's bytes, or of cards, on their own segments."""

    def solve(given):
        path = deck(given, "a.ez") if isinstance(given, bytes) else deck(f"{given}|FR 0 1 0 0 14.2")
        return impedance(validation.verify(path, against="none", as_segmented=True))

    return solve


def same(value):
    return pytest.approx(value, rel=1e-6)


@pytest.mark.parametrize(
    ("file", "cards"),
    [
        ({"metal": (4e-8, 1)}, "LD 5 0 0 0 2.5e7"),
        ({"metal": (4e-8, 1), "blocks": [block(13, "i2f", 1, 1e-7, 50)]}, "LD 5 0 0 0 1e7 50"),
        ({"ground": "P"}, "GN 1"),
        ({"loads": [load(1, 25, 10 - 40j)]}, "LD 4 1 3 3 10 -40"),
        ({"loads": [load(1, 0, 99j)], "form": " ", "header": [(80, "c", b"Z")]}, "LD 4 1 1 1 0 99"),
        ({"loads": [load(1, 70, 9j, (5, 1e-6, 0, 0))], "form": "R"}, "LD 0 1 8 8 5 1e-6"),
        (
            {"loads": [load(1, 70, 9j, (900, 0, 1e-11, 0), "P")], "form": "R"},
            "LD 1 1 8 8 900 0 1e-11",
        ),
        ({"loads": [load(1, 70, rlc=(5, 0, 0, 3.55))], "form": "R"}, "LD 4 1 8 8 10"),
        ({"loads": [load(1, 70, laplace=((5, 1e-6), (1,)))], "form": "L"}, "LD 0 1 8 8 5 1e-6"),
    ],
)
def test_metal_ground_and_loads_are_those_of_the_deck(z, file, cards):
    assert z(ez(**file)) == same(z(f"{WIRE}|GE|{cards}|EX 0 1 6 0 1"))


def test_a_trap_has_its_resistance_in_the_coil():
    (trap,) = model(ez(loads=[load(1, 20, rlc=(2, 1e-6, 1e-10, 0), form="T")], form="R")).loads
    resonance = 1e8 / (2 * np.pi)
    assert trap.impedance(resonance) == same(1e-6 / (2 * 1e-10) - 100j)  # L / RC, and -sqrt(L / C)


def test_sources_have_peak_amplitudes_and_take_the_earlier_of_two_segments():
    sources = [source(1, 40, "I", 2, 90), source(1, 0), source(2, 100)]
    found = model(ez([BOTTOM, TOP], sources)).sources
    assert [(x.segment, x.by_current) for x in found] == [(1, True), (0, False), (9, False)]
    assert found[0].strength == same(8**0.5 * 1j)


@pytest.mark.parametrize("kind", "WJ")
@pytest.mark.parametrize(
    ("wires", "place"),
    [
        ([BOTTOM, TOP], (1, 100)),
        ([BOTTOM, TOP], (2, 3)),
        ([BOTTOM, (TOP[1], TOP[0], *TOP[2:])], (2, 100)),
        ([(*DIPOLE[:3], 10)], (1, 52)),
    ],
)
def test_a_split_source_is_one_port_across_the_joint(z, kind, wires, place):
    halves = z("GW 1 10 0 0 5 0 0 15 0.001|GE|EX 0 1 5 0 1|EX 0 1 6 0 1")
    assert z(ez(wires, [source(*place, kind)])) == same([halves.sum()])


def test_a_source_of_zero_is_a_short_or_an_open_circuit_and_no_port(z):
    def beside(**parts):
        return z(ez([DIPOLE, BESIDE], **parts))

    assert beside(sources=[source(), source(2, rms=0)]) == same(beside())
    cut = beside(loads=[load(2, 50, 1e12)])
    assert beside(sources=[source(), source(2, 50, "I", 0)]) == same(cut)


def test_a_split_source_at_the_ground_is_on_the_segment_above():
    mast = ((0, 0, 0), (0, 0, 5), 0.002, 5)
    assert model(ez([mast], [source(1, 0, "W")], ground="P")).sources[0].segments == (0,)


def test_with_nec5_objects_are_at_the_ends_of_segments():
    found = model(
        ez([BOTTOM, TOP], [source(1, 95)], [load(2, 42, 5j)], blocks=[block(102, "i", 8)])
    )
    assert found.sources[0].segments == (4, 5)
    assert (found.loads[0].segments.tolist(), found.loads[0].split) == ([6, 7], True)


@pytest.mark.parametrize(
    ("given", "card"),
    [
        ((-300, 0, 1), "-300 0"),
        ((75, 0, 0.5), "75 6"),
        ((75, 4, 0.8), "75 5"),
        ((-75, -90, 0.8), f"-75 {np.pi / 2 / K}"),
    ],
)
def test_a_line_has_its_length_in_metres_in_degrees_or_from_its_ends(z, given, card):
    expected = z(f"{WIRE}|{OTHER}|GE|TL 1 6 2 6 {card}|EX 0 1 6 0 1")
    assert z(ez([DIPOLE, BESIDE], lines=[line((1, 50), (2, 50), *given)])) == same(expected)


@pytest.mark.parametrize(
    ("file", "across"),
    [
        ({"lines": [line((1, 50), (-1, 0), 300, 2, 0.8)]}, 300j * np.tan(2.5 * K)),
        ({"lines": [line((-2, 0), (1, 50), 300, -30)]}, -300j / np.tan(np.pi / 6)),
        ({"loads": [load(1, 50, 20 + 90j, connection="P")]}, 20 + 90j),
    ],
)
def test_stubs_and_parallel_loads_are_across_the_feed(z, file, across):
    assert 1 / z(ez(**file)) == same(1 / z(ez()) + 1 / across)


def _through_lossy_line(antenna):
    """A ladder of short pieces, each a series R and L and a shunt C: 0.05 dB/m at 14.2 MHz."""
    steps, beta, alpha = 20_000, K / 0.8, 0.05 / 8.685889638
    for _ in range(steps):
        shunt = 1j * beta / 50 * 3 / steps
        antenna = 1 / (
            shunt + 1 / (1 / (shunt + 1 / antenna) + (2 * alpha + 1j * beta) * 300 / steps)
        )
    return antenna


ARMS = ("i16f4s", 1, *[0] * 8, 2, 0, 1e-6, 0, 0, 1e-10, 0, 0, b"\0\0SP")


@pytest.mark.parametrize(
    ("file", "circuit"),
    [
        (
            {
                "lines": [line((2, 50), (1, 50), 50, 6, 0.8)],
                "blocks": [block(14, "i2f", 1, 0.025, 3.55)],
            },
            _through_lossy_line,
        ),
        ({"blocks": [network(15, (2, 50), (1, 50), (50, -200))]}, lambda z: 0.1 + z / 4),
        (
            {"blocks": [network(16, (2, 50), (1, 50), (0.02, 0, 0, 0.01, 0, 0.03, 1))]},
            lambda z: 1 / (0.02 + 1e-4 / (0.03j + 1 / z)),
        ),
        (
            {"blocks": [network(17, (2, 50), (1, 50), (1, 30, 0, -80), ("i", 0))]},
            lambda z: 1 + 30j + 1 / (1 / z + 1j / 80),
        ),
        (
            {
                "blocks": [network(17, (2, 50), (1, 50), (9,) * 4, ARMS)],
                "header": [(89, "c", b"R")],
            },
            lambda z: 2 + 1e-6j * OMEGA + 1 / (1 / z + 1e-10j * OMEGA),
        ),
    ],
)
def test_a_source_on_a_virtual_segment_sees_the_antenna_through_the_circuit(z, file, circuit):
    file = file | {"blocks": [LABELS, *file["blocks"]]}
    # EZNEC's Z0 and gamma are of first order in alpha / beta, whose square is 2e-4 here.
    tolerance = 1e-3 if "lines" in file else 1e-6
    found = z(ez([DIPOLE, FAR], [source(2, 50, "I")], **file))
    assert found == pytest.approx([circuit(z(ez())[0])], rel=tolerance)


def test_insulation_slows_the_wave_as_a_coaxial_sleeve_does_and_keeps_the_metal_loss():
    plain, coated = (
        model(ez(metal=(1e-6, 1), blocks=[block(12, "i3f", 1, 4, thickness, 0)]))
        for thickness in (0, 0.001)
    )
    metal, sleeve = coated.loads
    radius, outer = coated.geometry.radius[0], 1.0  # inside a conductor of this radius
    assert np.log(outer / radius) == same(np.log(2) / 4 + np.log(outer / 0.002))  # 1 / C
    assert 2e-7 * np.log(outer / radius) + sleeve.impedance.inductance == same(2e-7 * np.log(1e3))
    ohms = [
        mom.Conductor(x.conductivity).per_metre(14.2e6, np.array([a]))
        for x, a in ((metal, radius), (plain.loads[0], 0.001))
    ]
    assert ohms[0] == same(ohms[1])


@pytest.mark.parametrize(
    ("letter", "method"), [("H", SOMMERFELD), ("M", MININEC), ("F", SOMMERFELD)]
)
def test_each_real_ground_has_the_first_medium(letter, method):
    ground = model(ez(ground="R" + letter, media=[(0.005, 13), (5, 81)])).ground
    assert (ground.method, ground.soil, ground.joined) == (method, (13, 0.005), True)
    assert ground.cliff.soil == (81, 5)


@pytest.mark.parametrize(
    ("stored", "solved"),
    [((14, 14.3, 0.1), [14.2, 14, 14.1, 14.3]), ((7, 7.3, 0.1), [14.2]), ((14, 15, 0), [14.2])],
)
def test_the_stored_sweep_is_solved_only_if_it_covers_the_frequency(stored, solved):
    file = parse_file(Path("a.ez"), ez(blocks=[sweep(*stored)]))
    assert list(next(file.models()).runs) == [round(1e6 * f) for f in solved]
    assert ("left out" in file.notes[0].text) == (len(solved) == 1)


@pytest.mark.parametrize(
    "data",
    [
        ez(header=[(114, "h", 10)])[:340],
        ez(blocks=[block(31, "i", 0), bytes(4)]),
        ez(blocks=[block(-5, "i", 7)]),
        ez(header=[(0, "h", 32767), (48, "h", 32767), (124, "2i", 1, 1)]),
    ],
    ids=["old", "padded", "private block", "wide counts"],
)
def test_every_known_frame_is_read(data):
    assert len(model(data).geometry) == 11


THIRD = ((0, 0, 10), (4, 0, 10), 0.002, 5)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "it has 0 bytes"),
        (bytes(700), "lacks EZNEC's signature"),
        (ez()[:600], "1 rows need 680 bytes, and it has 600"),
        (ez(header=[(0, "h", 32767), (124, "i", 2**31 - 1)]), "2,147,483,647 rows need"),
        (ez(header=[(50, "h", 9)]), "counts 9 sources in 1 rows"),
        (ez(header=[(152, "h", 1)]), "counts 1 transformers, and holds 0"),
        (ez(blocks=[sweep(1, 2, 1)])[:-4], "claims 39 bytes, and 35 are left"),
        (ez(blocks=[block(12, "i", 2**31 - 1)]), "insulation is too short"),
        (ez(blocks=[block(19, "i", 1)]), "block of type 19"),
        (ez(blocks=[block(31, "i", 1)]), "settings: excitation by a plane wave"),
        (ez(sources=[]), "has no source"),
        (ez([DIPOLE, (*BESIDE[:2], 0, 5)]), "wire 2: its diameter cannot be 0"),
        (ez([DIPOLE, ((1, 1, 1), (1, 1, 1), 0.1, 5)]), "wire 2: it has no length"),
        (ez([(*DIPOLE[:3], 30000)]), "wire 1: this makes 30,000 segments"),
        (
            ez([DIPOLE, ((1, 0, -1), (1, 0, 1), 0.1, 5)], ground="RM", media=[(1, 9)]),
            "wire 2: a wire goes below the ground",
        ),
        (ez(ground="RH", media=[(-1, 9)]), "ground: "),
        (ez(sources=[source(), source(3)]), "source 2: it is on wire 3, and there are 1"),
        (ez(sources=[source(1, 0, "W")]), "source 1: .* at a free end"),
        (ez([BOTTOM, TOP, THIRD], [source(1, 100, "W")]), "source 1: .* junction of 3"),
        (ez([BOTTOM, TOP], [source(1, 100, "W"), source(2, 0)]), "source 1: .* with source 2"),
        (ez(loads=[load(1, 9)], form="L"), "load 1: its denominator is zero"),
        (ez([DIPOLE, FAR], loads=[load(2, 50, 5j)], blocks=[LABELS]), "load 1: a virtual segment"),
        (ez(lines=[line((1, 50), (-1, 0))]), "transmission line 1: it needs a length"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_damaged_or_unknowable_is_refused_by_name(deck, data, message):
    with pytest.raises(InputError, match=f"a.ez.*{message}"):
        validation.verify(deck(data, "a.ez"), against="none")


def test_findings_name_the_parts_as_eznec_numbers_them(deck):
    data = ez([DIPOLE, BESIDE, BESIDE], [source(), source()], [load(1, 20, 5j)] * 2)
    results = validation.verify(deck(data, "a.ez"), against="none", as_segmented=True)
    said = dict(zip(results.finding_place.values, results.finding_text.values, strict=True))
    assert said["wire 3"].startswith("This wire repeats wire 2.")
    assert said["source 2"].startswith("Source 1 is on the same segment.")
    assert said["load 2"].startswith("Load 1 is on the same segment.")


def test_a_model_with_every_part_can_go_to_a_worker():
    structure = Wiring(model(everything())).structure()
    assert pickle.loads(pickle.dumps(structure)).networks == structure.networks


def test_contents_count_for_more_than_a_suffix(deck, tmp_path):
    cards = f"CE|{WIRE}|GE 0|EX 0 1 6 0 1|FR 0 1 0 0 14.2"
    for given, name in (
        (ez(), "a.nec"),
        (ez(), "b"),
        (ez(), "c.EZ"),
        (cards, "d.ez"),
        (cards, "e.txt"),
    ):
        deck(given, name)
    deck(f"Notes on this deck:|{cards}", "notes.txt")
    results = validation.survey(tmp_path)
    assert results.deck.values.tolist() == ["a.nec", "b", "c.EZ", "d.ez", "e.txt"]
    assert results.resistance.values == same([results.resistance.values[0]] * 5)
