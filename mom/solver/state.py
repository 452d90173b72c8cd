"""The solved equations at some frequencies: all that results and error estimates are made from.

Arrays have the frequency as their first axis, and the functions as their second.
"""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cached_property
from math import prod
from typing import NamedTuple, Protocol

import numpy as np
from scipy.sparse import csr_array

from mom.arrays import Complexes, Floats
from mom.discrete.system import System, wavenumber
from mom.fields.radiators import Radiators
from mom.model.ground import Environment
from mom.solver import circuit
from mom.solver.factor import Factored
from mom.threads import one_blas_thread

Solver = Callable[[Complexes], Complexes]


class Slack(NamedTuple):
    """What sharing the work of a band may add to the errors."""

    impedance: Floats  # (2, frequencies, ports), in ohms: of Z, and of R
    field: Floats  # relative


class Shared(Protocol):
    """The model of a band, from which a state was taken."""

    def slack(self, state: "State") -> Slack: ...

    def over(self, ground: Environment, frequencies: Floats) -> "State": ...


def through(matrix: csr_array | Floats, columns: Complexes) -> Complexes:
    """A real matrix times each frequency's columns."""
    flat = np.ascontiguousarray(columns.swapaxes(0, 1), complex)
    flat = flat.reshape(len(flat), prod(flat.shape[1:]))
    with one_blas_thread() if isinstance(matrix, np.ndarray) else nullcontext():
        found = np.ascontiguousarray(matrix @ flat.view(np.float64)).view(complex)
    return found.reshape(matrix.shape[0], len(columns), *columns.shape[2:]).swapaxes(0, 1)


@dataclass(frozen=True, eq=False)
class State:
    """`per_volt` has the coefficients for one volt across each gap, with the others shorted.

    `solve` takes further right-hand sides. It holds the matrix, and is kept only if it is needed.
    """

    system: System
    frequency: Floats
    loading: Complexes
    diagonal: Complexes  # of the matrix
    per_volt: Complexes
    solve: Solver | None = None
    shared: Shared | None = None

    @property
    def k(self) -> Floats:
        return wavenumber(self.frequency)

    def slack(self) -> Slack:
        if self.shared is None:
            return Slack(np.zeros((2, *self.impedance.shape)), 0 * self.frequency)
        return self.shared.slack(self)

    def over(self, ground: Environment) -> "State":
        """Solved again over another soil."""
        if ground.half_space(1.0) is None:  # the currents are the same
            return replace(self, system=self.system.over(ground))
        if self.shared is None:
            return solved(self.system.over(ground), self.frequency.tolist())
        return self.shared.over(ground, self.frequency)

    @cached_property
    def admittance(self) -> Complexes:
        """Of the wires alone, between the gaps."""
        return through(self.system.ports.T, self.per_volt)

    @cached_property
    def drives(self) -> circuit.Drives:
        return circuit.drives(self.system.structure)

    @cached_property
    def response(self) -> circuit.Response:
        return self.respond(self.drives.by_voltage)

    @cached_property
    def open_circuit(self) -> Complexes:
        """Every gap's voltage for one ampere into each port."""
        return self.respond(np.zeros_like(self.drives.by_voltage)).voltage

    @cached_property
    def gap_voltage(self) -> Complexes:
        return self.response.voltage @ self.drives.strength

    @cached_property
    def coefficients(self) -> Complexes:
        return np.einsum("fng,fg->fn", self.per_volt, self.gap_voltage)

    @property
    def port_voltage(self) -> Complexes:
        return self.gap_voltage[:, : len(self.drives.strength)]

    @cached_property
    def port_current(self) -> Complexes:
        return self.response.current @ self.drives.strength

    @property
    def impedance(self) -> Complexes:
        return self.port_voltage / self.port_current

    @property
    def input_power(self) -> Floats:
        return (self.impedance.real * np.abs(self.port_current) ** 2).sum(axis=1) / 2

    @cached_property
    def adjoint(self) -> Complexes:
        """A small change D of the matrix moves the impedances by adjoint.T @ D @ coefficients."""
        factor = np.where(self.drives.by_voltage, self.impedance, 1.0) / self.port_current
        return self.per_volt @ (self.response.voltage * factor[:, None])

    @cached_property
    def losses(self) -> Floats:
        """In the wires, the lumped loads and the networks, in watts, along a first axis."""
        system, voltage = self.system, self.gap_voltage
        heat = self.loading.real * np.abs(through(system.probes, self.coefficients)) ** 2 / 2
        slots = system.basis.current.shape[0]
        accepted = np.einsum("fg,fgh,fh->f", voltage.conj(), self.admittance, voltage).real / 2
        networks = (self.input_power - accepted) * bool(system.structure.networks)
        wires = heat[:, :slots].sum(axis=1) + system.eddy_loss(self.frequency, self.coefficients)
        return np.array([wires, heat[:, slots:].sum(axis=1), networks + 0.0])

    @property
    def efficiency(self) -> Floats:
        return 1 - self.losses.sum(axis=0) / self.input_power

    def radiators(self, sets: Complexes | None = None) -> Radiators:
        """Of these sets of coefficients, or of its own."""
        system, sets = self.system, self.coefficients[..., None] if sets is None else sets
        places, currents, moments = system.carrier
        below = [system.ground.reflector(k) for k in self.k.tolist()]
        ground = None if below[0] is None else np.array(below, complex)
        given = places, through(currents, sets), through(moments.T, sets), self.k, ground
        return Radiators.of(*given, system.eta, system.tolerance / 10)

    def respond(
        self, by_voltage: np.ndarray, disturbances: Complexes | None = None
    ) -> circuit.Response:
        return circuit.respond(
            self.system.structure, self.admittance, self.frequency, by_voltage, disturbances
        )


def solved(system: System, frequencies: list[float], keep: bool = False) -> State:
    """Each by a factorisation of its own. `keep` is for a single frequency."""
    ports, loading = system.ports.astype(complex), system.loading(np.array(frequencies))
    diagonals, solutions, factored = [], [], None
    for frequency, loads in zip(frequencies, loading, strict=True):
        factored = matrix = None  # the last one must go before the next is filled
        matrix = system.matrix(frequency, loads)
        diagonals.append(matrix.diagonal())
        factored = Factored(matrix)
        solutions.append(factored.solve(ports))
    solve = factored.solve_each if keep and factored else None
    return State(
        system, np.array(frequencies), loading, np.array(diagonals), np.array(solutions), solve
    )
