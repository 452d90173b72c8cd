"""The frequency that a user would choose, and the block of figures that leads the first screen."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from validation.numbers import MISSING, bound, earned, known, percent, rough
from validation.report import driven, lobe, quoted
from validation.report.blocks import Lead, Table
from validation.report.figures.driven import swr_label
from validation.results.check_names import Convergence
from validation.results.dataset import featured, featured_port, is_measured
from validation.results.goals import met

_ONE_BAND = 1.25  # a sweep whose ends are within this ratio was laid round its design frequency
_A_MATCH = 3.0  # SWR
_LEAST_DECIBELS, _LEAST_RATIO, _LEAST_PER_CENT = 0.01, 0.01, 0.1  # the last digits that are shown
_MOST_PORTS = 4
_LOSSLESS = 5e-4  # of the input: a smaller loss would be shown as 0.0 %
_THIRD_DIGIT = 0.003  # of a value: the doubt that leaves it about three digits


class Choice(NamedTuple):
    """`run` features the frequency that was chosen. `reason` is empty if it has only one."""

    run: xr.Dataset
    reason: str


def choose(run: xr.Dataset) -> Choice:
    """The frequency to show first, among those that have a gain.

    It is the middle of a narrow sweep, and the best match of a wide one.
    """
    if run.sizes["frequency"] == 1:
        return Choice(run.assign_attrs(featured_port=1), "")
    if is_measured(run):
        return Choice(run, "the best match that was measured")
    frequency = run.frequency.values
    usable = np.isfinite(run.gain.values)
    if "tolerance_sampling" in run:
        usable &= run.tolerance_sampling.values != ""
    middle = np.sort(frequency)[len(frequency) // 2]
    swr = np.where(usable, np.nan_to_num(run.swr.values[:, 0], nan=np.inf), np.inf)
    if frequency.max() > _ONE_BAND * frequency.min() and swr.min() <= _A_MATCH:
        chosen = frequency[swr.argmin()]
        reason = "the best match in its sweep"
    else:
        chosen = frequency[np.lexsort((np.abs(frequency - middle), ~usable))[0]]
        reason = f"{'the' if chosen == middle else 'near the'} middle of its sweep"
    featuring = run.assign(featured_frequency=run.featured_frequency.copy(data=chosen))
    return Choice(featuring.assign_attrs(featured_port=1), reason)


def _heading(name: str, choice: Choice) -> str:
    run = choice.run
    port = f", port 1 of {run.sizes['port']}" if run.sizes["port"] > 1 else ""
    reason = f", {choice.reason}" if choice.reason else ""
    return f"{name}{port} at {driven.megahertz(run.featured_frequency)} MHz{reason}"


def block(port: xr.Dataset, others: Sequence[xr.Dataset] = ()) -> Table:
    """The figures of one port at one frequency, and the impedances of the `others`.

    Each is rounded to the greater of its error bar and the model's uncertainty.
    """
    rows = [_impedance(port), _swr(port), *_gain(port), *_front_to_back(port), *_radiated(port)]
    rows += [[f"Impedance, port {int(other.port)}", *_impedance(other)[1:]] for other in others]
    columns = ["", "momcheck", "Numerics", "Model", driven.peer_label(port)]
    used = [n for n in range(len(columns)) if any(row[n] for row in rows)]
    body = [[row[n] for n in used] for row in rows]
    return Table([columns[n] for n in used], body, prose=range(len(used)))


def of(name: str, choice: Choice) -> Lead:
    """The lead for the antenna called `name`. With one frequency and a few ports, it has all."""
    run = choice.run
    is_whole = run.sizes["frequency"] == 1 and run.sizes["port"] <= _MOST_PORTS
    others = [featured(run).sel(port=n) for n in run.port.values[1:]] if is_whole else []
    return Lead(_heading(name, choice), block(featured_port(run), others), is_whole=is_whole)


def _number(port: xr.Dataset, name: str) -> float:
    return float(port.get(name, np.nan))


def _bar(port: xr.Dataset, size: float, kind: Convergence, least: float = 0.0) -> str:
    """The cell under "Numerics": the error bar, shown as at `least` so much, or why it has none."""
    if np.isnan(size):
        return "no bar"
    return _doubt(size, least) if met(port, kind).all() else "not converged"


def _doubt(size: float, least: float = 0.0) -> str:
    """An uncertainty with its ±, shown as at `least` so much. Empty if it is NaN."""
    if np.isnan(size):
        return ""
    return f"± {bound(max(size, least))}" if np.isfinite(size) else "no bound"


def _widest(*sizes: float) -> float:
    return max((size for size in sizes if np.isfinite(size)), default=np.nan)


def _impedance(port: xr.Dataset) -> list[str]:
    bar = _number(port, "uncertainty")
    doubt = _number(port, "model_uncertainty")
    in_resistance = (_number(port, f"{x}resistance_uncertainty") for x in ("", "model_"))
    whole = _widest(bar, doubt)
    # Only a resistance far below the reactance is given finer than the whole is known.
    doubts = _widest(*in_resistance, min(whole, _THIRD_DIGIT * abs(float(port.resistance)))), whole

    def ohms(prefix: str) -> str:
        resistance, reactance = (_number(port, prefix + x) for x in ("resistance", "reactance"))
        if not np.isfinite(resistance + reactance):
            return MISSING
        sign = "−" if reactance < 0 else "+"
        return f"{known(resistance, doubts[0])} {sign} j{known(abs(reactance), doubts[1])}"

    theirs = ohms("peer_") if "peer_resistance" in port else ""
    if not is_measured(port) and np.isfinite(_number(port, "peer_distance")):
        theirs += f", {percent(port.peer_distance)} off"
    numerics = _bar(port, bar, Convergence.IMPEDANCE)
    return ["Impedance", f"{ohms('')} Ω", numerics, _doubt(doubt), theirs]


def _swr(port: xr.Dataset) -> list[str]:
    swr = float(port.swr)
    doubt = _number(port, "swr_model_uncertainty")
    with np.errstate(invalid="ignore"):
        bar = float(np.max([port.swr_high - swr, swr - port.swr_low]))
    unit = _widest(bar, doubt, 3 * _LEAST_RATIO, _THIRD_DIGIT * swr)
    return [
        swr_label(port),
        known(swr, unit),
        _bar(port, bar, Convergence.IMPEDANCE, _LEAST_RATIO),
        _doubt(doubt, _LEAST_RATIO),
        known(port.peer_swr, unit) if "peer_swr" in port else "",
    ]


def _in_decibels(port: xr.Dataset, value: float, bar: str, doubt: str) -> tuple[float, list[str]]:
    """The size to which a figure in dB is rounded, and its cells: value, numerics and model.

    `bar` and `doubt` name the variables that hold the last two.
    """
    sizes = _number(port, bar), _number(port, doubt)
    unit = _widest(*sizes, 3 * _LEAST_DECIBELS)
    numerics = _bar(port, sizes[0], Convergence.GAIN, _LEAST_DECIBELS)
    return unit, [known(value, unit, digits=0), numerics, _doubt(sizes[1], _LEAST_DECIBELS)]


def _gain(port: xr.Dataset) -> list[list[str]]:
    if not port.gain > 0:
        return []
    names = "gain_uncertainty_db", "model_gain_uncertainty_db"
    unit, (value, *doubts) = _in_decibels(port, driven.decibels(port.gain), *names)
    theirs = _number(port, "peer_gain")
    peer = known(driven.decibels(theirs), unit, digits=0) if not np.isnan(theirs) else ""
    return [["Gain", f"{value} dBi", *doubts, peer]]


def _front_to_back(port: xr.Dataset) -> list[list[str]]:
    """The ratio's row, or no row where the back is the peak itself or lies on its ring."""
    ratio = _number(port, "front_to_back_db")
    if np.isnan(ratio) or (port.over_ground and lobe.peaks(port)[0].pole):
        return []
    if null := quoted.as_a_null(port, "front_to_back"):
        return [["Front-to-back", null, "", "", ""]]
    if ratio < _LEAST_DECIBELS:
        return []
    names = "front_to_back_uncertainty_db", "front_to_back_model_uncertainty_db"
    value, *doubts = _in_decibels(port, ratio, *names)[1]
    return [["Front-to-back", f"{value} dB", *doubts, ""]]


def _radiated(port: xr.Dataset) -> list[list[str]]:
    """The efficiency's row. Over a soil, rows for the sky's share and the antenna's own loss."""
    ours = float(port.efficiency)
    theirs = _number(port, "peer_efficiency")
    if np.isnan(ours):
        return []
    bar = _number(port, "efficiency_uncertainty")
    doubt = _number(port, "model_efficiency_uncertainty")

    def row(label: str, share: float, other: float, least: float) -> list[str]:
        numerics = _bar(port, 100 * bar, Convergence.EFFICIENCY, least)
        peer = "" if np.isnan(other) else _per_cent(other)
        return [label, _per_cent(share), numerics, _doubt(100 * doubt, least), peer]

    if not port.get("power_soil", 0):
        return [row("Radiated", ours, theirs, _last_digit(ours))]
    sky = _number(port, "radiation_efficiency")
    rows = []
    if np.isfinite(sky):
        size = 100 * _number(port, "radiation_efficiency_uncertainty")
        numerics = _bar(port, size, Convergence.GAIN, _last_digit(sky))
        rows.append(["Reaches the sky", _per_cent(sky), numerics, "", ""])
    if _widest(abs(1 - ours), abs(1 - theirs)) > _LOSSLESS:
        rows.append(row("Lost in the antenna", 1 - ours, 1 - theirs, _LEAST_PER_CENT))
    return rows


def _per_cent(share: float) -> str:
    return f"{earned(100 * share, _last_digit(share))} %"


def _last_digit(share: float) -> float:
    """The step, in per cent, to which a share is rounded so that it keeps three digits."""
    return min(_LEAST_PER_CENT, float(rough(abs(share), 1)) or _LEAST_PER_CENT)
