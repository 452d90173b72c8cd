"""Read what nec2c or Fortran NEC-2 printed."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

import mom
from mom.inner import Floats

# Fortran's columns touch, and it prints a three-digit exponent without its E.
_NUMBER = re.compile(
    r"[-+]?(?:\d*\.\d+(?:E[-+]\d\d\d?(?![.\d])|[-+]\d{3}(?![.\d]))?|\d+|NAN|INF(?:INITY)?)", re.I
)
_FREQUENCY = re.compile(r"FREQUENCY\s*[:=]\s*(\S+)\s*MHZ")
_AVERAGE = re.compile(r"AVERAGE POWER GAIN[:=]\s*(\S+).*\(\s*(\S+)\)\*PI")
_EFFICIENCY = re.compile(r"EFFICIENCY\s*=\s*(\S+)\s*PERCENT")


@dataclass
class Solution:
    """Keyed by segment number, from 1. `terminals` has the voltage and impedance at networks."""

    frequency: float
    impedances: dict[int, complex]
    terminals: dict[int, tuple[complex, complex]]
    segments: Floats  # rows of the centre's x, y, z, then length, two angles and radius
    efficiency: float = np.nan
    first_gain: float = np.nan  # dBi, in the first direction printed
    average_gain: float = np.nan  # over all the space that there is, so 1 without loss
    currents: list[complex] = field(default_factory=list)


def read_listing(lines: Sequence[str]) -> list[Solution]:
    solutions: list[Solution] = []
    frequency, segments, terminals, ground = np.nan, np.zeros((0, 7)), {}, False
    for at, line in enumerate(lines):
        if (
            not (text := line.strip().upper())
            or text[0].isdigit()
            or text[:2].strip("-+").isdigit()
        ):
            continue
        title = text.strip("- ") if text.startswith("-") else ""
        if title == "SEGMENTATION DATA":
            segments = segment_table(lines, at)
        elif match := _FREQUENCY.match(text):
            frequency = 1e6 * _numbers(match[1])[0]
        elif title == "ANTENNA ENVIRONMENT":
            ground = "FREE SPACE" not in " ".join(lines[at : at + 4]).upper()
        elif title.startswith("STRUCTURE EXCITATION DATA"):
            terminals = {
                int(row[1]): (complex(*row[2:4]), complex(*row[6:8]))
                for row in _table(lines, at, 11)
            }
        elif title == "ANTENNA INPUT PARAMETERS":
            impedances = {int(row[1]): complex(*row[6:8]) for row in _table(lines, at, 11)}
            solutions.append(Solution(frequency, impedances, terminals, segments))
            terminals = {}
        elif not solutions:
            continue
        elif title == "CURRENTS AND LOCATION":
            solutions[-1].currents = [complex(*row[6:8]) for row in _table(lines, at, 10)]
        elif title == "RADIATION PATTERNS" and np.isnan(solutions[-1].first_gain):
            solutions[-1].first_gain = next((row[4] for row in _table(lines, at, 5)), np.nan)
        elif match := _EFFICIENCY.match(text):
            solutions[-1].efficiency = _numbers(match[1])[0] / 100
        elif (match := _AVERAGE.match(text)) and abs(
            _numbers(match[2])[0] - 4 / (1 + ground)
        ) < 0.01:
            solutions[-1].average_gain = _numbers(match[1])[0] / (1 + ground)
    return solutions


def segment_table(lines: Sequence[str], heading: int) -> Floats:
    return np.array([row[1:8] for row in _table(lines, heading, 8)]).reshape(-1, 7)


def segment_mismatch(ours: mom.Segments, printed: Floats) -> Floats:
    """How far each segment is from its printed row, in units of the fourth decimal.

    The angles are compared as directions, since a vertical segment has no azimuth.
    """
    if len(printed) != len(ours):
        return np.full(len(ours), np.inf)
    rise, turn = np.radians(printed[:, 4:6].T)
    direction = np.column_stack(
        [np.cos(rise) * np.cos(turn), np.cos(rise) * np.sin(turn), np.sin(rise)]
    )
    numbers = np.column_stack([(ours.start + ours.end) / 2, ours.length, ours.radius])
    apart = np.abs(printed[:, [0, 1, 2, 3, 6]] - numbers).max(axis=1)
    return 1e4 * np.maximum(apart, np.degrees(np.abs(direction - ours.direction).max(axis=1)))


def _numbers(text: str) -> list[float]:
    found = [float(re.sub(r"(?<=\d)(?=[-+])", "E", number)) for number in _NUMBER.findall(text)]
    return found or [np.nan]


def _table(lines: Sequence[str], heading: int, columns: int) -> Iterator[list[float]]:
    """The rows of numbers under a heading, which has a few lines of titles first."""
    begun = False
    for at in range(heading + 1, len(lines)):
        text = lines[at].strip()
        if re.match(r"-?\.?\d", text) and len(row := _numbers(text)) >= columns:
            begun = True
            yield row
        elif (begun and text) or (not begun and at > heading + 20):
            return
