"""The figures of one driven run: the antenna, its sweep, and the fields that a deck asks for."""

from functools import partial

import numpy as np
import xarray as xr

from validation.numbers import rough, with_bar
from validation.report import bars, cuts, lobe, parts, quoted
from validation.report.blocks import Block, Figure, Link, Table
from validation.report.driven import FIELD_UNITS, dbi, megahertz, peer_label
from validation.report.figures import driven, near, polar
from validation.results.check_names import Convergence
from validation.results.dataset import featured, receives
from validation.results.goals import has_borrowed_bars, promised

_MOST_PORTS_DRAWN = 4
_MOST_DIRECTIONS_LISTED = 12


def antenna(run: xr.Dataset, prefix: str = "") -> list[Block]:
    """The wires, the cuts, and the tables of parts and of the far field, at one frequency.

    `prefix` keeps the figures' names apart from those of a file's other models.
    """
    point = featured(run)
    at = f"at {megahertz(point.frequency)} MHz"
    shown = cuts.through_the_peak(point)
    caption = " ".join([f"The pattern {at}.", *lobe.notes(point), quoted.REAR])
    return [
        Figure(
            f"{prefix}geometry",
            f"The wires, coloured by their current {at}, which has no error bar.",
            partial(driven.structure, point=point),
            4.0,
        ),
        Figure(
            f"{prefix}pattern",
            f"Gain {at}. Its peak is {quoted.gain(point, ' dBi')}. Azimuth is from +x towards +y.",
            partial(polar.cuts, shown=shown, over_ground=bool(point.over_ground)),
            3.4,
        ),
        *parts.table(point),
        Table(["Far field", "momcheck"], quoted.far_field(point), caption, [0]),
    ]


def sweep(run: xr.Dataset, prefix: str = "") -> list[Block]:
    """Impedance, SWR, Smith chart and gain against frequency, and the resonances and bands."""
    peer = peer_label(run)
    swept = run.sizes["frequency"] > 1
    curves = [("impedance", "Impedance", driven.impedance_sweep), ("swr", "SWR", driven.swr_sweep)]
    drawings = curves if swept else []
    drawings.append(("smith", f"Smith chart on {float(run.line_impedance):g} Ω,", polar.smith))
    run = run.sortby("frequency")
    blocks: list[Block] = [
        Figure(
            f"{prefix}{name}-{number}",
            f"{caption} at port {number}.",
            partial(draw, port=run.sel(port=number), peer=peer),
        )
        for number in run.port.values[:_MOST_PORTS_DRAWN]
        for name, caption, draw in drawings
    ]
    if np.isfinite(run.gain).sum() > 1:
        caption = "Peak gain, in whatever direction it lies."
        if peer:
            caption += f" That of {peer} is towards momcheck's peak."
        draw = partial(driven.gain_sweep, run=run, peer=peer)
        blocks.append(Figure(f"{prefix}gain", caption, draw))
    if run.sizes["port"] > _MOST_PORTS_DRAWN:
        blocks.append("The other ports' impedances are in results.csv.")
    return [*blocks, *quoted.sweep_table(run)]


def asked_pattern(run: xr.Dataset, prefix: str = "") -> list[Block]:
    """The gain in the deck's own directions: as cuts, or as a table if they are too few."""
    point = having(run, "direction", "direction_gain_theta")
    return [] if point is None else _directions(point, prefix)


def near_fields(run: xr.Dataset, prefix: str = "", power: float | None = None) -> list[Block]:
    """E and H at the deck's points. With `power`, in watts, they are RMS for that input."""
    if (point := having(run, "near", "near_magnitude")) is None:
        is_hidden = "near_inside" in run and (run.near_inside != "").all()
        return ["Every point of the near field is inside a wire or the soil."] if is_hidden else []
    kinds = [name for name in FIELD_UNITS if name in point.near_field.values]
    blocks = [_near(point, name, prefix, power) for name in kinds]
    blocks.sort(key=lambda block: not isinstance(block, Figure))
    return [*blocks, Link("The near field at every point, in near.csv", "near.csv")]


def having(run: xr.Dataset, dim: str, name: str) -> xr.Dataset | None:
    """What was asked for along `dim`, at the frequency nearest the featured one that has `name`.

    One at which the peer has it too comes first.
    """
    if name not in run:
        return None
    asked = run.get(f"{dim}_asked", xr.ones_like(run[name])).values.astype(bool)
    ours = (np.isfinite(run[name].values) & asked).any(axis=1)
    both = ours & np.isfinite(run.get(f"peer_{name}", run[name]).values).any(axis=1)
    distance = np.abs(run.frequency.values - float(run.featured_frequency))
    at = np.lexsort((distance, ~ours, ~both))[0]
    return run.isel({"frequency": at, dim: asked[at]}) if ours.any() else None


def _directions(point: xr.Dataset, prefix: str) -> list[Block]:
    peer = peer_label(point)
    count = point.sizes["direction"]
    mark = bars.mark(point, "direction_uncertainty", Convergence.PATTERN)
    caption = f"Gain in the deck's own directions, at {megahertz(point.frequency)} MHz{mark}."
    if shown := cuts.as_asked(point):
        draw = partial(polar.cuts, shown=shown, over_ground=bool(point.over_ground), peer=peer)
        caption += " All of them are in pattern.csv."
        return [Figure(f"{prefix}asked-pattern", caption, draw, 3.4)]
    gain = cuts.total(point)
    theirs = cuts.total(point, "peer_")
    bar = promised(point, "direction_uncertainty", "direction_theta", Convergence.PATTERN)
    limits = bars.decibel_bar(np.sqrt(gain), bar)
    with np.errstate(all="ignore"):
        levels = 10 * np.log10(gain)
    has_peer = bool(np.isfinite(theirs).any())
    body = [
        [f"{float(point[f'direction_{angle}'][n]):g}°" for angle in ("theta", "phi")]
        + [bars.barred(levels[n], limits[n])]
        + ([dbi(theirs[n])] if has_peer else [])
        for n in range(min(count, _MOST_DIRECTIONS_LISTED))
    ]
    if count > len(body):
        caption += " All of them are in pattern.csv."
    columns = ["θ", "φ", "momcheck (dBi)"]
    if has_peer:
        columns.append(f"{peer} (dBi)")
    return [Table(columns, body, caption)]


def _near(point: xr.Dataset, name: str, prefix: str, power: float | None) -> Block:
    """The field `name`, E or H, as a map or along a line; or in a sentence, for one point."""
    value = point.near_magnitude.values
    bar = promised(point, "near_uncertainty", "near_magnitude", Convergence.NEAR_FIELD)
    theirs = point.get("peer_near_magnitude", np.nan * point.near_magnitude).values
    kind = "peak"
    drive = "for the deck's own sources"
    if receives(point):
        wave = f"θ, φ = {float(point.wave_theta):g}°, {float(point.wave_phi):g}°"
        drive = f"as the wires scatter the wave from {wave}, without that wave"
    elif power is None:
        drive += f", which put in {rough(point.power_input)} W (--power sets that)"
    else:
        kind = "RMS"
        drive = f"for {rough(power, 6)} W put in"
        scale = float(point.near_scale) / np.sqrt(2)
        value, bar = scale * value, scale * (bar + value * float(point.near_scale_uncertainty))
        theirs = theirs * float(point.get("peer_near_scale", np.nan)) / np.sqrt(2)
    peer = peer_label(point)
    unit = f"{FIELD_UNITS[name]}, {kind}"
    inside = point.near_inside.values != ""
    whole = near.Near(f"{name} ({unit})", point.near_position.values, value, bar, theirs, inside)
    whole = whole.at(point.near_field.values == name)

    caption = f"{name} at {megahertz(point.frequency)} MHz, {drive}."
    if not np.isfinite(whole.value).any():
        why = (
            "Every point is inside a wire or the soil" if whole.inside.all() else "It has no value"
        )
        return f"{caption} {why}."
    n = np.nanargmax(whole.value)
    count = len(whole.value)
    size = with_bar(whole.value[n], whole.bar[n]) if whole.bar[n] > 0 else rough(whole.value[n], 4)
    mark = bars.mark(point, "near_uncertainty", Convergence.NEAR_FIELD)
    if has_borrowed_bars(point):
        mark = mark or " (an estimate: this run did not converge its near fields)"
    where = ", ".join(rough(x, 4) for x in whole.places[n])
    caption += f" It is{' greatest,' if count > 1 else ''} {size} {unit}{mark}, at ({where}) m"
    caption += f"; {peer} gives {rough(whole.peer[n], 4)}." if np.isfinite(whole.peer[n]) else "."
    if hidden := int(whole.inside.sum()):
        caption += f" Points inside a wire or the soil have no value, and are marked: {hidden:,}."
    if count == 1:
        return caption
    draw = partial(near.line, near=whole, peer=peer)
    if plane := near.plane(whole):
        across, in_plane = plane
        caption += (
            f" The map is at {'xyz'[across]} = {rough(whole.places[in_plane][0, across], 4)} m"
        )
        caption += (
            "." if in_plane.all() else f", and has {in_plane.sum():,} of the {count:,} points."
        )
        draw = partial(near.chart, near=whole.at(in_plane), across=across, peer=peer)
    return Figure(f"{prefix}near-{name.lower()}", caption, draw)
