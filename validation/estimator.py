"""Estimate the order, the limit and the error of any sequence of refined results.

The order, limit and grid convergence index follow Celik et al. (2008), on the three finest
meshes. Those three always fit some order, so an error bar is given only when a fourth confirms it.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from validation.errors import InputError

CONVERGING = "converging"
ROUNDING_FLOOR = "rounding floor"
OSCILLATING = "oscillating"
NOT_ASYMPTOTIC = "not asymptotic"
UNCONFIRMED = "unconfirmed"

SAFETY = 1.25  # Roache's factor, for an order that has been observed
_ORDERS = 0.05, 64.0  # between which an order is looked for
_STEADY = 0.15  # how far two successive orders may differ, relative to the later
_ALIGNED = math.cos(math.radians(30))  # of successive complex steps
_NOISE = 10  # steps within this many floors say nothing of the order
_STEEPEST = 1e6  # a step that falls further than this has hit its neighbour by chance


@dataclass(frozen=True)
class Estimate:
    """What a sequence says of itself.

    `uncertainty` bounds the error of the finest value, and `limit_uncertainty` that of `limit`.
    Both are infinite unless `converged`. `gci` is the classical relative index, which promises
    nothing. `order` and `gci` are NaN where no order fits.
    """

    status: str
    order: float
    limit: complex
    gci: float
    uncertainty: float
    limit_uncertainty: float

    @property
    def converged(self) -> bool:
        return math.isfinite(self.uncertainty)

    def bound(self, value: ArrayLike) -> np.ndarray:
        """A bound on the error of any value of the sequence."""
        return SAFETY * np.abs(np.subtract(value, self.limit)) + self.limit_uncertainty


class _Fit(NamedTuple):
    """Of three meshes. `turn` is the cosine between their two steps, `growth` r to the order."""

    order: float
    turn: float
    growth: float
    limit: complex


def estimate(values: ArrayLike, spacing: ArrayLike, *, floor: float = 0.0) -> Estimate:
    """Judge three or more real or complex `values`, from meshes of the given `spacing`.

    The spacing is anything proportional to the element length, such as 1 / segments, in any order
    and at any ratios. `floor` is the values' noise, such as half their last printed digit.
    """
    series, h = _coarsest_first(values, spacing)
    if not 0 <= floor < math.inf:
        raise InputError(f"floor must be zero or positive, not {floor}")
    floor = max(floor, 4 * float(np.finfo(float).eps * np.abs(series[-3:]).max()))
    steps = np.abs(np.diff(series))
    finest = series[-1].item()
    fits = [_fit(series[n : n + 3], h[n : n + 3]) for n in range(len(series) - 2)]
    last = fits[-1]

    def result(status: str, fit: _Fit, limit: complex, doubt: float = math.inf) -> Estimate:
        gci = SAFETY * abs(limit - finest) / abs(finest) if finest else math.nan
        gci = math.nan if math.isnan(fit.order) else gci
        bound = SAFETY * abs(limit - finest) + float(doubt)
        return Estimate(status, fit.order, limit, gci, bound, float(doubt))

    noise = _noise(steps, fits, floor, abs(finest))
    if noise is not None:
        clear = [fit for n, fit in enumerate(fits) if steps[n : n + 2].min() > _NOISE * noise]
        fit = clear[-1] if clear and clear[-1].turn > _ALIGNED else last._replace(order=math.nan)
        slowest = (h[-2] / h[-1]) ** (1.0 if math.isnan(fit.order) else fit.order)
        return result(
            ROUNDING_FLOOR, fit, finest, noise + steps[-1] * max(1, SAFETY / (slowest - 1))
        )

    steady = len(fits) > 1 and abs(last.order - fits[-2].order) <= _STEADY * last.order
    if last.turn < 0:
        if steady and max(last.turn, fits[-2].turn) < -_ALIGNED:
            # The limit of a steady alternation lies between its last two values.
            between = finest + (series[-2].item() - finest) / (last.growth + 1)
            return result(OSCILLATING, last, between, steps[-1] + floor)
        return result(OSCILLATING, last, last.limit)
    if math.isnan(last.order) or last.turn < _ALIGNED:
        return result(NOT_ASYMPTOTIC, last, last.limit)
    if len(fits) == 1:
        return result(UNCONFIRMED, last, last.limit)
    if not (steady and fits[-2].turn > _ALIGNED):
        return result(NOT_ASYMPTOTIC, last, last.limit)
    amplified = floor * (last.growth + 1) / (last.growth - 1)
    return result(CONVERGING, last, last.limit, abs(last.limit - fits[-2].limit) + amplified)


def _coarsest_first(values: ArrayLike, spacing: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """The values and their spacings as arrays, checked and sorted by falling spacing."""
    try:
        series = np.asarray(values, dtype=complex if np.iscomplexobj(values) else float)
        h = np.asarray(spacing, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"values and spacing must be numbers: {error}") from error
    if series.ndim != 1 or series.shape != h.shape or len(h) < 3:
        raise InputError(
            f"an estimate needs three or more values and a spacing for each, "
            f"not {series.size} and {h.size}"
        )
    for n in np.flatnonzero(~np.isfinite(series)):
        raise InputError(f"value {n + 1} is not finite: {series[n]}")
    for n in np.flatnonzero(~(np.isfinite(h) & (h > 0))):
        raise InputError(f"spacing {n + 1} must be positive and finite, not {h[n]}")
    if len(set(h)) < len(h):
        raise InputError("two meshes have the same spacing")
    order = np.argsort(-h)
    return series[order], h[order]


def _noise(steps: np.ndarray, fits: list[_Fit], floor: float, size: float) -> float | None:
    """The level of the noise if the sequence has sunk into it."""
    if steps[-1] <= _NOISE * floor and steps[-2] <= _STEEPEST * floor:
        return floor
    # Rounding that the caller did not declare: tiny steps that have turned erratic.
    erratic = any(fit.turn < 0 or math.isnan(fit.order) for fit in fits[-2:])
    if erratic and len(steps) > 3 and steps[-3:].max() <= min(1e-9 * size, 1e-3 * steps.max()):
        return float(steps[-3:].max())
    return None


def _fit(values: np.ndarray, h: np.ndarray) -> _Fit:
    """The order and limit that three values give, coarsest first. NaN if no order fits."""
    coarse, fine = np.diff(values).tolist()
    finest = values[-1].item()
    if coarse == 0 or fine == 0:
        return _Fit(math.nan, 1.0, math.nan, finest)
    ratio = coarse / fine
    turn = ratio.real / abs(ratio)
    sign = math.copysign(1.0, turn)
    outer = math.log(h[0] / h[1])
    inner = math.log(h[1] / h[2])

    def misfit(order: float) -> float:
        fading = (1 - sign * math.exp(-order * outer)) / (1 - sign * math.exp(-order * inner))
        return order * outer + math.log(fading / abs(ratio))

    if not misfit(_ORDERS[0]) < 0 < misfit(_ORDERS[1]):
        return _Fit(math.nan, turn, math.nan, finest)
    order = brentq(misfit, *_ORDERS, xtol=1e-14)
    growth = math.exp(min(order * inner, 700.0))
    return _Fit(order, turn, growth, finest + fine / (growth - 1))
