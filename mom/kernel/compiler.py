"""The one way in which kernel functions are compiled."""

import inspect
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event

from mom.kernel.cache import cache_setting

Function = TypeVar("Function", bound=Callable)

# Reordering is left out: it would undo sums that are arranged to avoid cancellation.
_FAST_MATH = {"contract", "nnan", "ninf", "nsz"}
# No kernel function allocates, so numba's reference counting is turned off (`_nrt`): its atomic
# operations on shared arrays make threads wait for each other, and lengthen the compilation.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


class _Notice(event.Listener):
    """Says once that the wait is for the compiler. Code from the cache raises no event."""

    said = False

    def on_start(self, started: event.Event) -> None:
        if not self.said and started.data["dispatcher"].py_func.__module__.startswith("mom."):
            self.said = True
            if cache_setting(Path(__file__).parent) is not None:  # or else it has warned
                message = "momcheck: compiling the solver; later runs skip this."
                logging.getLogger("mom.compiling").info(message)

    def on_end(self, ended: event.Event) -> None:
        """The results follow, which says enough."""


event.register("numba:compile", _Notice())


def compiled(function: Function) -> Function:
    """Callable from Python, and cached if possible. The GIL is released, so threads scale."""
    setting, theirs = cache_setting(Path(inspect.getfile(function)).parent), numba.config.CACHE_DIR
    options = {"cache": setting is not None, "nogil": True, **_OPTIONS}
    numba.config.CACHE_DIR = setting or ""  # read only now, as the function is wrapped
    try:
        return numba.njit(fastmath=_FAST_MATH, **options)(function)
    finally:
        numba.config.CACHE_DIR = theirs


def internal(function: Function) -> Function:
    """Callable from compiled code only."""
    return numba.njit(no_cpython_wrapper=True, fastmath=_FAST_MATH, **_OPTIONS)(function)


def internal_sum(function: Function) -> Function:
    """As `internal`, for a plain sum, which vectorises only if its terms may be reordered."""
    fast_math = _FAST_MATH | {"reassoc"}
    return numba.njit(no_cpython_wrapper=True, fastmath=fast_math, **_OPTIONS)(function)


def inlined(function: Function) -> Function:
    """As `internal`, but compiled into the caller, so that a loop round it still vectorises."""
    options = {"forceinline": True, "no_cpython_wrapper": True, **_OPTIONS}
    return numba.njit(fastmath=_FAST_MATH, **options)(function)
