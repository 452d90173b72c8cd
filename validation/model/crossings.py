"""The same antenna with its wires cut at the soil's surface, as every other solver needs them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mom.inner import Floats, Integers
from validation.model.antenna import Load, Metal, Model, Source
from validation.model.geometry import Geometry
from validation.model.layout import Layout
from validation.model.origin import Origin, PlacedError
from validation.model.series import is_lump


@dataclass(frozen=True)
class Crossings:
    """The model `whole`, which has buried wires, with each segment through the surface as two.

    A source or a lump on such a segment keeps its gap, and so is split over both.
    """

    whole: Model

    @cached_property
    def _ends(self) -> Floats:
        """The segments' ends, with those on the surface exactly at z = 0."""
        ends = self.whole.geometry.ends.copy()
        ends[Layout(self.whole).surface.on, 2] = 0.0
        return ends

    @cached_property
    def through(self) -> np.ndarray:
        """Whether each segment of `whole` has an end on each side of the surface."""
        return np.sign(self._ends[:, :, 2]).prod(axis=1) < 0

    @cached_property
    def parents(self) -> Integers:
        """For each new segment, the one of `whole` that it is, or is a part of."""
        return np.repeat(np.arange(len(self.through)), 1 + self.through)

    @cached_property
    def _first(self) -> Integers:
        """For each segment of `whole`, the first new one."""
        return np.searchsorted(self.parents, np.arange(len(self.through)))

    @cached_property
    def model(self) -> Model:
        """The cut model, in which a wire ends at the surface and the next begins there."""
        whole = self.whole
        for link in whole.links:
            self._require_uncut(link.origin, (link.first, link.second))
        return replace(
            whole,
            geometry=self._geometry(),
            sources=list(map(self._source, whole.sources)),
            loads=[part for load in whole.loads for part in self._loads(load)],
            links=[
                link._replace(
                    first=int(self._first[link.first]), second=int(self._first[link.second])
                )
                for link in whole.links
            ],
        )

    def merged(self, currents: dict[int, complex]) -> dict[int, complex]:
        """The mean current on each segment of `whole`, from the new ones'. Both count from 1."""
        lengths = self.model.geometry.segments.length
        shares = lengths / np.bincount(self.parents, lengths)[self.parents]
        means: dict[int, complex] = {}
        for n, (parent, share) in enumerate(zip(self.parents.tolist(), shares, strict=True)):
            if n + 1 in currents:
                means[parent + 1] = means.get(parent + 1, 0j) + share * currents[n + 1]
        return means

    def _geometry(self) -> Geometry:
        old = self.whole.geometry
        parents = self.parents
        start, end = self._ends[self.through].swapaxes(0, 1)
        crossing = start + (end - start) * start[:, 2:] / (start - end)[:, 2:]
        crossing[:, 2] = 0.0
        ends = self._ends[parents]
        ends[self._first[self.through], 1] = crossing
        ends[self._first[self.through] + 1, 0] = crossing
        # A wire's segments are equal, so each piece is a wire of its own.
        is_piece = self.through[parents]
        follows = old.follows[parents] & ~is_piece & ~np.roll(is_piece, 1) & (ends[:, 0, 2] != 0)
        return Geometry(ends, old.radius[parents], follows, old.number[parents], old.noun)

    def _source(self, source: Source) -> Source:
        new = source.renumbered(self._first)
        if source.partner is not None:
            self._require_uncut(source.origin, source.segments)
        elif self.through[source.segment]:
            new = new._replace(partner=new.segment + 1, at_slope=False)
        return new

    def _loads(self, load: Load | Metal) -> list[Load | Metal]:
        if isinstance(load, Metal) or not is_lump(load):
            pieces = np.flatnonzero(np.isin(self.parents, load.segments))
            # A card for so much a metre may hold for only one length of segment.
            is_piece = self.through[self.parents[pieces]]
            parts = [pieces[~is_piece], *pieces[is_piece, None]]
            return [load._replace(segments=part) for part in parts if len(part)]
        if load.split:
            self._require_uncut(load.origin, tuple(load.segments))
        is_cut = self.through[load.segments]
        kept = load._replace(segments=self._first[load.segments[~is_cut]])
        split = [
            load._replace(segments=np.array([n, n + 1]), split=True)
            for n in self._first[load.segments[is_cut]]
        ]
        return [part for part in (kept, *split) if len(part.segments)]

    def _require_uncut(self, origin: Origin, segments: tuple[int, ...]) -> None:
        if self.through[list(segments)].any():
            text = (
                "this is on a segment that passes through the soil's surface, which only momcheck "
                "can solve: end the wire at z = 0, and begin another there"
            )
            raise PlacedError(origin, text)
