"""Print a summary. A user's text stays text: no markup, and no control characters."""

import io
import sys
from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from validation.errors import printable
from validation.report.blocks import Summary
from validation.results.checks import PASSED

_PIPE_WIDTH = 160


def print_summary(summary: Summary, verdict: str, closing: Sequence[str]) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    console = Console(highlight=False, width=None if sys.stdout.isatty() else _PIPE_WIDTH)

    def say(text: str, style: str = "") -> None:
        console.print(Text(printable(text), style), soft_wrap=True)

    say(summary.title, "bold")
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for n, column in enumerate(summary.table.columns):
        table.add_column(
            Text(column), justify="left" if n in summary.table.prose else "right", overflow="fold"
        )
    for row in summary.table.rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    console.print(table)
    for note in filter(None, [summary.table.caption, *summary.notes]):
        say(note, "dim")
    for label, value in summary.facts:
        say(f"{label}: {value}")
    say(f"{verdict.capitalize()}. {summary.sentence}", "bold" if verdict == PASSED else "bold red")
    for line in closing:
        say(line)
