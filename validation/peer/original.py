"""Give the peer a deck's own cards, so that it inherits nothing of our reading."""

import re
from collections.abc import Iterator
from itertools import takewhile

import numpy as np

import mom
from validation.model.geometry import Geometry
from validation.model.ground import SHEET, Ground
from validation.model.joining import node_positions, nodes_of
from validation.peer.card_width import COLUMNS, fits, shortened
from validation.peer.interface import PeerError
from validation.peer.listing import segment_mismatch
from validation.peer.nec import NecPeer
from validation.peer.writer import ground_cards, mininec_cards

_SHAPING = ("GW", "GC", "GA", "GH", "GM", "GR", "GX", "GS", "SY")
# The only cards that are passed on, each with the most fields that NEC-2 reads from it. GE's
# second would ask for a plot file.
_PASSED = dict.fromkeys(_SHAPING[:-1], 9) | {"GE": 1}
_PASSED |= dict.fromkeys(("GN", "GD", "EX", "LD", "TL", "NT", "EK", "KH"), 10)
# A request ends a group of loads, sources or lines. So does an FR card, which solves nothing.
_EXECUTING = ("XQ", "RP", "NE", "NH")
_REQUESTS = ("FR", *_EXECUTING, "CP", "WG")
_PARTING = "FR 0 1 0 0 1 0"
_EXTENSIONS = {("EX", 6), ("LD", 6), ("LD", 7)}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+|[-+]\d\d?)?", re.I | re.ASCII)
_COMMENT = re.compile(r"['!\u2018\u2019]|//|#(?!\d)|\s;(?=\s*[a-z])", re.I)
_WORD = re.compile(r"\(?(?!([cm]?m|in|ft|[pnuµμm][fh]|pi)\b)[^\W\d]+[).:]*", re.I)
_WIDEST = 132  # nec2c reads no further


class NotPlainError(Exception):
    """The deck is more than NEC-2."""


def own_cards(
    lines: list[str],
    last: int,
    ground: Ground | None = None,
    loosened: bool = False,
    ideal: bool = False,
    narrow: bool = False,
) -> list[str]:
    """The deck's cards for a run after line `last`, with no comment, frequency or request.

    Every number stays the text that its author wrote. Plane waves get no screen or cliff.
    `ground` replaces the deck's, `loosened` makes its GE card GE -1, and `ideal` makes its soil
    MININEC's ground. `narrow` is for a program that may read only 80 columns: a longer card has
    the same numbers in a shorter spelling.
    """
    names = [line.strip()[:2].upper() for line in lines[:last]]
    first = max((at + 1 for at, name in enumerate(names) if name == "NX"), default=0)
    if "SY" in names:
        raise NotPlainError(f"line {names.index('SY') + 1} has 4nec2's symbols")
    if "IS" in names[first:]:
        raise NotPlainError(f"line {names.index('IS', first) + 1} has NEC-4's IS card")
    if ground is None:
        _require_heeded_cliffs(lines, first, last)
    cards = list(_cards(lines[:last], first, ground is not None, narrow))
    grounds = [card for card in cards if card[0] == "GN"]
    free = not grounds or grounds[-1][1:2] == ["-1"]
    for card in cards:
        if card[0] == "GE":
            flagged = card[1:] != [] and card[1].strip("+-0.") != ""
            # GE -1 joins nothing to the ground, but leaves the loads where GE 1 puts them.
            if loosened or (ground and not ground.present and flagged):
                card[1:] = ["-1"]
            elif ground and ground.present and free and not flagged:
                card[1:] = ["1"]
    excitations = [_fields(card)[0] for card in cards if card[0] == "EX"]
    receives = any(kind in ("1", "2", "3") for kind in excitations[-1:])
    has_cliff = not receives and _has_cliff(cards)
    is_perfect = bool(grounds) and _fields(grounds[-1])[0] == "1"
    texts = []
    for card in cards:
        if card[0] == "GN" and not ground:
            texts += _plain_ground(card, ideal, has_cliff, receives)
        elif card[0] in ("GN", "GD") and (ground or not (has_cliff or is_perfect)):
            texts.append(_PARTING)
        else:
            texts.append(" ".join(card))
    if narrow:  # the ground's cards have gained fields
        texts = list(map(shortened, texts))
        if not all(map(fits, texts)):
            raise NotPlainError(f"a card has more digits than fit its {COLUMNS} columns")
    return texts + (ground_cards(ground) if ground else [])


def _require_heeded_cliffs(lines: list[str], first: int, last: int) -> None:
    """Raise `NotPlainError` for a GD card that we read and nec2c would miss.

    A second ground that nec2c misses leaves the impedance alone, so nothing else would tell.
    """
    names = [line.strip()[:2].upper() for line in lines]
    later = list(takewhile(lambda name: name not in ("EN", "NX"), names[last:]))
    if "GD" in later and not set(later) & set(_EXECUTING):
        raise NotPlainError(f"line {last + later.index('GD') + 1} has a GD card after the last run")
    for at in range(first, min(last, len(lines))):
        if names[at] == "GD" and lines[at][0].isspace():
            raise NotPlainError(f"line {at + 1} has a GD card that begins with a blank")


def _fields(card: list[str]) -> list[str]:
    """A card's ten fields, with 0 for each that is left out."""
    return [*card[1:], *["0"] * 10][:10]


def _is_zero(number: str) -> bool:
    return not re.match(r"[-+0.]*[1-9]", number)


def _has_cliff(cards: list[list[str]]) -> bool:
    """Whether a second ground is in force after these. A GN card with no screen replaces it."""
    soil = []
    for card in cards:
        fields = _fields(card)
        if card[0] == "GD":
            soil = fields[4:6]
        elif card[0] == "GN" and fields[0] != "-1" and _is_zero(fields[1]):
            soil = fields[6:8]
    return not all(map(_is_zero, soil))


def _plain_ground(card: list[str], ideal: bool, has_cliff: bool, receives: bool) -> list[str]:
    """The cards that give nec2c the ground that we read from a GN card.

    nec2c would take 4nec2's GN 3 for GN 0, and stop at GN 2 with a screen.
    """
    fields = _fields(card)
    kind, radials = fields[:2]
    soil = fields[4:6]
    rest = fields[6:]
    if kind.lstrip("+-") == "1":
        return [" ".join(card)]
    if not (_is_zero(radials) or receives):
        return [" ".join(["GN 0", radials, "0 0", *soil, *rest[:2]])]
    if not (ideal or kind == "3"):
        return [" ".join(["GN", kind, "0 0 0", *soil, *(rest if has_cliff else [])])]
    if not has_cliff:
        return mininec_cards(*soil)
    sheet = ["GN 0", str(SHEET.radials), "0 0", *soil, f"{SHEET.length:g} {SHEET.radius:g}"]
    return [" ".join(sheet), " ".join(["GD 0 0 0 0", *rest])]


def _cards(lines: list[str], first: int, other_ground: bool, narrow: bool) -> Iterator[list[str]]:
    """The name and fields of each card that is passed on, from the line at index `first`."""
    for number, line in enumerate(lines[first:], first + 1):
        name = line[:2].upper()  # to nec2c, a line that begins with a blank is a comment
        if name in _REQUESTS:
            yield _PARTING.split()
        elif name in _PASSED:
            words = re.findall(r"[^ \t,]+", _COMMENT.split(line[2:], maxsplit=1)[0])
            numbers = list(takewhile(_NUMBER.fullmatch, words))
            if name in ("GN", "GD") and other_ground:  # its soil no longer matters
                words = numbers = numbers[:1]
            rest = words[len(numbers) : _PASSED[name] + 1][:1]
            if rest and not _WORD.fullmatch(rest[0]):
                raise NotPlainError(f"line {number} has {rest[0][:20]!r} for a number")
            if numbers and numbers[0].isdigit() and (name, int(numbers[0])) in _EXTENSIONS:
                raise NotPlainError(f"line {number} has 4nec2's {name} {int(numbers[0])}")
            card = [name, *numbers[: _PASSED[name]]]
            if narrow:
                card = shortened(" ".join(card)).split()
                if not fits(" ".join(card)):
                    raise NotPlainError(
                        f"line {number} has more digits than fit the {COLUMNS} columns of a card"
                    )
            if len(" ".join(card)) > _WIDEST:
                raise NotPlainError(f"line {number} is longer than {_WIDEST} characters")
            yield card


def mismatch(lines: list[str], geometry: Geometry, peer: NecPeer) -> float:
    """How far the peer's segments for a deck are from ours, in units of its last printed digit.

    NaN if it cannot read the deck's geometry cards.
    """
    before = takewhile(lambda line: line.strip()[:2].upper() != "GE", lines)
    cards = [line for line in before if line[:2].upper() in _SHAPING]
    if any("#" in card for card in cards):  # nec2c takes the gauge #12 for a radius of 12
        return np.nan
    try:
        printed = peer.segments([*cards, "GE 0"])
    except PeerError:
        return np.nan
    nodes = nodes_of(geometry)
    start, end = node_positions(geometry, nodes)[nodes.T]
    ours = mom.Segments(start, end, geometry.radius)
    apart = segment_mismatch(ours, printed, peer.relative_rounding)
    return float(apart.max()) if len(printed) else np.nan
