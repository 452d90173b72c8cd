"""The fields of a dense sweep: computed at anchors, and interpolated between where that is safe.

The currents are solved at every frequency, so no resonance can hide between two anchors. An
interval gets more anchors until they reproduce the currents on it, and every figure to within half
of its bar. That estimate is then added to the bar.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mom.inner import Floats, Integers, Refined
from validation.driven.point import Fields, Sweep
from validation.driven.stencil import LEAST_ANCHORS, Stencil
from validation.results.records import values_of, with_values

Table = dict[str, np.ndarray]

_CURRENTS = 1e-3  # of the tolerance: how well the anchors must reproduce the currents
_OF_A_BAR, _OF_A_DOUBT, _TILT = 0.5, 0.25, 0.1  # the last in degrees
_SPLIT = 4
_TURNS = {"peak_phi": (0, 360), "polarisation_tilt": (-90, 180)}  # the least value, and the period
# In decibels these have a pole at a null, where the ratio of powers is smooth.
_RATIOS = {"front_to_back_db", "front_to_rear_db", "axial_ratio_db"}
_POWERS = "power_radiated", "power_soil"  # interpolated as shares of the input


def _as_it_is(error: Floats, _: Floats) -> Floats:
    return error


def _in_decibels(error: Floats, least: Floats) -> Floats:
    return -10 * np.log10((1 - error / least.clip(1e-300)).clip(0))


def _of_the_root(error: Floats, least: Floats) -> Floats:
    return error / np.sqrt(np.maximum(error, least) + 1e-300)


# For each bar: what an error comes to in its terms, and the values that it covers.
_BARS: dict[str, tuple[Callable[[Floats, Floats], Floats], list[str]]] = {
    "gain_uncertainty_db": (_in_decibels, ["gain", "directivity"]),
    "pattern_uncertainty": (_of_the_root, ["pattern"]),
    "direction_uncertainty": (_of_the_root, ["direction_gain_theta", "direction_gain_phi"]),
    "peak_theta_uncertainty": (_as_it_is, ["peak_theta", "peak_elevation", "azimuth_cut_theta"]),
    "peak_phi_uncertainty": (_as_it_is, ["peak_phi"]),
    "front_to_back_uncertainty_db": (_in_decibels, ["front_to_back_db"]),
    "front_to_rear_uncertainty_db": (_in_decibels, ["front_to_rear_db"]),
    "beamwidth_azimuth_uncertainty": (_as_it_is, ["beamwidth_azimuth"]),
    "beamwidth_elevation_uncertainty": (_as_it_is, ["beamwidth_elevation"]),
    "axial_ratio_uncertainty_db": (_in_decibels, ["axial_ratio_db"]),
}
_COVERED = {name for bar, (_, names) in _BARS.items() for name in (bar, *names)}
# A doubt is held to a share of itself, or of the total that it is a part of.
_TOTALS = dict.fromkeys(
    ["feed_width_uncertainty", "load_width_uncertainty", "crowding_uncertainty"],
    "model_uncertainty",
) | dict.fromkeys(["gap_resistance", "gap_reactance"], "gap_sensitivity")
_SIGNED = {"gap_resistance", "gap_reactance", "peak_elevation", *_POWERS}
_ONLY_AT_ANCHORS = {"near_magnitude", "near_uncertainty"}


def first_anchors(sweep: Sweep, found: Refined) -> Integers | None:
    """The frequencies that need their own fields, and enough others. None if that is most."""
    frequencies, count = found.frequencies, len(found.frequencies)
    own = sweep.drawn(frequencies) | sweep.with_near(frequencies, found.levels[-1].unknowns)
    anchors = np.union1d(np.flatnonzero(own), [0, count - 1])
    while len(anchors) < min(count, 2 * LEAST_ANCHORS):
        anchors = _split(anchors, np.diff(anchors) >= np.diff(anchors).max() / 2, 2)
    return anchors if 2 * len(anchors) < count else None


def fields(sweep: Sweep, found: Refined, anchors: Integers, solved: Table) -> Fields | None:
    """At all the band's frequencies. None if the gain has not converged at some anchor."""
    power, accuracy = np.abs(solved["power_input"]), sweep.settings.accuracy
    currents = np.hstack([solved["current_real"], solved["current_imag"]]) / np.sqrt(power)[:, None]
    allowed = _CURRENTS * accuracy.rtol * np.abs(currents).max(axis=1)
    parts: list[Fields] = []
    done = np.zeros(0, np.int64)
    while True:
        stencil = Stencil(found.frequencies, anchors)
        missed = np.abs(stencil.everywhere(currents[anchors]) - currents).max(axis=1)
        rough = np.bincount(stencil.interval, ~(missed <= allowed)) > 0
        if not rough.any():
            for part, solutions in found.in_parts(np.setdiff1d(anchors, done)):
                if not solutions.converged.all():
                    return None
                parts.append(sweep.fields(solutions))
                done = np.append(done, part)
            known = {name: x[np.argsort(done)] for name, x in values_of(parts).items()}
            known |= {name: known[name] / power[anchors] for name in _POWERS}
            with np.errstate(all="ignore"):
                bars, rough = _tested(stencil, known, accuracy.rtol)
            rough |= ~(bars["gain_uncertainty_db"] <= accuracy.gain)
        if len(more := _split(anchors, rough, _SPLIT)) == len(anchors):
            break
        anchors = more
    with np.errstate(divide="ignore"):
        filled = {name: _filled(stencil, name, x, bars) for name, x in known.items()}
    filled |= {name: filled[name] * power for name in _POWERS}
    filled["interpolated"] = ~np.isin(np.arange(len(power)), anchors)
    return replace(
        with_values(parts[0], filled),
        spheres=np.concatenate([part.spheres for part in parts]),
        sphere_frequencies=np.concatenate([part.sphere_frequencies for part in parts]),
    )


def _split(anchors: Integers, chosen: np.ndarray, pieces: int) -> Integers:
    inner = np.linspace(anchors[:-1][chosen], anchors[1:][chosen], pieces + 1)
    return np.union1d(anchors, inner.round().astype(np.int64))


def _smooth(name: str, values: Floats) -> Floats:
    values = 10 ** (-values / 10) if name in _RATIOS else values
    values = np.where(np.isfinite(values), values, 0.0)
    return np.unwrap(values, period=_TURNS[name][1]) if name in _TURNS else values


def _tested(stencil: Stencil, known: Table, rtol: float) -> tuple[Table, np.ndarray]:
    """The bars on each interval, and whether it needs more anchors."""

    def error(name: str) -> Floats:
        found, missing = stencil.error(_smooth(name, known[name])), np.isnan(known[name])
        return np.where(stencil.steady(missing), found, np.inf) if missing.any() else found

    bars, rough = {}, [~stencil.steady(known["polarisation"]), error("polarisation_tilt") > _TILT]
    for bar in _BARS.keys() & known.keys():
        (measure, names), ends = _BARS[bar], (known[bar][:-1], known[bar][1:])
        most = np.max([measure(error(x), stencil.least(_smooth(x, known[x]))) for x in names], 0)
        bars[bar] = np.maximum(*ends) + most
        rough.append(most > _OF_A_BAR * np.nan_to_num(np.minimum(*ends), posinf=np.inf))
    rough += [error(name) > 0.1 * max(rtol, 1e-5) for name in _POWERS]
    apart = {"interpolated", "polarisation", *_TURNS, *_POWERS, *_COVERED, *_ONLY_AT_ANCHORS}
    for name in known.keys() - apart:
        total = known[_TOTALS.get(name, name)]
        total = total[:, None] if total.ndim < known[name].ndim else total
        rough.append(error(name) > _OF_A_DOUBT * np.maximum(total[1:], total[:-1]) + 1e-12)
    return bars, np.any([x.reshape(len(x), -1).any(axis=1) for x in rough], axis=0)


def _filled(stencil: Stencil, name: str, values: np.ndarray, bars: Table) -> np.ndarray:
    interval = stencil.interval
    if name in bars:
        found = bars[name][interval]
    elif name in _ONLY_AT_ANCHORS:
        found = np.full((len(interval), *values.shape[1:]), np.nan)
    elif values.dtype.kind != "f":
        found = values[interval]
    else:
        found = stencil.everywhere(_smooth(name, values))
        if name in _TURNS:
            found = (found - _TURNS[name][0]) % _TURNS[name][1] + _TURNS[name][0]
        elif name not in _SIGNED:
            found.clip(0, out=found)
        if name in _RATIOS:
            found = -10 * np.log10(found)
        if values.ndim == 1:  # what is constant stays exactly so, and what is missing too
            kept = stencil.steady(values) | np.isnan(values[1:])
            found = np.where(kept[interval], values[interval], found)
    found[stencil.anchors] = values
    return found
