"""What `analytic` says of one antenna, with the accuracy that it is known to have."""

from typing import cast

import numpy as np

import analytic
from mom.inner import Floats
from validation.uniform import measure
from validation.uniform.antenna import Antenna
from validation.uniform.ladder import Measured

ANALYTIC_ACCURACY = 1e-12  # held by the tests against 60-digit values
_SKY_ACCURACY = 1e-11


def totals(antenna: Antenna) -> dict[str, Measured]:
    """The resistance, the reactance if there is a formula, and the ground's part in both."""
    shape = antenna.shape
    size = antenna.size
    eta = antenna.eta
    by_name = {"resistance": _resistive(antenna, shape.resistance(size, eta))}
    radius = float(antenna.path.radius[0])
    reactance = shape.reactance(size, radius, eta)
    if reactance is not None:
        # Thin-wire theory misses about 10 radii of wire at a square's corners, and more with ka.
        by_name["reactance"] = Measured(reactance, eta / 2 * 16 * radius * (1 + 2 * np.pi * radius))
    if not antenna.site:
        return by_name
    added = antenna.spectrum.added
    parts = {
        "resistance": Measured(added.impedance.real, added.resistance_uncertainty),
        "reactance": Measured(added.impedance.imag, added.reactance_uncertainty),
    }
    by_name = {name: _sum(free, parts[name]) for name, free in by_name.items()}
    return by_name | {f"added_{name}": part for name, part in parts.items()}


def everything(antenna: Antenna, directions: measure.Directions) -> dict[str, Measured]:
    """The `totals`, with the pattern in these directions, its peak, and any side matrix."""
    shape = antenna.shape
    size = antenna.size
    by_name = totals(antenna)
    resistance = by_name["resistance"]
    relative = resistance.uncertainty / abs(resistance.value)
    if measure.has_side_matrix(antenna):
        by_name["side_resistance"] = _resistive(antenna, shape.side_resistances(size, antenna.eta))
    if antenna.site:
        spectrum = antenna.spectrum
        pattern = spectrum.pattern(*directions)
        peak = spectrum.directivity
        # Close to a good conductor, the direct and the reflected wave nearly cancel.
        cancelling = np.sqrt(shape.resistance(size, antenna.eta) / spectrum.sky_resistance)
        sky = _SKY_ACCURACY + antenna.noise * cancelling
        efficiency = spectrum.sky_resistance / resistance.value
        by_name["efficiency"] = Measured(efficiency, abs(efficiency) * (relative + sky))
        spread = 10 * peak * sky
        if "side_resistance" in by_name:
            added = cast(analytic.PolylineOverGround, spectrum).added_by_side
            part = Measured(added.impedance.real, added.resistance_uncertainty)
            by_name["side_resistance"] = _sum(by_name["side_resistance"], part)
    else:
        pattern = shape.pattern(size, *directions)
        peak = shape.directivity(size)
        spread = 10 * peak * relative
    return by_name | {"pattern": Measured(pattern, spread), "directivity": Measured(peak, spread)}


def _resistive(antenna: Antenna, value: float | Floats) -> Measured:
    largest = float(np.abs(value).max())
    return Measured(value, max(ANALYTIC_ACCURACY * largest, antenna.rounding_floor(largest)))


def _sum(one: Measured, other: Measured) -> Measured:
    return Measured(one.value + other.value, one.uncertainty + other.uncertainty)
