"""Read an analyser's one-port Touchstone file, with scikit-rf.

That library runs the numbers of all lines together, and names no line when it fails. So each line
is looked over here first, and it is handed only those that count.
"""

import io
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mom.inner import Complexes, Floats
from validation.errors import InputError
from validation.files import read_bytes
from validation.model.origin import Origin, PlacedError, in_file
from validation.text import as_lines

_MOST_BYTES = 20_000_000
_SUFFIX = re.compile(r"\.(?:s(\d+)p|ts)", re.I)
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.I)
_OPTION_LINE = re.compile(r"\s*#\s*[kmg]?hz\b", re.I)
# The words of the option line, which may come in any order. The first of each is its default.
_OPTIONS = ("ghz", "hz", "khz", "mhz"), ("s", "z"), ("ma", "ri", "db")
_KEYWORDS = (
    "version",
    "number of ports",
    "number of frequencies",
    "reference",
    "network data",
    "end",
)
_ONE_PORT = "momcheck compares a one-port measurement: save S11 alone, as .s1p"
_MOST_REFLECTION = 1.5  # a poor calibration gives a little over one


class Measurement(NamedTuple):
    """A measured S11, by rising frequency in hertz. `reflection` refers to `reference` ohms."""

    frequency: Floats
    reflection: Complexes
    reference: float
    remarks: list[str]

    @property
    def impedance(self) -> Complexes:
        """In ohms. That of an exact open circuit is very great, but finite."""
        rest = np.where(self.reflection == 1, 1e-15, 1 - self.reflection)
        return self.reference * (1 + self.reflection) / rest


def is_measurement(path: Path) -> bool:
    """Whether a file is Touchstone's, by its suffix or by an option line near its start."""
    if _SUFFIX.fullmatch(path.suffix):
        return True
    try:
        with path.open("rb") as file:
            return any(map(_OPTION_LINE.match, as_lines(path, file.read(4096))))
    except (OSError, ValueError, InputError):
        return False


def read_measurement(path: Path) -> Measurement:
    """The points of a one-port Touchstone file. A fault is an `InputError` that names its line."""
    from skrf.io.touchstone import Touchstone

    lines = as_lines(path, read_bytes(path, _MOST_BYTES))
    named = _SUFFIX.fullmatch(path.suffix)
    if named and named[1] and int(named[1]) != 1:
        raise InputError(f"{path} has {int(named[1])} ports by its name; {_ONE_PORT}")
    with in_file(path):
        kept, rows = _looked_over(lines)
        if not rows:
            raise InputError(f"{path} has no measured point")
        text = io.StringIO("\n".join(kept))
        text.name = "measured.s1p"
        try:
            with np.errstate(all="ignore"):
                parsed = Touchstone(text)
        except (ValueError, LookupError, np.linalg.LinAlgError) as error:
            raise InputError(f"{path} cannot be read as a Touchstone file: {error}") from error
        if parsed.frequency_nb not in (None, len(rows)):
            raise InputError(f"{path} announces {parsed.frequency_nb} points, and has {len(rows)}")
        reference = complex(np.ravel(parsed.z0)[0]).real
        return _in_order(parsed.f, parsed.s[:, 0, 0], reference, rows)


def _looked_over(lines: list[str]) -> tuple[list[str], list[int]]:
    """The lines for the library, and the number of each that holds a point."""
    kept: list[str] = []
    rows: list[int] = []
    options = ""
    for number, whole in enumerate(lines, 1):
        line = whole.partition("!")[0].strip()
        origin = Origin(number)
        if line.startswith("#"):
            again = _options(origin, line)
            if options and again != options:
                raise PlacedError(origin, "this option line differs from the first")
            kept.append(options := again)
        elif line.startswith("["):
            kept += _keyword(origin, line)
        elif line and kept and kept[-1] == "[reference]":
            kept[-1] += f" {_ohms(origin, line)}"
        elif line:
            if not options:
                raise PlacedError(
                    origin,
                    f"{line[:40]!r} comes before any option line, such as '# Hz S RI R 50', which "
                    "a Touchstone file needs",
                )
            kept.append(_point(origin, line))
            rows.append(number)
    return kept, rows


def _options(origin: Origin, line: str) -> str:
    """An option line with every word given, in the usual order."""
    words = line[1:].lower().split()
    ohms = "50"
    if "r" in words:
        at = words.index("r")
        ohms = _ohms(origin, " ".join(words[at + 1 : at + 2]))
        del words[at : at + 2]
    chosen = [[word for word in words if word in kind] for kind in _OPTIONS]
    if sum(map(len, chosen)) < len(words) or any(len(given) > 1 for given in chosen):
        raise PlacedError(
            origin,
            f"{line[:40]!r} is not an option line that can be used: it takes Hz, kHz, MHz or GHz; "
            "S or Z; RI, MA or DB; and R with the ohms",
        )
    unit, parameter, form = (
        (*given, kind[0])[0] for given, kind in zip(chosen, _OPTIONS, strict=True)
    )
    return f"# {unit} {parameter} {form} r {ohms}"


def _ohms(origin: Origin, text: str) -> str:
    if not (_NUMBER.fullmatch(text) and 0 < float(text) < np.inf):
        raise PlacedError(origin, f"the reference impedance must be positive, not {text[:40]!r}")
    return repr(float(text))


def _keyword(origin: Origin, line: str) -> list[str]:
    """The line to pass on for a keyword of the format's second version, if one is needed."""
    name, _, value = (part.strip() for part in line[1:].lower().partition("]"))
    if name == "number of ports" and value != "1":
        raise PlacedError(origin, f"this file has {value[:9]} ports; {_ONE_PORT}")
    if name == "matrix format":  # of one entry
        return []
    if name not in _KEYWORDS:
        raise PlacedError(origin, f"the keyword {line[:40]!r} is not one of a one-port file")
    value = _ohms(origin, value) if name == "reference" and value else value
    return [f"[{name}] {value}".strip()]


def _point(origin: Origin, line: str) -> str:
    words = line.split()
    if all(map(_NUMBER.fullmatch, words)) and len(words) == 3:
        return " ".join(words)
    if all(map(_NUMBER.fullmatch, words)):
        more = f", as of two ports; {_ONE_PORT}" if len(words) == 9 else ""
        raise PlacedError(
            origin, f"a point is a frequency and two numbers, and this line has {len(words)}{more}"
        )
    wrong = next(word for word in words if not _NUMBER.fullmatch(word))
    advice = ""
    if "," in line or ";" in line:
        advice = "; write decimal points, with blanks between the numbers"
    raise PlacedError(origin, f"{wrong[:40]!r} is not a number{advice}")


def _in_order(
    hertz: Floats, reflection: Complexes, reference: float, rows: list[int]
) -> Measurement:
    """The points by rising frequency, less any at 0 Hz, and with repeated ones averaged."""
    for n in np.flatnonzero(~((hertz >= 0) & (hertz < 1e15)))[:1]:
        raise PlacedError(Origin(rows[n]), f"{hertz[n]:g} Hz is no frequency")
    for n in np.flatnonzero(~(np.abs(reflection) <= _MOST_REFLECTION))[:1]:
        raise PlacedError(
            Origin(rows[n]),
            f"a reflection of {abs(reflection[n]):.3g} is no antenna's: see whether the option "
            "line names the right form",
        )
    alternating = hertz > 0
    if not alternating.any():
        raise PlacedError(Origin(rows[0]), "the only frequency is 0 Hz")
    rounded = [float(f"{value:.14g}") for value in hertz[alternating]]
    frequency, group, counts = np.unique(rounded, return_inverse=True, return_counts=True)
    total = np.zeros(len(frequency), complex)
    np.add.at(total, group, reflection[alternating])
    remarks = []
    if not alternating.all():
        remarks.append("Its point at 0 Hz is left out.")
    if (counts > 1).any():
        remarks.append("Its points at the same frequency are averaged.")
    return Measurement(frequency, np.asarray(total / counts, complex), reference, remarks)
