"""Follow a deck from card to card as NEC-2 does, and have PyNEC solve at each request.

PyNEC is asked for one frequency and one wave at a time, so that each result has a known owner.
"""

from dataclasses import replace

from validation.peer.listing import Solution
from validation.peer.printed_waves import PrintedWave
from validation.peer.ready.pynec.cards import Card, naming, read_card
from validation.peer.ready.pynec.structure import Setup, Structure
from validation.results.vocabulary import Hand

_HANDS = {1: Hand.LINEAR, 2: Hand.RIGHT, 3: Hand.LEFT}
_VOLTAGES = 0, 5
_REQUESTS = "XQ", "RP", "NE", "NH"
# Cards that follow one another in a group add up, and a new group replaces the last of its kind.
_GROUPS = {"LD": "loads", "NT": "links", "TL": "links", "EX": "sources"}
_SETTINGS = {"GN": "ground", "EK": "kernel", "KH": "reach"}
_MATRIX_CARDS = "FR", "LD", *_SETTINGS
_DEFAULT_FREQUENCY = 299.8e6
_OHMS = 59.96  # the wave impedance over 2 pi, as NEC-2 has it
_LIGHT = 299.8e6  # m/s, likewise


def run(cards: list[str]) -> list[Solution]:
    """The solutions for the cards between CE and EN, as `read_listing` gives nec2c's."""
    read = [read_card(text) for text in cards]
    end = next((at for at, card in enumerate(read) if card.name == "GE"), None)
    if end is None:
        raise NotImplementedError("the deck has no GE card")
    deck = _Deck(Setup(tuple(read[:end]), ground_flag=read[end].integers[0]))
    for card in read[end + 1 :]:
        with naming(card):
            deck.follow(card)
    return deck.solutions


class _Deck:
    """What the cards have said so far, and the `solutions` that they have asked for."""

    def __init__(self, setup: Setup) -> None:
        self.solutions: list[Solution] = []
        self._setup = setup
        self._frequencies = [_DEFAULT_FREQUENCY]
        self._group = ""
        self._structure: Structure | None = None  # until a card changes the matrix
        self._latest: Solution | None = None  # until a card changes the currents

    def follow(self, card: Card) -> None:
        if card.name == "PT":  # it ends no group
            self._setup = replace(self._setup, printing=card)
            return
        if card.name in _REQUESTS:
            self._request(card)
        elif card.name == "GD":
            self._setup = replace(self._setup, cliff=card.reals[:4])
        else:
            self._change(card)
        self._group = _GROUPS.get(card.name, "")

    def _change(self, card: Card) -> None:
        changes: dict = {}
        if group := _GROUPS.get(card.name):
            earlier = getattr(self._setup, group) if group == self._group else ()
            changes[group] = (*earlier, card)
        elif card.name in _SETTINGS:
            changes[_SETTINGS[card.name]] = card
        elif card.name == "FR":
            self._frequencies = _frequencies(card)
        else:
            raise NotImplementedError(f"PyNEC is given no {card.name} cards")
        if card.name == "GN":
            changes["cliff"] = card.reals[2:]
        self._setup = replace(self._setup, **changes)
        self._latest = None
        if card.name in _MATRIX_CARDS:
            self._structure = None

    def _request(self, card: Card) -> None:
        """Answer an XQ, RP, NE or NH card, solving first if anything has changed.

        The first request after a change runs through the sweep, and the rest follow its end.
        """
        if self._structure and self._latest:
            self._structure.add(card, self._setup, self._latest)
            return
        if len(self._frequencies) > 1 and card.name in ("NE", "NH"):
            raise NotImplementedError("PyNEC is asked for a near field at one frequency only")
        for step, frequency in enumerate(self._frequencies):
            if step or self._structure is None:
                self._structure = None  # so that two matrices are never held
                self._setup = _with_conductivity(self._setup, frequency)
                self._structure = Structure(self._setup, frequency)
            self._excite(self._structure, card)
        self._frequencies = self._frequencies[-1:]

    def _excite(self, structure: Structure, request: Card) -> None:
        sources = self._setup.sources
        if not sources:
            raise NotImplementedError("the deck has no EX card")
        kind = sources[-1].integers[0]
        if kind in _VOLTAGES:
            self._latest = structure.driven(self._setup)
            self.solutions.append(self._latest)
            structure.add(request, self._setup, self._latest)
        elif kind in _HANDS:
            waves = []
            for wave in _waves(sources[-1]):
                self._latest = structure.lit(self._setup, kind, wave)
                waves.append(self._latest)
                structure.add(request, self._setup, self._latest)
            self.solutions.append(replace(structure.blank(), waves=waves))
        else:
            raise NotImplementedError(f"PyNEC is given no source of type {kind}")


def _frequencies(card: Card) -> list[float]:
    """The frequencies of an FR card, in hertz."""
    multiplies, count = card.integers[:2]
    first, step = card.reals[:2]
    steps = range(max(count, 1))
    return [1e6 * (first * step**n if multiplies == 1 else first + n * step) for n in steps]


def _waves(card: Card) -> list[PrintedWave]:
    """The plane waves of an EX card. Theta changes fastest."""
    kind, thetas, phis, _ = card.integers
    theta, phi, angle, theta_step, phi_step, ratio = card.reals
    return [
        PrintedWave(theta + n * theta_step, phi + m * phi_step, angle, _HANDS[kind], ratio)
        for m in range(max(phis, 1))
        for n in range(max(thetas, 1))
    ]


def _with_conductivity(setup: Setup, frequency: float) -> Setup:
    """The setup with its soil's conductivity in S/m.

    A negative one is an imaginary permittivity, which NEC-2 converts once and for all.
    """
    if setup.ground is None or setup.ground.reals[1] >= 0:
        return setup
    permittivity, imaginary, *rest = setup.ground.reals
    conductivity = -imaginary * frequency / (_OHMS * _LIGHT)
    return replace(setup, ground=setup.ground._replace(reals=(permittivity, conductivity, *rest)))
