"""The solved equations at one frequency: all that results and error estimates are made from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mom.arrays import Complexes
from mom.discrete.system import System
from mom.solver import circuit
from mom.solver.factor import solve_symmetric


@dataclass(frozen=True, eq=False)
class State:
    """`per_volt` has the coefficients for one volt across each gap, with the others shorted."""

    system: System
    frequency: float
    loading: Complexes
    diagonal: Complexes  # of the matrix
    per_volt: Complexes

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

    def _respond(self, by_voltage: np.ndarray) -> circuit.Response:
        return circuit.respond(self.system.structure, self.admittance, self.frequency, by_voltage)


def solved(system: System, frequency: float) -> State:
    loading, ports = system.loading(frequency), system.ports.astype(complex)
    matrix = system.matrix(frequency, loading)
    return State(
        system, frequency, loading, matrix.diagonal().copy(), solve_symmetric(matrix, ports)
    )
