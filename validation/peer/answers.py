"""A peer's impedances for a model, on the model's own segments and on finer ones."""

from collections.abc import Sequence

import numpy as np

from validation.model.antenna import Model
from validation.model.split import rejoined
from validation.model.wiring import Wiring
from validation.peer.finer import refined
from validation.peer.interface import Peer, Question
from validation.peer.listing import Solution
from validation.peer.nec import at_sources
from validation.results.records import Record, Values, variable

_FINER = (3, 5, 9)


def impedances(wiring: Wiring, solution: Solution) -> list[complex]:
    """At each source, from a solution that numbers the segments as the model was written."""
    found = at_sources(wiring.halves, wiring.model, solution)
    return rejoined(wiring.sources, wiring.model.geometry, found)


class Drift(Record):
    drift_segments: Values = variable("segments given to the peer", on="drift")
    drift_resistance: Values = variable(
        "the peer's resistance on those segments", "ohm", "drift port"
    )
    drift_reactance: Values = variable(
        "the peer's reactance on those segments", "ohm", "drift port"
    )


def on_finer(model: Model, finer: int, frequency: float, peer: Peer) -> list[complex]:
    """The impedances with every segment cut into `finer`, an odd number."""
    cut = refined(model, finer)
    (solution,) = peer.solve(cut, [Question(frequency)])
    found = [finer**2 * solution.impedances[source.segment + 1] for source in cut.sources]
    return rejoined(model.sources, model.geometry, found)


def drift(
    wiring: Wiring, frequency: float, first: Sequence[complex], most_segments: int, peer: Peer
) -> Drift:
    """The peer's impedances on the deck's segments, and on finer ones as far as is affordable.

    Sources, loads and links keep their width, so that all are of the same antenna.
    """
    count = len(wiring.model.geometry)
    factors = [finer for finer in _FINER if finer * count <= most_segments]
    values = [first, *(on_finer(wiring.driven, finer, frequency, peer) for finer in factors)]
    return Drift(
        drift_segments=count * np.array([1, *factors]),
        drift_resistance=np.real(values),
        drift_reactance=np.imag(values),
    )
