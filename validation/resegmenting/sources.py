"""The sources that NEC-2 lacks, and how to read their impedance in its listing."""

from dataclasses import replace

from validation.model.antenna import Model
from validation.model.grids import PATTERN
from validation.model.origin import Note
from validation.results.vocabulary import NoteKind

_AS_VOLTAGE = "The deck has a voltage source for this current source, with the same impedance."
_BEHIND_GYRATOR = (
    "NEC-2 has no current source, so the deck feeds this one through a gyrator. Its impedance is "
    "the admittance that NEC lists for the source."
)
_IN_HALVES = "The deck has this source as two, one on each segment. Add their impedances."


def plainly_fed(model: Model) -> tuple[Model, list[Note]]:
    """The model with a voltage for a lone current source, and notes on reading NEC's listing.

    A lone source's kind only scales the currents, which shows in nothing but near fields.
    """
    notes = []
    scaled = any(grid.kind != PATTERN for grids in model.requests.values() for grid in grids)
    if len(model.sources) == 1 and model.sources[0].by_current and not scaled:
        model = replace(model, sources=[model.sources[0]._replace(by_current=False)])
        notes.append(Note(model.sources[0].origin, NoteKind.READING, _AS_VOLTAGE))
    for source in model.sources:
        if source.by_current or source.partner is not None:
            text = _BEHIND_GYRATOR if source.by_current else _IN_HALVES
            notes.append(Note(source.origin, NoteKind.READING, text))
    return model, notes
