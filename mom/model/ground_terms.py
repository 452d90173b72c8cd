"""What each kind of ground adds to the equations, to the fields and to the power budget.

The solver asks for these terms, and never which ground it has.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from mom.arrays import Floats
from mom.fields.radiators import Radiators
from mom.geometry.segments import Segments
from mom.kernel.reflected import Table
from mom.soil.spectrum import image_strength, reflection
from mom.soil.table import tabulate, with_slopes

# Given the number of a frequency and the permittivity there: the watts in the evanescent waves.
EvanescentPower = Callable[[int, complex], float]


class ImageTerms:
    """The terms of free space and of a perfect ground: any images, and nothing more."""

    conductivity_acts_on_currents = False
    near_field_cost = 1  # relative to free space's

    def image_strength(self, k: float) -> complex:
        """The factor on the images' reaction with the wires, at this wavenumber."""
        return 1.0

    def remainder(self, k: float, wires: Segments, tolerance: float) -> Table | None:
        """The table of what the ground reflects besides those images."""
        return None

    def remainder_error(self, wires: Segments, table_error: float) -> float:
        """What a relative error in that table comes to, relative to the wires' stored energy."""
        return 0.0

    def static_images(self, k: float, height: float) -> tuple[complex, complex]:
        """The strengths of the electric and the magnetic image of a level wire at this height."""
        return 1.0, 1.0

    def near_tables(
        self, k: float, wires: Segments, points: Floats, clear: float, tolerance: float
    ) -> tuple[Table, ...]:
        """What the ground reflects or lets through to these points, in place of the images' field.

        The wires are all on one side of its surface, and no point is within `clear` metres of them.
        """
        return ()

    def absorbed(self, radiators: Radiators, evanescent: EvanescentPower) -> Floats:
        """The watts that the ground takes from these currents, at each of their frequencies."""
        return np.zeros(len(radiators.k))


@dataclass(frozen=True)
class _OverSoil(ImageTerms):
    """The fields are those over a half-space, whose `permittivity` is a function of k."""

    permittivity: Callable[[float], complex]

    near_field_cost = 10

    def near_tables(
        self, k: float, wires: Segments, points: Floats, clear: float, tolerance: float
    ) -> tuple[Table, ...]:
        return with_slopes(self.permittivity(k), k, wires, points, clear, tolerance)


class MininecTerms(_OverSoil):
    """A perfect ground's images for the currents, and a soil for their fields."""

    def absorbed(self, radiators: Radiators, evanescent: EvanescentPower) -> Floats:
        """What a perfect ground would send to the sky, and this one does not."""
        perfect = replace(radiators, ground=np.full(len(radiators.k), complex(np.inf)))
        return perfect.power - radiators.power


class SommerfeldTerms(_OverSoil):
    """The half-space acts on the currents too."""

    conductivity_acts_on_currents = True

    def image_strength(self, k: float) -> complex:
        return image_strength(self.permittivity(k))

    def remainder(self, k: float, wires: Segments, tolerance: float) -> Table:
        return tabulate(self.permittivity(k), k, wires, tolerance, self.image_strength(k))

    def remainder_error(self, wires: Segments, table_error: float) -> float:
        # An image that is far away for the antenna's size acts that much less than the antenna.
        lowest = min(wires.start[:, 2].min(), wires.end[:, 2].min())
        return table_error * min(1.0, wires.length.sum() / (2 * lowest))

    def static_images(self, k: float, height: float) -> tuple[complex, complex]:
        """Only a good conductor has a magnetic image."""
        te = reflection(self.permittivity(k), np.array([1 / (2 * k * height) + 0j])).te
        return self.image_strength(k), -complex(te[0])

    def absorbed(self, radiators: Radiators, evanescent: EvanescentPower) -> Floats:
        """The watts that enter the soil: of waves that travel in the air, and evanescent ones."""
        permittivities = map(self.permittivity, radiators.k.tolist())
        return radiators.transmitted_power + [evanescent(*x) for x in enumerate(permittivities)]
