"""Follow a deck's control cards, to find what each of its runs solves."""

from dataclasses import dataclass, field, replace

import numpy as np

from validation.model.origin import Note
from validation.readers.nec.cards import Card
from validation.units import MAX_SWEEP

_DEFAULT_FREQUENCY = 299.8e6
_EXECUTING = ("XQ", "RP", "NE", "NH")
_GROUPS = {"EX": "sources", "LD": "loads", "TL": "networks", "NT": "networks"}
_SETTINGS = {"GN": "ground", "EK": "kernel", "KH": "reach"}


@dataclass(frozen=True)
class Setup:
    """The control cards in force, apart from the frequency."""

    sources: tuple[Card, ...] = ()
    loads: tuple[Card, ...] = ()
    networks: tuple[Card, ...] = ()
    ground: Card | None = None
    kernel: Card | None = None
    reach: Card | None = None


@dataclass
class Run:
    setup: Setup
    frequencies: list[float]
    line: int
    wants_pattern: bool = False


@dataclass
class _Reader:
    notes: list[Note]
    runs: list[Run] = field(default_factory=list)
    setup: Setup = field(default_factory=Setup)
    frequencies: list[float] | None = None
    pending: list[Card] = field(default_factory=list)  # since the last run
    kept: frozenset[str] = frozenset()  # groups that the next card adds to, and does not restart

    def note(self, card: Card, text: str) -> None:
        self.notes.append(card.note(text))

    def apply(self, card: Card) -> None:
        earlier = [other for other in self.pending if _kind(other) == _kind(card)]
        if card.name in _GROUPS:
            group = _GROUPS[card.name]
            cards = getattr(self.setup, group) if earlier or group in self.kept else ()
            if earlier and self.pending[-1] is not earlier[-1]:
                self.note(
                    card,
                    f"This adds to the {group} from line {earlier[0].line}. NEC-2 would "
                    "forget those, because another card comes between.",
                )
            clears = {"loads": card.integer(0), "networks": card.integer(1)}.get(group) == -1
            self.setup = replace(self.setup, **{group: () if clears else (*cards, card)})  # type: ignore[arg-type]
        else:
            if earlier and earlier[-1].values != card.values:
                self.note(
                    card,
                    f"This replaces the {card.name} card on line {earlier[-1].line}, which no "
                    "run uses.",
                )
            if card.name == "FR":
                self.frequencies = _frequencies(card)
            else:
                self.setup = replace(self.setup, **{_SETTINGS[card.name]: card})  # type: ignore[arg-type]
        self.pending.append(card)

    def execute(self, card: Card) -> None:
        if self.pending and self.setup.sources:
            if self.frequencies is None:
                self.note(
                    card, "There is no FR card, so the frequency is NEC's default of 299.8 MHz."
                )
                self.frequencies = [_DEFAULT_FREQUENCY]
            elif (
                self.runs
                and len(self.frequencies) > 1
                and all(c.name != "FR" for c in self.pending)
            ):
                self.note(
                    card,
                    "With no new FR card this run has only the sweep's last frequency, as in "
                    "NEC-2.",
                )
                self.frequencies = self.frequencies[-1:]
            self.runs.append(Run(self.setup, self.frequencies, card.line))
            self.pending = []
        if self.runs and card.name == "RP":
            self.runs[-1].wants_pattern = True


def _kind(card: Card) -> str:
    return _GROUPS.get(card.name, card.name)


def read_runs(cards: list[Card], notes: list[Note]) -> list[Run]:
    """Where NEC-2 would drop a card that the author plainly meant, it is kept."""
    reader = _Reader(notes)
    last = max((n for n, card in enumerate(cards) if card.name in _EXECUTING), default=-1)
    for card in cards[: last + 1]:
        if card.name in _EXECUTING:
            reader.execute(card)
        elif card.name in (*_GROUPS, *_SETTINGS, "FR"):
            reader.apply(card)
    late = [card for card in cards[last + 1 :] if card.name in (*_GROUPS, *_SETTINGS, "FR")]
    if not late:
        return reader.runs
    # A second source or frequency asks for another run. Anything else was meant for the last.
    again = {card.name for card in late} & {card.name for card in cards[: last + 1]} & {"EX", "FR"}
    wants_pattern = last >= 0 and cards[last].name == "RP"
    if reader.runs and not again:
        reader.runs.pop()
        reader.kept = frozenset(_GROUPS.values())
        reader.pending = [Card("FR", cards[last].line)] * all(card.name != "FR" for card in late)
        if any(card.name == "FR" for card in late):
            notes[:] = [note for note in notes if "no FR card" not in note.text]
    if last >= 0:
        names = ", ".join(dict.fromkeys(card.name for card in late))
        use = "make one more run" if again and reader.runs else "apply to the last run"
        reader.note(
            late[0],
            f"The cards after the last {cards[last].name} ({names}) are taken to {use}. NEC-2 "
            "would ignore them.",
        )
    for card in late:
        reader.apply(card)
    reader.execute(Card("RP" if wants_pattern else "XQ", late[-1].line))
    return reader.runs


def _frequencies(card: Card) -> list[float]:
    kind, count, (first, step) = card.integer(0), card.integer(1) or 1, card.values[4:]
    if kind not in (0, 1):
        raise card.error(f"the first field is 0 for equal steps or 1 for equal ratios, not {kind}")
    if not 1 <= count <= MAX_SWEEP:
        raise card.error(f"a sweep has from 1 to {MAX_SWEEP:,} frequencies, not {count:,}")
    with np.errstate(over="ignore", invalid="ignore"):
        megahertz = first * step ** np.arange(count) if kind else first + step * np.arange(count)
    for wrong in megahertz[~((megahertz > 1e-12) & (megahertz < 1e12))]:
        raise card.error(f"a frequency must be positive and finite, not {wrong:g} MHz")
    return list(dict.fromkeys(float(f"{1e6 * value:.14g}") for value in megahertz))
