"""A model's wires, cut into the segments that its author chose."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

import mom
from mom.inner import Floats, Integers
from validation.model.origin import Origin

MAX_SEGMENTS = 20_000


@dataclass(frozen=True, eq=False)
class Geometry:
    """A row for each segment, in metres. `follows` marks one that continues a straight wire.

    `number` and `noun` make up each one's origin.
    """

    ends: Floats  # (segments, 2, 3)
    radius: Floats
    follows: np.ndarray
    number: Integers
    noun: str

    def __len__(self) -> int:
        return len(self.radius)

    @cached_property
    def segments(self) -> mom.Segments:
        return mom.Segments(self.ends[:, 0], self.ends[:, 1], self.radius)

    def origin(self, segment: int | np.integer) -> Origin:
        return Origin(int(self.number[segment]), self.noun)

    def cut(self, pieces: int) -> "Geometry":
        """The same wires, with each segment in so many equal pieces."""
        fraction = ((np.arange(pieces)[:, None] + [0, 1]) / pieces)[None, :, :, None]
        start, end = (self.ends[:, None, None, side] for side in (0, 1))
        follows = np.ones((len(self), pieces), bool)
        follows[:, 0] = self.follows
        return Geometry(
            (start * (1 - fraction) + end * fraction).reshape(-1, 2, 3),
            np.repeat(self.radius, pieces),
            follows.ravel(),
            np.repeat(self.number, pieces),
            self.noun,
        )

    def without(self, gone: np.ndarray) -> "Geometry":
        follows = self.follows & ~np.roll(gone, 1)
        kept = ~gone
        return Geometry(
            self.ends[kept], self.radius[kept], follows[kept], self.number[kept], self.noun
        )
