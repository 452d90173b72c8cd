"""The preferred values of IEC 60063."""

import numpy as np

from mom.inner import Floats
from validation.errors import InputError

_E12 = [1.0, 1.2, 1.5, 1.8, 2.2, 2.7, 3.3, 3.9, 4.7, 5.6, 6.8, 8.2]
_E24 = np.sort([*_E12, 1.1, 1.3, 1.6, 2.0, 2.4, 3.0, 3.6, 4.3, 5.1, 6.2, 7.5, 9.1])
_E192 = np.round(10 ** (np.arange(192) / 192), 2)
_E192[_E192 == 9.19] = 9.2  # the standard's one departure from its own formula
_SERIES = {
    f"E{len(values) // step}": values[::step]
    for values, steps in ((_E24, (8, 4, 2, 1)), (_E192, (4, 2, 1)))
    for step in steps
}


def decade(name: str) -> Floats:
    """The series' values from 1 to 10."""
    if str(name).upper() not in _SERIES:
        raise InputError(f"unknown series {name!r}: use {', '.join(_SERIES)}")
    return np.append(_SERIES[name.upper()], 10.0)


def nearest(values: Floats, series: Floats) -> Floats:
    """The value of the series that is nearest to each, in ratio."""
    power = np.floor(np.log10(values))
    chosen = series[np.abs(np.log(np.outer(values / 10**power, 1 / series))).argmin(axis=1)]
    return np.array(
        [float(f"{digits}e{exponent:.0f}") for digits, exponent in zip(chosen, power, strict=True)]
    )
