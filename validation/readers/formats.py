"""Tell a file's format, and hand it to that format's reader."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from validation.errors import InputError
from validation.files import read_bytes
from validation.model.antenna import ModelFile
from validation.model.origin import Note, Origin, in_file
from validation.model.symbols import Changes
from validation.readers.ez.file import parse_ez
from validation.readers.ez.frame import has_signature
from validation.readers.foreign import foreign_format
from validation.readers.maa.file import looks_like_mmana, parse_mmana
from validation.readers.nec.deck import looks_like_deck, parse_deck
from validation.results.vocabulary import NoteKind
from validation.text import as_lines

MAX_BYTES = 5_000_000


class Format(NamedTuple):
    """A kind of file that is read.

    `recognises` is true only of contents that are clearly in this format, and never raises.
    """

    suffix: str
    recognises: Callable[[bytes], bool]
    parse: Callable[[Path, bytes], ModelFile]


def _parse_deck(
    path: Path, data: bytes, dialect: str | None = None, changes: Changes | None = None
) -> ModelFile:
    return parse_deck(path, as_lines(path, data), dialect, changes)


_DECK = Format(".nec", looks_like_deck, _parse_deck)
# The surest signs come first. The last is taken when neither contents nor suffix decide.
FORMATS = (
    Format(".ez", has_signature, parse_ez),
    Format(".maa", looks_like_mmana, parse_mmana),
    _DECK,
)
SUFFIXES = tuple(sorted(candidate.suffix for candidate in FORMATS))


def read_file(path: Path, dialect: str | None = None) -> ModelFile:
    """Read a deck, an `.ez` or a `.maa` file.

    `dialect` is "nec2" or "nec5", for a deck. Without it, the deck's own cards decide.
    """
    return parse_file(path, read_bytes(path, MAX_BYTES), dialect)


def parse_file(
    path: Path, data: bytes, dialect: str | None = None, changes: Changes | None = None
) -> ModelFile:
    """As `read_file`, from the file's bytes. `changes` are to a deck's symbols."""
    taken = _format(path, data)
    try:
        with in_file(path):
            if taken is _DECK:
                file = _parse_deck(path, data, dialect, changes)
            else:
                file = taken.parse(path, data)
    except InputError as error:
        if _by_content(data) is None and (foreign := foreign_format(path, data)):
            raise InputError(f"{path} {foreign}") from error
        raise
    if dialect and taken is not _DECK:
        text = f"This file is no NEC deck, so the dialect {dialect} has no effect on it."
        file.notes.append(Note(Origin(0, "settings"), NoteKind.READING, text))
    return file


def is_deck(path: Path, data: bytes) -> bool:
    """Whether a file is taken for NEC's cards."""
    is_foreign = _by_content(data) is None and foreign_format(path, data)
    return _format(path, data) is _DECK and not is_foreign


def _format(path: Path, data: bytes) -> Format:
    named = (candidate for candidate in FORMATS if candidate.suffix == path.suffix.lower())
    return _by_content(data) or next(named, _DECK)


def is_model(path: Path) -> bool:
    """Whether a file that was found in a folder is an antenna model, by its suffix or contents."""
    if not path.is_file() or path.suffix.lower() in SUFFIXES:
        return path.is_file()
    try:
        return _by_content(read_bytes(path, MAX_BYTES)) is not None
    except InputError:
        return False


def _by_content(data: bytes) -> Format | None:
    return next((candidate for candidate in FORMATS if candidate.recognises(data)), None)
