"""What loops of every shape tend to. Lengths are in wavelengths, impedances in ohms."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import j0, y0

from analytic.inputs import WAVE_IMPEDANCE, Real, positive


def small_loop_resistance(area: ArrayLike, eta: float = WAVE_IMPEDANCE) -> Real:
    """320 pi^4 A^2 at the paper's eta, which the paper rounds to 31170 A^2."""
    return 8 * np.pi**3 / 3 * eta * positive("area", area) ** 2


def large_loop_resistance(perimeter: ArrayLike, eta: float = WAVE_IMPEDANCE) -> Real:
    """The trend of a large loop: 60 pi^2 P at the paper's eta, which the paper rounds to 592 P."""
    return np.pi / 2 * eta * positive("perimeter", perimeter)


def girth_correction(radius: Real) -> Real:
    """What a tube adds to a thin wire's integral of cos(kR)/R when ka is not small.

    An infinite tube has -pi J0(ka) Y0(ka), and thin-wire theory keeps only its logarithm.
    """
    ka = 2 * np.pi * radius
    return -np.pi * j0(ka) * y0(ka) + 2 * (np.log(ka / 2) + np.euler_gamma)
