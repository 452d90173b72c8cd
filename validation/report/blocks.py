"""What a report is made of. All text is plain: each format escapes it in its own way."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

Row = dict[str, Any]

_PHONE_COLUMNS = 4
_PHONE_WIDTH = 42  # characters
_WRAPPED = 12  # characters, to which a column of sentences can be narrowed


@dataclass(frozen=True)
class Table:
    """The columns numbered in `prose` hold sentences; the others hold numbers or single words."""

    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    prose: Sequence[int] = ()

    @property
    def wide(self) -> bool:
        """Whether it is too wide for a phone, even with its sentences wrapped."""
        columns = enumerate(zip(*self.rows, strict=True))
        longest = {n: max(map(len, cells)) for n, cells in columns}
        width = sum(min(size, _WRAPPED) if n in self.prose else size for n, size in longest.items())
        return len(self.columns) > _PHONE_COLUMNS or len(self.prose) > 1 or width > _PHONE_WIDTH


@dataclass(frozen=True)
class Figure:
    """A picture that is not yet drawn. `name` is its file's stem, and its anchor in the page."""

    name: str
    caption: str
    draw: Callable[[Canvas], None]
    height: float = 3.6  # inches


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Link:
    """A link to a file beside the report, or to a figure. A `main` one is also at the top."""

    text: str
    file: str
    main: bool = False

    @classmethod
    def to(cls, figure: str, text: str) -> Link:
        return cls(text, f"figures/{figure}.svg")

    @property
    def in_page(self) -> str:
        """Its target in the page that holds the figures themselves."""
        if self.file.startswith("figures/"):
            return "#" + self.file.removeprefix("figures/").removesuffix(".svg")
        return self.file


Block = str | Table | Figure | Code | Link


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Lead:
    """The head of the first screen: a `block` of the figures to use, with their uncertainties.

    `mistake` is one in the model, which comes before all else. `asked` answers the user's options.
    """

    heading: str
    block: Table
    mistake: str = ""
    asked: Sequence[str] = ()
    is_whole: bool = False  # whether the summary's table would only repeat the block


@dataclass(frozen=True)
class Summary:
    """A report's first screen, and what the terminal shows. The `notes` that matter most lead."""

    title: str
    sentence: str
    facts: Sequence[tuple[str, str]]
    table: Table
    notes: Sequence[str] = field(default_factory=list)
    second_table: Table | None = None
    builds: Table | None = None  # the ranges that tolerances give
    lead: Lead | None = None
    advice: str = ""  # whose fault a failure is, and what to do
    flagged: Sequence[Link] = ()  # findings that must not be missed


def some(count: int, most: int = 16) -> tuple[list[int], str]:
    """The indices of at `most` so many rows, evenly spread, and a caption if any are left out."""
    if count <= most:
        return list(range(count)), ""
    chosen = np.round(np.linspace(0, count - 1, most)).astype(int).tolist()
    return chosen, f"{most} of {count:,} rows; --json and results.csv have them all."
