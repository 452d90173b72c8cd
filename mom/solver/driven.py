"""The driven mode: the currents that the sources really drive."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from mom.arrays import Complexes, Floats
from mom.constants import SPEED_OF_LIGHT, WAVE_IMPEDANCE
from mom.discrete.mesh import Elements, Mesh, equal_mesh, natural_mesh
from mom.discrete.system import System
from mom.errors import ModelError, require_count, require_positive, require_segments
from mom.fields.near import whereabouts
from mom.fields.radiation import FarField
from mom.kernel.gauss import MAX_DEGREE
from mom.model.conductors import as_tubes, outlines
from mom.model.structure import Structure
from mom.solver.absorbed import absorbed_power
from mom.solver.near_field import near_field
from mom.solver.state import solved

Watts = TypeVar("Watts", float, Floats)
_TOLERANCE = 1e-9
_ADAPTED_TOLERANCE = 1e-7  # of the integrals: far below what a refined mesh leaves


@dataclass(frozen=True)
class PowerBudget(Generic[Watts]):
    """In watts, with no error bars: numbers, or in a `Solution` arrays over the frequencies.

    `radiated` and `soil` are integrals of the fields, so the sum is a real test.
    """

    input: Watts
    radiated: Watts
    wires: Watts
    loads: Watts
    networks: Watts
    soil: Watts = 0.0  # type: ignore[assignment]

    @property
    def imbalance(self) -> Watts:
        """The share of the input that is not accounted for."""
        return (
            1 - (self.radiated + self.soil + self.wires + self.loads + self.networks) / self.input
        )


class DrivenSolution:
    """The solution on one mesh at one frequency. Arrays over ports follow the sources' order."""

    def __init__(self, system: System, frequency: float) -> None:
        if not system.structure.sources:
            raise ModelError("a structure needs one or more sources to be driven")
        self.frequency = frequency
        self._state = replace(solved(system, [frequency]), inverse=None)  # the matrix may go

    @property
    def unknowns(self) -> int:
        return self._state.per_volt.shape[1]

    @property
    def port_voltage(self) -> Complexes:
        return self._state.port_voltage[0]

    @property
    def port_current(self) -> Complexes:
        return self._state.port_current[0]

    @property
    def impedance(self) -> Complexes:
        """What each source sees with all of them on, in ohms."""
        return self._state.impedance[0]

    @property
    def port_matrix(self) -> Complexes:
        """The open-circuit impedance matrix between the ports, networks included."""
        return self._state.port_matrix[0]

    def current(self, wire: ArrayLike, fraction: ArrayLike) -> Complexes:
        """In amperes, towards the wire's end, at these fractions of its length."""
        amperes = self._sampler(wire, fraction) @ self._state.coefficients[0]
        return amperes.reshape(np.broadcast(wire, fraction).shape)[()]

    def current_per_volt(self, wire: ArrayLike, fraction: ArrayLike) -> Complexes:
        """As `current`, with a column for one volt at each port and the other ports shorted."""
        response = self._state.at_ports(np.ones(len(self.port_current), bool))
        return self._sampler(wire, fraction) @ response.coefficients[0]

    @cached_property
    def far_field(self) -> FarField:
        return FarField(self._state.radiators())

    def gain(self, theta: ArrayLike, phi: ArrayLike) -> Floats:
        """Power gain over an isotropic radiator, as a ratio. Angles are in radians."""
        return 4 * np.pi * self.far_field.intensity(theta, phi) / self._state.input_power[0]

    @property
    def peak_gain(self) -> float:
        return float(self.gain(*self.far_field.peak_direction))

    def electric_field(self, points: ArrayLike) -> Complexes:
        """Peak V/m at points (..., 3) in metres, as vectors. NaN inside a wire or the ground."""
        return self._near(points, electric=True)

    def magnetic_field(self, points: ArrayLike) -> Complexes:
        """Peak A/m at points (..., 3) in metres, as vectors. NaN inside a wire or the ground."""
        return self._near(points, electric=False)

    @property
    def efficiency(self) -> float:
        """The share of the input power that is not lost in wires, loads or networks.

        As in NEC, what a soil takes is not counted here, but in `power` and in the gain.
        """
        return float(self._state.efficiency[0])

    @cached_property
    def power(self) -> PowerBudget[float]:
        state = self._state
        soil = absorbed_power(state, state.radiators(), np.ones(1))[0]
        return PowerBudget(
            *map(float, (state.input_power[0], self.far_field.power, *state.losses[:, 0], soil))
        )

    def _sampler(self, wire: ArrayLike, fraction: ArrayLike) -> csr_array:
        places = np.broadcast_arrays(wire, np.asarray(fraction, float))
        return self._state.system.basis.at(*map(np.ravel, places))

    def _near(self, points: ArrayLike, electric: bool) -> Complexes:
        given = np.asarray(points, float)
        if given.shape[-1:] != (3,) or not np.isfinite(given).all():
            raise ModelError("a field is found at finite points (x, y, z)")
        system = self._state.system
        rows = given.reshape(-1, 3)
        outside = (
            whereabouts(outlines(system.structure), rows, system.structure.ground is not None)[0]
            == ""
        )
        field = np.full(rows.shape, complex(np.nan, np.nan))
        if outside.any():
            k = float(self._state.k[0])
            current = self._state.driven.coefficients[0]
            field[outside] = near_field(system, k, rows[outside], electric, current)[0][..., 0]
        return field.reshape(given.shape)


def driver_on(
    elements: Elements,
    structure: Structure,
    limits: tuple[float, float],
    eta: float = WAVE_IMPEDANCE,
) -> Callable[[float], DrivenSolution]:
    """Solve at any frequency within `limits`, on the elements that `solve` arrived at.

    `structure` is the one that was solved, or has other parts in the same gaps.
    """
    mesh = Mesh(**vars(elements), structure=as_tubes(structure))
    system = System(mesh, limits, _ADAPTED_TOLERANCE, eta)
    return lambda frequency: DrivenSolution(system, frequency)


def drive(
    structure: Structure,
    frequency: float,
    *,
    segments: int | Sequence[int] | None = None,
    degree: int = 4,
    layers: int = 3,
    eta: float = WAVE_IMPEDANCE,
) -> DrivenSolution:
    """Solve `structure` once at `frequency`, in hertz. For an error bar, use `solve`.

    Each wire gets `segments` equal elements (one count, or one for each wire), or as few as the
    wavelength allows. They have polynomials of `degree`, and are graded in `layers` towards every
    end, joint and edge of a gap.
    """
    frequency = require_positive("frequency", frequency)
    structure = as_tubes(structure)
    count = len(structure.wires)
    degree = require_count("degree", degree, 1, MAX_DEGREE)
    mesh = (
        natural_mesh(structure, SPEED_OF_LIGHT / frequency, 1.0)
        if segments is None
        else equal_mesh(structure, require_segments(segments, count, "wire"))
    )
    mesh = mesh.graded(degree, require_count("layers", layers, 0, 12))
    system = System(mesh, (frequency, frequency), _TOLERANCE, require_positive("eta", eta))
    return DrivenSolution(system, frequency)
