"""The peer's test of itself: the power in its pattern against the power that it takes in."""

from dataclasses import replace

import numpy as np

import mom
from validation.model.grids import HIGHEST_THETA, PATTERN, Grid
from validation.model.ground import PERFECT, Ground
from validation.model.split import halved
from validation.model.wiring import Wiring
from validation.peer.interface import Peer, Question
from validation.peer.listing import Solution

# Over soil the gain falls to nothing at the horizon, within a degree over the sea. So the sky is
# taken in bands: degrees from the zenith, and the longest step in each.
_BANDS = (0.0, 80.0, 5.0), (80.0, 89.0, 1.0), (89.0, HIGHEST_THETA, 0.1)
_MOST_STEPS = 800  # in one band
_LEAST_EFFICIENCY = 0.005  # it is printed to 0.01 %, which says too little of a lossier antenna


def average_gain(wiring: Wiring, frequency: float, peer: Peer, sky: float = np.nan) -> float:
    """The peer's gain averaged over all directions, over what that should be. NaN if unknown.

    A half-space takes a part that NEC does not compute, so there `sky` must give the share of the
    radiation that it leaves. The currents over MININEC's ground are tested over a perfect one. A
    cliff or a screen does not conserve power, so a half-space that has one is not tested.
    """
    model = wiring.driven
    ground = wiring.ground
    if ground.half_space and (ground.terrain or ground.screen or not sky > 0):
        return np.nan
    if ground.present and not ground.half_space:
        model = replace(model, ground=Ground(PERFECT, joined=ground.joined))
    ends = wiring.model.geometry.ends
    centre = np.median(ends, axis=(0, 1)) * [1, 1, not ground.present]
    reach = np.percentile(np.linalg.norm(ends - centre, axis=2), 95)
    rings = 2 * int(np.clip(20 * reach * frequency / mom.SPEED_OF_LIGHT, 18, 90))
    step = 180 / rings
    bands = [(0.0, step, rings // (1 + ground.present))]
    if ground.half_space:
        # The lobes of a high antenna are 1 / (2 h) radians apart: four steps for each.
        finest = min(step, np.degrees(mom.SPEED_OF_LIGHT / frequency / (8 * reach)))
        counts = [
            min(int(np.ceil((b - a) / min(most, finest))), _MOST_STEPS) for a, b, most in _BANDS
        ]
        bands = [(a, (b - a) / n, n) for (a, b, _), n in zip(_BANDS, counts, strict=True)]
    grids = [Grid(PATTERN, (n + 1, 2 * rings + 1), (a, 0.0), (d, step)) for a, d, n in bands]
    (solution,) = peer.solve(halved(model), [Question(frequency, averaged=grids)])
    if ground.half_space:
        whole = len(solution.pattern_powers) == len(bands)
        solution.average_gain = sum(solution.pattern_powers) / sky if whole else np.nan
    return own_test(solution)


def own_test(solution: Solution) -> float:
    """A solution's average gain over its efficiency: 1 if power is conserved, NaN if unknown."""
    if solution.efficiency > _LEAST_EFFICIENCY:
        return solution.average_gain / solution.efficiency
    return np.nan
