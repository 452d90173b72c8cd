"""The right answer for a mesh's own gaps: from a formula, an outside code or momcheck's solver."""

import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

import analytic
import mom
from mom.inner import Complexes, Floats
from validation.driven.sweep import Settings
from validation.model.antenna import Model
from validation.model.wiring import Wiring

_WIDTHS = np.array([0.5, 1.0, 2.0])
_FORMULA = 1e-3  # Wu's kernel is of second order in the radius; polygons confirm it to 5e-4
_OUTSIDE_GAIN = 2.4e-4  # 0.001 dB


class Reference(NamedTuple):
    """The right answer for one mesh. Impedances and their bars are by feed, in ohms.

    `widths` has the impedances with all gaps halved, as they are, and doubled. `uncertainty` is the
    bar, plus what the model's crowding leaves open. `gain` is a power ratio, or NaN, and its
    uncertainty is relative.
    """

    widths: Complexes
    uncertainty: Floats
    resistance_uncertainty: Floats
    gain: float = np.nan
    gain_uncertainty: float = np.nan
    converged: bool = True
    seconds: float = np.nan  # that momcheck took, if it was used

    @property
    def impedance(self) -> Complexes:
        return self.widths[1]


class CircularLoop(NamedTuple):
    """A loop whose impedance has a formula. Lengths are in wavelengths.

    Its meshes are polygons, so their shape is a part of a solver's error.
    """

    perimeter: float
    radius: float

    def reference(self, sides: int) -> Reference:
        gaps = _WIDTHS * self.perimeter / sides
        widths = analytic.driven_loop_impedance(self.perimeter, self.radius, gaps)[:, None]
        return Reference(widths, _FORMULA * np.abs(widths[1]), _FORMULA * widths[1].real)


class Outside(NamedTuple):
    """An outside code's values for a deck with one feed, on the gap of the mesh `given_on`."""

    given_on: int
    impedance: complex
    good_to: float  # relative
    gain: float = np.nan

    def carried(self, there: Reference, here: Reference) -> Reference:
        """These values, carried to another gap by the change that momcheck finds.

        `there` is momcheck's answer on the mesh `given_on`, and `here` that on the other gap.
        """
        outside_bar = self.good_to * abs(self.impedance)
        gain_bar = _OUTSIDE_GAIN + there.gain_uncertainty + here.gain_uncertainty
        return here._replace(
            widths=here.widths + self.impedance - there.impedance,
            uncertainty=outside_bar + there.uncertainty + here.uncertainty,
            resistance_uncertainty=outside_bar
            + there.resistance_uncertainty
            + here.resistance_uncertainty,
            gain=self.gain * here.gain / there.gain,
            gain_uncertainty=gain_bar,
            converged=there.converged and here.converged,
        )


def converged(model: Model, towards: tuple[float, float] | None, settings: Settings) -> Reference:
    """momcheck's answer at the model's one frequency, with the gain `towards` theta and phi."""
    (frequency,) = model.runs
    requests = mom.Requests(directions=np.radians(towards or ()))
    began = time.perf_counter()
    solution = settings.solve(
        Wiring(replace(model, ends="open")).structure(),
        frequency,
        requests,
        goals=["impedance", "far_field"],
    )
    seconds = time.perf_counter() - began
    impedance = solution.impedance.value[0]
    reference = Reference(
        widths=np.tile(impedance, (len(_WIDTHS), 1)),
        uncertainty=solution.impedance.bound[0],
        resistance_uncertainty=solution.resistance.bound[0],
        converged=bool(solution.bar_over_tolerance["impedance"][0] <= 1),
        seconds=seconds,
    )
    if doubt := solution.doubt:
        narrower, wider = doubt.rescaled[0]
        reference = reference._replace(
            widths=np.array([narrower, impedance, wider]),
            uncertainty=reference.uncertainty + doubt.crowding.impedance[0],
            resistance_uncertainty=reference.resistance_uncertainty + doubt.crowding.resistance[0],
        )
    if towards and solution.radiation:
        gain = float(solution.radiation.gain.value.sum())
        bar = 2 * solution.radiation.gain.bound.item() / np.sqrt(gain)
        reference = reference._replace(gain=gain, gain_uncertainty=bar)
    return reference
