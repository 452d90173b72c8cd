"""Make wires longer at their ends, and leave all that is on them where it is."""

from dataclasses import replace
from typing import Any

import numpy as np

from mom.arrays import Floats, Integers
from mom.geometry.segments import Segments
from mom.model.parts import Gap, Insulation, Load, Span
from mom.model.structure import Structure, Wire


def lengthened(structure: Structure, added: Floats) -> Structure:
    """The structure with longer wires. `added` is (wires, 2): metres at each start and end.

    A part that reaches an end grows with it. An end that is joined must gain nothing.
    """
    axes = structure.axes
    start = axes.start - added[:, :1] * axes.direction
    end = axes.end + added[:, 1:] * axes.direction

    def moved(gap: Gap) -> list[Span]:
        return moved_gap(gap, axes, added)

    def loaded(load: Any) -> Any:
        if isinstance(load, Load):
            return replace(load, gap=moved(load.gap))
        is_everywhere = isinstance(load, Insulation) or load.spans is None
        return load if is_everywhere else replace(load, spans=moved(load.spans))

    places = structure.links.reshape(-1, 2)
    wire = places[:, 0].astype(np.int64)
    fraction = moved_fraction(axes, added, wire, places[:, 1])
    joined = list(zip(wire.tolist(), fraction.tolist(), strict=True))
    return Structure(
        list(map(Wire, start, end, axes.radius)),
        [replace(source, gap=moved(source.gap)) for source in structure.sources],
        list(map(loaded, structure.loads)),
        [replace(x, first=moved(x.first), second=moved(x.second)) for x in structure.networks],
        structure.ground,
        joints=list(zip(joined[::2], joined[1::2], strict=True)),
        ends=structure.ends,
    )


def moved_fraction(axes: Segments, added: Floats, wire: Integers, fraction: Floats) -> Floats:
    """Places on these wires, as fractions of the longer ones. A wire's ends stay its ends."""
    length = axes.length[wire]
    moved = (fraction * length + added[wire, 0]) / (length + added[wire].sum(axis=-1))
    return np.where((fraction % 1 == 0) | ~added[wire].any(axis=-1), fraction, moved)


def moved_gap(gap: Gap, axes: Segments, added: Floats) -> list[Span]:
    """The gap's spans, as fractions of the longer wires."""
    spans = []
    for wire, *edges in [gap] if isinstance(gap, Span) else gap:
        start, stop = moved_fraction(axes, added, np.full(2, wire), np.array(edges, float))
        spans.append(Span(wire, float(start), float(stop)))
    return spans
