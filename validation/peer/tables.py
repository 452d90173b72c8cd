"""A listing's tables of the pattern and of the near fields."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from mom.inner import Floats
from validation.peer.columns import numbers

_TITLE_LINES = 12
_SENSES = re.compile("LINEAR|RIGHT|LEFT", re.I)
_ROW = re.compile(r"\s*(-?\.?\d|\*)")
NOTHING = -999.0  # dB: NEC's floor
GROUND_WAVE = "ground wave"  # RP 1's tables of E, at rows of the distance, phi in degrees, and z


class Table(NamedTuple):
    """A pattern or a near field, by place. A value that NEC printed as no number is infinite."""

    places: Floats  # rows of theta and phi, or of x, y and z
    values: Floats  # rows of the power gains by theta and phi, or of the field's magnitude
    second_ground: bool = False  # whether a pattern was over a cliff or a screen


def read_pattern(lines: Sequence[str], heading: int, efficiency: float, cliff: bool) -> Table:
    """The power gains under a heading, by theta and phi polarisation.

    The total is shared out by the printed fields, since the gains' columns may be the axes'. A
    directive gain is multiplied by the `efficiency`.
    """
    rows = _array(lines, heading, 11)
    above = takewhile(lambda line: not _has_units(line), lines[heading : heading + _TITLE_LINES])
    titles = " ".join(above).upper()
    with np.errstate(all="ignore"):
        total = np.where(rows[:, 4] < NOTHING, 0.0, 10 ** (rows[:, 4] / 10))
        powers = rows[:, [7, 9]] ** 2
        whole = powers.sum(axis=1, keepdims=True)
        gains = total[:, None] * powers / np.where(whole == 0, 1.0, whole)
    if "DIRECTIVE" in titles:
        if np.isnan(efficiency):
            return Table(rows[:0, :2], gains[:0], cliff)
        gains *= max(efficiency, 0.0)
    return Table(rows[:, :2], np.where(np.isfinite(gains), gains, np.inf), cliff)


def read_near(lines: Sequence[str], heading: int) -> Table:
    """The field's magnitudes under a heading of NE, NH or RP 1.

    Each row has a place, and then three parts of the field at right angles.
    """
    rows = _array(lines, heading, 9)
    size = np.hypot.reduce(rows[:, 3::2], axis=1, keepdims=True)
    return Table(rows[:, :3], np.where(np.isfinite(size), size, np.inf))


def _array(lines: Sequence[str], heading: int, columns: int) -> Floats:
    return np.array(list(_rows(lines, heading, columns))).reshape(-1, columns)


def _rows(lines: Sequence[str], heading: int, columns: int) -> Iterator[list[float]]:
    """The first `columns` numbers of each row under a heading.

    A table may be empty, so it ends at the first words after its line of units.
    """
    titled = False
    for at in range(heading + 1, len(lines)):
        line = lines[at]
        if _ROW.match(line):
            titled = True
            try:  # many times faster, where no columns touch
                row = [float(word) for word in _SENSES.sub(" ", line).split()]
            except ValueError:
                row = numbers(re.sub(r"\*+", " NAN ", line))
            if len(row) >= columns:
                yield row[:columns]
        elif (titled and line.strip()) or (not titled and at > heading + _TITLE_LINES):
            return
        else:
            titled = titled or _has_units(line)


def _has_units(line: str) -> bool:
    """Whether it is the last of a table's titles. A range's phase, above them, has one DEGREES."""
    return line.upper().count("DEGREES") > 1
