"""Follow a deck's control cards, to find what each of its runs solves."""

from dataclasses import dataclass, field, replace

import numpy as np

from validation.model.grids import PATTERN, Grid
from validation.model.origin import Note
from validation.readers.nec.card import Card
from validation.readers.nec.field_cards import grid_of
from validation.readers.nec.waves import is_wave
from validation.units import MAX_SWEEP

_DEFAULT_FREQUENCY = 299.8e6
_EXECUTING = ("XQ", "RP", "NE", "NH")
_GROUPS = {"EX": "sources", "LD": "loads", "IS": "sheaths", "TL": "networks", "NT": "networks"}
_SETTINGS = {"GN": "ground", "GD": "second", "EK": "kernel", "KH": "reach"}
_APPLIED = (*_GROUPS, *_SETTINGS, "FR")
_PARTING = ("CP", "WG")  # these solve nothing here, but in NEC-2 they end a group too


@dataclass(frozen=True)
class Setup:
    """The control cards in force, apart from the frequency."""

    sources: tuple[Card, ...] = ()
    loads: tuple[Card, ...] = ()
    sheaths: tuple[Card, ...] = ()
    networks: tuple[Card, ...] = ()
    ground: Card | None = None
    second: Card | None = None  # the GD or GN card that gives the second ground
    mode: int | None = None  # RP's first field: which of the ground's parts the pattern sees
    kernel: Card | None = None
    reach: Card | None = None
    printing: Card | None = None  # PT, which matters only to a plane wave

    @property
    def wave(self) -> Card | None:
        """The EX card, if it is one of plane waves. It is then the only one."""
        return next(filter(is_wave, self.sources), None)


@dataclass
class Run:
    """One setup, solved at these frequencies in hertz.

    `line` is the one at which NEC-2 would solve it, or else that of its last card.
    """

    setup: Setup
    frequencies: list[float]
    line: int
    wants_pattern: bool = False
    departures: tuple[Note, ...] = ()  # where the setup is not NEC-2's
    requests: list[Grid] = field(default_factory=list)


@dataclass
class _Reader:
    """Keeps the cards that are in force, and makes a run of them at each that executes."""

    notes: list[Note]
    strict: bool
    runs: list[Run] = field(default_factory=list)
    setup: Setup = field(default_factory=Setup)
    bands: list[list[float]] = field(default_factory=list)
    pending: list[Card] = field(default_factory=list)  # since the last run
    kept: frozenset[str] = frozenset()  # groups that the next card adds to, and does not restart
    previous: str = ""  # the kind of the card before
    departures: dict[str, Note] = field(default_factory=dict)  # by the group that each concerns
    waiting: list[Grid] = field(default_factory=list)  # requests that have no run yet
    default_frequency: Note | None = None  # the note that it was taken, if it was
    printing: Card | None = None  # the last PT card
    mode: int = 0  # that of the last pattern

    def note(self, card: Card, text: str) -> None:
        self.notes.append(card.note(text))

    def depart(self, group: str, card: Card, kind: str, text: str) -> None:
        """Note a reading that is not NEC-2's, and record it for the runs that it affects."""
        self.note(card, text)
        self.departures[group] = card.note(text, kind)

    def read(self, card: Card, is_last: bool = False) -> None:
        """Follow one card. `is_last` says that no later card executes."""
        if card.name in ("NE", "NH") and self._sweep_is_pending() and not is_last:
            self.waiting += filter(None, [grid_of(card, self.notes)])
        elif card.name in _EXECUTING:
            self.execute(card)
        elif card.name in _APPLIED:
            earlier = [other for other in self.pending if _kind(other) == _kind(card)]
            (self._add if card.name in _GROUPS else self._set)(card, earlier)
            self.pending.append(card)
        elif card.name == "PT":
            self.printing = card
        if card.name in (*_EXECUTING, *_APPLIED, *_PARTING):
            self.previous = _kind(card)

    def _sweep_is_pending(self) -> bool:
        """Whether an FR card has given several frequencies, and none is solved yet.

        NEC-2 then only keeps a request for a near field, until RP or XQ starts the sweep.
        """
        return any(card.name == "FR" for card in self.pending) and len(self.bands[-1]) > 1

    def _add(self, card: Card, earlier: list[Card]) -> None:
        group = _GROUPS[card.name]
        apart = bool(earlier) and self.previous != group
        cards = getattr(self.setup, group) if earlier or group in self.kept else ()
        clears = card.integer(int(group == "networks")) == -1 and group != "sources"
        if cards and (is_wave(card) or is_wave(cards[-1])):
            plural = "s" if len(cards) > 1 else ""
            text = (
                f"This replaces the EX card{plural} from line {cards[0].line}, as "
                "in NEC-2: a plane wave acts alone. For both, put XQ between them."
            )
            self.note(card, text)
            cards = ()
        if clears or not cards or (apart and self.strict):
            cards = ()
            self.departures.pop(group, None)
        elif apart:
            text = (
                f"This adds to the {group} from line {earlier[0].line}. NEC-2 would forget "
                "those, because another card comes between."
            )
            self.depart(group, card, "cards apart", text)
        self.setup = replace(self.setup, **{group: () if clears else (*cards, card)})  # type: ignore[arg-type]

    def _set(self, card: Card, earlier: list[Card]) -> None:
        if card.name == "FR" and self.previous == "FR":
            self._add_band(card, earlier[-1])
            return
        if earlier and earlier[-1].values != card.values:
            self.note(
                card,
                f"This replaces the {card.name} card on line {earlier[-1].line}, which no "
                "run uses.",
            )
        if card.name == "FR":
            self.bands = [frequencies(card)]
        else:
            self.setup = replace(self.setup, **{_SETTINGS[card.name]: card})  # type: ignore[arg-type]
        if card.name == "GN" and card.integer(0) != -1 and not card.integer(1):
            if (second := self.setup.second) and second.name == "GD" and second in self.pending:
                text = f"This replaces the second ground of line {second.line}, as in NEC-2."
                self.note(card, f"{text} To keep it, put GD after GN.")
            self.setup = replace(self.setup, second=card)

    def _add_band(self, card: Card, before: Card) -> None:
        earlier = {frequency for band in self.bands for frequency in band}
        band = [frequency for frequency in frequencies(card) if frequency not in earlier]
        if len(earlier) + len(band) > MAX_SWEEP:
            raise card.error(f"FR cards in a row may have up to {MAX_SWEEP:,} frequencies in all")
        if band:
            self.bands.append(band)
        if card.values != before.values:
            self.note(
                card,
                f"This band is solved as well as that of line {before.line}, as in xnec2c. "
                "NEC-2 would solve only the last.",
            )

    def execute(self, card: Card) -> None:
        """Make runs of what has changed since the last, and give them this card's request."""
        if self.pending and self.setup.sources:
            if not self.bands:
                self.default_frequency = card.note(
                    "There is no FR card, so the frequency is NEC's default of 299.8 MHz."
                )
                self.notes.append(self.default_frequency)
                self.bands = [[_DEFAULT_FREQUENCY]]
            elif (
                self.runs
                and sum(map(len, self.bands)) > 1
                and all(c.name != "FR" for c in self.pending)
            ):
                self.note(
                    card,
                    "With no new FR card this run has only the sweep's last frequency, as in "
                    "NEC-2.",
                )
                self.bands = [self.bands[-1][-1:]]
            departures = tuple(self.departures.values())
            setup = replace(self.setup, printing=self.printing) if self.setup.wave else self.setup
            self.runs += [Run(setup, band, card.line, False, departures) for band in self.bands]
            self.pending = []
        if card.values and (grid := grid_of(card, self.notes)) is not None:
            self.waiting.append(grid)
            if grid.kind == PATTERN:
                self.mode = card.integer(0) if card.name == "RP" else 0
        if any(grid.kind == PATTERN for grid in self.waiting):
            self._see(self.mode, card.line)
        for run in self.runs[-len(self.bands) :]:
            run.requests += self.waiting
            run.wants_pattern |= card.name == "RP" or bool(self.waiting)
        if self.runs:
            self.waiting = []

    def _see(self, mode: int, line: int) -> None:
        """Give the latest runs the ground that RP `mode` sees. If they have another, add runs."""
        latest = self.runs[-len(self.bands) :]
        if not latest or not (mode or _has_terrain(latest[0].setup)):
            return
        setup = replace(latest[0].setup, mode=mode)
        if latest[0].setup.mode in (None, mode) or not _has_terrain(setup):
            for run in latest:
                run.setup = setup
        else:
            self.runs += [replace(run, setup=setup, line=line, requests=[]) for run in latest]


def _has_terrain(setup: Setup) -> bool:
    """Whether the cards give a screen or a second ground."""
    radials = setup.ground and setup.ground.integer(1)
    second = setup.second and any(setup.second.values[4 if setup.second.name == "GD" else 6 :])
    return bool(radials or second)


def _kind(card: Card) -> str:
    return _GROUPS.get(card.name, card.name)


def read_runs(cards: list[Card], notes: list[Note], strict: bool = False) -> list[Run]:
    """The runs that a structure's control cards ask for.

    Where NEC-2 would drop a card that the author plainly meant, it is kept. With `strict`, cards of
    a kind add up only when they stand together, as in NEC-2.
    """
    reader = _Reader(notes, strict)
    last = max((n for n, card in enumerate(cards) if card.name in _EXECUTING), default=-1)
    for number, card in enumerate(cards[: last + 1]):
        reader.read(card, is_last=number == last)
    late = [card for card in cards[last + 1 :] if card.name in _APPLIED]
    if not late:
        return reader.runs
    # A second source or frequency asks for another run. Anything else was meant for the last.
    again = {card.name for card in late} & {card.name for card in cards[: last + 1]} & {"EX", "FR"}
    wants_pattern = last >= 0 and cards[last].name == "RP"
    line = late[-1].line
    amended = bool(reader.runs) and not again
    if reader.runs:
        reader.waiting = list(reader.runs[-1].requests)
    if amended:
        line = reader.runs[-1].line
        del reader.runs[-len(reader.bands) :]
        reader.kept = frozenset(_GROUPS.values())
        if any(card.name == "FR" for card in late):
            reader.pending = []
            notes[:] = [note for note in notes if note != reader.default_frequency]
        else:  # as if the FR card came again, so that the run keeps its whole sweep
            reader.pending = [Card("FR", cards[last].line)]
    if last >= 0:
        names = ", ".join(dict.fromkeys(card.name for card in late))
        use = "make one more run" if again and reader.runs else "apply to the last run"
        text = (
            f"The cards after the last {cards[last].name} ({names}) are taken to {use}. NEC-2 "
            "would ignore them."
        )
        if amended and any(card.name != "FR" for card in late):
            reader.depart("all", late[0], "cards after the last run", text)
        else:
            reader.note(late[0], text)
    for card in cards[last + 1 :]:
        reader.read(card)
    reader.execute(Card("RP" if wants_pattern else "XQ", line))
    return reader.runs


def frequencies(card: Card) -> list[float]:
    """The distinct frequencies of an FR card, in hertz."""
    kind = card.integer(0)
    count = card.integer(1) or 1
    first, step = card.values[4:]
    if kind not in (0, 1):
        raise card.error(f"the first field is 0 for equal steps or 1 for equal ratios, not {kind}")
    if not 1 <= count <= MAX_SWEEP:
        raise card.error(f"a sweep has from 1 to {MAX_SWEEP:,} frequencies, not {count:,}")
    with np.errstate(over="ignore", invalid="ignore"):
        megahertz = first * step ** np.arange(count) if kind else first + step * np.arange(count)
    for wrong in megahertz[~((megahertz > 1e-12) & (megahertz < 1e12))]:
        raise card.error(f"a frequency must be positive and finite, not {wrong:g} MHz")
    return list(dict.fromkeys(float(f"{1e6 * value:.14g}") for value in megahertz))
