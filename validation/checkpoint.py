"""Keep a sweep's finished points in a folder, each under a name that its inputs decide."""

import dataclasses
import numbers
import re
from collections.abc import Iterator
from functools import partial
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from validation.errors import InputError
from validation.files import replacing

Records = list[dict[str, Any]]


def place(folder: Path, task: partial) -> Path:
    digest = sha256(version("momcheck").encode())
    for part in _parts((task.func.__module__, task.func.__name__, task.args, task.keywords)):
        digest.update(part + b"\0")
    return folder / f"{digest.hexdigest()[:32]}.npz"


def _parts(value: Any) -> Iterator[bytes]:
    yield type(value).__name__.encode()
    if isinstance(value, np.ndarray):
        yield from (repr((value.shape, value.dtype)).encode(), value.tobytes())
    elif value is None or isinstance(value, str | bytes | numbers.Number | np.bool_ | Path):
        yield repr(value).encode()
    elif dataclasses.is_dataclass(value):
        yield from _parts([getattr(value, field.name) for field in dataclasses.fields(value)])
    elif isinstance(value, dict | set):
        yield from _parts(sorted(value.items() if isinstance(value, dict) else value))
    elif isinstance(value, list | tuple):
        for item in [len(value), *value]:
            yield from _parts(item)
    else:
        raise InputError(
            f"a sweep with {value!r} in it cannot be resumed: a change to it would go unnoticed"
        )


def keep(path: Path, records: Records) -> None:
    arrays = {
        f"{n} {name}": value for n, record in enumerate(records) for name, value in record.items()
    }
    with replacing(path) as scratch, scratch.open("wb") as file:
        np.savez(file, **arrays)


def recall(path: Path) -> Records | None:
    """None if the point is absent or damaged, and so has to be solved."""
    records: dict[str, dict[str, Any]] = {}
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            for key in arrays.files:
                number, name = key.split(" ", 1)
                records.setdefault(number, {})[name] = arrays[key][()]
    except (OSError, ValueError, EOFError, BadZipFile):
        return None
    return list(records.values())


def kept(folder: Path) -> list[Path]:
    return [path for path in folder.glob("*.npz") if re.fullmatch(r"[0-9a-f]{32}", path.stem)]
