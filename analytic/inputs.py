"""The constants and input checks of the closed-form path."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Real = NDArray[np.float64]

WAVE_IMPEDANCE = 376.730313412  # ohms, CODATA 2022
PAPER_WAVE_IMPEDANCE = 120 * np.pi


def positive(name: str, values: ArrayLike) -> Real:
    """`values` as an array, or a ValueError that names the first one that is not positive."""
    array = np.asarray(values, dtype=np.float64)
    wrong = array[~((array > 0) & (array < np.inf))]
    if wrong.size:
        raise ValueError(f"{name} must be positive and finite, not {wrong[0]}")
    return array


def not_negative(name: str, values: ArrayLike) -> Real:
    """`values` as an array, or a ValueError that names the first one that is below zero."""
    array = np.asarray(values, dtype=np.float64)
    wrong = array[~((array >= 0) & (array < np.inf))]
    if wrong.size:
        raise ValueError(f"{name} must be finite and not negative, not {wrong[0]}")
    return array


def checked_vertices(vertices: ArrayLike, closed: bool) -> Real:
    corners = np.asarray(vertices, dtype=np.float64)
    if corners.shape[1:] != (3,) or len(corners) < 2 + closed or not np.isfinite(corners).all():
        raise ValueError(f"vertices must be {2 + closed} or more finite rows of (x, y, z)")
    return corners
