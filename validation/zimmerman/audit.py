"""Judge each claim by both methods: how far off it is, and where it does hold."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import groupby
from typing import Any

import numpy as np
import xarray as xr
from scipy.optimize import brentq, minimize_scalar

from mom.arrays import Floats
from validation.checks import Checks, with_checks
from validation.dataset import labelled, stacked
from validation.progress import track
from validation.zimmerman.claims import Claim
from validation.zimmerman.methods import Method

HOLDS, HOLDS_IN_PART, FAILS = "holds", "holds in part", "fails"
# Two curves that merely cross agree over a sliver. A stretch counts from this share of the range.
_LEAST_SHARE = 0.1
_STRETCHES = _MARKS = 2

LABELS = {
    "claim": ("claim", "1", "what the paper says"),
    "method": ("method", "1", "method"),
    "compared": ("claim", "1", "the ratio that is tested"),
    "symbol": ("claim", "1", "the variable: length L, perimeter P or cut-off ε"),
    "tested": ("claim end", "wavelength", "range over which the claim is judged"),
    "tolerance": ("claim", "1", "how far from one the ratio may be"),
    "tolerance_source": ("claim", "1", "whose tolerance it is"),
    "landmark": ("claim mark", "wavelength", "a size at which the two numbers are quoted"),
    "node": ("claim point", "wavelength", "sizes scanned"),
    "ratio": ("claim method point", "1", "the ratio at each size scanned"),
    "landmark_pair": (
        "claim method mark end",
        "1",
        "the two numbers at the landmark, in their own unit",
    ),
    "extreme": ("claim method end", "1", "least and greatest ratio in the range tested"),
    "extreme_at": ("claim method end", "wavelength", "where the least and greatest ratio are"),
    "mean_ratio": ("claim method", "1", "mean ratio over the range tested"),
    "holds": ("claim method stretch end", "wavelength", "the longest ranges in which it holds"),
    "verdict": ("claim method", "1", "holds, holds in part, or fails"),
}


def audit(claims: Sequence[Claim], methods: Mapping[str, Method], progress: bool) -> xr.Dataset:
    points = max(len(claim.nodes) for claim in claims)
    records: list[dict[str, Any]] = []
    for claim in track(claims, "Auditing the claims", progress):
        record = stacked([_judge(claim, method, points) for method in methods.values()])
        records.append(
            record
            | {"claim": claim.statement, "compared": claim.compared, "symbol": claim.symbol}
            | {"tolerance": claim.tolerance[0], "tolerance_source": claim.tolerance[1]}
            | {"tested": _tested(claim), "landmark": _padded(np.array(claim.landmarks), _MARKS)}
            | {"node": _padded(claim.nodes, points)}
        )
    values = stacked(records)
    apart = [
        np.ptp(r["ratio"][:, : len(c.nodes)], axis=0).max()
        for r, c in zip(records, claims, strict=True)
    ]
    checks: Checks = {
        "the methods' ratios agree": [
            (gap, c.agreement) for gap, c in zip(apart, claims, strict=True)
        ],
        "the methods' verdicts agree": [(len(set(pair)) - 1, 0) for pair in values["verdict"]],
    }
    return with_checks(labelled(LABELS, values | {"method": list(methods)}), checks, "claim")


def _tested(claim: Claim) -> tuple[float, float]:
    return claim.claimed or (claim.nodes[0], claim.nodes[-1])


def _padded(values: Floats, length: int) -> Floats:
    return np.concatenate([values, np.full((length - len(values), *values.shape[1:]), np.nan)])


def _judge(claim: Claim, method: Method, points: int) -> dict[str, Any]:
    @cache
    def ratio(x: float) -> float:
        return float(np.divide(*claim.pair(method, float(x))))

    def margin(x: float) -> float:
        """Positive where the claim holds."""
        return ratio(x) - 1 if claim.exceeds else claim.tolerance[0] - abs(ratio(x) - 1)

    low, high = _tested(claim)
    inside = claim.nodes[(claim.nodes >= low) & (claim.nodes <= high)]
    places = [_extreme(ratio, inside, sign) for sign in (1, -1)]
    # An extreme between two nodes may break a stretch that the nodes alone would not.
    nodes = np.union1d(claim.nodes, places)
    stretches = _stretches(margin, nodes, _LEAST_SHARE * (high - low))
    verdict = HOLDS_IN_PART if stretches else FAILS
    if (claim.exceeds and stretches) or any(a <= low and high <= b for a, b in stretches):
        verdict = HOLDS
    quoted = np.reshape([claim.pair(method, x) for x in claim.landmarks], (-1, 2))
    return {
        "ratio": _padded(np.array([ratio(x) for x in claim.nodes]), points),
        "landmark_pair": _padded(quoted, _MARKS),
        "extreme": [ratio(x) for x in places],
        "extreme_at": places,
        "mean_ratio": np.trapezoid([ratio(x) for x in inside], inside) / (high - low),
        "holds": _padded(np.reshape(stretches, (-1, 2)), _STRETCHES),
        "verdict": verdict,
    }


def _extreme(ratio: Callable[[float], float], nodes: Floats, sign: int) -> Any:
    """Where `sign` times the ratio is least."""
    values = sign * np.array([ratio(x) for x in nodes])
    best = int(values.argmin())
    if best in (0, len(nodes) - 1) or not np.ptp(values) > 1e-6:  # at an end, or only noise
        return nodes[best]
    bounds = nodes[best - 1], nodes[best + 1]
    options = {"xatol": 1e-3 * (bounds[1] - bounds[0])}
    found = minimize_scalar(lambda x: sign * ratio(x), bounds=bounds, options=options)
    return found.x if found.fun < values[best] else nodes[best]


def _stretches(margin: Callable[[float], float], nodes: Floats, least: float) -> list[list[float]]:
    """The longest unbroken ranges with a margin, each ending where that crosses zero."""
    runs = [
        list(run)
        for ok, run in groupby(range(len(nodes)), lambda n: margin(nodes.item(n)) >= 0)
        if ok
    ]
    runs.sort(key=lambda run: nodes[run[0]] - nodes[run[-1]])

    def edge(last: int, outside: int) -> Any:
        if not (0 <= outside < len(nodes) and np.isfinite(margin(nodes[outside]))):
            return nodes[last]
        return brentq(margin, nodes[last], nodes[outside], rtol=1e-5)

    found = [[edge(run[0], run[0] - 1), edge(run[-1], run[-1] + 1)] for run in runs[:_STRETCHES]]
    return sorted(ends for ends in found if ends[1] - ends[0] >= least)
