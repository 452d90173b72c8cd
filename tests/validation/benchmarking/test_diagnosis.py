"""When a solver's wrong answers are put down to one mistake."""

import numpy as np

from validation.benchmarking.diagnosis import Result, diagnose
from validation.results.scores import Diagnosis, Feature, Status


def result(status, impedance, reference):
    return Result(
        case="a wire",
        features=dict.fromkeys(Feature, False),
        status=status,
        miss=abs(impedance / reference - 1),
        impedance=impedance,
        reference=reference,
        trouble="",
        with_radius=lambda factor: np.nan,
    )


def test_a_mistake_is_tried_when_exactly_a_third_of_the_answers_are_wrong():
    resonant = result(Status.REACHES, 73 + 0j, 73 + 0j)
    conjugated = result(Status.SETTLES_ELSEWHERE, 85 - 49j, 85 + 49j)
    (finding,) = diagnose([resonant, resonant, conjugated])
    assert finding.kind == Diagnosis.CONVENTION
