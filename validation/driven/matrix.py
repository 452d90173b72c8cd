"""A solution's equations Z I = V, and the place of each basis function, as a dataset's variables.

Every array is as long as the largest mesh needs. Beyond a frequency's own `unknowns` it is padded:
numbers with NaN, whole numbers with -1, and text with "".
"""

from collections.abc import Iterator

import numpy as np

import mom
from validation.driven.ports import gap_places
from validation.results.records import NO_BAR, Record, Values, variable

_MATRIX = "frequency function source_function"
_COLUMN = "frequency * function"  # the wildcard is for plane waves, each of which acts alone
_AT_GAP = "frequency * gap"
_FUNCTION = "frequency function"
_SUPPORT = "frequency support"


class _Equations(Record):
    function: Values = variable("basis function that tests the field, from 1", on="function")
    source_function: Values = variable(
        "basis function that carries the current, from 1", on="source_function"
    )
    matrix_resistance: Values = variable(
        "resistance between basis functions", "ohm", _MATRIX, bar=NO_BAR
    )
    matrix_reactance: Values = variable(
        "reactance between basis functions", "ohm", _MATRIX, bar=NO_BAR
    )
    voltage_real: Values = variable("right-hand side, real part", "V", _COLUMN, bar=NO_BAR)
    voltage_imag: Values = variable("right-hand side, imaginary part", "V", _COLUMN, bar=NO_BAR)
    coefficient_real: Values = variable(
        "the function's coefficient in the current, real part", "A", _COLUMN, bar=NO_BAR
    )
    coefficient_imag: Values = variable(
        "the function's coefficient in the current, imaginary part", "A", _COLUMN, bar=NO_BAR
    )
    load_weight: Values = variable(
        "the function's mean over the load's gap", on="frequency function load"
    )


class _Gaps(Record):
    gap: Values = variable("gap, from 1: the ports, then those of networks alone", on="gap")
    gap_position: Values = variable("middle of the gap", "m", "gap axis")
    gap_weight: Values = variable("the function's mean over the gap", on="frequency function gap")
    gap_voltage_real: Values = variable(
        "voltage across the gap, real part", "V", _AT_GAP, bar=NO_BAR
    )
    gap_voltage_imag: Values = variable(
        "voltage across the gap, imaginary part", "V", _AT_GAP, bar=NO_BAR
    )
    network_current_real: Values = variable(
        "current into the networks across the gap, real part", "A", _AT_GAP, bar=NO_BAR
    )
    network_current_imag: Values = variable(
        "current into the networks across the gap, imaginary part", "A", _AT_GAP, bar=NO_BAR
    )


class _Places(Record):
    function_kind: Values = variable("tent, bubble or loop", on=_FUNCTION)
    function_degree: Values = variable("degree of the function's polynomial", on=_FUNCTION)
    function_position: Values = variable(
        "a tent's node, or else the function's centroid", "m", f"{_FUNCTION} axis"
    )
    function_extent: Values = variable("length of wire on which it has current", "m", _FUNCTION)
    function_wire: Values = variable("wire of its first support, from 0", on=_FUNCTION)
    support_function: Values = variable("function that has current on this element", on=_SUPPORT)
    support_wire: Values = variable("wire of the element, from 0", on=_SUPPORT)
    support_start: Values = variable(
        "where the function's current enters the element", "m", f"{_SUPPORT} axis"
    )
    support_end: Values = variable(
        "where the function's current leaves the element", "m", f"{_SUPPORT} axis"
    )


def labelled(solution: mom.Solution, structure: mom.Structure) -> Iterator[Record]:
    """The equations, the gaps and the basis functions. Nothing unless the matrix was asked for.

    The excitation is all the sources together, or else each plane wave.
    """
    equations = solution.equations
    if equations is None:
        return
    excitation = slice(None) if solution.reception else 0
    voltage = equations.voltage[:, excitation]
    coefficients = equations.coefficients[:, excitation]
    numbers = 1 + np.arange(equations.matrix.shape[1])
    yield _Equations(
        function=numbers,
        source_function=numbers,
        matrix_resistance=equations.matrix.real,
        matrix_reactance=equations.matrix.imag,
        voltage_real=voltage.real,
        voltage_imag=voltage.imag,
        coefficient_real=coefficients.real,
        coefficient_imag=coefficients.imag,
        load_weight=equations.load_weights if equations.load_weights.size else None,
    )
    if gaps := structure.ports.gaps:
        gap_voltage = equations.gap_voltage[:, excitation]
        network_current = equations.network_current[:, excitation]
        yield _Gaps(
            gap=1 + np.arange(len(gaps)),
            gap_position=gap_places(structure, gaps)[0],
            gap_weight=equations.gap_weights,
            gap_voltage_real=gap_voltage.real,
            gap_voltage_imag=gap_voltage.imag,
            network_current_real=network_current.real,
            network_current_imag=network_current.imag,
        )
    functions = equations.functions
    supports = equations.supports
    yield _Places(
        function_kind=functions.kind,
        function_degree=functions.degree,
        function_position=functions.position,
        function_extent=functions.extent,
        function_wire=functions.wire,
        support_function=np.where(supports.function < 0, -1, 1 + supports.function),
        support_wire=supports.wire,
        support_start=supports.start,
        support_end=supports.end,
    )
