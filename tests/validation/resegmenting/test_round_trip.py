"""Whatever `resegment` writes is read back as the same antenna, from each of the three formats."""

import eznec
import numpy as np
import pytest
from numpy.testing import assert_allclose

import validation

RTOL = 1e-2  # both solves have the same wires, and so nearly the same mesh
SAME = 2e-3  # of the impedance, and of the peak's field


def pick(rng, *options):
    return options[rng.integers(len(options))]


def wires(rng, is_grounded):
    """A mast, an arm from its top, and a wire beside them: both ends, the radius and segments."""
    foot = np.array([0, 0, 0 if is_grounded else rng.uniform(2, 5)])
    top = foot + np.array([0, 0, rng.uniform(3, 6)])
    tip = top + rng.uniform(0.5, 2.5, 3)
    beside = np.array([rng.uniform(-4, -2), -4, rng.uniform(3, 6)])
    ends = (foot, top), (top, tip), (beside, beside + np.array([0, rng.uniform(6, 9), 1]))
    return [(a.round(4), b.round(4), pick(rng, 0.0008, 0.002), 7) for a, b in ends]


def numbers(*values, between=" "):
    return between.join(f"{x:g}" for x in np.hstack(values))


def nec(rng):
    ground = pick(
        rng,
        "",
        "GN 1",
        "GN 2 0 0 0 13 .005",
        "GN 0 0 0 0 5 .001",
        "GN 3 0 0 0 13 .005",
        "GN 1|GD 0 0 0 0 20 .03 0 0",
        "GN 2 0 0 0 13 .005|GD 0 0 0 0 81 5 30 4",
    )
    is_grounded = ground[:4] in ("GN 1", "GN 3") and pick(rng, True, False)
    cards = [
        f"GW {tag} {count} {numbers(a, b, radius)}"
        for tag, (a, b, radius, count) in enumerate(wires(rng, is_grounded), 1)
    ]
    cards += [f"GE {int(bool(ground))}", ground]
    cards += [
        pick(rng, "", "LD 5 0 0 0 5.8e7", "LD 5 0 0 0 5e6 200", "LD 5 3 0 0 1.4e6"),
        pick(rng, "", "LD 7 0 0 0 3.5 .003", "LD 7 2 3 7 2.3 .004", "IS 0 3 0 0 3 0 .004"),
        pick(rng, "", "LD 0 3 4 4 5 1e-6 1e-10", "LD 4 2 2 2 20 -50", "LD 6 2 3 3 200 1e-6 9e-11"),
        pick(rng, "", "TL 1 3 3 2 -300 6", "NT 2 5 3 6 .01 0 0 .002 .003 0"),
        pick(rng, "EX 0 1 2 0 1 0", "EX 6 1 2 0 1 0", "EX 0 1 2 0 1 0|EX 0 3 5 0 0 1"),
        pick(rng, "FR 0 1 0 0 14.2 0", "FR 0 2 0 0 13 2"),
        f"RP {pick(rng, 2, 3) if ' 30 4' in ground else 3 * ('GD' in ground)} 3 4 1000 20 0 30 90",
    ]
    return "|".join(["CE", *filter(None, cards), "EN"]), "model.nec"


def ez(rng):
    ground = pick(rng, "F", "P", "RH", "RM")
    is_grounded = ground in ("P", "RM") and pick(rng, True, False)
    drawn = [(a, b, 2 * radius, count) for a, b, radius, count in wires(rng, is_grounded)]
    sleeves = [x for _ in drawn for x in pick(rng, (1, 0, 0), (3, 1e-3, 0), (2.3, 5e-4, 0))]
    trap = eznec.load(2, 50, rlc=(1, 1e-6, 9e-11, 14), form="T")
    data = eznec.ez(
        drawn,
        [eznec.source(1, 25, pick(rng, "V", "I"))],
        pick(rng, [], [trap]),
        pick(rng, [], [eznec.line((1, 65), (3, 50), 75, 6, 0.8)]),
        [eznec.block(12, "i9f", 3, *sleeves), *pick(rng, [], [eznec.sweep(13.8, 14.2, 0.4)])],
        form="R",
        ground=ground,
        media=[(0.005, 13)] * (ground[0] == "R"),
        metal=pick(rng, (0, 1), (1.74e-8, 1), (1e-7, 150)),
    )
    return data, "model.ez"


def maa(rng):
    ground = pick(rng, 0, 1, 2)
    is_grounded = bool(ground) and pick(rng, True, False)
    drawn = [numbers(a, b, r, -1, between=",") for a, b, r, _ in wires(rng, is_grounded)]
    load = pick(rng, "w2c,0,2,30,200", "w3c,1,5,-20", "w3c,2,0,1,1e-6,0")
    lines = ["An antenna", "*", "14.2", "* Wires *", "3", *drawn]
    lines += [
        "*** Source ***",
        "1,1",
        pick(rng, "w1b,0,1", "w1c,0,1") if is_grounded else "w1c,0,1",
    ]
    lines += ["*** Load ***", "1,1", load, "*** Segmentation ***", "400,40,2.0,1"]
    lines += ["*G/H/M/R/AzEl/X*", f"{ground},0,{rng.integers(7)},50.0,120,60,0"]
    return "|".join(lines), "model.maa"


def ohms(path):
    results = validation.verify(path, against="none")
    return complex(results.resistance.item(), results.reactance.item())


def figures(path):
    """By frequency: the impedances, and the field at the peak and in the directions asked for."""
    results = validation.verify(path, against="none", rtol=RTOL)
    later = (validation.section(results, f"model{n}") for n in range(2, results.models + 1))
    found = {}
    for model in (results, *later):
        for frequency in model.frequency.values:
            point = model.sel(frequency=frequency)
            gains = [point.gain, point.gain / 10 ** (point.front_to_back_db / 10)]
            gains += [point.get(f"direction_gain_{part}", []) for part in ("theta", "phi")]
            impedance = (point.resistance + 1j * point.reactance).values
            found[round(frequency, -2)] = impedance, np.sqrt(np.hstack(gains))
    return found


def assert_reads_back(path, deck):
    written = validation.resegment(path, keep_segments=True).nec_deck
    before, after = figures(path), figures(deck(written, "written.nec"))
    assert before.keys() == after.keys()
    for frequency, (impedance, field) in before.items():
        impedance_after, field_after = after[frequency]
        if "gyrator" in written:  # the deck says to read the admittance
            impedance_after = 1 / impedance_after
        assert_allclose(impedance_after, impedance, rtol=SAME)
        assert_allclose(field_after, field, atol=SAME * field[0])


@pytest.mark.parametrize("write", [nec, ez, maa])
def test_a_written_deck_has_the_impedance_and_the_pattern_of_its_source(write, deck, sample_size):
    for seed in range(sample_size(150, 6)):
        print("seed", seed)
        assert_reads_back(deck(*write(np.random.default_rng(seed))), deck)


def test_steel_reads_back_as_steel(deck):
    cards = "GW 1 21 0 -5.1 0 0 5.1 0 .001|GE 0|LD 5 0 0 0 6e6 100|EX 0 1 11 0 1 0|FR 0 1 0 0 14.1"
    written = validation.resegment(deck(cards), keep_segments=True).nec_deck
    assert_allclose(ohms(deck(written)), 96.9 + 8.0j, rtol=SAME)


def test_a_long_sweep_of_steel_reads_back_though_each_frequency_has_its_own_cards(deck):
    cards = "GW 1 9 0 -5 0 0 5 0 .001|GE 0|LD 5 0 0 0 6e6 100|EX 0 1 5 0 1 0|FR 0 201 0 0 10 .05"
    written = validation.resegment(deck(cards), keep_segments=True).nec_deck
    before = validation.verify(deck(cards), against="none", max_frequencies=2)
    after = validation.verify(deck(written), against="none", max_frequencies=2)
    last = validation.section(after, "model2")
    assert_allclose([after.resistance[0], last.resistance[0]], before.resistance, rtol=SAME)
    assert "each of 201 frequencies. Only 2 of them" in " ".join(after.note_text.values)


def test_a_lossy_sleeve_reads_back_on_a_resonant_wire_and_the_deck_says_its_limit(deck):
    cards = "GW 1 21 0 -4.9 0 0 4.9 0 .001|GE|IS 0 1 0 0 3 {} .003|EX 0 1 11 0 1|FR 0 1 0 0 14.2"
    lossless, lossy = (ohms(deck(cards.format(siemens))) for siemens in (0, 1e-4))
    written = validation.resegment(deck(cards.format(1e-4)), keep_segments=True).nec_deck
    # The current is not quite a sine, so the loss that is moved to it is not quite the same.
    assert abs(ohms(deck(written)) - lossy) < 0.2 * abs(lossy - lossless)
    assert "only near resonance" in " ".join(written.replace("CM ", "").split())
