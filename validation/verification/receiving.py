"""Label the plane waves that a model receives, and judge a peer on them."""

import numpy as np
import xarray as xr

from validation.model.waves import Waves
from validation.results.checks import Checks
from validation.results.records import Record, Values, variable
from validation.verdict import reception
from validation.verdict.judgement import Limits
from validation.verification import peer_reception
from validation.verification.asked import Asked
from validation.verification.cross_check import CrossCheck


class _Waves(Record):
    wave: Values = variable("plane wave, from 1", on="wave")
    wave_theta: Values = variable("where it comes from: angle from the z axis", "degree", "wave")
    wave_phi: Values = variable("where it comes from: azimuth from the x axis", "degree", "wave")
    wave_polarisation_angle: float = variable(
        "its major axis of 1 V/m peak, from the theta vector towards the phi vector", "degree"
    )
    wave_hand: str = variable("linear, right-hand or left-hand")
    wave_axial_ratio: float = variable("its minor axis over its major")
    wave_line: int = variable("the line of the waves' card")


def described(waves: Waves) -> Record:
    """Where each wave comes from, and their polarisation, as variables."""
    return _Waves(
        wave=1 + np.arange(len(waves)),
        wave_theta=waves.directions[:, 0],
        wave_phi=waves.directions[:, 1],
        wave_polarisation_angle=waves.angle,
        wave_hand=waves.hand,
        wave_axial_ratio=waves.axial_ratio,
        wave_line=waves.origin.number,
    )


def judged(
    results: xr.Dataset, check: CrossCheck, asked: Asked, our_checks: Checks, limits: Limits
) -> tuple[xr.Dataset, Checks]:
    """The results with the peer's numbers, and the checks on those.

    They feature the frequency at which it is furthest off. `results` must hold the peaks.
    """
    results = reception.with_distances(peer_reception.compared(check, results, asked), our_checks)
    frequency = asked.frequencies[reception.furthest(results, limits)]
    results = results.assign(featured_frequency=results.featured_frequency.copy(data=frequency))
    return results, reception.peer_checks(results, limits)
