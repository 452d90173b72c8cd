"""What a table may hold. Each kind gives its four kernels on a grid of three variables.

Those are rho and zeta, with a third that is unused; or across the surface, rho, height and depth.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from mom.arrays import Complexes, Floats
from mom.soil.spectrum import integrals, surface_integrals

_ON_THE_SURFACE = np.zeros(1)


@dataclass(frozen=True)
class Kernels:
    """The four Sommerfeld kernels of a soil of this complex `permittivity`.

    With `flux`, only the imaginary parts are wanted, and those of the evanescent waves.
    """

    permittivity: complex
    flux: bool = False

    across: ClassVar[bool] = False
    bounded: ClassVar[bool] = False

    def on_grid(self, rho: Floats, second: Floats, third: Floats) -> Complexes:
        """The kernels on a grid of the three variables in radians, as (rho, second, third, 4)."""
        raise NotImplementedError

    def weights(self, box: Floats) -> Floats:
        """What an error in each kernel counts for on this patch, relative to one in 1 / R."""
        return np.ones(4)

    @property
    def constant(self) -> complex:
        """Over jk: the term that the image's own kernel leaves out."""
        return 0j

    @property
    def index(self) -> complex:
        """The soil's complex index of refraction, or 0 for a perfect conductor."""
        return np.sqrt(self.permittivity) if np.isfinite(self.permittivity) else 0j


@dataclass(frozen=True)
class Reflected(Kernels):
    """Between points in the air: what the soil reflects, less a perfect ground's times `image`."""

    image: complex = 0j

    def on_grid(self, rho: Floats, second: Floats, third: Floats) -> Complexes:
        return integrals(self.permittivity, rho, second, self.image, self.flux)[:, :, None]

    @property
    def constant(self) -> complex:
        return self.image


@dataclass(frozen=True)
class Transmitted(Kernels):
    """The whole field in the air of a buried current, however much the soil weakens it."""

    across: ClassVar[bool] = True

    def on_grid(self, rho: Floats, second: Floats, third: Floats) -> Complexes:
        return surface_integrals(self.permittivity, rho, second, third)

    def weights(self, box: Floats) -> Floats:
        nepers = abs(self.index.imag) * box[2, 0]
        return np.exp(min(nepers, 100.0)) * _of_buried_charges(self.permittivity, 1)


@dataclass(frozen=True)
class BothInAir(Kernels):
    """The kernels T, less their terms in 1 / R, which `singular_strengths` gives."""

    bounded: ClassVar[bool] = True

    def on_grid(self, rho: Floats, second: Floats, third: Floats) -> Complexes:
        whole = surface_integrals(self.permittivity, rho, second, _ON_THE_SURFACE, self.flux)
        return whole - self._singular(1.0, rho, second[:, None])

    def _singular(self, index: complex, rho: Floats, zeta: Floats) -> Complexes:
        distance = np.hypot(rho[:, None, None], zeta)[..., None]
        current, charge = singular_strengths(self.permittivity)
        strengths: Complexes = np.array([current, current, 0, -charge])
        return strengths * (np.exp(-1j * index * distance) / distance)


@dataclass(frozen=True)
class BothInSoil(BothInAir):
    """As `BothInAir`, between buried points, whose terms in 1 / R have the soil's wavenumber."""

    def on_grid(self, rho: Floats, second: Floats, third: Floats) -> Complexes:
        whole = surface_integrals(self.permittivity, rho, _ON_THE_SURFACE, second, self.flux)
        return whole.swapaxes(1, 2) - self._singular(self.index, rho, second[:, None])

    def weights(self, box: Floats) -> Floats:
        return _of_buried_charges(self.permittivity, 2)


@dataclass(frozen=True)
class OneInEach(BothInAir):
    """As `BothInAir`, across the surface, with the air's wavenumber."""

    across: ClassVar[bool] = True

    def on_grid(self, rho: Floats, second: Floats, third: Floats) -> Complexes:
        whole = surface_integrals(self.permittivity, rho, second, third, self.flux)
        return whole - self._singular(1.0, rho, second[:, None] + third)

    def weights(self, box: Floats) -> Floats:
        return _of_buried_charges(self.permittivity, 1)


def singular_strengths(permittivity: complex) -> tuple[complex, complex]:
    """The factors on T's terms in 1 / R, over free space's: for currents, and for charges."""
    return 1 + 0j, 2 / (1 + permittivity)


def _of_buried_charges(permittivity: complex, count: int) -> Floats:
    """The kernels' weights when `count` of the two points are buried.

    For the same energy, a buried charge is larger by the soil's index.
    """
    index = abs(permittivity) ** 0.5
    return np.array([1.0, 1.0, index, index**count])
