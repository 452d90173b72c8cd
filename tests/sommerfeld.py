"""Sommerfeld's integral for an upright current element over a soil, with no approximation."""

import numpy as np
from scipy.special import hankel2e

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
# In the square root of the nepers by which the Hankel function has faded. A good conductor's pole
# lies close beside the start.
_MARKS = np.r_[0, np.geomspace(1e-6, 1, 41), np.arange(1.5, 12, 0.5)]
_ROOTS = (_MARKS[:-1, None] + np.diff(_MARKS)[:, None] * (_NODES + 1) / 2).ravel()
_DOWN = np.exp(-1j * np.radians(70))  # straight down, a cut would graze that pole
_STEPS = (np.diff(_MARKS)[:, None] * _WEIGHTS / 2).ravel()


def upright_field(distance, permittivity, source_height, height):
    """Ez over eta, in the units of `analytic.element_ground_wave`, for rays near the ground.

    The path is wrapped round two cuts that go down from the branch points, so that little
    oscillates. The pole is on another sheet.
    """
    rho, h, z = 2 * np.pi * np.array([distance, source_height, height])
    index, down = np.sqrt(permittivity + 0j), _DOWN * _ROOTS**2 / rho

    def spectrum(radial, air, soil):
        fresnel = (permittivity * air - soil) / (permittivity * air + soil)
        waves = np.exp(-air * abs(z - h)) + fresnel * np.exp(-air * (z + h))
        return radial**3 / air * waves * hankel2e(0, radial * rho) * np.exp(-1j * radial * rho)

    def root(radial, branch):
        return np.sqrt((branch - radial) / _DOWN) * np.sqrt(-_DOWN) * np.sqrt(radial + branch)

    radial = 1 + down
    air, soil = np.sqrt(down) * np.sqrt(radial + 1), root(radial, index)
    jumps = spectrum(radial, air, soil) - spectrum(radial, -air, soil)
    radial = index + down
    air, soil = root(radial, 1), np.sqrt(down) * np.sqrt(radial + index)
    jumps += spectrum(radial, air, soil) - spectrum(radial, air, -soil)
    return -1j * np.pi * _DOWN / rho * (jumps * _ROOTS) @ _STEPS
