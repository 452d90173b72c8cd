"""The driven mode: the currents that the sources really drive."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from mom.arrays import Complexes, Floats
from mom.constants import SPEED_OF_LIGHT, WAVE_IMPEDANCE
from mom.discrete.mesh import equal_mesh, natural_mesh
from mom.discrete.system import System, wavenumber
from mom.errors import require_count, require_positive, require_segments
from mom.fields.radiation import FarField
from mom.kernel.gauss import MAX_DEGREE
from mom.model.structure import Structure
from mom.solver.state import State, solved

_TOLERANCE = 1e-9


@dataclass(frozen=True)
class PowerBudget:
    """In watts. `radiated` is the far field's own integral, so the sum is a real test."""

    input: float
    radiated: float
    wires: float
    loads: float
    networks: float

    @property
    def imbalance(self) -> float:
        """The share of the input that is not accounted for."""
        return 1 - (self.radiated + self.wires + self.loads + self.networks) / self.input


class DrivenSolution:
    """The solution on one mesh at one frequency. Arrays over ports follow the sources' order."""

    def __init__(self, system: System, frequency: float) -> None:
        self._state, self.frequency = solved(system, frequency), frequency
        self._system, self._coefficients = system, self._state.coefficients

    @property
    def unknowns(self) -> int:
        return len(self._coefficients)

    @property
    def port_voltage(self) -> Complexes:
        return self._state.port_voltage

    @property
    def port_current(self) -> Complexes:
        return self._state.port_current

    @property
    def impedance(self) -> Complexes:
        """What each source sees with all of them on, in ohms."""
        return self._state.impedance

    @property
    def port_matrix(self) -> Complexes:
        """The open-circuit impedance matrix between the ports, networks included."""
        return self._state.open_circuit[: len(self.port_current)]

    def current(self, wire: ArrayLike, fraction: ArrayLike) -> Complexes:
        """In amperes, towards the wire's end, at these fractions of its length."""
        return (self._sampler(wire, fraction) @ self._coefficients).reshape(
            np.broadcast(wire, fraction).shape
        )[()]

    def _sampler(self, wire: ArrayLike, fraction: ArrayLike) -> csr_array:
        return self._system.basis.at(
            *map(np.ravel, np.broadcast_arrays(wire, np.asarray(fraction, float)))
        )

    @cached_property
    def far_field(self) -> FarField:
        system = self._system
        moment, k = self._coefficients @ system.basis.moments, wavenumber(self.frequency)
        return system.structure.environment.far_field(
            system.mesh.segments, self._series, moment, k, system.eta, system.tolerance
        )

    def gain(self, theta: ArrayLike, phi: ArrayLike) -> Floats:
        """Power gain over an isotropic radiator, as a ratio. Angles are in radians."""
        return 4 * np.pi * self.far_field.intensity(theta, phi) / self._input_power

    @property
    def peak_gain(self) -> float:
        return float(self.gain(*self.far_field.peak_direction))

    @property
    def efficiency(self) -> float:
        """The share of the input power that is not lost in wires, loads or networks."""
        return 1 - sum(self._losses) / self._input_power

    @property
    def power(self) -> PowerBudget:
        return PowerBudget(self._input_power, self.far_field.power, *self._losses)

    @cached_property
    def _losses(self) -> list[float]:
        system, voltage = self._system, self._state.gap_voltage
        heat = self._state.loading.real * np.abs(system.probes @ self._coefficients) ** 2 / 2
        slots = len(system.basis.slots[0])
        accepted = np.vdot(self._state.admittance @ voltage, voltage).real / 2
        networks = self._input_power - accepted if system.structure.networks else 0.0
        return [float(loss) for loss in (heat[:slots].sum(), heat[slots:].sum(), networks)]

    @property
    def _input_power(self) -> float:
        return float(self.impedance.real @ np.abs(self.port_current) ** 2 / 2)

    @cached_property
    def _series(self) -> Complexes:
        basis = self._system.basis
        series = np.zeros((len(basis.mesh), basis.mesh.degree.max() + 1), complex)
        series[basis.slots] = basis.current @ self._coefficients
        return series


class Solved(DrivenSolution):
    """A solution with its workings open, for the solver's own use."""

    @property
    def state(self) -> State:
        return self._state

    def currents_per_volt(self, wire: ArrayLike, fraction: ArrayLike) -> Complexes:
        """As `current`, with a column for one volt across each gap and the others shorted."""
        return self._sampler(wire, fraction) @ self._state.per_volt


def drive(
    structure: Structure,
    frequency: float,
    *,
    segments: int | Sequence[int] | None = None,
    degree: int = 4,
    layers: int = 3,
    eta: float = WAVE_IMPEDANCE,
) -> DrivenSolution:
    """Solve `structure` once at `frequency`, in hertz. For an error bar, use `validation.solve`.

    Each wire gets `segments` equal elements (one count, or one for each wire), or as few as the
    wavelength allows. They have polynomials of `degree`, and are graded in `layers` towards every
    end, joint and edge of a gap.
    """
    frequency, count = require_positive("frequency", frequency), len(structure.wires)
    degree = require_count("degree", degree, 1, MAX_DEGREE)
    mesh = (
        natural_mesh(structure, SPEED_OF_LIGHT / frequency, 1.0)
        if segments is None
        else equal_mesh(structure, require_segments(segments, count, "wire"))
    )
    mesh = mesh.graded(degree, require_count("layers", layers, 0, 12))
    system = System(mesh, (frequency, frequency), _TOLERANCE, require_positive("eta", eta))
    return DrivenSolution(system, frequency)
