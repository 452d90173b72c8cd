"""A deck's SY symbols: their values, what depends on each, and the unit in which it counts."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from validation.model.origin import Note, Origin
from validation.model.symbols import Changes, Symbol
from validation.readers.nec.card import Card
from validation.readers.nec.expression import NAME, NUMBER, UNITS
from validation.readers.nec.geometry import GEOMETRY_CARDS, scale_of
from validation.results.vocabulary import NoteKind

_TOKEN = re.compile(rf"{NUMBER}|{NAME}|\S")


class _Use(NamedTuple):
    """One expression, and the card or the symbol that takes its value."""

    line: int
    card: str
    symbol: str
    tokens: list[str]


@dataclass
class Symbols:
    """The symbols met while a deck is read. Names are in lower case, except in `Symbol.name`."""

    changes: Changes = field(default_factory=Changes)
    values: dict[str, float] = field(default_factory=dict)
    _written: dict[str, tuple[str, int]] = field(default_factory=dict)  # the spelling, and the line
    _given: dict[str, float] = field(default_factory=dict)  # before any step such as h = h + 1
    _uses: list[_Use] = field(default_factory=list)

    def define(self, line: int, name: str, expression: str, value: float) -> list[Note]:
        """Give a symbol its value, with the user's change. Returns a note if that sets it.

        A change takes the place of each definition that does not build on the one before.
        """
        key = name.lower()
        tokens = _tokens(expression)
        notes = []
        if not (key in self.values and key in tokens):
            if key in self.changes.values:
                text = f"{name} is set to {self.changes.values[key]:.9g}, in place of {value:.9g}."
                notes.append(Note(Origin(line), NoteKind.SET, text))
            else:
                self._uses.append(_Use(line, "SY", key, tokens))
            self._written[key] = name, line
            self._given[key] = self.changes.values.get(key, value)
            value = self._given[key] + self.changes.errors.get(key, 0.0)
        else:
            self._uses.append(_Use(line, "SY", key, tokens))
        self.values[key] = value
        return notes

    def use(self, card: Card, fields: Sequence[str]) -> None:
        """Note that a card has these fields."""
        if self.values:
            self._uses += [_Use(card.line, card.name, "", _tokens(text)) for text in fields]

    def described(self, cards: Sequence[Card]) -> dict[str, Symbol]:
        """Each symbol of the deck that has these cards."""
        units = dict(UNITS)
        for use in self._uses:
            if use.symbol and len(use.tokens) == 1 and use.tokens[0] in units:
                units[use.symbol] = units[use.tokens[0]]
        return {key: self._symbol(key, cards, units) for key in self._written}

    def _symbol(self, key: str, cards: Sequence[Card], units: Mapping[str, float]) -> Symbol:
        dependents = {key}
        reached = []
        for use in self._uses:
            if dependents.intersection(use.tokens):
                dependents.add(use.symbol)
                if not use.symbol:
                    reached.append(use)
        factors = {
            _factor(use.tokens, at, units)
            for use in self._uses
            for at, token in enumerate(use.tokens)
            if token == key
        }
        shaping = {use.line for use in reached if use.card in GEOMETRY_CARDS - {"GS"}}
        scales = {_scale_after(line, cards) for line in shaping} or {1.0}
        factor = factors.pop() if len(factors) == 1 else math.nan
        name, line = self._written[key]
        return Symbol(
            name,
            Origin(line),
            self._given[key],
            is_used=bool(reached),
            factor=factor,
            scale=scales.pop() if len(scales) == 1 else math.nan,
        )


def _tokens(expression: str) -> list[str]:
    return _TOKEN.findall(expression.lower().replace("µ", "u").replace("μ", "u"))


def _factor(tokens: list[str], at: int, units: Mapping[str, float]) -> float:
    """The unit by which an expression multiplies the symbol at this place, as in `h*ft`, or 1."""
    before, after = ["", "", *tokens[:at]][-2:], [*tokens[at + 1 :], "", ""][:2]
    if after[0] in UNITS:
        return UNITS[after[0]]
    if after[0] in ("*", "/") and after[1] in units:
        return units[after[1]] ** (1 if after[0] == "*" else -1)
    return units[before[0]] if before[1] == "*" and before[0] in units else 1.0


def _scale_after(line: int, cards: Sequence[Card]) -> float:
    """What the GS cards do to a wire that is written on this line."""
    scale = 1.0
    for card in (card for card in cards if card.line > line):
        if card.name in ("GE", "NX"):
            break
        scale *= scale_of(card) if card.name == "GS" else 1.0
    return scale
