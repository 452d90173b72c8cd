"""Judge a peer on what an antenna receives and scatters.

Each distance is relative to a peak, as a pattern's is, so that a null counts for what it holds.
"""

import numpy as np
import xarray as xr

from validation.results.check_names import PeerCheck
from validation.results.checks import Checks
from validation.results.records import Record, Values, as_dataset, variable
from validation.results.vocabulary import MININEC, ReadingStatus
from validation.verdict import near
from validation.verdict.doubts import TINY
from validation.verdict.judgement import Limits, Measure, field_share


class _Distances(Record):
    peer_judged: Values = variable(
        "whether mom's value is fit to judge by, and the peer had the same wave", on="frequency"
    )
    peer_load_distance: Values = variable(
        "distance of the peer's complex current from mom's, over the load's peak current",
        on="frequency wave load",
    )
    peer_cross_section_distance: Values = variable(
        "greatest distance of the peer's scattered far field from mom's, over the peak one",
        on="frequency wave",
    )
    peer_near_distance: Values = variable(
        "distance of the peer's scattered near field from mom's", on="frequency wave near"
    )


def with_distances(model: xr.Dataset, our_checks: Checks) -> xr.Dataset:
    """The model's results, with the peer's distances and where it is judged by them.

    That is only where all of `our_checks` hold. Over MININEC's ground it is nowhere: NEC-2 reflects
    the wave off a perfect ground there.
    """
    sound = np.all([np.less_equal(*np.transpose(check)) for check in our_checks.values()], axis=0)
    same_wave = model.peer_ground.item() != MININEC
    record = _Distances(
        peer_judged=sound & model.peer_solved.values & same_wave,
        peer_load_distance=_load_distance(model) if "load" in model.dims else None,
        peer_cross_section_distance=_scatter_distance(model),
        peer_near_distance=near.near_points(model).distance if "near_floor" in model else None,
    )
    return model.merge(as_dataset(record))


def _current(model: xr.Dataset, prefix: str = "") -> np.ndarray:
    """The loads' currents in amperes, as (real and imaginary, frequencies, waves, loads)."""
    parts = (model[f"{prefix}load_current_{part}"].values for part in ("real", "imag"))
    return np.stack(list(parts))


def _peak_current(model: xr.Dataset) -> np.ndarray:
    """The most that any wave drives in each load, in amperes, as (frequencies, 1, loads)."""
    greatest = np.hypot(*_current(model)).max(axis=1)
    return np.fmax(greatest, model.peak_load_current.values)[:, None] + TINY


def peak_field(model: xr.Dataset) -> np.ndarray:
    """The root of the greatest cross-section, in metres, as (frequencies, 1)."""
    area = np.fmax(model.backscatter.values.max(axis=1), model.peak_backscatter.values)
    if "cross_section_theta" in model:
        total = (model.cross_section_theta + model.cross_section_phi).values
        area = np.fmax(area, np.fmax.reduce(total, axis=(1, 2)))
    return np.sqrt(area)[:, None] + TINY


def _load_distance(model: xr.Dataset) -> np.ndarray:
    return np.hypot(*(_current(model, "peer_") - _current(model))) / _peak_current(model)


def _scatter_distance(model: xr.Dataset) -> np.ndarray:
    """The greatest distance of the scattered far fields over the peak, by frequency and wave."""

    def apart(name: str) -> np.ndarray:
        return np.sqrt(model[f"peer_{name}"].values) - np.sqrt(model[name].values)

    distance = np.abs(apart("backscatter"))
    if "cross_section_theta" in model:
        bistatic = np.hypot(apart("cross_section_theta"), apart("cross_section_phi"))
        distance = np.fmax(distance, np.fmax.reduce(bistatic, axis=2))
    return distance / peak_field(model)


def measures(model: xr.Dataset, limits: Limits) -> dict[str, Measure]:
    """The peer's distance, its limit and our bar, by the name of each check that applies.

    Arrays are over frequency and wave, and for a current also over the loads. The near field has
    only each frequency's worst point.
    """

    def measure(name: str, accept: float, bar: np.ndarray) -> Measure:
        unsound = model.peer_unsound.values.reshape(-1, *[1] * (bar.ndim - 1))
        distance = np.where(unsound, np.inf, np.nan_to_num(model[name].values, posinf=np.inf))
        return Measure(distance, accept, np.nan_to_num(bar, posinf=0.0))

    area = model.backscatter.values
    bar = np.sqrt(area + model.backscatter_uncertainty.values) - np.sqrt(area)
    if "cross_section_uncertainty" in model:
        bar = np.fmax(bar, np.fmax.reduce(model.cross_section_uncertainty.values, axis=2))
    by_check: dict[str, Measure] = {}
    if "load" in model.dims:
        share = model.load_current_uncertainty.values / _peak_current(model)
        by_check[PeerCheck.RECEIVED] = measure("peer_load_distance", limits.accept, share)
    by_check[PeerCheck.CROSS_SECTION] = measure(
        "peer_cross_section_distance", field_share(limits.accept_gain), bar / peak_field(model)
    )
    if "peer_near_distance" in model:
        accept = field_share(limits.accept_gain)
        worst = near.worst_point(model, accept)
        by_check[PeerCheck.NEAR_FIELD] = Measure(worst.distance, accept, worst.bar)
    return by_check


def furthest(model: xr.Dataset, limits: Limits) -> int:
    """The frequency to feature: a failure if there is one, else the nearest to one."""
    count = model.sizes["frequency"]
    shares = (m.distance / m.allowed for m in measures(model, limits).values())
    share = np.max([of_check.reshape(count, -1).max(axis=1) for of_check in shares], axis=0)
    return int(np.lexsort([share, model.peer_solved.values, model.peer_judged.values])[-1])


def peer_checks(model: xr.Dataset, limits: Limits) -> Checks:
    """Each check's residual and tolerance by frequency, at the wave and load nearest to failing."""
    count = model.sizes["frequency"]
    checks = {}
    every = np.arange(count)
    for name, measure in measures(model, limits).items():
        judged = model.peer_judged.values[:, None]
        distance = np.where(judged, measure.distance.reshape(count, -1), 0.0)
        allowed = measure.allowed.reshape(count, -1)
        worst = (distance / allowed).argmax(axis=1)
        checks[name] = np.column_stack([distance[every, worst], allowed[every, worst]])
    if model.reading_status != ReadingStatus.NOT_CHECKED:
        there = (model.frequency == model.reading_frequency).values
        misread = there & (model.reading_status.item() == ReadingStatus.UNEXPLAINED)
        checks[PeerCheck.READING] = np.column_stack([misread, np.zeros(count)])
    return checks
