"""Join the wires' ports to their sources and networks."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space

from mom.arrays import Complexes, Floats
from mom.errors import ModelError
from mom.model.parts import VoltageSource, network_equations
from mom.model.structure import Structure


class Terminals(NamedTuple):
    """The voltages and currents at the gaps, as (frequencies, gaps or sources, columns).

    A column is for one source at unit strength with the others dead, or for one disturbance with
    all of them dead.
    """

    voltage: Complexes  # across every gap; the sources' come first
    current: Complexes  # from every source


class Drives(NamedTuple):
    """Each source's strength, and whether that is a voltage."""

    strength: Complexes
    by_voltage: np.ndarray


def respond(
    structure: Structure,
    admittance: Complexes,
    frequencies: Floats,
    by_voltage: np.ndarray,
    disturbances: Complexes | None = None,
) -> Terminals:
    """Nodal analysis, given the wires' admittance between gaps and which sources fix a voltage.

    `disturbances` are currents that the wires would draw from the gaps if those were shorted.
    """
    gaps = admittance.shape[1]
    count = len(structure.sources)
    number, sign = (np.array(column[count:], np.int64) for column in structure.ports[1:])
    # The unknowns are the gaps' voltages and the currents into the networks. The first rows
    # sum the currents that leave each gap.
    size = gaps + len(number)
    matrix = np.zeros((len(frequencies), size, size), complex)
    matrix[:, :gaps, :gaps] = admittance
    matrix[:, number, gaps + np.arange(len(number))] = sign
    for n, network in enumerate(structure.networks):
        rows = slice(gaps + 2 * n, gaps + 2 * n + 2)
        equations = network_equations(network, frequencies)
        matrix[:, rows, rows] = equations[..., 2:]
        for end in range(2):
            matrix[:, rows, number[2 * n + end]] += sign[2 * n + end] * equations[..., end]
    free = np.concatenate([np.flatnonzero(~by_voltage), np.arange(count, size)])
    if disturbances is None:
        solution = np.tile(np.eye(size, count, dtype=complex), (len(matrix), 1, 1))
        drawn = np.array(0j)
        right = np.where(by_voltage, -matrix[:, free, :count], solution[:, free])
    else:
        solution = np.zeros((len(matrix), size, disturbances.shape[2]), complex)
        solution[:, :gaps] = -disturbances
        right = solution[:, free]
        drawn = disturbances[:, :count]
        solution = 0 * solution
    square = matrix[:, free[:, None], free]
    delivered = matrix[:, :count]
    try:
        solution[:, free] = np.linalg.solve(square, right)
    except np.linalg.LinAlgError:
        for n in range(len(matrix)):
            seen = np.vstack([np.eye(gaps, size), delivered[n]])[:, free]
            solution[n, free] = _one_of_many(square[n], right[n], seen)
    return Terminals(solution[:, :gaps], delivered @ solution + drawn)


def _one_of_many(matrix: Complexes, right: Complexes, seen: Complexes) -> Complexes:
    """The least-squares solution of a singular circuit, if its terminals are still unique.

    Any current may circle in lines of no length: harmless, if no row of `seen` sees it.
    """
    solution = np.linalg.lstsq(matrix, right)[0].astype(complex)
    missed = matrix @ solution - right
    free = seen @ null_space(matrix)
    if np.abs(missed).max() > 1e-9 * np.abs(right).max() or (np.abs(free) > 1e-9).any():
        raise ModelError(
            "the sources and networks have no unique solution: is a source shorted, or open?"
        )
    return solution


def drives(structure: Structure) -> Drives:
    """The structure's sources as arrays."""
    sources = structure.sources
    strength = [s.voltage if isinstance(s, VoltageSource) else s.current for s in sources]
    return Drives(
        np.array(strength, complex), np.array([isinstance(s, VoltageSource) for s in sources], bool)
    )
