"""The standing-wave ratio, and the band that an impedance's error bar gives it."""

import numpy as np

from mom.inner import Complexes, Floats


def swr(impedance: Complexes, line: float) -> Floats:
    """On a line of `line` ohms. It is infinite where the resistance is not positive."""
    total = np.abs(impedance + line) + np.abs(impedance - line)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(impedance.real <= 0, np.inf, total**2 / (4 * line * impedance.real))


def swr_band(
    impedance: Complexes, bar: Floats, resistance_bar: Floats, line: float
) -> tuple[Floats, Floats]:
    """The least and greatest ratio within the error bars."""
    r, x = impedance.real, np.abs(impedance.imag)
    bar, resistance_bar = (np.where(np.isfinite(b), b, np.nan) for b in (bar, resistance_bar))
    near = np.maximum(x - bar, 0)
    best = np.clip(np.hypot(line, near), r - resistance_bar, r + resistance_bar)
    corners = [swr(r + sign * resistance_bar + 1j * (x + bar), line) for sign in (-1, 1)]
    return swr(best + 1j * near, line), np.maximum(*corners)
