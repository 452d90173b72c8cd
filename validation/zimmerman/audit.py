"""Judge each claim by both methods: how far off it is, and where it does hold."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import groupby
from typing import Any

import numpy as np
import xarray as xr
from scipy.optimize import brentq, minimize_scalar

from mom.inner import Floats
from validation.results.checks import Checks, with_checks
from validation.results.records import Record, Values, along, as_dataset, variable
from validation.results.vocabulary import ClaimVerdict
from validation.sweeps.progress import track
from validation.zimmerman.claims import Claim
from validation.zimmerman.methods import Method

# Two curves that merely cross agree over a sliver. A stretch counts from this share of the range.
_LEAST_SHARE = 0.1
_STRETCHES = _MARKS = 2


class _Judged(Record):
    ratio: Floats = variable("the ratio at each size scanned", on="point")
    landmark_pair: Values = variable(
        "the two numbers at the landmark, in their own unit", on="mark end"
    )
    extreme: Values = variable("least and greatest ratio in the range tested", on="end")
    extreme_at: Values = variable("where the least and greatest ratio are", "wavelength", "end")
    mean_ratio: float = variable("mean ratio over the range tested")
    holds: Values = variable("the longest ranges in which it holds", "wavelength", "stretch end")
    verdict: str = variable("holds, holds in part, or fails")


class _Audited(Record):
    by_method: Sequence[_Judged] = along("method")
    claim: str = variable("what the paper says")
    compared: str = variable("the ratio that is tested")
    symbol: str = variable("the variable: length L, perimeter P or cut-off ε")
    tested: Values = variable("range over which the claim is judged", "wavelength", "end")
    tolerance: float = variable("how far from one the ratio may be")
    tolerance_source: str = variable("whose tolerance it is")
    landmark: Values = variable("a size at which the two numbers are quoted", "wavelength", "mark")
    node: Values = variable("sizes scanned", "wavelength", "point")


class _Audit(Record):
    claims: Sequence[_Audited] = along("claim")
    method: Values = variable("method", on="method")


def audit(claims: Sequence[Claim], methods: Mapping[str, Method], progress: bool) -> xr.Dataset:
    points = max(len(claim.nodes) for claim in claims)
    records = []
    ratios = []
    verdicts = []
    for claim in track(claims, "Auditing the claims", progress):
        judged = [_judge(claim, method, points) for method in methods.values()]
        records.append(
            _Audited(
                by_method=judged,
                claim=claim.statement,
                compared=claim.compared,
                symbol=claim.symbol,
                tested=_tested(claim),
                tolerance=claim.tolerance[0],
                tolerance_source=claim.tolerance[1],
                landmark=_padded(np.array(claim.landmarks), _MARKS),
                node=_padded(claim.nodes, points),
            )
        )
        apart = np.ptp([one.ratio[: len(claim.nodes)] for one in judged], axis=0).max()
        ratios.append((apart, claim.agreement))
        verdicts.append((len({one.verdict for one in judged}) - 1, 0))
    checks: Checks = {"the methods' ratios agree": ratios, "the methods' verdicts agree": verdicts}
    return with_checks(as_dataset(_Audit(claims=records, method=list(methods))), checks, "claim")


def _tested(claim: Claim) -> tuple[float, float]:
    return claim.claimed or (claim.nodes[0], claim.nodes[-1])


def _padded(values: Floats, length: int) -> Floats:
    return np.concatenate([values, np.full((length - len(values), *values.shape[1:]), np.nan)])


def _judge(claim: Claim, method: Method, points: int) -> _Judged:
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
    verdict = ClaimVerdict.HOLDS_IN_PART if stretches else ClaimVerdict.FAILS
    if (claim.exceeds and stretches) or any(a <= low and high <= b for a, b in stretches):
        verdict = ClaimVerdict.HOLDS
    quoted = np.reshape([claim.pair(method, x) for x in claim.landmarks], (-1, 2))
    return _Judged(
        ratio=_padded(np.array([ratio(x) for x in claim.nodes]), points),
        landmark_pair=_padded(quoted, _MARKS),
        extreme=[ratio(x) for x in places],
        extreme_at=places,
        mean_ratio=np.trapezoid([ratio(x) for x in inside], inside) / (high - low),
        holds=_padded(np.reshape(stretches, (-1, 2)), _STRETCHES),
        verdict=verdict,
    )


def _extreme(ratio: Callable[[float], float], nodes: Floats, sign: int) -> Any:
    """Where `sign` times the ratio is least."""
    values = sign * np.array([ratio(x) for x in nodes])
    best = int(values.argmin())
    if best in (0, len(nodes) - 1) or not np.ptp(values) > 1e-6:  # at an end, or only noise
        return nodes[best]
    bounds = nodes[best - 1], nodes[best + 1]
    options = {"xatol": 1e-3 * (bounds[1] - bounds[0])}
    optimum = minimize_scalar(lambda x: sign * ratio(x), bounds=bounds, options=options)
    return optimum.x if optimum.fun < values[best] else nodes[best]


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

    ranges = [[edge(run[0], run[0] - 1), edge(run[-1], run[-1] + 1)] for run in runs[:_STRETCHES]]
    return sorted(ends for ends in ranges if ends[1] - ends[0] >= least)
