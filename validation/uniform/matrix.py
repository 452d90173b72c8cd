"""A forced solution's segments, with their whole impedance matrix, as a dataset's variables."""

from collections.abc import Sequence
from dataclasses import fields

import numpy as np
import xarray as xr

import mom
from mom.inner import MatrixSizeError, padded, require_matrices_fit
from validation.errors import InputError
from validation.results.records import NO_BAR, Record, Values, as_dataset, variable
from validation.uniform.antenna import Antenna

# The wildcard is for the sizes, when each has a matrix.
_MATRIX = "* segment source_segment"
_SEGMENT = "* segment"


class SegmentMatrix(Record):
    segment_start: Values = variable("start of the segment", "wavelength", f"{_SEGMENT} axis")
    segment_end: Values = variable("end of the segment", "wavelength", f"{_SEGMENT} axis")
    segment_side: Values = variable("side to which the segment belongs", on=_SEGMENT)
    matrix_resistance: Values = variable("resistance between segments", "ohm", _MATRIX, bar=NO_BAR)
    matrix_reactance: Values = variable("reactance between segments", "ohm", _MATRIX, bar=NO_BAR)
    voltage_real: Values = variable(
        "voltage that one ampere needs, real part", "V", _SEGMENT, bar=NO_BAR
    )
    voltage_imag: Values = variable(
        "voltage that one ampere needs, imaginary part", "V", _SEGMENT, bar=NO_BAR
    )


class _Numbers(Record):
    segment: Values = variable("segment on which the voltage is taken, from 1", on="segment")
    source_segment: Values = variable(
        "segment that carries the current, from 1", on="source_segment"
    )


def matrix_of(antenna: Antenna, solution: mom.ForcedSolution) -> SegmentMatrix:
    """The matrix on the solution's own segments. Its row sums are the voltages for one ampere."""
    voltage = solution.matrix.sum(axis=1)
    return SegmentMatrix(
        segment_start=solution.segments.start,
        segment_end=solution.segments.end,
        segment_side=1 + solution.side * (not antenna.shape.curved),
        matrix_resistance=solution.matrix.real,
        matrix_reactance=solution.matrix.imag,
        voltage_real=voltage.real,
        voltage_imag=voltage.imag,
    )


def by_size(matrices: Sequence[SegmentMatrix]) -> xr.Dataset:
    """One for each size, padded to the largest: with NaN, or with -1 for a segment's side."""
    stacked = {
        part.name: padded([getattr(matrix, part.name)[None] for matrix in matrices])
        for part in fields(SegmentMatrix)
    }
    numbers = 1 + np.arange(stacked["segment_side"].shape[1])
    labels = _Numbers(segment=numbers, source_segment=numbers)
    return as_dataset(SegmentMatrix(**stacked), labels, wildcard="size")


def require_room(sizes: int, segments: int, refined: bool) -> None:
    """Refuse to keep a matrix on so many segments for each of the sizes, if that is too much."""
    try:
        require_matrices_fit(sizes, segments, may_grow=refined)
    except MatrixSizeError as error:
        remedy = "; or fix the segments" if refined else ""
        raise InputError(f"{error}{remedy}") from error
