"""What all result datasets share: provenance, and sections within a larger run."""

import platform
from functools import cache
from importlib.metadata import version
from typing import Any

import xarray as xr

from validation.results.records import rename_bars

FORMAT_VERSION = 3
SET = "set_"  # before a symbol's name, in the results of `vary`


def provenance(kind: str, command: str, eta: float, **inputs: Any) -> dict[str, Any]:
    """A dataset's attributes. Inputs that are None were not given, and are left out."""
    given = {name: value for name, value in inputs.items() if value is not None}
    header = {"format_version": FORMAT_VERSION, "kind": kind, "command": command}
    return header | {"wave_impedance": eta, "versions": _versions()} | given


@cache
def _versions() -> str:
    packages = ("momcheck", "numpy", "scipy", "numba", "xarray")
    installed = [f"{name} {version(name)}" for name in packages]
    return ", ".join([*installed, f"Python {platform.python_version()}"])


def as_section(results: xr.Dataset, name: str) -> xr.Dataset:
    """`results` with `name` before every variable, dimension and attribute, ready to merge."""
    renamed = results.rename({old: f"{name}_{old}" for old in {*results.variables, *results.dims}})
    rename_bars(renamed, lambda bar: f"{name}_{bar}")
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
    rename_bars(part, lambda bar: bar.removeprefix(prefix))
    attrs = results.attrs
    part.attrs = {key: attrs[key] for key in ("format_version", "versions")}
    part.attrs |= {k.removeprefix(prefix): v for k, v in attrs.items() if k.startswith(prefix)}
    return part


def models(results: xr.Dataset) -> list[xr.Dataset]:
    """Each model of a verified file."""
    later = range(2, results.attrs["models"] + 1)
    return [results, *(section(results, f"model{n}") for n in later)]


def receives(model: xr.Dataset) -> bool:
    """Whether plane waves excite this model, so that it has no ports."""
    return "wave" in model.coords


def is_measured(model: xr.Dataset) -> bool:
    """Whether its peer is a measurement."""
    return "measurement" in model.attrs


def couplings(results: xr.Dataset) -> list[xr.Dataset]:
    """What each group of a deck's CP cards asked for."""
    return [section(results, f"cp{n + 1}") for n in range(results.attrs.get("couplings", 0))]


def sending(results: xr.Dataset) -> list[xr.Dataset]:
    """The models of a verified file that have sources."""
    return [model for model in models(results) if not receives(model)]


def receiving(results: xr.Dataset) -> list[xr.Dataset]:
    """The models of a verified file on which plane waves fall."""
    return [model for model in models(results) if receives(model)]


def variant_axes(results: xr.Dataset) -> list[str]:
    """The dimensions of the variants of `vary`: the models, and then each symbol that is set."""
    return results.attrs["axes"].split()


def at_the_meter(run: xr.Dataset) -> xr.Dataset:
    """With the impedance and its bars at the far end of the coax, if the run has any."""
    names = "resistance", "reactance", "uncertainty", "model_uncertainty"
    seen = {name: run[f"meter_{name}"] for name in names if f"meter_{name}" in run}
    return run.assign(seen) if seen else run


def engine_name(results: xr.Dataset) -> str:
    """The name of the program that was run as the peer."""
    return str(results.attrs.get("engine", "nec2c"))


def featured(run: xr.Dataset) -> xr.Dataset:
    """A driven run at the frequency that a report draws."""
    return run.sel(frequency=float(run.featured_frequency))


def featured_port(run: xr.Dataset) -> xr.Dataset:
    """A driven run at its featured frequency, and the port where the peer is furthest off."""
    return featured(run).sel(port=int(run.attrs.get("featured_port", 1)))
