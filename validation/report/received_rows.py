"""The rows of a file's runs that receive plane waves, a frequency at a time."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import xarray as xr

from validation.report.bars import decibel_bar
from validation.report.blocks import Row
from validation.report.rows import Point, flat_rows, load_columns, written_loads
from validation.results.check_names import Convergence
from validation.results.dataset import engine_name, receiving
from validation.results.goals import met


def backscatter(results: xr.Dataset) -> Iterator[Row]:
    """A row for each method, run, frequency and wave."""
    for method, prefix, point in _points(results, "backscatter", Convergence.CROSS_SECTION):
        area = point[f"{prefix}backscatter"]
        columns = {name: values[:, 0] for name, values in _waves(point).items()}
        columns |= {
            "polarisation": point["wave_hand"],
            "polarisation_angle": point["wave_polarisation_angle"],
            "axial_ratio": point["wave_axial_ratio"],
            **area_columns("backscatter", area, backscatter_bar(point, prefix), point),
            "distance": point["peer_cross_section_distance"] if prefix else np.nan,
            "unknowns": point["segments" if prefix else "unknowns"],
        }
        kept = ~np.isnan(area)
        if prefix:  # a listing may have other directions alone
            kept |= ~np.isnan(columns["distance"])
        yield from flat_rows(method, point, columns, kept)


def pattern(results: xr.Dataset) -> Iterator[Row]:
    for method, prefix, point in _points(results, "cross_section_theta", Convergence.CROSS_SECTION):
        parts = {name: point[f"{prefix}cross_section_{name}"] for name in ("theta", "phi")}
        area = parts["theta"] + parts["phi"]
        bar = np.nan if prefix else point["cross_section_uncertainty"]
        columns = _waves(point) | {name: point[f"direction_{name}"] for name in parts}
        columns |= area_columns("cross_section", area, bar, point)
        for name, part in parts.items():
            columns |= area_columns(f"cross_section_{name}", part, bar, point)
        yield from flat_rows(method, point, columns, ~np.isnan(area) & point["direction_asked"])


def near(results: xr.Dataset) -> Iterator[Row]:
    """Rows of the scattered near field, which leaves out the wave itself."""
    for method, prefix, point in _points(results, "near_magnitude", Convergence.NEAR_FIELD):
        size = point[f"{prefix}near_magnitude"]
        bar = np.nan if prefix else point["near_uncertainty"]
        doubt = np.nan if prefix else point["near_model_uncertainty"]
        columns = _waves(point) | dict(zip("xyz", point["near_position"].T, strict=True))
        columns |= {"field": point["near_field"], "inside": point["near_inside"]}
        for name, peak in (("magnitude", size), ("uncertainty", bar), ("model_uncertainty", doubt)):
            columns |= {name: peak, f"{name}_rms": peak / np.sqrt(2)}
        kept = ~np.isnan(size)
        if not prefix:  # a point inside a wire or the soil has a row that says so
            kept |= point["near_inside"] != ""
        yield from flat_rows(method, point, columns, kept & point["near_asked"])


def loads(results: xr.Dataset) -> Iterator[Row]:
    for method, prefix, point in _points(results, "load_voltage", Convergence.LOAD_CURRENT):
        no_input = dict.fromkeys(("power_input", "peer_load_power_input"), np.nan)
        columns = _waves(point) | load_columns(point | no_input, None, prefix) | _waves(point)
        real, imaginary = (point[f"{prefix}load_current_{part}"] for part in ("real", "imag"))
        with np.errstate(all="ignore"):
            turn = np.arcsin(columns["current_uncertainty"] / columns["current"])
        columns |= {
            "current_phase": np.degrees(np.arctan2(imaginary, real)),
            "current_phase_uncertainty": np.degrees(turn),
            "distance": point["peer_load_distance"] if prefix else np.nan,
        }
        yield from flat_rows(method, point, columns, ~np.isnan(real) & written_loads(point))


TABLES: dict[str, Callable[[xr.Dataset], Iterator[Row]]] = {
    "pattern": pattern,
    "near": near,
    "loads": loads,
}


def backscatter_bar(point: Point, prefix: str = "") -> Any:
    """The bar on the backscatter's root, in metres. The peer has none."""
    if prefix:
        return np.nan
    area, bar = point["backscatter"], point["backscatter_uncertainty"]
    with np.errstate(invalid="ignore"):
        of_root = bar / (np.sqrt(area + bar) + np.sqrt(area))
    return np.where(np.isinf(bar) | (bar == 0), bar, of_root)


def area_columns(name: str, area: Any, bar: Any, point: Point) -> dict[str, Any]:
    """A cross-section in square metres, and in dB over a square wavelength. `bar` is its root's."""
    root = np.sqrt(area)
    wavelength = point["wavelength"]
    with np.errstate(all="ignore"):
        return {
            name: area,
            f"{name}_uncertainty": bar * (2 * root + bar),
            f"{name}_db": 20 * np.log10(root / wavelength),
            f"{name}_uncertainty_db": decibel_bar(root, bar),
            f"{name}_at_most_db": 20 * np.log10((root + bar) / wavelength),
        }


def _waves(point: Point) -> dict[str, Any]:
    """As columns, to stand beside arrays over the waves and one more dimension."""
    return {name: point[name][:, None] for name in ("wave", "wave_theta", "wave_phi")}


def _points(results: xr.Dataset, name: str, kind: Convergence) -> Iterator[tuple[str, str, Point]]:
    """Each method that has the variable `name`, its prefix, and the values at each frequency."""
    for model in receiving(results):
        if name not in model:
            continue
        methods = [("mom", "")]
        if f"peer_{name}" in model:
            methods.append((engine_name(model), "peer_"))
        arrays = {
            str(key): (variable.dims, variable.values) for key, variable in model.variables.items()
        }
        for at, converged in enumerate(met(model, kind)):
            point: Point = {
                key: values[at] if dims[:1] == ("frequency",) else values
                for key, (dims, values) in arrays.items()
            }
            point["converged"] = converged
            yield from ((method, prefix, point) for method, prefix in methods)
