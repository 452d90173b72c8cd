"""Keep output readable in an encoding that lacks its symbols, as redirected output on Windows."""

import errno
import io
import re
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import TextIO, cast

# Spelled even where the code page has them: a Windows shell reads a pipe in another code page
# than Python writes it in, and only ASCII is the same in both.
_SIGNS = {
    "\N{MINUS SIGN}": "-",
    "±": "+-",
    "∓": "-+",
    "×": "x",
    "·": "*",
    "\N{DOT OPERATOR}": "*",
    "÷": "/",
    "\N{FRACTION SLASH}": "/",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "≈": "~",
    "≪": "<<",
    "≫": ">>",
    "→": "->",
    "←": "<-",
    "\N{MICRO SIGN}": "u",
    "\N{PRIME}": "'",
    "\N{EN DASH}": "-",
    "—": "--",
    "•": "*",
    "…": "...",
    "\N{LEFT SINGLE QUOTATION MARK}": "'",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    "“": '"',
    "”": '"',
}
_WORDS = {
    "\N{GREEK CAPITAL LETTER OMEGA}": "ohm",
    "\N{OHM SIGN}": "ohm",
    "λ": "lambda",  # Unicode calls it "lamda"
    "°": "deg",
    "∞": "inf",
    "√": "sqrt",
    "∠": "at",
    "‰": "per mille",
}
_POWER = re.compile("[⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (?:FINAL )?(\w+)")


def spelled(text: str, encoding: str | None) -> str:
    """`text` as `encoding` can carry it: symbols in ASCII, and names kept as far as possible."""
    if text.isascii() or _is_unicode(encoding):
        return text

    def spell(match: re.Match[str]) -> str:
        sign = match[0]
        whole = match.string
        before, after = whole[: match.start()][-1:], whole[match.end() :][:1]
        if sign in _SIGNS:
            return _SIGNS[sign]
        carried = bool(sign.encode(encoding or "ascii", "ignore"))
        in_a_name = sign.isalpha() and any(c.isalpha() and not c.isascii() for c in before + after)
        if carried and in_a_name:
            return sign
        if sign == "\N{GREEK SMALL LETTER MU}" and after.isalpha():
            return "u"
        if word := _word(sign):
            prefixed = word == "ohm" and before.isalpha()
            left = " " if before.isalnum() and not prefixed else ""
            right = " " if after.isalnum() else ""
            return left + word + right
        return sign if carried else _nearest(sign)

    text = _POWER.sub(lambda power: "^" + unicodedata.normalize("NFKD", power[0]), text)
    return re.sub(r"[^\x00-\x7f]", spell, text)


def _word(sign: str) -> str:
    plain = unicodedata.normalize("NFKD", sign)[0]  # the variant forms of phi, theta and epsilon
    if word := _WORDS.get(plain):
        return word
    if greek := _GREEK.fullmatch(unicodedata.name(plain, "")):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
    return ""


def _nearest(sign: str) -> str:
    """The sign without its accents, or failing that its number, which still identifies it."""
    parts = unicodedata.normalize("NFKD", sign)
    plain = "".join(_SIGNS.get(c, c) for c in parts if not unicodedata.combining(c))
    return plain if plain.isascii() else sign.encode("ascii", "backslashreplace").decode()


def _is_unicode(encoding: str | None) -> bool:
    return encoding is None or encoding.lower().startswith("utf")


class _Spelling(io.TextIOBase):
    """A stream that spells out the symbols that its encoding lacks.

    It has no `buffer`, through which click would write UTF-8 to an ASCII stream.
    """

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    @property
    def encoding(self) -> str:  # type: ignore[override]
        return self._stream.encoding

    def write(self, text: str) -> int:
        with noticing_a_closed_pipe():
            self._stream.write(spelled(text, self.encoding))
        return len(text)

    def flush(self) -> None:
        with noticing_a_closed_pipe():
            self._stream.flush()

    def close(self) -> None:
        """The stream is not ours to close."""

    def isatty(self) -> bool:
        return self._stream.isatty()

    def fileno(self) -> int:
        return self._stream.fileno()


@contextmanager
def noticing_a_closed_pipe() -> Iterator[None]:
    """Raise BrokenPipeError for a closed pipe, which Windows reports as an invalid argument."""
    try:
        yield
    except OSError as error:
        if error.errno == errno.EINVAL:
            raise BrokenPipeError(errno.EPIPE, "Broken pipe") from error
        raise


@contextmanager
def readable_streams() -> Iterator[None]:
    """Within it, all that goes to standard output and standard error is `spelled`."""

    def readable(stream: TextIO) -> TextIO:
        unicode = _is_unicode(getattr(stream, "encoding", None))
        return stream if unicode else cast(TextIO, _Spelling(stream))

    with redirect_stdout(readable(sys.stdout)), redirect_stderr(readable(sys.stderr)):
        yield
