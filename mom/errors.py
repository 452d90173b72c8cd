"""The solver's one error, and the checks that raise it."""

import cmath
import math
import numbers

import numpy as np
import psutil
from numpy.typing import ArrayLike

from mom.arrays import Integers
from mom.container import memory_left

MAX_SEGMENTS = 65_536
# Of all the matrices that one result keeps: 400 MB. Joining and saving them takes a few times that.
MAX_MATRIX_ENTRIES = 25_000_000


class ModelError(ValueError):
    """The model cannot be solved as given. The message names the cause and the place.

    `wire` is the number of the wire at fault, if there is one.
    """

    wire: int | None = None

    def said_of(self, name: str) -> str:
        """The message, with the wire called by the name that the user knows it by."""
        return str(self)


class WireError(ModelError):
    """An error of one wire. `template` is the message, with "{}" where the wire is named."""

    def __init__(self, wire: int | np.integer, template: str) -> None:
        super().__init__(wire, template)
        self.wire = int(wire)
        self._template = template

    def __str__(self) -> str:
        return self.said_of(f"wire {self.wire}")

    def said_of(self, name: str) -> str:
        return self._template.format(name)


class OverBudgetError(ModelError):
    """Not even the first mesh fits in the unknowns allowed."""


def require_within_budget(unknowns: int, budget: int) -> None:
    if unknowns > budget:
        raise OverBudgetError(
            f"the coarsest mesh has {unknowns:,} unknowns, and the budget is {budget:,}"
        )


class MatrixSizeError(ModelError):
    """The matrices that were asked for are too large to keep."""


def require_matrices_fit(count: int, rows: int, waves: int = 0, may_grow: bool = False) -> None:
    """Refuse to keep `count` square matrices of so many rows, if they are over the limit.

    Each plane wave adds two columns: its voltages and its currents. `may_grow` says that the mesh
    is still being refined.
    """
    entries = rows * (rows + 2 * waves)
    if count * entries <= MAX_MATRIX_ENTRIES:
        return
    subject = "a matrix" if count == 1 else f"{count:,} matrices"
    subject += " of at least" if may_grow else " of"
    subject += f" {rows:,} x {rows:,}"
    if waves > 1:
        subject += f" with {waves:,} plane waves"
    remedy = "a looser rtol" if may_grow else "fewer segments"
    if waves > rows:
        remedy += ", or fewer waves"
    if fitting := MAX_MATRIX_ENTRIES // entries:
        remedy = f"no more than {fitting:,} at a time, or {remedy}"
    raise MatrixSizeError(
        f"matrix=True would keep {subject}: {count * entries:,} entries, or "
        f"{16e-6 * count * entries:,.0f} MB. The limit is {MAX_MATRIX_ENTRIES:,} entries in all. "
        f"Ask for {remedy}"
    )


def require_positive(name: str, value: float) -> float:
    if not (isinstance(value, numbers.Real) and math.isfinite(value) and value > 0):
        raise ModelError(f"{name} must be a positive, finite number, not {value}")
    return float(value)


def require_finite(name: str, value: complex, nonzero: bool = False) -> complex:
    if not (
        isinstance(value, numbers.Complex) and cmath.isfinite(value) and (value or not nonzero)
    ):
        wanted = "a finite number other than 0" if nonzero else "a finite number"
        raise ModelError(f"{name} must be {wanted}, not {value}")
    return complex(value)


def require_count(name: str, value: int, least: int, most: int) -> int:
    if not (isinstance(value, numbers.Integral) and least <= value <= most):
        raise ModelError(f"{name} must be a whole number from {least} to {most:,}, not {value}")
    return int(value)


def require_segments(segments: ArrayLike, places: int, place: str) -> Integers:
    """One count for each side or wire, from one for all or one for each."""
    given = np.asarray(segments, dtype=object)
    if given.shape not in ((), (places,)):
        raise ModelError(f"segments must be one count or {places}, one per {place}")
    counts = [
        require_count("segments", count, 1, 10**18) for count in np.broadcast_to(given, places)
    ]
    if sum(counts) > MAX_SEGMENTS:
        raise ModelError(
            f"the mesh is too large: {sum(counts):,} segments, whose matrix would take "
            f"{16e-9 * sum(counts) ** 2:,.0f} GB of memory. The limit is {MAX_SEGMENTS:,} in all"
        )
    return np.array(counts, dtype=np.int64)


def free_memory() -> float:
    """Bytes that may still be taken: the machine's, or fewer within a container's limit."""
    return min(psutil.virtual_memory().available, memory_left())


def require_memory(rows: int) -> None:
    """Refuse a complex square matrix that would not fit, before any of it is allocated."""
    require_bytes(16 * rows**2, f"a {rows:,} x {rows:,} matrix takes")


def require_bytes(needed: float, subject: str) -> None:
    """Refuse to need more memory than is free. `subject` is as "its 9,000 unknowns take"."""
    if needed > (free := free_memory()):
        where = " within this container's limit" if needed > memory_left() else ""
        raise ModelError(
            f"the mesh is too large for memory: {subject} "
            f"{needed / 1e9:,.2f} GB, and {free / 1e9:,.2f} GB is free{where}"
        )
