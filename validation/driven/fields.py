"""A solution's far and near fields, as a dataset's variables."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

import mom
from mom.inner import Floats
from validation.results.records import NO_BAR, Record, Values, variable

_AT = "frequency"
_CUT = "frequency cut angle"
_DIRECTION = "frequency direction"
_NEAR = "frequency * near"  # the wildcard is for plane waves, each of which acts alone


@dataclass(frozen=True)
class Places:
    """Where a file asks for fields: rows of theta and phi in degrees, or of x, y, z in metres."""

    directions: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    electric: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    magnetic: Floats = field(default_factory=lambda: np.zeros((0, 3)))


class _Figures(Record):
    gain: Values = variable("peak power gain", on=_AT, bar="gain_uncertainty_db")
    gain_uncertainty_db: Values = variable("bound on the peak gain's error", "dB", _AT)
    gain_tolerance_db: Values = variable("what that bound is to be within", "dB")
    directivity: Values = variable("peak directivity", on=_AT, bar="directivity_uncertainty_db")
    directivity_uncertainty_db: Values = variable("bound on the directivity's error", "dB", _AT)
    radiation_efficiency: Values = variable(
        "share of the input that reaches the sky", on=_AT, bar="radiation_efficiency_uncertainty"
    )
    radiation_efficiency_uncertainty: Values = variable("bound on that share's error", on=_AT)
    peak_lobe: Values = variable("whether the peak is single, tied with another, or a ring", on=_AT)
    peak_theta: Values = variable(
        "the peak's angle from the z axis", "degree", _AT, bar="peak_theta_uncertainty"
    )
    peak_theta_uncertainty: Values = variable("bound on that angle's error", "degree", _AT)
    peak_phi: Values = variable("the peak's azimuth", "degree", _AT, bar="peak_phi_uncertainty")
    peak_phi_uncertainty: Values = variable("bound on that azimuth's error", "degree", _AT)
    peak_elevation: Values = variable(
        "the peak's angle above the horizon", "degree", _AT, bar="peak_theta_uncertainty"
    )
    front_to_back_db: Values = variable(
        "peak gain over the gain behind it", "dB", _AT, bar="front_to_back_uncertainty_db"
    )
    front_to_back_uncertainty_db: Values = variable("bound on that ratio's error", "dB", _AT)
    front_to_rear_db: Values = variable(
        "peak gain over the worst in the rear half", "dB", _AT, bar="front_to_rear_uncertainty_db"
    )
    front_to_rear_uncertainty_db: Values = variable("bound on that ratio's error", "dB", _AT)
    beamwidth_azimuth: Values = variable(
        "half-power width across the beam", "degree", _AT, bar="beamwidth_azimuth_uncertainty"
    )
    beamwidth_azimuth_uncertainty: Values = variable("bound on that width's error", "degree", _AT)
    beamwidth_elevation: Values = variable(
        "half-power width in the vertical plane",
        "degree",
        _AT,
        bar="beamwidth_elevation_uncertainty",
    )
    beamwidth_elevation_uncertainty: Values = variable("bound on that width's error", "degree", _AT)
    polarisation: Values = variable("polarisation at the peak", on=_AT)
    polarisation_tilt: Values = variable(
        "its major axis, from the vertical", "degree", _AT, bar=NO_BAR
    )
    axial_ratio_db: Values = variable(
        "its major axis over its minor", "dB", _AT, bar="axial_ratio_uncertainty_db"
    )
    axial_ratio_uncertainty_db: Values = variable("bound on that ratio's error", "dB", _AT)
    cut: Values = variable("elevation through the peak, or azimuth", on="cut")
    angle: Values = variable("angle from the z axis, or azimuth from the x axis", "degree", "angle")
    azimuth_cut_theta: Values = variable(
        "the azimuth cut's angle from the z axis", "degree", _AT, bar=NO_BAR
    )
    pattern: Values = variable("power gain", on=_CUT, bar="pattern_uncertainty")
    pattern_uncertainty: Values = variable("bound on the error of its root", on=_CUT)


class _Directions(Record):
    direction_theta: Values = variable("angle from the z axis", "degree", "direction")
    direction_phi: Values = variable("azimuth from the x axis", "degree", "direction")


class _Gains(Record):
    direction_gain_theta: Values = variable(
        "gain of the vertical polarisation", on=_DIRECTION, bar="direction_uncertainty"
    )
    direction_gain_phi: Values = variable(
        "gain of the horizontal polarisation", on=_DIRECTION, bar="direction_uncertainty"
    )
    direction_uncertainty: Values = variable("bound on the error of the gain's root", on=_DIRECTION)
    direction_phase_theta: Values = variable(
        "phase of the vertical polarisation, from the origin",
        "degree",
        _DIRECTION,
        bar="direction_phasor_uncertainty",
    )
    direction_phase_phi: Values = variable(
        "phase of the horizontal polarisation, from the origin",
        "degree",
        _DIRECTION,
        bar="direction_phasor_uncertainty",
    )
    direction_phasor_uncertainty: Values = variable(
        "bound on the error of the complex field whose square is the gain", on=_DIRECTION
    )


class _Near(Record):
    near_position: Values = variable("where the field was asked for", "m", "near axis")
    near_field: Values = variable("E or H", on="near")
    near_inside: Values = variable("wire or soil, if the point is inside one", on="near")
    near_magnitude: Values = variable(
        "peak size of the wires' own field", "V/m or A/m", _NEAR, bar="near_uncertainty"
    )
    near_uncertainty: Values = variable("bound on that field's error", "V/m or A/m", _NEAR)
    near_model_uncertainty: Values = variable(
        "doubt in it from taking the current as even round each wire",
        "V/m or A/m",
        _NEAR,
        bar=NO_BAR,
    )


def labelled(solution: mom.Solution, places: Places) -> Iterator[Record]:
    """The pattern's figures, and the fields at the `places` that the solution was asked for."""
    if len(places.directions):
        theta, phi = places.directions.T
        yield _Directions(direction_theta=theta, direction_phi=phi)
    if solution.radiation:
        yield _figures(solution)
    if solution.radiation and len(places.directions):
        gain = solution.radiation.gain
        phasor = solution.radiation.phasor
        yield _Gains(
            direction_gain_theta=gain.value[..., 0],
            direction_gain_phi=gain.value[..., 1],
            direction_uncertainty=gain.bound,
            direction_phase_theta=np.angle(phasor.value[..., 0], deg=True),
            direction_phase_phi=np.angle(phasor.value[..., 1], deg=True),
            direction_phasor_uncertainty=phasor.bound,
        )
    excited = solution.reception or solution
    if parts := [part for part in (excited.electric, excited.magnetic) if part]:
        sizes = [np.linalg.norm(part.field.value, axis=-1) for part in parts]
        magnitude = np.concatenate(sizes, axis=-1)
        doubt = np.hstack([part.doubt for part in parts])
        yield _Near(
            near_position=np.vstack([places.electric, places.magnetic]),
            near_field=np.repeat(["E", "H"], [len(places.electric), len(places.magnetic)]),
            near_inside=np.concatenate([part.inside for part in parts]),
            near_magnitude=magnitude,
            near_model_uncertainty=magnitude * (doubt[:, None] if solution.reception else doubt),
            near_uncertainty=np.concatenate([part.field.bound for part in parts], axis=-1),
        )


def _figures(solution: mom.Solution) -> _Figures:
    assert solution.radiation is not None
    figures = solution.radiation.figures
    cuts = solution.radiation.cuts
    sky, of_sky = solution.radiation.efficiency
    with np.errstate(all="ignore"):  # the directivity is the gain over the sky's share
        of_directivity = figures.gain.bound - 10 * np.log10((1 - of_sky / sky).clip(0))
    return _Figures(
        gain=figures.gain.value,
        gain_uncertainty_db=figures.gain.bound,
        gain_tolerance_db=solution.radiation.tolerance,
        directivity=figures.directivity,
        directivity_uncertainty_db=of_directivity,
        radiation_efficiency=solution.radiation.efficiency.value,
        radiation_efficiency_uncertainty=solution.radiation.efficiency.bound,
        peak_lobe=figures.lobe,
        peak_theta=np.degrees(figures.theta.value),
        peak_theta_uncertainty=np.degrees(figures.theta.bound),
        peak_phi=np.round(np.degrees(figures.phi.value), 9) % 360,
        peak_phi_uncertainty=np.degrees(figures.phi.bound),
        peak_elevation=90 - np.degrees(figures.theta.value),
        front_to_back_db=figures.front_to_back.value,
        front_to_back_uncertainty_db=figures.front_to_back.bound,
        front_to_rear_db=figures.front_to_rear.value,
        front_to_rear_uncertainty_db=figures.front_to_rear.bound,
        beamwidth_azimuth=np.degrees(figures.azimuth_width.value),
        beamwidth_azimuth_uncertainty=np.degrees(figures.azimuth_width.bound),
        beamwidth_elevation=np.degrees(figures.elevation_width.value),
        beamwidth_elevation_uncertainty=np.degrees(figures.elevation_width.bound),
        polarisation=figures.polarisation,
        polarisation_tilt=np.degrees(figures.tilt),
        axial_ratio_db=figures.axial_ratio.value,
        axial_ratio_uncertainty_db=figures.axial_ratio.bound,
        cut=["elevation", "azimuth"],
        angle=np.linspace(0, 360, cuts.value.shape[2]),
        azimuth_cut_theta=np.degrees(solution.radiation.cut_theta),
        pattern=cuts.value,
        pattern_uncertainty=cuts.bound,
    )
