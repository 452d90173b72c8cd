"""Straight pieces of round wire: all the geometry that the kernel knows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mom.arrays import Floats, Integers


@dataclass(frozen=True, eq=False)
class Segments:
    """N directed segments: `start` and `end` of shape (N, 3), `radius` of shape (N,), in metres."""

    start: Floats
    end: Floats
    radius: Floats

    def __len__(self) -> int:
        return len(self.radius)

    def __getitem__(self, chosen: np.ndarray) -> Segments:
        return Segments(self.start[chosen], self.end[chosen], self.radius[chosen])

    @cached_property
    def length(self) -> Floats:
        return np.linalg.norm(self.end - self.start, axis=1)

    @cached_property
    def direction(self) -> Floats:
        """Unit vectors from start to end; zero for a segment that is a point."""
        return (self.end - self.start) / np.where(self.length > 0, self.length, 1.0)[:, None]

    def split(self, counts: Integers) -> tuple[Segments, Integers]:
        """Cut segment i into counts[i] equal pieces. Returns the pieces and each one's parent."""
        parent, index = enumerate_runs(counts)
        return self.pieces(parent, index / counts[parent], (index + 1) / counts[parent]), parent

    def pieces(self, parent: Integers, low: Floats, high: Floats) -> Segments:
        """The parts of the segments `parent` between two fractions of their length."""
        return Segments(self.at(parent, low), self.at(parent, high), self.radius[parent])

    def at(self, index: Integers, fraction: Floats) -> Floats:
        # This form returns the end points bit for bit, so that joined segments stay joined.
        fraction = fraction[:, None]
        return (1 - fraction) * self.start[index] + fraction * self.end[index]

    def islands(self, gap: float) -> Integers:
        """A label for each segment, from 0. Along x, y or z, `gap` metres lie between islands."""
        labels = []
        for low, high in zip(*np.sort([self.start.T, self.end.T], axis=0), strict=True):
            order = np.argsort(low)
            begins = low[order][1:] > np.maximum.accumulate(high[order])[:-1] + gap
            labels.append(offsets(begins)[np.argsort(order)])
        return np.unique(np.transpose(labels), axis=0, return_inverse=True)[1].ravel()


def joined(parts: Sequence[Segments]) -> Segments:
    columns = zip(*((part.start, part.end, part.radius) for part in parts), strict=True)
    return Segments(*map(np.concatenate, columns))


def enumerate_runs(counts: Integers) -> tuple[Integers, Integers]:
    """For consecutive runs of the given lengths: each item's run, and its place in that run."""
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) - offsets(counts)[run]


def offsets(counts: np.ndarray) -> np.ndarray:
    """Where each of a row of consecutive runs begins, and where the last one ends."""
    return np.concatenate([[0], np.cumsum(counts)])


def runs(first: Integers, chosen: Integers) -> Integers:
    """The numbers in these runs, in a row. Run n goes from `first[n]` up to `first[n + 1]`."""
    low = first[chosen]
    counts = first[chosen + 1] - low
    ends = np.cumsum(counts)
    return np.arange(ends[-1] if len(ends) else 0) + np.repeat(low - ends + counts, counts)
