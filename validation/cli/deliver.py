"""Run a command's work, then write, print and exit as its results say."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from typer import Exit

import validation
from validation.errors import InputError, printable
from validation.files import require_writable

if TYPE_CHECKING:
    import xarray as xr

_INTERRUPTED = 130


def deliver(run: Callable[..., xr.Dataset], folder: Path | None, as_json: bool) -> None:
    _show(_saved(run, folder), folder, as_json)


def deliver_sweep(run: partial[xr.Dataset], folder: Path | None, as_json: bool) -> None:
    """A checkpoint within the output folder is ours, and goes once the results are safe."""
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
        raise Exit(_INTERRUPTED) from None
    if ours is not None:
        with suppress(OSError):
            for path in kept(ours):
                path.unlink()
            ours.rmdir()
    _show(results, folder, as_json)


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


def redeliver(path: Path, folder: Path, as_json: bool) -> None:
    from validation.stored.storage import incomplete

    results = validation.load(path)
    try:
        validation.write_report(results, folder, progress=True)
    except InputError:
        raise
    except (LookupError, AttributeError, TypeError, ValueError) as error:
        raise incomplete(path, error) from error
    copy = folder / "results.nc"
    if not (folder.samefile(path.parent) or (copy.exists() and copy.samefile(path))):
        validation.save(results, copy)
    _show(results, folder, as_json)


def _show(results: xr.Dataset, folder: Path | None, as_json: bool) -> None:
    from validation.cli.terminal import print_summary
    from validation.report import document
    from validation.results.checks import PASSED, verdict

    outcome, failures = verdict(results), document.failures(results)
    if as_json:
        print(json.dumps(document.rows(results), indent=1, allow_nan=False))
        for line in failures:
            print(printable(line), file=sys.stderr)
    else:
        written = [] if folder is None else [f"Report: {folder / 'report.html'}"]
        print_summary(document.summary(results), outcome, failures + written)
    raise Exit(0 if outcome == PASSED else 1)
