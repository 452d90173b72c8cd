"""The radiation integral over point currents, in the air or in a soil, on all cores."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from mom.arrays import Complexes, Floats, Integers
from mom.kernel.phases import buried_sums, radiation_sums
from mom.soil.spectrum import transmission
from mom.threads import in_order

_TASK_WORK = 300_000  # points times directions


@dataclass(frozen=True, eq=False)
class PointCurrents:
    """`points` and `currents` are as `radiation_sums` takes them, at the wavenumbers `k`.

    The methods give r exp(jkr) E_theta and E_phi, in volts, as (directions, sets, 2). `angles` are
    as from `sphere.angles`, and `which` gives each one's wavenumber.
    """

    points: Floats
    currents: Floats
    k: Floats
    eta: float

    def in_air(self, which: Integers, angles: Floats, mix: Complexes, sets: int) -> Complexes:
        """Over a ground, a row of `mix` weighs the direct wave and the one that went down."""
        return self._summed(radiation_sums, which, angles, mix, sets)

    def from_soil(self, which: Integers, angles: Floats, soil: Complexes, sets: int) -> Complexes:
        """For points whose z is from the surface. `soil` is its permittivity at each wavenumber."""
        passed = np.column_stack(transmission(soil[which], 1j * np.abs(angles[:, 1])))
        return self._summed(buried_sums, which, angles, passed, sets)

    def conjugate(self) -> "PointCurrents":
        return replace(self, currents=self.currents * np.array([[1.0], [-1.0]]))

    def _summed(
        self,
        kernel: Callable[..., None],
        which: Integers,
        angles: Floats,
        factors: Complexes,
        sets: int,
    ) -> Complexes:
        count = self.points.shape[1]
        out = np.empty((len(which), sets, 2), complex)
        step = max(1, _TASK_WORK // count, len(which) // 64)

        def compute(low: int) -> None:
            part = slice(low, low + step)
            given = which[part], angles[part], factors[part], self.k, self.points, self.currents
            kernel(*given, np.empty((6, count)), out[part])
            out[part] *= -1j * self.eta / (4 * np.pi) * self.k[which[part], None, None]

        list(in_order(compute, range(0, max(len(which), 1), step)))
        return out
