"""What a listing says of a plane wave: its own line, or its rows in a receiving pattern."""

import cmath
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from validation.results.vocabulary import Hand

PRINTED_ANGLE = 6e-3  # just over half of NEC's last digit
PRINTED_RATIO = 6e-4
_HANDS = {"LINEAR": Hand.LINEAR, "RIGHT": Hand.RIGHT, "LEFT": Hand.LEFT}
_NUMBER = r"\s*(-?\d*\.\d+)"
_POLARISATION = rf"ETA[:=]{_NUMBER}.*?TYPE[ :-]*(LINEAR|RIGHT|LEFT).*?AXIAL RATIO[:=]{_NUMBER}"
_WAVE = re.compile(rf"PLANE WAVE.*?THETA[:=]{_NUMBER}.*?PHI[:=]{_NUMBER}.*?{_POLARISATION}")
_ROW = re.compile(r"(-?\d*\.\d\d) +(-?\d*\.\d\d) +(\d\.\d+E[-+]\d\d) +(-?\d*\.\d\d) +(\d+)")
_HEADING_LINES = 6


class PrintedWave(NamedTuple):
    """A listing's plane wave, in degrees. A receiving pattern's heading has NaN theta and phi."""

    theta: float
    phi: float
    angle: float
    hand: Hand
    axial_ratio: float


def read_wave(text: str) -> PrintedWave | None:
    """The plane wave that this line, in capitals, announces. None if it announces none."""
    if not (match := _WAVE.match(text)):
        return None
    theta, phi, angle, hand, ratio = match.groups()
    return PrintedWave(float(theta), float(phi), float(angle), _HANDS[hand], float(ratio))


def read_receiving_heading(lines: Sequence[str], heading: int) -> PrintedWave | None:
    """The polarisation that all the waves of a receiving pattern have."""
    text = " ".join(lines[heading : heading + _HEADING_LINES]).upper()
    if not (match := re.search(_POLARISATION, text)):
        return None
    return PrintedWave(math.nan, math.nan, float(match[1]), _HANDS[match[2]], float(match[3]))


def read_receiving_row(text: str, heading: PrintedWave) -> tuple[PrintedWave, int, complex] | None:
    """The wave, a segment's number and its current. None if this line is no such row."""
    if not (match := _ROW.fullmatch(text)):
        return None
    theta, phi, size, phase, segment = map(float, match.groups())
    current = cmath.rect(size, math.radians(phase))
    return heading._replace(theta=theta, phi=phi), int(segment), current
