"""Read what nec2c, or Fortran NEC-2, NEC-4 or NEC-5, printed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

import mom
from mom.inner import Floats
from validation.model.grids import ELECTRIC, MAGNETIC
from validation.model.ground import FREE, LOSSY, soil_index
from validation.peer import printed
from validation.peer.columns import numbers, table
from validation.peer.printed_waves import (
    PrintedWave,
    read_receiving_heading,
    read_receiving_row,
    read_wave,
)
from validation.peer.tables import GROUND_WAVE, NOTHING, Table, read_near, read_pattern
from validation.results.vocabulary import MININEC

_FREQUENCY = re.compile(r"FREQUENCY\s*[:=]\s*(\S+)\s*MHZ")
_WAVELENGTH = re.compile(r"WAVELENGTH\s*[:=]\s*(\S+)")
_CELL = re.compile(r"TOTAL SEGMENTS USED.*SYMMETRIC CELL\s*[:=]\s*(\d+)")
_AVERAGE = re.compile(r"AVERAGE POWER GAIN[:=]\s*(\S+).*\(\s*(\S+)\)\*PI")
_EFFICIENCY = re.compile(r"EFFICIENCY\s*=\s*(\S+)\s*PERCENT")
_POWER = re.compile(r"INPUT POWER\s*=\s*(\S+)\s*WATTS")
_RADIATED = re.compile(r"RADIATED POWER\s*=\s*(\S+)\s*WATTS")
_PRINTED_EFFICIENCY = 1e-4  # a unit of its last digit
_ECHO = re.compile(r"\W*(?:DATA CARD|INPUT LINE)[^\d]*\d+ +([A-Z]{2}) +(-?\d+)")
_NEC5_BANNER = "ELECTROMAGNETICS CODE (NEC-5)"
_NEAR = {
    "NEAR ELECTRIC FIELDS": ELECTRIC,
    "NEAR MAGNETIC FIELDS": MAGNETIC,
    "RADIATED FIELDS NEAR GROUND": GROUND_WAVE,
}


@dataclass
class Solution:
    """What a peer answers at one frequency, in SI units, and what it says of the model.

    Dictionaries are keyed by segment number, from 1. `terminals` has the voltage and impedance at
    networks. `ground` and `loads` are None if the listing leaves them out. A solution for plane
    waves has no impedances, but in `waves` a solution for each, with its `wave` and its `induced`
    currents.
    """

    frequency: float
    impedances: dict[int, complex]
    terminals: dict[int, tuple[complex, complex]]
    segments: Floats  # rows of the centre's x, y, z, then length, two angles and radius
    efficiency: float = np.nan
    first_gain: float = np.nan  # dBi, in the first direction printed; infinite if it has none
    power: float = np.nan  # watts from the sources
    patterns: tuple[Table, ...] = ()
    near: dict[str, list[Table]] = field(default_factory=dict)  # by E, H or GROUND_WAVE
    beyond: bool = False  # whether the next pattern has a second ground or a screen
    average_gain: float = np.nan  # over all the space that there is, so 1 without loss
    pattern_powers: tuple[float, ...] = ()  # the share of the input in each averaged pattern
    cliff: bool = False  # whether a pattern has a second ground or a screen
    far_soil: tuple[float, float] | None = None  # that ground, if it begins at the origin
    currents: list[complex] = field(default_factory=list)
    voltages: dict[int, complex] = field(default_factory=dict)
    ground: printed.PrintedGround | None = None
    loads: list[printed.PrintedLoad] | None = None
    links: list[printed.PrintedLink] = field(default_factory=list)
    tags: Sequence[float] = ()
    cell: int = 0  # the segments whose loads symmetry repeats; 0 if not printed
    waves: list["Solution"] = field(default_factory=list)
    wave: PrintedWave | None = None
    induced: dict[int, complex] = field(default_factory=dict)
    feeds: Sequence[printed.PrintedFeed] = ()  # the sources' rows, as they are printed
    counted_twice: bool = False  # whether `efficiency` is the printed one less such a power
    seconds: float = np.nan  # that the peer took, if it was run


class _Reception:
    """Gathers the waves that follow one another, with nothing else changed, in one solution."""

    def __init__(self, solutions: list[Solution]) -> None:
        self.solutions = solutions
        self.group: Solution | None = None
        self.heading: PrintedWave | None = None  # of the receiving pattern that is being printed

    def begin(self, now: Solution, wave: PrintedWave) -> Solution:
        if self.group is None:
            self.group = replace(now, waves=[], near={})
            self.solutions.append(self.group)
        # With no power put in, a directive gain is a power gain.
        self.group.waves.append(replace(now, wave=wave, induced={}, near={}, efficiency=1.0))
        return self.group.waves[-1]

    def add_row(self, now: Solution, wave: PrintedWave, segment: int, current: complex) -> Solution:
        last = self.group.waves[-1] if self.group else None
        if last is None or last.wave != wave:
            last = self.begin(now, wave)
        last.induced[segment] = current
        return last


def read_listing(lines: Sequence[str]) -> list[Solution]:
    """The solutions in a listing's lines, in the order in which they are printed."""
    solutions: list[Solution] = []
    # NEC prints much only when it changes, so each solution begins as a copy of the last.
    now = Solution(np.nan, {}, {}, np.zeros((0, 7)))
    wavelength = np.nan
    reception = _Reception(solutions)
    latest: Solution | None = None  # the one that further results belong to
    is_nec5 = False
    ground_card = ""  # the name of the last that was echoed
    for at, line in enumerate(lines):
        text = line.strip().upper()
        if reception.heading and (row := read_receiving_row(text, reception.heading)):
            latest = reception.add_row(now, *row)
        if not text or text[0].isdigit() or text[:2].strip("-+").isdigit():
            continue
        title = text.strip("- ") if text.startswith("-") else ""
        if title in ("FREQUENCY", "ANTENNA ENVIRONMENT"):
            reception.group = None
        if _NEC5_BANNER in text:
            is_nec5 = True
        elif echo := _ECHO.match(text):
            ground_card = echo[1] if echo[1] in ("GN", "GD") else ground_card
            if echo[1] in ("EX", "NT", "TL") or (echo.groups() == ("PT", "3") and reception.group):
                # PT 3 prints no wave, so what follows can be given to none.
                reception.group = latest = None
            now.links = [] if echo[1] in ("NT", "TL") else now.links
        elif wave := read_wave(text):
            latest = reception.begin(now, wave)
        elif title == "RECEIVING PATTERN PARAMETERS":
            reception.heading = read_receiving_heading(lines, at)
        elif title == "SEGMENTATION DATA":
            now.segments = segment_table(lines, at)
            now.tags = [row[-1] for row in table(lines, at, 9, coordinates=True)]
        elif match := _CELL.match(text):
            now.cell = int(match[1])
        elif match := _FREQUENCY.match(text):
            now.frequency = 1e6 * numbers(match[1])[0]
        elif match := _WAVELENGTH.match(text):
            wavelength = numbers(match[1])[0]
        elif title == "ANTENNA ENVIRONMENT":
            now.ground = printed.read_ground(lines, at)
            if now.ground and is_nec5 and ground_card == "GD":
                # NEC-5 prints Sommerfeld's name for this ground too.
                now.ground = now.ground._replace(method=MININEC)
        elif title == "STRUCTURE IMPEDANCE LOADING":
            now.loads = printed.read_loads(lines, at)
        elif title == "NETWORK DATA":
            now.links = printed.read_links(lines, at)
            if reception.group:  # its first wave is announced before them
                reception.group.links = now.links
        elif title.startswith("STRUCTURE EXCITATION DATA"):
            rows = printed.read_feeds(lines, at)
            now.terminals = {row.segment: (row.voltage, row.impedance) for row in rows}
        elif title == "ANTENNA INPUT PARAMETERS":
            feeds = printed.read_feeds(lines, at)
            impedances = {feed.segment: feed.impedance for feed in feeds}
            voltages = {feed.segment: feed.voltage for feed in feeds}
            latest = replace(now, impedances=impedances, voltages=voltages, feeds=feeds, near={})
            solutions.append(latest)
            now.terminals = {}
            now.links = []
        elif latest:
            _read_result(latest, lines, at, title, wavelength)
    return solutions


def _read_result(
    solution: Solution, lines: Sequence[str], at: int, title: str, wavelength: float
) -> None:
    """Add to a solution the result that begins at line `at`, if one does."""
    text = lines[at].strip().upper()
    halves = 1 + (solution.ground is not None and solution.ground.kind != FREE)
    if title == "CURRENTS AND LOCATION" and solution.wave:
        listed = (row for row in table(lines, at, 6) if np.isfinite(row[0]))
        solution.induced |= {int(row[0]): complex(*row[-4:-2]) for row in listed}
    elif title == "CURRENTS AND LOCATION":
        solution.currents = [complex(*row[-4:-2]) for row in table(lines, at, 6)]
    elif title == "WIRE CURRENTS":
        # This is NEC-5's only table of segments. It has no angles and no radii, and its lengths
        # are in wavelengths of the medium that each segment is in.
        rows = np.array([row[:10] for row in table(lines, at, 10)]).reshape(-1, 10)
        solution.currents = (rows[:, 6] + 1j * rows[:, 7]).tolist()
        if np.array_equal(rows[:, 0], 1 + np.arange(len(rows))):
            solution.tags = rows[:, 1].tolist()
            unknown = np.full((len(rows), 3), np.nan)
            index = np.where(rows[:, 4:5] < 0, _refractive_index(solution), 1.0)
            solution.segments = np.column_stack([wavelength / index * rows[:, 2:6], unknown])
    elif title == "RADIATION PATTERNS":
        if np.isnan(solution.first_gain) and (row := next(table(lines, at, 5), None)):
            solution.first_gain = row[4] if row[4] > NOTHING else np.inf
        solution.patterns += (read_pattern(lines, at, solution.efficiency, solution.beyond),)
        solution.beyond = False
    elif title in _NEAR:
        solution.near.setdefault(_NEAR[title], []).append(read_near(lines, at))
    elif match := _POWER.match(text):
        solution.power = numbers(match[1])[0]
    elif (match := _RADIATED.match(text)) and solution.power:
        # These have five digits, where the efficiency of a lossy antenna has one or two.
        solution.efficiency = numbers(match[1])[0] / solution.power
    elif match := _EFFICIENCY.match(text):
        rounded = numbers(match[1])[0] / 100
        if not abs(solution.efficiency - rounded) < _PRINTED_EFFICIENCY:
            solution.efficiency = rounded
    elif title == "FAR FIELD GROUND PARAMETERS":
        solution.cliff = True
        solution.far_soil = printed.read_far_soil(lines, at)
        solution.beyond = True
    elif match := _AVERAGE.match(text):
        average = numbers(match[1])[0]
        angle = numbers(match[2])[0]
        solution.pattern_powers += (average * angle / 4,)
        # Soil takes a share of the power that no listing gives.
        lossy = solution.cliff or (solution.ground is not None and solution.ground.kind == LOSSY)
        if abs(angle - 4 / halves) < 0.01 and not lossy:
            solution.average_gain = average / halves


def _refractive_index(solution: Solution) -> float:
    """The refractive index of the solution's soil, or 1 if it has none."""
    ground = solution.ground
    if ground is None or ground.permittivity is None or ground.conductivity is None:
        return 1.0
    return soil_index((ground.permittivity, ground.conductivity), solution.frequency)


def segment_table(lines: Sequence[str], heading: int) -> Floats:
    """The table of segments under a heading, as in `Solution.segments`."""
    rows = table(lines, heading, 8, coordinates=True)
    return np.array([row[1:8] for row in rows]).reshape(-1, 7)


def segment_mismatch(ours: mom.Segments, printed: Floats, relative: float = 0.0) -> Floats:
    """How far each segment is from its printed row, in units of the fourth decimal.

    For a table of fewer digits, the unit is that `relative` part of each number, if it is more.
    The angles are compared as directions, since a vertical segment has no azimuth.
    """
    if len(printed) != len(ours):
        return np.full(len(ours), np.inf)
    rise, turn = np.radians(printed[:, 4:6].T)
    direction = np.column_stack(
        [np.cos(rise) * np.cos(turn), np.cos(rise) * np.sin(turn), np.sin(rise)]
    )
    numbers = np.column_stack([(ours.start + ours.end) / 2, ours.length, ours.radius])
    apart = np.abs(printed[:, [0, 1, 2, 3, 6]] - numbers)
    apart /= np.maximum(1e-4, relative * np.abs(numbers))
    turned = np.degrees(np.abs(direction - ours.direction).max(axis=1))
    turned /= max(1e-4, relative * 100)  # an angle has up to three digits before its point
    return np.maximum(apart.max(axis=1), turned)
