"""Read a deck into the models that it asks to have solved."""

from dataclasses import dataclass, field, replace
from itertools import groupby
from os import PathLike
from pathlib import Path

from validation.errors import InputError
from validation.nec import attachments
from validation.nec.attachments import Link, Loading, Source
from validation.nec.cards import Card, DeckError, Note, read_cards
from validation.nec.geometry import GEOMETRY_CARDS, Geometry, build
from validation.nec.runs import Run, Setup, read_runs
from validation.nec.text import read_lines

MAX_BYTES = 5_000_000
MAX_MODELS = 50
GROUNDS = ("none", "perfect")


@dataclass
class Model:
    """One antenna, at the frequencies of one or more runs in a row."""

    geometry: Geometry
    sources: list[Source]
    loads: list[Loading] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    ground: bool = False
    grounded: bool = False  # whether wires that end on the ground are joined to it
    extended_kernel: bool = False
    reach: float = 0.0  # NEC's KH, in wavelengths; 0 for its default
    runs: dict[float, int] = field(default_factory=dict)  # each frequency's run, from 1
    wants_pattern: bool = False


@dataclass(frozen=True)
class Deck:
    """`structures` has, for each structure, its geometry, its GE card and its runs."""

    path: Path
    structures: list[tuple[Geometry, Card, list[Run]]]
    line_impedance: float | None
    notes: list[Note]

    @property
    def lossy(self) -> bool:
        return any(
            _ground_kind(run.setup.ground) not in (-1, 1)
            for *_, runs in self.structures
            for run in runs
        )

    def first_point(self) -> "Deck":
        """The deck as far as its first run's first frequency."""
        geometry, closing, runs = self.structures[0]
        first = [replace(run, frequencies=run.frequencies[:1]) for run in runs[:1]]
        return replace(self, structures=[(geometry, closing, first)])

    def models(self, ground: str | None = None) -> list[Model]:
        """`ground` overrides the deck's own."""
        try:
            return self._models(ground)
        except DeckError as error:
            raise in_file(self.path, error) from error

    def _models(self, ground: str | None) -> list[Model]:
        models: list[Model] = []
        number = 0
        for geometry, closing, runs in self.structures:
            setup = None
            for run in runs:
                number += 1
                if run.setup != setup or not models[-1].runs.keys().isdisjoint(run.frequencies):
                    if len(models) == MAX_MODELS:
                        raise DeckError(
                            run.line, f"a deck may have up to {MAX_MODELS} different runs"
                        )
                    setup = run.setup
                    models.append(
                        _model(geometry, closing, setup, runs[0].frequencies[0], ground, self.notes)
                    )
                models[-1].runs |= dict.fromkeys(run.frequencies, number)
                models[-1].wants_pattern |= run.wants_pattern
        if not models:
            raise InputError(f"{self.path} has no source: it needs an EX card")
        return models


def in_file(path: Path, error: DeckError) -> InputError:
    return InputError(f"{path}, {error}")


def read_deck(path: str | PathLike[str]) -> Deck:
    return parse_deck(Path(path), read_lines(Path(path), MAX_BYTES))


def parse_deck(file: Path, lines: list[str]) -> Deck:
    notes: list[Note] = []
    try:
        cards = read_cards(lines, notes)
        parts = [
            list(part) for ends, part in groupby(cards, lambda card: card.name == "NX") if not ends
        ]
        if not parts:
            raise InputError(f"{file} has no cards")
        structures = [_structure(part, notes) for part in parts]
        given = [card for card in cards if card.name in ("Z0", "ZO")]
        if given and given[-1].values[0] <= 0:
            raise given[-1].error("the line's impedance must be positive")
    except DeckError as error:
        raise in_file(file, error) from error
    return Deck(file, structures, given[-1].values[0] if given else None, notes)


def _structure(cards: list[Card], notes: list[Note]) -> tuple[Geometry, Card, list[Run]]:
    closings = [card for card in cards if card.name == "GE"]
    shaping = [card for card in cards if card.name in GEOMETRY_CARDS]
    for card in (
        *closings[1:],
        *(card for card in shaping if closings and card.line > closings[0].line),
    ):
        raise card.error(f"the geometry already ended with GE on line {closings[0].line}")
    geometry = build(shaping, notes)
    if not len(geometry.tag):
        raise DeckError(cards[0].line, "the deck has no wires")
    if not closings:
        notes.append(
            Note(
                shaping[-1].line,
                "reading",
                "There is no GE card; GE 1 is taken if there is a ground.",
            )
        )
        closings = [
            Card(
                "GE",
                shaping[-1].line,
                (float(any(c.name == "GN" and c.values[0] >= 0 for c in cards)),),
            )
        ]
    return geometry, closings[0], read_runs(cards, notes)


def _model(
    geometry: Geometry,
    closing: Card,
    setup: Setup,
    frequency: float,
    override: str | None,
    notes: list[Note],
) -> Model:
    # Excitations come first, so that no one is sent to --ground for a deck that cannot be solved.
    sources = [attachments.source(card, geometry, notes) for card in setup.sources]
    ground = _ground(setup.ground, closing, override, notes)
    was_free = _ground_kind(setup.ground) == -1
    return Model(
        geometry,
        sources,
        [
            load
            for card in setup.loads
            for load in attachments.loadings(card, geometry, frequency, notes)
        ],
        [attachments.link(card, geometry, notes) for card in setup.networks],
        ground,
        ground and (closing.integer(0) > 0 or (was_free and closing.integer(0) == 0)),
        setup.kernel is not None and setup.kernel.integer(0) != -1,
        setup.reach.values[4] if setup.reach else 0.0,
    )


def _ground_kind(card: Card | None) -> int:
    return -1 if card is None else card.integer(0)


def _ground(card: Card | None, closing: Card, override: str | None, notes: list[Note]) -> bool:
    kind = _ground_kind(card)
    if override is not None:
        if kind != (1 if override == "perfect" else -1):
            was = {-1: "free space", 1: "perfect ground"}.get(kind, "lossy ground")
            now = "a perfect ground" if override == "perfect" else "free space"
            notes.append(
                Note(
                    (card or closing).line,
                    "reading",
                    f"The deck's {was} is replaced by {now}, as asked.",
                )
            )
        return override == "perfect"
    if card is not None and kind not in (-1, 1):
        raise card.error(
            f"a lossy ground (GN {kind}) is not supported; "
            "use --ground perfect or --ground none, which apply to the peer too"
        )
    if card is None and closing.integer(0):
        text = (
            f"GE {closing.integer(0)} expects a ground, but no GN card gives one: this is free "
            "space, as in NEC-2."
        )
        notes.append(Note(closing.line, "reading", text))
    return kind == 1
