"""Find the value of a symbol at which the reactance is zero, nearest to where it starts."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from validation.errors import InputError

REACH = 2.0  # the factor, either way, within which a value is nearby
_FIRST_STEP, _LONGEST_STEP = 0.005, 0.08  # in the value's logarithm
_OVERSHOOT = 1.3  # of a secant's step, so that the zero is passed
_TIGHTER = 0.1  # of the tolerance: so a plain solve finds the result resonant, within its own bar
_CLEAR = 30.0  # error bars: how far X must be from zero for a slope to be taken
_OF_THE_SLOPE = 1.1  # for the error of that slope
_MOST_STEPS = 4


class Reactance(NamedTuple):
    """In ohms, with its error bar, and whether that is a promise."""

    value: float
    bar: float
    converged: bool


class Trim(NamedTuple):
    """`slope` is that of the reactance, in ohms for each unit of the symbol."""

    value: float
    bar: float
    slope: float


# From a value of the symbol, and a factor on the tolerance. It raises InputError where it must.
Solver = Callable[[float, float], Reactance]


def trimmed(solve: Solver, start: float) -> Trim | None:
    """The value near `start` at which the reactance is zero, with its bar.

    None if the reactance does not pass through zero within `REACH` of `start`.
    """
    solve = cache(solve)

    def rough(logarithm: float) -> float:
        return solve(start * float(np.exp(logarithm)), 1.0).value

    for low, high in _brackets(rough):
        near = brentq(rough, low, high, xtol=1e-6, maxiter=40, disp=False)
        secant = (rough(high) - rough(low)) / (start * (np.exp(high) - np.exp(low)))
        if trim := _polished(solve, start * float(np.exp(near)), float(secant)):
            return trim
    return None


def _brackets(reactance: Callable[[float], float]) -> Iterator[tuple[float, float]]:
    """Steps in the logarithm across which the sign changes: first the way in which X shrinks."""
    at_start = reactance(0.0)
    try:
        way = 1 if (reactance(_FIRST_STEP) - at_start) * at_start <= 0 else -1
    except InputError:
        way = -1
    for sign in (way, -way):
        here = 0.0
        step = _FIRST_STEP
        while abs(here) < np.log(REACH):
            there = sign * min(abs(here) + step, np.log(REACH))
            try:
                before, after = reactance(here), reactance(there)
            except InputError:  # no antenna has that value, or any beyond it
                break
            if before * after <= 0:
                yield here, there
            ahead = step * after / (before - after) if before != after else -1.0
            step = min(_OVERSHOOT * ahead, _LONGEST_STEP) if ahead > 0 else _LONGEST_STEP
            here = there
            step = max(step, _FIRST_STEP)


def _polished(solve: Solver, value: float, slope: float) -> Trim | None:
    """The zero near `value`, by Newton's steps at a tighter tolerance.

    None where X jumps, as when a segment is added.
    """
    plain = solve(value, 1.0)
    step = float(np.clip(_CLEAR * plain.bar / abs(slope), 1e-7 * abs(value), 0.1 * abs(value)))
    try:
        above, below = (solve(value + sign * step, _TIGHTER) for sign in (1, -1))
    except InputError:
        return None
    slope = (above.value - below.value) / (2 * step)
    if not slope:
        return None
    for _ in range(_MOST_STEPS):
        here = solve(value, _TIGHTER)
        if abs(here.value) <= here.bar / 2:
            is_sure = plain.converged and abs(slope) * step > _CLEAR / 3 * max(above.bar, below.bar)
            bar = _OF_THE_SLOPE * (abs(here.value) + here.bar) / abs(slope)
            return Trim(value, bar if is_sure else np.inf, slope)
        if abs(here.value) > _CLEAR * plain.bar:
            return None
        value -= here.value / slope
    return None
