"""Read files within a limit, and write them whole or not at all."""

import os
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from validation.errors import InputError


def read_bytes(path: Path, most_bytes: int) -> bytes:
    """The file's contents. An `InputError` if it cannot be read, or is over the limit."""
    try:
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    if len(data) > most_bytes:
        raise InputError(f"{path} is larger than the limit of {most_bytes // 10**6} MB")
    return data


def require_writable(folder: Path) -> None:
    """Refuse a folder that could not be made or written to, without making it."""
    try:
        existing = next(filter(os.path.lexists, (folder, *folder.absolute().parents)), None)
        if existing is None:
            raise InputError(f"cannot write to {folder}: there is no drive {folder.anchor}")
        if not existing.is_dir():
            raise InputError(f"cannot write to {folder}: {existing} is not a folder")
        # Not by `tempfile`, which on Windows retries without end where it may not write.
        probe = _scratch(existing)
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from error


def _scratch(folder: Path) -> Path:
    return folder / f".{secrets.token_hex(6)}.part"


def reason(error: OSError) -> str:
    """Why a file could not be written, in words for a user.

    Windows lets no one replace or remove a file that a spreadsheet, say, has open.
    """
    cause = f"{error.strerror or error}"
    if sys.platform == "win32" and isinstance(error, PermissionError):
        return f"{cause}. If another program has it open, close it there"
    return cause


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path to write to, which becomes `path` only if the block succeeds."""
    scratch = _scratch(path.parent)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {reason(error)}") from error


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(encoded(text))


def encoded(text: str) -> bytes:
    """As UTF-8, with a backslash escape for whatever that cannot hold."""
    return text.encode("utf-8", errors="backslashreplace")
