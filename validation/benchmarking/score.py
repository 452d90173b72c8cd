"""Run a solver on a case's meshes, and say where its answers lead.

A gap narrows with its segment, so the reference changes from mesh to mesh. What is extrapolated is
therefore the answer's relative error, and not the answer.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mom.inner import Complexes, Floats
from validation.benchmarking.cases import Case
from validation.benchmarking.references import Reference
from validation.estimator import estimate
from validation.peer.interface import Peer, PeerError, Question
from validation.results.scores import Quantity, Status
from validation.results.vocabulary import Failure
from validation.verdict.curve import nearest_on

_HIDDEN = 1 / 3  # a resistance below this share of the impedance is judged by itself too
_PRINTED = 2e-5  # NEC gives five digits
_PRINTED_GAIN = 6e-4  # of the field: NEC gives hundredths of a decibel
_STILL = 0.25  # of the accepted error: a last step this small has settled
_LEAST_MESHES = 3  # for an order
# While segments are far longer than the radius, a tip's error falls more slowly than this, and at a
# rate that keeps changing. To extrapolate from there overshoots.
_LEAST_ORDER = 0.7


class Run(NamedTuple):
    """A solver's answers for the meshes numbered `meshes`, and what stopped it, if anything."""

    meshes: list[int]
    impedance: Complexes  # (meshes, feeds)
    gain: Floats  # NaN if it gives none
    seconds: Floats
    stopped: PeerError | None


class Trend(NamedTuple):
    """One number on the meshes that were answered. All is relative to the reference.

    `errors` are signed, and `unexplained` is what the reference's doubts leave of each. `miss` is
    the same for where the sequence ends. It decides the `status`.
    """

    quantity: Quantity
    port: int
    errors: np.ndarray
    unexplained: Floats
    order: float
    limit: complex  # NaN if no order fits
    limit_uncertainty: float  # infinite unless that order is steady
    miss: float
    status: Status


def run(peer: Peer, case: Case) -> Run:
    """Solve each of the case's meshes. A declined one is passed over; any other failure ends it."""
    meshes = []
    solutions = []
    stopped = None
    for number, mesh in enumerate(case.meshes):
        try:
            (solution,) = peer.solve(mesh, [Question(case.frequency, case.towards)])
            values = [solution.impedances[source.segment + 1] for source in mesh.sources]
            if not np.isfinite(values).all():
                raise PeerError("its impedance is not a number", Failure.NOT_A_NUMBER)
            if np.isinf(solution.first_gain):
                raise PeerError("its gain is not a positive number", Failure.NOT_A_NUMBER)
        except PeerError as error:
            stopped = error
            if error.failure != Failure.DECLINED:
                break
        else:
            meshes.append(number)
            solutions.append((values, 10 ** (solution.first_gain / 10), solution.seconds))
    impedance, gain, seconds = (np.array([row[n] for row in solutions]) for n in range(3))
    return Run(meshes, impedance.reshape(-1, len(mesh.sources)), gain, seconds, stopped)


def trends(case: Case, answers: Run, accept: float) -> Iterator[Trend]:
    """The trend of each feed's Z; of its R, if the reactance hides that; and of the gain's root."""
    references = [case.references[n] for n in answers.meshes]
    spacing = [1 / len(case.meshes[n].geometry) for n in answers.meshes]

    def trend(quantity: Quantity, port: int, values: np.ndarray, floor: float) -> Trend:
        right = np.array([_right(quantity, port, reference) for reference in references])
        beyond = [_beyond_doubt(quantity, port, reference) for reference in references]
        return _trend(quantity, port, values / right - 1, beyond, spacing, floor, accept)

    for port, values in enumerate(answers.impedance.T):
        yield trend(Quantity.IMPEDANCE, port, values, _PRINTED)
        finest = references[-1].impedance[port]
        if abs(finest.real) < _HIDDEN * abs(finest):
            yield trend(Quantity.RESISTANCE, port, values.real, _PRINTED)
    if case.towards and np.isfinite(answers.gain).all():
        yield trend(Quantity.GAIN, 0, np.sqrt(answers.gain), _PRINTED_GAIN)


def status(case: Case, answers: Run, judged: Sequence[Trend]) -> Status:
    """The case's status: that of the trend which misses most, if it could be judged at all."""
    if answers.stopped and answers.stopped.failure != Failure.DECLINED:
        return Status.CRASHED
    if not answers.meshes:
        return Status.DECLINED
    if not all(case.references[n].converged for n in answers.meshes):
        return Status.NOT_JUDGED
    return max(judged, key=lambda trend: trend.miss).status


def _right(quantity: Quantity, port: int, reference: Reference) -> complex:
    """The reference's value of this quantity. For the gain it is the root, as for a field."""
    if quantity == Quantity.GAIN:
        return np.sqrt(reference.gain)
    impedance = reference.impedance[port]
    return impedance.real if quantity == Quantity.RESISTANCE else impedance


def _beyond_doubt(
    quantity: Quantity, port: int, reference: Reference
) -> Callable[[complex], float]:
    """A function from a relative error to what is left of it.

    Solvers model a gap in different ways, so any width from half to double is as good as its own.
    """
    right = _right(quantity, port, reference)
    widths = reference.widths[:, port]

    def left(error: complex) -> float:
        value = right * (1 + error)
        if quantity == Quantity.IMPEDANCE:
            apart = abs(value - nearest_on(widths, np.array(value))) - reference.uncertainty[port]
        elif quantity == Quantity.RESISTANCE:
            apart = abs(value - np.clip(value.real, widths.real.min(), widths.real.max()))
            apart -= reference.resistance_uncertainty[port]
        else:
            apart = abs(value - right) - abs(right) * reference.gain_uncertainty / 2
        return float(np.maximum(apart, 0.0) / abs(right))

    return left


def _trend(
    quantity: Quantity,
    port: int,
    errors: np.ndarray,
    beyond: Sequence[Callable[[complex], float]],
    spacing: Sequence[float],
    floor: float,
    accept: float,
) -> Trend:
    """Extrapolate the relative `errors`, whose noise is `floor`, and judge where they end.

    `beyond` has, for each mesh, the function that takes the reference's doubts off an error.
    """
    unexplained = np.array([left(error) for left, error in zip(beyond, errors, strict=True)])
    miss = float(unexplained[-1])
    settled = False
    order = np.nan
    limit = complex(np.nan, np.nan)
    doubt = np.inf
    if len(errors) >= _LEAST_MESHES and np.isfinite(errors).all():
        fitted = estimate(errors, spacing, floor=floor)
        order = fitted.order
        settled = abs(errors[-1] - errors[-2]) <= _STILL * accept
        if fitted.converged or np.isfinite(order):
            limit = fitted.limit
        if fitted.converged and not order < _LEAST_ORDER:
            doubt = fitted.limit_uncertainty
            left = beyond[-1](limit)
            if left - doubt > accept:  # even if the finest mesh happens to pass by the reference
                miss = left
                settled = True
            else:
                miss = min(miss, left + doubt)
    if miss <= accept:
        outcome = Status.REACHES
    else:
        outcome = Status.SETTLES_ELSEWHERE if settled else Status.DRIFTS
    return Trend(quantity, port, errors, unexplained, order, limit, doubt, miss, outcome)
