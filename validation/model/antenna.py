"""What every reader gives. Units are SI, and segments are numbered from 0."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import mom
from mom.inner import Integers
from validation.model.geometry import Geometry
from validation.model.ground import Ground
from validation.model.origin import Note, Origin


class Source(NamedTuple):
    """`at_slope` asks a NEC peer for its other kind of voltage source."""

    origin: Origin
    segment: int
    strength: complex
    by_current: bool = False
    at_slope: bool = False


class Load(NamedTuple):
    """In series with each of the segments: a lump, or so many ohms a metre."""

    origin: Origin
    segments: Integers
    impedance: complex | mom.SeriesRLC | mom.ParallelRLC
    per_metre: bool = False


class Metal(NamedTuple):
    origin: Origin
    segments: Integers
    conductivity: float
    permeability: float = 1.0


class Line(NamedTuple):
    origin: Origin
    first: int
    second: int
    impedance: float
    length: float
    crossed: bool = False
    shunts: tuple[complex, complex] = (0j, 0j)


class TwoPort(NamedTuple):
    origin: Origin
    first: int
    second: int
    admittances: tuple[complex, complex, complex]


@dataclass
class Model:
    """One antenna, at the frequencies of one or more runs in a row."""

    geometry: Geometry
    sources: list[Source]
    loads: list[Load | Metal] = field(default_factory=list)
    links: list[Line | TwoPort] = field(default_factory=list)
    ground: Ground = field(default_factory=Ground)
    runs: dict[float, int] = field(default_factory=dict)  # each frequency's run, from 1
    wants_pattern: bool = False
    # These two concern only a NEC peer.
    extended_kernel: bool = False
    reach: float = 0.0  # NEC's KH, in wavelengths; 0 for its default


@dataclass
class ModelFile(ABC):
    """`notes` say how it was read, and grow as its models are built."""

    path: Path
    notes: list[Note]
    line_impedance: float | None
    nec_text: list[str] | None  # its own lines, if it is a NEC deck

    @abstractmethod
    def models(self) -> Iterator[Model]:
        """At least one. Each is built when it is asked for."""

    @abstractmethod
    def outline(self) -> tuple[Geometry, float | None]:
        """Its only set of wires, and its first frequency. This needs no source."""
