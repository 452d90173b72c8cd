"""Set the peer beside a solved model. The peer is another solver, or a listing that one wrote."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from validation.driven.meter import Meter
from validation.errors import printable
from validation.model.antenna import ModelFile
from validation.model.findings.soil import screen_is_left_out
from validation.model.grids import PATTERN, Grid
from validation.model.ground import SHEET
from validation.model.wiring import Wiring
from validation.options.driven import Verify
from validation.options.solver import MOM, NEC2C
from validation.peer import answers, balance, fields, loads
from validation.peer.choice import chosen
from validation.peer.interface import Peer, PeerError, Question
from validation.peer.listing import Solution
from validation.peer.matching import Listed, from_file
from validation.peer.nec import NecPeer
from validation.peer.other_ground import other_ground
from validation.results.records import Record, Values, as_dataset, variable
from validation.results.vocabulary import MININEC, SOMMERFELD
from validation.verification import ideal_ground, peer_fields
from validation.verification.asked import Asked
from validation.verification.near_scale import near_scale
from validation.verification.reading import Reading, ReadingCheck, not_checked

_SOMMERFELD_SHARE = 0.6  # of the segments, for about the same time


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
    peer_gain_reference: Values = variable(
        "mom's gain in the direction of a listing's `peer_gain`, near the peak", on="frequency"
    )
    peer_efficiency: Values = variable("the peer's efficiency", on="frequency")
    peer_ground: str = variable("the peer's ground, or its method if that is a lossy one")
    peer_is_nec: bool = variable("whether the peer takes NEC's cards, or wrote its listing")
    peer_radials: int = variable("radials of a screen that only the peer has")
    peer_screened: bool = variable(
        "whether the file has a screen that mom's currents lack, so that no peer is judged"
    )


@dataclass(frozen=True)
class CrossCheck:
    """One model of a file, and the peer that is run on it. `name` is the peer's in results."""

    name: str
    file: ModelFile
    wiring: Wiring
    peer: Peer
    ground: str | None = None  # what the user asked for in place of the file's

    @property
    def is_nec(self) -> bool:
        """Whether the peer takes NEC's cards, or is a listing."""
        return isinstance(self.peer, NecPeer) or not self.peer.is_live

    def compared(self, results: xr.Dataset, asked: Asked, meter: Meter) -> xr.Dataset:
        """The results, with the peer's numbers and the check of our reading of the file."""
        live = self.peer.is_live
        requests = peer_fields.requested_grids(asked, self.wiring, results) if live else {}
        is_ideal = self.wiring.ground.method == MININEC
        at_once = ideal_ground.patterns_of(requests) if is_ideal and self.is_nec else requests
        try:
            reading, solutions = self._run(results, at_once)
        except PeerError as error:
            if not at_once:
                raise
            reading, solutions = self._run(results, {})
            trouble = f"{self.name} gave no pattern or near field: {error}."
            results = results.assign_attrs(peer_trouble=trouble)
        solved = np.array([solution is not None for solution in solutions])
        if not solved.any():
            raise PeerError("its output has none of these frequencies")
        unanswered = [complex(np.nan, np.nan)] * results.sizes["port"]
        theirs = np.array(
            [answers.impedances(self.wiring, s) if s else unanswered for s in solutions]
        )
        distance = np.abs(theirs / (results.resistance + 1j * results.reactance).values - 1)
        pattern = peer_fields.pattern(results, solutions, self.wiring.ground)
        listed = None if live else self.wiring
        ours = self.wiring.ground
        near = None
        if not (ours.terrain or ours.screen):  # our near fields leave those out
            with_near = solutions
            if is_ideal and self.is_nec:
                with_near, troubles = self._over_an_ideal_ground(results, solutions, requests)
                results = _with_trouble(results, *troubles)
            near = peer_fields.near(results, with_near, asked, listed)
        if live:
            gain = 10 ** (np.array([s.first_gain for s in solutions]) / 10)
            reference = None
        else:
            gain, reference = peer_fields.listed_peak(results, pattern)
        printed = next(s.ground for s in solutions if s)
        screened = screen_is_left_out(self.wiring)
        has_sheet = printed is not None and printed.radials == SHEET.radials
        if is_ideal and (ours.cliff or ours.screen or has_sheet) and not screened:
            printed = None  # its screen only stands for a perfect ground
        ground = printed if printed and printed.method else ours
        peer = _Peer(
            peer_ground=ground.method or ground.kind,
            peer_is_nec=self.is_nec,
            peer_radials=printed.radials if printed else 0,
            peer_screened=screened,
            peer_resistance=theirs.real,
            peer_reactance=theirs.imag,
            peer_swr=meter.at(results.frequency.values).swr(theirs),
            peer_distance=distance,
            peer_solved=solved,
            peer_gain=gain,
            peer_gain_reference=reference,
            peer_efficiency=[s.efficiency if s else np.nan for s in solutions],
        )
        at_loads = self._at_loads(results, solutions)
        scale = near_scale(results, self.wiring) if near else None
        of_fields = filter(None, [pattern, near, scale])
        return results.merge(as_dataset(peer, reading, *at_loads, *of_fields))

    def _over_an_ideal_ground(
        self,
        results: xr.Dataset,
        solutions: Sequence[Solution | None],
        requests: dict[float, list[Grid]],
    ) -> tuple[Sequence[Solution | None], list[str]]:
        """The solutions whose near fields can be compared, and what is said of the others."""
        not_judged = ideal_ground.not_judged(self.name, self.peer.is_live)
        if not self.peer.is_live:
            kept = [solution and ideal_ground.comparable(solution) for solution in solutions]
            pairs = zip(solutions, kept, strict=True)
            some_dropped = any(a and b and a.near.keys() != b.near.keys() for a, b in pairs)
            return kept, [not_judged] if some_dropped else []
        near = (grid for grids in requests.values() for grid in grids if grid.kind != PATTERN)
        troubles = [] if all(grid.cylindrical for grid in near) else [not_judged]
        frequencies = results.frequency.values.tolist()
        try:
            waves = ideal_ground.ground_waves(self.peer, self.wiring, frequencies, requests)
        except PeerError as error:
            troubles.append(f"{self.name} gave no ground wave: {error}.")
            return [None] * len(solutions), troubles
        return waves, troubles

    def _at_loads(self, results: xr.Dataset, solutions: Sequence[Solution | None]) -> list[Record]:
        """The peer's currents in the lumped loads. Empty if the model has none."""
        if "load" not in results.dims:
            return []
        listed = not self.peer.is_live
        drives = np.array(
            [fields.drive(s, self.wiring) if s and listed else 1.0 for s in solutions]
        )
        impedance = results.load_resistance.values + 1j * results.load_reactance.values
        return [loads.answers(self.wiring, solutions, drives, impedance)]

    def _run(
        self, results: xr.Dataset, requests: dict[float, list[Grid]]
    ) -> tuple[Reading, Sequence[Any]]:
        """The check of our reading, and a solution or None at each frequency."""
        columns = results.frequency, results.peak_theta, results.peak_phi
        questions = [
            Question(at, None if np.isnan(theta) else (theta, phi), requests.get(at, ()))
            for at, theta, phi in zip(*(x.values.tolist() for x in columns), strict=True)
        ]
        if isinstance(self.peer, NecPeer):
            return ReadingCheck(self.file, self.wiring, self.ground, self.peer).sweep(questions)
        solutions = self.peer.sweep(self.wiring, questions)
        if self.peer.is_live:
            why = f"{self.name} is given our reading of it"
        else:
            why = "with a listing given, no solver is run"
        return not_checked(self.wiring, why, is_nec=not self.peer.is_live), solutions

    def average_gain(self, frequency: float, sky: float) -> float:
        """The peer's gain averaged over all directions, over what it should be. NaN if unknown.

        `sky` is the share of the radiation that the soil leaves.
        """
        if self.peer.is_live:
            return balance.average_gain(self.wiring, frequency, self.peer, sky)
        (listed,) = self.peer.sweep(self.wiring, [Question(frequency)])
        return balance.own_test(listed) if listed else np.nan

    def other_ground(self, frequency: float, towards: tuple[float, float]) -> Record | None:
        """What NEC gives with its other treatment of the soil."""
        if not isinstance(self.peer, NecPeer):
            return None
        return other_ground(self.wiring, frequency, towards, self.peer)

    def drift(self, frequency: float, first: list[complex], most: int) -> answers.Drift | None:
        """The peer on finer segments, up to `most`. `first` is its answer on the model's own."""
        if not self.peer.is_live:
            return None
        if self.wiring.ground.method == SOMMERFELD:
            most = int(most * _SOMMERFELD_SHARE)
        return answers.drift(self.wiring, frequency, first, most, self.peer)


def _with_trouble(results: xr.Dataset, *sentences: str) -> xr.Dataset:
    """The results, with these sentences added to the attribute `peer_trouble`."""
    whole = " ".join(filter(None, [results.attrs.get("peer_trouble"), *sentences]))
    return results.assign_attrs(peer_trouble=whole) if whole else results


def peers(options: Verify, file: ModelFile, wirings: list[Wiring]) -> Sequence[CrossCheck | None]:
    """The cross-check of each model, or None for each if there is no peer."""
    by_model: Sequence[Peer | None]
    if options.against in (NEC2C, "none"):
        wanted = options.against == NEC2C
        by_model = [chosen(options.peer, options.peer_timeout) if wanted else None] * len(wirings)
    else:
        path = Path(options.against)
        by_model = [Listed(printable(path.name), listing) for listing in from_file(path, wirings)]
    return [
        CrossCheck(name_of(peer), file, wiring, peer, options.ground) if peer else None
        for wiring, peer in zip(wirings, by_model, strict=True)
    ]


def name_of(peer: Peer) -> str:
    """The peer's name in results. There "mom" is the converged answer, so it gets another."""
    return "mom as segmented" if peer.name == MOM else peer.name
