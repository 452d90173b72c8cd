"""Why a measurement differs, in a builder's terms: from the faults that were fitted to it."""

import numpy as np
import xarray as xr

from validation.numbers import percent, rough
from validation.results.vocabulary import Cause
from validation.verdict.apart import Likely

_LEAST_SHARE = 0.5  # that the faults must explain together, to be named as likely
_VELOCITIES = {"solid polyethylene": 0.66, "foam": 0.82}


def causes(model: xr.Dataset) -> list[Likely]:
    """The faults that the best fit needs, the weightiest first. Empty if the check passed."""
    if "fault" not in model.dims:
        return []
    together = float(model.fitted_share)
    if together < _LEAST_SHARE and not model.fitted_within:
        text = (
            f"None was found: detuning, a line and a loss explain only {percent(together)}. Check "
            "the meter's calibration, put a choke on the feed line, and look for nearby metal."
        )
        return [Likely(Cause.NONE, text)]
    likely: list[Likely] = []
    for n in np.argsort(-model.fault_share.values, kind="stable"):
        if model.fault_taken[n]:
            kind = str(model.fault.values[n])
            share = float(model.fault_further_share[n])
            further = "a further " if likely else ""
            explains = f"It explains {further}{_share(share)} of the difference."
            likely.append(Likely(kind, f"{described(model, kind)} {explains}", share))
    return likely


def described(model: xr.Dataset, kind: str) -> str:
    """One of the fitted faults, with its size and its remedy."""
    size = float(model.fault_size.sel(fault=kind))
    if kind == Cause.EXTRA_LOSS:
        return (
            f"{rough(size)} Ω of extra loss at the feed: look at joints, coils, balun and ground."
        )
    if kind == Cause.FEED_LINE:
        cables = " or ".join(f"{rough(size * x)} m of {name}" for name, x in _VELOCITIES.items())
        return (
            f"A line before the feed, {rough(size)} m long electrically: {cables} coax. "
            "Calibrate at the feed, or give it with --coax."
        )
    shift = rough(abs(size) * float(model.featured_frequency) / 1e3)
    tuned = f"It is tuned {percent(abs(size), 3)} {'low' if size > 0 else 'high'}, by {shift} kHz."
    return f"{tuned} {_length_to_cut(model)}".strip()


def _length_to_cut(model: xr.Dataset) -> str:
    """A sentence on how much wire to cut or add. Empty if that is not known."""
    excess = float(model.excess_length)
    ends = int(model.free_ends)
    if not np.isfinite(excess):
        return ""
    metres = abs(excess) * float(model.wire_length)
    verb, fault, where = ("cut", "long", "from") if excess > 0 else ("add", "short", "at")
    lead = f"The wires are {percent(abs(excess), 3)} too {fault}"
    if ends in (1, 2):
        which = "each end" if ends == 2 else "the free end"
        return f"{lead}: {verb} {rough(1e3 * metres / ends)} mm {where} {which}."
    return f"{lead}: {verb} {rough(1e3 * metres)} mm in all, each wire in proportion."


def _share(share: float) -> str:
    return f"{min(round(100 * share), 99)} %"
