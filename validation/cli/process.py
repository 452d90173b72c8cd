"""Settings for a process that runs one command and ends."""

import atexit
import gc
import sys
from collections.abc import Sequence

from validation.cli.compiling import share_compilation

_WHILE_LOADING, _LATER = 700_000, 20_000  # new objects before a search for garbage


def prepare(arguments: Sequence[str]) -> None:
    """Tune the process for a quick start and end, given the command line's `arguments`."""
    share_compilation(arguments[0] if arguments else "")
    if not any(word.startswith("--scheduler") for word in arguments):
        # xarray loads Dask's arrays if it finds them, only to rule them out.
        sys.modules.setdefault("dask", None)  # type: ignore[arg-type]
    # Loading the libraries makes many objects and no garbage, and the end frees all at once.
    gc.set_threshold(_WHILE_LOADING)
    gc.callbacks.append(lambda *_: gc.set_threshold(_LATER))
    atexit.register(gc.freeze)
