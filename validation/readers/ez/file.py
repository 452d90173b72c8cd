"""Read an `.ez` file into its one model."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from validation.errors import InputError
from validation.model.antenna import Model, ModelFile
from validation.model.geometry import Geometry
from validation.model.origin import Note, Origin, PlacedError
from validation.model.sleeves import clothed
from validation.readers.ez import limits
from validation.readers.ez.attachments import Attacher
from validation.readers.ez.blocks import Blocks
from validation.readers.ez.frame import DamageError, frame_of
from validation.readers.ez.ground import ground_of
from validation.readers.ez.links import links
from validation.readers.ez.places import Places
from validation.readers.ez.wires import bare_geometry, metals, sleeves
from validation.results.vocabulary import NoteKind
from validation.units import MAX_SWEEP

_SETTINGS = Origin(0, "settings")


@dataclass
class EznecFile(ModelFile):
    blocks: Blocks
    bare: Geometry
    frequency: float
    data: bytes

    def outline(self) -> tuple[Geometry, float | None]:
        return self.bare, self.frequency

    def own_models(self) -> Iterator[Model]:
        blocks = self.blocks
        notes = self.notes
        header, tables, _ = blocks.frame
        if blocks.plane_wave:
            raise PlacedError(_SETTINGS, "excitation by a plane wave is not supported")
        geometry = self.bare
        model = Model(
            geometry, [], metals(geometry, blocks), ground=ground_of(blocks.frame, self.data)
        )
        virtual = tables["wires"][-1]["segments"] if blocks.virtual_labels else 0
        places = Places(geometry, virtual, model.ground.present)
        model.links += links(blocks, places, notes)
        attacher = Attacher(model, places, blocks.at_segment_ends, notes)
        for number, row in enumerate(tables["loads"], 1):
            attacher.load(number, row, header["load_form"] or header["old_load_form"])
        for number, row in enumerate(tables["sources"], 1):
            attacher.source(number, row)
        if not model.sources:
            raise InputError(f"{self.path} has no source")
        places.add_terminals(model)
        model.runs = dict.fromkeys([self.frequency, *self._sweep()], 1)
        yield clothed(model, sleeves(geometry, blocks))

    def _sweep(self) -> list[float]:
        """The stored sweep's frequencies in hertz, or none if it does not suit the model.

        EZNEC keeps the last sweep that was run, often that of another antenna.
        """
        start, stop, step = self.blocks.sweep
        if not any(self.blocks.sweep):
            return []
        sweep = f"The stored sweep from {start:g} to {stop:g} MHz"
        megahertz = self.frequency / 1e6
        if not 1e-12 < start <= megahertz <= stop < 1e12:
            text = f"{sweep} does not cover the model's {megahertz:g} MHz, and is left out."
        elif not 0 < stop - start < step * (MAX_SWEEP - 2):
            text = f"{sweep}, in steps of {step:g}, is left out."
        else:
            text = f"{sweep} is solved too, after the model's {megahertz:g} MHz."
            self.notes.append(Note(_SETTINGS, NoteKind.READING, text))
            later = range(1, math.floor((stop - start) / step + 1e-4) + 1)
            return [float(f"{1e6 * x:.12g}") for x in (start, *(start + n * step for n in later))]
        self.notes.append(Note(_SETTINGS, NoteKind.READING, text))
        return []


def parse_ez(path: Path, data: bytes) -> EznecFile:
    try:
        blocks = Blocks(frame_of(data))
    except DamageError as error:
        raise InputError(f"{path} is cut short, damaged or not an EZNEC file: {error}") from error
    for kind in blocks.unknown:
        raise InputError(
            f"{path} has a block of type {kind}, which is unknown here and may change the antenna"
        )
    if blocks.wires < 1:
        raise InputError(f"{path} has no wires")
    remarks = [
        f"Another program's block, of type {kind}, is left out." for kind in blocks.private[:1]
    ]
    remarks += blocks.unfamiliar()
    notes = [Note(_SETTINGS, NoteKind.READING, text) for text in remarks]
    if blocks.at_segment_ends:
        text = (
            "With NEC-5 as the engine, a source or load is at a segment's end: here its gap covers "
            "the segments on both sides. Lines and networks, and what shares their place, are at "
            "their segment's centre, half a segment from there."
        )
        notes.append(Note(_SETTINGS, NoteKind.READING, text))
    megahertz = limits.positive(_SETTINGS, "frequency in MHz", blocks.frame.header["megahertz"])
    bare = bare_geometry(blocks.frame.tables["wires"][: blocks.wires])
    return EznecFile(path, notes, None, None, blocks, bare, float(f"{1e6 * megahertz:.12g}"), data)
