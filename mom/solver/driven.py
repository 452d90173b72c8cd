"""The driven mode: the currents that the sources really drive."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from mom.arrays import Complexes, Floats
from mom.constants import SPEED_OF_LIGHT, WAVE_IMPEDANCE
from mom.discrete.mesh import equal_mesh, natural_mesh
from mom.discrete.system import System
from mom.errors import require_count, require_positive, require_segments
from mom.fields.radiation import FarField
from mom.kernel.gauss import MAX_DEGREE
from mom.model.structure import Structure
from mom.solver.state import State, solved

_TOLERANCE = 1e-9


@dataclass(frozen=True)
class PowerBudget:
    """In watts. `radiated` and `soil` are integrals of the fields, so the sum is a real test."""

    input: float
    radiated: float
    wires: float
    loads: float
    networks: float
    soil: float = 0.0

    @property
    def imbalance(self) -> float:
        """The share of the input that is not accounted for."""
        return (
            1 - (self.radiated + self.soil + self.wires + self.loads + self.networks) / self.input
        )


class DrivenSolution:
    """The solution on one mesh at one frequency. Arrays over ports follow the sources' order."""

    def __init__(self, system: System, frequency: float) -> None:
        self._state, self.frequency = solved(system, frequency), frequency

    @property
    def unknowns(self) -> int:
        return len(self._state.coefficients)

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
        return (self._sampler(wire, fraction) @ self._state.coefficients).reshape(
            np.broadcast(wire, fraction).shape
        )[()]

    def _sampler(self, wire: ArrayLike, fraction: ArrayLike) -> csr_array:
        return self._state.system.basis.at(
            *map(np.ravel, np.broadcast_arrays(wire, np.asarray(fraction, float)))
        )

    @property
    def far_field(self) -> FarField:
        return self._state.far_field

    def gain(self, theta: ArrayLike, phi: ArrayLike) -> Floats:
        """Power gain over an isotropic radiator, as a ratio. Angles are in radians."""
        return self._state.gain(theta, phi)

    @property
    def peak_gain(self) -> float:
        return float(self.gain(*self.far_field.peak_direction))

    @property
    def efficiency(self) -> float:
        """The share of the input power that is not lost in wires, loads or networks.

        As in NEC, what a soil takes is not counted here, but in `power` and in the gain.
        """
        return self._state.efficiency

    @property
    def power(self) -> PowerBudget:
        state = self._state
        return PowerBudget(state.input_power, self.far_field.power, *state.losses, state.soil_power)


class Solved(DrivenSolution):
    """A solution with its workings open, for the solver's own use."""

    def __init__(self, state: State) -> None:
        self._state, self.frequency = state, state.frequency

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
