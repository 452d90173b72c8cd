"""The electric and magnetic fields near the wires."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mom.arrays import Complexes, Floats, Integers
from mom.geometry.proximity import distance_to
from mom.geometry.segments import Segments
from mom.kernel import nearby, reflected
from mom.kernel.layout import Sampled
from mom.kernel.quadrature import sample
from mom.threads import in_order, one_blas_thread

_BLOCK = 100_000  # points times slots


class Wires(NamedTuple):
    """Pieces with Legendre series of these degrees, and what the ground makes of them.

    That is their `images`, each with the factor on its current, or the `tables` of a half-space.
    Those that are `is_buried` have only the field that the tables `from_soil` give.
    """

    pieces: Segments
    degree: Integers
    images: list[tuple[Segments, float]]
    tables: tuple[reflected.Table, ...]
    is_buried: np.ndarray
    from_soil: tuple[reflected.Table, ...]
    k: float
    eta: float
    tolerance: float


def of_each_slot(
    wires: Wires, points: Floats, electric: bool, reduce: Callable[[Complexes], Complexes]
) -> Complexes:
    """The field of each polynomial on each piece, in V/m or A/m, passed through `reduce`.

    That gets some of the points at a time, as (points, 3, 2, slots): the field of a current, and
    then that of its derivative. Its results are joined along their first axis. The points must be
    outside the wires, and not below ground.
    """
    pieces, degree, images, tables, is_buried, from_soil, k, eta, tolerance = wires

    def sampled(place: Segments, chosen: np.ndarray) -> Sampled:
        return sample(place[chosen], degree[chosen], degree[chosen] + 1, tolerance)

    sides = [(sampled(place, ~is_buried), factor) for place, factor in [(pieces, 1.0), *images]]
    nepers = 3 - np.log(tolerance)
    in_soil = sampled(pieces, is_buried)
    buried_slots = np.repeat(is_buried, degree + 1)
    step = max(1, _BLOCK // len(buried_slots))

    def compute(low: int) -> Complexes:
        part = np.ascontiguousarray(points[low : low + step])
        work = reflected.scratch(4)
        total, own = np.zeros((2, len(part), 3, 2, sides[0][0].first_slot[-1]), complex)
        for side, factor in sides:
            own[:] = 0
            nearby.add_direct(part, side, k, electric, nepers, work, own)
            total += factor * own
        if tables:
            nearby.add_reflected(part, sides[0][0], tables, electric, nepers, work, total)
        if not from_soil:
            return reduce(total)
        passed = np.zeros((len(part), 3, 2, in_soil.first_slot[-1]), complex)
        nearby.add_reflected(part, in_soil, from_soil, electric, nepers, work, passed)
        both = np.empty((len(part), 3, 2, len(buried_slots)), complex)
        both[..., ~buried_slots] = total
        both[..., buried_slots] = passed
        return reduce(both)

    with one_blas_thread():
        reduced = np.concatenate(list(in_order(compute, range(0, len(points), step))))
    return reduced * (eta if electric else 1.0) / (4 * np.pi)


def whereabouts(wires: Segments, points: Floats, ground: bool) -> tuple[np.ndarray, Floats]:
    """What each point is inside of, and the greatest ratio of a wire's radius to its distance."""
    step = max(1, 10 * _BLOCK // len(wires))
    every = np.arange(len(wires))
    parts = (points[low : low + step, None] for low in range(0, max(len(points), 1), step))
    ratios = (wires.radius / (distance_to(part, wires, every) + 1e-300) for part in parts)
    close = np.concatenate([ratio.max(axis=1) for ratio in ratios])
    in_wire = np.where(close >= nearby.SURFACE, "wire", "")
    return np.where((points[:, 2] < 0) & ground, "soil", in_wire), close
