"""Means of 1/R, R and R^3 between two rings of radii a and b, a distance d apart."""

import math

from mom.kernel.compiler import inlined, internal


@inlined
def expanded_means(d2: float, a: float, b: float) -> tuple[float, float, float]:
    """To second order in ab/R^2, as the product rule has them. Off by 1.64 (ab/R^2)^4."""
    r2 = d2 + a * a + b * b
    inverse = 1 / math.sqrt(r2)
    spread = 0.25 * (a * b * inverse * inverse) ** 2
    r = r2 * inverse
    return inverse * (1 + 3 * spread), r * (1 - spread), r * r2 * (1 + 3 * spread)


@internal
def exact_means(d2: float, a: float, b: float) -> tuple[float, float, float]:
    """The complete elliptic integrals, by the arithmetic-geometric mean."""
    if a * b < 1e-3 * d2:
        return expanded_means(d2, a, b)
    far = d2 + (a + b) ** 2
    close = max(d2 + (a - b) ** 2, 1e-40 * far)  # a node may round onto the singularity
    x, y = math.sqrt(far), math.sqrt(close)
    moment, power = 0.5 * (far + close), 1.0
    while True:
        gap = 0.5 * (x - y)
        moment -= power * gap * gap
        power *= 2
        if gap < 1e-7 * x:
            break
        x, y = 0.5 * (x + y), math.sqrt(x * y)
    inverse = 2 / (x + y)
    mean = moment * inverse
    return inverse, mean, (2 * (far + close) * mean - far * close * inverse) * (1 / 3)
