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

    def gain(self, anchored: Bounded) -> Bounded:
        """A power ratio whose bar is in dB."""
        error = _in_decibels(self._error(anchored.value), self._least(anchored.value))
        return Bounded(
            self._positive(anchored.value), self._widened(anchored.bound, error, _DECIBELS)
        )

    def decibels(self, anchored: Bounded) -> Bounded:
        """A ratio in dB. That has a pole at a null, where the inverse ratio of powers is smooth."""
        ratio = 10 ** (-anchored.value / 10)
        error = _in_decibels(self._error(ratio), self._least(ratio))
        value = self._kept(anchored.value, -10 * np.log10(self._positive(ratio)))
        return Bounded(value, self._widened(anchored.bound, error, _DECIBELS))

    def pattern(self, anchored: Bounded) -> Bounded:
        """Gains whose bar is on their square root. A further last axis shares one bar."""
        error = self._error(anchored.value)
        error = error / np.sqrt(np.maximum(error, self._least(anchored.value)) + 1e-300)
        error = error.max(axis=-1) if error.ndim > anchored.bound.ndim else error
        return Bounded(self._positive(anchored.value), self._widened(anchored.bound, error))

    def phasor(self, anchored: Bounded) -> Bounded:
        """Complex vectors along a last axis. They get no more anchors, only a wider bar."""
        error = np.linalg.norm(self._stencil.error(anchored.value), axis=-1)
        wider = np.maximum(anchored.bound[:-1], anchored.bound[1:]) + error
        return Bounded(
            self._at_anchors(anchored.value, self._stencil.everywhere(anchored.value)),
            self._at_anchors(anchored.bound, wider[self._stencil.interval]),
        )

    def angle(self, anchored: Bounded, period: float | None = None) -> Bounded:
        """An angle that is never negative, and comes round to zero at `period` if it has one."""
        value = self._periodic(anchored.value, period) if period else self._positive(anchored.value)
        return Bounded(
            value, self._widened(anchored.bound, self._error(anchored.value, period), _RADIANS)
        )

    def within(self, anchored: Floats, tolerance: float, period: float | None = None) -> Floats:
        """A number with no bar, to an absolute tolerance."""
        self._mark(self._error(anchored, period) > tolerance)
        return self._periodic(anchored, period) if period else self._signed(anchored)

    def doubt(self, anchored: Floats, total: Floats) -> Floats:
        """A doubt about the model, to a share of the `total` of which it is a part."""
        return self.beside_a_doubt(anchored, total).clip(0)

    def beside_a_doubt(self, anchored: Floats, doubt: Floats) -> Floats:
        """A number of either sign, to a share of the doubt that it illustrates."""
        # A doubt has kinks. Even there, it strays less than it changes from one anchor to the next.
        steps = np.abs(np.diff(_smooth(anchored), axis=0))
        beside = np.maximum(
            np.concatenate([steps[:1], steps[:-1]]), np.concatenate([steps[1:], steps[-1:]])
        )
        error = np.minimum(self._error(anchored), np.maximum(steps, beside))
        self._mark(error > _OF_A_DOUBT * np.maximum(doubt[1:], doubt[:-1]) + 1e-12)
        return self._signed(anchored)

    def label(self, anchored: np.ndarray) -> np.ndarray:
        """A word, which must be the same at all the anchors round an interval."""
        self._mark(~self._stencil.steady(anchored))
        return self._at_anchors(anchored, anchored[self._stencil.interval])

    def only_at_anchors(self, anchored: np.ndarray) -> np.ndarray:
        """With NaN between them."""
        blank = np.full((len(self.interpolated), *anchored.shape[1:]), np.nan, anchored.dtype)
        return self._at_anchors(anchored, blank)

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

    def _error(self, anchored: Floats, period: float | None = None) -> Floats:
        """On each interval. It is infinite where a figure comes into being or ceases."""
        error = self._stencil.error(_smooth(anchored, period))
        missing = np.isnan(anchored)
        return np.where(self._stencil.steady(missing), error, np.inf) if missing.any() else error

    def _least(self, anchored: Floats) -> Floats:
        return self._stencil.least(_smooth(anchored))

    def _signed(self, anchored: Floats) -> Floats:
        return self._kept(anchored, self._stencil.everywhere(_smooth(anchored)))

    def _positive(self, anchored: Floats) -> Floats:
        values = self._stencil.everywhere(_smooth(anchored))
        return self._kept(anchored, values.clip(0, out=values))

    def _periodic(self, anchored: Floats, period: float) -> Floats:
        return self._kept(anchored, self._stencil.everywhere(_smooth(anchored, period)) % period)

    def _kept(self, anchored: Floats, values: Floats) -> Floats:
        """What is constant stays exactly so, and what is missing stays missing."""
        if anchored.ndim == 1:
            interval = self._stencil.interval
            constant = self._stencil.steady(anchored) | np.isnan(anchored[1:])
            values = np.where(constant[interval], anchored[interval], values)
        return self._at_anchors(anchored, values)

    def _at_anchors(self, anchored: np.ndarray, values: np.ndarray) -> np.ndarray:
        values[self._stencil.anchors] = anchored
        return values


def _smooth(values: Floats, period: float | None = None) -> Floats:
    finite = np.where(np.isfinite(values), values, 0.0)
    return np.unwrap(finite, period=period) if period else finite


def _in_decibels(error: Floats, least: Floats) -> Floats:
    """What an error comes to in a power ratio that is no smaller than `least`."""
    return -10 * np.log10((1 - error / least.clip(1e-300)).clip(0))
