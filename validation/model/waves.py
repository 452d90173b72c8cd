"""The plane waves that a file lets fall on its antenna, one at a time."""

from dataclasses import dataclass, replace

import numpy as np

import mom
from mom.inner import Floats
from validation.model.grids import Grid
from validation.model.origin import Origin, PlacedError
from validation.results.vocabulary import Hand

# With time as exp(+jwt): the minor axis's phasor, which lags the major's in a right-hand wave.
_QUADRATURE = {Hand.LINEAR: 0j, Hand.RIGHT: -1j, Hand.LEFT: 1j}
_HORIZON = -1e-15  # the cosine of a right angle, as rounded


@dataclass(frozen=True)
class Waves:
    """Plane waves: one from each direction of the `grid`, with 1 V/m peak along its major axis.

    `angle` turns that axis from the theta vector towards the phi vector, in degrees. `axial_ratio`
    is the minor axis over the major one.
    """

    grid: Grid
    angle: float = 0.0
    hand: Hand = Hand.LINEAR
    axial_ratio: float = 0.0

    def __len__(self) -> int:
        return len(self.grid)

    @property
    def origin(self) -> Origin:
        return self.grid.origin

    @property
    def directions(self) -> Floats:
        """Rows of theta and phi in degrees, rounded so that steps end on the horizon exactly."""
        return np.round(self.grid.rows(), 9) + 0.0

    def only(self, theta: float, phi: float) -> "Waves":
        """The same polarisation, from one direction in degrees."""
        grid = replace(self.grid, counts=(1, 1), first=(theta, phi), steps=(0.0, 0.0))
        return replace(self, grid=grid)

    def for_mom(self, over_ground: bool) -> list[mom.PlaneWave]:
        """The waves as `mom` takes them, in the order of `directions`.

        A wave from below is refused only here, since the user may replace the ground.
        """
        for theta, _ in self.directions:
            if over_ground and np.cos(np.radians(theta)) < _HORIZON:
                raise PlacedError(
                    self.origin,
                    f"the plane wave from theta = {theta:g} degrees would come from below the "
                    "ground; keep theta within 90, or remove the ground with --ground none",
                )
        cosine, sine = np.cos(np.radians(self.angle)), np.sin(np.radians(self.angle))
        major = np.array([cosine, sine])
        minor = np.array([sine, -cosine])  # the direction of travel, crossed with the major axis
        field = major + _QUADRATURE[self.hand] * self.axial_ratio * minor
        angles = np.radians(self.directions).tolist()
        return [mom.PlaneWave(theta, phi, *field.tolist()) for theta, phi in angles]
