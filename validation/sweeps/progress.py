"""Progress bars, drawn on standard error and only on a terminal."""

from collections.abc import Collection, Iterator
from typing import TypeVar

from rich.console import Console

Item = TypeVar("Item")


def track(items: Collection[Item], label: str, show: bool) -> Iterator[Item]:
    console = Console(stderr=True)
    if not (show and console.is_terminal):
        yield from items
        return
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    text = TextColumn("{task.description}", markup=False)
    columns = text, BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        yield from bar.track(items, description=label)
