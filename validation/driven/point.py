"""Everything that is kept of a driven solution at one frequency."""

import time
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np

import mom
from mom.arrays import Floats, Integers
from mom.segments import enumerate_runs
from validation import units
from validation.checkpoint import Records
from validation.driven.refine import MOST_LEVELS, refine
from validation.sweep import Runner

ANGLES = np.linspace(0, 360, 361)
CUTS = ["elevation", "azimuth"]


@dataclass(frozen=True)
class Settings:
    rtol: float
    budget: int
    eta: float
    line_impedance: float

    @classmethod
    def read(
        cls, rtol: units.Quantity, budget: int, eta: units.Quantity | None, line: units.Quantity
    ) -> Self:
        return cls(
            units.fraction("rtol", rtol),
            units.count("max_unknowns", budget, 1, 10**6),
            units.wave_impedance(eta),
            units.positive("the line's impedance", line, {"": 1.0, "ohm": 1.0}),
        )


class Pieces(NamedTuple):
    """Short pieces of the wires, at whose middles the current is kept."""

    wire: Integers
    low: Floats
    high: Floats


def pieces_of(structure: mom.Structure, frequency: float) -> Pieces:
    """Enough to draw the current: fifty to a wavelength, and from about 100 to 3,000 in all."""
    length = structure.axes.length
    step = np.clip(mom.SPEED_OF_LIGHT / frequency / 50, length.sum() / 3000, length.sum() / 100)
    counts = np.ceil(length / step).astype(np.int64)
    wire, index = enumerate_runs(counts)
    return Pieces(wire, index / counts[wire], (index + 1) / counts[wire])


def refined_points(
    structure: mom.Structure,
    frequencies: list[float],
    settings: Settings,
    pieces: Pieces,
    runner: Runner,
) -> Records:
    """Each frequency is refined from the start, so its answer depends on no other."""
    return runner.run(
        [partial(_refined, structure, f, settings, pieces) for f in frequencies], "Solving"
    )


def _refined(
    structure: mom.Structure, frequency: float, settings: Settings, pieces: Pieces
) -> Records:
    began = time.perf_counter()
    found = refine(structure, frequency, settings.rtol, settings.budget, settings.eta)
    solution, unused = found.solution, MOST_LEVELS - len(found.levels)

    def by_level(values: list) -> Floats:
        return np.concatenate([values, np.full((unused, *np.shape(values)[1:]), np.nan)])

    bars = found.uncertainty if len(found.levels) > 1 else found.residual
    point = (
        port_values(solution)
        | field_values(solution, pieces)
        | {
            "uncertainty": bars[0],
            "resistance_uncertainty": bars[1],
            "converged": found.converged,
            "port_uncertainty": found.port_matrix_uncertainty,
            "level_unknowns": by_level([level.unknowns for level in found.levels]),
            "level_resistance": by_level([level.impedance.real for level in found.levels]),
            "level_reactance": by_level([level.impedance.imag for level in found.levels]),
            "level_estimate": by_level([level.estimate[0] for level in found.levels]),
        }
    )
    return [point | {"seconds": time.perf_counter() - began}]


def port_values(solution: mom.DrivenSolution) -> dict[str, Any]:
    impedance, matrix = solution.impedance, solution.port_matrix
    return {
        "frequency": solution.frequency,
        "unknowns": solution.unknowns,
        "efficiency": solution.efficiency,
        "resistance": impedance.real,
        "reactance": impedance.imag,
        "port_resistance": matrix.real,
        "port_reactance": matrix.imag,
    }


def field_values(solution: mom.DrivenSolution, pieces: Pieces) -> dict[str, Any]:
    power, (theta, phi) = solution.power, solution.far_field.peak_direction
    turn, level = np.radians(ANGLES), np.ones(len(ANGLES))
    current = solution.current(pieces.wire, (pieces.low + pieces.high) / 2)
    # A beam at the zenith has no cone round it, and a level cut says more.
    cone = theta
    if np.sin(theta) <= 0.1:
        cone = np.pi / 2 if solution.gain(np.pi / 2, turn).max() > 1e-6 else np.pi / 4
    return {f"power_{name}": value for name, value in vars(power).items()} | {
        "gain": solution.peak_gain,
        "directivity": solution.far_field.peak_directivity,
        "peak_theta": np.degrees(theta),
        "peak_phi": np.degrees(phi) % 360,
        "azimuth_cut_theta": np.degrees(cone),
        "pattern": solution.gain([turn, cone * level], [phi * level, turn]),
        "current_real": current.real,
        "current_imag": current.imag,
    }
