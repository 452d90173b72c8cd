"""Print a summary. A user's text stays text: no markup, and no control characters."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from textwrap import wrap

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from validation.cli.spelling import spelled
from validation.errors import printable
from validation.numbers import counted
from validation.report.blocks import Summary
from validation.report.blocks import Table as Block
from validation.results.checks import PASSED

_PIPE_WIDTH = 160
_LINES, _COLUMNS = 24, 100  # of a screen, which holds the summary of one frequency
_GAP = 2  # between columns, and for the two edges together
_REPEATED = 2  # columns, which say what a row is of


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """Leave it to the caller: rich would exit with the status of a failed check."""
        raise BrokenPipeError


def print_summary(summary: Summary, verdict: str, closing: Sequence[str], has_report: bool) -> None:
    """The verdict comes last, with what to do and the `closing` lines, where the eye is."""
    console = _Console(highlight=False, width=None if sys.stdout.isatty() else _PIPE_WIDTH)

    def shown(text: str, style: str = "") -> Text:
        """Spelled here, since a column's width is measured before it reaches the stream."""
        return Text(spelled(printable(text), console.encoding), style)

    def say(text: str, style: str = "") -> None:
        if text:
            console.print(shown(text, style), soft_wrap=True)

    def tabulate(body: Block, frame: box.Box | None = box.SIMPLE_HEAD) -> None:
        rows = [[shown(cell) for cell in row] for row in [body.columns, *body.rows]]
        for table in _tables(rows, body.prose, console.width, frame):
            console.print(table)
        say(body.caption, "dim")

    lead = summary.lead
    notes = summary.notes
    facts = [f"{label}: {value}" for label, value in summary.facts]
    ending = [f"{verdict.capitalize()}. {summary.sentence}", *closing]
    say(lead.heading if lead else summary.title, "bold")
    if lead:
        say(lead.mistake, "bold red")
        tabulate(lead.block, None)
        facts[:2] = ["; ".join(facts[:2])]  # the peak's direction and its polarisation
        for line in [*facts, *lead.asked]:
            say(line)
        fixed = [lead.heading, lead.mistake, *facts, *lead.asked, *ending, summary.advice]
        room = _LINES - 1 - len(lead.block.rows) - _height(map(shown, fixed))
        notes = _that_fit(notes, lambda note: _height([shown(note)]), room, has_report)
        facts = []
    for body in filter(None, [summary.table, summary.second_table, summary.builds]):
        if not (lead and lead.is_whole and body is summary.table):
            tabulate(body)
    for note in notes:
        say(note, "dim")
    for line in facts:
        say(line)
    say(ending[0], "bold" if verdict == PASSED else "bold red")
    for line in ending[1:]:
        say(line)
    say(summary.advice, "bold")


def _height(lines: Iterable[Text]) -> int:
    """The lines that these take on a screen of `_COLUMNS`, if it breaks only between words."""
    return sum(len(wrap(line.plain, _COLUMNS)) for line in lines)


def _that_fit(
    notes: Sequence[str], height: Callable[[str], int], room: int, has_report: bool
) -> list[str]:
    """The notes that fit in `room` lines, always with the first, and where to find the others."""
    if sum(map(height, notes)) <= room:
        return list(notes)
    kept: list[str] = []
    for note in notes:
        if height(note) < room or not kept:
            kept.append(note)
            room -= height(note)
    if len(kept) == len(notes):
        return kept
    rest = f"The report has {counted(len(notes) - len(kept), 'more note')}"
    return [*kept, f"{rest}." if has_report else f"{rest}: add --out FOLDER to write it."]


def _tables(
    rows: list[list[Text]], prose: Sequence[int], room: int, frame: box.Box | None
) -> Iterator[Table]:
    """One table, or as many as keep every number on one line. The first row has the titles."""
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
        table = Table(box=frame, pad_edge=False, collapse_padding=bool(frame))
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
