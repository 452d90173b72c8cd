"""The peer's numbers for a model: from nec2c, or from output that the user already has."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

import mom
from validation.errors import InputError
from validation.files import read_bytes
from validation.model.wiring import Wiring
from validation.peer import program
from validation.peer.listing import Solution, read_listing
from validation.peer.writer import card, frequency_card, model_cards
from validation.results.records import Record, Values, variable
from validation.text import as_lines

_MAX_BYTES = 500_000_000
_FINER = (3, 5, 9)
_PRINTED = 1e-4  # how well NEC prints a frequency, relatively, and a coordinate, in metres


def impedances(wiring: Wiring, solution: Solution, finer: int = 1) -> list[complex]:
    """At each source. A current source's is read at the network through which it is fed."""
    linked = {end for link in wiring.model.links for end in (link.first, link.second)}
    found = []
    for source in wiring.sources:
        number = source.segment * finer + finer // 2 + 1
        if not source.by_current:
            found.append(solution.impedances[number])
        else:
            voltage, impedance = solution.terminals[number]
            found.append(voltage / source.strength if source.segment in linked else impedance)
    return found


def run_sweep(
    wiring: Wiring, frequencies: Sequence[float], directions: np.ndarray, seconds: float
) -> list[Solution]:
    """`directions` has the angles in degrees towards which to ask for the gain, or NaN."""
    cards = model_cards(wiring.driven)
    for frequency, (theta, phi) in zip(frequencies, directions, strict=True):
        theta = min(theta, 89.999) if wiring.model.ground.present else theta
        request = card("RP", 0, 1, 1, 1000, theta, phi, 0.0, 0.0)
        cards += [frequency_card(frequency), "XQ" if np.isnan(theta) else request]
    return program.run(cards, len(frequencies), seconds)


def average_gain(wiring: Wiring, frequency: float, seconds: float) -> float:
    """The peer's own test of itself: its gain averaged over all directions, over its efficiency."""
    ends, ground = wiring.model.geometry.ends, wiring.model.ground.present
    reach = np.percentile(
        np.linalg.norm(ends - np.median(ends, axis=(0, 1)) * [1, 1, not ground], axis=2), 95
    )
    rings = 2 * int(np.clip(20 * reach * frequency / mom.SPEED_OF_LIGHT, 18, 90))
    step = 180 / rings
    request = card("RP", 0, rings // (1 + ground) + 1, 2 * rings + 1, 1002, 0.0, 0.0, step, step)
    (solution,) = program.run(
        [*model_cards(wiring.driven), frequency_card(frequency), request], 1, seconds
    )
    return own_test(solution)


def own_test(solution: Solution) -> float:
    # The efficiency is printed to 0.01 %, which says too little of a very lossy antenna.
    return solution.average_gain / solution.efficiency if solution.efficiency > 0.005 else np.nan


class Drift(Record):
    drift_segments: Values = variable("segments given to the peer", on="drift")
    drift_resistance: Values = variable(
        "the peer's resistance on those segments", "ohm", "drift port"
    )
    drift_reactance: Values = variable(
        "the peer's reactance on those segments", "ohm", "drift port"
    )


def drift(
    wiring: Wiring, frequency: float, first: Sequence[complex], most_segments: int, seconds: float
) -> Drift:
    """The peer's impedances on the deck's segments, and on finer ones as far as is affordable."""
    count = len(wiring.model.geometry)
    factors = [finer for finer in _FINER if finer * count <= most_segments]
    values = [first]
    for finer in factors:
        cards = [*model_cards(wiring.driven, finer), frequency_card(frequency), "XQ"]
        values.append(impedances(wiring, program.run(cards, 1, seconds)[0], finer))
    return Drift(
        drift_segments=count * np.array([1, *factors]),
        drift_resistance=np.real(values),
        drift_reactance=np.imag(values),
    )


def from_file(path: Path, wirings: Sequence[Wiring]) -> list[dict[float, Solution]]:
    """For each model, the file's solution at each of its frequencies that the file has."""
    solutions = read_listing(as_lines(path, read_bytes(path, _MAX_BYTES)))
    if not solutions:
        raise InputError(
            f"{path} has no antenna input parameters: it is not NEC's output, or NEC stopped early"
        )
    matched: list[dict[float, Solution]] = []
    for wiring in wirings:
        matched.append({})
        for frequency in wiring.model.runs:
            found = next(_candidates(path, wiring, frequency, solutions), None)
            if found is not None:
                matched[-1][frequency] = solutions.pop(found)
    if not any(matched):
        raise InputError(
            f"{path} is not this deck's output: it has none of its frequencies with the same "
            "sources"
        )
    return matched


def _candidates(
    path: Path, wiring: Wiring, frequency: float, solutions: list[Solution]
) -> Iterator[int]:
    voltages = {s.segment + 1 for s in wiring.sources if not s.by_current}
    currents = {s.segment + 1 for s in wiring.sources if s.by_current}
    count = len(wiring.model.geometry)
    for n, solution in enumerate(solutions):
        fed = {number for number in solution.impedances if number <= count}
        if (
            abs(solution.frequency / frequency - 1) <= _PRINTED
            and fed == voltages
            and currents <= solution.terminals.keys()
        ):
            _require_same_segments(path, wiring, solution, len(currents))
            yield n


def _require_same_segments(path: Path, wiring: Wiring, solution: Solution, extra: int) -> None:
    geometry, theirs = wiring.model.geometry, solution.segments
    ours = np.column_stack([geometry.ends.mean(axis=1), geometry.segments.length, geometry.radius])
    if not len(theirs):  # the listing of segments can be turned off
        return
    if not len(ours) <= len(theirs) <= len(ours) + extra:
        raise InputError(
            f"{path} is not this deck's output: it has {len(theirs)} segments, and the deck "
            f"{len(ours)}"
        )
    apart = np.abs(theirs[: len(ours), [0, 1, 2, 3, 6]] - ours) - 1e-5 * np.abs(ours)
    for n in np.flatnonzero((apart > _PRINTED + 1e-3 * ours[:, 3:4] * [1, 1, 1, 1, 0]).any(axis=1)):
        raise InputError(
            f"{path} is not this deck's output: its segment {n + 1} differs from that of "
            f"{geometry.origin(n)}"
        )
