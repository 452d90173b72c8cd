"""Undo the readings in which we depart from nec2c, and no others."""

from dataclasses import replace

import numpy as np

from validation.model.antenna import Literal, Model
from validation.model.joining import JOINING
from validation.model.origin import Note, PlacedError
from validation.readers.nec.card import Card
from validation.readers.nec.geometry import GEOMETRY_CARDS
from validation.readers.nec.runs import Run
from validation.readers.nec.structure import Structure, read_structure

INDENTED = "This card is read, though nec2c takes a line that begins with a blank for a comment."


def literal(structure: Structure, run: Run, asked: str | None) -> Literal | None:
    """How nec2c takes a run's cards, or None if it could only misread the deck.

    `asked` is the ground that replaces the deck's.
    """
    if any(card.decimal_commas for card in structure.cards):
        return None
    setup = run.setup
    flag = structure.closing.integer(0)
    used = [card for card in structure.cards if card.name in GEOMETRY_CARDS]
    used += [*setup.sources, *setup.loads, *setup.networks]
    used += filter(None, [setup.ground, setup.kernel, setup.reach])
    departures = [*run.departures, *(note for card in used for note in card.departures)]
    departures += [card.note(INDENTED, "indented card") for card in used if card.indented][:1]

    deck_ground = structure.ground(setup)
    present = deck_ground.replaced(asked).present
    spoilt = _spoilt_symmetry(structure) if present and flag == 0 else []
    # nec2c has no ground if the only GN cards come after the run.
    heeded = deck_ground.present and any(
        c.name == "GN" and c.line < run.line for c in structure.cards
    )
    dangling = _dangling(structure) if flag > 0 and not (heeded or asked) else []
    departures += spoilt
    if not deck_ground.present:
        departures += dangling
    model = _strict(structure, run, asked, bool(spoilt)) if departures else None
    return Literal(run.line, departures, model, bool(dangling or (spoilt and deck_ground.present)))


def _spoilt_symmetry(structure: Structure) -> list[Note]:
    """A note if GE 0 keeps a symmetry that a ground would end."""
    symmetry = structure.symmetry
    if symmetry.closed(len(structure.geometry.tag), 1).section == symmetry.section:
        return []
    text = (
        "GE 0 declares no ground, so the loads follow a symmetry that the ground spoils. nec2c "
        "cannot solve that as it stands."
    )
    return [structure.closing.note(text, "symmetry over a ground")]


def _dangling(structure: Structure) -> list[Note]:
    """A note if a wire ends at z = 0, for a deck that has GE 1 and no ground."""
    geometry = structure.geometry.untagged()
    if not (np.abs(geometry.ends[:, :, 2]) <= JOINING * geometry.segments.length[:, None]).any():
        return []
    text = (
        "There is no ground, so a wire's end at z = 0 is joined to none. After GE 1, nec2c lets "
        "current flow out of it all the same: write GE 0."
    )
    return [structure.closing.note(text, "GE 1 without a ground")]


def _strict(structure: Structure, run: Run, asked: str | None, flagged: bool) -> Model | None:
    """A run's model from the cards as nec2c reads them, or None. `flagged` takes GE 0 as GE 1."""
    cards = [
        replace(card, values=card.in_nec2c or card.values)
        for card in structure.cards
        if card.line <= run.line and not card.indented
    ]
    try:
        read = read_structure([*cards, Card("XQ", run.line)], [], strict=True)
        if not read.runs:
            return None
        if flagged:
            read = read._replace(symmetry=read.symmetry.closed(len(read.geometry.tag), 1))
        model = read.model(read.runs[-1].setup, [])
    except PlacedError:
        return None
    runs = dict.fromkeys(run.frequencies, 1)
    return replace(model, ground=model.ground.replaced(asked), runs=runs)
