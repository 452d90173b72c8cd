"""Print a summary. A user's text stays text: no markup, and no control characters."""

import sys
from collections.abc import Iterator, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from validation.cli.spelling import spelled
from validation.errors import printable
from validation.report.blocks import Summary
from validation.results.checks import PASSED

_PIPE_WIDTH = 160
_GAP = 2  # between columns, and for the two edges together
_REPEATED = 2  # columns, which say what a row is of


def print_summary(summary: Summary, verdict: str, closing: Sequence[str]) -> None:
    console = Console(highlight=False, width=None if sys.stdout.isatty() else _PIPE_WIDTH)

    def shown(text: str, style: str = "") -> Text:
        """Spelled here, since a column's width is measured before it reaches the stream."""
        return Text(spelled(printable(text), console.encoding), style)

    def say(text: str, style: str = "") -> None:
        console.print(shown(text, style), soft_wrap=True)

    say(summary.title, "bold")
    for body in filter(None, [summary.table, summary.second_table, summary.builds]):
        rows = [[shown(cell) for cell in row] for row in [body.columns, *body.rows]]
        for table in _tables(rows, body.prose, console.width):
            console.print(table)
        if body.caption:
            say(body.caption, "dim")
    for note in filter(None, summary.notes):
        say(note, "dim")
    for label, value in summary.facts:
        say(f"{label}: {value}")
    say(f"{verdict.capitalize()}. {summary.sentence}", "bold" if verdict == PASSED else "bold red")
    for line in closing:
        say(line)


def _tables(rows: list[list[Text]], prose: Sequence[int], room: int) -> Iterator[Table]:
    """One, or as many as keep every number on one line. The first row has the titles."""
    columns = list(zip(*rows, strict=True))
    widths = [max(cell.cell_len for cell in column) for column in columns]
    tight = not prose and sum(widths) + _GAP * len(widths) > room
    parts = [list(range(len(columns)))]
    if tight:
        widths = [max(x.cell_len for x in [*title.split(" "), *rest]) for title, *rest in columns]
        parts = [parts[0][: _REPEATED + 1]]
        for n in range(_REPEATED + 1, len(columns)):
            if sum(widths[m] + _GAP for m in [*parts[-1], n]) >= room:  # rich 13 needs one spare
                parts.append(parts[0][:_REPEATED])
            parts[-1].append(n)
    for part in parts:
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
        for n in part:
            table.add_column(
                rows[0][n],
                justify="left" if n in prose else "right",
                overflow="fold",
                width=widths[n] if tight else None,
            )
        for row in rows[1:]:
            table.add_row(*(row[n] for n in part))
        yield table
