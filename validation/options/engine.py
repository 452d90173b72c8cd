"""The command of a NEC engine, as a user gives it."""

import os
import re
import shlex
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from validation.errors import InputError

DECK, OUTPUT = "{deck}", "{output}"
_EXAMPLE = f"nec2c -i {DECK} -o {OUTPUT}"


class Command(NamedTuple):
    """The `words` that run a NEC program. `name` is safe to print and to draw."""

    name: str
    words: tuple[str, ...]


def command(option: str, given: Any) -> Command:
    """From a command line, or from its words. Its files are found now: it will run elsewhere."""
    try:
        words = split(given) if isinstance(given, str) else list(map(os.fsdecode, given))
    except (ValueError, TypeError) as error:
        raise InputError(f"{option} is not a command such as '{_EXAMPLE}': {error}") from error
    if any("\0" in word for word in words):
        raise InputError(f"{option} has a null character in it")
    for mark, meaning in ((DECK, "read its cards"), (OUTPUT, "write its listing")):
        if not any(mark in word for word in words[1:]):
            raise InputError(
                f"{option} needs {mark} where the program is to {meaning}, as in '{_EXAMPLE}'"
            )
    if marks := {"<", ">", "|", "&&", ";", f"<{DECK}", f">{OUTPUT}"}.intersection(words):
        raise InputError(f"{option} runs without a shell, so put {min(marks)!r} into a script")
    if (program := shutil.which(os.path.expanduser(words[0]))) is None:  # noqa: PTH111
        why = "is not a program" if _is_file(words[0]) else "is neither a file nor on the PATH"
        raise InputError(f"{option}: {words[0]!r} {why}. A path with blanks needs quotes")
    rest = [str(Path(word).absolute()) if _is_file(word) else word for word in words[1:]]
    return Command(_name(words), (str(Path(program).absolute()), *rest))


def split(line: str) -> list[str]:
    """A command line's words.

    On Windows a backslash and an apostrophe are part of a path, and only " quotes.
    """
    lexer = shlex.shlex(line, posix=True)
    lexer.whitespace_split = True
    lexer.commenters = ""
    if sys.platform == "win32":
        lexer.escape = ""
        lexer.quotes = '"'
    return list(lexer)


def _is_file(word: str) -> bool:
    return os.path.isfile(word)  # noqa: PTH113  Path's raises for a word too long to be a name


def _name(words: Sequence[str]) -> str:
    """The engine's name: its script's, if it is given one first, as python is."""
    stem = Path(words[1] if _is_file(words[1]) else words[0]).stem
    name = " ".join(re.findall(r"[\w.+-]+", stem)).strip("_")[:40]
    return name if name not in ("", "mom") else "the engine"
