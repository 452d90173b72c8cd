"""The fill at 4,000 segments beside plain NumPy with the same Gauss rules."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mom
from mom.kernel.quadrature import order_for
from mom.solver.forced import TOLERANCE

K = 2 * np.pi
LOOP = mom.square_loop(10.0, radius=1e-3)
ORDER = 4


def numpy_fill(mesh, order):
    """The textbook fill, in blocks of rows. It makes no near corrections, which spares it time."""
    a2 = mesh.radius[0] ** 2
    steps, nodes = mesh.end - mesh.start, np.vstack([mesh.start, mesh.end[-1]])

    def squared_distances(p, q):
        return sum((p[..., axis].reshape(-1, 1) - q[..., axis].ravel()) ** 2 for axis in range(3))

    def filament(d2):
        return K * np.sinc(K / np.pi * np.sqrt(d2))

    def tube(d2):
        r2 = d2 + 2 * a2
        r = np.sqrt(r2)
        cos, sin = np.cos(K * r), np.sin(K * r)
        return (cos + a2**2 / (4 * r2**2) * ((3 - K**2 * r2) * cos + 3 * K * r * sin)) / r

    def mean(kernel, points, rows):
        x, w = np.polynomial.legendre.leggauss(points)
        at = mesh.start[:, None] + (x[:, None] + 1) / 2 * steps[:, None]
        values = kernel(squared_distances(at[rows], at)).reshape(-1, points, len(at), points)
        return w @ (values @ w) / 4

    reactive_order = int(order_for(K * mesh.length, 0, TOLERANCE)[0])
    matrix = np.empty((len(mesh), len(mesh)), complex)
    for low in range(0, len(mesh), 8):  # blocks that stay in the cache
        rows = slice(low, low + 8)
        currents = mean(filament, order, rows) + 1j * mean(tube, reactive_order, rows)
        d2 = squared_distances(nodes[low : low + 9], nodes)
        r = np.sqrt(d2 + a2)
        charges = np.diff(np.diff(filament(d2) + 1j * np.cos(K * r) / r, axis=0), axis=1)
        matrix[rows] = K * (steps[rows] @ steps.T) * currents - charges / K
    return mom.WAVE_IMPEDANCE / (4 * np.pi) * matrix


def solution(segments=1000):
    return mom.force_uniform(LOOP, 1.0, segments, ORDER)


@pytest.mark.benchmark(group="fill, 4,000 segments")
def test_compiled_fill(benchmark):
    matrix = benchmark.pedantic(lambda: solution().matrix, rounds=5, warmup_rounds=1)
    assert_allclose(matrix.sum(), solution().impedance, 1e-8)


@pytest.mark.benchmark(group="fill, 4,000 segments")
def test_numpy_fill(benchmark):
    matrix = benchmark.pedantic(numpy_fill, (solution().segments, ORDER), rounds=2)
    expected = solution().matrix
    assert_allclose(matrix.real, expected.real, rtol=0, atol=1e-12)
    assert_allclose(matrix[:1000, 2000:3000].imag, expected[:1000, 2000:3000].imag, 0, 1e-12)
