"""The solver that a user names: a ready one, a function in a file, or the function itself."""

import os
import re
import shutil
from collections.abc import Callable
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from validation.errors import InputError
from validation.files import read_bytes

NEC2C, PYNEC, MOM = "nec2c", "pynec", "mom"
_MOST_BYTES = 50_000_000


class Ready(NamedTuple):
    """A solver in Python that momcheck knows how to call."""

    module: str
    distribution: str


PACKAGES = {
    PYNEC: Ready("PyNEC", "PyNEC"),
    "momwire": Ready("momwire", "momwire"),
    "pymininec": Ready("mininec", "pymininec"),
    MOM: Ready("mom", "momcheck"),
}
READY = NEC2C, *PACKAGES


class Solver(NamedTuple):
    """A solver that a user names. A ready one has only its `name`, which is safe to print."""

    name: str
    file: str = ""
    function: str | Callable[..., Any] = ""  # its name, if it is in a `file`
    checksum: str = ""  # of the file, so that a resumed run notices a change


def is_installed(name: str) -> bool:
    """Whether the ready solver of this name can be run."""
    if name == NEC2C:
        return shutil.which(NEC2C) is not None
    return find_spec(PACKAGES[name].module) is not None


def how_to_get(name: str) -> str:
    """A clause that says how to install the ready solver of this name."""
    if name == NEC2C:
        return "install nec2c (on Debian or Ubuntu: apt install nec2c)"
    return f"install it with: pip install {PACKAGES[name].distribution}"


def solver(option: str, given: Any) -> Solver:
    """From a ready name, FILE.py:FUNCTION, or a function."""
    if isinstance(given, Solver):
        return given
    if callable(given):
        unwrapped = getattr(given, "func", given)  # of a partial
        title = getattr(unwrapped, "__name__", type(unwrapped).__name__)
        return Solver(_safe(title), function=given)
    text = os.fspath(given) if isinstance(given, os.PathLike) else given
    if isinstance(text, str) and (name := text.strip().lower()) in READY:
        if not is_installed(name):
            missing = "is not on the PATH" if name == NEC2C else "is not installed"
            other = f", or take the same NEC-2 as --{option} pynec" if name == NEC2C else ""
            raise InputError(f"{option}: {name} {missing}; {how_to_get(name)}{other}")
        return Solver(name)
    file, _, function = str(text).rpartition(":")
    if not (isinstance(text, str) and file.lower().endswith(".py") and function.isidentifier()):
        raise InputError(
            f"{option} must be FILE.py:FUNCTION or one of {', '.join(READY)}, not {given!r}"
        )
    path = Path(file).expanduser()
    checksum = sha256(read_bytes(path, _MOST_BYTES)).hexdigest()
    return Solver(_safe(f"{path.stem}:{function}"), str(path.absolute()), function, checksum)


def _safe(name: str) -> str:
    """A function's name, fit to print, and unlike that of any ready solver."""
    name = " ".join(re.findall(r"[\w.:+-]+", name)).strip("_")[:40] or "function"
    return f"{name} function" if name in READY else name
