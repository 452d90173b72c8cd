"""Read a user's file, whatever its format, into models."""

from pathlib import Path

from validation.files import read_bytes
from validation.model.antenna import ModelFile
from validation.model.origin import in_file
from validation.readers.nec.deck import parse_deck
from validation.text import as_lines

MAX_BYTES = 5_000_000
SUFFIXES = (".nec",)


def read_file(path: Path) -> ModelFile:
    return parse_file(path, read_bytes(path, MAX_BYTES))


def parse_file(path: Path, data: bytes) -> ModelFile:
    with in_file(path):
        return parse_deck(path, as_lines(path, data))
