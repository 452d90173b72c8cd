"""Hand a sweep to `mom.solve`, with a way to run its tasks, and label what comes back."""

from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np
import xarray as xr

import mom
from mom.inner import MOST_UNKNOWNS, Floats, MatrixSizeError, OverBudgetError
from validation.driven import (
    convergence,
    coupling,
    drive,
    fields,
    links,
    loads,
    matrix,
    pictures,
    ports,
)
from validation.driven.fields import Places
from validation.driven.meter import Meter
from validation.errors import InputError
from validation.options.driven import DEFAULT_RTOL
from validation.results.records import NO_BAR, as_dataset, rename_bars
from validation.sweeps.runner import Runner


class BudgetError(InputError):
    """Not even the first mesh fits in --max-unknowns, or the matrices are too large to keep."""


@dataclass(frozen=True)
class Settings:
    """How accurately to solve. `max_meshes` cuts short a model that is known to have no limit."""

    rtol: float = DEFAULT_RTOL
    budget: int | None = None
    eta: float = mom.WAVE_IMPEDANCE
    meter: Meter = field(default_factory=Meter)
    with_doubt: bool = True  # whether the model's uncertainty is wanted
    max_meshes: int | None = None

    @property
    def most_unknowns(self) -> int:
        """The budget, or with none the most that the solver ever takes."""
        return self.budget or MOST_UNKNOWNS

    def solve(self, *arguments: Any, **options: Any) -> mom.Solution:
        """`mom.solve`, with these settings."""
        if self.max_meshes:
            options["max_meshes"] = self.max_meshes
        try:
            return mom.solve(
                *arguments,
                rtol=self.rtol,
                max_unknowns=self.budget,
                model_doubt=self.with_doubt,
                eta=self.eta,
                **options,
            )
        except OverBudgetError as error:
            raise BudgetError(f"{error}; raise it with --max-unknowns") from error
        except MatrixSizeError as error:
            raise BudgetError(str(error)) from error

    def impedance(self, structure: mom.Structure, frequency: float) -> mom.Solution:
        """The solution at one frequency, refined for the feeds' impedances alone."""
        return self.solve(structure, frequency, goals=["impedance"])


@dataclass(frozen=True)
class Sweep:
    """A structure at its frequencies, in hertz, and the `places` where fields are wanted."""

    structure: mom.Structure
    frequencies: list[float]
    settings: Settings
    places: Places = field(default_factory=Places)

    def dataset(self, runner: Runner, **options: Any) -> xr.Dataset:
        """Solve it and label the solution. `options` are further ones of `mom.solve`."""
        return self.labelled(self.solution(runner, **options))

    def solution(self, runner: Runner, **options: Any) -> mom.Solution:
        """Solve it, with all that `labelled` needs. `options` are further ones of `mom.solve`."""
        if self.settings.meter.coax and len(self.structure.sources) != 1:
            raise InputError(
                f"coax leads to one feed, and this model has {len(self.structure.sources)} sources"
            )
        requests = mom.Requests(
            directions=np.radians(self.places.directions),
            electric=self.places.electric,
            magnetic=self.places.magnetic,
            currents=self._pieces.middles,
            sphere=(np.radians(self._sphere[0]), np.radians(self._sphere[1])),
        )
        schedule = partial(runner.run, label="Solving")
        return self.settings.solve(
            self.structure, self.frequencies, requests, schedule=schedule, **options
        )

    def labelled(self, solution: mom.Solution) -> xr.Dataset:
        """The solution as a dataset, without checks."""
        meter = self.settings.meter
        results = as_dataset(
            *convergence.labelled(solution),
            *loads.labelled(solution, self.structure),
            *links.labelled(self.structure),
            *ports.labelled(solution, self.structure, meter),
            *drive.labelled(solution, self.structure, meter),
            *coupling.labelled(solution, meter.line),
            *fields.labelled(solution, self.places),
            *pictures.labelled(solution, self.structure, self._pieces, self._sphere),
            *matrix.labelled(solution, self.structure),
        )
        if solution.history is None:  # it was not refined
            rename_bars(results, lambda _: NO_BAR)
        return results

    @cached_property
    def _pieces(self) -> pictures.Pieces:
        return pictures.pieces(self.structure, max(self.frequencies))

    @cached_property
    def _sphere(self) -> tuple[Floats, Floats]:
        return pictures.sphere(self.structure, self.frequencies)
