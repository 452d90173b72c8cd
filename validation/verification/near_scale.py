"""Where a peer's near field can be judged, and against how great a field."""

import numpy as np
import xarray as xr
from scipy.spatial import KDTree

import mom
from mom.inner import Floats
from validation.model.geometry import Geometry
from validation.model.grids import MAGNETIC
from validation.model.ground import LOSSY
from validation.model.wiring import Wiring
from validation.results.records import NO_BAR, Record, Values, variable
from validation.verdict.reception import peak_field


class NearScale(Record):
    near_wire: Values = variable(
        "whether the point is within a segment's length of that segment", on="near"
    )
    near_floor: Values = variable(
        "least field to which the peer's error is referred",
        "V/m or A/m",
        "frequency * near",
        bar=NO_BAR,
    )


def near_scale(results: xr.Dataset, wiring: Wiring) -> NearScale:
    """Which points are too near a wire to judge, and the least field that scales an error.

    That floor is the field that the pattern's peak would give so far off. So a null counts for what
    it holds, as it does in a pattern.
    """
    points = results.near_position.values
    geometry = wiring.driven.geometry
    lowest, highest = geometry.ends.min(axis=(0, 1)), geometry.ends.max(axis=(0, 1))
    # To the furthest corner of the wires' box, so that the floor stays finite among them.
    distance = np.linalg.norm(np.maximum(points - lowest, highest - points), axis=1)
    eta = mom.WAVE_IMPEDANCE
    if "wave" in results.coords:
        at_a_metre = peak_field(results)[:, 0] / np.sqrt(4 * np.pi)
    else:
        at_a_metre = np.sqrt(eta * np.abs(results.power_input * results.gain).values / (2 * np.pi))
    floor = at_a_metre[:, None] / distance / np.where(results.near_field == MAGNETIC, eta, 1.0)
    if wiring.ground.kind == LOSSY:
        heights = max(highest[2], 0.0) + np.abs(points[:, 2])
        floor *= _along_the_soil(wiring.ground.soil, results.frequency.values, heights, distance)
    if "wave" in results.coords:
        floor = np.broadcast_to(floor[:, None], results.near_magnitude.shape)
    return NearScale(near_wire=_beside_a_segment(geometry, points), near_floor=floor)


def _along_the_soil(
    soil: tuple[float, float], frequencies: Floats, heights: Floats, distance: Floats
) -> Floats:
    """Roughly the most that a soil leaves of a wave near the horizon, as (frequencies, points).

    A ground wave is weak by the soil's doing and is no null, so it must be right in itself. The
    terms are the far tail of Norton's attenuation, what Fresnel's reflection fails to cancel, and
    what the difference of the paths does. `heights` is the sum of the source's and the point's.
    """
    k = 2 * np.pi * frequencies[:, None] / mom.SPEED_OF_LIGHT
    permittivity = np.hypot(soil[0], soil[1] * mom.WAVE_IMPEDANCE / k)
    surface_wave = permittivity / (k * distance)
    grazing = heights / distance
    return np.minimum(1.0, surface_wave + grazing * (np.sqrt(permittivity) + k * heights / 4))


def _beside_a_segment(geometry: Geometry, points: Floats) -> np.ndarray:
    """Whether each point is within a segment's length of that segment.

    So near, the field shows how a code spreads the charge along each segment.
    """
    tree = KDTree(points)
    is_beside = np.zeros(len(points), bool)
    for (start, end), length in zip(geometry.ends, geometry.segments.length, strict=True):
        nearby = np.array(tree.query_ball_point((start + end) / 2, 1.5 * length), int)
        along = ((points[nearby] - start) @ (end - start) / length**2).clip(0, 1)
        feet = start + along[:, None] * (end - start)
        is_beside[nearby] |= np.linalg.norm(points[nearby] - feet, axis=1) < length
    return is_beside
