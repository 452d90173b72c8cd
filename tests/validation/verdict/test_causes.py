"""A cause's share is what it explains, and the order of causes does not depend on it."""

from pathlib import Path

import numpy as np
import pytest

import validation
from validation.verdict.causes import with_causes
from validation.verdict.judgement import Limits

RELEASE = Path(__file__).parents[2] / "data" / "release-0.2.0"


def stored(name):
    return validation.load(RELEASE / f"{name}.nc")


def weighed_again(run):
    return with_causes(run.drop_dims("cause"), Limits(run.accept, run.accept_gain))


def shares(run):
    again = weighed_again(run)
    return dict(zip(again.cause_kind.values, again.cause_share.values, strict=True))


def impedance(run, prefix=""):
    return (run[f"{prefix}resistance"] + 1j * run[f"{prefix}reactance"]).item()


@pytest.mark.parametrize("name", ["verify-soil", "verify-as-segmented"])
def test_the_causes_are_those_of_the_release_in_its_order(name):
    run = stored(name)
    assert weighed_again(run).cause_text.values.tolist() == run.cause_text.values.tolist()


def test_a_width_that_is_great_enough_but_leads_elsewhere_is_no_longer_a_cause():
    run = stored("verify-ports")
    assert run.cause_kind[0] == "feed width"
    assert weighed_again(run).cause_text.values.tolist() == run.cause_text.values.tolist()[1:]


def test_segments_that_bring_the_peer_no_closer_explain_nothing_yet_come_first():
    run = stored("verify-as-segmented")
    finer = np.full(run.drift_resistance.shape, 10 * run.resistance.item())
    found = shares(run.assign(drift_resistance=run.drift_resistance.copy(data=finer)))
    assert next(iter(found.items())) == ("segments", 0.0)


def test_a_finding_has_no_share():
    assert np.isnan(shares(stored("verify-as-segmented"))["radius step"])


def test_detuning_explains_what_the_shift_removes():
    # Its text says that 1.9 % is left, to two digits.
    run = stored("verify-ports")
    distance = run.peer_distance.sel(frequency=run.featured_frequency, port=run.featured_port)
    assert shares(run)["detuning"] == pytest.approx(1 - 0.019 / float(distance), abs=0.01)


def test_the_approximate_ground_explains_what_the_exact_one_removes():
    run = stored("verify-soil")
    before, after = (abs(impedance(run, x) - impedance(run)) for x in ("peer_", "sommerfeld_"))
    assert shares(run)["approximate ground"] == pytest.approx(1 - after / before)


def test_an_approximate_ground_that_was_not_measured_has_no_share():
    run = stored("verify-soil").drop_vars("sommerfeld_resistance")
    assert np.isnan(shares(run)["approximate ground"])


def peer_off_by(in_impedance, in_gain, average_gain):
    """A stored run, whose peer gives these multiples of momcheck's impedance and gain."""
    run = stored("verify-as-segmented")
    return run.assign(
        peer_resistance=in_impedance * run.resistance,
        peer_reactance=in_impedance * run.reactance,
        peer_distance=0 * run.peer_distance + in_impedance - 1,
        peer_resistance_distance=0 * run.peer_distance + in_impedance - 1,
        peer_gain_distance_db=0 * run.peer_gain_distance_db + 10 * np.log10(in_gain),
        peer_average_gain=average_gain,
    )


@pytest.mark.parametrize(("in_impedance", "in_gain"), [(1.5, 1.0), (1.0, 1.5)])
@pytest.mark.parametrize(("average_gain", "share"), [(1.5, 1.0), (1.25, 0.6), (0.5, 0.0)])
def test_an_imbalance_explains_what_dividing_by_it_removes(
    in_impedance, in_gain, average_gain, share
):
    run = peer_off_by(in_impedance, in_gain, average_gain)
    assert shares(run)["power balance"] == pytest.approx(share)
