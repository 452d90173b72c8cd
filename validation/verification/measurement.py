"""Set a measurement beside a solved model, judge the two, and look for why they differ."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Self

import numpy as np
import xarray as xr

import mom
from mom.inner import Complexes, Floats, conductors
from validation.driven.meter import Reading
from validation.driven.sweep import BudgetError, Settings
from validation.driven.swr import swr
from validation.errors import printable
from validation.readers import Measurement, read_measurement
from validation.results.check_names import Convergence, PeerCheck
from validation.results.checks import Checks
from validation.results.goals import met
from validation.results.records import NO_BAR, Record, Values, as_dataset, variable
from validation.results.vocabulary import MEASUREMENT, Cause
from validation.sweeps.runner import Runner
from validation.units import MAX_SWEEP
from validation.verdict.gaps import impedance, other_width
from validation.verification.fitting import CAUSES, MOST_SHIFT, Fit, Fitting

_AT, _PORT = "frequency", "frequency port"
_FEWEST_FOR_NOISE = 12  # points
_FALSE_ALARM = 1e-3  # the chance that noise alone takes some point beyond its allowance
_MOST_NOISE = 3.0  # times the meter's accuracy: a trace that scatters more is not excused for it
# Of the frequencies at which the model is fitted.
_COARSEST_STEP = 2e-3  # relative
_MOST_STEPS = 3000


class _Measured(Record):
    peer_resistance: Values = variable("the measured resistance, at the feed", "ohm", _PORT)
    peer_reactance: Values = variable("the measured reactance, at the feed", "ohm", _PORT)
    peer_swr: Values = variable("the measured standing-wave ratio", on=_PORT)
    peer_distance: Values = variable("its distance from mom, relative to mom's impedance", on=_PORT)
    peer_solved: Values = variable("whether this frequency was measured", on=_AT)
    peer_gain: Values = variable("none was measured", on=_AT)
    peer_efficiency: Values = variable("none was measured", on=_AT)
    peer_is_nec: bool = variable("whether the peer takes NEC's cards, or wrote its listing")


class _Judged(Record):
    """Distances are between reflection coefficients at the meter."""

    peer_judged: Values = variable("whether mom's value is fit to judge by", on=_AT)
    reflection_distance: Values = variable("the measurement's distance from mom", on=_AT)
    reflection_allowed: Values = variable("the greatest distance that passes", on=_AT)
    reflection_model_uncertainty: Values = variable(
        "the part of that for mom's error bar and the doubt about the model", on=_AT
    )
    meter_accuracy: float = variable("the part for the meter's stated accuracy")
    meter_noise: float = variable("the part for the scatter of its trace")


class _Faults(Record):
    fault: Values = variable("a builder's fault that was fitted to the measurement", on="fault")
    fault_share: Values = variable("share of the distance that it explains alone", on="fault")
    fault_further_share: Values = variable(
        "share that it explains besides those needed ones that explain more alone", on="fault"
    )
    fault_taken: Values = variable("whether the best explanation needs it", on="fault")
    fault_size: Values = variable(
        "the frequency's share by which it is low, the line's metres in free space, or ohms",
        "1, m or ohm",
        "fault",
        NO_BAR,
    )
    fitted_share: float = variable("share of the distance that those taken explain together")
    fitted_within: bool = variable("whether what they leave is within the limits")
    fitted_resistance: Values = variable("resistance at the feed with those", "ohm", _AT, NO_BAR)
    fitted_reactance: Values = variable("reactance at the feed with those", "ohm", _AT, NO_BAR)
    fitted_swr: Values = variable("standing-wave ratio with those", on=_AT, bar=NO_BAR)
    excess_length: float = variable("share by which the wires are too long", bar=NO_BAR)
    wire_length: float = variable("length of all the wires", "m")
    free_ends: int = variable("number of the wires' free ends")


@dataclass(frozen=True)
class Measured:
    """A measurement as the peer. `accuracy` is the meter's, in the reflection coefficient."""

    name: str
    trace: Measurement
    accuracy: float

    @classmethod
    def of(cls, path: Path, accuracy: float) -> Self:
        """From a Touchstone file, which is thinned if it has too many points."""
        trace = read_measurement(path)
        if (count := len(trace.frequency)) > MAX_SWEEP:
            chosen = np.linspace(0, count - 1, MAX_SWEEP).round().astype(int)
            remark = f"Of its {count:,} points, {MAX_SWEEP:,} are taken, evenly spread."
            parts = trace.frequency[chosen], trace.reflection[chosen], trace.reference
            trace = Measurement(*parts, [*trace.remarks, remark])
        return cls(printable(path.name), trace, accuracy)

    def featuring(self, results: xr.Dataset) -> xr.Dataset:
        """The results, with the model's best match as the frequency that a report draws."""
        best = results.frequency.values[
            np.nan_to_num(results.swr.values[:, 0], nan=np.inf).argmin()
        ]
        return results.assign(featured_frequency=results.featured_frequency.copy(data=best))

    def judged(
        self, results: xr.Dataset, structure: mom.Structure, settings: Settings, runner: Runner
    ) -> tuple[xr.Dataset, Checks]:
        """The results with the measurement beside them, and the check of their agreement.

        `results` are at measured frequencies, and have one port. If the check fails, the faults
        that best explain it are added.
        """
        frequency = results.frequency.values
        reading = settings.meter.at(frequency)
        line = settings.meter.line
        seen = self.trace.impedance[np.searchsorted(self.trace.frequency, frequency), None]
        ours, theirs = impedance(results), reading.at_the_feed(seen)
        measured = _Measured(
            peer_resistance=theirs.real,
            peer_reactance=theirs.imag,
            peer_swr=swr(seen, line),
            peer_distance=np.abs(theirs / ours - 1),
            peer_solved=np.full(len(frequency), True),
            peer_gain=np.nan * frequency,
            peer_efficiency=np.nan * frequency,
            peer_is_nec=False,
        )
        results = results.merge(as_dataset(measured))

        reflection = ((seen - line) / (seen + line))[:, 0]
        apart = reflection - reading.reflection(ours)[:, 0]
        doubt = _doubt(results, reading, reflection)
        noise = min(_noise(apart), _MOST_NOISE * self.accuracy)
        allowed = self.accuracy + noise + doubt + _of_builds(results)
        is_sound = met(results, Convergence.IMPEDANCE) | np.isnan(results.uncertainty.values[:, 0])
        records: list[Record] = [
            _Judged(
                peer_judged=is_sound,
                reflection_distance=np.abs(apart),
                reflection_allowed=allowed,
                reflection_model_uncertainty=doubt,
                meter_accuracy=self.accuracy,
                meter_noise=noise,
            )
        ]
        distance = np.abs(apart) * is_sound
        if (distance > allowed).any():
            search = _Search(structure, settings, runner, frequency, reading)
            records.append(search.faults(reflection, allowed))
        named = {"peer": self.name, "engine": MEASUREMENT, "measurement": self.name}
        if self.trace.remarks:
            named["peer_trouble"] = f"{self.name}: {' '.join(self.trace.remarks)}"
        checks: Checks = {PeerCheck.REFLECTION: np.column_stack([distance, allowed])}
        return results.merge(as_dataset(*records)).assign_attrs(named), checks


def _doubt(results: xr.Dataset, reading: Reading, measured: Complexes) -> Floats:
    """How much of the distance in reflection the model leaves open, by frequency.

    The gaps' widths excuse only their own curve; the other doubts act in any direction.
    """
    ours = impedance(results)
    disc = results.uncertainty.values
    if "model_uncertainty" in results:
        widths = results.feed_width_uncertainty + results.load_width_uncertainty
        disc = disc + (results.model_uncertainty - widths).values
    modelled, nearest = (reading.reflection(z)[:, 0] for z in (ours, other_width(results).nearest))
    nearer = (np.abs(measured - modelled) - np.abs(measured - nearest)).clip(0)
    return nearer + np.nan_to_num(reading.reflection_bar(ours, disc)[:, 0], posinf=2.0)


def _noise(apart: Complexes) -> float:
    """The most that a trace's scatter is likely to add at any point, from its second differences.

    Those of normal noise have six times its variance, and their sizes Rayleigh's distribution.
    """
    if len(apart) < _FEWEST_FOR_NOISE:
        return 0.0
    variance = np.median(np.abs(np.diff(apart, 2)) ** 2) / (6 * np.log(2))
    return float(np.sqrt(variance * np.log(len(apart) / _FALSE_ALARM)))


def _of_builds(results: xr.Dataset) -> Floats | float:
    """How far the tolerances move the reflection, interpolated to every frequency."""
    if "tolerance_reflection" not in results:
        return 0.0
    frequency = results.frequency.values
    distance = results.tolerance_reflection.values[:, 0]
    has_range = np.isfinite(distance)
    return np.interp(frequency, frequency[has_range], distance[has_range])


@dataclass(frozen=True)
class _Search:
    """The search for the faults that explain a measurement at these frequencies."""

    structure: mom.Structure
    settings: Settings
    runner: Runner
    frequency: Floats
    reading: Reading

    def faults(self, measured: Complexes, allowed: Floats) -> _Faults:
        """Each fault fitted to the `measured` reflection alone, and the best set of them."""
        grid = self._grid()
        fitting = Fitting(
            self.frequency, measured, self.reading, grid, self._solved(self.structure, grid)
        )
        best = fitting.best(allowed)
        before = fitting.fit([]).rms
        sized = {x: (best if x in best.causes else fitting.alone[x]).fault for x in CAUSES}
        shift = sized[Cause.DETUNING].shift
        fitted = fitting.reflection(best.fault)[:, None]
        seen = self.settings.meter.line * (1 + fitted) / (1 - fitted)
        at_the_feed = self.reading.at_the_feed(seen)[:, 0]

        def share(fit: Fit) -> float:
            return max(0.0, 1 - fit.rms / before)

        order = sorted(best.causes, key=lambda cause: fitting.alone[cause].rms)
        totals = [share(fitting.fit(order[:n])) for n in range(len(order))] + [share(best)]
        further = dict(zip(order, np.diff(np.maximum.accumulate(totals)), strict=True))
        return _Faults(
            fault=list(map(str, CAUSES)),
            fault_share=[share(fitting.alone[cause]) for cause in CAUSES],
            fault_further_share=[further.get(cause, 0.0) for cause in CAUSES],
            fault_taken=[cause in best.causes for cause in CAUSES],
            fault_size=[
                shift / (1 + shift),
                sized[Cause.FEED_LINE].metres,
                sized[Cause.EXTRA_LOSS].ohms,
            ],
            fitted_share=share(best),
            fitted_within=bool((best.left <= allowed).all()),
            fitted_resistance=at_the_feed.real,
            fitted_reactance=at_the_feed.imag,
            fitted_swr=swr(seen, self.settings.meter.line)[:, 0],
            excess_length=self._excess(fitting, shift) if Cause.DETUNING in best.causes else shift,
            wire_length=float(self.structure.axes.length.sum()),
            free_ends=int(conductors(self.structure).is_tip.sum()),
        )

    def _grid(self) -> Floats:
        """The frequencies at which to solve the model: wide enough for any shift.

        They are as fine as the measurement's, which has resolved any sharp resonance.
        """
        low, high = self.frequency[[0, -1]] * [1 - MOST_SHIFT, 1 + MOST_SHIFT]
        step = np.median([*np.diff(np.log(self.frequency))] or [_COARSEST_STEP])
        count = np.log(high / low) / min(step, _COARSEST_STEP)
        return np.geomspace(low, high, min(_MOST_STEPS, round(count)))

    def _solved(self, structure: mom.Structure, frequencies: Floats) -> Complexes:
        """The feed's impedance at each frequency, in ohms."""
        schedule = partial(self.runner.run, label="Looking for the cause")
        settings = replace(self.settings, with_doubt=False)
        solution = settings.solve(structure, frequencies, goals=["impedance"], schedule=schedule)
        return solution.impedance.value[:, 0]

    def _excess(self, fitting: Fitting, shift: float) -> float:
        """The share by which longer wires give this shift. Heights, radii and loads do not grow."""
        with suppress(mom.ModelError, BudgetError):
            longer = self._solved(_stretched(self.structure, 1 + shift), self.frequency)
            as_measured = self.reading.reflection(longer[:, None])[:, 0]
            its_shift = replace(fitting, measured=as_measured).fit([Cause.DETUNING]).fault.shift
            if its_shift * shift > 0:
                return shift**2 / its_shift
        return np.nan


def _stretched(structure: mom.Structure, factor: float) -> mom.Structure:
    """The structure, `factor` times as large but on wire of the same radius.

    It grows about its feed, or about the ground below that if any wire reaches the ground.
    """
    axes = structure.axes
    wire, start, stop = structure.ports.gaps[0][0]
    centre = axes.at(np.array([wire]), np.array([(start + stop) / 2]))[0]
    lowest = np.minimum(axes.start[:, 2], axes.end[:, 2]).min()
    if structure.ground is not None and lowest < MOST_SHIFT * centre[2]:
        centre[2] = 0.0
    ends = (centre + factor * (points - centre) for points in (axes.start, axes.end))
    return replace(structure, wires=list(map(mom.Wire, *ends, axes.radius)))
