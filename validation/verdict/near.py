"""Judge the size of a peer's near fields, for a model that sends or receives."""

from typing import NamedTuple

import numpy as np
import xarray as xr


class NearPoints(NamedTuple):
    """Arrays over frequency, any plane waves, and the points. Both are relative to one scale.

    The `distance` is NaN where nothing is judged. The `bar` is ours, with the model's doubt.
    """

    distance: np.ndarray
    bar: np.ndarray


def near_points(model: xr.Dataset) -> NearPoints:
    """The peer's distance and our bar at every point, over our field or its floor there."""
    scale = np.fmax(model.near_magnitude.values, model.near_floor.values)
    bars = (model[name].values for name in ("near_uncertainty", "near_model_uncertainty"))
    with np.errstate(all="ignore"):
        distance = np.abs(at_equal_power(model) - model.near_magnitude.values) / scale
        bar = sum(np.nan_to_num(part, posinf=0.0) for part in bars) / scale
    distance = np.where(model.peer_near_unsound.values, np.inf, distance)
    judged = (scale > 0) & model.near_magnitude.notnull().values & ~model.near_wire.values
    return NearPoints(np.where(judged, distance, np.nan), np.nan_to_num(bar, posinf=0.0))


def at_equal_power(model: xr.Dataset) -> np.ndarray:
    """The peer's fields for momcheck's input power, so that its impedance is not judged twice."""
    theirs = model.peer_near_magnitude.values
    if "peer_power_input" not in model:
        return theirs
    with np.errstate(all="ignore"):
        factor = np.sqrt(model.power_input.values / model.peer_power_input.values)
    return theirs * np.where(np.isfinite(factor), factor, 1.0)[:, None]


def worst_point(model: xr.Dataset, accept: float, doubt: np.ndarray | float = 0.0) -> NearPoints:
    """As columns over frequency: the point that comes nearest to failing. 0 if there is none.

    `doubt` is a further one, by frequency, that all the points share.
    """
    count = model.sizes["frequency"]
    distance, bar = (part.reshape(count, -1) for part in near_points(model))
    distance = np.nan_to_num(distance, posinf=np.inf)
    bar = bar + doubt
    worst = (distance / np.maximum(accept, bar)).argmax(axis=1)[:, None]
    return NearPoints(*(np.take_along_axis(part, worst, axis=1) for part in (distance, bar)))


def furthest_point(model: xr.Dataset, at: int) -> tuple[int, ...]:
    """At the frequency of this index: the wave, if any, and the point furthest beyond its bar."""
    distance, bar = (part[at] for part in near_points(model))
    beyond = np.nan_to_num(distance - bar, nan=-np.inf)
    return tuple(map(int, np.unravel_index(beyond.argmax(), beyond.shape)))
