"""Accuracy against segments: how the resistance's error falls, and what the solver knows of it."""

import math
import time
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from mom.errors import MAX_SEGMENTS
from mom.kernel.gauss import MAX_ORDER
from validation import units
from validation.checks import CONVERGENCE, with_checks
from validation.dataset import command_line, labelled, provenance, stacked
from validation.errors import InputError
from validation.estimator import ROUNDING_FLOOR, Estimate, estimate
from validation.progress import track
from validation.uniform.antenna import Antenna, antennas
from validation.uniform.compare import ANALYTIC_ACCURACY
from validation.uniform.shapes import Named, choose

ORDER_TOLERANCE = 0.1
_LEAST_MESHES = 4
_MOST_SEGMENTS = 16_384  # in all, unless the user asks for more

LABELS = {
    "order": ("order", "1", "Gauss points per segment"),
    "segments": ("segments", "1", "segments per side; for the circle, in all"),
    "accuracy": ("accuracy", "1", "relative accuracy asked for"),
    "size": ("", "wavelength", "length or perimeter"),
    "reference": ("", "ohm", "resistance by analytic"),
    "resistance": ("order segments", "ohm", "resistance by mom"),
    "resistance_uncertainty": ("order segments", "ohm", "error bound from mom's own sequence"),
    "error": ("order segments", "1", "true error, relative to the reference"),
    "seconds": ("order segments", "s", "time to compute the resistance"),
    "status": ("order", "1", "what the sequence is doing"),
    "observed_order": ("order", "1", "observed order of convergence"),
    "theoretical_order": ("order", "1", "theoretical order of convergence"),
    "limit": ("order", "ohm", "extrapolated resistance"),
    "limit_uncertainty": ("order", "ohm", "bound on the extrapolated resistance's error"),
    "fewest_segments": ("order accuracy", "1", "fewest segments that reach the accuracy"),
    "fewest_solved": ("order accuracy", "1", "whether that count was solved, or only predicted"),
}


def converge(
    shape: Named,
    size: units.Quantity | None = None,
    *,
    frequency: units.Quantity | None = None,
    sides: int | None = None,
    aspect: float | None = None,
    segments: Iterable[int] | None = None,
    order: int | Iterable[int] | None = None,
    rtol: units.Quantity | None = None,
    eta: units.Quantity | None = None,
    progress: bool = False,
) -> xr.Dataset:
    """The resistance of `shape` on a sequence of meshes, for each Gauss `order` (1, 2 and 3).

    `segments` are four or more counts; left out, they double until the order is plain. The fewest
    segments are found for the accuracy `rtol`, or for 1e-3, 1e-6 and 1e-9. The other arguments
    are those of `compare`.
    """
    chosen, impedance = choose(shape, sides, aspect), units.wave_impedance(eta)
    hertz = chosen.hertz(frequency)
    antenna, *others = antennas(chosen, size, None, hertz, impedance)
    if others:
        raise InputError(f"converge takes one size, not {1 + len(others)}")
    orders = [1, 2, 3] if order is None else _counts("order", order, 1, MAX_ORDER)
    counts = (
        None if segments is None else _counts("segments", segments, _LEAST_MESHES, MAX_SEGMENTS)
    )
    for count in counts or ():
        antenna.solve(count, 1)
    accuracies = [1e-3, 1e-6, 1e-9] if rtol is None else [units.fraction("rtol", rtol)]
    results = study(antenna, orders, counts, accuracies, progress)

    options = {"size": size, **chosen.options(), "frequency": frequency, "segments": counts}
    options |= {"order": None if order is None else orders, "rtol": rtol, "eta": eta}
    command = command_line("converge", chosen.argument, **options)
    inputs = chosen.inputs() | {"frequency": hertz}
    return results.assign_attrs(provenance("converge", command, impedance, **inputs))


def _counts(name: str, given: int | Iterable[int], least: int, most: int) -> list[int]:
    values = given if isinstance(given, Iterable) else [given]
    counts = sorted({units.count(name, value, 1, most) for value in values})
    if len(counts) < least:
        raise InputError(f"{name} needs {least} or more different values, not {len(counts)}")
    return counts


def study(
    antenna: Antenna,
    orders: Sequence[int],
    counts: Sequence[int] | None,
    accuracies: Sequence[float],
    progress: bool,
) -> xr.Dataset:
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
    reference = antenna.shape.resistance(antenna.size, antenna.eta)
    slack = max(ANALYTIC_ACCURACY * reference, antenna.rounding_floor(reference))
    values = stacked([sequence.record(accuracies) for sequence in sequences])
    error = np.abs(values["resistance"] - reference)
    checks = {}
    for n, sequence in enumerate(sequences):
        found, which = sequence.estimate, f", order {sequence.order}"
        checks[CONVERGENCE + which] = found.limit_uncertainty / abs(found.limit), 1.0
        if not found.converged:
            continue
        checks["limit" + which] = (
            np.array([abs(found.limit - reference), found.limit_uncertainty + slack]) / reference
        )
        checks["error bars" + which] = (
            max(error[n] / (values["resistance_uncertainty"][n] + slack)),
            1.0,
        )
        if found.status != ROUNDING_FLOOR:
            shortfall = max(0.0, 1 - found.order / sequence.theory)
            checks[f"{CONVERGENCE} rate{which}"] = shortfall, ORDER_TOLERANCE / sequence.theory
    values |= {"order": orders, "segments": meshes, "accuracy": accuracies, "size": antenna.size}
    values |= {"reference": reference, "error": error / reference}
    return with_checks(labelled(LABELS, values), checks)


def _doubling(antenna: Antenna) -> list[int]:
    """From the coarsest mesh to one whose segments are a fifth of a radian long."""
    counts = [4 if antenna.shape.curved else 1]
    while len(counts) < 8 or counts[-1] < np.max(antenna.mesh(0.2, 1)):
        if len(counts) >= _LEAST_MESHES and _too_many(antenna, 2 * counts[-1]):
            break
        counts.append(2 * counts[-1])
    return counts


def _too_many(antenna: Antenna, count: int) -> bool:
    return count * (1 if antenna.shape.curved else len(antenna.path.sides)) > _MOST_SEGMENTS


class _Sequence:
    """The resistances that one Gauss rule gives."""

    def __init__(self, antenna: Antenna, order: int) -> None:
        self.antenna, self.order = antenna, order
        self.theory = 2 if antenna.shape.curved else 2 * order
        self.resistance: dict[int, float] = {}
        self.seconds: list[float] = []

    def add(self, count: int) -> None:
        times: list[float] = []
        # The least of a few runs, of which the very first may compile.
        while len(times) < 2 - bool(self.seconds) or (len(times) < 3 and sum(times) < 0.02):
            start = time.perf_counter()
            self.resistance[count] = self.antenna.solve(count, self.order).resistance
            times.append(time.perf_counter() - start)
        self.seconds.append(min(times))

    @property
    def estimate(self) -> Estimate:
        values = list(self.resistance.values())
        floor = self.antenna.rounding_floor(values[-1])
        return estimate(values, [1 / count for count in self.resistance], floor=floor)

    @property
    def settled(self) -> bool:
        found = self.estimate
        on_course = found.converged and abs(found.order - self.theory) < ORDER_TOLERANCE / 2
        return on_course or found.status == ROUNDING_FLOOR

    def record(self, accuracies: Sequence[float]) -> dict[str, Any]:
        found, values = self.estimate, list(self.resistance.values())
        fewest, solved = zip(*(self._fewest(found, a) for a in accuracies), strict=True)
        return {
            "resistance": values,
            "resistance_uncertainty": found.bound(values),
            "seconds": self.seconds,
            "status": found.status,
            "observed_order": found.order,
            "theoretical_order": self.theory,
            "limit": found.limit,
            "limit_uncertainty": found.limit_uncertainty,
            "fewest_segments": np.array(fewest, dtype=float),
            "fewest_solved": solved,
        }

    def _fewest(self, found: Estimate, accuracy: float) -> tuple[float, bool]:
        """The count from which on the error stays within `accuracy`, and whether it was solved."""
        allowed = accuracy * abs(found.limit)
        if not found.converged or allowed < 2 * self.antenna.rounding_floor(abs(found.limit)):
            return math.nan, False

        def meets(resistance: float) -> bool:
            return abs(resistance - found.limit) + found.limit_uncertainty <= allowed

        counts = list(self.resistance)
        failing = [count for count in counts if not meets(self.resistance[count])]
        if counts[-1] in failing:
            excess = abs(self.resistance[counts[-1]] - found.limit) / allowed
            if found.status == ROUNDING_FLOOR:
                return math.nan, False
            return math.ceil(counts[-1] * excess ** (1 / self.theory)), False
        low = failing[-1] + 1 if failing else (3 if self.antenna.shape.curved else 1)
        between = range(low, counts[len(counts) - sum(count >= low for count in counts)])
        solve = self.antenna.solve
        return low + bisect_left(
            between, True, key=lambda n: meets(solve(n, self.order).resistance)
        ), True
