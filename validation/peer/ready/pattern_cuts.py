"""Gains towards scattered directions, from a library that gives them only on a grid."""

from collections.abc import Callable

import numpy as np

from mom.inner import Floats
from validation.problem import Problem


def gains_by_cut(problem: Problem, cut: Callable[[Floats, float], Floats]) -> Floats:
    """Rows of the theta and phi parts of the power gain, towards the problem's directions.

    `cut` gives such rows for many thetas at one phi, in degrees. Under a ground the gain is zero.
    """
    theta, phi = problem.directions.T
    in_the_sky = np.cos(np.radians(theta)) >= 0 if problem.ground else np.full(len(theta), True)
    gains = np.zeros((len(theta), 2))
    for azimuth in np.unique(phi[in_the_sky]).tolist():
        on_cut = in_the_sky & (phi == azimuth)
        gains[on_cut] = cut(theta[on_cut], azimuth)
    return gains
