"""A state as it would be if the wires near a soil's surface were a little further from it.

No ground is flat to the millimetre, and a wire on it lies on whatever grows there. So close to the
surface a level wire is a line with its static image, whose elastance and inductance go with the
logarithm of their distance.
"""

import numpy as np

from mom.solver.ends import loaded
from mom.solver.state import State

UNEVEN = 0.01  # metres
STEP = 0.05  # of that: the share which is tried, so that the change is of first order
_NEAR = 0.01  # wavelengths: further off, the image is not static, and `UNEVEN` matters little
_LEVEL = 0.5  # the sine of the steepest slope that counts


def further_from_the_surface(state: State) -> State | None:
    """The state with its low, level wires `STEP` times `UNEVEN` further from the surface.

    None unless a level wire is near a real soil.
    """
    system = state.system
    terms = system.ground.terms
    pieces = system.mesh.segments
    if not terms.conductivity_acts_on_currents:
        return None
    distance = np.maximum(np.abs(pieces.start[:, 2] + pieces.end[:, 2]) / 2, pieces.radius)
    is_level = np.abs(pieces.direction[:, 2]) < _LEVEL
    # It fades out, so that a sweep sees no jump.
    share = (2 - state.k[:, None] * distance / (np.pi * _NEAR)).clip(0, 1) * is_level
    if not share.any():
        return None
    typical = float(np.median(distance[share.any(axis=0)]))
    electric, magnetic = np.array([terms.static_images(k, typical) for k in state.k.tolist()]).T
    # Seen from the soil, the charge's image has the other sign, and the current has none.
    is_buried = system.mesh.is_buried
    electric = electric[:, None] * np.where(is_buried, -1 / system.permittivity(state.k), 1.0)
    magnetic = magnetic[:, None] * ~is_buried

    element, degree = system.basis.slots
    k = state.k[:, None]
    per_neper = 1j * system.eta / (2 * np.pi) * STEP * share * np.log1p(UNEVEN / distance)
    of_current = per_neper * magnetic * k * pieces.length
    of_charge = -per_neper * electric / (k * pieces.length)
    ohms = np.hstack([part[:, element] / (2 * degree + 1) for part in (of_current, of_charge)])
    return loaded(state, system.basis.current_and_charge, ohms)
