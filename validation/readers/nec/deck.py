"""Read a deck into the models that it asks to have solved."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from validation.errors import InputError
from validation.model.antenna import MAX_MODELS, Literal, Model, ModelFile
from validation.model.geometry import Geometry
from validation.model.origin import Note
from validation.model.symbols import Changes
from validation.readers.nec.card import DeckError
from validation.readers.nec.cards import read_cards
from validation.readers.nec.coupling import coupled_setups
from validation.readers.nec.dialect import NEC5, dialect_of
from validation.readers.nec.literal import INDENTED, literal
from validation.readers.nec.nec5 import Nec5
from validation.readers.nec.runs import Run
from validation.readers.nec.structure import Structure, read_structure
from validation.readers.nec.symbols import Symbols

_MOST_RETUNED = 1000  # runs at one new frequency each, as of a sweep whose loads have no card


@dataclass
class Deck(ModelFile):
    """A NEC deck, parsed. It has one structure, and another after each NX card."""

    structures: list[Structure]
    nec5: Nec5 | None = None  # if the deck is read as NEC-5's

    def outline(self) -> tuple[Geometry, float | None]:
        if len(self.structures) > 1:
            raise InputError(f"{self.path} has several structures (NX), and a path is one")
        geometry = self.structures[0].geometry
        runs = self.structures[0].runs
        return geometry.untagged(), runs[0].frequencies[0] if runs else None

    def own_models(self) -> Iterator[Model]:
        model = None
        count = 0
        number = 0
        retuned: set[float] = set()
        for structure in self.structures:
            setup = None
            for run in structure.runs:
                number += 1
                if model is None or run.setup != setup or model.runs.keys() & run.frequencies:
                    yield from filter(None, [model])
                    is_retuned = model is not None and _is_new(run, retuned)
                    retuned.update(run.frequencies)
                    if not is_retuned:
                        count += 1
                    setup = run.setup
                    if count > MAX_MODELS:
                        raise DeckError(
                            run.line, f"a deck may have up to {MAX_MODELS} different runs"
                        )
                    model = structure.model(setup, self.notes)
                    model = self.nec5.finished(model) if self.nec5 else model
                model.runs |= dict.fromkeys(run.frequencies, number)
                model.wants_pattern |= run.wants_pattern
                model.requests[number] = tuple(run.requests)
        if model is None:
            raise InputError(f"{self.path} has no source: it needs an EX card")
        yield model

    def coupled(self) -> list[Model]:
        models = []
        before = 0
        for structure in [] if self.nec5 else self.structures:
            for number, setup in coupled_setups(structure):
                model = structure.model(setup, [])
                frequencies = self.frequencies or structure.runs[number].frequencies
                model.runs = dict.fromkeys(frequencies, before + number + 1)
                models.append(model)
            before += len(structure.runs)
        return models[:MAX_MODELS]

    def literal(self, model: Model, ground: str | None) -> Literal | None:
        if self.nec5:
            return None
        runs = [(structure, run) for structure in self.structures for run in structure.runs]
        return literal(*runs[min(model.runs.values()) - 1], ground)


def looks_like_deck(data: bytes) -> bool:
    """Whether it begins with a card, so is no text that quotes one, and has a whole geometry."""
    signs = rb"\A\W{0,9}(C[ME]|SY|G[WAH])\b", rb"^G[WAH][ \t,]", rb"^GE\b"
    return all(re.search(sign, data, re.IGNORECASE | re.MULTILINE) for sign in signs)


def parse_deck(
    file: Path, lines: list[str], dialect: str | None = None, changes: Changes | None = None
) -> Deck:
    """A deck from its lines, in the `dialect` given or its own, with `changes` to its symbols."""
    notes: list[Note] = []
    cards = read_cards(lines, notes, Symbols(changes or Changes()))
    notes += [card.note(INDENTED) for card in cards if card.indented][:1]
    nec5 = Nec5(notes) if cards and dialect_of(lines, cards, dialect, notes) == NEC5 else None
    cards = nec5.translated(cards) if nec5 else cards
    parts = [
        list(part) for ends, part in groupby(cards, lambda card: card.name == "NX") if not ends
    ]
    if not parts:
        raise InputError(f"{file} has no cards")
    structures = [read_structure(part, notes) for part in parts]
    given = [card for card in cards if card.name in ("Z0", "ZO")]
    if given and given[-1].values[0] <= 0:
        raise given[-1].error("the line's impedance must be positive")
    line_impedance = given[-1].values[0] if given else None
    return Deck(file, notes, line_impedance, None if nec5 else lines, structures, nec5)


def _is_new(run: Run, seen: set[float]) -> bool:
    """Whether it has one frequency, at which no model has begun, and there is room for it."""
    return (
        len(run.frequencies) == 1 and seen.isdisjoint(run.frequencies) and len(seen) < _MOST_RETUNED
    )
