"""What a solver that is written in Python is given, and what it may answer.

Units are SI, amplitudes are peak, and time goes as exp(+jwt). Wires, and the segments of each, are
numbered from 0. A segment points from its wire's start to its end.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

Point = tuple[float, float, float]
Place = tuple[int, int]  # a wire, and a segment of it


class Wire(NamedTuple):
    """A straight wire of equal segments. Wires are joined only where their ends are equal.

    `conductivity` is in S/m, or None for a perfect conductor. `permeability` is relative.
    """

    start: Point
    end: Point
    radius: float
    segments: int
    conductivity: float | None = None
    permeability: float = 1.0


class Feed(NamedTuple):
    """A voltage across one segment."""

    wire: int
    segment: int
    voltage: complex


class Load(NamedTuple):
    """So many ohms in series with one segment, at the problem's frequency."""

    wire: int
    segment: int
    impedance: complex


class Line(NamedTuple):
    """A lossless transmission line between two segments, in parallel with any feed there.

    `length` is electrical, in metres. `shunts` are admittances across its two ends, in siemens.
    """

    first: Place
    second: Place
    impedance: float
    length: float
    crossed: bool
    shunts: tuple[complex, complex]


class Network(NamedTuple):
    """A reciprocal two-port between two segments, in parallel with any feed there, in siemens."""

    first: Place
    second: Place
    y11: complex
    y12: complex
    y22: complex


class Ground(NamedTuple):
    """What fills z < 0: a `kind` that is "perfect", "soil" or "mininec".

    MININEC's ground is perfect for the currents, and the soil for their fields, far and near. The
    permittivity is relative, and the conductivity in S/m. `joined` says whether a wire that ends on
    the ground is connected to it. It has no cliff and no screen: where a file has one, no gain is
    judged.

    Wires may be buried in a "soil". None passes through the surface: one ends at exactly z = 0, and
    the next begins there. Such an end is joined to those wires alone, whatever `joined` says.
    """

    kind: str
    permittivity: float | None = None
    conductivity: float | None = None
    joined: bool = True


@dataclass(frozen=True, kw_only=True, eq=False)
class Problem:
    """One antenna at one frequency, with all of its feeds on. `ground` is None in free space.

    A solver that gives gains does so towards the `directions`: rows of theta and phi, in degrees.
    One that gives near fields does so at the rows of x, y and z in `electric_points` and
    `magnetic_points`.
    """

    frequency: float  # Hz
    wavelength: float  # in free space
    wires: tuple[Wire, ...]
    feeds: tuple[Feed, ...]
    loads: tuple[Load, ...]
    lines: tuple[Line, ...]
    networks: tuple[Network, ...]
    ground: Ground | None
    directions: np.ndarray
    electric_points: np.ndarray
    magnetic_points: np.ndarray
    _cards: tuple[str, ...] = field(repr=False)

    def deck(self) -> str:
        """The same antenna and frequency as a NEC-2 deck. Wire n has the tag n + 1."""
        return "\n".join(["CE", *self._cards, "XQ", "EN", ""])


@dataclass(frozen=True)
class Answer:
    """More than the impedances. Whatever is left out is not judged."""

    impedance: ArrayLike  # at each feed, in ohms
    # Power gains towards the directions, as ratios. Two columns give the theta and phi parts.
    gain: ArrayLike | None = field(default=None, kw_only=True)
    # The share of the input that the wires, loads and networks do not turn into heat.
    efficiency: float | None = field(default=None, kw_only=True)
    currents: ArrayLike | None = field(default=None, kw_only=True)  # on each segment, wire by wire
    electric: ArrayLike | None = field(default=None, kw_only=True)  # complex rows of x, y, z; V/m
    magnetic: ArrayLike | None = field(default=None, kw_only=True)  # the same, in A/m
