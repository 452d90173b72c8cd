"""Write a run's folder: its table, its two reports and their figures."""

import csv
import io
from collections.abc import Iterable
from os import PathLike
from pathlib import Path, PureWindowsPath

import xarray as xr

from validation.files import require_writable
from validation.report import document, explore, font_cache, html, markdown
from validation.report.blocks import Figure, Link, Row, Section
from validation.report.figures.style import svg
from validation.report.folder import fill
from validation.results.checks import verdict
from validation.stored.migration import current
from validation.sweeps.progress import track


def write_report(
    results: xr.Dataset, folder: str | PathLike[str], *, progress: bool = False
) -> None:
    """Write `report.html`, `report.md` with its `figures/`, and `results.csv` into `folder`.

    A driven run also gets a Touchstone file and `explore.html`. A verified one gets
    `coupling.csv`, and `pattern.csv`, `near.csv` and `loads.csv` if it has such rows. What an
    earlier run wrote there, and this one does not, is removed.
    """
    results = current(results)
    folder = Path(folder)
    require_writable(folder)
    font_cache.provide()
    sections = document.sections(results)
    figures = [block for part in sections for block in part.blocks if isinstance(block, Figure)]
    drawn = {figure.name: svg(figure) for figure in track(figures, "Drawing", progress)}
    summary = document.summary(results)
    # Everything is rendered before anything is written, so a failure leaves the folder as it was.
    files = {f"figures/{name}.svg": text for name, text in drawn.items()}
    files |= document.further_files(results)
    files |= explore.files(results, summary)
    files["results.csv"] = _csv(document.rows(results))
    for name, rows in document.further_rows(results).items():
        if text := _csv(rows):
            files[f"{name}.csv"] = text
    data = [Link(name, name) for name in files if not name.endswith((".svg", ".html"))]
    sections.insert(-1, Section("Files", data))
    # Advice has already said what failed.
    parts = (
        summary,
        verdict(results),
        [] if summary.advice else document.failures(results),
        sections,
    )
    files["report.md"] = markdown.render(*parts)
    files["report.html"] = html.render(*parts, drawn)
    fill(folder, files, _inputs(results))


def _inputs(results: xr.Dataset) -> set[str]:
    """Names that the run may have read: an earlier run's `design.nec` can be this one's deck."""
    texts = [value for value in results.attrs.values() if isinstance(value, str)]
    for variable in results.variables.values():
        if variable.dtype.kind in "UO":
            texts += map(str, variable.values.flat)
    return {PureWindowsPath(text).name for text in texts}  # it parts at either kind of slash


def _csv(rows: Iterable[Row]) -> str:
    def inert(value: object) -> object:
        """A spreadsheet would run text that begins like a formula."""
        risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{value}" if risky else value

    text = io.StringIO()
    writer = csv.writer(text)
    names = list[str]()
    for row in rows:
        if not names:
            writer.writerow(names := list(row))
        writer.writerow(map(inert, map(row.get, names)))
    return text.getvalue()
