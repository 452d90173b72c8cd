"""Accuracy against segments: how the resistance's error falls, and what the solver knows of it."""

import math
import time
from bisect import bisect_left
from collections.abc import Sequence

import numpy as np
import xarray as xr

from validation.errors import InputError
from validation.estimator import ROUNDING_FLOOR, Estimate, estimate
from validation.options.option import taking
from validation.options.uniform import LEAST_MESHES, Converge
from validation.results.check_names import Convergence, qualified
from validation.results.checks import with_checks
from validation.results.dataset import provenance
from validation.results.records import Record, Values, along, as_dataset, variable
from validation.sweeps.progress import track
from validation.uniform.antenna import Antenna, antennas
from validation.uniform.ladder import Measured
from validation.uniform.reference import totals
from validation.uniform.shapes import choose
from validation.uniform.site import as_typed, site_of

ORDER_TOLERANCE = 0.1
ORDERS = (1, 2, 3)
ACCURACIES = (1e-3, 1e-6, 1e-9)
_MOST_SEGMENTS = 16_384  # in all, unless the user asks for more
_MOST_OVER_GROUND = 2048


class _AtOrder(Record):
    order: int = variable("Gauss points per segment")
    resistance: Values = variable("resistance by mom", "ohm", "segments")
    resistance_uncertainty: np.ndarray = variable(
        "error bound from mom's own sequence", "ohm", "segments"
    )
    added_resistance: Values = variable("resistance that the ground adds", "ohm", "segments")
    added_reactance: Values = variable("reactance that the ground adds", "ohm", "segments")
    added_resistance_uncertainty: Values = variable("bound on its error", "ohm", "segments")
    added_reactance_uncertainty: Values = variable("bound on its error", "ohm", "segments")
    error: np.ndarray = variable("true error, relative to the reference", on="segments")
    seconds: Values = variable("time to compute the resistance", "s", "segments")
    status: str = variable("what the sequence is doing")
    observed_order: float = variable("observed order of convergence")
    theoretical_order: int = variable("theoretical order of convergence")
    limit: complex = variable("extrapolated resistance", "ohm")
    limit_uncertainty: float = variable("bound on the extrapolated resistance's error", "ohm")
    fewest_segments: Values = variable("fewest segments that reach the accuracy", on="accuracy")
    fewest_solved: Values = variable(
        "whether that count was solved, or only predicted", on="accuracy"
    )


class _Study(Record):
    orders: Sequence[_AtOrder] = along("order")
    segments: Values = variable("segments per side; for the circle, in all", on="segments")
    accuracy: Values = variable("relative accuracy asked for", on="accuracy")
    size: float = variable("length or perimeter", "wavelength")
    reference: float = variable("resistance by analytic", "ohm")
    reference_added_resistance: Values = variable("added resistance by analytic", "ohm")
    reference_added_reactance: Values = variable("added reactance by analytic", "ohm")


@taking(Converge)
def converge(options: Converge) -> xr.Dataset:
    """The resistance of `shape` on a sequence of meshes, for each Gauss `order` (1, 2 and 3).

    `segments` are four or more counts; left out, they double until the order is plain. The fewest
    segments are found for the accuracy `rtol`, or for 1e-3, 1e-6 and 1e-9. The other arguments
    are those of `compare`.
    """
    chosen = choose(options)
    hertz = options.frequency or chosen.frequency
    site = site_of(options, hertz)
    antenna, *others = antennas(chosen, options.size, None, hertz, options.eta, site)
    if others:
        raise InputError(f"converge takes one size, not {1 + len(others)}")
    for count in options.segments or ():
        antenna.solve(count, 1)
    accuracies = ACCURACIES if options.rtol is None else [options.rtol]
    results = study(
        antenna, options.order or ORDERS, options.segments, accuracies, options.progress
    )
    command = options.command(
        "converge",
        chosen.argument,
        segments=options.segments,
        order=options.order,
        soil=as_typed(options),
    )
    inputs = chosen.inputs() | {"frequency": hertz} | (site.inputs() if site else {})
    return results.assign_attrs(provenance("converge", command, options.eta, **inputs))


def study(
    antenna: Antenna,
    orders: Sequence[int],
    counts: Sequence[int] | None,
    accuracies: Sequence[float],
    progress: bool,
) -> xr.Dataset:
    """What `converge` returns, without its provenance. With no `counts`, the segments double."""
    sequences = [_Sequence(antenna, order) for order in orders]
    meshes = list(counts or _doubling(antenna))
    for count in track(meshes, f"Refining the {antenna.shape.name}", progress):
        for sequence in sequences:
            sequence.add(count)
    while not (counts or all(s.settled for s in sequences) or _too_many(antenna, 2 * meshes[-1])):
        meshes.append(2 * meshes[-1])
        for sequence in sequences:
            sequence.add(meshes[-1])

    # Only now is the analytic value consulted.
    theirs = totals(antenna)
    reference, reference_bar = theirs["resistance"]
    records = [sequence.record(accuracies, reference) for sequence in sequences]
    checks = {}
    for record, sequence in zip(records, sequences, strict=True):
        fitted = sequence.estimate
        order = f"order {sequence.order}"
        checks[qualified(Convergence.OVERALL, order)] = (
            fitted.limit_uncertainty / abs(fitted.limit),
            1.0,
        )
        if not fitted.converged:
            continue
        checks[qualified("limit", order)] = (
            np.array([abs(fitted.limit - reference), fitted.limit_uncertainty + reference_bar])
            / reference
        )
        checks[qualified("error bars", order)] = (
            max(record.error * reference / (record.resistance_uncertainty + reference_bar)),
            1.0,
        )
        if fitted.status != ROUNDING_FLOOR:
            shortfall = max(0.0, 1 - fitted.order / sequence.theory)
            checks[qualified(Convergence.RATE, order)] = (
                shortfall,
                ORDER_TOLERANCE / sequence.theory,
            )
    # The Gauss order plays no part in what the ground adds, so one sequence speaks for all.
    added = sequences[0].added_parts()
    for name, (values, bars) in added.items():
        label = name.replace("_", " ")
        value, bar = theirs[name]
        scale = max(abs(value), reference)
        if antenna.shape.curved:
            checks[qualified(Convergence.OVERALL, label)] = bars[-1] / scale, 1.0
        if np.isfinite(bars[-1]):
            checks[label] = abs(values[-1] - value) / scale, (bars[-1] + bar) / scale
    whole = _Study(
        orders=records,
        segments=meshes,
        accuracy=accuracies,
        size=antenna.size,
        reference=reference,
        **{f"reference_{name}": theirs[name].value for name in added},
    )
    return with_checks(as_dataset(whole), checks)


def _doubling(antenna: Antenna) -> list[int]:
    """From the coarsest mesh to one whose segments are a fifth of a radian long."""
    counts = [4 if antenna.shape.curved else 1]
    while len(counts) < 8 or counts[-1] < np.max(antenna.mesh(0.2, 1)):
        if len(counts) >= LEAST_MESHES and _too_many(antenna, 2 * counts[-1]):
            break
        counts.append(2 * counts[-1])
    return counts


def _too_many(antenna: Antenna, count: int) -> bool:
    most = _MOST_OVER_GROUND if antenna.site else _MOST_SEGMENTS
    return count * (1 if antenna.shape.curved else len(antenna.path.sides)) > most


class _Sequence:
    """The resistances that one Gauss rule gives."""

    def __init__(self, antenna: Antenna, order: int) -> None:
        self.antenna = antenna
        self.order = order
        self.theory = 2 if antenna.shape.curved else 2 * order
        self.resistance: dict[int, float] = {}
        self.seconds: list[float] = []
        self.added: list[Measured] = []

    def add(self, count: int) -> None:
        times: list[float] = []
        # The least of a few runs, of which the very first may compile.
        # Over a ground, the first on any mesh prepares what the other orders then find ready.
        least = 2 if self.antenna.site or not self.seconds else 1
        while len(times) < least or (len(times) < 3 and sum(times) < 0.02):
            start = time.perf_counter()
            solution = self.antenna.solve(count, self.order)
            self.resistance[count] = solution.resistance
            times.append(time.perf_counter() - start)
        self.seconds.append(min(times))
        if self.antenna.site:
            self.added.append(Measured(solution.added_impedance, solution.added_uncertainty))

    def added_parts(self) -> dict[str, Measured]:
        """The resistance and reactance that the ground adds on each mesh; none in free space."""
        if not self.added:
            return {}
        impedance, bars = map(np.array, zip(*self.added, strict=True))
        if self.antenna.shape.curved:
            # As one complex sequence: either part alone may pass through zero.
            fitted = estimate(list(impedance), self._steps, floor=self._floor(0.0))
            bars = bars + fitted.bound(impedance)
        return {
            "added_resistance": Measured(impedance.real, bars),
            "added_reactance": Measured(impedance.imag, bars),
        }

    def _floor(self, resistance: float) -> float:
        ground = max((added.uncertainty for added in self.added), default=0.0)
        return self.antenna.rounding_floor(resistance) + ground

    @property
    def _steps(self) -> list[float]:
        return [1 / count for count in self.resistance]

    @property
    def estimate(self) -> Estimate:
        values = list(self.resistance.values())
        return estimate(values, self._steps, floor=self._floor(values[-1]))

    @property
    def settled(self) -> bool:
        fitted = self.estimate
        on_course = fitted.converged and abs(fitted.order - self.theory) < ORDER_TOLERANCE / 2
        return on_course or fitted.status == ROUNDING_FLOOR

    def record(self, accuracies: Sequence[float], reference: float) -> _AtOrder:
        fitted = self.estimate
        values = list(self.resistance.values())
        fewest, solved = zip(*(self._fewest(fitted, a) for a in accuracies), strict=True)
        added = self.added_parts()
        return _AtOrder(
            **{name: part.value for name, part in added.items()},
            **{f"{name}_uncertainty": part.uncertainty for name, part in added.items()},
            order=self.order,
            resistance=values,
            error=np.abs(np.subtract(values, reference)) / reference,
            resistance_uncertainty=fitted.bound(values),
            seconds=self.seconds,
            status=fitted.status,
            observed_order=fitted.order,
            theoretical_order=self.theory,
            limit=fitted.limit,
            limit_uncertainty=fitted.limit_uncertainty,
            fewest_segments=np.array(fewest, dtype=float),
            fewest_solved=solved,
        )

    def _fewest(self, fitted: Estimate, accuracy: float) -> tuple[float, bool]:
        """The count from which on the error stays within `accuracy`, and whether it was solved."""
        allowed = accuracy * abs(fitted.limit)
        if not fitted.converged or allowed < 2 * self._floor(abs(fitted.limit)):
            return math.nan, False

        def meets(resistance: float) -> bool:
            return abs(resistance - fitted.limit) + fitted.limit_uncertainty <= allowed

        counts = list(self.resistance)
        failing = [count for count in counts if not meets(self.resistance[count])]
        if counts[-1] in failing:
            excess = abs(self.resistance[counts[-1]] - fitted.limit) / allowed
            if fitted.status == ROUNDING_FLOOR:
                return math.nan, False
            return math.ceil(counts[-1] * excess ** (1 / self.theory)), False
        low = failing[-1] + 1 if failing else (3 if self.antenna.shape.curved else 1)
        between = range(low, counts[len(counts) - sum(count >= low for count in counts)])
        solve = self.antenna.solve
        return low + bisect_left(
            between, True, key=lambda n: meets(solve(n, self.order).resistance)
        ), True
