"""The wires of an `.ez` file, with their metal and insulation."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

import mom
from validation.model.antenna import Load, Metal
from validation.model.geometry import MAX_SEGMENTS, Geometry
from validation.model.origin import WIRE, Origin, PlacedError
from validation.model.sleeves import Sleeve
from validation.readers.ez import limits
from validation.readers.ez.blocks import Blocks


def bare_geometry(rows: list[dict[str, Any]]) -> Geometry:
    """The segments of the table of wires, without insulation."""
    ends = []
    total = 0
    for number, row in enumerate(rows, 1):
        origin = Origin(number, WIRE)
        count = row["segments"]
        limits.within(origin, "number of segments", count, 1)
        total += count
        if total > MAX_SEGMENTS:
            text = f"this makes {total:,} segments, and the limit is {MAX_SEGMENTS:,}"
            raise PlacedError(origin, text)
        limits.positive(origin, "diameter", row["diameter"])
        reach = max(abs(limits.signed(origin, "coordinate", x)) for x in sum(row["ends"], ()))
        if math.dist(*row["ends"]) <= 1e-11 * count * max(reach, 1.0):
            raise PlacedError(origin, "it has no length")
        points = np.linspace(row["ends"][0], row["ends"][1], count + 1)
        ends.append(np.stack([points[:-1], points[1:]], axis=1))
    counts = [row["segments"] for row in rows]
    numbers = np.repeat(1 + np.arange(len(rows)), counts)
    radius = np.repeat([row["diameter"] / 2 for row in rows], counts)
    return Geometry(np.concatenate(ends), radius, np.diff(numbers, prepend=0) == 0, numbers, WIRE)


def metals(geometry: Geometry, blocks: Blocks) -> list[Load | Metal]:
    """A `Metal` for each resistivity and permeability that any wire has."""
    segments: dict[tuple[float, float], list[int]] = defaultdict(list)
    for origin, indices, (resistivity, permeability) in _by_wire(geometry, blocks.metals):
        if resistivity:
            conductivity = 1 / limits.positive(origin, "resistivity", resistivity)
            permeability = limits.positive(origin, "permeability", permeability or 1.0)
            segments[conductivity, permeability] += indices
    return [
        Metal(geometry.origin(indices[0]), np.array(indices), *metal)
        for metal, indices in segments.items()
    ]


def sleeves(geometry: Geometry, blocks: Blocks) -> list[Sleeve]:
    """A `Sleeve` for each insulation that any wire has."""
    segments: dict[mom.Insulation, list[int]] = defaultdict(list)
    for origin, indices, (permittivity, thickness, tangent) in _by_wire(
        geometry, blocks.insulation
    ):
        if thickness:
            limits.within(origin, "insulation's thickness", thickness, 0)
            limits.within(origin, "insulation's permittivity", permittivity, 1)
            limits.within(origin, "insulation's loss tangent", tangent, 0, 1)
            outer = float(geometry.radius[indices[0]] + thickness)
            segments[mom.Insulation(permittivity, outer, loss_tangent=tangent)] += indices
    return [
        Sleeve(geometry.origin(indices[0]), np.array(indices), insulation)
        for insulation, indices in segments.items()
    ]


def _by_wire(geometry: Geometry, rows: Iterable[Any]) -> Iterator[tuple[Origin, range, Any]]:
    """Each wire, its segments, and its row of a table."""
    for number, row in enumerate(rows, 1):
        first, last = np.searchsorted(geometry.number, [number, number + 1])
        yield Origin(number, WIRE), range(first, last), row
