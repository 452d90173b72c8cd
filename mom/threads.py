"""Run compiled work on several threads.

Plain threads serve in place of numba's parallel loops: they add nothing to the first compilation,
do not spin while LAPACK works, and are safe after a fork. NUMBA_NUM_THREADS limits them.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from typing import TypeVar

import numba
from threadpoolctl import ThreadpoolController

Task = TypeVar("Task")
Result = TypeVar("Result")


def thread_count() -> int:
    return numba.config.NUMBA_NUM_THREADS


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


def one_blas_thread() -> AbstractContextManager:
    """BLAS's threads spin after their work, which on a small matrix costs more than they gain."""
    return _blas().limit(limits=1)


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
