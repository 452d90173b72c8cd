"""Where a peer's near field is furthest off, and where it is not judged."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from validation.numbers import counted, rough
from validation.report.driven import FIELD_UNITS, megahertz
from validation.results.check_names import PeerCheck
from validation.verdict.near import at_equal_power, furthest_point


def notes(models: Sequence[xr.Dataset], power: float | None) -> list[str]:
    """Lines on the peer's near field: its worst point if it fails, and the points not judged.

    `models` are all of a file's, and `power` is the watts that were asked for.
    """
    compared = [m for m in models if "peer_near_distance" in m]
    failing = (m for m in compared if not m.check_passed.sel(check=PeerCheck.NEAR_FIELD).all())
    lines = [_furthest(model, power) for model in failing][:1]
    beside = (m.near_wire & m.peer_near_magnitude.notnull() for m in compared)
    if count := sum(int(mask.any(set(mask.dims) - {"near"}).sum()) for mask in beside):
        lines.append(
            f"{compared[0].attrs['peer']} is not judged at {counted(count, 'point')} within a "
            "segment's length of a wire."
        )
    return lines


def _furthest(model: xr.Dataset, power: float | None) -> str:
    check = model.sel(check=PeerCheck.NEAR_FIELD)
    at = int((check.check_residual / check.check_tolerance).values.argmax())
    index = at, *furthest_point(model, at)
    scale = 1.0
    drive = "peak"
    if power is not None and "near_scale" in model:
        scale = float(model.near_scale[at]) / np.sqrt(2)
        drive = f"RMS for {rough(power, 6)} W"
    elif "peer_power_input" in model:
        drive = "peak for the same power"
    kind = str(model.near_field.values[index[-1]])
    where = ", ".join(rough(x, 4) for x in model.near_position.values[index[-1]])
    theirs = scale * at_equal_power(model)[index]
    size = f"{rough(theirs)} {FIELD_UNITS[kind]}" if np.isfinite(theirs) else "no number"
    return (
        f"The near field differs most in {kind} at ({where}) m and "
        f"{megahertz(model.frequency[at])} MHz: {model.attrs['peer']} has {size}, and momcheck "
        f"{rough(scale * model.near_magnitude.values[index])}, {drive}."
    )
