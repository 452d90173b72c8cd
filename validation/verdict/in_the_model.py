"""Causes that solving a slightly different model shows."""

from collections.abc import Iterator

import numpy as np

from validation.numbers import percent
from validation.results.check_names import PeerCheck
from validation.results.vocabulary import Cause
from validation.verdict import gaps
from validation.verdict.apart import NOTABLE, Apart, Likely

_DETUNING = 0.03  # of the frequency: a greater shift is not named as a cause
_WIDTHS = {
    Cause.FEED_WIDTH: (
        "feed_width_uncertainty",
        "The width of the feeds: halving or doubling it moves the impedance by {}.",
    ),
    Cause.LOAD_WIDTH: (
        "load_width_uncertainty",
        "The width of the loads or traps, each of which is as long as its segment: "
        "halving or doubling it moves the impedance by {}. Give each a segment of its real length.",
    ),
}


def widths(apart: Apart, nearest: complex) -> Iterator[Likely]:
    """The width of the feeds, or of the loads, if another would explain the distance.

    Of the impedances that other widths give, `nearest` is the nearest to the peer's.
    """
    point = apart.point
    left = apart.off(apart.ours + apart.theirs - nearest)
    explained = apart.share_removed(left)
    if not explained > NOTABLE:
        return
    feeds = float(gaps.feeds_share(point))
    for (kind, (measured_by, text)), part in zip(_WIDTHS.items(), (feeds, 1 - feeds), strict=True):
        if part >= NOTABLE:
            sentence = text.format(percent(point[measured_by] / abs(apart.ours)))
            sentence += f" Another width leaves {percent(left)} of difference."
            share = explained * part
            # Finer segments mend the same thing, so a width that explains most goes before them.
            yield Likely(kind, sentence, share, weight=1.0 if share > 1 - NOTABLE else share)


def ends(apart: Apart) -> Iterator[Likely]:
    """The wires' ends, if solid rods would explain the distance."""
    if "solid_resistance" not in apart.point:
        return
    rods = complex(gaps.impedance(apart.point, "solid_"))
    left = apart.off(apart.ours + apart.theirs - rods)
    if (share := apart.share_removed(left)) > NOTABLE:
        text = f"The wires' ends: taken as solid rods, they leave {percent(left)} of difference."
        yield Likely(Cause.ENDS, text, share, weight=share)


def stand_in(apart: Apart) -> Iterator[Likely]:
    """Insulation that the peer was given as an inductance alone."""
    if "stand_in_resistance" not in apart.point or not apart.in_impedance:
        return
    given = complex(gaps.impedance(apart.point, "stand_in_"))
    if apart.off(given) > NOTABLE * apart.distance:
        left = apart.off(apart.ours + apart.theirs - given)
        text = (
            f"4nec2 takes insulation for an inductance alone, and so {apart.peer} is given that. "
            f"It costs {percent(apart.off(given))}, and leaves {percent(left)} of difference. "
            "`momcheck resegment` writes an equivalent on which NEC is right."
        )
        yield Likely(Cause.INSULATION, text, apart.share_removed(left))


def crowding(apart: Apart) -> Iterator[Likely]:
    """Crowding of the current on close wires, if its doubt is a notable part of the distance."""
    point = apart.point
    effect = of_impedance = float(point.get("crowding_uncertainty", np.nan)) / abs(apart.ours)
    if apart.check == PeerCheck.RESISTANCE:
        effect = float(point.get("crowding_resistance_uncertainty", np.nan) / abs(point.resistance))
    if effect > NOTABLE * apart.distance:
        share = min(effect / apart.distance, 1.0)
        text = "Wires that are very close, or thick at a joint, leave the impedance open by {}."
        yield Likely(Cause.CROWDING, text.format(percent(of_impedance)), share, weight=share)


def detuning(apart: Apart) -> Iterator[Likely]:
    """A sharp tuning, if a small shift of frequency removes half of the distance."""
    point = apart.point
    shift = float(point.get("frequency_shift", np.nan))
    if abs(shift) < _DETUNING and point.shifted_distance < point.peer_distance / 2:
        text = (
            f"The impedance changes fast with frequency: a shift of {percent(shift)} leaves "
            f"only {percent(point.shifted_distance)} of difference."
        )
        share = float(1 - point.shifted_distance / point.peer_distance)
        # It magnifies a small error and does not make one, so a real cause comes first.
        yield Likely(Cause.DETUNING, text, share, weight=NOTABLE * share)
