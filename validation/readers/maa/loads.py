"""A load's impedance, and the wires' metal."""

import math
from dataclasses import dataclass

import numpy as np

import mom
from validation.model.antenna import Impedance, Metal
from validation.model.origin import Note, PlacedError
from validation.readers.maa.sections import Part, Site
from validation.results.vocabulary import NoteKind
from validation.units import METALS

_COPPER = "copper", METALS["copper"], 1.0
_ALUMINIUM = "aluminium", METALS["aluminium"], 1.0
_IRON = "iron", 1e7, 150.0
# By MMANA's number: a wire and a pipe of each, then the user's own. With S/m and permeability.
_METALS = dict(enumerate([_COPPER, _COPPER, _ALUMINIUM, _ALUMINIUM, _IRON, _IRON, _COPPER], 1))
_USERS_OWN = 7


@dataclass(frozen=True)
class _Rational:
    """Coefficients of rising powers of s, in radians a second."""

    numerator: tuple[float, ...]
    denominator: tuple[float, ...]

    def __call__(self, frequency: float) -> complex:
        s = 2j * math.pi * frequency
        with np.errstate(all="ignore"):
            return complex(
                np.polyval(self.numerator[::-1], s) / np.polyval(self.denominator[::-1], s)
            )


def impedance_of(load: Part, frequency: float) -> Impedance:
    """A load's impedance, by its type: 0 for L, C and Q, 1 for R + jX, and 2 for Laplace."""
    kind, *values = load.values
    if kind == 1:
        return complex(*values)
    return _rational(load, frequency) if kind else _tuned(load, frequency)


def _tuned(load: Part, frequency: float) -> Impedance:
    """A coil, a capacitor, or both in parallel. Q becomes a resistance, at this frequency."""
    _, microhenries, picofarads, quality = load.values
    if min(load.values) < 0:
        raise PlacedError(load.origin, "its L, C and Q must not be negative")
    coil, capacitor = microhenries * 1e-6 or None, picofarads * 1e-12 or None
    omega = 2 * math.pi * frequency
    if coil and capacitor:
        return mom.ParallelRLC(quality * omega * coil or None, coil, capacitor)
    reactance = omega * coil if coil else 1 / (omega * capacitor) if capacitor else 0.0
    if not reactance:
        return 0j
    return mom.SeriesRLC(reactance / quality if quality else None, coil, capacitor)


def _rational(load: Part, frequency: float) -> Impedance:
    """The file has a pair for each power of s: the numerator's, then the denominator's."""
    values = load.values[1:]
    function = _Rational(tuple(values[::2]), tuple(values[1::2]))
    if not values or len(values) % 2 or not np.isfinite(function(frequency)):
        raise PlacedError(
            load.origin, "it needs pairs of coefficients of s that give a finite impedance"
        )
    return function


def metal_of(site: Site, segments: int, notes: list[Note]) -> list[Metal]:
    if not site.material:
        return []
    name, conductivity, permeability = _METALS[site.material]
    named = "its own metal" if site.material == _USERS_OWN else name
    magnetic = f" and permeability {permeability:g}" if permeability != 1 else ""
    text = (
        f"The file has no constants for {named}. "
        f"Solid {name} of {conductivity / 1e6:g} MS/m{magnetic} is taken."
    )
    notes.append(Note(site.line, NoteKind.READING, text))
    return [Metal(site.line, np.arange(segments), conductivity, permeability)]
