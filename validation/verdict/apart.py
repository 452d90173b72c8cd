"""How far the peer is from us at the featured point, and a likely cause of that."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import xarray as xr

NOTABLE = 1 / 3  # of the distance: an effect this large is worth naming


class Likely(NamedTuple):
    """A likely cause of the peer's distance.

    `share` is the part of that distance which it explains, from 0 to 1, or NaN if nothing measures
    that. `weight` only orders the causes that are weighed against each other, the greatest first.
    """

    kind: str
    text: str
    share: float = np.nan
    weight: float = 0.0


class Apart(NamedTuple):
    """Our impedance and the peer's, in ohms, at the `point`: one frequency and port.

    `check` names the check that is to be explained, and `distance` is the peer's in it, as a share.
    `off` gives any other impedance's relative distance from ours: in R if the check is the
    resistance's, and otherwise in Z. `in_impedance` is whether Z or R is beyond its limit.
    """

    point: xr.Dataset
    peer: str
    ours: complex
    theirs: complex
    distance: float
    off: Callable[[complex], float]
    check: str
    in_impedance: bool
    in_gain: bool

    def share_removed(self, left: float) -> float:
        """The share of the distance that a remedy takes away, if it leaves the distance `left`."""
        return float(np.clip(1 - left / self.distance, 0.0, 1.0))


def excess_ratio(decibels: float) -> float:
    """By what share the greater of two gains exceeds the other. It is finite for any `decibels`."""
    return 10 ** (min(decibels, 99) / 10) - 1
