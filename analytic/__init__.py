"""The closed-form path: Zimmerman's "Uniform Current Dipoles and Loops", and classical results.

Lengths are in wavelengths, but an earth electrode's in metres, and impedances in ohms. Functions
broadcast over arrays of sizes. Equation numbers are the paper's.
"""

from analytic import printed
from analytic.circle import (
    circle_loop_directivity,
    circle_loop_pattern,
    circle_loop_reactance,
    circle_loop_resistance,
)
from analytic.dipole import (
    dipole_directivity,
    dipole_field,
    dipole_pattern,
    dipole_resistance,
    footnote_resistance,
    long_dipole_resistance,
    short_dipole_resistance,
)
from analytic.driven_loop import driven_loop_impedance
from analytic.electrodes import buried_wire_resistance, ground_rod_resistance
from analytic.ground_wave import element_ground_wave, ground_wave_attenuation, mast_ground_wave
from analytic.inputs import PAPER_WAVE_IMPEDANCE, WAVE_IMPEDANCE
from analytic.loop_limits import large_loop_resistance, small_loop_resistance
from analytic.over_ground import CircleOverGround, PolylineOverGround
from analytic.polyline import (
    polyline_directivity,
    polyline_pattern,
    polyline_resistance,
    polyline_side_resistances,
)
from analytic.sinusoidal import (
    sinusoidal_directivity,
    sinusoidal_impedance,
    sinusoidal_mutual_impedance,
    sinusoidal_pattern,
)
from analytic.square import (
    adjacent_resistance,
    opposite_resistance,
    square_loop_directivity,
    square_loop_pattern,
    square_loop_reactance,
    square_loop_resistance,
)

__all__ = [
    "PAPER_WAVE_IMPEDANCE",
    "WAVE_IMPEDANCE",
    "CircleOverGround",
    "PolylineOverGround",
    "adjacent_resistance",
    "buried_wire_resistance",
    "circle_loop_directivity",
    "circle_loop_pattern",
    "circle_loop_reactance",
    "circle_loop_resistance",
    "dipole_directivity",
    "dipole_field",
    "dipole_pattern",
    "dipole_resistance",
    "driven_loop_impedance",
    "element_ground_wave",
    "footnote_resistance",
    "ground_rod_resistance",
    "ground_wave_attenuation",
    "large_loop_resistance",
    "long_dipole_resistance",
    "mast_ground_wave",
    "opposite_resistance",
    "polyline_directivity",
    "polyline_pattern",
    "polyline_resistance",
    "polyline_side_resistances",
    "printed",
    "short_dipole_resistance",
    "sinusoidal_directivity",
    "sinusoidal_impedance",
    "sinusoidal_mutual_impedance",
    "sinusoidal_pattern",
    "small_loop_resistance",
    "square_loop_directivity",
    "square_loop_pattern",
    "square_loop_reactance",
    "square_loop_resistance",
]
