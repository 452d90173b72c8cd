"""Solve every run of a user's file to convergence, and judge a peer by it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

import mom
from mom.inner import Integers, require_room
from validation.driven import reception
from validation.driven.checks import checks_of
from validation.driven.reception import Illumination
from validation.driven.resonances import with_bands
from validation.driven.sweep import BudgetError, Settings, Sweep
from validation.errors import printable
from validation.model.antenna import MAX_MODELS, Model, ModelFile
from validation.model.findings import findings, hopeless
from validation.model.origin import Note, PlacedError, in_file
from validation.model.segment_ends import as_named
from validation.model.surface import has_buried_wires, on_ground
from validation.model.wiring import Wiring
from validation.options.driven import DEFAULT_LINE, DEFAULT_RTOL, Verify
from validation.options.option import taking
from validation.options.solver import NEC2C
from validation.peer import loads
from validation.peer.buried import NOT_FOR_NEC2, WHO_CAN
from validation.peer.choice import NONE_AT_HAND, STANDS_IN
from validation.peer.interface import PeerError
from validation.readers import read_file
from validation.results.check_names import PeerCheck
from validation.results.checks import Checks, verdict, with_checks
from validation.results.dataset import as_section, provenance
from validation.results.records import Record, Values, as_dataset, variable
from validation.results.vocabulary import NoteKind
from validation.sweeps.runner import Runner
from validation.verdict.causes import with_causes
from validation.verdict.judgement import Limits, peer_checks, with_distances
from validation.verification import receiving
from validation.verification.asked import Asked, require_affordable
from validation.verification.cross_check import CrossCheck, peers
from validation.verification.evidence import explained
from validation.verification.remarks import positions, remarks

_INSTEAD = f"For a second opinion, give {WHO_CAN}, or its listing with --against."


class _InFile(Record):
    run: Values = variable("the file's run, from 1", on="frequency")
    segments: int = variable("the model's own segments")
    port_line: Values = variable("the source's line, or its number in the file", on="port")
    wire_line: Values = variable("the wire's line, or its number in the file", on="wire")


@taking(Verify)
def verify(options: Verify) -> xr.Dataset:
    """The converged impedances of a NEC deck, or what it gets from plane waves, beside a peer's.

    `against` is "nec2c", for which PyNEC stands in if it is missing; "none"; or a file of NEC's
    output. `solver` is another in nec2c's place: a ready name, "FILE.py:FUNCTION", or a function
    of a `Problem`. `engine` is another NEC program: a command, or its words, with {deck} and
    {output}.
    The peer passes if its impedance, resistance and efficiency are within `accept` of the converged
    ones, and its gain within `accept_gain` decibels, or within the model's own uncertainty.
    `ground` replaces the deck's: "none", "perfect", or a soil such as "average" or (13, 0.005).
    `ends` is "open" for tubes or "solid" for rods; without it, tubes are solved, and the difference
    is a part of the model's uncertainty.
    `dialect` is "nec2" or "nec5"; without it, a deck is NEC-2's unless its cards show otherwise.
    `max_frequencies` thins each sweep evenly, from its first. `as_segmented` solves once on the
    deck's own segments, with no error bar. `power`, in watts, gives the factor `near_scale` on the
    near fields. `matrix` adds each frequency's whole impedance matrix, with its right-hand side,
    its solution and each basis function's place.

    The first model's variables have their plain names. If later runs change the model, `section`
    gives "model2" and so on.
    """
    file = read_file(options.deck, options.dialect)
    with in_file(file.path):
        return verify_models(file, _affordable(file, options.max_frequencies), options)


def _affordable(file: ModelFile, most: int | None) -> list[Model]:
    """Its models. A sweep with one for each of very many frequencies is thinned, with a note."""
    models = list(file.models())
    if len(models) <= MAX_MODELS:
        return models
    single = [n for n, model in enumerate(models) if len(model.runs) == 1]
    room = max(1, min(MAX_MODELS - len(models) + len(single), most or MAX_MODELS))
    left_out = set(single) - {single[round(x)] for x in np.linspace(0, len(single) - 1, room)}
    text = (
        f"The deck has a model for each of {len(single):,} frequencies. "
        f"Only {room} of them are solved, evenly spread."
    )
    file.notes.append(Note(models[0].geometry.origin(0), NoteKind.READING, text))
    return [model for n, model in enumerate(models) if n not in left_out]


def verify_models(file: ModelFile, models: list[Model], options: Verify) -> xr.Dataset:
    line = options.line_impedance or file.line_impedance or DEFAULT_LINE
    job = _Job(
        options, Settings(options.rtol or DEFAULT_RTOL, options.max_unknowns, line_impedance=line)
    )
    wirings = [Wiring(replace(on_ground(m, options.ground), ends=options.ends)) for m in models]
    structures = []
    for wiring in wirings:
        with at_its_origin(wiring):
            structures.append(wiring.structure())
            _waves(wiring)  # one from below the ground is refused before anything is solved
    asked = [Asked(model, thinned(model.runs, options.max_frequencies)) for model in models]
    require_affordable(asked)
    if options.matrix:
        for each in zip(wirings, structures, asked, strict=True):
            job.require_room(*each)
    checks = peers(options, file, wirings)
    first, *rest = map(job.run, wirings, structures, asked, checks)

    later = [as_section(model, f"model{n}") for n, model in enumerate(rest, 2)]
    notes = {*file.notes, *(note for wiring in wirings for note in wiring.model.ground.notes)}
    notes |= {note for check in checks if check for note in check.peer.notes}
    results = xr.merge(
        [first, remarks("note", notes), *later],
        combine_attrs="no_conflicts",
        compat="identical",
        join="exact",
    )
    inputs = {
        "deck": printable(file.path.name),
        "models": len(models),
        "accept": options.accept,
        "accept_gain": options.accept_gain,
        "ground": options.ground,
        "ends": options.ends,
        "dialect": options.dialect,
        "as_segmented": int(options.as_segmented),
        "max_frequencies": options.max_frequencies,
        "max_unknowns": options.max_unknowns,
    }
    if options.against == NEC2C and not options.peer:
        if has_buried_wires(wirings[0].model):
            inputs["peer_trouble"] = first.attrs.get("peer_trouble", f"{NOT_FOR_NEC2}. {_INSTEAD}")
        elif checks[0] is None:
            inputs["peer_trouble"] = f"{NONE_AT_HAND}. Or give NEC's output: --against FILE.out."
        elif checks[0].name != NEC2C:
            inputs["peer_note"] = STANDS_IN
    command = options.command("verify", str(file.path), ground=options.ground)
    return results.assign_attrs(
        provenance("verify", command, job.settings.eta, **inputs), verdict=verdict(results)
    )


def thinned(runs: dict[float, int], most: int | None) -> list[float]:
    """Up to `most` frequencies of each run, evenly spread from its first."""
    chosen = []
    for number in dict.fromkeys(runs.values()):
        sweep = [frequency for frequency, run in runs.items() if run == number]
        spread = np.linspace(0, len(sweep) - 1, min(len(sweep), most or len(sweep)))
        chosen += [sweep[round(place)] for place in spread]
    return chosen


@contextmanager
def at_its_origin(wiring: Wiring) -> Iterator[None]:
    """The solver knows wires by number, and their author by their place in the file."""
    try:
        yield
    except (mom.ModelError, BudgetError) as error:
        if isinstance(error, mom.ModelError) and error.wire is not None:
            raise PlacedError(wiring.origin(error.wire), error.said_of("this wire")) from error
        waves = wiring.model.waves
        origin, noun = (waves.origin, "wave") if waves else (wiring.sources[0].origin, "source")
        raise PlacedError(origin, f"this {noun}'s run cannot be solved: {error}") from error


def _waves(wiring: Wiring) -> list[mom.PlaneWave]:
    waves = wiring.model.waves
    return waves.for_mom(wiring.ground.present) if waves else []


def _wire_lines(wiring: Wiring) -> list[int]:
    return [wiring.origin(wire).number for wire in range(len(wiring.wires[0]))]


@dataclass(frozen=True)
class _Job:
    options: Verify
    settings: Settings

    def require_room(self, wiring: Wiring, structure: mom.Structure, asked: Asked) -> None:
        """Refuse a model's matrices if they are sure to be too large, before any is solved."""
        waves, rtol = len(_waves(wiring)), self.settings.rtol
        with at_its_origin(wiring):
            require_room(structure, asked.frequencies, waves, rtol, self._segments(wiring))

    def run(
        self, wiring: Wiring, structure: mom.Structure, asked: Asked, check: CrossCheck | None
    ) -> xr.Dataset:
        runs, limits = wiring.model.runs, Limits(self.options.accept, self.options.accept_gain)
        frequencies = asked.frequencies
        found = findings(wiring, frequencies)
        settings = replace(self.settings, max_meshes=1) if hopeless(found) else self.settings
        sweep = Sweep(structure, frequencies, settings, asked.places)
        waves = wiring.model.waves
        with at_its_origin(wiring):
            results = self._received(wiring, sweep, check) if waves else self._sent(wiring, sweep)
        if self.options.power is not None:
            results.attrs["power"] = self.options.power
        solves_ours = self.options.as_segmented or (check is not None and check.peer.is_live)
        placed = _InFile(
            run=[runs[frequency] for frequency in frequencies],
            segments=len((wiring.model if solves_ours else as_named(wiring.model)).geometry),
            port_line=[source.origin.number for source in wiring.sources] or None,
            wire_line=_wire_lines(wiring) if self.options.matrix else None,
        )
        marks = asked.marks(results, None if waves else self.options.power)
        of_loads = [loads.places(wiring)] if "load" in results.dims else []
        about = as_dataset(marks, placed, positions(wiring.model, found), *of_loads)
        results = results.merge(about.merge(remarks("finding", found)))
        results = results if waves else with_bands(results, self.options.swr_limit)
        results = results.assign_attrs(rtol=settings.rtol, frequencies=len(runs))
        if check and check.peer.is_live and (self.options.peer or check.name != NEC2C):
            results.attrs["engine"] = check.name
        checks: Checks = (
            reception.checks_of(results, settings.rtol)
            if waves
            else checks_of(results, structure, settings.rtol)
        )
        silence: Checks = {}
        if self.options.peer:  # asked for by name, so its silence must not pass
            silence = {PeerCheck.ANSWER: np.tile([1.0, 0.0], (len(frequencies), 1))}
        if check is not None and (why := check.peer.objection(wiring.driven)):
            refusal = "declined" if self.options.peer else "is not run"
            results.attrs["peer_trouble"] = f"{check.name} {refusal}: {why}. {_INSTEAD}"
            checks = {**checks, **silence}
        elif check is not None:
            try:
                if waves:
                    results, theirs = receiving.judged(results, check, asked, checks, limits)
                else:
                    results = with_distances(check.compared(results, asked), checks)
                    results = explained(results, check, structure, settings, limits)
                    theirs = peer_checks(results, limits)
                results.attrs["peer"] = check.name
                checks = {**checks, **theirs}
            except PeerError as error:
                results.attrs["peer_trouble"] = f"{check.name} gave no answer: {error}."
                checks = {**checks, **silence}
        return with_checks(results if waves else with_causes(results, limits), checks, "frequency")

    def _received(self, wiring: Wiring, sweep: Sweep, check: CrossCheck | None) -> xr.Dataset:
        """With the peaks, if there is a peer to be judged against them."""
        assert wiring.model.waves is not None
        illumination = Illumination(sweep, _waves(wiring))
        runner = Runner.of(self.options)
        segments = self._segments(wiring)
        results = illumination.dataset(runner, segments=segments, matrix=self.options.matrix)
        about = [receiving.described(wiring.model.waves)]
        about += [illumination.peaks(runner)] if check else []
        return results.merge(as_dataset(*about))

    def _sent(self, wiring: Wiring, sweep: Sweep) -> xr.Dataset:
        frequencies, runner = sweep.frequencies, Runner.of(self.options)
        if not self.options.as_segmented:
            return sweep.dataset(runner, matrix=self.options.matrix)
        # As in NEC, a sweep has far fields only if the deck asks for a pattern.
        fields = frequencies if wiring.model.wants_pattern else [frequencies[len(frequencies) // 2]]
        segments = self._segments(wiring)
        return sweep.dataset(
            runner, segments=segments, fields_at=fields, matrix=self.options.matrix
        )

    def _segments(self, wiring: Wiring) -> Integers | None:
        """The count on each wire, unless the mesh is to be refined."""
        return wiring.wires[1] if self.options.as_segmented else None
