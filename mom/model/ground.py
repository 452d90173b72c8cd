"""What lies round the wires: free space, a perfect ground, or soil."""

import math
import numbers
from dataclasses import dataclass, field, replace

import numpy as np

from mom.arrays import Complexes, Floats
from mom.constants import WAVE_IMPEDANCE
from mom.errors import ModelError, WireError, require_positive
from mom.fields.radiation import FarField, point_currents
from mom.fields.radiators import Radiators
from mom.fields.terrain import Edge, Radials, Terrain
from mom.geometry.proximity import distance_to
from mom.geometry.segments import Segments
from mom.model.ground_terms import ImageTerms, MininecTerms, SommerfeldTerms

MIRROR = np.array([1.0, 1.0, -1.0])
CONTACT = 1e-3  # of a wire's radius or length, whichever is less: nearer than this is touching


@dataclass(frozen=True)
class Cliff:
    """A second `soil`, from `distance` metres outwards and `drop` metres lower.

    Its edge is a circle round the origin, or else the line x = `distance`. It shapes only the far
    field, in NEC-2's approximation: each ray is reflected by the ground that it strikes.
    """

    soil: "Soil"
    distance: float
    drop: float = 0.0
    circular: bool = True

    def __post_init__(self) -> None:
        if not isinstance(self.soil, Soil) or self.soil.has_terrain:
            raise ModelError(f"a Cliff needs a Soil with no cliff or screen, not {self.soil!r}")
        for name in ("distance", "drop"):
            value = getattr(self, name)
            if not (isinstance(value, numbers.Real) and math.isfinite(value)):
                raise ModelError(f"a cliff's {name} must be a finite number, not {value}")


@dataclass(frozen=True)
class Screen:
    """So many `radials` on a soil, from the origin. Their `length` and `radius` are in metres.

    It shapes only the far field, in NEC-2's approximation: as a surface impedance where each ray
    strikes it. Where it reaches beyond a cliff, the screen counts.
    """

    radials: int
    length: float
    radius: float

    def __post_init__(self) -> None:
        for name in ("radials", "length", "radius"):
            require_positive(f"a screen's {name}", getattr(self, name))


@dataclass(frozen=True)
class Environment:
    """Free space, and the base of every ground.

    A ground fills z < 0, and overrides the methods whose answer differs from free space's. It must
    be a frozen dataclass, since it is a key of caches.
    """

    cliff: Cliff | None = field(default=None, kw_only=True)
    screen: Screen | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        for given, kind in ((self.cliff, Cliff), (self.screen, Screen)):
            if not (given is None or isinstance(given, kind)):
                raise ModelError(f"a ground needs a {kind.__name__} or None, not {given!r}")

    @property
    def has_terrain(self) -> bool:
        """Whether it has a cliff or a screen."""
        return bool(self.cliff or self.screen)

    def with_terrain(self, plain: Radiators, elements: Segments, series: Complexes) -> Radiators:
        """`plain` with the cliff and the screen. `series` are its currents, as in `Terrain`."""
        if not self.has_terrain:
            return plain
        assert plain.ground is not None
        edge = radials = None
        if cliff := self.cliff:
            beyond = np.array([cliff.soil.half_space(k) for k in plain.k.tolist()])
            edge = Edge(beyond, cliff.distance, cliff.drop, cliff.circular)
        if screen := self.screen:
            radials = Radials(screen.radials, screen.length, screen.radius)
        terrain = Terrain(elements, series, plain.k, plain.ground, edge, radials, plain.tolerance)
        return replace(plain, terrain=terrain)

    @property
    def terms(self) -> ImageTerms:
        """What it adds to the equations, the fields and the power budget. For the solver's use."""
        return ImageTerms()

    def check(self, wires: Segments) -> None:
        """Refuse wires that cannot be where they are."""

    def contacts(self, wires: Segments) -> np.ndarray:
        """For each wire, whether its start and its end pass current into the ground."""
        return np.zeros((len(wires), 2), bool)

    def buried(self, wires: Segments) -> Floats:
        """For each wire, the fractions between which it is in a soil, or else two zeros."""
        return np.zeros((len(wires), 2))

    def images(self, segments: Segments) -> list[tuple[Segments, float]]:
        """The segments whose field adds to the wires' own, each with the factor on its current."""
        return []

    def half_space(self, k: float) -> complex | None:
        """The ground's complex relative permittivity, or None if images alone act on currents."""
        return None

    def reflector(self, k: float) -> complex | None:
        """The complex permittivity that reflects the far field, if there is a ground."""
        return self.half_space(k)

    def with_conductivity_times(self, factor: float) -> "Environment | None":
        """This ground with its conductivity scaled, or None if it has no conductivity."""
        return None

    def net_moment(self, moment: np.ndarray) -> np.ndarray:
        """A dipole moment together with that of its images."""
        return moment

    def far_field(
        self,
        segments: Segments,
        current: Complexes,
        moment: Complexes,
        k: float,
        eta: float,
        tolerance: float,
    ) -> FarField:
        """The far field over this ground. The arguments are those of `point_currents`."""
        # A moment found from the charges lacks the current that enters the ground.
        if self.contacts(segments).any():
            moment = current[:, 0] @ (segments.end - segments.start)
        plain = point_currents(segments, current, moment, k, eta, tolerance, self.reflector(k))
        return FarField(self.with_terrain(plain, segments, current[None, ..., None]))


@dataclass(frozen=True)
class PerfectGround(Environment):
    """A perfect conductor below z = 0. Wires that end on it are joined to it if `connected`."""

    connected: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.screen:
            raise ModelError("a screen does nothing on a perfect ground: give it to a Soil")

    def check(self, wires: Segments) -> None:
        _require_above(wires)

    def contacts(self, wires: Segments) -> np.ndarray:
        heights, contact = _heights(wires)
        return (heights <= contact) & self.connected

    def images(self, segments: Segments) -> list[tuple[Segments, float]]:
        return [(_mirrored(segments), -1.0)]

    def net_moment(self, moment: np.ndarray) -> np.ndarray:
        return moment * (1 - MIRROR)

    def reflector(self, k: float) -> complex:
        return complex(np.inf)


@dataclass(frozen=True)
class Soil(Environment):
    """A half-space below z = 0, solved exactly. Wires may lie in it, and pass through its surface.

    `permittivity` is relative, and `conductivity` in S/m. A `cliff` and a `screen` shape only
    the far field.
    """

    permittivity: float
    conductivity: float

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, least in (("permittivity", 1), ("conductivity", 0)):
            value = getattr(self, name)
            if not (isinstance(value, numbers.Real) and least <= float(value) < math.inf):
                raise ModelError(f"a soil's {name} must be {least} or more and finite, not {value}")

    @property
    def terms(self) -> ImageTerms:
        return SommerfeldTerms(self.half_space)

    def check(self, wires: Segments) -> None:
        heights, contact = _heights(wires)
        on_surface = np.abs(heights) <= contact
        for wire in np.flatnonzero(on_surface.all(axis=1)):
            raise WireError(
                wire,
                "{} lies in the soil's surface, where its impedance hangs on the last millimetre: "
                "raise it by a few of its radii, as on the grass, or bury it",
            )
        is_buried = self.buried(wires)[:, 1] > 0
        electrodes = np.flatnonzero(is_buried)
        for wire, end in np.argwhere(on_surface & ~is_buried[:, None]):
            foot = (wires.start, wires.end)[end][wire]
            if not (distance_to(foot, wires, electrodes) <= wires.radius[electrodes]).any():
                raise WireError(
                    wire,
                    "{} ends on the soil, so its impedance depends on an earth electrode that the "
                    "model lacks: join it to a rod or to buried radials, raise it, or take an "
                    "ideal one with a MininecGround",
                )

    def buried(self, wires: Segments) -> Floats:
        heights, contact = _heights(wires)
        is_below = heights < -contact
        crosses = np.flatnonzero(is_below.any(axis=1) & (heights > contact).any(axis=1))
        fractions = np.outer(is_below.any(axis=1), [0.0, 1.0])
        start, end = heights[crosses].T
        fractions[crosses, is_below[crosses, 0].astype(int)] = start / (start - end)
        return fractions

    def images(self, segments: Segments) -> list[tuple[Segments, float]]:
        """A perfect ground's, which `half_space` weakens and adds to."""
        return [(_mirrored(segments), -1.0)]

    def half_space(self, k: float) -> complex:
        return complex(self.permittivity, -self.conductivity * WAVE_IMPEDANCE / k)

    def with_conductivity_times(self, factor: float) -> "Soil":
        return replace(self, conductivity=factor * self.conductivity)


@dataclass(frozen=True, init=False)
class MininecGround(PerfectGround):
    """A perfect ground for the currents, and `soil` for all the fields: an ideal ground system.

    It misleads for level wires below 0.2 wavelengths. It has the cliff and the screen of its soil.
    """

    soil: Soil = field(kw_only=True)

    def __init__(self, soil: Soil, connected: bool = True) -> None:
        if not isinstance(soil, Soil):
            raise ModelError(f"a MininecGround needs a Soil, not {soil!r}")
        vars(self).update(soil=soil, connected=connected, cliff=soil.cliff, screen=soil.screen)

    @property
    def terms(self) -> ImageTerms:
        return MininecTerms(self.soil.half_space)

    def with_conductivity_times(self, factor: float) -> "MininecGround":
        return MininecGround(self.soil.with_conductivity_times(factor), self.connected)

    def reflector(self, k: float) -> complex:
        return self.soil.half_space(k)


def _mirrored(segments: Segments) -> Segments:
    return Segments(segments.start * MIRROR, segments.end * MIRROR, segments.radius)


def _require_above(wires: Segments) -> None:
    heights, contact = _heights(wires)
    for wire in np.flatnonzero((heights < -contact).any(axis=1)):
        depth = f"z = {heights[wire].min():g}"
        raise WireError(wire, f"{{}} goes below the ground, to {depth}; only a Soil can hold it")
    for wire in np.flatnonzero((heights <= contact).all(axis=1)):
        raise WireError(wire, "{} lies in the ground's surface")


def _heights(wires: Segments) -> tuple[Floats, Floats]:
    """The z of each wire's start and end, as (wires, 2), and the height that is contact."""
    contact = CONTACT * np.minimum(wires.radius, wires.length)
    return np.column_stack([wires.start[:, 2], wires.end[:, 2]]), contact[:, None]
