"""Public EZNEC files beside the decks that their authors made of the same models."""

import csv
from pathlib import Path

import numpy as np
import pytest

import mom
from validation.model.wiring import Wiring
from validation.readers import read_file

SHARED = Path(__file__).parents[4] / "shared" / "models"


def pairs():
    if not SHARED.is_dir():
        pytest.skip("the shared models are not here")
    rows = csv.DictReader((SHARED / "manifest.tsv").read_text("utf-8").splitlines(), delimiter="\t")
    return [(x["file"], x["twin"]) for x in rows if x["file"].endswith(".ez") and x["twin"]]


def solved(name):
    """The ports' impedances, added up as a split source's two are, and the peak gain in dBi."""
    model = next(read_file(SHARED / name).models())
    found = mom.solve(Wiring(model).structure(), next(iter(model.runs)), model_doubt=False)
    return found.impedance.value.sum(), 10 * np.log10(found.radiation.figures.gain.value.item())


def test_each_has_the_wires_and_frequency_of_its_twin():
    for pair in pairs():
        (ours, frequency), (theirs, other) = (read_file(SHARED / name).outline() for name in pair)
        assert frequency == pytest.approx(other, rel=1e-5), pair
        apart = np.abs(ours.ends - theirs.ends[: len(ours)]).max()
        assert apart < 1e-4 * mom.SPEED_OF_LIGHT / frequency, pair  # a deck's rounding


def test_nearly_all_have_the_impedance_and_the_gain_of_their_twins(sample_size):
    found = []
    for pair in pairs()[:: sample_size(1, 40)]:
        (ohms, gain), (other_ohms, other_gain) = map(solved, pair)
        found.append((abs(ohms / other_ohms - 1), abs(gain - other_gain)))
        print(pair[0], *found[-1], flush=True)
    impedance, gain = np.transpose(found)
    assert impedance.max() < 0.02
    assert (gain < 0.2).mean() >= 0.95
