"""The numerical path: a thin-wire method of moments. Time goes as exp(+jwt), and units are SI."""

from mom.constants import SPEED_OF_LIGHT, WAVE_IMPEDANCE
from mom.errors import ModelError
from mom.forced import ForcedSolution, force_uniform
from mom.path import Path, circle_loop, dipole, polygon_loop, rectangle_loop, square_loop
from mom.radiation import FarField
from mom.segments import Segments

__all__ = [
    "SPEED_OF_LIGHT",
    "WAVE_IMPEDANCE",
    "FarField",
    "ForcedSolution",
    "ModelError",
    "Path",
    "Segments",
    "circle_loop",
    "dipole",
    "force_uniform",
    "polygon_loop",
    "rectangle_loop",
    "square_loop",
]
