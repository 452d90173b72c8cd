"""A model's lumped loads, lines and networks: where each is, and what it is."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from validation.numbers import rough
from validation.report.blocks import Block, Table
from validation.report.driven import coordinates, megahertz, ohms
from validation.report.rows import arrays_of, written_loads

_MOST_LISTED = 40


class Part(NamedTuple):
    name: str
    places: np.ndarray  # a row of x, y and z for a load, and two for a line or a network
    value: str


def loads(point: xr.Dataset) -> list[Part]:
    """The file's own lumped loads, each with its impedance at this point's frequency."""
    if "load_resistance" not in point:
        return []
    values = arrays_of(point)
    circuits = values.get("load_circuit", np.full(point.sizes["load"], ""))
    at = megahertz(point.frequency)

    def part(n: int) -> Part:
        value = f"{ohms(values['load_resistance'][n], values['load_reactance'][n])} Ω at {at} MHz"
        value = f"{circuits[n]}: {value}" if circuits[n] else value
        return Part(f"Load {n + 1}", values["load_position"][n, None], value)

    return [part(n) for n in np.flatnonzero(written_loads(values))[:_MOST_LISTED].tolist()]


def links(run: xr.Dataset) -> list[Part]:
    """The lines and the networks. An older run has none."""
    parts = []
    for n in range(min(run.sizes.get("link", 0), _MOST_LISTED)):
        places = np.array([run.link_start.values[n], run.link_end.values[n]])
        impedance = run.link_impedance.values[n]
        length = run.link_length.values[n]
        if np.isnan(impedance):
            parts.append(Part(f"Network {n + 1}", places, "a two-port, given by its admittances"))
        else:
            value = f"{rough(impedance, 4)} Ω, {rough(length, 4)} m long electrically"
            if run.link_crossed.values[n]:
                value += ", crossed"
            parts.append(Part(f"Line {n + 1}", places, value))
    return parts


def where(part: Part) -> str:
    """A part's coordinates in metres: "(x, y, z)", or those of both its ends."""
    return " to ".join(f"({coordinates(place)})" for place in part.places)


def table(point: xr.Dataset) -> list[Block]:
    body = [[part.name, where(part), part.value] for part in loads(point) + links(point)]
    caption = "The loads, lines and networks."
    if max(point.sizes.get(kind, 0) for kind in ("load", "link")) > _MOST_LISTED:
        caption += f" Beyond {_MOST_LISTED} of a kind, they are in results.nc."
    return [Table(["Part", "At (m)", "Value"], body, caption, [0, 1, 2])] if body else []
