"""Find the parts of a model that a peer passes over, by taking each away."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

import mom
from validation.model.antenna import Line, Link, Load, Metal, Model, Source, TwoPort
from validation.model.geometry import Geometry
from validation.model.ground import Ground
from validation.model.origin import NOWHERE
from validation.model.split import TIE, halved
from validation.peer.interface import Peer, PeerError, Question
from validation.peer.stock import is_stock
from validation.results.vocabulary import Failure, Part

_SAME = 1e-9  # an answer that ignores a part differs by rounding at most
_PROBE_SEGMENTS = 9


def _kind(part: Load | Metal | Link) -> Part:
    kinds = {Load: Part.LOADS, Metal: Part.METAL, Line: Part.LINES}
    return kinds.get(type(part), Part.NETWORKS)


def without(model: Model, kinds: Collection[Part]) -> Model:
    """The model less all its parts of these kinds."""
    return replace(
        model,
        loads=[load for load in model.loads if _kind(load) not in kinds],
        links=[link for link in model.links if _kind(link) not in kinds],
        ground=Ground() if Part.GROUND in kinds else model.ground,
    )


def unheeded(model: Model, frequency: float, peer: Peer) -> list[Part]:
    """The kinds of part in the model without which the peer's impedances are the same."""
    present = {*map(_kind, model.loads), *map(_kind, model.links)}
    present |= {Part.GROUND} if model.ground.present else set()
    if not present or is_stock(peer):
        return []

    def solved(variant: Model) -> list[complex]:
        (solution,) = peer.solve(halved(variant), [Question(frequency)])
        return list(solution.impedances.values())

    whole = solved(model)
    return [
        kind
        for kind in Part
        if kind in present and np.allclose(solved(without(model, [kind])), whole, _SAME, 0)
    ]


def lacks_networks(peer: Peer, frequency: float) -> str:
    """How the peer fails to take a network, in words. Empty if it takes one.

    A tie between two segments of a half-wave dipole must change its impedance.
    """
    if is_stock(peer):
        return ""
    count = _PROBE_SEGMENTS
    wavelength = mom.SPEED_OF_LIGHT / frequency
    ends = np.zeros((count, 2, 3))
    ends[:, :, 2] = wavelength / 2 * ((np.arange(count)[:, None] + [0, 1]) / count - 0.5)
    radius = np.full(count, 1e-4 * wavelength)
    wire = Geometry(ends, radius, np.arange(count) > 0, np.zeros(count, np.int64), NOWHERE.noun)
    feed = count // 2
    tie = TwoPort(NOWHERE, feed, feed + 1, (TIE, -TIE, TIE))
    dipole = Model(wire, [Source(NOWHERE, feed, 1 + 0j)], links=[tie], runs={frequency: 1})
    try:
        return "ignores networks (NT cards)" if unheeded(dipole, frequency, peer) else ""
    except PeerError as error:
        if error.failure != Failure.DECLINED:
            raise
        return "declines networks"
