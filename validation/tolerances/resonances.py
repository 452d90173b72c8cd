"""How far the builds move a resonance.

Near a series resonance the reactance is nearly straight in the frequency, whatever the Q, and near
a parallel one the susceptance is. A build slides that curve along the frequency.
"""

from typing import NamedTuple

import numpy as np
import xarray as xr

from mom.inner import Complexes, Design, Floats
from validation.tolerances.samples import QUANTILES

_MOST = 8  # resonances of a sweep
_NUDGE = 1e-5  # of the frequency
_NEARLY_RESONANT = 0.25  # with no sweep, a resonance is looked for if X is within this share of R
_NEARBY = 0.02  # and taken if it is within this share of the frequency
_STRAIGHT = 0.5  # the most by which the curve may stray from its tangent, as a share of its rise


class Resonance(NamedTuple):
    port: int  # from 0
    frequency: float
    is_parallel: bool

    def level(self, impedance: Complexes) -> Floats:
        """The reactance, or for a parallel one the susceptance, from Z at all the ports."""
        at_port = impedance[..., self.port]
        return (1 / at_port if self.is_parallel else at_port).imag


def of_the_run(results: xr.Dataset, design: Design) -> list[Resonance]:
    """The resonances that a sweep found, or else one that is close to the only frequency."""
    if "resonance" in results.dims:
        columns = (results[f"resonance_{x}"].values for x in ("port", "frequency", "kind"))
        swept = [
            Resonance(n - 1, float(f), x == "parallel") for n, f, x in zip(*columns, strict=True)
        ]
        return swept[:_MOST]
    frequency = results.frequency.item()
    if abs(results.reactance[0, 0]) > _NEARLY_RESONANT * results.resistance[0, 0]:
        return []
    here, beside = design.impedance([frequency, frequency * (1 + _NUDGE)])
    guess = Resonance(0, frequency, bool(beside[0].imag < here[0].imag))
    level = guess.level(here)
    step = float(-level * frequency * _NUDGE / (guess.level(beside) - level))
    if not abs(step) <= _NEARBY * frequency:
        return []
    left = guess.level(design.impedance([frequency + step])[0])
    if abs(left) > _STRAIGHT * abs(level):
        return []
    return [guess._replace(frequency=frequency + step * float(level / (level - left or 1.0)))]


def span(resonance: Resonance, design: Design, at: int, builds: Complexes) -> Floats:
    """The lowest and highest of 95 % of builds, in hertz. NaN if the curve bends too much there.

    `builds` has their impedances at the design's frequency of the number `at`, which is close by.
    """
    frequency = design.frequencies[at]
    level = resonance.level(design.outcome.impedance[at])
    rises = np.quantile(resonance.level(builds) - level, QUANTILES)
    beside = resonance.level(design.impedance([frequency * (1 + _NUDGE)])[0])
    steps = rises * frequency * _NUDGE / (beside - level)
    if not (np.abs(steps) < frequency / 2).all():
        return np.full(2, np.nan)
    if (np.abs(steps) > _NUDGE * frequency).all():
        risen = resonance.level(design.impedance((frequency + steps).tolist())) - level
        if not (np.abs(risen / rises - 1) <= _STRAIGHT).all():
            return np.full(2, np.nan)
        steps *= rises / risen
    return np.sort(resonance.frequency / (1 + steps / frequency))
