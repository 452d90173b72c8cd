"""Cut a sweep into bands whose frequencies can share a mesh and a few full solves."""

import numpy as np

from mom.model.structure import Structure
from mom.solver.series import phase_across, samples_for

_WIDEST = 2.5  # a band's highest frequency over its lowest
_MOST_PHASE = 14.0  # radians: how far the wave across the antenna may turn within a band
_MOST_FREQUENCIES = 2500


def bands(structure: Structure, frequencies: list[float]) -> list[list[float]]:
    """The frequencies as bands, in rising order. One stands alone where sharing would not pay."""
    ordered = sorted(frequencies)
    if len(ordered) == 1:
        return [ordered]
    limits = ordered[0], ordered[-1]
    too_wide = limits[1] > _WIDEST * limits[0]
    if (
        not too_wide
        and len(ordered) <= _MOST_FREQUENCIES
        and phase_across(structure, limits) <= _MOST_PHASE
        and 2 * len(ordered) > samples_for(structure, limits, 1e-6)
    ):
        return [ordered]
    middle = np.sqrt(limits[0] * limits[1]) if too_wide else np.mean(limits)
    cut = int(np.clip(np.searchsorted(ordered, middle), 1, len(ordered) - 1))
    return bands(structure, ordered[:cut]) + bands(structure, ordered[cut:])
