"""Find a file's own directions and points in a peer's tables."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from mom.inner import Floats
from validation.model.grids import ELECTRIC
from validation.model.ground import PERFECT, Ground
from validation.model.wiring import Wiring
from validation.peer.answers import impedances
from validation.peer.listing import Solution
from validation.peer.tables import GROUND_WAVE, Table
from validation.results.vocabulary import MININEC

_PRINTED_ANGLE, _PRINTED_LENGTH = 6e-3, 6e-5  # just over half of NEC's last digit
_ALONG_AN_EDGE = 1e-6  # radians: NEC's degree has ten digits, and some programs keep seven


def gains(solution: Solution, directions: Floats, ground: Ground) -> Floats:
    """The peer's power gains towards rows of theta and phi in degrees, as (directions, 2).

    The columns are the theta and phi polarisations. A gain is NaN where the peer printed none over
    this ground, and infinite where it printed nonsense.
    """
    perfect = solution.ground is not None and solution.ground.kind == PERFECT
    # Over MININEC's ground the soil is a second one.
    soil_is_second = ground.method == MININEC and perfect
    second = soil_is_second or bool(ground.terrain)
    tables = [table for table in solution.patterns if table.second_ground == second]
    if soil_is_second and (solution.far_soil is None or ground.terrain):
        tables = []
    power_gains = _looked_up(tables, directions, _PRINTED_ANGLE, 2)
    if ground.present:  # NEC prints the image's field at a negative theta below the horizon
        power_gains[np.cos(np.radians(directions[:, 0])) < 0] = np.nan
    if (cliff := ground.cliff) and cliff.seen and not (cliff.circular or cliff.distance):
        # These rays run along the edge, and rounding decides which ground the peer gives them.
        theta, phi = np.radians(directions.T)
        power_gains[np.abs(np.sin(theta) * np.cos(phi)) < _ALONG_AN_EDGE] = np.nan
    return power_gains


def magnitudes(solution: Solution, kind: str, points: Floats) -> Floats:
    """The magnitude of the peer's near field of this `kind` at each point, in V/m or A/m.

    It is NaN where the peer printed none, and infinite where it printed nonsense.
    """
    return _looked_up(solution.near.get(kind, ()), points, _PRINTED_LENGTH, 1)[:, 0]


def ground_wave(solution: Solution, points: Floats) -> Floats:
    """As `magnitudes` of E, from RP 1's tables. A solver in Python has none, but a near field."""
    if GROUND_WAVE not in solution.near:
        return magnitudes(solution, ELECTRIC, points)
    x, y, z = points.T
    places = _unwrapped(np.column_stack([np.hypot(x, y), np.degrees(np.arctan2(y, x)), z]))
    tables = [
        table._replace(places=_unwrapped(table.places)) for table in solution.near[GROUND_WAVE]
    ]
    return _looked_up(tables, places, _PRINTED_ANGLE, 1)[:, 0]


def _unwrapped(places: Floats) -> Floats:
    """RP 1's places with phi as a point on a circle 360 round, so that 0 and 360 are one place.

    RP 1 prints two decimals of its metres and of its degrees alike.
    """
    distance, phi, height = places.T
    round_it = np.degrees([np.cos(np.radians(phi)), np.sin(np.radians(phi))])
    return np.column_stack([distance, *round_it, height])


def drive(solution: Solution, wiring: Wiring) -> float:
    """The strength of a solution's sources over the model's: a listing may scale them all alike."""
    for source in wiring.halves:
        if not source.by_current and source.segment + 1 in solution.voltages and source.strength:
            return abs(solution.voltages[source.segment + 1] / source.strength) or np.nan
    pairs = zip(wiring.sources, impedances(wiring, solution), strict=True)
    power = sum(abs(source.strength) ** 2 * z.real / 2 for source, z in pairs)
    return float(np.sqrt(solution.power / power)) if solution.power * power > 0 else np.nan


def _looked_up(tables: Sequence[Table], places: Floats, within: float, width: int) -> Floats:
    """The tables' values at these places, as (places, width). NaN where no row is near enough."""
    missing = np.full((len(places), width), np.nan)
    if not (len(places) and any(len(table.places) for table in tables)):
        return missing
    printed, values = (np.concatenate([table[n] for table in tables]) for n in (0, 1))
    # In order, even places that are printed alike are told apart.
    if len(printed) >= len(places) and (np.abs(printed[-len(places) :] - places) <= within).all():
        return values[-len(places) :]
    is_legible = np.isfinite(printed).all(axis=1)
    values = np.concatenate(
        [values[is_legible], missing[:1]]
    )  # the last is for a place with no row
    _, nearest = KDTree(printed[is_legible]).query(places, 2, p=np.inf, distance_upper_bound=within)
    first, second = nearest.T
    # Rows that are printed alike must agree, to a little more than a gain's last digit.
    with np.errstate(invalid="ignore"):
        apart = np.abs(values[first] - values[second]).sum(axis=1)
    return np.where((apart > 0.01 * values[first].sum(axis=1))[:, None], np.nan, values[first])
