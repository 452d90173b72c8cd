"""A driven structure's converged impedances, with error bars, as a dataset."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

import mom
from mom.inner import SCALES, scaled_gaps, whereabouts, width
from validation.driven.band import with_bands
from validation.driven.fields import ANGLES, CUTS
from validation.driven.point import Points, Sweep
from validation.driven.refined import refined_points
from validation.driven.settings import Settings
from validation.options.driven import Solve
from validation.options.option import taking
from validation.results.checks import CONVERGENCE, with_checks
from validation.results.dataset import provenance
from validation.results.records import Record, Values, as_dataset, joined, variable
from validation.sweeps.runner import Runner


class _Sweep(Record):
    port: Values = variable("source, from 1", on="port")
    source_port: Values = variable("port into which the current flows", on="source_port")
    line_impedance: Values = variable("impedance of the line to which the SWR refers", "ohm")
    cut: Values = variable("elevation through the peak, or azimuth", on="cut")
    angle: Values = variable("angle from the z axis, or azimuth from the x axis", "degree", "angle")
    piece_wire: Values = variable("wire of which this is a piece, from 0", on="piece")
    piece_start: Values = variable("start of the piece", "m", "piece axis")
    piece_end: Values = variable("end of the piece", "m", "piece axis")
    piece_radius: Values = variable("radius of the piece", "m", "piece")
    port_position: Values = variable("middle of the source's gap", "m", "port axis")
    gap_width: Values = variable("width of the source's gap", "m", "port")
    over_ground: Values = variable("whether there is a ground below z = 0")
    featured_frequency: Values = variable("frequency that a report draws", "Hz")
    points: Sequence[Points] = joined("frequency")
    gap_scale: Values = variable("factor on the width of every gap", on="gap_scale")
    gap_scaled_width: Values = variable("width that the gap had room for", "m", "gap_scale port")


class _Asked(Record):
    direction_theta: Values = variable("angle from the z axis", "degree", "direction")
    direction_phi: Values = variable("azimuth from the x axis", "degree", "direction")
    near_position: Values = variable("where the field was asked for", "m", "near axis")
    near_field: Values = variable("E or H", on="near")
    near_inside: Values = variable("wire or soil, if the point is inside one", on="near")


class _Spheres(Record):
    sphere_frequency: Values = variable("frequency", "Hz", "sphere_frequency")
    sphere_theta: Values = variable("angle from the z axis", "degree", "sphere_theta")
    sphere_phi: Values = variable("azimuth from the x axis", "degree", "sphere_phi")
    sphere_gain: Values = variable("power gain", on="sphere_frequency sphere_theta sphere_phi")


@taking(Solve)
def solve(options: Solve) -> xr.Dataset:
    """Refine until every port's impedance and, separately, its resistance meet `rtol`.

    `frequency` is one or several, in hertz or as text with a unit. If `max_unknowns` runs out
    first, the best value is returned and marked as not converged. With `gap_sensitivity`, the
    model's own uncertainty stands beside each error bar. The SWR refers to `line_impedance`,
    and a sweep's bands to `swr_limit`.
    """
    structure, frequencies = options.structure, options.frequency
    settings = Settings(
        options.rtol,
        options.max_unknowns,
        options.eta,
        options.line_impedance,
        options.gap_sensitivity,
    )
    sweep, runner, budget = (
        Sweep(structure, frequencies, settings),
        Runner.of(options),
        settings.budget,
    )
    results = sweep_dataset(sweep, refined_points(sweep, runner))
    results = with_bands(results, options.swr_limit)
    results = with_checks(results, checks_of(results, structure, settings.rtol), "frequency")
    call = f"validation.solve(structure, frequency, rtol={settings.rtol}, max_unknowns={budget})"
    return results.assign_attrs(
        provenance("solve", call, settings.eta, rtol=settings.rtol, max_unknowns=budget)
    )


def sweep_dataset(sweep: Sweep, points: list[Points]) -> xr.Dataset:
    """The points of a sweep, with the geometry."""
    structure, settings, pieces = sweep.structure, sweep.settings, sweep.pieces
    drawn = structure.axes.pieces(*pieces)
    ports = 1 + np.arange(len(structure.sources))
    middles = [
        structure.axes.at(*_middles(gap)).mean(axis=0) for gap in structure.ports.gaps[: len(ports)]
    ]
    varied = any(point.fields and point.fields.doubt for point in points)
    gaps = scaled_gaps(structure).by_scale if varied else [structure.ports.gaps]
    widths = [[width(structure, gap) for gap in each[: len(ports)]] for each in gaps]
    whole = _Sweep(
        points=points,
        line_impedance=settings.line_impedance,
        port=ports,
        source_port=ports,
        cut=CUTS,
        angle=ANGLES,
        piece_wire=pieces.wire,
        piece_start=drawn.start,
        piece_end=drawn.end,
        piece_radius=drawn.radius,
        port_position=middles,
        gap_width=widths[0],
        gap_scale=SCALES if varied else None,
        gap_scaled_width=widths[1:] if varied else None,
        over_ground=structure.ground is not None,
        featured_frequency=sweep.frequencies[len(sweep.frequencies) // 2],
    )
    results = as_dataset(whole, _asked(sweep), _spheres(sweep, points))
    order = results.indexes["frequency"].get_indexer(sweep.frequencies)
    return results if (np.diff(order) == 1).all() else results.isel(frequency=order)


def _asked(sweep: Sweep) -> _Asked:
    requests, found = sweep.requests, _Asked()
    if len(requests.directions):
        found = _Asked(
            direction_theta=requests.directions[:, 0], direction_phi=requests.directions[:, 1]
        )
    if not len(places := np.vstack([requests.electric, requests.magnetic])):
        return found
    fields = np.repeat(["E", "H"], [len(requests.electric), len(requests.magnetic)])
    inside = whereabouts(sweep.structure.axes, places, sweep.structure.ground is not None)[0]
    return replace(found, near_position=places, near_field=fields, near_inside=inside)


def _spheres(sweep: Sweep, points: list[Points]) -> _Spheres:
    drawn = [each.fields for each in points if each.fields]
    frequency = np.concatenate([each.sphere_frequencies for each in drawn])
    order = np.argsort(frequency)
    return _Spheres(
        sphere_frequency=frequency[order],
        sphere_theta=sweep.sphere[0],
        sphere_phi=sweep.sphere[1],
        sphere_gain=np.concatenate([each.spheres for each in drawn], dtype=np.float32)[order],
    )


def _middles(spans: Iterable[mom.Span]) -> tuple[np.ndarray, np.ndarray]:
    wire, start, stop = map(np.array, zip(*spans, strict=True))
    return wire, (start + stop) / 2


def checks_of(results: xr.Dataset, structure: mom.Structure, rtol: float) -> dict[str, np.ndarray]:
    """At each frequency: convergence, if it was refined, and the balance of power."""
    values = {name: each.values for name, each in results.variables.items()}
    impedance, radiated = (
        values["resistance"] + 1j * values["reactance"],
        values["power_radiated"] + values["power_soil"],
    )
    # Between wires that are not coaxial, the kernel holds to second order in their girth.
    girth = (
        2 * np.pi * values["frequency"] / mom.SPEED_OF_LIGHT * structure.axes.radius.max()
    ) ** 2
    if isinstance(structure.ground, mom.Soil):  # the flux into it is taken from a filament's field
        axes = structure.axes
        lowest = np.minimum(axes.start[:, 2], axes.end[:, 2])
        girth = girth + min(0.1, ((axes.radius / (2 * lowest)) ** 2).max())
    checks = {}
    with np.errstate(divide="ignore", invalid="ignore"):
        if "level_unknowns" in results:
            bars = {"impedance": values["uncertainty"] / np.abs(impedance)}
            bars["resistance"] = values["resistance_uncertainty"] / np.abs(impedance.real)
            for name, bar in bars.items():
                checks[f"{CONVERGENCE} of the {name}"] = np.column_stack(
                    [bar.max(axis=1), 0 * girth + rtol]
                )
            gain = values["gain_uncertainty_db"], 0 * girth + Settings(rtol).accuracy.gain
            checks[f"{CONVERGENCE} of the gain"] = np.column_stack(gain)
        imbalance = np.abs(values["efficiency"] - radiated / values["power_input"])
    imbalance[np.isnan(values["power_input"])] = 0.0  # no far field was computed there
    checks["power balance"] = np.column_stack([imbalance, max(rtol, 1e-5) + girth])
    if isinstance(structure.ground, mom.Soil):
        taken = np.nan_to_num(values["power_soil"] / np.abs(values["power_input"]))
        checks["power into the soil"] = np.column_stack([(-taken).clip(0), 0 * taken + 1e-6])
    return checks
