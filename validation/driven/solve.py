"""A driven structure's converged impedances, with error bars, as a dataset."""

from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np
import xarray as xr

import mom
from mom.inner import Complexes, width, with_gaps_scaled
from validation.driven.point import ANGLES, CUTS, Point, Sweep, refined_points
from validation.driven.settings import BudgetError, Settings
from validation.options.driven import DEFAULT_RTOL, Solve
from validation.options.option import taking
from validation.results.checks import CONVERGENCE, with_checks
from validation.results.dataset import provenance
from validation.results.records import Record, Values, along, as_dataset, variable
from validation.sweeps.runner import Runner

GAP_SCALES = [0.5, 2.0]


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
    over_ground: Values = variable("whether there is a perfect ground below z = 0")
    featured_frequency: Values = variable("frequency that a report draws", "Hz")
    points: Sequence[Point] = along("frequency")


class _GapEffect(Record):
    gap_scale: Values = variable("factor on the width of every gap", on="gap_scale")
    gap_scaled_width: Values = variable(
        "width that the source's gap had room for", "m", "gap_scale port"
    )
    gap_resistance: Values = variable(
        "resistance with scaled gaps", "ohm", "frequency gap_scale port"
    )
    gap_reactance: Values = variable(
        "reactance with scaled gaps", "ohm", "frequency gap_scale port"
    )
    gap_sensitivity: Values = variable(
        "how far scaling the gaps moves the impedance", "ohm", "frequency port"
    )


class _Moved(Record):
    impedance: Complexes


@taking(Solve)
def solve(options: Solve) -> xr.Dataset:
    """Refine until every port's impedance and, separately, its resistance meet `rtol`.

    `frequency` is one or several, in hertz or as text with a unit. If `max_unknowns` runs out
    first, the best value is returned and marked as not converged. With `gap_sensitivity`, the
    structure is solved twice more, with its gaps halved and doubled. The SWR refers to
    `line_impedance`.
    """
    structure, frequencies = options.structure, options.frequency
    settings = Settings(options.rtol, options.max_unknowns, options.eta, options.line_impedance)
    sweep, runner, budget = (
        Sweep(structure, frequencies, settings),
        Runner.of(options),
        settings.budget,
    )
    results = sweep_dataset(sweep, refined_points(sweep, runner))
    if options.gap_sensitivity:
        results = with_gap_sensitivity(results, structure, frequencies, settings, runner)
    results = with_checks(results, checks_of(results, structure, settings.rtol), "frequency")
    call = f"validation.solve(structure, frequency, rtol={settings.rtol}, max_unknowns={budget})"
    return results.assign_attrs(
        provenance("solve", call, settings.eta, rtol=settings.rtol, max_unknowns=budget)
    )


def sweep_dataset(sweep: Sweep, points: list[Point]) -> xr.Dataset:
    """The points of a sweep, with the geometry."""
    structure, settings, pieces = sweep.structure, sweep.settings, sweep.pieces
    drawn = structure.axes.pieces(*pieces)
    ports = 1 + np.arange(len(structure.sources))
    middles = [
        structure.axes.at(*_middles(gap)).mean(axis=0) for gap in structure.ports.gaps[: len(ports)]
    ]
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
        gap_width=_widths(structure),
        over_ground=structure.ground is not None,
        featured_frequency=points[len(points) // 2].ports.frequency,
    )
    return as_dataset(whole)


def _middles(spans: Iterable[mom.Span]) -> tuple[np.ndarray, np.ndarray]:
    wire, start, stop = map(np.array, zip(*spans, strict=True))
    return wire, (start + stop) / 2


def _widths(structure: mom.Structure) -> list[float]:
    return [width(structure, source.gap) for source in structure.sources]


def checks_of(results: xr.Dataset, structure: mom.Structure, rtol: float) -> dict[str, np.ndarray]:
    """At each frequency: convergence, if it was refined, and the balance of power."""
    values = {name: each.values for name, each in results.variables.items()}
    impedance, radiated = values["resistance"] + 1j * values["reactance"], values["power_radiated"]
    # Between wires that are not coaxial, the kernel holds to second order in their girth.
    girth = (
        2 * np.pi * values["frequency"] / mom.SPEED_OF_LIGHT * structure.axes.radius.max()
    ) ** 2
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
    moved[at] = [each.impedance for each in runner.run(tasks, "Varying the gaps")]
    effect = _GapEffect(
        gap_scale=GAP_SCALES,
        gap_scaled_width=[_widths(other) for other in scaled],
        gap_resistance=moved.real,
        gap_reactance=moved.imag,
        gap_sensitivity=np.abs(moved - nominal[:, None]).max(axis=1),
    )
    return results.merge(as_dataset(effect))


def _impedances(
    structures: list[mom.Structure], frequency: float, settings: Settings
) -> list[_Moved]:
    found = []
    for structure in structures:
        try:
            found.append(settings.refine(structure, frequency, DEFAULT_RTOL).solution.impedance)
        except BudgetError:  # this has no value, and the main result stands
            found.append(np.full(len(structure.sources), complex(np.nan, np.nan)))
    return [_Moved(impedance=np.array(found))]
