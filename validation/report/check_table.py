"""The table of a run's checks."""

import numpy as np
import xarray as xr

from validation.numbers import percent, rough
from validation.report.blocks import Section, Table
from validation.results.check_names import Convergence, PeerCheck, Requirement
from validation.results.checks import Outcome, outcomes
from validation.results.dataset import engine_name

# What a peer is judged in, for a run with sources.
QUANTITIES: dict[str, str] = {
    PeerCheck.IMPEDANCE: "impedance",
    PeerCheck.RESISTANCE: "resistance",
    PeerCheck.GAIN: "gain",
    PeerCheck.EFFICIENCY: "efficiency",
    PeerCheck.PATTERN: "pattern",
    PeerCheck.NEAR_FIELD: "near field",
}
_OF_THE_PEER: dict[str, str] = {
    **QUANTITIES,
    PeerCheck.RECEIVED: "received currents",
    PeerCheck.CROSS_SECTION: "cross-section",
    PeerCheck.BALANCE: "power balance",
    PeerCheck.ANSWER: "answer",
}
_IN_DECIBELS = {PeerCheck.GAIN, Convergence.GAIN}
_IN_PER_CENT = {*_OF_THE_PEER, *Convergence, Requirement.POWER_BALANCE} - {PeerCheck.ANSWER}


def checks_section(results: xr.Dataset, introduction: str) -> Section:
    """One row for each name of check, over all the sections that have it."""
    by_name: dict[str, list[Outcome]] = {}
    for outcome in outcomes(results):
        by_name.setdefault(outcome.name, []).append(outcome)
    rows = []
    for group in by_name.values():
        worst = max(group, key=lambda o: (o.failures > 0, o.residual / (o.tolerance or 1)))
        failed = sum(o.failures for o in group)
        points = sum(o.points for o in group)
        outcome_text = "FAILS" if failed else "holds"
        if points > 1:
            outcome_text += f" at {failed} of {points}" if failed else f" at all {points}"
        rows.append([*in_words(results, worst), outcome_text])
    caption = "Each check where it comes nearest to failing. A number with no unit is relative."
    table = Table(["Check", "Residual", "Tolerance", "Outcome"], rows, caption, prose=[0])
    return Section("Checks and invariants", [introduction, table])


def in_words(results: xr.Dataset, outcome: Outcome) -> tuple[str, str, str]:
    """A check's name, which names the other solver; and its residual and tolerance, with units."""
    numbers = outcome.residual, outcome.tolerance
    residual, tolerance = (rough(x, 2) for x in numbers)
    if outcome.name in _IN_DECIBELS:
        residual, tolerance = f"{residual} dB", f"{tolerance} dB"
    elif outcome.name in _IN_PER_CENT and results.attrs["kind"] in ("verify", "solve", "resegment"):
        residual, tolerance = map(percent, numbers)
    peer = results.attrs.get(
        f"{outcome.section}_peer", results.attrs.get("peer", engine_name(results))
    )
    name = (
        f"{peer}'s {_OF_THE_PEER[outcome.name]}" if outcome.name in _OF_THE_PEER else outcome.name
    )
    return name, residual if np.isfinite(outcome.residual) else "no number", tolerance


def tally(results: xr.Dataset) -> str:
    """How many of the run's checks hold, counting each point: "41 of 42"."""
    checks = outcomes(results)
    total = sum(outcome.points for outcome in checks)
    return f"{total - sum(outcome.failures for outcome in checks):,} of {total:,}"
