"""The peer's numbers for a model that receives plane waves."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

import mom
from mom.inner import Floats, Integers
from validation.model.antenna import Model
from validation.model.grids import Grid
from validation.model.ground import PERFECT, Ground
from validation.model.wiring import Wiring
from validation.peer import fields
from validation.peer.buried import across_the_surface
from validation.peer.listing import Solution
from validation.peer.loads import gap_weights
from validation.peer.nec import NecPeer
from validation.peer.writer import (
    card,
    frequency_card,
    gain_card,
    model_cards,
    request_card,
    wave_card,
)
from validation.results.vocabulary import MININEC, Hand


def load_segments(model: Model) -> Integers:
    """The numbers, from 1, of the segments that have a lumped load."""
    return 1 + np.array([segment for gap in gap_weights(model) for segment in gap], np.int64)


def printing_card(first: int, last: int) -> str:
    """The PT card that asks for the currents on only these segments, numbered from 1."""
    return card("PT", 0, 0, first, last)


def run_sweep(
    wiring: Wiring,
    frequencies: Sequence[float],
    peer: NecPeer,
    requests: Mapping[float, list[Grid]],
) -> list[list[Solution]]:
    """The repaired model's solutions by frequency and then by wave, each with its backscatter.

    `requests` are patterns and near fields, by frequency. Each wave has a card of its own, since
    NEC-2 gives the near field for only one of a card's waves.
    """
    count = len(wiring.driven.waves or ())
    solutions = across_the_surface(
        wiring.driven, partial(_run, frequencies=frequencies, peer=peer, requests=requests)
    )
    return [solutions[n : n + count] for n in range(0, len(solutions), count)]


def _run(
    model: Model, frequencies: Sequence[float], peer: NecPeer, requests: Mapping[float, list[Grid]]
) -> list[Solution]:
    waves = model.waves
    assert waves is not None
    loaded = load_segments(model)
    cards = model_cards(replace(model, waves=None), frequency=frequencies[0])
    cards.append(printing_card(loaded.min(), loaded.max()) if len(loaded) else "PT -1")
    for frequency in frequencies:
        # After one wave nec2c forgets its networks, unless they are given again.
        tuned = model_cards(model, frequency=frequency) if model.links else []
        networks = [text for text in tuned if text.startswith(("NT", "TL"))]
        cards.append(frequency_card(frequency))
        for theta, phi in waves.directions:
            cards += [*networks, wave_card(waves.only(theta, phi))]
            cards += [gain_card(model.ground, _upright(theta), phi)]
            cards += [request_card(grid, model.ground) for grid in requests.get(frequency, [])]
    return peer.run_waves(cards, len(frequencies) * len(waves), len(model.geometry))


def _upright(theta: float) -> float:
    """The same angle within 180 degrees of the zenith. Over a ground, NEC skips any above 90."""
    return (theta + 180) % 360 - 180


def backscatter(solution: Solution, theta: float, phi: float, ground: Ground) -> float:
    """The monostatic cross-section in m² for the wave from this direction in degrees, or NaN."""
    directions = np.array([[theta, phi], [_upright(theta), phi]])
    return float(np.fmax.reduce(cross_sections(solution, directions, ground).sum(axis=1)))


def cross_sections(solution: Solution, directions: Floats, ground: Ground) -> Floats:
    """The bistatic cross-sections in m², as (directions, 2): the theta and phi polarisations.

    One is NaN where the peer printed none, and infinite where it printed nonsense.
    """
    assert solution.wave is not None
    if ground.method == MININEC and not solution.cliff:  # it has no soil at all, and is shown so
        ground = Ground(PERFECT)
    area = (mom.SPEED_OF_LIGHT / solution.frequency) ** 2
    if solution.wave.hand == Hand.LINEAR:  # NEC divides by this even where it means nothing
        area *= 1 + solution.wave.axial_ratio**2
    return area * fields.gains(solution, directions, ground)
