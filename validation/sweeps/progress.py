"""Progress bars, drawn on standard error and only on a terminal."""

import logging
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import TypeVar

from rich.console import Console

Item = TypeVar("Item")


class _Relay(logging.Handler):
    def __init__(self, show: Callable[[str], None]) -> None:
        super().__init__()
        self._show = show

    def emit(self, record: logging.LogRecord) -> None:
        self._show(record.getMessage())


@contextmanager
def _following_the_meshes(show: Callable[[str], None]) -> Iterator[None]:
    """Meanwhile, `show` gets the solver's word on each mesh that it begins."""
    logger = logging.getLogger("mom.refining")
    relay = _Relay(show)
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(relay)
    try:
        yield
    finally:
        logger.removeHandler(relay)
        logger.setLevel(level)


def track(items: Collection[Item], label: str, show: bool) -> Iterator[Item]:
    """The items, with a progress bar if `show` and there is a terminal.

    The bar of a single item pulses, since no one knows how many meshes it will take.
    """
    console = Console(stderr=True)
    if not (show and console.is_terminal):
        yield from items
        return
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    is_single = len(items) == 1
    columns = [
        TextColumn("{task.description}", markup=False),
        BarColumn(20),
        *([] if is_single else [MofNCompleteColumn()]),
        TimeElapsedColumn(),
        TextColumn("{task.fields[mesh]}", markup=False),
    ]
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=None if is_single else len(items), mesh="")
        with _following_the_meshes(lambda text: bar.update(task, mesh=text, refresh=True)):
            for item in items:
                yield item
                bar.advance(task)
