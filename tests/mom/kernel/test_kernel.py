"""The kernel against adaptive quadrature and closed forms that share nothing with it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.special import ellipkm1, eval_sh_legendre, roots_legendre

from mom import Segments
from mom.discrete.assembly import Coupling, no_weights, weights
from mom.kernel.quadrature import order_for, sample
from mom.kernel.rows import Medium, Side

ANGLE, ANGLE_WEIGHT = roots_legendre(40)


def moments(first, second, k, degree):
    """The kernel's means of P_m P_n g for two segments, each (start, end, radius)."""
    sides, count = [], degree + 1
    for start, end, radius in (first, second):
        segment = Segments(np.array([start], float), np.array([end], float), np.array([radius]))
        order = order_for(k * segment.length, degree, 1e-10)
        charge = weights(count, np.arange(count), np.arange(count), np.ones(count))
        sides.append(Side(sample(segment, degree, order, 1e-10), no_weights(count), charge))
    matrix = np.zeros((count, count), complex)
    Coupling(*sides, triangle=False, tolerance=1e-10).add_to(matrix, Medium(k, True, True, 1.0), 1)
    return 1j * k * matrix


def green(d2, a, b, k):
    far, close = d2 + (a + b) ** 2, d2 + (a - b) ** 2
    r = np.sqrt(close[..., None] + 4 * a * b * np.sin(np.pi * (ANGLE + 1) / 4) ** 2)
    dynamic = (np.expm1(-1j * k * r) / r + 1j * k) @ ANGLE_WEIGHT / 2
    return 2 / np.pi * ellipkm1(close / far) / np.sqrt(far) + dynamic


def tanh_sinh(cuts, step=0.05):
    t = np.arange(-2.9, 2.901, step)
    nodes = (1 + np.tanh(np.pi / 2 * np.sinh(t))) / 2
    share = step * np.pi / 4 * np.cosh(t) / np.cosh(np.pi / 2 * np.sinh(t)) ** 2
    cuts = np.unique(np.clip([0, *cuts, 1], 0, 1))
    width = np.diff(cuts)[:, None]
    return (cuts[:-1, None] + width * nodes).ravel(), (width * share).ravel()


def by_brute_force(first, second, k, degree, cuts=()):
    (p, p_end, a), (q, q_end, b) = [[np.array(x, float) for x in s] for s in (first, second)]
    n, total = np.arange(degree + 1), 0
    for u, weight in zip(*tanh_sinh(cuts), strict=True):
        point, axis = p + u * (p_end - p), q_end - q
        v, inner = tanh_sinh([(point - q) @ axis / (axis @ axis)])
        d2 = ((point - q - v[:, None] * axis) ** 2).sum(axis=1) + 1e-36
        row = eval_sh_legendre(n[:, None], v) @ (inner * green(d2, a, b, k))
        total = total + weight * np.outer(eval_sh_legendre(n, u), row)
    return total


WIRE = ([0, 0, 0], [0, 0, 1], 0.01)
PAIRS = {
    "itself": (WIRE, ()),
    "reversed on itself": (([0, 0, 1], [0, 0, 0], 0.01), ()),
    "end to end, much shorter": (([0, 0, 1], [0, 0, 1.003], 0.01), ()),
    "a step in radius": (([0, 0, 1], [0, 0, 1.7], 0.004), ()),
    "parallel and close": (([0.03, 0, 0.8], [0.03, 0, 0.3], 0.005), (0.3, 0.8)),
    "a right angle": (([0, 0, 1], [0.6, 0, 1], 0.01), ()),
    "a narrow fork": (([0, 0, 0], [0.04, 0.03, 0.7], 0.01), (0.7,)),
    "crossing": (([-0.5, 0.03, 0.2], [0.5, 0.03, 0.6], 0.01), (0.4,)),
    "nearby": (([1, 1, 0.5], [1.5, 1.2, 1], 0.02), ()),
    "far away": (([30, 1, 0.5], [30.5, 1.2, 1], 0.02), ()),
}


@pytest.mark.parametrize("name", PAIRS)
def test_moments_equal_brute_force(name):
    other, cuts = PAIRS[name]
    expected = by_brute_force(WIRE, other, 1.0, 3, cuts)
    # The fourth odd power of R, which is not corrected, leaves a few parts in 1e9 of the self term.
    assert_allclose(moments(WIRE, other, 1.0, 3), expected, rtol=0, atol=3e-8)
    assert_allclose(moments(other, WIRE, 1.0, 3).T, expected, rtol=0, atol=3e-8)


@pytest.mark.parametrize("radius", [1e-7, 1e-3, 1.0, 1e4])
def test_the_static_self_term_holds_from_needles_to_rings(radius):
    def between_lines(phi):
        rho = 2 * radius * np.sin(phi / 2)
        return 2 * (np.arcsinh(1 / rho) - 1 / (np.hypot(1, rho) + rho)) / np.pi

    cuts = [min(1, 10.0**n / radius) for n in range(-2, 4)]
    expected = quad(between_lines, 0, np.pi, points=cuts, epsabs=0, epsrel=1e-11, limit=200)[0]
    tube = ([0, 0, 0], [0.6, 0, 0.8], radius)
    assert_allclose(moments(tube, tube, 1e-9, 0).real, expected, 1e-9)
