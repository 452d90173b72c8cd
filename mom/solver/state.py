"""The solved equations at one frequency: all that results and error estimates are made from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from mom.arrays import Complexes, Floats
from mom.discrete.over_soil import evanescent_power
from mom.discrete.system import System, wavenumber
from mom.fields.radiation import FarField, remote
from mom.fields.reflected import ReflectedField
from mom.model.ground import Environment, PerfectGround
from mom.solver import circuit
from mom.solver.factor import Factored


@dataclass(frozen=True, eq=False)
class State:
    """`per_volt` has the coefficients for one volt across each gap, with the others shorted."""

    system: System
    frequency: float
    loading: Complexes
    diagonal: Complexes  # of the matrix
    per_volt: Complexes
    factored: Factored | None = None  # kept only for further questions, as it is large

    @cached_property
    def admittance(self) -> Complexes:
        """Of the wires alone, between the gaps."""
        return self.system.ports.T @ self.per_volt

    @cached_property
    def drives(self) -> circuit.Drives:
        return circuit.drives(self.system.structure)

    @cached_property
    def response(self) -> circuit.Response:
        return self._respond(self.drives.by_voltage)

    @cached_property
    def open_circuit(self) -> Complexes:
        """Every gap's voltage for one ampere into each port."""
        return self._respond(np.zeros_like(self.drives.by_voltage)).voltage

    @cached_property
    def gap_voltage(self) -> Complexes:
        return self.response.voltage @ self.drives.strength

    @cached_property
    def coefficients(self) -> Complexes:
        return self.per_volt @ self.gap_voltage

    @property
    def port_voltage(self) -> Complexes:
        return self.gap_voltage[: len(self.drives.strength)]

    @cached_property
    def port_current(self) -> Complexes:
        return self.response.current @ self.drives.strength

    @property
    def impedance(self) -> Complexes:
        return self.port_voltage / self.port_current

    @property
    def input_power(self) -> float:
        return float(self.impedance.real @ np.abs(self.port_current) ** 2 / 2)

    @cached_property
    def adjoint(self) -> Complexes:
        """A small change D of the matrix moves the impedances by adjoint.T @ D @ coefficients."""
        factor = np.where(self.drives.by_voltage, self.impedance, 1.0) / self.port_current
        return self.per_volt @ self.response.voltage * factor

    @cached_property
    def losses(self) -> tuple[float, float, float]:
        """In the wires, the lumped loads and the networks, in watts."""
        system, voltage, coefficients = self.system, self.gap_voltage, self.coefficients
        heat = self.loading.real * np.abs(system.probes @ coefficients) ** 2 / 2
        slots = len(system.basis.slots[0])
        accepted = np.vdot(self.admittance @ voltage, voltage).real / 2
        networks = float(self.input_power - accepted) if system.structure.networks else 0.0
        return (
            float(heat[:slots].sum() + self._crowded_heat[0]),
            float(heat[slots:].sum()),
            networks,
        )

    @property
    def efficiency(self) -> float:
        return 1 - sum(self.losses) / self.input_power

    @cached_property
    def _crowded_heat(self) -> list[float]:
        """In the metal, and in the soil."""
        c, parts = self.coefficients, self.system.crowded(self.frequency)
        return [float(np.vdot(c, part.real @ c).real / 2) for part in parts] or [0.0, 0.0]

    @cached_property
    def far_field(self) -> FarField:
        return self._far_field(self.system.ground)

    @cached_property
    def soil_power(self) -> float:
        """The flux into the soil, in watts. MININEC's takes what it withholds from the sky."""
        system, field, k = self.system, self.far_field, wavenumber(self.frequency)
        if not isinstance(field, ReflectedField):
            return 0.0
        if (soil := system.ground.half_space(k)) is None:
            return self._far_field(PerfectGround()).power - field.power
        basis, mesh, axes = system.basis, system.mesh, system.structure.axes
        current, charge = (each @ self.coefficients for each in (basis.current, basis.charge))
        moments = np.bincount(
            mesh.wire, np.abs(current[basis.first_slot[:-1]]) * mesh.segments.length
        )
        kept = ~remote(k * (axes.start + axes.end) / 2, moments, k * axes.length / 2)[mesh.wire]
        pieces, slots = (
            axes.pieces(mesh.wire[kept], mesh.low[kept], mesh.high[kept]),
            kept[basis.slots[0]],
        )
        series = current[slots], charge[slots]
        near = evanescent_power(
            pieces, mesh.degree[kept], series, soil, k, system.eta, system.tolerance
        )
        return field.transmitted_power + near + self._crowded_heat[1]

    def _far_field(self, ground: Environment) -> FarField:
        system, basis = self.system, self.system.basis
        series = np.zeros((len(basis.mesh), basis.mesh.degree.max() + 1), complex)
        series[basis.slots] = basis.current @ self.coefficients
        moment, k = self.coefficients @ basis.moments, wavenumber(self.frequency)
        return ground.far_field(
            basis.mesh.segments, series, moment, k, system.eta, system.tolerance
        )

    def gain(self, theta: ArrayLike, phi: ArrayLike) -> Floats:
        return 4 * np.pi * self.far_field.intensity(theta, phi) / self.input_power

    def _respond(self, by_voltage: np.ndarray) -> circuit.Response:
        return circuit.respond(self.system.structure, self.admittance, self.frequency, by_voltage)


def solved(system: System, frequency: float, keep: bool = False) -> State:
    loading = system.loading(frequency)
    ports, matrix = system.ports.astype(complex), system.matrix(frequency, loading)
    diagonal, factored = matrix.diagonal().copy(), Factored(matrix)
    return State(
        system, frequency, loading, diagonal, factored.solve(ports), factored if keep else None
    )
