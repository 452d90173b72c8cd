"""Accuracy against segments for a user's antenna and a NEC engine, and a deck that is right."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

import mom
from validation.driven.checks import checks_of
from validation.driven.placed import at_its_origin
from validation.driven.sweep import Settings, Sweep
from validation.errors import InputError, printable
from validation.model.antenna import Model
from validation.model.crossings import Crossings
from validation.model.equivalents import for_nec2
from validation.model.findings import findings, hopeless
from validation.model.origin import Note, PlacedError, in_file
from validation.model.surface import has_buried_wires, on_ground
from validation.model.wiring import Wiring
from validation.numbers import percent
from validation.options.driven import DEFAULT_RTOL
from validation.options.option import taking
from validation.options.resegment import DEFAULT_SEGMENTS, Resegment
from validation.options.solver import NEC2C
from validation.peer.buried import NOT_FOR_NEC2, WHO_CAN
from validation.peer.choice import NONE_AT_HAND, STANDS_IN, chosen
from validation.readers import Template
from validation.resegmenting.deck import deck_text
from validation.resegmenting.meshes import Meshes
from validation.resegmenting.obstacles import obstacles
from validation.resegmenting.search import Reference, Search, Trial
from validation.resegmenting.sources import plainly_fed
from validation.resegmenting.stretches import Stretches
from validation.results.check_names import Convergence, PeerCheck
from validation.results.checks import PASSED, Checks, with_checks
from validation.results.dataset import provenance
from validation.results.records import Record, Values, along, as_dataset, variable
from validation.results.vocabulary import NoteKind, Spacing
from validation.sweeps.runner import Runner
from validation.verification.cross_check import name_of
from validation.verification.remarks import remarks
from validation.verification.verify import thinned

_KEPT = "resistance", "reactance", "uncertainty", "resistance_uncertainty", "converged"


class _Mesh(Record):
    mesh_spacing: str = variable("own, even or graded")
    mesh_cards: str = variable(
        "what the deck changes besides its segments: GN 2, EK, NT or nothing"
    )
    mesh_segments: int = variable("segments of the antenna")
    mesh_chosen: bool = variable("whether the deck has this mesh")
    mesh_meets: Values = variable("whether it holds every limit, at every frequency")
    mesh_frequencies: Values = variable("frequencies at which the peer was run")
    mesh_frequency: Values = variable("that at which its impedance is furthest off", "Hz")
    mesh_port: Values = variable("the source at which it is, from 1")
    mesh_resistance: Values = variable("the peer's resistance there", "ohm")
    mesh_reactance: Values = variable("the peer's reactance there", "ohm")
    mesh_distance: Values = variable("its distance there, relative to mom's impedance")
    mesh_resistance_distance: Values = variable("its resistance's greatest relative distance")
    mesh_average_gain: Values = variable("its average gain over what that should be, if tested")
    mesh_trouble: Values = variable("why the peer gave no answer")


class _Meshes(Record):
    meshes: Sequence[_Mesh] = along("mesh")
    segment_start: Values = variable("start of a segment of the deck", "m", "segment axis")
    segment_end: Values = variable("end of a segment of the deck", "m", "segment axis")
    own_distance: Values = variable("the peer's distance on the model's own", on="frequency port")
    chosen_distance: Values = variable("its distance on the chosen segments", on="frequency port")


@taking(Resegment)
def resegment(options: Resegment) -> xr.Dataset:
    """The fewest segments on which the peer is within `accept` of the converged answer.

    That is asked of each impedance and resistance at every frequency, and the peer's power must
    balance. If no mesh gets there, the best is chosen, and the verdict is a failure. Feeds and
    loads keep their place and width. The attribute `nec_deck` is the chosen mesh as a NEC-2 deck.
    `keep_segments` solves nothing, and only writes that deck for the model's own segments.
    `set`, `frequency` and `dialect` are as for `verify`.
    """
    file = Template.of(options.model, options.dialect, options.set, options.frequency).read()
    with in_file(file.path):
        model, count = file.model_of(options.run)
        if model.waves:
            raise PlacedError(
                model.waves.origin,
                "resegment chooses segments by the impedance, and a run with a plane wave has "
                "none; give it a source, or choose a run that has one with --run",
            )
        model, cut = _cut_at_the_surface(on_ground(model, options.ground))
        model, rewritten = plainly_fed(model)
        model, equivalents = for_nec2(model)
        rewritten += [*cut, *equivalents]
        wiring = Wiring(model)
        with at_its_origin(wiring):
            structure = wiring.structure()
            model_findings = findings(wiring, model.runs)
            if options.keep_segments:
                results = _unchanged(wiring)
                written = wiring.driven
            else:
                results, written = _searched(wiring, structure, model_findings, options)
    notes = {*file.notes, *rewritten, *wiring.model.ground.notes}
    results = results.merge(remarks("finding", model_findings)).merge(remarks("note", notes))
    inputs = {
        "deck": printable(file.path.name),
        "file_models": count,
        "first_run": min(model.runs.values()),
        "frequencies": len(model.runs),
        "accept": options.accept,
        "keep_segments": int(options.keep_segments),
        "ground": options.ground,
        "dialect": options.dialect,
    }
    command = options.command("resegment", str(file.path), ground=options.ground)
    results = results.assign_attrs(provenance("resegment", command, mom.WAVE_IMPEDANCE, **inputs))
    comments = [*_comments(results, wiring), *(f"{x.origin}: {x.text}" for x in rewritten)]
    return results.assign_attrs(nec_deck=deck_text(written, comments))


def _cut_at_the_surface(model: Model) -> tuple[Model, list[Note]]:
    """The model with a joint wherever a wire enters the soil, and a note if that adds one."""
    if not has_buried_wires(model):
        return model, []
    crossings = Crossings(model)
    text = "A segment of this wire passes through the soil's surface, so the deck has it as two."
    origins = map(model.geometry.origin, np.flatnonzero(crossings.through)[:1])
    return crossings.model, [Note(origin, NoteKind.READING, text) for origin in origins]


def _meshes(meshes: Sequence[_Mesh], model: Model, **distances: Values) -> xr.Dataset:
    start, end = model.geometry.ends.swapaxes(0, 1)
    return as_dataset(_Meshes(meshes=meshes, segment_start=start, segment_end=end, **distances))


def _unchanged(wiring: Wiring) -> xr.Dataset:
    """The results of a run that keeps the model's own segments."""
    count = len(wiring.driven.geometry)
    mesh = _Mesh(mesh_spacing=Spacing.OWN, mesh_cards="", mesh_segments=count, mesh_chosen=True)
    return _meshes([mesh], wiring.driven).assign_attrs(verdict=PASSED)


def _searched(
    wiring: Wiring, structure: mom.Structure, model_findings: list[Note], options: Resegment
) -> tuple[xr.Dataset, Model]:
    """The results of the search, and the model to write: the given one if nothing is judged."""
    peer = chosen(options.peer, options.peer_timeout)
    if has_buried_wires(wiring.model) and not options.peer:
        raise InputError(
            f"{NOT_FOR_NEC2}, so the search needs a solver that can: give {WHO_CAN}. Or convert "
            "the model as it is, with --keep-segments"
        )
    if peer is None:
        raise InputError(f"{NONE_AT_HAND}. Only with --keep-segments does resegment need none")
    rtol = options.rtol or min(DEFAULT_RTOL, options.accept / 10)
    settings = Settings(rtol, options.max_unknowns, with_doubt=False)
    if hopeless(model_findings):
        settings = replace(settings, max_meshes=1)
    sweep = Sweep(structure, thinned(wiring.model.runs, options.max_frequencies), settings)
    solved = sweep.dataset(Runner.of(options), goals=["impedance", "efficiency", "far_field"])
    checks = checks_of(solved, structure, rtol)
    del checks[Convergence.GAIN]  # it is not judged here, so its error bar does not matter
    results = solved[list(_KEPT)].assign_attrs(rtol=rtol, peer=name_of(peer))
    if peer.name != NEC2C and not options.peer:
        results.attrs["peer_note"] = STANDS_IN
    if not all(np.less_equal(*check.T).all() for check in checks.values()):
        return with_checks(results.merge(_unchanged(wiring)), checks, "frequency"), wiring.driven

    if why := peer.objection(wiring.driven):
        return _unanswered(results, wiring, checks, f"declined: {why}. Give {WHO_CAN}")

    highest = max(sweep.frequencies)
    parts = Stretches(wiring.layout)
    converged = settings.impedance(structure, highest)
    most = options.max_segments or max(DEFAULT_SEGMENTS, 2 * len(wiring.driven.geometry))
    search = Search(_reference(solved), options.accept, peer, options.progress)
    best = search.chosen(Meshes(parts, converged, mom.SPEED_OF_LIGHT / highest), most)
    if best.trouble:
        trouble = f"gave no answer on any segments tried: {best.trouble}"
        return _unanswered(results, wiring, checks, trouble)
    authors = next(trial for trial in search.trials if trial.candidate.spacing == Spacing.OWN)
    meshes = _meshes(
        [_record(search, trial, trial is best) for trial in search.trials],
        best.candidate.model,
        own_distance=np.where(authors.solved[:, None], search.distances(authors)[0], np.nan),
        chosen_distance=search.distances(best)[0],
    )
    in_the_way = obstacles(search, best, parts, model_findings, most)
    results = results.merge(meshes).merge(as_dataset(in_the_way))
    results = with_checks(results, checks | _peer_checks(search, best), "frequency")
    return results.assign_attrs(max_segments=most), best.candidate.model


def _unanswered(
    results: xr.Dataset, wiring: Wiring, checks: Checks, trouble: str
) -> tuple[xr.Dataset, Model]:
    """A failed run that keeps the model's own segments. `trouble` follows the peer's name."""
    checks = {**checks, PeerCheck.ANSWER: np.tile([1.0, 0.0], (results.sizes["frequency"], 1))}
    text = f"{results.peer} {trouble}"
    results = results.merge(_unchanged(wiring)).assign_attrs(peer_trouble=text)
    return with_checks(results, checks, "frequency"), wiring.driven


def _reference(solved: xr.Dataset) -> Reference:
    with np.errstate(all="ignore"):
        sky = solved.power_radiated.values / (solved.power_input * solved.efficiency).values
    return Reference(
        solved.frequency.values,
        (solved.resistance + 1j * solved.reactance).values,
        solved.uncertainty.values,
        solved.resistance_uncertainty.values,
        sky,
    )


def _record(search: Search, trial: Trial, chosen: bool) -> _Mesh:
    at, port = search.worst(trial)
    distances = search.distances(trial)
    return _Mesh(
        mesh_spacing=trial.candidate.spacing,
        mesh_cards=trial.cards,
        mesh_segments=trial.segments,
        mesh_chosen=chosen,
        mesh_meets=search.meets(trial) and trial.average_gain is not None,
        mesh_frequencies=trial.solved.sum(),
        mesh_frequency=search.reference.frequencies[at],
        mesh_port=port + 1,
        mesh_resistance=trial.impedance[at, port].real,
        mesh_reactance=trial.impedance[at, port].imag,
        mesh_distance=distances[0, at, port],
        mesh_resistance_distance=distances[1].max(),
        mesh_average_gain=np.nan if trial.average_gain is None else trial.average_gain,
        mesh_trouble=trial.trouble,
    )


def _peer_checks(search: Search, best: Trial) -> dict[str, np.ndarray]:
    """The checks on the chosen mesh, by frequency.

    Our own error bar counts against the peer, so that a mesh that passes surely does.
    """
    worst = search.distances(best, with_bars=True).max(axis=2)
    checks: dict[str, np.ndarray] = {
        name: np.column_stack([row, np.full(len(row), search.accept)])
        for name, row in zip((PeerCheck.IMPEDANCE, PeerCheck.RESISTANCE), worst, strict=True)
    }
    if best.average_gain is not None and not np.isnan(best.average_gain):
        checks[PeerCheck.BALANCE] = np.tile([0.0, search.balance_limit], (worst.shape[1], 1))
        checks[PeerCheck.BALANCE][search.worst(best)[0], 0] = abs(best.average_gain - 1)
    return checks


def _comments(results: xr.Dataset, wiring: Wiring) -> list[str]:
    """The sentences that head the deck."""
    mesh = results.isel(mesh=int(results.mesh_chosen.values.argmax()))
    spacing = "of its own" if mesh.mesh_spacing == Spacing.OWN else mesh.mesh_spacing.item()
    sentences = [f"{results.deck} on {int(mesh.mesh_segments)} {spacing} segments, from momcheck."]
    if "mesh_distance" in mesh:
        sentences.append(
            f"{results.peer} is {percent(mesh.mesh_distance)} from the converged impedance."
        )
    if wiring.repairs:
        sentences.append("Wires that overlapped or nearly met were repaired.")
    if has_buried_wires(wiring.model):
        sentences.append(
            "It has wires in the soil, and so is for NEC-4, or another that solves them."
        )
    if wiring.ground != wiring.model.ground:
        sentences.append("A wire ends on soil, so the currents are those over a perfect ground.")
    return sentences
