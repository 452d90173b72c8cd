"""Solve a shape by both methods, and judge whether they agree."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

import mom
from mom.arrays import Floats
from validation import units
from validation.checkpoint import Records
from validation.checks import CONVERGENCE, with_checks
from validation.dataset import command_line, labelled, provenance, stacked
from validation.sweep import Folder, Runner
from validation.uniform import measure
from validation.uniform.antenna import Antenna, antennas
from validation.uniform.invariants import invariants
from validation.uniform.ladder import Measured, climb
from validation.uniform.shapes import Named, choose

DEFAULT_RTOL = 1e-10
ANALYTIC_ACCURACY = 1e-12  # held by the tests against 60-digit values
_MOST_SEGMENTS_KEPT = 512
_CUTS = ["xz", "diagonal", "xy"]

LABELS = {
    "method": ("method", "1", "method"),
    "size": ("size", "wavelength", "length or perimeter"),
    "cut": ("cut", "1", "plane of the pattern"),
    "angle": ("angle", "degree", "angle from the z axis, or in the xy-plane from the x axis"),
    "side": ("side", "1", "side on which the voltage is taken"),
    "source_side": ("source_side", "1", "side that carries the current"),
    "radius": ("size", "wavelength", "wire radius"),
    "segments": ("size", "1", "segments in all, on the finest mesh"),
    "order": ("size", "1", "Gauss points per segment"),
    "invariant_segments": ("size", "1", "segments of the mesh on which invariants were checked"),
    "resistance": ("size method", "ohm", "radiation resistance"),
    "resistance_uncertainty": ("size method", "ohm", "bound on the resistance's error"),
    "resistance_difference": ("size", "ohm", "resistance by mom less analytic"),
    "reactance": ("size method", "ohm", "reactance"),
    "reactance_uncertainty": ("size method", "ohm", "bound on the reactance's error"),
    "reactance_difference": ("size", "ohm", "reactance by mom less analytic"),
    "directivity": ("size method", "1", "peak directivity"),
    "directivity_uncertainty": ("size method", "1", "bound on the peak directivity's error"),
    "pattern": ("size method cut angle", "1", "directivity"),
    "pattern_uncertainty": ("size method", "1", "bound on the pattern's error"),
    "side_resistance": ("size method side source_side", "ohm", "resistance between sides"),
    "side_resistance_uncertainty": ("size method", "ohm", "bound on each side resistance's error"),
    "side_reactance": ("size side source_side", "ohm", "reactance between sides, by mom"),
    "featured_size": ("", "wavelength", "size at which the mesh and its matrix are kept"),
    "segment_start": ("segment axis", "wavelength", "start of the segment"),
    "segment_end": ("segment axis", "wavelength", "end of the segment"),
    "segment_side": ("segment", "1", "side to which the segment belongs"),
    "matrix_resistance": ("segment source_segment", "ohm", "resistance between segments"),
    "matrix_reactance": ("segment source_segment", "ohm", "reactance between segments"),
    "voltage_real": ("segment", "V", "voltage that one ampere needs, real part"),
    "voltage_imag": ("segment", "V", "voltage that one ampere needs, imaginary part"),
}


@dataclass(frozen=True)
class Mesh:
    """What the user fixed. Anything left out is refined."""

    segments: int | None = None
    order: int | None = None
    rtol: float | None = None

    def given(self, antenna: Antenna) -> mom.ForcedSolution | None:
        if self.segments is None:
            return None
        order = measure.exact_order(antenna, self.segments) if self.order is None else self.order
        return antenna.solve(self.segments, order)


def compare(
    shape: Named,
    size: units.Quantity | Iterable[units.Quantity] | None = None,
    *,
    radius: units.Quantity | None = None,
    frequency: units.Quantity | None = None,
    sides: int | None = None,
    aspect: float | None = None,
    segments: int | None = None,
    order: int | None = None,
    rtol: units.Quantity | None = None,
    eta: units.Quantity | None = None,
    progress: bool = False,
    client: Any = None,
    checkpoint: Folder = None,
) -> xr.Dataset:
    """Uniform current on `shape`, by `mom` and by `analytic`, with checks of their agreement.

    `size` and `radius` are in wavelengths, or text with a unit when `frequency` is given.
    `segments` (per side; for the circle in all) and `order` are used as given. Left out, they are
    refined until the resistance meets `rtol`, 1e-10 by default. A deck or `mom.Path` is scaled
    to each size; without one it is in wavelengths, or in metres if there is a frequency.
    """
    chosen, impedance = choose(shape, sides, aspect), units.wave_impedance(eta)
    hertz = chosen.hertz(frequency)
    sweep = antennas(chosen, size, radius, hertz, impedance)
    mesh = Mesh(segments, order, None if rtol is None else units.fraction("rtol", rtol))
    mesh.given(sweep[0])
    sweep[0].solve(sweep[0].mesh(np.inf, 4), 1 if order is None else order)
    featured = min(sweep, key=lambda antenna: abs(np.log(antenna.size)))
    results = compare_antennas(sweep, mesh, featured, Runner(progress, client, checkpoint))

    typed = [size] if isinstance(size, str) else size
    if not (isinstance(typed, list) and all(isinstance(item, str) for item in typed)):
        typed = None if size is None else [antenna.size for antenna in sweep]
    options = chosen.options() | vars(mesh) | {"frequency": frequency, "radius": radius, "eta": eta}
    command = command_line("compare", chosen.argument, size=typed, **options)
    inputs = chosen.inputs() | vars(mesh) | {"frequency": hertz}
    return results.assign_attrs(provenance("compare", command, impedance, **inputs))


def compare_antennas(
    sweep: list[Antenna], mesh: Mesh, featured: Antenna, runner: Runner
) -> xr.Dataset:
    angle = np.linspace(0, 360, 360 * int(np.ceil(featured.size / 10)) + 1)
    turn, level = np.radians(angle), np.ones(len(angle))
    directions = (
        np.array([turn, turn, level * np.pi / 2]),
        np.array([0 * turn, level * np.pi / 4, turn]),
    )
    label = f"Comparing the {featured.shape.name}"
    records = runner.run(
        [partial(_one_size, antenna, mesh, directions) for antenna in sweep], label
    )
    values = stacked(records[::2]) | _featured(featured, mesh)
    coordinates: dict[str, Any] = {"method": ["mom", "analytic"], "cut": _CUTS, "angle": angle}
    if "side_reactance" in values:
        numbers = 1 + np.arange(values["side_reactance"].shape[-1])
        coordinates |= {"side": numbers, "source_side": numbers}
    results = labelled(LABELS, coordinates | values).transpose("method", "size", ...)
    return with_checks(results, stacked(records[1::2]), "size")


def _one_size(antenna: Antenna, mesh: Mesh, directions: measure.Directions) -> Records:
    """The dataset's variables at one size, and its checks."""
    given, rtol = mesh.given(antenna), mesh.rtol or DEFAULT_RTOL
    ladder = climb(antenna, DEFAULT_RTOL) if given else climb(antenna, rtol, mesh.order)
    numerical = measure.refined(ladder, directions)
    if given:
        numerical = measure.as_given(given, numerical, directions)
    reference = _reference(antenna, directions)

    small = [level for level in ladder.levels if len(level.segments) <= 64]
    witness = small[-1] if small else ladder.levels[0]
    if given and len(given.segments) <= _MOST_SEGMENTS_KEPT:
        witness = given
    finest = given or ladder.levels[-1]
    record: dict[str, Any] = {
        "size": antenna.size,
        "radius": antenna.path.radius.max(),
        "segments": len(finest.segments),
        "order": finest.order,
        "invariant_segments": len(witness.segments),
    }
    if "side_resistance" in numerical:
        record["side_reactance"] = finest.side_matrix.imag

    # A fixed mesh is held to a tolerance only on request; else the limit behind its error bar is.
    promised = numerical["resistance"] if mesh.rtol else ladder.resistance
    if given and not mesh.rtol:
        rtol += 2 * antenna.rounding_floor(promised.value) / abs(promised.value)
    checks = {CONVERGENCE: (promised.uncertainty / abs(promised.value), rtol)}
    for name, ours in numerical.items():
        theirs = reference.get(name, Measured(np.nan, np.nan))
        record[name] = [ours.value, theirs.value]
        record[name + "_uncertainty"] = [ours.uncertainty, theirs.uncertainty]
        if name + "_difference" in LABELS:
            record[name + "_difference"] = ours.value - theirs.value
        if name in reference:
            scale = np.abs(reference["directivity" if name == "pattern" else name].value).max()
            apart = np.abs(ours.value - theirs.value).max()
            allowed = ours.uncertainty + theirs.uncertainty
            checks[name.replace("_", " ")] = apart / scale, allowed / scale
    return [record, checks | invariants(antenna, witness)]


def _reference(antenna: Antenna, directions: measure.Directions) -> dict[str, Measured]:
    """What `analytic` says, with the accuracy that it is known to have."""
    shape, size, eta = antenna.shape, antenna.size, antenna.eta

    def resistive(value: float | Floats) -> Measured:
        largest = float(np.abs(value).max())
        return Measured(value, max(ANALYTIC_ACCURACY * largest, antenna.rounding_floor(largest)))

    resistance, peak = resistive(shape.resistance(size, eta)), shape.directivity(size)
    spread = 10 * peak * resistance.uncertainty / abs(resistance.value)
    found = {
        "resistance": resistance,
        "pattern": Measured(shape.pattern(size, *directions), spread),
        "directivity": Measured(peak, spread),
    }
    if measure.has_side_matrix(antenna):
        found["side_resistance"] = resistive(shape.side_resistances(size, eta))
    radius = float(antenna.path.radius[0])
    reactance = shape.reactance(size, radius, eta)
    if reactance is not None:
        # Thin-wire theory misses about 10 radii of wire at a square's corners, and more with ka.
        found["reactance"] = Measured(reactance, eta / 2 * 16 * radius * (1 + 2 * np.pi * radius))
    return found


def _featured(antenna: Antenna, mesh: Mesh) -> dict[str, Any]:
    """One mesh with its full matrix: the given one if it is small, else one fit to draw."""
    solution = mesh.given(antenna)
    if solution is None or len(solution.segments) > _MOST_SEGMENTS_KEPT:
        solution = antenna.solve(antenna.mesh(max(1.0, antenna.size / 40), 64), mesh.order or 8)
    voltage = solution.matrix.sum(axis=1)
    return {
        "featured_size": antenna.size,
        "segment_start": solution.segments.start,
        "segment_end": solution.segments.end,
        "segment_side": 1 + solution.side * (not antenna.shape.curved),
        "matrix_resistance": solution.matrix.real,
        "matrix_reactance": solution.matrix.imag,
        "voltage_real": voltage.real,
        "voltage_imag": voltage.imag,
    }
