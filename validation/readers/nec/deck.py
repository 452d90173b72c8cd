"""Read a deck into the models that it asks to have solved."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from validation.errors import InputError
from validation.model.antenna import Model, ModelFile
from validation.model.geometry import Geometry
from validation.model.ground import FREE, LOSSY, PERFECT, Ground
from validation.model.origin import Note
from validation.readers.nec import attachments
from validation.readers.nec.cards import Card, DeckError, read_cards
from validation.readers.nec.geometry import GEOMETRY_CARDS, Tagged, build
from validation.readers.nec.runs import Run, Setup, read_runs

MAX_MODELS = 50


@dataclass
class Deck(ModelFile):
    """`structures` has, for each structure, its geometry, its GE card and its runs."""

    structures: list[tuple[Tagged, Card, list[Run]]]

    def outline(self) -> tuple[Geometry, float | None]:
        if len(self.structures) > 1:
            raise InputError(f"{self.path} has several structures (NX), and a path is one")
        geometry, _, runs = self.structures[0]
        return geometry.untagged(), runs[0].frequencies[0] if runs else None

    def models(self) -> Iterator[Model]:
        model, count, number = None, 0, 0
        for geometry, closing, runs in self.structures:
            setup = None
            for run in runs:
                number += 1
                if model is None or run.setup != setup or model.runs.keys() & run.frequencies:
                    yield from filter(None, [model])
                    count, setup = count + 1, run.setup
                    if count > MAX_MODELS:
                        raise DeckError(
                            run.line, f"a deck may have up to {MAX_MODELS} different runs"
                        )
                    model = _model(geometry, closing, setup, runs[0].frequencies[0], self.notes)
                model.runs |= dict.fromkeys(run.frequencies, number)
                model.wants_pattern |= run.wants_pattern
        if model is None:
            raise InputError(f"{self.path} has no source: it needs an EX card")
        yield model


def parse_deck(file: Path, lines: list[str]) -> Deck:
    notes: list[Note] = []
    cards = read_cards(lines, notes)
    parts = [
        list(part) for ends, part in groupby(cards, lambda card: card.name == "NX") if not ends
    ]
    if not parts:
        raise InputError(f"{file} has no cards")
    structures = [_structure(part, notes) for part in parts]
    given = [card for card in cards if card.name in ("Z0", "ZO")]
    if given and given[-1].values[0] <= 0:
        raise given[-1].error("the line's impedance must be positive")
    return Deck(file, notes, given[-1].values[0] if given else None, lines, structures)


def _structure(cards: list[Card], notes: list[Note]) -> tuple[Tagged, Card, list[Run]]:
    closings = [card for card in cards if card.name == "GE"]
    shaping = [card for card in cards if card.name in GEOMETRY_CARDS]
    for card in (
        *closings[1:],
        *(card for card in shaping if closings and card.line > closings[0].line),
    ):
        raise card.error(f"the geometry already ended with GE on line {closings[0].line}")
    geometry = build(shaping, notes)
    if not len(geometry.tag):
        raise DeckError(cards[0].line, "the deck has no wires")
    if not closings:
        notes.append(shaping[-1].note("There is no GE card; GE 1 is taken if there is a ground."))
        grounded = any(card.name == "GN" and card.values[0] >= 0 for card in cards)
        closings = [Card("GE", shaping[-1].line, (float(grounded),))]
    return geometry, closings[0], read_runs(cards, notes)


def _model(
    geometry: Tagged, closing: Card, setup: Setup, frequency: float, notes: list[Note]
) -> Model:
    return Model(
        geometry.untagged(),
        [attachments.source(card, geometry, notes) for card in setup.sources],
        [
            load
            for card in setup.loads
            for load in attachments.loadings(card, geometry, frequency, notes)
        ],
        [attachments.link(card, geometry, notes) for card in setup.networks],
        _ground(setup.ground, closing),
        extended_kernel=setup.kernel is not None and setup.kernel.integer(0) != -1,
        reach=setup.reach.values[4] if setup.reach else 0.0,
    )


def _ground(card: Card | None, closing: Card) -> Ground:
    number, flag = -1 if card is None else card.integer(0), closing.integer(0)
    kind = {-1: FREE, 1: PERFECT}.get(number, LOSSY)
    text = f"GE {flag} expects a ground, but no GN card gives one: this is free space, as in NEC-2."
    notes = (closing.note(text),) * (card is None and flag != 0)
    joined = flag > 0 or (kind == FREE and flag == 0)
    return Ground(kind, (card or closing).origin, joined, f"GN {number}", notes)
