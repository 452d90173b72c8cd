"""One structure of a deck, from its first card to NX or EN, and the model of each run."""

from typing import NamedTuple

from validation.model.antenna import Model
from validation.model.ground import Ground
from validation.model.origin import Note
from validation.model.sleeves import clothed
from validation.model.surface import below
from validation.readers.nec import attachments
from validation.readers.nec.card import Card, DeckError
from validation.readers.nec.geometry import GEOMETRY_CARDS, Tagged, build
from validation.readers.nec.ground import ground_of, with_buried_wires, with_terrain
from validation.readers.nec.runs import Run, Setup, frequencies, read_runs
from validation.readers.nec.symmetry import Symmetry
from validation.readers.nec.waves import probes, waves_of


class Structure(NamedTuple):
    """A structure's segments, runs and cards. `closing` is its GE card, written or implied."""

    geometry: Tagged
    symmetry: Symmetry  # before GE has its say
    closing: Card
    runs: list[Run]
    cards: list[Card]

    def ground(self, setup: Setup) -> Ground:
        first = next(run for run in self.runs if run.setup.ground == setup.ground)
        ground = ground_of(setup.ground, self.closing, first.frequencies[0])
        if not (setup.ground and ground.present):
            return ground
        ground = with_terrain(ground, setup.ground, setup.second, setup.mode, bool(setup.wave))
        if below(self.geometry.untagged()).any():
            return with_buried_wires(ground, setup.ground, self.closing)
        return ground

    def model(self, setup: Setup, notes: list[Note]) -> Model:
        """The model of one setup, as yet with no frequencies or requests."""
        geometry = self.geometry
        symmetry = self.symmetry.closed(len(geometry.tag), self.closing.integer(0))
        # 4nec2 means a trap's Q at the first FR card's frequency.
        sweeps = (frequencies(card) for card in self.cards if card.name == "FR")
        frequency = next(sweeps, self.runs[0].frequencies)[0]
        feeds = () if setup.wave else setup.sources
        sources = [attachments.source(card, geometry, notes) for card in feeds]
        loads = [
            load
            for card in setup.loads
            if not attachments.is_sleeve(card)
            for load in attachments.loadings(card, geometry, symmetry, frequency, notes)
        ]
        if setup.printing:
            loads += probes(setup.printing, geometry, loads, notes)
        sleeves = [
            sleeve
            for card in (*filter(attachments.is_sleeve, setup.loads), *setup.sheaths)
            for sleeve in attachments.sleeve(card, geometry, symmetry, notes)
        ]
        bare = Model(
            geometry.untagged(),
            sources,
            loads,
            [attachments.link(card, geometry, notes) for card in setup.networks],
            self.ground(setup),
            extended_kernel=setup.kernel is not None and setup.kernel.integer(0) != -1,
            reach=setup.reach.values[4] if setup.reach else 0.0,
            waves=waves_of(setup.wave, notes) if setup.wave else None,
        )
        return clothed(bare, sleeves)


def read_structure(cards: list[Card], notes: list[Note], strict: bool = False) -> Structure:
    closings = [card for card in cards if card.name == "GE"]
    shaping = [card for card in cards if card.name in GEOMETRY_CARDS]
    for card in (
        *closings[1:],
        *(card for card in shaping if closings and card.line > closings[0].line),
    ):
        raise card.error(f"the geometry already ended with GE on line {closings[0].line}")
    geometry, symmetry = build(shaping, notes)
    if not len(geometry.tag):
        raise DeckError(cards[0].line, "the deck has no wires")
    if not closings:
        grounded = any(card.name == "GN" and card.values[0] >= 0 for card in cards)
        flag = -1 if below(geometry.untagged()).any() else 1
        text = f"There is no GE card; GE {flag} is taken if there is a ground."
        notes.append(shaping[-1].note(text))
        closings = [Card("GE", shaping[-1].line, (float(flag * grounded),))]
    return Structure(geometry, symmetry, closings[0], read_runs(cards, notes, strict), cards)
