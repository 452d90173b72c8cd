"""Checks: a residual beside its tolerance, and the verdict that follows from them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from validation.results.check_names import is_convergence
from validation.results.records import Record, Values, as_dataset, variable

PASSED, FAILED, NOT_CONVERGED = "passed", "failed", "not converged"

# For each check's name: its residual and its tolerance, both relative.
Checks = Mapping[str, ArrayLike]


class Outcome(NamedTuple):
    """A check at the point where it comes nearest to failing."""

    section: str
    name: str
    residual: float
    tolerance: float
    failures: int
    points: int


class _Checks(Record):
    check: Values = variable("name of the check", on="check")
    check_residual: Values = variable("residual: relative, or in dB for a gain", on="check *")
    check_tolerance: Values = variable("greatest residual that passes", on="check *")
    check_passed: Values = variable("whether the residual is within its tolerance", on="check *")


def with_checks(results: xr.Dataset, checks: Checks, dims: str = "") -> xr.Dataset:
    """Add checks and the verdict. A check has the shape of `dims`, then (residual, tolerance)."""
    residual, tolerance = np.moveaxis(np.array(list(checks.values()), dtype=float), -1, 0)
    record = _Checks(
        check=list(checks),
        check_residual=residual,
        check_tolerance=tolerance,
        check_passed=residual <= tolerance,
    )
    results = results.merge(as_dataset(record, wildcard=dims))
    return results.assign_attrs(verdict=verdict(results))


def gathered(points: Sequence[Checks]) -> Checks:
    """The checks of several points, along a first axis."""
    return {name: np.array([point[name] for point in points]) for name in points[0]}


def outcomes(results: xr.Dataset) -> list[Outcome]:
    """Every check of the run and of its sections. A residual that is NaN fails."""
    rows = []
    for key in map(str, results.data_vars):
        if not key.endswith("check_residual"):
            continue
        prefix = key.removesuffix("check_residual")
        names = results[prefix + "check"].values
        residuals = results[key].values.reshape(len(names), -1)
        tolerances = results[prefix + "check_tolerance"].values.reshape(len(names), -1)
        for name, residual, tolerance in zip(names, residuals, tolerances, strict=True):
            failed = ~(residual <= tolerance)
            with np.errstate(all="ignore"):
                share = np.nan_to_num(residual / tolerance, nan=0.0)
            worst = np.lexsort((share, failed))[-1]
            numbers = float(residual[worst]), float(tolerance[worst]), int(failed.sum())
            rows.append(Outcome(prefix.rstrip("_"), str(name), *numbers, len(residual)))
    return rows


def verdict(results: xr.Dataset) -> str:
    """`PASSED`; `NOT_CONVERGED` if only checks of convergence fail; or else `FAILED`."""
    failed = {outcome.name for outcome in outcomes(results) if outcome.failures}
    if not failed:
        return PASSED
    return NOT_CONVERGED if all(map(is_convergence, failed)) else FAILED
