"""Keep a sweep's finished points in a folder, each under a name that its inputs decide."""

import dataclasses
import numbers
import re
from collections.abc import Iterator, Sequence
from functools import cache, partial
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from typing import Any, get_args, get_origin, get_type_hints
from zipfile import BadZipFile

import numpy as np
import xarray as xr

import mom
from validation.errors import InputError
from validation.files import replacing
from validation.results.records import Record

_BRANCH = "|"  # between the names on the path to an array
_KIND = "#"  # the name under which a branch keeps its type


def place(folder: Path, task: partial) -> Path:
    """The file for a task's records, named by a hash of the version, function and arguments."""
    digest = sha256(version("momcheck").encode())
    for part in _parts((task.func.__module__, task.func.__name__, task.args, task.keywords)):
        digest.update(part + b"\0")
    return folder / f"{digest.hexdigest()[:32]}.npz"


def _parts(value: Any) -> Iterator[bytes]:
    """Bytes that identify a value, for the hash."""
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


def keep(path: Path, records: Sequence[Any]) -> None:
    """Write a task's records."""
    with replacing(path) as scratch, scratch.open("wb") as file:
        np.savez(file, **dict(_flat("", list(records))))


def recall(path: Path) -> list[Any] | None:
    """A task's records. None if they are absent or damaged, so that it has to be solved."""
    tree: dict[str, Any] = {}
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            for key in arrays.files:
                *branches, leaf = key.split(_BRANCH)[1:]
                branch = tree
                for name in branches:
                    branch = branch.setdefault(name, {})
                branch[leaf] = arrays[key][()]
        return _grown(tree)
    except (OSError, ValueError, EOFError, BadZipFile, KeyError, TypeError):
        return None


def _flat(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Arrays under their paths. Nothing is pickled, so opening a checkpoint runs no code."""
    if isinstance(value, Record) or _name(type(value)) in _solution_kinds():
        kind = _name(type(value))
        parts = value._asdict() if isinstance(value, tuple) else vars(value)  # type: ignore[attr-defined]
    elif isinstance(value, xr.Dataset):
        kind = "dataset"
        parts = {
            str(key): {
                "dims": np.array(array.dims, str),
                "data": array.values,
                "attrs": array.attrs,
            }
            for key, array in value.variables.items()
        }
    elif isinstance(value, dict):
        kind = "dict"
        parts = value
    elif isinstance(value, list) and all(isinstance(x, Record | mom.Solution) for x in value):
        kind = "list"
        parts = {str(n): item for n, item in enumerate(value)}
    else:
        if value is not None:
            yield name, value
        return
    yield name + _BRANCH + _KIND, kind
    for key, part in parts.items():
        yield from _flat(name + _BRANCH + key, part)


def _grown(tree: Any) -> Any:
    """The value that `_flat` took apart, from its arrays in nested dictionaries."""
    if not isinstance(tree, dict):
        return tree
    kind = tree.pop(_KIND)
    parts = {key: _grown(part) for key, part in tree.items()}
    if kind == "list":
        return list(parts.values())
    if kind == "dict":
        return parts
    if kind == "dataset":
        return xr.Dataset({key: _variable(**array) for key, array in parts.items()})
    if kind in Record.kinds:
        return Record.kinds[kind](**parts)
    part = _solution_kinds()[kind]
    return part(**dict.fromkeys(get_type_hints(part)) | parts)  # None is not stored


def _variable(dims: np.ndarray, data: Any, attrs: dict[str, Any]) -> xr.Variable:
    return xr.Variable(dims.tolist(), data, {name: str(text) for name, text in attrs.items()})


def _name(kind: type) -> str:
    return f"{kind.__module__}.{kind.__name__}"


@cache
def _solution_kinds() -> dict[str, type]:
    """The classes of which a `mom.Solution` is made, by name."""
    kinds: dict[str, type] = {}
    waiting: list[Any] = [mom.Solution]
    while waiting:
        hint = waiting.pop()
        kind = get_origin(hint) or hint
        waiting += get_args(hint)
        if isinstance(kind, type) and (dataclasses.is_dataclass(kind) or hasattr(kind, "_fields")):
            kinds[_name(kind)] = kind
            waiting += get_type_hints(kind).values()
    return kinds


def kept(folder: Path) -> list[Path]:
    """The files in the folder that are a checkpoint's."""
    return [path for path in folder.glob("*.npz") if re.fullmatch(r"[0-9a-f]{32}", path.stem)]
