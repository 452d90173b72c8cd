"""The shapes: how `mom` models each, and what `analytic` says of it. Lengths are in wavelengths.

A reference never takes its geometry from `mom`'s builders, so that a fault in them shows.
"""

from dataclasses import dataclass
from os import PathLike
from os.path import lexists
from pathlib import Path
from typing import ClassVar, cast

import numpy as np

import analytic
import mom
from mom.inner import MAX_SEGMENTS, Floats
from validation import units
from validation.errors import InputError, printable
from validation.model.path import one_path
from validation.options.uniform import MAX_SIDES, Shaped
from validation.readers import Template

Spectrum = analytic.CircleOverGround | analytic.PolylineOverGround


@dataclass(frozen=True)
class Shape:
    """Any chain of straight sides, whose reference is its far field."""

    name: ClassVar[str]
    closed: ClassVar[bool] = True
    curved: ClassVar[bool] = False  # whether the mesh only approximates the shape
    period: ClassVar[int | None] = None  # a loop that turns onto itself after so many sides
    frequency = cast(float | None, None)  # a file may bring one

    def path(self, size: float, radius: float | None, segments: int) -> mom.Path:
        """The model for `mom`. Only a curved shape depends on `segments`."""
        raise NotImplementedError

    def outline(self, size: float) -> Floats:
        raise NotImplementedError

    @property
    def argument(self) -> str:
        return self.name

    def inputs(self) -> dict[str, object]:
        """What a dataset records."""
        return vars(self) | {"shape": self.name}

    def resistance(self, size: float, eta: float) -> float:
        return analytic.polyline_resistance(self.outline(size), self.closed, eta)

    def reactance(self, size: float, radius: float, eta: float) -> float | None:
        return None

    def side_resistances(self, size: float, eta: float) -> Floats:
        return analytic.polyline_side_resistances(self.outline(size), self.closed, eta)

    def pattern(self, size: float, theta: Floats, phi: Floats) -> Floats:
        return analytic.polyline_pattern(self.outline(size), self.closed, theta, phi)

    def directivity(self, size: float) -> float:
        return analytic.polyline_directivity(self.outline(size), self.closed)

    def over_ground(self, size: float, height: float, soil: complex, eta: float) -> Spectrum:
        outline = self.outline(size)
        raised = outline - [0, 0, outline[:, 2].min()] + [0, 0, height]
        return analytic.PolylineOverGround(raised, self.closed, soil, eta)


class Dipole(Shape):
    name = "dipole"
    closed = False

    def path(self, size: float, radius: float | None, segments: int) -> mom.Path:
        return mom.dipole(size, radius)

    def outline(self, size: float) -> Floats:
        return np.array([[0, 0, 0], [0, 0, size]])

    def resistance(self, size: float, eta: float) -> float:
        return float(analytic.dipole_resistance(size, eta))

    def side_resistances(self, size: float, eta: float) -> Floats:
        return np.array([[self.resistance(size, eta)]])

    def pattern(self, size: float, theta: Floats, phi: Floats) -> Floats:
        return analytic.dipole_pattern(size, theta)

    def directivity(self, size: float) -> float:
        return float(analytic.dipole_directivity(size))


class Square(Shape):
    name = "square"
    period = 1

    def path(self, size: float, radius: float | None, segments: int) -> mom.Path:
        return mom.square_loop(size, radius)

    def outline(self, size: float) -> Floats:
        return _walk(size / 4 * np.array([1, 1j, -1, -1j]))

    def resistance(self, size: float, eta: float) -> float:
        return float(analytic.square_loop_resistance(size, eta))

    def reactance(self, size: float, radius: float, eta: float) -> float:
        return float(analytic.square_loop_reactance(size, radius, eta))

    def side_resistances(self, size: float, eta: float) -> Floats:
        self_term = analytic.dipole_resistance(size / 4, eta)
        adjacent = analytic.adjacent_resistance(size / 4, eta)
        row = [self_term, adjacent, analytic.opposite_resistance(size / 4, eta), adjacent]
        return np.array([np.roll(row, shift) for shift in range(4)])

    def pattern(self, size: float, theta: Floats, phi: Floats) -> Floats:
        return analytic.square_loop_pattern(size, theta, phi)

    def directivity(self, size: float) -> float:
        return float(analytic.square_loop_directivity(size))


class Circle(Shape):
    name = "circle"
    curved = True
    period = 1

    def path(self, size: float, radius: float | None, segments: int) -> mom.Path:
        count = units.count("the circle's segments", segments, 3, MAX_SEGMENTS)
        return mom.circle_loop(size, count, radius)

    def resistance(self, size: float, eta: float) -> float:
        return float(analytic.circle_loop_resistance(size, eta))

    def reactance(self, size: float, radius: float, eta: float) -> float:
        return float(analytic.circle_loop_reactance(size, radius, eta))

    def pattern(self, size: float, theta: Floats, phi: Floats) -> Floats:
        return analytic.circle_loop_pattern(size, theta)

    def directivity(self, size: float) -> float:
        return float(analytic.circle_loop_directivity(size))

    def over_ground(self, size: float, height: float, soil: complex, eta: float) -> Spectrum:
        return analytic.CircleOverGround(size, height, soil, eta)


@dataclass(frozen=True)
class Polygon(Shape):
    name = "polygon"
    period = 1
    sides: int

    def path(self, size: float, radius: float | None, segments: int) -> mom.Path:
        return mom.polygon_loop(size, self.sides, radius)

    def outline(self, size: float) -> Floats:
        return _walk(size / self.sides * np.exp(2j * np.pi * np.arange(self.sides) / self.sides))


@dataclass(frozen=True)
class Rectangle(Shape):
    name = "rectangle"
    period = 2
    aspect: float

    def path(self, size: float, radius: float | None, segments: int) -> mom.Path:
        return mom.rectangle_loop(size, self.aspect, radius)

    def outline(self, size: float) -> Floats:
        return _walk(size / (2 + 2 * self.aspect) * np.array([self.aspect, 1j, -self.aspect, -1j]))


@dataclass(frozen=True)
class Drawn(Shape):
    """A user's own path, scaled to the size."""

    name = "path"
    model: mom.Path
    deck: str | None = None  # the file that it came from
    frequency: float | None = None  # that deck's first

    @property
    def closed(self) -> bool:  # type: ignore[override]
        return self.model.closed

    @property
    def length(self) -> float:
        return float(self.model.sides.length.sum())

    @property
    def argument(self) -> str:
        return self.deck or self.name

    def inputs(self) -> dict[str, object]:
        return {"shape": self.name, "deck": self.deck and printable(Path(self.deck).name)}

    def path(self, size: float, radius: float | None, segments: int) -> mom.Path:
        radii = self.model.radius * size / self.length if radius is None else radius
        return mom.Path(self.outline(size), radii, self.closed)

    def outline(self, size: float) -> Floats:
        return self.model.vertices * (size / self.length)


def _walk(steps: np.ndarray) -> Floats:
    """The corners of a closed walk in the complex plane."""
    corners = np.cumsum(steps) - steps
    return np.column_stack([corners.real, corners.imag, np.zeros(len(steps))])


_PLAIN = {shape.name: shape() for shape in (Dipole, Square, Circle)}


def choose(options: Shaped) -> Shape:
    """The shape of this name, with the option that it needs and no other."""
    shape = options.shape
    sides = options.sides
    aspect = options.aspect
    for option, value, owner in (("sides", sides, "polygon"), ("aspect", aspect, "rectangle")):
        if value is None and shape == owner:
            raise InputError(f"a {owner} needs its {option} (--{option})")
        if value is not None and shape != owner:
            raise InputError(f"{option} applies to a {owner} only")
    is_named = isinstance(shape, str) and shape in (*_PLAIN, "polygon", "rectangle")
    if options.set and (is_named or isinstance(shape, mom.Path)):
        raise InputError("set applies to a deck's symbols only")
    if sides is not None:
        return Polygon(sides)
    if aspect is not None:
        return Rectangle(aspect)
    if isinstance(shape, str) and shape in _PLAIN:
        return _PLAIN[shape]
    if isinstance(shape, mom.Path):
        drawn = Drawn(shape)
    elif isinstance(shape, str | PathLike) and (Path(shape).suffix or lexists(shape)):
        path, frequency = one_path(Template.of(Path(shape), given=options.set).read())
        drawn = Drawn(path, str(shape), frequency)
    else:
        raise InputError(
            f"unknown shape {shape!r}: use {', '.join(_PLAIN)}, polygon, rectangle or a deck"
        )
    units.count("the number of sides", len(drawn.model.sides), 1, MAX_SIDES)
    return drawn
