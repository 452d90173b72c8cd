"""Real conductors, as the open, bare tubes that act as they do.

A thin sleeve adds capacitance and no inductance. So does a thicker wire, once the inductance that
it lacks is put back in series (Popovic and Nesic, IEE Proc. H 131, 1984).

A solid rod differs from an open tube in three ways: its flat end holds more charge, no field enters
it at a gap, and at a step the current must cross a face. docs/conductors.md has the fits.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import jn_zeros

from mom.arrays import Floats, Integers
from mom.constants import SPEED_OF_LIGHT, WAVE_IMPEDANCE
from mom.geometry.segments import Segments
from mom.model.ground import Environment
from mom.model.lengthening import lengthened, moved_fraction, moved_gap
from mom.model.parts import Insulation, Network, Span
from mom.model.structure import SOLID, Spans, Structure, Wire

CAP = 0.099  # radii: a flat end holds as much charge as so much more tube
_STEP = 0.08  # a step's inductance, over mu0 (a2 - a1)^2 / a2
_MU0 = WAVE_IMPEDANCE / SPEED_OF_LIGHT
_EPS0 = 1 / (WAVE_IMPEDANCE * SPEED_OF_LIGHT)
_MODES = jn_zeros(0, 200)  # of a tube's inside; the rest are summed as if they were all local


class Conductors(NamedTuple):
    """What a structure's wires are, beyond their axes. Places are those of the solved tubes."""

    metal_radius: Floats  # of each wire
    outer_radius: Floats  # with its sleeve
    is_tip: np.ndarray  # (wires, 2): whether its start and its end are free
    steps: list[Spans]  # a radius of the thinner wire, beside each step
    step_inductance: Floats  # henries
    inner_capacitance: Floats  # farads, inside an open tube at each of the ports' gaps

    @property
    def is_sleeved(self) -> np.ndarray:
        return self.outer_radius > self.metal_radius


@dataclass(frozen=True, eq=False)
class _Tubes(Structure):
    """The tubes that stand for a structure as `drawn`. `added` is what their ends gained."""

    drawn: Structure = field(kw_only=True)
    added: Floats = field(kw_only=True)  # (wires, 2), in metres


@dataclass(frozen=True)
class _Susceptance:
    """A capacitor's admittance by frequency. Any `soil` fills it in place of the air."""

    farads: float
    soil: Environment | None

    def __call__(self, frequency: float) -> complex:
        omega = 2 * np.pi * frequency
        filling = self.soil.half_space(omega / SPEED_OF_LIGHT) if self.soil else None
        return 1j * omega * self.farads * (filling or 1.0)


def as_tubes(structure: Structure) -> Structure:
    """The open, bare tubes that are solved: sleeved wires thicker, and solid ones longer.

    Wires and parts keep their numbers.

    The sleeves' inductance and loss, and the steps', are left to the equations.
    """
    real = conductors(structure)
    is_solid = structure.ends == SOLID
    if not (is_solid or real.is_sleeved.any()):
        return structure
    axes = structure.axes
    radius = real.metal_radius.copy()
    for sleeve, wires in sleeves(structure):
        radius[wires] *= np.exp(sleeve.nepers(radius[wires]))
    # Full-wave solutions show that a sleeved end is better left as it is.
    added = CAP * radius[:, None] * (real.is_tip & is_solid & ~real.is_sleeved[:, None])
    longer = lengthened(structure, added)
    networks = list(longer.networks)
    if is_solid:
        for gap, farads in zip(structure.ports.gaps, real.inner_capacitance, strict=True):
            middle = gap[len(gap) // 2]
            low, high = structure.buried[middle.wire]
            soil = structure.ground if low < (middle.start + middle.stop) / 2 < high else None
            there = moved_gap(gap, axes, added)
            networks.append(Network(there, there, _Susceptance(-farads, soil), 0j, 0j))
    return _Tubes(
        list(map(Wire, longer.axes.start, longer.axes.end, radius)),
        longer.sources,
        longer.loads,
        networks,
        structure.ground,
        joints=longer.joints,
        ends=structure.ends,
        drawn=structure,
        added=added,
    )


def on_tubes(tubes: Structure, wire: Integers, fraction: Floats) -> Floats:
    """The fractions of the solved tubes that are these fractions of the wires as drawn."""
    if not isinstance(tubes, _Tubes):
        return fraction
    return moved_fraction(tubes.drawn.axes, tubes.added, wire, fraction)


def sleeves(structure: Structure) -> list[tuple[Insulation, Integers]]:
    """Each of the structure's `Insulation`s, with the numbers of its wires."""
    return [
        (load, np.array([span.wire for span in structure.spans_of(load)]))
        for load in structure.loads
        if isinstance(load, Insulation)
    ]


def outlines(structure: Structure) -> Segments:
    """The wires, as thick as they are with their sleeves."""
    return replace(structure.axes, radius=conductors(structure).outer_radius)


_by_structure: WeakKeyDictionary[Structure, Conductors] = WeakKeyDictionary()


def conductors(structure: Structure) -> Conductors:
    """The radii, free ends and steps of a structure, as drawn or as tubes. It is cached."""
    if structure not in _by_structure:
        drawn = structure.drawn if isinstance(structure, _Tubes) else structure
        metal = drawn.axes.radius
        outer = metal.copy()
        for sleeve, wires in sleeves(drawn):
            outer[wires] = sleeve.radius
        partners = _partners(drawn)
        is_tip = ~drawn.environment.contacts(drawn.axes)
        for wire, end in partners:
            is_tip[wire, end] = False
        inner = [_inner_capacitance(drawn.axes, gap) for gap in drawn.ports.gaps]
        steps, henries = _steps(structure.axes, metal, partners)
        _by_structure[structure] = Conductors(metal, outer, is_tip, steps, henries, np.array(inner))
    return _by_structure[structure]


def _partners(structure: Structure) -> dict[tuple[int, int], set[tuple[int, float]]]:
    """For each wire's start (0) or end (1) that is joined, the places to which it is."""
    partners: dict[tuple[int, int], set[tuple[int, float]]] = {}
    for one, other in structure.links.tolist():
        for (wire, at), (partner, there) in ((one, other), (other, one)):
            if at % 1 == 0 and (wire, at) != (partner, there):
                partners.setdefault((int(wire), int(at)), set()).add((int(partner), there))
    return partners


def _steps(
    axes: Segments, radius: Floats, partners: dict[tuple[int, int], set[tuple[int, float]]]
) -> tuple[list[Spans], Floats]:
    """Where just two wires of unlike radius meet end to end: a span there, and its henries."""
    spans: list[Spans] = []
    henries = []
    for (wire, end), others in partners.items():
        thick, there = next(iter(others))
        if len(others) > 1 or there % 1 or len(partners[thick, int(there)]) > 1:
            continue
        if radius[thick] > radius[wire]:
            reach = float(np.clip(radius[wire] / axes.length[wire], 1e-7, 0.5))
            spans.append((Span(wire, 1 - reach, 1.0) if end else Span(wire, 0.0, reach),))
            henries.append(_STEP * _MU0 * (radius[thick] - radius[wire]) ** 2 / radius[thick])
    return spans, np.array(henries)


def _inner_capacitance(axes: Segments, gap: Spans) -> float:
    """The farads inside an open tube at a gap, from its modes below cut-off.

    On a wide gap it is eps0 pi a^2 / w.
    """
    wire, start, stop = map(np.array, zip(*gap, strict=True))
    widths = np.abs(stop - start) * axes.length[wire]
    width = widths.sum()
    radius = np.sqrt(widths @ axes.radius[wire] ** 2 / width)
    decay = _MODES * width / radius
    spilt = (-np.expm1(-decay) / decay / _MODES**2).sum()
    return float(4 * np.pi * _EPS0 * radius**2 / width * (1 / 4 - spilt))
