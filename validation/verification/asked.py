"""What the runs of one model ask for, gathered so that one sweep computes it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr

from mom.inner import Floats
from validation.driven.fields import Places
from validation.model.antenna import Model
from validation.model.grids import ELECTRIC, MAGNETIC, PATTERN, Grid
from validation.model.origin import Origin, PlacedError
from validation.model.series import is_lump
from validation.results.records import Record, Values, variable

MAX_DIRECTIONS = 300_000  # of a model; a sphere in half degrees is 260,281
MAX_POINTS = 100_000  # of a model's near fields
MAX_VALUES = 2_000_000  # directions, points and loads, times waves and frequencies, in a whole file
MAX_ARRIVALS = 100_000  # plane waves times frequencies, in a whole file


class _Marks(Record):
    direction_asked: Values = variable(
        "whether this frequency's run asks for the direction", on="frequency direction"
    )
    near_asked: Values = variable(
        "whether this frequency's run asks for the point", on="frequency near"
    )
    near_scale: Values = variable(
        "factor on the near fields for the power asked",
        on="frequency",
        bar="near_scale_uncertainty",
    )
    near_scale_uncertainty: Values = variable("that factor's relative error bar", on="frequency")


@dataclass(frozen=True)
class Asked:
    """The patterns and near fields that a model's runs ask for.

    `frequencies` are those of the model's that are solved, in hertz.
    """

    model: Model
    frequencies: list[float]

    def at(self, frequency: float) -> tuple[Grid, ...]:
        """The grids that the run of this frequency asks for."""
        return self.model.requests.get(self.model.runs[frequency], ())

    @cached_property
    def _all(self) -> list[Grid]:
        runs = dict.fromkeys(self.model.runs[frequency] for frequency in self.frequencies)
        return list(dict.fromkeys(g for run in runs for g in self.model.requests.get(run, ())))

    def grids(self, *kinds: str) -> list[Grid]:
        """The grids of these kinds that any run asks for: each once, in the dataset's order."""
        return [grid for kind in kinds for grid in self._all if grid.kind == kind]

    def spans(self, *kinds: str) -> Iterator[tuple[Grid, slice]]:
        """Each grid, with its place along the dataset's dimension."""
        end = 0
        for grid in self.grids(*kinds):
            end += len(grid)
            yield grid, slice(end - len(grid), end)

    @cached_property
    def places(self) -> Places:
        """Every direction and point that any run asks for."""

        def rows(kind: str, width: int) -> Floats:
            return np.concatenate([np.zeros((0, width)), *(g.rows() for g in self.grids(kind))])

        return Places(rows(PATTERN, 2), rows(ELECTRIC, 3), rows(MAGNETIC, 3))

    @cached_property
    def ground_wave(self) -> np.ndarray:
        """Which of the near fields' points RP 1 asks for."""
        grids = self.grids(ELECTRIC, MAGNETIC)
        return np.repeat(np.array([g.cylindrical for g in grids], bool), list(map(len, grids)))

    def marks(self, results: xr.Dataset, power: float | None) -> Record:
        """What each frequency asked for, and the factor that gives `power` watts."""
        scale = bar = None
        if power is not None and "near_magnitude" in results:
            scale = scale_for(power, results.power_input.values)
            bar = _scale_bar(results)
        return _Marks(
            direction_asked=self._mask(PATTERN) if "direction" in results.dims else None,
            near_asked=self._mask(ELECTRIC, MAGNETIC) if "near" in results.dims else None,
            near_scale=scale,
            near_scale_uncertainty=bar,
        )

    def _mask(self, *kinds: str) -> np.ndarray:
        """Whether each frequency asks for each row of these grids, as (frequencies, rows)."""
        grids = self.grids(*kinds)
        wanted = [
            [grid in requested for grid in grids]
            for requested in map(set, map(self.at, self.frequencies))
        ]
        return np.repeat(wanted, list(map(len, grids)), axis=1)


def scale_for(power: float, given: Floats) -> Floats:
    """The factor on fields that brings the `given` watts to `power`. NaN if none is given."""
    return np.sqrt(power / np.where(given > 0, given, np.nan))


def _scale_bar(results: xr.Dataset) -> Floats:
    """The relative bar of `scale_for`, by frequency: half of the input power's.

    That power goes as R / |Z|^2 at a voltage source, and as R at a current source.
    """
    size = np.hypot(results.resistance, results.reactance)
    share = (
        results.resistance_uncertainty / abs(results.resistance) / 2 + results.uncertainty / size
    )
    return share.values.max(axis=1)


def require_affordable(models: Sequence[Asked]) -> None:
    """Refuse a file that asks for too many values, at the card that crosses the limit."""
    values = arrivals = 0
    for asked in models:
        waves = asked.model.waves
        count = len(asked.frequencies)
        cases = f"at {count:,} frequencies"
        if waves:
            cases = f"for {len(waves):,} plane waves {cases}"
            count *= len(waves)
            arrivals += count
            if arrivals > MAX_ARRIVALS:
                raise PlacedError(
                    waves.origin,
                    f"a file may ask for up to {MAX_ARRIVALS:,} plane waves times frequencies, and "
                    f"this makes {arrivals:,}; take wider steps, or use --max-frequencies",
                )
            loads = sum(len(load.segments) for load in asked.model.loads if is_lump(load))
            values += loads * count
            if values > MAX_VALUES:
                raise _too_many(waves.origin, f"{loads:,} loads {cases}")
        for kinds, most, noun in (
            ((PATTERN,), MAX_DIRECTIONS, "directions"),
            ((ELECTRIC, MAGNETIC), MAX_POINTS, "near-field points"),
        ):
            total = 0
            for grid in asked.grids(*kinds):
                size = int(np.prod(grid.counts, dtype=object))  # it may be too large for `len`
                total = total + size
                values = values + size * count
                if total > most:
                    raise PlacedError(
                        grid.origin,
                        f"a model may ask for up to {most:,} {noun}, and this makes {total:,}; "
                        "take wider steps",
                    )
                if values > MAX_VALUES:
                    raise _too_many(grid.origin, f"{total:,} {noun} {cases}")


def _too_many(origin: Origin, what: str) -> PlacedError:
    return PlacedError(
        origin,
        f"{what} take the file past its limit of {MAX_VALUES:,} values; take wider steps, or use "
        "--max-frequencies",
    )
