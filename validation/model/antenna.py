"""What every reader gives. Units are SI, and segments are numbered from 0."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

import mom
from mom.inner import Integers
from validation.errors import InputError
from validation.model.geometry import Geometry
from validation.model.grids import Grid
from validation.model.ground import Ground
from validation.model.origin import Note, Origin
from validation.model.waves import Waves

MAX_MODELS = 50  # that are solved of one file: each has its own variables in the results
SHORT = 1e-7j  # ohms: a short circuit, where it must have an admittance
_LEAKAGE = 1e-3j  # ohms: less would be lost in the ten digits of a card

# In ohms: a number, or a function of hertz that can be pickled and hashed.
Impedance = complex | Callable[[float], complex]
# A, B, C and D of a two-port: V1 = A V2 + B I2 and I1 = C V2 + D I2, with I2 flowing out.
Chain = tuple[complex, complex, complex, complex]


class Source(NamedTuple):
    """A voltage or current source in a segment's gap, with its `strength` in peak V or A.

    `at_slope` asks a NEC peer for EX 5, its source at a discontinuity of the current's slope. A
    split source is one port, whose gap also covers `partner`: a segment that meets `segment`, and
    may face either way. It drives in the direction of `segment`.
    """

    origin: Origin
    segment: int
    strength: complex
    by_current: bool = False
    at_slope: bool = False
    partner: int | None = None

    @property
    def segments(self) -> tuple[int, ...]:
        return (self.segment,) if self.partner is None else (self.segment, self.partner)

    def renumbered(self, new: Integers) -> "Source":
        """The same source, where `new` has the new number of each old segment."""
        partner = None if self.partner is None else int(new[self.partner])
        return self._replace(segment=int(new[self.segment]), partner=partner)


class StandIn(NamedTuple):
    """What a load per metre stands for: `insulation` on metal that is `growth` times thinner."""

    insulation: mom.Insulation
    growth: float
    by_inductance: bool  # as 4nec2 has it, which is only roughly right


class Load(NamedTuple):
    """In series with each of the segments: a lump, or so many ohms a metre.

    A `split` one is a single lump, whose gap covers its two segments. They meet.
    """

    origin: Origin
    segments: Integers
    impedance: Impedance
    per_metre: bool = False
    split: bool = False
    stand_in: StandIn | None = None


class Metal(NamedTuple):
    """The conductor of these segments: its conductivity in S/m, and relative permeability."""

    origin: Origin
    segments: Integers
    conductivity: float
    permeability: float = 1.0


class Line(NamedTuple):
    """A lossless transmission line between two segments' gaps.

    `impedance` is in ohms, `length` is electrical and in metres, and `shunts` are the siemens
    across each of its ends.
    """

    origin: Origin
    first: int
    second: int
    impedance: float
    length: float
    crossed: bool = False
    shunts: tuple[complex, complex] = (0j, 0j)


class TwoPort(NamedTuple):
    """A network between two segments' gaps, by its y11, y12 and y22 in siemens."""

    origin: Origin
    first: int
    second: int
    admittances: tuple[complex, complex, complex]


class Branch(NamedTuple):
    """A lump between two segments' gaps, or across one if they are the same. Repairs make these.

    `impedance` gives ohms from hertz, and `crossed` turns one of two gaps round.
    """

    origin: Origin
    first: int
    second: int
    impedance: Callable[[float], complex]
    crossed: bool = False

    def admittances_at(self, frequency: float) -> tuple[complex, complex, complex]:
        """Its y11, y12 and y22 in siemens, at a frequency in hertz."""
        y = 1 / (self.impedance(frequency) or SHORT)
        return (y, 0j, 0j) if self.first == self.second else (y, y if self.crossed else -y, y)


class Circuit(NamedTuple):
    """A reciprocal two-port that may follow the frequency. `chain` takes hertz, and is pickled."""

    origin: Origin
    first: int
    second: int
    chain: Callable[[float], Chain]
    crossed: bool = False

    def chain_at(self, frequency: float) -> Chain:
        a, b, c, d = self.chain(frequency)
        return (-a, -b, -c, -d) if self.crossed else (a, b, c, d)

    def admittances_at(self, frequency: float) -> tuple[complex, complex, complex]:
        """Its y11, y12 and y22 in siemens, at a frequency in hertz."""
        a, b, c, d = self.chain_at(frequency)
        if abs(b) < abs(_LEAKAGE * a):  # an ideal transformer has none: put a trace in series
            b, d = b + _LEAKAGE * a, d + _LEAKAGE * c
        return d / b, -1 / b, a / b


Link = Line | TwoPort | Branch | Circuit


class AtEnds(NamedTuple):
    """How a file that has its sources, lumps and links at the ends of segments gave them.

    `named` has the file's own segments, with each part on the segment that names its place.
    """

    named: "Model"
    sides: Mapping[Origin, tuple[int, ...]]  # of each part's segments: 0 for the start, 1 the end
    parents: Integers  # for each gap that was cut, the file's segment


@dataclass
class Model:
    """One antenna, at the frequencies of one or more runs in a row.

    It sends from its `sources`, or it has none and receives the `waves`.
    """

    geometry: Geometry
    sources: list[Source]
    loads: list[Load | Metal] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    ground: Ground = field(default_factory=Ground)
    runs: dict[float, int] = field(default_factory=dict)  # each frequency's run, from 1
    wants_pattern: bool = False
    requests: dict[int, tuple[Grid, ...]] = field(default_factory=dict)  # by run
    # These two concern only a NEC peer.
    extended_kernel: bool = False
    reach: float = 0.0  # NEC's KH, in wavelengths; 0 for its default
    terminals: int = 0  # the last segments, if some are only the nodes of a circuit
    waves: Waves | None = None
    ends: str | None = None  # "open" or "solid", if the user has said
    at_ends: AtEnds | None = None  # if the wires were cut anew, to make gaps of segments' ends

    def at(self, frequencies: Sequence[float]) -> "Model":
        """The same antenna as one run at other frequencies, asking for all its runs' fields."""
        run = min(self.runs.values())
        grids = dict.fromkeys(grid for of_run in self.requests.values() for grid in of_run)
        return replace(self, runs=dict.fromkeys(frequencies, run), requests={run: tuple(grids)})

    def without(self, gone: np.ndarray) -> "Model":
        """The model less the marked segments and their loads. No source or link may be on one."""
        new = np.cumsum(~gone) - 1
        loads = [x._replace(segments=new[x.segments[~gone[x.segments]]]) for x in self.loads]
        return replace(
            self,
            geometry=self.geometry.without(gone),
            sources=[x.renumbered(new) for x in self.sources],
            loads=[load for load in loads if len(load.segments)],
            links=[
                x._replace(first=int(new[x.first]), second=int(new[x.second])) for x in self.links
            ],
        )


class Literal(NamedTuple):
    """How nec2c takes the cards of a model, where that is not how they were read."""

    line: int  # the deck is solved after this one
    departures: list[Note]
    model: Model | None  # with those undone, if there are any and it can be built
    loosened: bool = False  # whether it takes GE -1 in the deck to undo them


@dataclass
class ModelFile(ABC):
    """A user's file, once parsed. `notes` say how it was read, and grow as its models are built."""

    path: Path
    notes: list[Note]
    line_impedance: float | None
    nec_text: list[str] | None  # its own lines, if it is a deck for NEC-2
    frequencies: tuple[float, ...] = field(default=(), kw_only=True)  # in place of its own

    @abstractmethod
    def own_models(self) -> Iterator[Model]:
        """The file's models at its own frequencies, whatever `frequencies` says."""

    def models(self) -> Iterator[Model]:
        """The models to solve: at least one. Each is built when it is asked for."""
        for model in self.own_models():
            yield model.at(self.frequencies) if self.frequencies else model

    def coupled(self) -> list[Model]:
        """For each group of CP cards, the antenna with a source on each segment that they name."""
        return []

    def model_of(self, run: int | None) -> tuple[Model, int]:
        """The model that has this run, or else the first; and how many the file has."""
        models = list(self.own_models())
        for model in models:
            if run is None or run in model.runs.values():
                return model.at(self.frequencies) if self.frequencies else model, len(models)
        last = max(number for model in models for number in model.runs.values())
        raise InputError(f"{self.path} has no run {run} of its own; its last is run {last}")

    @abstractmethod
    def outline(self) -> tuple[Geometry, float | None]:
        """Its only set of wires, and its first frequency. This needs no source."""

    def literal(self, model: Model, ground: str | None) -> Literal | None:
        """How nec2c takes the cards of one of its models, over the `ground` that was asked for.

        None if the file is not a deck that nec2c could read rightly.
        """
        return None
