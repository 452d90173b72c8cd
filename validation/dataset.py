"""What all result datasets share: labels, provenance, and sections within a larger run."""

import platform
import shlex
from collections.abc import Mapping
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np
import xarray as xr

from validation.errors import printable

FORMAT_VERSION = 1

# For each variable: its dimensions, separated by spaces, its units and its long name.
Labels = Mapping[str, tuple[str, str, str]]


def labelled(labels: Labels, values: Mapping[str, Any]) -> xr.Dataset:
    """A dataset of `values`. One that is named for its dimension becomes a coordinate."""
    variables = {}
    for name, value in values.items():
        dims, units, long_name = labels[name]
        variables[name] = dims.split(), np.asarray(value), {"units": units, "long_name": long_name}
    return xr.Dataset(variables)


def stacked(records: list[dict[str, Any]]) -> dict[str, Any]:
    """Records as arrays along a new first axis, with NaN for what one lacks and the fullest has."""
    return {
        name: np.array(
            [r[name] if name in r else np.full(np.shape(model), np.nan) for r in records]
        )
        for name, model in max(records, key=len).items()
    }


def provenance(kind: str, command: str, eta: float, **inputs: Any) -> dict[str, Any]:
    """A dataset's attributes. Inputs that are None were not given, and are left out."""
    given = {name: value for name, value in inputs.items() if value is not None}
    header = {"format_version": FORMAT_VERSION, "kind": kind, "command": command}
    return header | {"wave_impedance": eta, "versions": _versions()} | given


def command_line(*words: str, **options: Any) -> str:
    """The command that repeats a run. A list repeats its option; None and False leave it out."""
    line = ["momcheck", *words]
    for name, given in options.items():
        for value in given if isinstance(given, list) else [given]:
            if value is not None and value is not False:
                line += ["--" + name.replace("_", "-")] + ([] if value is True else [str(value)])
    return printable(shlex.join(line))


@cache
def _versions() -> str:
    packages = ("momcheck", "numpy", "scipy", "numba", "xarray")
    found = [f"{name} {version(name)}" for name in packages]
    return ", ".join([*found, f"Python {platform.python_version()}"])


def as_section(results: xr.Dataset, name: str) -> xr.Dataset:
    """`results` with `name` before every variable, dimension and attribute, ready to merge."""
    renamed = results.rename({old: f"{name}_{old}" for old in {*results.variables, *results.dims}})
    shared = ("format_version", "versions")
    renamed.attrs = {f"{name}_{k}": v for k, v in results.attrs.items() if k not in shared}
    return renamed


def section(results: xr.Dataset, name: str) -> xr.Dataset:
    """One part of a larger run, such as `square` of the paper's, as the dataset it began as."""
    prefix = name + "_"
    part = results[[key for key in results.variables if str(key).startswith(prefix)]]
    if not part.variables:
        raise KeyError(f"the results have no section {name!r}")
    part = part.rename(
        {old: str(old).removeprefix(prefix) for old in {*part.variables, *part.dims}}
    )
    attrs = results.attrs
    part.attrs = {key: attrs[key] for key in ("format_version", "versions")}
    part.attrs |= {k.removeprefix(prefix): v for k, v in attrs.items() if k.startswith(prefix)}
    return part
