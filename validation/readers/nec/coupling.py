"""The segments that a deck's CP cards name, as the sources of a run of their own."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from validation.readers.nec import attachments
from validation.readers.nec.card import Card, DeckError
from validation.readers.nec.runs import Setup
from validation.readers.nec.structure import Structure

_MOST_SEGMENTS = 12  # NEC-2 takes five


def coupled_setups(structure: Structure) -> Iterator[tuple[int, Setup]]:
    """For each group of CP cards in a row: the number of the next run, and its cards with those.

    NEC-2 wants the deck to excite each segment in turn, which is not needed here. A group that does
    not name two segments of the structure stays skipped.
    """
    for is_coupling, group in groupby(structure.cards, lambda card: card.name == "CP"):
        cards = list(group)
        sources = _sources(cards, structure) if is_coupling and structure.runs else []
        if 2 <= len(sources) <= _MOST_SEGMENTS:
            later = (n for n, run in enumerate(structure.runs) if run.line > cards[0].line)
            number = next(later, len(structure.runs) - 1)
            yield number, replace(structure.runs[number].setup, sources=tuple(sources))


def _sources(cards: list[Card], structure: Structure) -> list[Card]:
    """An EX card of one volt for each segment, once."""
    named = [
        Card("EX", card.line, (attachments.VOLTAGE, tag, number, 0, 1, 0), given=6)
        for card in cards
        for tag, number in zip(card.values[::2], card.values[1::2], strict=True)
        if number
    ]
    try:
        return list(
            {attachments.source(x, structure.geometry, []).segment: x for x in named}.values()
        )
    except DeckError:
        return []
