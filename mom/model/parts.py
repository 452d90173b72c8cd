"""What is attached to the wires: sources, loads and networks. Units are SI, amplitudes peak."""

import numbers
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.special import ive

from mom.arrays import Complexes, Floats
from mom.constants import SPEED_OF_LIGHT, WAVE_IMPEDANCE
from mom.errors import ModelError, require_finite, require_positive

_OPEN = 1e-15  # siemens: a circuit that is exactly open is taken as this
_MOST_LOSS = 100  # dB: beyond, the two rows of a line's equations are too nearly alike


class Span(NamedTuple):
    """Part of the wire numbered `wire` from 0, between two fractions of its length.

    It points from `start` to `stop`, so exchanging them reverses a source.
    """

    wire: int
    start: float = 0.0
    stop: float = 1.0


# A gap has a uniform field across it, and its current is the mean over it. It may cover several
# spans. Parts on the same gap share it: loads in series, a source and networks in parallel.
Gap = Span | Sequence[Span]
# In ohms: a number, or a function of the frequency in hertz.
Impedance = complex | Callable[[float], complex]
Admittance = Impedance  # the same in siemens


@dataclass(frozen=True)
class _RLC:
    resistance: float | None = None
    inductance: float | None = None
    capacitance: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None:
                require_finite(name, value, nonzero=True)

    def _impedances(self, frequency: float) -> list[complex]:
        s = 2j * np.pi * frequency
        parts = (
            self.resistance,
            self.inductance and s * self.inductance,
            self.capacitance and 1 / (s * self.capacitance),
        )
        return [part for part in parts if part is not None]


class SeriesRLC(_RLC):
    """Ohms, henries and farads in series. Any may be left out."""

    def __call__(self, frequency: float) -> complex:
        return complex(sum(self._impedances(frequency)))


class ParallelRLC(_RLC):
    """Ohms, henries and farads in parallel. Any may be left out."""

    def __call__(self, frequency: float) -> complex:
        return complex(1 / (sum(1 / part for part in self._impedances(frequency)) or _OPEN))


def impedance_at(impedance: Impedance, frequency: float) -> complex:
    return _value_at("a load's impedance", impedance, frequency)


def _value_at(name: str, given: Impedance | Admittance, frequency: float) -> complex:
    return require_finite(name, given(frequency) if callable(given) else given)


@dataclass(frozen=True)
class VoltageSource:
    gap: Gap
    voltage: complex = 1.0

    def __post_init__(self) -> None:
        require_finite("a source's voltage", self.voltage, nonzero=True)


@dataclass(frozen=True)
class CurrentSource:
    gap: Gap
    current: complex = 1.0

    def __post_init__(self) -> None:
        require_finite("a source's current", self.current, nonzero=True)


@dataclass(frozen=True)
class Load:
    """A lumped impedance in a gap."""

    gap: Gap
    impedance: Impedance


@dataclass(frozen=True)
class DistributedLoad:
    """An impedance per metre along `spans`, or along every wire."""

    impedance: Impedance
    spans: Gap | None = None

    def per_metre(self, frequency: float, radius: Floats) -> Complexes:
        return np.full(len(radius), impedance_at(self.impedance, frequency))


@dataclass(frozen=True)
class Conductor:
    """Solid metal of this conductivity in S/m, along `spans` or every wire.

    `permeability` is relative.
    """

    conductivity: float
    spans: Gap | None = None
    permeability: float = field(default=1.0, kw_only=True)

    def __post_init__(self) -> None:
        require_positive("conductivity", self.conductivity)
        require_positive("permeability", self.permeability)

    def per_metre(self, frequency: float | Floats, radius: Floats) -> Complexes:
        """The internal impedance of a round wire, at any depth of skin."""
        gamma, ratio = self._inside(frequency, radius)
        return gamma / (2 * np.pi * radius * self.conductivity) * ratio

    def _inside(self, frequency: float | Floats, radius: Floats) -> tuple[Complexes, Complexes]:
        """The propagation constant in the metal, and I0 / I1 of it times the radius."""
        permeability = self.permeability * WAVE_IMPEDANCE / SPEED_OF_LIGHT
        gamma = np.sqrt(2j * np.pi * frequency * permeability * self.conductivity)
        x = gamma * radius
        x = x * np.minimum(1.0, 1e8 / np.abs(x))  # beyond this the ratio is one, and ive fails
        return gamma, ive(0, x) / ive(1, x)

    def penetration(self, frequency: float | Floats, radius: Floats) -> Complexes:
        """One plus its polarisability in a crossing magnetic field: 0 if it shuts that out."""
        gamma, ratio = self._inside(frequency, radius)
        return 2 * self.permeability / (ratio * gamma * radius + self.permeability - 1)


@dataclass(frozen=True)
class Insulation:
    """A dielectric sleeve out to `radius`, in metres, along the whole of the `wires` or of all.

    `permittivity` is relative. Its loss is a `loss_tangent`, a `conductivity` in S/m, or both.
    """

    permittivity: float
    radius: float
    wires: Sequence[int] | None = None
    loss_tangent: float = field(default=0.0, kw_only=True)
    conductivity: float = field(default=0.0, kw_only=True)

    def __post_init__(self) -> None:
        require_positive("insulation's radius", self.radius)
        for name, least in (("permittivity", 1), ("loss_tangent", 0), ("conductivity", 0)):
            value = getattr(self, name)
            if not (isinstance(value, numbers.Real) and least <= float(value) < np.inf):
                raise ModelError(f"insulation's {name} must be {least} or more, not {value}")

    def nepers(self, metal_radius: Floats) -> Floats:
        """What it takes from the logarithm in a wire's elastance: (1 - 1/eps) ln(b/a)."""
        inverse = 1 / (self.permittivity * (1 + self.loss_tangent**2))
        return (1 - inverse) * np.log(self.radius / metal_radius)

    def tangent(self, frequency: float | Floats) -> Floats:
        """The loss tangent in all, with that of the conductivity."""
        k = 2 * np.pi * np.asarray(frequency) / SPEED_OF_LIGHT
        return self.loss_tangent + self.conductivity * WAVE_IMPEDANCE / (k * self.permittivity)

    def lost_nepers(self, frequency: float | Floats, metal_radius: Floats) -> Floats:
        """The imaginary part that its loss adds to that logarithm."""
        tangent = self.tangent(frequency)
        return tangent / (self.permittivity * (1 + tangent**2)) * np.log(self.radius / metal_radius)


@dataclass(frozen=True)
class Network:
    """A reciprocal two-port between two gaps, given by its admittances in siemens.

    Each is a number, or a function of the frequency in hertz.
    """

    first: Gap
    second: Gap
    y11: Admittance
    y12: Admittance
    y22: Admittance

    def __post_init__(self) -> None:
        for name in ("y11", "y12", "y22"):
            if not callable(admittance := getattr(self, name)):
                require_finite(f"a network's {name}", admittance)

    def equations(self, frequency: float) -> Complexes:
        """Two rows that vanish on (V1, V2, I1, I2), the currents flowing in."""
        y11, y12, y22 = (
            _value_at(f"a network's {name}", getattr(self, name), frequency)
            for name in ("y11", "y12", "y22")
        )
        return np.array([[y11, y12, -1, 0], [y12, y22, 0, -1]], complex)


@dataclass(frozen=True)
class TransmissionLine:
    """A line that does not radiate. `length` is electrical, in metres of free space.

    `crossed` gives it a half twist. `shunts` are admittances across its ends, in siemens. `loss` is
    that of the whole line when it is matched, in dB. Each is a number, or a function of the
    frequency in hertz. The characteristic `impedance` stays real, as on a line of low loss.
    """

    first: Gap
    second: Gap
    impedance: float
    length: float
    crossed: bool = False
    shunts: tuple[Admittance, Admittance] = (0.0, 0.0)
    loss: float | Callable[[float], float] = field(default=0.0, kw_only=True)

    def __post_init__(self) -> None:
        require_positive("a line's impedance", self.impedance)
        if self.length != 0:
            require_positive("a line's length", self.length)
        for shunt in self.shunts:
            if not callable(shunt):
                require_finite("a line's shunt admittance", shunt)
        if not callable(self.loss):
            _nepers(self.loss)

    def equations(self, frequency: float) -> Complexes:
        """The chain form, which unlike the admittances is finite at every half wavelength."""
        angle = 2 * np.pi * frequency * self.length / SPEED_OF_LIGHT
        nepers = _nepers(self.loss(frequency) if callable(self.loss) else self.loss)
        twist = 1 - 2 * self.crossed
        cosh = twist * np.cosh(nepers + 1j * angle)
        sinh = twist * np.sinh(nepers + 1j * angle)
        y = 1 / self.impedance
        rows = np.array([[y, -y * cosh, 0, sinh], [0, -y * sinh, 1, cosh]]) / np.exp(nepers)
        rows[:, :2] -= rows[:, 2:] * [
            _value_at("a line's shunt admittance", x, frequency) for x in self.shunts
        ]
        return rows


def _nepers(decibels: float) -> float:
    """A line's loss in nepers, once it is checked."""
    if not (isinstance(decibels, numbers.Real) and 0 <= float(decibels) <= _MOST_LOSS):
        raise ModelError(f"a line's loss must be from 0 to {_MOST_LOSS} dB, not {decibels}")
    return float(decibels) * np.log(10) / 20


def network_equations(network: Network | TransmissionLine, frequencies: Floats) -> Complexes:
    """A two-port's `equations` at each frequency, as (frequencies, 2, 4)."""
    return np.array([network.equations(frequency) for frequency in frequencies.tolist()])
