"""Solve every run of a user's file to convergence, and judge a peer by it."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

import mom
from validation.driven.meter import Meter
from validation.driven.placed import at_its_origin
from validation.driven.sweep import Settings
from validation.errors import InputError, printable
from validation.model.antenna import MAX_MODELS, Model, ModelFile
from validation.model.origin import Note, in_file
from validation.model.surface import has_buried_wires, on_ground
from validation.model.wiring import Wiring
from validation.options import symbols
from validation.options.driven import DEFAULT_ACCURACY, DEFAULT_LINE, DEFAULT_RTOL, Verify
from validation.options.option import taking
from validation.options.solver import NEC2C
from validation.peer.buried import NOT_FOR_NEC2
from validation.peer.choice import NONE_AT_HAND, STANDS_IN
from validation.readers import Template, is_measurement
from validation.results.checks import verdict
from validation.results.dataset import as_section, provenance
from validation.results.vocabulary import LeftOut, NoteKind
from validation.sweeps.runner import Runner
from validation.tolerances.builder import builder
from validation.verification.asked import Asked, require_affordable
from validation.verification.coupled import coupled
from validation.verification.cross_check import peers
from validation.verification.job import INSTEAD, Job, waves_of
from validation.verification.measurement import Measured
from validation.verification.remarks import remarks


@taking(Verify)
def verify(options: Verify) -> xr.Dataset:
    """The converged impedances of a NEC deck, or what it gets from plane waves, beside a peer's.

    `against` is "nec2c", for which PyNEC stands in if it is missing; "none"; a file of NEC's
    output; or a one-port Touchstone file, measured to `meter_accuracy` in the reflection
    coefficient. `solver` is another in nec2c's place: a ready name, "FILE.py:FUNCTION", or a
    function of a `Problem`. `engine` is another NEC program: a command, or its words, with {deck}
    and {output}.
    The peer passes if its impedance, resistance and efficiency are within `accept` of the converged
    ones, and its gain within `accept_gain` decibels, or within the model's own uncertainty.
    `set` maps a deck's symbols to values, and `frequency` replaces the file's own. `tolerance` maps
    symbols, "tips", "height" or "loads" to amounts, and adds the ranges of 95 % of builds. With
    `coax`, such as "20m,RG-58", the SWR is that at its far end.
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
    measured = _measurement(options)
    frequencies = measured.trace.frequency.tolist() if measured else options.frequency
    template = Template.of(options.deck, options.dialect, options.set, frequencies)
    file = template.read()
    with in_file(file.path):
        if measured:
            return verify_models(file, [_measured_model(file)], options, template, measured)
        return verify_models(file, _affordable(file, options.max_frequencies), options, template)


def _measurement(options: Verify) -> Measured | None:
    """The measurement that `against` names, or None if it names something else."""
    if options.against in (NEC2C, "none") or not is_measurement(Path(options.against)):
        if options.meter_accuracy:
            raise InputError("meter_accuracy is a measurement's: give one with --against FILE.s1p")
        return None
    if options.frequency:
        raise InputError("a measurement brings its own frequencies, so leave out frequency")
    return Measured.of(Path(options.against), options.meter_accuracy or DEFAULT_ACCURACY)


def _measured_model(file: ModelFile) -> Model:
    """The model to set beside a measurement: the file's first, which must have one feed."""
    model, *later = islice(file.models(), 2)
    if (count := len(Wiring(model).sources)) != 1:
        raise InputError(f"a measurement is of one feed, and {file.path} has {count} sources")
    if later:
        text = "Later runs change the antenna. Only the first is set beside the measurement."
        file.notes.append(Note(model.sources[0].origin, NoteKind.READING, text))
    return model


def _affordable(file: ModelFile, most: int | None) -> list[Model]:
    """The file's models. A sweep with one for each of very many frequencies is thinned."""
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


def verify_models(
    file: ModelFile,
    models: list[Model],
    options: Verify,
    template: Template | None = None,
    measured: Measured | None = None,
) -> xr.Dataset:
    """What `verify` returns, for these models of a file that has been read.

    `template` is that from which the file was read. Tolerances and CP cards need it.
    """
    meter = Meter(options.line_impedance or file.line_impedance or DEFAULT_LINE, options.coax)
    settings = Settings(options.rtol or DEFAULT_RTOL, options.max_unknowns, meter=meter)
    jobs = [_job(model, options, settings, template) for model in models]
    require_affordable([job.asked for job in jobs])
    if options.matrix:
        for job in jobs:
            job.require_room()
    if (options.tolerance or options.coax) and all(model.waves for model in models):
        raise InputError(f"tolerance and coax need a source, and {file.path} has only plane waves")
    if measured:
        jobs = [replace(job, measured=measured) for job in jobs]
    else:
        checks = peers(options, file, [job.wiring for job in jobs])
        jobs = [replace(job, check=check) for job, check in zip(jobs, checks, strict=True)]
    wanted = template and not (options.as_segmented or measured)
    couplings = [_wiring(model, options) for model in file.coupled()] if wanted else []
    first, *rest = (job.run() for job in jobs)

    later = [as_section(model, f"model{n}") for n, model in enumerate(rest, 2)]
    for n, wiring in enumerate(couplings, 1):
        frequencies = thinned(wiring.model.runs, options.max_frequencies)
        later.append(
            as_section(coupled(wiring, frequencies, settings, Runner.of(options)), f"cp{n}")
        )
    results = xr.merge(
        [first, remarks("note", _notes(file, jobs, couplings)), *later],
        combine_attrs="no_conflicts",
        compat="identical",
        join="exact",
    )
    inputs = {
        "deck": printable(file.path.name),
        "models": len(models),
        "couplings": len(couplings) or None,
        "accept": options.accept,
        "accept_gain": options.accept_gain,
        "ground": options.ground,
        "ends": options.ends,
        "dialect": options.dialect,
        "set": symbols.as_text(options.given["set"]),
        "tolerance": symbols.as_text(options.given["tolerance"]),
        "as_segmented": int(options.as_segmented),
        "max_frequencies": options.max_frequencies,
        "max_unknowns": Settings(budget=options.max_unknowns).most_unknowns,
    }
    if options.against == NEC2C and not options.peer:
        inputs |= _of_the_usual_peer(jobs[0], first)
    command = options.command("verify", str(file.path), ground=options.ground)
    return results.assign_attrs(
        provenance("verify", command, settings.eta, **inputs), verdict=verdict(results)
    )


def _wiring(model: Model, options: Verify) -> Wiring:
    return Wiring(replace(on_ground(model, options.ground), ends=options.ends))


def _job(model: Model, options: Verify, settings: Settings, template: Template | None) -> Job:
    """The job for one model. Whatever can be refused is refused here, before any is solved."""
    wiring = _wiring(model, options)
    with at_its_origin(wiring):
        structure = wiring.structure()
        waves_of(wiring)
    asked = Asked(model, thinned(model.runs, options.max_frequencies))
    job = Job(options, settings, wiring, structure, asked)
    if not (template and options.tolerance) or model.waves:
        return job
    reread = partial(_reread, template, min(model.runs.values()), options)
    return replace(job, builder=builder(options.tolerance, template, wiring, structure, reread))


def _reread(
    template: Template, run: int, options: Verify, errors: Mapping[str, float]
) -> mom.Structure:
    """The structure of a run, with these errors on the deck's symbols."""
    return _wiring(template.read(errors).model_of(run)[0], options).structure()


def _notes(file: ModelFile, jobs: list[Job], couplings: list[Wiring]) -> set[Note]:
    """The notes of the file, its grounds and the peer, but for CP cards that were obeyed."""
    obeyed = {source.origin for wiring in couplings for source in wiring.model.sources}
    notes = {x for x in file.notes if not (x.subject == LeftOut.COUPLING and x.origin in obeyed)}
    notes |= {note for job in jobs for note in job.wiring.model.ground.notes}
    return notes | {note for job in jobs if job.check for note in job.check.peer.notes}


def _of_the_usual_peer(job: Job, results: xr.Dataset) -> dict[str, Any]:
    """Attributes that say why nec2c did not answer, though no other solver was asked for."""
    if has_buried_wires(job.wiring.model):
        return {"peer_trouble": results.attrs.get("peer_trouble", f"{NOT_FOR_NEC2}. {INSTEAD}")}
    if job.check is None:
        return {"peer_trouble": f"{NONE_AT_HAND}. Or give NEC's output: --against FILE.out."}
    return {"peer_note": STANDS_IN} if job.check.name != NEC2C else {}


def thinned(runs: dict[float, int], most: int | None) -> list[float]:
    """Up to `most` frequencies of each run, evenly spread from its first."""
    chosen = []
    for number in dict.fromkeys(runs.values()):
        sweep = [frequency for frequency, run in runs.items() if run == number]
        spread = np.linspace(0, len(sweep) - 1, min(len(sweep), most or len(sweep)))
        chosen += [sweep[round(place)] for place in spread]
    return chosen
