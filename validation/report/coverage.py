"""What a verified file got of the patterns and near fields that it asked for."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from validation.numbers import counted, rough
from validation.results.dataset import featured, models, receives
from validation.results.vocabulary import Inside
from validation.verdict.doubts import is_nec


class _Request(NamedTuple):
    variables: tuple[str, ...]  # any one of which holds the answer
    noun: str
    table: str  # its name for --rows


_REQUESTS = {  # by the dimension along which they are asked for
    "direction": _Request(("direction_gain_theta", "cross_section_theta"), "pattern", "pattern"),
    "near": _Request(("near_magnitude",), "near field", "near"),
}
_AT_THE_PEAK = 0.998  # of the peak gain, which is within 0.01 dB


def notes(results: xr.Dataset, model: xr.Dataset) -> list[str]:
    """Lines on where the patterns and near fields are, and what they lack.

    `model` is the one that the first screen shows.
    """
    all_models = models(results)
    lines = [line for dim in _REQUESTS for line in _frequencies(all_models, dim)]
    near = [m for m in all_models if "near_asked" in m]
    for place, words in ((Inside.WIRE, "a wire"), (Inside.SOIL, "the ground")):
        if count := sum(int((m.near_inside == place).sum()) for m in near):
            lines.append(f"No field is given at {counted(count, 'point')} inside {words}.")
    if "power" in results.attrs and any(map(receives, all_models)):
        lines.append("--power does not scale a plane wave, which has 1 V/m as in NEC-2.")
    elif "power" in results.attrs and not near:
        lines.append("For the near field at that power, add an NE or NH card.")
    if any(map(receives, all_models)) and ("tolerance" in results.attrs or "coax_length" in model):
        lines.append("--tolerance and --coax do not apply to the runs with plane waves.")
    point = featured(model)
    if 0 < point.get("peer_gain_reference", np.nan) < _AT_THE_PEAK * point.gain:
        below = rough(10 * np.log10(float(point.gain / point.peer_gain_reference)), 2)
        lines.append(f"The listing's gain is compared beside the peak, {below} dB below it.")
    return lines


def _frequencies(all_models: list[xr.Dataset], dim: str) -> Iterator[str]:
    """A line on the rows that were asked for along `dim`, and how many frequencies have them."""
    variables, noun, table = _REQUESTS[dim]
    asking = [m for m in all_models if f"{dim}_asked" in m]
    if not asking:
        return

    def having(prefix: str) -> int:
        names = [prefix + name for name in variables]
        answered = (m[f"{dim}_asked"] & m[x].notnull() for m in asking for x in names if x in m)
        return sum(int(rows.any(set(rows.dims) - {"frequency"}).sum()) for rows in answered)

    asked = sum(int(m[f"{dim}_asked"].any(dim).sum()) for m in asking)
    ours = having("")
    theirs = having("peer_")
    line = f"The deck's {noun} is in {table}.csv with --out, or --json --rows {table}."
    if 0 < ours < asked:
        line += f" To save time, only {ours} of the {asked} frequencies have it."
    peer = next((m.attrs["peer"] for m in asking if "peer" in m.attrs), None)
    if peer and 0 < theirs < ours:
        line += f" That of {peer} is compared at {theirs} of {ours} frequencies."
    elif peer and theirs < ours and all(map(is_nec, asking)):
        line += f" {peer} gives none at these places, over this ground."
    elif peer and theirs < ours:
        line += f" {peer} gives none{' by polarisation' if dim == 'direction' else ''}."
    yield line
