"""The lumped loads and the coupling between ports, as small tables at the featured frequency."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
import xarray as xr

from validation.numbers import MISSING, rough
from validation.report import bars
from validation.report.blocks import Block, Table
from validation.report.driven import coordinates, megahertz, ohms, peer_label
from validation.report.rows import arrays_of, coupling_columns, load_columns, written_loads
from validation.results.check_names import Convergence
from validation.results.dataset import couplings, featured
from validation.results.goals import met

_MOST_LISTED = 12
_DIGITS = 4
_WITHOUT_BARS = {
    bars.NO_BAR: " These have no error bar.",
    bars.NOT_CONVERGED: " These have not converged.",
    "": "",
}


class _Pair(NamedTuple):
    """Two segments that a CP card names, and their greatest coupling in dB, as they are shown."""

    source: str
    load: str
    level: str
    values: xr.Dataset


def tables(run: xr.Dataset, power: float | None = None) -> list[Block]:
    """The tables of loads and of coupling. With `power`, in watts, the loads are at that input."""
    point = featured(run)
    return [*_loads(point, power), *_coupling(point)]


def _loads(point: xr.Dataset, power: float | None) -> list[Block]:
    if "load_voltage" not in point:
        return []
    values = arrays_of(point)
    written = np.flatnonzero(written_loads(values))
    if not len(written):
        return []
    ours = load_columns(values, power)
    theirs = load_columns(values, power, "peer_") if "peer_load_current" in values else None
    converged = met(point, Convergence.LOAD_CURRENT)

    def row(n: int) -> list[str]:
        cells = [str(ours["load"][n])]
        if "load_segment" in values:
            cells.append(str(ours["segment"][n]))
        cells.append(coordinates(values["load_position"][n]))
        for name in ("current", "voltage", "power"):
            bar = ours[f"{name}_uncertainty"][n] if converged else np.nan
            cells.append(bars.to_digits(ours[name][n], bar, _DIGITS))
        return cells + ([rough(theirs["current"][n], _DIGITS)] if theirs else [])

    strongest = written[np.argsort(-ours["power"][written], kind="stable")[:_MOST_LISTED]]
    columns = ["Load", "Segment"] if "load_segment" in values else ["Load"]
    columns += ["At (m)", "Current (A)", "Voltage (V)", "Power (W)"]
    if theirs:
        columns.append(f"Current by {peer_label(point)} (A)")
    drive = "the model's own sources" if power is None else f"{rough(power, 6)} W put in"
    caption = (
        f"The lumped loads at {megahertz(point.frequency)} MHz, for {drive}. "
        "Currents and voltages are peak values."
    )
    caption += _WITHOUT_BARS[bars.mark(point, "load_current_uncertainty", Convergence.LOAD_CURRENT)]
    if len(written) > len(strongest):
        caption += f" These {len(strongest)} of {len(written):,} take the most power."
    return [Table(columns, [row(n) for n in sorted(strongest)], caption)]


def _coupling(point: xr.Dataset) -> list[Block]:
    count = point.sizes["port"]
    if count < 2:
        return []
    entries = coupling_columns(arrays_of(point))
    converged = met(point, Convergence.PORT_MATRIX)

    def row(n: int) -> list[str]:
        level = bars.barred(
            entries["s_db"][n], entries["s_uncertainty_db"][n] if converged else np.nan
        )
        phase = bars.barred(
            entries["s_phase"][n], entries["s_phase_uncertainty"][n] if converged else np.nan, 1
        )
        if converged and np.isinf(entries["s_uncertainty_db"][n]):
            level = f"a null: below {np.ceil(entries['s_at_most_db'][n]):.0f}"
            phase = MISSING
        return [str(entries["source_port"][n]), str(entries["port"][n]), level, phase]

    strongest = np.argsort(-entries["s_db"], kind="stable")[:_MOST_LISTED]
    caption = (
        f"The scattering matrix at {megahertz(point.frequency)} MHz, with every port on "
        f"{float(point.line_impedance):g} Ω."
    )
    caption += _WITHOUT_BARS[bars.mark(point, "s_uncertainty", Convergence.PORT_MATRIX)]
    if count**2 > len(strongest):
        caption += f" These {len(strongest)} of {count**2:,} entries are the greatest."
    columns = ["From port", "To port", "S (dB)", "Phase (°)"]
    return [Table(columns, sorted((row(n) for n in strongest), key=_ports), caption)]


def maximum_coupling(results: xr.Dataset) -> list[Block]:
    """A table for each group of CP cards: each pair's greatest coupling, in mid-sweep."""
    blocks: list[Block] = []
    for asked in couplings(results):
        point = asked.isel(frequency=asked.sizes["frequency"] // 2)
        body = [
            [source, load, level, ohms(float(x.matched_resistance), float(x.matched_reactance))]
            for source, load, level, x in _pairs(point)
        ]
        caption = (
            f"The greatest coupling that CP asks for, at {megahertz(point.frequency)} MHz: with "
            "the source and the load both matched, and any other segments shorted."
        )
        titles = ["From segment", "To segment", "Coupling (dB)", "Load for it (Ω)"]
        blocks.append(Table(titles, body, caption))
    return blocks


def coupling_notes(results: xr.Dataset) -> list[str]:
    """For the first screen: the strongest pair of the first group of CP cards."""
    for asked in couplings(results):
        point = asked.isel(frequency=asked.sizes["frequency"] // 2)
        strongest = max(
            _pairs(point),
            key=lambda pair: np.nan_to_num(pair.values.maximum_coupling_db, nan=-np.inf),
        )
        return [
            f"CP: segments {strongest.source} and {strongest.load} couple by {strongest.level} dB "
            f"at most, at {megahertz(point.frequency)} MHz. --json --rows coupling has every pair."
        ]
    return []


def _pairs(point: xr.Dataset) -> Iterator[_Pair]:
    segments = point.port_segment.values
    converged = met(point, Convergence.PORT_MATRIX)
    for source, port in combinations(range(point.sizes["port"]), 2):
        pair = point.isel(source_port=source, port=port)
        bar = pair.maximum_coupling_uncertainty_db if converged else np.nan
        level = bars.barred(pair.maximum_coupling_db, bar)
        yield _Pair(str(segments[source]), str(segments[port]), level, pair)


def _ports(row: list[str]) -> tuple[int, int]:
    return int(row[0]), int(row[1])
