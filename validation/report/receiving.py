"""The parts of a report that describe a run which receives plane waves."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import xarray as xr

from validation.numbers import MISSING, counted, percent, rough
from validation.report import bars, pictures
from validation.report.blocks import Block, Figure, Table, some
from validation.report.driven import megahertz, peer_label
from validation.report.figures import driven
from validation.report.figures.receiving import RANGE, Curve, curves
from validation.report.received_rows import backscatter_bar
from validation.results.check_names import Convergence
from validation.results.dataset import featured
from validation.results.goals import met
from validation.results.vocabulary import Hand

NUMERICS = (
    "For a plane wave, the error bar (±) bounds the numerics. No doubt about the model is given "
    "beside it."
)
CHECKS = (
    "The other solver's distances are relative to the peak, so a null counts for what it holds."
)
_DB = "dB λ²"
_DIGITS = 4
_MOST_LISTED = 12
_ANGLES = {"theta": "θ", "phi": "φ"}


def table(models: Sequence[xr.Dataset], most: int) -> Table:
    """Evenly spread pairs of frequency and wave, with the current in each model's main load."""
    peer = max(map(peer_label, models))
    loaded = any(_main_load(model) is not None for model in models)
    has_runs = any(model.run.max() > 1 for model in models)
    body = []
    cut = False
    for model in models:
        count = model.sizes["wave"]
        load = _main_load(model)
        chosen, left_out = some(model.sizes["frequency"] * count, max(2, most // len(models)))
        cut |= bool(left_out)
        for n in chosen:
            point = model.isel(frequency=n // count, wave=n % count)
            cells = [str(int(point.run))] if has_runs else []
            cells += [megahertz(point.frequency), _direction(point, "wave")]
            if loaded:
                at_load = None if load is None else point.isel(load=load)
                cells += (
                    [MISSING] * 3
                    if at_load is None
                    else [str(int(at_load["load"])), *_currents(at_load)]
                )
                cells = cells if peer else cells[:-1]
            ours, theirs = _backscatters(point)
            body.append([*cells, ours, theirs] if peer else [*cells, ours])
    columns = ["Run"] if has_runs else []
    columns += ["MHz", "Wave from θ, φ"]
    caption = "Each wave has 1 V/m peak along its major axis. "
    if loaded:
        columns += ["Load", "Current (A)"]
        if peer:
            columns.append(f"{peer} (A)")
        caption += "Currents are peak values. "
    columns.append(f"Backscatter ({_DB})")
    if peer:
        columns.append(f"{peer} ({_DB})")
    caption += f"{_DB} is over a square wavelength."
    if cut:
        caption += " Some rows are left out; --json has them all."
    return Table(columns, body, caption)


def facts(model: xr.Dataset) -> list[tuple[str, str]]:
    """For the first screen: the wave, and the greatest of each kind at the featured frequency."""
    point = featured(model)
    peer = peer_label(model)
    at = f"at {megahertz(point.frequency)} MHz"
    greatest = "Greatest " if model.sizes["wave"] > 1 else ""

    def fact(label: str, texts: list[str], where: xr.Dataset) -> tuple[str, str]:
        ours, theirs = texts
        beside = f"; {peer} {theirs}" if peer and theirs != MISSING else ""
        source = f", for the wave from {_direction(where, 'wave')}" if greatest else ""
        return label[0].upper() + label[1:], ours + beside + source

    run = f" in run {int(point.run)}" if int(point.run) > 1 else ""
    pairs = [(counted(model.sizes["wave"], "plane wave") + run, _polarisation(model))]
    if (load := _main_load(model)) is not None:
        strongest = point.isel(load=load, wave=_main_wave(model))
        label = f"{greatest}current in load {int(strongest['load'])} {at} (A)"
        pairs.append(fact(label, _currents(strongest), strongest))
    back = point.isel(wave=int(np.nan_to_num(point.backscatter.values).argmax()))
    pairs.append(fact(f"{greatest}backscatter {at} ({_DB})", _backscatters(back), back))
    if "direction" in point.dims and point.direction_asked.any():
        asked = point.isel(direction=point.direction_asked.values.astype(bool))
        total = np.nan_to_num((asked.cross_section_theta + asked.cross_section_phi).values)
        wave, direction = np.unravel_index(total.argmax(), total.shape)
        strongest = asked.isel(wave=wave, direction=direction)
        label = f"cross-section towards {_direction(strongest, 'direction')} ({_DB})"
        if total.size > 1:
            label = f"Greatest {label}"
        pairs.append(fact(label, _cross_sections(strongest), strongest))
    return pairs


def blocks(model: xr.Dataset, prefix: str = "") -> list[Block]:
    """Figures and tables, each through the featured frequency and the wave best received."""
    main = _main_wave(model)
    one = model.isel(wave=main)
    point = featured(one)
    wave = f"the wave from θ, φ = {_direction(point, 'wave')}"
    at = f"at {megahertz(point.frequency)} MHz"
    parts: list[Block] = [f"{counted(model.sizes['wave'], 'plane wave')}: {_polarisation(model)}."]
    if "current_real" in point:
        caption = f"The wires, coloured by the current that {wave} induces {at}."
        caption += " It has no error bar."
        draw = partial(driven.structure, point=point)
        parts.append(Figure(f"{prefix}geometry", caption, draw, 4.0))
    for angle, chosen in _cuts(model, "wave", main):
        cut = featured(model).isel(wave=chosen)
        caption = f"What each wave does {at}, {_held(cut, 'wave', angle)}."
        name = f"The wave's {_ANGLES[angle]} (°)"
        along = cut[f"wave_{angle}"].values
        parts.append(_figure(f"{prefix}received-{angle}", caption, name, along, cut, model))
    if model.sizes["frequency"] > 1:
        along = one.frequency.values / 1e6
        caption = f"What {wave} does."
        parts.append(_figure(f"{prefix}received", caption, "Frequency (MHz)", along, one, model))
    parts += _scattered(one, prefix, wave)
    return [*parts, *pictures.near_fields(one, prefix), *_loads(point, f"{at}, for {wave}")]


def _main_load(model: xr.Dataset) -> int | None:
    """Of the file's own loads, the one that takes the most power, or else the most current."""
    if "load_power" not in model:
        return None
    written = model.load_segment.values > 0
    point = featured(
        model[["load_power", "load_current_real", "load_current_imag", "featured_frequency"]]
    )
    current = np.hypot(point.load_current_real, point.load_current_imag).values.max(axis=0)
    order = np.lexsort([current, point.load_power.values.max(axis=0), written])
    return int(order[-1]) if written.any() else None


def _main_wave(model: xr.Dataset) -> int:
    """The wave that drives the most through the main load, or else has the most backscatter."""
    point = featured(model)
    load = _main_load(model)
    size = point.backscatter.values
    if load is not None:
        size = np.hypot(point.load_current_real, point.load_current_imag).values[:, load]
    return int(np.nan_to_num(size).argmax())


def _polarisation(model: xr.Dataset) -> str:
    hand = str(model.wave_hand.item())
    ratio = f", axial ratio {float(model.wave_axial_ratio):g}" if hand != Hand.LINEAR else ""
    return f"{hand}{ratio}, {float(model.wave_polarisation_angle):g}° from θ towards φ"


def _direction(point: xr.Dataset, dim: str) -> str:
    return ", ".join(f"{float(point[f'{dim}_{angle}']):g}°" for angle in _ANGLES)


def _peer(point: xr.Dataset, name: str, like: str) -> np.ndarray:
    """The peer's variable, or NaN in the shape of ours that is called `like`."""
    return point.get(f"peer_{name}", np.nan * point[like]).values


def _current_curve(load: xr.Dataset) -> Curve:
    return Curve(
        f"Current in load {int(load['load'])} (A)",
        np.hypot(load.load_current_real.values, load.load_current_imag.values),
        load.load_current_uncertainty.values,
        _peer(load, "load_current", "load_current_real"),
        met(load, Convergence.LOAD_CURRENT),
    )


def _backscatter_curve(point: xr.Dataset) -> Curve:
    """The root of the backscatter's cross-section, in wavelengths."""
    wavelength = point.wavelength.values
    bar = backscatter_bar({x: point[x].values for x in ("backscatter", "backscatter_uncertainty")})
    return Curve(
        f"Backscatter ({_DB})",
        np.sqrt(point.backscatter.values) / wavelength,
        bar / wavelength,
        np.sqrt(_peer(point, "backscatter", "backscatter")) / wavelength,
        met(point, Convergence.CROSS_SECTION),
        in_decibels=True,
    )


def _cross_section_curve(point: xr.Dataset) -> Curve:
    """The root of the cross-section in the deck's directions, in wavelengths."""
    names = "cross_section_theta", "cross_section_phi"
    wavelength = point.wavelength.values
    return Curve(
        f"Cross-section ({_DB})",
        np.sqrt(sum(point[name].values for name in names)) / wavelength,
        point.cross_section_uncertainty.values / wavelength,
        np.sqrt(sum(_peer(point, name, name) for name in names)) / wavelength,
        met(point, Convergence.CROSS_SECTION),
        in_decibels=True,
    )


def _mark(curve: Curve) -> str:
    """Why a single value has no ±, if it has none."""
    if np.isnan(curve.bar):
        return bars.NO_BAR
    return "" if curve.sure else bars.NOT_CONVERGED


def _currents(load: xr.Dataset) -> list[str]:
    """Two cells: a load's current with its bar, and the peer's."""
    curve = _current_curve(load)
    ours = bars.to_digits(curve.size, curve.bar if curve.sure else np.nan, _DIGITS)
    return [ours + _mark(curve), rough(curve.peer, _DIGITS)]


def _levels(curve: Curve) -> list[str]:
    """Two cells: a single value in dB with its bar, and the peer's."""
    with np.errstate(divide="ignore"):
        level, most, theirs = 20 * np.log10([curve.size, curve.size + curve.bar, curve.peer])
    bar = bars.decibel_bar(curve.size, curve.bar) if curve.sure else np.nan
    ours = ("nothing" if level == -np.inf else bars.barred(level, bar)) + _mark(curve)
    if curve.sure and curve.bar >= curve.size and np.isfinite(most):
        ours = f"a null: below {np.ceil(most):.0f}"
    return [ours, "nothing" if theirs == -np.inf else bars.barred(theirs, np.nan)]


def _backscatters(point: xr.Dataset) -> list[str]:
    return _levels(_backscatter_curve(point))


def _cross_sections(point: xr.Dataset) -> list[str]:
    return _levels(_cross_section_curve(point))


def _cuts(model: xr.Dataset, dim: str, through: int) -> Iterator[tuple[str, np.ndarray]]:
    """Each angle that varies along `dim` while the other stays as at `through`, and where."""
    for angle, other in (("theta", "phi"), ("phi", "theta")):
        held = model[f"{dim}_{other}"].values
        chosen = np.flatnonzero(np.isclose(held, held[through], 0, 1e-6))
        if len(np.unique(model[f"{dim}_{angle}"].values[chosen])) > 1:
            yield angle, chosen


def _held(cut: xr.Dataset, dim: str, angle: str) -> str:
    """The angle that stays fixed along a cut in `angle`, in words."""
    (other,) = _ANGLES.keys() - {angle}
    return f"with {_ANGLES[other]} = {float(cut[f'{dim}_{other}'][0]):g}°"


def _figure(
    name: str, caption: str, axis: str, along: np.ndarray, part: xr.Dataset, model: xr.Dataset
) -> Figure:
    """The main load's current and the backscatter in a `part` of the model, along one axis."""
    load = _main_load(model)
    shown = [] if load is None else [_current_curve(part.isel(load=load))]
    shown.append(_backscatter_curve(part))
    draw = partial(curves, name=axis, along=along, shown=shown, peer=peer_label(model))
    return Figure(name, caption + _remarks(shown[-1]), draw, 1.8 + 1.4 * len(shown))


def _remarks(curve: Curve) -> str:
    """What the caption of a curve in decibels must add: clipped nulls, or a missing bar."""
    deep = (curve.size < np.fmax.reduce(curve.size) * 10 ** (-RANGE / 20)).any()
    clipped = f" A null is drawn at {RANGE} dB below the peak." if deep else ""
    return f"{clipped} These have no error bar." if np.isnan(curve.bar).all() else clipped


def _scattered(one: xr.Dataset, prefix: str, wave: str) -> list[Block]:
    """One wave's cross-section in the deck's own directions: cuts through the greatest."""
    point = pictures.having(one, "direction", "cross_section_theta")
    if point is None:
        return []
    peer = peer_label(one)
    whole = _cross_section_curve(point)
    subject = f"The cross-section for {wave} at {megahertz(point.frequency)} MHz"
    figures: list[Block] = []
    for angle, chosen in _cuts(point, "direction", int(np.nanargmax(whole.size))):
        cut = point.isel(direction=chosen)
        curve = _cross_section_curve(cut)
        along = cut[f"direction_{angle}"].values
        caption = f"{subject}, {_held(cut, 'direction', angle)}. All of it is in pattern.csv."
        name = f"Towards {_ANGLES[angle]} (°)"
        draw = partial(curves, name=name, along=along, shown=[curve], peer=peer)
        figures.append(Figure(f"{prefix}scattered-{angle}", caption + _remarks(curve), draw, 3.2))
    if figures:
        return figures
    listed = (point.isel(direction=n) for n in range(min(len(whole.size), _MOST_LISTED)))
    columns = ["Towards θ, φ", f"momcheck ({_DB})"]
    if peer:
        columns.append(f"{peer} ({_DB})")
    body = [[_direction(x, "direction"), *_cross_sections(x)][: len(columns)] for x in listed]
    more = " All of it is in pattern.csv." if len(whole.size) > len(body) else ""
    return [Table(columns, body, f"{subject}.{more}")]


def _loads(point: xr.Dataset, where: str) -> list[Block]:
    if "load_power" not in point or not (point.load_segment > 0).any():
        return []
    peer = peer_label(point)
    written = np.flatnonzero(point.load_segment.values > 0)
    strongest = written[np.argsort(-point.load_power.values[written], kind="stable")[:_MOST_LISTED]]
    converged = met(point, Convergence.LOAD_CURRENT)
    body = []
    for n in sorted(strongest):
        load = point.isel(load=n)
        ours, theirs = _currents(load)
        cells = [str(int(load["load"])), str(int(load.load_segment)), ours]
        for name in ("load_voltage", "load_power"):
            bar = load[f"{name}_uncertainty"] if converged else np.nan
            cells.append(bars.to_digits(load[name], bar, _DIGITS))
        distance = float(load.get("peer_load_distance", np.nan))
        apart = percent(distance) if np.isfinite(distance) else MISSING
        body.append([*cells, theirs, apart] if peer else cells)
    columns = ["Load", "Segment", "Current (A)", "Voltage (V)", "Power (W)"]
    if peer:
        columns += [f"Current by {peer} (A)", "Distance"]
    caption = f"The lumped loads {where}. Currents and voltages are peak values."
    if peer:
        caption += " The distance is of the complex current, over the load's peak one."
    if len(written) > len(strongest):
        caption += f" These {len(strongest)} of {len(written):,} take the most power."
    return [Table(columns, body, caption)]
