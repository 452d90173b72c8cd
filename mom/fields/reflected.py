"""The far field over a soil: each wave that goes down comes back by Fresnel's coefficients."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mom.arrays import Complexes, Floats
from mom.fields import sphere
from mom.fields.radiation import FarField
from mom.soil.spectrum import elevations, reflection

MIRROR = np.array([1.0, 1.0, -1.0])


@dataclass(frozen=True, eq=False)
class ReflectedField(FarField):
    """Its points are the wires' alone, and its `power` is what reaches the sky."""

    _permittivity: complex

    @classmethod
    def of(cls, free: FarField, permittivity: complex) -> ReflectedField:
        return cls(**vars(replace(free, _upper_half=True)), _permittivity=permittivity)

    @cached_property
    def power(self) -> float:
        _, intensity, weights = self._all_round
        return float((intensity * weights).sum())

    @cached_property
    def transmitted_power(self) -> float:
        """What the waves that travel downwards carry into the soil, in watts."""
        directions, weights, _, image = self._sky
        te, tm, _ = reflection(self._permittivity, 1j * directions[..., 2])
        level = _level(directions)
        across = level * ((image * level).sum(axis=-1) / (level**2).sum(axis=-1))[..., None]
        parts = (1 - np.abs(te) ** 2, across), (1 - np.abs(tm) ** 2, image - across)
        return float(
            sum(
                (weights * share * self._intensity_of(part, directions)).sum()
                for share, part in parts
            )
        )

    @cached_property
    def _sky(self) -> tuple[Floats, Floats, Complexes, Complexes]:
        """Directions and weights for the upper half, with the wires' and their image's vectors."""
        level = np.hypot(*self._radiators()[:, :2].T).max()
        height = self._points[2, ~self._remote].max() + self._centre[2]
        psi, weight = elevations(self._permittivity, 2 * sphere.DENSITY * np.hypot(level, height))
        spokes = sphere.half_turn(level)
        directions = sphere.unit_vectors(
            np.pi / 2 - psi[:, None], np.arange(2 * spokes) * np.pi / spokes
        )[0]
        # A direction's mirror image is the opposite of the one half a turn round from it.
        even, odd = self._parts(directions)
        down = np.roll(even - odd, spokes, axis=1)
        weights = (weight * np.cos(psi))[:, None] * np.pi / spokes
        return directions, weights, even + odd, self._image(down, directions)

    @cached_property
    def _all_round(self) -> tuple[Floats, Floats, Floats]:
        directions, weights, direct, image = self._sky
        vector = direct + self._reflected(image, directions)
        return directions, self._intensity_of(vector, directions), weights

    def _intensity(self, directions: Floats) -> Floats:
        """Mirrored below the horizon, where a search may stray."""
        return super()._intensity(
            np.where(directions[..., 2:] < 0, directions * MIRROR, directions)
        )

    def _vector(self, directions: Floats) -> Complexes:
        direct, down = super()._vector(np.stack([directions, directions * MIRROR]))
        return direct + self._reflected(self._image(down, directions), directions)

    def _image(self, down: Complexes, directions: Floats) -> Complexes:
        """A perfect ground's radiation vector, from the wires' own in the mirrored direction."""
        return -MIRROR * down * np.exp(-2j * self._centre[2] * directions[..., 2:])

    def _reflected(self, image: Complexes, directions: Floats) -> Complexes:
        _, tm, q = reflection(self._permittivity, 1j * np.abs(directions[..., 2:]))
        level = _level(directions)
        return tm * image - q * level * (image * level).sum(axis=-1, keepdims=True)


def _level(directions: Floats) -> Floats:
    """Horizontal, across each direction, and as long as its horizontal part."""
    return directions[..., [1, 0, 2]] * [-1.0, 1.0, 0.0]
