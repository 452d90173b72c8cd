"""Check a model for the mistakes, and the strains on NEC, that change its answer."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain

import numpy as np

from validation.model.findings import booms, feeds, joints, soil, strains
from validation.model.layout import Layout
from validation.model.origin import Note, Origin
from validation.model.wiring import Wiring


def findings(wiring: Wiring, frequencies: Iterable[float]) -> list[Note]:
    """The model's repairs, and what is wrong after them: the first of each kind at each place."""
    band = sorted(frequencies)
    layout = _own_wires(wiring.layout)
    first_notes: dict[tuple[Origin, str], Note] = {}
    for note in chain(
        joints.overlapping(layout),
        wiring.repairs,
        booms.booms(layout),
        joints.contacts(layout),
        joints.near_misses(layout),
        joints.at_the_ground(layout),
        soil.contact(wiring),
        soil.earthed_apart(wiring, band[-1]),
        soil.buried_feeds(wiring.layout),
        soil.low_wires(layout, band[0]),
        strains.radius_steps(layout),
        feeds.misplaced(wiring.layout, band[-1]),
        feeds.surroundings(wiring.layout),
        feeds.shared_spots(wiring.model),
        strains.guidelines(layout.model, band[0], band[-1]),
        strains.metals(wiring.model, band[0]),
    ):
        first_notes.setdefault(note[:2], note)
    return list(first_notes.values())


def hopeless(notes: Iterable[Note]) -> bool:
    """Whether one of these findings means that no mesh can converge."""
    return any(isinstance(note, joints.Hopeless) for note in notes)


def _own_wires(layout: Layout) -> Layout:
    """The layout less the terminals that a repair added, which are no fault of the author's."""
    model = layout.model
    count = len(layout.model.geometry)
    if not model.terminals:
        return layout
    added = np.arange(count) >= count - model.terminals
    return Layout(replace(model, sources=[], links=[], terminals=0).without(added))
