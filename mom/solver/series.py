"""How many Chebyshev points of a band it takes to interpolate the matrix across it."""

import numpy as np

from mom.constants import SPEED_OF_LIGHT
from mom.discrete.system import wavenumber
from mom.model.parts import Load
from mom.model.structure import Structure

# In wavelengths: a wire this far off and this short only ends a line.
_REMOTE = 20.0
_SHORT = 0.1
_DIED_OUT = 4.0  # nepers


def samples_for(structure: Structure, limits: tuple[float, float], tolerance: float) -> int:
    """A first guess at the terms of the matrix's series. The last of them tests it."""
    phase = phase_across(structure, limits)
    width = (limits[1] - limits[0]) / (limits[1] + limits[0])
    # The series converges as the wave's does, and as that of a power of the frequency.
    count = 1
    term = 2.0
    while count < 4 or term > 30 * tolerance:
        term *= max((phase / 4 + 1.5 * width) / count, width / 2)
        count += 1
    return count


def phase_across(structure: Structure, limits: tuple[float, float]) -> float:
    """How far the wave across the antenna turns from one limit to the other, in radians."""
    axes = structure.axes
    wavelength = SPEED_OF_LIGHT / limits[1]
    distance = np.linalg.norm(axes.start - axes.start[axes.length.argmax()], axis=1)
    terminal = (distance > _REMOTE * wavelength) & (axes.length < _SHORT * wavelength)
    # A load or a feed that no line reaches has only the wave from the antenna, however weak.
    ports = structure.ports
    gaps = ports.gaps + [structure.spans_of(x) for x in structure.loads if isinstance(x, Load)]
    linked = {span.wire for n in ports.number[len(structure.sources) :] for span in gaps[n]}
    terminal[list({span.wire for gap in gaps for span in gap} - linked)] = False
    places = [axes, *(image for image, _ in structure.environment.images(axes))]
    points = np.vstack([ends[~terminal] for x in places for ends in (x.start, x.end)])
    in_air = np.linalg.norm(np.ptp(points, axis=0)) * wavenumber(limits[1] - limits[0])
    return float(in_air) + (_phase_in_soil(structure, limits) if structure.is_buried else 0.0)


def _phase_in_soil(structure: Structure, limits: tuple[float, float]) -> float:
    """As `phase_across`, for the wave between the buried wires, as far as it reaches."""
    wires = structure.in_air_and_soil[1]
    size = np.linalg.norm(np.ptp(np.vstack([wires.start, wires.end]), axis=0))
    soil = structure.environment
    waves = [k * np.sqrt(soil.half_space(k) or 1 + 0j) for k in map(wavenumber, limits)]
    return float(abs(waves[1] - waves[0]) * size / (1 + abs(waves[0].imag) * size / _DIED_OUT))
