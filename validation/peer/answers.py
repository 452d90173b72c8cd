"""A peer's impedances for a model, on the model's own segments and on finer ones."""

from collections.abc import Sequence

import numpy as np

from validation.model.antenna import Model
from validation.model.split import rejoined
from validation.model.wiring import Wiring
from validation.peer.finer import needs_ties, refined, untied
from validation.peer.interface import Peer, PeerError, Question
from validation.peer.listing import Solution
from validation.peer.nec import at_sources
from validation.peer.omissions import lacks_networks
from validation.results.records import Record, Values, variable
from validation.results.vocabulary import Failure

_FINER = (3, 5, 9)


def impedances(wiring: Wiring, solution: Solution) -> list[complex]:
    """The ohms at each source, from a solution that numbers the segments as the file does."""
    at_halves = at_sources(wiring.halves, wiring.model, solution)
    return rejoined(wiring.sources, wiring.model.geometry, at_halves)


class Drift(Record):
    """How the peer's impedances move as the segments are cut finer."""

    drift_segments: Values = variable("segments given to the peer", on="drift")
    drift_resistance: Values = variable(
        "the peer's resistance on those segments", "ohm", "drift port"
    )
    drift_reactance: Values = variable(
        "the peer's reactance on those segments", "ohm", "drift port"
    )


def on_finer(model: Model, finer: int, frequency: float, peer: Peer) -> list[complex]:
    """The impedances with every segment cut into `finer`, an odd number."""
    tied = needs_ties(model)
    cut = refined(model, finer) if tied else untied(model, finer)
    (solution,) = peer.solve(cut, [Question(frequency)])
    at_pieces = np.array([solution.impedances[source.segment + 1] for source in cut.sources])
    with np.errstate(all="ignore"):
        at_halves = (
            finer**2 * at_pieces
            if tied
            else finer / (1 / at_pieces).reshape(-1, finer).mean(axis=1)
        )
    return rejoined(model.sources, model.geometry, at_halves.tolist())


def drift(
    wiring: Wiring, frequency: float, first: Sequence[complex], most_segments: int, peer: Peer
) -> Drift:
    """The peer's impedances on the deck's segments, and on finer ones as far as is affordable.

    Sources, loads and links keep their width, so that all are of the same antenna.
    """
    count = len(wiring.model.geometry)
    factors = [finer for finer in _FINER if finer * count <= most_segments]
    if factors and needs_ties(wiring.driven) and (lack := lacks_networks(peer, frequency)):
        why = f"it {lack}, by which finer segments keep the width of the feeds and loads"
        raise PeerError(why, Failure.DECLINED)
    values = [first, *(on_finer(wiring.driven, finer, frequency, peer) for finer in factors)]
    return Drift(
        drift_segments=count * np.array([1, *factors]),
        drift_resistance=np.real(values),
        drift_reactance=np.imag(values),
    )
