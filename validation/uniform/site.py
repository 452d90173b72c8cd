"""The ground under a uniform current, in the terms of each method."""

import math
from dataclasses import dataclass

import analytic
import mom
from validation import units
from validation.errors import InputError
from validation.options.uniform import PERFECT, OverGround

HIGHEST = 100.0  # wavelengths
_VACUUM = 1 / (analytic.WAVE_IMPEDANCE * 299_792_458)  # its permittivity, in F/m


@dataclass(frozen=True)
class Site:
    height: float  # of the shape's lowest point, in wavelengths
    soil: tuple[float, float] | None  # relative permittivity and S/m; None conducts perfectly
    frequency: float | None

    def ground(self, wavelength: float = 1.0) -> mom.Soil | mom.PerfectGround:
        """For `mom`, in a model scaled to this wavelength in metres."""
        if self.soil is None:
            return mom.PerfectGround()
        real = mom.SPEED_OF_LIGHT / self.frequency if self.frequency else 1.0
        return mom.Soil(self.soil[0], self.soil[1] * real / wavelength)

    @property
    def permittivity(self) -> complex:
        """For `analytic`. It is the soil's own, so `eta` does not change it."""
        if self.soil is None:
            return math.inf
        per_siemens = 1 / (2 * math.pi * self.frequency * _VACUUM) if self.frequency else 0.0
        return complex(self.soil[0], -self.soil[1] * per_siemens)

    def inputs(self) -> dict[str, object]:
        """What a dataset records."""
        if self.soil is None:
            return {"height": self.height, "ground": PERFECT}
        constants = dict(zip(("soil_permittivity", "soil_conductivity"), self.soil, strict=True))
        return {"height": self.height, "ground": "soil"} | constants


def site_of(options: OverGround, frequency: float | None) -> Site | None:
    """None in free space."""
    soil = options.soil
    given = options.height
    if soil is None and given is None:
        return None
    if soil is None:
        raise InputError("a height needs a ground: give --soil, such as average or perfect")
    if given is None:
        raise InputError("a ground needs the height of the shape's lowest point (--height)")
    constants = None if isinstance(soil, str) else soil
    if constants and constants[1] and frequency is None:
        raise InputError("a soil's loss depends on the frequency: give --frequency")
    height = units.wavelengths("height", given, frequency)
    if height > HIGHEST:
        raise InputError(
            f"height must be at most {HIGHEST:g} wavelengths, not {height:g}; "
            "a number without a unit is in wavelengths"
        )
    return Site(height, constants, frequency)


def as_typed(options: OverGround) -> str | None:
    """The soil as one word of a command."""
    given = options.given["soil"]
    if given is None or isinstance(given, str):
        return given
    return ",".join(map(str, options.soil or ()))
