"""What lies round the wires. A lossy ground would be one more class with these methods."""

from dataclasses import dataclass

import numpy as np

from mom.arrays import Complexes, Floats
from mom.errors import WireError
from mom.fields.radiation import FarField, radiate
from mom.geometry.segments import Segments, joined

_MIRROR = np.array([1.0, 1.0, -1.0])
CONTACT = 1e-3  # of a wire's radius or length, whichever is less: nearer than this is touching


@dataclass(frozen=True)
class Environment:
    """Free space, and the methods that any ground must have."""

    def check(self, wires: Segments) -> None:
        """Refuse wires that cannot be where they are."""

    def contacts(self, wires: Segments) -> np.ndarray:
        """For each wire, whether its start and its end pass current into the ground."""
        return np.zeros((len(wires), 2), bool)

    def images(self, segments: Segments) -> list[tuple[Segments, float]]:
        """The segments whose field adds to the wires' own, each with the factor on its current."""
        return []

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
        places, factors = zip((segments, 1.0), *self.images(segments), strict=True)
        both = joined(places)
        currents = np.vstack([factor * current for factor in factors])
        return radiate(both, currents, self.net_moment(moment), k, eta, tolerance, len(places) > 1)


@dataclass(frozen=True)
class PerfectGround(Environment):
    """A perfect conductor below z = 0. Wires that end on it are joined to it if `connected`."""

    connected: bool = True

    def check(self, wires: Segments) -> None:
        heights, contact = _heights(wires)
        for wire in np.flatnonzero((heights < -contact).any(axis=1)):
            raise WireError(wire, f"{{}} goes below the ground, to z = {heights[wire].min():g}")
        for wire in np.flatnonzero((heights <= contact).all(axis=1)):
            raise WireError(wire, "{} lies in the ground's surface")

    def contacts(self, wires: Segments) -> np.ndarray:
        heights, contact = _heights(wires)
        return (heights <= contact) & self.connected

    def images(self, segments: Segments) -> list[tuple[Segments, float]]:
        return [(Segments(segments.start * _MIRROR, segments.end * _MIRROR, segments.radius), -1.0)]

    def net_moment(self, moment: np.ndarray) -> np.ndarray:
        return moment * (1 - _MIRROR)


def _heights(wires: Segments) -> tuple[Floats, Floats]:
    contact = CONTACT * np.minimum(wires.radius, wires.length)
    return np.column_stack([wires.start[:, 2], wires.end[:, 2]]), contact[:, None]
