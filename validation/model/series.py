"""What is in series with one segment, as a lump."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import mom
from validation.model.antenna import Impedance, Load, Metal


def is_lump(load: Load | Metal) -> bool:
    """Whether a load is lumped in a gap, and is not a metal or so much a metre."""
    return isinstance(load, Load) and not load.per_metre


def material(load: Load | Metal) -> tuple:
    """A key that is equal for loads that do the same to a wire, wherever they were written."""
    return type(load), *load[2:]


@dataclass(frozen=True)
class _Scaled:
    impedance: Callable[[float], complex]
    factor: float

    def __call__(self, frequency: float) -> complex:
        return self.factor * self.impedance(frequency)


def scaled(part: Impedance, factor: float) -> Impedance:
    """So many times the impedance, in the same form."""
    if isinstance(part, mom.SeriesRLC | mom.ParallelRLC):
        return type(part)(
            part.resistance and part.resistance * factor,
            part.inductance and part.inductance * factor,
            part.capacitance and part.capacitance / factor,
        )
    return _Scaled(part, factor) if callable(part) else part * factor


@dataclass(frozen=True)
class Series:
    """Called with hertz, it gives the ohms of these loads on a segment of this size."""

    loads: tuple[Load | Metal, ...] = ()
    length: float = 0.0
    radius: float = 0.0

    def __call__(self, frequency: float) -> complex:
        return sum((self._ohms(load, frequency) for load in self.loads), 0j)

    def _ohms(self, load: Load | Metal, frequency: float) -> complex:
        if isinstance(load, Metal):
            metal = mom.Conductor(load.conductivity, permeability=load.permeability)
            return complex(self.length * metal.per_metre(frequency, np.array([self.radius]))[0])
        ohms = load.impedance(frequency) if callable(load.impedance) else load.impedance
        return ohms * (self.length if load.per_metre else 1.0)
