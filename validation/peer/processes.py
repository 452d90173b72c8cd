"""Watch a peer's process and all that it starts, and leave none of them behind."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from subprocess import Popen
from typing import IO

import psutil

from validation.peer.interface import PeerError

WATCH_SECONDS = 0.02
_LAST_SAID = 200  # bytes
_ENDING = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


class Family:
    """A process that began a session of its own, and its descendants."""

    def __init__(self, process: Popen) -> None:
        self.process = process
        self._members: set[psutil.Process] = set()

    def require_within(self, most_bytes: float) -> None:
        """Raise `PeerError` if the processes hold more memory than this.

        At some junctions NEC loops, and would take all the memory there is.
        """
        self._look()
        if sum(map(_memory, self._members)) > most_bytes:
            raise PeerError("it was stopped for taking far more memory than the model needs")

    def kill(self) -> None:
        self._look()
        if sys.platform != "win32":
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
        for member in self._members:
            with suppress(psutil.Error):
                member.kill()
        self.process.kill()
        self.process.wait()

    def _look(self) -> None:
        if self.process.poll() is None:
            with suppress(psutil.Error):
                parent = psutil.Process(self.process.pid)
                self._members |= {parent, *parent.children(recursive=True)}


def _memory(process: psutil.Process) -> int:
    with suppress(psutil.Error):
        return process.memory_info().rss
    return 0


def last_words(screen: IO[bytes]) -> str:
    """The end of what a process wrote to this file, on one line."""
    screen.seek(max(0, screen.seek(0, os.SEEK_END) - _LAST_SAID))
    return " ".join(screen.read().decode("ascii", "replace").split())


@contextmanager
def ending_cleanly() -> Iterator[None]:
    """If this process is told to end meanwhile, the block unwinds first, and so cleans up."""
    arrived: list[int] = []

    def unwind(number: int, _: object) -> None:
        if not arrived:
            arrived.append(number)
            raise SystemExit(128 + number)

    is_main = threading.current_thread() is threading.main_thread()
    ours = [number for number in _ENDING if is_main and signal.getsignal(number) == signal.SIG_DFL]
    try:
        for number in ours:
            signal.signal(number, unwind)
        yield
    finally:
        for number in ours:
            signal.signal(number, signal.SIG_DFL)
        if arrived:
            signal.raise_signal(arrived[0])
