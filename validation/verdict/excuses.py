"""Why a peer that is beyond a limit passes all the same."""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np
import xarray as xr

from validation.results.check_names import PeerCheck
from validation.verdict import doubts
from validation.verdict.gaps import other_model
from validation.verdict.judgement import Limits, measures


class Reason(Enum):
    GAP_WIDTH = auto()
    ENDS = auto()
    SUBTRACTION = auto()
    MODEL_DOUBT = auto()


class Excuse(NamedTuple):
    """At the point where a check is furthest beyond its limit.

    `left` is the impedance's distance there from the nearest that other gaps or ends give.
    """

    check: str
    distance: float
    reason: Reason
    left: float


def excuses(model: xr.Dataset, limits: Limits) -> list[Excuse]:
    """An excuse for each check that is beyond its limit. The model has sources, and passes."""
    of_impedance, of_resistance = doubts.discs(model)
    # For each check that has a reason of its own: that, and what is excused without it.
    special: dict[str, tuple[Reason, np.ndarray]] = {
        PeerCheck.IMPEDANCE: (Reason.GAP_WIDTH, of_impedance),
        PeerCheck.RESISTANCE: (Reason.GAP_WIDTH, of_resistance),
        PeerCheck.EFFICIENCY: (Reason.SUBTRACTION, doubts.of_efficiency(model, limits.accept)),
    }
    excused = []
    for check, measure in measures(model, limits).items():
        distance = np.where(model.peer_judged.values[:, None], measure.distance, 0.0)
        at = np.unravel_index(distance.argmax(), distance.shape)
        if distance[at] > measure.accept:
            reason, otherwise = special.get(check, (Reason.MODEL_DOUBT, distance))
            if distance[at] <= np.broadcast_to(otherwise, distance.shape)[at]:
                reason = Reason.MODEL_DOUBT
            if reason == Reason.GAP_WIDTH and other_model(model).as_rods[at]:
                reason = Reason.ENDS
            left = float(model.peer_width_distance.values[at])
            excused.append(Excuse(check, float(distance[at]), reason, left))
    return excused
