"""Run compiled work on several threads.

Plain threads serve in place of numba's parallel loops: they add nothing to the first compilation,
do not spin while LAPACK works, and are safe after a fork. NUMBA_NUM_THREADS limits them.
"""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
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


def one_blas_thread() -> AbstractContextManager:
    """BLAS's threads spin after their work, which on a small matrix costs more than they gain."""
    return _blas().limit(limits=1)


def allowed_blas_threads() -> AbstractContextManager:
    """As many as BLAS would take, but within a container's quota."""
    usual = max((library["num_threads"] for library in _blas().info()), default=1)
    return _blas().limit(limits=math.ceil(min(usual, cores_allowed())))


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
