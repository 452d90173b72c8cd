"""Gauss-Legendre rules and Legendre polynomials on [0, 1]."""

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander

from mom.arrays import Floats
from mom.kernel.compiler import inlined

MAX_ORDER = 32
MAX_DEGREE = 8

# Row q holds the q-point rule. WEIGHTS[q, n] includes the factor P_n; WEIGHTS[q, 0] sums to one.
NODES = np.zeros((MAX_ORDER + 1, MAX_ORDER))
WEIGHTS = np.zeros((MAX_ORDER + 1, MAX_DEGREE + 1, MAX_ORDER))
for _order in range(1, MAX_ORDER + 1):
    _nodes, _weights = leggauss(_order)
    NODES[_order, :_order] = (_nodes + 1) / 2
    WEIGHTS[_order, :, :_order] = legvander(_nodes, MAX_DEGREE).T * _weights / 2

_N = np.arange(1.0, MAX_DEGREE + 1)
_RISE, _FALL = (2 * _N - 1) / _N, (_N - 1) / _N


@inlined
def legendre(u: float, degree: int, out: Floats) -> None:
    """Write P_0(u) to P_degree(u) into `out`."""
    x = 2 * u - 1
    before, value = 0.0, 1.0
    out[0] = value
    for n in range(degree):
        before, value = value, _RISE[n] * x * value - _FALL[n] * before
        out[n + 1] = value
