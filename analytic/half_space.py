"""Plane waves over a flat soil: how they reflect, and how to sum over all of them.

A wave is named by c, the cosine of its angle from the vertical. Those from 0 to 1 travel. Those
with c = -jt, t > 0, cling to their source and fade as exp(-kt) per unit of height.
"""

import cmath
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.special import roots_legendre

from analytic.inputs import Real

# 32 points follow 56 radians to rounding. The rule of 27 is some digits worse, and so bounds that.
FINE, COARSE = roots_legendre(32), roots_legendre(27)
_RADIANS_PER_PANEL = 56.0
_GRADING = 4.0  # a singularity stays a third of a panel's length beyond its end
_NEAREST = 1e-10  # what is left of a square root within this of its branch point is rounding
DEPTH = 36.0  # nepers by which the last wave fades on its way to the soil and back

Rule = tuple[Real, Real]


def checked(permittivity: complex) -> complex:
    """Infinity stands for a perfect conductor."""
    value = complex(permittivity)
    if not (value.real >= 1 and value.imag <= 0):
        raise ValueError(
            "permittivity must have a real part of 1 or more and, as time goes as exp(+jwt), "
            f"no positive imaginary part, not {permittivity}"
        )
    return value


def vertical_wavenumber(permittivity: complex, c: NDArray) -> NDArray:
    """In the soil, over k: the root that fades downwards, even where the soil is lossless."""
    root = np.sqrt(permittivity - 1 + c * c + 0j)
    return root.real - 1j * np.abs(root.imag)


def reflection(permittivity: complex, c: NDArray) -> tuple[NDArray, NDArray]:
    """Fresnel's coefficients: of a level electric field (TE), and of a level magnetic one (TM).

    The contrast is a factor of both, so that a soil much like air costs no digits.
    """
    if cmath.isinf(permittivity) or permittivity == 1:
        whole = np.full(np.shape(c), float(permittivity != 1))
        return -whole, whole
    w = vertical_wavenumber(permittivity, c)
    contrast = permittivity - 1
    return (
        -contrast / (c + w) ** 2,
        contrast * ((permittivity + 1) * c * c - 1) / (permittivity * c + w) ** 2,
    )


def travelling(permittivity: complex, rate: float, rule: Rule) -> Iterator[Rule]:
    """Nodes and weights in c, from 0 to 1, for a phase that turns `rate` radians per radian."""
    even = np.sin(np.linspace(0, np.pi / 2, 2 + int(np.pi * rate / _RADIANS_PER_PANEL)))
    return _panels(np.union1d(even, _growing(_grazing(permittivity), 1.0)), rule)


def clinging(
    permittivity: complex, rate: float, top: float, end: float, rule: Rule
) -> Iterator[Rule]:
    """Nodes and weights in t, up to `end`, for terms up to exp(j rate t) and exp(-top t)."""
    marks = [
        np.linspace(0, end, 2 + int(rate * end / _RADIANS_PER_PANEL)),
        _growing(min(_grazing(permittivity), 1 / top), end),
    ]
    if not cmath.isinf(permittivity) and permittivity != 1:
        # The soil's own wavenumber is a branch point: on the path, if the soil is lossless.
        branch = cmath.sqrt(permittivity - 1)
        steps = _growing(max(-branch.imag, _NEAREST * branch.real), branch.real)
        marks += [branch.real - steps, branch.real + steps]
    return _panels(np.unique(np.clip(np.concatenate(marks), 0, end)), rule)


def _grazing(permittivity: complex) -> float:
    """How near c = 0 lies a good conductor's TM pole, or a thin soil's branch point."""
    if cmath.isinf(permittivity) or permittivity == 1:
        return 1.0
    return min(abs(permittivity + 1) ** -0.5, abs(permittivity - 1) ** 0.5)


def _growing(first: float, last: float) -> Real:
    return first * _GRADING ** np.arange(np.ceil(np.log(last / first) / np.log(_GRADING)))


def _panels(marks: Real, rule: Rule) -> Iterator[Rule]:
    for low, high in pairwise(marks):
        yield low + (high - low) * (rule[0] + 1) / 2, (high - low) * rule[1] / 2
