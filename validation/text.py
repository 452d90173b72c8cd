"""Decode a text file in whatever encoding it was saved."""

import codecs
import re
from pathlib import Path

from validation.errors import InputError

# UTF-32's marks begin with UTF-16's, so they come first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def as_lines(path: Path, data: bytes, code_page: str = "cp1252") -> list[str]:
    """The lines of the file at `path`, from its bytes.

    `code_page` is taken for a file that is not in Unicode.
    """
    # Ctrl-Z ends a DOS file, and whatever follows it is left over from the disk.
    text = _decode(data, code_page).partition("\x1a")[0].rstrip("\x00")
    if "\x00" in text:
        raise InputError(f"{path} is not a text file")
    return re.split(r"\r*\n|\r", text.replace("\ufeff", ""))


def _decode(data: bytes, code_page: str) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    head = data[:200]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.7 * len(high_bytes):
            return data.decode(encoding, errors="replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Cards are ASCII in every code page, so only comments could come out wrong.
        return data.decode(code_page, errors="replace")
