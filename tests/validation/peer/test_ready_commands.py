"""Without nec2c the commands take PyNEC, and say so."""

import numpy as np
import pytest

import validation
from validation.peer.choice import STANDS_IN
from validation.results.vocabulary import ReadingStatus

LOSSY = "GW 1 21 0 0 -2.4 0 0 2.4 .001|GE 0|LD 4 1 11 11 20 0"
DIPOLE = f"CE|{LOSSY}|EX 0 1 11 0 1 0|FR 0 1 0 0 30 0|RP 0 5 1 1000 10 0 20 0|EN"
RECEIVING = f"CE|{LOSSY}|EX 1 2 1 0 60 0 0 30|FR 0 1 0 0 30 0|XQ|EN"
COARSE = "CE|GW 1 3 0 0 -2.4 0 0 2.4 .001|GE 0|EX 0 1 2 0 1 0|FR 0 1 0 0 30 0|XQ|EN"
SOUND = 0.02  # NEC-2 is within 1 % on a thin dipole of 21 segments


def said(run):
    return " ".join(run.out.split())


def test_verify_takes_pynec_with_its_gain_and_efficiency(program, momcheck, deck):
    program("PyNEC")
    results = validation.verify(deck(DIPOLE))
    assert results.peer_distance.item() < SOUND
    assert results.peer_gain.item() == pytest.approx(results.gain.item(), rel=SOUND)
    assert results.peer_efficiency.item() == pytest.approx(results.efficiency.item(), rel=SOUND)
    assert results.reading_status.item() == ReadingStatus.AGREES
    run = momcheck("verify", deck(DIPOLE))
    assert run.status == 0
    assert STANDS_IN in said(run)


def test_verify_takes_pynec_for_a_plane_wave(program, deck):
    program("PyNEC")
    results = validation.verify(deck(RECEIVING))
    assert results.peer_load_distance.max() < SOUND
    assert np.isfinite(results.peer_cross_section_distance).all()
    assert results.reading_status.item() == ReadingStatus.AGREES


def test_survey_takes_pynec_and_compares_its_segments(program, momcheck, deck):
    program("PyNEC")
    folder = deck(DIPOLE.replace("0 0 -2.4 0 0 2.4", "-1.2 .3 -2.1 1.2 -.3 2.1")).parent
    (row,) = momcheck("survey --json", folder).rows
    assert row["distance"] < SOUND
    assert row["segment_mismatch"] < 1
    run = momcheck("survey", folder)
    assert run.status == 0
    assert STANDS_IN in said(run)


def test_resegment_takes_pynec(program, momcheck, deck, tmp_path):
    program("PyNEC")
    run = momcheck("resegment --max-segments 15 --deck better.nec", deck(COARSE))
    assert run.status == 0
    assert STANDS_IN in said(run)
    assert validation.verify(tmp_path / "better.nec").peer_distance.item() < 0.05  # as accepted


def test_resegment_with_neither_says_what_to_install(momcheck, deck):
    run = momcheck("resegment", deck(COARSE))
    assert run.status == 2
    assert "pip install PyNEC" in " ".join(run.err.split())


@pytest.mark.parametrize(("name", "library"), [("momwire", "momwire"), ("pymininec", "mininec")])
def test_a_ready_function_answers_from_its_own_process(program, deck, name, library):
    program(library)
    # MININEC is 4 % off, and a closer limit would send it up a ladder of meshes.
    results = validation.verify(deck(DIPOLE), solver=name, accept=0.1)
    assert results.peer_distance.item() < 0.1
    assert results.peer_gain.item() == pytest.approx(results.gain.item(), rel=SOUND)
