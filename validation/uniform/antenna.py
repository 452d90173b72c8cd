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
from validation.uniform.shapes import Drawn, Shape

EPSILON = float(np.finfo(float).eps)
SMALLEST, LARGEST = 1e-9, 300.0  # wavelengths
THINNEST = 1e-10  # radius over size


@dataclass(frozen=True)
class Antenna:
    """Lengths are in wavelengths. Without a radius, the shape's own applies."""

    shape: Shape
    size: float
    radius: float | None
    eta: float

    @cached_property
    def path(self) -> mom.Path:
        """The path; of a curved shape, a coarse one."""
        return self.shape.path(self.size, self.radius, 16)

    def solve(self, segments: int | Integers, order: int) -> mom.ForcedSolution:
        """`segments` counts per side, or in all if the shape is curved."""
        if self.shape.curved:
            path = self.shape.path(self.size, self.radius, np.asarray(segments).item())
            return mom.force_uniform(path, 1.0, 1, order, self.eta)
        return mom.force_uniform(self.path, 1.0, np.asarray(segments).tolist(), order, self.eta)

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
        return 16 * EPSILON * (1 + float(np.abs(self.path.vertices).max()) / self._span)

    def rounding_floor(self, resistance: float) -> float:
        """What rounding may leave in the resistance, in ohms.

        The kernel leaves out the constant term, so a small antenna's terms shrink as (kD)^2 / 6.
        """
        terms = self.term_scale * min(1.0, (2 * np.pi * self._span) ** 2 / 6)
        return self.noise * (terms / 2 + 2 * abs(resistance))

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
) -> list[Antenna]:
    """One for each size, all checked before any is solved."""
    if size is not None:
        sizes = units.sweep("size", size, lambda item: units.wavelengths("size", item, frequency))
    elif isinstance(shape, Drawn):
        if shape.deck and frequency is None:
            raise InputError(f"{shape.deck} solves at no frequency: give --frequency or --size")
        sizes = [shape.length * (frequency / mom.SPEED_OF_LIGHT if frequency else 1.0)]
    else:
        raise InputError(f"a {shape.name} needs a size (--size)")
    thickness = None if radius is None else units.wavelengths("radius", radius, frequency)
    found = [Antenna(shape, value, thickness, eta) for value in sizes]
    for antenna in found:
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
    return found
