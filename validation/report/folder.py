"""Fill a folder with one run's files, and remove what an earlier run left there.

A list in the folder gives the checksum of each file written. Only a file that still matches it is
removed, so that nothing is lost that a user made or has edited.
"""

import re
from base64 import b64encode
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from validation.errors import InputError
from validation.files import encoded, read_bytes, reason, write_text
from validation.stored.storage import load

LIST = ".momcheck-files"
_MOST_BYTES = 10**9
Entry = tuple[str, str]  # a name within the folder, and a checksum


def fill(folder: Path, files: Mapping[str, str], spared: Collection[str] = ()) -> None:
    """Write `files`, given as text by name. An earlier file whose name is `spared` stays."""
    take_stock(folder)
    earlier = _listed(folder)
    staying = {entry for entry in earlier if entry[0] in files or entry[0] in spared}
    for name, checksum in earlier - staying:
        _remove(folder, name, checksum)
    written = {(name, _checksum(encoded(text))) for name, text in files.items()}
    # Until the last is written, a file may be either run's.
    _write_list(folder, staying | written)
    for name, text in files.items():
        write_text(folder / name, text)
    _write_list(folder, {entry for entry in staying if entry[0] not in files} | written)


def take_stock(folder: Path) -> None:
    """List the files of a run that kept no list. It needs that run's `results.nc` still there."""
    if not (folder / LIST).exists() and (found := set(_recognised(folder))):
        _write_list(folder, found)


def _write_list(folder: Path, entries: set[Entry]) -> None:
    write_text(folder / LIST, "".join(f"{digest}  {name}\n" for name, digest in sorted(entries)))


def _listed(folder: Path) -> set[Entry]:
    text = _contents(folder / LIST).decode("utf-8", "replace")
    lines = re.findall(r"^([0-9a-f]{64})  ([^\0\r\n]+)", text, re.M)
    return {(name, checksum) for checksum, name in lines}


def _recognised(folder: Path) -> Iterator[Entry]:
    """What release 0.1.0 wrote. It kept no list, but its page and results hold copies."""
    page = _contents(folder / "report.html")
    if b'<p class="brand">momcheck</p>' in page:
        for path in folder.glob("figures/*.svg"):
            if b'base64,%s"' % b64encode(data := _contents(path)) in page:
                yield f"figures/{path.name}", _checksum(data)
    if (folder / "design.nec").is_file():
        with suppress(InputError, KeyError):
            yield "design.nec", _checksum(encoded(load(folder / "results.nc").attrs["nec_deck"]))
    for path in folder.glob("results*.s*p"):
        if re.fullmatch(r"results(-run\d+)?\.s\d+p", path.name):
            data = _contents(path)
            if data.startswith(b"! momcheck: error bars are in results.csv\n"):
                yield path.name, _checksum(data)


def _remove(folder: Path, name: str, checksum: str) -> None:
    path = folder / name
    # The list may have come with someone else's folder, so it is not trusted to stay within it.
    if path.is_symlink() or not path.is_file() or folder.resolve() not in path.resolve().parents:
        return
    if _checksum(_contents(path)) != checksum:
        return
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot remove {path}, an earlier run's: {reason(error)}") from error
    if not path.parent.samefile(folder):
        with suppress(OSError):  # unless it is empty, it stays
            path.parent.rmdir()


def _contents(path: Path) -> bytes:
    with suppress(InputError, OSError):
        if path.is_file():
            return read_bytes(path, _MOST_BYTES)
    return b""


def _checksum(data: bytes) -> str:
    return sha256(data).hexdigest()
