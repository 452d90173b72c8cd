"""A driven structure's converged impedances, with error bars, as a dataset."""

from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
import xarray as xr

import mom
from mom.system import wavenumber
from validation import units
from validation.checks import CONVERGENCE, with_checks
from validation.dataset import labelled, provenance, stacked
from validation.driven.gaps import width, with_gaps_scaled
from validation.driven.point import ANGLES, CUTS, Pieces, Settings, pieces_of, refined_point
from validation.driven.refine import DEFAULT_BUDGET, DEFAULT_RTOL, refine
from validation.driven.swr import swr, swr_band
from validation.errors import InputError
from validation.progress import track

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
    points = [
        refined_point(structure, f, settings, pieces)
        for f in track(frequencies, "Solving", progress)
    ]
    results = as_dataset(structure, points, pieces, settings)
    if gap_sensitivity:
        results = with_gap_sensitivity(results, structure, frequencies, settings, progress)
    call = f"validation.solve(structure, frequency, rtol={settings.rtol}, max_unknowns={budget})"
    return results.assign_attrs(
        provenance("solve", call, settings.eta, rtol=settings.rtol, max_unknowns=budget)
    )


def as_dataset(
    structure: mom.Structure, points: list[dict[str, Any]], pieces: Pieces, settings: Settings
) -> xr.Dataset:
    """The points of a sweep, with the geometry and the checks."""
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
    return with_checks(
        labelled(LABELS, values), _checks(values, structure, settings.rtol), "frequency"
    )


def _middles(spans: Iterable[mom.Span]) -> tuple[np.ndarray, np.ndarray]:
    wire, start, stop = map(np.array, zip(*spans, strict=True))
    return wire, (start + stop) / 2


def _widths(structure: mom.Structure) -> list[float]:
    return [width(structure, source.gap) for source in structure.sources]


def _checks(values: dict[str, Any], structure: mom.Structure, rtol: float) -> dict[str, np.ndarray]:
    impedance = values["resistance"] + 1j * values["reactance"]
    # Between wires that are not coaxial, the kernel holds to second order in their girth.
    girth = (wavenumber(values["frequency"]) * structure.axes.radius.max()) ** 2
    with np.errstate(divide="ignore", invalid="ignore"):
        imbalance = np.abs(values["efficiency"] - values["power_radiated"] / values["power_input"])
        bars = {
            "impedance": values["uncertainty"] / np.abs(impedance),
            "resistance": values["resistance_uncertainty"] / np.abs(impedance.real),
        }
    level = np.full(len(impedance), rtol)
    checks = {
        f"{CONVERGENCE} of the {name}": np.column_stack([bar.max(axis=1), level])
        for name, bar in bars.items()
    }
    return checks | {"power balance": np.column_stack([imbalance, max(rtol, 1e-5) + girth])}


def with_gap_sensitivity(
    results: xr.Dataset,
    structure: mom.Structure,
    frequencies: Collection[float],
    settings: Settings,
    progress: bool,
) -> xr.Dataset:
    """Add the impedances with gaps halved and doubled, at these of the dataset's frequencies."""
    scaled = [with_gaps_scaled(structure, factor) for factor in GAP_SCALES]
    nominal = (results.resistance + 1j * results.reactance).values
    moved = np.full((len(nominal), len(scaled), nominal.shape[1]), complex(np.nan, np.nan))
    rtol = max(settings.rtol, DEFAULT_RTOL)
    for frequency in track(frequencies, "Varying the gaps", progress):
        at = results.indexes["frequency"].get_loc(frequency)
        for n, other in enumerate(scaled):
            try:
                moved[at, n] = refine(
                    other, frequency, rtol, settings.budget, settings.eta
                ).solution.impedance
            except InputError:  # over the budget: that has no value, and the main result stands
                continue
    values = {
        "gap_scale": GAP_SCALES,
        "gap_scaled_width": [_widths(other) for other in scaled],
        "gap_resistance": moved.real,
        "gap_reactance": moved.imag,
        "gap_sensitivity": np.abs(moved - nominal[:, None]).max(axis=1),
    }
    return results.merge(labelled(LABELS, values))
