"""A verified file's rows of patterns, near fields, loads and coupling, a frequency at a time."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any

import numpy as np
import xarray as xr

from validation.report import lobe
from validation.report.bars import decibel_bar
from validation.report.blocks import Row
from validation.results.check_names import Convergence
from validation.results.dataset import couplings, engine_name, sending
from validation.results.goals import has_borrowed_bars, met

Point = dict[str, Any]  # a run's arrays at one frequency, by name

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
    "polarisation_tilt_uncertainty",  # no run has one, and a null says so
    "peak_lobe",
    "front_to_back_model_uncertainty_db",
)

_OF_CP = (
    "maximum_coupling_db",
    "maximum_coupling_uncertainty_db",
    "matched_resistance",
    "matched_reactance",
)


def arrays_of(dataset: xr.Dataset) -> Point:
    """The dataset's variables and coordinates as bare arrays, by name."""
    return {str(name): variable.values for name, variable in dataset.variables.items()}


def figures(model: xr.Dataset) -> list[Row]:
    """What users quote of the pattern, for each frequency. An older run has none of them."""
    absent = [None] * model.sizes["frequency"]
    columns = [_plain(model[name].values) if name in model else absent for name in _FIGURES]
    rows = [dict(zip(_FIGURES, values, strict=True)) for values in zip(*columns, strict=True)]
    for row, peak in zip(rows, lobe.peaks(model), strict=True):
        row["peak_elevation_uncertainty"] = row["peak_theta_uncertainty"]
        row["peak_note"] = peak.note or None
    return rows


def pattern(results: xr.Dataset) -> Iterator[Row]:
    """Rows of the gain and the phases, in the directions that the deck asks for."""
    for model in sending(results):
        for point in _frequencies(model, "direction", Convergence.PATTERN):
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
                        "gain_uncertainty_db": decibel_bar(size, bar),
                        "gain_at_most_dbi": 20 * np.log10(size + bar),
                        "gain_theta_uncertainty_db": decibel_bar(np.sqrt(theta), bar),
                        "gain_phi_uncertainty_db": decibel_bar(np.sqrt(phi), bar),
                    }
                    values |= _phases({} if prefix else point)
                yield from flat_rows(method, point, place | values, ~np.isnan(size))


def _phases(point: Point) -> dict[str, Any]:
    """The far field's phases and their bars, in degrees.

    A field that is no greater than its bar has no phase, and nor has an older run.
    """
    bar = point.get("direction_phasor_uncertainty", np.nan)
    columns = {}
    for part in ("theta", "phi"):
        size = np.sqrt(point.get(f"direction_gain_{part}", np.nan))
        phase = point.get(f"direction_phase_{part}", np.nan)
        columns[f"phase_{part}"] = np.where((size <= bar) | (size == 0), np.nan, phase)
        columns[f"phase_{part}_uncertainty"] = np.degrees(np.arcsin(bar / size))
    return columns


def near(results: xr.Dataset) -> Iterator[Row]:
    """Rows of the near field, for the power that was asked for or else the file's own sources."""
    for model in sending(results):
        for point in _frequencies(model, "near", Convergence.NEAR_FIELD):
            place = dict(zip("xyz", point["near_position"].T, strict=True))
            place |= {"field": point["near_field"], "inside": point["near_inside"]}
            for method, prefix in (("mom", ""), (engine_name(model), "peer_")):
                if f"{prefix}near_magnitude" not in point:
                    continue
                magnitude = point[f"{prefix}near_magnitude"]
                scale = point.get(f"{prefix}near_scale", 1.0)
                bar = point["near_uncertainty"] + magnitude * point.get(
                    "near_scale_uncertainty", 0.0
                )
                bar = np.nan * bar if prefix else scale * bar
                doubt = np.nan if prefix else scale * point.get("near_model_uncertainty", np.nan)
                values = {
                    "magnitude": scale * magnitude,
                    "uncertainty": bar,
                    "magnitude_rms": scale * magnitude / np.sqrt(2),
                    "uncertainty_rms": bar / np.sqrt(2),
                    "power": results.attrs.get("power", point[f"{prefix}power_input"]),
                    "model_uncertainty": doubt,
                    "model_uncertainty_rms": doubt / np.sqrt(2),
                }
                kept = ~np.isnan(magnitude)
                if not prefix and (kept.any() or (point["near_inside"] != "").all()):
                    kept[:] = True  # a point inside a wire or the soil has a row that says so
                yield from flat_rows(method, point, place | values, kept)


def loads(results: xr.Dataset) -> Iterator[Row]:
    """Rows of the lumped loads, for the power that was asked for or else the file's own sources."""
    for model in sending(results):
        for point in _frequencies(model, "load", Convergence.LOAD_CURRENT):
            for method, prefix in (("mom", ""), (engine_name(model), "peer_")):
                if f"{prefix}load_voltage" in point:
                    columns = load_columns(point, results.attrs.get("power"), prefix)
                    solved = ~np.isnan(point[f"{prefix}load_voltage"])
                    yield from flat_rows(method, point, columns, solved & written_loads(point))


def written_loads(point: Point) -> np.ndarray:
    """Whether each load is the file's own, and was not added by a repair."""
    return np.asarray(point.get("load_segment", point["load"])) > 0


def load_columns(point: Point, power: float | None, prefix: str = "") -> dict[str, Any]:
    """Arrays over the loads, for `power` watts put in if it is given. "peer_" gives the peer's."""
    put_in = point["peer_load_power_input" if prefix else "power_input"]
    scale = widening = np.float64(1.0)
    if power is not None:
        with np.errstate(all="ignore"):
            scale = np.sqrt(power / put_in)
            # The factor by which the scale would grow, were the input at the low end of its bar.
            widening = np.sqrt(put_in / np.maximum(put_in - point["power_input_uncertainty"], 0))
    columns = {
        "wave": np.nan,
        "load": point["load"],
        "line": point.get("load_line", np.nan),
        "segment": point.get("load_segment", np.nan),
        **dict(zip("xyz", point["load_position"].T, strict=True)),
        "resistance": point["load_resistance"],
        "reactance": point["load_reactance"],
    }
    current = np.hypot(point["load_current_real"], point["load_current_imag"])
    sizes = point | {"load_current": current}
    for name, exponent in (("current", 1), ("voltage", 1), ("power", 2)):
        value = sizes[f"{prefix}load_{name}"] * scale**exponent
        bar = point[f"load_{name}_uncertainty"] * scale**exponent
        with np.errstate(invalid="ignore"):
            bar = bar * widening**exponent + np.abs(value) * (widening**exponent - 1)
        columns[name] = value
        columns[f"{name}_uncertainty"] = np.nan if prefix else bar
    doubt = np.nan if prefix else point.get("load_current_model_uncertainty", np.nan)
    columns["current_model_uncertainty"] = scale * doubt
    columns["input_power"] = put_in if power is None else power
    return columns


def coupling(results: xr.Dataset) -> Iterator[Row]:
    """Rows of the scattering matrix. A peer has none, since it is run with all sources on."""
    return in_one_table(_between_sources(results), _between_segments(results))


def _between_segments(results: xr.Dataset) -> Iterator[Row]:
    """The coupling between the segments that CP cards name."""
    for asked in couplings(results):
        segments = asked.port_segment.values
        for point in _frequencies(asked, "source_port", Convergence.PORT_MATRIX):
            columns = coupling_columns(point)
            for name in ("port", "source_port"):
                columns[name.replace("port", "segment")] = segments[columns[name] - 1]
            columns |= {name: point[name].ravel() for name in _OF_CP}
            yield from flat_rows("mom", point, columns, np.full(point["s_real"].size, True))


def _between_sources(results: xr.Dataset) -> Iterator[Row]:
    for model in sending(results):
        for point in _frequencies(model, "source_port", Convergence.PORT_MATRIX):
            columns = coupling_columns(point)
            yield from flat_rows("mom", point, columns, np.full(point["s_real"].size, True))


def coupling_columns(point: Point) -> dict[str, Any]:
    """Flat arrays over the entries of the scattering matrix, row by row."""
    entries = (point["s_real"] + 1j * point["s_imag"]).ravel()
    size = np.abs(entries)
    numbers = point["source_port"]
    bar = impedance_bar = np.full(len(size), np.nan)
    if "s_uncertainty" in point:  # or else the impedances' bars were borrowed
        bar = point["s_uncertainty"].ravel()
        impedance_bar = np.ravel(point.get("port_uncertainty", bar))
    with np.errstate(all="ignore"):
        return {
            "port": np.repeat(numbers, len(numbers)),
            "source_port": np.tile(numbers, len(numbers)),
            "s_db": 20 * np.log10(size),
            "s_uncertainty_db": decibel_bar(size, bar),
            "s_at_most_db": 20 * np.log10(size + bar),
            "s_phase": np.degrees(np.angle(entries)),
            "s_phase_uncertainty": np.degrees(np.arcsin(bar / size)),
            "resistance": point["port_resistance"].ravel(),
            "reactance": point["port_reactance"].ravel(),
            "uncertainty": impedance_bar,
        }


TABLES: dict[str, Callable[[xr.Dataset], Iterator[Row]]] = {
    "pattern": pattern,
    "near": near,
    "loads": loads,
    "coupling": coupling,
}


def _frequencies(model: xr.Dataset, dim: str, kind: Convergence) -> Iterator[Point]:
    """Each frequency's values along `dim`, at only the directions or points that it asked for.

    Its "converged" is that of this `kind` of number, and NaN if the run never tested that.
    """
    if dim not in model.dims:
        return
    mask = np.full((model.sizes["frequency"], model.sizes[dim]), True)
    if f"{dim}_asked" in model:
        mask = model[f"{dim}_asked"].values.astype(bool)
    arrays = {
        str(name): (variable.dims, variable.values)
        for name, variable in model.variables.items()
        if dim in variable.dims or variable.dims == ("frequency",)
    }
    converged = np.full(len(mask), np.nan) if has_borrowed_bars(model) else met(model, kind)
    arrays["converged"] = ("frequency",), converged
    for at in np.flatnonzero(mask.any(axis=1)):
        point = {}
        for name, (dims, values) in arrays.items():
            here = values[at] if "frequency" in dims else values
            point[name] = here[mask[at]] if dim in dims else here
        yield point


def flat_rows(
    method: str, point: Point, columns: dict[str, Any], kept: np.ndarray
) -> Iterator[Row]:
    """A row for each entry that is `kept`, to whose shape the columns are broadcast."""
    head = {"method": method, "run": int(point["run"]), "frequency": float(point["frequency"])}
    columns = columns | {"converged": point["converged"] if method == "mom" else np.nan}
    plain = [_plain(np.broadcast_to(values, kept.shape)[kept]) for values in columns.values()]
    for values in zip(*plain, strict=True):
        yield head | dict(zip(columns, values, strict=True))


def in_one_table(*kinds: Iterable[Row]) -> Iterator[Row]:
    """Rows of several kinds, each with every kind's fields. A kind's own rows are all alike."""
    streams = [iter(rows) for rows in kinds]
    firsts = [list(islice(rows, 1)) for rows in streams]
    blank = {name: None for first in firsts for row in first for name in row}
    for first, rest in zip(firsts, streams, strict=True):
        for row in chain(first, rest):
            yield row if len(row) == len(blank) else blank | row


def _plain(values: np.ndarray) -> list[Any]:
    """The values as a list of Python's own types, with None for no value."""
    absent = values == "" if values.dtype.kind in "UO" else ~np.isfinite(values)
    return np.where(absent, np.array(None), values.astype(object)).tolist()
