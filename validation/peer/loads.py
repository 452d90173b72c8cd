"""Where a model's lumped loads are in its file, and the peer's current in each."""

from collections.abc import Sequence

import numpy as np

from mom.inner import Floats, Integers
from validation.model.antenna import Load, Model
from validation.model.origin import Origin
from validation.model.series import is_lump
from validation.model.split import meeting
from validation.model.wiring import Wiring
from validation.peer.listing import Solution
from validation.results.records import NO_BAR, Record, Values, variable

_LOAD = "frequency load"
_ADDED = -1  # in place of a segment's number, if a repair added the segment


class LoadPlaces(Record):
    load_line: Values = variable("the load's line, or its number in the file", on="load")
    load_segment: Values = variable(
        "its segment, from 1 through the whole model; 0 if a repair added the load", on="load"
    )


class PeerLoads(Record):
    peer_load_current: Values = variable(
        "the peer's peak current in the load", "A", _LOAD, bar=NO_BAR
    )
    peer_load_voltage: Values = variable("its peak voltage across the load", "V", _LOAD, bar=NO_BAR)
    peer_load_power: Values = variable("its power lost in the load", "W", _LOAD, bar=NO_BAR)
    peer_load_power_input: Values = variable(
        "its power from the sources, for those", "W", "frequency", bar=NO_BAR
    )


def places(wiring: Wiring) -> LoadPlaces:
    """The line and segment of each lumped load, in the order of the structure's."""
    lumps = _lumps(wiring.driven)
    written = _written_segments(wiring)
    if wiring.model.at_ends:
        written = np.where(written == _ADDED, _ADDED, wiring.model.at_ends.parents[written])
    return LoadPlaces(
        load_line=[origin.number for origin, _ in lumps],
        load_segment=[written[segments[0]] + 1 for _, segments in lumps],
    )


def origins(wiring: Wiring) -> list[Origin]:
    """Where the file has each of the structure's lumped loads."""
    return [origin for origin, _ in _lumps(wiring.driven)]


def as_written(wiring: Wiring, currents: Sequence[complex]) -> list[complex]:
    """The repaired model's segment currents, numbered as in the file. NaN for one left out."""
    if len(currents) < len(wiring.driven.geometry):
        return []
    written = _written_segments(wiring)
    in_file = np.flatnonzero(written != _ADDED)
    renumbered = np.full(len(wiring.model.geometry), complex(np.nan))
    renumbered[written[in_file]] = np.array(currents)[in_file]
    return renumbered.tolist()


def answers(
    wiring: Wiring, solutions: Sequence[Solution | None], drives: Floats, impedance: np.ndarray
) -> PeerLoads:
    """The peer's current, voltage and power in each lumped load, for the model's own sources.

    The solutions number the segments as the file does. `drives` has each solution's sources over
    the model's, and `impedance` the loads' in ohms, as (frequencies, loads).
    """
    weights = _written_gap_weights(wiring)
    current = np.full(impedance.shape, np.nan)
    for row, solution in zip(current, solutions, strict=True):
        # A PT card may have cut the table short, and then its rows are not the segments.
        if solution and len(solution.currents) >= len(wiring.model.geometry):
            row[:] = [
                abs(sum(share * solution.currents[n] for n, share in gap.items()))
                if gap
                else np.nan
                for gap in weights
            ]
    current /= drives[:, None]
    given = np.array([solution.power if solution else np.nan for solution in solutions])
    return PeerLoads(
        peer_load_current=current,
        peer_load_voltage=current * np.abs(impedance),
        peer_load_power=current**2 * impedance.real / 2,
        peer_load_power_input=given / drives**2,
    )


def _lumps(model: Model) -> list[tuple[Origin, list[int]]]:
    """Each lumped load's origin and the segments of its gap, as `Wiring.structure` orders them."""
    lumps = []
    for load in model.loads:
        if isinstance(load, Load) and is_lump(load):
            gaps = [load.segments] if load.split else np.unique(load.segments)[:, None]
            lumps += [(load.origin, gap.tolist()) for gap in gaps]
    return lumps


def gap_weights(model: Model) -> list[dict[int, float]]:
    """For each load, the factors on the segments' currents that give the mean current in its gap.

    The segments are the model's, numbered from 0.
    """
    geometry = model.geometry
    weights = []
    for _, segments in _lumps(model):
        shares = geometry.segments.length[segments] / geometry.segments.length[segments].sum()
        if len(segments) == 2 and len(set(meeting(geometry, *segments))) == 1:
            shares[1] *= -1  # the two face opposite ways
        weights.append(dict(zip(segments, shares.tolist(), strict=True)))
    return weights


def _written_gap_weights(wiring: Wiring) -> list[dict[int, float]]:
    """The `gap_weights` of the repaired model, on the segments that the file has."""
    written = _written_segments(wiring).tolist()
    return [
        {written[n]: share for n, share in gap.items() if written[n] != _ADDED}
        for gap in gap_weights(wiring.driven)
    ]


def _written_segments(wiring: Wiring) -> Integers:
    """For each segment of the repaired model, its number in the file, from 0.

    A repair moves no segment, so each is known by its ends. Of exact copies, a loaded one counts.
    """
    ends = wiring.model.geometry.ends
    if not wiring.repairs:
        return np.arange(len(ends))
    loaded = [n for _, segments in _lumps(wiring.model) for n in segments]
    number = {ends[n].tobytes(): n for n in [*range(len(ends)), *loaded]}
    return np.array([number.get(pair.tobytes(), _ADDED) for pair in wiring.driven.geometry.ends])
