"""Search for the peak of a pattern that has kinks and jumps, as one over a cliff or a screen has.

Nothing limits how fast such a pattern changes, so no search can prove that it has the peak. This
one samples the sky, and climbs the highest lobes without taking a derivative.
"""

import numpy as np
import scipy  # its subpackages load when first used, and few runs need ndimage

from mom.arrays import Floats
from mom.fields import sphere
from mom.fields.radiators import Radiators

_PHASE = 0.4  # radians across the antenna and its image, from one sample to the next
_FEWEST_RINGS = 45
_LOBES = 3  # that are climbed, at each frequency
_RIVAL = 0.7  # of the highest sample: a lobe that is lower is not climbed
_COMPASS = np.array([(0, 0), (-1, 0), (1, 0), (0, -1), (0, 1)])
_LEAST_STEP = 1e-4  # of the samples' spacing: a smooth peak is then within 1e-8
_MOST_STEPS = 80
_LEVEL = 1e-10  # a smaller rise is rounding, and must not lead away from a plane of symmetry


def rough_peaks(radiators: Radiators) -> tuple[Floats, Floats]:
    """Theta and phi of the greatest intensity that is found, at each frequency."""
    _, whole, across = radiators.extent
    count = len(radiators.k)
    rings = max(_FEWEST_RINGS, int(np.pi / 2 * (whole + 2) / _PHASE))
    is_ring = radiators.axis is not None
    spokes = 1 if is_ring else 4 * int(np.ceil(np.pi / 4 * (across + 2) / _PHASE))
    spacing = np.array([np.pi / 2 / rings, 2 * np.pi / spokes])
    cells = np.indices((count, rings + 1, spokes)).reshape(3, -1)
    sampled = radiators.intensity(cells[0], sphere.angles(*(cells[1:] * spacing[:, None])))

    sky = sampled.reshape(count, rings + 1, spokes)
    is_top = sky >= scipy.ndimage.maximum_filter(
        sky, (1, 3, 3), mode=("nearest", "nearest", "wrap")
    )
    is_top[:, 0, 1:] = False  # the zenith is one direction
    share = sky / (sky.max(axis=(1, 2), keepdims=True) + np.finfo(float).tiny)
    tops = np.round(share * is_top, 9).reshape(count, -1)
    best = np.argsort(-tops, axis=1, kind="stable")[:, :_LOBES]
    starts = np.stack(np.divmod(best, spokes), axis=-1) * spacing
    wanted = np.take_along_axis(tops, best, 1) >= _RIVAL

    at = starts.reshape(-1, 2)
    which = np.repeat(np.arange(count), _LOBES)
    heights = np.zeros(len(at))
    step = np.where(wanted.ravel(), 0.5, 0.0)
    moves = _COMPASS[: 3 if is_ring else None] * spacing
    for _ in range(_MOST_STEPS):
        active = np.flatnonzero(step > _LEAST_STEP)
        if not len(active):
            break
        tried = at[active, None] + step[active, None, None] * moves
        tried[..., 0] = tried[..., 0].clip(max=np.pi / 2)
        angles = sphere.angles(tried[..., 0], tried[..., 1])
        intensity = radiators.intensity(np.repeat(which[active], len(moves)), angles)
        intensity = intensity.reshape(len(active), -1)
        chosen = np.arange(len(active)), _first_of_the_highest(intensity)
        at[active] = tried[chosen]
        heights[active] = intensity[chosen]
        step[active[chosen[1] == 0]] /= 2

    highest = _first_of_the_highest(heights.reshape(count, -1))
    theta, phi = at.reshape(count, -1, 2)[np.arange(count), highest].T
    return np.abs(theta), (phi + np.pi * (theta < 0)) % (2 * np.pi)


def _first_of_the_highest(rows: Floats) -> np.ndarray:
    return (rows >= (1 - _LEVEL) * rows.max(axis=1, keepdims=True)).argmax(axis=1)
