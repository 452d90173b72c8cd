"""The antennas on which the solvers race. Each is fed at the middle of its first wire."""

from dataclasses import dataclass, replace

import numpy as np

import mom
from validation.peer.writer import card

PERFECT, SOIL = "GN 1", "GN 2 0 0 0 13 0.005"


@dataclass(frozen=True)
class Model:
    ends: np.ndarray  # (wires, 2, 3)
    radius: float
    segments: int  # on each wire; odd
    first_mhz: float = mom.SPEED_OF_LIGHT / 1e6
    step_mhz: float = 0.0
    points: int = 1
    ground: str = ""  # a GN card

    @property
    def total_segments(self):
        return len(self.ends) * self.segments

    @property
    def feed_segment(self):
        return self.segments // 2 + 1

    @property
    def frequencies(self):
        return 1e6 * (self.first_mhz + self.step_mhz * np.arange(self.points))

    def over(self, ground, height):
        return replace(
            self,
            ends=self.ends + np.array([0, 0, height - self.ends[:, :, 2].min()]),
            ground=ground,
        )

    def cards(self):
        return [
            *(
                card("GW", tag, self.segments, *ends.ravel(), self.radius)
                for tag, ends in enumerate(self.ends, 1)
            ),
            "GE 0",
            *filter(None, [self.ground]),
            "PT -1",  # printing the currents would cost NEC time
            card("EX", 0, 1, self.feed_segment, 0, 1.0, 0.0),
            card("FR", 0, self.points, 0, 0, self.first_mhz, self.step_mhz),
            "XQ",
        ]


def dipole_array(count, **sweep):
    """Tilted dipoles of 21 segments, each displaced at random from a cubic lattice."""
    random, side = np.random.default_rng(7), int(np.ceil(count ** (1 / 3)))
    lattice = np.column_stack(np.unravel_index(np.arange(count), (side,) * 3))
    centres = 0.8 * lattice + random.uniform(-0.12, 0.12, (count, 3))
    axes = random.normal([0, 0, 1], 0.4, (count, 3))
    arms = 0.24 * axes / np.linalg.norm(axes, axis=1, keepdims=True)
    return Model(np.stack([centres - arms, centres + arms], axis=1), 1e-3, 21, **sweep)


def yagi(segments):
    """Five elements, the driven one first."""
    places, lengths = [0.0, -0.2, 0.2, 0.45, 0.7], [0.468, 0.495, 0.44, 0.435, 0.43]
    ends = [[[x, -h / 2, 0], [x, h / 2, 0]] for x, h in zip(places, lengths, strict=True)]
    return Model(np.array(ends), 1e-3, segments)
