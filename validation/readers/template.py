"""A user's file in memory, from which models are read for any values of its symbols."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Self

from validation.errors import InputError
from validation.files import read_bytes
from validation.model.antenna import ModelFile
from validation.model.origin import in_file
from validation.model.symbols import Changes, Symbol
from validation.options.symbols import Amount
from validation.readers.formats import MAX_BYTES, is_deck, parse_file
from validation.readers.nec.cards import read_symbols
from validation.text import as_lines

_MOST_NAMES_LISTED = 40


@dataclass(frozen=True)
class Template:
    """A file's bytes, with the user's choices of how to read them.

    `values` are the symbols that are set, by lower-case name and in the deck's own units.
    """

    path: Path
    data: bytes
    dialect: str | None = None
    values: tuple[tuple[str, float], ...] = ()
    frequencies: tuple[float, ...] = ()  # in place of the file's own

    @classmethod
    def of(
        cls,
        path: Path,
        dialect: str | None = None,
        given: Mapping[str, Amount] | None = None,
        frequencies: Sequence[float] | None = None,
    ) -> Self:
        """The file as it is now, with what was `given` for its symbols."""
        plain = cls(path, read_bytes(path, MAX_BYTES), dialect, (), tuple(frequencies or ()))
        return plain.given(given or {})

    def given(self, amounts: Mapping[str, Amount]) -> Self:
        """With these symbols set, as a user typed them."""
        return self.at({name: self.value_for(name, amount) for name, amount in amounts.items()})

    def at(self, values: Mapping[str, float]) -> Self:
        """With these symbols set, in the deck's own units."""
        merged = dict(self.values) | {name.lower(): float(x) for name, x in values.items()}
        return replace(self, values=tuple(merged.items()))

    def read(self, errors: Mapping[str, float] | None = None) -> ModelFile:
        """Parse the file. `errors` are added to symbols, whether set or following from others."""
        added = {name.lower(): error for name, error in (errors or {}).items()}
        file = parse_file(self.path, self.data, self.dialect, Changes(dict(self.values), added))
        file.frequencies = self.frequencies
        return file

    @cached_property
    def symbols(self) -> dict[str, Symbol]:
        """The file's symbols, by lower-case name. Only a deck can have any."""
        if not is_deck(self.path, self.data):
            return {}
        with in_file(self.path):
            return read_symbols(as_lines(self.path, self.data), Changes(dict(self.values)))

    def symbol(self, name: str, besides: str = "") -> Symbol:
        """The symbol of this name, which must act on the antenna.

        `besides` ends the error for an unknown name, and tells what else it could have been.
        """
        symbol = self.symbols.get(name.lower())
        if symbol is None:
            self.read()  # if it is no model at all, that is the cause
            names = [other.name for other in self.symbols.values() if other.is_used]
            more = len(names) - _MOST_NAMES_LISTED
            listed = ", ".join(names[:_MOST_NAMES_LISTED])
            if more > 0:
                listed += f" and {more} more"
            choices = f"its symbols are {listed}" if names else "it has none: SY cards define them"
            raise InputError(f"{self.path} has no symbol {name}; {choices}{besides}")
        if not symbol.is_used:
            raise InputError(
                f"{self.path}, {symbol.origin}: no card depends on {symbol.name}, so changing it "
                "would do nothing"
            )
        return symbol

    def value_for(self, name: str, amount: Amount) -> float:
        """A symbol's value in the deck's own unit."""
        symbol = self.symbol(name)
        try:
            return symbol.value_for(amount)
        except InputError as error:
            raise InputError(f"{self.path}: {error}") from error
