"""Set the peer beside a solved model, and gather the evidence for why they differ."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

import mom
from validation.driven.settings import Settings
from validation.driven.swr import swr
from validation.model.wiring import Wiring
from validation.peer import answers
from validation.peer.listing import Solution
from validation.peer.program import PeerError
from validation.results.records import Record, Values, as_dataset, variable

_DRIFT_SEGMENTS, _DRIFT_SEGMENTS_IN_DOUBT = 600, 1500  # nec2c takes about 0.3 s and 4 s
_ROUGH = 1e-2  # accuracy that is enough to see a slope
_NUDGE = 1e-4  # of the frequency


class _Peer(Record):
    peer_resistance: Values = variable("the peer's resistance", "ohm", "frequency port")
    peer_reactance: Values = variable("the peer's reactance", "ohm", "frequency port")
    peer_swr: Values = variable("the peer's standing-wave ratio", on="frequency port")
    peer_distance: Values = variable(
        "the peer's distance from mom, relative to mom's impedance", on="frequency port"
    )
    peer_solved: Values = variable(
        "whether the peer has an answer at this frequency", on="frequency"
    )
    peer_gain: Values = variable("the peer's power gain towards mom's peak", on="frequency")
    peer_efficiency: Values = variable("the peer's efficiency", on="frequency")


class _OwnTest(Record):
    peer_average_gain: float = variable("the peer's average gain over its efficiency; ideally 1")


class _Detuning(Record):
    frequency_shift: float = variable(
        "relative change of frequency that brings mom nearest to the peer"
    )
    shifted_distance: float = variable("the peer's distance that is left after that change")


@dataclass(frozen=True)
class CrossCheck:
    """`listed` is the user's own output by frequency; without it, nec2c is run."""

    name: str
    wiring: Wiring
    listed: Mapping[float, Solution] | None
    accept: float
    seconds: float

    def compared(self, results: xr.Dataset) -> xr.Dataset:
        """With the peer's numbers, and featuring the point at which it is furthest off."""
        frequencies = results.frequency.values.tolist()
        if self.listed is None:
            directions = np.column_stack([results.peak_theta, results.peak_phi])
            solutions: list[Any] = answers.run_sweep(
                self.wiring, frequencies, directions, self.seconds
            )
        else:
            solutions = [self.listed.get(frequency) for frequency in frequencies]
        solved = np.array([solution is not None for solution in solutions])
        if not solved.any():
            raise PeerError("its output has none of these frequencies")
        none = [complex(np.nan, np.nan)] * results.sizes["port"]
        theirs = np.array([answers.impedances(self.wiring, s) if s else none for s in solutions])
        distance = np.abs(theirs / (results.resistance + 1j * results.reactance).values - 1)
        gain = [s.first_gain if self.listed is None else np.nan for s in solutions]
        peer = _Peer(
            peer_resistance=theirs.real,
            peer_reactance=theirs.imag,
            peer_swr=swr(theirs, float(results.line_impedance)),
            peer_distance=distance,
            peer_solved=solved,
            peer_gain=10 ** (np.array(gain) / 10),
            peer_efficiency=[s.efficiency if s else np.nan for s in solutions],
        )
        ranked = np.where(solved[:, None], np.nan_to_num(distance, nan=np.inf), -1.0)
        ranked[np.isnan(results.gain.values)] = -2.0  # a point with no fields cannot be drawn
        at, port = np.unravel_index(ranked.argmax(), ranked.shape)
        results = results.merge(as_dataset(peer)).assign_attrs(featured_port=int(port) + 1)
        return results.assign(
            featured_frequency=results.featured_frequency.copy(data=frequencies[at])
        )

    def explained(
        self, results: xr.Dataset, structure: mom.Structure, settings: Settings | None
    ) -> xr.Dataset:
        """With the evidence at the featured point. `settings` is None if nothing may be refined."""
        frequency = float(results.featured_frequency)
        point, port = results.sel(frequency=frequency), results.attrs["featured_port"] - 1
        theirs = (point.peer_resistance + 1j * point.peer_reactance).values
        in_doubt = not point.peer_distance[port] <= self.accept
        found: list[Record] = []
        if in_doubt and settings is not None and np.isfinite(theirs[port]):
            found.append(_shift(structure, frequency, settings, port, theirs[port]))
        try:
            if self.listed is not None:
                own = (
                    answers.own_test(self.listed[frequency]) if frequency in self.listed else np.nan
                )
                found.append(_OwnTest(peer_average_gain=own))
            else:
                found.append(
                    _OwnTest(
                        peer_average_gain=answers.average_gain(self.wiring, frequency, self.seconds)
                    )
                )
                most = _DRIFT_SEGMENTS_IN_DOUBT if in_doubt else _DRIFT_SEGMENTS
                found.append(answers.drift(self.wiring, frequency, theirs, most, self.seconds))
        except PeerError as error:
            results = results.assign_attrs(
                peer_trouble=f"A further test of nec2c gave no answer: {error}."
            )
        return results.merge(as_dataset(*found))


def _shift(
    structure: mom.Structure, frequency: float, settings: Settings, port: int, theirs: complex
) -> _Detuning:
    """Whether the peer has the same antenna, a little off tune."""
    band = frequency, frequency * (1 + _NUDGE)
    solve = settings.refine(structure, frequency, _ROUGH).across(band)
    ours, nudged = (solve(f).impedance[port] for f in band)
    # A series resonance is nearly linear in the impedance, and a parallel one in the admittance.
    fits = []
    for power in (1, -1):
        slope = (nudged**power - ours**power) / _NUDGE
        shift = float(np.clip(((theirs**power - ours**power) / slope).real, -0.05, 0.05))
        moved = solve(frequency * (1 + shift)).impedance[port]
        fits.append((abs(theirs - moved) / abs(ours), shift))
    return _Detuning(shifted_distance=min(fits)[0], frequency_shift=min(fits)[1])
