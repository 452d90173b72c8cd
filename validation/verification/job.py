"""Solve one model of a user's file, and set beside it whatever it is to be judged against."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

import mom
from mom.inner import Integers, require_room
from validation.driven import reception
from validation.driven.checks import checks_of
from validation.driven.placed import at_its_origin
from validation.driven.reception import Illumination
from validation.driven.resonances import with_bands
from validation.driven.sweep import Settings, Sweep
from validation.errors import InputError
from validation.model.findings import findings, hopeless
from validation.model.segment_ends import as_named
from validation.model.wiring import Wiring
from validation.options.driven import Verify
from validation.options.solver import NEC2C
from validation.peer import loads
from validation.peer.buried import WHO_CAN
from validation.peer.interface import PeerError
from validation.results.check_names import PeerCheck
from validation.results.checks import Checks, with_checks
from validation.results.records import NO_BAR, Record, Values, as_dataset, rename_bars, variable
from validation.sweeps.runner import Runner
from validation.tolerances.builder import Builder
from validation.tolerances.ranges import with_ranges
from validation.verdict.causes import with_causes
from validation.verdict.judgement import Limits, peer_checks, with_distances
from validation.verification import receiving
from validation.verification.asked import Asked
from validation.verification.cross_check import CrossCheck
from validation.verification.evidence import explained
from validation.verification.measurement import Measured
from validation.verification.remarks import positions, remarks

INSTEAD = f"For a second opinion, give {WHO_CAN}, or its listing with --against."


class _InFile(Record):
    run: Values = variable("the file's run, from 1", on="frequency")
    segments: int = variable("the model's own segments")
    port_line: Values = variable("the source's line, or its number in the file", on="port")
    wire_line: Values = variable("the wire's line, or its number in the file", on="wire")


def waves_of(wiring: Wiring) -> list[mom.PlaneWave]:
    """The plane waves that fall on the model. Empty if it has sources instead."""
    waves = wiring.model.waves
    return waves.for_mom(wiring.ground.present) if waves else []


@dataclass(frozen=True)
class Job:
    """All that is needed to verify one model.

    `check` is the solver or the listing to compare with, and `measured` a measurement in its place.
    `builder` has the tolerances.
    """

    options: Verify
    settings: Settings
    wiring: Wiring
    structure: mom.Structure
    asked: Asked
    check: CrossCheck | None = None
    measured: Measured | None = None
    builder: Builder | None = None

    def require_room(self) -> None:
        """Refuse the model's matrices if they are sure to be too large."""
        waves = len(waves_of(self.wiring))
        rtol = self.settings.rtol
        with at_its_origin(self.wiring):
            require_room(self.structure, self.asked.frequencies, waves, rtol, self._segments)

    def run(self) -> xr.Dataset:
        """The model's whole dataset: results, findings, the comparison, causes and checks."""
        wiring = self.wiring
        asked = self.asked
        waves = self.wiring.model.waves
        model_findings = findings(wiring, asked.frequencies)
        settings = self.settings
        if hopeless(model_findings):
            settings = replace(settings, max_meshes=1)
        sweep = Sweep(self.structure, asked.frequencies, settings, asked.places)
        with at_its_origin(wiring):
            solution = None if waves else self._sent(sweep)
            results = sweep.labelled(solution) if solution else self._received(sweep)
        if self.options.power is not None:
            results.attrs["power"] = self.options.power
        marks = asked.marks(results, None if waves else self.options.power)
        of_loads = [loads.places(wiring)] if "load" in results.dims else []
        about = as_dataset(
            marks, self._in_file(), positions(wiring.model, model_findings), *of_loads
        )
        if self.options.as_segmented:
            rename_bars(about, lambda _: NO_BAR)
        results = results.merge(about.merge(remarks("finding", model_findings)))
        results = results if waves else with_bands(results, self.options.swr_limit)
        results = results.assign_attrs(rtol=settings.rtol, frequencies=len(wiring.model.runs))
        checks: Checks = (
            reception.checks_of(results, settings.rtol)
            if waves
            else checks_of(results, self.structure, settings.rtol)
        )
        results, their_checks = self._compared(results, checks, settings)
        if self.measured:
            results = self.measured.featuring(results)
        if self.builder and solution:
            results = self._with_ranges(results, solution, self.builder)
        if self.measured:
            with at_its_origin(wiring):
                results, their_checks = self.measured.judged(
                    results, self.structure, settings, self._runner
                )
        results = results if waves else with_causes(results, self._limits)
        return with_checks(results, {**checks, **their_checks}, "frequency")

    @property
    def _runner(self) -> Runner:
        return Runner.of(self.options)

    @property
    def _limits(self) -> Limits:
        return Limits(self.options.accept, self.options.accept_gain)

    @property
    def _segments(self) -> Integers | None:
        """The count on each wire, unless the mesh is to be refined."""
        return self.wiring.wires[1] if self.options.as_segmented else None

    def _in_file(self) -> _InFile:
        wiring = self.wiring
        check = self.check
        solves_ours = self.options.as_segmented or (check is not None and check.peer.is_live)
        lines = [wiring.origin(wire).number for wire in range(len(wiring.wires[0]))]
        return _InFile(
            run=[wiring.model.runs[frequency] for frequency in self.asked.frequencies],
            segments=len((wiring.model if solves_ours else as_named(wiring.model)).geometry),
            port_line=[source.origin.number for source in wiring.sources] or None,
            wire_line=lines if self.options.matrix else None,
        )

    def _sent(self, sweep: Sweep) -> mom.Solution:
        """The solution of a model that has sources."""
        frequencies = sweep.frequencies
        matrix = self.options.matrix
        if not self.options.as_segmented:
            return sweep.solution(self._runner, matrix=matrix)
        # As in NEC, a sweep has far fields only if the deck asks for a pattern.
        middle = [frequencies[len(frequencies) // 2]]
        fields = frequencies if self.wiring.model.wants_pattern else middle
        return sweep.solution(
            self._runner, segments=self._segments, fields_at=fields, matrix=matrix
        )

    def _received(self, sweep: Sweep) -> xr.Dataset:
        """The results for plane waves. A peer is judged against peaks, which are then added."""
        assert self.wiring.model.waves is not None
        illumination = Illumination(sweep, waves_of(self.wiring))
        runner = self._runner
        results = illumination.dataset(runner, segments=self._segments, matrix=self.options.matrix)
        about = [receiving.described(self.wiring.model.waves)]
        if self.check:
            about.append(illumination.peaks(runner))
        return results.merge(as_dataset(*about))

    def _compared(
        self, results: xr.Dataset, our_checks: Checks, settings: Settings
    ) -> tuple[xr.Dataset, Checks]:
        """The results with the other solver's answers, and the checks on those.

        If it gives none, the attribute `peer_trouble` says why.
        """
        check = self.check
        if check is None:
            return results, {}
        if check.peer.is_live and (self.options.peer or check.name != NEC2C):
            results.attrs["engine"] = check.name
        silence: Checks = {}
        if self.options.peer:  # asked for by name, so its silence must not pass
            silence = {PeerCheck.ANSWER: np.tile([1.0, 0.0], (results.sizes["frequency"], 1))}
        if why := check.peer.objection(self.wiring.driven):
            refusal = "declined" if self.options.peer else "is not run"
            return results.assign_attrs(
                peer_trouble=f"{check.name} {refusal}: {why}. {INSTEAD}"
            ), silence
        try:
            if self.wiring.model.waves:
                results, their_checks = receiving.judged(
                    results, check, self.asked, our_checks, self._limits
                )
            else:
                compared = check.compared(results, self.asked, settings.meter)
                results = with_distances(compared, our_checks)
                results = explained(results, check, self.structure, settings, self._limits)
                their_checks = peer_checks(results, self._limits)
        except PeerError as error:
            return results.assign_attrs(
                peer_trouble=f"{check.name} gave no answer: {error}."
            ), silence
        return results.assign_attrs(peer=check.name), their_checks

    def _with_ranges(
        self, results: xr.Dataset, solution: mom.Solution, builder: Builder
    ) -> xr.Dataset:
        try:
            with at_its_origin(self.wiring):
                return with_ranges(results, solution, builder, self.settings, self._runner)
        except InputError as error:
            raise InputError(
                f"the tolerances are too wide, since a build within them fails: {error}"
            ) from error
