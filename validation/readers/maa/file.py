"""Read a file into the one model that it holds."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import mom
from validation import units
from validation.errors import InputError
from validation.model.antenna import Load, Model, ModelFile, Source
from validation.model.geometry import Geometry
from validation.model.ground import LOSSY, PERFECT, Ground
from validation.model.origin import Note, Origin, in_file
from validation.readers.maa.frame import Frame, build_frame
from validation.readers.maa.loads import impedance_of, metal_of
from validation.readers.maa.places import spots_of
from validation.readers.maa.sections import Part, Sections, Site, parse_sections, start_of
from validation.readers.maa.segments import SLENDER, cut
from validation.results.vocabulary import MININEC, NoteKind
from validation.text import as_lines

_CODE_PAGE = "cp1251"  # the only letters that matter are Cyrillic ones in positions
_MEGAHERTZ = 14.15  # what MMANA takes for a frequency of 0
_HEAD = 4096  # bytes that hold the title and the first heading


@dataclass
class MmanaFile(ModelFile):
    sections: Sections
    frame: Frame
    frequency: float

    def outline(self) -> tuple[Geometry, float | None]:
        with in_file(self.path):
            geometry, _ = cut(self.frame, [], mom.SPEED_OF_LIGHT / self.frequency, [])
        return geometry, self.frequency

    def own_models(self) -> Iterator[Model]:
        notes = self.notes
        site = self.sections.site
        feeds, lumps = self._feeds(), self._lumps()
        spots = {part.origin: spots_of(part, self.frame, notes) for part in [*feeds, *lumps]}
        geometry, gaps = cut(self.frame, spots.values(), mom.SPEED_OF_LIGHT / self.frequency, notes)
        on = {origin: [gaps[spot] for spot in gap] for origin, gap in spots.items()}
        sources = []
        for origin, _, (degrees, volts) in feeds:
            segment, *other = on[origin]
            strength = cmath.rect(volts, math.radians(degrees))
            sources.append(Source(origin, segment, strength, partner=other[0] if other else None))
            text = (
                "The file gives no width for its gap, which is taken as "
                f"{geometry.segments.length[on[origin]].sum():.3g} m. The segments are momcheck's."
            )
            notes.append(Note(origin, NoteKind.READING, text))
        loads = [
            Load(
                part.origin,
                np.array(on[part.origin]),
                impedance_of(part, self.frequency),
                split=len(on[part.origin]) > 1,
            )
            for part in lumps
        ]
        yield Model(
            geometry,
            sources,
            [*loads, *metal_of(site, len(geometry), notes)],
            ground=_ground(site),
            runs={self.frequency: 1},
            extended_kernel=bool((geometry.segments.length < SLENDER * geometry.radius).any()),
        )

    def _feeds(self) -> list[Part]:
        feeds = [source for source in self.sections.sources if source.values[1]]
        if not feeds:
            raise InputError(f"{self.path} has no source with a voltage: add one, such as w1c")
        for origin, position, (_, volts) in self.sections.sources:
            if not volts:
                self.notes.append(
                    Note(origin, NoteKind.READING, "It has 0 volts, so it is plain wire.")
                )
            elif len(feeds) > 1 and position.anchor != "c" and not position.offset:
                text = f"It is taken to drive from the start of wire {position.wire} to its end."
                self.notes.append(Note(origin, NoteKind.READING, text))
        return feeds

    def _lumps(self) -> list[Part]:
        loads = self.sections.loads
        if self.sections.loads_on or not loads:
            return loads
        text = "The file has its loads switched off, so all of them are left out."
        self.notes.append(Note(loads[0].origin, NoteKind.READING, text))
        return []


def _ground(site: Site) -> Ground:
    if site.ground < 2:
        return Ground(PERFECT, site.line) if site.ground else Ground(origin=site.line)
    soil = units.soil("ground", "average")
    text = (
        "The soil of MMANA's real ground is not in the file. Average soil is taken (permittivity "
        "{:g}, {:g} S/m). As in MMANA, it shapes the fields and leaves the impedance alone."
    ).format(*soil)
    notes = (Note(site.line, NoteKind.READING, text),)
    return Ground(LOSSY, site.line, named="real ground", notes=notes, soil=soil, method=MININEC)


def looks_like_mmana(data: bytes) -> bool:
    """Whether it has a lone star, then a line that begins as a number does, and a heading."""
    try:
        lines = as_lines(Path(), data[:_HEAD], _CODE_PAGE)
    except InputError:
        return False
    first = start_of(lines)
    marks = [line.strip()[0] for line in lines[first:] if line.strip()][1:3]
    return first is not None and len(marks) == 2 and marks[0].isdigit() and marks[1] == "*"


def parse_mmana(path: Path, data: bytes) -> MmanaFile:
    lines = as_lines(path, data, _CODE_PAGE)
    sections = parse_sections(lines)
    notes = []
    site = sections.site
    commented = any(line.lstrip().startswith("#") for line in lines[site.line.number :])
    if sections.tapers and lines[-1].strip() and not commented:
        text = "The file stops within this line. Check that the last radius has all its digits."
        notes.append(Note(Origin(len(lines)), NoteKind.READING, text))
    if not sections.megahertz:
        text = f"The frequency is 0, for which MMANA takes {_MEGAHERTZ} MHz."
        notes.append(Note(sections.frequency_line, NoteKind.READING, text))
    line = site.reference.real if site.reference.real > 0 else None
    if site.reference != line:
        text = "The SWR's reference is taken as a pure, positive resistance, unlike the file's."
        notes.append(Note(site.line, NoteKind.READING, text))
    frequency = 1e6 * (sections.megahertz or _MEGAHERTZ)
    frame = build_frame(sections, mom.SPEED_OF_LIGHT / frequency, notes)
    return MmanaFile(path, notes, line, None, sections, frame, frequency)
