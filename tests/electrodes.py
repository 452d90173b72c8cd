"""Earth electrodes at direct current, by Galerkin's method: what Dwight's formulas approximate.

Each is an open tube in a soil of 1 S/m, with a leakage that is constant on each of many panels.
"""

import numpy as np

_PANELS = 120  # graded as a cosine towards both tips; more move R by under 4e-5
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)


def _potentials(marks, spacing):
    """The mean of 1 / (4 pi R) between the panels of two parallel lines, `spacing` apart."""
    u = np.abs(marks[:, None] - marks)
    twice_integrated = u * np.arcsinh(u / spacing) - u * u / (np.hypot(u, spacing) + spacing)
    widths = np.diff(marks)
    return -np.diff(np.diff(twice_integrated, axis=0)) / np.outer(widths, widths) / (4 * np.pi)


def _resistance(length, radius, image=None):
    marks = length / 2 * np.cos(np.linspace(np.pi, 0, _PANELS + 1))
    # Round the tube. The cube smooths the logarithm where the chord vanishes.
    t = (_NODES + 1) / 2
    chords = 2 * radius * np.sin(np.pi / 2 * t**3)
    matrix = sum(
        w * _potentials(marks, c) for c, w in zip(chords, 1.5 * t**2 * _WEIGHTS, strict=True)
    )
    if image:
        matrix = matrix + _potentials(marks, image)
    return 1 / np.linalg.solve(matrix, np.ones(_PANELS)).sum()


def rod(length, radius):
    return 2 * _resistance(2 * length, radius)


def level_wire(length, radius, depth):
    return _resistance(length, radius, 2 * depth)
