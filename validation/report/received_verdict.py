"""The verdict on a peer's plane waves, in words. The checks have decided it."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from validation.numbers import percent
from validation.results.check_names import PeerCheck
from validation.results.dataset import receives
from validation.results.vocabulary import FRESNEL, MININEC

# The variable that holds each check's distance, and what that is of.
_KINDS = {
    PeerCheck.RECEIVED: ("peer_load_distance", "received current"),
    PeerCheck.CROSS_SECTION: ("peer_cross_section_distance", "scattered field"),
    PeerCheck.NEAR_FIELD: ("peer_near_distance", "near field"),
}


def of_the_peer(models: Sequence[xr.Dataset]) -> str:
    """How far off the peer is on the receiving `models`. Empty if none is compared with one."""
    compared = [model for model in models if "peer" in model.attrs]
    if not compared:
        return ""
    peer = compared[0].attrs["peer"]
    judged = [m.isel(frequency=m.peer_judged.values.astype(bool)) for m in compared]
    judged = [model for model in judged if model.sizes["frequency"]]
    if not judged:
        return f"{peer} is not judged on the plane waves."
    if any(
        model.peer_unsound.any() or np.isinf(model.get("peer_near_distance", 0.0)).any()
        for model in judged
    ):
        return f"{peer} gives no finite answer for a plane wave."
    off = []
    exceeded = []
    for check, (name, noun) in _KINDS.items():
        having = [model for model in judged if name in model and model[name].notnull().any()]
        if not having:
            continue
        off.append(f"{percent(max(float(model[name].max()) for model in having))} in {noun}")
        failing = [m for m in having if not m.check_passed.sel(check=check).all()]
        if failing:
            least = min(float(model.check_tolerance.sel(check=check).min()) for model in failing)
            exceeded.append(f"{percent(least)} in {noun}")
    if not off:
        return f"{peer} has no load's current and no cross-section to judge."
    opening = f"Relative to the peak, {peer} is off by up to {' and '.join(off)}"
    if exceeded:
        return f"{opening}, outside the accepted {' and '.join(exceeded)}."
    return f"{opening}, inside the accepted limits."


def notes(models: Sequence[xr.Dataset]) -> list[str]:
    """What sets the peer's plane waves apart from ours. `models` are all of a file's."""
    lines = []
    compared = [model for model in models if "peer" in model.attrs]
    # A model with sources has a fuller note on NEC's approximation.
    told = any(model.get("peer_ground") == FRESNEL for model in compared if not receives(model))
    for model in filter(receives, compared):
        peer = model.attrs["peer"]
        ground = model.peer_ground.item()
        if ground == MININEC:
            lines.append(
                "Over MININEC's ground, momcheck reflects the plane wave off the soil, as it does "
                f"the pattern, and {peer} off a perfect ground. So their values differ, and "
                f"{peer} is not blamed for it."
            )
        if ground == FRESNEL and not told:
            lines.append("GN 0 is NEC's approximation of the soil, which momcheck solves exactly.")
        absent = int(np.count_nonzero(~model.peer_solved.values.astype(bool)))
        if absent:
            lines.append(
                f"{peer} has the plane waves at {model.sizes['frequency'] - absent} of "
                f"{model.sizes['frequency']} frequencies; the others are not compared."
            )
    return list(dict.fromkeys(lines))
