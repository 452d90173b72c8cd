"""The causes that release 0.1.0 reported for a run. It did not save them, so this is frozen."""

import numpy as np
import xarray as xr

from validation.numbers import percent, rough
from validation.results.dataset import featured_port

_AVERAGE_GAIN = 0.05  # Cebik's limit for a model that passes
_SHARE = 1 / 3  # of the distance: an effect this large is worth naming
_DETUNING = 0.03
# What each finding does, the gravest first.
_EFFECTS = {
    "duplicate wire": "NEC's equations are then singular",
    "overlapping wires": "no solver can tell which of them carries the current",
    "crossing without a junction": "the answer then depends on the segments there",
    "wire at the ground": "the answer then depends on the segments there",
    "ends that nearly meet": "NEC cannot resolve the field in so small a gap",
    "deep skin": "nec2c takes the skin as shallow, and finds too little loss",
    "short segments": "NEC-2 loses precision on them",
    "thick segments": "NEC's thin-wire kernel is then in error",
    "long segments": "they cannot follow the current",
    "uneven segments at a feed": "NEC then applies the wrong voltage",
    "radius step": "NEC-2 misjudges the charge at one",
    "feed at a junction": "NEC's source model is poor there",
}
_MOST_FINDINGS = 3


def causes_1(model: xr.Dataset, accept: float) -> list[str]:
    """There are none unless the peer is further off than `accept`."""
    found = []
    if (
        "peer" in model.attrs
        and not (model.peer_distance.where(model.peer_solved, 0) <= accept).all()
    ):
        found = _causes(model, featured_port(model)) or [
            "None was found: the model passes its checks, and the peer its own tests."
        ]
    return found


def _causes(model: xr.Dataset, point: xr.Dataset) -> list[str]:
    distance, found = float(point.peer_distance), []
    ours, theirs = (
        complex(point[p + "resistance"] + 1j * point[p + "reactance"]) for p in ("", "peer_")
    )
    if point.uncertainty / abs(ours) > _SHARE * distance or (
        not point.converged and "level_unknowns" in point
    ):
        found.append("mom's own value has not converged well enough to judge the peer by.")
    average = float(point.get("peer_average_gain", np.nan))
    if abs(average - 1) > min(_AVERAGE_GAIN, _SHARE * distance):
        text = (
            f"The peer fails to conserve power: its average gain is {rough(average)} of what it "
            "should be."
        )
        # With one source, an error in its voltage scales the impedance by the same factor.
        if average > 0 and (left := abs(theirs / average / ours - 1)) < distance / 2:
            text += f" Divided by that, its impedance is {percent(left)} from mom."
        found.append(text)
    if point.sizes.get("drift", 0) > 1:
        finer = (point.drift_resistance + 1j * point.drift_reactance).values
        moved, apart = np.abs(finer - theirs).max() / abs(ours), np.abs(finer / ours - 1)
        if moved > _SHARE * distance:
            best = int(np.nanargmin(apart))
            way = (
                f"with {int(point.drift_segments[best]):,} it is {percent(apart[best])} from mom"
                if apart[best] < (1 - _SHARE) * distance
                else "they bring it no closer"
            )
            found.append(
                f"The peer has not converged: more segments move it by {percent(moved)}, and {way}."
            )
    gaps = float(point.get("gap_sensitivity", np.nan)) / abs(ours)
    if gaps > _SHARE * distance:
        found.append(
            "The gaps' width matters: halving or doubling them moves the impedance by "
            f"{percent(gaps)}. NEC's gaps are not uniform across a segment, as mom's are."
        )
    shift = float(point.get("frequency_shift", np.nan))
    if abs(shift) < _DETUNING and point.shifted_distance < distance / 2:
        found.append(
            f"The impedance changes fast with frequency: a shift of {percent(shift)} leaves "
            f"only {percent(point.shifted_distance)} of difference."
        )
    kinds, places = model.finding_kind.values, model.finding_place.values
    for kind in [kind for kind in _EFFECTS if kind in kinds][:_MOST_FINDINGS]:
        where = places[kinds == kind]
        more = f" and {len(where) - 1} more" if len(where) > 1 else ""
        found.append(f"{kind.capitalize()} ({where[0]}{more}): {_EFFECTS[kind]}.")
    if "level_unknowns" not in point:
        found.append(
            "Neither value is converged: leave out --as-segmented to learn which is nearer."
        )
    return found
