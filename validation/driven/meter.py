"""Where the SWR is read: at the feed, or at the far end of a length of coax."""

from dataclasses import dataclass

import numpy as np

import mom
from mom.inner import Complexes, Floats
from validation.driven.swr import swr, swr_band
from validation.options.coax import Coax
from validation.options.driven import DEFAULT_LINE


@dataclass(frozen=True)
class Meter:
    """An SWR meter for a line of `line` ohms, at the feed or behind a length of `coax`."""

    line: float = DEFAULT_LINE
    coax: Coax | None = None

    def at(self, frequencies: Floats) -> "Reading":
        """The meter at these frequencies, in hertz."""
        chain = np.tile(np.eye(2, dtype=complex), (len(frequencies), 1, 1))
        if coax := self.coax:
            nowhere = mom.Span(0)
            electrical = coax.length / coax.velocity_factor
            cable = mom.TransmissionLine(
                nowhere, nowhere, coax.impedance, electrical, loss=coax.loss
            )
            rows = np.array([cable.equations(frequency) for frequency in map(float, frequencies)])
            # The rows vanish on (V1, V2, I1, I2), and the antenna's current is -I2.
            chain = np.linalg.solve(rows[..., ::2], rows[..., 1::2] * [-1, 1])
        return Reading(self, *chain.reshape(-1, 4).T[..., None])


@dataclass(frozen=True)
class Reading:
    """A meter at some frequencies. Impedances are the feed's, as (..., frequencies, ports).

    `a` to `d` are the coax's chain matrix. A bar is the radius of a disc round the impedance.
    """

    meter: Meter
    a: Complexes
    b: Complexes
    c: Complexes
    d: Complexes

    def impedance(self, feed: Complexes) -> Complexes:
        """The impedance that the meter sees, from the feed's."""
        return (self.a * feed + self.b) / (self.c * feed + self.d) if self.meter.coax else feed

    def impedance_bar(self, feed: Complexes, bar: Floats) -> Floats:
        return _of_a_ratio(self.c, self.d, feed, bar)

    def at_the_feed(self, seen: Complexes) -> Complexes:
        """The feed's impedance, from what the meter sees."""
        return (self.d * seen - self.b) / (self.a - self.c * seen)

    def reflection(self, feed: Complexes) -> Complexes:
        seen = self.impedance(feed)
        line = self.meter.line
        return (seen - line) / (seen + line)

    def reflection_bar(self, feed: Complexes, bar: Floats) -> Floats:
        return 2 * self.meter.line * _of_a_ratio(*self._source, feed, bar)

    def swr(self, feed: Complexes) -> Floats:
        return swr(self.impedance(feed), self.meter.line)

    def swr_band(
        self, feed: Complexes, bar: Floats, of_resistance: Floats
    ) -> tuple[Floats, Floats]:
        """The least and greatest ratio within a bar on the impedance and one on its real part."""
        if not self.meter.coax:
            return swr_band(feed, bar, of_resistance, self.meter.line)
        bar, of_resistance = (np.where(np.isfinite(x), x, np.nan) for x in (bar, of_resistance))
        least = (np.abs(self.reflection(feed)) - self.reflection_bar(feed, bar)).clip(0)
        # The impedances within any ratio fill a disc, so a rectangle's greatest is at a corner.
        corners = [feed + r * of_resistance + 1j * x * bar for r in (-1, 1) for x in (-1, 1)]
        with np.errstate(divide="ignore", invalid="ignore"):
            return (1 + least) / (1 - least), np.max([self.swr(z) for z in corners], axis=0)

    def forward_power(self, feed: Complexes) -> Floats:
        """The watts that a matched transmitter sends towards a feed that takes one ampere peak."""
        per_ohm, offset = self._source
        return np.abs(per_ohm * feed + offset) ** 2 / (8 * self.meter.line)

    def forward_share_bar(self, feed: Complexes, bar: Floats) -> Floats:
        """The most by which the root of `forward_power` may change, as a share of it."""
        per_ohm, offset = self._source
        return np.abs(per_ohm) * bar / np.abs(per_ohm * feed + offset)

    @property
    def _source(self) -> tuple[Complexes, Complexes]:
        """For an ampere at a feed of Z ohms, the transmitter's EMF is first * Z + second."""
        line = self.meter.line
        return self.a + line * self.c, self.b + line * self.d


def _of_a_ratio(c: Complexes, d: Complexes, z: Complexes, bar: Floats) -> Floats:
    """How far (a z + b) / (c z + d) can move while z moves by `bar`, if a d - b c is one."""
    size = np.abs(c * z + d)
    with np.errstate(divide="ignore", invalid="ignore"):
        return bar / (size * (size - np.abs(c) * bar).clip(0))
