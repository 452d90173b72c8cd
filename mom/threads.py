"""Run compiled work on several threads.

Plain threads serve in place of numba's parallel loops: they add nothing to the first compilation,
do not spin while LAPACK works, and are safe after a fork. NUMBA_NUM_THREADS limits them.
"""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import cache
from threading import Lock
from typing import TypeVar

import numba
from threadpoolctl import ThreadpoolController

from mom.container import cores_allowed

Task = TypeVar("Task")
Result = TypeVar("Result")


def thread_count() -> int:
    """Threads beyond a container's quota would only be stopped in turn, and hold up the rest."""
    if "NUMBA_NUM_THREADS" in os.environ:
        return numba.config.NUMBA_NUM_THREADS
    return math.ceil(min(numba.config.NUMBA_NUM_THREADS, cores_allowed()))


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


class _OneThread:
    """Entered from any thread and to any depth. Only the outermost entry costs time."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._depth = 0
        self._limit = ExitStack()
        self.usual = 1  # BLAS's own number of threads

    def __enter__(self) -> None:
        with self._lock:
            if not self._depth:
                self.usual = max((x.num_threads for x in _blas().lib_controllers), default=1)
                self._limit.enter_context(_blas().limit(limits=1))
            self._depth += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._depth -= 1
            if not self._depth:
                self._limit.close()


_ONE_THREAD = _OneThread()


def one_blas_thread() -> AbstractContextManager:
    """BLAS's threads spin after their work, which on a small matrix costs more than they gain."""
    return _ONE_THREAD


@contextmanager
def allowed_blas_threads() -> Iterator[None]:
    """As many as BLAS would take, but within a container's quota."""
    with _ONE_THREAD, _blas().limit(limits=math.ceil(min(_ONE_THREAD.usual, cores_allowed()))):
        yield


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process, since a fork inherits no threads."""
    return ThreadPoolExecutor(thread_count(), "mom")


def in_order(work: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
    """The results in the tasks' order, so that sums over them repeat bit for bit.

    `work` must not call this itself: it would wait for the threads that it occupies.
    """
    if len(tasks) == 1 or thread_count() == 1:
        return map(work, tasks)
    return _pool(os.getpid()).map(work, tasks)
