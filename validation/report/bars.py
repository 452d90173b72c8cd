"""A number in words, with its error bar or with the reason that it has none."""

import math
from typing import SupportsFloat

import numpy as np
import xarray as xr

from validation.numbers import MISSING, bound, earned, rough
from validation.results.check_names import Convergence
from validation.results.goals import met

NO_BAR = " (no bar)"
NOT_CONVERGED = " (not converged)"
_PLAIN_DECADES = range(-3, 6)  # beyond these, a number is shorter with an exponent


def barred(value: SupportsFloat, bar: SupportsFloat, places: int = 2, unit: str = "") -> str:
    """A value ± its bar, to so many decimal places. The bar is widened by the rounding."""
    number, doubt = float(value), float(bar)
    if not math.isfinite(number):
        return MISSING
    shown = round(number, places) + 0.0
    text = f"{shown:.{places}f}{unit}"
    if not math.isfinite(doubt):
        return f"{text} (no bound)" if math.isinf(doubt) else text
    steps = max(1, math.ceil((doubt + abs(shown - number)) * 10**places - 1e-9))
    return f"{text} ± {steps / 10**places:.{places}f}{unit}"


def to_digits(value: SupportsFloat, bar: SupportsFloat, digits: int) -> str:
    """As `barred`, to so many significant digits. The value alone if the bar is not finite."""
    number, doubt = float(value), float(bar)
    if not math.isfinite(number + doubt):
        return rough(number, digits)
    size = max(abs(number), doubt)
    if not size:
        return "0"
    decade = math.floor(math.log10(size) - 1e-9)  # 100 keeps the places of 99.9
    if decade in _PLAIN_DECADES:
        return barred(number, doubt, max(0, digits - 1 - decade))
    shown = earned(number, max(doubt / 10, 10.0 ** (decade + 1 - digits)))
    return f"{shown} ± {bound(doubt + abs(float(shown) - number))}"


def mark(point: xr.Dataset, bar: str, kind: Convergence) -> str:
    """What follows a number at one frequency to say why it has no ±. Nothing if it has one."""
    if bar not in point or np.isnan(point[bar].values).all():
        return NO_BAR
    return "" if met(point, kind).all() else NOT_CONVERGED


def decibel_bar(size: np.ndarray, bar: np.ndarray | float) -> np.ndarray:
    """A field's bar in dB, on its wider side: infinite where the field may be zero."""
    with np.errstate(all="ignore"):
        return -20 * np.log10((1 - bar / size).clip(0))
