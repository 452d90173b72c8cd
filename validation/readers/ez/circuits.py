"""EZNEC's loads, lines and networks, as functions of the frequency in hertz."""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass

import mom
from validation.model.antenna import SHORT, Chain, Impedance

_TINY = 1e-15  # in place of a divisor that is exactly zero, as at a lossless resonance
_MOST_NEPERS = 30.0  # 260 dB: nothing comes back from further along a line


def _at(impedance: Impedance, frequency: float) -> complex:
    return impedance(frequency) if callable(impedance) else impedance


def _skin(frequency: float, stated_at: float) -> float:
    """Loss in metal goes as the root of the frequency. One stated at none is constant."""
    return math.sqrt(frequency / stated_at) if stated_at else 1.0


@dataclass(frozen=True)
class RLC:
    """In series (S), in parallel (P), or a trap (T): R and L in series, across C. 0 is absent."""

    arrangement: str
    resistance: float
    inductance: float
    capacitance: float
    stated_at: float

    def __call__(self, frequency: float) -> complex:
        s = 2j * math.pi * frequency
        ohms = self.resistance * _skin(frequency, self.stated_at)
        coil = s * self.inductance
        susceptance = s * self.capacitance
        if self.arrangement == "S":
            return ohms + coil + (susceptance and 1 / susceptance)
        arms = (ohms, coil) if self.arrangement == "P" else (ohms + coil,)
        return 1 / (susceptance + sum(1 / arm for arm in arms if arm) or _TINY)

    def simplest(self) -> Impedance:
        """In a form for which NEC has a card, if there is one."""
        parts = self.resistance or None, self.inductance or None, self.capacitance or None
        if self.resistance and (self.stated_at or self.arrangement == "T"):
            return self
        return (mom.SeriesRLC if self.arrangement == "S" else mom.ParallelRLC)(*parts)


@dataclass(frozen=True)
class Laplace:
    """A ratio of polynomials in s = j omega, each from its constant term up."""

    numerator: tuple[float, ...]
    denominator: tuple[float, ...]

    def __call__(self, frequency: float) -> complex:
        s = 2j * math.pi * frequency
        above, below = (
            sum(c * s**power for power, c in enumerate(terms))
            for terms in (self.numerator, self.denominator)
        )
        return above / (below or _TINY)


@dataclass(frozen=True)
class Fixed:
    ohms: complex

    def __call__(self, frequency: float) -> complex:
        return self.ohms


def as_function(impedance: Impedance) -> Callable[[float], complex]:
    return impedance if callable(impedance) else Fixed(impedance)


@dataclass(frozen=True)
class Cable:
    """A transmission line, whose call gives its chain matrix.

    `length` is in metres, or if negative in degrees, which then hold at every frequency. `loss` is
    in dB/m, at `stated_at` hertz. It is all in the conductors, which makes Z0 slightly capacitive.
    """

    impedance: float
    length: float
    velocity: float
    loss: float
    stated_at: float

    def __call__(self, frequency: float) -> Chain:
        beta = 2 * math.pi * frequency / (self.velocity * mom.SPEED_OF_LIGHT)
        alpha = self.loss * math.log(10) / 20 * _skin(frequency, self.stated_at)
        metres = self.length if self.length > 0 else math.radians(-self.length) / beta
        angle = complex(min(alpha * metres, _MOST_NEPERS), beta * metres)
        z0 = self.impedance * complex(1, -alpha / beta)
        cosh = cmath.cosh(angle)
        sinh = cmath.sinh(angle)
        return cosh, z0 * sinh, sinh / z0, cosh


@dataclass(frozen=True)
class Stub:
    """A cable that is shorted or open at its far end. Its call gives the ohms at the other."""

    cable: Cable
    shorted: bool

    def __call__(self, frequency: float) -> complex:
        a, b, c, d = self.cable(frequency)
        return b / (d or _TINY) if self.shorted else a / (c or _TINY)


@dataclass(frozen=True)
class LNetwork:
    """A series arm, and a shunt across port 2. Its call gives the chain matrix."""

    series: Impedance
    shunt: Impedance

    def __call__(self, frequency: float) -> Chain:
        z, y = _at(self.series, frequency), 1 / (_at(self.shunt, frequency) or SHORT)
        return 1 + z * y, z, y, 1 + 0j
