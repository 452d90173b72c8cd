"""Cut a sweep into bands whose frequencies can share a mesh and a few full solves."""

import numpy as np

from mom.constants import SPEED_OF_LIGHT
from mom.discrete.system import wavenumber
from mom.model.structure import Structure

_WIDEST = 2.5  # a band's highest frequency over its lowest
_MOST_PHASE = 14.0  # radians: how far the wave across the antenna may turn within a band
_MOST_FREQUENCIES = 2500
_REMOTE, _TINY = 20.0, 0.1  # wavelengths: a wire this far off and this short only ends a line


def bands(structure: Structure, frequencies: list[float]) -> list[list[float]]:
    """In rising order. A frequency stands alone where sharing would not pay."""
    ordered = sorted(frequencies)
    if len(ordered) == 1:
        return [ordered]
    limits = ordered[0], ordered[-1]
    fits = limits[1] <= _WIDEST * limits[0] and len(ordered) <= _MOST_FREQUENCIES
    if (
        fits
        and _phase(structure, limits) <= _MOST_PHASE
        and 2 * len(ordered) > samples_for(structure, limits, 1e-6)
    ):
        return [ordered]
    middle = np.sqrt(limits[0] * limits[1]) if limits[1] > _WIDEST * limits[0] else np.mean(limits)
    cut = int(np.clip(np.searchsorted(ordered, middle), 1, len(ordered) - 1))
    return bands(structure, ordered[:cut]) + bands(structure, ordered[cut:])


def samples_for(structure: Structure, limits: tuple[float, float], tolerance: float) -> int:
    """A first guess at the terms of the matrix's series. The last of them tests it."""
    phase, width = _phase(structure, limits), (limits[1] - limits[0]) / (limits[1] + limits[0])
    # The series converges as the wave's does, and as that of a power of the frequency.
    count, term = 1, 2.0
    while count < 4 or term > 30 * tolerance:
        term *= max((phase / 4 + 1.5 * width) / count, width / 2)
        count += 1
    return count


def _phase(structure: Structure, limits: tuple[float, float]) -> float:
    axes, wavelength = structure.axes, SPEED_OF_LIGHT / limits[1]
    ends = np.stack([axes.start, axes.end], axis=1)
    far = (
        np.linalg.norm(axes.start - axes.start[axes.length.argmax()], axis=1) > _REMOTE * wavelength
    )
    points = ends[~(far & (axes.length < _TINY * wavelength))].reshape(-1, 3)
    span = np.ptp(points, axis=0)
    span[2] = span[2] if structure.ground is None else 2 * points[:, 2].max()
    return float(np.linalg.norm(span) * wavenumber(limits[1] - limits[0]))
