"""Everything that is kept of a driven solution at one frequency."""

import time
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

import mom
from mom.inner import MOST_LEVELS, Floats, Integers, Refined, enumerate_runs
from validation.driven.doubt import ModelDoubt, model_doubt
from validation.driven.requests import Requests
from validation.driven.settings import Settings
from validation.driven.swr import swr, swr_band
from validation.results.records import Record, Values, variable
from validation.sweeps.runner import Runner

ANGLES = np.linspace(0, 360, 361)
CUTS = ["elevation", "azimuth"]


class Ports(Record):
    frequency: float = variable("frequency", "Hz")
    unknowns: Values = variable("unknowns of the finest mesh")
    converged: Values = variable("whether every port meets the tolerance")
    efficiency: Values = variable("share of the input that is not lost")
    resistance: Values = variable("resistance, with all sources on", "ohm", "port")
    reactance: Values = variable("reactance, with all sources on", "ohm", "port")
    uncertainty: Values = variable("bound on the impedance's error", "ohm", "port")
    resistance_uncertainty: Values = variable("bound on the resistance's error", "ohm", "port")
    swr: Values = variable("standing-wave ratio", on="port")
    swr_low: Values = variable("least standing-wave ratio within the error bars", on="port")
    swr_high: Values = variable("greatest standing-wave ratio within the error bars", on="port")
    port_resistance: Values = variable("open-circuit matrix, real part", "ohm", "port source_port")
    port_reactance: Values = variable(
        "open-circuit matrix, imaginary part", "ohm", "port source_port"
    )


class Fields(Record):
    power_input: Values = variable("power from the sources", "W")
    power_radiated: Values = variable("power in the far field; over a ground, to the sky", "W")
    power_wires: Values = variable("power lost along the wires", "W")
    power_loads: Values = variable("power lost in lumped loads", "W")
    power_networks: Values = variable("power lost in networks", "W")
    power_soil: Values = variable("power that flows into the soil", "W")
    gain: Values = variable("peak power gain")
    directivity: Values = variable("peak directivity")
    peak_theta: Values = variable("the peak's angle from the z axis", "degree")
    peak_phi: Values = variable("the peak's azimuth", "degree")
    azimuth_cut_theta: Values = variable("the azimuth cut's angle from the z axis", "degree")
    pattern: Values = variable("power gain", on="cut angle")
    current_real: Values = variable("current at the piece's middle, real part", "A", "piece")
    current_imag: Values = variable("current at the piece's middle, imaginary part", "A", "piece")


class Refinement(Record):
    port_uncertainty: Values = variable("bound on each entry's error", "ohm", "port source_port")
    level_unknowns: Values = variable("unknowns of each mesh", on="level")
    level_resistance: Values = variable("resistance on each mesh", "ohm", "level port")
    level_reactance: Values = variable("reactance on each mesh", "ohm", "level port")
    level_estimate: Values = variable("each mesh's estimate of its own error", "ohm", "level port")
    seconds: Values = variable("time to converge, far field included", "s")


class Point(Record):
    ports: Ports
    fields: Fields | None = None
    refinement: Refinement | None = None
    doubt: ModelDoubt | None = None


class Pieces(NamedTuple):
    """Short pieces of the wires, at whose middles the current is kept."""

    wire: Integers
    low: Floats
    high: Floats


@dataclass(frozen=True)
class Sweep:
    structure: mom.Structure
    frequencies: list[float]
    settings: Settings
    requests: Requests = field(default_factory=Requests)

    @cached_property
    def pieces(self) -> Pieces:
        """Enough to draw the current: fifty to a wavelength, and about 100 to 3,000 in all."""
        length, wavelength = self.structure.axes.length, mom.SPEED_OF_LIGHT / max(self.frequencies)
        step = np.clip(wavelength / 50, length.sum() / 3000, length.sum() / 100)
        counts = np.ceil(length / step).astype(np.int64)
        wire, index = enumerate_runs(counts)
        return Pieces(wire, index / counts[wire], (index + 1) / counts[wire])


def refined_points(sweep: Sweep, runner: Runner) -> list[Point]:
    """Each frequency is refined from the start, so its answer depends on no other."""
    task = partial(_refined, sweep.structure, sweep.settings, sweep.pieces)
    return runner.run([partial(task, frequency) for frequency in sweep.frequencies], "Solving")


def _refined(structure: mom.Structure, settings: Settings, pieces: Pieces, f: float) -> list[Point]:
    began, found = time.perf_counter(), settings.refine(structure, f)
    fields = field_values(found.solution, pieces)

    def by_level(values: list) -> Floats:
        unused = np.full((MOST_LEVELS - len(values), *np.shape(values)[1:]), np.nan)
        return np.concatenate([values, unused])

    refinement = Refinement(
        port_uncertainty=found.port_matrix_uncertainty,
        level_unknowns=by_level([level.unknowns for level in found.levels]),
        level_resistance=by_level([level.impedance.real for level in found.levels]),
        level_reactance=by_level([level.impedance.imag for level in found.levels]),
        level_estimate=by_level([level.estimate[0] for level in found.levels]),
        seconds=time.perf_counter() - began,
    )
    ports = port_values(found.solution, settings, found)
    doubt = model_doubt(found) if settings.with_doubt and len(found.levels) > 1 else None
    return [Point(ports=ports, fields=fields, refinement=refinement, doubt=doubt)]


def port_values(
    solution: mom.DrivenSolution, settings: Settings, found: Refined | None = None
) -> Ports:
    impedance, matrix, line = solution.impedance, solution.port_matrix, settings.line_impedance
    bars = found.uncertainty if found else np.full((2, len(impedance)), np.nan)
    low, high = swr_band(impedance, bars[0], bars[1], line)
    return Ports(
        frequency=solution.frequency,
        unknowns=solution.unknowns,
        converged=found.converged if found else False,
        efficiency=solution.efficiency,
        resistance=impedance.real,
        reactance=impedance.imag,
        uncertainty=bars[0],
        resistance_uncertainty=bars[1],
        swr=swr(impedance, line),
        swr_low=low,
        swr_high=high,
        port_resistance=matrix.real,
        port_reactance=matrix.imag,
    )


def field_values(solution: mom.DrivenSolution, pieces: Pieces) -> Fields:
    power, (theta, phi) = solution.power, solution.far_field.peak_direction
    turn, level = np.radians(ANGLES), np.ones(len(ANGLES))
    current = solution.current(pieces.wire, (pieces.low + pieces.high) / 2)
    # A beam at the zenith has no cone round it, and a level cut says more.
    cone = theta
    if np.sin(theta) <= 0.1:
        cone = np.pi / 2 if solution.gain(np.pi / 2, turn).max() > 1e-6 else np.pi / 4
    return Fields(
        power_input=power.input,
        power_radiated=power.radiated,
        power_wires=power.wires,
        power_loads=power.loads,
        power_networks=power.networks,
        power_soil=power.soil,
        gain=solution.peak_gain,
        directivity=solution.far_field.peak_directivity,
        peak_theta=np.degrees(theta),
        peak_phi=np.degrees(phi) % 360,
        azimuth_cut_theta=np.degrees(cone),
        pattern=solution.gain([turn, cone * level], [phi * level, turn]),
        current_real=current.real,
        current_imag=current.imag,
    )
