"""What is kept of the fields, for some frequencies at once."""

import numpy as np

from mom.inner import Floats, Solutions, angles, figures
from validation.driven.requests import Requests
from validation.results.records import Record, Values, variable

ANGLES = np.linspace(0, 360, 361)
CUTS = ["elevation", "azimuth"]
_UPRIGHT = 10.0  # degrees of tilt within which a polarisation is vertical, or horizontal


class Figures(Record):
    gain: Values = variable("peak power gain")
    gain_uncertainty_db: Values = variable("bound on the peak gain's error", "dB")
    directivity: Values = variable("peak directivity")
    peak_theta: Values = variable("the peak's angle from the z axis", "degree")
    peak_theta_uncertainty: Values = variable("bound on that angle's error", "degree")
    peak_phi: Values = variable("the peak's azimuth", "degree")
    peak_phi_uncertainty: Values = variable("bound on that azimuth's error", "degree")
    peak_elevation: Values = variable("the peak's angle above the horizon", "degree")
    front_to_back_db: Values = variable("peak gain over the gain behind it", "dB")
    front_to_back_uncertainty_db: Values = variable("bound on that ratio's error", "dB")
    front_to_rear_db: Values = variable("peak gain over the worst in the rear half", "dB")
    front_to_rear_uncertainty_db: Values = variable("bound on that ratio's error", "dB")
    beamwidth_azimuth: Values = variable("half-power width across the beam", "degree")
    beamwidth_azimuth_uncertainty: Values = variable("bound on that width's error", "degree")
    beamwidth_elevation: Values = variable("half-power width in the vertical plane", "degree")
    beamwidth_elevation_uncertainty: Values = variable("bound on that width's error", "degree")
    polarisation: Values = variable("polarisation at the peak")
    polarisation_tilt: Values = variable("its major axis, from the vertical", "degree")
    axial_ratio_db: Values = variable("its major axis over its minor", "dB")
    axial_ratio_uncertainty_db: Values = variable("bound on that ratio's error", "dB")
    azimuth_cut_theta: Values = variable("the azimuth cut's angle from the z axis", "degree")
    pattern: Values = variable("power gain", on="cut angle")
    pattern_uncertainty: Values = variable("bound on the error of its root", on="cut angle")


class Asked(Record):
    direction_gain_theta: Values = variable("gain of the vertical polarisation", on="direction")
    direction_gain_phi: Values = variable("gain of the horizontal polarisation", on="direction")
    direction_uncertainty: Values = variable(
        "bound on the error of the gain's root", on="direction"
    )
    near_magnitude: Values = variable("peak size of the field", "V/m or A/m", "near")
    near_uncertainty: Values = variable("bound on that field's error", "V/m or A/m", "near")


def quoted(found: Solutions) -> Figures:
    pattern, turn = found.pattern, np.radians(ANGLES)
    each, gain, (theta, phi) = figures(pattern), pattern.peak.size[:, 0] ** 2, pattern.direction
    # A beam at the zenith has no cone round it, and a level cut says more.
    level = np.broadcast_to(angles(np.pi / 2, turn[::10]), (len(gain), len(turn[::10]), 4))
    flat = np.where(pattern.size(level).max(axis=1) > 1e-3, np.pi / 2, np.pi / 4)
    cone, ones = np.where(np.sin(theta) > 0.1, theta, flat), np.ones((len(gain), len(turn)))
    thetas, phis = [turn * ones, cone[:, None] * ones], [phi[:, None] * ones, turn * ones]
    gains, bounds = pattern.cuts(np.stack(thetas, axis=1), np.stack(phis, axis=1))
    tilt = np.degrees(each.tilt)
    # Near the zenith even a field in the vertical plane lies level.
    rise = np.degrees(np.arcsin(np.abs(np.cos(each.tilt) * np.sin(theta))))
    kinds = [each.sense > 0, each.sense < 0, rise < _UPRIGHT, np.abs(tilt) < _UPRIGHT]
    return Figures(
        gain=gain,
        gain_uncertainty_db=pattern.gain_bound,
        directivity=gain / pattern.radiators.power,
        peak_theta=np.degrees(each.theta.value),
        peak_theta_uncertainty=np.degrees(each.theta.bound),
        peak_phi=np.round(np.degrees(each.phi.value), 9) % 360,
        peak_phi_uncertainty=np.degrees(each.phi.bound),
        peak_elevation=90 - np.degrees(each.theta.value),
        front_to_back_db=each.front_to_back.value,
        front_to_back_uncertainty_db=each.front_to_back.bound,
        front_to_rear_db=each.front_to_rear.value,
        front_to_rear_uncertainty_db=each.front_to_rear.bound,
        beamwidth_azimuth=np.degrees(each.azimuth_width.value),
        beamwidth_azimuth_uncertainty=np.degrees(each.azimuth_width.bound),
        beamwidth_elevation=np.degrees(each.elevation_width.value),
        beamwidth_elevation_uncertainty=np.degrees(each.elevation_width.bound),
        polarisation=np.select(
            kinds, ["right-hand", "left-hand", "horizontal", "vertical"], "slant"
        ),
        polarisation_tilt=tilt,
        axial_ratio_db=each.axial_ratio.value,
        axial_ratio_uncertainty_db=each.axial_ratio.bound,
        azimuth_cut_theta=np.degrees(cone),
        pattern=gains,
        pattern_uncertainty=bounds,
    )


def asked(found: Solutions, requests: Requests, with_near: np.ndarray) -> Asked:
    """`with_near` says which of the frequencies get the near fields."""
    gains = bounds = near = None
    if len(requests.directions):
        gains, bounds = found.pattern.fields(*np.radians(requests.directions).T)
    if count := len(requests.electric) + len(requests.magnetic):
        near = np.full((2, len(with_near), count), np.nan)
        for n in np.flatnonzero(with_near).tolist():
            parts = [
                found.near(n, points, kind)
                for points, kind in ((requests.electric, True), (requests.magnetic, False))
                if len(points)
            ]
            near[:, n] = np.hstack([[np.linalg.norm(x.field, axis=1), x.bound] for x in parts])
    return Asked(
        direction_gain_theta=None if gains is None else gains[..., 0],
        direction_gain_phi=None if gains is None else gains[..., 1],
        direction_uncertainty=bounds,
        near_magnitude=None if near is None else near[0],
        near_uncertainty=None if near is None else near[1],
    )


def on_sphere(found: Solutions, chosen: np.ndarray, theta: Floats, phi: Floats) -> Floats:
    """The gain on a grid in degrees, at the chosen frequencies."""
    grid, which = angles(np.radians(theta)[:, None], np.radians(phi)), np.flatnonzero(chosen)
    intensity = found.pattern.radiators.intensity(
        np.repeat(which, len(grid)), np.tile(grid, (len(which), 1))
    )
    return 4 * np.pi * intensity.reshape(len(which), len(theta), len(phi))
