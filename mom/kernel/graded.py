"""Composite Gauss rules that crowd towards an integrand's singularities."""

import math

from mom.arrays import Floats
from mom.kernel.compiler import inlined, internal
from mom.kernel.gauss import MAX_ORDER, NODES, WEIGHTS

# A panel is cut while a singularity lies in the ellipse that has the panel's ends as foci and this
# major axis, in panel lengths. Outside it, each Gauss point gains a factor of at least 8.
CLEARANCE = 1.6
# Three singularities, approached from both sides by factors of 4 down to 1e-20, with full rules.
MAX_NODES = 3 * 2 * 34 * MAX_ORDER
MAX_DEPTH = 256


@inlined
def gauss_order(clearance: float, nepers: float, degree: float) -> int:
    """Points for an error of exp(-nepers) on a polynomial times a function with this clearance."""
    gain = math.log(clearance + math.sqrt(clearance * clearance - 1))
    return min(MAX_ORDER, int(0.5 * (nepers / gain + degree)) + 1)


@internal
def graded_rule(
    span: tuple[float, float],
    poles: Floats,
    degree: int,
    nepers: float,
    fade: tuple[float, float],
    rule: Floats,
) -> int:
    """Write nodes and weights for `span` into the first two rows of `rule`; return their number.

    Each row of `poles` is a singularity's position along the axis and its distance from it. A
    panel shorter than either length in `fade` matters less in proportion, which is what ends the
    grading at an integrable singularity. The third row of `rule` is scratch.
    """
    low, depth, count = span[0], 1, 0
    rule[2, 0] = span[1]
    while depth > 0:
        high = rule[2, depth - 1]
        width = high - low
        clearance, nearest = 1e9, low
        for pole in range(len(poles)):
            along, off2 = poles[pole, 0], poles[pole, 1] ** 2
            axis = math.sqrt((low - along) ** 2 + off2) + math.sqrt((high - along) ** 2 + off2)
            if axis < clearance * width:
                clearance, nearest = axis / width, along
        share = min(1.0, width / fade[0]) * min(1.0, width / fade[1])
        needed = nepers + math.log(share) if share < 1 else nepers
        if clearance >= CLEARANCE:
            # On a short panel, a polynomial looks like one of lower degree.
            shrink = (span[1] - span[0]) / (width * max(1, degree * degree))
            seen = min(degree, needed / math.log(shrink)) if shrink > 3 else degree
            order = gauss_order(clearance, needed, seen) if needed > 0 else 1
        elif needed > 0 and width > 1e-14 * max(abs(low), abs(high)) and depth < MAX_DEPTH:
            rule[2, depth] = min(max(nearest, low + 0.25 * width), high - 0.25 * width)
            depth += 1
            continue
        else:
            order = 1
        for point in range(min(order, MAX_NODES - count)):
            rule[0, count] = low + width * NODES[order, point]
            rule[1, count] = width * WEIGHTS[order, 0, point]
            count += 1
        low = high
        depth -= 1
    return count
