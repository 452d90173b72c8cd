"""The directions and points at which a file asks for the fields."""

import math
from dataclasses import dataclass, field

import numpy as np

from mom.inner import Floats
from validation.model.origin import NOWHERE, Origin

PATTERN, ELECTRIC, MAGNETIC = "pattern", "E", "H"
HIGHEST_THETA = 89.999  # degrees: over a soil, the horizon itself has no gain


@dataclass(frozen=True)
class Grid:
    """Evenly spaced coordinates, of which the first changes fastest.

    A pattern's are theta and phi in degrees. A near field's are x, y and z in metres, or if it is
    `spherical` the radius, phi and theta. If it is `cylindrical`, as NEC's ground wave is, they are
    z, phi and the distance from the z axis.
    """

    kind: str
    counts: tuple[int, ...]
    first: tuple[float, ...]
    steps: tuple[float, ...]
    spherical: bool = False
    origin: Origin = field(default=NOWHERE, compare=False)
    cylindrical: bool = False

    def __len__(self) -> int:
        return math.prod(self.counts)

    def rows(self) -> Floats:
        """A row for each direction or point: theta and phi in degrees, or x, y and z in metres."""
        values = self._coordinates()
        if self.cylindrical:
            height, phi, distance = values.T
            unit = np.round([np.cos(np.radians(phi)), np.sin(np.radians(phi))], 15)
            return np.column_stack([*(distance * unit), height]) + 0.0
        if not self.spherical:
            return values
        radius, phi, theta = values[:, 0], np.radians(values[:, 1]), np.radians(values[:, 2])
        unit = np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
        # Rounded, so that a point on the horizon is not a hair below the ground.
        return radius[:, None] * np.round(unit, 15).T + 0.0

    def singly(self, chosen: np.ndarray) -> list["Grid"]:
        """A near field's grid for each of its points that is marked as `chosen`."""
        points = self._coordinates() if self.cylindrical else self.rows()
        return [
            Grid(self.kind, (1, 1, 1), tuple(point), (0.0, 0.0, 0.0), cylindrical=self.cylindrical)
            for point in points[chosen].tolist()
        ]

    def _coordinates(self) -> Floats:
        index = np.indices(self.counts[::-1]).reshape(len(self.counts), -1)[::-1].T
        return np.add(self.first, index * self.steps)
