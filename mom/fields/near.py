"""The electric and magnetic fields near the wires."""

from typing import NamedTuple

import numpy as np

from mom.arrays import Complexes, Floats, Integers
from mom.geometry.proximity import distance_to
from mom.geometry.segments import Segments
from mom.kernel import nearby, reflected
from mom.kernel.quadrature import sample
from mom.soil.table import with_slopes
from mom.threads import in_order, one_blas_thread

_BLOCK = 100_000  # points times slots


class Currents(NamedTuple):
    """`series` is (2, slots, sets): of the current, and of its derivative over each piece."""

    pieces: Segments
    degree: Integers
    series: Complexes
    images: list[tuple[Segments, float]]
    soil: complex | None
    k: float
    eta: float
    tolerance: float


def near_field(currents: Currents, points: Floats, electric: bool) -> Complexes:
    """As (points, 3, sets), in V/m or A/m. The points are outside the wires, and not below
    ground.
    """
    pieces, degree, series, images, soil, k, eta, tolerance = currents
    sides = [
        (sample(place, degree, degree + 1, tolerance), factor)
        for place, factor in [(pieces, 1.0), *images]
    ]
    tables = with_slopes(soil, k, pieces, points, tolerance) if soil and len(points) else ()
    step, flat = max(1, _BLOCK // series.shape[1]), series.reshape(-1, series.shape[2])

    def compute(low: int) -> Complexes:
        part, work = np.ascontiguousarray(points[low : low + step]), reflected.scratch(4)
        total, own = np.zeros((2, len(part), 3, *series.shape[:2]), complex)
        for side, factor in sides:
            own[:] = 0
            nearby.add_direct(part, side, k, electric, 3 - np.log(tolerance), work, own)
            total += factor * own
        if tables:
            nearby.add_reflected(
                part, sides[0][0], (tables[0], tables[1], tables[2]), electric, work, total
            )
        return (total.reshape(-1, len(flat)) @ flat).reshape(len(part), 3, flat.shape[1])

    with one_blas_thread():
        found = np.concatenate(list(in_order(compute, range(0, max(len(points), 1), step))))
    return found * (eta if electric else 1.0) / (4 * np.pi)


def whereabouts(wires: Segments, points: Floats, ground: bool) -> tuple[np.ndarray, Floats]:
    """What each point is inside of, and the greatest ratio of a wire's radius to its distance."""
    step, every = max(1, 10 * _BLOCK // len(wires)), np.arange(len(wires))
    parts = (points[low : low + step, None] for low in range(0, max(len(points), 1), step))
    ratios = (wires.radius / (distance_to(part, wires, every) + 1e-300) for part in parts)
    close = np.concatenate([ratio.max(axis=1) for ratio in ratios])
    return np.where((points[:, 2] < 0) & ground, "soil", np.where(close >= 1, "wire", "")), close
