"""Wires that meet where they should not, or fail to where they should."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from mom.inner import Floats, approaches
from validation.model.layout import Layout
from validation.model.origin import Note, the_other
from validation.model.overlaps import PARALLEL_COSINE, SAME_RADIUS, overlaps
from validation.results.vocabulary import Finding

_NEAR_MISS = 0.02  # of a segment, or a diameter if that is more
_SAME_AXIS = 0.1  # radii between two axes that count as one
_LONG = 10  # radii of overlap, beyond which no mesh converges


class Hopeless(Note):
    """A finding with which no mesh can converge."""

    __slots__ = ()


def _place(point: Floats) -> str:
    return "(" + ", ".join(f"{x:.4g}" for x in np.round(point, 9) + 0.0) + ")"


def overlapping(layout: Layout) -> Iterator[Note]:
    """Wires that run inside others, the hopeless ones first.

    Where two wires share a surface, any current may circle between them.
    """
    axes = layout.axes
    overlap = overlaps(layout.axes)
    thin, thick = np.sort([axes.radius[overlap.guest], axes.radius[overlap.host]], axis=0)
    length = overlap.stop - overlap.start
    is_hopeless = (
        (thick <= SAME_RADIUS * thin)
        & (overlap.apart < _SAME_AXIS * thin)
        & (length > _LONG * thin)
    )
    later = np.flatnonzero(overlap.guest > overlap.host)
    for n in later[np.argsort(~is_hopeless[later], kind="stable")]:
        guest = overlap.guest[n]
        early, late = sorted(map(layout.origin, (overlap.host[n], guest)))
        start = axes.start[guest] + overlap.start[n] * axes.direction[guest]
        outlook = "No answer can converge. " if is_hopeless[n] else ""
        text = (
            f"This wire runs inside {the_other(late, early)} for {length[n]:.3g} m, from "
            f"{_place(start)}. {outlook}Shorten, move or delete one of them."
        )
        yield (Hopeless if is_hopeless[n] else Note)(late, Finding.OVERLAPPING_WIRES, text)


def contacts(layout: Layout) -> Iterator[Note]:
    """Wires whose surfaces meet, away from any joint of theirs."""
    axes = layout.axes
    near = approaches(axes, axes.radius + axes.radius.max())
    inside = np.minimum(near.host_at, 1 - near.host_at) * axes.length[near.host] > np.maximum(
        1e-3 * axes.length[near.guest], axes.radius[near.host] / 10
    )
    near = near.where(inside & (near.distance < axes.radius[near.host] + axes.radius[near.guest]))
    nodes: dict[int, set[int]] = defaultdict(set)
    for wire, ends in zip(layout.places[0].tolist(), layout.nodes.tolist(), strict=True):
        nodes[wire].update(ends)
    for host, at, guest, guest_at, distance in zip(*near, strict=True):
        early, late = sorted(map(layout.origin, (host, guest)))
        place = _place(axes.at(np.array([host]), np.array([at]))[0])
        cos = abs(axes.direction[host] @ axes.direction[guest])
        is_parallel = cos > PARALLEL_COSINE
        if is_parallel and (distance < axes.radius[host] or not nodes[host] & nodes[guest]):
            text = (
                f"This wire runs inside {the_other(late, early)}, near {place}. "
                "Move them apart, or shorten one."
            )
            yield Note(late, Finding.OVERLAPPING_WIRES, text)
        elif not nodes[host] & nodes[guest]:
            verb = "touches" if guest_at % 1 == 0 else "crosses"
            text = (
                f"This wire {verb} {the_other(late, early)} near {place}, where no segment ends "
                "join them. Split the wires there to join them, or move them apart."
            )
            yield Note(late, Finding.CROSSING, text)


def near_misses(layout: Layout) -> Iterator[Note]:
    """Free ends that almost meet the end of another wire's segment, and are not joined to it."""
    geometry = layout.model.geometry
    nodes = layout.nodes
    segments = geometry.segments
    wire = layout.places[0]
    reach = np.maximum(_NEAR_MISS * segments.length, 2 * segments.radius)
    near = approaches(segments, reach)
    near = near.where((near.guest_at % 1 == 0) & (wire[near.host] != wire[near.guest]))
    ours, theirs = near.guest_at.astype(int), np.round(near.host_at).astype(int)
    apart = np.linalg.norm(
        geometry.ends[near.guest, ours] - geometry.ends[near.host, theirs], axis=1
    )
    free = layout.free & ~layout.touching
    strangers = (nodes[near.guest][:, :, None] != nodes[near.host][:, None, :]).all(axis=(1, 2))
    for n in np.flatnonzero(
        free[near.guest, ours]
        & strangers
        & (apart < np.minimum(reach[near.host], reach[near.guest]))
    ):
        early, late = sorted(map(geometry.origin, (near.guest[n], near.host[n])))
        text = (
            f"An end is {apart[n]:.2g} m from an end on {the_other(late, early)}, and is not "
            "joined to it. Give both the same coordinates, or widen the gap."
        )
        yield Note(late, Finding.NEAR_MISS, text)


def at_the_ground(layout: Layout) -> Iterator[Note]:
    """Wires within a radius of the ground that are not joined to it."""
    model = layout.model
    geometry = model.geometry
    heights = model.geometry.ends[:, :, 2]
    if not model.ground.present:
        return
    if layout.surface.buried.any():
        yield from _grazing(layout)
        return
    joined = layout.touching.any(axis=1) & model.ground.joined
    # Only a NEC deck can ask that wires be not joined to the ground.
    how = "End it at a height of 0" if model.ground.joined else "End it at 0 and write GE 1"
    for n in np.flatnonzero((heights.min(axis=1) < geometry.radius) & ~joined):
        text = (
            "This wire comes within a radius of the ground and is not joined to it. "
            f"{how} to join it, or raise it."
        )
        yield Note(geometry.origin(n), Finding.WIRE_AT_GROUND, text)


def _grazing(layout: Layout) -> Iterator[Note]:
    """Wires within a radius of a soil's surface, but not where one crosses or reaches it."""
    geometry = layout.model.geometry
    axes = layout.axes
    reaches = (axes.start[:, 2] * axes.end[:, 2] <= 0)[layout.places[0]]
    is_near = np.abs(geometry.ends[:, :, 2]) < geometry.radius[:, None]
    for n in np.flatnonzero((is_near & ~np.isin(layout.nodes, layout.nodes[reaches])).any(axis=1)):
        text = (
            "This wire comes within a radius of the soil's surface, so it is partly in the soil "
            "and partly in the air. Raise it or bury it by more than its radius."
        )
        yield Note(geometry.origin(n), Finding.WIRE_AT_GROUND, text)
