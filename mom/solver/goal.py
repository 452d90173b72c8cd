"""What the refinement needs to know of a goal: how far it is from its tolerance, and where."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mom.arrays import Complexes, Floats, Integers
from mom.discrete.mesh import Mesh
from mom.solver.state import State

FEW_FREQUENCIES = 32  # so few keep their states, and all that the goals have found from them


class Numbers(NamedTuple):
    """A goal's values on one mesh, as (frequencies, excitations, numbers), and their errors.

    `estimate` is the mesh's own. `safety` widens it where the last mesh's proved too low, and is
    infinite on the first mesh, whose estimate nothing has tested.
    """

    value: np.ndarray
    estimate: Floats
    safety: Floats

    @property
    def bound(self) -> Floats:
        return self.safety * (self.estimate + 1e-300)


class Assessment(NamedTuple):
    """A goal on one mesh, by frequency. The first five are relative to the goal's tolerance."""

    excess: Floats  # its widest error bar: the goal is met where this is at most 1
    of_mesh: Floats  # the most that the mesh adds to a bar
    of_integrals: Floats  # the same for the integrals' tolerance, and rounding
    of_band: Floats  # and for the reduced basis
    shares: Floats  # (frequencies, sites): each one's part, for the numbers that need it most
    predicted: np.ndarray  # (frequencies, elements): where that rests on a predicted term
    numbers: Numbers | None = None


Assessments = Mapping["Goal", Assessment]


@dataclass(frozen=True, eq=False)
class Goal:
    """Numbers that are to meet the relative tolerance `rtol`."""

    rtol: float

    def assess(self, state: State, now: Assessments, before: Assessments) -> Assessment:
        """The goal's error on the state's mesh, and where it lies.

        `now` has the earlier goals' assessments on the same mesh, and `before` those on the last
        mesh, at the same frequencies.
        """
        raise NotImplementedError

    def probes(self, frequencies: Floats, unknowns: int) -> Integers | None:
        """The numbers of the few frequencies at which to assess it, or None for all of them."""
        return None

    def snapshots(self, state: State) -> Iterable[Complexes]:
        """Columns of coefficients that a reduced basis must hold, besides those of the gaps."""
        return ()

    def layers(self, mesh: Mesh) -> Integers:
        """How many layers each element needs before the goal's error can be seen at all."""
        return np.zeros(len(mesh), np.int64)
