"""Find wires that lie along each other, and leave out those that add nothing."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

import mom
from mom.inner import Floats, Integers, approaches
from validation.model.joining import JOINING
from validation.model.layout import Layout
from validation.model.origin import Note, the_other
from validation.model.series import is_lump, material
from validation.results.vocabulary import Finding

PARALLEL_COSINE = 0.999  # above it, two wires run along each other
SAME_RADIUS = 1.02  # the ratio up to which two radii count as one


class Overlaps(NamedTuple):
    """From `start` to `stop` metres along `guest`, its axis or `host`'s is inside the other wire.

    Each pair is there both ways round. `apart` is the most that their axes are.
    """

    guest: Integers
    host: Integers
    start: Floats
    stop: Floats
    apart: Floats


def overlaps(axes: mom.Segments) -> Overlaps:
    """The stretches along which one straight wire runs inside another."""
    near = approaches(axes, axes.radius)
    pairs = np.column_stack([near.guest, near.host])
    guest, host = np.unique(np.concatenate([pairs, pairs[:, ::-1]]), axis=0).T
    direction = axes.direction[guest]
    base = axes.start[guest]
    along = [((end[host] - base) * direction).sum(axis=1) for end in (axes.start, axes.end)]
    start, stop = np.clip(np.sort(along, axis=0), 0, axes.length[guest])
    offsets = (base + at[:, None] * direction - axes.start[host] for at in (start, stop))
    apart = np.max([np.linalg.norm(np.cross(x, axes.direction[host]), axis=1) for x in offsets], 0)
    is_overlap = (
        (np.abs((direction * axes.direction[host]).sum(axis=1)) > PARALLEL_COSINE)
        & (apart < np.maximum(axes.radius[guest], axes.radius[host]))
        & (stop - start > JOINING * np.minimum(axes.length[guest], axes.length[host]))
    )
    return Overlaps(*(column[is_overlap] for column in (guest, host, start, stop, apart)))


def without_strays(layout: Layout) -> tuple[Layout, list[Note]]:
    """The layout less its stray wires, and a note on each.

    A stray lies wholly in other wires, and carries and joins nothing of its own.
    """
    overlap = overlaps(layout.axes)
    radius = layout.axes.radius
    inside = overlap.apart + radius[overlap.guest] <= SAME_RADIUS * radius[overlap.host] + (
        JOINING * layout.model.geometry.segments.length[layout.wires[0][overlap.guest]]
    )
    inside &= radius[overlap.guest] <= SAME_RADIUS * radius[overlap.host]
    covers = defaultdict(list)
    for n in np.flatnonzero(inside)[np.argsort(overlap.start[inside])]:
        covers[int(overlap.guest[n])].append(
            (int(overlap.host[n]), overlap.start[n], overlap.stop[n])
        )
    if not covers:
        return layout, []
    strays = _Strays(layout)
    notes = [strays.left_out(wire, covers[wire]) for wire in sorted(covers, reverse=True)]
    first = {note.origin: note for note in notes if note}
    if not first:
        return layout, []
    return Layout(layout.model.without(strays.gone)), sorted(first.values())


class _Strays:
    """Decides, wire by wire, which may be left out. `gone` marks their segments."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        model = layout.model
        self.gone = np.zeros(len(model.geometry), bool)
        self.degree = np.bincount(layout.nodes.ravel())
        self.fed = {n: source.origin for source in model.sources for n in source.segments}
        self.busy = {end for link in model.links for end in (link.first, link.second)}
        self.materials: dict[int, set[tuple]] = defaultdict(set)
        for load in model.loads:
            if is_lump(load):
                self.busy.update(load.segments.tolist())
            else:
                for segment in load.segments.tolist():
                    self.materials[segment].add(material(load))

    def left_out(self, wire: int, covers: list[tuple[int, float, float]]) -> Note | None:
        """Mark a wire as gone and return the note on that, or None if it must stay.

        `covers` has each wire that it lies in, and from where to where along itself, in metres.
        """
        layout = self.layout
        segments = self.layout.segments_of(wire)
        covers = [cover for cover in covers if not self.gone[layout.wires[0][cover[0]]]]
        tolerance = JOINING * layout.axes.length[wire] / len(segments)
        reached = 0.0
        for _, start, stop in covers:
            reached = max(reached, stop) if start <= reached + tolerance else reached
        if reached < layout.axes.length[wire] - tolerance:
            return None
        under = self._under(wire, [host for host, *_ in covers], tolerance)
        nodes, count = np.unique(layout.nodes[segments], return_counts=True)
        if (
            self.fed.keys() & set(segments.tolist())
            or self.busy
            & {*segments.tolist(), *under}  # it would short a load or a line beneath it
            or not np.isin(nodes[self.degree[nodes] > count], layout.nodes[under]).all()
            or not all(self.materials[n] <= self.materials[under[0]] for n in segments.tolist())
        ):
            return None
        self.gone[segments] = True
        self.degree[nodes] -= count
        origin = layout.origin(wire)
        shorts = [
            f" As written, it shorts {self.fed[n].naming('source')}."
            for n in under
            if n in self.fed
        ]
        text = (
            f"This wire lies along {the_other(origin, layout.origin(covers[0][0]))}, on other "
            f"segments.{''.join(shorts[:1])} It is left out here: delete it."
        )
        return Note(origin, Finding.OVERLAPPING_WIRES, text)

    def _under(self, wire: int, hosts: list[int], tolerance: float) -> list[int]:
        """The hosts' segments that a wire lies on."""
        layout = self.layout
        axes = self.layout.axes
        segments = np.concatenate([layout.segments_of(host) for host in hosts])
        along = (layout.model.geometry.ends[segments] - axes.start[wire]) @ axes.direction[wire]
        lying = (along.max(axis=1) > tolerance) & (
            along.min(axis=1) < axes.length[wire] - tolerance
        )
        return segments[lying].tolist()
