"""The solver's one error, and the checks that raise it."""

import math
import numbers

import psutil


class ModelError(ValueError):
    """The model cannot be solved as given. The message names the cause and the place."""


def require_positive(name: str, value: float) -> float:
    if not (isinstance(value, numbers.Real) and math.isfinite(value) and value > 0):
        raise ModelError(f"{name} must be a positive, finite number, not {value}")
    return float(value)


def require_count(name: str, value: int, least: int, most: int) -> int:
    if not (isinstance(value, numbers.Integral) and least <= value <= most):
        raise ModelError(f"{name} must be a whole number from {least} to {most:,}, not {value}")
    return int(value)


def require_memory(rows: int) -> None:
    """Refuse a complex square matrix that would not fit, before any of it is allocated."""
    needed, free = 16 * rows**2, psutil.virtual_memory().available
    if needed > free:
        raise ModelError(
            f"the mesh is too large for memory: a {rows:,} x {rows:,} matrix takes "
            f"{needed / 1e9:,.1f} GB, and {free / 1e9:,.1f} GB is free"
        )
