"""Interpolate each kind of result between the anchors of a sweep, and widen its bar to match."""

import numpy as np

from mom.arrays import Floats
from mom.bounded import Bounded
from mom.sweep.stencil import Stencil

_OF_A_BAR = 0.5  # the most that interpolation may add to an error bar
_NEGLIGIBLE = 0.05  # of the tolerance: what it may add to a field in any case
_DECIBELS = 20 / np.log(10)
_RADIANS = 4.0  # so that at the default tolerance an angle may be off by 0.01 degrees
_OF_A_DOUBT = 0.25  # and the most that it may misstate a doubt about the model


class Interpolant:
    """Each method takes values at the anchors, and returns them at every frequency.

    `rough` gathers the intervals on which any of them was not accurate enough.
    """

    def __init__(self, stencil: Stencil, rtol: float) -> None:
        self._negligible = _NEGLIGIBLE * rtol
        self._stencil = stencil
        self.rough = np.zeros(len(stencil.anchors) - 1, bool)
        self.interpolated = ~np.isin(np.arange(len(stencil.interval)), stencil.anchors)

    def gain(self, known: Bounded) -> Bounded:
        """A power ratio whose bar is in dB."""
        error = _in_decibels(self._error(known.value), self._least(known.value))
        return Bounded(self._positive(known.value), self._widened(known.bound, error, _DECIBELS))

    def decibels(self, known: Bounded) -> Bounded:
        """A ratio in dB. That has a pole at a null, where the inverse ratio of powers is smooth."""
        ratio = 10 ** (-known.value / 10)
        error = _in_decibels(self._error(ratio), self._least(ratio))
        value = self._kept(known.value, -10 * np.log10(self._positive(ratio)))
        return Bounded(value, self._widened(known.bound, error, _DECIBELS))

    def pattern(self, known: Bounded) -> Bounded:
        """Gains whose bar is on their square root. A further last axis shares one bar."""
        error = self._error(known.value)
        error = error / np.sqrt(np.maximum(error, self._least(known.value)) + 1e-300)
        error = error.max(axis=-1) if error.ndim > known.bound.ndim else error
        return Bounded(self._positive(known.value), self._widened(known.bound, error))

    def phasor(self, known: Bounded) -> Bounded:
        """Complex vectors along a last axis. They get no more anchors, only a wider bar."""
        error = np.linalg.norm(self._stencil.error(known.value), axis=-1)
        wider = np.maximum(known.bound[:-1], known.bound[1:]) + error
        return Bounded(
            self._at_anchors(known.value, self._stencil.everywhere(known.value)),
            self._at_anchors(known.bound, wider[self._stencil.interval]),
        )

    def angle(self, known: Bounded, period: float | None = None) -> Bounded:
        """An angle that is never negative, and comes round to zero at `period` if it has one."""
        value = self._periodic(known.value, period) if period else self._positive(known.value)
        return Bounded(
            value, self._widened(known.bound, self._error(known.value, period), _RADIANS)
        )

    def within(self, known: Floats, tolerance: float, period: float | None = None) -> Floats:
        """A number with no bar, to an absolute tolerance."""
        self._mark(self._error(known, period) > tolerance)
        return self._periodic(known, period) if period else self._signed(known)

    def doubt(self, known: Floats, total: Floats) -> Floats:
        """A doubt about the model, to a share of the `total` of which it is a part."""
        return self.beside_a_doubt(known, total).clip(0)

    def beside_a_doubt(self, known: Floats, doubt: Floats) -> Floats:
        """A number of either sign, to a share of the doubt that it illustrates."""
        # A doubt has kinks. Even there, it strays less than it changes from one anchor to the next.
        steps = np.abs(np.diff(_smooth(known), axis=0))
        beside = np.maximum(
            np.concatenate([steps[:1], steps[:-1]]), np.concatenate([steps[1:], steps[-1:]])
        )
        error = np.minimum(self._error(known), np.maximum(steps, beside))
        self._mark(error > _OF_A_DOUBT * np.maximum(doubt[1:], doubt[:-1]) + 1e-12)
        return self._signed(known)

    def label(self, known: np.ndarray) -> np.ndarray:
        """A word, which must be the same at all the anchors round an interval."""
        self._mark(~self._stencil.steady(known))
        return self._at_anchors(known, known[self._stencil.interval])

    def only_at_anchors(self, known: np.ndarray) -> np.ndarray:
        """With NaN between them."""
        blank = np.full((len(self.interpolated), *known.shape[1:]), np.nan, known.dtype)
        return self._at_anchors(known, blank)

    def require(self, holds: np.ndarray) -> None:
        """Mark each interval that has a frequency at which this is false."""
        self._mark(np.bincount(self._stencil.interval, ~holds) > 0)

    def _mark(self, rough: np.ndarray) -> None:
        self.rough |= rough.any(axis=tuple(range(1, rough.ndim)))

    def _widened(self, bound: Floats, error: Floats, unit: float = 1.0) -> Floats:
        """On each interval, the wider of its two anchors' bars plus the interpolation's error.

        `unit` is what a field's relative error comes to in the bar's terms.
        """
        narrower = np.nan_to_num(np.minimum(bound[:-1], bound[1:]), posinf=np.inf)
        self._mark(error > np.maximum(_OF_A_BAR * narrower, unit * self._negligible))
        wider = np.maximum(bound[:-1], bound[1:]) + error
        return self._at_anchors(bound, wider[self._stencil.interval])

    def _error(self, known: Floats, period: float | None = None) -> Floats:
        """On each interval. It is infinite where a figure comes into being or ceases."""
        error = self._stencil.error(_smooth(known, period))
        missing = np.isnan(known)
        return np.where(self._stencil.steady(missing), error, np.inf) if missing.any() else error

    def _least(self, known: Floats) -> Floats:
        return self._stencil.least(_smooth(known))

    def _signed(self, known: Floats) -> Floats:
        return self._kept(known, self._stencil.everywhere(_smooth(known)))

    def _positive(self, known: Floats) -> Floats:
        values = self._stencil.everywhere(_smooth(known))
        return self._kept(known, values.clip(0, out=values))

    def _periodic(self, known: Floats, period: float) -> Floats:
        return self._kept(known, self._stencil.everywhere(_smooth(known, period)) % period)

    def _kept(self, known: Floats, values: Floats) -> Floats:
        """What is constant stays exactly so, and what is missing stays missing."""
        if known.ndim == 1:
            interval = self._stencil.interval
            constant = self._stencil.steady(known) | np.isnan(known[1:])
            values = np.where(constant[interval], known[interval], values)
        return self._at_anchors(known, values)

    def _at_anchors(self, known: np.ndarray, values: np.ndarray) -> np.ndarray:
        values[self._stencil.anchors] = known
        return values


def _smooth(values: Floats, period: float | None = None) -> Floats:
    finite = np.where(np.isfinite(values), values, 0.0)
    return np.unwrap(finite, period=period) if period else finite


def _in_decibels(error: Floats, least: Floats) -> Floats:
    """What an error comes to in a power ratio that is no smaller than `least`."""
    return -10 * np.log10((1 - error / least.clip(1e-300)).clip(0))
