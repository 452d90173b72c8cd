"""Wires with their parts and their ground: the driven mode's model, checked once."""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mom.arrays import Floats
from mom.errors import ModelError, WireError
from mom.geometry.proximity import approaches
from mom.geometry.segments import Segments
from mom.model.ground import CONTACT, Environment
from mom.model.parts import (
    Conductor,
    CurrentSource,
    DistributedLoad,
    Gap,
    Insulation,
    Load,
    Network,
    Span,
    TransmissionLine,
    VoltageSource,
)

_THINNEST = 1e-11  # of the largest coordinate

OPEN, SOLID = "open", "solid"

Place = tuple[int, float]  # a wire, and a fraction of its length
Spans = tuple[Span, ...]


class Wire(NamedTuple):
    """A straight, round wire between two points (x, y, z), in metres."""

    start: ArrayLike
    end: ArrayLike
    radius: float


@dataclass(frozen=True, eq=False)
class Structure:
    """Any set of straight wires, numbered from 0. Its ports are its sources, in order.

    It needs no source if it only receives or scatters.

    A wire's end joins whatever wire's axis it lies on, to a thousandth of a radius; wires that
    only cross stay apart. `joints` replaces that rule by pairs of (wire, fraction) to be joined.

    `ends` is "open" for tubes, or "solid" for rods with flat ends and closed steps. If it is not
    known, tubes are solved, and the difference is a part of the doubt about the model.
    """

    wires: Sequence[Wire]
    sources: Sequence[VoltageSource | CurrentSource]
    loads: Sequence[Load | DistributedLoad | Conductor | Insulation] = ()
    networks: Sequence[Network | TransmissionLine] = ()
    ground: Environment | None = None
    joints: Sequence[tuple[Place, Place]] | None = field(default=None, kw_only=True)
    ends: str | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        kinds = {
            "wires": (Wire,),
            "sources": (VoltageSource, CurrentSource),
            "loads": (Load, DistributedLoad, Conductor, Insulation),
            "networks": (Network, TransmissionLine),
        }
        for name, allowed in kinds.items():
            given = getattr(self, name)
            items = (given,) if isinstance(given, allowed) else tuple(given)
            for n in (n for n, item in enumerate(items) if not isinstance(item, allowed)):
                expected = " or ".join(kind.__name__ for kind in allowed)
                raise ModelError(f"{name}[{n}] must be a {expected}, not {items[n]!r}")
            if not items and name == "wires":
                raise ModelError(f"a structure needs one or more {name}")
            object.__setattr__(self, name, items)
        if not isinstance(self.ground, Environment | None):
            raise ModelError(
                f"ground must be None, PerfectGround(), Soil or MininecGround, not {self.ground!r}"
            )
        if self.ends not in (None, OPEN, SOLID):
            raise ModelError(f'ends must be "{OPEN}", "{SOLID}" or None, not {self.ends!r}')
        self.environment.check(self.axes)
        ports = self.ports.number[: len(self.sources)]
        for n in (n for n, port in enumerate(ports) if port != n):
            raise ModelError(f"sources[{ports[n]}] and sources[{n}] are on the same gap")
        for n, load in enumerate(self.loads):
            self.spans_of(load, f"loads[{n}]")
        self._check_sleeves()
        for n, joint in enumerate(self.joints or ()):
            for wire, fraction in joint:
                self._checked(Span(wire, fraction, float(fraction == 0)), f"joints[{n}]")

    def _check_sleeves(self) -> None:
        sleeved: set[int] = set()
        for sleeve in (load for load in self.loads if isinstance(load, Insulation)):
            for wire, _, _ in self.spans_of(sleeve):
                if wire in sleeved:
                    raise WireError(wire, "{} has two sleeves of insulation")
                if sleeve.radius < self.axes.radius[wire]:
                    raise WireError(
                        wire, f"{{}} is thicker than its insulation's radius of {sleeve.radius:g} m"
                    )
                sleeved.add(wire)

    @property
    def environment(self) -> Environment:
        return self.ground or Environment()

    @cached_property
    def lumps(self) -> list[Load]:
        """The lumped loads."""
        return [load for load in self.loads if isinstance(load, Load)]

    @cached_property
    def axes(self) -> Segments:
        rows = np.empty((len(self.wires), 7))
        for index, wire in enumerate(self.wires):
            try:
                rows[index] = *np.reshape(wire[:2], 6), wire.radius  # type: ignore[arg-type]
            except (TypeError, ValueError) as error:
                raise WireError(index, "{} needs two points (x, y, z) and a radius") from error
        for n in np.flatnonzero(~(np.abs(rows) < 1e100).all(axis=1)):
            raise WireError(n, f"{{}} is not finite: {rows[n]}")
        for n in np.flatnonzero(rows[:, 6] <= 0):
            raise WireError(n, f"the radius of {{}} must be positive, not {rows[n, 6]:g}")
        axes = Segments(rows[:, :3].copy(), rows[:, 3:6].copy(), rows[:, 6].copy())
        for n in np.flatnonzero(axes.length <= 1e-12 * np.abs(rows[:, :6]).max(axis=1)):
            raise WireError(n, f"{{}} has zero length: both ends are at {rows[n, :3]}")
        for n in np.flatnonzero(axes.radius < _THINNEST * np.abs(rows[:, :6]).max(axis=1)):
            raise WireError(
                n,
                f"{{}} is too thin to resolve: its radius of {rows[n, 6]:g} is lost in the "
                "rounding of its coordinates",
            )
        return axes

    @cached_property
    def buried(self) -> Floats:
        """For each wire, the fractions between which it is in a soil, or else two zeros."""
        return self.environment.buried(self.axes)

    @cached_property
    def is_buried(self) -> bool:
        """Whether any wire is in a soil."""
        return bool(self.buried.any())

    @cached_property
    def in_air_and_soil(self) -> tuple[Segments, Segments]:
        """The parts of the wires that are in the air, and those that are in the soil."""
        low, high = self.buried.T
        rest = np.where(low > 0, 0.0, high), np.where(low > 0, low, 1.0)
        parts = (self.axes.pieces(np.arange(len(low)), a, b)[b > a] for a, b in (rest, (low, high)))
        air, soil = parts
        return air, soil

    @cached_property
    def links(self) -> np.ndarray:
        """The joints, with shape (joints, 2, 2): two places, each a wire and a fraction."""
        if self.joints is not None:
            return np.array(self.joints, dtype=float).reshape(-1, 2, 2)
        axes = self.axes
        contact = CONTACT * np.minimum(axes.radius, axes.length)
        near = approaches(axes, contact)
        near = near.where((near.guest_at % 1 == 0) & (near.distance <= contact[near.guest]))
        end = np.round(near.host_at)
        at_end = np.abs(near.host_at - end) * axes.length[near.host] <= 2 * contact[near.host]
        places = near.guest, near.guest_at, near.host, np.where(at_end, end, near.host_at)
        return np.column_stack(places).reshape(-1, 2, 2)

    @cached_property
    def ports(self) -> Ports:
        named = [(f"sources[{n}]", source.gap) for n, source in enumerate(self.sources)]
        for n, network in enumerate(self.networks):
            named += [(f"networks[{n}]", network.first), (f"networks[{n}]", network.second)]
        gaps: list[Spans] = []
        terminal_of: dict[frozenset[Span], tuple[int, int]] = {}
        terminals = []
        for name, gap in named:
            spans = self._checked(gap, name)
            if frozenset(spans) not in terminal_of:
                terminal_of[frozenset(spans)] = len(gaps), 1
                terminal_of[frozenset(Span(w, b, a) for w, a, b in spans)] = len(gaps), -1
                gaps.append(spans)
            terminals.append(terminal_of[frozenset(spans)])
        return Ports(gaps, [number for number, _ in terminals], [sign for _, sign in terminals])

    def spans_of(
        self, load: Load | DistributedLoad | Conductor | Insulation, name: str = "a load"
    ) -> Spans:
        if isinstance(load, Insulation):
            wires = range(len(self.wires)) if load.wires is None else np.ravel(load.wires).tolist()
            return self._checked([Span(wire) for wire in wires], name)
        if isinstance(load, Load):
            return self._checked(load.gap, name)
        if load.spans is None:
            return tuple(Span(wire) for wire in range(len(self.wires)))
        return self._checked(load.spans, name)

    def _checked(self, gap: Gap, name: str) -> Spans:
        spans = (gap,) if isinstance(gap, Span) else gap
        if not (isinstance(spans, Sequence) and spans and all(isinstance(s, Span) for s in spans)):
            raise ModelError(f"{name} must be placed on a Span or a list of them, not {gap!r}")
        for wire, start, stop in spans:
            if not (isinstance(wire, numbers.Integral) and 0 <= wire < len(self.wires)):
                raise ModelError(
                    f"{name} is on wire {wire}, but the wires are 0 to {len(self.wires) - 1}"
                )
            if not (0 <= start <= 1 and 0 <= stop <= 1 and abs(stop - start) >= 1e-8):
                raise ModelError(
                    f"{name} must lie between two different fractions from 0 to 1 of wire {wire}, "
                    f"not {start} and {stop}"
                )
        return tuple(spans)


class Ports(NamedTuple):
    """The distinct gaps of sources and networks.

    Each source, then each end of each network, has the `number` of its gap and a `sign`, which is
    -1 if it faces the other way.
    """

    gaps: list[Spans]
    number: list[int]
    sign: list[int]
