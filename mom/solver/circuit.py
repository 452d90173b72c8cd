"""Join the wires' ports to their sources and networks."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space

from mom.arrays import Complexes
from mom.errors import ModelError
from mom.model.parts import VoltageSource
from mom.model.structure import Structure


class Response(NamedTuple):
    """One column for each source at unit strength, with the others dead."""

    voltage: Complexes  # across every gap; the sources' come first
    current: Complexes  # from every source


class Drives(NamedTuple):
    """Each source's strength, and whether that is a voltage."""

    strength: Complexes
    by_voltage: np.ndarray


def respond(
    structure: Structure, admittance: Complexes, frequency: float, by_voltage: np.ndarray
) -> Response:
    """Nodal analysis, given the wires' admittance between gaps and which sources fix a voltage."""
    gaps, count = len(admittance), len(structure.sources)
    number, sign = (np.array(column[count:], np.int64) for column in structure.ports[1:])
    # The unknowns are the gaps' voltages and the currents into the networks. The first rows
    # sum the currents that leave each gap.
    matrix = np.zeros((gaps + len(number),) * 2, complex)
    matrix[:gaps, :gaps] = admittance
    matrix[number, gaps + np.arange(len(number))] = sign
    for n, network in enumerate(structure.networks):
        rows, equations = slice(gaps + 2 * n, gaps + 2 * n + 2), network.equations(frequency)
        matrix[rows, rows] = equations[:, 2:]
        for end in range(2):
            matrix[rows, number[2 * n + end]] += sign[2 * n + end] * equations[:, end]
    delivered = matrix[:count].copy()
    unit = np.eye(len(matrix), count, dtype=complex)
    fixed = np.flatnonzero(by_voltage)
    free = np.concatenate([np.flatnonzero(~by_voltage), np.arange(count, len(matrix))])
    solution = unit.copy()
    right = unit[free]
    right[:, fixed] = -matrix[free[:, None], fixed]
    square = matrix[free[:, None], free]
    try:
        solution[free] = np.linalg.solve(square, right)
    except np.linalg.LinAlgError:
        seen = np.vstack([np.eye(gaps, len(matrix)), delivered])[:, free]
        solution[free] = _one_of_many(square, right, seen)
    return Response(solution[:gaps], delivered @ solution)


def _one_of_many(matrix: Complexes, right: Complexes, seen: Complexes) -> Complexes:
    """Any current may circle in lines of no length: harmless, if no row of `seen` sees it."""
    solution = np.linalg.lstsq(matrix, right)[0].astype(complex)
    missed, free = matrix @ solution - right, seen @ null_space(matrix)
    if np.abs(missed).max() > 1e-9 * np.abs(right).max() or (np.abs(free) > 1e-9).any():
        raise ModelError(
            "the sources and networks have no unique solution: is a source shorted, or open?"
        )
    return solution


def drives(structure: Structure) -> Drives:
    sources = structure.sources
    strength = [s.voltage if isinstance(s, VoltageSource) else s.current for s in sources]
    return Drives(
        np.array(strength, complex), np.array([isinstance(s, VoltageSource) for s in sources])
    )
