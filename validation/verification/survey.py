"""Verify every deck in a folder at its first frequency, and tally how they fare."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

import mom
from validation.errors import InputError, printable
from validation.files import read_bytes
from validation.model.antenna import Model, ModelFile
from validation.model.ground import LOSSY
from validation.model.origin import in_file
from validation.options.driven import Survey, Verify
from validation.options.engine import Command
from validation.options.option import taking
from validation.options.solver import NEC2C, Solver
from validation.peer.choice import NONE_AT_HAND, STANDS_IN, chosen
from validation.peer.nec import NecPeer
from validation.peer.original import mismatch
from validation.readers import MAX_BYTES, SUFFIXES, is_model, parse_file
from validation.results.check_names import Convergence, PeerCheck, Requirement, is_peer_check
from validation.results.checks import outcomes, with_checks
from validation.results.dataset import featured, featured_port, provenance, receives
from validation.results.records import Record, along, as_dataset, variable
from validation.results.vocabulary import DeckOutcome, Finding
from validation.sweeps.runner import Runner
from validation.verification.cross_check import name_of
from validation.verification.verify import verify_models


class _Deck(Record):
    deck: str = variable("file, within the folder")
    lossy_ground: bool = variable("whether the deck has a lossy ground")
    ground: str = variable("the ground that the peer was given, or its method if it is a lossy one")
    outcome: str = variable("converged, not converged, unbalanced, or refused")
    remark: str = variable("why it was refused, did not converge, or differs from the peer")
    cause: str = variable("the likeliest kind of cause, if the peer is outside the limits")
    reading_status: str = variable("whether the peer reads the deck's own cards as momcheck does")
    segments: float = variable("the deck's segments")
    segment_mismatch: float = variable(
        "greatest difference from the peer's segments, in its last digit"
    )
    unknowns: float = variable("unknowns of the finest mesh")
    seconds: float = variable("time to converge, without the peer or the gaps' effect", "s")
    resistance: float = variable("resistance at the port where the peer is furthest off", "ohm")
    reactance: float = variable("reactance at that port", "ohm")
    uncertainty: float = variable("bound on that impedance's error", "ohm")
    model_uncertainty: float = variable("doubt about the model in that impedance", "ohm")
    distance: float = variable(
        "the peer's distance there, relative to mom's impedance; for plane waves, to the peak"
    )


class _Folder(Record):
    decks: Sequence[_Deck] = along("deck")


_GEOMETRY_SECONDS = 30
_KEPT = "unknowns", "seconds", "resistance", "reactance", "uncertainty", "model_uncertainty"
_WORDS = "ground", "cause", "reading_status"
_BLANK: Any = dict.fromkeys(vars(_Deck()), np.nan) | dict.fromkeys(_WORDS, "")


@taking(Survey)
def survey(options: Survey) -> xr.Dataset:
    """`verify` on each NEC, EZNEC or MMANA file under `folder`, at its first run's first frequency.

    Each is taken as written, unless `lossy_as_perfect` makes a lossy ground perfect. A deck that is
    refused, or on which nec2c is far off, is a finding; the checks are that the others converge
    and have nec2c's segments. `dialect` is as for `verify`, and holds for every deck.
    """
    root = options.folder
    tolerance = options.rtol
    perfect = options.lossy_as_perfect
    peer = chosen(options.peer, _GEOMETRY_SECONDS)
    name = name_of(peer) if peer else NEC2C
    # Chosen here, since a worker may have other solvers at hand.
    named = options.peer or (Solver(peer.name) if peer else None)
    decks = sorted(filter(is_model, root.rglob("*")))
    if not decks:
        raise InputError(f"{root} is not a folder with models in it ({', '.join(SUFFIXES)})")
    # The cards travel with the task, so that a worker needs no shared disk.
    tasks = [
        partial(
            _one_deck,
            printable(path.relative_to(root).as_posix()),
            _contents(path),
            tolerance,
            perfect,
            named,
            options.dialect,
        )
        for path in decks
    ]
    tally = as_dataset(_Folder(decks=Runner.of(options).run(tasks, "Verifying the decks")))
    outcome = tally.outcome.values
    zeros = np.zeros(len(decks))
    ones = np.ones(len(decks))
    checks = {
        Convergence.OVERALL: np.column_stack([outcome == DeckOutcome.NOT_CONVERGED, zeros]),
        Requirement.POWER_BALANCE: np.column_stack([outcome == DeckOutcome.UNBALANCED, zeros]),
        f"{name}'s segments": np.column_stack([np.nan_to_num(tally.segment_mismatch), ones]),
    }
    if options.peer:  # a deck that it cannot solve is a finding, but not if it solves none
        silence = zeros if tally.distance.count() else ones
        checks[PeerCheck.ANSWER] = np.column_stack([silence, zeros])
    command = options.command("survey", str(root))
    results = with_checks(tally, checks, "deck")
    inputs = {
        "rtol": tolerance,
        "lossy_as_perfect": int(perfect),
        "dialect": options.dialect,
        "engine": name if options.peer or name != NEC2C else None,
    }
    if peer is None:
        inputs["peer_note"] = f"{NONE_AT_HAND}."
    elif name != NEC2C and not options.peer:
        inputs["peer_note"] = STANDS_IN
    return results.assign_attrs(provenance("survey", command, mom.WAVE_IMPEDANCE, **inputs))


def _contents(path: Path) -> bytes | str:
    """The file's bytes, or why it cannot be read."""
    try:
        return read_bytes(path, MAX_BYTES)
    except InputError as error:
        return printable(str(error))


def _shortfall(results: xr.Dataset) -> str:
    """The checks of our own answer that fail, and the size of the mesh."""
    failed = [
        f"{check.name} ({check.residual:.1e} against {check.tolerance:.1e})"
        for check in outcomes(results)
        if check.failures and not is_peer_check(check.name)
    ]
    return f"With {int(results.unknowns.max()):,} unknowns, it fails {', '.join(failed)}."


def _received_distance(point: xr.Dataset) -> float:
    """The peer's greatest distance, in a load's current or a cross-section. NaN if unjudged."""
    if not point.get("peer_judged", False):
        return np.nan
    names = "peer_load_distance", "peer_cross_section_distance"
    return max(float(point[name].max()) for name in names if name in point)


def _mismatch(file: ModelFile, model: Model, named: Command | Solver | None) -> float:
    """How far the peer's segments are from ours, in units of its last printed digit.

    NaN unless it reads the file's own cards.
    """
    if named is None or file.nec_text is None or (isinstance(named, Solver) and named.function):
        return np.nan
    peer = chosen(named, _GEOMETRY_SECONDS)
    return mismatch(file.nec_text, model.geometry, peer) if isinstance(peer, NecPeer) else np.nan


def _one_deck(
    name: str,
    data: bytes | str,
    rtol: float,
    perfect: bool,
    named: Command | Solver | None,
    dialect: str | None,
) -> list[_Deck]:
    """One deck's row of the survey. `data` is the file's bytes, or why it cannot be read."""
    record = _Deck(**_BLANK | {"deck": name, "lossy_ground": False, "outcome": DeckOutcome.REFUSED})
    if isinstance(data, str):
        return [replace(record, remark=data)]
    try:
        file = parse_file(Path(name), data, dialect)
        with in_file(file.path):
            model = next(file.models())
            first_frequency, first_run = next(iter(model.runs.items()))
            model.runs = {first_frequency: first_run}
            model.requests = {}
            lossy = model.ground.kind == LOSSY
            apart = _mismatch(file, model, named)
            record = replace(
                record, lossy_ground=lossy, segments=len(model.geometry), segment_mismatch=apart
            )
            ground = "perfect" if lossy and perfect else None
            options = Verify(name, rtol=rtol, ground=ground, against=NEC2C if named else "none")
            # `survey` has checked it already, so it goes past the option's check.
            vars(options)["engine" if isinstance(named, Command) else "solver"] = named
            results = verify_models(file, [model], options)
    except InputError as error:
        return [replace(record, remark=printable(str(error).removeprefix(name).lstrip(", ")))]
    point = featured(results) if receives(results) else featured_port(results)
    soundness = Requirement.FINITE_ANSWER if receives(results) else Requirement.POWER_BALANCE
    balanced = results.check_passed.sel(check=soundness).all()
    outcome = DeckOutcome.CONVERGED if balanced else DeckOutcome.UNBALANCED
    if not point.converged:
        outcome = DeckOutcome.NOT_CONVERGED
    remarks = [results.attrs.get("peer_trouble", "")]
    if model.at_ends:
        remarks.append("It is read as NEC-5's.")
    if outcome != DeckOutcome.CONVERGED:
        kinds = ", ".join(dict.fromkeys(results.finding_kind.values)) or "none"
        remarks.append(f"{_shortfall(results)} Findings: {kinds}.")
    if Finding.ENDS_ON_SOIL in results.finding_kind.values:
        remarks.append("A wire ends on soil, so both solvers had an ideal ground system.")
    distance = float(point.get("peer_distance", np.nan))
    if receives(results):
        remarks.append("It receives plane waves, so it has no impedance.")
        distance = _received_distance(point)
    else:
        remarks += results.cause_text.values.tolist()
    kept: Any = {key: float(point.get(key, np.nan)) for key in _KEPT}
    kept["ground"] = _first(results, "peer_ground")
    kept["cause"] = _first(results, "cause_kind")
    kept["reading_status"] = _first(results, "reading_status")
    remark = " ".join(filter(None, remarks))
    return [replace(record, outcome=outcome, remark=remark, distance=distance, **kept)]


def _first(results: xr.Dataset, name: str) -> str:
    """The first of a variable's words, or nothing if it is missing or empty."""
    return str(next(results[name].values.flat, "")) if name in results else ""
