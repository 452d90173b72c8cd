"""How much of a peer's distance another width of the feeds and loads would explain, or other ends.

A solver has one way to model a gap, so all of the gaps are scaled at once.
"""

from typing import NamedTuple

import numpy as np
import xarray as xr

from validation.verdict.curve import nearest_on

# Narrower than the solved gaps, the curve is extrapolated from the step that halving them makes.
# The conductance's error goes as the width squared, so a third of that step is left.
_CONDUCTANCE_LEFT = 1 / 3
# The susceptance has no limit. But down to a width of one radius, below which no thin-wire code
# sees, it gained 1.2 to 3.1 such steps on dipoles of 0.1 to 1 wavelength.
_SUSCEPTANCE_LEFT = 3.0
# Of the distance. A peer is taken to have so narrow a gap only if that leaves no more than this.
_LEFT_BY_A_POINT_GAP = 0.1
_ARC_POINTS = 33  # their chords stray from the arc 256 times less than two would
_UNEVEN_STEPS = 10  # an effect that goes as the width squared makes steps of 4 to 1
# A solver's ends lie between a tube's and a rod's. They are invoked only if that leaves less than
# this share of what the widths alone leave.
_LEFT_BY_RODS = 0.5
_TOWARDS_RODS = (0.25, 0.5, 0.75, 1.0)  # shares of the way from a tube to a rod that are tried
_SAME_PLACE = 1e-6  # of a gap's width: rounding


class OtherWidth(NamedTuple):
    """What other widths of the gaps can explain, as arrays over frequency and port."""

    nearest: np.ndarray  # of the impedances that other widths give, the one nearest to the peer's
    point_gap: np.ndarray  # whether that explains nearly all, and may be narrower than was solved
    least_step: np.ndarray  # the lesser of the changes that halving and doubling make, in ohms


class OtherModel(NamedTuple):
    """As `OtherWidth`, for other widths and other ends together."""

    nearest: np.ndarray
    point_gap: np.ndarray
    as_rods: np.ndarray  # whether it takes ends that are more solid than a tube's


def impedance(model: xr.Dataset, prefix: str = "") -> np.ndarray:
    """The complex values of the resistance and reactance whose names begin with `prefix`."""
    parts = model.variables
    return parts[f"{prefix}resistance"].values + 1j * parts[f"{prefix}reactance"].values


def other_model(model: xr.Dataset) -> OtherModel:
    """The impedance nearest to the peer's that other widths and more solid ends give.

    Where the ends were given, there are only the other widths.
    """
    theirs = impedance(model, "peer_")
    width = other_width(model)
    best = OtherModel(width.nearest, width.point_gap, np.zeros(theirs.shape, bool))
    if "solid_resistance" not in model:
        return best
    to_rods = np.nan_to_num(impedance(model, "solid_") - impedance(model))
    least = _LEFT_BY_RODS * np.abs(theirs - width.nearest)
    if not (np.abs(to_rods) > (1 - _LEFT_BY_RODS) * np.abs(theirs - width.nearest)).any():
        return best
    for share in _TOWARDS_RODS:
        other = other_width(model, share * to_rods)
        left = np.abs(theirs - other.nearest)
        is_nearer = left < least
        best = OtherModel(
            nearest=np.where(is_nearer, other.nearest, best.nearest),
            point_gap=np.where(is_nearer, other.point_gap, best.point_gap),
            as_rods=is_nearer | best.as_rods,
        )
        least = np.fmin(least, left)
    return best


def other_width(model: xr.Dataset, shift: np.ndarray | complex = 0j) -> OtherWidth:
    """The impedance nearest to the peer's, on the curve that other widths of the gaps give.

    Where no other widths were solved, the curve is momcheck's impedance alone.

    The whole curve is first moved by `shift`, in ohms.
    """
    ours, theirs = impedance(model), impedance(model, "peer_") - shift
    if "feed_width_uncertainty" not in model:
        return OtherWidth(ours + shift, np.zeros(ours.shape, bool), np.zeros(ours.shape))
    scaled = impedance(model, "gap_")[:, model.gap_scale.values.argsort()]
    halved, doubled = (np.where(np.isfinite(z), z, ours) for z in scaled.swapaxes(0, 1))
    series = _in_the_feeds(model)
    with np.errstate(all="ignore"):
        # Behind a feed's own load, its width is a capacitance across the wire's admittance.
        narrow, as_given, wide = (1 / (z - series) for z in (halved, ours, doubled))
        solved = _arc(narrow, as_given, wide)
        step = (narrow - as_given) * feeds_share(model)
        limit = narrow + _CONDUCTANCE_LEFT * step.real
        narrower = [limit + 1j * n * step.imag.clip(0) for n in (_SUSCEPTANCE_LEFT, 1)]
        on_solved, on_all = (
            series + nearest_on(1 / curve, theirs - series)
            for curve in (solved, np.concatenate([narrower, solved]))
        )
        point_gap = np.abs(theirs / on_all - 1) < _LEFT_BY_A_POINT_GAP * np.abs(theirs / ours - 1)
    nearest = np.where(point_gap, on_all, on_solved)
    return OtherWidth(
        np.where(np.isfinite(nearest), nearest, ours) + shift,
        point_gap,
        np.minimum(np.abs(halved - ours), np.abs(doubled - ours)),
    )


def _in_the_feeds(model: xr.Dataset) -> np.ndarray:
    """The impedance of the loads that share each source's gap, over frequency and port."""
    if "load" not in model.dims:
        return np.zeros(model.resistance.shape)
    apart = model.load_position.values[:, None] - model.port_position.values
    shared = np.linalg.norm(apart, axis=2) < _SAME_PLACE * model.gap_width.values
    return np.nan_to_num(impedance(model, "load_")) @ shared


def _arc(first: np.ndarray, middle: np.ndarray, last: np.ndarray) -> np.ndarray:
    """Points from `first` to `last`, along a new first axis, on the circle through all three.

    A capacitance anywhere in a linear circuit moves a port's admittance round a circle. Where the
    three turn back, or one step is next to nothing, they do not fix it, and are joined by chords.
    """
    t = np.linspace(-1, 1, _ARC_POINTS)[:, None, None]
    before, after = middle - first, last - middle
    chords = middle + t * np.where(t < 0, before, after)
    circle = middle + 2 * t * before * after / (before + after + t * (before - after))
    turn = after / before
    is_fixed = (turn.real > 0) & (np.abs(np.log(np.abs(turn))) < np.log(_UNEVEN_STEPS))
    return np.where(is_fixed, circle, chords)


def feeds_share(model: xr.Dataset) -> np.ndarray:
    """The feeds' part of what the widths do to the impedance. The loads have the rest."""
    feeds = model.feed_width_uncertainty.values
    with np.errstate(all="ignore"):
        return np.nan_to_num(feeds / (feeds + model.load_width_uncertainty.values))
