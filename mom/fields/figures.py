"""The figures that users quote of a pattern, each with a bound. Angles are in radians."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from mom import calibration, margins
from mom.arrays import Floats
from mom.bounded import Bounded
from mom.fields import sphere
from mom.fields.pattern import Pattern, Sample, decibel_bound
from mom.fields.summit import Summit, summit

Cut = Callable[[Floats], Floats]  # from angles along it, a row for each frequency, to directions

_PHASE = 0.3  # between the samples of a cut
_ZOOM = np.linspace(0, 1, 9)
_ROUNDS = 3
_RIVALS = 3
_ZENITH = 0.1  # a beam this near to it has no cone round it
_UPRIGHT = np.radians(10)  # the tilt within which a polarisation is vertical, or horizontal
_LINEAR = 0.1  # minor over major axis: beyond 20 dB, no one would call a field circular


@dataclass(frozen=True)
class Figures:
    """A pattern's figures, each an array over the frequencies."""

    gain: Bounded  # at the peak, as a power ratio; its bar is in dB
    directivity: Floats
    lobe: np.ndarray  # single, tied or ring
    theta: Bounded  # its bar is pi where the peak has no one theta
    phi: Bounded
    front_to_back: Bounded  # dB
    front_to_rear: Bounded  # dB
    elevation_width: Bounded  # NaN if the gain never falls by half
    azimuth_width: Bounded
    axial_ratio: Bounded  # dB
    polarisation: np.ndarray  # right-hand, left-hand, horizontal, vertical or slant
    tilt: Floats  # of the major axis, from the vertical


class _Cuts(NamedTuple):
    """The cuts through a peak. Each takes angles from the peak, and gives directions."""

    upright: Cut  # in the vertical plane
    level: Cut  # across that: over a ground a cone, and else a great circle
    rear: Cut  # in which the rear half is searched


def figures(pattern: Pattern) -> Figures:
    """The figures of a pattern's highest lobe."""
    theta, phi = pattern.direction
    grounded = pattern.radiators.ground is not None
    top = summit(pattern)
    # The peak, and the two places to which the errors could move it. All the figures go with it.
    moved = np.nan_to_num(top.moves)
    thetas = np.column_stack([theta, theta[:, None] + moved[..., 0]])
    phis = np.column_stack([phi, phi[:, None] + moved[..., 1]])
    is_cone = grounded & (np.sin(theta) > _ZENITH)
    cuts = [_cuts(*angles, is_cone, grounded) for angles in zip(thetas.T, phis.T, strict=True)]
    count = 2 * int(np.ceil(np.pi / 2 * (pattern.radiators.extent.whole + 2) / _PHASE))
    turns = np.linspace(0, np.pi, count + 1)

    def unless_adrift(figure: Bounded) -> Bounded:
        """A peak that could be anywhere on a slanting ridge leaves its cuts open too."""
        adrift = np.isnan(top.moves).any(axis=(1, 2)) & ~np.isnan(figure.bound)
        return figure._replace(bound=np.where(adrift, np.inf, figure.bound))

    # Over a ground the back is at the same elevation; in free space it is straight behind.
    back = pattern.towards(_above(pattern, thetas if grounded else np.pi - thetas, phis + np.pi))
    worst = _worst_behind(pattern, cuts[0].rear, turns)
    rear = pattern.towards(np.hstack([through.rear(worst) for through in cuts]))
    axial_ratio, sense, tilt = _polarisation(
        pattern, pattern.towards(_above(pattern, thetas, phis))
    )
    # Near the zenith even a field in the vertical plane lies level.
    rise = np.arcsin(np.abs(np.cos(tilt) * np.sin(theta)))
    kinds = [sense > 0, sense < 0, rise < _UPRIGHT, np.abs(tilt) < _UPRIGHT]
    gain = pattern.peak.size[:, 0] ** 2
    return Figures(
        gain=Bounded(gain, pattern.gain_bound),
        directivity=gain / pattern.radiators.power,
        lobe=top.lobe,
        theta=Bounded(theta, top.theta_bound),
        phi=Bounded(phi % (2 * np.pi), top.phi_bound),
        front_to_back=unless_adrift(_ratio(pattern, top, back)),
        front_to_rear=unless_adrift(_ratio(pattern, top, rear)),
        elevation_width=unless_adrift(
            _width(pattern, [through.upright for through in cuts], turns)
        ),
        azimuth_width=unless_adrift(_width(pattern, [through.level for through in cuts], turns)),
        axial_ratio=unless_adrift(axial_ratio),
        polarisation=np.select(
            kinds, ["right-hand", "left-hand", "horizontal", "vertical"], "slant"
        ),
        tilt=tilt,
    )


def _above(pattern: Pattern, theta: Floats, phi: Floats) -> Floats:
    """These directions as `Pattern.towards` takes them, with any below a ground mirrored in it."""
    angles = sphere.angles(theta, phi).reshape(*theta.shape, 4)
    if pattern.radiators.ground is not None:
        angles[..., 1] = np.abs(angles[..., 1])
    return angles


def _cuts(theta: Floats, phi: Floats, is_cone: np.ndarray, grounded: bool) -> _Cuts:
    """The cuts through these peaks. `is_cone` says by frequency if the level one is a cone."""
    theta, phi = theta[:, None], phi[:, None]
    if grounded:
        theta = np.minimum(theta, np.pi - theta)
    ahead, down, sideways = sphere.unit_vectors(theta, phi)

    def circle(tangent: Floats, turn: Floats) -> Floats:
        vectors = np.cos(turn)[..., None] * ahead + np.sin(turn)[..., None] * tangent
        return sphere.angles_of(vectors).reshape(*vectors.shape[:2], 4)

    def cone(turn: Floats) -> Floats:
        return sphere.angles(theta, phi + turn).reshape(len(theta), -1, 4)

    def level(turn: Floats) -> Floats:
        if is_cone.all():
            return cone(turn)
        if not is_cone.any():
            return circle(sideways, turn)
        return np.where(is_cone[:, None, None], cone(turn), circle(sideways, turn))

    return _Cuts(partial(circle, down), level, cone if grounded else level)


def _ratio(pattern: Pattern, top: Summit, behind: Sample) -> Bounded:
    """The peak over the first of these directions, in dB. The others are where that could move."""
    peak = pattern.peak
    size = behind.size[:, 0]
    share = size / (peak.size[:, 0] + 1e-300)
    # An error that scales the whole pattern leaves the ratio alone.
    changes = behind.changes[:, 0] - share[:, None] * peak.changes[:, 0]
    with_the_peak = behind.size[:, 1:] - size[:, None]
    changes += (with_the_peak[..., None] * top.by_group).sum(axis=1)
    bound = margins.of_real(changes, behind.whole[:, 0])
    bound += (np.abs(with_the_peak) * top.unexplained).sum(axis=1)
    bound += behind.rest[:, 0] + share * peak.rest[:, 0]
    with np.errstate(divide="ignore", invalid="ignore"):
        return Bounded(-20 * np.log10(share), decibel_bound(size, bound))


def _width(pattern: Pattern, cuts: list[Cut], turns: Floats) -> Bounded:
    """The beamwidth between the first half-power points on either side, in the first cut.

    The others are where the errors could move that cut.
    """
    cut = cuts[0]
    count = len(pattern.floor)
    half = pattern.peak.size[..., None] / np.sqrt(2)
    at = np.broadcast_to([turns, -turns], (count, 2, len(turns)))
    for zoom in range(_ROUNDS + 1):
        excess = pattern.size(cut(at.reshape(count, -1))).reshape(at.shape) - half
        if not zoom:
            dip = _first_dip(
                excess, turns, calibration.GRAZING * half + 2 * pattern.peak.bound[..., None]
            )
        below = (excess < 0).any(axis=2)
        after = (excess < 0).argmax(axis=2).clip(1)[..., None]
        low, high = (np.take_along_axis(at, after - n, 2) for n in (1, 0))
        over, under = (np.take_along_axis(excess, after - n, 2) for n in (1, 0))
        at = low + (high - low) * _ZOOM
    fall = np.where(below[..., None], over - under, np.nan)
    edge = (low + (high - low) * over / fall)[..., 0]
    slope = np.abs(fall / (high - low))[..., 0]

    there = pattern.towards(np.hstack([shifted(np.nan_to_num(edge)) for shifted in cuts]))
    changes = (there.changes[:, :2] - pattern.peak.changes / np.sqrt(2)) / slope[..., None]
    of_edges = margins.of_real(changes.sum(axis=1), (there.whole[:, :2] / slope).sum(axis=1))
    rest = (there.rest[:, :2] + pattern.peak.rest / np.sqrt(2)) / slope
    # At the horizon the pattern breaks off, and the edge is known only to its last interval.
    at_horizon = under[..., 0] <= -half[..., 0]
    sizes = there.size.reshape(count, len(cuts), 2)
    with_the_cut = (sizes[:, 1:] - sizes[:, :1]) * ~at_horizon[:, None] / slope[:, None]
    cliff = np.abs(high - low)[..., 0] * at_horizon + np.fmax(np.abs(edge) - dip, 0)
    bound = of_edges + (rest + cliff).sum(axis=1) + np.abs(with_the_cut.sum(axis=2)).sum(axis=1)
    return Bounded(edge[:, 0] - edge[:, 1], bound)


def _first_dip(excess: Floats, turns: Floats, margin: Floats) -> Floats:
    """The last sample before a shoulder that may touch half power between samples, and end the
    beam there.
    """
    before, here, after = excess[..., :-2], excess[..., 1:-1], excess[..., 2:]
    lowest = here - (after - before) ** 2 / (8 * (before + after - 2 * here).clip(1e-100))
    inside = np.minimum.accumulate(excess, axis=2)[..., 2:] >= 0
    grazes = inside & (here <= np.minimum(before, after)) & (lowest < margin)
    return np.where(grazes, turns[:-2], np.inf).min(axis=2)


def _worst_behind(pattern: Pattern, cut: Cut, turns: Floats) -> Floats:
    """Where the rear half of a cut is highest."""
    count = len(pattern.floor)
    step = turns[1]
    at = np.tile(np.pi / 2 + turns, (count, 1))
    size = pattern.size(cut(at))
    # Of many lobes that are nearly equal, the highest need not have the highest sample.
    before, here, after = size[:, :-2], size[:, 1:-1], size[:, 2:]
    rise = (after - before) ** 2 / (8 * (2 * here - before - after).clip(1e-100))
    size[:, 1:-1] = np.where(here >= np.maximum(before, after), here + rise, 0.0)
    at = np.take_along_axis(at, np.argsort(-size, axis=1)[:, :_RIVALS], 1)
    for _ in range(_ROUNDS + 1):
        tried = (at[..., None] + step * (2 * _ZOOM - 1)).clip(np.pi / 2, 1.5 * np.pi)
        size = pattern.size(cut(tried.reshape(count, -1))).reshape(tried.shape)
        at = np.take_along_axis(tried, size.argmax(axis=2)[..., None], 2)[..., 0]
        step = step / 4
    return np.take_along_axis(at, size.max(axis=2).argmax(axis=1)[:, None], 1)


def _polarisation(pattern: Pattern, nearby: Sample) -> tuple[Bounded, Floats, Floats]:
    """At the peak: the axial ratio in dB, the sense, and the tilt from the vertical.

    The sense is 1 for right-hand, -1 for left-hand, and 0 if the field is linear or its sense is in
    doubt. `nearby` has the peak, and then the places to which the errors could move it.
    """

    def roundness(field: np.ndarray) -> Floats:
        """The minor axis over the major, positive if it turns to the right."""
        right, left = (np.abs(field[..., 0] + sign * field[..., 1]) for sign in (1j, -1j))
        return (right - left) / (right + left + 1e-300)

    field, errors = pattern.peak.field[:, 0], pattern.peak.errors[:, 0]
    value = roundness(field)
    changes = roundness(field[:, None] + errors) - value[:, None]
    crossed = errors[..., 0] * field[:, None, 1] - errors[..., 1] * field[:, None, 0]
    whole = np.abs(crossed).sum(axis=1) / (pattern.peak.size[:, 0] ** 2 + 1e-300)
    with_the_peak = np.abs(roundness(nearby.field[:, 1:]) - value[:, None]).sum(axis=1)
    bound = margins.of_real(changes, whole) + with_the_peak + pattern.floor
    size = np.where(np.abs(value) < 1e-9, 0.0, np.abs(value))
    with np.errstate(divide="ignore"):
        ratio = Bounded(-20 * np.log10(size), decibel_bound(size, bound))
    polar, level = field.T
    tilt = np.arctan2(2 * (polar * level.conj()).real, np.abs(polar) ** 2 - np.abs(level) ** 2) / 2
    return ratio, np.sign(value) * (size > np.fmax(bound, _LINEAR)), tilt
