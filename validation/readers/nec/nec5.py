"""Read NEC-5's cards: as NEC-2's that name the same segments and soil, and then what differs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from validation.model.antenna import Line, Link, Model
from validation.model.origin import Note, Origin
from validation.model.segment_ends import with_gaps_at_ends
from validation.readers.nec import attachments
from validation.readers.nec.card import Card
from validation.readers.nec.waves import is_wave

_CURRENT = 4  # on EX
_SPREAD = attachments.SERIES_PER_METRE, attachments.PARALLEL_PER_METRE, attachments.CONDUCTIVITY
_NO_GROUND, _FINITE, _PERFECT, _SOMMERFELD = -1, 0, 1, 2
_IF_NEC2 = "If the deck is NEC-2's, give --dialect nec2"


@dataclass
class Nec5:
    """Translates a deck's cards, and keeps what NEC-2's cannot say until a model is made."""

    notes: list[Note]
    sides: dict[Origin, tuple[int, ...]] = field(default_factory=dict)  # 0 for a segment's start
    mininec: set[Origin] = field(default_factory=set)  # the GD cards
    spanning: set[Origin] = field(default_factory=set)  # lines as long as their ends are apart

    def translated(self, cards: Sequence[Card]) -> list[Card]:
        """The cards as NEC-2's. What those cannot say is kept for `finished`."""
        rules: dict[str, Callable[[Card], Card]] = {
            "EX": self._source,
            "LD": self._load,
            "TL": self._link,
            "NT": self._link,
            "GN": self._ground,
            "GD": self._mininec_ground,
            "GH": _refused,
            "GC": _refused,
            "GM": lambda card: _refused(card) if card.unread else card,
        }
        return [rules[card.name](card) if card.name in rules else card for card in cards]

    def finished(self, model: Model) -> Model:
        """The antenna that NEC-5 would solve, from the model of the translated cards."""
        ground = model.ground
        if ground.origin in self.mininec:
            ground = replace(ground.ideal(), named="GD")
        links = [self._measured(link, model) for link in model.links]
        model = replace(model, ground=ground, links=links)
        return with_gaps_at_ends(model, self.sides, self.notes) if self.sides else model

    def _measured(self, link: Link, model: Model) -> Link:
        """A link, with the distance between its segments' ends if it is a line of no length."""
        if not (isinstance(link, Line) and link.origin in self.spanning):
            return link
        ends = model.geometry.ends[[link.first, link.second], self.sides[link.origin]]
        return link._replace(length=math.dist(*ends))

    def _source(self, card: Card) -> Card:
        if is_wave(card):
            return card
        kind = card.integer(0)
        if kind not in (attachments.VOLTAGE, _CURRENT):
            raise card.error(
                f"NEC-5's sources are EX 0, a voltage, and EX 4, a current; not EX {kind}. "
                f"{_IF_NEC2}"
            )
        self.sides[card.origin] = (_side(card, 2, card.values[3]),)
        kind = attachments.CURRENT if kind == _CURRENT else kind
        return _with(card, {0: kind, 2: abs(card.values[2]), 3: 0})

    def _load(self, card: Card) -> Card:
        if card.integer(0) in (-1, *_SPREAD) or attachments.is_sleeve(card):
            return card
        self.sides[card.origin] = (_side(card, 2, card.values[3]),)
        return _with(card, dict.fromkeys((2, 3), abs(card.values[2])))

    def _link(self, card: Card) -> Card:
        if card.integer(1) == -1 and not card.integer(3):  # it clears the networks
            return card
        self.sides[card.origin] = _side(card, 1), _side(card, 3)
        if card.name == "TL" and card.values[5] <= 0:
            self.spanning.add(card.origin)
        return _with(card, {n: abs(card.values[n]) for n in (1, 3)})

    def _ground(self, card: Card) -> Card:
        kind = card.integer(0)
        if kind in (_NO_GROUND, _PERFECT):
            return card
        if kind not in (_FINITE, _SOMMERFELD):
            raise card.error(f"NEC-5's grounds are GN -1 to 2, and GD; not GN {kind}. {_IF_NEC2}")
        if card.integer(1):
            raise card.error(f"NEC-5's screen of radials is not supported: draw them. {_IF_NEC2}")
        if kind == _FINITE:
            self.notes.append(card.note("To NEC-5, GN 0 is Sommerfeld's ground, as GN 2 is."))
        return _soil(card)

    def _mininec_ground(self, card: Card) -> Card:
        if card.integer(0) == _NO_GROUND:
            return Card("GN", card.line, (float(_NO_GROUND), *[0.0] * 9), given=1)
        self.mininec.add(card.origin)
        text = (
            "To NEC-5, GD is MININEC's ground: the currents are those over a perfect ground, and "
            "only their fields see the soil."
        )
        self.notes.append(card.note(text))
        return _soil(card)


def _with(card: Card, fields: dict[int, float]) -> Card:
    return replace(card, values=tuple(fields.get(n, old) for n, old in enumerate(card.values)))


def _side(card: Card, index: int, code: float = 0) -> int:
    """The end that a card names of the segment in field `index`: 0 for its start, 1 for its end.

    An end's `code` is 1 or 2. With 0, a minus sign on the segment means end 1.
    """
    number = card.integer(index)
    if index in card.percentages:
        raise card.error(f"NEC-5 takes a segment's number, and no percentage. {_IF_NEC2}")
    if number == 0:
        raise card.error(f"NEC-5 has no segment 0: the start of a wire is -1. {_IF_NEC2}")
    if code not in (0, 1, 2):
        raise card.error(
            f"to NEC-5 the fourth field is the segment's end, 1 or 2, and not {code:g}. {_IF_NEC2}"
        )
    if code and number < 0:
        raise card.error(f"segment {number} and end {code:g} both name the end; give only one")
    return round(code) - 1 if code else int(number > 0)


def _soil(card: Card) -> Card:
    """NEC-5's soil as NEC-2's GN 2. After the conductivity it has a permeability, and no cliff."""
    permeability = complex(*card.values[6:8])
    if permeability not in (0, 1) or any(card.values[8:]):
        raise card.error(
            "to NEC-5 the numbers after the conductivity are the soil's permeability, and only "
            f"1, 0 is supported. {_IF_NEC2}"
        )
    values = (_SOMMERFELD, 0, 0, 0, *card.values[4:6], 0, 0, 0, 0)
    return Card("GN", card.line, tuple(map(float, values)), given=6)


def _refused(card: Card) -> Card:
    raise card.error(
        f"NEC-5 gives its fields other meanings, which are not supported: use GW. {_IF_NEC2}"
    )
