"""What a pattern's peak is a point of, and which of its angles are therefore not defined."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from validation.results.vocabulary import Lobe

UNDEFINED = 180  # degrees: the bar on an angle that is not defined
_IN_LINE = 1e-6  # of the antenna's size


class Peak(NamedTuple):
    """A pattern's peak at one frequency, in degrees. `lobe` is empty if the run lacks it."""

    lobe: str
    theta: float
    phi: float
    has_theta: bool
    has_phi: bool
    round_the_wire: bool

    @property
    def pole(self) -> str:
        """The name of the pole at which a beam points, if it does."""
        if self.lobe not in (Lobe.SINGLE, Lobe.TIED) or self.has_phi or self.theta % 180:
            return ""
        return "nadir" if self.theta else "zenith"

    @property
    def planes(self) -> tuple[str, str]:
        """At a pole: the azimuths of the planes of the widths "in elevation" and "in azimuth"."""
        return _degrees(self.phi, 180), _degrees(self.phi + 90, 180)

    @property
    def ring(self) -> str:
        return "a ring round the wire" if self.round_the_wire else "a ring or a level ridge"

    @property
    def note(self) -> str:
        """What to say of a peak that has no one direction. Empty for a plain single lobe."""
        sentences = []
        if self.lobe == Lobe.RING:
            point = (
                f"azimuth {_degrees(self.phi, 360)}, elevation {round(90 - self.theta, 1) + 0:g}°"
            )
            nearest = " nearest the horizon," if self.round_the_wire and not self.has_theta else ""
            sentences.append(
                f"The lobe is {self.ring}, so it has no one direction. The cuts and beamwidths "
                f"go through its point{nearest} at {point}."
            )
        if self.pole:
            sentences.append(
                f"The beam is at the {self.pole}, so it has no azimuth. Its widths are in the "
                f"vertical planes at azimuth {' and '.join(self.planes)}."
            )
        if self.lobe == Lobe.TIED:
            sentences.append(
                "The peak is one of several lobes that are equal within the gain's bar."
            )
        return " ".join(sentences)


def peaks(run: xr.Dataset) -> list[Peak]:
    """The peak at each of the run's frequencies, or at its only one."""
    count = run.peak_theta.size

    def column(name: str, absent: object) -> list:
        return run[name].values.ravel().tolist() if name in run else [absent] * count

    straight = _is_straight(run)
    columns = zip(
        column("peak_lobe", ""),
        column("peak_theta", np.nan),
        column("peak_phi", np.nan),
        column("peak_theta_uncertainty", np.nan),
        column("peak_phi_uncertainty", np.nan),
        strict=True,
    )
    return [
        Peak(lobe, theta, phi, not theta_bar >= UNDEFINED, not phi_bar >= UNDEFINED, straight)
        for lobe, theta, phi, theta_bar, phi_bar in columns
    ]


def notes(point: xr.Dataset) -> list[str]:
    """A line on the peak at one frequency, if there is something to say."""
    return [peak.note for peak in peaks(point) if peak.note]


def _degrees(angle: float, turn: int) -> str:
    return f"{round(angle, 1) % turn:g}°"


def _is_straight(run: xr.Dataset) -> bool:
    """Whether all the wires lie on one line, which over a ground is upright."""
    if "piece_start" not in run:  # a variant, which keeps no wires
        return False
    offsets = np.vstack([run.piece_start.values, run.piece_end.values]) - run.piece_start.values[0]
    distances = np.linalg.norm(offsets, axis=1)
    axis = [0, 0, 1] if run.over_ground else offsets[distances.argmax()] / distances.max()
    return bool(np.abs(np.cross(offsets, axis)).max() <= _IN_LINE * distances.max())
