"""Where compiled code is kept between runs."""

import logging
import os
import secrets
from functools import cache
from pathlib import Path

import numba
from numba.misc.appdirs import AppDirs


@cache
def cache_setting(source_folder: Path) -> str | None:
    """numba's CACHE_DIR: empty for beside the source, and None if nowhere can be written to.

    These are numba's own places, in its order. Its search ends in an exception if all fail, and on
    Windows retries a folder that it may not write to without end, as `tempfile` does.
    """
    if numba.config.CACHE_DIR and _writable(Path(numba.config.CACHE_DIR)):
        return numba.config.CACHE_DIR
    if _writable(source_folder / "__pycache__"):
        return ""
    personal = Path(AppDirs("numba", appauthor=False).user_cache_dir)
    if personal.is_absolute() and _writable(personal):  # with no home, it begins with a bare "~"
        return os.fspath(personal)
    logging.getLogger("mom").warning(
        "momcheck: the solver is compiled afresh on each run, since there is nowhere to keep it. "
        "To save that time, set NUMBA_CACHE_DIR to a folder that can be written to."
    )
    return None


def _writable(folder: Path) -> bool:
    probe = folder / f".{secrets.token_hex(6)}.part"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError:
        return False
    return True
