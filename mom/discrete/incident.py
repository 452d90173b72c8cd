"""The voltages that plane waves impress on the basis functions.

Over a ground a mirrored wave is added, with Fresnel's coefficient on each polarisation, as in
NEC-2's subroutine ETMNS. Buried wires see the wave that the surface lets through.
"""

import numpy as np
from scipy.special import j0

from mom.arrays import Complexes, Floats
from mom.discrete.equivalent import EquivalentSources
from mom.discrete.system import System
from mom.fields import sphere
from mom.model.ground import MIRROR
from mom.soil.spectrum import reflection, transmission


def impressed_by_waves(
    system: System, k: float, directions: Floats, fields: Complexes
) -> Complexes:
    """Each function's integral of the incident field along its wires: (functions, waves), in volts.

    `directions` has rows of the theta and phi that the waves come from, and `fields` rows of their
    theta and phi parts at the origin, in V/m. A ground adds the waves that it reflects.
    """
    towards, polar, level = sphere.unit_vectors(*directions.T)
    vertical = fields[:, :1] * polar
    horizontal = fields[:, 1:] * level
    in_air, in_soil = system.equivalent_sources.parted(system.structure.is_buried)
    voltage = _tested(in_air, k, towards, vertical + horizontal)
    if (permittivity := system.ground.reflector(k)) is None:
        return voltage
    gamma = 1j * np.abs(towards[:, 2:])
    if in_soil:
        b, of_level, of_upright, across = transmission(permittivity, gamma)
        field = vertical * np.hstack([of_level, of_level, of_upright]) + across * horizontal
        growth = k * np.hstack([1j * towards[:, :2], b])
        position, tangent = in_soil.places[:, :3], in_soil.places[:, 3:6]
        voltage += in_soil.currents.T @ (np.exp(position @ growth.T) * (tangent @ field.T))
    te, tm, _ = reflection(permittivity, gamma)
    # A perfect conductor has tm = 1 and te = -1: it turns the level part of any field over.
    return voltage + _tested(in_air, k, towards * MIRROR, te * horizontal - tm * vertical * MIRROR)


def _tested(sources: EquivalentSources, k: float, towards: Floats, field: Complexes) -> Complexes:
    """The volts of waves in free space on each function, as (functions, waves).

    They come from the unit vectors `towards`, and have the vectors `field` at the origin.
    """
    places, currents, moments = sources
    position, tangent, radius = places[:, :3], places[:, 3:6], places[:, 6:]
    centre = np.median(position, axis=0) if len(position) else np.zeros(3)
    sine = np.sqrt((1 - (tangent @ towards.T) ** 2).clip(0))
    round_the_wire = j0(k * radius * sine)
    # A uniform field acts on the dipole moment, which for a small loop is exactly zero. Only the
    # rest of the wave is summed over the points, so that nothing cancels.
    rest = np.expm1(1j * k * (position - centre) @ towards.T) * round_the_wire + (
        round_the_wire - 1
    )
    voltage = moments @ field.T + currents.T @ (rest * (tangent @ field.T))
    return voltage * np.exp(1j * k * towards @ centre)
