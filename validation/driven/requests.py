"""The directions and points at which a file asks for the fields."""

from dataclasses import dataclass, field

import numpy as np

from mom.inner import Floats


@dataclass(frozen=True)
class Requests:
    """`directions` has rows of theta and phi in degrees; the others of x, y, z in metres."""

    directions: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    electric: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    magnetic: Floats = field(default_factory=lambda: np.zeros((0, 3)))
