"""Hand plane waves to `mom.solve`, and label what the antenna receives and scatters."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

import mom
from validation.driven import convergence, fields, loads, matrix, pictures
from validation.driven.checks import goal_checks
from validation.driven.sweep import Sweep
from validation.results.check_names import Requirement
from validation.results.checks import Checks
from validation.results.records import NO_BAR, Record, Values, as_dataset, rename_bars, variable
from validation.sweeps.runner import Runner

_WAVE = "frequency wave"
_DIRECTION = "frequency wave direction"
_MOST_DRAWN_CURRENTS = 2_000_000  # 32 MB; beyond, the wires are not drawn
# The peaks are only a scale, so few directions and a rough solve will do.
_ROUGH_RTOL = 0.2
_ROUGH_MESHES = 3
_FREE_THETAS = 0, 45, 90, 135, 180  # degrees, in free space
_SKY_THETAS = 0, 30, 60, 80  # over a ground
_PHIS = range(0, 360, 45)


class _Backscatter(Record):
    wavelength: Values = variable("wavelength in free space", "m", "frequency")
    backscatter: Values = variable(
        "cross-section towards where the wave came from", "m2", _WAVE, bar="backscatter_uncertainty"
    )
    backscatter_uncertainty: Values = variable("bound on the backscatter's error", "m2", _WAVE)


class _Bistatic(Record):
    cross_section_theta: Values = variable(
        "cross-section, polarised along theta", "m2", _DIRECTION, bar="cross_section_uncertainty"
    )
    cross_section_phi: Values = variable(
        "cross-section, polarised along phi", "m2", _DIRECTION, bar="cross_section_uncertainty"
    )
    cross_section_uncertainty: Values = variable(
        "bound on the error of the root of their sum", "m", _DIRECTION
    )


class _Peaks(Record):
    peak_load_current: Values = variable(
        "roughly the most that such a wave drives from any direction",
        "A",
        "frequency load",
        bar=NO_BAR,
    )
    peak_backscatter: Values = variable(
        "roughly the greatest backscatter of any wave", "m2", "frequency", bar=NO_BAR
    )


@dataclass(frozen=True)
class Illumination:
    """The `sweep` of a structure without sources, on which each of the `waves` falls alone."""

    sweep: Sweep
    waves: Sequence[mom.PlaneWave]

    def dataset(self, runner: Runner, **options: Any) -> xr.Dataset:
        """Solve it and label the solution. `options` are further ones of `mom.solve`."""
        sweep = self.sweep
        places = self.sweep.places
        pieces = pictures.pieces(sweep.structure, max(sweep.frequencies))
        values = len(pieces.wire) * len(self.waves) * len(sweep.frequencies)
        requests = mom.Requests(
            directions=np.radians(places.directions),
            electric=places.electric,
            magnetic=places.magnetic,
            currents=pieces.middles if values <= _MOST_DRAWN_CURRENTS else (),
        )
        schedule = partial(runner.run, label="Solving")
        solution = sweep.settings.solve(
            sweep.structure,
            sweep.frequencies,
            requests,
            waves=self.waves,
            schedule=schedule,
            **options,
        )
        results = as_dataset(
            *convergence.labelled(solution),
            *loads.labelled(solution, sweep.structure),
            *pictures.labelled(solution, sweep.structure, pieces, (np.zeros(0), np.zeros(0))),
            *_labelled(solution),
            *fields.labelled(solution, places),
            *matrix.labelled(solution, sweep.structure),
            wildcard="wave",
        )
        if not solution.bar_over_tolerance:  # it was not refined
            rename_bars(results, lambda _: NO_BAR)
        return results

    def peaks(self, runner: Runner) -> Record:
        """Roughly the greatest currents and backscatter that a wave from any direction gives.

        They are the scale of a peer's errors, so that a null counts for what it holds.
        """
        sweep = self.sweep
        thetas = _FREE_THETAS if sweep.structure.ground is None else _SKY_THETAS
        waves = [
            mom.PlaneWave(np.radians(theta), np.radians(phi), *field)
            for theta in thetas
            for phi in (_PHIS if theta % 180 else [0])
            for field in ((1.0, 0.0), (0.0, 1.0))
        ]
        meshes = min(sweep.settings.max_meshes or _ROUGH_MESHES, _ROUGH_MESHES)
        rough = replace(sweep.settings, rtol=_ROUGH_RTOL, max_meshes=meshes)
        schedule = partial(runner.run, label="Finding the peaks")
        solution = rough.solve(sweep.structure, sweep.frequencies, waves=waves, schedule=schedule)
        assert solution.reception is not None
        current = None
        if received := solution.reception.load_current:
            # A matched polarisation drives the root of the sum of the two parts' squares.
            matched = np.hypot(np.abs(received.value[:, ::2]), np.abs(received.value[:, 1::2]))
            current = self.waves[0].amplitude * matched.max(axis=1)
        backscatter = solution.reception.backscatter.value.max(axis=1)
        return _Peaks(peak_load_current=current, peak_backscatter=backscatter)


def checks_of(results: xr.Dataset, rtol: float) -> Checks:
    """That each goal converged, and that there is an answer at all: a row for each frequency."""
    missing = results.backscatter.isnull().any("wave").values
    return goal_checks(results, rtol) | {
        Requirement.FINITE_ANSWER: np.column_stack([missing, np.zeros(len(missing))])
    }


def _labelled(solution: mom.Solution) -> Iterator[Record]:
    reception = solution.reception
    assert reception is not None
    yield _Backscatter(
        wavelength=mom.SPEED_OF_LIGHT / solution.frequency,
        backscatter=reception.backscatter.value,
        backscatter_uncertainty=reception.backscatter.bound,
    )
    if area := reception.cross_section:
        yield _Bistatic(
            cross_section_theta=area.value[..., 0],
            cross_section_phi=area.value[..., 1],
            cross_section_uncertainty=area.bound,
        )
