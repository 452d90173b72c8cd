"""Turn a deck's lines into cards of numbers."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from validation.model.origin import Note, Origin
from validation.model.symbols import Changes, Symbol
from validation.readers.nec import fields
from validation.readers.nec.card import Card, DeckError
from validation.readers.nec.columns import in_columns
from validation.readers.nec.commas import Commas
from validation.readers.nec.expression import (
    NAME,
    ExpressionError,
    evaluate,
    uses_logic,
    without_calls,
)
from validation.readers.nec.layouts import LAYOUTS, PLANE_WAVE, PRINTING, WITNESSES, Layout
from validation.readers.nec.symbols import Symbols
from validation.readers.nec.waves import HANDS
from validation.results.vocabulary import NoteKind

MAX_CARDS = 50_000
_LONGEST_CARD = 2000  # characters, its comment apart

OUTPUT_CARDS = {
    "PT": "a listing of currents",
    "PQ": "a listing of charges",
    "PL": "a plot file",
    "CP": "the coupling between segments",
    "GP": "less printing",
    "WG": "a Green's function file",
}
_SECOND_GROUND = 6  # the field of a GN card at which that begins
_UNSUPPORTED = {
    **dict.fromkeys(("SP", "SM", "SC"), "surface patches"),
    "GF": "Green's function files",
    **dict.fromkeys(("CW", "UM", "JN", "VC", "LE", "LH"), "NEC-4's cards"),
}
# The fields that hold a segment's number, which 4nec2 lets be a percentage of the wire.
_POSITIONS = {"EX": (2,), "LD": (2, 3), "IS": (2, 3), "TL": (1, 3), "NT": (1, 3)}
_RADII = {"GW": (8,), "GC": (3, 4), "GA": (5,), "GH": (8,)}
# Fortran needs no E before a signed exponent.
_BARE_EXPONENT = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+))([-+]\d\d?)")
_ARITHMETIC = re.compile(r"[*/^%#]|\d(?:mm|cm|in|ft|[pnu][fh])\b", re.I)
_LOGIC = (
    "Logic is read as in BASIC: true is -1 and false is 0. 4nec2's help lists these operators, "
    "but not their values."
)


def read_symbols(lines: Sequence[str], changes: Changes) -> dict[str, Symbol]:
    """The deck's symbols, by their names in lower case."""
    symbols = Symbols(changes)
    return symbols.described(read_cards(lines, [], symbols))


def read_cards(lines: Sequence[str], notes: list[Note], symbols: Symbols) -> list[Card]:
    """The deck's cards up to EN, with their expressions evaluated.

    `symbols` brings the user's changes, and gathers what the SY cards define.
    """
    raw = list(_card_lines(lines, notes))
    if len(raw) > MAX_CARDS:
        raise DeckError(raw[MAX_CARDS][0], f"a deck may have up to {MAX_CARDS:,} cards")
    reader = _Reader(raw, notes, symbols)
    cards = []
    for line, name, text in raw:
        if name == "SY":
            reader.define(line, text)
        elif name in OUTPUT_CARDS:
            is_read = name in ("PT", "CP")
            cards.append(reader.printing(line, name, text) if is_read else Card(name, line))
            notes.append(cards[-1].skipped(f"{name} only asks for {OUTPUT_CARDS[name]}."))
        else:
            cards.append(reader.card(line, name, text))
    return [replace(c, indented=True) if lines[c.line - 1][0].isspace() else c for c in cards]


def _card_lines(lines: Sequence[str], notes: list[Note]) -> Iterator[tuple[int, str, str]]:
    """Each card's line number, name, and the text of its fields, up to EN."""
    for number, whole in enumerate(lines, 1):
        whole = whole.strip()
        text = fields.without_comment(whole)
        name = text[:2].upper()
        if not text.strip(",;\t") or name in ("CM", "CE") or whole[0] in "#;*":
            continue
        if name in _UNSUPPORTED:
            raise DeckError(number, f"{name}: {_UNSUPPORTED[name]} are not supported")
        if name not in (*LAYOUTS, *OUTPUT_CARDS, "SY") or (
            name == "EN" and text[2:3].isalpha() and text[:3].upper() != "END"
        ):
            raise DeckError(
                number, f"{text[:40]!r} is not a NEC card; a comment begins with CM or '"
            )
        if len(text) > _LONGEST_CARD:
            text = re.sub(r" {2,}", " ", text)
        if len(text) > _LONGEST_CARD:
            raise DeckError(number, f"a card may have up to {_LONGEST_CARD:,} characters")
        if name == "EN":
            rest = (
                n
                for n in range(number, len(lines))
                if lines[n].strip()[:2].upper() in LAYOUTS.keys() - {"EN"}
            )
            if (first := next(rest, None)) is not None:
                notes.append(
                    Note(
                        Origin(first + 1),
                        NoteKind.SKIPPED,
                        f"Everything after EN, on line {number}, is left out.",
                        "Everything",
                    )
                )
            return
        yield number, name, without_calls(text[2:])


class _Reader:
    """Reads cards one by one.

    Where a card has two readings, the rest of the deck shows which its author meant.
    """

    def __init__(self, raw: list[tuple[int, str, str]], notes: list[Note], table: Symbols) -> None:
        self.notes = notes
        self.commas = Commas(raw, notes)
        self.table = table
        self.symbols = table.values
        self.gauges: dict[float, str] = {}  # those that the deck has named, by radius
        self.calculates = any(name == "SY" or _ARITHMETIC.search(text) for _, name, text in raw)
        self.punched = all(
            in_columns(name, text) is not None for _, name, text in raw if name in WITNESSES
        )

    def define(self, line: int, text: str) -> None:
        """Define the symbols of an SY card."""
        # A comma parts two definitions only if a name and an equals sign follow it.
        for definition in re.split(rf"[,;]\s*(?={NAME}\s*=)", text.strip(" \t,;")):
            name, equals, expression = (part.strip() for part in definition.partition("="))
            if not (equals and re.fullmatch(NAME, name)):
                raise DeckError(line, f"SY: {definition[:40]!r} is not of the form name = value")
            expression = re.sub(r"(?<![.\d])(\d+),(?=\d)", r"\1.", expression)
            value = _value(line, f"SY {name}", expression, self.symbols)
            self.notes += self.table.define(line, name, expression, value)
            self._notice(line, expression)

    def card(self, line: int, name: str, text: str) -> Card:
        decimal = self.commas.decimal(line, name, text)
        free = fields.split(text, self.symbols, decimal)
        layout = self._layout(name, free)
        tokens, departures = self._by_columns(Card(name, line), text, free, layout)
        layout = self._layout(name, tokens)  # another, if the first column was blank
        for index in range(layout[0], min(len(tokens), sum(layout[:2]))):
            if match := _BARE_EXPONENT.fullmatch(tokens[index]):
                tokens[index], note = self._exponent(Card(name, line), *match.groups())
                departures.append(note)
        self.notes += [note._replace(kind=NoteKind.READING) for note in departures]
        card = _card(line, name, tokens, self.symbols, layout)
        self.table.use(card, tokens[: card.given])
        for token in tokens[: card.given]:
            self._notice(line, token)
        if departures:
            heads = [
                float(m[1] if (m := _BARE_EXPONENT.fullmatch(t)) else _number(t)) for t in free
            ]
            theirs = (*heads, *[0.0] * len(card.values))[: len(card.values)]
            card = replace(card, departures=tuple(departures), in_nec2c=theirs)
        radii = [card.values[index] for index in _RADII.get(name, ())]
        gauge = next((self.gauges[radius] for radius in radii if radius in self.gauges), "")
        return replace(card, gauge=gauge, decimal_commas=decimal and bool(self.commas.proven))

    def printing(self, line: int, name: str, text: str) -> Card:
        """A PT or CP card. One that cannot be read has no values, and is skipped like most."""
        with suppress(DeckError):
            return _card(line, name, fields.split(text, self.symbols), self.symbols, PRINTING)
        return Card(name, line)

    def _layout(self, name: str, tokens: list[str]) -> Layout:
        with suppress(ExpressionError):
            if name == "EX" and tokens and round(evaluate(tokens[0], self.symbols)) in HANDS:
                return PLANE_WAVE
        return LAYOUTS[name]

    def _notice(self, line: int, expression: str) -> None:
        """Remember an expression's wire gauges, and note its use of logic."""
        if _is_number(expression):
            return
        for gauge in re.findall(r"#\d+", expression):
            self.gauges[evaluate(gauge, {})] = gauge
        if uses_logic(expression, self.symbols):
            self.notes.append(Note(Origin(line), NoteKind.READING, _LOGIC))

    def _by_columns(
        self, card: Card, text: str, free: list[str], layout: Layout
    ) -> tuple[list[str], list[Note]]:
        """The card's fields, with a 0 for each blank one if it is in fixed columns."""
        if card.name == "GN" and free[:1] == ["-1"]:  # it has no soil
            return list(free), []
        if card.name == "GN" and free[:1] == ["1"] and not _has_second_ground(text):
            return list(free), []
        cells = in_columns(card.name, text)
        if cells is None or not any(_number(cell) for cell in cells[_first_blank(cells) :]):
            return list(free), []
        integers, reals, least = layout
        blank = _first_blank(cells)
        if blank >= integers + reals:
            return list(free), []
        # A frequency, a scale or a conductivity cannot be 0, so there the blanks are only a gap.
        vital = card.name in ("FR", "GS") or (card.name, cells[0]) == ("LD", "5")
        if vital and not "".join(cells[integers : integers + 1]):
            return list(free), []
        must = len(free) < least or any("." in token for token in free[:integers])
        if must or self.punched:
            remark = (
                f"This card is read in fixed columns, so its blank field {blank + 1} is 0. "
                "Most programs would close the gap: write the 0."
            )
            return [cell or "0" for cell in cells], [card.note(remark, "blank column")]
        remark = (
            f"In fixed columns, field {blank + 1} would be blank, and 0. Here the gap is closed."
        )
        self.notes.append(card.note(remark))
        return list(free), []

    def _exponent(self, card: Card, head: str, tail: str) -> tuple[str, Note]:
        """The token to read for a number such as 5.8+7, and a note on its other readings."""
        total, power = float(head) + float(tail), float(f"{head}e{tail}")
        if self.calculates or "." not in head:
            token = head + tail
            readings = f"{total:g}, as in 4nec2. Fortran reads {power:g}"
        else:
            token = f"{head}e{tail}"
            readings = f"{power:g}, as in Fortran. 4nec2 reads {total:g}"
        text = f"{head[:40]}{tail} is read as {readings}, and nec2c {float(head):g}."
        return token, card.note(text, "exponent without E")


def _has_second_ground(text: str) -> bool:
    """Whether a GN card, read in fixed columns, has one."""
    return any(map(_number, (in_columns("GN", text) or [])[_SECOND_GROUND:]))


def _first_blank(cells: list[str]) -> int:
    return [*cells, ""].index("")


def _number(token: str) -> float:
    """Its value if it is a plain number in any program's spelling, or else 0."""
    if match := _BARE_EXPONENT.fullmatch(token):
        token = "e".join(match.groups())
    return float(token) if _is_number(token) else 0.0


def _value(line: int, place: str, text: str, symbols: dict[str, float]) -> float:
    try:
        return evaluate(text, symbols)
    except ExpressionError as error:
        raise DeckError(line, f"{place}: cannot read {text[:40]!r}: {error}") from error


def _card(
    line: int, name: str, tokens: list[str], symbols: dict[str, float], layout: Layout
) -> Card:
    """A card from its fields' texts, each evaluated and checked against the layout."""
    integers, reals, least = layout
    values: list[float] = []
    percentages = set()
    for index, token in enumerate(tokens[: integers + reals]):
        # Words after the last field that is needed are a remark, as NEC-2 never reads that far.
        if index >= least and _is_remark(tokens[index:], symbols):
            break
        if name == "XQ" and not (_is_number(token) or token.lower() in symbols):
            break
        # These have no soil, though a perfect ground may have a second one.
        if name == "GN" and (values == [-1] or (values == [1] and len(tokens) <= _SECOND_GROUND)):
            break
        if name == "GN" and token.upper() == "NOFILE":  # NEC-4 and 5 then keep no table of the soil
            break
        if token.endswith("%") and index in _POSITIONS.get(name, ()):
            token = token[:-1]
            percentages.add(index)
        values.append(_value(line, f"{name}, field {index + 1}", token, symbols))
        whole = index < integers and index not in percentages and (name, index) != ("EX", 3)
        if whole and (
            abs(values[-1]) > 1e9
            or (abs(values[-1] - round(values[-1])) > 1e-6 and _is_number(token))
        ):
            raise DeckError(
                line,
                f"{name}, field {index + 1}: {token[:40]!r} must be a whole number, below a "
                "billion",
            )
    if len(values) < least:
        raise DeckError(line, f"{name} needs at least {least} fields, and has {len(values)}")
    surplus = [token for token in tokens[len(values) :][:1] if _is_number(token)]
    if name == "GW" and surplus and any(_is_number(t) and float(t) for t in tokens[9:]):
        raise DeckError(
            line,
            f"GW has {len(tokens)} fields where 9 are expected; if it has decimal commas, "
            "write points",
        )
    padding = [0.0] * (integers + reals - len(values))
    unread = any(_number(t) or t.lower() in symbols for t in tokens[len(values) :])
    return Card(name, line, (*values, *padding), frozenset(percentages), len(values), unread)


def _is_number(token: str) -> bool:
    return bool(re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", token, re.I))


def _is_remark(tokens: list[str], symbols: dict[str, float]) -> bool:
    """Two unknown words in a row. One alone is more likely a symbol that is misspelt."""
    words = [token.strip("().:").lower() for token in tokens[:2]]
    return len(words) == 2 and all(word.isalpha() and word not in symbols for word in words)
