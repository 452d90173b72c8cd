"""Run a sweep's independent tasks, in this process or on a Dask cluster, keeping what is done."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, Self, TypeVar

from validation.errors import InputError, printable
from validation.files import require_writable
from validation.options.option import Sweeping
from validation.sweeps import checkpoint
from validation.sweeps.progress import track

Result = TypeVar("Result")
_CONNECT_SECONDS = 10


@dataclass(frozen=True)
class Runner:
    """Runs tasks. `client` is a Dask client or a scheduler's address, and `folder` a checkpoint."""

    progress: bool = False
    client: Any = None
    folder: str | PathLike[str] | None = None

    @classmethod
    def of(cls, options: Sweeping) -> Self:
        return cls(options.progress, options.client, options.checkpoint)

    def run(self, tasks: Sequence[partial[list[Result]]], label: str) -> list[Result]:
        """Each task gives a list of records. They come back in the tasks' order."""
        done: dict[int, list[Result]] = {}
        places: list[Path] = []
        if self.folder is not None:
            require_writable(Path(self.folder))
            places = [checkpoint.place(Path(self.folder), task) for task in tasks]
            done = {n: kept for n, path in enumerate(places) if (kept := checkpoint.recall(path))}
        waiting = {n: task for n, task in enumerate(tasks) if n not in done}
        if done:
            label += f" ({len(done)} kept from before)"
        with closing(self._finishing(waiting)) as finishing:
            for _ in track(waiting, label, self.progress):
                n, records = next(finishing)
                done[n] = records
                if places:
                    checkpoint.keep(places[n], done[n])
        return [record for n in range(len(tasks)) for record in done[n]]

    def _finishing(self, tasks: dict[int, partial]) -> Any:
        """A generator of each task's number and records, in the order in which they finish."""
        if self.client is None:
            return ((n, task()) for n, task in tasks.items())
        return _on_cluster(self.client, tasks)


def _on_cluster(client: Any, tasks: dict[int, partial]) -> Iterator[tuple[int, Any]]:
    try:
        import distributed
    except ImportError as error:
        raise InputError(
            "a cluster needs Dask: install momcheck with its extra, 'momcheck[cluster]'"
        ) from error
    with ExitStack() as stack:
        if isinstance(client, str):
            try:
                client = stack.enter_context(
                    distributed.Client(client, timeout=_CONNECT_SECONDS, set_as_default=False)
                )
            except (OSError, ValueError) as error:
                raise InputError(f"cannot reach a Dask scheduler at {client!r}: {error}") from error
        if tasks and not client.nthreads():
            address = printable(client.scheduler.address)
            print(
                f"momcheck: the scheduler has no workers yet. Waiting for one: start it with "
                f"`dask worker {address}`.",
                file=sys.stderr,
            )
        futures = {client.submit(task, pure=False): n for n, task in tasks.items()}
        stack.callback(client.cancel, list(futures))
        try:
            for future in distributed.as_completed(futures, loop=client.loop):
                yield futures[future], future.result()
        except (distributed.KilledWorker, distributed.CancelledError) as error:
            raise InputError(f"the cluster lost a part of the sweep: {error}") from error
