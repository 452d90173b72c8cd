"""Run a command's work, then write, print and exit as its results say."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import validation
from validation.cli.spelling import noticing_a_closed_pipe
from validation.errors import InputError, printable
from validation.files import require_writable

if TYPE_CHECKING:
    import xarray as xr

# What each further kind of rows needs of a run.
_NEEDS = {
    "pattern": "an RP card",
    "near": "an NE or NH card",
    "loads": "a lumped load, in a run of momcheck 0.3.0 or later",
    "coupling": "a source",
}


def deliver(run: Callable[..., xr.Dataset], folder: Path | None, as_json: bool) -> None:
    """Call `run`, save its results in any `folder`, print them, and exit with their status."""
    _show(_saved(run, folder), folder, as_json)


def deliver_sweep(
    run: partial[xr.Dataset], folder: Path | None, as_json: bool, rows: str | None = None
) -> None:
    """As `deliver`, for a run that can resume.

    Without --checkpoint, its finished points are kept in the output folder until the results
    are saved.
    """
    from validation.sweeps.checkpoint import kept

    checkpoint = run.keywords["checkpoint"]
    ours = folder / "unfinished" if checkpoint is None and folder is not None else None
    place = ours if checkpoint is None else Path(checkpoint)
    try:
        results = _saved(partial(run, checkpoint=place), folder)
    except KeyboardInterrupt:
        advice = "With --out or --checkpoint, a sweep keeps its finished points."
        if place is not None:
            advice = (
                f"{len(kept(place))} finished parts are kept in {place}; the same command resumes."
            )
        print(f"momcheck: interrupted. {printable(advice)}", file=sys.stderr)
        raise
    if ours is not None:
        with suppress(OSError):
            for path in kept(ours):
                path.unlink()
            ours.rmdir()
    _show(results, folder, as_json, rows)


def _saved(run: Callable[..., xr.Dataset], folder: Path | None) -> xr.Dataset:
    if folder is not None:
        require_writable(folder)
    results = run(progress=True)
    if folder is not None:
        from validation.report.folder import take_stock

        take_stock(folder)
        validation.save(results, folder / "results.nc")
        validation.write_report(results, folder, progress=True)
    return results


def redeliver(path: Path, folder: Path, as_json: bool, rows: str | None = None) -> None:
    """Render the run that is saved at `path` into `folder`, print it, and exit with its status."""
    from validation.stored.storage import incomplete

    results = validation.load(path)
    if rows and results.attrs.get("kind") != "verify":
        raise InputError(f"--rows is for the results of verify, and {path} has others")
    try:
        validation.write_report(results, folder, progress=True)
    except InputError:
        raise
    except (LookupError, AttributeError, TypeError, ValueError) as error:
        raise incomplete(path, error) from error
    copy = folder / "results.nc"
    if not (folder.samefile(path.parent) or (copy.exists() and copy.samefile(path))):
        validation.save(results, copy)
    _show(results, folder, as_json, rows)


def _print_each(rows: Iterator[dict]) -> bool:
    """Print a JSON list, a row to a line, without holding it whole. False if it is empty."""
    encode = json.JSONEncoder(allow_nan=False).encode
    has_rows = False
    for row in rows:
        sys.stdout.write((",\n " if has_rows else "[\n ") + encode(row))
        has_rows = True
    print("\n]" if has_rows else "[]")
    return has_rows


def _show(results: xr.Dataset, folder: Path | None, as_json: bool, rows: str | None = None) -> None:
    from validation.results.checks import PASSED, verdict

    try:
        with noticing_a_closed_pipe():
            if as_json:
                _print_rows(results, rows)
            else:
                _print_summary(results, folder, rows)
            sys.stdout.flush()
    except BrokenPipeError:  # a reader such as `head` has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or exiting complains too
    raise SystemExit(0 if verdict(results) == PASSED else 1)


def _print_rows(results: xr.Dataset, rows: str | None) -> None:
    from validation.report import document

    failures = document.failures(results)
    if rows is None or rows not in _NEEDS:
        print(json.dumps(document.rows(results), indent=1, allow_nan=False))
    elif not _print_each(document.further_rows(results)[rows]):
        failures = [f"This run has no such rows: they need {_NEEDS[rows]}.", *failures]
    for line in [*document.cautions(results), *failures]:
        print(printable(line), file=sys.stderr)


def _print_summary(results: xr.Dataset, folder: Path | None, rows: str | None) -> None:
    from validation.cli.terminal import print_summary
    from validation.report import document
    from validation.results.checks import verdict

    summary = document.summary(results)
    closing = [] if summary.advice else document.failures(results)  # advice says what failed
    if folder is not None:
        closing.append(f"Report: {folder / 'report.html'}")
    if rows:
        closing.append("--rows changes only what --json prints.")
    print_summary(summary, verdict(results), closing, folder is not None)
