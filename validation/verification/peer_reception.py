"""The peer's currents and scattered fields for plane waves, at the places where we have ours."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from validation.model.grids import Grid
from validation.model.wiring import Wiring
from validation.peer import received
from validation.peer.interface import PeerError, Question
from validation.peer.listed_waves import in_order
from validation.peer.listing import Solution
from validation.peer.loads import gap_weights
from validation.peer.nec import NecPeer
from validation.results.records import NO_BAR, Record, Values, as_dataset, variable
from validation.results.vocabulary import Failure
from validation.verification import peer_fields
from validation.verification.asked import Asked
from validation.verification.cross_check import CrossCheck
from validation.verification.near_scale import near_scale
from validation.verification.reading import ReadingCheck, not_checked
from validation.verification.wave_reading import WaveReadingCheck

_WAVE = "frequency wave"
_LOAD = "frequency wave load"
_DIRECTION = "frequency wave direction"
_ROWS_OF_A_WAVE = 10  # what its headings and its backscatter weigh, in rows of a table
_FORGETS_NETWORKS = (
    "If nec2c wrote this listing, only the first wave of each EX card has the lines and networks: "
    "it leaves them out for the others. Give each wave its own EX card, after its own TL or NT."
)

# For each frequency, a solution for each wave. None where the peer has none.
_Answers = list[Sequence[Solution | None]]


class _Peer(Record):
    peer_solved: Values = variable(
        "whether the peer has an answer at this frequency", on="frequency"
    )
    peer_unsound: Values = variable("whether it printed a value that is no number", on="frequency")
    peer_ground: str = variable("the peer's ground, or its method if that is a lossy one")
    peer_load_current_real: Values = variable(
        "the peer's current, real part", "A", _LOAD, bar=NO_BAR
    )
    peer_load_current_imag: Values = variable(
        "the peer's current, imaginary part", "A", _LOAD, bar=NO_BAR
    )
    peer_load_current: Values = variable(
        "the peer's peak current in the load", "A", _LOAD, bar=NO_BAR
    )
    peer_load_voltage: Values = variable("its peak voltage across the load", "V", _LOAD, bar=NO_BAR)
    peer_load_power: Values = variable("its power lost in the load", "W", _LOAD, bar=NO_BAR)
    peer_backscatter: Values = variable("the peer's backscatter", "m2", _WAVE, bar=NO_BAR)
    peer_cross_section_theta: Values = variable(
        "the peer's cross-section, polarised along theta", "m2", _DIRECTION, bar=NO_BAR
    )
    peer_cross_section_phi: Values = variable(
        "the peer's cross-section, polarised along phi", "m2", _DIRECTION, bar=NO_BAR
    )
    peer_near_magnitude: Values = variable(
        "the peer's scattered near field, peak", "V/m or A/m", "frequency wave near", bar=NO_BAR
    )
    peer_near_unsound: Values = variable(
        "whether the peer's near field is no number", on="frequency wave near"
    )


def compared(check: CrossCheck, results: xr.Dataset, asked: Asked) -> xr.Dataset:
    """A receiving model's results, with the peer's numbers and the check of our reading."""
    peer = check.peer
    wiring = check.wiring
    waves = check.wiring.model.waves
    assert waves is not None
    nothing = [None] * len(waves)
    answers: _Answers
    if isinstance(peer, NecPeer):
        solved, trouble = _run(peer, wiring, results, asked)
        results = results.assign_attrs({"peer_trouble": trouble} if trouble else {})
        answers = [solved.get(frequency, nothing) for frequency in asked.frequencies]
        reading_check = ReadingCheck(check.file, wiring, check.ground, peer)
        reading = WaveReadingCheck(reading_check, asked.frequencies[0]).reading()
        gaps = gap_weights(wiring.driven)
    elif peer.is_live:
        raise PeerError("a solver in Python is given no plane waves", Failure.DECLINED)
    else:
        listed = peer.sweep(wiring, list(map(Question, asked.frequencies)))
        answers = [in_order(solution, waves) if solution else nothing for solution in listed]
        if wiring.model.links and len(waves) > 1:
            results = results.assign_attrs(peer_trouble=_FORGETS_NETWORKS)
        reading = not_checked(wiring, "with a listing given, no solver is run")
        segments = results.load_segment.values.tolist() if "load" in results.dims else []
        gaps = [{segment - 1: 1.0} for segment in segments]
    if not any(map(any, answers)):
        raise PeerError("its output has none of these frequencies")
    records: list[Record] = [_gathered(results, answers, asked, wiring, gaps), reading]
    if "near_magnitude" in results:
        records.append(near_scale(results, wiring))
    return results.merge(as_dataset(*records, wildcard="wave"))


def _run(
    peer: NecPeer, wiring: Wiring, results: xr.Dataset, asked: Asked
) -> tuple[dict[float, list[Solution]], str]:
    """The solutions at as many frequencies as are affordable, and any trouble in words."""
    frequencies = results.frequency.values
    loaded = received.load_segments(wiring.driven)
    rows = results.sizes["wave"] * (_ROWS_OF_A_WAVE + (np.ptp(loaded) if len(loaded) else 0))
    chosen = peer_fields.spread(np.full(len(frequencies), rows), np.inf)
    solved = frequencies[chosen].tolist()
    requests = _requested_grids(asked, wiring, results.isel(frequency=chosen))
    trouble = ""
    try:
        solutions = received.run_sweep(wiring, solved, peer, requests)
    except PeerError as error:
        if not requests:
            raise
        solutions = received.run_sweep(wiring, solved, peer, {})
        trouble = f"{peer.name} gave no pattern or near field: {error}."
    return dict(zip(solved, solutions, strict=True)), trouble


def _requested_grids(asked: Asked, wiring: Wiring, results: xr.Dataset) -> dict[float, list[Grid]]:
    """The grids to ask of the peer, by frequency. Each wave repeats them, and their cost."""
    rows = {
        dim: (results[f"{dim}_asked"] & results[name].notnull()).sum(["wave", dim]).values
        for dim, name in (("direction", "cross_section_theta"), ("near", "near_magnitude"))
        if name in results
    }
    return peer_fields.affordable_grids(asked, wiring, results, rows)


def _gathered(
    results: xr.Dataset,
    answers: _Answers,
    asked: Asked,
    wiring: Wiring,
    gaps: list[dict[int, float]],
) -> _Peer:
    """The peer's answers as variables. `gaps` are the loads' `gap_weights`, on its segments."""
    shape = results.backscatter.shape
    currents = np.full((*shape, len(gaps)), complex(np.nan, np.nan))
    backscatter = np.full(shape, np.nan)
    areas = np.full((*shape, results.sizes.get("direction", 0), 2), np.nan)
    near = np.full((*shape, results.sizes.get("near", 0)), np.nan)
    unsound = np.zeros(shape[0], bool)
    ground = wiring.ground
    arrivals = np.column_stack([results.wave_theta, results.wave_phi])
    for at, solutions in enumerate(answers):
        point = results.isel(frequency=at)
        directions, wanted = _directions(point)
        for wave, solution in enumerate(solutions):
            if solution is None:
                continue
            for load, gap in enumerate(gaps):
                if all(n + 1 in solution.induced for n in gap):
                    current = sum(share * solution.induced[n + 1] for n, share in gap.items())
                    currents[at, wave, load] = current
                    unsound[at] |= not np.isfinite(current)
            theta, phi = arrivals[wave]
            backscatter[at, wave] = received.backscatter(solution, theta, phi, ground)
            areas[at, wave, wanted] = received.cross_sections(solution, directions, ground)
        if near.size:
            near[at] = _near(point, solutions, asked)
    unsound |= np.isinf(backscatter).any(axis=1) | np.isinf(areas).any(axis=(1, 2, 3))
    near_unsound = np.isinf(near)
    for values in (backscatter, areas, near):
        values[np.isinf(values)] = np.nan
    printed = next(solution.ground for of_waves in answers for solution in of_waves if solution)
    treated = printed if printed and printed.method else ground
    sizes = np.abs(currents)
    ohms = np.zeros((shape[0], 1, 0))
    if "load" in results.dims:
        ohms = (results.load_resistance.values + 1j * results.load_reactance.values)[:, None]
    return _Peer(
        peer_solved=[any(solutions) for solutions in answers],
        peer_unsound=unsound,
        peer_ground=treated.method or treated.kind,
        peer_load_current_real=currents.real if currents.size else None,
        peer_load_current_imag=currents.imag if currents.size else None,
        peer_load_current=sizes if currents.size else None,
        peer_load_voltage=sizes * np.abs(ohms) if currents.size else None,
        peer_load_power=sizes**2 * ohms.real / 2 if currents.size else None,
        peer_backscatter=backscatter,
        peer_cross_section_theta=areas[..., 0] if areas.size else None,
        peer_cross_section_phi=areas[..., 1] if areas.size else None,
        peer_near_magnitude=near if near.size else None,
        peer_near_unsound=near_unsound if near.size else None,
    )


def _directions(point: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """Rows of theta and phi that one frequency asks for, and their places among all."""
    if "direction_asked" not in point:
        return np.zeros((0, 2)), np.zeros(0, int)
    wanted = np.flatnonzero(point.direction_asked.values)
    return np.column_stack([point.direction_theta, point.direction_phi])[wanted], wanted


def _near(point: xr.Dataset, solutions: Sequence[Solution | None], asked: Asked) -> np.ndarray:
    """The sizes of the peer's near fields at one frequency, as (waves, points)."""
    magnitudes = np.full(point.near_magnitude.shape, np.nan)
    outside = point.near_inside.values == ""
    for row, solution in zip(magnitudes, solutions, strict=True):
        if solution:
            row[:] = peer_fields.sizes(point, solution, point.near_asked.values, asked)
    return np.where(outside, magnitudes, np.nan)
