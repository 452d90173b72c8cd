"""The rows of a verified file's patterns and near fields, made one frequency at a time."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import xarray as xr

from validation.report.blocks import Row
from validation.results.dataset import engine_name, models

_FIGURES = (
    "gain_uncertainty_db",
    *(f"peak_{angle}{bar}" for angle in ("theta", "phi") for bar in ("", "_uncertainty")),
    "peak_elevation",
    *(f"front_to_{side}{bar}_db" for side in ("back", "rear") for bar in ("", "_uncertainty")),
    *(f"beamwidth_{cut}{bar}" for cut in ("azimuth", "elevation") for bar in ("", "_uncertainty")),
    "polarisation",
    "axial_ratio_db",
    "axial_ratio_uncertainty_db",
    "polarisation_tilt",
)


def figures(model: xr.Dataset) -> list[Row]:
    """What users quote of the pattern, for each frequency. An older run has none of them."""
    absent = [None] * model.sizes["frequency"]
    columns = [_plain(model[name].values) if name in model else absent for name in _FIGURES]
    return [dict(zip(_FIGURES, values, strict=True)) for values in zip(*columns, strict=True)]


def pattern(results: xr.Dataset) -> Iterator[Row]:
    for model in models(results):
        for point in _frequencies(model, "direction"):
            place = {"theta": point["direction_theta"], "phi": point["direction_phi"]}
            for method, prefix in (("mom", ""), (engine_name(model), "peer_")):
                if f"{prefix}direction_gain_theta" not in point:
                    continue
                theta, phi = (point[f"{prefix}direction_gain_{part}"] for part in place)
                size = np.sqrt(theta + phi)
                bar = np.nan if prefix else point["direction_uncertainty"]
                with np.errstate(all="ignore"):
                    values = {
                        "gain_dbi": 20 * np.log10(size),
                        "gain_theta_dbi": 10 * np.log10(theta),
                        "gain_phi_dbi": 10 * np.log10(phi),
                        # The wider side, which has no end where the field may be nothing.
                        "gain_uncertainty_db": -20 * np.log10(1 - bar / size),
                        "gain_at_most_dbi": 20 * np.log10(size + bar),
                    }
                yield from _rows(method, point, place | values, ~np.isnan(size))


def near(results: xr.Dataset) -> Iterator[Row]:
    """For the power that was asked for, or else for the file's own sources."""
    for model in models(results):
        for point in _frequencies(model, "near"):
            place = dict(zip("xyz", point["near_position"].T, strict=True))
            place |= {"field": point["near_field"], "inside": point["near_inside"]}
            for method, prefix in (("mom", ""), (engine_name(model), "peer_")):
                if f"{prefix}near_magnitude" not in point:
                    continue
                own, scale = point[f"{prefix}near_magnitude"], point.get(f"{prefix}near_scale", 1.0)
                bar = point["near_uncertainty"] + own * point.get("near_scale_uncertainty", 0.0)
                bar = np.nan * bar if prefix else scale * bar
                values = {
                    "magnitude": scale * own,
                    "uncertainty": bar,
                    "magnitude_rms": scale * own / np.sqrt(2),
                    "uncertainty_rms": bar / np.sqrt(2),
                    "power": results.attrs.get("power", point[f"{prefix}power_input"]),
                }
                kept = ~np.isnan(own)
                if not prefix and (kept.any() or (point["near_inside"] != "").all()):
                    kept[:] = True  # a point inside a wire or the soil has a row that says so
                yield from _rows(method, point, place | values, kept)


TABLES: dict[str, Callable[[xr.Dataset], Iterator[Row]]] = {"pattern": pattern, "near": near}


def _frequencies(model: xr.Dataset, dim: str) -> Iterator[dict[str, Any]]:
    """Each frequency's values, at only the directions or points that its run asked for."""
    if f"{dim}_asked" not in model:
        return
    mask = model[f"{dim}_asked"].values.astype(bool)
    arrays = {
        str(name): (each.dims, each.values)
        for name, each in model.variables.items()
        if dim in each.dims or each.dims == ("frequency",)
    }
    for at in np.flatnonzero(mask.any(axis=1)):
        point = {}
        for name, (dims, values) in arrays.items():
            here = values[at] if "frequency" in dims else values
            point[name] = here[mask[at]] if dim in dims else here
        yield point


def _rows(
    method: str, point: dict[str, Any], columns: dict[str, Any], kept: np.ndarray
) -> Iterator[Row]:
    head = {"method": method, "run": int(point["run"]), "frequency": float(point["frequency"])}
    plain = [_plain(np.broadcast_to(values, kept.shape)[kept]) for values in columns.values()]
    for values in zip(*plain, strict=True):
        yield head | dict(zip(columns, values, strict=True))


def _plain(values: np.ndarray) -> list[Any]:
    """As Python's own, with None for no value."""
    absent = ~np.isfinite(values) if values.dtype.kind == "f" else values == ""
    return np.where(absent, np.array(None), values.astype(object)).tolist()
