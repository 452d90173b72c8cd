"""What is kept of driven solutions. A record holds some frequencies, along a first axis."""

import time
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

import mom
from mom.inner import MOST_LEVELS, Floats, Integers, Level, Solutions, bands, enumerate_runs
from validation.driven.doubt import ModelDoubt, model_doubt
from validation.driven.fields import Asked, Figures, asked, on_sphere, quoted
from validation.driven.requests import Requests
from validation.driven.settings import Settings
from validation.driven.swr import swr, swr_band
from validation.results.records import Record, Values, variable
from validation.sweeps.runner import Runner

_MOST_SPHERES = 41
_NEAR_WORK = 2e8  # points times unknowns, at all frequencies together: about ten seconds
_SOIL_WORK = 10


class Ports(Record):
    frequency: Values = variable("frequency", "Hz")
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


class Flows(Record):
    power_input: Values = variable("power from the sources", "W")
    power_radiated: Values = variable("power in the far field; over a ground, to the sky", "W")
    power_wires: Values = variable("power lost along the wires", "W")
    power_loads: Values = variable("power lost in lumped loads", "W")
    power_networks: Values = variable("power lost in networks", "W")
    power_soil: Values = variable("power that flows into the soil", "W")
    current_real: Values = variable("current at the piece's middle, real part", "A", "piece")
    current_imag: Values = variable("current at the piece's middle, imaginary part", "A", "piece")


class Refinement(Record):
    port_uncertainty: Values = variable("bound on each entry's error", "ohm", "port source_port")
    level_unknowns: Values = variable("unknowns of each mesh", on="level")
    level_resistance: Values = variable("resistance on each mesh", "ohm", "level port")
    level_reactance: Values = variable("reactance on each mesh", "ohm", "level port")
    level_estimate: Values = variable("each mesh's estimate of its own error", "ohm", "level port")
    seconds: Values = variable("its share of the time to converge, far field included", "s")


class Points(Record):
    ports: Ports
    flows: Flows | None = None
    figures: Figures | None = None
    asked: Asked | None = None
    refinement: Refinement | None = None
    doubt: ModelDoubt | None = None
    spheres: Floats | None = None  # at those of its frequencies that have one
    sphere_frequencies: Floats | None = None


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

    @cached_property
    def sphere(self) -> tuple[Floats, Floats]:
        """Degrees of theta and phi for a picture: finer for a larger antenna, within reason."""
        size = np.sort(
            np.linalg.norm(
                self.structure.axes.start - np.median(self.structure.axes.start, axis=0), axis=1
            )
        )
        wavelengths = (
            max(size[int(0.9 * len(size))], self.structure.axes.length.max())
            * max(self.frequencies)
            / mom.SPEED_OF_LIGHT
        )
        step = 2.5 if wavelengths > 2 and len(self.frequencies) < 10 else 5.0
        return np.arange(0, 91 if self.structure.ground else 181, step), np.arange(0, 361, step)

    def spread(self, most: int, frequencies: Floats) -> np.ndarray:
        """Which of these are among so many evenly spread over the sweep, the middle one
        included.
        """
        count = len(self.frequencies)
        places = np.linspace(0, count - 1, min(most, count)) if most > 1 else np.array([count // 2])
        return np.isin(frequencies, np.take(self.frequencies, np.round(places + 1e-9).astype(int)))

    def points(
        self,
        found: Solutions,
        with_fields: bool = True,
        levels: list[Level] | None = None,
        seconds: float = 0.0,
    ) -> Points:
        state, requests = found.state, self.requests
        if not with_fields:
            return Points(ports=self._ports(found))
        work = (len(requests.electric) + len(requests.magnetic)) * state.per_volt.shape[1]
        work *= _SOIL_WORK if isinstance(self.structure.ground, mom.Soil) else 1
        # The count is a power of two and one, so that meshes of a like size agree on the choice.
        with_near = self.spread(
            2 ** int(np.log2(_NEAR_WORK / max(work, 1))) + 1 if work < _NEAR_WORK else 1,
            state.frequency,
        )
        drawn = self.spread(_MOST_SPHERES, state.frequency) | (levels is None and len(state.k) == 1)
        began, flows, figures = time.perf_counter(), self._flows(found), quoted(found)
        each = np.full(len(state.k), seconds + (time.perf_counter() - began) / len(state.k))
        return Points(
            ports=self._ports(found),
            flows=flows,
            figures=figures,
            asked=asked(found, requests, with_near),
            refinement=None if levels is None else _refinement(found, levels, each),
            doubt=model_doubt(found) if self.settings.with_doubt and found.tested else None,
            spheres=on_sphere(found, drawn, *self.sphere),
            sphere_frequencies=state.frequency[drawn],
        )

    def _ports(self, found: Solutions) -> Ports:
        state, bars, line = found.state, found.uncertainty, self.settings.line_impedance
        impedance, matrix = state.impedance, state.open_circuit[:, : len(self.structure.sources)]
        low, high = swr_band(impedance, bars[0], bars[1], line)
        return Ports(
            frequency=state.frequency,
            unknowns=np.full(len(state.k), state.per_volt.shape[1]),
            converged=found.converged,
            efficiency=state.efficiency,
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

    def _flows(self, found: Solutions) -> Flows:
        current = found.current(self.pieces.wire, (self.pieces.low + self.pieces.high) / 2)
        wires, loads, networks = found.state.losses
        return Flows(
            power_input=found.state.input_power,
            power_radiated=found.radiated_power,
            power_wires=wires,
            power_loads=loads,
            power_networks=networks,
            power_soil=found.soil_power,
            current_real=current.real,
            current_imag=current.imag,
        )


def _refinement(found: Solutions, levels: list[Level], seconds: Floats) -> Refinement:
    def by_level(values: list) -> Floats:
        unused = np.full((MOST_LEVELS - len(values), *np.shape(values)[1:]), np.nan)
        return np.concatenate([values, unused]).swapaxes(0, 1)

    return Refinement(
        port_uncertainty=found.port_matrix_uncertainty,
        level_unknowns=by_level([np.full(len(seconds), level.unknowns) for level in levels]),
        level_resistance=by_level([level.impedance.real for level in levels]),
        level_reactance=by_level([level.impedance.imag for level in levels]),
        level_estimate=by_level([level.estimate[0] for level in levels]),
        seconds=seconds,
    )


def refined_points(sweep: Sweep, runner: Runner) -> list[Points]:
    """In any order. The frequencies of a band share their work, and each band is a task."""
    tasks = [partial(_band, sweep, band) for band in bands(sweep.structure, sweep.frequencies)]
    return runner.run(tasks, "Solving")


def _band(sweep: Sweep, frequencies: list[float]) -> list[Points]:
    began, found = time.perf_counter(), sweep.settings.refine_band(sweep.structure, frequencies)
    seconds = (time.perf_counter() - began) / len(frequencies)

    def points(part: Integers, solutions: Solutions) -> Points:
        levels = [Level(n, z[part], estimate[:, part]) for n, z, estimate in found.levels]
        return sweep.points(solutions, levels=levels, seconds=seconds)

    done, left = [], list[int]()
    for part, solutions in found.in_parts():
        met = solutions.converged | (len(frequencies) == 1)
        left += part[~met].tolist()
        if met.any():
            done.append(points(part[met], solutions if met.all() else found.at(part[met])))
    # A frequency may converge on a mesh of its own. Once one does not, the rest are not tried.
    while left:
        done += _band(sweep, [frequencies[left.pop(len(left) // 2)]])
        if not np.all(done[-1].ports.converged):
            break
    for first in range(0, len(left), 32):
        part = np.array(left[first : first + 32])
        done.append(points(part, found.at(part)))
    return done
