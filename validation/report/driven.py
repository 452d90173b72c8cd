"""The parts of a report that describe one driven run."""

from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np
import xarray as xr

from validation.numbers import MISSING, bound, earned, percent, rough
from validation.report import bars, doubt
from validation.report.blocks import Block, Figure, Row, Table, some
from validation.report.figures import driven
from validation.results.check_names import Convergence
from validation.results.dataset import engine_name, featured, is_measured
from validation.results.goals import met, promised

NUMERICS = (
    "The error bar (±) bounds the numerics. Doubt about the model stands beside it: the effect of "
    "halving or doubling the width of feeds and loads, the crowding on close wires that is not "
    "modelled, whether the wires are tubes or rods, the ends of insulation, and a centimetre in "
    "the height of wires near a soil. A number with no ± has no error bar, unless it is said not "
    "to have converged."
)
FIELD_UNITS = {"E": "V/m", "H": "A/m"}
_VAGUE_SWR = 0.3  # a model's uncertainty above this share of the SWR leaves it two digits


def megahertz(frequency: xr.DataArray | float) -> str:
    return rough(float(frequency) / 1e6, 7)


def coordinates(position: Iterable[float]) -> str:
    """A point's "x, y, z". Rounding to a nanometre keeps noise and -0 out of it."""
    return ", ".join(rough(round(x, 9) + 0.0, 4) for x in position)


def peer_label(model: xr.Dataset) -> str:
    """The other solver's name in a figure or a table's heading. Empty if there is none.

    A listing's name is the user's text, which is not safe to draw.
    """
    if is_measured(model):
        return "measured"
    name = model.attrs.get("peer", "")
    return name if name in ("", engine_name(model)) else "your NEC"


def ohms(
    resistance: float, reactance: float, limits: tuple[float, float] = (np.nan, np.nan)
) -> str:
    """R + jX, each rounded to its own error bar in `limits`."""
    if not np.isfinite(resistance + reactance):
        return MISSING
    sign = "−" if reactance < 0 else "+"
    return f"{earned(resistance, limits[0])} {sign} j{earned(abs(reactance), limits[1])}"


def impedance(port: xr.Dataset) -> str:
    values = float(port.resistance), float(port.reactance)
    limits = float(port.resistance_uncertainty), float(port.uncertainty)
    if not met(port, Convergence.IMPEDANCE):
        limits = _leaving_a_digit(values[0], limits[0]), _leaving_a_digit(values[1], limits[1])
    return ohms(*values, limits)


def _leaving_a_digit(value: float, bar: float) -> float:
    """The bar by which to round: one that exceeds its value would round that to zero."""
    return min(bar, abs(value))


def error_bar(port: xr.Dataset) -> str:
    if np.isnan(port.uncertainty):
        return "none"
    return bound(port.uncertainty) if met(port, Convergence.IMPEDANCE) else "not converged"


def swr_place(run: xr.Dataset) -> str:
    """What an SWR refers to: "on 50 Ω", and through any coax."""
    line = f"on {float(run.line_impedance):g} Ω"
    return (
        line + f", through {rough(run.coax_length, 4)} m of coax" if "coax_length" in run else line
    )


def sensitivities(port: xr.Dataset) -> list[str]:
    """Lines on the soil, and for an older run on the gaps' width."""
    lines = []
    if np.isfinite(port.get("soil_sensitivity", np.nan)):
        gain = float(port.soil_gain_sensitivity_db)
        moves = f"the gain by {gain:.2f} dB"
        if port.soil_sensitivity > 0:  # MININEC's ground leaves the impedance alone
            moves = f"Z by {rough(port.soil_sensitivity, 2)} Ω, and {moves}"
        lines.append(f"Half or twice the soil's conductivity moves {moves}.")
    if "model_uncertainty" not in port and np.isfinite(port.get("gap_sensitivity", np.nan)):
        share = percent(port.gap_sensitivity / np.hypot(port.resistance, port.reactance))
        lines.append(f"The width of the feeds and loads moves Z by {share}.")
    return lines


def decibels(gain: xr.DataArray | float) -> float:
    return 10 * np.log10(float(gain)) if gain > 0 else np.nan


def dbi(gain: xr.DataArray | float) -> str:
    return f"{decibels(gain):.2f}" if np.isfinite(decibels(gain)) else MISSING


def ports(run: xr.Dataset, most: int = 16) -> tuple[list[xr.Dataset], str]:
    """Evenly spread pairs of frequency and port, and a caption if some are left out."""
    count = run.sizes["port"]
    chosen, caption = some(run.sizes["frequency"] * count, most)
    return [run.isel(frequency=n // count, port=n % count) for n in chosen], caption


def _radiated(point: xr.Dataset) -> str:
    """The share of the input that is radiated, or over a soil reaches the sky, with its bar."""
    if point.get("power_soil", 0):
        if np.isnan(point.get("radiation_efficiency", np.nan)):
            return MISSING
        bar = promised(point, "radiation_efficiency_uncertainty", "gain", Convergence.GAIN)
        return _in_per_cent(float(point.radiation_efficiency), float(bar))
    if not np.isfinite(point.efficiency):
        return MISSING
    bar = promised(point, "efficiency_uncertainty", "efficiency", Convergence.EFFICIENCY)
    return _in_per_cent(float(point.efficiency), float(bar))


def _in_per_cent(share: float, bar: float) -> str:
    return bars.to_digits(100 * share, 100 * bar, 3).replace(" ±", " % ±") + " %"


def _swr(port: xr.Dataset) -> str:
    if not port.swr_high < np.inf:
        return rough(port.swr)
    bar = max(float(port.swr_high - port.swr), float(port.swr - port.swr_low))
    if not met(port, Convergence.IMPEDANCE):
        return earned(port.swr, _leaving_a_digit(float(port.swr), bar))
    model_doubt = float(port.get("swr_model_uncertainty", np.nan))
    return bars.to_digits(port.swr, bar, 2 if model_doubt > _VAGUE_SWR * port.swr else 3)


def cells(port: xr.Dataset) -> list[str]:
    """A row under `COLUMNS`, for one port at one frequency."""
    gain_bar = promised(port, "gain_uncertainty_db", "gain", Convergence.GAIN)
    where = megahertz(port.frequency), str(int(port.port))
    return [
        *where,
        impedance(port),
        error_bar(port),
        bound(port.get("model_uncertainty", np.nan)),
        _swr(port),
        bars.barred(decibels(port.gain), float(gain_bar)),
        _radiated(port),
    ]


COLUMNS = ["MHz", "Port", "Z (Ω)", "± (Ω)", "Model (Ω)", "SWR", "Gain (dBi)", "Radiated"]


def without_bars(body: Sequence[Sequence[str]]) -> str:
    """A sentence for the caption of a table of `cells`, if an SWR, gain or share lacks a ±."""
    values = (cell for row in body for cell in row[COLUMNS.index("SWR") :])
    lacking = any("±" not in cell and cell != MISSING for cell in values)
    return " A value with no ± has no error bar, or has not converged." if lacking else ""


def table(run: xr.Dataset) -> Table:
    chosen, caption = ports(run)
    body = [cells(port) for port in chosen]
    opening = f"SWR is {swr_place(run)}.{without_bars(body)} {caption}"
    return Table(COLUMNS, body, opening.strip())


def evidence(run: xr.Dataset, prefix: str = "", peer: str = "") -> list[Block]:
    """Refinement, the gaps' effect and the power budget, at the featured frequency."""
    point = featured(run)
    at = f"at {megahertz(point.frequency)} MHz"
    blocks = list[Block]()
    if "level_unknowns" in point:
        port = point.sel(port=int(run.attrs.get("featured_port", 1)))
        draw = partial(driven.refinement, point=port, peer=peer)
        blocks.append(
            Figure(f"{prefix}refinement", f"Refinement at port {int(port.port)}, {at}.", draw)
        )
    if np.isfinite(point.get("gap_sensitivity", np.nan)).any():
        body = []
        for n in some(point.sizes["port"])[0]:
            port = point.isel(port=n)
            pairs = zip(
                port.gap_resistance.values,
                port.gap_reactance.values,
                port.gap_scaled_width.values,
                strict=True,
            )
            moved = [f"{ohms(r, x)} at {rough(w)} m" for r, x, w in pairs]
            share = port.gap_sensitivity / np.hypot(port.resistance, port.reactance)
            body.append([str(n + 1), rough(port.gap_width), *moved, percent(share)])
        columns = ["Port", "Gap (m)", "Z, gaps halved (Ω)", "Z, gaps doubled (Ω)", "Moves by"]
        caption = (
            f"The gaps' effect {at}, with no error bar. A gap cannot grow past a branch or an end."
        )
        blocks.append(Table(columns, body, caption))
    if np.isfinite(point.get("model_uncertainty", np.nan)).any():
        blocks.append(doubt.table(point, f"The model's uncertainty {at}, in ohms."))
    parts = {"Radiated": "radiated"} | {f"Lost in {x}": x for x in ("wires", "loads", "networks")}
    if point.get("power_soil", 0) != 0:
        parts["Lost in the soil"] = "soil"
    budget = [
        [label, percent(round(float(point["power_" + name] / point.power_input), 6) + 0.0, 4)]
        for label, name in parts.items()
    ]
    caption = f"The power budget {at}, of {rough(point.power_input)} W put in. It has no error bar."
    return [*blocks, Table(["Power", "Share"], budget, caption, [0])]


def _unconverged(run: xr.Dataset) -> np.ndarray:
    """By frequency: the goals that were not met, with spaces between them, or None."""
    if "goal" not in run:
        return np.full(run.sizes["frequency"], None)
    goals = run.goal.values
    failed = ~(run.goal_bar_over_tolerance.values <= 1)
    return np.array([" ".join(goals[row]) or None for row in failed], object)


def rows(run: xr.Dataset) -> list[Row]:
    """The impedance, SWR, gain and efficiency with their bars, for each frequency and port."""
    doubts = "uncertainty", "resistance_uncertainty", "model_uncertainty"
    names = (
        "resistance",
        "reactance",
        *doubts,
        "swr",
        "swr_low",
        "swr_high",
        "swr_model_uncertainty",
        "gap_sensitivity",
        "soil_sensitivity",
    )
    by_port = {name: run.get(name, np.nan * run.resistance).values for name in names}
    by_frequency = {name: run[name].values for name in ("unknowns", "converged", "efficiency")}
    absent = np.full(run.sizes["frequency"], np.nan)
    for name in (
        "efficiency_uncertainty",
        "radiation_efficiency",
        "radiation_efficiency_uncertainty",
        "soil_gain_sensitivity_db",
        "gain_uncertainty_db",
    ):
        by_frequency[name] = run[name].values if name in run else absent
    by_frequency["gain_model_uncertainty_db"] = np.asarray(
        run.get("model_gain_uncertainty_db", absent)
    )
    by_frequency["unconverged"] = _unconverged(run)
    by_frequency["gain_dbi"] = np.array([decibels(gain) for gain in run.gain.values])
    return [
        {"frequency": frequency, "port": port}
        | {name: values[f, p] for name, values in by_port.items()}
        | {name: values[f] for name, values in by_frequency.items()}
        for f, frequency in enumerate(run.frequency.values)
        for p, port in enumerate(run.port.values)
    ]
