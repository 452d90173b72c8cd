"""Fit a builder's usual faults to a measurement: detuning, a line before the feed, and loss."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np
import scipy  # its subpackages load when first used, so only a measurement waits for them

import mom
from mom.inner import Complexes, Floats
from validation.driven.meter import Reading
from validation.results.vocabulary import Cause

MOST_SHIFT = 0.12  # of the frequency, either way
CAUSES = Cause.DETUNING, Cause.FEED_LINE, Cause.EXTRA_LOSS
_LONGEST_LINE = 300.0  # metres of free space
_MOST_LENGTHS = 20_000  # of line, that the search tries
_MOST_NEPERS = 1.0  # of the line's loss, one way
_FOR_A_SEARCH = 150  # the most points of a measurement that the search for a line's length uses
_WORTH_NAMING = 0.7  # a further cause must leave less than this share of what was left
_ALIKE = 9.0  # variances: lengths of line that fit within three standard errors are not told apart


class Fault(NamedTuple):
    """The antenna acts at f as the model does at f (1 + `shift`), with `ohms` more in its feed.

    It is seen through `metres` of matched line, in free space, which loses `nepers` at the middle.
    """

    shift: float = 0.0
    ohms: float = 0.0
    metres: float = 0.0
    nepers: float = 0.0


# The places of the fields in a `Fault`, and those that each cause sets free.
_SHIFT, _OHMS, _METRES, _NEPERS = range(len(Fault._fields))
_FIELDS = {Cause.DETUNING: [_SHIFT], Cause.EXTRA_LOSS: [_OHMS], Cause.FEED_LINE: [_METRES, _NEPERS]}


class Fit(NamedTuple):
    """The `fault` that best explains a measurement, if only these `causes` may act."""

    causes: tuple[Cause, ...]
    fault: Fault
    left: Floats  # the distance at each frequency that remains

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.mean(self.left**2)))


@dataclass(frozen=True)
class Fitting:
    """Fits faults to one measurement, whose reflection at the meter is `measured`.

    The model has the impedance `wide`, in ohms, at the frequencies of `grid`. Those rise, and reach
    `MOST_SHIFT` beyond the measured ones.
    """

    frequency: Floats
    measured: Complexes
    reading: Reading
    grid: Floats
    wide: Complexes

    @cached_property
    def alone(self) -> dict[Cause, Fit]:
        """The fit of each cause by itself."""
        return {cause: self.fit([cause]) for cause in CAUSES}

    def best(self, allowed: Floats) -> Fit:
        """The fewest causes that bring every point within what is `allowed`, or else nearest."""
        fewest = min(self.alone.values(), key=lambda fit: fit.rms)
        for count in range(2, len(CAUSES) + 1):
            more = min(map(self.fit, combinations(CAUSES, count)), key=lambda fit: fit.rms)
            if (fewest.left > allowed).any() and more.rms < _WORTH_NAMING * fewest.rms:
                fewest = more
        return fewest

    def fit(self, causes: Collection[Cause]) -> Fit:
        """The fit of these causes together: by least squares, from the best of a search."""
        has_line = Cause.FEED_LINE in causes
        fault = Fault()
        if Cause.DETUNING in causes:
            fault = self._likeliest_shift(by_size=has_line)
        of_antenna = [n for cause in causes if cause != Cause.FEED_LINE for n in _FIELDS[cause]]
        if has_line:  # a line turns the reflection, and nearly leaves its size alone
            if of_antenna:
                fault = self._refined(fault, [*of_antenna, _NEPERS], by_size=True)
            fault = self._likeliest_line(fault)
        if causes:
            fault = self._refined(fault, [n for cause in causes for n in _FIELDS[cause]])
        return Fit(tuple(causes), fault, np.abs(self.reflection(fault) - self.measured))

    def reflection(self, fault: Fault) -> Complexes:
        """The reflection coefficient that the meter would read, at each frequency."""
        line = self.reading.meter.line
        frequency = self.frequency
        at_feed = self._spline(frequency * (1 + fault.shift))
        feed = line * (1 + at_feed) / (1 - at_feed) + fault.ohms
        lost = fault.nepers * np.sqrt(frequency / np.median(frequency))
        turned = 2 * np.pi * frequency * fault.metres / mom.SPEED_OF_LIGHT
        return self.reading.reflection(feed[:, None])[:, 0] * np.exp(-2 * (lost + 1j * turned))

    @cached_property
    def _spline(self) -> "scipy.interpolate.CubicSpline":
        """The reflection at the feed against hertz. Unlike Z, it has no sharp peaks."""
        line = self.reading.meter.line
        return scipy.interpolate.CubicSpline(self.grid, (self.wide - line) / (self.wide + line))

    def _misses(self, fault: Fault, by_size: bool) -> Floats:
        """The residuals, as real numbers: of the complex reflection, or of its size alone."""
        reflection = self.reflection(fault)
        if by_size:
            return np.abs(reflection) - np.abs(self.measured)
        return (reflection - self.measured).view(float)

    def _likeliest_shift(self, by_size: bool) -> Fault:
        """The detuning that fits best, of those a step of the grid apart."""
        step = np.log(self.grid[1] / self.grid[0])
        shifts = np.linspace(-MOST_SHIFT, MOST_SHIFT, 2 * round(MOST_SHIFT / step) + 1)
        faults = map(Fault, sorted(shifts.tolist(), key=abs))
        return min(faults, key=lambda fault: np.linalg.norm(self._misses(fault, by_size)))

    def _likeliest_line(self, fault: Fault) -> Fault:
        """The fault, behind the shortest line that fits.

        In a narrow sweep, half a wavelength more fits nearly as well.
        """
        chosen = np.linspace(0, len(self.frequency) - 1, _FOR_A_SEARCH).round().astype(int)
        chosen = np.unique(chosen)
        k = 2 * np.pi * self.frequency[chosen] / mom.SPEED_OF_LIGHT
        product = (self.measured * self.reflection(fault).conj())[chosen]
        step = 0.1 / k.max()
        lengths = step * np.arange(min(_MOST_LENGTHS, round(_LONGEST_LINE / step) + 2))
        match = (np.exp(2j * np.outer(lengths, k)) @ product).real
        padded = np.pad(match, 1, constant_values=-np.inf)
        tops = lengths[(match >= padded[:-2]) & (match >= padded[2:])]
        for _ in range(3):  # Newton's steps to each summit
            turned = np.exp(2j * np.outer(tops, k)) * product
            tops = (tops - (turned.imag @ k) / (2 * turned.real @ k**2).clip(1e-30)).clip(0)
        whole = np.sum(np.abs([self.measured[chosen], self.reflection(fault)[chosen]]) ** 2)
        squares = whole - 2 * (np.exp(2j * np.outer(tops, k)) @ product).real
        least = squares.min()
        fits = squares <= least + _ALIKE * abs(least) / (2 * len(chosen)) + 1e-12
        return fault._replace(metres=float(tops[fits].min()))

    def _refined(self, fault: Fault, free: list[int], by_size: bool = False) -> Fault:
        """The fault after least squares on those of its fields whose places are `free`."""
        values = np.array(fault)
        low = np.array(Fault(-MOST_SHIFT))[free]
        high = np.array(Fault(MOST_SHIFT, np.inf, np.inf, _MOST_NEPERS))[free]
        wavelength = mom.SPEED_OF_LIGHT / self.frequency.max()
        scale = np.array(Fault(1e-3, 1.0, wavelength / 1000, 0.01))[free]

        def misses(trial: Floats) -> Floats:
            values[free] = trial
            return self._misses(Fault(*values), by_size)

        start = values[free].clip(low + scale / 100, high - scale / 100)
        fit = scipy.optimize.least_squares(misses, start, bounds=(low, high), x_scale=scale)
        values[free] = fit.x
        return Fault(*values.tolist())
