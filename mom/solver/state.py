"""The equations of one mesh, solved at some frequencies. Results and error bars are made from it.

Arrays have the frequency as their first axis, and the basis functions as their second.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import prod
from typing import Any, Protocol, TypeVar

import numpy as np
from scipy.sparse import csr_array

from mom.arrays import Complexes, Floats
from mom.discrete.system import System, wavenumber
from mom.errors import ModelError
from mom.fields.radiators import Radiators
from mom.model.ground import Environment
from mom.solver import circuit
from mom.solver.factor import CHANGE_ACCURACY, FULL_ACCURACY, ROUGH_ACCURACY
from mom.solver.iterated import Iterated
from mom.solver.operator import Operator, operator_at
from mom.threads import one_blas_thread

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Response:
    """The currents that some excitations drive, with a last axis over those.

    `impressed` is the voltage that each puts on the basis functions, besides that of the gaps.
    """

    coefficients: Complexes
    gap_voltage: Complexes
    port_current: Complexes
    impressed: Complexes | None = None


class Inverse(Protocol):
    """Solves the equations, with every gap shorted, for further columns at each frequency."""

    def solve(self, right: Complexes, accuracy: float) -> Complexes: ...

    def solve_local(self, right: Complexes) -> Complexes:
        """Roughly, for voltages that change from one basis function to the next."""


class Band(Protocol):
    """The reduced model of a band of frequencies, from which a state was taken."""

    def residual(self, state: State, response: Response) -> Complexes:
        """The voltages that the response leaves unbalanced in the full equations."""

    def last_term(self, state: State, response: Response) -> Complexes:
        """The voltages that it gives in the last term of the matrix's series in the frequency."""

    def over(self, ground: Environment, frequencies: Floats) -> State: ...


def through(matrix: csr_array | Floats, columns: Complexes) -> Complexes:
    """A real matrix times each frequency's columns."""
    flat = np.ascontiguousarray(columns.swapaxes(0, 1), complex)
    flat = flat.reshape(len(flat), prod(flat.shape[1:]))
    with one_blas_thread() if isinstance(matrix, np.ndarray) else nullcontext():
        product = np.ascontiguousarray(matrix @ flat.view(np.float64)).view(complex)
    return product.reshape(matrix.shape[0], len(columns), *columns.shape[2:]).swapaxes(0, 1)


@dataclass(frozen=True, eq=False)
class State:
    """A system solved at some frequencies, from which every excitation's response follows.

    `per_volt` is (frequencies, functions, gaps): the coefficients for one volt across each gap,
    with the others shorted. `inverse` solves for further voltages. `band` is the reduced basis that
    gave the state, if one did.
    """

    system: System
    frequency: Floats
    loading: Complexes  # as from `System.loading`
    diagonal: Complexes  # of the matrix
    per_volt: Complexes
    inverse: Inverse | None = None
    band: Band | None = None
    shunts: Complexes | None = None  # siemens that are added across each gap
    _kept: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    @property
    def k(self) -> Floats:
        return wavenumber(self.frequency)

    def once(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """What `compute` gives, kept under this key for as long as the state lives."""
        if key not in self._kept:
            self._kept[key] = compute()
        return self._kept[key]

    def over(self, ground: Environment) -> State:
        """Solved again over the same kind of ground, with another conductivity."""
        if not ground.terms.conductivity_acts_on_currents:
            return replace(self, system=self.system.over(ground))
        if self.band is None:
            return solved(self.system.over(ground), self.frequency.tolist())
        return self.band.over(ground, self.frequency)

    def in_full(self, number: int) -> State:
        """The state at the frequency of this number, with an inverse for any voltages."""
        return self if self.band is None else solved(self.system, [self.frequency[number]])

    def unbalanced(self, response: Response) -> Complexes | None:
        """The voltages that an iteration has left of the response's. None if there was none."""
        if not (isinstance(self.inverse, Factors) and isinstance(self.inverse.operator, Iterated)):
            return None
        operator = self.inverse.operator

        def residual() -> Complexes:
            left = operator.times(response.coefficients[0])[None]
            left -= through(self.system.port_gaps.T, response.gap_voltage)
            return left if response.impressed is None else left - response.impressed

        return self.once((Iterated, response), residual)

    @cached_property
    def root_diagonal(self) -> Floats:
        """The root of the size of each function's own impedance."""
        return np.sqrt(np.abs(self.diagonal))

    @cached_property
    def admittance(self) -> Complexes:
        """The wires' own, without networks, as (frequencies, gaps, gaps), in siemens."""
        wires = through(self.system.port_gaps, self.per_volt)
        if self.shunts is None:
            return wires
        return wires + self.shunts[..., None] * np.eye(wires.shape[1])

    @cached_property
    def drives(self) -> circuit.Drives:
        return circuit.drives(self.system.structure)

    @cached_property
    def open_circuit(self) -> Response:
        """The response to one ampere into each port, with the others open."""
        return self.at_ports(np.zeros_like(self.drives.by_voltage))

    @cached_property
    def driven(self) -> Response:
        """The response to all the sources together, as one column."""
        strength = self.drives.strength[:, None]
        alone = self._joined(self.drives.by_voltage)
        voltage = alone.voltage @ strength
        return Response(self.per_volt @ voltage, voltage, alone.current @ strength)

    def at_ports(self, by_voltage: np.ndarray) -> Response:
        """The response to a volt or an ampere at each port alone, as `by_voltage` says."""
        voltage, current = self._joined(by_voltage)
        return Response(self.per_volt @ voltage, voltage, current)

    def response_to(self, impressed: Complexes, accuracy: float = FULL_ACCURACY) -> Response:
        """The response to `impressed` volts on the functions: sources dead, networks in place."""
        assert self.inverse is not None
        return self.with_gaps_open(self.inverse.solve(impressed, accuracy), impressed)

    def with_gaps_open(self, shorted: Complexes, impressed: Complexes) -> Response:
        """As `response_to`, given the currents that flow while every gap is `shorted`."""
        voltage, current = self.disturbed(through(self.system.port_gaps, shorted))
        return Response(shorted + self.per_volt @ voltage, voltage, current, impressed)

    def disturbed(self, drawn: Complexes) -> circuit.Terminals:
        """What the dead sources and the networks make of currents `drawn` from shorted gaps."""
        structure = self.system.structure
        by_voltage = self.drives.by_voltage
        return circuit.respond(structure, self.admittance, self.frequency, by_voltage, drawn)

    def _joined(self, by_voltage: np.ndarray) -> circuit.Terminals:
        def respond() -> circuit.Terminals:
            structure = self.system.structure
            return circuit.respond(structure, self.admittance, self.frequency, by_voltage)

        return self.once(by_voltage.tobytes(), respond)

    @property
    def coefficients(self) -> Complexes:
        """The current that the sources drive, as (frequencies, functions), in amperes."""
        return self.driven.coefficients[..., 0]

    @property
    def port_voltage(self) -> Complexes:
        return self.driven.gap_voltage[:, : len(self.drives.strength), 0]

    @property
    def port_current(self) -> Complexes:
        return self.driven.port_current[..., 0]

    @property
    def impedance(self) -> Complexes:
        """What each source sees with all of them on, in ohms."""
        return self.port_voltage / self.port_current

    @property
    def port_matrix(self) -> Complexes:
        """The open-circuit impedances between the ports, in ohms."""
        ports = len(self.drives.strength)
        return self._joined(np.zeros(ports, bool)).voltage[:, :ports]

    @cached_property
    def impedance_adjoint(self) -> Response:
        """The adjoint of the impedances, with a column for each port.

        A small change D of the matrix moves the impedances by adjoint.T @ D @ coefficients.
        """
        factor = (np.where(self.drives.by_voltage, self.impedance, 1.0) / self.port_current)[
            :, None
        ]
        voltage, current = (part * factor for part in self._joined(self.drives.by_voltage))
        return Response(self.per_volt @ voltage, voltage, current)

    @cached_property
    def each_load(self) -> Response:
        """The response to one volt in series with each lumped load: its current's adjoint."""
        gaps = self.system.load_gaps.T.toarray().astype(complex)
        voltage = np.broadcast_to(gaps, (len(self.k), *gaps.shape))
        if not gaps.size:
            return Response(voltage, self.admittance[..., :0], self.admittance[..., :0])
        return self.response_to(voltage, ROUGH_ACCURACY)

    @property
    def load_impedance(self) -> Complexes:
        """In ohms, as (frequencies, lumped loads)."""
        return self.loading[:, self.system.first_lump :]

    def load_current(self, response: Response) -> Complexes:
        """In amperes, as (frequencies, excitations, lumped loads)."""
        return through(self.system.load_gaps, response.coefficients).swapaxes(1, 2)

    @property
    def input_power(self) -> Floats:
        """The watts from all the sources, at each frequency."""
        return (self.impedance.real * np.abs(self.port_current) ** 2).sum(axis=1) / 2

    @cached_property
    def losses(self) -> Floats:
        """The watts lost in the wires, the lumped loads and the networks, as (3, frequencies)."""
        system = self.system
        voltage = self.driven.gap_voltage[..., 0]
        heat = self.loading.real * np.abs(through(system.probes, self.coefficients)) ** 2 / 2
        lumps = system.first_lump
        eddies = system.eddy_voltage(self.frequency, self.coefficients) * self.coefficients.conj()
        wires = heat[:, :lumps].sum(axis=1) + eddies.real.sum(axis=1) / 2
        accepted = np.einsum("fg,fgh,fh->f", voltage.conj(), self.admittance, voltage).real / 2
        networks = (self.input_power - accepted) * bool(system.structure.networks)
        return np.array([wires, heat[:, lumps:].sum(axis=1), networks + 0.0])

    @property
    def efficiency(self) -> Floats:
        """The share of the input that the wires, loads and networks leave."""
        return 1 - self.losses.sum(axis=0) / self.input_power

    def radiators(self, sets: Complexes | None = None) -> Radiators:
        """Point currents that radiate as these columns of coefficients, or as the sources' own."""
        system = self.system
        sets = self.driven.coefficients if sets is None else sets
        places, currents, moments = system.equivalent_sources
        below = [system.ground.reflector(k) for k in self.k.tolist()]
        ground = None if below[0] is None else np.array(below, complex)
        given = places, through(currents, sets), through(moments.T, sets), self.k, ground
        plain = Radiators.of(*given, system.eta, system.tolerance / 10)
        if not system.ground.has_terrain:
            return plain
        element, degree = system.basis.slots
        series = np.zeros((len(sets), len(system.mesh), degree.max() + 1, sets.shape[2]), complex)
        series[:, element, degree] = through(system.basis.current, sets)
        series[:, system.mesh.is_buried] = 0  # their waves pass through the first ground
        return system.ground.with_terrain(plain, system.mesh.segments, series)


@dataclass(frozen=True)
class Factors:
    """The inverse at a single frequency, from its own equations."""

    operator: Operator

    def solve(self, right: Complexes, accuracy: float) -> Complexes:
        return self.operator.solve(right[0], accuracy)[None]

    def solve_local(self, right: Complexes) -> Complexes:
        return self.solve(right, CHANGE_ACCURACY)


def solved_by(operator: Operator, system: System, frequency: float, loading: Complexes) -> State:
    """The state at one frequency, from the operator filled there with the loads `loading`."""
    per_volt = operator.solve(system.ports.astype(complex))
    return State(
        system,
        np.array([frequency]),
        loading[None],
        operator.diagonal[None],
        per_volt[None],
        Factors(operator),
    )


def solved(system: System, frequencies: Sequence[float]) -> State:
    """The state, by a factorisation at each frequency. Only a single one keeps its inverse."""
    ports = system.ports.astype(complex)
    if not system.mesh.unknowns:
        raise ModelError("so coarse a mesh can carry no current: give a wire two or more segments")
    loading = system.loading(np.array(frequencies))
    diagonals = []
    per_volt = []
    operator = None
    for frequency, loads in zip(frequencies, loading, strict=True):
        operator = None  # the last one must go before the next is filled
        operator = operator_at(system, frequency, loads)
        diagonals.append(operator.diagonal)
        per_volt.append(operator.solve(ports))
    inverse = Factors(operator) if operator and len(frequencies) == 1 else None
    return State(
        system, np.array(frequencies), loading, np.array(diagonals), np.array(per_volt), inverse
    )
