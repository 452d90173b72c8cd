"""The local terms that make bare, open tubes act as sleeved wires and solid rods do."""

import numpy as np

from mom.arrays import Complexes, Floats
from mom.constants import SPEED_OF_LIGHT
from mom.discrete.basis import Basis
from mom.errors import WireError
from mom.model.conductors import conductors, sleeves
from mom.model.structure import SOLID

# Of a sleeve's conductivity. It changes the real part of 1/eps by its square, which is left out.
_MOST_TANGENT = 0.2


class Details:
    """The impedances of sleeves and steps, as loads on the rows of `System.probes`.

    A sleeve's inductance acts on the current, and its loss on the charge. A step's inductance is a
    lump.

    `probes` are the rows that they need besides the slots' currents, which come first.
    `lowest` is the least frequency, in hertz.
    """

    def __init__(self, basis: Basis, lowest: float, eta: float) -> None:
        mesh = basis.mesh
        real = conductors(mesh.structure)
        element, degree = basis.slots
        self._eta = eta
        self._length = mesh.segments.length[element]
        self._norm = 1 / (2 * degree + 1)
        self._radius = real.metal_radius[mesh.wire[element]]
        self._sleeves = []
        for sleeve, wires in sleeves(mesh.structure):
            if (tangent := sleeve.tangent(lowest) - sleeve.loss_tangent) > _MOST_TANGENT:
                raise WireError(
                    wires[0],
                    f"the sleeve of {{}} conducts too well to be insulation: its loss tangent is "
                    f"{tangent:.2g} at {lowest / 1e6:g} MHz, and at most {_MOST_TANGENT} is solved",
                )
            self._sleeves.append((sleeve, np.flatnonzero(np.isin(mesh.wire[element], wires))))
        self._lossy = [(x, slots) for x, slots in self._sleeves if x.tangent(lowest)]
        self.probes = [basis.charge[slots] for _, slots in self._lossy]
        self._steps = real.step_inductance if mesh.structure.ends == SOLID else np.zeros(0)
        if len(self._steps):
            self.probes.append(basis.means(real.steps))

    def add_to(self, loading: Complexes, frequencies: Floats) -> None:
        """Add their ohms to a row for each frequency, with a column for each slot and probe."""
        omega = 2 * np.pi * frequencies[:, None]
        k = omega / SPEED_OF_LIGHT
        scale = self._eta / (2 * np.pi) * self._norm
        for sleeve, slots in self._sleeves:
            nepers = sleeve.nepers(self._radius[slots])
            loading[:, slots] += 1j * k * nepers * (scale * self._length)[slots]
        columns = [
            sleeve.lost_nepers(frequencies[:, None], self._radius[slots])
            * (scale / self._length)[slots]
            / k
            for sleeve, slots in self._lossy
        ]
        ohms = np.hstack([*columns, 1j * omega * self._steps])
        loading[:, len(self._norm) : len(self._norm) + ohms.shape[1]] = ohms
