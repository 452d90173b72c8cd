"""What a report draws of a solution: the current on pieces of wire, and the gain all round."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import mom
from mom.inner import Floats, Integers, enumerate_runs
from validation.results.records import NO_BAR, Record, Values, variable


class Pieces(NamedTuple):
    """Short pieces of the wires, each between two fractions of its wire's length."""

    wire: Integers
    low: Floats
    high: Floats

    @property
    def middles(self) -> Floats:
        """Rows of a wire and a fraction."""
        return np.column_stack([self.wire, (self.low + self.high) / 2])


class _Wires(Record):
    piece_wire: Values = variable("wire of which this is a piece, from 0", on="piece")
    piece_start: Values = variable("start of the piece", "m", "piece axis")
    piece_end: Values = variable("end of the piece", "m", "piece axis")
    piece_radius: Values = variable("radius of the piece", "m", "piece")
    over_ground: Values = variable("whether there is a ground below z = 0")
    featured_frequency: Values = variable("frequency that a report draws", "Hz")


class _Currents(Record):
    current_real: Values = variable(
        "current at the piece's middle, real part", "A", "frequency * piece", bar=NO_BAR
    )
    current_imag: Values = variable(
        "current at the piece's middle, imaginary part", "A", "frequency * piece", bar=NO_BAR
    )


class _Spheres(Record):
    sphere_frequency: Values = variable("frequency", "Hz", "sphere_frequency")
    sphere_theta: Values = variable("angle from the z axis", "degree", "sphere_theta")
    sphere_phi: Values = variable("azimuth from the x axis", "degree", "sphere_phi")
    sphere_gain: Values = variable(
        "power gain", on="sphere_frequency sphere_theta sphere_phi", bar=NO_BAR
    )


def pieces(structure: mom.Structure, frequency: float) -> Pieces:
    """Enough pieces to draw the current: fifty to a wavelength, and about 100 to 3,000 in all."""
    length = structure.axes.length
    step = np.clip(mom.SPEED_OF_LIGHT / frequency / 50, length.sum() / 3000, length.sum() / 100)
    counts = np.ceil(length / step).astype(np.int64)
    wire, index = enumerate_runs(counts)
    return Pieces(wire, index / counts[wire], (index + 1) / counts[wire])


def sphere(structure: mom.Structure, frequencies: list[float]) -> tuple[Floats, Floats]:
    """Degrees of theta and of phi for a picture: finer for a larger antenna, within reason."""
    axes = structure.axes
    reach = np.sort(np.linalg.norm(axes.start - np.median(axes.start, axis=0), axis=1))
    size = max(reach[int(0.9 * len(reach))], axes.length.max())
    large = size * max(frequencies) / mom.SPEED_OF_LIGHT > 2
    step = 2.5 if large and len(frequencies) < 10 else 5.0
    return np.arange(0, 91 if structure.ground else 181, step), np.arange(0, 361, step)


def labelled(
    solution: mom.Solution, structure: mom.Structure, drawn: Pieces, grid: tuple[Floats, Floats]
) -> Iterator[Record]:
    """The wires as `drawn`, their currents, and the gain on a `grid` of degrees.

    The solution was asked for those.
    """
    segments = structure.axes.pieces(*drawn)
    yield _Wires(
        piece_wire=drawn.wire,
        piece_start=segments.start,
        piece_end=segments.end,
        piece_radius=segments.radius,
        over_ground=structure.ground is not None,
        featured_frequency=solution.frequency[len(solution.frequency) // 2],
    )
    current = (solution.reception or solution).current
    if current is not None:
        yield _Currents(current_real=current.real, current_imag=current.imag)
    if spheres := solution.spheres:
        order = np.argsort(spheres.frequency)
        yield _Spheres(
            sphere_frequency=spheres.frequency[order],
            sphere_theta=grid[0],
            sphere_phi=grid[1],
            sphere_gain=spheres.gain[order],
        )
