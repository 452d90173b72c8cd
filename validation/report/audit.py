"""The audit's findings in words."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import xarray as xr

from validation.numbers import bound, percent, rough
from validation.report.blocks import Figure, Link, Row, Section, Table
from validation.report.figures import claims
from validation.results.vocabulary import ClaimVerdict

_IDENTITY = 1e-6  # a ratio that keeps this close to one is described by its residual


def _claims(audit: xr.Dataset) -> Iterator[xr.Dataset]:
    return (audit.isel(claim=n) for n in range(audit.sizes["claim"]))


def _span(claim: xr.Dataset, ends: np.ndarray) -> str:
    return f"{rough(ends[0])} ≤ {claim.symbol.item()} ≤ {rough(ends[1])}"


def _holds(claim: xr.Dataset) -> str:
    stretches = [_span(claim, ends) for ends in claim.holds.values[0] if np.isfinite(ends[0])]
    return " and ".join(stretches) or "no sizeable range"


def _tolerance(claim: xr.Dataset) -> str:
    value = float(claim.tolerance)
    source = claim.tolerance_source.item()
    return (
        f"{percent(value) if value > _IDENTITY else rough(value)} ({source})" if value else source
    )


def _deviation(claim: xr.Dataset) -> float:
    """The ratio's greatest departure from 1, with its sign, by the method of moments."""
    return float(max(claim.extreme.values[0] - 1, key=abs))


def _finding(claim: xr.Dataset) -> str:
    symbol = claim.symbol.item()
    compared = claim.compared.item()
    compared = compared[0].upper() + compared[1:]
    if abs(_deviation(claim)) < _IDENTITY:
        return f"{compared} is within {bound(max(abs(_deviation(claim)), 1e-16))} of 1."
    low, high = (
        f"{value:.3f} at {symbol} = {rough(at)}"
        for value, at in zip(claim.extreme.values[0], claim.extreme_at.values[0], strict=True)
    )
    text = f"{compared} runs from {low} to {high}."
    if np.ptp(claim.extreme.values[0]) < 1e-3:
        text = f"{compared} is {float(claim.mean_ratio[0]):.3f} throughout."
    elif np.isnan(claim.holds.values[0, 0, 0]):
        text += f" Its mean is {float(claim.mean_ratio[0]):.2f}."
    for at, (first, second) in zip(
        claim.landmark.values, claim.landmark_pair.values[0], strict=True
    ):
        if np.isfinite(at):
            text += f" At {symbol} = {rough(at)} it is {first / second:.3f}"
            text += f" ({rough(first, 5)} against {rough(second, 5)})."
    return text


def rows(audit: xr.Dataset) -> list[Row]:
    return [
        {
            "claim": claim.claim.item(),
            "verdict": claim.verdict.values[0],
            "evidence": f"{_finding(claim)} Tested over {_span(claim, claim.tested.values)}, with "
            f"the tolerance {_tolerance(claim)}; holds for {_holds(claim)}.",
            "tested_from": claim.tested.values[0],
            "tested_to": claim.tested.values[1],
            "tolerance": claim.tolerance.values,
            "worst_deviation": _deviation(claim),
            "holds_from": claim.holds.values[0, 0, 0],
            "holds_to": claim.holds.values[0, 0, 1],
        }
        for claim in _claims(audit)
    ]


def short_table(audit: xr.Dataset) -> Table:
    body = [
        [claim.claim.item(), claim.verdict.values[0], _holds(claim)] for claim in _claims(audit)
    ]
    return Table(["Claim", "Verdict", "Holds for"], body, prose=[0, 1, 2])


def false_claims(audit: xr.Dataset) -> list[Link]:
    """A link to the figure of each claim that fails."""
    return [
        Link.to(f"claim-{n + 1}", f"False: {claim.claim.item()}.")
        for n, claim in enumerate(_claims(audit))
        if claim.verdict.values[0] == ClaimVerdict.FAILS
    ]


def section(audit: xr.Dataset) -> Section:
    introduction = (
        "Each claim is a ratio that the paper says is 1; L is a dipole's length and P a loop's "
        "perimeter, in wavelengths. A claim holds in part if it does so over an unbroken tenth of "
        "its range. The figures are mom's; that the formulas give the same is one of the checks. "
        "A false claim is a finding, and does not fail the run."
    )
    body = [
        [
            claim.claim.item(),
            claim.verdict.values[0],
            _finding(claim),
            _span(claim, claim.tested.values),
            _holds(claim),
            _tolerance(claim),
        ]
        for claim in _claims(audit)
    ]
    table = Table(
        ["Claim", "Verdict", "Found", "Tested", "Holds for", "Tolerance"], body, prose=range(6)
    )
    figures = [
        Figure(
            f"claim-{n + 1}",
            f"{claim.claim.item()}: {claim.compared.item()}.",
            partial(claims.ratio, claim=claim),
            2.5,
        )
        for n, claim in enumerate(_claims(audit))
        if abs(_deviation(claim)) >= _IDENTITY
    ]
    return Section("Audit of the claims", [introduction, table, *figures])
