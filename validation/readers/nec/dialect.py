"""Tell NEC-5's decks from NEC-2's. They share their cards' names, but not all their meanings."""

import re
from collections.abc import Iterator, Sequence

from validation.model.origin import Note, Origin
from validation.readers.nec.card import Card
from validation.results.vocabulary import NoteKind

NEC2, NEC5 = "nec2", "nec5"
_NAMES = {NEC2: "NEC-2", NEC5: "NEC-5"}
_WHAT_DIFFERS = (
    "NEC-5 has sources, loads and lines at the ends of segments, and NEC-2 at their centres"
)
_Sign = tuple[Origin, str]


def dialect_of(
    lines: Sequence[str], cards: Sequence[Card], asked: str | None, notes: list[Note]
) -> str:
    """The dialect that is `asked` for. Failing that, NEC-5 on a sure sign of it, or else NEC-2."""
    sure = next(_sure_signs(lines, cards), None)
    sign = sure or next(_hints(lines, cards), None)
    taken = asked or (NEC5 if sure else NEC2)
    if sign is None and taken == NEC2:
        return taken
    origin, reason = sign or (cards[0].origin, "")
    name = _NAMES[taken]
    if asked:
        text = f"The deck is read as {name}'s, as asked. {_WHAT_DIFFERS}."
    else:
        other = NEC2 if sure else NEC5
        text = (
            f"The deck is read as {name}'s, {'since' if sure else 'though'} {reason}. "
            f"{_WHAT_DIFFERS}. For {_NAMES[other]}'s reading, give --dialect {other}."
        )
    notes.append(Note(origin, NoteKind.READING, text))
    return taken


def _comments(lines: Sequence[str], pattern: str) -> Iterator[Origin]:
    for number, line in enumerate(lines, 1):
        if re.match(rf"\s*C[ME].*{pattern}", line, re.IGNORECASE):
            yield Origin(number)


def _sure_signs(lines: Sequence[str], cards: Sequence[Card]) -> Iterator[_Sign]:
    """What EZNEC says of the deck, and what would have no meaning to NEC-2."""
    for origin in _comments(lines, r"Written by EZNEC.* in NEC-5 format"):
        yield origin, "EZNEC says that it wrote it so"
    names = {card.name for card in cards}
    grounded = any(card.name == "GE" and card.integer(0) for card in cards)
    for card in cards:
        if any(card.values[n] < 0 for n in _segment_fields(card)):
            yield card.origin, f"this {card.name} card has a negative segment"
        elif card.name == "EX" and card.integer(0) == 4 and card.integer(2):
            yield card.origin, "this EX 4 names a segment"
        elif card.name == "EX" and card.values[0] == 0 and card.values[3] == 2:
            yield card.origin, "the 2 in this EX card's fourth field can only be a segment's end"
        elif card.name == "GD" and grounded and "GN" not in names:
            yield card.origin, "this GD card has no GN beside it"


def _segment_fields(card: Card) -> tuple[int, ...]:
    """The indices of a card's fields in which NEC-5 may have a negative segment."""
    if card.name in ("TL", "NT"):
        # With no second segment, a -1 is NEC-2's way to clear the networks.
        return (1, 3) if card.integer(3) else ()
    is_point = card.name == "EX" or (card.name == "LD" and card.integer(0) >= 0)
    return (2,) if is_point else ()


def _hints(lines: Sequence[str], cards: Sequence[Card]) -> Iterator[_Sign]:
    """What NEC-5's decks have, and a few others too."""
    for origin in _comments(lines, r"\bNEC-5\b"):
        yield origin, "this comment names NEC-5"
    for card in cards:
        if card.name == "GN" and card.values[0] in (0, 2) and card.values[6:] == (1, 0, 0, 0):
            yield card.origin, "this GN card ends as NEC-5's do, with a permeability of 1"
        elif card.name == "EX" and card.values[0] == 0 and card.values[3] == 1:
            yield card.origin, "to NEC-5 the 1 in this EX card's fourth field is a segment's end"
