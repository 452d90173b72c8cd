"""The peer's pattern and near fields, at the places where we have ours."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

import mom
from mom.inner import Floats
from validation.model.grids import ELECTRIC, MAGNETIC, PATTERN, Grid
from validation.model.ground import Ground
from validation.model.wiring import Wiring
from validation.peer import fields
from validation.peer.listing import Solution
from validation.results.records import NO_BAR, Record, Values, variable
from validation.results.vocabulary import Inside
from validation.verification.asked import Asked, scale_for

_MOST_ROWS = 300_000  # that nec2c prints in one sweep: 36 MB
# Rows times segments, in one sweep: nec2c then takes some ten seconds.
_MOST_FAR_WORK = 1e8
_MOST_NEAR_WORK = 1e7
_SOIL_COST = 10  # how many times longer a near field takes over a half-space
_NEAR_THE_PEAK = 10 ** (-0.5 / 10)  # half a decibel below it


class PeerPattern(Record):
    peer_direction_gain_theta: Values = variable(
        "the peer's power gain, polarised along theta", on="frequency direction"
    )
    peer_direction_gain_phi: Values = variable(
        "the peer's power gain, polarised along phi", on="frequency direction"
    )
    peer_pattern_unsound: Values = variable(
        "whether the peer printed a gain that is no number", on="frequency"
    )


class PeerNear(Record):
    peer_near_magnitude: Values = variable(
        "the peer's near field, peak, for the model's own sources", "V/m or A/m", "frequency near"
    )
    peer_near_unsound: Values = variable(
        "whether the peer's near field is no number", on="frequency near"
    )
    ground_wave_range: Values = variable(
        "distance from the origin of a point that RP 1 asks for, in wavelengths",
        on="frequency near",
        bar=NO_BAR,
    )
    peer_power_input: Values = variable("the peer's power from the sources", "W", "frequency")
    peer_near_scale: Values = variable(
        "factor on the peer's near fields for the power asked", on="frequency"
    )


def requested_grids(asked: Asked, wiring: Wiring, results: xr.Dataset) -> dict[float, list[Grid]]:
    """The grids of a sending model's pattern and near fields, by frequency."""
    rows = {
        dim: (results[f"{dim}_asked"] & results[name].notnull()).values.sum(axis=1)
        for dim, name in (("direction", "gain"), ("near", "near_magnitude"))
        if f"{dim}_asked" in results
    }
    return affordable_grids(asked, wiring, results, rows)


def affordable_grids(
    asked: Asked, wiring: Wiring, results: xr.Dataset, rows: Mapping[str, np.ndarray]
) -> dict[float, list[Grid]]:
    """The grids to ask of the peer, by frequency.

    Where nec2c would take too long over all, only evenly spread frequencies get them. `rows` says
    how many it would print at each frequency, under "direction" and "near".
    """
    grids: dict[float, list[Grid]] = defaultdict(list)
    ground = wiring.ground
    count = len(wiring.model.geometry)
    frequencies = results.frequency.values
    if "direction" in rows:
        for frequency in frequencies[spread(rows["direction"], _MOST_FAR_WORK / count)].tolist():
            for grid in asked.grids(PATTERN):
                if grid in asked.at(frequency):
                    grids[frequency].append(grid)
    if "near" in rows:
        most = _MOST_NEAR_WORK / count / (_SOIL_COST if ground.half_space else 1)
        buried = results.near_inside.values == Inside.SOIL
        for frequency in frequencies[spread(rows["near"], most)].tolist():
            for grid, span in asked.spans(ELECTRIC, MAGNETIC):
                if grid in asked.at(frequency):
                    grids[frequency] += _above_ground(grid, buried[span])
    return dict(grids)


def _above_ground(grid: Grid, buried: np.ndarray) -> list[Grid]:
    """The grid, or its points above the ground as a grid each.

    NEC-2 has no field in the soil, so a grid with `buried` points is asked for one by one.
    """
    return grid.singly(~buried) if buried.any() else [grid]


def spread(rows: np.ndarray, most: float) -> np.ndarray:
    """The indices of evenly spread frequencies whose `rows` add up to about `most` or fewer.

    Only frequencies that have rows are taken, and at least one of those.
    """
    wanting = np.flatnonzero(rows)
    share = min(1.0, min(most, _MOST_ROWS) / max(rows.sum(), 1))
    count = min(len(wanting), max(1, int(share * len(wanting))))
    return wanting[np.linspace(0, len(wanting) - 1, count).round().astype(int)]


def pattern(
    results: xr.Dataset, solutions: Sequence[Solution | None], ground: Ground
) -> PeerPattern | None:
    """The peer's gains in the file's directions. None if the file asks for no pattern."""
    if "direction_asked" not in results:
        return None
    directions = np.column_stack([results.direction_theta, results.direction_phi])
    gains = np.full((*results.direction_asked.shape, 2), np.nan)
    for row, wanted, solution in zip(gains, results.direction_asked.values, solutions, strict=True):
        if solution:
            row[wanted] = fields.gains(solution, directions[wanted], ground)
    unsound = np.isinf(gains)
    gains[unsound] = np.nan
    return PeerPattern(
        peer_direction_gain_theta=gains[..., 0],
        peer_direction_gain_phi=gains[..., 1],
        peer_pattern_unsound=unsound.any(axis=(1, 2)),
    )


def listed_peak(results: xr.Dataset, theirs: PeerPattern | None) -> tuple[Floats, Floats]:
    """A listing's gain and ours, in its direction in which ours is highest.

    NaN unless that is within half a decibel of our peak.
    """
    if theirs is None:
        return (np.full(results.sizes["frequency"], np.nan),) * 2
    listed = np.add(theirs.peer_direction_gain_theta, theirs.peer_direction_gain_phi)  # type: ignore[arg-type]
    ours = (results.direction_gain_theta + results.direction_gain_phi).values
    ours = np.where(np.isnan(listed + ours), 0.0, ours)
    best = np.arange(len(ours)), ours.argmax(axis=1)
    near = ours[best] >= _NEAR_THE_PEAK * results.gain.values
    return np.where(near, listed[best], np.nan), np.where(near, ours[best], np.nan)


def sizes(results: xr.Dataset, solution: Solution, wanted: np.ndarray, asked: Asked) -> Floats:
    """The size of the solution's near field at each point, in V/m or A/m. NaN unless `wanted`."""
    points = results.near_position.values
    kinds = results.near_field.values
    magnitudes = np.full(len(points), np.nan)
    for kind in (ELECTRIC, MAGNETIC):
        chosen = wanted & (kinds == kind) & ~asked.ground_wave
        magnitudes[chosen] = fields.magnitudes(solution, kind, points[chosen])
    chosen = wanted & asked.ground_wave
    magnitudes[chosen] = fields.ground_wave(solution, points[chosen])
    return magnitudes


def _ranges(results: xr.Dataset, asked: Asked) -> Floats:
    """Wavelengths from the origin to each point of RP 1, by frequency. NaN for NE and NH."""
    metres = np.linalg.norm(results.near_position.values, axis=1)
    wavelengths = mom.SPEED_OF_LIGHT / results.frequency.values
    return np.where(asked.ground_wave, metres, np.nan) / wavelengths[:, None]


def near(
    results: xr.Dataset,
    solutions: Sequence[Solution | None],
    asked: Asked,
    listed: Wiring | None,
) -> PeerNear | None:
    """The peer's near fields at the file's points. None if the file asks for none.

    `listed` is the model, if the solutions are from the user's own listing.
    """
    if "near_asked" not in results:
        return None
    power = results.attrs.get("power")
    magnitudes = np.full(results.near_asked.shape, np.nan)
    outside = results.near_inside.values == ""
    for row, wanted, solution in zip(magnitudes, results.near_asked.values, solutions, strict=True):
        if solution:
            row[:] = sizes(results, solution, wanted, asked)
    drive = np.array([fields.drive(s, listed) if s and listed else 1.0 for s in solutions])
    power_input = np.array([s.power if s else np.nan for s in solutions]) / drive**2
    magnitudes /= drive[:, None]
    return PeerNear(
        peer_near_magnitude=np.where(outside & np.isfinite(magnitudes), magnitudes, np.nan),
        peer_near_unsound=outside & np.isinf(magnitudes),
        ground_wave_range=_ranges(results, asked) if asked.ground_wave.any() else None,
        peer_power_input=power_input,
        peer_near_scale=None if power is None else scale_for(power, power_input),
    )
