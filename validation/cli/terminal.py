"""Print a summary. A user's text stays text: no markup, and no control characters."""

import sys
from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from validation.cli.spelling import spelled
from validation.errors import printable
from validation.report.blocks import Summary
from validation.results.checks import PASSED

_PIPE_WIDTH = 160


def print_summary(summary: Summary, verdict: str, closing: Sequence[str]) -> None:
    console = Console(highlight=False, width=None if sys.stdout.isatty() else _PIPE_WIDTH)

    def shown(text: str, style: str = "") -> Text:
        """Spelled here, since a column's width is measured before it reaches the stream."""
        return Text(spelled(printable(text), console.encoding), style)

    def say(text: str, style: str = "") -> None:
        console.print(shown(text, style), soft_wrap=True)

    say(summary.title, "bold")
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for n, column in enumerate(summary.table.columns):
        table.add_column(
            shown(column), justify="left" if n in summary.table.prose else "right", overflow="fold"
        )
    for row in summary.table.rows:
        table.add_row(*map(shown, row))
    console.print(table)
    for note in filter(None, [summary.table.caption, *summary.notes]):
        say(note, "dim")
    for label, value in summary.facts:
        say(f"{label}: {value}")
    say(f"{verdict.capitalize()}. {summary.sentence}", "bold" if verdict == PASSED else "bold red")
    for line in closing:
        say(line)
