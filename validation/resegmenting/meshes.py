"""The meshes that are worth trying: even ones, and ones graded as the converged mesh is."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid

import mom
from mom.inner import Floats, Integers
from validation.model.antenna import Model
from validation.model.overlaps import SAME_RADIUS
from validation.model.surface import refractive_index
from validation.resegmenting.stretches import Stretches
from validation.results.vocabulary import Spacing

_LONGEST = 0.1  # wavelengths, as the NEC-2 manual advises
_STEP = 2**-0.5  # from one mesh's segments to the next one's
_DEPTHS = (1, 4, 16, 64)  # the longest segment over the one where the need is greatest
# Radii. NEC's thin-wire kernel fails on shorter segments, and sooner where wires meet.
_SHORTEST = 2.0
_SHORTEST_AT_JUNCTION = 8.0
# The logarithm of the ratio of neighbouring segments. A gap's voltage needs the gentler one.
_GROWTH = np.log(3.0)
_GROWTH_AT_GAP = np.log(1.6)
_GAP_PIECES = (1 / 25, 1 / 75)  # wavelengths: the lengths of piece into which wide gaps are cut
_MOST_PIECES = 15  # to a gap
# Fractions of a stretch at which the wanted length of a segment is sampled, densely near the ends.
_NEAR_ENDS = np.geomspace(1e-6, 0.5, 200)
_SAMPLES = np.unique([0.0, *_NEAR_ENDS, *np.linspace(0, 1, 201), *(1 - _NEAR_ENDS), 1.0])


class Candidate(NamedTuple):
    """A mesh to try: the `model` on other segments."""

    spacing: str
    series: tuple[int, float]  # its depth and finest gap, which finer meshes of its kind share
    model: Model


@dataclass(frozen=True)
class Meshes:
    """Makes the candidates for one antenna.

    `converged` is mom's solution for the same wires, and `wavelength` the shortest in the air.

    `finest_gap`, in metres, is the length to which wider gaps are cut.
    """

    stretches: Stretches
    converged: mom.Solution
    wavelength: float
    finest_gap: float = np.inf

    def with_gaps_cut(self, most: int) -> list[Candidate]:
        """Candidates in which a wide gap is several segments, so that NEC follows its current."""
        original = self.stretches.layout.model
        distinct = dict[bytes, Candidate]()
        for share in _GAP_PIECES:
            meshes = replace(self, finest_gap=share * self.wavelength)
            if meshes._pieces.max() > 1:  # noqa: SLF001
                distinct |= {
                    _key(x.model): x for x in meshes.candidates(most) if x.model is not original
                }
        return sorted(distinct.values(), key=lambda candidate: len(candidate.model.geometry))

    @cached_property
    def _pieces(self) -> Integers:
        """Into how many segments each stretch is cut if it is a gap, and otherwise 1."""
        parts = self.stretches
        most = np.minimum(parts.length / (_SHORTEST_AT_JUNCTION * parts.radius), _MOST_PIECES)
        wanted = np.minimum(np.ceil(parts.length / self.finest_gap), most).astype(np.int64)
        return np.where(parts.divisible, wanted, 1).clip(1)

    @cached_property
    def _index(self) -> Floats:
        """How many times shorter the wavelength is along each stretch than in the air."""
        parts = self.stretches
        frequency = mom.SPEED_OF_LIGHT / self.wavelength
        return refractive_index(parts.layout.model, frequency)[parts.first]

    def candidates(self, most: int) -> list[Candidate]:
        """The model's own mesh, and distinct ones of up to `most` segments, the fewest first."""
        original = self.stretches.layout.model
        distinct = {_key(original): Candidate(Spacing.OWN, (-1, np.inf), original)}
        for depth in (0, *_DEPTHS):
            for longest in self._lengths(most):
                cuts = self._graded(longest, depth) if depth else self._even(longest)
                if sum(len(x) - 1 for x in cuts) + (self._pieces > 1).sum() > most:
                    continue
                if model := self.stretches.cut(cuts):
                    candidate = Candidate(
                        Spacing.GRADED if depth else Spacing.EVEN, (depth, self.finest_gap), model
                    )
                    distinct.setdefault(_key(model), candidate)
        return sorted(distinct.values(), key=lambda x: len(x.model.geometry))

    def _lengths(self, most: int) -> Iterator[float]:
        """The longest segment of each mesh in a series, in metres."""
        parts = self.stretches
        free = (parts.length * self._index)[~parts.is_gap]
        if not len(free):
            return
        top = min(_LONGEST * self.wavelength, free.max())
        least = max(free.sum() / most, _SHORTEST * parts.radius[~parts.is_gap].min())
        for n in count():
            yield top * _STEP**n
            if top * _STEP ** (n + 1) < least:
                break
        # NEC's source is at its best among segments of its own length.
        fed = np.searchsorted(parts.first, parts.layout.model.sources[0].segment)
        feed = parts.length[fed] / self._pieces[fed]
        if least < feed < top:
            yield feed

    def _even(self, longest: float) -> list[Floats]:
        """For each stretch, the fractions that cut it into equal segments of about `longest`."""
        parts = self.stretches
        counts = np.round(
            parts.length / np.maximum(longest / self._index, _SHORTEST * parts.radius)
        )
        fewest = np.ceil(parts.length * self._index / (_LONGEST * self.wavelength))
        counts = np.maximum(counts, fewest)
        return [np.linspace(0, 1, int(n) + 1) for n in np.where(parts.is_gap, self._pieces, counts)]

    def _by_node(self, combine: np.ufunc, values: np.ndarray, start: float) -> Floats:
        """At each stretch's ends, these values combined over all the ends that meet there."""
        nodes = self.stretches.nodes
        combined = np.full(nodes.max() + 1, start)
        combine.at(combined, nodes, np.broadcast_to(values, nodes.shape))
        return combined[nodes]

    @cached_property
    def _gap_width(self) -> Floats:
        """At each stretch's ends, the shortest segment of a gap there. Infinite for no gap."""
        parts = self.stretches
        widths = np.where(parts.is_gap, parts.length / self._pieces, np.inf)
        return self._by_node(np.minimum, widths[:, None], np.inf)

    @cached_property
    def _need(self) -> Floats:
        """The converged mesh's element at each end, over the shortest such. Infinite for no need.

        Refinement evens out the error, which at a tip or corner goes as that element's length.
        So the same proportions serve at any accuracy. A step in the radius is left alone, since
        short segments there make NEC-2 worse.
        """
        parts = self.stretches
        mesh = self.converged.mesh
        wire, fractions = parts.layout.places
        start, end = (mesh.locate(wire[parts.first], at) for at in parts.at_ends(fractions).T)
        elements = np.column_stack([start, end - 1]).clip(0, len(mesh) - 1)
        length = (mesh.high - mesh.low) * parts.layout.axes.length[mesh.wire]
        size = self._by_node(np.minimum, length[elements], np.inf)
        thinnest = self._by_node(np.minimum, parts.radius[:, None], np.inf)
        size[(self._thickest > SAME_RADIUS * thinnest) | np.isfinite(self._gap_width)] = np.inf
        # One that spans its stretch is short only because the stretch is.
        size[size > self._by_node(np.minimum, parts.length[:, None], np.inf) / 2] = np.inf
        return size / size.min() if np.isfinite(size).any() else size

    @cached_property
    def _thickest(self) -> Floats:
        return self._by_node(np.maximum, self.stretches.radius[:, None], 0.0)

    def _graded(self, longest: float, depth: int) -> list[Floats]:
        """For each stretch, fractions that cut it up to `depth` times finer towards its ends."""
        parts = self.stretches
        radii = np.where(parts.at_ends(parts.layout.free), _SHORTEST, _SHORTEST_AT_JUNCTION)
        at_ends = np.maximum(longest / depth * self._need, radii * self._thickest)
        middle = np.maximum(longest / self._index, _SHORTEST * parts.radius)
        return [
            np.linspace(0, 1, gap + 1) if gap else _cuts(h / length, ends / length, widths / length)
            for gap, length, h, ends, widths in zip(
                parts.is_gap * self._pieces,
                parts.length,
                middle,
                at_ends,
                self._gap_width,
                strict=True,
            )
        ]


def _cuts(middle: float, ends: Floats, gaps: Floats) -> Floats:
    """Where to cut a stretch of length 1, for segments of these lengths in its middle and ends.

    `gaps` are the widths of those that it touches. NEC's source has the voltage asked for only
    between segments as long as itself, so each gap gets such a neighbour where there is room.
    """
    kept = np.where(np.isfinite(gaps), gaps, 0.0)
    if kept.sum() + kept.max() / 2 > 1:
        kept[:] = 0.0
    span = 1 - kept.sum()
    distances = (span * _SAMPLES, span * (1 - _SAMPLES))
    size = np.full(len(_SAMPLES), middle)
    for away, gap in zip(distances, gaps, strict=True):
        if np.isfinite(gap):
            size = np.maximum(size, gap - _GROWTH_AT_GAP * away)
    for away, gap, end in zip(distances, gaps, ends, strict=True):
        size = np.minimum(size, gap + _GROWTH_AT_GAP * away)
        if end < middle:  # this start makes the first segment as long as `end`
            size = np.minimum(size, _GROWTH * (end / np.expm1(_GROWTH) + away))
    passed = cumulative_trapezoid(1 / size, distances[0], initial=0)
    steps = np.linspace(0, passed[-1], max(1, round(passed[-1])) + 1)
    inner = kept[0] + np.interp(steps, passed, distances[0])
    return np.concatenate([[0.0], inner[int(not kept[0]) : len(inner) - int(not kept[1])], [1.0]])


def _key(model: Model) -> bytes:
    """What two meshes share if their segments are alike to a thousandth."""
    length = model.geometry.segments.length
    return np.round(np.log(length), 3).tobytes()
