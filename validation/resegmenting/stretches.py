"""The parts of a model's wires that may be cut anew, and the same antenna on other segments."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mom.inner import Floats, Integers
from validation.model.antenna import Load, Metal, Model
from validation.model.geometry import Geometry
from validation.model.joining import JOINING
from validation.model.layout import Layout
from validation.model.series import is_lump
from validation.resegmenting.terminals import through_terminals

_EQUAL = 1e-9  # relative: segments this alike share a card


@dataclass(frozen=True)
class Stretches:
    """A stretch runs between ends, junctions, gaps and changes of material.

    A gap is the segment of a source, a lump or a link. Its width is part of the antenna, so it is
    a stretch of its own.
    """

    layout: Layout

    @cached_property
    def _gaps(self) -> np.ndarray:
        model = self.layout.model
        marked = np.arange(len(model.geometry)) >= len(model.geometry) - model.terminals
        marked[[n for source in model.sources for n in source.segments]] = True
        marked[[end for link in model.links for end in (link.first, link.second)]] = True
        for load in filter(is_lump, model.loads):
            marked[load.segments] = True
        return marked

    @cached_property
    def first(self) -> Integers:
        """The index of each stretch's first segment."""
        model = self.layout.model
        nodes = self.layout.nodes
        begins = ~model.geometry.follows | self._gaps | np.roll(self._gaps, 1)
        begins |= np.bincount(nodes.ravel())[nodes[:, 0]] > 2
        for load in model.loads:
            loaded = np.isin(np.arange(len(begins)), load.segments)
            begins |= loaded != np.roll(loaded, 1)
        return np.flatnonzero(begins)

    @cached_property
    def counts(self) -> Integers:
        """How many segments the author gave each stretch."""
        return np.diff(self.first, append=len(self._gaps))

    def at_ends(self, values: np.ndarray) -> np.ndarray:
        """Of values at each segment's start and end, those at each stretch's."""
        return np.column_stack([values[self.first, 0], values[self.first + self.counts - 1, 1]])

    @cached_property
    def nodes(self) -> Integers:
        return self.at_ends(self.layout.nodes)

    @cached_property
    def ends(self) -> Floats:
        """Each stretch's start and end in metres, as (stretches, 2, 3).

        Ends that join are put on one point, since NEC's reach shrinks with the segments.
        """
        wire, fractions = self.layout.places
        position = np.zeros((self.nodes.max() + 1, 3))
        for side, at in enumerate(self.at_ends(fractions).T):
            position[self.nodes[:, side]] = self.layout.axes.at(wire[self.first], at)
        return position[self.nodes]

    @cached_property
    def length(self) -> Floats:
        return np.linalg.norm(self.ends[:, 1] - self.ends[:, 0], axis=1)

    @property
    def radius(self) -> Floats:
        return self.layout.model.geometry.radius[self.first]

    @property
    def is_gap(self) -> np.ndarray:
        return self._gaps[self.first]

    @cached_property
    def divisible(self) -> np.ndarray:
        """The gaps that can be cut and keep their width: those with only a source or links."""
        model = self.layout.model
        able = self._gaps.copy()
        able[len(able) - model.terminals :] = False
        able[[n for x in model.sources if x.partner is not None for n in x.segments]] = False
        for load in filter(is_lump, model.loads):
            able[load.segments] = False
        return able[self.first]

    def cut(self, fractions: Sequence[Floats]) -> Model | None:
        """With each stretch cut at these fractions, from 0 to 1.

        None if NEC would then join what the author left apart, as where two wires cross.
        """
        model = self.layout.model
        counts = np.array([len(cuts) - 1 for cuts in fractions])
        parent = np.repeat(np.arange(len(counts)), counts)
        start = np.cumsum(counts) - counts
        at = np.concatenate([np.column_stack([x[:-1], x[1:]]) for x in fractions])[:, :, None]
        ends = self.ends[parent, :1] * (1 - at) + self.ends[parent, 1:] * at
        length = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
        old = self.first[parent]
        follows = np.abs(length / np.roll(length, 1) - 1) < _EQUAL
        follows[start] &= model.geometry.follows[self.first]
        geometry = replace(
            model.geometry,
            ends=ends,
            radius=model.geometry.radius[old],
            follows=follows,
            number=model.geometry.number[old],
        )
        new = np.repeat(start, self.counts)
        recut = replace(
            model,
            geometry=geometry,
            # NEC's other kind of source has no width, and needs equal segments at its side.
            sources=[x.renumbered(new)._replace(at_slope=False) for x in model.sources],
            loads=[part for load in model.loads for part in _moved(load, old, length)],
            links=[
                x._replace(first=int(new[x.first]), second=int(new[x.second])) for x in model.links
            ],
        )
        divided = self.is_gap & (counts > 1)
        pieces = dict(zip(start[divided].tolist(), counts[divided].tolist(), strict=True))
        return through_terminals(recut, pieces) if self._joined_alike(geometry) else None

    def _joined_alike(self, geometry: Geometry) -> bool:
        """Whether NEC would join these segments, to each other and the ground, as the author's."""
        layout = Layout(replace(self.layout.model, geometry=geometry))
        nodes = len(np.unique(self.nodes)) + len(geometry) - len(self.first)
        heights = geometry.ends[:, :, 2]
        grounded = self.layout.touching.sum()
        # Asked of the heights, since `touching` refuses a segment that lies in the ground.
        low = (heights <= JOINING * geometry.segments.length[:, None]).sum()
        ground = self.layout.model.ground
        joins = ground.present and ground.joined and not self.layout.surface.buried.any()
        return layout.nodes.max() + 1 == nodes and (not joins or low == grounded)


def _moved(load: Load | Metal, old: Integers, length: Floats) -> list[Load | Metal]:
    """The load on the segments cut from its own. `old` has the segment that each came from.

    A card for so much a metre may hold for only one length, so each length gets its own.
    """
    segments = np.flatnonzero(np.isin(old, load.segments))
    if isinstance(load, Metal) or not load.per_metre:
        return [load._replace(segments=segments)]
    changes = np.flatnonzero(np.abs(np.diff(np.log(length[segments]))) > _EQUAL) + 1
    return [load._replace(segments=part) for part in np.split(segments, changes)]
