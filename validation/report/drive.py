"""What a transmitter sees and gives: the sources' volts and amperes, the coax, and the stresses."""

from typing import Any

import numpy as np
import xarray as xr

from validation.numbers import rough
from validation.report import bars
from validation.report.blocks import Block, Table, some
from validation.report.driven import FIELD_UNITS, coordinates, decibels, megahertz, ohms
from validation.report.rows import arrays_of, load_columns, written_loads
from validation.results.check_names import Convergence
from validation.results.dataset import featured
from validation.results.goals import met, promised

_DIGITS = 4
_MOST_LISTED = 12


def columns(run: xr.Dataset, power: float | None) -> dict[str, Any]:
    """Gains, the sources' values and the coax's, as arrays over frequency and port, for the rows.

    With `power`, in watts, the sources' peak volts and amperes are for that input. What an older
    run lacks is NaN.
    """
    absent = np.nan * run.resistance.values

    def by_port(name: str) -> np.ndarray:
        values = run[name].values.reshape(len(absent), -1) if name in run else absent
        return np.broadcast_to(values, absent.shape)

    with np.errstate(all="ignore"):
        arrays = {
            "directivity_dbi": 10 * np.log10(by_port("directivity")),
            "directivity_uncertainty_db": by_port("directivity_uncertainty_db"),
            "realized_gain_dbi": 10 * np.log10(by_port("realized_gain")),
            "realized_gain_uncertainty_db": by_port("realized_gain_uncertainty_db"),
            "realized_gain_model_uncertainty_db": by_port("realized_gain_model_uncertainty_db"),
        }
        scale = widening = np.float64(1.0)
        if power is not None:
            put_in = by_port("power_input")
            scale = np.sqrt(power / put_in)
            widening = np.sqrt(put_in / (put_in - by_port("power_input_uncertainty")).clip(0))
        for name in ("voltage", "current"):
            value = by_port(f"source_{name}_real") + 1j * by_port(f"source_{name}_imag")
            size, bar = np.abs(value), by_port(f"source_{name}_uncertainty")
            arrays[name] = scale * size
            arrays[f"{name}_uncertainty"] = scale * (bar * widening + size * (widening - 1))
            arrays[f"{name}_phase"] = np.angle(value, deg=True)
            arrays[f"{name}_phase_uncertainty"] = np.degrees(np.arcsin(bar / size))
    if "coax_length" in run:
        names = (
            "feed_swr",
            "meter_resistance",
            "meter_reactance",
            "meter_uncertainty",
            "coax_loss_db",
        )
        arrays |= {name: by_port(name) for name in names}
    return arrays


def sources(run: xr.Dataset, power: float | None = None) -> list[Block]:
    """A table of each source's voltage and current, at the featured frequency."""
    if "source_voltage_real" not in run:
        return []
    point = run.sel(frequency=[float(run.featured_frequency)])
    at_feed = {name: values[0] for name, values in columns(point, power).items()}
    converged = met(point, Convergence.IMPEDANCE).all()

    def cells(name: str, n: int) -> list[str]:
        size, phase = (at_feed[f"{name}{x}_uncertainty"][n] for x in ("", "_phase"))
        size, phase = (bar if converged and bar else np.nan for bar in (size, phase))
        return [
            bars.to_digits(at_feed[name][n], size, _DIGITS),
            bars.barred(at_feed[f"{name}_phase"][n], phase),
        ]

    chosen, cut = some(run.sizes["port"], _MOST_LISTED)
    body = [[str(n + 1), *cells("voltage", n), *cells("current", n)] for n in chosen]
    drive = "as the model gives them" if power is None else f"for {rough(power, 6)} W put in"
    caption = (
        f"The sources at {megahertz(run.featured_frequency)} MHz, {drive}, as peak values. {cut}"
    )
    titles = ["Port", "Voltage (V)", "Its phase (°)", "Current (A)", "Its phase (°)"]
    return [Table(titles, body, caption.strip())]


def coax_facts(port: xr.Dataset) -> list[tuple[str, str]]:
    """The coax, and what is seen through it at one frequency. Empty if the run has none."""
    if "coax_length" not in port:
        return []
    bar = float(promised(port, "meter_uncertainty", "meter_resistance", Convergence.IMPEDANCE))
    seen = ohms(float(port.meter_resistance), float(port.meter_reactance), (bar, bar))
    gain_bar = promised(port, "realized_gain_uncertainty_db", "gain", Convergence.GAIN)
    cable = (
        f"{rough(port.coax_length, 4)} m, {rough(port.coax_impedance, 4)} Ω, velocity factor "
        f"{rough(port.coax_velocity_factor)}; it loses {float(port.coax_loss_db):.2f} dB, and "
        f"would lose {float(port.coax_matched_loss_db):.2f} if matched"
    )
    return [
        ("Coax", cable),
        ("Z at the meter (Ω)", seen),
        ("SWR at the feed", rough(port.feed_swr)),
        ("Gain after coax and mismatch (dBi)", bars.barred(decibels(port.realized_gain), gain_bar)),
    ]


def at_full_power(run: xr.Dataset, power: float | None) -> list[str]:
    """What so many watts do to the feed, the loads and the surroundings."""
    if power is None:
        return []
    point = featured(run)
    watts = f"at {rough(power, 6)} W"
    stresses = []
    if "source_voltage_real" in run:
        at_feed = columns(run.sel(frequency=[float(point.frequency)]), power)
        n = np.nan_to_num(at_feed["voltage"][0]).argmax()
        converged = met(point, Convergence.IMPEDANCE)
        volts, amperes = (
            bars.to_digits(
                at_feed[x][0, n], at_feed[f"{x}_uncertainty"][0, n] if converged else np.nan, 3
            )
            for x in ("voltage", "current")
        )
        which = f"Feed {n + 1}" if run.sizes["port"] > 1 else "The feed"
        stresses.append((f"{which} {watts}", f"{volts} V and {amperes} A, peak"))
    stresses += _of_loads(point, power, watts) + _of_near_fields(run, watts)
    return [f"{label}: {value}." for label, value in stresses]


def _of_loads(point: xr.Dataset, power: float, watts: str) -> list[tuple[str, str]]:
    """The loads with the highest voltage and the most heat, each as a label and its value."""
    values = arrays_of(point)
    if "load_voltage" not in values or not written_loads(values).any():
        return []
    loads = load_columns(values, power)
    converged = met(point, Convergence.LOAD_CURRENT)
    stresses = []
    for name, label, unit in (
        ("voltage", "Highest voltage on", "V peak"),
        ("power", "Most heat in", "W"),
    ):
        n = (np.nan_to_num(loads[name]) * written_loads(values)).argmax()
        size = bars.to_digits(
            loads[name][n], loads[f"{name}_uncertainty"][n] if converged else np.nan, 3
        )
        where = f"load {loads['load'][n]} at {_place(values['load_position'][n])}"
        stresses.append((f"{label} a load {watts}", f"{size} {unit}, {where}"))
    return stresses


def _of_near_fields(run: xr.Dataset, watts: str) -> list[tuple[str, str]]:
    """The greatest E and H, as RMS, among the points and frequencies that were asked for."""
    if "near_scale" not in run:
        return []
    scale = run.near_scale.values[:, None] / np.sqrt(2)
    size = np.where(run.near_asked.values, scale * run.near_magnitude.values, np.nan)
    bar = scale * promised(run, "near_uncertainty", "near_magnitude", Convergence.NEAR_FIELD)
    bar += size * run.near_scale_uncertainty.values[:, None]
    greatest = []
    for field, unit in FIELD_UNITS.items():
        strength = np.where(run.near_field.values == field, size, np.nan)
        if np.isfinite(strength).any():
            at = np.unravel_index(np.nanargmax(strength), strength.shape)
            where = _place(run.near_position.values[at[1]])
            if run.sizes["frequency"] > 1:
                where += f" and {megahertz(run.frequency[at[0]])} MHz"
            text = f"{bars.to_digits(strength[at], bar[at], 3)} {unit} RMS, at {where}"
            greatest.append((f"Greatest {field} of the deck's points {watts}", text))
    return greatest


def _place(point: np.ndarray) -> str:
    return f"({coordinates(point)}) m"
