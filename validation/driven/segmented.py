"""Solve once, with linear functions on given segments and no error bar."""

from functools import partial

from mom.inner import Integers, as_segmented
from validation.driven.point import Point, Sweep, field_values, port_values
from validation.driven.settings import within_budget
from validation.sweeps.runner import Runner

# The frequencies of one task share their near integrals. It has about a second's work.
_BLOCK_ENTRIES = 10_000_000


def segmented_points(
    sweep: Sweep, counts: Integers, drawn: set[float], runner: Runner
) -> list[Point]:
    """Far fields are computed only at the frequencies `drawn`."""
    step, frequencies = max(1, _BLOCK_ENTRIES // int(counts.sum()) ** 2), sweep.frequencies
    blocks = [frequencies[first : first + step] for first in range(0, len(frequencies), step)]
    return runner.run(
        [partial(_block, sweep, counts, b, drawn & set(b)) for b in blocks], "Solving"
    )


def _block(sweep: Sweep, counts: Integers, block: list[float], drawn: set[float]) -> list[Point]:
    band, settings = (min(sweep.frequencies), max(sweep.frequencies)), sweep.settings
    with within_budget():
        solve = as_segmented(sweep.structure, counts, band, settings.budget, settings.eta)
    return [
        Point(
            ports=port_values(solution, settings),
            fields=field_values(solution, sweep.pieces) if solution.frequency in drawn else None,
        )
        for solution in map(solve, block)
    ]
