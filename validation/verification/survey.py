"""Verify every deck in a folder at its first frequency, and tally how they fare."""

from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

import mom
from validation import units
from validation.checks import CONVERGENCE, with_checks
from validation.dataset import command_line, labelled, provenance, stacked
from validation.driven.refine import DEFAULT_RTOL
from validation.errors import InputError, printable
from validation.nec import nec2c
from validation.nec.deck import MAX_BYTES, Deck, parse_deck
from validation.nec.joining import node_positions, nodes_of
from validation.nec.listing import segment_mismatch
from validation.nec.text import read_lines
from validation.report.causes import causes, featured_port
from validation.sweep import Folder, Runner
from validation.verification.verify import Request, verify_deck

LABELS = {
    "deck": ("deck", "1", "file, within the folder"),
    "lossy_ground": ("deck", "1", "whether a lossy ground was replaced by a perfect one"),
    "outcome": ("deck", "1", "converged, not converged, unbalanced, or refused"),
    "remark": ("deck", "1", "why it was refused, did not converge, or differs from the peer"),
    "segments": ("deck", "1", "the deck's segments"),
    "segment_mismatch": (
        "deck",
        "1",
        "greatest difference from nec2c's segments, in its last digit",
    ),
    "unknowns": ("deck", "1", "unknowns of the finest mesh"),
    "seconds": ("deck", "s", "time to converge, without the peer or the gaps' effect"),
    "resistance": ("deck", "ohm", "resistance at the port where the peer is furthest off"),
    "reactance": ("deck", "ohm", "reactance at that port"),
    "uncertainty": ("deck", "ohm", "bound on that impedance's error"),
    "distance": ("deck", "1", "the peer's distance there, relative to mom's impedance"),
}


def survey(
    folder: str | PathLike[str],
    *,
    rtol: units.Quantity = DEFAULT_RTOL,
    progress: bool = False,
    client: Any = None,
    checkpoint: Folder = None,
) -> xr.Dataset:
    """`verify` on each `.nec` file under `folder`, at its first run's first frequency.

    A lossy ground is replaced by a perfect one. A deck that is refused, or on which nec2c is far
    off, is a finding; the checks are that the others converge and have nec2c's segments.
    """
    root, tolerance = Path(folder), units.fraction("rtol", rtol)
    decks = sorted(
        path for path in root.rglob("*") if path.suffix.lower() == ".nec" and path.is_file()
    )
    if not decks:
        raise InputError(f"{root} is not a folder with .nec files in it")
    # The cards travel with the task, so that a worker needs no shared disk.
    tasks = [
        partial(_one_deck, printable(path.relative_to(root).as_posix()), _contents(path), tolerance)
        for path in decks
    ]
    values = stacked(Runner(progress, client, checkpoint).run(tasks, "Verifying the decks"))
    outcome, level = values["outcome"], np.zeros(len(decks))
    checks = {
        CONVERGENCE: np.column_stack([outcome == "not converged", level]),
        "power balance": np.column_stack([outcome == "unbalanced", level]),
        "nec2c's segments": np.column_stack([np.nan_to_num(values["segment_mismatch"]), level + 1]),
    }
    command = command_line("survey", str(root), rtol=None if tolerance == DEFAULT_RTOL else rtol)
    results = with_checks(labelled(LABELS, values), checks, "deck")
    return results.assign_attrs(provenance("survey", command, mom.WAVE_IMPEDANCE, rtol=tolerance))


def _contents(path: Path) -> list[str] | str:
    """The deck's lines, or why it cannot be read."""
    try:
        return read_lines(path, MAX_BYTES)
    except InputError as error:
        return printable(str(error))


def _one_deck(name: str, lines: list[str] | str, rtol: float) -> list[dict[str, Any]]:
    record: dict[str, Any] = dict.fromkeys(LABELS, np.nan)
    record |= {"deck": name, "lossy_ground": False, "outcome": "refused", "remark": lines}
    if isinstance(lines, str):
        return [record]
    try:
        deck = parse_deck(Path(name), lines).first_point()
        geometry = deck.structures[0][0]
        record |= {"lossy_ground": deck.lossy, "segments": len(geometry.tag)}
        record["segment_mismatch"] = _mismatch(deck, lines)
        results = verify_deck(
            deck, Request(rtol=rtol, ground="perfect" if deck.lossy else None), Runner()
        )
    except InputError as error:
        return [record | {"remark": printable(str(error).removeprefix(name).lstrip(", "))}]
    point = featured_port(results)
    balanced = results.check_passed.sel(check="power balance").all()
    record["outcome"] = (
        "not converged" if not point.converged else "converged" if balanced else "unbalanced"
    )
    record |= {
        key: float(point[key])
        for key in ("unknowns", "seconds", "resistance", "reactance", "uncertainty")
    }
    record["distance"] = float(point.get("peer_distance", np.nan))
    remarks = [results.attrs.get("peer_trouble", "")]
    if record["outcome"] != "converged":
        kinds = ", ".join(dict.fromkeys(results.finding_kind.values)) or "none"
        bar = float(results.check_residual.isel(check=slice(2)).max())
        remarks.append(
            f"The error bar is {bar:.1e} with {int(point.unknowns):,} unknowns. Findings: {kinds}."
        )
    if "peer" in results.attrs and not record["distance"] <= results.attrs["accept"]:
        remarks += causes(results, point)
    return [record | {"remark": " ".join(filter(None, remarks))}]


def _mismatch(deck: Deck, lines: list[str]) -> float:
    """Give nec2c the deck's geometry cards as they were written. NaN if it cannot read them."""
    geometry, closing, _ = deck.structures[0]
    cards = [line for line in lines[: closing.line - 1] if line[:1] in "GgSs"]
    if any("#" in card for card in cards):  # nec2c takes the gauge #12 for a radius of 12
        return np.nan
    cards.append("GE 0")
    try:
        printed = nec2c.segments(cards) if nec2c.available() else np.zeros(0)
    except nec2c.PeerError:
        return np.nan
    nodes = nodes_of(geometry)
    start, end = node_positions(geometry, nodes)[nodes.T]
    ours = mom.Segments(start, end, geometry.radius)
    return float(segment_mismatch(ours, printed).max()) if len(printed) else np.nan
