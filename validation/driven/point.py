"""What is kept of driven solutions. A record holds some frequencies, along a first axis."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

import mom
from mom.inner import MOST_LEVELS, Floats, Integers, Level, Solutions, enumerate_runs
from validation.driven.doubt import ModelDoubt, model_doubt
from validation.driven.fields import Asked, Figures, asked, on_sphere, quoted
from validation.driven.requests import Requests
from validation.driven.settings import Settings
from validation.driven.swr import swr, swr_band
from validation.results.records import Record, Values, variable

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
    power_wires: Values = variable("power lost along the wires", "W")
    power_loads: Values = variable("power lost in lumped loads", "W")
    power_networks: Values = variable("power lost in networks", "W")
    current_real: Values = variable("current at the piece's middle, real part", "A", "piece")
    current_imag: Values = variable("current at the piece's middle, imaginary part", "A", "piece")


class Refinement(Record):
    port_uncertainty: Values = variable("bound on each entry's error", "ohm", "port source_port")
    level_unknowns: Values = variable("unknowns of each mesh", on="level")
    level_resistance: Values = variable("resistance on each mesh", "ohm", "level port")
    level_reactance: Values = variable("reactance on each mesh", "ohm", "level port")
    level_estimate: Values = variable("each mesh's estimate of its own error", "ohm", "level port")
    seconds: Values = variable("its share of the time to converge, far field included", "s")


class Fields(Record):
    """All that needs the far field, and so costs far more than an impedance."""

    interpolated: Values = variable("whether fields and model uncertainty are interpolated here")
    power_radiated: Values = variable("power in the far field; over a ground, to the sky", "W")
    power_soil: Values = variable("power that flows into the soil", "W")
    figures: Figures
    asked: Asked
    doubt: ModelDoubt | None = None
    spheres: Floats  # at those of its frequencies that have one
    sphere_frequencies: Floats


class Points(Record):
    ports: Ports
    flows: Flows | None = None
    refinement: Refinement | None = None
    fields: Fields | None = None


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

    def drawn(self, frequencies: Floats) -> np.ndarray:
        """Which of these get a whole sphere of gains."""
        return self.spread(_MOST_SPHERES, frequencies)

    def with_near(self, frequencies: Floats, unknowns: int) -> np.ndarray:
        """Which of these get the near fields that were asked for."""
        work = (len(self.requests.electric) + len(self.requests.magnetic)) * unknowns
        work *= _SOIL_WORK if isinstance(self.structure.ground, mom.Soil) else 1
        if not work:
            return np.zeros(len(frequencies), bool)
        # The count is a power of two and one, so that meshes of a like size agree on the choice.
        most = 2 ** int(np.log2(_NEAR_WORK / work)) + 1 if work < _NEAR_WORK else 1
        return self.spread(most, frequencies)

    def points(self, found: Solutions, with_fields: bool = True) -> Points:
        """Of a single solve."""
        ports = self._ports(found, found.converged)
        if not with_fields:
            return Points(ports=ports)
        return Points(ports=ports, flows=self._flows(found), fields=self.fields(found))

    def refined(self, found: Solutions, levels: list[Level], converged: np.ndarray) -> Points:
        """Without the fields."""
        ports, refinement = self._ports(found, converged), _refinement(found, levels)
        return Points(ports=ports, flows=self._flows(found), refinement=refinement)

    def fields(self, found: Solutions) -> Fields:
        state, refined = found.state, found.estimate is not None
        drawn = self.drawn(state.frequency) | (not refined and len(state.k) == 1)
        with_near = self.with_near(state.frequency, state.per_volt.shape[1])
        return Fields(
            interpolated=np.zeros(len(state.k), bool) if refined else None,
            power_radiated=found.radiated_power,
            power_soil=found.soil_power,
            figures=quoted(found),
            asked=asked(found, self.requests, with_near),
            doubt=model_doubt(found) if self.settings.with_doubt and found.tested else None,
            spheres=on_sphere(found, drawn, *self.sphere),
            sphere_frequencies=state.frequency[drawn],
        )

    def _ports(self, found: Solutions, converged: np.ndarray) -> Ports:
        state, bars, line = found.state, found.uncertainty, self.settings.line_impedance
        impedance, matrix = state.impedance, state.open_circuit[:, : len(self.structure.sources)]
        low, high = swr_band(impedance, bars[0], bars[1], line)
        return Ports(
            frequency=state.frequency,
            unknowns=np.full(len(state.k), state.per_volt.shape[1]),
            converged=converged,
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
            power_wires=wires,
            power_loads=loads,
            power_networks=networks,
            current_real=current.real,
            current_imag=current.imag,
        )


def _refinement(found: Solutions, levels: list[Level]) -> Refinement:
    def by_level(values: list) -> Floats:
        unused = np.full((MOST_LEVELS - len(values), *np.shape(values)[1:]), np.nan)
        return np.concatenate([values, unused]).swapaxes(0, 1)

    return Refinement(
        port_uncertainty=found.port_matrix_uncertainty,
        level_unknowns=by_level([np.full(len(found.state.k), level.unknowns) for level in levels]),
        level_resistance=by_level([level.impedance.real for level in levels]),
        level_reactance=by_level([level.impedance.imag for level in levels]),
        level_estimate=by_level([level.estimate[0] for level in levels]),
    )
