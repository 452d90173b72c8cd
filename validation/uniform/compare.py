"""Solve a shape by both methods, and judge whether they agree."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import xarray as xr

import mom
from mom.inner import Floats
from validation.options.option import taking
from validation.options.uniform import COMPARE_RTOL, GROUND_RTOL, Compare
from validation.results.check_names import Convergence
from validation.results.checks import Checks, gathered, with_checks
from validation.results.dataset import provenance
from validation.results.records import Record, Values, along, as_dataset, variable
from validation.sweeps.runner import Runner
from validation.uniform import measure
from validation.uniform.antenna import Antenna, antennas
from validation.uniform.invariants import invariants
from validation.uniform.ladder import climb, fewest_segments
from validation.uniform.matrix import SegmentMatrix, by_size, matrix_of, require_room
from validation.uniform.reference import everything
from validation.uniform.shapes import choose
from validation.uniform.site import as_typed, site_of

_MOST_SEGMENTS_KEPT = 512
_CONE = np.radians(60)  # from the zenith: along a soil itself there is no far field


class _AtSize(Record):
    size: float = variable("length or perimeter", "wavelength")
    radius: float = variable("wire radius", "wavelength")
    segments: int = variable("segments in all, on the finest mesh")
    order: int = variable("Gauss points per segment")
    invariant_segments: int = variable("segments of the mesh on which invariants were checked")
    side_reactance: Values = variable("reactance between sides, by mom", "ohm", "side source_side")
    resistance_difference: float = variable("resistance by mom less analytic", "ohm")
    reactance_difference: float = variable("reactance by mom less analytic", "ohm")
    by_method: Sequence[measure.Quantities] = along("method")
    checks: Checks


class _Comparison(Record):
    method: Values = variable("method", on="method")
    cut: Values = variable("plane of the pattern", on="cut")
    angle: Values = variable(
        "angle from the z axis, or round it from the x axis", "degree", "angle"
    )
    side: Values = variable("side on which the voltage is taken", on="side")
    source_side: Values = variable("side that carries the current", on="source_side")
    sizes: Sequence[_AtSize] = along("size")


class _Featured(Record):
    featured_size: float = variable("size at which the mesh and its matrix are kept", "wavelength")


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


@taking(Compare)
def compare(options: Compare) -> xr.Dataset:
    """Uniform current on `shape`, by `mom` and by `analytic`, with checks of their agreement.

    `size` and `radius` are in wavelengths, or text with a unit when `frequency` is given.
    `segments` (per side; for the circle in all) and `order` are used as given. Left out, they are
    refined until the resistance meets `rtol`, 1e-10 by default. A deck or `mom.Path` is scaled
    to each size; without one it is in wavelengths, or in metres if there is a frequency.

    With `height`, that of the lowest point, and `soil`, the shape stands over a ground, and `rtol`
    is 1e-6 by default. `soil` is (permittivity, S/m), a soil's name, or "perfect".

    `matrix` keeps each size's whole impedance matrix, on the `segments` given or on its finest
    mesh. Without it, one size has a matrix, on a mesh that is small enough to draw.
    """
    chosen = choose(options)
    size = options.size
    hertz = options.frequency or chosen.frequency
    site = site_of(options, hertz)
    sweep = antennas(chosen, size, options.radius, hertz, options.eta, site)
    mesh = Mesh(options.segments, options.order, options.rtol)
    given = mesh.given(sweep[0])
    sweep[0].solve(sweep[0].mesh(np.inf, 4), 1 if mesh.order is None else mesh.order)
    if options.matrix:
        largest = max(sweep, key=lambda antenna: antenna.size)
        segments = len(given.segments) if given else fewest_segments(largest, mesh.order)
        require_room(len(sweep), segments, refined=given is None)
    featured = min(sweep, key=lambda antenna: abs(np.log(antenna.size)))
    results = compare_antennas(sweep, mesh, featured, Runner.of(options), options.matrix)

    typed = [size] if isinstance(size, str) else size
    if not (isinstance(typed, list) and all(isinstance(item, str) for item in typed)):
        typed = None if size is None else [antenna.size for antenna in sweep]
    command = options.command("compare", chosen.argument, size=typed, soil=as_typed(options))
    inputs = chosen.inputs() | vars(mesh) | {"frequency": hertz} | (site.inputs() if site else {})
    return results.assign_attrs(provenance("compare", command, options.eta, **inputs))


def compare_antennas(
    sweep: list[Antenna], mesh: Mesh, featured: Antenna, runner: Runner, matrix: bool = False
) -> xr.Dataset:
    """What `compare` returns, without its provenance. `featured` is the size to draw."""
    angle, directions = _cuts(featured)
    label = f"Comparing the {featured.shape.name}"
    matrices = len(sweep) if matrix else 0
    tasks = [partial(_one_size, antenna, mesh, directions, matrices) for antenna in sweep]
    done = runner.run(tasks, label)
    records = [record for record in done if isinstance(record, _AtSize)]
    by_side = records[0].side_reactance
    sides = None if by_side is None else 1 + np.arange(np.shape(by_side)[0])
    whole = _Comparison(
        method=["mom", "analytic"],
        cut=["xz", "diagonal", "cone" if featured.site else "xy"],
        angle=angle,
        side=sides,
        source_side=sides,
        sizes=records,
    )
    if matrix:
        kept = by_size([record for record in done if isinstance(record, SegmentMatrix)])
    else:
        kept = as_dataset(_drawn(featured, mesh))
    results = as_dataset(whole, _Featured(featured_size=featured.size)).merge(kept)
    results = results.transpose("method", "size", ...)
    return with_checks(results, gathered([record.checks for record in records]), "size")


def _cuts(antenna: Antenna) -> tuple[Floats, measure.Directions]:
    """Degrees along each cut of the pattern, and the directions that they stand for."""
    reach = antenna.size + (4 * antenna.site.height if antenna.site else 0)
    angle = np.linspace(0, 360, 360 * int(np.ceil(reach / 10)) + 1)
    turn = np.radians(angle)
    level = np.ones(len(angle))
    polar = turn
    third = np.pi / 2
    if antenna.site:
        # The pattern can jump at the horizon, so that is approached from above.
        polar = np.radians(np.select([angle == 90, angle == 270], [89.99, 270.01], angle))
        third = _CONE
    theta = np.array([polar, polar, level * third])
    return angle, (theta, np.array([0 * turn, level * np.pi / 4, turn]))


def _one_size(
    antenna: Antenna, mesh: Mesh, directions: measure.Directions, matrices: int
) -> list[Record]:
    """This size's results, and its matrix if the sweep keeps any: it keeps `matrices` in all."""
    usual = GROUND_RTOL if antenna.site else COMPARE_RTOL
    given = mesh.given(antenna)
    rtol = mesh.rtol or usual
    ladder = climb(antenna, usual) if given else climb(antenna, rtol, mesh.order)
    numerical = measure.refined(ladder, directions)
    if given:
        numerical = measure.as_given(given, numerical, directions)
    reference = everything(antenna, directions)

    small = [level for level in ladder.levels if len(level.segments) <= 64]
    witness = small[-1] if small else ladder.levels[0]
    if given and len(given.segments) <= _MOST_SEGMENTS_KEPT:
        witness = given
    finest = given or ladder.levels[-1]
    require_room(matrices, len(finest.segments), refined=given is None)

    # A fixed mesh is held to a tolerance only on request; else the limit behind its error bar is.
    promised = numerical["resistance"] if mesh.rtol else ladder.resistance
    if given and not mesh.rtol:
        rtol += 2 * ladder.floor(promised.value) / abs(promised.value)
    checks: dict[str, tuple[float, float]] = {
        Convergence.OVERALL: (promised.uncertainty / abs(promised.value), rtol)
    }
    for name, ours in numerical.items():
        if theirs := reference.get(name):
            scale = np.abs(reference["directivity" if name == "pattern" else name].value).max()
            if name in ("added_resistance", "added_reactance"):  # which can be nothing at all
                scale = max(scale, abs(reference["resistance"].value))
            apart = np.abs(ours.value - theirs.value).max()
            allowed = ours.uncertainty + theirs.uncertainty
            checks[name.replace("_", " ")] = apart / scale, allowed / scale
    both = [measure.quantities(numbers) for numbers in (numerical, reference)]
    record = _AtSize(
        size=antenna.size,
        radius=antenna.path.radius.max(),
        segments=len(finest.segments),
        order=finest.order,
        invariant_segments=len(witness.segments),
        side_reactance=finest.side_matrix.imag if "side_resistance" in numerical else None,
        resistance_difference=both[0].resistance - both[1].resistance,
        reactance_difference=both[0].reactance - both[1].reactance
        if "reactance" in reference
        else np.nan,
        by_method=both,
        checks=checks | invariants(antenna, witness),
    )
    return [record, matrix_of(antenna, finest)] if matrices else [record]


def _drawn(antenna: Antenna, mesh: Mesh) -> SegmentMatrix:
    """One mesh with its full matrix: the given one if it is small, else one fit to draw."""
    solution = mesh.given(antenna)
    if solution is None or len(solution.segments) > _MOST_SEGMENTS_KEPT:
        solution = antenna.solve(antenna.mesh(max(1.0, antenna.size / 40), 64), mesh.order or 8)
    return matrix_of(antenna, solution)
