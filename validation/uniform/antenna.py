"""One shape at one size, as `mom` solves it on any mesh, and what limits that solution."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

import mom
from mom.inner import Integers
from validation import units
from validation.errors import InputError
from validation.uniform.shapes import Drawn, Shape, Spectrum
from validation.uniform.site import Site

EPSILON = float(np.finfo(float).eps)
SMALLEST, LARGEST = 1e-9, 300.0  # wavelengths
THINNEST = 1e-10  # radius over size
GROUND_TOLERANCE = 1e-8  # ten times what mom asks of its integrals over a ground
LEAST_RADII = 2  # the least height over a ground, in radii
FLATTEST = 1000  # the greatest width over height


@dataclass(frozen=True)
class Antenna:
    """One shape at one size. Lengths are in wavelengths; with no radius, the shape's applies."""

    shape: Shape
    size: float
    radius: float | None
    eta: float
    site: Site | None = None  # free space without one

    @cached_property
    def path(self) -> mom.Path:
        """The path; of a curved shape, a coarse one."""
        return self._placed(16)

    @cached_property
    def spectrum(self) -> Spectrum:
        """The antenna over its ground, for `analytic`."""
        assert self.site
        return self.shape.over_ground(self.size, self.site.height, self.site.permittivity, self.eta)

    def solve(self, segments: int | Integers, order: int) -> mom.ForcedSolution:
        """The solution for uniform current, with `order` Gauss points to a segment.

        `segments` counts per side, or in all if the shape is curved.
        """
        counts = np.asarray(segments).tolist()
        ground = self.site.ground() if self.site else None
        if self.shape.curved:
            return mom.force_uniform(self._placed(counts), 1.0, 1, order, self.eta, ground)
        return mom.force_uniform(self.path, 1.0, counts, order, self.eta, ground)

    def _placed(self, segments: int) -> mom.Path:
        path = self.shape.path(self.size, self.radius, segments)
        if not self.site:
            return path
        grounded = path.vertices - [0, 0, path.vertices[:, 2].min()]
        return mom.Path(grounded + np.array([0, 0, self.site.height]), path.radius, path.closed)

    def mesh(self, phase: float, least: int) -> int | Integers:
        """Segments no longer than `phase` radians, and about `least` or more in all."""
        longest = min(phase / (2 * np.pi), self.size / least) * (1 + 1e-9)
        if self.shape.curved:
            return 4 * math.ceil(self.size / longest / 4)
        return np.ceil(self.path.sides.length / longest).astype(np.int64)

    @cached_property
    def term_scale(self) -> float:
        """The sum of the magnitudes of the terms in the resistance, in ohms, before they cancel."""
        return self.eta / (4 * np.pi) * (2 * np.pi * self.size) ** 2

    @cached_property
    def noise(self) -> float:
        """The relative rounding error of a term, which grows as a path leaves the origin."""
        vertices = self.path.vertices
        if self.site and not np.ptp(vertices[:, 2]):
            vertices = vertices[:, :2]  # one height for all is rounded alike
        return 16 * EPSILON * (1 + float(np.abs(vertices).max()) / self._span)

    def rounding_floor(self, resistance: float) -> float:
        """What rounding may leave in the resistance, in ohms.

        The kernel leaves out the constant term, so a small antenna's terms shrink as (kD)^2 / 6.
        """
        terms = self.term_scale * min(1.0, (2 * np.pi * self._span) ** 2 / 6)
        return self.noise * (terms / 2 + 2 * abs(resistance))

    @property
    def charge_floor(self) -> float:
        """What the ground's integrals may leave in one element of a matrix, in ohms.

        Its end charges meet their images in four terms, which nearly cancel on a short wire.
        """
        if not self.site:
            return 0.0
        image = self.eta / (4 * np.pi) / (2 * np.pi * 2 * self.site.height)
        return 4 * image * GROUND_TOLERANCE / 10

    @cached_property
    def _span(self) -> float:
        return float(np.linalg.norm(np.ptp(self.path.vertices, axis=0)))


def gauss_error(order: int, phase: float) -> float:
    """A bound on the error of a product Gauss rule in the mean of sin(kR)/kR over two segments.

    It is the rule's remainder, given that the n-th derivative of sin(x)/x is at most 1/(n + 1).
    """
    n = 2 * order
    log = 4 * math.lgamma(order + 1) - 3 * math.lgamma(n + 1) + n * math.log(phase)
    return min(2.0, 2 * math.exp(log) / (n + 1) ** 2)


def antennas(
    shape: Shape,
    size: units.Quantity | Iterable[units.Quantity] | None,
    radius: units.Quantity | None,
    frequency: float | None,
    eta: float,
    site: Site | None = None,
) -> list[Antenna]:
    """An antenna for each size, all checked before any is solved."""
    if size is not None:
        sizes = units.sweep("size", size, lambda item: units.wavelengths("size", item, frequency))
    elif isinstance(shape, Drawn):
        if shape.deck and frequency is None:
            raise InputError(f"{shape.deck} solves at no frequency: give --frequency or --size")
        sizes = [shape.length * (frequency / mom.SPEED_OF_LIGHT if frequency else 1.0)]
    else:
        raise InputError(f"a {shape.name} needs a size (--size)")
    thickness = None if radius is None else units.wavelengths("radius", radius, frequency)
    sweep = [Antenna(shape, value, thickness, eta, site) for value in sizes]
    for antenna in sweep:
        if not SMALLEST <= antenna.size <= LARGEST:
            raise InputError(
                f"size must lie between {SMALLEST:g} and {LARGEST:g} wavelengths, "
                f"not {antenna.size:g}"
            )
        if antenna.path.radius.min() < THINNEST * antenna.size:
            raise InputError(
                f"radius must be at least {THINNEST:g} of the size, not "
                f"{antenna.path.radius.min():g} at a size of {antenna.size:g}"
            )
        if site:
            _check_clearance(antenna, site.height)
    return sweep


def _check_clearance(antenna: Antenna, height: float) -> None:
    radius = antenna.path.radius.max()
    where = f"at a size of {antenna.size:g} wavelengths"
    if height < LEAST_RADII * radius:
        raise InputError(
            f"height must be at least {LEAST_RADII} wire radii, which is {LEAST_RADII * radius:g} "
            f"{where}, not {height:g}"
        )
    # The plane waves of straight sides cost the square of their width over their height.
    width = float(np.linalg.norm(np.ptp(antenna.path.vertices[:, :2], axis=0)))
    sides = 4 if antenna.shape.curved else len(antenna.path.sides)
    lowest = width * math.sqrt(max(sides, 4) / 4) / FLATTEST
    if height < lowest:
        raise InputError(
            f"height must be at least {lowest:.3g} for this shape {where}, not {height:g}: "
            "any lower, the ground's integrals take too long"
        )
