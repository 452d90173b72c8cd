"""Cuts through a driven pattern, laid out as they are drawn: elevation rises from the horizon."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from validation.results.check_names import Convergence
from validation.results.goals import promised

RANGE = 40  # dB, from a plot's rim to its centre
_FEWEST = 5  # directions that make a cut


class Cut(NamedTuple):
    """The gain round a circle. `angle` is in degrees, anticlockwise from the right.

    `bar` bounds the error of sqrt(gain).
    """

    kind: str  # "elevation" or "azimuth"
    title: str
    angle: np.ndarray
    gain: np.ndarray
    bar: np.ndarray
    peer: np.ndarray | None = None

    def levels(self, top: float) -> list[np.ndarray]:
        """The gain and its band, in dBi."""
        field = np.sqrt(self.gain)
        edges = ((field + sign * self.bar).clip(0) ** 2 for sign in (-1, 1))
        return [level(gain, top) for gain in (self.gain, *edges)]


def rim(peak: float) -> float:
    """The level in dBi of the rim of a plot that holds this gain."""
    return float(5 * np.ceil(2 * np.log10(max(peak, 1e-30))))


def level(gain: np.ndarray, top: float) -> np.ndarray:
    """The gain in dBi, clipped to a plot whose rim is at `top` dBi."""
    return 10 * np.log10(np.clip(gain, 10 ** ((top - RANGE) / 10), 10 ** (top / 10)))


def _title(kind: str, fixed: float) -> str:
    fixed = round(fixed, 1) + 0.0
    if kind == "elevation":
        return f"Elevation, at azimuth {fixed % 360:g}°"
    return f"Azimuth, at elevation {fixed:g}°"


def through_the_peak(point: xr.Dataset) -> list[Cut]:
    """The cuts in elevation and in azimuth through the peak, at one frequency."""
    gain = point.pattern.values
    angle = point.angle.values
    bar = promised(point, "pattern_uncertainty", "pattern", Convergence.GAIN)
    rising = (90 - angle[:-1]) % 360  # the last angle is the first again
    order = np.argsort(rising)
    order = order[rising[order] <= 180] if point.over_ground else np.append(order, order[0])
    heading = float(point.peak_phi)
    height = 90 - float(point.azimuth_cut_theta)
    upright = np.unwrap(rising[order], period=360), gain[0, order], bar[0, order]
    return [
        Cut("elevation", _title("elevation", heading), *upright),
        Cut("azimuth", _title("azimuth", height), angle, gain[1], bar[1]),
    ]


def total(point: xr.Dataset, prefix: str = "") -> np.ndarray:
    """The gain in each direction that was asked for; with "peer_", the peer's."""
    missing = np.nan * point.direction_theta
    theta, phi = (point.get(f"{prefix}direction_gain_{x}", missing) for x in ("theta", "phi"))
    return theta.values + phi.values


def as_asked(point: xr.Dataset) -> list[Cut]:
    """Of the directions asked for, the fullest cut of each kind; of those, the strongest."""
    gain = total(point)
    peer = total(point, "peer_")
    bar = promised(point, "direction_uncertainty", "direction_theta", Convergence.PATTERN)
    # NEC takes any theta, and one beyond 0 to 180 looks the opposite way in azimuth.
    theta = (point.direction_theta.values + 180) % 360 - 180
    phi = np.round(point.direction_phi.values + 180 * (theta < 0), 4) % 360
    height = np.round(90 - np.abs(theta), 4)
    usable = height >= (0 if point.over_ground else -90)
    pole = np.abs(height) == 90
    planes = np.round(phi % 180, 4)

    cuts = []
    for kind, key in (("elevation", planes), ("azimuth", height)):
        distinct = np.flatnonzero(usable & ~pole)
        distinct = distinct[
            np.unique(np.column_stack([height, phi])[distinct], axis=0, return_index=True)[1]
        ]
        _, group, counts = np.unique(key[distinct], return_inverse=True, return_counts=True)
        if counts.max(initial=0) < _FEWEST:
            continue
        full = distinct[counts[group] >= max(_FEWEST, counts.max() / 2)]
        best = full[gain[full].argmax()]
        at = distinct[key[distinct] == key[best]]
        angle = phi
        fixed = height[best]
        if kind == "elevation":
            at = np.append(at, np.flatnonzero(usable & pole))
            fixed = phi[best]
            angle = np.where(np.isclose(phi, fixed), height, 180 - height) % 360
        drawn, at = _joined(angle, at)
        gaps = np.where(np.isnan(drawn), np.nan, 1.0)
        theirs = peer[at] * gaps if np.isfinite(peer[at]).any() else None
        cuts.append(Cut(kind, _title(kind, fixed), drawn, gain[at] * gaps, bar[at], theirs))
    return cuts


def _joined(angle: np.ndarray, at: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Angles and indices once round the circle, with NaN where no direction was asked for."""
    turn, first = np.unique(angle[at], return_index=True)
    turn, at = np.append(turn, turn[0] + 360), at[np.append(first, first[0])]
    gaps = 1 + np.flatnonzero(np.diff(turn) > 3 * np.median(np.diff(turn)))
    return np.insert(turn, gaps, np.nan), np.insert(at, gaps, 0)
