"""Call a solver's function within a time limit, and outlive whatever it does."""

import ctypes
import pickle
import sys
import tempfile
import threading
import time
import weakref
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from queue import Empty, SimpleQueue
from subprocess import PIPE, Popen, TimeoutExpired
from typing import IO, Any, Protocol

from validation.peer import worker
from validation.peer.interface import PeerError
from validation.peer.processes import WATCH_SECONDS, Family, ending_cleanly, last_words
from validation.results.vocabulary import Failure

_LOADING_SECONDS = 60  # at the least: a solver's libraries may be slow to import


class Caller(Protocol):
    """A way to call a solver's function: in a thread, or in a process of its own."""

    def call(self, argument: Any, seconds: float) -> tuple[Any, float]:
        """What the function returns for this argument, and the seconds that it took."""


def _returned(outcome: worker.Outcome) -> tuple[Any, float]:
    if outcome.trouble:
        raise PeerError(outcome.trouble, Failure.DECLINED if outcome.declined else Failure.CRASHED)
    return outcome.value, outcome.seconds


def _too_slow(seconds: float) -> PeerError:
    return PeerError(f"it was stopped at the time limit of {seconds:g} s", Failure.HUNG)


@dataclass(frozen=True)
class InThread:
    """A function of this process, so that it keeps its closure and can be debugged."""

    function: Callable[[Any], Any]

    def call(self, argument: Any, seconds: float) -> tuple[Any, float]:
        outcomes: list[worker.Outcome] = []
        thread = threading.Thread(
            target=lambda: outcomes.append(worker.attempt(self.function, argument)), daemon=True
        )
        deadline = time.monotonic() + seconds
        thread.start()
        try:
            while thread.is_alive() and time.monotonic() < deadline:
                thread.join(WATCH_SECONDS)  # on Windows, a longer wait would not see Ctrl+C
            if not outcomes:
                raise _too_slow(seconds)
        finally:
            if not outcomes and thread.ident:
                # This ends Python code. A thread that is stuck in compiled code is left behind.
                identity = ctypes.c_ulong(thread.ident)
                error = ctypes.py_object(SystemExit)
                ctypes.pythonapi.PyThreadState_SetAsyncExc(identity, error)
        return _returned(outcomes[0])


class InProcess:
    """The function `name` of a module or a file, in a process of its own.

    That process serves many calls. After one that hangs or kills it, the next starts another.
    """

    def __init__(self, source: str, name: str) -> None:
        self._target = source, name
        self._worker: _Worker | None = None
        self._lock = threading.RLock()

    @classmethod
    @cache
    def shared(cls, module: str, name: str) -> "InProcess":
        """The one caller that all runs share, for a module that does not change meanwhile."""
        return cls(module, name)

    def start(self, seconds: float) -> None:
        """Load the function, or raise a `PeerError` that says why it cannot be."""
        with self._lock:
            if self._worker is None or not self._worker.stop.alive:
                self._worker = _Worker(*self._target, max(seconds, _LOADING_SECONDS))

    def call(
        self, argument: Any, seconds: float, most_bytes: float = float("inf")
    ) -> tuple[Any, float]:
        with self._lock:
            self.start(seconds)
            assert self._worker is not None
            return _returned(self._worker.ask(argument, seconds, most_bytes))


class _Worker:
    """One process. It ends with `stop`, or when this object is dropped."""

    def __init__(self, source: str, name: str, seconds: float) -> None:
        self._screen = tempfile.TemporaryFile()  # noqa: SIM115  `stop` closes it
        words = [sys.executable, "-P", worker.__file__, source, name]
        self._process = Popen(
            words, stdin=PIPE, stdout=PIPE, stderr=self._screen, start_new_session=True
        )
        self._family = Family(self._process)
        self._outcomes: SimpleQueue[worker.Outcome | None] = SimpleQueue()
        self.stop = weakref.finalize(self, _end, self._family, self._screen)
        threading.Thread(
            target=_listen, args=(self._process.stdout, self._outcomes), daemon=True
        ).start()
        loaded = self._wait(seconds, float("inf"))
        if loaded.trouble:
            self.stop()
            raise PeerError(loaded.trouble)

    def ask(self, argument: Any, seconds: float, most_bytes: float) -> worker.Outcome:
        assert self._process.stdin is not None
        with suppress(OSError):  # if it has died, the wait says how
            worker.send(self._process.stdin, argument)
        return self._wait(seconds, most_bytes)

    def _wait(self, seconds: float, most_bytes: float) -> worker.Outcome:
        deadline = time.monotonic() + seconds
        with ending_cleanly():
            try:
                while time.monotonic() < deadline:
                    with suppress(Empty):
                        return self._outcomes.get(timeout=WATCH_SECONDS) or self._died()
                    self._family.require_within(most_bytes)
                raise _too_slow(seconds)
            except BaseException:
                self.stop()
                raise

    def _died(self) -> worker.Outcome:
        with suppress(TimeoutExpired):
            self._process.wait(1)
        complaint = last_words(self._screen)
        ending = f"its process ended with status {self._process.returncode}"
        raise PeerError(f"{ending}, saying {complaint!r}" if complaint else ending)


def _listen(stream: IO[bytes], outcomes: SimpleQueue) -> None:
    """Pass on each outcome that the process sends, and then None."""
    with stream:
        while (message := worker.receive(stream)) is not None:
            try:
                outcomes.put(worker.Outcome(*pickle.loads(message)))
            except Exception as error:  # such as a class that only the solver's file has
                outcomes.put(worker.Outcome(trouble=f"its answer is not plain numbers: {error}"))
    outcomes.put(None)


def _end(family: Family, screen: IO[bytes]) -> None:
    family.kill()
    for stream in (family.process.stdin, screen):
        with suppress(OSError):
            assert stream is not None
            stream.close()
