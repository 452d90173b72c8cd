"""What can excuse a peer's distance. Each doubt excuses only what it can explain.

Every array is over frequency and port, or is a column over frequency.
"""

from typing import NamedTuple

import numpy as np
import xarray as xr

from validation.verdict.gaps import impedance, other_model, other_width

TINY = np.finfo(float).tiny ** 0.5  # added to a divisor that may be zero
# Of the input. An efficiency is that less the losses, and on ordinary segments each of the two is
# off by about this: nec2c's average gain for a plain dipole is 0.999.
POWER_ERROR = 1e-3
_PRINTED_EFFICIENCY = 5e-5  # NEC gives it to a hundredth of a per cent
_BARS = "uncertainty", "resistance_uncertainty"


class Limits(NamedTuple):
    """How far from our values a peer may be, and pass without an excuse."""

    accept: float  # a share of the impedance, the resistance or the efficiency
    accept_gain: float  # dB


def column(model: xr.Dataset, name: str) -> np.ndarray:
    """A variable's values, with a row for each frequency. NaN if the model lacks it."""
    count = model.sizes["frequency"]
    values = model.variables[name].values if name in model else np.full(count, np.nan)
    return values.reshape(count, -1)


def summed(model: xr.Dataset, *names: str) -> np.ndarray:
    """The sum of these bars and doubts. One that is absent, or has no end, excuses nothing."""
    parts = (np.nan_to_num(column(model, name), posinf=0.0) for name in names)
    return sum(parts, np.zeros((1, 1)))


def is_nec(model: xr.Dataset) -> bool:
    """Whether the peer takes NEC's cards or wrote its listing, as that of every older run did."""
    return bool(model.get("peer_is_nec", True))


def _with_bars(model: xr.Dataset, *doubts: str) -> np.ndarray:
    """These doubts in Z and in R, with the error bars, relative to Z and to R."""
    ours = impedance(model)
    ohms = [summed(model, *names) for names in zip(_BARS, doubts, strict=True)]
    return np.array(ohms) / (np.abs([ours, ours.real]) + TINY)


def discs(model: xr.Dataset) -> np.ndarray:
    """The doubts that may lie in any direction: the error bar, crowding and insulation.

    The first row is relative to Z, and the second to R.
    """
    of_crowding = _with_bars(model, "crowding_uncertainty", "crowding_resistance_uncertainty")
    return of_crowding + summed(model, "insulation_uncertainty") / (np.abs(impedance(model)) + TINY)


def of_impedance(model: xr.Dataset, accept: float) -> np.ndarray:
    """The distance that can be excused: a row relative to Z, and one relative to R.

    The gaps' width moves Z along a curve, and solid ends along a line. They excuse only a peer that
    is near what they can reach, in both.
    """
    theirs = impedance(model, "peer_")
    other = other_model(model)

    def distance_from(z: np.ndarray) -> np.ndarray:
        return np.abs([theirs - z, (theirs - z).real]) / (np.abs([z, z.real]) + TINY)

    reach = _with_bars(model, "model_uncertainty", "model_resistance_uncertainty")
    with np.errstate(all="ignore"):
        on_curve = (distance_from(other.nearest) <= np.maximum(accept, discs(model))).all(axis=0)
        # A hair more, since the distance that is judged was rounded in another way.
        from_ours = distance_from(impedance(model)) * (1 + 1e-9)
    reach = np.where(other.point_gap, np.fmax(reach, from_ours), reach)
    return np.where(on_curve, reach, discs(model))


def of_gain(model: xr.Dataset, accept: float) -> np.ndarray:
    """The model's doubt in the gain, in decibels."""
    crowding = 10 * np.log10(1 + summed(model, "crowding_power_uncertainty"))
    height = summed(model, "height_gain_uncertainty_db")  # which the peer has as we do
    widths = (summed(model, "model_gain_uncertainty_db") - crowding - height).clip(0)
    return crowding + widths * _width_allowed(model, accept)


def of_efficiency(model: xr.Dataset, accept: float) -> np.ndarray:
    """The error bar and the model's doubt, relative to the efficiency."""
    efficiency = np.abs(column(model, "efficiency")) + TINY
    crowding = summed(model, "crowding_power_uncertainty")
    widths = (summed(model, "model_efficiency_uncertainty") / efficiency - crowding).clip(0)
    bar = summed(model, "efficiency_uncertainty") / efficiency
    return bar + crowding + widths * _width_allowed(model, accept)


def of_subtraction(model: xr.Dataset, limits: Limits) -> np.ndarray:
    """How far a sound peer's efficiency may be off for being a small difference, relative to it.

    Its gain is not found by subtraction, so that must bear it out.
    """
    gain = np.abs(column(model, "peer_gain_distance_db"))
    efficiency = column(model, "efficiency")
    lost = (1 - efficiency).clip(0, 1)
    printed = np.where(is_nec(model) & np.isnan(gain), _PRINTED_EFFICIENCY, 0.0)
    error = np.where(gain <= limits.accept_gain, POWER_ERROR * lost, printed)
    return np.nan_to_num(error / (np.abs(efficiency) + TINY))


def _width_allowed(model: xr.Dataset, accept: float) -> np.ndarray:
    """The share of a halving or doubling of the gaps that the peer's impedances leave room for.

    A peer whose impedances show that it has our widths cannot owe its gain to other widths.
    """
    ours = impedance(model)
    apart = np.abs(impedance(model, "peer_") - ours) + accept * np.abs(ours)
    apart += summed(model, "uncertainty", "crowding_uncertainty")
    with np.errstate(all="ignore"):
        share = apart / other_width(model).least_step
    return np.fmin(share, 1.0).min(axis=1, keepdims=True)
