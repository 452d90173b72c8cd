"""Causes that tests of the peer itself show."""

from collections.abc import Iterator

import numpy as np

from validation.numbers import percent, rough
from validation.results.check_names import PeerCheck
from validation.results.vocabulary import FRESNEL, SOMMERFELD, Cause
from validation.verdict import gaps
from validation.verdict.apart import NOTABLE, Apart, Likely, excess_ratio
from validation.verdict.doubts import POWER_ERROR
from validation.verdict.judgement import SOUND_BALANCE


def approximation(apart: Apart) -> Iterator[Likely]:
    """The approximate ground of GN 0, weighed by the peer's own answer with GN 2."""
    point = apart.point
    kind = Cause.APPROXIMATE_GROUND
    if point.peer_ground != FRESNEL:
        return
    lead = "GN 0 only approximates the soil"
    if "sommerfeld_resistance" not in point:
        yield Likely(kind, f"{lead}, and worst for low wires: try GN 2.")
        return
    exact = complex(point.sommerfeld_resistance + 1j * point.sommerfeld_reactance)
    moved = apart.off(apart.ours + exact - apart.theirs)
    left = apart.off(exact)
    where = f"{percent(left)} from momcheck"
    if not apart.in_impedance:
        with np.errstate(all="ignore"):
            ratios = point.sommerfeld_gain.values / [point.peer_gain.values, point.gain.values]
            moved, left = np.maximum(ratios, 1 / ratios) - 1
        where = f"{rough(10 * np.log10(1 + left), 2)} dB from momcheck's gain"
    if moved > NOTABLE * apart.distance:
        text = f"{lead}: with GN 2, {apart.peer} is {where}."
        # The run with GN 2 gives only an impedance and a gain.
        share = apart.share_removed(left) if apart.in_impedance or apart.in_gain else np.nan
        yield Likely(kind, text, share, weight=max(1 - left / apart.distance, NOTABLE))


def balance(apart: Apart) -> Iterator[Likely]:
    """A failure to conserve power: an impossible efficiency, or a wrong average gain."""
    point = apart.point
    failure = f"{apart.peer} fails to conserve power"
    if point.peer_efficiency < 0 or point.peer_efficiency > 1.001:
        digits = 3 if point.peer_efficiency < 0 else 4  # or 100.4 % would be 100 %
        text = f"{failure}: its efficiency is {percent(point.peer_efficiency, digits)}."
        yield Likely(Cause.POWER_BALANCE, text, weight=1.0)
    average = float(point.get("peer_average_gain", np.nan))
    if abs(average - 1) > min(SOUND_BALANCE, NOTABLE * apart.distance):
        text = f"{failure}: its average gain is {rough(average)} of what it should be."
        if point.peer_ground in (SOMMERFELD, FRESNEL) and average > 0:
            text = (
                f"{apart.peer} sends {rough(average)} times the power to the sky that it should, "
                "by momcheck's share for the soil."
            )
        share = np.nan
        # With one source, an error in its voltage scales the impedance by the same factor.
        if apart.in_impedance and average > 0:
            left = apart.off(apart.theirs / average)
            share = apart.share_removed(left)
            if left < apart.distance / 2:
                text += f" Divided by that, its impedance is {percent(left)} from momcheck's."
        elif apart.in_gain and average > 0:
            left_db = abs(float(point.peer_gain_distance_db) - 10 * np.log10(average))
            share = apart.share_removed(excess_ratio(left_db))
        weight = min(abs(average - 1) / apart.distance, 1.0)
        yield Likely(Cause.POWER_BALANCE, text, share, weight)


def ignored(apart: Apart) -> Iterator[Likely]:
    """Parts that leave the peer's answer as it is, though they change ours."""
    point = apart.point
    if "ignored_part" not in point or not apart.in_impedance:
        return
    bare = complex(gaps.impedance(point, "bare_"))
    left = apart.off(apart.ours + apart.theirs - bare)
    if apart.off(bare) > NOTABLE * apart.distance:
        text = (
            f"{apart.peer} ignores the {' and the '.join(point.ignored_part.values)}: its answer "
            f"is the same with none, and is {percent(abs(apart.theirs / bare - 1))} from "
            "momcheck's with none."
        )
        yield Likely(Cause.IGNORED_PARTS, text, apart.share_removed(left))


def soil(apart: Apart) -> Iterator[Likely]:
    """The soil, if the peer agrees over a perfect ground, with the same feeds and segments."""
    point = apart.point
    if "perfect_resistance" not in point:
        return
    ours, theirs = (complex(gaps.impedance(point, x)) for x in ("perfect_", "peer_perfect_"))
    left = np.nan
    where = ""
    if apart.in_impedance:
        # The same error in ohms may be a small share of a greater impedance.
        left = max(apart.off(apart.ours + theirs - ours), abs(theirs / ours - 1))
        where = f"{percent(abs(theirs / ours - 1))} from momcheck"
    elif apart.in_gain:
        decibels = abs(float(point.peer_perfect_gain_distance_db))
        left = excess_ratio(decibels)
        where = f"{rough(decibels, 2)} dB from momcheck's gain"
    elif apart.check == PeerCheck.NEAR_FIELD:
        left = abs(float(point.peer_perfect_near_distance))
        where = f"{percent(left)} from momcheck's near field"
    if left < NOTABLE * apart.distance:
        text = (
            f"The soil: over a perfect ground, with the same feeds and segments, {apart.peer} is "
            f"only {where}."
        )
        yield Likely(Cause.SOIL, text, apart.share_removed(left))


def subtraction(apart: Apart) -> Iterator[Likely]:
    """Cancellation in the efficiency, if that is off by only a tiny share of the input."""
    point = apart.point
    of_input = abs(float(point.peer_efficiency - point.efficiency))
    if apart.check == PeerCheck.EFFICIENCY and of_input <= POWER_ERROR * (1 - point.efficiency):
        text = (
            "The efficiency is a small difference, of the input and the losses: "
            f"{apart.peer}'s differs from momcheck's by only {percent(of_input)} of the input."
        )
        yield Likely(Cause.SMALL_DIFFERENCE, text, weight=1.0)


def drift(apart: Apart) -> Iterator[Likely]:
    """Too few segments, if the peer's answer moves on finer ones."""
    point = apart.point
    if point.sizes.get("drift", 0) < 2:
        return
    finer = (point.drift_resistance + 1j * point.drift_reactance).values
    moved = max(apart.off(apart.ours + z - apart.theirs) for z in finer)
    left = np.nan_to_num([apart.off(z) for z in finer], nan=np.inf)
    if moved > NOTABLE * apart.distance:
        best = int(left.argmin())
        gained = 1 - left[best] / apart.distance
        way = "they bring it no closer"
        if gained > NOTABLE:
            segments = int(point.drift_segments[best])
            way = f"with {segments:,} it is {percent(left[best])} from momcheck"
        text = (
            f"{apart.peer} has not converged: more segments move it by {percent(moved)}, and {way}."
        )
        # An answer that moves this far is unsettled, even if it comes no closer.
        weight = max(gained, NOTABLE)
        yield Likely(Cause.SEGMENTS, text, apart.share_removed(left[best]), weight)
