"""Interpolate between anchors of a sweep, and estimate by how much that could be off."""

from math import prod

import numpy as np
from scipy.sparse import csr_array

from mom import calibration
from mom.arrays import Floats, Integers

_POINTS = 6
LEAST_ANCHORS = _POINTS + 2


class Stencil:
    """Piecewise Lagrange interpolation, each interval from the six anchors round it.

    `anchors` number some of the rising `places`, the first and the last among them.

    Values have the anchors as their first axis. An interval lies between two anchors.
    """

    def __init__(self, places: Floats, anchors: Integers) -> None:
        places = (places - places[0]) / (places[-1] - places[0])
        self._abscissae = places[anchors]
        self.anchors = anchors
        self._first = np.arange(len(anchors) - 1) - (_POINTS // 2 - 1)
        self._first = self._first.clip(0, len(anchors) - _POINTS)
        self.interval = np.searchsorted(anchors[1:-1], np.arange(len(places)), "right")
        middles = (self._abscissae[1:] + self._abscissae[:-1]) / 2
        self._middle = self._weights(middles, self._first)
        self._all = self._weights(places, self._first[self.interval])
        # The next term of Newton's series, from two runs of anchors: one can vanish by chance.
        nodes = self._first[:, None] + np.arange(_POINTS)
        # On a smooth curve that is about the error. At a kink, such as that of the greater of two
        # lobes, it is as little as a 36th of it.
        reach = np.abs(middles[:, None] - self._abscissae[nodes]).prod(axis=1)
        self._term = calibration.INTERPOLATION * reach
        self._run = (self._first - 1).clip(0, len(anchors) - LEAST_ANCHORS)
        nodes = np.arange(len(anchors) - _POINTS)[:, None] + np.arange(_POINTS + 1)
        self._divided = self._matrix(nodes, 1 / _apart(self._abscissae[nodes]).prod(axis=2))

    def everywhere(self, values: np.ndarray) -> np.ndarray:
        """The values at all the places, from those at the anchors."""
        return _times(self._all, values)

    def error(self, values: Floats) -> Floats:
        """An estimate of the interpolation's greatest error on each interval."""
        divided = np.abs(_times(self._divided, values))
        return (np.maximum(divided[self._run], divided[self._run + 1]).T * self._term).T

    def least(self, values: Floats) -> Floats:
        """The lowest that a parabola could reach on each interval."""
        sag = np.abs(_times(self._middle, values) - (values[1:] + values[:-1]) / 2)
        return np.minimum(values[1:], values[:-1]) - sag

    def steady(self, values: np.ndarray) -> np.ndarray:
        """Whether all the anchors that each interval draws on have one value."""
        changes = np.cumsum(values != np.roll(values, 1, axis=0), axis=0)
        return changes[self._first] == changes[self._first + _POINTS - 1]

    def _weights(self, at: Floats, first: Integers) -> csr_array:
        """Lagrange's weights at the places `at`, on the anchors from each `first`."""
        nodes = first[:, None] + np.arange(_POINTS)
        x = self._abscissae[nodes]
        factors = np.where(np.eye(_POINTS, dtype=bool), 1.0, (at[:, None] - x)[:, None] / _apart(x))
        return self._matrix(nodes, factors.prod(axis=2))

    def _matrix(self, nodes: Integers, weights: Floats) -> csr_array:
        rows = nodes.shape[1] * np.arange(len(nodes) + 1)
        return csr_array((weights.ravel(), nodes.ravel(), rows), (len(nodes), len(self._abscissae)))


def _apart(x: Floats) -> Floats:
    """The differences within each row, and one for a place with itself."""
    return x[:, :, None] - x[:, None] + np.eye(x.shape[1])


def _times(weights: csr_array, values: np.ndarray) -> np.ndarray:
    flat = values.reshape(len(values), prod(values.shape[1:]))
    return (weights @ flat).reshape(weights.shape[0], *values.shape[1:])
