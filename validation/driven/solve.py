"""A driven structure's converged impedances, with error bars, as a dataset."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

import mom
from mom.system import wavenumber
from validation import units
from validation.checkpoint import Records
from validation.checks import CONVERGENCE, with_checks
from validation.dataset import labelled, provenance, stacked
from validation.driven.gaps import width, with_gaps_scaled
from validation.driven.point import ANGLES, CUTS, Pieces, Settings, pieces_of, refined_points
from validation.driven.refine import DEFAULT_BUDGET, DEFAULT_RTOL, OverBudgetError, refine
from validation.driven.swr import swr, swr_band
from validation.errors import InputError
from validation.sweep import Folder, Runner

GAP_SCALES = [0.5, 2.0]

LABELS = {
    "frequency": ("frequency", "Hz", "frequency"),
    "port": ("port", "1", "source, from 1"),
    "source_port": ("source_port", "1", "port into which the current flows"),
    "resistance": ("frequency port", "ohm", "resistance, with all sources on"),
    "reactance": ("frequency port", "ohm", "reactance, with all sources on"),
    "uncertainty": ("frequency port", "ohm", "bound on the impedance's error"),
    "resistance_uncertainty": ("frequency port", "ohm", "bound on the resistance's error"),
    "line_impedance": ("", "ohm", "impedance of the line to which the SWR refers"),
    "swr": ("frequency port", "1", "standing-wave ratio"),
    "swr_low": ("frequency port", "1", "least standing-wave ratio within the error bars"),
    "swr_high": ("frequency port", "1", "greatest standing-wave ratio within the error bars"),
    "converged": ("frequency", "1", "whether every port meets the tolerance"),
    "unknowns": ("frequency", "1", "unknowns of the finest mesh"),
    "seconds": ("frequency", "s", "time to converge, far field included"),
    "port_resistance": ("frequency port source_port", "ohm", "open-circuit matrix, real part"),
    "port_reactance": ("frequency port source_port", "ohm", "open-circuit matrix, imaginary part"),
    "port_uncertainty": ("frequency port source_port", "ohm", "bound on each entry's error"),
    "level_unknowns": ("frequency level", "1", "unknowns of each mesh"),
    "level_resistance": ("frequency level port", "ohm", "resistance on each mesh"),
    "level_reactance": ("frequency level port", "ohm", "reactance on each mesh"),
    "level_estimate": ("frequency level port", "ohm", "each mesh's estimate of its own error"),
    "gap_scale": ("gap_scale", "1", "factor on the width of every gap"),
    "gap_width": ("port", "m", "width of the source's gap"),
    "gap_scaled_width": ("gap_scale port", "m", "width that the source's gap had room for"),
    "gap_resistance": ("frequency gap_scale port", "ohm", "resistance with scaled gaps"),
    "gap_reactance": ("frequency gap_scale port", "ohm", "reactance with scaled gaps"),
    "gap_sensitivity": ("frequency port", "ohm", "how far scaling the gaps moves the impedance"),
    "power_input": ("frequency", "W", "power from the sources"),
    "power_radiated": ("frequency", "W", "power in the far field"),
    "power_wires": ("frequency", "W", "power lost along the wires"),
    "power_loads": ("frequency", "W", "power lost in lumped loads"),
    "power_networks": ("frequency", "W", "power lost in networks"),
    "efficiency": ("frequency", "1", "share of the input that is not lost"),
    "gain": ("frequency", "1", "peak power gain"),
    "directivity": ("frequency", "1", "peak directivity"),
    "peak_theta": ("frequency", "degree", "the peak's angle from the z axis"),
    "peak_phi": ("frequency", "degree", "the peak's azimuth"),
    "azimuth_cut_theta": ("frequency", "degree", "the azimuth cut's angle from the z axis"),
    "cut": ("cut", "1", "elevation through the peak, or azimuth"),
    "angle": ("angle", "degree", "angle from the z axis, or azimuth from the x axis"),
    "pattern": ("frequency cut angle", "1", "power gain"),
    "piece_wire": ("piece", "1", "wire of which this is a piece, from 0"),
    "piece_start": ("piece axis", "m", "start of the piece"),
    "piece_end": ("piece axis", "m", "end of the piece"),
    "piece_radius": ("piece", "m", "radius of the piece"),
    "current_real": ("frequency piece", "A", "current at the piece's middle, real part"),
    "current_imag": ("frequency piece", "A", "current at the piece's middle, imaginary part"),
    "port_position": ("port axis", "m", "middle of the source's gap"),
    "over_ground": ("", "1", "whether there is a perfect ground below z = 0"),
    "featured_frequency": ("", "Hz", "frequency that a report draws"),
}


def solve(
    structure: mom.Structure,
    frequency: units.Quantity | Iterable[units.Quantity],
    *,
    rtol: units.Quantity = DEFAULT_RTOL,
    max_unknowns: int = DEFAULT_BUDGET,
    gap_sensitivity: bool = True,
    line_impedance: units.Quantity = 50.0,
    eta: units.Quantity | None = None,
    progress: bool = False,
    client: Any = None,
    checkpoint: Folder = None,
) -> xr.Dataset:
    """Refine until every port's impedance and, separately, its resistance meet `rtol`.

    `frequency` is one or several, in hertz or as text with a unit. If `max_unknowns` runs out
    first, the best value is returned and marked as not converged. With `gap_sensitivity`, the
    structure is solved twice more, with its gaps halved and doubled. The SWR refers to
    `line_impedance`.
    """
    if not isinstance(structure, mom.Structure):
        raise InputError(f"solve takes a mom.Structure, not {structure!r}; for a deck, use verify")
    frequencies = units.sweep("frequency", frequency, units.hertz)
    settings = Settings.read(rtol, max_unknowns, eta, line_impedance)
    budget = settings.budget
    pieces = pieces_of(structure, max(frequencies))
    runner = Runner(progress, client, checkpoint)
    points = refined_points(structure, frequencies, settings, pieces, runner)
    results = as_dataset(structure, points, pieces, settings)
    if gap_sensitivity:
        results = with_gap_sensitivity(results, structure, frequencies, settings, runner)
    results = with_checks(results, checks_of(results, structure, settings.rtol), "frequency")
    call = f"validation.solve(structure, frequency, rtol={settings.rtol}, max_unknowns={budget})"
    return results.assign_attrs(
        provenance("solve", call, settings.eta, rtol=settings.rtol, max_unknowns=budget)
    )


def as_dataset(
    structure: mom.Structure, points: list[dict[str, Any]], pieces: Pieces, settings: Settings
) -> xr.Dataset:
    """The points of a sweep, with the geometry."""
    values, drawn = stacked(points), structure.axes.pieces(*pieces)
    ports = 1 + np.arange(len(structure.sources))
    middles = [
        structure.axes.at(*_middles(gap)).mean(axis=0) for gap in structure.ports.gaps[: len(ports)]
    ]
    impedance, line = values["resistance"] + 1j * values["reactance"], settings.line_impedance
    low, high = swr_band(impedance, values["uncertainty"], values["resistance_uncertainty"], line)
    values |= {
        "line_impedance": line,
        "swr": swr(impedance, line),
        "swr_low": low,
        "swr_high": high,
    }
    values |= {
        "port": ports,
        "source_port": ports,
        "cut": CUTS,
        "angle": ANGLES,
        "piece_wire": pieces.wire,
        "piece_start": drawn.start,
        "piece_end": drawn.end,
        "piece_radius": drawn.radius,
        "port_position": middles,
        "gap_width": _widths(structure),
        "over_ground": structure.ground is not None,
        "featured_frequency": values["frequency"][len(points) // 2],
    }
    return labelled(LABELS, values)


def _middles(spans: Iterable[mom.Span]) -> tuple[np.ndarray, np.ndarray]:
    wire, start, stop = map(np.array, zip(*spans, strict=True))
    return wire, (start + stop) / 2


def _widths(structure: mom.Structure) -> list[float]:
    return [width(structure, source.gap) for source in structure.sources]


def checks_of(results: xr.Dataset, structure: mom.Structure, rtol: float) -> dict[str, np.ndarray]:
    """At each frequency: convergence, if it was refined, and the balance of power."""
    values = {name: variable.values for name, variable in results.variables.items()}
    impedance, radiated = values["resistance"] + 1j * values["reactance"], values["power_radiated"]
    # Between wires that are not coaxial, the kernel holds to second order in their girth.
    girth = (wavenumber(values["frequency"]) * structure.axes.radius.max()) ** 2
    checks = {}
    with np.errstate(divide="ignore", invalid="ignore"):
        if "level_unknowns" in results:
            bars = {"impedance": values["uncertainty"] / np.abs(impedance)}
            bars["resistance"] = values["resistance_uncertainty"] / np.abs(impedance.real)
            for name, bar in bars.items():
                checks[f"{CONVERGENCE} of the {name}"] = np.column_stack(
                    [bar.max(axis=1), 0 * girth + rtol]
                )
        imbalance = np.abs(values["efficiency"] - radiated / values["power_input"])
    imbalance[np.isnan(values["power_input"])] = 0.0  # no far field was computed there
    return checks | {"power balance": np.column_stack([imbalance, max(rtol, 1e-5) + girth])}


def with_gap_sensitivity(
    results: xr.Dataset,
    structure: mom.Structure,
    frequencies: list[float],
    settings: Settings,
    runner: Runner,
) -> xr.Dataset:
    """Add the impedances with gaps halved and doubled, at these of the dataset's frequencies."""
    scaled = [with_gaps_scaled(structure, factor) for factor in GAP_SCALES]
    nominal = (results.resistance + 1j * results.reactance).values
    moved = np.full((len(nominal), len(scaled), nominal.shape[1]), complex(np.nan, np.nan))
    tasks = [partial(_impedances, scaled, frequency, settings) for frequency in frequencies]
    at = results.indexes["frequency"].get_indexer(frequencies)
    moved[at] = stacked(runner.run(tasks, "Varying the gaps"))["impedance"]
    values = {
        "gap_scale": GAP_SCALES,
        "gap_scaled_width": [_widths(other) for other in scaled],
        "gap_resistance": moved.real,
        "gap_reactance": moved.imag,
        "gap_sensitivity": np.abs(moved - nominal[:, None]).max(axis=1),
    }
    return results.merge(labelled(LABELS, values))


def _impedances(structures: list[mom.Structure], frequency: float, settings: Settings) -> Records:
    rtol, found = max(settings.rtol, DEFAULT_RTOL), []
    for structure in structures:
        try:
            found.append(
                refine(structure, frequency, rtol, settings.budget, settings.eta).solution.impedance
            )
        except OverBudgetError:  # this has no value, and the main result stands
            found.append(np.full(len(structure.sources), complex(np.nan, np.nan)))
    return [{"impedance": found}]
