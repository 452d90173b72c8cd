"""Find a model's plane waves among those that a listing has."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from validation.model.waves import Waves
from validation.peer.listing import Solution
from validation.peer.printed_waves import PRINTED_ANGLE, PRINTED_RATIO, PrintedWave
from validation.results.vocabulary import Hand


def _same_polarisation(printed: PrintedWave, waves: Waves) -> bool:
    ratio = 0.0 if printed.hand == Hand.LINEAR else printed.axial_ratio
    return (
        printed.hand == waves.hand
        and abs(printed.angle - waves.angle) <= PRINTED_ANGLE
        and abs(ratio - waves.axial_ratio) <= PRINTED_RATIO
    )


def in_order(listed: Solution, waves: Waves) -> list[Solution | None]:
    """A listing's solution for each of the waves, or None. NEC may print a wave more than once."""
    printed = [(x, x.wave) for x in listed.waves if x.wave and _same_polarisation(x.wave, waves)]
    tree = KDTree(np.array([wave[:2] for _, wave in printed]).reshape(-1, 2))
    near = tree.query_ball_point(waves.directions, PRINTED_ANGLE, p=np.inf, return_sorted=True)
    return [_together([printed[n][0] for n in rows]) if rows else None for rows in near]


def _together(parts: list[Solution]) -> Solution:
    """One solution with the currents and tables of all these, which are of the same wave."""
    kinds = {kind for part in parts for kind in part.near}
    return replace(
        parts[0],
        induced={n: current for part in parts for n, current in part.induced.items()},
        patterns=tuple(table for part in parts for table in part.patterns),
        near={kind: [x for part in parts for x in part.near.get(kind, ())] for kind in kinds},
    )
