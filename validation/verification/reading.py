"""Check our reading of a deck: NEC must give one answer for its own cards and for our rewrite.

A reading explains a difference only by experiment. It is undone, the model is written out again,
and that must give the answer of the deck's own cards.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from validation.errors import printable
from validation.model.antenna import Literal, Metal, ModelFile
from validation.model.crossings import Crossings
from validation.model.origin import Note
from validation.model.surface import has_buried_wires
from validation.model.wiring import Wiring
from validation.peer import answers
from validation.peer.interface import PeerError, Question
from validation.peer.listing import Solution
from validation.peer.nec import NecPeer
from validation.peer.original import NotPlainError, own_cards
from validation.peer.stock import is_stock
from validation.peer.writer import frequency_card, model_cards
from validation.results.records import Record, Values, variable
from validation.results.vocabulary import IGNORED_CARDS, MININEC, ReadingStatus

TOLERANCE = 1e-3  # ten times what nec2c's five digits can show

MISREAD = (
    "No known reading explains that, so momcheck may have misread the deck: do not rely on this "
    "run."
)

_RESHAPING = "GA", "GC", "GH", "GM", "GR", "GS", "GX"
_Feeds = dict[int, complex]  # impedances, by the number of the segment


class Reading(Record):
    reading_status: str = variable("agrees, explained, unexplained or not checked")
    reading_text: str = variable("the same in words")
    reading_distance: float = variable(
        "relative distance of the peer's answer on the deck's own cards from that on our rewrite"
    )
    reading_cause: str = variable("the kinds of reading that explain a difference")
    reading_frequency: float = variable("where the reading was checked", "Hz")
    written_resistance: Values = variable(
        "the peer's resistance on the deck's own cards", "ohm", "port"
    )
    written_reactance: Values = variable(
        "the peer's reactance on the deck's own cards", "ohm", "port"
    )


def not_checked(wiring: Wiring, why: str, is_nec: bool = True) -> Reading:
    """The record of a reading that could not be checked, for the reason `why`.

    `is_nec` says whether the peer has NEC-2's limits.
    """
    text = printable(f"The reading of the file was not checked: {why}.")
    nothing = np.full(len(wiring.sources), np.nan) if wiring.sources else None
    return Reading(
        reading_status=ReadingStatus.NOT_CHECKED,
        reading_text=text + steel(wiring) if is_nec else text,
        reading_distance=np.nan,
        reading_cause="",
        reading_frequency=np.nan,
        written_resistance=nothing,
        written_reactance=nothing,
    )


@dataclass(frozen=True)
class ReadingCheck:
    """Runs a NEC on a deck's own cards and on our rewrite of them, and compares the two.

    `ground` is what the user asked for in place of the deck's.
    """

    file: ModelFile
    wiring: Wiring
    ground: str | None
    peer: NecPeer

    def sweep(self, questions: list[Question]) -> tuple[Reading, list[Solution]]:
        """The check, made at the first frequency, and the answers by which the peer is judged."""
        first = self._rewritten([questions[0]._replace(grids=())])[0]
        reading, cards, as_written = self._checked(questions[0], first)
        solutions = [as_written]
        if reading.reading_status != ReadingStatus.AGREES:
            cards = []
            solutions = [] if questions[0].grids else [first]
        if self.wiring.ground.converted_at:  # a new run would convert it at another frequency
            cards = []
        if rest := questions[len(solutions) :]:
            solutions += self._as_written(cards, rest) if cards else self._rewritten(rest)
        return reading, solutions

    def _rewritten(self, questions: list[Question]) -> list[Solution]:
        return list(filter(None, self.peer.sweep(self.wiring, questions)))

    def _as_written(self, cards: list[str], questions: list[Question]) -> list[Solution]:
        segments = len(self.wiring.model.geometry)
        return self.peer.solve_own(cards, self.wiring.ground, segments, questions)

    def _checked(
        self, question: Question, rewritten: Solution
    ) -> tuple[Reading, list[str], Solution]:
        """The check at one frequency, the deck's own cards, and the peer's solution of those.

        If it cannot be made, there are no cards, and the solution is the `rewritten` one.
        """
        wiring = self.wiring
        lines = self.file.nec_text
        name = self.peer.name
        frequency = question.frequency
        literal = self.file.literal(wiring.model, self.ground)
        try:
            if lines is None or literal is None:
                raise NotPlainError("it is not plain NEC-2")
            cards = self.own_cards(lines, literal, frequency)
            (as_written,) = self._as_written(cards, [question])
            if not np.isfinite(list(as_written.impedances.values())).all():
                raise PeerError("its impedance is not a number")
        except NotPlainError as error:
            return not_checked(wiring, f"{name} cannot read it, as {error}"), [], rewritten
        except PeerError as error:
            return not_checked(wiring, f"{name} cannot solve it as written: {error}"), [], rewritten

        feeds = as_written.impedances
        ports = [source.segment + 1 for source in wiring.sources]
        ours = dict(zip(ports, answers.impedances(wiring, rewritten), strict=True))
        written = np.array([feeds.get(number, complex(np.nan, np.nan)) for number in ports])
        distance = _distance(feeds, ours)
        if distance <= TOLERANCE:
            causes = []
            status = ReadingStatus.AGREES
        else:
            causes = self._causes(lines, literal, frequency, feeds)
            status = ReadingStatus.EXPLAINED if causes else ReadingStatus.UNEXPLAINED
            if not causes and (idle := self._idle_cards(cards, question, feeds)):
                why = (
                    f"{name} seems to ignore {' and '.join(idle)} cards, since it gives the same "
                    "answer without them. It is judged on our rewrite, whose wires are GW cards"
                )
                return replace(not_checked(wiring, why), reading_cause=IGNORED_CARDS), [], rewritten
        reading = Reading(
            reading_status=status,
            reading_text=_text(name, status, feeds, ours, causes) + _soil(wiring) + steel(wiring),
            reading_distance=distance,
            reading_cause=", ".join(sorted({note.kind for note in causes})),
            reading_frequency=frequency,
            written_resistance=written.real,
            written_reactance=written.imag,
        )
        return reading, cards, as_written

    def own_cards(
        self, lines: list[str], literal: Literal, frequency: float, loosened: bool = False
    ) -> list[str]:
        """The deck's `lines` as cards for this model at this frequency, with no request."""
        ground = self.wiring.ground
        model = self.wiring.model
        if has_buried_wires(model):
            if ground.joined or ground.named != "GN 2" or self.ground:
                raise NotPlainError("buried wires need GE -1 and GN 2 on the deck's own cards")
            if Crossings(model).through.any():
                raise NotPlainError("one of its segments passes through the soil's surface")
        ideal = ground.method == MININEC
        # An imaginary permittivity means this soil at one frequency only, and nothing on GD.
        spelt_out = ground.converted_at and (ideal or frequency != ground.converted_at)
        other = ground if self.ground or spelt_out else None
        return own_cards(lines, literal.line, other, loosened, ideal, not is_stock(self.peer))

    def _idle_cards(self, cards: list[str], question: Question, feeds: _Feeds) -> list[str]:
        """The kinds of geometry card without which a user's engine still gives these `feeds`."""
        if is_stock(self.peer):
            return []
        idle = []
        for kind in (kind for kind in _RESHAPING if any(card[:2] == kind for card in cards)):
            with suppress(PeerError):
                fewer = [card for card in cards if card[:2] != kind]
                (without,) = self._as_written(fewer, [Question(question.frequency)])
                if without.impedances == feeds:
                    idle.append(kind)
        return idle

    def _causes(
        self, lines: list[str], literal: Literal, frequency: float, feeds: _Feeds
    ) -> list[Note]:
        """Our departures and repairs, if undoing them gives the answer of the deck's own cards."""
        causes = sorted([*literal.departures, *self.wiring.repairs, *_idle_sources(self.wiring)])
        undone = literal.model if literal.departures else self.wiring.model
        if not causes or undone is None:
            return []
        if self.wiring.ground.method == MININEC:
            undone = replace(undone, ground=undone.ground.ideal())

        def solved(cards: list[str]) -> _Feeds:
            cards = [*cards, frequency_card(frequency), "XQ"]
            return self.peer.run(cards, 1, len(undone.geometry))[0].impedances

        try:
            if literal.loosened:
                feeds = solved(self.own_cards(lines, literal, frequency, loosened=True))
            confirmed = _distance(feeds, solved(model_cards(undone))) <= TOLERANCE
        except PeerError:
            return []
        return causes if confirmed else []


def _idle_sources(wiring: Wiring) -> list[Note]:
    """A note for each source that a later one on its segment replaces."""
    text = "A later source on this segment replaces this one. At a network, nec2c mixes them."
    return [
        Note(source.origin, "two sources on one segment", text)
        for source in wiring.model.sources
        if source not in wiring.sources
    ]


def _distance(theirs: _Feeds, ours: _Feeds) -> float:
    """The greatest relative distance of the feeds' impedances. Infinite if the feeds differ."""
    if theirs.keys() != ours.keys():
        return np.inf
    return max(_apart(theirs[number], ours[number]) for number in ours)


def _apart(theirs: complex, ours: complex) -> float:
    if theirs == ours:
        return 0.0
    return abs(theirs / ours - 1) if ours and np.isfinite([theirs, ours]).all() else np.inf


def _text(name: str, status: str, theirs: _Feeds, ours: _Feeds, causes: list[Note]) -> str:
    """The check's outcome in words, at the feed where the two runs are furthest apart."""
    if status == ReadingStatus.AGREES:
        return (
            f"{name} gives the same impedance for the deck's own cards as for our reading of them."
        )
    shared = [number for number in ours if number in theirs]
    number = max(shared, key=lambda n: _apart(theirs[n], ours[n]), default=0)
    written, read = (
        feeds.get(number, next(iter(feeds.values()), np.nan)) for feeds in (theirs, ours)
    )
    feed = f" at feed {list(ours).index(number) + 1}" if number and len(ours) > 1 else ""
    other = "" if theirs.keys() == ours.keys() else ", which it feeds at other segments,"
    both = (
        f"{name} gives {_ohms(written)}{feed} for the deck's own cards{other} and {_ohms(read)} "
        "for our reading of them"
    )
    if status == ReadingStatus.UNEXPLAINED:
        return f"{both}. {MISREAD}"
    return f"{both}, which is the one judged. {named(causes)}"


def named(causes: list[Note]) -> str:
    """Sentences that give the first cause of each kind, with its place in the file."""
    firsts = {note.kind: note for note in reversed(causes)}
    return " ".join(f"{str(n.origin).capitalize()}: {n.text}" for n in sorted(firsts.values()))


def _ohms(impedance: complex) -> str:
    sign = "-" if impedance.imag < 0 else "+"
    return f"{impedance.real:.5g} {sign} j{abs(impedance.imag):.5g} ohms"


def _soil(wiring: Wiring) -> str:
    """A sentence to append if the ground is MININEC's, and otherwise nothing."""
    if wiring.ground.method != MININEC:
        return ""
    return " Both had MININEC's ground, in which the soil has no part in the impedance."


def steel(wiring: Wiring) -> str:
    """A sentence to append if a wire is magnetic, and otherwise nothing.

    No card can give NEC-2 a permeability, so it solves another wire than we do.
    """
    for load in wiring.model.loads:
        if isinstance(load, Metal) and load.permeability != 1:
            return (
                f" NEC-2 ignores the permeability of {load.permeability:g} on {load.origin}, so "
                "its loss is that of a non-magnetic wire."
            )
    return ""
