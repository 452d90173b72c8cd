"""A path of straight wires, and builders for the usual ones."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mom.arrays import Floats
from mom.errors import MAX_SEGMENTS, ModelError, require_count, require_positive
from mom.geometry.segments import Segments

DEFAULT_SLENDERNESS = 1000  # size over radius


@dataclass(frozen=True, eq=False, init=False)
class Path:
    """Straight sides joining `vertices`, of shape (V, 3), in order.

    A closed path returns from the last vertex to the first, which is not repeated. `radius` is
    one value or one per side. Lengths are in metres, or in any unit that the wavelength shares.
    """

    vertices: Floats
    radius: Floats
    closed: bool

    def __init__(self, vertices: ArrayLike, radius: ArrayLike, closed: bool = False) -> None:
        points = np.array(vertices, dtype=float)
        least = 3 if closed else 2
        if points.ndim != 2 or points.shape[1] != 3 or len(points) < least:
            raise ModelError(
                f"vertices must be at least {least} rows of (x, y, z), not shape {points.shape}"
            )
        for vertex in np.flatnonzero(~np.isfinite(points).all(axis=1)):
            raise ModelError(f"vertex {vertex + 1} is not finite: {points[vertex]}")
        count = len(points) - (not closed)
        radii = np.array(radius, dtype=float)
        if radii.shape not in ((), (count,)):
            raise ModelError(f"radius must be one value or {count}, one per side")
        radii = np.full(count, radii)
        for side in np.flatnonzero(~(np.isfinite(radii) & (radii > 0))):
            require_positive(f"the radius of side {side + 1}", radii[side])
        points.flags.writeable = radii.flags.writeable = False
        object.__setattr__(self, "vertices", points)
        object.__setattr__(self, "radius", radii)
        object.__setattr__(self, "closed", bool(closed))

        lengths = self.sides.length
        for side in np.flatnonzero(lengths <= 1e-14 * np.abs(points).max()):
            raise ModelError(f"side {side + 1} has zero length: both ends are at {points[side]}")
        _require_thin(radii.max(), lengths.sum(), "the path")

    @property
    def sides(self) -> Segments:
        count = len(self.radius)
        following = np.roll(self.vertices, -1, axis=0)
        return Segments(self.vertices[:count].copy(), following[:count], self.radius.copy())


def dipole(length: float, radius: float | None = None) -> Path:
    """A straight wire along z, centred on the origin. The radius defaults to length / 1000."""
    half = require_positive("length", length) / 2
    return Path([[0, 0, -half], [0, 0, half]], _radius(radius, length, length, "the dipole"))


def rectangle_loop(perimeter: float, aspect: float, radius: float | None = None) -> Path:
    """An anticlockwise rectangle in the xy-plane; `aspect` is its extent in x over that in y."""
    y = require_positive("perimeter", perimeter) / (4 + 4 * require_positive("aspect", aspect))
    x = aspect * y
    corners = [[-x, -y, 0], [x, -y, 0], [x, y, 0], [-x, y, 0]]
    return Path(corners, _radius(radius, perimeter, 2 * min(x, y), "a side"), closed=True)


def square_loop(perimeter: float, radius: float | None = None) -> Path:
    """An anticlockwise square in the xy-plane, its sides along the axes."""
    return rectangle_loop(perimeter, 1.0, radius)


def polygon_loop(perimeter: float, sides: int, radius: float | None = None) -> Path:
    """An anticlockwise regular polygon in the xy-plane, its first side running along +x."""
    side = require_positive("perimeter", perimeter) / require_count("sides", sides, 3, MAX_SEGMENTS)
    corners = _on_circle(side / (2 * np.sin(np.pi / sides)), sides)
    room = max(side, perimeter / np.pi if sides > 4 else 0)  # many short sides make a round loop
    return Path(corners, _radius(radius, perimeter, room, "the loop's width"), closed=True)


def circle_loop(perimeter: float, sides: int, radius: float | None = None) -> Path:
    """The regular polygon inscribed in the circle of this perimeter, in the xy-plane."""
    diameter = require_positive("perimeter", perimeter) / np.pi
    corners = _on_circle(diameter / 2, require_count("sides", sides, 3, MAX_SEGMENTS))
    return Path(corners, _radius(radius, perimeter, diameter, "the loop's width"), closed=True)


def _on_circle(reach: float, count: int) -> Floats:
    angle = 2 * np.pi * (np.arange(count) - 0.5) / count - np.pi / 2
    return reach * np.column_stack([np.cos(angle), np.sin(angle), np.zeros(count)])


def _radius(radius: float | None, size: float, room: float, place: str) -> float:
    radius = size / DEFAULT_SLENDERNESS if radius is None else require_positive("radius", radius)
    _require_thin(radius, room, place)
    return radius


def _require_thin(radius: float, length: float, place: str) -> None:
    if 2 * radius > length:
        raise ModelError(
            f"the wire is thicker than it is long: its diameter is {2 * radius:g}, "
            f"and {place} measures {length:g}"
        )
