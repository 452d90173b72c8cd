"""The default rows of a verified file's runs with sources: one for each frequency and port."""

from collections.abc import Iterator

import xarray as xr

from validation.report import builds, drive, driven
from validation.report.blocks import Row
from validation.report.rows import figures
from validation.results.dataset import engine_name, is_measured, sending

_OF_A_MEASUREMENT = "reflection_distance", "reflection_allowed"


def of_both_methods(results: xr.Dataset) -> Iterator[Row]:
    """Each of momcheck's rows, followed by the peer's where it has an answer."""
    for model in sending(results):
        for n, row in enumerate(of_momcheck(model, results.attrs.get("power"))):
            frequency, port = divmod(n, model.sizes["port"])
            yield row
            if "peer_solved" in model and model.variables["peer_solved"].values[frequency]:
                yield _of_the_peer(model, row, frequency, port)


def of_momcheck(model: xr.Dataset, power: float | None = None) -> list[Row]:
    """One model's rows. With `power`, in watts, the volts and amperes are for that input."""
    runs = model.run.values
    pattern_figures = figures(model)
    by_port = drive.columns(model, power) | builds.columns(model)
    peers_alone = ["distance", *(_OF_A_MEASUREMENT if is_measured(model) else ())]
    rows = []
    for n, row in enumerate(driven.rows(model)):
        frequency, port = divmod(n, model.sizes["port"])
        rows.append(
            {"method": "mom", "run": runs[frequency]}
            | row
            | dict.fromkeys(peers_alone)
            | pattern_figures[frequency]
            | {name: values[frequency, port] for name, values in by_port.items()}
        )
    return rows


def _of_the_peer(model: xr.Dataset, ours: Row, frequency: int, port: int) -> Row:
    """The peer's row at these indices. It has the fields of `ours`, most of them None."""
    row = dict.fromkeys(ours) | {name: ours[name] for name in ("run", "frequency", "port")}
    row["method"] = engine_name(model)
    for name in ("resistance", "reactance", "swr", "distance"):
        row[name] = model.variables[f"peer_{name}"].values[frequency, port]
    row["efficiency"] = model.variables["peer_efficiency"].values[frequency]
    row["gain_dbi"] = driven.decibels(model.variables["peer_gain"].values[frequency])
    if is_measured(model):
        row |= {name: model.variables[name].values[frequency] for name in _OF_A_MEASUREMENT}
    else:
        row["unknowns"] = model.variables["segments"].values
    return row
