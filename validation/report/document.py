"""Turn a dataset of any kind into its summary, its sections and its rows."""

import math
from collections.abc import Iterator
from importlib import import_module
from types import ModuleType

import numpy as np
import xarray as xr

from validation.errors import InputError
from validation.numbers import rough
from validation.report import received_rows
from validation.report.blocks import Code, Row, Section, Summary
from validation.report.check_table import in_words
from validation.report.rows import TABLES, in_one_table
from validation.results.checks import PASSED, Outcome, outcomes, verdict

_KINDS = (
    "benchmark",
    "compare",
    "converge",
    "paper",
    "radials",
    "realize",
    "resegment",
    "solve",
    "survey",
    "vary",
    "verify",
    "yagis",
)
_MOST_FAILURES_NAMED = 6


def summary(results: xr.Dataset) -> Summary:
    return _kind(results).summary(results)


def sections(results: xr.Dataset) -> list[Section]:
    eta = rough(results.attrs["wave_impedance"], 9)
    versions = f"Wave impedance {eta} Ω. Computed with {results.attrs['versions']}."
    closing = Section("Reproduce", [Code(results.attrs["command"]), versions])
    return [*_kind(results).sections(results), closing]


def rows(results: xr.Dataset) -> list[Row]:
    """Flat rows of plain Python values, with None where there is no value."""

    def plain(value: object) -> object:
        value = np.asarray(value).item()
        return None if isinstance(value, float) and not math.isfinite(value) else value

    return [
        {key: plain(value) for key, value in row.items()} for row in _kind(results).rows(results)
    ]


def further_rows(results: xr.Dataset) -> dict[str, Iterator[Row]]:
    """A verified file's other kinds of rows, by their names for --rows. They may be very many."""
    if results.attrs["kind"] != "verify":
        return {}
    tables = {name: table(results) for name, table in TABLES.items()}
    for name, table in received_rows.TABLES.items():
        tables[name] = in_one_table(tables[name], table(results))
    return tables


def further_files(results: xr.Dataset) -> dict[str, str]:
    """What this kind writes besides its reports, by name."""
    kind = _kind(results)
    return kind.files(results) if hasattr(kind, "files") else {}


def cautions(results: xr.Dataset) -> list[str]:
    """What a reader of the rows alone must be told, lest they be misread."""
    kind = _kind(results)
    lines = kind.cautions(results) if hasattr(kind, "cautions") else []
    return lines + ([results.attrs["peer_note"]] if "peer_note" in results.attrs else [])


def failures(results: xr.Dataset) -> list[str]:
    """A line for each check that failed."""
    if verdict(results) == PASSED:
        return []
    if hasattr(kind := _kind(results), "failures"):
        return kind.failures(results)
    lines = [_failure(results, outcome) for outcome in outcomes(results) if outcome.failures]
    more = len(lines) - _MOST_FAILURES_NAMED
    return [*lines[:_MOST_FAILURES_NAMED], f"So did {more} more."] if more > 0 else lines


def _failure(results: xr.Dataset, outcome: Outcome) -> str:
    name, residual, tolerance = in_words(results, outcome)
    section = f"{outcome.section}: " if outcome.section else ""
    line = f"Check failed: {section}{name}"
    if math.isfinite(outcome.residual) and outcome.tolerance:  # or else it is a yes or a no
        line += f" ({residual}, where {tolerance} is allowed)"
    return line + (
        f", at {outcome.failures} of {outcome.points} points." if outcome.points > 1 else "."
    )


def _kind(results: xr.Dataset) -> ModuleType:
    kind = results.attrs.get("kind")
    if not (isinstance(kind, str) and kind in _KINDS):
        raise InputError(f"there is no report for results of the kind {kind!r}")
    return import_module(f"validation.report.kinds.{kind}")
