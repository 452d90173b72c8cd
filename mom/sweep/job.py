"""All that was asked of one call of `solve`, checked. Each of its tasks carries it."""

from dataclasses import dataclass

import numpy as np

from mom.arrays import Floats
from mom.errors import require_matrices_fit
from mom.model.structure import Structure
from mom.model.waves import PlaneWave
from mom.sweep.requests import Requests

_MOST_SPHERES = 41
_NEAR_WORK = 2e8  # points times unknowns, at all frequencies together: about ten seconds


@dataclass(frozen=True)
class Job:
    """The arguments of `solve`. `frequencies` are those of the whole sweep."""

    structure: Structure
    frequencies: list[float]
    requests: Requests
    waves: tuple[PlaneWave, ...]
    goals: tuple[str, ...]
    rtol: float
    max_unknowns: int
    max_meshes: int
    model_doubt: bool
    eta: float
    matrix: bool = False

    def admit(self, unknowns: int) -> None:
        """Refuse to refine to a mesh whose matrices are wanted, and too large to keep."""
        if self.matrix:
            require_matrices_fit(len(self.frequencies), unknowns, len(self.waves), may_grow=True)

    def has_sphere(self, frequencies: Floats) -> np.ndarray:
        """Which of these frequencies get the gain on the requested grid."""
        if self.requests.sphere is None:
            return np.zeros(len(frequencies), bool)
        return self._spread(_MOST_SPHERES, frequencies)

    def has_near_field(self, frequencies: Floats, unknowns: int) -> np.ndarray:
        """Which of these frequencies get the near fields: as many as take about ten seconds."""
        work = (len(self.requests.electric) + len(self.requests.magnetic)) * unknowns
        work *= self.structure.environment.terms.near_field_cost
        if not work:
            return np.zeros(len(frequencies), bool)
        # The count is a power of two and one, so that meshes of a like size agree on the choice.
        most = 2 ** int(np.log2(_NEAR_WORK / work)) + 1 if work < _NEAR_WORK else 1
        return self._spread(most, frequencies)

    def _spread(self, most: int, frequencies: Floats) -> np.ndarray:
        """Which of these are among `most` evenly spread over the sweep. One alone is its middle."""
        count = len(self.frequencies)
        places = np.linspace(0, count - 1, min(most, count)) if most > 1 else np.array([count // 2])
        return np.isin(frequencies, np.take(self.frequencies, np.round(places + 1e-9).astype(int)))
