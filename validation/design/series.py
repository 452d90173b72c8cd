"""The preferred values of IEC 60063."""

import numpy as np

from mom.arrays import Floats
from validation.errors import InputError

_E24 = (
    np.array(
        [
            10,
            11,
            12,
            13,
            15,
            16,
            18,
            20,
            22,
            24,
            27,
            30,
            33,
            36,
            39,
            43,
            47,
            51,
            56,
            62,
            68,
            75,
            82,
            91,
        ]
    )
    / 10
)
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
    """In ratio."""
    power = np.floor(np.log10(values))
    chosen = series[np.abs(np.log(np.outer(values / 10**power, 1 / series))).argmin(axis=1)]
    return np.array(
        [float(f"{digits}e{exponent:.0f}") for digits, exponent in zip(chosen, power, strict=True)]
    )
