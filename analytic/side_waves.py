"""The plane waves that a chain of straight sides sends out, whether they travel or cling."""

import numpy as np
from numpy.typing import NDArray

from analytic.inputs import Real

_K = 2 * np.pi
# A power series reaches rounding within this phase, in so many terms.
_SMALL = 0.25
_TERMS = 13


def side_waves(
    chain: Real, c: NDArray, s: Real, phi: Real, by_side: bool
) -> tuple[NDArray, NDArray]:
    """The TE and TM parts of the integral of t exp(jk d.r), for d = (s cos phi, s sin phi, -c).

    The last axis is the sides, or of length one for their sum. A complex c clings, and then no
    corner may lie below z = 0, where its wave would overflow.
    """
    x, y, z = chain.T
    steps = np.diff(chain, axis=0)
    c, s, cos, sin = (np.asarray(each)[..., None] for each in (c, s, np.cos(phi), np.sin(phi)))
    phase = 1j * _K * s * (cos * x + sin * y) - 1j * _K * c * z
    # The ones that are left out of a small chain's waves would only cancel round a loop.
    if np.abs(phase).max(initial=0.0) < _SMALL:
        wave = np.expm1(phase)
        mean = _mean_less_one(phase[..., :-1], phase[..., 1:])
        left_out = 1
    else:
        wave = np.exp(phase)
        left_out = 0
        mean = _mean(phase, wave)
    if by_side:
        fx, fy, fz = ((mean + left_out) * step for step in steps.T)
        ends = np.diff(wave)
    else:
        whole = mean @ steps + left_out * (chain[-1] - chain[0])
        fx, fy, fz = np.split(whole, 3, axis=-1)
        ends = wave[..., -1:] - wave[..., :1]
    te = cos * fy - sin * fx
    if np.iscomplexobj(c):
        # d.F is known from the end charges alone, so a loop's large terms never arise.
        return te, -(c * ends / (1j * _K) + fz) / s
    return te, -c * (cos * fx + sin * fy) - s * fz


def _mean(phase: NDArray, wave: NDArray) -> NDArray:
    """Each side's mean of exp(phase)."""
    change = np.diff(phase)
    short = np.abs(change) < _SMALL
    mean = np.diff(wave) / np.where(short, 1, change)
    mean[short] = wave[..., :-1][short] * (1 + _mean_less_one(0.0, change[short]))
    return mean


def _mean_less_one(start: NDArray | float, end: NDArray) -> NDArray:
    """The mean of exp(p) - 1 from `start` to `end`, term by term."""
    total = np.zeros_like(end)
    term = np.ones_like(end)
    power = np.ones_like(start)
    for n in range(2, _TERMS + 1):
        power = power * start / n
        term = term * end / n + power
        total += term
    return total
