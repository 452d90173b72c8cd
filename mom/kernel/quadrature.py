"""Choose Gauss rules for segments, and lay out their points."""

import math

import numpy as np
from scipy.special import gammaln

from mom.arrays import Floats, Integers
from mom.geometry.segments import Segments, enumerate_runs, offsets
from mom.kernel.gauss import MAX_ORDER, NODES
from mom.kernel.layout import Sampled

# The longest segment, in radians, on which the near corrections' series in k keeps 1e-8.
MAX_PHASE = 2.0
# A rule must hold from about 12 segment lengths on; a coarser one would need too many corrections.
_WIDEST_ELLIPSE = 50.0


def order_for(phase: Floats, degree: Integers | int, tolerance: float) -> Integers:
    """Gauss points for a polynomial times a wave, on segments `phase` radians long."""
    # The wave's Chebyshev coefficient of degree n is below 2 (phase/4)^n / n!.
    n = np.arange(1, 2 * MAX_ORDER + 1)
    longest = 4 * np.exp((math.log(tolerance / 2) + gammaln(n + 1)) / n)
    least = math.ceil(-math.log(tolerance) / math.log(_WIDEST_ELLIPSE))
    terms = np.maximum(np.searchsorted(longest, phase) + 1, least)
    return np.clip((degree + terms + 1) // 2, np.add(degree, 1), MAX_ORDER)


def sample(
    segments: Segments, degree: Integers | int, order: Integers | int, tolerance: float
) -> Sampled:
    """`tolerance` sets how far from each segment its rule is taken to need correcting."""
    degrees, orders = np.full(len(segments), degree), np.full(len(segments), order)
    owner, index = enumerate_runs(orders)
    x, y, z = np.ascontiguousarray(segments.at(owner, NODES[orders[owner], index]).T)
    ellipse = tolerance ** (-1 / (2 * orders - degrees))
    return Sampled(
        start=np.array(segments.start, dtype=float, order="C"),
        direction=np.ascontiguousarray(segments.direction),
        length=segments.length,
        radius=np.array(segments.radius, dtype=float),
        reach=segments.length * (ellipse + 1 / ellipse) / 4,
        first_point=offsets(orders),
        first_slot=offsets(degrees + 1),
        slot_direction=np.ascontiguousarray(np.repeat(segments.direction, degrees + 1, axis=0).T),
        x=x,
        y=y,
        z=z,
        radius_squared=np.square(segments.radius[owner], dtype=float),
    )
