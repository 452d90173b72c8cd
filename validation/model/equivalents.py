"""The same antenna in the terms that NEC-2 has, so that NEC-2 can be right about it."""

from dataclasses import dataclass, replace

import numpy as np

import mom
from validation.model.antenna import Load, Metal, Model
from validation.model.origin import Note
from validation.model.sleeves import clothed, has_buried_sleeves, stripped
from validation.numbers import rough
from validation.results.vocabulary import NoteKind

_NARROW = 1.02  # over such a band, a skin's impedance stays within half a per cent of its middle's
_SLEEVE = (
    "The deck has this insulated wire as a thicker bare one, with an inductance along it. On that, "
    "NEC-2 is right."
)
_BURIED_SLEEVE = (
    "In the soil no bare wire is like an insulated one, so the deck has NEC-4's IS cards."
)
_LOSSY_SLEEVE = (
    "NEC-2 has no loss in a dielectric, so the deck has this insulation's as a resistance along "
    "the wire. That is the same loss only near resonance."
)


@dataclass(frozen=True)
class _Skin:
    """The internal impedance of a round wire in ohms a metre, as a function of hertz."""

    metal: mom.Conductor
    radius: float

    def __call__(self, frequency: float) -> complex:
        return complex(self.metal.per_metre(frequency, np.array([self.radius]))[0])


def for_nec2(model: Model) -> tuple[Model, list[Note]]:
    """The model in NEC-2's terms, and a note on each kind of substitution.

    A sleeve becomes Popovic's equivalent, and magnetic metal an impedance per metre. A lower
    conductivity would serve for that only in a NEC that takes every skin as thin.
    """
    bare, sleeves = stripped(model)
    model = clothed(bare, sleeves)
    notes = [Note(sleeve.origin, NoteKind.READING, _SLEEVE) for sleeve in sleeves[:1]]
    lossy = [x for x in sleeves if x.insulation.loss_tangent or x.insulation.conductivity]
    notes += [Note(sleeve.origin, NoteKind.READING, _LOSSY_SLEEVE) for sleeve in lossy[:1]]
    if has_buried_sleeves(model):
        notes = [Note(sleeves[0].origin, NoteKind.READING, _BURIED_SLEEVE)]
    loads: list[Load | Metal] = []
    for load in model.loads:
        if isinstance(load, Metal) and load.permeability != 1:
            loads += _per_metre(load, model)
            text = (
                f"NEC-2 has no permeability of {rough(load.permeability)}, so the deck has this "
                "metal's resistance and inductance per metre."
            )
            notes.append(Note(load.origin, NoteKind.READING, text))
        else:
            loads.append(load)
    return replace(model, loads=loads), list(dict.fromkeys(notes))


def _per_metre(load: Metal, model: Model) -> list[Load]:
    """A metal as a load per metre for each radius: a fixed R and L if the band is narrow."""
    metal = mom.Conductor(load.conductivity, permeability=load.permeability)
    radii = model.geometry.radius[load.segments]
    low, high = min(model.runs), max(model.runs)
    loads = []
    for radius in np.unique(radii).tolist():
        skin = _Skin(metal, radius)
        middle = (low + high) / 2
        fixed = mom.SeriesRLC(skin(middle).real, skin(middle).imag / (2 * np.pi * middle))
        part = fixed if high <= _NARROW * low else skin
        loads.append(Load(load.origin, load.segments[radii == radius], part, per_metre=True))
    return loads
