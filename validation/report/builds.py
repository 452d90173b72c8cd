"""The ranges that a builder's tolerances give, in words and as tables."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from validation.numbers import LEAST_DECIBELS, MISSING, bound, counted, earned, percent, rough
from validation.report.blocks import Block, Table
from validation.report.driven import megahertz
from validation.results.dataset import featured_port
from validation.results.vocabulary import Sampling, Varied

_MOST_LISTED = 12
_MOST_SAID = 2
_LEAST_SAID = 0.1  # of a figure's variance


class _Range(NamedTuple):
    variable: str
    label: str
    bar: str = ""  # the variable that is its error bar
    figure: str = ""  # whose shares of the variance go beside it


_RANGES = (
    _Range("tolerance_resistance", "Resistance (Ω)", "resistance_uncertainty"),
    _Range("tolerance_reactance", "Reactance (Ω)", "uncertainty"),
    _Range("tolerance_swr", "SWR"),
    _Range("tolerance_gain_dbi", "Peak gain (dBi)", "gain_uncertainty_db", Varied.GAIN),
    _Range(
        "tolerance_front_to_back_db",
        "Front-to-back (dB)",
        "front_to_back_uncertainty_db",
        Varied.FRONT_TO_BACK,
    ),
)
_ALIKE = "the same, within the error bar"


def table(model: xr.Dataset, given: str) -> Table | None:
    """The range of each figure over 95 % of builds, at the featured frequency.

    `given` are the tolerances as the user typed them. None if the run has no ranges.
    """
    if "tolerance_uncertainty" not in model:
        return None
    port = featured_port(model)
    within = f"within {bound(port.tolerance_uncertainty)}"
    body = [["Z, from the design's (Ω)", within, _what_matters(port, Varied.IMPEDANCE)]]
    for name, label, bar, figure in _RANGES:
        least = LEAST_DECIBELS if figure else 0.0
        span = _span(port[name].values, max(least, float(port.get(bar, 0.0))))
        body.append([label, span, _what_matters(port, figure) if figure and span != _ALIKE else ""])
    for n, (number, edges) in enumerate(
        zip(model.tuning_port.values, model.tolerance_resonance.values, strict=True)
    ):
        label = f"Resonance (MHz), port {number}" if model.sizes["port"] > 1 else "Resonance (MHz)"
        span = _span(edges / 1e6) if np.isfinite(edges).all() else "it may vanish, or meet another"
        body.append([label, span, _what_matters(port, Varied.RESONANCE) if n == 0 else ""])
    where = f"{megahertz(port.frequency)} MHz"
    if model.sizes["port"] > 1:
        where += f", port {int(port.port)}"
    caption = f"The ranges that hold 95 % of builds at {where}, with {given}."
    if port.tolerance_sampling == Sampling.BUILDS:
        caption += " First order fails here, so builds were solved one by one."
    if model.sizes["frequency"] == 1 and not model.sizes["tuning"]:
        caption += " For a resonance, sweep with --frequency."
    if short := int(model.tolerance_short_ends):
        caption += f" Left as drawn, on too little wire: {counted(short, 'free end')}."
    return Table(["Figure", "95 % of builds", "What matters most"], body, caption, [0, 2])


def _span(edges: np.ndarray, bar: float = 0.0) -> str:
    low, high = map(float, edges)
    if not np.isfinite(high - low):
        return MISSING if np.isnan(low) else f"{rough(low)} or more"
    if high - low <= (2 * bar if np.isfinite(bar) else 0.0):
        return _ALIKE
    return " to ".join(earned(edge, (high - low) / 25).replace("-", "−", 1) for edge in (low, high))


def _ranked(model: xr.Dataset, figure: str) -> Iterator[tuple[str, float]]:
    """Each place that has a tolerance, and its share of the figure's variance, greatest first."""
    shares = model.error_share.sel(varied=figure).values
    for n in np.argsort(-shares, kind="stable"):
        yield str(model.error_place.values[n]), float(shares[n])


def _what_matters(model: xr.Dataset, figure: str) -> str:
    ranked = list(_ranked(model, figure))[:_MOST_SAID]
    named = ranked[:1] + [(place, share) for place, share in ranked[1:] if share >= _LEAST_SAID]
    return "; ".join(f"{place}, {100 * share:.0f} %" for place, share in named if share > 0)


def blocks(model: xr.Dataset, given: str) -> list[Block]:
    """The ranges, and each error's share in them."""
    if (ranges := table(model, given)) is None:
        return []
    shares = model.error_share.values
    order = np.argsort(-np.nan_to_num(shares).max(axis=1), kind="stable")[:_MOST_LISTED]
    body = [
        [
            str(model.error_place.values[n]),
            *(percent(round(x, 3)) if x >= 0 else MISSING for x in shares[n]),
        ]
        for n in order
    ]
    columns = ["Error in", *(str(x)[0].upper() + str(x)[1:] for x in model.varied.values)]
    caption = (
        "Each error's share of the variance, to first order. Errors are independent and uniform."
    )
    if len(shares) > len(order):
        caption += f" These {len(order)} of {len(shares):,} matter most."
    parts: list[Block] = [ranges, Table(columns, body, caption, [0])]
    sampled = int((model.tolerance_sampling != "").sum())
    count = model.sizes["frequency"]
    if sampled < count:
        parts.append(
            f"To save time, only {sampled} of the {count:,} frequencies have these ranges."
        )
    return parts


def columns(run: xr.Dataset) -> dict[str, Any]:
    """The ranges as arrays over frequency and port, for the rows. NaN without tolerances."""
    absent = np.nan * run.resistance.values
    ranges = {"tolerance_uncertainty": np.asarray(run.get("tolerance_uncertainty", absent))}
    if "tolerance_uncertainty" not in run:
        return ranges
    for name, *_ in _RANGES:
        edges = run[name].values.reshape(len(absent), -1, 2)
        ranges |= {f"{name}_low": edges[..., 0], f"{name}_high": edges[..., 1]}
    nearest = np.full((*absent.shape, 2), np.nan)
    for n, port in enumerate(run.port.values):
        tunings = run.isel(tuning=run.tuning_port.values == port)
        if tunings.sizes["tuning"]:
            apart = np.abs(run.frequency.values[:, None] - tunings.tuning_frequency.values)
            nearest[:, n] = tunings.tolerance_resonance.values[apart.argmin(axis=1)]
    ranges |= {
        "tolerance_resonance_low": nearest[..., 0],
        "tolerance_resonance_high": nearest[..., 1],
    }
    return {name: np.broadcast_to(values, absent.shape) for name, values in ranges.items()}
