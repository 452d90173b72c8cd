"""Judge a peer on all that a user reads, wherever our own value is fit to judge by."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from validation.results.check_names import Convergence, PeerCheck
from validation.results.checks import Checks
from validation.results.goals import met
from validation.results.records import Record, Values, as_dataset, variable
from validation.results.vocabulary import ReadingStatus
from validation.verdict import doubts, near
from validation.verdict.doubts import TINY, Limits, column, summed
from validation.verdict.gaps import impedance, other_model

SOUND_BALANCE = 0.05  # Cebik's limit for a model that passes the average gain test
# The peer's impedance and gain are judged even where these of our own checks fail.
_ASIDE = (
    Convergence.PORT_MATRIX,
    Convergence.LOAD_CURRENT,
    Convergence.EFFICIENCY,
    Convergence.PATTERN,
    Convergence.NEAR_FIELD,
    Convergence.CROSS_SECTION,
)
# Each of these is judged only where our own has converged too.
_NEEDS: dict[str, Convergence] = {
    PeerCheck.EFFICIENCY: Convergence.EFFICIENCY,
    PeerCheck.PATTERN: Convergence.PATTERN,
    PeerCheck.NEAR_FIELD: Convergence.NEAR_FIELD,
}


class Measure(NamedTuple):
    """The peer's distance in one check, and its limit. The arrays are over frequency and port.

    `doubt` is as much of the distance as can be excused. A distance is infinite where the peer gave
    nonsense, and zero where nothing is compared.
    """

    distance: np.ndarray
    accept: float
    doubt: np.ndarray

    @property
    def allowed(self) -> np.ndarray:
        return np.maximum(self.accept, self.doubt)


class _Distances(Record):
    peer_judged: Values = variable("whether mom's value is fit to judge by", on="frequency")
    peer_resistance_distance: Values = variable(
        "the peer's R over mom's, less 1", on="frequency port"
    )
    peer_width_distance: Values = variable(
        "its distance from the nearest impedance that other gaps or ends give",
        on="frequency port",
    )
    peer_gain_distance_db: Values = variable("the peer's gain less mom's", "dB", "frequency")
    peer_efficiency_distance: Values = variable("its efficiency over mom's, less 1", on="frequency")
    peer_pattern_distance: Values = variable(
        "greatest distance of the peer's far field from mom's, over mom's at its peak",
        on="frequency",
    )
    peer_near_distance: Values = variable(
        "distance of the peer's near field from mom's, at equal power", on="frequency near"
    )


def with_distances(model: xr.Dataset, our_checks: Checks) -> xr.Dataset:
    """The model's results, with the peer's distances and where it is judged by them.

    That is only where those of `our_checks` that bear on it hold.
    """
    bearing = [check for name, check in our_checks.items() if name not in _ASIDE]
    sound = np.all([np.less_equal(*np.transpose(check)) for check in bearing], axis=0)
    sound &= not model.get("peer_screened", False)
    gain = model.peer_gain.values
    ours = model.get("peer_gain_reference", model.gain).values
    with np.errstate(all="ignore"):
        record = _Distances(
            peer_judged=sound & model.peer_solved.values,
            peer_resistance_distance=model.peer_resistance.values / model.resistance.values - 1,
            peer_width_distance=np.abs(impedance(model, "peer_") / other_model(model).nearest - 1),
            peer_gain_distance_db=10 * np.log10(gain / ours),
            peer_pattern_distance=_pattern_distance(model),
            peer_near_distance=near.near_points(model).distance if "near_floor" in model else None,
            peer_efficiency_distance=model.peer_efficiency.values / model.efficiency.values - 1,
        )
    return model.merge(as_dataset(record))


def _pattern_distance(model: xr.Dataset) -> np.ndarray | None:
    """By frequency, the greatest distance of the peer's far field, over ours at its peak.

    Fields are compared, each polarisation with its own, so a null counts for what it holds.
    """
    if "peer_direction_gain_theta" not in model:
        return None
    names = "direction_gain_theta", "direction_gain_phi"
    apart = np.hypot(*(model[f"peer_{x}"].values ** 0.5 - model[x].values ** 0.5 for x in names))
    distance = np.fmax.reduce(apart, axis=1) / np.sqrt(model.gain.values)
    return np.where(model.peer_pattern_unsound.values, np.inf, distance)


def field_share(decibels: Any) -> Any:
    """The relative change of a field that changes the gain by so much."""
    with np.errstate(over="ignore"):
        return np.power(10.0, decibels / 20) - 1


def measures(model: xr.Dataset, limits: Limits) -> dict[str, Measure]:
    """The peer's distance, its limit and its excuse, by the name of each check that applies."""
    shape = model.resistance.shape
    accept = limits.accept

    def measure(apart: np.ndarray, limit: float, doubt: np.ndarray, absent: float = 0.0) -> Measure:
        distance = np.nan_to_num(np.abs(apart), nan=absent, posinf=np.inf)
        distance = np.where(column(model, "peer_solved"), distance, 0.0)
        doubt = np.nan_to_num(doubt, posinf=0.0)
        return Measure(np.broadcast_to(distance, shape), limit, np.broadcast_to(doubt, shape))

    of_impedance, of_resistance = doubts.of_impedance(model, accept)
    of_gain = doubts.of_gain(model, accept)
    of_efficiency = doubts.of_efficiency(model, accept) + doubts.of_subtraction(model, limits)
    by_check: dict[str, Measure] = {
        # Every peer gives an impedance, so one that is missing is nonsense. A gain may be absent.
        PeerCheck.IMPEDANCE: measure(column(model, "peer_distance"), accept, of_impedance, np.inf),
        PeerCheck.RESISTANCE: measure(
            column(model, "peer_resistance_distance"), accept, of_resistance, np.inf
        ),
        PeerCheck.GAIN: measure(
            column(model, "peer_gain_distance_db"),
            limits.accept_gain,
            of_gain + summed(model, "gain_uncertainty_db"),
        ),
        PeerCheck.EFFICIENCY: measure(
            column(model, "peer_efficiency_distance"), accept, of_efficiency
        ),
    }
    of_a_field = field_share(limits.accept_gain)
    if "peer_pattern_distance" in model:
        bar = np.fmax.reduce(column(model, "direction_uncertainty"), axis=1, keepdims=True)
        bar = np.nan_to_num(bar / np.sqrt(np.abs(column(model, "gain")) + TINY), posinf=0.0)
        by_check[PeerCheck.PATTERN] = measure(
            column(model, "peer_pattern_distance"), of_a_field, bar + field_share(of_gain)
        )
    if "peer_near_distance" in model:
        worst = near.worst_point(model, of_a_field, field_share(of_gain))
        by_check[PeerCheck.NEAR_FIELD] = measure(worst.distance, of_a_field, worst.bar)
    return {
        name: unmasked._replace(
            distance=np.where(fit_for(model, name)[:, None], unmasked.distance, 0.0)
        )
        for name, unmasked in by_check.items()
    }


def balance_allowed(model: xr.Dataset, limits: Limits) -> float:
    """How far the peer's average gain over its efficiency may be from 1, where that was tested."""
    at = model.indexes["frequency"].get_loc(float(model.featured_frequency))
    subtracted = doubts.of_subtraction(model, limits)[at, 0]
    return float(np.fmax(max(limits.accept, SOUND_BALANCE), subtracted))


def fit_for(model: xr.Dataset, check: str) -> np.ndarray:
    """By frequency: False where this one check of the peer needs what has not converged."""
    if check in _NEEDS and "goal" in model.variables:
        return met(model, _NEEDS[check])
    return np.full(model.sizes["frequency"], True)


def furthest(model: xr.Dataset, limits: Limits) -> tuple[int, int]:
    """Indices of the frequency and port to feature: a failure, or else the nearest to one."""
    every_check = measures(model, limits).values()
    blamed = np.max([m.distance / m.allowed for m in every_check], axis=0)
    blamed = np.where(model.peer_judged.values[:, None] & (blamed > 1), blamed, 0.0)
    apart = np.max([m.distance / m.accept for m in every_check], axis=0)
    drawn = np.broadcast_to((model.peer_solved & model.gain.notnull()).values[:, None], apart.shape)
    order = np.lexsort([x.ravel() for x in (apart, blamed, drawn)])  # the last key counts most
    at, port = divmod(int(order[-1]), apart.shape[1])
    return at, port


def peer_checks(model: xr.Dataset, limits: Limits) -> Checks:
    """Each check's residual and tolerance, by frequency, at the port nearest to failing.

    The peer's balance is tested at the featured frequency alone, and the reading at its own.
    """
    checks = {}
    every = np.arange(model.sizes["frequency"])
    for name, measure in measures(model, limits).items():
        distance = np.where(model.peer_judged.values[:, None], measure.distance, 0.0)
        port = (distance / measure.allowed).argmax(axis=1)
        checks[name] = np.column_stack([distance[every, port], measure.allowed[every, port]])

    def once(residual: float, tolerance: float, frequency: xr.DataArray) -> np.ndarray:
        there = (model.frequency == frequency).values
        return np.column_stack([np.where(there, residual, 0.0), np.full(len(every), tolerance)])

    imbalance = abs(float(model.get("peer_average_gain", np.nan)) - 1)
    if not np.isnan(imbalance):
        checks[PeerCheck.BALANCE] = once(
            imbalance, balance_allowed(model, limits), model.featured_frequency
        )
    if "reading_status" in model and model.reading_status != ReadingStatus.NOT_CHECKED:
        checks[PeerCheck.READING] = once(
            float(model.reading_status == ReadingStatus.UNEXPLAINED), 0.0, model.reading_frequency
        )
    return checks
